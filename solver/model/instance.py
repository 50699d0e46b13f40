"""The routing problem: sites, fleets and the distances between sites.

One model covers the whole family by leaving things out: no windows, no battery, no satellites.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from e2e_solve.solver.model.clock import format_clock
from e2e_solve.solver.model.fleet import Fleet
from e2e_solve.solver.model.metrics import METRICS, Matrix, Metric, distances_from
from e2e_solve.solver.model.sites import (
    GEOGRAPHIC_RULES,
    SITE_GROUPS,
    SITE_RULES,
    Customer,
    Depot,
    Satellite,
    Site,
    Station,
)
from e2e_solve.solver.model.validation import (
    LARGEST,
    Fault,
    Rule,
    as_tuple,
    broken,
    identifier,
    misfits,
    not_negative,
    refuse,
    shown,
    text,
)

MAX_CUSTOMERS = 10_000
MAX_BASES = 200  # depots and satellites together
MAX_STATIONS = 500
MAX_SITES = MAX_CUSTOMERS + MAX_BASES + MAX_STATIONS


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
            object.__setattr__(self, group, as_tuple(getattr(self, group)))
        refuse(self._type_faults())
        bases = len(self.depots) + len(self.satellites)
        require_size(customers=len(self.customers), bases=bases, stations=len(self.stations))
        for matrix in ("distances", "durations"):
            object.__setattr__(self, matrix, _read_only(getattr(self, matrix)))
        refuse(_instance_faults(self))

    def _type_faults(self) -> Iterator[Fault]:
        for group, kind in SITE_GROUPS.items():
            sites = getattr(self, group)
            if isinstance(sites, tuple):
                yield from misfits(f"each of {group}", sites, kind)
            else:
                yield Fault(group, f"{group} must be a sequence, not {shown(sites)}")
        yield from misfits("vehicles", [self.vehicles], Fleet)
        yield from misfits("trucks", [self.trucks], Fleet, optional=True)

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
        Fault(what, f"{count:,} {what} are more than the limit of {most:,}")
        for what, count, most in counts
        if count > most
    )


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


_INSTANCE_RULES: dict[str, Rule] = {
    "name": text,
    "metric": lambda value: None if value in METRICS else f"one of {', '.join(METRICS)}",
}


def _instance_faults(instance: Instance) -> Iterator[Fault]:
    yield from broken(instance, _INSTANCE_RULES)
    yield from _echelon_faults(instance)
    seen: set[str] = set()
    for position, site in enumerate(instance.sites):
        for fault in _site_faults(site, instance, seen):
            subject = f"{type(site).__name__.lower()} {shown(site.id)}"
            yield fault._replace(subject=subject, site=position)
    for field in ("distances", "durations"):
        if (matrix := getattr(instance, field)) is not None:
            yield from _matrix_faults(field, matrix, instance.sites)


def _echelon_faults(instance: Instance) -> Iterator[Fault]:
    if not instance.depots:
        yield Fault("depots", "there is no depot")
    if not instance.customers:
        yield Fault("customers", "there are no customers")
    if instance.satellites and instance.trucks is None:
        yield Fault("trucks", "there are satellites, but no trucks to supply them")
    if instance.trucks and not instance.satellites:
        yield Fault("trucks", "there are trucks, but no satellites for them to supply")
    if instance.trucks and instance.trucks.battery:
        yield Fault("trucks", "trucks cannot have a battery; only delivery vehicles can")


def _site_faults(site: Site, instance: Instance, seen: set[str]) -> Iterator[Fault]:
    yield from broken(site, GEOGRAPHIC_RULES if instance.metric == "geographic" else SITE_RULES)
    if not (not_negative(site.ready) or not_negative(site.due)) and site.due < site.ready:
        time = format_clock if instance.real_units else shown
        cause = f"the window ends at {time(site.due)}, before it starts at {time(site.ready)}"
        yield Fault("due", cause)
    if not identifier(site.id):
        if site.id in seen:
            yield Fault("id", "this id is already used by another site")
        seen.add(site.id)


def _matrix_faults(field: str, matrix: Any, sites: Sequence[Site]) -> Iterator[Fault]:
    size = len(sites)
    if not isinstance(matrix, np.ndarray) or matrix.shape != (size, size):
        yield Fault(field, f"{field} must be {size} rows of {size} numbers, one for each site")
        return
    bad = ~((matrix >= 0) & (matrix <= LARGEST))
    np.fill_diagonal(bad, matrix.diagonal() != 0)
    if count := np.count_nonzero(bad):
        row, column = divmod(int(bad.argmax()), size)
        value = float(matrix[row, column])
        expected = "0" if row == column else not_negative(value)
        leg = f"from {shown(sites[row].id)} to {shown(sites[column].id)}"
        others = f" ({count - 1:,} more entries are wrong)" if count > 1 else ""
        yield Fault(field, f"{field} {leg} must be {expected}, not {shown(value)}{others}")
