"""Under supply by trip: the goods that pass from one stop of a truck to one delivery trip.

A trial moves whole lots in time, so its work does not grow with the orders in each.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from math import inf
from typing import NamedTuple

from e2e_solve.solver.checker.dimensions import delivered_dimensions
from e2e_solve.solver.checker.remedies import Change, rounded_up
from e2e_solve.solver.checker.routes import Route, Schedule, Visit, orders_of
from e2e_solve.solver.checker.stock import Stay, is_stock_at_start, judged_peak
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.checker.trials import Trials, latest_times, loaded_at, stops_of
from e2e_solve.solver.checker.usage import bulk_of
from e2e_solve.solver.model import Customer, Instance, Satellite

LOTS_PER_WORK = 4  # adding up this many takes as long as driving one stop


class Lot(NamedTuple):
    goods: Customer  # its orders as one, under the id of the first
    hub: Satellite
    unloaded: float
    leaves: float
    vehicle: str  # the name of the route
    trip: int
    loaded: float = inf  # it is needed by then, which is before it leaves if a break follows

    @property
    def id(self) -> str:
        return self.goods.id


class Lots:
    def __init__(self, trials: Trials, schedule: Schedule, locked: Collection[str]) -> None:
        """`locked` holds the names of the routes whose loadings keep their times."""
        self.trials, self.instance, self._locked = trials, trials.instance, locked
        self.vehicles = {route.name: route for route in schedule.vehicles}
        self._at_stop: dict[str, list[Lot]] = defaultdict(list)  # by the first order unloaded
        self._at_hub: dict[str, list[Lot]] = defaultdict(list)
        self.of_vehicle: dict[str, list[Lot]] = defaultdict(list)
        for stop, lot in _lots_in(schedule):
            self._at_stop[stop.unloads[0].id].append(lot)
            self._at_hub[lot.hub.id].append(lot)
            self.of_vehicle[lot.vehicle].append(lot)
        for lot in _stock_in(self.instance, schedule):
            self._at_hub[lot.hub.id].append(lot)
            if lot.vehicle:
                self.of_vehicle[lot.vehicle].append(lot)
        self._last_departures = cache(self._latest_by_trip)

    def unloaded_at(self, stop: Visit) -> Sequence[Lot]:
        return self._at_stop[stop.unloads[0].id] if stop.unloads else ()

    def last_departure(self, lot: Lot) -> float:
        if lot.vehicle in self._locked:
            return lot.loaded
        return max(lot.loaded, self._last_departures(lot.vehicle)[lot.trip])

    def overflows(
        self, routes: Sequence[Route], unloaded: Mapping[str, float], added: Lot | None
    ) -> Iterator[Change]:
        """With these routes and times of unloading instead of the plan's, and one more lot."""
        trips = [trip for route in routes for trip in route.trips]
        leaves = {visit.site.id: trip[0].departure for trip in trips for visit in trip[1:]}
        for hub in {trip[0].site.id: trip[0].site for trip in trips}.values():
            if not (isinstance(hub, Satellite) and hub.has_limited_storage):
                continue
            lots = [*self._at_hub[hub.id], *([added] if added and added.hub is hub else ())]
            stays = [
                Stay(lot.goods, unloaded.get(lot.id, lot.unloaded), leaves.get(lot.id, lot.leaves))
                for lot in lots
            ]
            stays = [stay for stay in stays if exceeds(stay.leaves, stay.unloaded)]
            self.trials.work += 1 + len(lots) // LOTS_PER_WORK
            for dimension in delivered_dimensions(self.instance):
                limit = dimension.storage(hub)
                peak = judged_peak(self.instance, stays, dimension).amount if limit < inf else 0.0
                if exceeds(peak, limit):
                    yield Change("site", hub.id, "storage", limit, rounded_up(peak), dimension.name)

    def _latest_by_trip(self, vehicle: str) -> dict[int, float]:
        route = self.vehicles[vehicle]
        calls = self.trials.calls(route.kind, stops_of(route))
        _, leave_by = latest_times(calls)
        return {
            v.trip: time for v, time in zip(route.visits, leave_by, strict=True) if v.begins_trip
        }


def _lots_in(schedule: Schedule) -> Iterator[tuple[Visit, Lot]]:
    """Each with the stop of the truck that brings it."""
    taken = _loadings(schedule)
    for stop in (visit for truck in schedule.trucks for visit in truck.calls):
        if not isinstance(stop.site, Satellite):
            continue
        by_trip = defaultdict(list)
        for order in stop.unloads:
            if order.id in taken:
                by_trip[taken[order.id]].append(order)
        for (vehicle, trip, leaves, loaded), orders in by_trip.items():
            yield (
                stop,
                Lot(_as_one(orders), stop.site, stop.departure, leaves, vehicle, trip, loaded),
            )


def _stock_in(instance: Instance, schedule: Schedule) -> Iterator[Lot]:
    """Where storage is limited. An order that is left out is a lot that never leaves."""
    taken = _loadings(schedule) if instance.has_begun else {}
    for hub in (hub for hub in instance.satellites if hub.has_limited_storage):
        alike = defaultdict(list)
        for order in instance.goods_with.get(hub.id, ()):
            since = 0.0 if is_stock_at_start(instance, order) else order.available_from
            if order.id in taken:
                alike[since, taken[order.id]].append(order)
            else:
                yield Lot(order, hub, since, inf, "", 0)
        for (since, (vehicle, trip, leaves, loaded)), orders in alike.items():
            goods = replace(_as_one(orders), goods_at=hub.id, available_from=since)
            yield Lot(goods, hub, since, leaves, vehicle, trip, loaded)


def _loadings(schedule: Schedule) -> dict[str, tuple[str, int, float, float]]:
    """By order: its vehicle and trip, when that leaves, and when it has loaded."""
    return {
        order.id: (route.name, trip[0].trip, trip[0].departure, loaded_at(trip[0]))
        for route in schedule.vehicles
        for trip in route.trips
        for order in orders_of(trip)
    }


def _as_one(orders: Sequence[Customer]) -> Customer:
    demand, bulk = sum(order.demand for order in orders), tuple(bulk_of(orders).items())
    return Customer(orders[0].id, 0, 0, demand=demand, other_demands=bulk)
