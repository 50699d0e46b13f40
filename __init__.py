"""Two-echelon electric vehicle routing: read or build an instance, solve, check, write."""

from typing import TYPE_CHECKING

from e2e_solve.solver.lazy import lazy_names

__version__ = "0.3.0"

if TYPE_CHECKING:
    from e2e_solve.cluster.errors import SolveError
    from e2e_solve.cluster.monitor import Observer, Progress
    from e2e_solve.cluster.result import Result
    from e2e_solve.cluster.session import Session, solve
    from e2e_solve.solver.checker import check
    from e2e_solve.solver.errors import InputError, InputWarning
    from e2e_solve.solver.formats import read, write_instance
    from e2e_solve.solver.formats.native.plan_file import read_plan, write_plan
    from e2e_solve.solver.generator.scattered import generate
    from e2e_solve.solver.model import (
        Battery,
        Customer,
        Depot,
        Fleet,
        Garage,
        Instance,
        Matrices,
        Satellite,
        Station,
    )
    from e2e_solve.solver.model.plan import Choices, Plan, TruckStop
    from e2e_solve.solver.model.progress import RouteProgress

__all__ = [
    "Battery",
    "Choices",
    "Customer",
    "Depot",
    "Fleet",
    "Garage",
    "InputError",
    "InputWarning",
    "Instance",
    "Matrices",
    "Observer",
    "Plan",
    "Progress",
    "Result",
    "RouteProgress",
    "Satellite",
    "Session",
    "SolveError",
    "Station",
    "TruckStop",
    "check",
    "generate",
    "read",
    "read_plan",
    "solve",
    "write_instance",
    "write_plan",
]

__getattr__ = lazy_names(
    __name__,
    {
        "cluster.errors": "SolveError",
        "cluster.monitor": "Observer Progress",
        "cluster.result": "Result",
        "cluster.session": "Session solve",
        "solver.checker": "check",
        "solver.errors": "InputError InputWarning",
        "solver.formats": "read write_instance",
        "solver.formats.native.plan_file": "read_plan write_plan",
        "solver.generator.scattered": "generate",
        "solver.model": "Battery Customer Depot Fleet Garage Instance Matrices Satellite Station",
        "solver.model.plan": "Choices Plan TruckStop",
        "solver.model.progress": "RouteProgress",
    },
)


def __dir__() -> list[str]:
    return sorted([*__all__, *(name for name in globals() if name.startswith("__"))])
