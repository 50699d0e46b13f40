"""Which truck brings each order to its hub, and which vehicle and trip takes it on.

Under supply by trip the plan says so. Otherwise it fixes only where and when its trucks stop. Its
quantities are then one of many ways to bring each hub its goods at that cost, so they give way
where that keeps an order whole or a trip's load together.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from math import inf
from typing import NamedTuple

from e2e_solve.cli.reports.stops import work_end
from e2e_solve.solver.checker import Route, Visit
from e2e_solve.solver.checker.goods_rules import needs_truck
from e2e_solve.solver.checker.roadsides import loaded_for
from e2e_solve.solver.checker.routes import Schedule, carried_on, is_on_board
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.checker.usage import Bulk, bulk_of, bulk_on_trucks, summed, truck_shares
from e2e_solve.solver.model import Customer, Depot, Instance, Satellite, Site
from e2e_solve.solver.model.units import counted, rounded
from e2e_solve.solver.scheduling.packing import Shares, pack


class Unloading(NamedTuple):
    """A stop of a truck."""

    truck: Route
    stop: int

    @property
    def trip(self) -> int:
        return self.truck.visits[self.stop].trip

    @property
    def time(self) -> float:
        """When the goods are off the truck."""
        return unloaded_by(self.truck.visits[self.stop])

    @property
    def truck_leaves(self) -> float:
        """When its trip leaves the depot."""
        return next(visit for visit in self.truck.visits if visit.trip == self.trip).departure

    @property
    def name(self) -> str:
        return trip_name(self.truck, self.trip)


class Consignment(NamedTuple):
    """An order, or the share of it that one truck brings."""

    order: Customer
    loading: Visit  # where its vehicle takes it on
    vehicle: Route
    stop: int  # of the vehicle
    unloading: Unloading | None = None
    share: float = 1.0

    @property
    def hub(self) -> Site:
        """Or the depot, if its vehicle loads there."""
        return self.loading.site

    @property
    def trip(self) -> int:
        return self.loading.trip

    @property
    def leaves(self) -> float:
        """When its trip leaves the hub."""
        return self.loading.departure

    @property
    def truck(self) -> str | None:
        return self.unloading.truck.name if self.unloading else None

    @property
    def is_on_truck(self) -> bool:
        """Whether its truck has it on board from the start."""
        return self.unloading is not None and is_on_board(self.unloading.truck.kind, self.order)

    @property
    def quantity(self) -> float:
        return self.share * self.order.demand

    @property
    def bulk(self) -> Bulk:
        return {name: self.share * amount for name, amount in self.order.other_demands}


class Loading:
    """Where the orders cannot be put on the trucks, those keep the plan's quantities.

    An order that is on board its vehicle from the start is no consignment.
    """

    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        self.consignments = list(_deliveries(schedule.vehicles))
        self.trucks, self.planned_trucks = list(schedule.trucks), schedule.trucks
        self._instance, self._direct = instance, _direct_depots(instance)
        self.bulk_on_trucks: dict[str, Bulk] = {}  # stays empty where the plan lists the orders
        if instance.supplies_by_trip:
            self.consignments = _as_listed(self.consignments, schedule.trucks)
        elif _is_balanced(schedule, self._direct) and (
            packed := _packed(self.consignments, instance, schedule)
        ):
            self.consignments = packed
            self.trucks = [self._loaded(truck) for truck in self.trucks]
            self.bulk_on_trucks = {each.name: bulk_in(self.on_truck(each)) for each in self.trucks}
        else:
            self.bulk_on_trucks = bulk_on_trucks(schedule)

    def unloaded(self, truck: Route, stop: int) -> list[Consignment]:
        return self._by_unloading.get((truck.name, stop), [])

    @cached_property
    def _by_unloading(self) -> dict[tuple[str, int], list[Consignment]]:
        cargo, consignments = defaultdict(list), self.consignments
        if self._instance.supplies_by_trip:  # what leaves the hub first is listed first
            consignments = sorted(consignments, key=lambda each: each.leaves)
        for each in consignments:
            if each.unloading:
                cargo[each.unloading.truck.name, each.unloading.stop].append(each)
        return dict(cargo)

    def on_truck(self, truck: Route) -> list[Consignment]:
        """Over all its trips, in the order of unloading."""
        return [each for stop in range(len(truck.visits)) for each in self.unloaded(truck, stop)]

    def on_trip(self, vehicle: Route, trip: int) -> list[Consignment]:
        return self._by_trip.get((vehicle.name, trip), [])

    @cached_property
    def _by_trip(self) -> dict[tuple[str, int], list[Consignment]]:
        return {(load[0].vehicle.name, load[0].trip): load for load in by_trip(self.consignments)}

    def supply_of(self, vehicle: Route, trip: int) -> list[Unloading]:
        """Those that bring a trip's goods, the earliest first."""
        brought = (each.unloading for each in self.on_trip(vehicle, trip) if each.unloading)
        distinct = {(unloading.truck.name, unloading.stop): unloading for unloading in brought}
        return sorted(distinct.values(), key=lambda unloading: unloading.time)

    def bulk_loaded(self, route: Route, trip: int) -> Bulk:
        return self.bulk_on_trucks.get(route.name) or bulk_of(
            loaded_for(route, route.trips[trip - 1])
        )

    def bulk_carried(self, route: Route, trip: int) -> Bulk:
        """As a trip leaves, with what has been on board from the start."""
        visits = route.trips[trip - 1]
        orders = [*carried_on(visits), *visits[0].carried_over]
        return self.bulk_on_trucks.get(route.name) or bulk_of(orders)

    def bulk_unloaded(self, truck: Route, stop: int) -> Bulk:
        return bulk_of(truck.visits[stop].unloads) or bulk_in(self.unloaded(truck, stop))

    @cached_property
    def without_truck(self) -> set[str]:
        """Under supply by trip, the ids of the orders that need a truck and have none."""
        return {
            each.order.id
            for each in (self.consignments if self._instance.supplies_by_trip else ())
            if isinstance(each.hub, Satellite)
            and needs_truck(self._instance, each.order)
            and not each.unloading
        }

    def splits(self) -> dict[str, list[Consignment]]:
        """The parts of each order that travels on several trucks."""
        parts = defaultdict(list)
        for consignment in self.consignments:
            if consignment.share < 1:
                parts[consignment.order.id].append(consignment)
        return dict(parts)

    def account(self) -> str:
        """Whether orders are whole, and whether the quantities are the plan's."""
        if missing := len(self.without_truck):
            return f"{counted(missing, 'order')} that no truck brings to the hub."
        if self._instance.supplies_by_trip or not self._instance.satellites:
            return ""
        if all(consignment.hub.id in self._direct for consignment in self.consignments):
            return ""
        if not any(consignment.truck for consignment in self.consignments):
            return "No way was found to put these orders on the plan's trucks."
        splits = len(self.splits())
        wholeness = (
            f"{counted(splits, 'order')} split between trucks, in bold below."
            if splits
            else "Every order is whole on one truck."
        )
        why = (
            " To keep orders whole and each trip's load together, the trucks' quantities differ"
            " from those in the plan file, at the same cost."
        )
        return wholeness + why * any(map(self.planned_quantities, self.trucks))

    def planned_quantities(self, truck: Route) -> dict[int, float]:
        """By stop, those of the plan file that differ from ours."""
        planned = next((each for each in self.planned_trucks if each.name == truck.name), truck)
        return {
            stop: visit.quantity
            for stop, visit in enumerate(planned.visits)
            if abs(rounded(visit.quantity - truck.visits[stop].quantity, 4)) > 0
        }

    def _loaded(self, truck: Route) -> Route:
        stops = range(len(truck.visits))
        quantities = [sum(each.quantity for each in self.unloaded(truck, stop)) for stop in stops]
        visits = (
            visit._replace(quantity=quantities[stop], load=sum(quantities[stop + 1 :]))
            for stop, visit in enumerate(truck.visits)
        )
        return replace(truck, visits=tuple(visits))


