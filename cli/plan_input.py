"""Reading the plan that a command is given, for any kind of problem."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from e2e_solve.cli.options.reading import Reading
from e2e_solve.cli.options.running import Running
from e2e_solve.solver.checker import check
from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.formats.benchmarks.sol import read_sol
from e2e_solve.solver.formats.options import ROUNDINGS, ReadOptions
from e2e_solve.solver.formats.schedule import SCHEDULE_SUFFIXES, schedule_document
from e2e_solve.solver.formats.text import parse_json, read_text
from e2e_solve.solver.loading import Resuming, resumed
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.features import driver_features_of
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.model.rest_of_day import after
from e2e_solve.solver.model.situation import Situation
from e2e_solve.solver.model.straight_lines import straight_line_notice
from e2e_solve.solver.model.units import Units
from e2e_solve.solver.replanning.hand_edits import refreshed, without_carried_breaks
from e2e_solve.solver.search import Problem


def load_plan(problem: Problem, path: Path) -> Any:
    return read_given_plan(problem, path, afresh=False)[0]


def going_on(
    problem: Problem,
    running: Running,
    reading: Reading,
    lock: Sequence[int] = (),
    stay: float | None = None,
) -> tuple[Problem, Any]:
    """The problem that the options make of it, and the plan to start from."""
    path = running.start_from
    start = path and read_given_plan(problem, path, afresh=False, is_start=True)[0]
    resuming = Resuming(str(path), lock, running.now, running.progress, stay, reading.encoding)
    return resumed(problem, start, resuming)


def rest_of_day(problem: Problem, running: Running, reading: Reading) -> Problem:
    """For the commands that do not search."""
    if running.now is None and running.progress is None:
        raise InputError("--start-from needs --now here, the time until which it was followed")
    return going_on(problem, running, reading)[0]


def problem_of_plan(problem: Problem, path: Path, running: Running, reading: Reading) -> Problem:
    """The rest of the day, as the options say or else as the plan itself does."""
    instance = getattr(problem, "instance", None)
    situations: tuple[Situation, ...] = ()
    if isinstance(instance, Instance) and path.suffix.lower() != ".sol" and not is_schedule(path):
        situations = problem.from_document(_json_in(path), str(path)).situations
    if (
        running.start_from is not None
        or running.progress is not None
        or (running.now and not situations)
    ):
        return rest_of_day(problem, running, reading)
    if not isinstance(instance, Instance) or not situations:
        return problem
    from e2e_solve.solver.replanned import ReplannedProblem, Resumption
    from e2e_solve.solver.replanning.running.opening import moment

    if running.now is not None and moment(instance, running.now) != situations[-1].now:
        since = Units(instance.real_units).time(situations[-1].now)
        raise InputError(f"{path}: is for the rest of the day from {since}, not from {running.now}")
    return ReplannedProblem(after(instance, situations), Resumption(situations=situations))


@lru_cache(maxsize=2)
def _text_in(path: Path) -> str:
    """A pipe can be read only once."""
    return read_text(path)


def _json_in(path: Path) -> Any:
    text = read_text(path) if path.is_file() else _text_in(path)
    return without_carried_breaks(parse_json(text, str(path)))


def read_given_plan(
    problem: Problem, path: Path, *, afresh: bool, is_start: bool = False
) -> tuple[Any, list[str]]:
    """The plan with its stated cost, and notes on what working it out afresh has changed.

    A schedule is always worked out afresh, since its figures are rounded.
    """
    if path.suffix.lower() == ".sol":
        instance = routing_instance(problem, f"{path}: a .sol file")
        stops = read_sol(path, instance)
        if afresh and driver_features_of(instance):  # such a file states no times
            return refreshed(instance, stops, {})
        return stops, []
    if is_schedule(path):
        document = schedule_document(path, routing_instance(problem, f"{path}: a schedule"))
    else:
        document = parse_json(read_text(path) if path.is_file() else _text_in(path), str(path))
    if afresh or is_start or is_schedule(path):
        document = without_carried_breaks(document)
    plan = problem.from_document(document, str(path))
    made_for = document.get("instance")
    if made_for and made_for != problem.name:
        message = f"{path}: was made for an instance named {made_for!r}, not {problem.name!r}"
        warnings.warn(message, InputWarning, stacklevel=2)
    if hasattr(problem, "resumption") and not is_start:
        plan = replace(plan, situations=problem.resumption.situations)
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
