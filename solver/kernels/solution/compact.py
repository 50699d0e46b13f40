"""Writing a solution out as flat lists."""

from e2e_solve.solver.compiled import Floats, Ints, entry, kernel
from e2e_solve.solver.kernels.evaluation.docks import Waves, base_of, dock_at, first_wave, last_wave
from e2e_solve.solver.kernels.evaluation.path import list_path, set_path_to_route
from e2e_solve.solver.kernels.evaluation.route import entry_of
from e2e_solve.solver.kernels.problem.data import (
    FULL,
    KIND_STRIDE,
    NONE,
    SLACK,
    ProblemData,
    is_reload,
    start_of,
)
from e2e_solve.solver.kernels.solution.availability import release_at
from e2e_solve.solver.kernels.solution.flow import send_all_goods
from e2e_solve.solver.kernels.solution.objective import cost_of, excess_of, score_of
from e2e_solve.solver.kernels.solution.skeleton import ORDER_NOTE, copy_tours, list_visit
from e2e_solve.solver.kernels.solution.solution import Solution, SolutionBuffer
from e2e_solve.solver.kernels.solution.waves import NO_WAVE


@kernel
def dock_mark(data: ProblemData, dock: int) -> int:
    """It stands for a dock in a flat list, where a base would begin the next route.

    Marks are the entries above all sites.
    """
    return len(data.sites) + KIND_STRIDE - dock


@kernel
def unmarked(data: ProblemData, mark: int) -> int:
    return len(data.sites) + KIND_STRIDE - mark


@kernel
def marked_dock(data: ProblemData, waves: Waves, mark: int) -> int:
    """Under this skeleton, which may have fewer waves than the one that the mark was made for."""
    dock = unmarked(data, mark)
    return dock_at(data, waves, base_of(dock), first_wave(dock), last_wave(dock)) if FULL else dock


@kernel
def list_route(solution: Solution, index: int, listed: Ints, size: int) -> int:
    """Append a route to a flat list of this size. Returns the new size."""
    data, route = solution.data, solution.routes[index]
    listed[size], size = start_of(route.base, route.kind), size + 1
    for position in range(0 if FULL and data.by_trip else 1, route.size + 1):
        entry = entry_of(data, solution.stops[index, position])
        listed[size], size = dock_mark(data, entry) if is_reload(data, entry) else entry, size + 1
    return size


@kernel
def save_if_best(solution: Solution) -> None:
    if score_of(solution) < solution.best.score - SLACK:
        save(solution, solution.best)


@entry
def save(solution: Solution, buffer: SolutionBuffer) -> None:
    if FULL and solution.data.by_trip:
        buffer.tours_size = _list_tours_with_orders(solution, buffer.tours)
    else:
        buffer.tours_size = copy_tours(solution.skeleton, buffer.tours)
    size = 0
    for index in range(solution.route_slots):
        if solution.routes[index].in_use:
            size = list_route(solution, index, buffer.routes, size)
    buffer.routes_size, buffer.vehicles = size, solution.vehicles
    buffer.cost, buffer.missing = cost_of(solution), solution.unassigned_count
    buffer.prizes, buffer.truck_cost = solution.prizes, solution.skeleton.cost
    buffer.trucked = solution.trucked
    buffer.excess, buffer.score = excess_of(solution), score_of(solution)


@kernel
def _list_tours_with_orders(solution: Solution, tours: Ints) -> int:
    """Returns the list's size."""
    data, skeleton, size = solution.data, solution.skeleton, 0
    customers = range(data.first_customer, len(data.sites))
    for position in range(skeleton.size):
        skeleton.visits[position].orders = 0
    for customer in customers:
        if _bringing(solution, customer) != NONE:
            skeleton.visits[_bringing(solution, customer)].orders += 1
    for position in range(skeleton.size):
        visit = skeleton.visits[position]
        visit.listed_at = list_visit(visit, tours, size)
        size = visit.listed_at + visit.orders
    for customer in customers:
        if _bringing(solution, customer) != NONE:
            visit = skeleton.visits[_bringing(solution, customer)]
            tours[visit.listed_at] = ORDER_NOTE + customer
            visit.listed_at += 1
    return size


@kernel
def _bringing(solution: Solution, customer: int) -> int:
    """The position of the visit that unloads an order, or NONE."""
    booking = solution.bookings[customer]
    if booking.wave == NO_WAVE:
        return NONE
    return solution.skeleton.waves.listed[base_of(booking.dock), booking.wave].visit


@entry
def list_with_stations(solution: Solution, sites: Ints, amounts: Floats) -> int:
    """Set the trucks' quantities, and write all routes backwards with their stations.

    NONE parts the routes. In the rich variant, `amounts` gets the range that each station adds.
    Returns the count of entries.
    """
    data, skeleton, evaluator = solution.data, solution.skeleton, solution.evaluator
    if not (FULL and data.by_trip):
        send_all_goods(data, skeleton)
    count = 0
    for index in range(solution.route_slots - 1, -1, -1):
        route = solution.routes[index]
        if route.in_use:
            arcs, release = set_path_to_route(evaluator, index), release_at(solution, route.base)
            count += list_path(
                evaluator, arcs, route.kind, release, route.travel, sites[count:], amounts[count:]
            )
            sites[count] = NONE
            count += 1
    return count
