"""Docks: where a trip loads, and between which unloadings of trucks it leaves.

Under supply by trip, each unloading at a hub is a wave, and a hub's waves are numbered from 1 in
order of time. A trip waits for its dock's first wave, so that wave and all earlier ones can supply
it. It is gone by the dock's last wave, so its goods take no room from then on. Routes that keep to
their docks therefore never depend on each other's times.

A dock is one integer that is never above its base's number, so it can stand for a reload among
customers. A base's own number is the dock that waits for no wave and may leave at any time. Every
other kind of instance has only those.
"""

from math import inf
from typing import Annotated, Any

import numpy as np
from numba import types
from numpy.typing import NDArray

from e2e_solve.solver.compiled import FloatGrid, Floats, Ints, Record, Struct, blank, kernel
from e2e_solve.solver.kernels.problem.data import FULL, KIND_STRIDE, SLACK, ProblemData

# A dock's number has room for waves below this one. As a last wave, it means no limit.
NEVER = 2047
_WAVE_STRIDE = NEVER + 1


class Wave(Record):
    time: float  # when the unloading ends
    loaded_at: float  # when its truck left the depot; minus infinity if nothing can be added
    source: int  # see `Origin`
    tour: int  # the position in the skeleton at which that trip of the truck starts
    visit: int  # its own position there, or NONE for stock


class Waves(Struct):
    listed: Annotated[NDArray[Any], Wave.array_type(2)]  # by base and number
    counts: Ints  # by base
    ignores_storage: bool  # for a while, so that the routes can show what they would like
    # The room that is left, by dimension. It is negative where there is too little.
    truck_room: FloatGrid  # by the position of a tour's start; the last row is for stock
    storage_room: Annotated[NDArray[np.float64], types.float64[:, :, ::1]]  # just after each wave
    capacity_room: Floats  # by base, over the whole day and in the main dimension only


@kernel
def base_of(dock: int) -> int:
    return dock % KIND_STRIDE


@kernel
def first_wave(dock: int) -> int:
    return -(dock // KIND_STRIDE) % _WAVE_STRIDE


@kernel
def last_wave(dock: int) -> int:
    return NEVER - -(dock // KIND_STRIDE) // _WAVE_STRIDE


@kernel
def dock_number(base: int, first: int, last: int) -> int:
    return base - KIND_STRIDE * (first + _WAVE_STRIDE * (NEVER - last))


@kernel
def limits_storage(data: ProblemData, waves: Waves, base: int) -> bool:
    return data.sites[base].limits_storage and not waves.ignores_storage


@kernel
def dock_at(data: ProblemData, waves: Waves, base: int, first: int, last: int) -> int:
    """The dock that comes closest to these waves. Only a limited storage needs a last one."""
    count = waves.counts[base]
    first = max(0, min(first, count))
    is_limited = limits_storage(data, waves, base) and first > 0 and last <= count
    return dock_number(base, first, max(first, last) if is_limited else NEVER)


@kernel
def opening_of(waves: Waves, dock: int) -> float:
    return waves.listed[base_of(dock), first_wave(dock)].time


@kernel
def closing_of(waves: Waves, dock: int) -> float:
    last = last_wave(dock)
    return inf if last == NEVER else waves.listed[base_of(dock), last].time + SLACK


@kernel
def waves_until(waves: Waves, base: int, time: float) -> int:
    """How many of a base's waves have come by this time."""
    count = 0
    while count < waves.counts[base] and waves.listed[base, count + 1].time <= time + SLACK:
        count += 1
    return count


@kernel
def dock_around(data: ProblemData, waves: Waves, base: int, time: float) -> int:
    """From the wave before this time to the next. Before the first wave, from that one on."""
    first = max(1, waves_until(waves, base, time))
    return dock_at(data, waves, base, first, first + 1)


@kernel
def dock_like(data: ProblemData, waves: Waves, dock: int, base: int) -> int:
    """One at this base that is open at about the same times."""
    if not FULL or base == base_of(dock):
        return dock if FULL else base
    first = max(1, waves_until(waves, base, opening_of(waves, dock)))
    last = 1 + waves_until(waves, base, closing_of(waves, dock) - 3 * SLACK)
    return dock_at(data, waves, base, first, last)


@kernel
def own_dock(data: ProblemData, waves: Waves, kind: int, base: int, dock: int) -> int:
    """What a reload becomes in a route of this kind that first loads at `base`."""
    if not FULL:
        return base
    may_stay = data.kinds[kind].reloads_anywhere and data.allowed[kind, base_of(dock)]
    return dock if may_stay else dock_like(data, waves, dock, base)


def new_waves(data: ProblemData, visits: int) -> Waves:
    """For a skeleton of up to so many visits."""
    width = min(1 + visits + len(data.stock), NEVER) if data.by_trip else 1
    dimensions = data.goods.shape[1]
    return Waves(
        listed=blank(data.first_station, width, dtype=Wave.dtype),
        counts=blank(data.first_station),
        truck_room=blank(visits + 1, dimensions, dtype=float),
        storage_room=blank(data.first_station, width, dimensions, dtype=float),
        capacity_room=blank(data.first_station, dtype=float),
    )
