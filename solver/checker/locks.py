"""Whether locked routes still fit an instance, and whether a plan keeps them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from math import inf

from e2e_solve.solver.checker.dimensions import delivered_dimensions
from e2e_solve.solver.checker.goods_rules import is_on_the_road, needs_truck
from e2e_solve.solver.checker.reach import Reach
from e2e_solve.solver.checker.routes import Route, Schedule, Visit, orders_of
from e2e_solve.solver.checker.rules import delivery_rules
from e2e_solve.solver.checker.schedule import drive
from e2e_solve.solver.checker.supply import Supply, earliest_supply
from e2e_solve.solver.checker.tolerance import PROOF_MARGIN, Breaches, exceeds
from e2e_solve.solver.checker.trials import loaded_at
from e2e_solve.solver.model import Instance, Satellite
from e2e_solve.solver.model.plan import Break, Choices, LockedRoute, Plan
from e2e_solve.solver.model.units import Units


def misfits(instance: Instance, locked: Sequence[LockedRoute]) -> Breaches:
    """The rules that these routes break, whatever the rest of a plan is."""
    routes, choices = tuple(r.stops for r in locked), tuple(r.choices for r in locked)
    served = {stop for stops in routes for stop in stops}
    others = tuple(order.id for order in instance.customers if order.id not in served)
    plan = Plan(instance.name, (), routes, unserved=others, delivery_choices=choices)
    driven = zip(locked, drive(instance, plan).vehicles, strict=True)
    vehicles = tuple(replace(route, name=f"vehicle {lock.number}") for lock, route in driven)
    breaches = list(delivery_rules(instance, plan, Schedule((), vehicles)))
    yield from breaches or _unsupplied(instance, vehicles)


def dropped(plan: Plan, vehicles: Sequence[Route], locked: Sequence[LockedRoute]) -> Breaches:
    driven = dict(zip(plan.delivery_routes, vehicles, strict=True))
    for number, stops, choices in locked:
        if stops not in driven or not _keeps(driven[stops], choices):
            yield f"the locked route {number} is not kept as it was"


def _keeps(route: Route, choices: Choices) -> bool:
    times = choices.departure or 0.0, *choices.departures[1:]
    keeps_times = all(
        time is None or abs(visit.departure - time) <= PROOF_MARGIN
        for visit, time in zip(route.visits, times, strict=False)
    )
    keeps_break = _is_same_break(route.choices.break_at, choices.break_at)
    return choices.vehicle in ("", route.kind.name) and keeps_times and keeps_break


def _is_same_break(one: Break | None, other: Break | None) -> bool:
    if one is None or other is None:
        return one is other
    return one.stop == other.stop and abs(one.start - other.start) <= PROOF_MARGIN


def _unsupplied(instance: Instance, vehicles: Sequence[Route]) -> Breaches:
    """The first trip of each route whose goods cannot be there in time."""
    supply = earliest_supply(instance, Reach(instance))
    for route in vehicles:
        trips = (trip for trip in route.trips if isinstance(trip[0].site, Satellite))
        faults = (fault for trip in trips for fault in _without_goods(instance, supply, trip))
        yield from (f"{route.name} {fault}" for fault in islice(faults, 1))


def _without_goods(instance: Instance, supply: Supply, trip: Sequence[Visit]) -> Iterator[str]:
    hub, time = trip[0].site.id, Units(instance.real_units).time
    orders = [o for o in orders_of(trip) if needs_truck(instance, o)]
    if not (orders := [order for order in orders if not is_on_the_road(instance, order)]):
        return
    if hub in supply.cut_off:
        yield f"gets no goods, since {supply.cut_off[hub]}"
        return
    loaded = loaded_at(trip[0])
    verb = "has loaded at" if exceeds(trip[0].departure, loaded) else "leaves"
    leaves = f"{verb} {hub} at {time(loaded)}"
    if exceeds(unloaded := supply.unloaded[hub], loaded):
        yield f"{leaves}, but no truck can have unloaded there before {time(unloaded)}"
    dimensions = delivered_dimensions(instance)
    for order in orders if instance.supplies_by_trip else ():
        fitting = [
            each
            for each in supply.round_trips[hub]
            if not any(exceeds(d.amount(order), d.capacity(each.kind)) for d in dimensions)
        ]
        unloaded = min((each.unloads(order.available_from) for each in fitting), default=inf)
        late = f"{order.id} is available from {time(order.available_from)}"
        if not fitting:
            yield f"loads {order.id} at {hub}, but no truck can bring it there whole"
        elif unloaded == inf:
            yield f"loads at {hub}, but {late}, too late for any truck to bring it"
        elif exceeds(unloaded, loaded):
            since = f", as {late}" * (order.available_from > 0)
            yield f"{leaves}, but no truck can bring {order.id} before {time(unloaded)}{since}"