def unloaded_by(visit: Visit) -> float:
    """Orders that the plan lists count from the departure, also if a break follows the work."""
    return visit.departure if visit.unloads else work_end(visit)


def trip_name(route: Route, trip: int) -> str:
    is_one_of_many = trip > 1 or any(visit.is_reload for visit in route.visits)
    return f"{route.name}, trip {trip}" if is_one_of_many else route.name


def waits_for(loading: Visit, unloading: Unloading) -> bool:
    """Whether a vehicle is at the hub before these goods are."""
    return exceeds(unloading.time, loading.arrival)


def by_trip(consignments: Sequence[Consignment]) -> list[list[Consignment]]:
    """Grouped by the trip that delivers them."""
    groups = defaultdict(list)
    for consignment in consignments:
        groups[consignment.vehicle.name, consignment.trip].append(consignment)
    return list(groups.values())


def bulk_in(consignments: Sequence[Consignment]) -> Bulk:
    return summed(pair for each in consignments for pair in each.bulk.items())


def _deliveries(vehicles: Sequence[Route]) -> Iterator[Consignment]:
    for route in vehicles:
        loadings = {visit.trip: visit for visit in route.visits if visit.begins_trip}
        for stop, visit in enumerate(route.calls, start=1):
            order = visit.site
            if (
                isinstance(order, Customer)
                and brings_goods(order)
                and not is_on_board(route.kind, order)
            ):
                yield Consignment(order, loadings[visit.trip], route, stop)


