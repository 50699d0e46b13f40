"""Distances and travel times that are given, not computed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from e2e_solve.solver.model.metrics import Matrix
from e2e_solve.solver.model.sites import Site
from e2e_solve.solver.model.validation import (
    LARGEST,
    Fault,
    convert,
    not_negative,
    shown,
)


@dataclass(frozen=True, eq=False)
class Matrices:
    """From row to column, in the order of `Instance.sites`. Infinity stands for no road."""

    distances: Matrix | None = None  # None: from the coordinates
    durations: Matrix | None = None  # None: distance over speed

    def __post_init__(self) -> None:
        convert(self, read_only, "distances", "durations")


def read_only(matrix: Any) -> Any:
    """A frozen copy, unless it is one already. Validation refuses the () of a ragged table."""
    if matrix is None:
        return None
    frozen = isinstance(matrix, np.ndarray) and matrix.flags.owndata and not matrix.flags.writeable
    try:
        array = np.array(matrix, dtype=float, order="C", copy=None if frozen else True)
    except (TypeError, ValueError, OverflowError):
        return ()
    array.flags.writeable = False
    return array


def matrix_faults(field: str, matrix: Any, sites: Sequence[Site]) -> Iterator[Fault]:
    size = len(sites)
    if not isinstance(matrix, np.ndarray) or matrix.shape != (size, size):
        yield Fault(field, f"{field} must be {size} rows of {size} numbers, one for each site")
        return
    bad = ~((matrix >= 0) & ((matrix <= LARGEST) | (matrix == np.inf)))
    np.fill_diagonal(bad, matrix.diagonal() != 0)
    if count := np.count_nonzero(bad):
        row, column = divmod(int(bad.argmax()), size)
        value = float(matrix[row, column])
        expected = "0" if row == column else not_negative(value)
        leg = f"from {shown(sites[row].id)} to {shown(sites[column].id)}"
        others = f" ({count - 1:,} more entries are wrong)" if count > 1 else ""
        yield Fault(field, f"{field} {leg} must be {expected}, not {shown(value)}{others}")
