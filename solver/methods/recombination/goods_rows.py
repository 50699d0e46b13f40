"""The part of the set partitioning model that gets the routes their goods.

It counts only the main dimension, and lets a truck split an order. The rest is left to the check of
the result.
"""

from collections.abc import Iterator
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.kernels.evaluation.docks import base_of, first_wave, last_wave
from e2e_solve.solver.kernels.problem.data import ProblemData, kind_of
from e2e_solve.solver.kernels.solution.skeleton import Skeleton

Numbers = NDArray[np.int64]


class GoodsRows:
    """Rows are each base's capacity, each wave's balance and storage, and each tour's load.

    Under the papers' rule of supply, all of a satellite's goods count as its wave 0.
    """

    def __init__(self, data: ProblemData, skeleton: Skeleton, first_row: int) -> None:
        self._data, self._skeleton = data, skeleton
        self._counts = skeleton.waves.counts[: data.first_garage].astype(np.int64)
        self._offsets = (self._counts + 1).cumsum() - (self._counts + 1)
        waves = len(self._counts) + self._counts.sum()
        self._capacity_rows, self._balance_rows = first_row, first_row + len(self._counts)
        self._storage_rows, self._tour_rows = (
            self._balance_rows + waves,
            self._balance_rows + 2 * waves,
        )

    def limits(self) -> NDArray[np.float64]:
        data, skeleton = self._data, self._skeleton
        bases, balances = (
            data.sites[: data.first_garage],
            np.zeros(self._storage_rows - self._balance_rows),
        )
        balances[self._offsets + self._counts] = -bases["reserved"]
        balances[: data.depot_count] = inf
        storage = data.storage[: data.first_garage, 0].repeat(self._counts + 1)
        sites = skeleton.visits["site"][: skeleton.size].tolist()
        trucks = [data.truck_kinds["capacity"][kind_of(site)] for site in sites]
        return np.concatenate([bases["capacity"] - bases["reserved"], balances, storage, trucks])

    def rows_of(self, docks: Any) -> tuple[Numbers, Numbers]:
        """Pairs of a trip, by its position among these docks, and a row that its load enters."""
        bases, trips = base_of(docks), np.arange(len(docks))
        first = np.minimum(first_wave(docks), self._counts[bases])
        stays = np.minimum(last_wave(docks), self._counts[bases] + 1) - first
        stays = np.where(self._data.sites["limits_storage"][bases], stays.clip(min=0), 0)
        waves, stored = self._offsets[bases] + first, trips.repeat(stays)
        later = np.arange(len(stored)) - (stays.cumsum() - stays)[stored]
        rows = (
            self._capacity_rows + bases,
            self._balance_rows + waves,
            self._storage_rows + waves[stored] + later,
        )
        return np.concatenate([trips, trips, stored]), np.concatenate(rows)

    def columns(self) -> Iterator[tuple[list[int], list[float]]]:
        """The rows and values of what each truck unloads, and of what lies until the next wave."""
        data, skeleton = self._data, self._skeleton
        visits = skeleton.visits[: skeleton.size][["site", "tour", "passes"]].tolist()
        for site, tour, passes in () if data.by_trip else visits:
            if site >= data.depot_count and not passes:
                yield (
                    [self._balance_rows + self._offsets[site], self._tour_rows + tour],
                    [-1.0, 1.0],
                )
        for base, count in enumerate(self._counts.tolist()):
            for number in range(1, count + 1):
                wave, tour = (
                    self._offsets[base] + number,
                    skeleton.waves.listed["tour"][base, number],
                )
                if tour < skeleton.size:
                    yield [self._balance_rows + wave, self._tour_rows + tour], [-1.0, 1.0]
                else:  # stock needs no truck
                    yield [self._balance_rows + wave], [-1.0]
                if number < count:
                    balance = self._balance_rows + wave
                    yield [balance, balance + 1, self._storage_rows + wave], [1.0, -1.0, 1.0]
