"""The places in a plan's routes where one more order could go, ranked by a quick estimate."""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace
from heapq import nsmallest
from itertools import islice, pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from e2e_solve.solver.checker.goods_rules import may_go_straight, may_serve_straight, may_take
from e2e_solve.solver.checker.itinerary import Call
from e2e_solve.solver.checker.physics import distance, travel_time
from e2e_solve.solver.checker.reach import Vector
from e2e_solve.solver.checker.routes import Route, Visit, is_on_board
from e2e_solve.solver.checker.tolerance import PROOF_MARGIN
from e2e_solve.solver.checker.trials import Stop, Trials, latest_times, stops_of
from e2e_solve.solver.checker.usage import bulk_of
from e2e_solve.solver.model import Customer, Fleet, Site, Station

SITES_PER_WORK = 60  # estimating for this many sites takes as long as driving one stop
WORK_PER_ESTIMATE = 12
BASES_TRIED = 4  # for a further trip of a kind that reloads anywhere: the nearest
BREAK_MAY_MOVE = (
    0.5  # counts as this many broken limits, where only the planned break is in the way
)
OPEN_END = -1  # in place of the index of a site


class Gap(NamedTuple):
    route: Route
    after: int  # the position of the stop before it
    base: Site  # where the order is loaded
    is_trip: bool = False  # the order gets a trip of its own, which begins at or after that stop

    def stops_with(self, order: Customer) -> list[Stop]:
        stops = stops_of(self.route)
        added = [Stop(order.id)]
        if self.is_trip:
            is_loading = self.route.visits[self.after].begins_trip
            is_there = is_loading and self.route.visits[self.after].site is self.base
            added = [*added, Stop(self.base.id)] if is_there else [Stop(self.base.id), *added]
        return [*stops[: self.after + 1], *added, *stops[self.after + 1 :]]


class _Figures(NamedTuple):
    """Of one gap; or, as arrays, of all gaps in the routes of one kind."""

    origin: Vector  # the index of a site
    target: Vector  # the same, or OPEN_END
    distance: Vector  # of the leg that the order would replace
    travel: Vector
    leaves: Vector  # the origin, at the soonest
    arrives: Vector  # at the target, at the latest
    trip_leaves: Vector  # at the latest
    spare_hours: Vector
    spare_trips: Vector
    room_before: Vector  # for goods that are delivered here
    room_after: Vector  # for goods that are picked up here
    room_at_base: Vector
    spare_orders: Vector
    regular_hours: Vector  # that it can add without more overtime
    break_before: Vector  # by how much the planned break delays leaving the origin
    break_after: Vector  # and by how much sooner it must arrive at the target


_Leg = tuple[int, float, float, float]  # its target, distance, travel time and last arrival
_Entry = tuple[Gap, tuple[float, ...], list[float]]  # with its figures, and its further room


