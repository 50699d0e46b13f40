"""The routing problem: sites, fleets and the distances between sites.

One model covers the whole family by leaving things out: no windows, no battery, no satellites.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import Any, Literal

import numpy as np

from e2e_solve.solver.model.clock import format_clock
from e2e_solve.solver.model.fleet import Fleet
from e2e_solve.solver.model.goods import goods_faults
from e2e_solve.solver.model.matrices import Matrices, matrix_faults, read_only
from e2e_solve.solver.model.metrics import METRICS, Matrix, Metric, distances_from
from e2e_solve.solver.model.references import reference_faults
from e2e_solve.solver.model.running import RunningDay, UsualVehicles
from e2e_solve.solver.model.sites import (
    GEOGRAPHIC_RULES,
    SITE_GROUPS,
    SITE_RULES,
    Customer,
    Depot,
    Garage,
    Roadside,
    Satellite,
    Site,
    Station,
)
from e2e_solve.solver.model.validation import (
    Fault,
    Rule,
    as_tuple,
    broken,
    convert,
    finite,
    identifier,
    limit,
    misfits,
    not_negative,
    one_of,
    refuse,
    shown,
    text,
    true_or_false,
)
from e2e_solve.solver.model.windows import span, window_problems

MAX_CUSTOMERS = 100_000
MAX_MATRIX_CUSTOMERS = 10_000  # where a table holds the legs between all of them
MAX_BASES = 200  # depots, satellites and garages together
MAX_STATIONS = 500
MAX_KINDS = 500  # of trucks and vehicles together
MAX_DIMENSIONS = 16
MAX_SITES = MAX_CUSTOMERS + MAX_BASES + MAX_STATIONS


@dataclass(frozen=True, kw_only=True, eq=False)
class Instance:
    """A validated, immutable problem. Without satellites, vehicles start at the depots.

    `vehicles` and `trucks` are each one kind, or several. `distances` and `durations` are optional
    `Matrices`, for every kind whose profile has none in `profiles`.
    """

    depots: tuple[Depot, ...]
    customers: tuple[Customer, ...]
    vehicles: Fleet | tuple[Fleet, ...]
    satellites: tuple[Satellite, ...] = ()
    garages: tuple[Garage, ...] = ()
    stations: tuple[Station, ...] = ()
    trucks: Fleet | tuple[Fleet, ...] | None = None
    name: str = "instance"
    metric: Metric = "exact"
    distances: Matrix | None = None
    durations: Matrix | None = None
    real_units: bool = False  # kilometres, kWh, and minutes since midnight
    profiles: Mapping[str, Matrices] | None = None
    detour_factor: float = 1.0  # multiplies distances that come from coordinates
    objective: Literal["cost", "vehicles"] = "cost"  # vehicles: the fewest first, then cost
    service_is_paid: bool = True  # whether `cost_per_time` covers the time spent at customers
    supply: Literal["all", "trip"] = "all"  # as stated; `supplies_by_trip` is the rule that holds
    running_day: RunningDay | None = None
    usual_vehicles: UsualVehicles | None = None  # only a search sees them; no file keeps them
    # Labels for reports, as planners' tables state them. No rule reads them; no file keeps them.
    date: str = ""  # of the working day
    load_units: tuple[tuple[str, str], ...] = ()  # by dimension, where "" is that of `demand`

    def __post_init__(self) -> None:
        convert(self, as_tuple, *SITE_GROUPS, "vehicles", "trucks")
        refuse(self._type_faults())
        object.__setattr__(self, "vehicles", _named(self.vehicles, "vehicle"))
        object.__setattr__(self, "trucks", _named(self.trucks, "truck"))
        require_size(
            customers=len(self.customers),
            bases=len(self.depots) + len(self.satellites),
            garages=len(self.garages),
            stations=len(self.stations),
            kinds=len(self.kinds),
        )
        if self.profiles or self.distances is not None or self.durations is not None:
            require_size(matrix_customers=len(self.customers))
        convert(self, read_only, "distances", "durations")
        convert(self, lambda given: dict(given) if given else None, "profiles")
        refuse(_instance_faults(self))
        refuse(reference_faults(self.sites, self.truck_kinds, self.vehicle_kinds))
        refuse(goods_faults(self.sites, self.kinds))
        require_size(dimensions=1 + len(self.other_dimensions))

    def _type_faults(self) -> Iterator[Fault]:
        for group, kind in SITE_GROUPS.items():
            sites = getattr(self, group)
            if isinstance(sites, tuple):
                yield from misfits(f"each of {group}", sites, kind)
            else:
                yield Fault(group, f"{group} must be a sequence, not {shown(sites)}")
        yield from misfits("vehicles", _kinds(self.vehicles) or [self.vehicles], Fleet)
        yield from misfits("trucks", _kinds(self.trucks), Fleet)
        yield from misfits("running_day", [self.running_day], RunningDay, optional=True)
        yield from misfits("profiles", [self.profiles], Mapping, optional=True)
        if isinstance(self.profiles, Mapping):
            yield from misfits("each of profiles", self.profiles.values(), Matrices)

    @property
    def vehicle_kinds(self) -> tuple[Fleet, ...]:
        return _kinds(self.vehicles)

    @property
    def truck_kinds(self) -> tuple[Fleet, ...]:
        return _kinds(self.trucks)

    @property
    def kinds(self) -> tuple[Fleet, ...]:
        return (*self.truck_kinds, *self.vehicle_kinds)

    @cached_property
    def other_dimensions(self) -> tuple[str, ...]:
        """The names of the further dimensions in which some order has a demand."""
        demands = (pair for customer in self.customers for pair in customer.other_demands)
        return tuple(dict.fromkeys(name for name, amount in demands if amount))

    def matrices(self, kind: Fleet | None = None) -> Matrices:
        """Those that a kind travels by. A profile without distances takes the instance's."""
        return self._matrices_by_profile.get(kind.profile if kind else "", self._own_matrices)

    @cached_property
    def _own_matrices(self) -> Matrices:
        return Matrices(self.distances, self.durations)

    @cached_property
    def _matrices_by_profile(self) -> dict[str, Matrices]:
        return {
            name: given if given.distances is not None else replace(given, distances=self.distances)
            for name, given in (self.profiles or {}).items()
        }

    @cached_property
    def sites(self) -> tuple[Site, ...]:
        return (*self.homes, *self.stations, *self.customers)

    @cached_property
    def homes(self) -> tuple[Site, ...]:
        """Where a route may start, load or end. They come first among `sites`."""
        return (*self.depots, *self.satellites, *self.garages)

    @cached_property
    def index(self) -> dict[str, int]:
        """The position in `sites` of each id."""
        return {site.id: position for position, site in enumerate(self.sites)}

    @cached_property
    def bases(self) -> tuple[Depot | Satellite, ...]:
        """Where delivery vehicles load: the satellites, and any depot that a kind is based at."""
        if not self.satellites:
            return self.depots
        named = {base for kind in self.vehicle_kinds for base in kind.bases}
        return (*(depot for depot in self.depots if depot.id in named), *self.satellites)

    def bases_of(self, kind: Fleet) -> tuple[Depot | Satellite, ...]:
        """Where a kind of delivery vehicle may load. With satellites, a depot must be named."""
        if not kind.bases:
            return self.satellites or self.depots
        return tuple(base for base in self.bases if base.id in kind.bases)

    def holder_of(self, order: Customer) -> Depot | Satellite | Fleet | None:
        """Where its goods are. None if they are wherever goods come from, as on any morning."""
        return self._holders.get(order.goods_at) if order.goods_at else None

    @cached_property
    def _holders(self) -> dict[str, Depot | Satellite | Fleet]:
        depots = (each for each in self.depots if isinstance(each, Roadside) or not self.satellites)
        sites: tuple[Depot | Satellite, ...] = (*depots, *self.satellites)
        return {site.id: site for site in sites} | {kind.name: kind for kind in self.kinds}

    @cached_property
    def goods_with(self) -> dict[str, list[Customer]]:
        """The orders that have a holder, by its id or name."""
        held: dict[str, list[Customer]] = {}
        for order in self.customers:
            if self.holder_of(order) is not None:
                held.setdefault(order.goods_at, []).append(order)
        return held

    def is_used_up(self, kind: Fleet) -> bool:
        """On a running day, a kind that has nobody left to send out has a shift of no length."""
        day = self.running_day
        return bool(day and not kind.under_way and kind.shift_from == kind.shift_to == day.now)

    @cached_property
    def has_begun(self) -> bool:
        """Whether any goods have been moved, or any truck or vehicle has set out."""
        is_out = any(isinstance(depot, Roadside) for depot in self.depots)
        return is_out or bool(self.goods_with)

    @cached_property
    def supplies_by_trip(self) -> bool:
        """Whether each order rides whole on one truck trip, and its vehicle waits only for that."""
        return bool(self.satellites) and (self.supply == "trip" or bool(self.needs_supply_by_trip))

    @property
    def needs_supply_by_trip(self) -> list[str]:
        """The features in use that the papers' rule of supply cannot describe."""
        used = {
            "truck trips": any(kind.max_trips > 1 for kind in self.truck_kinds),
            "storage": any(site.has_limited_storage for site in self.satellites),
            "another start": any(kind.start_at for kind in self.vehicle_kinds),
            "reloading at any base": any(kind.reloads_anywhere for kind in self.vehicle_kinds),
            "goods that have left the depot": self.has_begun,
        }
        return [name for name, is_used in used.items() if is_used]

    def distance_matrix(self, kind: Fleet | None = None) -> Matrix:
        """All distances. Built anew on each call, since it can be large."""
        if (given := self.matrices(kind).distances) is not None:
            return given
        x = np.array([site.x for site in self.sites], dtype=float)
        y = np.array([site.y for site in self.sites], dtype=float)
        matrix = np.empty((len(x), len(x)))
        for row in range(len(x)):  # by row, to hold no second matrix
            matrix[row] = self.detour_factor * distances_from(x[row], y[row], x, y, self.metric)
        return matrix


