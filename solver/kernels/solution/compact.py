"""Writing a solution out as flat lists."""

from math import inf

from e2e_solve.solver.compiled import Ints, entry, kernel
from e2e_solve.solver.kernels.evaluation.labelling import drive_by_the_rules, list_stops
from e2e_solve.solver.kernels.problem.data import SLACK, customer_count
from e2e_solve.solver.kernels.solution.routes import (
    lay_path,
)
from e2e_solve.solver.kernels.solution.skeleton import copy_tours, send_goods
from e2e_solve.solver.kernels.solution.solution import (
    Solution,
    SolutionBuffer,
    cost_of,
    excess_of,
)


@kernel
def score_of(solution: Solution) -> float:
    """Ranks solutions whatever the current penalties: by excess, then absences, then cost."""
    score = cost_of(solution) + solution.penalties.absence * solution.absent_count
    excess = excess_of(solution)
    if excess > 0:
        worst = solution.penalties.absence * (customer_count(solution.data) + 1)
        score += worst + solution.penalties.absence * excess / solution.data.vehicles.capacity
    return score


@kernel
def note_if_best(solution: Solution) -> bool:
    improved = score_of(solution) < solution.best.score - SLACK
    if improved:
        save(solution, solution.best)
    return improved


@kernel
def save(solution: Solution, buffer: SolutionBuffer) -> None:
    buffer.tours_size = copy_tours(solution.skeleton, buffer.tours)
    size = 0
    for index in range(solution.route_slots):
        if solution.routes[index].in_use:
            for position in range(solution.routes[index].size + 1):
                buffer.routes[size] = solution.stops[index, position].site
                size += 1
    buffer.routes_size = size
    buffer.cost, buffer.missing = cost_of(solution), solution.absent_count
    buffer.excess, buffer.score = excess_of(solution), score_of(solution)


@entry
def spell_out(solution: Solution, sites: Ints) -> int:
    """Settle the trucks' quantities, and write all routes backwards with their stations."""
    data, skeleton = solution.data, solution.skeleton
    for site in range(data.first_base, data.first_station):
        if skeleton.bases[site].group == site:
            send_goods(data, skeleton, skeleton.bases[site])
    count = 0
    for index in range(solution.route_slots - 1, -1, -1):
        if solution.routes[index].in_use:
            arcs, release = lay_path(solution, index)
            drive_by_the_rules(data, solution.labeller, arcs, release, inf)
            count += list_stops(data, solution.labeller, arcs, sites[count:])
    return count
