"""Harvested routes, as they travel from a search to the recombiner."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.compiled import Ints
from e2e_solve.solver.kernels.harvest import Harvest


@dataclass(frozen=True, eq=False)
class Finds:
    records: NDArray[Any]  # of `Find`
    sites: Ints  # their routes, one after another

    def starts(self) -> Ints:
        sizes = self.records["size"]
        return (sizes.cumsum() - sizes).astype(np.int32)

    def select(self, chosen: NDArray[Any]) -> "Finds":
        records = self.records[chosen]
        sizes = records["size"]
        shifts = self.starts()[chosen] - (sizes.cumsum() - sizes)
        return Finds(records, self.sites[np.arange(sizes.sum()) + shifts.repeat(sizes)])


def joined(batches: list[Finds]) -> Finds:
    return Finds(
        np.concatenate([batch.records for batch in batches]),
        np.concatenate([batch.sites for batch in batches]),
    )


def take_finds(harvest: Harvest) -> Finds | None:
    if not harvest.count:
        return None
    finds = Finds(harvest.finds[: harvest.count].copy(), harvest.sites[: harvest.size].copy())
    harvest.count = harvest.size = 0
    return finds
