"""What the VNS adds to the shared operators: random moves, and the measure of broken rules."""

from math import inf

from e2e_solve.solver.compiled import entry, kernel
from e2e_solve.solver.compiled.rng import below
from e2e_solve.solver.kernels.evaluation.bounds import Stretch
from e2e_solve.solver.kernels.evaluation.labelling import (
    drive,
    drive_by_the_rules,
    drive_regardless,
)
from e2e_solve.solver.kernels.evaluation.path import lay_route
from e2e_solve.solver.kernels.operators.moves import exchange
from e2e_solve.solver.kernels.problem.data import NONE, SLACK
from e2e_solve.solver.kernels.solution.solution import Solution


@entry
def shake(solution: Solution, routes: int, longest: int, cyclic: bool) -> None:
    """Pass stretches round a cycle of random routes, or move one stretch to another route."""
    if solution.vehicles == 0:
        return
    passed = _random_stretch(solution, NONE, longest)
    for _ in range(min(routes, max(2, solution.vehicles)) - 1):
        index, start, count = _random_stretch(solution, passed[0], longest)
        if not cyclic:
            exchange(solution, passed, (index, start + below(solution.rng, 2), 0), inf)
        elif exchange(solution, passed, (index, start, count), inf) and index != passed[0]:
            passed = passed[0], passed[1], count


@kernel
def _random_stretch(solution: Solution, avoided: int, longest: int) -> Stretch:
    while True:
        index = below(solution.rng, solution.route_slots)
        size = solution.routes[index].size
        if size and (index != avoided or solution.vehicles == 1):
            count = 1 + below(solution.rng, min(size, longest))
            return index, 1 + below(solution.rng, size - count + 1), count


@entry
def violations(solution: Solution) -> tuple[float, float]:
    """The lateness and the battery deficit that a tolerant labeller has put up with."""
    data, labeller = solution.data, solution.evaluator.labeller
    total_lateness = total_deficit = 0.0
    for index in range(solution.route_slots):
        route = solution.routes[index]
        if route.in_use:
            arcs = lay_route(solution.evaluator, index)
            release = solution.skeleton.bases[route.base].release
            cutoff = drive(data, labeller, arcs, release, inf) + SLACK
            if drive_by_the_rules(data, labeller, arcs, release, cutoff) == inf:
                _, lateness, deficit = drive_regardless(data, labeller, arcs, release)
                total_lateness += lateness
                total_deficit += deficit
    return total_lateness, total_deficit
