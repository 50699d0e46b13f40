"""The parameters of the papers' methods. Defaults are the papers' values for large instances."""

from dataclasses import dataclass
from math import inf
from typing import Literal

from e2e_solve.solver.methods.parameters import require_between


@dataclass(frozen=True)
class JunqueiraParameters:
    destroy: Literal["routes", "customers"] = "routes"  # "routes" also empties satellites
    alpha: float = 0.05
    tournament: bool = False
    accept_within: float = 0.015
    removal_rate: float = 0.15
    call_limit_factor: float = 2.0
    start_alphas: tuple[float, ...] = (0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.35, 0.4, 0.5, 0.6)
    start_attempts: int = 3000
    reweigh_every: int = 250
    granularity: int = 15

    def __post_init__(self) -> None:
        require_between(self, 0, 1, "alpha", "accept_within", "removal_rate", "start_alphas")
        require_between(self, 1, inf, "call_limit_factor", "start_attempts", "reweigh_every")
        require_between(self, 1, 100, "granularity")


@dataclass(frozen=True)
class BreunigParameters:
    """The paper gives only the granularity; the other values are tuned here."""

    related_share: float = 0.2
    route_share: float = 0.2
    close_rate: float = 0.6
    open_rate: float = 0.05
    single_route_rate: float = 0.3
    restart_after: int = 500
    granularity: int = 25

    def __post_init__(self) -> None:
        require_between(self, 0, 1, "related_share", "route_share", "close_rate", "open_rate")
        require_between(self, 0, 1, "single_route_rate")
        require_between(self, 1, inf, "restart_after")
        require_between(self, 1, 100, "granularity")


@dataclass(frozen=True)
class SavingsParameters:
    shape: float = 1.2
    asymmetry: float = 0.2
    demand_weight: float = 0.6

    def __post_init__(self) -> None:
        require_between(self, 0, 100, "shape", "asymmetry", "demand_weight")


@dataclass(frozen=True)
class VnsParameters(SavingsParameters):
    customer_removal: tuple[float, float] = (0.2, 0.2)
    route_removal: tuple[float, float] = (0.2, 0.6)
    penalty_start: float = 10.0
    penalty_min: float = 0.5
    penalty_max: float = 30.0
    penalty_patience: int = 3
    penalty_rise: float = 9.0
    penalty_fall: float = 1.1
    start_temperature: float = 200.0
    cooling: float = 2.0
    reheat_after: int = 200
    cycle_routes: int = 4
    cycle_stretch: int = 1
    relocated_stretch: int = 3
    granularity: int = 15

    def __post_init__(self) -> None:
        super().__post_init__()
        require_between(self, 0, 1, "customer_removal", "route_removal")
        require_between(self, 1e-6, 1e9, "penalty_min", "penalty_max", "start_temperature")
        require_between(self, self.penalty_min, self.penalty_max, "penalty_start")
        require_between(self, 0, inf, "penalty_rise")
        require_between(self, 1, inf, "penalty_patience", "penalty_fall", "cooling", "reheat_after")
        require_between(self, 1, 100, "cycle_routes", "cycle_stretch", "relocated_stretch")
        require_between(self, 1, 100, "granularity")


@dataclass(frozen=True)
class AlmutairiParameters:
    removed: int = 5  # the paper gives no value
    safety_stock: float = 0.0  # the share of each vehicle's capacity that stays free

    def __post_init__(self) -> None:
        require_between(self, 1, 1000, "removed")
        require_between(self, 0, 0.99, "safety_stock")
