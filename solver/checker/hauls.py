"""Under supply by trip: the truck routes that could bring one more order to a satellite."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from math import inf
from typing import NamedTuple

from e2e_solve.solver.checker.costs import route_cost
from e2e_solve.solver.checker.goods_rules import is_on_the_road, is_one_of_a_kind, may_bring
from e2e_solve.solver.checker.lots import Lot, Lots
from e2e_solve.solver.checker.remedies import Change, one_more
from e2e_solve.solver.checker.resupply import TRUCKS_TRIED, depots_near
from e2e_solve.solver.checker.routes import Route, Visit
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.checker.trials import TimedStop, Trials
from e2e_solve.solver.checker.usage import bulk_of
from e2e_solve.solver.model import Customer, Fleet, Satellite
from e2e_solve.solver.model.sites import Amounts


class Tour(NamedTuple):
    """A truck's route, with the stop where it would unload the order."""

    kind: Fleet
    stops: tuple[TimedStop, ...]
    position: int
    planned: Route | None  # the route that it replaces; None for a further truck
    load: float = 0.0  # of that stop's trip, without the order
    bulk: Amounts = ()

    def retimed(self, position: int, earliest: float, aim: float) -> "Tour":
        stop = self.stops[position]._replace(earliest=earliest, aim=aim)
        return self._replace(stops=(*self.stops[:position], stop, *self.stops[position + 1 :]))


class Haul(NamedTuple):
    """A tour as it is driven."""

    tour: Tour
    route: Route
    changes: tuple[Change, ...] = ()  # but for the order's load
    cost: float = 0.0  # added
    moved: tuple[Lot, ...] = ()  # those that it unloads at another time than planned, with that
    held_up: tuple[Route, ...] = ()  # the vehicles that must wait for one of those

    @property
    def unloaded(self) -> float:
        return self.route.visits[self.tour.position].departure

    @property
    def trip(self) -> int:
        return self.route.visits[self.tour.position].trip


class _Trip(NamedTuple):
    tour: Tour  # as planned; its position is that of the loading
    route: Route
    visits: Sequence[Visit]

    @property
    def room(self) -> float:
        return self.tour.kind.capacity - self.tour.load

    @property
    def departure(self) -> float:
        return self.visits[0].departure

    @property
    def is_settled(self) -> bool:
        """It is the present trip of a truck under way."""
        return self.tour.kind.under_way is not None and not self.tour.position

    def takes_from(self, carrier: Fleet | None) -> bool:
        """Whether it can have goods that are on that truck, or else at the depot."""
        if carrier is None:
            return not self.is_settled
        return self.tour.kind is carrier and not self.tour.position


