"""Road distances and travel times given beside an instance."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.formats.options import ReadOptions
from e2e_solve.solver.formats.table import Table, csv_table
from e2e_solve.solver.formats.tables import matrix_table
from e2e_solve.solver.formats.text import read_text
from e2e_solve.solver.model import Instance, Matrix, Site
from e2e_solve.solver.roads import osrm_table as osrm

# What a corner cell may say, and how many of each make a kilometre or a minute.
_UNITS = {
    "distances": {"km": 1.0, "m": 1000.0, "mi": 1 / 1.609344},
    "durations": {"min": 1.0, "s": 60.0, "h": 1 / 60},
}
_UNIT_NAMES = {
    "km": "kilometres kilometers",
    "m": "metres meters",
    "mi": "miles",
    "min": "mins minutes",
    "s": "sec seconds",
    "h": "hours",
}
_SAMPLED_CUSTOMERS = 200


def with_matrices(
    instance: Instance, sites: Sequence[Site], options: ReadOptions, sheets: Mapping[str, Table]
) -> Instance:
    """`sites` are in the order of their file, which is that of a matrix without ids.

    A file named in the options outranks a workbook's sheet.
    """
    reader = _Reader(instance, sites, options.encoding)
    matrices: dict[str, Any] = {}
    for name in _UNITS:
        if (path := getattr(options, name)) is not None:
            matrices[name] = reader.file(path, name)
        elif name in sheets:
            matrices[name] = reader.table(sheets[name], name)
    return replace(instance, **matrices)


class _Reader:
    def __init__(self, instance: Instance, sites: Sequence[Site], encoding: str | None) -> None:
        self.instance, self.sites, self.encoding = instance, sites, encoding
        order = np.argsort([instance.index[site.id] for site in sites])
        self.reordering = np.ix_(order, order)  # from the file's order to the instance's

    def file(self, path: str | Path, name: str) -> Matrix:
        text, source = read_text(path, self.encoding), str(path)
        if not text.lstrip().startswith("{"):
            return self.table(csv_table(text, source, _filled_cells), name)
        if not self.instance.real_units:
            raise InputError(f"{source}: OSRM's metres and seconds need an instance in real units")
        geographic = self.instance.metric == "geographic"
        return osrm.parse(text, source, name, self.sites, geographic)[self.reordering]

    def table(self, table: Table, name: str) -> Matrix:
        matrix, corner = matrix_table.parse(table, [site.id for site in self.sites])
        matrix = matrix[self.reordering]
        if not self.instance.real_units:
            return matrix
        unit = next((u for u, names in _UNIT_NAMES.items() if corner in (u, *names.split())), None)
        if unit is None:
            _check_scale(matrix, name, self.instance, table.source)
            return matrix
        if unit not in _UNITS[name]:
            raise InputError(f"{table.source}: is in {unit}, which is no unit of {name}")
        return matrix / _UNITS[name][unit]


def _filled_cells(cells: Sequence[str]) -> int:
    """Semicolons or tabs part a row with decimal commas, though it may hold as many commas."""
    return 0 if any(mark in cell for cell in cells for mark in ";\t") else len(cells)


def _check_scale(matrix: Matrix, name: str, instance: Instance, source: str) -> None:
    """Catch a matrix in other units, by comparing it with straight lines."""
    customers = instance.customers[:_SAMPLED_CUSTOMERS]
    sample = replace(instance, customers=customers, distances=None, durations=None)
    straight = sample.distance_matrix()
    if not (apart := straight > 0).any():
        return
    per_km = float(np.median(matrix[: len(straight), : len(straight)][apart] / straight[apart]))
    unit, *_ = units = list(_UNITS[name])
    advice = f"write its unit ({', '.join(units)}) in the corner cell, with ids along top and side"
    finding = f"{source}: read as {unit}, it has {per_km:.3g} {unit} per km of straight line"
    # Roads are a little longer than straight lines, and driven at 3 to 200 km/h.
    usual, possible = ((0.98, 5), (0.1, 20)) if name == "distances" else ((0.5, 10), (0.3, 20))
    if not possible[0] <= per_km <= possible[1]:
        raise InputError(f"{finding}; {advice}")
    if not usual[0] <= per_km <= usual[1]:
        warnings.warn(f"{finding}; if that is wrong, {advice}", InputWarning, stacklevel=2)
