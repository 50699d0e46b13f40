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


class Ig(SkeletonRace):
    parameters: IgParameters
    entries = (*SkeletonRace.entries, iterate_greedy)
    chunk = 10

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

    def improve(self, steps: int, heat: float) -> float:
        return iterate_greedy(self.bench.draft, self._greed, self.basket, steps, heat)
