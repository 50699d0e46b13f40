"""Reading the plan that a command is given, for any kind of problem."""

import warnings
from pathlib import Path
from typing import Any

from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.formats.benchmarks.sol import read_sol
from e2e_solve.solver.formats.text import parse_json, read_text
from e2e_solve.solver.model import Instance
from e2e_solve.solver.search import Problem


def load_plan(problem: Problem, path: Path) -> Any:
    if path.suffix.lower() == ".sol":
        return read_sol(path, routing_instance(problem, f"{path}: a .sol file"))
    document = parse_json(read_text(path), str(path))
    plan = problem.from_document(document, str(path))
    made_for = document.get("instance")
    if made_for and made_for != problem.name:
        message = f"{path}: was made for an instance named {made_for!r}, not {problem.name!r}"
        warnings.warn(message, InputWarning, stacklevel=2)
    return plan


def routing_instance(problem: Problem, needed_by: str) -> Instance:
    instance = getattr(problem, "instance", None)
    if not isinstance(instance, Instance):
        raise InputError(f"{needed_by} needs a vehicle routing instance")
    return instance
