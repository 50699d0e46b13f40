"""Putting removed customers back, one by one, each in its cheapest place."""

from math import inf

from e2e_solve.solver.compiled import inlined, kernel
from e2e_solve.solver.compiled.rng import uniform
from e2e_solve.solver.kernels.evaluation.measuring import measure_insertion
from e2e_solve.solver.kernels.evaluation.reload_bounds import NO_RELOAD, RELOAD_BEFORE
from e2e_solve.solver.kernels.evaluation.route import place_bit, set_stop
from e2e_solve.solver.kernels.evaluation.timing import schedule_insertion
from e2e_solve.solver.kernels.operators.new_routes import scan_new_routes
from e2e_solve.solver.kernels.operators.offers import finish_scan
from e2e_solve.solver.kernels.operators.scanning import (
    begin_scan,
    places_to_scan,
    scan_route,
)
from e2e_solve.solver.kernels.problem.data import (
    FULL,
    NONE,
    RICH,
    is_allowed,
    is_optional,
    is_reload,
)
from e2e_solve.solver.kernels.solution.availability import release_at
from e2e_solve.solver.kernels.solution.customers import leave_out
from e2e_solve.solver.kernels.solution.drafts import draft_to_route, route_to_draft
from e2e_solve.solver.kernels.solution.objective import value_of, value_of_prize
from e2e_solve.solver.kernels.solution.routes import (
    open_route,
    reschedule,
    reset_route,
    touch,
    update_totals,
)
from e2e_solve.solver.kernels.solution.scratch import Insertion
from e2e_solve.solver.kernels.solution.solution import Solution

# A customer that must have a place and finds none nearby gets a second scan, of every route. In a
# plan with more stops than this, that scan takes in only the routes of all its neighbours.
MOST_STOPS_TO_RESCAN = 1500
ALL_NEIGHBOURS = 1 << 20


@kernel
def reinsert(solution: Solution, threshold: float, blink: float, prize_multiplier: float) -> bool:
    """Give each removed customer in turn its cheapest place, overlooking a share `blink` of them.

    An optional order gets a place that costs up to `prize_multiplier` times its prize. The repair
    gives up, and returns False, as soon as the solution's value cannot stay below `threshold`.
    """
    data, removed = solution.data, solution.removed[: solution.removed_count]
    prizes_to_win = 0.0
    for customer in removed:
        prizes_to_win += value_of_prize(solution, customer)
    for customer in removed:
        allowance = threshold - value_of(solution) + prizes_to_win
        prizes_to_win -= value_of_prize(solution, customer)
        without = cost_without(solution, customer)
        limit = min(
            allowance, prize_multiplier * without if is_optional(data, customer) else without
        )
        if allowance > 0 and find_place(solution, customer, limit, blink):
            insert(solution, customer, solution.scratch.insertions[0])
            if FULL and solution.routes[solution.route_of[customer]].least_travel == inf:
                return False  # the place was only estimated, and misses every window of some stop
        elif allowance > without:
            leave_out(solution, customer)
        else:
            return False
    solution.removed_count = 0
    return value_of(solution) < threshold


@kernel
def cost_without(solution: Solution, customer: int) -> float:
    """What leaving the customer out adds to the value."""
    if is_optional(solution.data, customer):
        return value_of_prize(solution, customer)
    return solution.penalties.unassigned * solution.weights[customer]


@kernel
def find_place(solution: Solution, customer: int, limit: float, blink: float) -> bool:
    """Leave in `insertions[0]` the cheapest place that costs less than `limit`, if there is one."""
    # Now and then all routes are scanned, since a long leg of a far route may pass close by.
    is_full = uniform(solution.rng) < solution.mode.full_scan_rate
    ranks = solution.mode.near_customers
    while True:
        begin_scan(solution, customer, limit)
        solution.scratch.is_full = is_full
        count = _list_all_routes(solution) if is_full else _list_near(solution, customer, ranks)
        for slot in range(count):
            scan_route(solution, customer, solution.scratch.routes_to_scan[slot], blink)
        scan_new_routes(solution, customer)
        found = finish_scan(solution, customer)
        if found and is_full:
            _tally_full_scan(solution, customer)
        is_needed_at_any_price = limit >= solution.penalties.highest_unassigned
        if found or is_full or ranks == ALL_NEIGHBOURS or not is_needed_at_any_price:
            return found
        is_full, ranks = solution.stop_count <= MOST_STOPS_TO_RESCAN, ALL_NEIGHBOURS


