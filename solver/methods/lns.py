"""Large neighbourhood search: string removal and cheapest insertion under annealing."""

from typing import Any

from e2e_solve.solver.kernels.annealing import Ruin, anneal
from e2e_solve.solver.methods.parameters import LnsParameters
from e2e_solve.solver.methods.race import SkeletonRace


class Lns(SkeletonRace):
    parameters: LnsParameters
    entries = (*SkeletonRace.entries, anneal)
    chunk = 200

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._ruin = Ruin(**self.settings_for(Ruin))

    def improve(self, steps: int, heat: float) -> float:
        self._ruin.kick = self.parameters.kick * self.edge_cost
        return anneal(self.bench.draft, self._ruin, self.basket, steps, heat)
