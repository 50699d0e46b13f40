"""Road distances and travel times given beside an instance."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.formats.options import ReadOptions
from e2e_solve.solver.formats.table import Table, csv_table
from e2e_solve.solver.formats.tables import matrix_table
from e2e_solve.solver.formats.text import read_text
from e2e_solve.solver.model import Instance, Matrices, Matrix, Site, distances_from
from e2e_solve.solver.roads.osrm_table import SavedTable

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
_PLACEHOLDER = "{profile}"


def with_matrices(
    instance: Instance, sites: Sequence[Site], options: ReadOptions, sheets: Mapping[str, Table]
) -> Instance:
    """`sites` are in the order of their file, which is that of a matrix without ids.

    A file named in the options outranks a map or a server, and these outrank a workbook's sheet.
    """
    reader = _Reader(instance, sites, options.encoding)
    profiles = dict.fromkeys(kind.profile for kind in instance.kinds if kind.profile)
    for name, profile in product(_UNITS, ("", *profiles)):
        sheet = sheets.get(f"{name} {profile.lower()}".strip())
        if sheet is not None and (profile or getattr(options, name) is None):
            instance = _with_matrix(instance, profile, name, reader.table(sheet, name))
    if options.map or options.osrm:
        from e2e_solve.solver.roads.routing import on_roads, require_known_profiles

        instance = on_roads(instance, options)
    for name in _UNITS:
        for profile, path in _files(getattr(options, name), instance).items():
            instance = _with_matrix(instance, profile, name, reader.file(path, name))
    if options.map or options.osrm:
        require_known_profiles(instance)
    return instance


def _files(given: str | Path | None, instance: Instance) -> dict[str, str]:
    """By profile; "" stands for all kinds that have no matrices of their own."""
    if given is None or _PLACEHOLDER not in str(given):
        return {} if given is None else {"": str(given)}
    profiles = (kind.profile for kind in instance.kinds)
    return {name: str(given).replace(_PLACEHOLDER, name or "car") for name in profiles}


def _with_matrix(instance: Instance, profile: str, name: str, matrix: Matrix) -> Instance:
    change: dict[str, Any] = {name: matrix}
    if not profile:
        return replace(instance, **change)
    profiles = dict(instance.profiles or {})
    profiles[profile] = replace(profiles.get(profile, Matrices()), **change)
    return replace(instance, profiles=profiles)


class _Reader:
    def __init__(self, instance: Instance, sites: Sequence[Site], encoding: str | None) -> None:
        self.instance, self.sites, self.encoding = instance, sites, encoding
        order = np.argsort([instance.index[site.id] for site in sites])
        self.reordering = np.ix_(order, order)  # from the file's order to the instance's
        self.answers: dict[str, SavedTable] = {}  # one file often gives both matrices

    def file(self, path: str, name: str) -> Matrix:
        if path not in self.answers:
            text = read_text(path, self.encoding)
            if not text.lstrip().startswith("{"):
                return self.table(csv_table(text, path, _filled_cells), name)
            if not self.instance.real_units:
                raise InputError(
                    f"{path}: OSRM's metres and seconds need an instance in real units"
                )
            geographic = self.instance.metric == "geographic"
            self.answers[path] = SavedTable(text, path, self.sites, geographic)
        return self.answers[path].matrix(name)[self.reordering]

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
    sample = instance.sites[: len(instance.sites) - len(instance.customers) + _SAMPLED_CUSTOMERS]
    x, y = np.array([(site.x, site.y) for site in sample], dtype=float).T
    straight = np.array([distances_from(site.x, site.y, x, y, instance.metric) for site in sample])
    given = matrix[: len(sample), : len(sample)]
    if not (apart := (straight > 0) & np.isfinite(given)).any():
        return
    per_km = float(np.median(given[apart] / straight[apart]))
    unit, *_ = units = list(_UNITS[name])
    advice = f"write its unit ({', '.join(units)}) in the corner cell, with ids along top and side"
    finding = f"{source}: read as {unit}, it has {per_km:.3g} {unit} per km of straight line"
    # Roads are a little longer than straight lines, and driven at 3 to 200 km/h.
    usual, possible = ((0.98, 5), (0.1, 20)) if name == "distances" else ((0.5, 10), (0.3, 20))
    if not possible[0] <= per_km <= possible[1]:
        raise InputError(f"{finding}; {advice}")
    if not usual[0] <= per_km <= usual[1]:
        warnings.warn(f"{finding}; if that is wrong, {advice}", InputWarning, stacklevel=2)
