"""Lower bounds on the distance and time between sites, computed a row at a time.

Rounded distances and road matrices can make a detour shorter than the direct leg, so a direct
leg is a bound only where `is_direct_shortest` says so.
"""

from collections.abc import Iterable, Mapping
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.model import Fleet, Instance, Matrices, Matrix, Site, distances_from

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]

MOST_LEGS = 600_000_000  # seconds of work; later searches give the trivial bound
MOST_SHARED_STARTS = 16  # that are searched one by one, so that kinds share the results


class Legs(NamedTuple):
    """What a search adds up: the distances of some matrices, or their travel times."""

    matrices: Matrices
    is_timed: bool = False
    speed: float = 1.0


class Reach:
    """Searches of one instance. Kinds that travel alike share their results."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._x = np.array([site.x for site in instance.sites], dtype=float)
        self._y = np.array([site.y for site in instance.sites], dtype=float)
        self._stations = self.mask(instance.stations)
        self._waypoints = self.mask((*instance.bases, *instance.stations, *instance.customers))
        self._found: dict[object, Vector] = {}
        self._legs_left = MOST_LEGS

    def mask(self, sites: Iterable[Site]) -> Mask:
        mask = np.zeros(len(self._x), dtype=bool)
        mask[[self.instance.index[site.id] for site in sites]] = True
        return mask

    def distances(self, kind: Fleet) -> Legs:
        return Legs(self.instance.matrices(kind))

    def times(self, kind: Fleet) -> Legs:
        matrices = self.instance.matrices(kind)
        return Legs(matrices, True, kind.speed if matrices.durations is None else 1.0)

    def is_direct_shortest(self, legs: Legs) -> bool:
        given = legs.matrices.distances, legs.matrices.durations if legs.is_timed else None
        return self.instance.metric in ("exact", "geographic") and all(m is None for m in given)

    def least(
        self,
        legs: Legs,
        start: Mapping[str, float],
        *,
        detours: bool,
        backward: bool = False,
        driving_range: float | None = None,
    ) -> Vector:
        """For each site, the least `start` value plus the legs from there.

        With a `driving_range`, the sum starts again from zero at each station reached within it.
        """
        detours = detours and not self.is_direct_shortest(legs)
        if detours and driving_range is None and self._has_many_starts(start):
            ways = (self.least(legs, {id_: 0.0}, detours=True, backward=backward) for id_ in start)
            return np.min(list(map(np.add, ways, start.values())), axis=0)
        key = legs, tuple(start.items()), detours, backward, driving_range
        if key not in self._found:
            self._found[key] = self._dijkstra(legs, start, detours, backward, driving_range)
        return self._found[key]

    def _has_many_starts(self, start: Mapping[str, float]) -> bool:
        """On a running day each kind leaves the same few sites at times of its own."""
        is_plain = list(start.values()) == [0.0]
        return self.instance.has_begun and 0 < len(start) <= MOST_SHARED_STARTS and not is_plain

    def _dijkstra(
        self,
        legs: Legs,
        start: Mapping[str, float],
        detours: bool,
        backward: bool,
        driving_range: float | None,
    ) -> Vector:
        arriving, leaving = np.full((2, len(self._x)), inf)
        leaving[[self.instance.index[id_] for id_ in start]] = list(start.values())
        queue = leaving.copy()
        while queue[site := int(queue.argmin())] < inf:
            self._legs_left -= len(queue)
            if self._legs_left < 0:
                return np.full(len(queue), min(start.values()) if driving_range is None else 0.0)
            sums = queue[site] + self.row(legs, site, backward=backward)
            queue[site] = inf
            better = np.flatnonzero(sums < arriving)
            arriving[better] = sums[better]
            onward = np.where(self._waypoints[better] & detours, sums[better], inf)
            if driving_range is not None:
                onward[self._stations[better] & (sums[better] <= driving_range)] = 0.0
            improved = onward < leaving[better]
            leaving[better[improved]] = queue[better[improved]] = onward[improved]
        return arriving

    def truck_times(self, kind: Fleet) -> Matrix:
        """The least driving time between any two depots or satellites, by way of satellites."""
        legs, depots = self.times(kind), len(self.instance.depots)
        if legs not in self._found:
            size = depots + len(self.instance.satellites)
            times = np.array([self.row(legs, site, first=size) for site in range(size)])
            for satellite in range(depots, size):
                times = np.minimum(times, times[:, [satellite]] + times[[satellite], :])
            self._found[legs] = times
        return self._found[legs]

    def row(
        self, legs: Legs, site: int, *, backward: bool = False, first: int | None = None
    ) -> Vector:
        """The legs that leave `site`, or that end there; of all sites or only the `first` few."""
        cells = (slice(first), site) if backward else (site, slice(first))
        distances, durations = legs.matrices.distances, legs.matrices.durations
        if legs.is_timed and durations is not None:
            if distances is None:
                return durations[cells]
            return np.where(distances[cells] < inf, durations[cells], inf)
        if distances is not None:
            return distances[cells] / legs.speed
        x, y, instance = self._x, self._y, self.instance
        straight = distances_from(x[site], y[site], x[:first], y[:first], instance.metric)
        return straight * (instance.detour_factor / legs.speed)
