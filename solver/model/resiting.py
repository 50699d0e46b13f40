"""An instance with other sites, whose matrices follow."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from e2e_solve.solver.model.instance import Instance
from e2e_solve.solver.model.matrices import Matrices
from e2e_solve.solver.model.metrics import Matrix, distances_from
from e2e_solve.solver.model.sites import SITE_GROUPS, Site


def has_matrices(instance: Instance) -> bool:
    given = (instance.matrices(kind) for kind in instance.kinds)
    return any(each.distances is not None or each.durations is not None for each in given)


def site_at(instance: Instance, x: float, y: float) -> tuple[Site, float]:
    """The nearest, and how far away it is."""
    xs, ys = np.array([(site.x, site.y) for site in instance.sites], dtype=float).T
    apart = instance.detour_factor * distances_from(x, y, xs, ys, instance.metric)
    return instance.sites[int(apart.argmin())], float(apart.min())


def resited(instance: Instance, like: Mapping[str, str], **changes: Any) -> Instance:
    """A new site has the roads of the old one that `like` names for its id.

    If that is missing, it has those of the nearest, and the straight way there on top.
    """
    if not has_matrices(instance):
        return replace(instance, distances=None, durations=None, profiles=None, **changes)
    sites = [site for group in SITE_GROUPS for site in changes.get(group, getattr(instance, group))]
    rows, gaps = np.zeros(len(sites), np.intp), np.zeros(len(sites))
    for position, site in enumerate(sites):
        if (id_ := like.get(site.id, site.id)) not in instance.index:
            nearest, gaps[position] = site_at(instance, site.x, site.y)
            id_ = nearest.id
        rows[position] = instance.index[id_]

    def picked(matrix: Matrix | None, per_distance: float) -> Matrix | None:
        if matrix is None:
            return None
        copy = matrix[np.ix_(rows, rows)]
        for position in np.flatnonzero(gaps):
            copy[position] += per_distance * gaps[position]
            copy[:, position] += per_distance * gaps[position]
        np.fill_diagonal(copy, 0.0)
        copy.flags.writeable = False  # or the instance would copy it once more
        return copy

    def moved(given: Matrices) -> Matrices:
        pace = _pace(instance, given.durations) if gaps.any() else 0.0
        return Matrices(picked(given.distances, 1.0), picked(given.durations, pace))

    profiles = {name: moved(given) for name, given in (instance.profiles or {}).items()}
    return replace(instance, profiles=profiles, **vars(moved(instance.matrices())), **changes)


def _pace(instance: Instance, durations: Matrix | None) -> float:
    """The usual time for a unit of straight line."""
    if durations is None:
        return 0.0
    xs, ys = np.array([(site.x, site.y) for site in instance.sites], dtype=float).T
    apart = instance.detour_factor * distances_from(xs[0], ys[0], xs, ys, instance.metric)
    usable = (apart > 0) & np.isfinite(durations[0])
    return float(np.median(durations[0][usable] / apart[usable])) if usable.any() else 0.0
