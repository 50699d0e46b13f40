"""Iterated greedy: randomised greedy repair and RVND, accepted within a margin of the best."""

from typing import Any

from e2e_solve.solver.kernels.operators import local_search as moves
from e2e_solve.solver.kernels.operators.greedy import (
    GreedySettings,
    iterate_greedy,
    new_candidate_list,
)
from e2e_solve.solver.kernels.operators.local_search import new_descent
from e2e_solve.solver.methods.parameters import IgParameters
from e2e_solve.solver.methods.race.search import SkeletonRace

NEIGHBOURHOODS = [
    moves.EVERYWHERE | moves.SHIFT | moves.SHIFT_TWO,
    moves.EVERYWHERE | moves.SWAP,
    moves.EVERYWHERE | moves.CROSS | moves.TWO_OPT,
]
# Above this many customers, placing stations for every far route, or a descent that spreads to all
# routes, would make one step outlast the time limit.
LARGE = 1000
DEAREST_IF_LARGE = 6.0  # in mean arc costs
MOST_CHANGES_IF_LARGE = 100


class Ig(SkeletonRace):
    parameters: IgParameters
    entries = (*SkeletonRace.entries, iterate_greedy)

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        given = self.parameters
        self._settings = GreedySettings(
            **self.settings_for(GreedySettings),
            fleet=self.fleet_settings,
            shortlist=new_candidate_list(
                self.handle.solution, share=given.alpha, tournament=given.tournament
            ),
            descent=new_descent(NEIGHBOURHOODS, given.granularity, shuffled=True),
        )
        self._large = len(self.handle.instance.customers) > LARGE
        self.chunk = 2 if self._large else 10
        if self._large:
            self._settings.descent.most_changes = MOST_CHANGES_IF_LARGE

    def improve(self, steps: int, temperature: float) -> float:
        if self._large:
            self._settings.shortlist.dearest = DEAREST_IF_LARGE * self.scales.edge_cost
        return iterate_greedy(
            self.handle.solution, self._settings, self.route_pool, steps, temperature
        )