def brings_goods(order: Customer) -> bool:
    """An order without any amount may still be a letter, unless it is a pickup."""
    return bool(order.demand or any(dict(order.other_demands).values()) or not order.pickup)


def _direct_depots(instance: Instance) -> set[str]:
    """Those where vehicles may load although there are hubs."""
    bases = instance.bases if instance.satellites else ()
    return {base.id for base in bases if isinstance(base, Depot)}


def _as_listed(deliveries: Sequence[Consignment], trucks: Sequence[Route]) -> list[Consignment]:
    """An order that a broken plan unloads at another hub has no truck."""
    unloadings = {
        (visit.site.id, order.id): Unloading(truck, stop)
        for truck in trucks
        for stop, visit in enumerate(truck.calls, start=1)
        for order in visit.unloads
    }
    return [
        each._replace(unloading=unloadings.get((each.hub.id, each.order.id))) for each in deliveries
    ]


def _is_balanced(schedule: Schedule, direct: set[str]) -> bool:
    goods_in = schedule.goods_in()
    sent = {hub: goods for hub, goods in schedule.goods_out().items() if hub not in direct}
    return all(
        visit.quantity >= 0 and isinstance(visit.site, Satellite)
        for truck in schedule.trucks
        for visit in truck.calls
    ) and not any(
        exceeds(abs(goods_in.get(hub, 0.0) - sent.get(hub, 0.0)), 1e-12 * sent.get(hub, 0.0))
        for hub in {*goods_in, *sent}
    )


def _packed(
    deliveries: Sequence[Consignment], instance: Instance, schedule: Schedule
) -> list[Consignment] | None:
    def size(main: float, others: Sequence[tuple[str, float]], unnamed: float) -> tuple[float, ...]:
        return (main, *(dict(others).get(name, unnamed) for name in instance.other_dimensions))

    trucks, planned = schedule.trucks, _suppliers(schedule)
    supplied = [each for each in deliveries if each.hub.id in planned]
    packed = pack(
        [(each.hub.id, size(each.order.demand, each.order.other_demands, 0)) for each in supplied],
        planned,
        [size(truck.kind.capacity, truck.kind.other_capacities, inf) for truck in trucks],
        trips=[(each.vehicle.name, each.trip) for each in supplied],
    )
    if not packed:
        return None
    return [
        delivery._replace(unloading=_first_call(trucks[truck], delivery.hub), share=share)
        for delivery, shares in zip(supplied, packed, strict=True)
        for truck, share in shares.items()
    ] + [each for each in deliveries if each.hub.id not in planned]


def _first_call(truck: Route, hub: Site) -> Unloading:
    """A truck that calls twice at a hub leaves everything the first time."""
    stops = (stop for stop, visit in enumerate(truck.calls, start=1) if visit.site is hub)
    return Unloading(truck, next(stops))


def _suppliers(schedule: Schedule) -> dict[str, Shares]:
    """The trucks that unload at each hub before its vehicles leave, with the plan's shares."""
    position = {truck.name: position for position, truck in enumerate(schedule.trucks)}
    first_leaves = {
        hub: min(route.visits[0].departure for route in routes)
        for hub, routes in schedule.routes_from().items()
    }
    shares: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for truck, visit, share in truck_shares(schedule):
        if visit.supplies or unloaded_by(visit) <= first_leaves.get(visit.site.id, inf):
            shares[visit.site.id][position[truck.name]] += share
    return dict(shares)
