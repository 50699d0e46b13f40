"""The rules for goods that have already been moved, and for routes that are under way.

Each function yields a sentence for every breach.
"""

from collections.abc import Sequence

from e2e_solve.solver.checker.routes import Route, Schedule, orders_of
from e2e_solve.solver.checker.tolerance import Breaches
from e2e_solve.solver.model import Customer, Fleet, Instance, Roadside, Site


def loadings(instance: Instance, route: Route) -> Breaches:
    """A vehicle finds each order's goods where it loads, or has them on board."""
    for trip in route.trips:
        base = trip[0].site
        for order in orders_of(trip):
            holder, claim = instance.holder_of(order), f"{route.name} serves {order.id}"
            if holder is base or holder is route.kind:
                continue
            if holder is None:
                if order.has_goods and isinstance(base, Roadside):
                    yield f"{claim}, but has not loaded it at a base"
            elif holder not in instance.truck_kinds or base not in instance.satellites:
                yield f"{claim} from {base.id}, but {_whereabouts(holder)}"


def truck_cargo(instance: Instance, truck: Route) -> Breaches:
    """What is on board comes off on the first trip. A truck on the road has nothing else."""
    under_way = truck.kind.under_way
    for visit in truck.calls:
        for order in visit.unloads:
            holder, claim = instance.holder_of(order), f"{truck.name} unloads {order.id}"
            if holder is truck.kind and visit.trip > 1:
                yield f"{claim} on trip {visit.trip}, but has it on board for its first"
            elif holder is not None and holder is not truck.kind:
                yield f"{claim}, but {_whereabouts(holder)}"
            elif holder is None and under_way and visit.trip == 1:
                yield f"{claim}, but is on the road without it"
    if under_way and truck.trips:
        yield from _present_trip(truck, under_way.unloads)


def _present_trip(truck: Route, unloads: Sequence[tuple[str, Sequence[str]]]) -> Breaches:
    stops, hubs = truck.trips[0][1:], [hub for hub, _ in unloads]
    if [visit.site.id for visit in stops] != hubs:
        yield f"{truck.name} is on the road, and goes on to {', '.join(hubs) or 'its depot'} first"
        return
    hub_of = {id_: hub for hub, ids in unloads for id_ in ids}
    for visit in stops:
        for order in visit.unloads:
            if (hub := hub_of.get(order.id, visit.site.id)) != visit.site.id:
                yield f"{truck.name} unloads {order.id} at {visit.site.id}, but takes it to {hub}"


def routes_under_way(instance: Instance, schedule: Schedule) -> Breaches:
    for kinds, routes, noun in (
        (instance.truck_kinds, schedule.trucks, "truck"),
        (instance.vehicle_kinds, schedule.vehicles, "vehicle"),
    ):
        driven = {route.kind.name for route in routes}
        for kind in kinds:
            if kind.under_way and kind.is_on_duty and kind.name not in driven:
                yield f"{noun} {kind.under_way.number} is under way, but has no route to its end"


def needs_truck(instance: Instance, order: Customer) -> bool:
    """If a vehicle loads it at a hub."""
    holder = instance.holder_of(order)
    return order.has_goods and (holder is None or holder in instance.truck_kinds)


def _whereabouts(holder: Site | Fleet) -> str:
    where = f"on board {holder.name}" if isinstance(holder, Fleet) else f"at {holder.id}"
    return f"its goods are {where}"