class Gaps:
    def __init__(
        self,
        trials: Trials,
        routes: Sequence[Route],
        supplied: Mapping[str, float],
        room_at_base: Mapping[str, float],
        stocked: Container[str],
    ) -> None:
        """`stocked` holds the ids of the bases where orders that are left out must be loaded."""
        self.trials, self.instance = trials, trials.instance
        found: dict[Fleet, list[_Entry]] = defaultdict(list)
        for route in routes:
            found[route.kind] += _RouteGaps(
                trials, route, supplied, room_at_base, stocked
            ).entries()
        self._by_kind: dict[Fleet, tuple[Sequence[Gap], _Figures, Vector]] = {}
        for kind, entries in found.items():
            gaps, figures, bulk_room = zip(*entries, strict=True)
            self._by_kind[kind] = gaps, _Figures(*np.array(figures).T), np.array(bulk_room)
        self._most_room = {
            kind: _most_room(figures) for kind, (_, figures, _) in self._by_kind.items()
        }

    def has_room(self, order: Customer, kinds: Sequence[Fleet]) -> bool:
        rooms = (self._most_room.get(kind, -inf) for kind in kinds)
        return any(order.demand <= room + PROOF_MARGIN for room in rooms)

    def likeliest(self, order: Customer, kinds: Sequence[Fleet], count: int) -> list[Gap]:
        """Those that seem to break the fewest limits, then to be the least late, then cheapest."""
        ranked: list[tuple[list[float], Gap]] = []
        for kind in filter(self._by_kind.__contains__, kinds):
            self.trials.work += WORK_PER_ESTIMATE + len(self.instance.sites) // SITES_PER_WORK
            with np.errstate(invalid="ignore"):  # a missing road less an open end
                keys = self._estimates(order, kind)
            gaps, best = self._by_kind[kind][0], iter(np.lexsort(keys[::-1]))
            usable = (n for n in best if self._has_goods_for(gaps[n], order))
            ranked += [([key[n] for key in keys], gaps[n]) for n in islice(usable, count)]
        return [gap for _, gap in sorted(ranked, key=lambda entry: entry[0])[:count]]

    def _has_goods_for(self, gap: Gap, order: Customer) -> bool:
        instance, kind = self.instance, gap.route.kind
        if not instance.has_begun:
            return True
        if gap.base.id == kind.start_at and gap.base not in instance.bases_of(kind):
            return may_serve_straight(instance, order, kind)
        return may_take(instance, order, kind, gap.base)

    def _estimates(self, order: Customer, kind: Fleet) -> tuple[Vector, Vector, Vector]:
        _, gaps, bulk_room = self._by_kind[kind]
        reach, site = self.trials.reach, self.instance.index[order.id]
        origin, target = gaps.origin.astype(int), gaps.target.astype(int)
        (way_in, way_out), (there, onward) = (
            (
                reach.row(legs, site, backward=True)[origin],
                np.where(target == OPEN_END, 0.0, reach.row(legs, site)[target]),
            )
            for legs in (reach.distances(kind), reach.times(kind))
        )
        start = _start(order, gaps.leaves + there + order.setup)
        delay = there + order.setup + order.service + onward - gaps.travel
        late = np.maximum(0.0, start - order.due)
        pushed = np.maximum(0.0, np.nan_to_num(start + order.service + onward - gaps.arrives))
        bulk = [dict(order.other_demands).get(name, 0.0) for name, _ in kind.other_capacities]
        is_added = not is_on_board(kind, order)  # or else the loads count it already
        excesses = (
            late,
            pushed,
            pushed,  # twice, since it takes the consent of other customers
            delay - gaps.spare_hours,
            -gaps.spare_trips,
            -gaps.spare_orders,
            order.available_from - gaps.trip_leaves,
            np.maximum(is_added * order.demand - gaps.room_before, order.pickup - gaps.room_after),
            is_added * order.demand - gaps.room_at_base,
            *(is_added * np.array(bulk) - bulk_room).T,
        )
        broken = np.sum([excess > PROOF_MARGIN for excess in excesses], axis=0)
        if kind.break_time:
            start = _start(order, gaps.leaves + gaps.break_before + there + order.setup)
            arrives = start + order.service + onward + gaps.break_after
            is_late = (start > order.due + PROOF_MARGIN) | (arrives > gaps.arrives + PROOF_MARGIN)
            broken = broken + BREAK_MAY_MOVE * is_late
        cost = kind.cost_per_distance * (way_in + way_out - gaps.distance)
        cost += kind.cost_per_time * delay
        if kind.overtime_cost_per_time:
            cost += kind.overtime_cost_per_time * np.maximum(0.0, delay - gaps.regular_hours)
        return np.where(delay < inf, broken, inf), late + pushed, cost


def _most_room(gaps: _Figures) -> float:
    if not (gaps.spare_orders >= 0).any():
        return -inf
    is_allowed = (gaps.spare_trips >= 0) & (gaps.spare_orders >= 0)
    return float(gaps.room_before[is_allowed].max(initial=0.0))


def _start(order: Customer, ready: Vector) -> Vector:
    """Of its service: in the first window that is still open, or else at once."""
    start = np.maximum(ready, order.ready)
    for (_, closes), (reopens, _) in pairwise(order.windows):
        start = np.where(ready > closes + PROOF_MARGIN, np.maximum(ready, reopens), start)
    return start


