"""What the search needs of the step that it is given."""

from collections.abc import Mapping
from typing import Any, ClassVar, Protocol

from e2e_solve.solver.compiled import Entry, Struct
from e2e_solve.solver.kernels.operators.fleet_moves import FleetSettings
from e2e_solve.solver.kernels.operators.route_pool import RoutePool
from e2e_solve.solver.kernels.solution.solution import Solution
from e2e_solve.solver.methods.parameters import SearchParameters
from e2e_solve.solver.methods.tuning import Tuning


class Step(Protocol):
    """A way to ruin, repair and accept under a fixed skeleton."""

    entry: ClassVar[Entry[..., float]]  # the kernel that it calls
    relaxed_parameters: ClassVar[Mapping[str, Any]]  # those that differ while legs are closed
    chunk: int  # the steps that it makes between two looks at the clock

    def __init__(self, solution: Solution, parameters: Any, *, is_relaxed: bool) -> None: ...

    def make(self, steps: int, temperature: float, tuning: Tuning, pool: RoutePool) -> float:
        """Make this many steps. Returns the lowest value that the solution had after one."""


def settings_from(parameters: SearchParameters, struct: type[Struct], **others: Any) -> Any:
    """A kernel's settings. Each field that is not among `others` must name a parameter."""
    names = struct.__annotations__.keys() - others.keys()
    if unknown := sorted(name for name in names if not hasattr(parameters, name)):
        raise TypeError(f"{struct.__name__}: no parameter sets {', '.join(unknown)}")
    return struct(**{name: getattr(parameters, name) for name in names}, **others)


def fleet_settings(parameters: SearchParameters) -> FleetSettings:
    return settings_from(parameters, FleetSettings)
