"""Ways to charge between two stops. A new charging rule starts here."""

from math import inf
from typing import Annotated, Any

from numpy.typing import NDArray

from e2e_solve.solver.compiled import IntGrid, Ints, Record, Struct, kernel
from e2e_solve.solver.kernels.network import NONE, Network


class Detour(Record):
    """An arc driven by way of one station, or of a chain of them."""

    first: int
    last: int
    distance: float
    entry_distance: float
    exit_distance: float
    entry_time: float
    onward_time: float  # from reaching the first station, without the charge there
    chain_always_open: bool


class Detours(Struct):
    """Each arc's useful detours, listed on first use: shortest first, ending in an infinite one."""

    listed: Annotated[NDArray[Any], Detour.array_type()]
    count: int
    start: IntGrid  # where an arc's list begins; 0 until it is made
    close_exits: Ints


@kernel
def charge_time(network: Network, station: int, driven: float) -> float:
    """The time to charge to full after driving this far on a full battery."""
    effort = 0.0
    for index in range(len(network.curve)):
        piece = network.curve[index]
        part = min(driven, piece.span)
        effort += part * piece.slowness
        driven -= part
    return network.sites[station].charge_time * effort


@kernel
def next_station(network: Network, station: int, last: int) -> int:
    return network.chains[station - network.first_station, last - network.first_station].following


@kernel
def arrival_by(network: Network, detour: Detour, end: int, time: float, driven: float) -> float:
    """When a vehicle that sets out at `time` reaches `end`; infinite if a station has closed."""
    pace = network.vehicles.pace
    station = detour.first
    time += detour.entry_time
    driven += detour.entry_distance
    while time <= network.sites[station].due:
        site = network.sites[station]
        time = max(time, site.ready) + site.service + charge_time(network, station, driven)
        if station == detour.last:
            return time + pace * network.duration[station, end]
        following = next_station(network, station, detour.last)
        time += pace * network.duration[station, following]
        driven = network.distance[station, following]
        station = following
    return inf


@kernel
def make_room(detours: Detours) -> None:
    """Forget all lists once half the store is used. Call it while no list is in use."""
    if detours.count > len(detours.listed) // 2:
        detours.count = 1
        for start in range(len(detours.start)):
            for end in range(len(detours.start)):
                if detours.start[start, end]:  # leaves untouched pages unmapped
                    detours.start[start, end] = 0


@kernel
def detours_of(network: Network, detours: Detours, start: int, end: int) -> int:
    if detours.start[start, end] == 0:
        _list_detours(network, detours, start, end)
    return detours.start[start, end]


@kernel
def _list_detours(network: Network, detours: Detours, start: int, end: int) -> None:
    head = detours.start[start, end] = detours.count
    for station in range(network.first_station, network.first_customer):
        _consider(network, detours, head, start, station, station, end)
    if len(network.chains):
        _list_chains(network, detours, head, start, end)
    detours.listed[detours.count].distance = inf
    detours.count += 1


@kernel
def _list_chains(network: Network, detours: Detours, head: int, start: int, end: int) -> None:
    """A chain is of use only if it begins or ends better than the best single station does."""
    rival = detours.listed[head].first if detours.count > head else NONE
    exit_count = 0
    for last in range(network.first_station, network.first_customer):
        in_reach = network.distance[last, end] <= network.reach
        if in_reach and (rival == NONE or not _ends_no_worse(network, rival, last, end)):
            detours.close_exits[exit_count] = last
            exit_count += 1
    for first in range(network.first_station, network.first_customer):
        if network.distance[start, first] > network.reach:
            continue
        if rival == NONE or not _begins_no_worse(network, start, rival, first):
            for last in range(network.first_station, network.first_customer):
                if last != first and network.distance[last, end] <= network.reach:
                    _consider(network, detours, head, start, first, last, end)
        else:
            for last in detours.close_exits[:exit_count]:
                if last != first:
                    _consider(network, detours, head, start, first, last, end)


@kernel
def _begins_no_worse(network: Network, start: int, station: int, other: int) -> bool:
    return (
        network.distance[start, station] <= network.distance[start, other]
        and network.duration[start, station] <= network.duration[start, other]
        and network.sites[station].charge_time <= network.sites[other].charge_time
        and network.sites[station].service <= network.sites[other].service
        and _opens_no_less(network, station, other)
    )


@kernel
def _ends_no_worse(network: Network, station: int, other: int, end: int) -> bool:
    return (
        network.distance[station, end] <= network.distance[other, end]
        and network.duration[station, end] <= network.duration[other, end]
    )


@kernel
def _opens_no_less(network: Network, station: int, other: int) -> bool:
    site, rival = network.sites[station], network.sites[other]
    return site.always_open or (site.ready <= rival.ready and site.due >= rival.due)


@kernel
def _consider(
    network: Network, detours: Detours, head: int, start: int, first: int, last: int, end: int
) -> None:
    """Add a detour to the list that begins at `head`, unless another is as good in every way."""
    if detours.count + 2 >= len(detours.listed):
        raise MemoryError("one route has too many ways to charge")
    new = detours.listed[len(detours.listed) - 1]
    if not _describe(network, new, start, first, last, end):
        return
    for index in range(head, detours.count):
        if _dominates(network, detours.listed[index], new):
            return
    size = head
    for index in range(head, detours.count):
        if not _dominates(network, new, detours.listed[index]):
            detours.listed[size] = detours.listed[index]
            size += 1
    detours.count = size + 1
    while size > head and detours.listed[size - 1].distance > new.distance:
        detours.listed[size] = detours.listed[size - 1]
        size -= 1
    detours.listed[size] = new


@kernel
def _describe(network: Network, new: Detour, start: int, first: int, last: int, end: int) -> bool:
    """Fill in `new`; false if it cannot be driven, or charges right at the route's base."""
    sites, pace = network.sites, network.vehicles.pace
    if sites[first].place == sites[start].place or sites[last].place == sites[end].place:
        return False
    new.first, new.last = first, last
    new.entry_distance = network.distance[start, first]
    new.exit_distance = network.distance[last, end]
    new.distance = new.entry_distance + new.exit_distance
    new.entry_time = pace * network.duration[start, first]
    new.onward_time = sites[first].service + pace * network.duration[last, end]
    new.chain_always_open = True
    if first != last:
        chain = network.chains[first - network.first_station, last - network.first_station]
        new.distance += chain.distance
        new.onward_time += chain.time
        new.chain_always_open = chain.always_open
    return max(new.entry_distance, new.exit_distance) <= network.reach and new.distance < inf


@kernel
def _dominates(network: Network, detour: Detour, other: Detour) -> bool:
    site, rival = network.sites[detour.first], network.sites[other.first]
    if (
        detour.entry_distance > other.entry_distance
        or detour.exit_distance > other.exit_distance
        or detour.distance > other.distance
        or site.charge_time > rival.charge_time
        or not detour.chain_always_open
    ):
        return False
    if site.always_open:
        return detour.entry_time + detour.onward_time <= other.entry_time + other.onward_time
    return (
        detour.entry_time <= other.entry_time
        and detour.onward_time <= other.onward_time
        and _opens_no_less(network, detour.first, other.first)
    )
