"""Drives a route on trial, and finds the limits that would have to give way to it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain, pairwise
from math import inf
from typing import NamedTuple

from e2e_solve.solver.checker.costs import route_cost
from e2e_solve.solver.checker.delays import Excuses
from e2e_solve.solver.checker.itinerary import (
    Call,
    trips_of,
    truck_calls,
    vehicle_calls,
    wait_for_goods,
)
from e2e_solve.solver.checker.physics import distance
from e2e_solve.solver.checker.reach import Reach
from e2e_solve.solver.checker.remedies import Change, Part, merged, rounded_up
from e2e_solve.solver.checker.routes import Route, Schedule, Visit
from e2e_solve.solver.checker.schedule import Itinerary, supply_times
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.checker.trial_times import Timing, TrialTimer, break_changes, last_start
from e2e_solve.solver.checker.usage import bulk_of
from e2e_solve.solver.model import Battery, Customer, Fleet, Instance, Roadside, Site, Station
from e2e_solve.solver.model.plan import Choices, TruckStop

MOST_NEW_CHARGES = 6  # stops at stations, or larger charges, added to one route
STATIONS_TRIED = 3  # the nearest to each end of a leg
LEGS_TRIED = 4  # for a new station, back from where the battery runs out
CHARGES_DRIVEN = 2  # of those, the ones that get the farthest with the least detour
WORK_PER_ROUTE = 4  # what driving a route costs besides its stops, counted in stops
TIMED_PER_WORK = 12  # timing this many stops takes as long as driving one
WINDOWS_TRIED = 3  # of those that a route misses and then waits for the next


class Stop(NamedTuple):
    id: str
    charged: float | None = None


class TimedStop(NamedTuple):
    """Of a truck under supply by trip. The times are those of its departure."""

    id: str
    orders: tuple[Customer, ...] = ()
    earliest: float = 0.0
    aim: float = inf  # it leaves by then if it can, and otherwise as soon as it can


class Request(NamedTuple):
    """A delivery route with one more order, for which goods must be found."""

    order: Customer
    base: Site  # where the order is loaded
    kind: Fleet
    stops: Sequence[Stop]
    planned: Route | None  # the route that it replaces; None for a further vehicle
    work: float  # about what may be spent on finding them


class Trial(NamedTuple):
    route: Route
    changes: tuple[Change, ...]
    cost: float
    others: tuple[Route, ...] = ()  # under supply by trip: its truck, and the vehicles held up


class Trials:
    """`work` counts the stops that have been driven, so that callers can bound their time."""

    def __init__(self, instance: Instance, planned: Schedule) -> None:
        self.instance, self.reach, self.work = instance, Reach(instance), 0
        self._excuses = Excuses(instance, planned)
        self._stations_near = cache(self._nearest_stations)
        self._homes = {site.id for site in instance.homes}
        self._with_two_trips = cache(lambda kind: replace(kind, max_trips=2))

    def of_vehicle(
        self,
        kind: Fleet,
        stops: Sequence[Stop],
        supplied: Mapping[str, float],
        leave_by: Mapping[str, float] | None = None,
    ) -> Iterator[Trial]:
        """If its battery runs out: once with a larger battery, and once with more charging.

        `supplied` is by base or, under supply by trip, by order. The trip of an order in
        `leave_by` leaves by then if it can, and otherwise as soon as it can.
        """

        def driven(calls: list[Call]) -> Iterator[Trial]:
            if leave_by:
                _hurry(calls, leave_by)
            return self._trials("vehicle", kind, calls, supplied)

        calls = self.calls(kind, stops)
        if not _can_be_driven(kind, calls):
            return
        if (battery := kind.battery) is None or not _lacking(battery, calls):
            yield from driven(calls)
            return
        larger = rounded_up(battery.capacity + _lacking(battery, calls))
        start = None if battery.initial is None else battery.initial + larger - battery.capacity
        refit = replace(battery, capacity=larger, initial=start and min(start, larger))
        change = Change("vehicle", kind.name, "battery", battery.capacity, larger)
        for trial in driven(self.calls(replace(kind, battery=refit), stops)):
            yield trial._replace(changes=(change, *trial.changes))
        if recharged := self._recharged(kind, battery, list(stops), calls):
            yield from driven(recharged)

    def of_truck(self, kind: Fleet, stops: Sequence[TruckStop], hubs: set[str]) -> Trial | None:
        """It supplies `hubs` as early as it can. Its load is for the caller to judge."""
        self.work += len(stops) + WORK_PER_ROUTE
        calls = truck_calls(self.instance, kind, stops, Choices(), hubs)
        for call in calls if kind.break_time else ():
            call.due = min(call.due, 0.0) if call.supplies else call.due  # an aim, for the timer
        return self._of_truck(kind, calls)

    def of_shuttle(self, kind: Fleet, stops: Sequence[TimedStop]) -> Trial | None:
        """A truck under supply by trip. Its load is for the caller to judge."""
        self.work += len(stops) + WORK_PER_ROUTE
        reloading = kind if kind.max_trips > 1 else self._with_two_trips(kind)
        bare = [TruckStop(stop.id) for stop in stops]
        calls = truck_calls(self.instance, reloading, bare, Choices(), set())
        for call, stop in zip(calls, stops, strict=True):
            call.unloads = stop.orders
            call.ready = max(call.ready, stop.earliest - call.work)
            call.due = min(call.due, stop.aim - call.work)
        return self._of_truck(kind, calls)

    def _of_truck(self, kind: Fleet, calls: list[Call]) -> Trial | None:
        trials = self._trials("truck", kind, calls, {}) if _can_be_driven(kind, calls) else ()
        return next(iter(trials), None)

    def soonest(self, kind: Fleet, calls: list[Call], supplied: Mapping[str, float]) -> Route:
        if self.instance.supplies_by_trip:
            wait_for_goods(calls, supplied)
        return Itinerary("", kind, Choices(kind.name), calls).soonest(supplied)

    def calls(self, kind: Fleet, stops: Sequence[Stop]) -> list[Call]:
        self.work += len(stops) + WORK_PER_ROUTE
        ids, charged = zip(*stops, strict=True)
        if kind.max_trips == 1 and not self._homes.isdisjoint(ids[1:-1]):
            kind = self._with_two_trips(kind)  # or else a base on the way would be no reload
        return vehicle_calls(self.instance, kind, ids, Choices(charged=charged))

    def _trials(
        self, part: Part, kind: Fleet, calls: list[Call], supplied: Mapping[str, float]
    ) -> Iterator[Trial]:
        soonest = self.soonest(kind, calls, supplied)
        if kind.break_time or any(call.windows for call in calls):
            routes = self._timed(part, kind, calls, soonest.visits[0].departure)
        else:
            for call, visit in zip(calls, soonest.visits, strict=True):
                call.due = max(call.due, visit.start)  # lest a missed window force an early start
            itinerary = Itinerary(part, kind, Choices(kind.name), calls)
            routes = iter([itinerary.scheduled(supplied, supply_times([soonest]))])
        for route in routes:
            if (for_break := self._break_limits(part, route)) is not None:
                changes = [*self._hours(part, route), *for_break, *_loads(part, route)]
                if not any(map(self._moves_roadside, changes)):
                    yield Trial(route, merged(changes), route_cost(self.instance, route))

    def _moves_roadside(self, change: Change) -> bool:
        """When a route goes on from there is no limit that a planner can raise."""
        sites, index = self.instance.sites, self.instance.index
        return change.part == "site" and isinstance(sites[index[change.name]], Roadside)

    def _timed(
        self, part: Part, kind: Fleet, calls: list[Call], earliest: float
    ) -> Iterator[Route]:
        """If it is late after waiting for an order to reopen: also as if that had stayed open."""

        def timed(calls: list[Call]) -> tuple[Timing, TrialTimer]:
            timer = TrialTimer(kind, calls, earliest, self.instance.supplies_by_trip)
            timing = timer.best()
            self.work += timer.stops_timed // TIMED_PER_WORK
            return timing, timer

        best, timer = timed(calls)
        yield _driven_at(part, kind, calls, best)
        missed = timer.missed_windows(best.place) if best.rank.hardship else []
        for stop, reopening in missed[-WINDOWS_TRIED:]:
            windows = calls[stop].windows[:reopening]
            early = replace(calls[stop], windows=windows, due=min(calls[stop].due, windows[-1][1]))
            hurried = [*calls[:stop], early, *calls[stop + 1 :]]
            if (other := timed(hurried)[0]).rank.hardship <= best.rank.hardship:
                yield _driven_at(part, kind, hurried, other)

    def _hours(self, part: Part, route: Route) -> Iterator[Change]:
        kind, may_end_late = route.kind, self._excuses.cover_end(route)
        for visit in (*(route.calls if may_end_late else route.visits[1:]), route.visits[0]):
            closes, reopens = _closure_around(visit.site, visit.start)
            if exceeds(visit.start, closes) and not self._excuses.cover(route, visit):
                extended = min(self._rounded_up(visit.start), reopens)
                yield Change("site", visit.site.id, "due", closes, extended)
        for field, value in ("shift_to", route.end), ("max_duration", route.duration):
            limit = getattr(kind, field)
            if exceeds(value, limit) and not may_end_late:
                yield Change(part, kind.name, field, limit, self._rounded_up(value))

    def _break_limits(self, part: Part, route: Route) -> list[Change] | None:
        """None if no limit can be raised to allow the route's break, or its lack of one."""
        kind, rest = route.kind, route.choices.break_at
        start = rest.start if rest else None
        if (needed := break_changes(kind, route.visits[0].departure, start, route.end)) is None:
            return None
        return [
            Change(part, kind.name, field, limit, self._rounded_up(value))
            for field, limit, value in needed
        ]

    def _rounded_up(self, time: float) -> float:
        return rounded_up(time, 0 if self.instance.real_units else 2)

    def _recharged(
        self, kind: Fleet, battery: Battery, stops: list[Stop], calls: list[Call]
    ) -> list[Call] | None:
        """Mends the first shortage again and again, in the way that gets the farthest."""

        def outcome(tried: list[Stop]) -> tuple[tuple[float, float, float], list[Call]]:
            driven = self.calls(kind, tried)
            empty_at = _empty_at(battery, driven)
            left = sum(not isinstance(call.site, Station) for call in driven[empty_at:])
            gap = _lacking(battery, driven[: empty_at + 1])
            length = sum(call.distance for call in driven)
            return (left if _can_be_driven(kind, driven) else inf, gap, length), driven

        for _ in range(MOST_NEW_CHARGES):
            options = [(*outcome(o), o) for o in self._further_charges(kind, battery, stops, calls)]
            if not options:
                return None
            (left, _, _), calls, stops = min(options, key=lambda option: option[0])
            if left in (0, inf):
                return None if left else self._without_surplus(kind, battery, stops, calls)
        return None

    def _further_charges(
        self, kind: Fleet, battery: Battery, stops: list[Stop], calls: list[Call]
    ) -> Iterator[list[Stop]]:
        empty_at = _empty_at(battery, calls)
        stations = [n for n in range(empty_at) if isinstance(calls[n].site, Station)]
        last = max(stations, default=0)
        if stops[last].charged is not None:
            yield [*stops[:last], Stop(stops[last].id), *stops[last + 1 :]]
        stretch_end = next(
            (n for n in range(empty_at, len(calls)) if isinstance(calls[n].site, Station)),
            len(calls) - 1,
        )
        full_range = (battery.capacity - battery.reserve) / battery.consumption
        options = []
        for leg in range(max(last, empty_at - LEGS_TRIED), empty_at):
            here, there = calls[leg], calls[leg + 1]
            spare = ((here.battery or 0.0) + here.charged - battery.reserve) / battery.consumption
            rest = sum(call.distance for call in calls[leg + 2 : stretch_end + 1])
            near = (s for end in (here, there) for s in self._stations_near(kind, end.site.id))
            for station in dict.fromkeys(near):
                way_in = distance(self.instance, here.site, station, kind)
                way_out = distance(self.instance, station, there.site, kind)
                if station not in (here.site, there.site) and not exceeds(way_in, spare):
                    lacking = max(0.0, way_out + rest - full_range)
                    options.append((lacking, way_in + way_out - there.distance, leg, station.id))
            self.work += STATIONS_TRIED
        for *_, leg, id_ in sorted(options)[:CHARGES_DRIVEN]:
            yield [*stops[: leg + 1], Stop(id_), *stops[leg + 1 :]]

    def _without_surplus(
        self, kind: Fleet, battery: Battery, stops: list[Stop], calls: list[Call]
    ) -> list[Call]:
        """Where amounts are free, a charge to full is cut down to what the next stretch needs."""
        if battery.charging == "full":
            return calls
        for position, stop in enumerate(stops[:-1]):
            if stop.charged is None and isinstance(calls[position].site, Station):
                spare = min(call.battery or 0.0 for call in calls[position + 1 :]) - battery.reserve
                stops[position] = Stop(stop.id, max(0.0, calls[position].charged - spare))
                calls = self.calls(kind, stops)
        return calls

    def _nearest_stations(self, kind: Fleet, id_: str) -> list[Station]:
        instance = self.instance
        first = len(instance.homes)
        legs, count = self.reach.distances(kind), len(instance.stations)
        distances = self.reach.row(legs, instance.index[id_], first=first + count)[first:]
        nearest = distances.argsort(kind="stable")[:STATIONS_TRIED]
        return [instance.stations[position] for position in nearest]


