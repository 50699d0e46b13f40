"""Deadlines that a running day excuses give way, so that the others can still be kept."""

from collections.abc import Container
from dataclasses import replace
from math import inf

from e2e_solve.solver.checker.delays import is_excused, only_finishes
from e2e_solve.solver.checker.itinerary import Call
from e2e_solve.solver.checker.routes import Route
from e2e_solve.solver.checker.schedule import Itinerary, drive, itineraries
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.scheduling.duty import freed
from e2e_solve.solver.scheduling.one_route import has_schedule, slacks


def excused_itineraries(
    instance: Instance, plan: Plan, leeway: float = 0.0
) -> tuple[list[Itinerary], list[Itinerary]]:
    """Of the trucks, and of the vehicles. What may be late is due when the plan gets there.

    The plan's times may be off by `leeway`.
    """
    trucks, vehicles = itineraries(instance, plan)
    if not instance.has_begun:
        return trucks, vehicles
    driven = drive(instance, plan)
    return (
        [_excused(instance, *pair, leeway) for pair in zip(trucks, driven.trucks, strict=True)],
        [_excused(instance, *pair, leeway) for pair in zip(vehicles, driven.vehicles, strict=True)],
    )


def _excused(instance: Instance, route: Itinerary, driven: Route, leeway: float) -> Itinerary:
    """A break that is still to be placed may make it later yet."""
    stops = {n for n, visit in enumerate(driven.visits) if is_excused(instance, driven, visit)}
    if len(route.calls) < 2 or not (stops or only_finishes(driven)):
        return route
    for slack in slacks(freed(route)):
        if has_schedule(freed(later := _later(route, driven, stops, leeway + slack))):
            return later
    return _later(route, driven, stops, leeway)


def _later(route: Itinerary, driven: Route, stops: Container[int], slack: float) -> Itinerary:
    kind, calls = route.kind, list(route.calls)
    for position, (call, visit) in enumerate(zip(route.calls, driven.visits, strict=True)):
        if position in stops:
            calls[position] = _due_at(call, max(call.site.due, visit.start + slack))
    last = calls[-1]
    work = last.work if last.ends_route else 0.0
    ends_by = kind.shift_to
    if only_finishes(driven):
        # Its departure is fixed, so one deadline stands for its shift and its limit on hours.
        ends_by = min(ends_by, calls[0].ready + kind.max_duration)
        ends_by = max(ends_by, driven.end + slack)
        kind = replace(kind, shift_to=inf, max_duration=inf)
        if len(calls) - 1 not in stops:
            reached = 0.0 if last.ends_route else driven.end + slack
            last = replace(last, due=max(last.site.due, reached))
    calls[-1] = replace(last, due=min(last.due, ends_by - work))
    return replace(route, kind=kind, calls=calls)


def _due_at(call: Call, due: float) -> Call:
    windows = (*call.windows[:-1], (call.windows[-1][0], due)) if call.windows else ()
    return replace(call, due=due, windows=windows)
