"""The rules for goods that have already been moved, and for routes that are under way.

Each function yields a sentence for every breach.
"""

from collections.abc import Sequence

from e2e_solve.solver.checker.routes import Route, Schedule, is_on_board, orders_of
from e2e_solve.solver.checker.tolerance import Breaches
from e2e_solve.solver.model import Customer, Fleet, Instance, Roadside, Satellite, Site


def loadings(instance: Instance, route: Route) -> Breaches:
    """A vehicle finds each order's goods where it loads, or has them on board."""
    kind = route.kind
    for trip in route.trips:
        base = trip[0].site
        is_at_rest = not kind.is_on_duty and kind.under_way and base.id == kind.start_at
        for order in orders_of(trip):
            holder, claim = instance.holder_of(order), f"{route.name} serves {order.id}"
            if holder is None and is_at_rest:
                yield f"{claim} before it has loaded at a base"
            elif may_take(instance, order, kind, base):
                continue
            elif holder is None:
                yield f"{claim}, but has not loaded it at a base"
            elif isinstance(holder, Fleet) or base.id == kind.start_at:
                yield f"{claim}, but {_whereabouts(holder)}"
            else:
                yield f"{claim} from {base.id}, but {_whereabouts(holder)}"


def may_take(instance: Instance, order: Customer, kind: Fleet, base: Site) -> bool:
    """Whether a trip of that kind which begins there can have the order's goods."""
    holder = instance.holder_of(order)
    if holder is None:
        return not (order.has_goods and isinstance(base, Roadside))
    if isinstance(holder, Site):
        return holder is base
    if holder in instance.truck_kinds:
        return isinstance(base, Satellite)
    return holder.name == kind.name


def may_bring(instance: Instance, order: Customer, truck: Fleet, trip: int, hub: Site) -> bool:
    """Whether that trip of a truck may unload the order there."""
    holder = instance.holder_of(order)
    if holder is None:
        return not (truck.under_way and trip == 1)
    is_on_board = isinstance(holder, Fleet) and holder.name == truck.name
    return is_on_board and trip == 1 and bound_for(truck, order) in ("", hub.id)


def bound_for(truck: Fleet, order: Customer) -> str:
    """The hub to which a truck on the road takes it, if that is settled."""
    unloads = truck.under_way.unloads if truck.under_way else ()
    return next((hub for hub, ids in unloads if order.id in ids), "")


def is_on_the_road(instance: Instance, order: Customer) -> bool:
    """On board a truck or vehicle that is on duty."""
    return isinstance(holder := instance.holder_of(order), Fleet) and holder.is_on_duty


def may_go_straight(instance: Instance, kind: Fleet) -> bool:
    """Whether its first trip may begin at a start that is no base."""
    return kind.is_on_duty or (bool(kind.start_at) and kind.name in instance.goods_with)


def may_serve_straight(instance: Instance, order: Customer, kind: Fleet) -> bool:
    """Whether it may serve the order from its start, without loading."""
    if not may_go_straight(instance, kind):
        return False
    start = instance.sites[instance.index[kind.start_at]]
    needs_no_base = kind.is_on_duty or not (order.has_goods or kind.under_way)
    return is_on_board(kind, order) or (needs_no_base and may_take(instance, order, kind, start))


def is_one_of_a_kind(instance: Instance, kind: Fleet) -> bool:
    """It stands for a certain truck or vehicle, so there cannot be more of it."""
    return kind.under_way is not None or kind.name in instance.goods_with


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
                yield f"{claim}, but has not been to its depot to load it"
    if under_way and truck.trips:
        yield from _present_trip(truck, under_way.unloads)


def _present_trip(truck: Route, unloads: Sequence[tuple[str, Sequence[str]]]) -> Breaches:
    start, hubs = truck.visits[0].site, [hub for hub, _ in unloads]
    stops = [visit for visit in truck.trips[0] if visit.site is not start]  # it may rest there
    if [visit.site.id for visit in stops] != hubs:
        onward = " and then ".join([*hubs, "its depot"])
        yield f"{truck.name} is under way, and must first go on to {onward}"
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
        for route in routes:
            start = route.visits[0].site if route.visits else None
            if isinstance(start, Roadside) and not route.kind.start_at:
                yield f"{route.name} starts at {start.id}, but has to drive there first"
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
