"""The files that a solve writes."""

import json
import sys
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from e2e_solve.cli.plan_input import routing_instance
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.benchmarks.sol import require_sol_fits, write_sol
from e2e_solve.solver.formats.files import (
    descriptor_of,
    is_stream,
    require_writable,
    write_atomically,
)
from e2e_solve.solver.formats.options import ReadOptions
from e2e_solve.solver.model import Instance
from e2e_solve.solver.search import Problem

# Indenting takes several times as long as writing, and nobody reads a larger plan by eye.
MOST_INDENTED_STOPS = 20_000


@dataclass(frozen=True)
class Outputs:
    problem: Problem
    plan: Path | None
    reports: Sequence[str | Path]  # text keeps the slash that marks a folder
    options: ReadOptions | None = None  # by which reports find the streets

    @property
    def paths(self) -> list[str | Path]:
        return [*([self.plan] if self.plan else []), *self.reports]

    def check(self, inputs: Sequence[Path], *, partial: bool) -> None:
        if self.plan:
            require_writable(self.plan)
        paths = [Path(path) for path in self.paths]
        for position, path in enumerate(paths):
            if any(_same_file(path, other) for other in inputs):
                raise InputError(f"{path}: is an input of this run, and would be overwritten")
            if any(_same_file(path, other) for other in paths[:position]):
                raise InputError(f"{path}: is named for two outputs")
        if self.plan and is_sol(self.plan):
            require_sol_fits(self._instance_for(self.plan), self.plan)
            if partial:
                raise InputError(f"{self.plan}: a .sol file cannot mark a plan as partial")
        for report in self.reports:
            from e2e_solve.cli.reports import require_report_path

            require_report_path(report, self._instance_for(report))

    def save(self, plan: Any, run: Mapping[str, Any]) -> None:
        """Keep the best plan so far. A pipe or a device gets the last one only."""
        if self.plan and not is_stream(self.plan):
            self._write_plan(self.plan, plan, run)

    def write(self, plan: Any, run: Mapping[str, Any]) -> list[str | Path]:
        if self.plan:
            self._write_plan(self.plan, plan, run)
        for path in self.reports:
            from e2e_solve.cli.reports import write_report

            write_report(self._instance_for(path), plan, path, self.options)
        return self.paths

    def _instance_for(self, path: str | Path) -> Instance:
        return routing_instance(self.problem, f"{path}: this kind of file")

    def _write_plan(self, path: Path, plan: Any, run: Mapping[str, Any]) -> None:
        document = self.problem.to_document(plan, run)
        if is_sol(path):
            costed = self.problem.from_document(document, str(path))
            write_sol(costed, self._instance_for(path), path)
        else:
            write_document(document, path)


def write_document(document: Mapping[str, Any], path: Path) -> None:
    stops = sum(len(route["stops"]) for route in document.get("delivery_routes", ()))
    indent = 1 if stops <= MOST_INDENTED_STOPS else None
    write_atomically(path, json.dumps(document, indent=indent) + "\n")


def making_way_for(plan: Path | None) -> AbstractContextManager[Any]:
    """If the plan goes to standard output, the rest goes to standard error, so a pipe gets JSON."""
    return redirect_stdout(sys.stderr) if plan and descriptor_of(plan) == 1 else nullcontext()


def is_sol(path: Path) -> bool:
    return path.suffix.lower() == ".sol"


def _same_file(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second)
    return first.resolve() == second.resolve()
