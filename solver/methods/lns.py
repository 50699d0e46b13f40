"""Large neighbourhood search: string removal and cheapest insertion under annealing."""

from typing import Any

from e2e_solve.solver.kernels.operators.annealing import RuinSettings, anneal
from e2e_solve.solver.methods.parameters import LnsParameters
from e2e_solve.solver.methods.race.search import SkeletonRace


class Lns(SkeletonRace):
    parameters: LnsParameters
    entries = (*SkeletonRace.entries, anneal)
    chunk = 200
    takes_regions = True

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._ruin = RuinSettings(**self.settings_for(RuinSettings), fleet=self.fleet_settings)

    def improve(self, steps: int, temperature: float) -> float:
        self._ruin.kick = self.parameters.kick * self.scales.edge_cost
        return anneal(self.handle.solution, self._ruin, self.route_pool, steps, temperature)
