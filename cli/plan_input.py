"""Reading the plan that a command is given, for any kind of problem."""

import warnings
from pathlib import Path
from typing import Any

from e2e_solve.solver.checker import check
from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.formats.benchmarks.sol import read_sol
from e2e_solve.solver.formats.options import ROUNDINGS, ReadOptions
from e2e_solve.solver.formats.schedule import SCHEDULE_SUFFIXES, schedule_document
from e2e_solve.solver.formats.text import parse_json, read_text
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.features import driver_features_of
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.model.straight_lines import straight_line_notice
from e2e_solve.solver.replanning.hand_edits import refreshed, without_carried_breaks
from e2e_solve.solver.search import Problem


def json_of(path: Path) -> Any:
    """None for the other kinds of plan file."""
    is_json = path.suffix.lower() != ".sol" and not is_schedule(path)
    return parse_json(read_text(path), str(path)) if is_json else None


def load_plan(problem: Problem, path: Path) -> Any:
    return read_given_plan(problem, path, json_of(path), afresh=False)[0]


def load_start(problem: Problem, path: Path, *, expects_changes: bool = False) -> Any:
    """With `expects_changes`, it is no surprise if the plan names another instance."""
    document = json_of(path)
    if expects_changes and isinstance(document, dict):
        document |= {"instance": problem.name}
    return read_given_plan(problem, path, document, afresh=False, is_start=True)[0]


def read_given_plan(
    problem: Problem, path: Path, document: Any, *, afresh: bool, is_start: bool = False
) -> tuple[Any, list[str]]:
    """The plan with its stated cost, and notes on what working it out afresh has changed.

    `document` is what `json_of` returns. A schedule is always worked out afresh, since its figures
    are rounded.
    """
    if path.suffix.lower() == ".sol":
        instance = routing_instance(problem, f"{path}: a .sol file")
        stops = read_sol(path, instance)
        if afresh and driver_features_of(instance):  # such a file states no times
            return refreshed(instance, stops, {})
        return stops, []
    if is_schedule(path):
        document = schedule_document(path, routing_instance(problem, f"{path}: a schedule"))
    if afresh or is_start or is_schedule(path):
        document = without_carried_breaks(document)
    plan = problem.from_document(document, str(path))
    made_for = document.get("instance")
    if made_for and made_for != problem.name:
        message = f"{path}: was made for an instance named {made_for!r}, not {problem.name!r}"
        warnings.warn(message, InputWarning, stacklevel=2)
    if not isinstance(plan, Plan) or not (afresh or is_schedule(path)):
        return plan, []
    instance = routing_instance(problem, str(path))
    return refreshed(instance, plan, document, is_rounded=is_schedule(path), is_start=is_start)


def is_schedule(path: Path) -> bool:
    return path.suffix.lower() in SCHEDULE_SUFFIXES


def rounding_that_fits(problem: Problem, path: Path) -> str | None:
    """Another rule for distances, under which a .sol file passes. Such files do not name theirs."""
    if path.suffix.lower() != ".sol" or not path.is_file():  # a pipe can be read only once
        return None
    instance = routing_instance(problem, f"{path}: a .sol file")
    if instance.distances is not None or instance.metric not in ROUNDINGS:
        return None
    for rounding in ROUNDINGS:
        rounded = ReadOptions(rounding=rounding).applied_to(instance, instance.name)
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            if check(rounded, read_sol(path, rounded)).feasible:
                return rounding
    return None


def notice_of_distances(problem: Problem) -> str | None:
    """A plan that was made on roads fails on straight lines, and its file does not say why."""
    instance = getattr(problem, "instance", None)
    return straight_line_notice(instance) if isinstance(instance, Instance) else None


def routing_instance(problem: Problem, needed_by: str) -> Instance:
    instance = getattr(problem, "instance", None)
    if not isinstance(instance, Instance):
        raise InputError(f"{needed_by} needs a vehicle routing instance")
    return instance