@kernel
def _tally_full_scan(solution: Solution, customer: int) -> None:
    """Note whether a scan of the neighbours alone would have missed the best place."""
    scratch, best = solution.scratch, solution.scratch.insertions[0]
    if best.route != NONE:
        solution.clock, scratch.is_full = solution.clock + 1, False
        _list_near(solution, customer, solution.mode.near_customers)
        is_listed = scratch.listed_at[best.route + 1] == solution.clock
        is_near = is_listed and places_to_scan(solution, best.route) & place_bit(best.position) != 0
        solution.tally.full_scans += 1
        solution.tally.far_wins += int(not is_near)


@kernel
def _list_near(solution: Solution, customer: int, ranks: int) -> int:
    """List the routes of so many of a customer's neighbours, each once. Returns their count."""
    data, scratch, now, count = solution.data, solution.scratch, solution.clock, 0
    scratch.listed_at[NONE + 1] = now
    rank = 0
    while rank < min(ranks, data.neighbours.shape[1]):
        other = data.neighbours[customer, rank]
        # Every route is written and only a new one counted, since a branch here predicts badly.
        index = scratch.routes_to_scan[count] = solution.route_of[other]
        is_listed = int(scratch.listed_at[index + 1] == now)
        count, rank, scratch.listed_at[index + 1] = count + 1 - is_listed, rank + 1, now
        if RICH:
            beside = place_bit(solution.position_of[other] - 1) | place_bit(
                solution.position_of[other]
            )
            scratch.near_places[index + 1] = scratch.near_places[index + 1] * is_listed | beside
        # A neighbour that offers no place does not count towards the number that is looked at.
        if RICH and index == NONE:
            ranks += int(is_optional(data, other))
        elif RICH:
            ranks += int(not is_allowed(data, solution.routes[index].kind, customer))
    return count


@kernel
def _list_all_routes(solution: Solution) -> int:
    count = 0
    for index in range(solution.route_slots):
        solution.scratch.routes_to_scan[count] = index
        count += int(solution.routes[index].in_use)
    return count


@inlined
def insert(solution: Solution, customer: int, new: Insertion) -> None:
    index = open_route(solution, new.dock, new.kind) if new.route == NONE else new.route
    route, added = solution.routes[index], 1 + int(RICH and new.reload != NO_RELOAD)
    if RICH and new.kind != route.kind:
        size = route_to_draft(solution, index, 0)
        reset_route(solution, index, new.dock, new.kind)
        draft_to_route(solution, index, 0, size)
    touch(solution, index)
    for position in range(route.size + 1, new.position, -1):
        solution.stops[index, position + added] = solution.stops[index, position]
        solution.position_of[solution.stops[index, position].site] = position + added
    route.size += added
    # Both new stops get the reload. The customer then takes one of them.
    position = new.position + 1 + int(added > 1 and new.reload == RELOAD_BEFORE)
    set_stop(solution.data, solution.stops[index, new.position + 1], new.reload_dock)
    set_stop(solution.data, solution.stops[index, new.position + added], new.reload_dock)
    solution.stops[index, position].site = customer
    if RICH:
        _keep_pause(solution, index, new.position, added)
    solution.route_of[customer], solution.position_of[customer] = index, position
    cargo = measure_insertion(solution.evaluator, index, position)
    update_totals(solution, index, new.travel, cargo)
    if RICH:
        reschedule(solution, index)
    else:
        schedule_insertion(solution.evaluator, index, position, release_at(solution, route.base))


@kernel
def _keep_pause(solution: Solution, index: int, position: int, added: int) -> None:
    """Give the pause of a leg that has got new stops to its first part or its last."""
    stops = solution.stops[index]
    pause, stops[position].pause, stops[position + 1].pause = stops[position].pause, 0.0, 0.0
    stops[position + added].pause = 0.0
    is_at_base = is_reload(solution.data, stops[position].site)
    stops[position if is_at_base else position + added].pause = pause
