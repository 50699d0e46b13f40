"""What cutting needs to know of a whole instance. It takes room in proportion to the sites."""

from collections.abc import Sequence
from functools import cached_property
from math import cos, radians

import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.checker.dimensions import delivered_dimensions
from e2e_solve.solver.model import ANYWHERE, Fleet, Instance, Matrix

Numbers = NDArray[np.intp]  # positions in `Instance.sites`, unless something else is said
Points = NDArray[np.complex128]

# Distances to the bases are worked out for this many orders at a time.
BLOCK_ORDERS = 2000
# The curve through all sites tells apart 2 to this power positions on each axis.
CURVE_BITS = 12


class Atlas:
    """Its arrays have a row for each site."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.dimensions = delivered_dimensions(instance)
        depots = len(instance.depots)
        self.satellites = range(depots, depots + len(instance.satellites))
        self.stations = range(len(instance.homes), len(instance.homes) + len(instance.stations))
        self.orders = range(self.stations.stop, len(instance.sites))

    @cached_property
    def points(self) -> Points:
        instance = self.instance
        given = instance.matrices(instance.vehicle_kinds[0])
        for matrix in given.distances, given.durations:
            if matrix is not None:
                return _rough_map(matrix)
        x, y = np.array([(site.x, site.y) for site in instance.sites], float).T
        return x * (cos(radians(y.mean())) if instance.metric == "geographic" else 1) + 1j * y

    @cached_property
    def places_on_curve(self) -> NDArray[np.int64]:
        """Along a Z-order curve, on which near sites are mostly near too."""
        places = np.zeros(len(self.points), np.int64)
        for shift, axis in enumerate((self.points.real, self.points.imag)):
            cells = np.sort(axis).searchsorted(axis) * 2**CURVE_BITS // len(axis)
            for bit in range(CURVE_BITS):
                places |= (cells >> bit & 1) << (2 * bit + shift)
        return places

    @cached_property
    def goods(self) -> Matrix:
        """With a column for each dimension."""
        goods = np.zeros((self.orders.stop, len(self.dimensions)))
        for column, dimension in enumerate(self.dimensions):
            goods[self.orders.start :, column] = [*map(dimension.amount, self.instance.customers)]
        return goods

    @cached_property
    def bulk(self) -> Matrix:
        """Roughly how much of a vehicle's time and room an order takes. The mean is 2."""
        demands = self.goods[:, 0]
        return 1 + demands / (demands[self.orders.start :].mean() or 1.0)

    @cached_property
    def is_required(self) -> NDArray[np.bool_]:
        flags = [order.penalty is None for order in self.instance.customers]
        return np.array([False] * self.orders.start + flags)

    def truckloads(self, orders: Numbers) -> Matrix:
        """How many of the largest trucks these fill, in each dimension."""
        largest = max(self.instance.truck_kinds, key=lambda kind: kind.capacity)
        capacities = [dimension.capacity(largest) or np.inf for dimension in self.dimensions]
        return self.goods[orders].sum(axis=0) / capacities

    def may_serve(self, orders: Numbers) -> NDArray[np.bool_]:
        """With a row for each order and a column for each kind of vehicle. Only skills count."""
        needs, able = self._needs
        return able[needs[orders - self.orders.start]]

    def loading_sites(self, kind: Fleet) -> set[int]:
        """Of a kind of vehicle."""
        return {self.instance.index[base.id] for base in self.instance.bases_of(kind)}

    def has_ends_among(self, kind: Fleet, satellites: Sequence[int]) -> bool:
        """Whether a kind of vehicle needs no other satellite to start or end at."""
        ends = (self.instance.index[id_] for id_ in {kind.start_at, kind.end_at} - {"", ANYWHERE})
        return all(end in satellites or end not in self.satellites for end in ends)

    @cached_property
    def nearest_base(self) -> Numbers:
        """Of those at which a kind with the order's skills loads. Satellites come before depots."""
        instance, (needs, able) = self.instance, self._needs
        loads_at = np.zeros((len(instance.vehicle_kinds), self.satellites.stop), bool)
        for row, kind in zip(loads_at, instance.vehicle_kinds, strict=True):
            row[list(self.loading_sites(kind))] = True
        usable = able @ loads_at
        usable[usable[:, self.satellites.start :].any(axis=1), : self.satellites.start] = False
        nearest, bases = np.zeros(self.orders.stop, np.intp), self.points[: self.satellites.stop]
        for first in self.orders[::BLOCK_ORDERS]:
            block = np.arange(first, min(first + BLOCK_ORDERS, self.orders.stop))
            apart = np.abs(self.points[block, None] - bases)
            apart[~usable[needs[block - self.orders.start]]] = np.inf
            nearest[block] = apart.argmin(axis=1)
        return nearest

    @cached_property
    def _needs(self) -> tuple[Numbers, NDArray[np.bool_]]:
        """The number of each order's set of needs, and which kinds meet each such set."""
        numbers: dict[tuple[str, ...], int] = {}
        needs = [numbers.setdefault(order.needs, len(numbers)) for order in self.instance.customers]
        skills = [set(kind.skills) for kind in self.instance.vehicle_kinds]
        return np.array(needs), np.array([[s.issuperset(n) for s in skills] for n in numbers])


def _rough_map(matrix: Matrix) -> Points:
    """From distances alone: each axis runs between two sites that are far apart."""

    def distances_from(site: np.intp) -> Matrix:
        row = np.minimum(matrix[site], matrix[:, site])
        return np.where(np.isfinite(row), row, np.median(row[np.isfinite(row)]))

    west = distances_from(distances_from(np.intp(len(matrix) - 1)).argmax())
    east = distances_from(west.argmax())
    north = distances_from(np.minimum(west, east).argmax())
    south = distances_from(north.argmax())
    return np.asarray(west - east + 1j * (south - north), complex) / 2
