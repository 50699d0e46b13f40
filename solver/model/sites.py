"""The places of a problem."""

from dataclasses import dataclass, field
from math import inf

from e2e_solve.solver.model.validation import (
    Rule,
    finite,
    identifier,
    limit,
    not_negative,
    optional,
    text,
    whole,
    within,
)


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


SITE_RULES: dict[str, Rule] = {
    "id": identifier,
    "name": text,
    "x": finite,
    "y": finite,
    "ready": not_negative,
    "due": limit,
    "demand": not_negative,
    "service": not_negative,
    "capacity": limit,
    "handling_cost": not_negative,
    "fixed_cost": not_negative,
    "max_vehicles": optional(whole(0)),
    "charge_time": optional(not_negative),
}
GEOGRAPHIC_RULES = SITE_RULES | {"x": within(180, "longitude"), "y": within(90, "latitude")}
