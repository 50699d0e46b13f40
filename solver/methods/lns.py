"""The step of large neighbourhood search: string removal and cheapest insertion, annealed."""

from collections.abc import Mapping
from typing import Any, ClassVar

from e2e_solve.solver.compiled import Entry
from e2e_solve.solver.kernels.operators.route_pool import RoutePool
from e2e_solve.solver.kernels.solution.solution import Solution
from e2e_solve.solver.kernels.steps.lns import LnsSettings, make_lns_steps
from e2e_solve.solver.methods.parameters import LnsParameters
from e2e_solve.solver.methods.step import fleet_settings, settings_from
from e2e_solve.solver.methods.tuning import Tuning

# No rule makes the mean ruin smaller than this many customers. Fewer could hardly trade places.
SMALLEST_RUIN = 4.0
# Where every route needs labelling, that is rationed once routes average more stops than this.
FREELY_LABELLED_STOPS = 25


class Lns:
    entry: ClassVar[Entry[..., float]] = make_lns_steps
    # Closed legs go mostly when two routes swap tails, so there is more of that and less ruin.
    relaxed_parameters: ClassVar[Mapping[str, Any]] = {
        "mean_removed": 4,
        "cross_rate": 0.5,
        "kick": 2,
        "descent_rate": 0.6,
        "granularity": 16,
    }
    chunk = 200

    def __init__(self, solution: Solution, parameters: LnsParameters, *, is_relaxed: bool) -> None:
        self._solution, self._parameters = solution, parameters
        self._settings: LnsSettings = settings_from(
            parameters,
            LnsSettings,
            kick_cost=0.0,
            finishes_repairs=is_relaxed,
            fleet=fleet_settings(parameters),
        )

    def make(self, steps: int, temperature: float, tuning: Tuning, pool: RoutePool) -> float:
        solution, settings, given = self._solution, self._settings, self._parameters
        smallest = min(SMALLEST_RUIN, given.mean_removed)
        settings.mean_removed = max(smallest, tuning.ruin_factor * given.mean_removed)
        settings.kick_cost = given.kick * tuning.arc_cost
        is_exact = tuning.labels_when_fleet_is_full and solution.vehicles >= solution.most_vehicles
        share = _labelling_share(solution)
        deferring_rate = given.deferring_rate + (1 - share) * (1 - given.deferring_rate)
        settings.deferring_rate = 0.0 if is_exact else deferring_rate
        settings.descent_rate = share * given.descent_rate
        return make_lns_steps(solution, settings, pool, steps, temperature)


def _labelling_share(solution: Solution) -> float:
    """How often descents and exact insertions are made, as a share of their usual rates.

    Both label a route for each place that they try, and no bound knows where a break falls. So
    their cost grows with the square of a route's stops, and would take most of a long day's time.
    """
    stops = solution.stop_count / max(1, solution.vehicles)
    if not solution.data.has_labelled_kinds or stops <= FREELY_LABELLED_STOPS:
        return 1.0
    return (FREELY_LABELLED_STOPS / stops) ** 2
