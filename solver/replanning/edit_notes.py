"""Tells a planner what was found changed in an edited plan, and what was changed to suit."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence

from e2e_solve.solver.checker import Report, Route
from e2e_solve.solver.checker.costs import route_cost
from e2e_solve.solver.checker.routes import Schedule
from e2e_solve.solver.checker.summary import truck_stops
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.units import Units
from e2e_solve.solver.scheduling.departures import has_moved_break, moved_departures


def notes(
    instance: Instance, before: Schedule, after: Report, edited: Container[str], rounding: float
) -> Iterator[str]:
    """The times that `before` states may be off by `rounding`."""
    units = Units(instance.real_units)
    old_routes, routes = (*before.trucks, *before.vehicles), (*after.trucks, *after.vehicles)
    for old, route in zip(old_routes, routes, strict=True):
        if route.visits:
            yield from _on_timing(units, old, route, route.name in edited, rounding)
            yield from _on_break(units, old, route, route.name in edited, rounding)
            yield from _on_idleness(instance, route)
    was_on, moves = _trucks_of_orders(before.trucks), defaultdict(list)
    for id_, truck in _trucks_of_orders(after.trucks).items():
        if was_on.get(id_, truck) != truck:
            moves[truck, was_on[id_]].append(id_)
    for (truck, old_truck), ids in moves.items():
        verb = "comes" if len(ids) == 1 else "come"
        yield f"{', '.join(ids)} {verb} on {truck}, not on {old_truck}"


def _on_timing(
    units: Units, old: Route, route: Route, is_edited: bool, rounding: float
) -> Iterator[str]:
    start = route.visits[0]
    moved = [
        (visit, f"at {units.time(visit.departure)}, not {units.time(time)}")
        for visit, time in moved_departures(route, old.choices, rounding)
        if units.time(visit.departure) != units.time(time)
    ]
    starts_anew = bool(moved) and moved[0][0] is start
    timing = moved[0][1] if starts_anew else f"at {units.time(start.departure)}"
    if _is_truck(route) and (is_edited or truck_stops(route) != truck_stops(old)):
        yield f"{route.name} leaves {timing}: {truck_stops(route)}"
    elif is_edited:
        yield f"{route.name} leaves {timing}: {' > '.join(v.site.id for v in route.visits)}"
    elif starts_anew:
        yield f"{route.name} leaves {timing}"
    for visit, timing in moved[starts_anew:]:
        yield f"{route.name} leaves {visit.site.id} on trip {visit.trip} {timing}"


def _on_break(
    units: Units, old: Route, route: Route, is_edited: bool, rounding: float
) -> Iterator[str]:
    rest, had_one = route.break_visit, old.choices.break_at is not None
    if rest is None or rest.break_start is None:
        if had_one:
            yield f"{route.name} needs no break"
    elif is_edited or not had_one or has_moved_break(route, old.choices, rounding):
        yield f"{route.name} takes its break at {rest.site.id} at {units.time(rest.break_start)}"


def _on_idleness(instance: Instance, route: Route) -> Iterator[str]:
    if route.kind.is_on_duty:
        return  # it has to get to its end
    cost = route_cost(instance, route)
    if not (route.calls if _is_truck(route) else route.orders):
        yield f"{route.name} serves nobody, but counts as used and costs {cost:.2f}: delete it"
    elif _is_truck(route) and not any(visit.supplies for visit in route.calls):
        yield f"{route.name} brings no goods, but costs {cost:.2f}"


def _is_truck(route: Route) -> bool:
    return route.name.startswith("truck")


def _trucks_of_orders(trucks: Sequence[Route]) -> dict[str, str]:
    names: dict[str, str] = {}
    for truck in trucks:
        has_trips = len(truck.trips) > 1
        for visit in truck.visits:
            name = f"trip {visit.trip} of " * has_trips + truck.name
            names |= {order.id: name for order in visit.unloads}
    return names
