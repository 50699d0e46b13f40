"""Lateness that breaks no rule, since a day that has begun may leave no choice.

Goods that are out on the road are delivered however late, and a driver who takes on nothing more
goes home however late.
"""

from collections.abc import Iterator
from typing import NamedTuple

from e2e_solve.solver.checker.routes import Route, Schedule
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.model import Customer, Instance, Roadside, Site


class Delay(NamedTuple):
    route: str  # its name
    site: Site  # an order, or the route's end
    time: float  # when the service starts, or the route ends
    late_by: float
    is_end: bool = False


def may_be_late(instance: Instance, site: Site) -> bool:
    if not isinstance(site, Customer) or not site.goods_at:
        return False
    holder = instance.holder_of(site)
    return isinstance(holder, Roadside) or holder in instance.vehicle_kinds


def only_finishes(route: Route) -> bool:
    """It is under way, and loads nothing more."""
    return route.kind.is_on_duty and len(route.trips) <= 1


def delays(instance: Instance, schedule: Schedule) -> Iterator[Delay]:
    for route in (*schedule.trucks, *schedule.vehicles) if instance.has_begun else ():
        for visit in route.calls:
            if exceeds(visit.start, visit.site.due) and may_be_late(instance, visit.site):
                yield Delay(route.name, visit.site, visit.start, visit.start - visit.site.due)
        if route.visits and only_finishes(route) and exceeds(route.end, limit := last_end(route)):
            yield Delay(route.name, route.visits[-1].site, route.end, route.end - limit, True)


def last_end(route: Route) -> float:
    """By its shift, its limits on hours and the closing time of its end."""
    kind, leaves, rest = route.kind, route.visits[0].departure, route.break_visit
    rested = rest.break_end if rest and rest.break_end is not None else None
    limits = [kind.shift_to, leaves + kind.max_duration]
    limits += [] if rested is None else [rested + kind.break_after]
    return min(limits if route.is_open else [*limits, route.visits[-1].site.due])
