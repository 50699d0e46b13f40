"""From a saved plan, the time and the news to the rest of the day."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.formats.vroom.query import VroomInstance
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.model.progress import RouteProgress
from e2e_solve.solver.model.rest_of_day import after, rest_of_day
from e2e_solve.solver.model.units import Units
from e2e_solve.solver.model.validation import misfits, not_negative, refuse, shown
from e2e_solve.solver.replanning.running.remainder import remainder
from e2e_solve.solver.replanning.running.survey import surveyed

DAY = 24 * 60.0
# A plan is seldom made again more than this many minutes before anybody sets out.
MOST_LEAD = 120.0

News = str | Path | Sequence[RouteProgress] | None


def rest_from(
    instance: Instance, plan: Plan, now: Any, progress: News, source: str, encoding: str | None
) -> tuple[Instance, Plan]:
    """What is left of the day, and of its plan. `source` names the plan in errors."""
    if isinstance(instance, VroomInstance):
        raise InputError("--now does not read VROOM's input; `e2e-solve convert` makes it ours")
    time, units = _moment(instance, plan, now), Units(instance.real_units)
    try:
        instance = after(instance, plan.situations)
    except InputError as error:
        raise InputError(*(f"{source}: {problem}" for problem in error.problems)) from None
    if instance.running_day and time <= instance.running_day.now:
        raise InputError(
            f"--now must be after {units.time(instance.running_day.now)}, when the day was last "
            "planned. To plan from that time again, start from the plan and the orders before it"
        )
    news = [_near(instance, row, time) for row in _news(instance, progress, encoding)]
    survey = surveyed(instance, plan, time, news, source)
    rest = rest_of_day(instance, survey.situation)
    return rest, remainder(rest, survey, (*plan.situations, survey.situation))


def readings(instance: Instance, now: Any) -> tuple[float, ...]:
    """What `--now` may mean. A number is on the instance's clock; text may be after midnight."""
    time = now
    if isinstance(now, str):
        from e2e_solve.solver.formats.tables.progress import parse_time

        time = parse_time(now, real_units=instance.real_units)
    if not_negative(time):
        expected = "a time such as 11:30" if instance.real_units else "a number, 0 or more"
        raise InputError(f"--now must be {expected}, not {shown(now)}")
    is_clock = instance.real_units and isinstance(now, str)
    return (float(time), *[time + DAY] * is_clock)


def _moment(instance: Instance, plan: Plan, now: Any) -> float:
    time, *later = readings(instance, now)
    times = [stop.arrival for side in plan.printed for route in side for stop in route]
    known = [each for each in times if each is not None]
    if not later or not known or time >= min(known):
        return time
    clock = Units(real=True).time
    if later[0] <= max(known):
        return later[0]
    if time < DAY / 2 and min(known) - time > MOST_LEAD and time + DAY / 2 <= max(known):
        message = f"--now {clock(time)} is long before the plan starts, at {clock(min(known))}"
        advice = f"For the afternoon, write {clock(time + DAY / 2)}"
        warnings.warn(f"{message}. {advice}", InputWarning, stacklevel=2)
    return time


def _near(instance: Instance, row: RouteProgress, now: float) -> RouteProgress:
    """On a night's work, a time on the clock may be after midnight."""
    if row.left_at is None or not instance.real_units or now - row.left_at < DAY * 2 / 3:
        return row
    return replace(row, left_at=row.left_at + DAY)


def _news(instance: Instance, progress: News, encoding: str | None) -> Sequence[RouteProgress]:
    if isinstance(progress, str | Path):
        from e2e_solve.solver.formats.tables.progress import read_progress

        return read_progress(progress, real_units=instance.real_units, encoding=encoding)
    rows = list(progress or ())
    refuse(misfits("each of progress", rows, RouteProgress))
    return rows
