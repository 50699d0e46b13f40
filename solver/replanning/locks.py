"""Locking routes of a saved plan."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain, repeat

from e2e_solve.solver.checker import Route, check
from e2e_solve.solver.checker.locks import misfits
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import Choices, LockedRoute, Plan
from e2e_solve.solver.model.units import counted
from e2e_solve.solver.model.validation import abridged, listed, shown
from e2e_solve.solver.replanning.matching import numbered_routes, without_cancelled


def locked_routes(
    instance: Instance, plan: Plan, numbers: Iterable[int], source: str
) -> tuple[LockedRoute, ...]:
    """Refuses routes that the plan does not have, or that no longer fit."""
    driven, numbers = check(instance, plan).vehicles, list(numbers)
    position = {number: n for n, number in enumerate(plan.vehicle_numbers())}
    for number in numbers:
        if not hasattr(number, "__index__") or number not in position:
            has = counted(len(driven), "delivery route")
            if list(position) != list(range(1, len(driven) + 1)):
                has += ", none with that number"
            raise InputError(f"{source}: cannot lock route {shown(number)}: the plan has {has}")
    printed = dict(zip(position, plan.printed_departures, strict=False))
    stops = {number: plan.delivery_routes[n] for number, n in position.items()}
    locked = tuple(
        LockedRoute(n, stops[n], _settled(instance, stops[n], driven[position[n]], printed.get(n)))
        for n in sorted(set(numbers))
    )
    if reasons := list(misfits(instance, locked)):
        lines = [f"{source}: a locked route no longer fits: {reason}" for reason in reasons]
        raise InputError(*abridged(lines))
    return locked


def skipping_cancelled(
    instance: Instance, plan: Plan, numbers: Sequence[int], source: str
) -> tuple[Plan, list[int]]:
    """The plan whose routes of these numbers have lost such stops, and those that have any left."""
    skipped, emptied = {}, set()
    for position, number in enumerate(plan.vehicle_numbers()):
        stops = plan.delivery_routes[position]
        if number in numbers and (gone := [id_ for id_ in stops[1:] if id_ not in instance.index]):
            skipped[position] = number
            is_empty = {order.id for order in instance.customers}.isdisjoint(stops)
            emptied.update([number] * is_empty)
            cause = f"skips {listed(gone)}, which the instance no longer has"
            if is_empty:
                cause = "has no orders left, and is not kept"
            warnings.warn(
                f"{source}: the locked route {number} {cause}", InputWarning, stacklevel=2
            )
    if not skipped:
        return plan, list(numbers)
    shorter = without_cancelled(instance, plan)
    stops_of = {number: stops for number, stops, _ in numbered_routes(shorter)}
    driven = {route.number: route for route in check(instance, shorter).vehicles}
    routes, choices = list(plan.delivery_routes), [each for _, _, each in numbered_routes(plan)]
    for position, number in skipped.items():
        if (route := driven.get(number)) is None:
            continue
        # Less driving leaves less room in the battery.
        amounts = zip(route.choices.charged, route.visits, strict=False)
        charged = tuple(stated and min(stated, visit.charged) for stated, visit in amounts)
        routes[position] = stops_of[number]
        choices[position] = route.choices._replace(charged=charged)
    plan = replace(plan, cost=None, delivery_routes=tuple(routes), delivery_choices=tuple(choices))
    return plan, [number for number in numbers if number not in emptied]


def with_choices(plan: Plan, locked: Sequence[LockedRoute]) -> Plan:
    """The plan that the routes come from, stating what is locked about them."""
    choices = list(plan.delivery_choices or [Choices()] * len(plan.delivery_routes))
    for route in locked:
        choices[plan.vehicle_numbers().index(route.number)] = route.choices
    return replace(plan, delivery_choices=tuple(choices), cost=None)


def _settled(
    instance: Instance, stops: Sequence[str], route: Route, printed: float | None
) -> Choices:
    """A driver keeps the departure that the file showed, even if today's rules give another."""
    departure = route.visits[0].departure if route.visits else 0.0
    if printed is not None and (exceeds(printed, departure) or exceeds(departure, printed)):
        departure = printed
    # A stop that is no longer in the instance has no visit, and `misfits` names it.
    is_whole = len(route.visits) == len(stops)
    loadings = _later_loadings(route) if instance.supplies_by_trip and is_whole else ()
    return route.choices._replace(departure=departure, departures=loadings)


def _later_loadings(route: Route) -> tuple[float | None, ...]:
    """The departure of each, by stop. The new plan's trucks must bring the goods by then."""
    stated = chain(route.choices.departures, repeat(None))
    return tuple(
        (visit.departure if time is None else time) if position and visit.begins_trip else None
        for position, (visit, time) in enumerate(zip(route.visits, stated, strict=False))
    )
