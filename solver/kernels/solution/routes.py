"""Changing a solution's routes while its totals stay true."""

from math import inf

from e2e_solve.solver.compiled import inlined, kernel
from e2e_solve.solver.kernels.evaluation.docks import base_of
from e2e_solve.solver.kernels.evaluation.measuring import measure, other_load_of
from e2e_solve.solver.kernels.evaluation.path import evaluate_path, note_pauses, set_path_to_route
from e2e_solve.solver.kernels.evaluation.pauses import time_with_pauses
from e2e_solve.solver.kernels.evaluation.route import (
    NO_CARGO,
    Cargo,
    has_pauses,
    needs_no_labelling,
    set_stop,
)
from e2e_solve.solver.kernels.evaluation.timing import schedule
from e2e_solve.solver.kernels.problem.data import FULL, NONE, RICH, other_dimensions
from e2e_solve.solver.kernels.solution.availability import count_user, release_at
from e2e_solve.solver.kernels.solution.bookings import book_route, recount_bookings
from e2e_solve.solver.kernels.solution.goods import clear_loads, shift_load, update_shortfall
from e2e_solve.solver.kernels.solution.moving import moves_of_route
from e2e_solve.solver.kernels.solution.solution import Solution


@kernel
def route_cost(solution: Solution, base: int, kind: int, travel: float, cargo: Cargo) -> float:
    """Under supply by trip, the orders' bookings pay for their handling instead."""
    is_booked = FULL and solution.data.by_trip
    handling = 0.0 if is_booked else solution.data.sites[base].handling_cost * cargo.load
    return solution.data.kinds[kind].fixed_cost + travel + handling - cargo.prizes


@kernel
def touch(solution: Solution, index: int) -> None:
    """Note in the journal that a route is about to change."""
    route, journal = solution.routes[index], solution.journal
    solution.clock += 1
    route.changed_at, route.pooled = solution.clock, False
    if not route.touched:
        route.touched = True
        journal.touched[journal.touched_count] = index
        journal.touched_count += 1


@kernel
def update_totals(solution: Solution, index: int, travel: float, cargo: Cargo) -> None:
    """Replace what the totals hold for a measured route by its new figures."""
    route = solution.routes[index]
    in_use = route.size > 0
    if in_use != route.in_use:
        _count_vehicle(solution, route.base, route.kind, 1 if in_use else -1)
    cost = route_cost(solution, route.base, route.kind, travel, cargo) if in_use else 0.0
    if FULL:
        route.moves = moves_of_route(solution, index, route.kind)
        cost += route.moves
    solution.delivery_cost += cost - route.cost
    solution.overload += cargo.overload - route.overload
    if RICH:
        solution.prizes, route.prizes = solution.prizes + cargo.prizes - route.prizes, cargo.prizes
    solution.stop_count += route.size - route.counted_size
    if FULL and solution.data.by_trip:
        book_route(solution, index)
    else:
        _update_goods(solution, index, cargo.load)
    route.in_use, route.counted_size, route.cost = in_use, route.size, cost
    route.travel, route.load, route.overload = travel, cargo.load, cargo.overload


@inlined
def _update_goods(solution: Solution, index: int, load: float) -> None:
    route = solution.routes[index]
    for dimension in range(other_dimensions(solution.data)):
        other_load = other_load_of(solution.evaluator, index, dimension) if route.size else 0.0
        change = other_load - solution.other_loads[index, dimension]
        solution.skeleton.other_loads[route.base, dimension] += change
        solution.other_loads[index, dimension] = other_load
    shift_load(solution.data, solution.skeleton, route.base, load - route.load)


@kernel
def _count_vehicle(solution: Solution, base: int, kind: int, change: int) -> None:
    solution.vehicles += change
    solution.vehicles_of[kind] += change
    solution.skeleton.bases[base].vehicles += change
    start = solution.data.kinds[kind].start
    count_user(solution, start if FULL and start != NONE else base, change)


@kernel
def reset_route(solution: Solution, index: int, dock: int, kind: int) -> None:
    """Empty a route, and give it a dock and kind. Its customers are the caller's to look after."""
    route = solution.routes[index]
    touch(solution, index)
    route.size, route.length, route.trips = 0, 0.0, 1
    if route.in_use:
        update_totals(solution, index, 0.0, NO_CARGO)
    route.base, route.dock, route.kind = base_of(dock), dock, kind
    set_stop(solution.data, solution.stops[index, 0], dock)
    set_stop(solution.data, solution.stops[index, 1], route.base)
    solution.stops[index, 0].arc, solution.stops[index, 0].leg = NONE, 0.0
    solution.stops[index, 0].pause = 0.0


