"""For each arc and kind, the stations in the order of their detours. Listed on first use."""

from math import inf
from typing import Annotated, Any

from numpy.typing import NDArray

from e2e_solve.solver.compiled import Record, Struct, blank, kernel
from e2e_solve.solver.compiled.rng import scramble
from e2e_solve.solver.kernels.problem.data import NONE, Charger, ProblemData

MOST_LISTED = 1 << 21
ARCS_PER_SITE = 200


class Via(Record):
    station: int  # NONE ends a list
    distance: float  # of the arc by way of it
    # The least of any station, or chain of them, that makes the arc no longer.
    least_entry: float
    least_exit: float


class ArcList(Record):
    key: int
    first: int
    least_time: float  # by way of any station


class StationLists(Struct):
    arcs: Annotated[NDArray[Any], ArcList.array_type()]  # by hash; a power of two of them
    vias: Annotated[NDArray[Any], Via.array_type()]
    count: int


@kernel
def make_room_for_lists(lists: StationLists) -> None:
    """Forget all lists once half the store is used. Call it while no list is in use."""
    if lists.count > len(lists.vias) // 2:
        lists.count = 0
        for slot in range(len(lists.arcs)):
            lists.arcs[slot].key = 0


@kernel
def stations_between(
    data: ProblemData, lists: StationLists, kind: int, start: int, end: int, complete: bool
) -> tuple[int, float]:
    """Where the list begins, and the least time of the arc with a station on it.

    Only a `complete` list has those that another outdoes as the arc's only station.
    """
    key = 1 + int(complete) + 2 * (end + len(data.sites) * (start + len(data.sites) * kind))
    arc = lists.arcs[scramble(key) & (len(lists.arcs) - 1)]
    if arc.key != key:
        arc.key = key
        _list(data, lists, arc, kind, start, end, complete)
    return arc.first, arc.least_time


@kernel
def _list(
    data: ProblemData,
    lists: StationLists,
    arc: ArcList,
    kind_index: int,
    start: int,
    end: int,
    complete: bool,
) -> None:
    kind, vias = data.kinds[kind_index], lists.vias
    if lists.count + data.first_customer - data.first_station >= len(vias):
        raise MemoryError("one route has too many ways to charge")
    first = last = arc.first = lists.count
    arc.least_time = inf
    for station in range(data.first_station, data.first_customer):
        row = kind.first_row + station
        entry = data.distance[kind.first_row + start, station]
        if station == start or kind.reach == inf:
            continue
        distance = entry + data.least_distance[row, end]
        duration = data.duration[kind.first_row + start, station] + data.least_duration[row, end]
        arc.least_time = min(arc.least_time, kind.pace * duration + data.sites[station].service)
        slot, last = last, last + 1
        while slot > first and vias[slot - 1].distance > distance:
            vias[slot] = vias[slot - 1]
            slot -= 1
        vias[slot].station, vias[slot].distance = station, distance
    kept, entry, exit_ = first, inf, 0.0 if data.shortcuts else inf
    for slot in range(first, last):
        for rival in range(first, first if complete else kept):
            if _outdoes(data, kind_index, start, vias[rival].station, vias[slot].station, end):
                break
        else:
            station = vias[slot].station
            entry = min(entry, data.distance[kind.first_row + start, station])
            exit_ = min(exit_, data.distance[kind.first_row + station, end])
            vias[kept] = vias[slot]
            vias[kept].least_entry, vias[kept].least_exit = entry, exit_
            kept += 1
    vias[kept].station = NONE
    lists.count = kept + 1


@kernel
def _outdoes(data: ProblemData, kind: int, start: int, station: int, other: int, end: int) -> bool:
    row, site, rival = data.kinds[kind].first_row, data.sites[station], data.sites[other]
    is_last = (
        data.distance[row + station, end] <= data.kinds[kind].reach
    )  # or else it may be a dead end
    return (
        data.distance[row + start, station] <= data.distance[row + start, other]
        and data.distance[row + station, end] <= data.distance[row + other, end]
        and (is_last or data.distance[row + start, other] > data.kinds[kind].reach)
        and data.duration[row + start, station] <= data.duration[row + start, other]
        and data.duration[row + station, end] <= data.duration[row + other, end]
        and site.service <= rival.service
        and site.always_open
        and _is_no_slower(
            data,
            data.chargers[kind, station - data.first_station],
            data.chargers[kind, other - data.first_station],
        )
    )


@kernel
def _is_no_slower(data: ProblemData, charger: Charger, other: Charger) -> bool:
    """At every level of the battery."""
    stage, other_stage = charger.first_stage, other.first_stage
    while stage < charger.end_stage and other_stage < other.end_stage:
        one, rival = data.stages[stage], data.stages[other_stage]
        if one.slowness > rival.slowness:
            return False
        stage += int(one.top <= rival.top)
        other_stage += int(rival.top <= one.top)
    return True


def new_station_lists(data: ProblemData) -> StationLists:
    return StationLists(
        arcs=blank(1 << (ARCS_PER_SITE * len(data.sites)).bit_length(), dtype=ArcList.dtype),
        vias=blank(MOST_LISTED, dtype=Via.dtype),
    )
