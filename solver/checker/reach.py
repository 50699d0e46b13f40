"""Lower bounds on the distance and time between sites, computed a row at a time.

Rounded distances and road matrices can make a detour shorter than the direct leg, so a direct
leg is a bound only where `is_direct_shortest` says so.
"""

from math import inf

import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.model import Fleet, Instance, distances_from

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]


class Legs:
    """The distances from any site to all, or with a `timed` fleet its travel times."""

    def __init__(self, instance: Instance, timed: Fleet | None = None) -> None:
        given_times = timed is not None and instance.durations is not None
        self._matrix = instance.durations if given_times else instance.distances
        self._speed = timed.speed if timed and not given_times else 1.0
        self._metric = instance.metric
        self._x = np.array([site.x for site in instance.sites], dtype=float)
        self._y = np.array([site.y for site in instance.sites], dtype=float)
        self.is_direct_shortest = self._matrix is None and self._metric in ("exact", "geographic")

    def row(self, site: int, *, backward: bool = False, first: int | None = None) -> Vector:
        """The legs that leave `site`, or that end there; of all sites or only the `first` few."""
        if self._matrix is None:
            x, y = self._x, self._y
            legs = distances_from(x[site], y[site], x[:first], y[:first], self._metric)
        else:
            legs = self._matrix[:first, site] if backward else self._matrix[site, :first]
        return legs / self._speed

    def least(
        self,
        start: Vector,
        via: Mask,
        *,
        backward: bool = False,
        stations: Mask | None = None,
        driving_range: float = inf,
    ) -> Vector:
        """For each site, the least `start` value plus the legs from there, by Dijkstra's method.

        A path passes only through the sites in `via`. Its sum starts again from zero at each of
        the `stations` that it reaches within `driving_range`.
        """
        arriving, leaving, queue = np.full(len(start), inf), start.copy(), start.copy()
        while queue[site := int(queue.argmin())] < inf:
            sums = queue[site] + self.row(site, backward=backward)
            queue[site] = inf
            better = np.flatnonzero(sums < arriving)
            arriving[better] = sums[better]
            onward = np.where(via[better], sums[better], inf)
            if stations is not None:
                onward[stations[better] & (sums[better] <= driving_range)] = 0.0
            improved = onward < leaving[better]
            leaving[better[improved]] = queue[better[improved]] = onward[improved]
        return arriving


def truck_times(instance: Instance, trucks: Fleet) -> NDArray[np.float64]:
    """The least driving time between any two depots or satellites, by way of satellites."""
    depots = len(instance.depots)
    size = depots + len(instance.satellites)
    legs = Legs(instance, trucks)
    times = np.array([legs.row(site, first=size) for site in range(size)])
    for satellite in range(depots, size):
        times = np.minimum(times, times[:, [satellite]] + times[[satellite], :])
    return times