@kernel
def move_first_loading(solution: Solution, index: int, dock: int) -> None:
    """Of a touched route, which keeps its other stops. It must be measured and counted again."""
    route = solution.routes[index]
    size, travel, route.size = route.size, route.travel, 0
    update_totals(solution, index, 0.0, NO_CARGO)
    route.travel = travel
    route.size, route.base, route.dock = size, base_of(dock), dock
    set_stop(solution.data, solution.stops[index, 0], dock)


@kernel
def open_route(solution: Solution, dock: int, kind: int) -> int:
    """The index of an empty route. A vehicle must be spare."""
    index = 0
    while solution.routes[index].in_use:
        index += 1
    solution.route_slots = max(solution.route_slots, index + 1)
    reset_route(solution, index, dock, kind)
    return index


@kernel
def locate_stops(solution: Solution, index: int) -> None:
    for position in range(1, solution.routes[index].size + 1):
        site = solution.stops[index, position].site
        solution.route_of[site], solution.position_of[site] = index, position


@kernel
def reschedule(solution: Solution, index: int) -> float:
    """Returns the route's `least_travel`."""
    route = solution.routes[index]
    least_travel = schedule(solution.evaluator, index, release_at(solution, route.base))
    if has_pauses(solution.data, route):
        time_with_pauses(solution.evaluator, index)
    return least_travel


@kernel
def update_pauses(solution: Solution, index: int) -> None:
    """Of a scheduled route whose travel is exact."""
    if RICH:
        note_pauses(solution.evaluator, index, release_at(solution, solution.routes[index].base))


@kernel
def refresh(solution: Solution, index: int, travel: float) -> None:
    """Work out everything else about a route whose sites and cost of travel are known."""
    locate_stops(solution, index)
    update_totals(solution, index, travel, measure(solution.evaluator, index))
    reschedule(solution, index)


@kernel
def evaluate_route(solution: Solution, index: int, cutoff: float) -> float:
    """Its exact cost of travel, with stations; infinite unless it is below `cutoff`."""
    route, arcs = solution.routes[index], set_path_to_route(solution.evaluator, index)
    release = release_at(solution, route.base)
    return evaluate_path(solution.evaluator, arcs, route.kind, release, cutoff)


@kernel
def place_stations(solution: Solution, allowance: float) -> bool:
    """Make exact the travel of the routes for which a step deferred that.

    False, and the step must be undone, if together they cost `allowance` more than was estimated.
    """
    data, touched = solution.data, solution.journal.touched[: solution.journal.touched_count]
    solution.mode.defers_stations = False
    # What was estimated for the stations of one route may go to those of any other.
    for index in touched:
        route = solution.routes[index]
        if route.in_use:
            allowance += route.travel - route.least_travel
    for index in touched:
        route = solution.routes[index]
        if not route.in_use:
            continue
        travel = route.least_travel
        if not needs_no_labelling(data, data.kinds[route.kind], route.length):
            travel = evaluate_route(solution, index, travel + allowance)
        if travel == inf:
            return False
        allowance -= travel - route.least_travel
        solution.delivery_cost += travel - route.travel
        route.cost, route.travel = route.cost + travel - route.travel, travel
    return True


@kernel
def recount(solution: Solution) -> None:
    """Add the totals up afresh, so that rounding errors do not build up over a run."""
    data, skeleton = solution.data, solution.skeleton
    solution.delivery_cost = solution.overload = solution.prizes = 0.0
    clear_loads(data, skeleton)
    for site in range(data.first_base, data.first_garage):
        if skeleton.bases[site].users and not skeleton.bases[site].is_paid:
            solution.delivery_cost += data.sites[site].fixed_cost
    for index in range(solution.route_slots):
        route = solution.routes[index]
        solution.delivery_cost += route.cost
        solution.overload += route.overload
        solution.prizes += route.prizes
        skeleton.bases[route.base].load += route.load
        for dimension in range(other_dimensions(data)):
            skeleton.other_loads[route.base, dimension] += solution.other_loads[index, dimension]
    if FULL and data.by_trip:
        clear_loads(data, skeleton)
        recount_bookings(solution)
    else:
        update_shortfall(data, skeleton)
