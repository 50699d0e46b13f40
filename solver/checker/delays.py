"""Lateness that breaks no rule, since a day that has begun may leave no choice.

Goods that are out on the road are delivered however late, a truck on the road goes on to its hubs
however late, and a driver who takes on nothing more goes home however late.
"""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from e2e_solve.solver.checker.routes import Route, Schedule, Visit, is_on_board
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.model import Customer, Instance, Roadside, Satellite, Site


class Delay(NamedTuple):
    route: str  # its name
    site: Site  # an order, a hub of a truck's present trip, or the route's end
    time: float  # when the service starts, or the route ends
    late_by: float
    is_end: bool = False


def may_be_late(instance: Instance, site: Site) -> bool:
    if not isinstance(site, Customer) or not site.goods_at:
        return False
    holder = instance.holder_of(site)
    return isinstance(holder, Roadside) or any(holder is k for k in instance.vehicle_kinds)


def is_excused(instance: Instance, route: Route, visit: Visit) -> bool:
    """Whether the work at this stop may start after its hours."""
    if isinstance(visit.site, Satellite):
        under_way = route.kind.under_way
        return bool(under_way and under_way.unloads) and visit.trip == 1
    return may_be_late(instance, visit.site)


def only_finishes(route: Route) -> bool:
    """It is under way, and loads nothing more."""
    return route.kind.is_on_duty and len(route.trips) <= 1


def delays(instance: Instance, schedule: Schedule) -> Iterator[Delay]:
    for route in (*schedule.trucks, *schedule.vehicles) if instance.has_begun else ():
        for visit in route.calls:
            if exceeds(visit.start, visit.site.due) and is_excused(instance, route, visit):
                yield Delay(route.name, visit.site, visit.start, visit.start - visit.site.due)
        if route.visits and only_finishes(route) and exceeds(route.end, limit := last_end(route)):
            yield Delay(route.name, route.visits[-1].site, route.end, route.end - limit, True)


class Excuses:
    """The lateness that a route on trial may have: what the plan has, and that of the new order."""

    def __init__(self, instance: Instance, planned: Schedule) -> None:
        self._instance = instance
        routes = (*planned.trucks, *planned.vehicles) if instance.has_begun else ()
        self._ends = {route.kind.name: route.end for route in routes if route.visits}
        self._starts = {
            (route.kind.name, visit.site.id): visit.start
            for route in routes
            for visit in route.calls
            if is_excused(instance, route, visit)
        }

    def cover(self, route: Route, visit: Visit) -> bool:
        planned = self._starts.get((route.kind.name, visit.site.id), inf)
        return is_excused(self._instance, route, visit) and not exceeds(visit.start, planned)

    def cover_end(self, route: Route) -> bool:
        """It may end later yet, to deliver what it has on board."""
        kind = route.kind
        if not only_finishes(route):
            return False
        added = (order for order in route.orders if (kind.name, order.id) not in self._starts)
        is_no_later = not exceeds(route.end, self._ends.get(kind.name, inf))
        return is_no_later or any(is_on_board(kind, order) for order in added)


def last_end(route: Route) -> float:
    """By its shift, its limits on hours and the closing time of its end."""
    kind, leaves, rest = route.kind, route.visits[0].departure, route.break_visit
    rested = rest.break_end if rest and rest.break_end is not None else None
    limits = [kind.shift_to, leaves + kind.max_duration]
    limits += [] if rested is None else [rested + kind.break_after]
    return min(limits if route.is_open else [*limits, route.visits[-1].site.due])
