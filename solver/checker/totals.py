"""Proofs that the fleets or the satellites are too small for all orders together."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf

from e2e_solve.solver.checker.dimensions import DEMAND, PICKUP, Dimension, delivered_dimensions
from e2e_solve.solver.checker.tolerance import PROOF_MARGIN
from e2e_solve.solver.model import Customer, Fleet, Instance, Satellite
from e2e_solve.solver.model.units import counted, number


def short_totals(instance: Instance, orders: Sequence[Customer]) -> Iterator[str]:
    delivered = delivered_dimensions(instance)
    for dimension in delivered if instance.satellites else ():
        yield from _small_fleet(instance.truck_kinds, "trucks", dimension, orders)
    needing = defaultdict(list)
    for order in orders:
        for skill in set(order.needs):
            needing[skill].append(order)
    for dimension in (*delivered, PICKUP):
        yield from _small_fleet(instance.vehicle_kinds, "vehicles", dimension, orders)
        yield from _bulky_orders(instance.vehicle_kinds, dimension, orders)
    for skill in sorted(needing):
        skilled = [kind for kind in instance.vehicle_kinds if skill in kind.skills]
        noun = f"vehicles with the skill {skill}"
        for dimension in (*delivered, PICKUP) if len(skilled) < len(instance.vehicle_kinds) else ():
            yield from _small_fleet(skilled, noun, dimension, needing[skill])
    yield from _small_satellites(instance, orders)


def fleet_capacity(kinds: Sequence[Fleet], dimension: Dimension) -> float:
    """Over all trips of the day."""
    return sum(_trips(kind) * room for kind in kinds if (room := dimension.capacity(kind)))


def _trips(kind: Fleet) -> float:
    return inf if kind.count is None else kind.count * kind.max_trips


def _small_fleet(
    kinds: Sequence[Fleet], noun: str, dimension: Dimension, orders: Sequence[Customer]
) -> Iterator[str]:
    if any(kind.count is None for kind in kinds):
        return
    carried, total = fleet_capacity(kinds, dimension), sum(map(dimension.amount, orders))
    if total > carried + PROOF_MARGIN * (len(orders) + 10):
        fleet = str(sum(kind.count or 0 for kind in kinds))
        if len(kinds) == 1:
            fleet += f" of capacity {number(dimension.capacity(kinds[0]))}"
        in_all_trips = " in all their trips" * any(kind.max_trips > 1 for kind in kinds)
        yield (
            f"too few {noun}: {fleet} can carry {number(carried)}{in_all_trips}, "
            f"but the total {dimension} is {number(total)}"
        )


def _bulky_orders(
    kinds: Sequence[Fleet], dimension: Dimension, orders: Sequence[Customer]
) -> Iterator[str]:
    largest, trips = max(map(dimension.capacity, kinds)), sum(map(_trips, kinds))
    bulky = sum(2 * dimension.amount(order) > largest + PROOF_MARGIN for order in orders)
    if bulky > trips:
        vehicles = sum(kind.count or 0 for kind in kinds)
        fleet = f"{vehicles}" + f", for {trips} trips in all" * (trips > vehicles)
        how = f" with their {dimension}" * (dimension != DEMAND)
        yield (
            f"too few vehicles: the fleet has {fleet}, but {counted(bulky, 'order')} "
            f"each fill more than half a vehicle{how}"
        )


def _small_satellites(instance: Instance, orders: Sequence[Customer]) -> Iterator[str]:
    room = [_room(site, instance.vehicle_kinds) for site in instance.satellites]
    total = sum(order.demand for order in orders)
    if room and total > sum(room) + PROOF_MARGIN * (len(room) + len(orders)):
        yield (
            f"the satellites are too small: their capacities and vehicle limits let "
            f"{number(sum(room))} through, but the total demand is {number(total)}"
        )


def _room(site: Satellite, kinds: Sequence[Fleet]) -> float:
    """The most that it can send out."""
    loads = [kind.capacity * kind.max_trips for kind in kinds if kind.may_start_at(site.id)]
    if not loads or site.max_vehicles == 0:
        return 0.0
    return min(site.capacity, (site.max_vehicles or inf) * max(loads))
