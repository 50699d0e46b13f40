"""Branch and cut over thousands of pooled routes.

In the fraction of a second that it gets, HiGHS's own search seldom leaves the root of such a model.
"""

import time
from dataclasses import dataclass, field
from heapq import heappop, heappush
from math import ceil, floor, inf

import numpy as np

from e2e_solve.solver.compiled import Floats
from e2e_solve.solver.methods.recombination.partition import Partition
from e2e_solve.solver.methods.recombination.relaxation import (
    WHOLE_WITHIN,
    Relaxation,
    are_fractional,
    togetherness,
)
from e2e_solve.solver.methods.recombination.route_batch import RouteBatch

# Rounds of cuts, and how many routes for each customer are then kept, by their reduced cost.
SIFTINGS = (0, 20), (5, 8)
ROOT_CUT_ROUNDS = 5
CLEARLY_FRACTIONAL = 0.1  # a count of vehicles
PAIR_SHARE = 0.6  # the branch that joins such a pair is the likelier one, and still changes much


@dataclass(order=True, frozen=True)
class Node:
    bound: float
    least: Floats = field(compare=False)  # of each variable of the relaxation
    most: Floats = field(compare=False)

    def with_least(self, variable: int, value: float) -> "Node":
        least = self.least.copy()
        least[variable] = value
        return Node(self.bound, least, self.most)

    def with_most(self, variables: int | np.ndarray, value: float) -> "Node":
        most = self.most.copy()
        most[variables] = value
        return Node(self.bound, self.least, most)


def branch_and_cut(
    partition: Partition, routes: RouteBatch, vehicles: int, deadline: float
) -> RouteBatch | None:
    """The best plan found. The first `vehicles` routes are those of a good one."""
    for rounds, per_customer in SIFTINGS:
        relaxation = Relaxation(partition, routes, deadline)
        if not _solve_with_whole_fleet(relaxation, vehicles, rounds):
            return None
        promise = relaxation.reduced_costs[: len(routes.records)]
        promise[:vehicles] = -inf
        routes = routes.select(
            promise.argsort(kind="stable")[: per_customer * len(relaxation.serves)]
        )
    return _search(Relaxation(partition, routes, deadline), partition, deadline)


def _solve_with_whole_fleet(relaxation: Relaxation, vehicles: int, rounds_of_cuts: int) -> bool:
    """A fleet that is a fraction too small would make only full routes look good."""
    least = np.zeros_like(relaxation.most)
    if not relaxation.solve_within(least, relaxation.most, 0):
        return False
    fleet = len(relaxation.shares)
    least[fleet] = min(vehicles, ceil(relaxation.values[fleet] - WHOLE_WITHIN))
    return relaxation.solve_within(least, relaxation.most, rounds_of_cuts)


def _search(relaxation: Relaxation, partition: Partition, deadline: float) -> RouteBatch | None:
    """Dive to a plan or a dead end, then go on from the open node with the lowest bound."""
    best, rounds = None, ROOT_CUT_ROUNDS
    open_nodes = [Node(-inf, np.zeros_like(relaxation.most), relaxation.most)]
    while open_nodes and open_nodes[0].bound < partition.cutoff and time.monotonic() < deadline:
        node = heappop(open_nodes)
        while relaxation.solve_within(node.least, node.most, rounds):
            if not are_fractional(relaxation.shares).any():
                best = relaxation.routes.select(np.flatnonzero(relaxation.shares > 0.5))
                partition.beat(relaxation.bound)
                break
            too_dear = relaxation.reduced_costs > partition.cutoff - relaxation.bound
            node = Node(relaxation.bound, node.least, np.where(too_dear, node.least, node.most))
            (node, other), rounds = _branches(relaxation, node), 1
            heappush(open_nodes, other)
    return best


def _branches(relaxation: Relaxation, node: Node) -> tuple[Node, Node]:
    """On a count of vehicles, or else on two customers, or else on a route. The likelier first."""
    values, shares = relaxation.values, relaxation.shares
    fractions, fleet = abs(values - values.round()), len(shares)
    count = fleet
    if fractions[fleet] <= CLEARLY_FRACTIONAL:
        count += int(fractions[fleet:].argmax())
    if fractions[count] > CLEARLY_FRACTIONAL:
        return _rounded(node, count, values[count])
    pairs = togetherness(relaxation.serves, shares)
    are_undecided = (pairs > WHOLE_WITHIN) & (pairs < pairs.diagonal() - WHOLE_WITHIN)
    if not are_undecided.any():
        route = int(fractions[:fleet].argmax())
        return _rounded(node, route, values[route])
    nearest = np.where(are_undecided, abs(pairs - PAIR_SHARE), inf).argmin()
    first, second = relaxation.serves[list(divmod(nearest, len(pairs)))]
    together = node.with_most(np.flatnonzero(first ^ second), 0)
    return together, node.with_most(np.flatnonzero(first & second), 0)


def _rounded(node: Node, variable: int, value: float) -> tuple[Node, Node]:
    up, down = node.with_least(variable, ceil(value)), node.with_most(variable, floor(value))
    return (up, down) if round(value) > value else (down, up)