def require_size(
    *,
    customers: int = 0,
    bases: int = 0,
    garages: int = 0,
    stations: int = 0,
    kinds: int = 0,
    dimensions: int = 0,
    matrix_customers: int = 0,
) -> None:
    """Refuse counts past the limits. Call it as soon as they are known."""
    homes = "depots, satellites and garages" if garages else "depots and satellites"
    counts = (
        ("customers", customers, MAX_CUSTOMERS),
        ("customers with matrices or roads", matrix_customers, MAX_MATRIX_CUSTOMERS),
        (homes, bases + garages, MAX_BASES),
        ("stations", stations, MAX_STATIONS),
        ("kinds of trucks and vehicles", kinds, MAX_KINDS),
        ("dimensions of load", dimensions, MAX_DIMENSIONS),
    )
    refuse(
        Fault(what, f"{count:,} {what} are more than the limit of {most:,}")
        for what, count, most in counts
        if count > most
    )


def _kinds(given: Any) -> tuple[Any, ...]:
    return given if isinstance(given, tuple) else () if given is None else (given,)


def _named(given: Any, noun: str) -> Any:
    """One kind stands alone. Plans tell several apart by name, so each gets one."""
    kinds = _kinds(given)
    if len(kinds) < 2:
        return kinds[0] if kinds else None
    return tuple(
        kind if kind.name else replace(kind, name=f"{noun}-{number}")
        for number, kind in enumerate(kinds, start=1)
    )


