"""What the comparisons with other solvers share: asking them, keeping answers, and the table."""

import argparse
import json
import subprocess
import sys
import time
from collections.abc import Sequence
from hashlib import sha256
from math import inf
from pathlib import Path
from statistics import fmean
from typing import Any

import e2e_solve
from e2e_solve.solver.formats.files import write_atomically

Gaps = list[float | None]  # in percent; None for a run without a feasible plan

PROGRAM = Path(sys.executable).with_name("e2e-solve")
PILOT_SHARE = 0.2  # of the seconds of a run


class Peers:
    """Runs the tasks of peer_side.py."""

    def __init__(self, python: str, store: Path | None) -> None:
        self._python, self._store = python, store
        self._answers = json.loads(store.read_text()) if store and store.exists() else {}

    @staticmethod
    def add_options(parser: argparse.ArgumentParser) -> None:
        parser.add_argument("--peers", default=sys.executable, help="a Python with pyvroom, pyvrp")
        parser.add_argument("--store", type=Path, help="keeps the peers' plans for later runs")

    def ask(self, task: str, **arguments: Any) -> dict[str, Any]:
        command = [self._python, "-I", str(Path(__file__).with_name("peer_side.py"))]
        request = json.dumps({"task": task, **arguments})
        done = subprocess.run(command, input=request, capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(f"{task} failed under {self._python}:\n{done.stderr}")
        return json.loads(done.stdout)

    def stored(self, task: str, **arguments: Any) -> dict[str, Any]:
        """As `ask`, unless the store has the answer to the very same request."""
        key = sha256(json.dumps([task, arguments]).encode()).hexdigest()
        if key not in self._answers:
            self._answers[key] = self.ask(task, **arguments)
            if self._store:
                write_atomically(self._store, json.dumps(self._answers))
        return self._answers[key]


def load_kernels(instance: e2e_solve.Instance) -> None:
    """So that no timed run compiles or loads them."""
    e2e_solve.solve(instance, workers=1, iterations=1)


def solved_within(
    path: Path, seconds: float, *, workers: int, seeds: range
) -> list[tuple[float, float]]:
    """The cost and the seconds of each run of the command, which is to take `seconds` in all.

    A pilot run shows how much of that goes into starting, reading and writing.
    """

    def run(limit: float, seed: int) -> tuple[float, float]:
        command = [PROGRAM, "--json", "--quiet", path, "--seed", seed]
        command += ["--workers", workers, "--time-limit", limit]
        began = time.monotonic()
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
        return json.loads(done.stdout)["cost"] or inf, time.monotonic() - began

    overhead = run(PILOT_SHARE * seconds, 0)[1] - PILOT_SHARE * seconds
    return [run(seconds - overhead, seed) for seed in seeds]


def mean_gap(gaps: Sequence[float | None]) -> str:
    solved = [gap for gap in gaps if gap is not None]
    unsolved = f"({len(gaps) - len(solved)} unsolved) " if None in gaps else ""
    return unsolved + (f"{fmean(solved):z.2f}%" if solved else "-")


def show(name: str, *figures: str) -> None:
    print(f"{name:20}", *(f"{figure:>20}" for figure in figures), flush=True)
