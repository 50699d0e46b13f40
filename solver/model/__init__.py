"""The routing problem and its plans, with the rules for their values and their units."""

from e2e_solve.solver.model.fleet import ANYWHERE, Battery, Fleet
from e2e_solve.solver.model.instance import (
    MAX_BASES,
    MAX_CUSTOMERS,
    MAX_MATRIX_CUSTOMERS,
    MAX_SITES,
    MAX_STATIONS,
    Instance,
    require_size,
)
from e2e_solve.solver.model.matrices import Matrices
from e2e_solve.solver.model.metrics import EARTH_RADIUS_KM, Matrix, Metric, distances_from
from e2e_solve.solver.model.sites import (
    SITE_GROUPS,
    Customer,
    Depot,
    Garage,
    Roadside,
    Satellite,
    Site,
    Station,
)

__all__ = [
    "ANYWHERE",
    "EARTH_RADIUS_KM",
    "MAX_BASES",
    "MAX_CUSTOMERS",
    "MAX_MATRIX_CUSTOMERS",
    "MAX_SITES",
    "MAX_STATIONS",
    "SITE_GROUPS",
    "Battery",
    "Customer",
    "Depot",
    "Fleet",
    "Garage",
    "Instance",
    "Matrices",
    "Matrix",
    "Metric",
    "Roadside",
    "Satellite",
    "Site",
    "Station",
    "distances_from",
    "require_size",
]
