"""Where goods change hands in a plan: trucks' stops at hubs, and the trips that load there."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from itertools import zip_longest
from math import inf
from typing import NamedTuple

from e2e_solve.solver.checker.dimensions import Dimension
from e2e_solve.solver.checker.goods_rules import is_on_the_road, may_bring
from e2e_solve.solver.checker.routes import Route, Schedule, Visit
from e2e_solve.solver.checker.schedule import Itinerary
from e2e_solve.solver.checker.stock import is_stock_at_start
from e2e_solve.solver.checker.usage import bulk_of
from e2e_solve.solver.model import Customer, Fleet, Instance, Satellite
from e2e_solve.solver.model.plan import Choices, Plan, TruckStop
from e2e_solve.solver.scheduling.timetable import RouteEvents

Placement = Mapping[str, int]  # by the id of an order, the position of its stop in `Transfers`


class HubStop(NamedTuple):
    """Of a truck, whether or not it unloads there."""

    hub: Satellite
    kind: Fleet
    route: int  # the truck's position in the plan
    position: int  # in its route
    loading: int  # the position at which its trip began

    def capacity(self, dimension: Dimension) -> float:
        """What a truck has on the road is a fact."""
        return inf if self.kind.under_way and not self.loading else dimension.capacity(self.kind)


class Trip(NamedTuple):
    """Of a delivery vehicle."""

    hub: Satellite
    route: int
    position: int  # of its loading
    number: int  # from 1
    orders: list[Customer]  # those that come by truck


class Stored(NamedTuple):
    """An order that is in a hub without a truck."""

    order: Customer
    since: float  # minus infinity if it is there at the start
    trip: int | None  # the position in `Transfers` of the one that takes it, if any does


class Times(NamedTuple):
    loaded: Sequence[float]  # for each stop, when its truck's loading ends
    unloaded: Sequence[float]  # for each stop, its departure
    leaves: Sequence[float]  # for each trip


class Events(NamedTuple):
    """The same times, as a timetable names them."""

    loaded: Sequence[int]
    unloaded: Sequence[int]
    leaves: Sequence[int]
    needs_goods: Sequence[int]  # for each trip, the end of its loading: a break may follow it


def loading_end(visit: Visit) -> float:
    """The goods must be there by then. It is the departure, unless a break comes between."""
    return visit.departure if visit.break_start is None else visit.start + visit.work


class Transfers:
    def __init__(
        self, instance: Instance, trucks: Sequence[Itinerary], vehicles: Sequence[Itinerary]
    ) -> None:
        self.stops: list[HubStop] = []
        self.at_hub: dict[str, list[int]] = defaultdict(list)
        self.trips: list[Trip] = []  # from hubs where a truck stops, or where stock takes storage
        self.placement: dict[str, int] = {}  # as stated, less orders that go to the wrong hub
        self.barred: dict[str, frozenset[int]] = {}  # by order, the stops that cannot have it
        self._instance = instance
        listed: dict[tuple[str, str], int] = {}
        for route, truck in enumerate(trucks):
            loading = 0
            for position, call in enumerate(truck.calls[1:-1], start=1):
                if call.begins_trip:
                    loading = position
                elif isinstance(hub := call.site, Satellite):
                    listed |= {(hub.id, order.id): len(self.stops) for order in call.unloads}
                    self.at_hub[hub.id].append(len(self.stops))
                    self.stops.append(HubStop(hub, truck.kind, route, position, loading))
        hubs = (hub for hub in instance.satellites if hub.has_limited_storage)
        self.stock = {hub.id: list[Stored]() for hub in hubs if hub.id in instance.goods_with}
        taken: dict[str, int] = {}
        for route, vehicle in enumerate(vehicles):
            taken |= self._add_trips(route, vehicle, listed)
        for hub_id, stock in self.stock.items():
            for order in instance.goods_with[hub_id]:
                since = -inf if is_stock_at_start(instance, order) else order.available_from
                stock.append(Stored(order, since, taken.get(order.id)))
        # The hubs and times at which more stock comes. These are numbered on from the stops.
        self.arrivals = sorted(
            {(hub, s.since) for hub, stock in self.stock.items() for s in stock if s.since > -inf}
        )

    def _add_trips(
        self, route: int, vehicle: Itinerary, listed: Mapping[tuple[str, str], int]
    ) -> dict[str, int]:
        """Returns the trips that take orders from stock, by the ids of those."""
        trip, taken = None, {}
        for position, call in enumerate(vehicle.calls):
            site = call.site
            if call.begins_trip:
                trip = None
                if isinstance(site, Satellite) and (
                    site.id in self.at_hub or site.id in self.stock
                ):
                    self.trips.append(trip := Trip(site, route, position, call.trip, []))
            elif trip and isinstance(site, Customer):
                if site.goods_at == trip.hub.id:
                    taken[site.id] = len(self.trips) - 1
                else:
                    self._add_order(trip, site, listed.get((trip.hub.id, site.id)))
        return taken

    def _add_order(self, trip: Trip, order: Customer, stated: int | None) -> None:
        instance, stops, barred = self._instance, self.at_hub.get(trip.hub.id, ()), frozenset[int]()
        if instance.has_begun:
            barred = frozenset(stop for stop in stops if not self._may_bring(stop, order))
        if len(barred) == len(stops) or (stated is None and not order.has_goods):
            return
        if stated is not None and stated not in barred:
            self.placement[order.id] = stated
        self.barred[order.id] = barred
        is_loaded = is_on_the_road(instance, order)
        trip.orders.append(replace(order, available_from=0.0) if is_loaded else order)

    def _may_bring(self, stop: int, order: Customer) -> bool:
        hub, kind, _, _, loading = self.stops[stop]
        return may_bring(self._instance, order, kind, 2 if loading else 1, hub)

    def stops_for(self, trip: Trip, order: Customer) -> list[int]:
        """Those that may bring it."""
        return [stop for stop in self.at_hub[trip.hub.id] if stop not in self.barred[order.id]]

    def with_arrivals(self, unloaded: Sequence[float]) -> list[float]:
        """The times of the stops, and then those at which more stock comes."""
        return [*unloaded, *(time for _, time in self.arrivals)]

    def times_in(self, schedule: Schedule) -> Times:
        leaves = [schedule.vehicles[t.route].visits[t.position].departure for t in self.trips]
        return Times(*self.truck_times(schedule.trucks), leaves)

    def truck_times(self, trucks: Sequence[Route]) -> tuple[list[float], list[float]]:
        """The first two fields of `Times`."""
        return (
            [loading_end(trucks[stop.route].visits[stop.loading]) for stop in self.stops],
            [trucks[stop.route].visits[stop.position].departure for stop in self.stops],
        )

    def events(self, trucks: Sequence[RouteEvents], vehicles: Sequence[RouteEvents]) -> Events:
        return Events(
            [trucks[stop.route].done[stop.loading] for stop in self.stops],
            [trucks[stop.route].leaves[stop.position] for stop in self.stops],
            [vehicles[trip.route].leaves[trip.position] for trip in self.trips],
            [vehicles[trip.route].done[trip.position] for trip in self.trips],
        )

    def stops_of(self, trip: Trip) -> list[int]:
        """Those that bring its goods."""
        return sorted({self.placement[o.id] for o in trip.orders if o.id in self.placement})

    def placing(self, placement: Placement) -> "Transfers":
        other = copy(self)
        other.placement = dict(placement)
        return other

    def bundled(self) -> tuple["Transfers", dict[str, str]]:
        """With one order for those of each trip that have no stop; and by their ids, its id."""
        other, first_of = copy(self), {}
        other.trips = []
        for trip in self.trips:
            loose = [o for o in trip.orders if o.id not in self.placement]
            if len(loose) > 1 and len({order.goods_at for order in loose}) == 1:
                bundle = replace(
                    loose[0],
                    demand=sum(order.demand for order in loose),
                    other_demands=tuple(bulk_of(loose).items()),
                    available_from=max(order.available_from for order in loose),
                )
                placed = [order for order in trip.orders if order.id in self.placement]
                trip = trip._replace(orders=[*placed, bundle])
                first_of.update({order.id: bundle.id for order in loose})
            other.trips.append(trip)
        return other, first_of

    def with_orders(self, plan: Plan, placement: Placement) -> Plan:
        """The plan whose trucks unload these orders and no others, trip by trip."""
        cargo: dict[tuple[int, int], dict[str, float]] = defaultdict(dict)
        for order in (order for trip in self.trips for order in trip.orders):
            if order.id in placement:
                stop = self.stops[placement[order.id]]
                cargo[stop.route, stop.position][order.id] = order.demand
        tours, choices = [], []
        stated = zip_longest(plan.truck_routes, plan.truck_choices[: len(plan.truck_routes)])
        for route, (tour, chosen) in enumerate(stated):
            left = [cargo[route, position] for position in range(len(tour))]
            quantities = (sum(each.values(), 0.0) for each in left)
            tours.append(tuple(map(TruckStop, (stop.id for stop in tour), quantities)))
            orders = tuple(map(tuple, left)) if any(left) else ()
            choices.append((chosen or Choices())._replace(orders=orders))
        return replace(plan, truck_routes=tuple(tours), truck_choices=tuple(choices))
