"""Proofs that one kind of vehicle cannot serve an order. Each judges many orders at once."""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from functools import cache, cached_property, partial
from math import inf
from typing import NamedTuple

import numpy as np

from e2e_solve.solver.checker.approaches import (
    Approach,
    approaches,
    driving_range,
    ends_of,
    range_lacking,
    range_limit,
    without_loading,
)
from e2e_solve.solver.checker.break_proofs import Journey, break_proofs
from e2e_solve.solver.checker.delays import may_be_late
from e2e_solve.solver.checker.dimensions import DEMAND, PICKUP, Dimension, delivered_dimensions
from e2e_solve.solver.checker.goods_rules import (
    is_on_the_road,
    may_serve_straight,
    may_take,
    needs_truck,
)
from e2e_solve.solver.checker.order_hours import OrderHours
from e2e_solve.solver.checker.reach import Mask, Reach, Vector
from e2e_solve.solver.checker.routes import is_on_board
from e2e_solve.solver.checker.supply import Supply, why_no_sooner
from e2e_solve.solver.checker.tolerance import PROOF_MARGIN
from e2e_solve.solver.model import ANYWHERE, Customer, Fleet, Instance, Satellite, Site
from e2e_solve.solver.model.features import hub_features_of
from e2e_solve.solver.model.units import Units, number

NEVER = 1e300  # a closing time that sums can start from
OUT_OF_RANGE = "is out of range"

Causes = Mapping[str, Mask]  # faults of a hub or a start, each with the orders that it concerns


class Proof(NamedTuple):
    rules_out: Mask  # over the orders in question
    reason: Callable[[int], str]
    common_causes: Callable[[], Causes] = dict


class Prover(OrderHours):
    """The figures of the orders, which the proofs of all kinds share.

    On a day that has begun, the orders must be `alike`, and the first stands for all.
    """

    def __init__(self, reach: Reach, supply: Supply, orders: Sequence[Customer]) -> None:
        super().__init__(orders)
        self.instance = instance = reach.instance
        self.reach, self.supply, self.units = reach, supply, Units(instance.real_units)
        self._first = first = orders[0]
        if may_be_late(instance, first):
            self.due = np.full(len(orders), inf)
        self.sites = np.array([instance.index[order.id] for order in orders], dtype=int)
        self.delivered = delivered_dimensions(instance)
        self.amounts = {
            d: np.array([d.amount(o) for o in orders]) for d in (*self.delivered, PICKUP)
        }
        self.needs_truck = np.any([self.amounts[d] > PROOF_MARGIN for d in self.delivered], axis=0)
        if instance.has_begun:  # a truck on the road is bound by no round trip
            self.needs_truck &= needs_truck(instance, first) and not is_on_the_road(instance, first)
        self.needs: dict[tuple[str, ...], int] = {}
        self.need = [self.needs.setdefault(order.needs, len(self.needs)) for order in orders]
        self.fits_truck = cache(self._fits)

    def has_skills(self, kind: Fleet) -> Mask:
        return np.array(list(map(set(kind.skills).issuperset, self.needs)), dtype=bool)[self.need]

    def may_get(self, kind: Fleet) -> bool:
        """Whether it can have the goods at all."""
        return may_serve_straight(self.instance, self._first, kind) or bool(self._bases(kind))

    def _bases(self, kind: Fleet) -> list[Site]:
        instance = self.instance
        return [b for b in instance.bases_of(kind) if may_take(instance, self._first, kind, b)]

    def proofs(self, kind: Fleet, detours: bool) -> Iterator[Proof]:
        """For a kind that `may_get` the goods. The plainest come first."""
        for dimension in self.amounts:
            yield self._too_large(dimension, dimension.capacity(kind), "a vehicle's")
        if may_serve_straight(self.instance, self._first, kind):
            start = [without_loading(self.instance, kind)]
            yield from _Journeys(self, kind, start, detours, is_straight=True).proofs()
            return
        bases, everyone = self._bases(kind), np.ones(len(self.sites), dtype=bool)
        if kind.is_on_duty and kind.max_trips == 1:
            yield Proof(everyone, lambda _: "needs a further trip, and none is left")
            return
        if not is_on_board(kind, self._first):
            largest = max(getattr(base, "capacity", inf) for base in bases)
            yield self._too_large(DEMAND, largest, "the largest satellite's")
        usable, hindrance = approaches(self.reach, kind, bases, detours=detours)
        if usable:
            yield from _Journeys(self, kind, usable, detours).proofs()
            return
        nobody = f"{kind.name} cannot" if kind.under_way else f"no {kind.name or 'vehicle'} can"
        cause = f"{nobody} load at a base: {hindrance}"
        yield Proof(everyone, lambda _: f"cannot be served, as {cause}", lambda: {cause: everyone})

    def _too_large(self, dimension: Dimension, capacity: float, holder: str) -> Proof:
        amounts = self.amounts[dimension]
        return Proof(
            amounts > capacity + PROOF_MARGIN,
            lambda order: (
                f"has a {dimension} of {number(amounts[order])}, "
                f"above {holder} capacity of {number(capacity)}"
            ),
        )

    def _fits(self, kind: Fleet) -> Mask:
        fits = [self.amounts[d] <= d.capacity(kind) + PROOF_MARGIN for d in self.delivered]
        return np.logical_and.reduce(fits)

    def on_no_truck(self, hubs: Sequence[Site]) -> Iterator[Proof]:
        """Under supply by trip, for goods that must come through one of these."""
        last_departures: dict[Fleet, float] = {}
        for trip in (trip for hub in hubs for trip in self.supply.round_trips[hub.id]):
            last_departures[trip.kind] = max(trip.last_departure, last_departures.get(trip.kind, 0))
        last = np.full(len(self.sites), -inf)
        for kind, time in last_departures.items():
            last = np.where(self.fits_truck(kind), np.maximum(last, time), last)
        some = len(last_departures) < len(self.instance.truck_kinds)
        trucks = "no truck" + " that can reach its base" * some

        def too_large(order: int) -> str:
            for dimension in self.delivered:
                proof = self._too_large(
                    dimension, max(map(dimension.capacity, last_departures)), "a truck's"
                )
                if proof.rules_out[order]:
                    return f"fits {trucks} whole: it {proof.reason(order)}"
            return f"fits {trucks} whole: each kind is too small in some dimension"

        yield Proof(self.needs_truck & (last == -inf), too_large)
        yield Proof(
            self.needs_truck & (self.available > last + PROOF_MARGIN),
            lambda order: (
                f"is available too late: from {self.units.time(self.available[order])}, "
                f"but a truck that brings it must leave by {self.units.time(last[order])}"
            ),
        )


