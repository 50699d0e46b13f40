"""The linear relaxation of a partition, tightened by cuts on triples of customers.

Of the routes that serve two or more of any three customers, a plan can have only one: these are the
subset-row cuts of Jepsen et al. (2008).
"""

import time
from collections import Counter
from math import inf

import highspy
import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.compiled import Floats
from e2e_solve.solver.methods.recombination.partition import Partition
from e2e_solve.solver.methods.recombination.route_batch import RouteBatch

WHOLE_WITHIN = 1e-5
LEAST_VIOLATION = 0.05
CUTS_AT_ONCE, CUTS_PER_CUSTOMER = 40, 3
LOOSE_BELOW = 0.9  # a cut with less than this on its left side is dropped


class Relaxation:
    """Its variables are a share of each route, then counts of vehicles: all, and by start."""

    def __init__(self, partition: Partition, routes: RouteBatch, deadline: float) -> None:
        self.routes, self.serves = routes, partition.incidence(routes)
        self._partition, self.bound = partition, inf
        self.values = self.reduced_costs = np.zeros(0)
        self._model = model = partition.linear_model(routes)
        model.setOptionValue("presolve", "off")
        model.setOptionValue("time_limit", max(0.0, deadline - time.monotonic()))  # of all its runs
        starts, count = routes.sites[routes.starts()], len(routes.records)
        groups = np.vstack([np.ones(count, bool), starts == np.unique(starts)[:, None]])
        first_count = model.getNumCol()
        model.addVars(len(groups), np.zeros(len(groups)), np.full(len(groups), inf))
        for column, group in enumerate(groups, first_count):
            columns = np.append(np.flatnonzero(group), column)
            model.addRow(0, 0, len(columns), columns, np.where(columns == column, -1.0, 1.0))
        self._columns = np.r_[:count, first_count : model.getNumCol()].astype(np.int32)
        self._first_cut = model.getNumRow()
        self.most = np.r_[np.ones(count), groups.sum(axis=1)]

    @property
    def shares(self) -> Floats:
        return self.values[: len(self.routes.records)]

    def solve_within(self, least: Floats, most: Floats, rounds_of_cuts: int) -> bool:
        """Whether it has a solution below the partition's cutoff, and found it in time."""
        cutoff = self._partition.cutoff
        self._model.changeColsBounds(len(self._columns), self._columns, least, most)
        self._model.setOptionValue("objective_bound", cutoff)
        for rounds_left in range(rounds_of_cuts, -1, -1):
            self._model.run()
            self.bound = self._model.getObjectiveValue()
            is_solved = self._model.getModelStatus() == highspy.HighsModelStatus.kOptimal
            if not is_solved or self.bound >= cutoff:
                return False
            solution = self._model.getSolution()
            self.values = np.array(solution.col_value)[self._columns]
            self.reduced_costs = np.array(solution.col_dual)[self._columns]
            if not rounds_left or not (triples := violated_triples(self.serves, self.shares)):
                break
            self._drop_loose_cuts(np.array(solution.row_value))
            self._add_cuts(triples)
        return True

    def _add_cuts(self, triples: list[tuple[int, ...]]) -> None:
        cuts, columns = np.nonzero(self.serves[np.array(triples)].sum(axis=1) >= 2)
        count, heads = len(triples), cuts.searchsorted(np.arange(len(triples)))
        sides = np.full(count, -inf), np.ones(count)
        self._model.addRows(count, *sides, len(columns), heads, columns, np.ones(len(columns)))

    def _drop_loose_cuts(self, row_values: Floats) -> None:
        loose = self._first_cut + np.flatnonzero(row_values[self._first_cut :] < LOOSE_BELOW)
        self._model.deleteRows(len(loose), loose)


def are_fractional(values: NDArray[np.floating]) -> NDArray[np.bool_]:
    return abs(values - values.round()) > WHOLE_WITHIN


def togetherness(serves: NDArray[np.bool_], shares: Floats) -> Floats:
    """For each two customers, the share of the fractional routes that serve both."""
    split = are_fractional(shares)
    members = serves[:, split].astype(float)
    return (members * shares[split]) @ members.T


def violated_triples(serves: NDArray[np.bool_], shares: Floats) -> list[tuple[int, ...]]:
    """The worst third for each two customers that share some routes; few for any one customer."""
    pairs, split = togetherness(serves, shares), are_fractional(shares)
    members = serves[:, split].astype(float)
    firsts, seconds = np.nonzero(np.triu(are_fractional(pairs), 1))
    all_three = (members[firsts] * members[seconds] * shares[split]) @ members.T
    sums = pairs[firsts, seconds, None] + pairs[firsts] + pairs[seconds] - 2 * all_three
    rows = np.arange(len(sums))
    sums[rows, firsts] = sums[rows, seconds] = 0
    violations, candidates = sums.max(axis=1) - 1, np.c_[firsts, seconds, sums.argmax(axis=1)]
    triples: list[tuple[int, ...]] = []
    uses: Counter[int] = Counter()
    worst_first = (-violations).argsort()[: (violations > LEAST_VIOLATION).sum()]
    for triple in map(tuple, np.sort(candidates[worst_first]).tolist()):
        if triple not in triples and max(uses[each] for each in triple) < CUTS_PER_CUSTOMER:
            triples.append(triple)
            uses.update(triple)
    return triples[:CUTS_AT_ONCE]
