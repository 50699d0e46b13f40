"""Who could fetch a load that waits at a roadside, so that it is least late."""

from collections.abc import Mapping, Sequence
from math import inf

from e2e_solve.solver.checker.physics import travel_time
from e2e_solve.solver.model import Customer, Fleet, Instance, Roadside, Site
from e2e_solve.solver.replanning.restating.errands import (
    Errand,
    collected,
    completed,
    late_starts,
    sequenced,
)

# It is tried with this many of the vehicles that can be there soonest.
FETCHERS_TRIED = 3

Errands = dict[str, Errand]  # by kind


class Fetching:
    """One vehicle takes all that it can, unless another brings the late ones sooner."""

    def __init__(self, instance: Instance, wreck: Roadside, errands: Mapping[str, Errand]) -> None:
        """`errands` are those that the vehicles have already."""
        self._instance, self._wreck, self._errands = instance, wreck, errands
        self._load = instance.goods_with[wreck.id]

    def least_late(self) -> Errands:
        able = filter(self._can_fetch, self._instance.vehicle_kinds)
        return self._shared(self._load, sorted(able, key=self._arrival)[:FETCHERS_TRIED])

    def lateness(self, errands: Errands) -> float:
        starts = (late_starts(self._instance, each.route, self._load) for each in errands.values())
        due = {order.id: order.due for order in self._load}
        return sum(time - due[id_] for each in starts for id_, time in each.items())

    def _shared(self, orders: Sequence[Customer], kinds: Sequence[Fleet]) -> Errands:
        tries = [self._alone(kind, orders) for kind in kinds] if orders else []
        if not (alone := min(tries, key=self._badness, default=Errands())):
            return {}
        (route,) = (errand.route for errand in alone.values())
        others = [kind for kind in kinds if kind is not route.kind]
        left = [order for order in orders if order not in route.orders]
        options = [alone | self._shared(left, others)]
        if others and (late := late_starts(self._instance, route, orders)):
            timely = [order for order in orders if order.id not in late and order not in left]
            rest = [order for order in orders if order not in timely]
            options.append(self._alone(route.kind, timely) | self._shared(rest, others))
        return min(options, key=self._badness)

    def _alone(self, kind: Fleet, orders: Sequence[Customer]) -> Errands:
        errand = _with_load(self._instance, kind, self._own_stops(kind), self._wreck, orders)
        return {kind.name: errand} if errand else {}

    def _badness(self, errands: Errands) -> tuple[int, float]:
        served = {order.id for each in errands.values() for order in each.route.orders}
        return sum(order.id not in served for order in self._load), self.lateness(errands)

    def _own_stops(self, kind: Fleet) -> list[Site]:
        instance = self._instance
        stops = self._errands[kind.name].stops if kind.name in self._errands else ()
        sites = (instance.sites[instance.index[id_]] for id_ in stops if id_ != kind.start_at)
        return [site for site in sites if isinstance(site, Customer | Roadside)]

    def _can_fetch(self, kind: Fleet) -> bool:
        trips = kind.is_on_duty + sum(isinstance(site, Roadside) for site in self._own_stops(kind))
        return self._wreck.id in kind.bases and bool(kind.start_at) and trips < kind.max_trips

    def _arrival(self, kind: Fleet) -> float:
        """If it went there first."""
        start = self._instance.sites[self._instance.index[kind.start_at]]
        return kind.shift_from + travel_time(self._instance, kind, start, self._wreck)


def _with_load(
    instance: Instance, kind: Fleet, own: Sequence[Site], wreck: Roadside, load: Sequence[Customer]
) -> Errand | None:
    """With the most urgent of those orders that it has the room and the hours for."""
    room = dict(kind.other_capacities) | {"": kind.capacity - collected(kind, own)}
    most = inf if kind.max_orders is None else kind.max_orders - len(own)
    taken: list[Customer] = []
    for order in sorted(load, key=lambda order: order.due):
        needs = dict(order.other_demands) | {"": max(order.demand, order.pickup)}
        fits = all(amount <= room.get(name, inf) for name, amount in needs.items())
        if fits and len(taken) < most and set(order.needs) <= set(kind.skills):
            room |= {name: room[name] - amount for name, amount in needs.items() if name in room}
            taken.append(order)
    while taken:
        sites = [*own, wreck, *taken]
        errand = completed(instance, kind, sites)
        if errand.badness.lateness and not any(isinstance(site, Roadside) for site in own):
            other = completed(instance, kind, sequenced(instance, kind, sites))
            errand = min(errand, other, key=lambda each: each.badness)
        if not (errand.badness.energy or errand.badness.faults or errand.badness.overrun):
            return errand
        taken = taken[: len(taken) // 2]
    return None
