"""Writing a solution out as flat lists."""

from e2e_solve.solver.compiled import Floats, Ints, entry, kernel
from e2e_solve.solver.kernels.evaluation.path import lay_route, list_path
from e2e_solve.solver.kernels.problem.data import (
    NONE,
    SLACK,
    ProblemData,
    customer_count,
    is_reload,
    start_of,
)
from e2e_solve.solver.kernels.solution.goods import send_all_goods
from e2e_solve.solver.kernels.solution.routes import release_at
from e2e_solve.solver.kernels.solution.skeleton import copy_tours
from e2e_solve.solver.kernels.solution.solution import Solution, SolutionBuffer, cost_of, excess_of


@kernel
def reload_mark(data: ProblemData) -> int:
    """In a flat list, where a base would begin the next route."""
    return len(data.sites)


@kernel
def score_of(solution: Solution) -> float:
    """Ranks solutions whatever the current penalties: by excess, absences, then the objective."""
    data, penalties = solution.data, solution.penalties
    score = cost_of(solution) + penalties.vehicle * solution.vehicles
    score += penalties.missing * solution.absent_count
    excess = excess_of(solution)
    if excess > 0:
        score += penalties.missing * (customer_count(data) + 1 + excess / data.kinds[0].capacity)
    return score


@kernel
def note_if_best(solution: Solution) -> bool:
    improved = score_of(solution) < solution.best.score - SLACK
    if improved:
        save(solution, solution.best)
    return improved


@entry
def save(solution: Solution, buffer: SolutionBuffer) -> None:
    data = solution.data
    buffer.tours_size = copy_tours(solution.skeleton, buffer.tours)
    size = 0
    for index in range(solution.route_slots):
        route = solution.routes[index]
        if route.in_use:
            buffer.routes[size] = start_of(route.base, route.kind)
            for position in range(1, route.size + 1):
                site = solution.stops[index, position].site
                buffer.routes[size + position] = (
                    reload_mark(data) if is_reload(data, site) else site
                )
            size += route.size + 1
    buffer.routes_size, buffer.vehicles = size, solution.vehicles
    buffer.cost, buffer.missing = cost_of(solution), solution.absent_count
    buffer.prizes = solution.prizes
    buffer.excess, buffer.score = excess_of(solution), score_of(solution)


@entry
def spell_out(solution: Solution, sites: Ints, amounts: Floats) -> int:
    """Settle the trucks' quantities, and write all routes backwards with their stations.

    NONE parts the routes. `amounts` gets the reach that each station adds, in the rich variant.
    """
    data, skeleton, evaluator = solution.data, solution.skeleton, solution.evaluator
    send_all_goods(data, skeleton)
    count = 0
    for index in range(solution.route_slots - 1, -1, -1):
        route = solution.routes[index]
        if route.in_use:
            arcs, release = lay_route(evaluator, index), release_at(solution, route.base)
            count += list_path(
                evaluator, arcs, route.kind, release, route.travel, sites[count:], amounts[count:]
            )
            sites[count] = NONE
            count += 1
    return count