def alike(instance: Instance, orders: Sequence[Customer]) -> list[list[Customer]]:
    """Those whose goods are in one place, and apart from them those that have none."""
    groups: dict[object, list[Customer]] = {}
    for order in orders:
        key = instance.has_begun and (order.goods_at, order.has_goods)
        groups.setdefault(key, []).append(order)
    return list(groups.values())


class _Journeys:
    """The ways of one kind from its start, by a base and an order, to its end.

    A way that `is_straight` has the start for its base. Its bounds hold for later trips too.
    """

    def __init__(
        self,
        orders: Prover,
        kind: Fleet,
        usable: Sequence[Approach],
        detours: bool,
        *,
        is_straight: bool = False,
    ) -> None:
        self.is_straight, self.may_end_late = is_straight, is_straight and kind.is_on_duty
        self.available = np.zeros_like(orders.available) if is_straight else orders.available
        self.orders, self.kind, self.usable, self.detours = orders, kind, usable, detours
        self.instance, self.reach, self.units = orders.instance, orders.reach, orders.units
        self.bases = [each.base for each in usable]
        nouns = {type(base).__name__.lower() for base in self.bases}
        self.a_base = f"a {nouns.pop()}" if len(nouns) == 1 else "a base"
        if is_straight or (self.instance.has_begun and len(self.bases) == 1):
            self.a_base = self.bases[0].id
        self.end = kind.end_at or kind.start_at
        self.ends = ends_of(self.instance, kind, self.bases)
        self.cut_off = {each.base.id: why for each in usable if (why := self._why_cut_off(each))}
        self.supplied = [each for each in usable if each.base.id not in self.cut_off]

    def proofs(self) -> Iterator[Proof]:
        there = self._times({base.id: 0.0 for base in self.bases})
        back = np.zeros_like(there)
        if self.ends:
            back = self._times({end.id: 0.0 for end in self.ends}, backward=True)
        yield Proof(there == inf, lambda _: f"has no road that leads to it from {self.a_base}")
        yield Proof(
            there + back == inf,
            lambda _: f"has no road that leads from it to {self.end or self.a_base}",
        )
        yield from self._out_of_range()
        from_start = self._times({each.base.id: each.hours_used for each in self.usable})
        if not self.may_end_late:
            yield self._too_long(from_start + self.orders.service + back)
        yield from self._without_goods()
        arrival = self._arrival(there)
        yield from self._out_of_time(arrival)
        if self.kind.break_time and not self.may_end_late:
            journey = Journey(
                from_start, back, arrival, self._busy_arrival(arrival, from_start), self._span[1]
            )
            for rules_out, reason in break_proofs(self.units, self.kind, self.orders, journey):
                yield Proof(rules_out, reason)

    def _times(self, start: Mapping[str, float], *, backward: bool = False) -> Vector:
        legs = self.reach.times(self.kind)
        least = self.reach.least(legs, start, detours=self.detours, backward=backward)
        return least[self.orders.sites]

    def _why_cut_off(self, approach: Approach) -> str:
        base, supply = approach.base, self.orders.supply
        unloaded = supply.unloaded.get(base.id, 0.0)
        if isinstance(base, Satellite) and unloaded > approach.latest + PROOF_MARGIN:
            closing = f"satellite {base.id} closes at {self.units.time(base.due)}"
            return f"{closing}, but {why_no_sooner(self.instance, supply, base)}"
        return supply.cut_off.get(base.id, "")

    def _out_of_range(self) -> Iterator[Proof]:
        if (battery := self.kind.battery) is None:
            return
        legs, distance = self.reach.distances(self.kind), self.units.distance
        full, lacking, limit = driving_range(battery), range_lacking(battery), range_limit(battery)
        search = partial(self.reach.least, legs, detours=self.detours, driving_range=limit)
        there = search({each.base.id: each.range_used for each in self.usable})
        back = search({end.id: 0.0 for end in self.ends}, backward=True) if self.ends else 0.0
        needed = (there + back)[self.orders.sites]
        start = f", counting the {distance(lacking)} that it lacks at the start" * (lacking > 0)
        stretch = "to the next by way of it" if self.ends else "to it"

        def reason(order: int) -> str:
            if self.kind.under_way:
                short = self.units.energy((needed[order] - full) * battery.consumption)
                return f"{OUT_OF_RANGE}: the battery would be at least {short} short"
            return (
                f"{OUT_OF_RANGE}: from one charge {stretch} is at least "
                f"{distance(needed[order])}{start}, but a full battery lasts {distance(full)}"
            )

        yield Proof(needed > limit, reason)

    def _too_long(self, route: Vector) -> Proof:
        limit, duration = self.kind.max_duration, self.units.duration
        return Proof(
            route > limit + PROOF_MARGIN,
            lambda order: (
                f"takes too long: serving it alone takes {duration(route[order])}, "
                f"but the limit on hours is {duration(limit)}"
            ),
        )

    def _without_goods(self) -> Iterator[Proof]:
        orders, time = self.orders, self.units.time
        hubs = [each.base for each in self.supplied]
        if not hubs:
            is_all = len(self.bases) == len(self.instance.satellites)
            which = "satellite" if is_all else "base of its kind"
            reason = f"cannot be served, as no {which} can be supplied: {self._first_cut_off}"
            yield Proof(orders.needs_truck, lambda _: reason, self._hubs_cut_off)
        elif self.instance.supplies_by_trip and all(isinstance(hub, Satellite) for hub in hubs):
            yield from orders.on_no_truck(hubs)
        last = max(self.usable, key=lambda each: each.latest)
        yield Proof(
            self.available > last.latest + PROOF_MARGIN,
            lambda order: (
                f"is available too late: from {time(self.available[order])}, "
                f"but the last base, {last.base.id}, closes at {time(last.base.due)}"
            ),
        )

    def _arrival(self, there: Vector) -> Vector:
        """The earliest at each order, with its goods. `there` is the way from the nearest base."""
        if self.instance.supplies_by_trip:
            lead_times = {each.base.id: self._lead_time(each.base) for each in self.supplied}
            there = np.where(self.orders.needs_truck, self._times(lead_times), there)
        return np.maximum(self._span[0], self.available + there)

    def _busy_arrival(self, arrival: Vector, from_start: Vector) -> Vector:
        """A route that may load after it has set out may take its break while it awaits goods."""
        kind = self.kind
        if kind.max_trips == 1 and not kind.start_at:
            return arrival
        sites, index = self.instance.sites, self.instance.index
        starts = [sites[index[kind.start_at]]] if kind.start_at else self.bases
        return max(kind.shift_from, min(start.ready for start in starts)) + from_start

    def _out_of_time(self, arrival: Vector) -> Iterator[Proof]:
        orders, time = self.orders, self.units.time
        earliest, deadline = self._span
        start = orders.start(arrival)
        done = start + orders.service
        late_hubs = cache(self._hubs_too_late)
        names_hubs = bool(hub_features_of(self.instance))

        def causes(order: int) -> str:
            if arrival[order] > earliest[order]:
                return f" (it is available from {time(self.available[order])})"
            if names_hubs and (late := [why for why, hit in late_hubs().items() if hit[order]]):
                return f" ({late[0]})"
            if self.cut_off and orders.needs_truck[order]:
                return f" (and {self._first_cut_off})"
            if self.kind.under_way:
                by_way = f", by way of {self.a_base}" * (not self.is_straight)
                return f" (it goes on at {time(self.kind.shift_from)}{by_way})"
            start = "" if self.is_straight else self.kind.start_at
            is_late_shift = self.kind.shift_from > min(base.ready for base in self.bases)
            day = self.instance.running_day
            if day and self.kind.shift_from <= day.now:
                return f" (it is now {time(day.now)})"
            shift = f" (the shift starts at {time(self.kind.shift_from)})" * is_late_shift
            return shift or f" (by way of {self.a_base} from {start})" * bool(start)

        def too_late(order: int) -> str:
            cause, end = self._last_end(orders.needs_truck[order])
            waits = start[order] > max(arrival[order], orders.ready[order])
            closed = f"no vehicle can be there before {time(arrival[order])}, between two windows"
            return (
                f"is ruled out by the {cause}: {f'{closed}, so ' * bool(waits)}its service ends at "
                f"{time(done[order])} at the earliest, {end}{causes(order)}"
            )

        yield Proof(
            (arrival == inf) | (deadline == -inf),
            lambda _: (
                f"has roads only to satellites that cannot be supplied: {self._first_cut_off}"
            ),
            self._hubs_cut_off,
        )
        yield Proof(
            arrival > orders.due + PROOF_MARGIN,
            lambda order: (
                f"is out of time: no vehicle can be there before {time(arrival[order])}, "
                f"but {orders.last_window(order)} ends at {time(orders.due[order])}{causes(order)}"
            ),
            late_hubs,
        )
        yield Proof(done > deadline + PROOF_MARGIN, too_late, late_hubs)

    @cached_property
    def _span(self) -> Vector:
        """The earliest arrival at each order, and the latest end of its service."""
        with_goods = self._span_from(self.supplied, self.orders.supply.unloaded)
        return np.where(self.orders.needs_truck, with_goods, self._span_from(self.usable, {}))

    def _span_from(
        self, usable: Sequence[Approach], unloaded: Mapping[str, float]
    ) -> tuple[Vector, Vector]:
        shift_to = min(self.kind.shift_to, NEVER)
        leaves = {base.id: max(earliest, unloaded.get(base.id, 0)) for base, earliest, *_ in usable}
        if self.kind.end_at == ANYWHERE or self.may_end_late:
            deadline = NEVER if self.may_end_late else shift_to
            return self._times(leaves), np.full(len(self.orders.sites), deadline)
        ends = ends_of(self.instance, self.kind, [each.base for each in usable])
        closes = {end.id: -min(end.due, shift_to) for end in ends}  # time runs backward
        return self._times(leaves), -self._times(closes, backward=True)

    def _lead_time(self, base: Site) -> float:
        trips = self.orders.supply.round_trips.get(base.id, ())
        return min((trip.lead_time for trip in trips), default=0.0)

    def _last_end(self, needs_truck: bool) -> tuple[str, str]:
        """The limit on the end of a route, and a phrase for missing it."""
        time, shift_to = self.units.time, self.kind.shift_to
        if self.kind.end_at == ANYWHERE:
            return "shift", f"after the shift ends at {time(shift_to)}"
        bases = [each.base for each in (self.supplied if needs_truck else self.usable)]
        closing = max(end.due for end in ends_of(self.instance, self.kind, bases))
        late = (
            f"too late to be at {self.end}" if self.end else f"too late to be back at {self.a_base}"
        )
        if shift_to < closing:
            return "shift", f"{late} when the shift ends at {time(shift_to)}"
        which = "which" if self.end else "of which the last"
        return "closing time", f"{late}, {which} closes at {time(closing)}"

    @property
    def _first_cut_off(self) -> str:
        return next(iter(self.cut_off.values()), "")

    def _hubs_cut_off(self) -> Causes:
        return {self._fault_of(hub): self.orders.needs_truck for hub in self._hubs(self.cut_off)}

    def _hubs_too_late(self) -> Causes:
        """Those from which an order would be in time, if only its goods were there."""
        orders, legs = self.orders, self.reach.times(self.kind)
        _, deadline_without_trucks = self._span_from(self.usable, {})
        is_late = orders.needs_truck & orders.misses(*self._span)
        leaving = {each.base.id: each.earliest for each in self.usable}
        unloaded = orders.supply.unloaded
        causes = {}
        for hub in self._hubs({id_ for id_ in leaving if unloaded.get(id_, inf) > leaving[id_]}):
            travel = self.reach.row(legs, self.instance.index[hub.id])[orders.sites]
            arrival = np.maximum(leaving[hub.id], self.available) + travel
            causes[self._fault_of(hub)] = is_late & ~orders.misses(arrival, deadline_without_trucks)
        return causes

    def _hubs(self, ids: Container[str]) -> list[Satellite]:
        return [hub for hub in self.instance.satellites if hub.id in ids]

    def _fault_of(self, hub: Satellite) -> str:
        if hub.id in self.cut_off:
            return f"{hub.id} cannot be supplied: {self.cut_off[hub.id]}"
        return why_no_sooner(self.instance, self.orders.supply, hub)
