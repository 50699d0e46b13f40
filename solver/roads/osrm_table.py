"""The answer of OSRM's table service: metres and seconds, in the order of the request."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.formats.text import parse_json
from e2e_solve.solver.model import Matrix, Site, distances_from
from e2e_solve.solver.model.validation import abridged, shown
from e2e_solve.solver.roads.snapping import refuse_far_sites, warn_of_gaps

PER_OWN_UNIT = {"distances": 1000, "durations": 60}
# Between two sites on one stretch of road, OSRM's rounding can give a little less than nothing.
_LEAST_CELL = -50
_SLACK_KM = 0.05  # for coordinates that were rounded in the request
_UNSTATED_SNAP_KM = 1.0


class SavedTable:
    """An answer that the user has saved. `sites` are in the order of their file."""

    def __init__(self, text: str, source: str, sites: Sequence[Site], geographic: bool) -> None:
        self.answer, self.source, self.sites = parse_json(text, source), source, sites
        if self.answer.get("code", "Ok") != "Ok":
            reason = shown(self.answer.get("message", self.answer["code"]))
            raise InputError(f"{source}: OSRM answered with an error: {reason}")
        sides = [side for side in ("sources", "destinations") if side in self.answer]
        if geographic and sides:
            gaps = np.max([self._gaps(side) for side in sides], axis=0)
            refuse_far_sites(source, sites, gaps)
            warn_of_gaps(source, sites, gaps)
        if isinstance(guessed := self.answer.get("fallback_speed_cells"), list) and guessed:
            self._warn(
                f"OSRM found no road for {len(guessed):,} of the legs, and gave straight lines "
                "(fallback_speed_cells); ask without fallback_speed to have such legs avoided"
            )

    def matrix(self, name: str) -> Matrix:
        """The distances in km or the durations in minutes."""
        if name not in self.answer:
            advice = "ask OSRM's table service with ?annotations=distance,duration"
            raise InputError(f'{self.source}: holds no "{name}"; {advice}')
        size = len(self.sites)
        try:
            matrix = cells(self.answer[name], size, size)
        except ValueError as error:
            raise InputError(f"{self.source}: {name}: {error}") from None
        if negative := np.count_nonzero(matrix < 0):
            self._warn(f"{name}: took {negative:,} slightly below zero as 0")
        return mended(matrix, name)

    def _warn(self, finding: str) -> None:
        warnings.warn(f"{self.source}: {finding}", InputWarning, stacklevel=2)

    def _gaps(self, side: str) -> list[float]:
        """How far each site was moved to reach a road, in km, if that is where its waypoint is."""
        place, size = f"{self.source}: {side}", len(self.sites)
        try:
            waypoints = self.answer[side]
            points = np.array([point["location"] for point in waypoints], float).reshape(size, 2)
            stated = [float(p.get("distance", 1000 * _UNSTATED_SNAP_KM)) / 1000 for p in waypoints]
        except (TypeError, KeyError, ValueError, OverflowError):
            raise InputError(f"{place}: must be {size} waypoints, each with a location") from None
        gaps = [
            float(distances_from(site.x, site.y, lon, lat, "geographic"))
            for site, (lon, lat) in zip(self.sites, points, strict=True)
        ]
        if problems := [
            f"{place}[{number}]: is {gap:.1f} km from {shown(site.id)}; ask OSRM for the "
            "sites in the order of their file, each as longitude,latitude"
            for number, (site, gap, snap) in enumerate(zip(self.sites, gaps, stated, strict=True))
            if not gap <= 1.01 * snap + _SLACK_KM
        ]:
            raise InputError(*abridged(problems))
        return gaps


def cells(rows: Any, height: int, width: int) -> Matrix:
    """One of an answer's tables, with infinity for no road. Raises ValueError."""
    if not _is_list(rows, height) or not all(_is_list(row, width) for row in rows):
        raise ValueError(f"must be {height} rows of {width} numbers, one for each site")
    for row, values in enumerate(rows, start=1):
        for column, value in enumerate(values, start=1):
            if not (value is None or (type(value) in (int, float) and _LEAST_CELL <= value < 1e12)):
                raise ValueError(f"row {row}, column {column}: {shown(value)} is no length")
    matrix = np.array(rows, dtype=float)
    matrix[np.isnan(matrix)] = np.inf
    return matrix


def mended(matrix: Matrix, name: str) -> Matrix:
    """A whole table in our units, with nothing below zero."""
    matrix = np.maximum(matrix, 0) / PER_OWN_UNIT[name]
    np.fill_diagonal(matrix, 0)
    return matrix


def _is_list(value: Any, length: int) -> bool:
    return isinstance(value, list) and len(value) == length
