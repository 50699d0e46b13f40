"""The rules of supply by trip. Each function yields a sentence for every breach."""

from collections import defaultdict
from collections.abc import Sequence
from math import inf

from e2e_solve.solver.checker.dimensions import delivered_dimensions
from e2e_solve.solver.checker.goods_rules import needs_truck
from e2e_solve.solver.checker.routes import Route, Schedule, orders_of
from e2e_solve.solver.checker.stock import judged_peak, stays_at_hubs
from e2e_solve.solver.checker.tolerance import Breaches, exceeds
from e2e_solve.solver.model import Customer, Instance, Satellite
from e2e_solve.solver.model.units import Units, number


def listed_orders(instance: Instance, truck: Route, stops: Sequence[str]) -> Breaches:
    def site_of(id_: str) -> object:
        return instance.sites[instance.index[id_]] if id_ in instance.index else None

    for stop, orders in zip(stops, truck.choices.orders, strict=False):
        if orders and not isinstance(site_of(stop), Satellite | None):
            yield f"{truck.name} unloads orders at {stop}, which is not a satellite"
        for id_ in orders:
            if not isinstance(site_of(id_), Customer):
                yield f"{truck.name} unloads {id_!r}, which is not a customer"


def orders_on_trucks(instance: Instance, schedule: Schedule) -> Breaches:
    """Each order that leaves a satellite is brought there once, and nothing else is brought."""
    brought = defaultdict(list)
    for truck in schedule.trucks:
        for visit in truck.calls:
            for order in visit.unloads:
                brought[order.id].append((truck.name, visit.site.id))
    loaded = [
        (route, trip[0].site, order)
        for route in schedule.vehicles
        for trip in route.trips
        for order in orders_of(trip)
    ]
    needed = [
        (route, base, order)
        for route, base, order in loaded
        if isinstance(base, Satellite) and needs_truck(instance, order)
    ]
    if needed and schedule.trucks and not brought and not instance.has_begun:
        yield "no truck stop lists its orders, as it must where supply is by trip"
        return
    for route, base, order in needed:
        if order.id not in brought:
            yield f"{route.name} loads {order.id} at {base.id}, but no truck brings it"
    taken = {order.id: (route.name, base.id) for route, base, order in loaded}
    for id_, ((name, hub), *others) in brought.items():
        if others:
            trucks = ", ".join(dict.fromkeys([name, *(other for other, _ in others)]))
            yield f"{id_} is unloaded {1 + len(others)} times, by {trucks}"
        elif id_ not in taken:
            yield f"{name} unloads {id_} at {hub}, but no vehicle delivers it"
        elif taken[id_][1] != hub:
            yield f"{name} unloads {id_} at {hub}, but {taken[id_][0]} loads it at {taken[id_][1]}"


def storage(instance: Instance, schedule: Schedule) -> Breaches:
    limited = [site for site in instance.satellites if site.has_limited_storage]
    stays, units = stays_at_hubs(instance, schedule) if limited else {}, Units(instance.real_units)
    for site in limited:
        for dimension in delivered_dimensions(instance):
            if (limit := dimension.storage(site)) == inf:
                continue
            time, amount = judged_peak(instance, stays.get(site.id, ()), dimension)
            if exceeds(amount, limit):
                held = f"{number(amount)} {dimension.name}".rstrip()
                yield (
                    f"satellite {site.id} holds {held} at {units.time(time)}, which is "
                    f"{number(amount - limit)} above its storage of {number(limit)}"
                )
