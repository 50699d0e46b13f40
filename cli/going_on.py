"""What --start-from, --now and --progress make of a problem."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from e2e_solve.cli.options.reading import Reading
from e2e_solve.cli.options.running import Running
from e2e_solve.cli.plan_input import json_of, load_start, read_given_plan, routing_instance
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.loading import Resuming, resumed
from e2e_solve.solver.model.rest_of_day import after
from e2e_solve.solver.model.situation import Situation
from e2e_solve.solver.model.units import Units
from e2e_solve.solver.replanning.hand_edits import without_carried_breaks
from e2e_solve.solver.search import Problem


def going_on(
    problem: Problem,
    running: Running,
    reading: Reading,
    lock: Sequence[int] = (),
    stay: float | None = None,
) -> tuple[Problem, Any]:
    """The problem that the options make of it, and the plan to start from."""
    path = running.start_from
    start = path and load_start(problem, path, expects_changes=(running.now, stay) != (None, None))
    resuming = Resuming(str(path), lock, running.now, running.progress, stay, reading.encoding)
    return resumed(problem, start, resuming)


def rest_of_day(problem: Problem, running: Running, reading: Reading) -> Problem:
    """For the commands that do not search."""
    if running.now is None and running.progress is None:
        raise InputError("--start-from needs --now here, the time until which it was followed")
    return going_on(problem, running, reading)[0]


def with_its_day(
    problem: Problem, path: Path, running: Running, reading: Reading, *, afresh: bool
) -> tuple[Problem, Any, list[str]]:
    """The problem that a plan is for, and then what `read_given_plan` returns.

    That is the rest of a day if the options say so, or else if the plan itself does.
    """
    document, situations = json_of(path), tuple[Situation, ...]()
    if document is not None:
        stated = problem.from_document(without_carried_breaks(document), str(path))
        situations = getattr(stated, "situations", ())
    if running.start_from or running.progress or (running.now and not situations):
        problem = rest_of_day(problem, running, reading)
    elif situations:
        problem = _as_the_plan_says(problem, situations, running.now, path)
    plan, notes = read_given_plan(problem, path, document, afresh=afresh)
    if resumption := getattr(problem, "resumption", None):
        plan = replace(plan, situations=resumption.situations)
    return problem, plan, notes


def _as_the_plan_says(
    problem: Problem, situations: tuple[Situation, ...], now: str | None, path: Path
) -> Problem:
    from e2e_solve.solver.replanned import ReplannedProblem, Resumption
    from e2e_solve.solver.replanning.running.opening import readings

    instance = routing_instance(problem, str(path))
    if now is not None and situations[-1].now not in readings(instance, now):
        since = Units(instance.real_units).time(situations[-1].now)
        raise InputError(f"{path}: is for the rest of the day from {since}, not from {now}")
    try:
        return ReplannedProblem(after(instance, situations), Resumption(situations=situations))
    except InputError as error:
        raise InputError(*(f"{path}: {each}" for each in error.problems)) from None
