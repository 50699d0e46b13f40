"""The routing problem: sites, fleets and the distances between sites.

One model covers the whole family by leaving things out: no windows, no battery, no satellites.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.validation import (
    Fault,
    battery_faults,
    fleet_faults,
    instance_faults,
    refuse,
    shown,
)

Matrix = NDArray[np.float64]
Metric = Literal["exact", "round", "trunc1", "geographic"]

EARTH_RADIUS_KM = 6371.0088
MAX_CUSTOMERS = 10_000
MAX_BASES = 200  # depots and satellites together
MAX_STATIONS = 500
MAX_SITES = MAX_CUSTOMERS + MAX_BASES + MAX_STATIONS


@dataclass(frozen=True)
class Site:
    """A place. Work there starts between `ready` and `due`; a vehicle may wait."""

    id: str
    x: float  # longitude, under the geographic metric
    y: float
    ready: float = field(default=0.0, kw_only=True)
    due: float = field(default=inf, kw_only=True)
    name: str = field(default="", kw_only=True)


@dataclass(frozen=True)
class Depot(Site):
    """Routes leave at `ready` and are back at the same depot by `due`."""


@dataclass(frozen=True, kw_only=True)
class Satellite(Site):
    """Vehicles leave once the last supplying truck has unloaded, and are back by `due`."""

    service: float = 0.0  # time to unload one truck
    capacity: float = inf
    handling_cost: float = 0.0  # per unit of goods
    fixed_cost: float = 0.0  # paid if a truck stops or a route starts here
    max_vehicles: int | None = None


@dataclass(frozen=True, kw_only=True)
class Station(Site):
    """A charger. A stop always charges to full."""

    charge_time: float | None = None  # per unit of energy; None means the battery's own
    service: float = 0.0  # time added to every charge


@dataclass(frozen=True, kw_only=True)
class Customer(Site):
    demand: float = 0.0
    service: float = 0.0


SITE_GROUPS: dict[str, type[Site]] = {  # in the order of Instance.sites
    "depots": Depot,
    "satellites": Satellite,
    "stations": Station,
    "customers": Customer,
}


@dataclass(frozen=True)
class Battery:
    """`curve` lists (charge level, power), both as shares of full, with levels rising to 1.

    ((0.8, 1.0), (1.0, 0.5)) charges at the station's full power up to 80%, then at half of it.
    """

    capacity: float
    consumption: float = 1.0  # energy per distance
    charge_time: float = 0.0  # time per unit of energy at full power
    reserve: float = 0.0  # energy that must be left on arrival anywhere
    curve: tuple[tuple[float, float], ...] = ((1.0, 1.0),)
    consecutive_stations: bool = True  # False allows one station between two other stops

    def __post_init__(self) -> None:
        steps = _as_tuple(self.curve)
        if isinstance(steps, tuple):
            object.__setattr__(self, "curve", tuple(map(_as_tuple, steps)))
        refuse(battery_faults(self))


@dataclass(frozen=True)
class Fleet:
    capacity: float
    count: int | None = None  # a limit in total; None for no limit
    cost_per_distance: float = 1.0
    fixed_cost: float = 0.0  # per vehicle used
    speed: float = 1.0  # distance per time; unused where the instance gives durations
    battery: Battery | None = None  # delivery vehicles only

    def __post_init__(self) -> None:
        refuse([*fleet_faults(self), *_misfits("battery", [self.battery], Battery, optional=True)])


@dataclass(frozen=True, kw_only=True, eq=False)
class Instance:
    """A validated, immutable problem. Without satellites, vehicles start at the depots.

    `distances` and `durations` are optional matrices, from row to column, in the order of `sites`.
    """

    depots: tuple[Depot, ...]
    customers: tuple[Customer, ...]
    vehicles: Fleet
    satellites: tuple[Satellite, ...] = ()
    stations: tuple[Station, ...] = ()
    trucks: Fleet | None = None
    name: str = "instance"
    metric: Metric = "exact"
    distances: Matrix | None = None
    durations: Matrix | None = None
    real_units: bool = False  # kilometres, kWh, and minutes since midnight

    def __post_init__(self) -> None:
        for group in SITE_GROUPS:
            object.__setattr__(self, group, _as_tuple(getattr(self, group)))
        refuse(self._type_faults())
        bases = len(self.depots) + len(self.satellites)
        require_size(customers=len(self.customers), bases=bases, stations=len(self.stations))
        for matrix in ("distances", "durations"):
            object.__setattr__(self, matrix, _read_only(getattr(self, matrix)))
        refuse(instance_faults(self))

    def _type_faults(self) -> Iterator[Fault]:
        for group, kind in SITE_GROUPS.items():
            sites = getattr(self, group)
            if isinstance(sites, tuple):
                yield from _misfits(f"each of {group}", sites, kind)
            else:
                yield Fault(group, f"{group} must be a sequence, not {shown(sites)}")
        yield from _misfits("vehicles", [self.vehicles], Fleet)
        yield from _misfits("trucks", [self.trucks], Fleet, optional=True)

    @cached_property
    def sites(self) -> tuple[Site, ...]:
        return (*self.depots, *self.satellites, *self.stations, *self.customers)

    @cached_property
    def index(self) -> dict[str, int]:
        """The position in `sites` of each id."""
        return {site.id: position for position, site in enumerate(self.sites)}

    @property
    def bases(self) -> tuple[Depot, ...] | tuple[Satellite, ...]:
        """Where delivery routes start."""
        return self.satellites or self.depots

    def distance_matrix(self) -> Matrix:
        """All distances. Built anew on each call, since it can be large."""
        if self.distances is not None:
            return self.distances
        x = np.array([site.x for site in self.sites], dtype=float)
        y = np.array([site.y for site in self.sites], dtype=float)
        matrix = np.empty((len(x), len(x)))
        for row in range(len(x)):  # by row, to hold no second matrix
            matrix[row] = distances_from(x[row], y[row], x, y, self.metric)
        return matrix


def require_size(*, customers: int = 0, bases: int = 0, stations: int = 0) -> None:
    """Refuse counts past the limits. Call it as soon as they are known."""
    counts = (
        ("customers", customers, MAX_CUSTOMERS),
        ("depots and satellites", bases, MAX_BASES),
        ("stations", stations, MAX_STATIONS),
    )
    refuse(
        Fault(what, f"{count:,} {what} are more than the limit of {limit:,}")
        for what, count, limit in counts
        if count > limit
    )


def _misfits(what: str, values: Iterable, kind: type, *, optional: bool = False) -> Iterator[Fault]:
    for value in values:
        if not isinstance(value, kind) and not (optional and value is None):
            yield Fault(what, f"{what} must be a {kind.__name__}, not {shown(value)}")


def _as_tuple(value: Any) -> Any:
    return tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else value


def _read_only(matrix: Any) -> Any:
    """A frozen copy, unless it is one already. Validation refuses the () of a ragged table."""
    if matrix is None:
        return None
    frozen = isinstance(matrix, np.ndarray) and matrix.flags.owndata and not matrix.flags.writeable
    try:
        array = np.array(matrix, dtype=float, order="C", copy=None if frozen else True)
    except (TypeError, ValueError, OverflowError):
        return ()
    array.flags.writeable = False
    return array


def distances_from(x0: float, y0: float, x: Matrix, y: Matrix, metric: Metric) -> Matrix:
    """From one point to each of many."""
    if metric == "geographic":
        north, east = np.radians(y - y0), np.radians(x - x0)
        shrink = np.cos(np.radians(y0)) * np.cos(np.radians(y))
        haversine = np.sin(north / 2) ** 2 + shrink * np.sin(east / 2) ** 2
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))
    straight = np.sqrt((x - x0) ** 2 + (y - y0) ** 2)
    if metric == "round":
        return np.floor(straight + 0.5)
    if metric == "trunc1":
        return np.floor(straight * 10 + 1e-9) / 10
    return straight
