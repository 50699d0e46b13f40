"""A tour of orders: its estimated times, and its exact decoding into a profit."""

from math import inf

import numpy as np

from e2e_solve.solver.compiled import Floats, Ints, Struct, entry, kernel
from e2e_solve.solver.parp.network import NONE, Network, arrive, quickest
from e2e_solve.solver.parp.tables import Estimates, hop

UNSERVED = 0  # a position that no order has: the depot's


class Tour(Struct):
    """The served head of a permutation of all orders, between two stops at the depot."""

    size: int  # orders, at positions 1 to size
    stops: Ints
    clocks: Floats  # when each position is finished
    positions: Ints  # of each order
    profit: float  # exact, as of the last decoding
    drift: float  # how much later the estimates bring that tour home than it really comes


class PaidPrizes(Struct):
    """The prizes paid so far while a tour is decoded. Leg k ends with the order at position k."""

    paying_leg: Ints  # of each order
    earned: Floats  # by the end of each leg


def new_tour(orders: int) -> Tour:
    return Tour(
        stops=np.full(orders + 2, orders, np.int32),
        clocks=np.zeros(orders + 2),
        positions=np.zeros(orders + 1, np.int32),
    )


def new_paid_prizes(orders: int) -> PaidPrizes:
    return PaidPrizes(paying_leg=np.zeros(orders, np.int32), earned=np.zeros(orders + 1))


@kernel
def copy_tour(source: Tour, target: Tour) -> None:
    for position in range(1, target.size + 1):
        target.positions[target.stops[position]] = UNSERVED
    for position in range(source.size + 2):
        target.stops[position] = source.stops[position]
        target.clocks[position] = source.clocks[position]
    for position in range(1, source.size + 1):
        target.positions[source.stops[position]] = position
    target.size, target.profit, target.drift = source.size, source.profit, source.drift


@kernel
def same_orders(first: Tour, second: Tour) -> bool:
    position = 1
    while position <= first.size and first.stops[position] == second.stops[position]:
        position += 1
    return position > first.size == second.size


@kernel
def finish(tour: Tour) -> float:
    return tour.clocks[tour.size + 1]


@kernel
def retime(estimates: Estimates, tour: Tour, first: int) -> None:
    """Bring clocks and positions up to date from position `first` on."""
    for position in range(first, tour.size + 2):
        before, stop = tour.stops[position - 1], tour.stops[position]
        tour.clocks[position] = hop(estimates, before, stop, tour.clocks[position - 1])
        tour.positions[stop] = position


@kernel
def insert(estimates: Estimates, tour: Tour, position: int, order: int) -> None:
    tour.size += 1
    for later in range(tour.size + 1, position, -1):
        tour.stops[later] = tour.stops[later - 1]
    tour.stops[position] = order
    retime(estimates, tour, position)


@kernel
def remove(estimates: Estimates, tour: Tour, position: int) -> None:
    tour.positions[tour.stops[position]] = UNSERVED
    for later in range(position, tour.size + 1):
        tour.stops[later] = tour.stops[later + 1]
    tour.size -= 1
    retime(estimates, tour, position)


@kernel
def delay(estimates: Estimates, tour: Tour, left: int, order: int, right: int) -> float:
    """How much later position `right` is finished if only `order` follows position `left`.

    `order` may be NONE. The tour's end moves by about as much, and exactly so at constant speeds.
    """
    stop, clock = int(tour.stops[left]), tour.clocks[left]
    if order != NONE:
        stop, clock = order, hop(estimates, stop, order, clock)
    return hop(estimates, stop, tour.stops[right], clock) - tour.clocks[right]


@kernel
def finish_after(estimates: Estimates, tour: Tour, position: int, lateness: float) -> float:
    """When the tour ends if `position` is finished `lateness` later."""
    clock = tour.clocks[position] + lateness
    for later in range(position + 1, tour.size + 2):
        clock = hop(estimates, tour.stops[later - 1], tour.stops[later], clock)
    return clock


@kernel
def _collect(network: Network, paid_prizes: PaidPrizes, order: int, leg: int) -> float:
    if order == NONE or paid_prizes.paying_leg[order] < leg:
        return 0.0
    paid_prizes.paying_leg[order] = leg
    return network.stops[order].prize


@kernel
def _collect_on_path(network: Network, paid_prizes: PaidPrizes, node: int, leg: int) -> float:
    """The prizes of orders that the latest path to `node` happens to drive."""
    prizes = 0.0
    while network.labels[node].link != NONE:
        link = network.links[network.labels[node].link]
        prizes += _collect(network, paid_prizes, link.order, leg)
        node = link.tail
    return prizes


@kernel
def _drive(network: Network, tour: Tour, position: int, number: int) -> float:
    """Exactly when stop `number` is finished if it follows `position`, or inf if too late."""
    stop, source = network.stops[number], network.stops[tour.stops[position]].drop
    clock = quickest(network, source, stop.pickup, tour.clocks[position], network.deadline)
    if stop.link != NONE and clock < inf:
        clock = arrive(network, stop.link, clock)
    return clock if clock <= network.deadline else inf


@entry
def decode(network: Network, estimates: Estimates, paid_prizes: PaidPrizes, tour: Tour) -> None:
    """Drive the orders from left to right on exact quickest paths, and set the true profit.

    An order leaves the tour if it has already paid on the way, or cannot be finished in time.
    Then the last orders leave it until the vehicle gets home in time.
    """
    for order in range(len(paid_prizes.paying_leg)):
        paid_prizes.paying_leg[order] = tour.size + 1  # no leg of an order is later
        tour.positions[order] = UNSERVED
    tour.clocks[0] = network.start
    kept = 0
    for position in range(1, tour.size + 1):
        order = tour.stops[position]
        clock = _drive(network, tour, kept, order) if paid_prizes.paying_leg[order] > kept else inf
        if clock < inf:
            kept += 1
            tour.stops[kept], tour.clocks[kept] = order, clock
            on_the_way = _collect_on_path(network, paid_prizes, network.stops[order].pickup, kept)
            prizes = on_the_way + _collect(network, paid_prizes, order, kept)
            paid_prizes.earned[kept] = paid_prizes.earned[kept - 1] + prizes
    while _drive(network, tour, kept, network.depot) == inf:
        kept -= 1
    depot = network.stops[network.depot].pickup
    home = network.labels[depot].arrival
    on_the_way = _collect_on_path(network, paid_prizes, depot, kept + 1)
    tour.profit = (
        paid_prizes.earned[kept] + on_the_way - network.cost_per_time * (home - network.start)
    )
    tour.size, tour.stops[kept + 1] = kept, network.depot
    retime(estimates, tour, 1)
    tour.drift = finish(tour) - home
