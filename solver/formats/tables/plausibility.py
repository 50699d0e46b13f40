"""Coordinates that are valid, but hardly what was meant."""

from collections.abc import Sequence
from statistics import median_low

import numpy as np

from e2e_solve.solver.formats.builder import InstanceBuilder
from e2e_solve.solver.formats.tables.sheet import Entry
from e2e_solve.solver.model.metrics import Matrix, Metric, distances_from
from e2e_solve.solver.model.validation import LARGEST, shown

FAR_KM, FAR_RADII = 50, 10  # a site is far if it is beyond both, from the middle of the others
ABSURD_KM = 1000

_MAX_WARNINGS = 5
_CITY_DEGREES = 2


def check_positions(
    builder: InstanceBuilder,
    sites: Sequence[Entry],
    *,
    decisive: bool,
    stated_km: bool,
    trust_bases: bool,
) -> None:
    """Coordinates are `decisive` unless a matrix gives the distances; then doubts only warn.

    Bases are trusted above orders where they come from a standing file.
    """
    object_to = builder.complain if decisive else builder.warn
    located, x, y = _located(sites, "lon", "lat")
    if located:
        _check_each(builder, located, x, y, "geographic", decisive, trust_bases)
    located, x, y = _located(sites, "x", "y")
    if not located:
        return
    if not stated_km and (doubt := unit_in_doubt(x, y)):
        advice = {"degrees": "lon and lat", "metres": "x (m) and y (m)"}[doubt]
        cause = f"x and y look like {doubt}, not kilometres; head the columns {advice}"
        report = object_to if max(np.ptp(x), np.ptp(y)) < _CITY_DEGREES else builder.warn
        report(located[0].place("x"), f"{cause}, or x_km and y_km if they are kilometres")
    else:
        _check_each(builder, located, x, y, "exact", decisive=False)


def unit_in_doubt(x: Matrix, y: Matrix) -> str | None:
    """Degrees lie close together, away from the origin, and have many decimals."""
    span, sizes = max(np.ptp(x), np.ptp(y)), sorted([np.abs(x).max(), np.abs(y).max()])
    if sizes[1] > 100_000 and span > 1000:
        return "metres"
    both = np.concatenate([x, y])
    is_fine = np.mean(both.round(1 if span < 0.5 else 2) != both) > 0.5
    fits = sizes[0] <= 90 and 3 * span < sizes[1] <= 180 and 0 < span < 10
    return "degrees" if is_fine and fits else None


def _located(sites: Sequence[Entry], east: str, north: str) -> tuple[list[Entry], Matrix, Matrix]:
    def is_sound(site: Entry, field: str) -> bool:
        return field in site.record and abs(site.record[field]) <= LARGEST

    located = [site for site in sites if is_sound(site, east) and is_sound(site, north)]
    x, y = (np.array([site.record[field] for site in located]) for field in (east, north))
    return located, x, y


def _check_each(
    builder: InstanceBuilder,
    sites: Sequence[Entry],
    x: Matrix,
    y: Matrix,
    metric: Metric,
    decisive: bool,
    trust_bases: bool = False,
) -> None:
    is_geographic = metric == "geographic"
    is_zero = (x == 0) & (y == 0) & is_geographic
    if is_zero.all():
        if decisive:
            builder.complain(sites[0].place("lat"), "all sites are at 0, 0")
        return

    def from_middle_of(chosen: np.ndarray, east: Matrix, north: Matrix) -> Matrix:
        return distances_from(median_low(x[chosen]), median_low(y[chosen]), east, north, metric)

    away = from_middle_of(~is_zero, x, y)
    far = max(FAR_KM, FAR_RADII * median_low(away[~is_zero]))
    # A whole export can be the wrong way round, and then only the bases tell.
    bases = ~is_zero & np.array([site.type != "customer" for site in sites])
    swapped = from_middle_of(~is_zero, y, x)
    if bases.any() and (swapped[bases] < away[bases] / FAR_RADII).all() and trust_bases:
        away, swapped = from_middle_of(bases, x, y), from_middle_of(bases, y, x)
    warnings = 0
    for index in np.flatnonzero(away > far).tolist():
        site, is_wrong = sites[index], is_geographic
        if is_zero[index]:
            cause = "is at 0, 0, which is what a failed address search leaves"
        elif is_geographic and swapped[index] < min(far, away[index] / FAR_RADII):
            cause = f"is {away[index]:,.0f} km from the others; lat and lon seem to be swapped"
        else:
            cause = f"is {away[index]:,.0f} km from the others; check its coordinates"
            is_wrong = is_geographic and away[index] > ABSURD_KM
        place = site.place("lat" if is_geographic else "x")
        cause = f"{site.type} {shown(site.record.get('id', ''))} {cause}"
        if is_wrong and decisive:
            builder.complain(place, cause)
        elif (warnings := warnings + 1) <= _MAX_WARNINGS:
            builder.warn(place, cause)
    if warnings > _MAX_WARNINGS:
        builder.warn(builder.source, f"{warnings - _MAX_WARNINGS:,} more sites are far away")
