"""Customers without a route: pending until a repair places them, or else absent or declined."""

from math import inf

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.kernels.evaluation.route import measure, needs_no_station
from e2e_solve.solver.kernels.problem.data import NONE, SLACK, is_optional, is_reload
from e2e_solve.solver.kernels.solution.routes import (
    book,
    drive_route,
    reschedule,
    touch,
)
from e2e_solve.solver.kernels.solution.solution import Solution

KEPT_SHARE = 0.95  # of its stations' cost, that a ruined route is expected to need again


@kernel
def take_out(solution: Solution, customer: int) -> None:
    """Make a customer pending. Its route keeps a gap until `close_gaps`."""
    index = solution.route_of[customer]
    if index != NONE and not is_reload(solution.data, customer):
        touch(solution, index)
        solution.routes[index].has_gaps = True
        solution.route_of[customer] = NONE
        make_pending(solution, customer)


@kernel
def take_out_route(solution: Solution, index: int) -> None:
    for position in range(1, solution.routes[index].size + 1):
        take_out(solution, solution.stops[index, position].site)


@kernel
def make_pending(solution: Solution, customer: int) -> None:
    solution.pending[solution.pending_count] = customer
    solution.pending_count += 1


@kernel
def leave_out(solution: Solution, customer: int) -> None:
    """An optional order just forgoes its prize. Any other is listed as absent."""
    if not is_optional(solution.data, customer):
        solution.absent[solution.absent_count] = customer
        solution.absent_count += 1
        solution.absent_weight += solution.absence_weights[customer]


@kernel
def weigh_absent(solution: Solution) -> None:
    solution.absent_weight = 0.0
    for customer in solution.absent[: solution.absent_count]:
        solution.absent_weight += solution.absence_weights[customer]


@kernel
def set_aside_pending(solution: Solution) -> None:
    """Leave out every pending customer that has not been placed."""
    for customer in solution.pending[: solution.pending_count]:
        if solution.route_of[customer] == NONE:
            leave_out(solution, customer)
    solution.pending_count = 0


@kernel
def close_gaps(solution: Solution) -> None:
    for index in solution.touched[: solution.touched_count]:
        while solution.routes[index].has_gaps:
            # Without the triangle inequality, a shorter route can break a rule.
            if not _close_up(solution, index):
                take_out_route(solution, index)


@kernel
def _close_up(solution: Solution, index: int) -> bool:
    data, route = solution.data, solution.routes[index]
    size = 0
    for position in range(1, route.size + 1):
        site = solution.stops[index, position].site
        at_base = is_reload(data, solution.stops[index, size].site)
        stays = not at_base if is_reload(data, site) else solution.route_of[site] != NONE
        if stays:
            size += 1
            solution.stops[index, size] = solution.stops[index, position]
            solution.position_of[site] = size
    ends_in_reload = size > 0 and is_reload(data, solution.stops[index, size].site)
    route.size, route.has_gaps = size - int(ends_in_reload), False
    stations = route.travel - route.least_travel
    cargo = measure(solution.evaluator, index)
    travel = reschedule(solution, index) if route.size else 0.0
    charges = not needs_no_station(data, data.kinds[route.kind], route.length)
    if route.size and charges and solution.defers_stations:
        travel += KEPT_SHARE * stations
    elif route.size and travel < inf and charges:
        travel = drive_route(solution, index, route.travel + SLACK)
        if travel == inf:
            travel = drive_route(solution, index, inf)
    if travel < inf:
        book(solution, index, travel, cargo)
    return travel < inf
