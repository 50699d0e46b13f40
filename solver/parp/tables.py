"""Sampled travel times from order to order, by which the search ranks its moves."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numba import types
from numpy.typing import NDArray

from e2e_solve.solver.compiled import IntGrid, Struct, entry, kernel
from e2e_solve.solver.parp.model import ParpInstance
from e2e_solve.solver.parp.network import (
    NONE,
    Network,
    Roads,
    arrive,
    build_roads,
    labelled_arrival,
    new_network,
    quickest,
)

FEWEST_SAMPLES, MOST_SAMPLES = 4, 256
WORK_BUDGET = 80_000_000  # nodes and arcs scanned, which take about two seconds
CELL_BUDGET = 16_000_000  # of four bytes each
NEIGHBOURS = 30

Durations = Annotated[NDArray[np.float32], types.float32[:, :, ::1]]


@dataclass(frozen=True)
class Tables:
    roads: Roads
    durations: Durations  # [a, b, sample]: from the end of stop a to the start of stop b
    neighbours: IntGrid  # [a]: the orders that start nearest to the end of stop a


class Estimates(Struct):
    network: Network
    durations: Durations
    neighbours: IntGrid
    samples_per_time: float


def build_tables(instance: ParpInstance) -> Tables:
    roads = build_roads(instance)
    stops = len(roads.stops)
    durations = np.empty((stops, stops, _sample_count(instance)), np.float32)
    tables = Tables(roads, durations, np.empty((stops, min(NEIGHBOURS, stops - 1)), np.int32))
    estimates = new_estimates(new_network(instance, roads), tables)
    for stop in range(stops):
        sample_from(estimates, stop)
        nearness = durations[stop, :-1].mean(axis=1)
        tables.neighbours[stop] = np.argsort(nearness, kind="stable")[:NEIGHBOURS]
    return tables


def new_estimates(network: Network, tables: Tables) -> Estimates:
    return Estimates(
        network=network,
        durations=tables.durations,
        neighbours=tables.neighbours,
        samples_per_time=(tables.durations.shape[2] - 1) / (network.deadline - network.start),
    )


def _sample_count(instance: ParpInstance) -> int:
    stops = len(instance.orders) + 1
    by_work = WORK_BUDGET // (stops * (len(instance.nodes) + len(instance.arcs)))
    return max(FEWEST_SAMPLES, min(MOST_SAMPLES, by_work, CELL_BUDGET // stops**2))


@entry
def sample_from(estimates: Estimates, origin: int) -> None:
    network = estimates.network
    too_long = 2 * (network.deadline - network.start)  # stands for "never": inf cannot be blended
    for sample in range(estimates.durations.shape[2]):
        departure = network.start + sample / estimates.samples_per_time
        quickest(network, network.stops[origin].drop, NONE, departure, departure + too_long)
        for stop in range(len(network.stops)):
            arrival = labelled_arrival(network, network.stops[stop].pickup)
            estimates.durations[origin, stop, sample] = min(arrival - departure, too_long)


@kernel
def hop(estimates: Estimates, origin: int, stop: int, clock: float) -> float:
    """About when `stop` is finished, by a vehicle that finishes `origin` at `clock`.

    Only the empty run is estimated. It is short in a good tour, and so is its error.
    """
    network, last = estimates.network, estimates.durations.shape[2] - 1
    place = min(max(clock - network.start, 0.0) * estimates.samples_per_time, float(last))
    sample = min(int(place), last - 1)
    early = np.float64(estimates.durations[origin, stop, sample])
    late = np.float64(estimates.durations[origin, stop, sample + 1])
    clock += early + (place - sample) * (late - early)
    return clock if stop == network.depot else arrive(network, network.stops[stop].link, clock)
