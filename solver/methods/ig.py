"""Iterated greedy: randomised greedy repair and RVND, accepted within a margin of the best."""

from typing import Any

from e2e_solve.solver.kernels import local_search as moves
from e2e_solve.solver.kernels.greedy import Greed, iterate_greedy
from e2e_solve.solver.methods.parameters import IgParameters
from e2e_solve.solver.methods.race import SkeletonRace
from e2e_solve.solver.workbench.memory import new_descent, new_shortlist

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
        self._greed = Greed(
            **self.settings_for(Greed),
            shortlist=new_shortlist(
                self.bench.draft, share=given.alpha, tournament=given.tournament
            ),
            descent=new_descent(NEIGHBOURHOODS, given.granularity, shuffled=True),
        )
        self._large = len(self.bench.instance.customers) > LARGE
        self.chunk = 2 if self._large else 10
        if self._large:
            self._greed.descent.most_changes = MOST_CHANGES_IF_LARGE

    def improve(self, steps: int, heat: float) -> float:
        if self._large:
            self._greed.shortlist.dearest = DEAREST_IF_LARGE * self.edge_cost
        return iterate_greedy(self.bench.draft, self._greed, self.basket, steps, heat)
