"""The answer of OSRM's table service: metres and seconds, in the order of the request."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.text import parse_json
from e2e_solve.solver.model import Matrix, Site, distances_from
from e2e_solve.solver.model.validation import abridged, shown

_PER_OWN_UNIT = {"distances": 1000, "durations": 60}
_SLACK_KM = 0.05  # for coordinates that were rounded in the request
_UNSTATED_SNAP_METRES = 1000


def parse(text: str, source: str, name: str, sites: Sequence[Site], geographic: bool) -> Matrix:
    """The distances in km or the durations in minutes. `sites` are in the order of their file."""
    answer = parse_json(text, source)
    if answer.get("code", "Ok") != "Ok":
        reason = shown(answer.get("message", answer["code"]))
        raise InputError(f"{source}: OSRM answered with an error: {reason}")
    if name not in answer:
        advice = "ask OSRM's table service with ?annotations=distance,duration"
        raise InputError(f'{source}: holds no "{name}"; {advice}')
    matrix = _matrix(answer[name], sites, f"{source}: {name}")
    for side in ("sources", "destinations"):
        if geographic and side in answer:
            _check_order(answer[side], sites, f"{source}: {side}")
    return matrix / _PER_OWN_UNIT[name]


def _matrix(rows: Any, sites: Sequence[Site], place: str) -> Matrix:
    size = len(sites)
    if not _is_list(rows, size) or not all(_is_list(row, size) for row in rows):
        raise InputError(f"{place}: must be {size} rows of {size} numbers, one for each site")
    problems = []
    for start, row in zip(sites, rows, strict=True):
        if ends := [n for n, value in enumerate(row) if not _is_length(value)]:
            leg = f"from {shown(start.id)} to {shown(sites[ends[0]].id)}"
            leg += f" and {len(ends) - 1} more sites" if len(ends) > 1 else ""
            value = row[ends[0]]
            cause = "OSRM found no road" if value is None else f"{shown(value)} is no length"
            problems.append(f"{place}: {leg}: {cause}; check the coordinates")
    if problems:
        raise InputError(*abridged(problems))
    return np.array(rows, dtype=float)


def _is_list(value: Any, length: int) -> bool:
    return isinstance(value, list) and len(value) == length


def _is_length(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value < 1e12


def _check_order(waypoints: Any, sites: Sequence[Site], place: str) -> None:
    """Each waypoint is its site, moved by its `distance` to the nearest road."""
    try:
        points = np.array([point["location"] for point in waypoints], float).reshape(len(sites), 2)
        snaps = [float(point.get("distance", _UNSTATED_SNAP_METRES)) for point in waypoints]
    except (TypeError, KeyError, ValueError, OverflowError):
        raise InputError(f"{place}: must be {len(sites)} waypoints, each with a location") from None
    problems = []
    for number, (site, (lon, lat), snap) in enumerate(zip(sites, points, snaps, strict=True)):
        away = float(distances_from(site.x, site.y, lon, lat, "geographic"))
        if not away <= 1.01 * snap / 1000 + _SLACK_KM:
            problems.append(
                f"{place}[{number}]: is {away:.1f} km from {shown(site.id)}; ask OSRM for the "
                "sites in the order of their file, each as longitude,latitude"
            )
    if problems:
        raise InputError(*abridged(problems))