def stops_of(route: Route) -> list[Stop]:
    is_free = route.kind.battery is not None and route.kind.battery.charging == "partial"
    return [
        Stop(visit.site.id, visit.charged if is_free and isinstance(visit.site, Station) else None)
        for visit in route.visits
    ]


def loading_of(route: Route, order: Customer) -> Visit:
    trip = next(visit.trip for visit in route.visits if visit.site is order)
    return next(visit for visit in route.visits if visit.trip == trip)


def loaded_at(loading: Visit) -> float:
    """By when the trip's goods must be there. A break may follow, before it leaves."""
    return loading.departure if loading.break_start is None else loading.start + loading.work


def latest_times(calls: Sequence[Call]) -> tuple[list[float], list[float]]:
    """The last arrival at each stop, and departure from it, that keep all windows from there on."""
    arrive_by, leave_by = [inf] * len(calls), [inf] * len(calls)
    for n in reversed(range(1, len(calls))):
        start_by = min(calls[n].due, leave_by[n] - calls[n].work)
        arrive_by[n] = last_start(calls[n].windows, start_by) - calls[n].setup
        leave_by[n - 1] = arrive_by[n] - calls[n].travel
    return arrive_by, leave_by


def _driven_at(name: str, kind: Fleet, calls: list[Call], timing: Timing) -> Route:
    departure, rest = timing.times.departure, timing.times.break_at
    if rest:
        calls = calls.copy()
        calls[rest.stop] = replace(calls[rest.stop], break_start=rest.start)
    choices = Choices(kind.name, departure, break_at=rest)
    return Itinerary(name, kind, choices, calls).leaving_at(departure)


