"""The step of iterated greedy: randomised greedy repair and RVND, within a margin of the best."""

from collections.abc import Mapping
from typing import Any, ClassVar

from e2e_solve.solver.compiled import Entry
from e2e_solve.solver.kernels.operators import local_search as moves
from e2e_solve.solver.kernels.operators.greedy import new_candidate_list
from e2e_solve.solver.kernels.operators.local_search import new_descent
from e2e_solve.solver.kernels.operators.route_pool import RoutePool
from e2e_solve.solver.kernels.solution.solution import Solution
from e2e_solve.solver.kernels.steps.ig import IgSettings, make_ig_steps
from e2e_solve.solver.methods.parameters import IgParameters
from e2e_solve.solver.methods.step import fleet_settings, settings_from
from e2e_solve.solver.methods.tuning import Tuning

NEIGHBOURHOODS = [
    moves.EVERYWHERE | moves.SHIFT | moves.SHIFT_TWO,
    moves.EVERYWHERE | moves.SWAP,
    moves.EVERYWHERE | moves.CROSS | moves.TWO_OPT,
]
# A descent that spread through all routes of a large plan could outlast the time limit.
MOST_CHANGES = 100


class Ig:
    entry: ClassVar[Entry[..., float]] = make_ig_steps
    relaxed_parameters: ClassVar[Mapping[str, Any]] = {}
    chunk = 5

    def __init__(self, solution: Solution, parameters: IgParameters, *, is_relaxed: bool) -> None:
        self._solution = solution
        self._settings: IgSettings = settings_from(
            parameters,
            IgSettings,
            shortlist=new_candidate_list(
                solution, share=parameters.alpha, tournament=parameters.tournament
            ),
            descent=new_descent(NEIGHBOURHOODS, parameters.granularity, shuffled=True),
            fleet=fleet_settings(parameters),
        )
        self._settings.descent.most_changes = MOST_CHANGES

    def make(self, steps: int, temperature: float, tuning: Tuning, pool: RoutePool) -> float:
        self._settings.shortlist.dearest = tuning.dearest_candidate_arcs * tuning.arc_cost
        return make_ig_steps(self._solution, self._settings, pool, steps, temperature)
