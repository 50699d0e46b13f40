"""Proofs that the fleets or the satellites are too small for all orders together."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from e2e_solve.solver.checker.delays import may_be_late
from e2e_solve.solver.checker.dimensions import DEMAND, PICKUP, Dimension, delivered_dimensions
from e2e_solve.solver.checker.goods_rules import is_on_the_road, may_go_straight, needs_truck
from e2e_solve.solver.checker.tolerance import PROOF_MARGIN
from e2e_solve.solver.model import Customer, Depot, Fleet, Instance, Roadside, Satellite
from e2e_solve.solver.model.units import counted, number


class _Total(NamedTuple):
    amount: float
    orders: int  # each may add a rounding error
    text: str


def short_totals(instance: Instance, orders: Sequence[Customer]) -> Iterator[str]:
    delivered = delivered_dimensions(instance)
    yield from _overfull(instance, orders)
    to_load = [order for order in orders if not may_be_late(instance, order)]
    to_haul = [o for o in to_load if needs_truck(instance, o) and not is_on_the_road(instance, o)]
    by_truck = _ThroughHubs(
        instance, to_haul if instance.has_begun else orders, "for trucks to load"
    )
    for dimension in delivered if instance.satellites else ():
        trucks = instance.truck_kinds
        yield from _small_fleet(trucks, "trucks", dimension, by_truck.total(dimension))
        if instance.supplies_by_trip:
            yield from _bulky_orders(trucks, "truck", dimension, by_truck.orders)
    needing = defaultdict(list)
    for order in orders:
        for skill in set(order.needs):
            needing[skill].append(order)
    for dimension in (*delivered, PICKUP):
        yield from _small_fleet(
            instance.vehicle_kinds, "vehicles", dimension, _sum(dimension, orders)
        )
        yield from _bulky_orders(instance.vehicle_kinds, "vehicle", dimension, orders)
    yield from _too_many_orders(instance.vehicle_kinds, "vehicles", len(orders))
    for skill in sorted(needing):
        skilled = [kind for kind in instance.vehicle_kinds if skill in kind.skills]
        noun = f"vehicles with the skill {skill}"
        if len(skilled) < len(instance.vehicle_kinds):
            for dimension in (*delivered, PICKUP):
                yield from _small_fleet(skilled, noun, dimension, _sum(dimension, needing[skill]))
            yield from _too_many_orders(skilled, noun, len(needing[skill]))
    through_hubs = _ThroughHubs(instance, to_load, "for vehicles to load")
    yield from _small_satellites(instance, through_hubs.total(DEMAND))


def _overfull(instance: Instance, orders: Sequence[Customer]) -> Iterator[str]:
    """Whatever is on board a vehicle takes room, also if it need not be delivered."""
    required = {order.id for order in orders}
    for kind in instance.kinds:
        held = instance.goods_with.get(kind.name, [])
        owed = [order for order in held if order.id in required]
        is_truck = kind in instance.truck_kinds
        if (is_truck and kind.under_way) or not (owed or kind.is_on_duty):
            continue
        for dimension in delivered_dimensions(instance):
            amount = sum(map(dimension.amount, owed if is_truck else held))
            if kind.is_on_duty and kind.under_way and dimension == DEMAND:
                amount += kind.under_way.returns
            if amount > (capacity := dimension.capacity(kind)) + PROOF_MARGIN:
                load = f"{number(amount)} {dimension.name}".rstrip()
                yield f"{kind.name} has {load} on board, above its capacity of {number(capacity)}"
        if kind.max_orders is not None and len(owed) > kind.max_orders:
            on_board = counted(len(owed), "order")
            yield f"{kind.name} has {on_board} on board, but may serve {kind.max_orders}"


def fleet_capacity(kinds: Sequence[Fleet], dimension: Dimension) -> float:
    """Over all trips of the day."""
    return sum(_trips(kind) * room for kind in kinds if (room := dimension.capacity(kind)))


def _trips(kind: Fleet) -> float:
    return inf if kind.count is None else kind.count * kind.max_trips


def _sum(dimension: Dimension, orders: Sequence[Customer]) -> _Total:
    amount = sum(map(dimension.amount, orders))
    return _Total(amount, len(orders), f"the total {dimension} is {number(amount)}")


class _ThroughHubs:
    """The goods that cannot go direct from a depot."""

    def __init__(self, instance: Instance, orders: Sequence[Customer], which: str) -> None:
        self._which = which * instance.has_begun
        self._all, self._dimensions = orders, delivered_dimensions(instance)
        self._direct = [
            kind
            for kind in (instance.vehicle_kinds if instance.satellites else ())
            if any(
                isinstance(base, Depot) and not isinstance(base, Roadside)
                for base in instance.bases_of(kind)
            )
        ]
        self.orders = [o for o in orders if not any(self._takes(k, o) for k in self._direct)]

    def total(self, dimension: Dimension) -> _Total:
        total = _sum(dimension, self._all)
        if self._which:
            text = f"the {dimension} that is left {self._which} is {number(total.amount)}"
            total = total._replace(text=text)
        if not self._direct:
            return total
        beyond_fleet = total.amount - fleet_capacity(self._direct, dimension)
        amount = max(beyond_fleet, _sum(dimension, self.orders).amount)
        text = f"{total.text}, of which at least {number(amount)} cannot go direct"
        return _Total(amount, total.orders, text)

    def _takes(self, kind: Fleet, order: Customer) -> bool:
        return set(order.needs) <= set(kind.skills) and all(
            d.amount(order) <= d.capacity(kind) + PROOF_MARGIN for d in self._dimensions
        )


def _small_fleet(
    kinds: Sequence[Fleet], noun: str, dimension: Dimension, total: _Total
) -> Iterator[str]:
    if any(kind.count is None for kind in kinds):
        return
    carried = fleet_capacity(kinds, dimension)
    if total.amount > carried + PROOF_MARGIN * (total.orders + 10):
        fleet = str(sum(kind.count or 0 for kind in kinds))
        if len(kinds) == 1:
            fleet += f" of capacity {number(dimension.capacity(kinds[0]))}"
        in_all_trips = " in all their trips" * any(kind.max_trips > 1 for kind in kinds)
        yield f"too few {noun}: {fleet} can carry {number(carried)}{in_all_trips}, but {total.text}"


def _too_many_orders(kinds: Sequence[Fleet], noun: str, orders: int) -> Iterator[str]:
    if not kinds or any(kind.count is None or kind.max_orders is None for kind in kinds):
        return
    most = sum((kind.count or 0) * (kind.max_orders or 0) for kind in kinds)
    if orders > most:
        fleet = sum(kind.count or 0 for kind in kinds)
        yield (
            f"too few {noun}: by max_orders, {fleet} can serve {counted(most, 'order')}, "
            f"but {orders} must be served"
        )


def _bulky_orders(
    kinds: Sequence[Fleet], noun: str, dimension: Dimension, orders: Sequence[Customer]
) -> Iterator[str]:
    largest, trips = max(map(dimension.capacity, kinds)), sum(map(_trips, kinds))
    bulky = sum(2 * dimension.amount(order) > largest + PROOF_MARGIN for order in orders)
    if bulky > trips:
        vehicles = sum(kind.count or 0 for kind in kinds)
        fleet = f"{vehicles}" + f", for {trips} trips in all" * (trips > vehicles)
        how = f" with their {dimension}" * (dimension != DEMAND)
        yield (
            f"too few {noun}s: the fleet has {fleet}, but {counted(bulky, 'order')} "
            f"each fill more than half a {noun}{how}"
        )


def _small_satellites(instance: Instance, total: _Total) -> Iterator[str]:
    room = [_room(instance, site) for site in instance.satellites]
    if room and total.amount > sum(room) + PROOF_MARGIN * (len(room) + total.orders):
        yield (
            f"the satellites are too small: their capacities and vehicle limits let "
            f"{number(sum(room))} through, but {total.text}"
        )


def _room(instance: Instance, site: Satellite) -> float:
    """The most that it can send out."""
    kinds = [kind for kind in instance.vehicle_kinds if kind.may_start_at(site.id)]
    roaming = (kind for kind in kinds if kind.reloads_anywhere or may_go_straight(instance, kind))
    if any(kind.max_trips > 1 for kind in roaming):
        return site.capacity  # its limit on vehicles counts only first trips
    if not kinds or site.max_vehicles == 0:
        return 0.0
    load = max(kind.capacity * kind.max_trips for kind in kinds)
    return min(site.capacity, (site.max_vehicles or inf) * load)