def _closure_around(site: Site, time: float) -> tuple[float, float]:
    """The end of the last window that has opened by then, and the start of the next."""
    windows = site.windows if isinstance(site, Customer) else ()
    for (_, closes), (reopens, _) in pairwise(windows):
        if time < reopens:
            return closes, reopens
    return site.due, inf


def _hurry(calls: Sequence[Call], leave_by: Mapping[str, float]) -> None:
    for trip in trips_of(calls):
        aim = min(leave_by.get(call.site.id, inf) for call in trip)
        trip[0].due = min(trip[0].due, aim - trip[0].work)


def _can_be_driven(kind: Fleet, calls: Sequence[Call]) -> bool:
    in_a_row = any(
        isinstance(one.site, Station) and isinstance(other.site, Station)
        for one, other in pairwise(calls)
    )
    forbidden = in_a_row and kind.battery is not None and not kind.battery.consecutive_stations
    return not forbidden and all(call.has_road for call in calls)


def _empty_at(battery: Battery, calls: Sequence[Call]) -> int:
    """The first stop that is reached below the reserve, or the number of stops."""
    short = (n for n, call in enumerate(calls) if exceeds(battery.reserve, call.battery or 0.0))
    return next(short, len(calls))


def _lacking(battery: Battery, calls: Sequence[Call]) -> float:
    lowest = min(call.battery or 0.0 for call in calls)
    return battery.reserve - lowest if exceeds(battery.reserve, lowest) else 0.0


def _loads(part: Part, route: Route) -> Iterator[Change]:
    kind, trips = route.kind, route.trips
    if len(trips) > kind.max_trips:
        yield Change(part, kind.name, "max_trips", kind.max_trips, len(trips))
    if kind.max_orders is not None and len(route.orders) > kind.max_orders:
        yield Change(part, kind.name, "max_orders", kind.max_orders, len(route.orders))
    for trip in trips if part == "vehicle" else ():
        on_board = chain((visit.site for visit in trip), trip[0].carried_over)
        bulk = bulk_of(on_board) if kind.other_capacities else {}
        yield from overloads("vehicle", kind, max(visit.load for visit in trip), bulk)


def overloads(part: Part, kind: Fleet, load: float, bulk: Mapping[str, float]) -> Iterator[Change]:
    for dimension, capacity in (("", kind.capacity), *kind.other_capacities):
        if exceeds(amount := bulk.get(dimension, 0.0) if dimension else load, capacity):
            yield Change(part, kind.name, "capacity", capacity, rounded_up(amount), dimension)
