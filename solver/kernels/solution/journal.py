"""Accepting a step, or taking it back. Only the routes that it touched are copied."""

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.kernels.problem.data import NONE, RICH
from e2e_solve.solver.kernels.solution.customers import weigh_absent
from e2e_solve.solver.kernels.solution.routes import book, locate_stops, refresh, reset_route
from e2e_solve.solver.kernels.solution.solution import Solution


@kernel
def keep(solution: Solution) -> None:
    """Accept every change since the last `keep` or `undo`."""
    for index in solution.touched[: solution.touched_count]:
        solution.routes[index].touched = False
        solution.kept_routes[index] = solution.routes[index]
        for position in range(solution.routes[index].size + 2):
            solution.kept_stops[index, position] = solution.stops[index, position]
    solution.touched_count = 0
    solution.kept_absent_count = solution.absent_count
    for slot in range(solution.absent_count):
        solution.kept_absent[slot] = solution.absent[slot]


@kernel
def undo(solution: Solution) -> None:
    touched = solution.touched[: solution.touched_count]
    if RICH and solution.data.has_optional:
        for index in touched:
            for position in range(1, solution.routes[index].size + 1):
                solution.route_of[solution.stops[index, position].site] = NONE
    for index in touched:
        _restore(solution, index)
    solution.touched_count = solution.pending_count = 0
    solution.absent_count = solution.kept_absent_count
    for slot in range(solution.absent_count):
        customer = solution.absent[slot] = solution.kept_absent[slot]
        solution.route_of[customer] = NONE
    weigh_absent(solution)


@kernel
def _restore(solution: Solution, index: int) -> None:
    route, kept = solution.routes[index], solution.kept_routes[index]
    if route.base != kept.base or route.kind != kept.kind:
        reset_route(solution, index, kept.base, kept.kind)
    route.size = kept.size
    for position in range(kept.size + 2):
        solution.stops[index, position] = solution.kept_stops[index, position]
    if RICH:  # its summaries are as quickly worked out again as copied
        solution.stops[index, 0].site = kept.base
        refresh(solution, index, kept.travel)
    else:
        locate_stops(solution, index)
        book(solution, index, kept.travel, (kept.load, kept.overload, 0.0))
    solution.routes[index] = kept