class Hauls:
    def __init__(self, trials: Trials, trucks: Sequence[Route], lots: Lots) -> None:
        self.trials, self.instance, self.lots = trials, trials.instance, lots
        self._in_use = Counter(truck.kind.name for truck in trucks)
        self._trips = [list(_trips_of(truck)) for truck in trucks if len(truck.visits) > 1]
        # Trucks with a trip to spare come first, and of those the one that is back first.
        self._trips.sort(
            key=lambda each: (len(each) >= each[0].tour.kind.max_trips, each[0].route.end)
        )
        self._unloadings: dict[str, list[tuple[_Trip, int]]] = defaultdict(list)
        for trip in (trip for trips in self._trips for trip in trips):
            for position, visit in enumerate(trip.visits, trip.tour.position):
                if isinstance(visit.site, Satellite):
                    self._unloadings[visit.site.id].append((trip, position))
        self._to = cache(self._hauls_to)

    def of(self, order: Customer, hub: Satellite, is_thorough: bool) -> list[Haul]:
        instance, holder = self.instance, self.instance.holder_of(order)
        available = 0.0 if is_on_the_road(instance, order) else order.available_from
        carrier = holder if isinstance(holder, Fleet) else None
        hauls = self._to(hub, available, carrier, is_thorough)
        return [h for h in hauls if may_bring(instance, order, h.tour.kind, h.trip, hub)]

    def room(self, hub: str) -> float:
        """For one order, without a further stop of a truck."""
        return max((trip.room for trip, _ in self._stops_at(hub, None)), default=0.0)

    def driven(self, tour: Tour) -> Haul | None:
        """None if it has no road, or makes some vehicle wait longer than that can."""
        if (trial := self.trials.of_shuttle(tour.kind, tour.stops)) is None:
            return None
        moved = tuple(
            lot._replace(unloaded=visit.departure)
            for visit in trial.route.calls
            for lot in self.lots.unloaded_at(visit)
            if lot.unloaded != visit.departure
        )
        if any(exceeds(lot.unloaded, self.lots.last_departure(lot)) for lot in moved):
            return None
        if tour.planned is None:
            hired = one_more("truck", tour.kind, self._in_use[tour.kind.name])
            return Haul(tour, trial.route, (*hired, *trial.changes), trial.cost)
        cost = trial.cost - route_cost(self.instance, tour.planned)
        waiting = dict.fromkeys(lot.vehicle for lot in moved if lot.unloaded > lot.loaded)
        held_up = tuple(self.lots.vehicles[name] for name in waiting)
        return Haul(tour, trial.route, trial.changes, cost, moved, held_up)

    def _stops_at(self, hub: str, carrier: Fleet | None) -> list[tuple[_Trip, int]]:
        return [(trip, n) for trip, n in self._unloadings[hub] if trip.takes_from(carrier)]

    def _hauls_to(
        self, hub: Satellite, available: float, carrier: Fleet | None, is_thorough: bool
    ) -> list[Haul]:
        """For an order that is available from that time, on that truck or else at the depot.

        Each tour tried takes work.
        """
        as_planned = [
            Haul(trip.tour._replace(position=position), trip.route)
            for trip, position in self._stops_at(hub.id, carrier)
            if not exceeds(available, trip.departure)
        ]
        tours: list[Tour] = []
        if is_thorough:
            tours += self._at_other_times(hub, available, carrier)
            tours += self._with_a_further_stop(hub, available, carrier)
        if carrier is None:
            tours += self._with_a_further_trip(hub, available, is_thorough)
        tours += self._of_a_further_truck(hub, available, carrier)
        return [*as_planned, *filter(None, map(self.driven, tours))]

    def _at_other_times(
        self, hub: Satellite, available: float, carrier: Fleet | None
    ) -> Iterator[Tour]:
        """The first unloading as soon as it can be, and the last trips that leave too early."""
        unloadings = sorted(self._stops_at(hub.id, carrier), key=lambda each: each[0].departure)
        too_early = sum(exceeds(available, trip.departure) for trip, _ in unloadings)
        for trip, position in unloadings[max(0, too_early - TRUCKS_TRIED) : too_early + 1]:
            tour = _leaving_from(trip, available).retimed(position, earliest=0.0, aim=0.0)
            yield tour._replace(position=position)

    def _with_a_further_stop(
        self, hub: Satellite, available: float, carrier: Fleet | None
    ) -> Iterator[Tour]:
        """Where storage is limited, that may be a second stop there."""
        trips = [
            trip
            for trips in self._trips
            for trip in trips
            if trip.takes_from(carrier) and not trip.is_settled
            if hub.has_limited_storage or all(visit.site is not hub for visit in trip.visits)
        ]
        self.trials.work += len(trips) // 4
        trips.sort(key=lambda trip: (exceeds(available, trip.departure), -trip.room))
        for trip in trips[:TRUCKS_TRIED]:
            tour = _leaving_from(trip, available)
            for n in range(tour.position + 1, tour.position + len(trip.visits) + 1):
                stops = (*tour.stops[:n], TimedStop(hub.id, aim=0.0), *tour.stops[n:])
                yield tour._replace(stops=stops, position=n)

    def _with_a_further_trip(
        self, hub: Satellite, available: float, is_thorough: bool
    ) -> Iterator[Tour]:
        """As a truck's last and, if thorough, as its first or once the order is available."""

        for trips in self._trips[: TRUCKS_TRIED if is_thorough else 1]:
            kind, stops, _, planned, *_ = trips[0].tour
            end = len(stops) - 1
            later = (t.tour.position for t in trips[1:] if not exceeds(available, t.departure))
            depot = kind.bases[0] if kind.under_way else stops[0].id
            added = TimedStop(depot, earliest=available), TimedStop(hub.id, aim=0.0)
            first = end if is_one_of_a_kind(self.instance, kind) else 0  # it is loaded already
            for n in sorted({first, next(later, end), end}) if is_thorough else [end]:
                yield Tour(kind, (*stops[:n], *added, *stops[n:]), n + 1, planned)

    def _of_a_further_truck(
        self, hub: Satellite, available: float, carrier: Fleet | None
    ) -> Iterator[Tour]:
        for kind in self.instance.truck_kinds if carrier is None else [carrier]:
            if is_one_of_a_kind(self.instance, kind) and self._in_use[kind.name]:
                continue
            roadside = [TimedStop(kind.start_at)] if kind.under_way else []
            for depot in depots_near(self.instance, kind, hub):
                start, end = TimedStop(depot.id, earliest=available), TimedStop(depot.id)
                stops = (*roadside, start, TimedStop(hub.id, aim=0.0), end)
                yield Tour(kind, stops, len(stops) - 2, None)


def _trips_of(truck: Route) -> Iterator[_Trip]:
    stops = [_as_planned(visit) for visit in truck.visits]
    loadings = [n for n, visit in enumerate(truck.visits) if visit.begins_trip]
    trips = [(n, truck.visits[n:end]) for n, end in pairwise([*loadings, len(stops) - 1])]
    for loading, visits in trips[truck.kind.is_on_duty :]:
        available = (order.available_from for order in _unloaded_on(visits))
        stops[loading] = stops[loading]._replace(earliest=max(available, default=0.0))
    for loading, visits in trips:
        load, bulk = visits[0].load, tuple(bulk_of(_unloaded_on(visits)).items())
        yield _Trip(Tour(truck.kind, tuple(stops), loading, truck, load, bulk), truck, visits)


def _unloaded_on(visits: Iterable[Visit]) -> Iterator[Customer]:
    return (order for visit in visits for order in visit.unloads)


def _as_planned(visit: Visit) -> TimedStop:
    """Goods come no later if that can be helped, and no earlier where storage is limited."""
    is_limited = isinstance(visit.site, Satellite) and visit.site.has_limited_storage
    earliest = visit.departure if is_limited and visit.unloads else 0.0
    return TimedStop(
        visit.site.id, visit.unloads, earliest, visit.departure if visit.unloads else inf
    )


def _leaving_from(trip: _Trip, time: float) -> Tour:
    tour = trip.tour
    return tour.retimed(tour.position, max(time, tour.stops[tour.position].earliest), aim=inf)
