"""Room on the trucks and in the hubs under supply by trip, and the best wave for some goods.

Goods are a row of amounts, one for each dimension. Their excess is what finds no room, summed over
the dimensions, and over the truck, the hub's capacity and its storage after each wave.
"""

from math import inf
from typing import NamedTuple

from e2e_solve.solver.compiled import Floats, inlined, kernel
from e2e_solve.solver.kernels.evaluation.docks import (
    Wave,
    Waves,
    base_of,
    dock_at,
    first_wave,
    last_wave,
    limits_storage,
    waves_until,
)
from e2e_solve.solver.kernels.problem.data import NONE, SLACK, ProblemData

# It stands for goods that need no truck, and for those that no wave can bring.
NO_WAVE = 0
# Goods come with their dock's first wave or with one of this many before it.
EARLIER_WAVES = 24
# A new trip that finds no room looks at this many later waves.
LATER_WAVES = 12


class Origin(NamedTuple):
    """Which waves can bring some goods."""

    loaded_from: float  # their truck leaves its depot no earlier
    source: int  # the kind of the truck that has them on board, a number for stock, or NONE
    base: int  # the only one where they can be loaded, or NONE


class Supply(NamedTuple):
    wave: int
    excess: float  # what the goods add; infinite if they need a wave, and none can bring them


@kernel
def origin_of(data: ProblemData, customer: int) -> Origin:
    order = data.orders[customer]
    return Origin(order.loaded_from, order.source, order.goods_base)


@kernel
def can_bring(wave: Wave, origin: Origin) -> bool:
    is_own = origin.source == NONE or origin.source == wave.source
    return is_own and wave.loaded_at + SLACK >= origin.loaded_from


@kernel
def best_wave(data: ProblemData, waves: Waves, dock: int, goods: Floats, origin: Origin) -> Supply:
    """Of those that add the least excess, the one whose truck has the most room left.

    That spreads the spare room over all trucks, so the next order finds some at any hub.
    """
    base, first = base_of(dock), first_wave(dock)
    overflow = _added(waves.capacity_room[base], goods[0])
    if not needs_wave(data, base, goods, origin):
        return Supply(NO_WAVE, 0.0)
    if _lies_elsewhere(base, origin):
        return Supply(NO_WAVE, inf)
    is_limited, stored = limits_storage(data, waves, base), 0.0
    for later in range(first + 1, _end_of_stay(data, waves, dock)):
        stored += _added_to(waves.storage_room[base, later], goods)
    best, least, most_room = NO_WAVE, inf, -inf
    for number in range(first, max(0, first - 1 - EARLIER_WAVES), -1):
        if is_limited and number < last_wave(dock):
            stored += _added_to(waves.storage_room[base, number], goods)
        if stored > least:
            break
        wave = waves.listed[base, number]
        if can_bring(wave, origin):
            excess = stored + _added_to(waves.truck_room[wave.tour], goods)
            # Where goods take storage until they leave, the latest wave is the best.
            room = -stored if is_limited else _least_room(waves.truck_room[wave.tour])
            if excess < least or (excess == least and room > most_room):
                best, least, most_room = number, excess, room
    return Supply(best, least + overflow)


@kernel
def take_room(
    data: ProblemData, waves: Waves, dock: int, wave: int, goods: Floats, sign: float
) -> float:
    """Take the room for these goods or, with a sign of -1, give it back.

    Returns the change in excess.
    """
    base = base_of(dock)
    change = _added(waves.capacity_room[base], sign * goods[0])
    waves.capacity_room[base] -= sign * goods[0]
    change += _take(waves.truck_room[waves.listed[base, wave].tour], goods, sign)
    for number in range(wave, _end_of_stay(data, waves, dock)):
        change += _take(waves.storage_room[base, number], goods, sign)
    return change


@kernel
def lacks_room(data: ProblemData, waves: Waves, dock: int, wave: int) -> bool:
    """Whether goods that come with this wave are among too many, anywhere on their way."""
    base = base_of(dock)
    if wave == NO_WAVE:
        return False
    least = min(
        waves.capacity_room[base], _least_room(waves.truck_room[waves.listed[base, wave].tour])
    )
    for number in range(wave, _end_of_stay(data, waves, dock)):
        least = min(least, _least_room(waves.storage_room[base, number]))
    return least < 0


@kernel
def dock_with_room(
    data: ProblemData, waves: Waves, base: int, time: float, goods: Floats, origin: Origin
) -> int:
    """The first dock for a trip that is ready at this time, of those with the least excess."""
    soonest = max(int(bulk(goods) > 0), waves_until(waves, base, time))
    best, least = dock_at(data, waves, base, soonest, soonest + 1), inf
    for first in range(soonest, min(soonest + LATER_WAVES, waves.counts[base]) + 1):
        may_meet = (
            limits_storage(data, waves, base) and waves.listed[base, first].time + SLACK >= time
        )
        for last in range(first + 1, first - int(may_meet), -1):
            dock = dock_at(data, waves, base, first, last)
            excess = best_wave(data, waves, dock, goods, origin).excess
            if excess < least:
                best, least = dock, excess
            if least == 0:
                return best
    return best


@kernel
def needs_wave(data: ProblemData, base: int, goods: Floats, origin: Origin) -> bool:
    """Whether the goods are not at this base by themselves. No wave comes to a depot."""
    if base >= data.depot_count or not data.has_begun:
        return _lies_elsewhere(base, origin) or (base >= data.depot_count and bulk(goods) > 0)
    if origin.base != NONE:
        return origin.base != base
    return origin.source != NONE or (data.sites[base].is_roadside and bulk(goods) > 0)


@kernel
def _lies_elsewhere(base: int, origin: Origin) -> bool:
    return origin.base != NONE and origin.base != base


@inlined
def bulk(goods: Floats) -> float:
    """Their amount in their largest dimension."""
    largest = 0.0
    for amount in goods:
        largest = max(largest, amount)
    return largest


@kernel
def _end_of_stay(data: ProblemData, waves: Waves, dock: int) -> int:
    """The first wave after which a dock's goods take no storage."""
    base = base_of(dock)
    return min(last_wave(dock), waves.counts[base] + 1) if limits_storage(data, waves, base) else 0


@kernel
def _added(room: float, amount: float) -> float:
    return max(0.0, amount - room) - max(0.0, -room)


@inlined
def _added_to(room: Floats, goods: Floats) -> float:
    excess = 0.0
    for dimension in range(len(goods)):
        excess += _added(room[dimension], goods[dimension])
    return excess


@inlined
def _take(room: Floats, goods: Floats, sign: float) -> float:
    change = 0.0
    for dimension in range(len(goods)):
        change += _added(room[dimension], sign * goods[dimension])
        room[dimension] -= sign * goods[dimension]
    return change


@inlined
def _least_room(room: Floats) -> float:
    least = inf
    for left in room:
        least = min(least, left)
    return least
