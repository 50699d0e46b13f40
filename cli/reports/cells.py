"""The values in the tables of a CSV file or a workbook."""

from math import isfinite
from typing import NamedTuple

from e2e_solve.solver.model.units import Units, rounded


class Clock(NamedTuple):
    minutes: int  # since midnight, or a duration


Cell = str | float | Clock | None
Row = dict[str, Cell]  # by column heading


def time_cell(units: Units, value: float) -> Cell:
    if not isfinite(value):
        return None
    return Clock(round(value)) if units.real else rounded(value, 2)


def with_unit(units: Units, heading: str, unit: str) -> str:
    return f"{heading} ({unit})" if units.real else heading
