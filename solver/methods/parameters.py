"""The parameters of the routing methods. Kept apart from the searches, which import Numba."""

from dataclasses import dataclass
from math import inf
from typing import ClassVar

from e2e_solve.solver.methods.tuning import PARTS_RULE, RULES


def require_between(parameters: object, low: float, high: float, *names: str) -> None:
    for name in names:
        value = getattr(parameters, name)
        for number in value if isinstance(value, tuple) else (value,):
            if not low <= number <= high or number == inf:
                bounds = f"at least {low:g}" if high == inf else f"between {low:g} and {high:g}"
                raise ValueError(f"{name} must be {bounds}, not {number}")
        if value == ():
            raise ValueError(f"{name} must not be empty")


@dataclass(frozen=True)
class SearchParameters:
    """What `lns` and `ig` have in common."""

    # Stored configs may still use these.
    former_names: ClassVar[dict[str, str]] = {
        "start_heat": "start_temperature",
        "end_heat": "end_temperature",
        "price_step": "penalty_step",
        "harvest_within": "pool_within",
    }

    # Rounds and skeletons.
    round_steps: float = 30.0  # a round has about this many steps, times the customers squared
    explore_share: float = 0.4  # the share of a round that goes into trials of new skeletons
    trial_steps: tuple[int, int, int] = (40, 400, 2000)  # the lengths of a trial's three stages
    # After each of its first two stages, a trial goes on only within this share of the best cost.
    trial_margins: tuple[float, float] = (0.04, 0.015)
    widths: tuple[int, ...] = (6, 2, 1)  # how many skeletons are in each heat of a race
    optimism: float = 0.01  # the share of its cost that a skeleton's first race is expected to save
    fleet_share: float = 0.6  # the share of the budget that saving vehicles may take

    # Temperatures.
    start_temperature: float = 1.0  # a multiple of the temperature that `uphill_share` leads to
    end_temperature: float = 0.02  # in mean arc costs
    uphill_share: float = 0.13  # the share of hot steps that should go uphill; 0 for no adapting
    radial_share: float = 1.0  # see the rule `radial_temperature`
    route_bias: float = 0.06  # see the rule `route_bias`

    # Penalties.
    feasible_share: float = 0.35  # the share of steps in which each penalty aims to keep its rule
    penalty_step: float = 0.002  # the share by which a penalty changes in one step, at most
    absence_step: float = 0.002  # what each step adds to the weight of an unassigned customer

    near_customers: int = 14  # insertion looks at the routes of at least this many neighbours
    pool_within: float = 0.03  # the routes of plans within this share of the best are recombined
    without_rules: tuple[str, ...] = ()  # rules of tuning.py to leave out, to see what they gain

    # A working day.
    kind_rate: float = 0.3  # the share of steps that open a route or change a kind at any cost
    cheapen_rate: float = 0.9  # the share of the others that first look for cheaper kinds
    reload_rate: float = 0.3  # the share of ruined routes that try to join two trips
    dock_rate: float = 0.3  # the share of steps that give a trip another base or other waves
    trip_rate: float = 0.03  # the share of steps that first hand a trip to another vehicle
    recalled_optional: int = 10  # the most optional orders that a step tries to take in
    trust_rate: float = 0.3  # the share of steps that overrate the prizes of optional orders
    trust: float = 1.0  # the share by which such a step overrates them, on average
    generosity: float = 1.5  # the share by which all steps overrate them when a cooling starts

    def __post_init__(self) -> None:
        require_between(self, 0, 1, "trial_margins", "optimism", "pool_within", "uphill_share")
        require_between(self, 0, 0.9, "explore_share", "penalty_step", "fleet_share")
        require_between(self, 0, 1, "kind_rate", "cheapen_rate", "reload_rate", "trust_rate")
        require_between(self, 0, 1, "trip_rate", "dock_rate")
        require_between(self, 0, 100, "absence_step", "trust", "generosity")
        require_between(self, 0, 100, "radial_share", "route_bias")
        require_between(self, 1, 100, "recalled_optional")
        require_between(self, 0.01, 1, "feasible_share")
        require_between(self, 1, 100_000, "trial_steps", "widths", "near_customers")
        require_between(self, 1e-6, 1e6, "round_steps", "start_temperature", "end_temperature")
        rules = [*RULES, PARTS_RULE]
        for name in self.without_rules:
            if name not in rules:
                known = ", ".join(rules)
                raise ValueError(f"without_rules has no rule {name!r}; choose from: {known}")


@dataclass(frozen=True)
class LnsParameters(SearchParameters):
    mean_removed: float = 8.0  # customers in a ruin
    longest_string: float = 10.0
    blink: float = 0.01  # the share of places that insertion overlooks
    # The shares of the steps that use each operator. The other steps remove strings.
    related_rate: float = 0.1
    route_rate: float = 0.02
    single_route_rate: float = 0.02
    cross_rate: float = 0.1
    rebase_rate: float = 0.15
    descent_rate: float = 0.3
    deferring_rate: float = 0.98  # the share of steps that place stations only after the repair
    kick: float = 1.0  # the mean arc costs that a forced tail exchange or change of base may add
    granularity: int = 8  # the neighbours that a descent pairs a customer with

    def __post_init__(self) -> None:
        super().__post_init__()
        require_between(self, 1, 1000, "mean_removed", "longest_string")
        require_between(self, 0, 0.9, "blink")
        require_between(self, 0, 1, "related_rate", "route_rate", "single_route_rate")
        require_between(self, 0, 1, "cross_rate", "rebase_rate", "descent_rate", "deferring_rate")
        require_between(self, 0, 1000, "kick")
        require_between(self, 1, 100, "granularity")


@dataclass(frozen=True)
class IgParameters(SearchParameters):
    """Here a temperature is the margin above the best plan within which a new one is accepted."""

    round_steps: float = 1.0
    trial_steps: tuple[int, int, int] = (4, 30, 120)
    start_temperature: float = 4.0
    end_temperature: float = 0.4
    radial_share: float = 0.0
    uphill_share: float = 0.0
    route_bias: float = 0.0
    penalty_step: float = 0.02
    most_removed: int = 20
    # The share of steps that remove whole routes, or a satellite's. Others remove near customers.
    route_rate: float = 0.3
    satellite_rate: float = 0.02
    rebase_rate: float = 0.1  # the share of steps that first move a route to another base
    alpha: float = 0.1  # the share of the candidates on the restricted list
    tournament: bool = False
    granularity: int = 8

    def __post_init__(self) -> None:
        super().__post_init__()
        require_between(self, 1, 100, "most_removed", "granularity")
        require_between(self, 0, 1, "route_rate", "satellite_rate", "rebase_rate", "alpha")
