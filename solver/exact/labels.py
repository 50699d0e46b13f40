"""Partial routes, held in arrays, and which of them are worth extending."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.exact.network import Integers

Labels = NDArray[np.void]

LABEL = np.dtype(
    [
        ("served", np.int64),  # the set of customers so far
        ("site", np.int64),
        ("cost", np.float64),
        ("time", np.float64),  # on leaving the site
        ("used", np.float64),  # energy, since the battery was last full
        ("mark", np.int64),  # its place in the trail; until recorded there, its parent's
    ]
)


def undominated(labels: Labels) -> Integers:
    """The labels that no other of the same customers and site matches in cost, time and energy.

    Of equal labels the first is kept.
    """
    state = labels["served"] * (labels["site"].max(initial=0) + 1) + labels["site"]
    time, used = labels["time"], labels["used"]
    left = np.lexsort((used, time, labels["cost"], state))
    kept = [left[:0]]
    while len(left):
        # The cheapest label left in each state stays, and removes those it dominates.
        leads = np.diff(state[left], prepend=-1) != 0
        kept.append(left[leads])
        leader = kept[-1][np.cumsum(leads) - 1]
        left = left[(time[left] < time[leader]) | (used[left] < used[leader])]
    return np.concatenate(kept)


def batches(labels: Labels, size: int) -> Iterator[Labels]:
    """About `size` labels at a time. Labels of the same customers are rivals, and stay together."""
    order = np.argsort(labels["served"], kind="stable")
    served = labels["served"][order]
    start = 0
    while start < len(order):
        last = served[min(start + size, len(order)) - 1]
        end = int(np.searchsorted(served, last, side="right"))
        yield labels[order[start:end]]
        start = end


class Trail:
    """The site and parent of every label kept: all that is needed to retrace a route."""

    START = -1

    def __init__(self) -> None:
        self._sites: list[NDArray[np.int8]] = []
        self._parents: list[NDArray[np.int32]] = []
        self.length = 0

    def record(self, labels: Labels) -> Labels:
        self._sites.append(labels["site"].astype(np.int8))
        self._parents.append(labels["mark"].astype(np.int32))
        labels["mark"] = self.length + np.arange(len(labels))
        self.length += len(labels)
        return labels

    def sites_to(self, mark: int) -> list[int]:
        if len(self._sites) > 1:
            self._sites = [np.concatenate(self._sites)]
            self._parents = [np.concatenate(self._parents)]
        sites = []
        while mark != self.START:
            sites.append(int(self._sites[0][mark]))
            mark = int(self._parents[0][mark])
        return sites[::-1]
