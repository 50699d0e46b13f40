"""The routes of a divided plan, each with what the next cut needs to know of it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from e2e_solve.solver.checker import Report, Route
from e2e_solve.solver.model.plan import Choices, Plan, TruckStop
from e2e_solve.solver.subproblems.atlas import Atlas, Numbers


@dataclass(frozen=True, eq=False)
class Delivery:
    stops: tuple[str, ...]
    choices: Choices
    kind: int  # its position among the kinds of vehicles
    satellites: tuple[int, ...]  # all that it touches
    base: int  # where it first loads
    orders: Numbers
    is_locked: bool = False


@dataclass(frozen=True, eq=False)
class Tour:
    stops: tuple[TruckStop, ...]
    choices: Choices
    kind: int  # its position among the kinds of trucks
    satellites: tuple[int, ...]
    unloaded: tuple[float | None, ...]  # by stop: when its goods are there; None if it leaves none


def deliveries_of(atlas: Atlas, plan: Plan, report: Report) -> list[Delivery]:
    """The plan and its report may be a part's, since parts keep all names and ids."""
    index, kinds = atlas.instance.index, [kind.name for kind in atlas.instance.vehicle_kinds]
    return [
        Delivery(
            stops,
            route.choices,
            kinds.index(route.kind.name),
            _satellites_of(atlas, route),
            index[route.base.id] if route.base else 0,
            np.array([index[order.id] for order in route.orders], np.intp),
        )
        for stops, route in zip(plan.delivery_routes, report.vehicles, strict=True)
    ]


def tours_of(atlas: Atlas, plan: Plan, report: Report) -> list[Tour]:
    kinds = [kind.name for kind in atlas.instance.truck_kinds]
    return [
        Tour(
            stops,
            route.choices,
            kinds.index(route.kind.name),
            _satellites_of(atlas, route),
            tuple(visit.start + visit.work if visit.supplies else None for visit in route.visits),
        )
        for stops, route in zip(plan.truck_routes if kinds else (), report.trucks, strict=False)
    ]


def plan_of(name: str, tours: Sequence[Tour], deliveries: Sequence[Delivery]) -> Plan:
    """It states choices only if some route has one to state."""
    routes: list[Tour | Delivery] = [*tours, *deliveries]
    has_choices = any(route.choices != Choices() for route in routes)
    return Plan(
        name,
        tuple(tour.stops for tour in tours),
        tuple(delivery.stops for delivery in deliveries),
        truck_choices=tuple(tour.choices for tour in tours) if has_choices else (),
        delivery_choices=tuple(each.choices for each in deliveries) if has_choices else (),
    )


def orders_of(deliveries: Sequence[Delivery]) -> Numbers:
    return np.concatenate([np.zeros(0, np.intp), *(each.orders for each in deliveries)])


def _satellites_of(atlas: Atlas, route: Route) -> tuple[int, ...]:
    sites = {atlas.instance.index[visit.site.id] for visit in route.visits}
    return tuple(sorted(site for site in sites if site in atlas.satellites))
