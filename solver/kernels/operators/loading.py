"""Loading a compact solution under any skeleton, which may move routes to other bases."""

from math import inf

from e2e_solve.solver.compiled import Ints, entry, kernel
from e2e_solve.solver.kernels.operators.assignment import best_rotation, rehome_route
from e2e_solve.solver.kernels.problem.data import NONE, RICH, SLACK, home_of, kind_of
from e2e_solve.solver.kernels.solution.compact import reload_mark, save
from e2e_solve.solver.kernels.solution.customers import leave_out
from e2e_solve.solver.kernels.solution.journal import keep
from e2e_solve.solver.kernels.solution.routes import (
    adopt_trial,
    can_host,
    drive_trial,
    has_spare_vehicle,
    is_spare,
    open_route,
    recount,
    reset_route,
    weigh_trial,
)
from e2e_solve.solver.kernels.solution.skeleton import set_tours
from e2e_solve.solver.kernels.solution.solution import Solution, longest_route
from e2e_solve.solver.kernels.solution.tours import settle


@entry
def load(solution: Solution, tours: Ints, routes: Ints, rehome: bool) -> bool:
    """Make the solution these routes under these tours, and its own best. False for invalid tours.

    A route that no longer fits moves to another base or kind, or leaves its customers absent. With
    `rehome`, so does every route that another base serves more cheaply.
    """
    set_tours(solution.skeleton, tours)
    valid = settle(solution.data, solution.skeleton)
    _set_routes(solution, routes)
    if rehome:
        for index in range(solution.route_slots):
            rehome_route(solution, index, -SLACK)
    keep(solution)
    save(solution, solution.best)
    return valid


@kernel
def fill_trial(solution: Solution, row: int, stops: Ints) -> None:
    for position in range(len(stops)):
        is_customer = stops[position] != reload_mark(solution.data)
        solution.trials[row, position] = (
            stops[position] if is_customer else solution.data.first_base
        )


@kernel
def _set_routes(solution: Solution, routes: Ints) -> None:
    data = solution.data
    for index in range(solution.route_slots):
        reset_route(solution, index, data.first_base, 0)
    solution.route_slots = solution.absent_count = solution.pending_count = 0
    solution.absent_weight = 0.0
    recount(solution)
    for customer in range(data.first_customer, len(data.sites)):
        solution.route_of[customer], solution.absence_weights[customer] = NONE, 1.0
    for stay in (True, False):  # routes that can stay have first call on their base
        start = 0
        while start < len(routes):
            end = start + 1
            while end < len(routes) and routes[end] >= data.first_customer:
                end += 1
            is_left = end > start + 1 and solution.route_of[routes[start + 1]] == NONE
            if (
                is_left
                and end - start - 1 <= longest_route(solution)
                and has_spare_vehicle(solution)
            ):
                _place_route(solution, routes[start], routes[start + 1 : end], stay)
            start = end
    for customer in range(data.first_customer, len(data.sites)):
        if solution.route_of[customer] == NONE:
            leave_out(solution, customer)


@kernel
def _place_route(solution: Solution, start: int, stops: Ints, stay: bool) -> None:
    data, size, row = solution.data, len(stops), 0 if stay else 1
    fill_trial(solution, row, stops)
    kinds = len(data.kinds) if RICH else 1
    for turn in range(1 if stay else kinds):
        kind = (kind_of(start) + turn) % kinds
        total, overload, _ = weigh_trial(solution, row, size, kind)
        for rank in range(0 if turn and overload else 1 if stay else data.access.shape[1]):
            base = home_of(start) if stay else data.access[stops[0], rank].base
            if not (can_host(solution, base, total) and is_spare(solution, kind, base)):
                continue
            if stay:
                travel = drive_trial(solution, 0, size, base, kind, inf)
            else:
                travel = best_rotation(solution, size, base, kind, inf)
            if travel < inf:
                adopt_trial(solution, open_route(solution, base, kind), 0, size, travel)
                return
