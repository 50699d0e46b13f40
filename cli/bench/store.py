"""The folder of finished runs, from which a benchmark resumes."""

import json
import re
from dataclasses import asdict, dataclass, field
from functools import cache
from math import isclose
from pathlib import Path
from typing import Any

from e2e_solve.cli.bench.fingerprint import digest
from e2e_solve.cli.outputs import write_document
from e2e_solve.cli.plan_input import load_plan
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.files import write_atomically
from e2e_solve.solver.formats.text import parse_json, read_text
from e2e_solve.solver.search import Problem

HEADER = {"format": "e2e-bench-run", "version": 1}


@dataclass(frozen=True)
class Outcome:
    cost: float | None  # as users see it; None without a feasible plan
    seconds: float = 0.0
    startup_seconds: float = 0.0
    steps: int = 0
    notes: dict[str, Any] = field(default_factory=dict)
    reasons: tuple[str, ...] = ()  # why there is no plan


def run_name(instance: str, method: str, seed: int, settings: Any) -> str:
    """A safe file name, which differs whenever the settings or the solver's code differ."""
    words = (re.sub(r"[^A-Za-z0-9_-]+", "_", word).strip("-")[:60] for word in (instance, method))
    return f"{'-'.join(words)}-seed{seed}-{digest((settings, str(seed), _solver_code()))}.json"


@cache
def _solver_code() -> str:
    package = Path(__file__).parents[2]
    files = [file for part in ("solver", "cluster") for file in (package / part).rglob("*.py")]
    return digest([file.read_bytes() for file in sorted(files)])


def own_paths(folder: Path) -> tuple[Path, Path, Path]:
    """Everything that a benchmark writes."""
    return folder / "plans", folder / "runs", folder / "results.csv"


class Store:
    def __init__(self, folder: Path) -> None:
        self.plans, self._runs, self.csv = own_paths(folder)
        try:
            self.plans.mkdir(parents=True, exist_ok=True)
            self._runs.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot be used as a folder: {error.strerror}") from None

    def keep(self, name: str, outcome: Outcome, plan_document: dict[str, Any] | None) -> None:
        if plan_document is not None:
            write_document(plan_document, self.plans / name)
        record = json.dumps(
            HEADER | asdict(outcome), indent=1, default=lambda number: number.item()
        )
        write_atomically(self._runs / name, record + "\n")  # last: it marks the run as finished

    def plan(self, name: str, problem: Problem) -> Any:
        return load_plan(problem, self.plans / name)

    def recall(self, name: str, problem: Problem) -> Outcome | None:
        """A finished run, if its record is whole and its plan still passes the checker."""
        try:
            outcome = _outcome_from(parse_json(read_text(self._runs / name), name))
            if outcome.cost is None:
                return outcome
            verdict = problem.verify(self.plan(name, problem))
        except (ValueError, TypeError, KeyError):
            return None
        same = isclose(problem.sign * verdict.cost, outcome.cost, abs_tol=1e-6)
        return outcome if verdict.feasible and same else None


def _outcome_from(record: Any) -> Outcome:
    if any(record[key] != value for key, value in HEADER.items()):
        raise ValueError("not a record of this version")
    return Outcome(
        cost=None if record["cost"] is None else float(record["cost"]),
        seconds=float(record["seconds"]),
        startup_seconds=float(record["startup_seconds"]),
        steps=int(record["steps"]),
        notes=dict(record["notes"]),
        reasons=tuple(map(str, record["reasons"])),
    )