_INSTANCE_RULES: dict[str, Rule] = {
    "name": text,
    "metric": one_of(*METRICS),
    "detour_factor": lambda value: finite(value) or (None if 1 <= value <= 10 else "from 1 to 10"),
    "objective": one_of("cost", "vehicles"),
    "service_is_paid": true_or_false,
    "supply": one_of("all", "trip"),
}


def _instance_faults(instance: Instance) -> Iterator[Fault]:
    yield from broken(instance, _INSTANCE_RULES)
    yield from _echelon_faults(instance)
    seen: set[str] = set()
    for position, site in enumerate(instance.sites):
        for fault in _site_faults(site, instance, seen):
            subject = f"{type(site).__name__.lower()} {shown(site.id)}"
            yield fault._replace(subject=subject, site=position)
    for profile, matrices in (("", instance), *(instance.profiles or {}).items()):
        for name in "distances", "durations":
            if (matrix := getattr(matrices, name)) is not None:
                for fault in matrix_faults(name, matrix, instance.sites):
                    yield fault._replace(subject=profile and f"profile {shown(profile)}")
    if instance.service_is_paid is False and (
        len(instance.vehicle_kinds) > 1 or any(c.penalty is not None for c in instance.customers)
    ):
        yield Fault("service_is_paid", "unpaid service needs one kind, and no optional orders")


def _echelon_faults(instance: Instance) -> Iterator[Fault]:
    if not instance.depots:
        yield Fault("depots", "there is no depot")
    if not instance.customers and instance.running_day is None:
        yield Fault("customers", "there are no customers")
    if instance.satellites and instance.trucks is None:
        yield Fault("trucks", "there are satellites, but no trucks to supply them")
    if instance.trucks and not instance.satellites:
        yield Fault("trucks", "there are trucks, but no satellites for them to supply")


def _site_faults(site: Site, instance: Instance, seen: set[str]) -> Iterator[Fault]:
    yield from broken(site, GEOGRAPHIC_RULES if instance.metric == "geographic" else SITE_RULES)
    if isinstance(site, Customer) and site.windows != ():
        yield from _window_faults(site, format_clock if instance.real_units else shown)
    elif not (not_negative(site.ready) or not_negative(site.due)) and site.due < site.ready:
        time = format_clock if instance.real_units else shown
        cause = f"the window ends at {time(site.due)}, before it starts at {time(site.ready)}"
        yield Fault("due", cause)
    if not identifier(site.id):
        if site.id in seen:
            yield Fault("id", "this id is already used by another site")
        seen.add(site.id)


def _window_faults(order: Customer, written: Callable[[float], str]) -> Iterator[Fault]:
    def time(value: float) -> str:
        return "no end" if value == inf else written(value)

    if problem := next(window_problems(order.windows, time), None):
        yield Fault("windows", problem, order.windows)
    elif not (not_negative(order.ready) or limit(order.due)):
        hours, spanned = (order.ready, order.due), span(order.windows)
        if hours != spanned:
            ours, theirs = (" to ".join(map(time, each)) for each in (spanned, hours))
            cause = f"its windows run from {ours}, but ready and due say {theirs}; give only one"
            yield Fault("windows", f"{cause} of the two", order.windows)
