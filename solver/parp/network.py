"""The road network in arrays, with exact travel times and quickest paths."""

from dataclasses import dataclass
from math import inf
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.compiled import Floats, Ints, Record, Struct, entry, kernel
from e2e_solve.solver.parp.model import ParpInstance
from e2e_solve.solver.parp.validation import is_list

NONE = -1


class Link(Record):
    """An arc. Its points are speeds if it has a length, and travel times if not."""

    tail: int
    head: int
    length: float
    first_point: int
    last_point: int
    order: int  # NONE for a plain road
    arc: int  # its position in the instance


class Stop(Record):
    """An order, or the depot, which comes after all orders and has no link."""

    pickup: int
    drop: int
    link: int
    prize: float


class Label(Record):
    arrival: float
    link: int  # by which the node is reached
    query: int  # the label is stale unless this is the current query


Links = Annotated[NDArray[Any], Link.array_type()]
Stops = Annotated[NDArray[Any], Stop.array_type()]
Labels = Annotated[NDArray[Any], Label.array_type()]


class Network(Struct):
    links: Links  # sorted by tail
    first_link: Ints  # of each node, and one past the last
    times: Floats  # of all points
    values: Floats
    stops: Stops
    depot: int  # as a stop
    start: float
    deadline: float
    cost_per_time: float
    # The state of the latest path query.
    labels: Labels
    query: int
    queue_times: Floats
    queue_nodes: Ints
    queued: int


@dataclass(frozen=True)
class Roads:
    """The read-only part of a `Network`, which searches share."""

    links: Links
    first_link: Ints
    times: Floats
    values: Floats
    stops: Stops


def build_roads(instance: ParpInstance) -> Roads:
    node = {name: number for number, name in enumerate(instance.nodes)}
    order = {arc.id: number for number, arc in enumerate(instance.orders)}
    points: list[tuple[float, float]] = []

    def store(given: Any) -> tuple[int, int]:
        first = len(points)
        points.extend(given if is_list(given) else [(0.0, given)])
        return first, len(points) - 1

    profiles = {name: store(profile) for name, profile in instance.profiles.items()}
    rows = []
    for number, arc in enumerate(instance.arcs):
        span = store(arc.time) if arc.profile is None else profiles[arc.profile]
        length = NONE if arc.length is None else arc.length
        rows.append(
            (node[arc.tail], node[arc.head], length, *span, order.get(arc.id, NONE), number)
        )
    links = np.array(sorted(rows, key=lambda row: row[0]), Link.dtype)

    stops = Stop.zeros(len(order) + 1)
    for row in np.flatnonzero(links["order"] != NONE):
        link = links[row]
        stops[link["order"]] = link["tail"], link["head"], row, instance.arcs[link["arc"]].prize
    stops[-1] = node[instance.depot], node[instance.depot], NONE, 0.0
    first_link = np.searchsorted(links["tail"], np.arange(len(node) + 1)).astype(np.int32)
    times, values = np.array(points, np.float64).reshape(-1, 2).T.copy()
    return Roads(links, first_link, times, values, stops)


def new_network(instance: ParpInstance, roads: Roads) -> Network:
    most_queued = len(roads.links) + 1  # each link is relaxed once a query
    return Network(
        **vars(roads),
        depot=len(instance.orders),
        start=instance.start,
        deadline=instance.end + instance.tolerance / 2,
        cost_per_time=instance.cost_per_time,
        labels=Label.zeros(len(instance.nodes)),
        queue_times=np.zeros(most_queued),
        queue_nodes=np.zeros(most_queued, np.int32),
    )


@kernel
def _point_before(network: Network, first: int, last: int, clock: float) -> int:
    """The last point at or before `clock`, or else the first."""
    while first < last:
        middle = (first + last + 1) >> 1
        if network.times[middle] <= clock:
            first = middle
        else:
            last = middle - 1
    return first


@entry
def arrive(network: Network, number: int, departure: float) -> float:
    link, times, values = network.links[number], network.times, network.values
    point = _point_before(network, link.first_point, link.last_point, departure)
    if link.length == NONE:
        if point == link.last_point or departure <= times[point]:
            return departure + values[point]
        share = (departure - times[point]) / (times[point + 1] - times[point])
        return departure + (values[point] + share * (values[point + 1] - values[point]))
    clock, length = departure, link.length
    while point < link.last_point and clock + length / values[point] > times[point + 1]:
        length -= values[point] * (times[point + 1] - clock)
        point += 1
        clock = times[point]
    return max(departure, clock + length / values[point])


@kernel
def _reach(network: Network, node: int, arrival: float, link: int) -> None:
    """Label `node` and queue it."""
    label = network.labels[node]
    label.arrival, label.link, label.query = arrival, link, network.query
    times, nodes, slot = network.queue_times, network.queue_nodes, network.queued
    network.queued += 1
    while slot > 0 and times[(slot - 1) >> 1] > arrival:
        parent = (slot - 1) >> 1
        times[slot], nodes[slot] = times[parent], nodes[parent]
        slot = parent
    times[slot], nodes[slot] = arrival, node


@kernel
def _drop_earliest(network: Network) -> None:
    network.queued -= 1
    times, nodes, last = network.queue_times, network.queue_nodes, network.queued
    slot, child = 0, 1
    while child < last:
        child += times[child + 1] < times[child]
        if times[child] >= times[last]:
            break
        times[slot], nodes[slot] = times[child], nodes[child]
        slot, child = child, 2 * child + 1
    times[slot], nodes[slot] = times[last], nodes[last]


@kernel
def labelled_arrival(network: Network, node: int) -> float:
    label = network.labels[node]
    return label.arrival if label.query == network.query else inf


@entry
def quickest(network: Network, source: int, target: int, departure: float, latest: float) -> float:
    """The earliest arrival at `target`, or inf if that is after `latest`. Labels hold the path.

    Dijkstra's algorithm is exact here because arcs are first-in-first-out. With NONE for `target`
    it labels every node that can be reached by `latest`.
    """
    network.query += 1
    network.queued = 0
    _reach(network, source, departure, NONE)
    while network.queued:
        clock, node = network.queue_times[0], network.queue_nodes[0]
        _drop_earliest(network)
        if node == target:
            return clock
        if clock > network.labels[node].arrival:
            continue
        for link in range(network.first_link[node], network.first_link[node + 1]):
            head = network.links[link].head
            known = labelled_arrival(network, head)
            if known > clock:
                arrival = arrive(network, link, clock)
                if arrival < known and arrival <= latest:
                    _reach(network, head, arrival, link)
    return inf
