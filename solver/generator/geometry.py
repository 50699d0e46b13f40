"""Placing sites on a plane, and finding what is near."""

from collections.abc import Sequence
from math import ceil, hypot, inf, sqrt
from random import Random

import numpy as np

from e2e_solve.solver.model import Customer, Instance, Site

_NEAR_CHOICES = 3  # always taking the nearest customer would hint at the best routes

Districts = dict[Site, list[Customer]]


def points_of(sites: Sequence[Site]) -> np.ndarray:
    return np.array([complex(site.x, site.y) for site in sites], dtype=complex)


def distance(first: Site, second: Site) -> float:
    return hypot(first.x - second.x, first.y - second.y)


def districts_of(instance: Instance) -> Districts:
    """The customers nearest to each base."""
    bases = points_of(instance.bases)
    districts: Districts = {}
    for customer in instance.customers:
        nearest = np.abs(bases - complex(customer.x, customer.y)).argmin()
        districts.setdefault(instance.bases[nearest], []).append(customer)
    return districts


def nearby(site: Site, points: np.ndarray, random: Random) -> int:
    """The position of one of the few nearest points."""
    distances = np.abs(points - complex(site.x, site.y))
    for _ in range(random.randrange(min(_NEAR_CHOICES, len(points)))):
        distances[distances.argmin()] = inf
    return int(distances.argmin())


def spread(random: Random, count: int, side: float) -> list[tuple[float, float]]:
    """Points in different cells of a grid, so that no part of the square is far from one."""
    across = ceil(sqrt(count))

    def within(cell: int) -> float:
        return round((cell + random.uniform(0.2, 0.8)) * side / across, 1)

    cells = sorted(random.sample(range(across**2), count))
    return [(within(cell % across), within(cell // across)) for cell in cells]
