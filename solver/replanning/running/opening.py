"""From a saved plan, the time and the news to the rest of the day."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.vroom.query import VroomInstance
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.model.progress import RouteProgress
from e2e_solve.solver.model.rest_of_day import after, rest_of_day
from e2e_solve.solver.model.units import Units
from e2e_solve.solver.model.validation import misfits, not_negative, refuse, shown
from e2e_solve.solver.replanning.running.remainder import remainder
from e2e_solve.solver.replanning.running.survey import surveyed

News = str | Path | Sequence[RouteProgress] | None


def rest_from(
    instance: Instance, plan: Plan, now: Any, progress: News, source: str, encoding: str | None
) -> tuple[Instance, Plan]:
    """What is left of the day, and of its plan. `source` names the plan in errors."""
    if isinstance(instance, VroomInstance):
        raise InputError("--now does not read VROOM's input; `e2e-solve convert` makes it ours")
    time, units = moment(instance, now), Units(instance.real_units)
    try:
        instance = after(instance, plan.situations)
    except InputError as error:
        raise InputError(*(f"{source}: {problem}" for problem in error.problems)) from None
    if instance.running_day and time <= instance.running_day.now:
        raise InputError(
            f"--now must be after {units.time(instance.running_day.now)}, when the day was last "
            "planned. To plan from that time again, start from the plan and the orders before it"
        )
    survey = surveyed(instance, plan, time, _news(instance, progress, encoding), source)
    rest = rest_of_day(instance, survey.situation)
    return rest, remainder(rest, survey, (*plan.situations, survey.situation))


def moment(instance: Instance, now: Any) -> float:
    """A number is on the instance's own clock. Text is read as a table's cell would be."""
    time = now
    if isinstance(now, str):
        from e2e_solve.solver.formats.tables.progress import parse_time

        time = parse_time(now, real_units=instance.real_units)
    if not_negative(time):
        expected = "a time such as 11:30" if instance.real_units else "a number, 0 or more"
        raise InputError(f"--now must be {expected}, not {shown(now)}")
    return float(time)


def _news(instance: Instance, progress: News, encoding: str | None) -> Sequence[RouteProgress]:
    if isinstance(progress, str | Path):
        from e2e_solve.solver.formats.tables.progress import read_progress

        return read_progress(progress, real_units=instance.real_units, encoding=encoding)
    rows = list(progress or ())
    refuse(misfits("each of progress", rows, RouteProgress))
    return rows