class _RouteGaps:
    def __init__(
        self,
        trials: Trials,
        route: Route,
        supplied: Mapping[str, float],
        room_at_base: Mapping[str, float],
        stocked: Container[str],
    ) -> None:
        self.trials, self.instance, self.room_at_base = trials, trials.instance, room_at_base
        self.stocked, self.bases = stocked, trials.instance.bases_of(route.kind)
        self.route, self.kind, self.trips = route, route.kind, route.trips
        self.calls = trials.calls(self.kind, stops_of(route))
        self.soonest = trials.soonest(self.kind, self.calls, supplied).visits
        self.arrive_by, self.leave_by = latest_times(self.calls)
        self.spare_hours = self.kind.max_duration - route.duration + route.waiting
        most = inf if self.kind.max_orders is None else self.kind.max_orders
        self.spare_orders = most - len(route.orders) - 1
        self.regular_hours = max(0.0, self.kind.regular_duration - route.duration) + route.waiting
        self.rested, self.rested_leave_by = self.soonest, self.leave_by
        if route.break_visit:
            calls = _with_break_as_work(self.calls, route)
            self.rested = trials.soonest(self.kind, calls, supplied).visits
            self.rested_leave_by = latest_times(calls)[1]

    def entries(self) -> Iterator[_Entry]:
        first = next(n for n, visit in enumerate(self.route.visits) if visit.begins_trip)
        for trip in self.trips:
            base, last = trip[0].site, first + len(trip) - 1
            if base in self.bases or not self.instance.has_begun:
                yield self._trip_before(first)
            yield from self._within(first, trip)
            is_last = trip is self.trips[-1]
            for other in self._bases_after(last, base):
                if is_last or other is not self.calls[last + 1].site:
                    yield self._trip_after(last, other)
            first = last + 1

    def _within(self, first: int, trip: Sequence[Visit]) -> Iterator[_Entry]:
        kind, base = self.kind, trip[0].site
        rooms = kind.capacity - np.array([visit.load for visit in trip])
        before = np.minimum.accumulate(rooms)
        after = np.minimum.accumulate(rooms[::-1])[::-1]
        bulk = bulk_of([*(visit.site for visit in trip), *trip[0].carried_over])
        bulk_room = [room - bulk.get(name, 0.0) for name, room in kind.other_capacities]
        for n, (room_before, room_after) in enumerate(zip(before, after, strict=True), first):
            target, length, travel, arrives = self._leg_from(n)
            figures = (
                *(self.instance.index[self.calls[n].site.id], target, length, travel),
                *(self.soonest[n].departure, arrives, self.leave_by[first]),
                *(self.spare_hours, 0, room_before, room_after, self.room_at_base[base.id]),
                *self._driver_figures(n),
            )
            yield Gap(self.route, n, base), figures, bulk_room

    def _trip_before(self, loading: int) -> _Entry:
        """From a base and back to it, before the trip that was to begin there."""
        base, reload = self.calls[loading].site, self.kind.reload_time
        back = min(self.leave_by[loading] - reload, self.calls[-1].due)
        leg = self.instance.index[base.id], 0.0, -reload, back
        return self._own_trip(loading, base, leg, self.soonest[loading].departure)

    def _trip_after(self, last: int, base: Site) -> _Entry:
        """By way of a base, in place of the leg from the last stop of a trip."""
        target, length, travel, arrives = self._leg_from(last)
        here, reload = self.calls[last].site, self.kind.reload_time
        way = travel_time(self.instance, self.kind, here, base)
        leg = target, length - distance(self.instance, here, base, self.kind), travel - way - reload
        leaves = self.soonest[last].departure + way + reload
        return self._own_trip(last, base, (*leg, arrives), leaves)

    def _own_trip(self, after: int, base: Site, leg: _Leg, leaves: float) -> _Entry:
        kind, (*replaced, arrives) = self.kind, leg
        figures = (
            *(self.instance.index[base.id], *replaced, leaves, arrives, arrives),
            *(self.spare_hours, kind.max_trips - len(self.trips) - 1),
            *(kind.capacity, kind.capacity, self.room_at_base[base.id]),
            *self._driver_figures(after),
        )
        bulk_room = [room for _, room in kind.other_capacities]
        return Gap(self.route, after, base, is_trip=True), figures, bulk_room

    def _driver_figures(self, n: int) -> tuple[float, ...]:
        before = self.rested[n].departure - self.soonest[n].departure
        after = self.leave_by[n] - self.rested_leave_by[n] if self.leave_by[n] < inf else 0.0
        return self.spare_orders, self.regular_hours, before, after

    def _leg_from(self, n: int) -> _Leg:
        if n == len(self.calls) - 1:
            return OPEN_END, 0.0, 0.0, self.kind.shift_to
        leg = self.calls[n + 1]
        return self.instance.index[leg.site.id], leg.distance, leg.travel, self.arrive_by[n + 1]

    def _bases_after(self, last: int, base: Site) -> Sequence[Site]:
        here, bases = self.calls[last].site, self.bases
        if not self.kind.reloads_anywhere:
            # A first trip that it has on board binds it to no base.
            if own := [trip[0].site for trip in self.trips if trip[0].site in bases]:
                return own[:1]
            if not may_go_straight(self.instance, self.kind):
                return [base]
        self.trials.work += len(bases) // 20
        near = nsmallest(BASES_TRIED, bases, lambda b: distance(self.instance, here, b, self.kind))
        return [*near, *(each for each in bases if each.id in self.stocked and each not in near)]


def _with_break_as_work(calls: Sequence[Call], route: Route) -> list[Call]:
    """For an estimate, the planned break stays at its stop and on its side of the work."""

    def rested(call: Call, visit: Visit) -> Call:
        length = route.kind.break_time
        if visit.break_end is None:
            return call
        if isinstance(call.site, Station):
            return replace(call, work=max(call.work, length))
        if visit.start < visit.break_end:
            return replace(call, work=call.work + length)
        return replace(call, setup=call.setup + length)

    return list(map(rested, calls, route.visits))
