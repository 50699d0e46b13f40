"""Large neighbourhood search: string removal and cheapest insertion under annealing."""

from typing import Any, ClassVar

import numpy as np

from e2e_solve.solver.kernels.operators.annealing import RuinSettings, anneal
from e2e_solve.solver.methods.parameters import LnsParameters
from e2e_solve.solver.methods.race.search import SkeletonRace

# The stops of a mean route, against the size of a ruin: it should touch a few routes, and no more.
RUIN_SCALES = (3, 9, 24, 36), (0.6, 1.0, 1.0, 1.4)
EXACT_UP_TO = 15  # stops of a mean route; a longer one is too slow to label at each insertion


class Lns(SkeletonRace):
    parameters: LnsParameters
    entries = (*SkeletonRace.entries, anneal)
    chunk = 200
    takes_regions = True
    # Closed legs go as routes swap tails.
    relaxed_parameters: ClassVar[dict[str, Any]] = {
        "mean_removed": 4,
        "cross_rate": 0.5,
        "kick": 2,
        "descent_rate": 0.6,
        "granularity": 16,
    }

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._ruin = RuinSettings(**self.settings_for(RuinSettings), fleet=self.fleet_settings)

    def improve(self, steps: int, temperature: float) -> float:
        self._ruin.deferring_rate = (
            0.0 if self._is_short_of_time() else self.parameters.deferring_rate
        )
        return anneal(self.handle.solution, self._ruin, self.route_pool, steps, temperature)

    def take_measures(self) -> None:
        super().take_measures()
        scale = float(np.interp(self.scales.stops_per_route, *RUIN_SCALES))
        self._ruin.mean_removed = max(1.0, scale * self.parameters.mean_removed)
        self._ruin.kick = self.parameters.kick * self.scales.edge_cost

    def _is_short_of_time(self) -> bool:
        """A fleet that cannot grow fills its day, so repairs that ignore charging seldom hold."""
        solution = self.handle.solution
        is_all_out = solution.vehicles >= solution.most_vehicles
        return is_all_out and solution.data.timed and self.scales.stops_per_route <= EXACT_UP_TO
