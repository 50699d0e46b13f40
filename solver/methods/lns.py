"""Large neighbourhood search: string removal and cheapest insertion under annealing."""

from math import sqrt
from typing import Any

from e2e_solve.solver.kernels.operators.annealing import RuinSettings, anneal
from e2e_solve.solver.methods.parameters import LnsParameters
from e2e_solve.solver.methods.race.cooling import USUAL_STOPS
from e2e_solve.solver.methods.race.search import SkeletonRace

SMALLEST_SCALE, LARGEST_SCALE = 0.6, 1.3  # of a ruin, which follows the length of the routes


class Lns(SkeletonRace):
    parameters: LnsParameters
    entries = (*SkeletonRace.entries, anneal)
    chunk = 200
    takes_regions = True
    relaxed_parameters = SkeletonRace.relaxed_parameters | {
        "start_temperature": 1.5,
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
        return anneal(self.handle.solution, self._ruin, self.route_pool, steps, temperature)

    def take_measures(self) -> None:
        super().take_measures()
        scale = min(LARGEST_SCALE, sqrt(self.scales.stops_per_route / USUAL_STOPS))
        self._ruin.mean_removed = max(
            1.0, self.parameters.mean_removed * max(SMALLEST_SCALE, scale)
        )
        self._ruin.kick = self.parameters.kick * self.scales.edge_cost
