"""Loading a compact solution under any skeleton, which may move routes to other bases."""

from math import inf

from e2e_solve.solver.compiled import Ints, entry, kernel
from e2e_solve.solver.kernels.operators.moves import best_rotation, rebase
from e2e_solve.solver.kernels.problem.data import NONE, SLACK
from e2e_solve.solver.kernels.solution.compact import save
from e2e_solve.solver.kernels.solution.routes import (
    adopt_trial,
    can_host,
    drive_trial,
    has_spare_vehicle,
    keep,
    make_absent,
    open_route,
    recount,
    reset_route,
)
from e2e_solve.solver.kernels.solution.skeleton import set_tours, settle
from e2e_solve.solver.kernels.solution.solution import (
    Solution,
    longest_route,
)

REHOMING_CHOICES = 4  # a route is tried at this many of the open bases nearest to it


@entry
def load(solution: Solution, tours: Ints, routes: Ints, rehome: bool) -> bool:
    """Make the solution these routes under these tours, and its own best. False for invalid tours.

    A route that no longer fits moves to another base or leaves its customers absent. With
    `rehome`, so does every route that another base serves more cheaply.
    """
    set_tours(solution.skeleton, tours)
    valid = settle(solution.data, solution.skeleton)
    set_routes(solution, routes)
    if rehome:
        for index in range(solution.route_slots):
            rehome_route(solution, index, -SLACK)
    keep(solution)
    save(solution, solution.best)
    return valid


@kernel
def set_routes(solution: Solution, routes: Ints) -> None:
    data = solution.data
    for index in range(solution.route_slots):
        reset_route(solution, index, data.first_base)
    solution.route_slots = solution.absent_count = solution.pending_count = 0
    recount(solution)
    for customer in range(data.first_customer, len(data.sites)):
        solution.route_of[customer] = NONE
    for stay in (True, False):  # routes that can stay have first call on their base
        start = 0
        while start < len(routes):
            end = route_end(solution, routes, start)
            if end > start + 1 and solution.route_of[routes[start + 1]] == NONE:
                _place_route(solution, routes[start], routes[start + 1 : end], stay)
            start = end
    for customer in range(data.first_customer, len(data.sites)):
        if solution.route_of[customer] == NONE:
            make_absent(solution, customer)


@kernel
def route_end(solution: Solution, routes: Ints, start: int) -> int:
    end = start + 1
    while end < len(routes) and routes[end] >= solution.data.first_customer:
        end += 1
    return end


@kernel
def fill_trial(solution: Solution, row: int, customers: Ints) -> float:
    """Returns their load."""
    total = 0.0
    for position in range(len(customers)):
        solution.trials[row, position] = customers[position]
        total += solution.data.sites[customers[position]].demand
    return total


@kernel
def _place_route(solution: Solution, base: int, customers: Ints, stay: bool) -> None:
    size = len(customers)
    if size > longest_route(solution) or not has_spare_vehicle(solution):
        return
    total = fill_trial(solution, 0 if stay else 1, customers)
    distance = inf
    if stay and can_host(solution, base, total):
        distance = drive_trial(solution, 0, size, base, inf)
    rank = 0
    while not stay and distance == inf and rank < solution.data.access.shape[1]:
        base = solution.data.access[customers[0], rank].base
        if can_host(solution, base, total):
            distance = best_rotation(solution, size, base, inf)
        rank += 1
    if distance < inf:
        adopt_trial(solution, open_route(solution, base), 0, size, distance)


@kernel
def rehome_route(solution: Solution, index: int, tolerance: float) -> bool:
    """Move a route to the best of the bases near it, if that adds less than `tolerance`."""
    if not solution.routes[index].in_use:
        return False
    customer = solution.stops[index, 1 + solution.routes[index].size // 2].site
    moved, tried = False, 0
    for rank in range(solution.data.access.shape[1]):
        base = solution.data.access[customer, rank].base
        if solution.skeleton.bases[base].open and tried < REHOMING_CHOICES:
            tried += 1
            moved |= rebase(solution, index, base, -SLACK if moved else tolerance)
    return moved
