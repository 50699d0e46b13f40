"""What it costs to take orders from their usual vehicles. It is part of a route's cost."""

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.kernels.problem.data import FULL, ProblemData, is_reload
from e2e_solve.solver.kernels.solution.solution import Solution


@kernel
def move_cost(data: ProblemData, kind: int, stop: int) -> float:
    is_moved = FULL and data.move_cost > 0 and not is_reload(data, stop) and data.moves[kind, stop]
    return data.move_cost if is_moved else 0.0


@kernel
def moves_of_route(solution: Solution, index: int, kind: int) -> float:
    """If this kind drove it."""
    cost = 0.0
    if FULL and solution.data.move_cost > 0:
        for position in range(1, solution.routes[index].size + 1):
            cost += move_cost(solution.data, kind, solution.stops[index, position].site)
    return cost


@kernel
def moves_of_draft(solution: Solution, draft: int, size: int, kind: int) -> float:
    cost = 0.0
    if FULL and solution.data.move_cost > 0:
        for position in range(size):
            cost += move_cost(solution.data, kind, solution.scratch.drafts[draft, position])
    return cost
