"""Putting pending customers back, one by one, each in its cheapest place."""

from e2e_solve.solver.compiled import inlined, kernel
from e2e_solve.solver.compiled.rng import below, uniform
from e2e_solve.solver.kernels.evaluation.bounds import NO_RELOAD, RELOAD_BEFORE
from e2e_solve.solver.kernels.evaluation.route import measure_insertion, schedule_insertion
from e2e_solve.solver.kernels.operators.scanning import (
    begin_scan,
    finish_scan,
    scan_new_routes,
    scan_route,
)
from e2e_solve.solver.kernels.problem.data import (
    NONE,
    RICH,
    customer_count,
    is_allowed,
    is_optional,
)
from e2e_solve.solver.kernels.solution.customers import leave_out
from e2e_solve.solver.kernels.solution.routes import (
    book,
    open_route,
    release_at,
    reset_route,
    route_to_trial,
    touch,
    write_trial,
)
from e2e_solve.solver.kernels.solution.solution import Insertion, Solution, value_of, worth_of

AT_RANDOM, HEAVIEST, FARTHEST, NEAREST, MOST_URGENT, TIGHTEST, LATEST = range(7)


@kernel
def reinsert(solution: Solution, threshold: float, blink: float, prize_factor: float) -> bool:
    """Give each pending customer in turn its cheapest place, overlooking a share `blink` of them.

    Gives up, returning false, as soon as the solution's value cannot stay below `threshold`.
    """
    data, pending = solution.data, solution.pending[: solution.pending_count]
    prizes = 0.0  # still to be won
    for customer in pending:
        prizes += worth_of(solution, customer)
    for customer in pending:
        allowance = threshold - value_of(solution) + prizes
        prizes -= worth_of(solution, customer)
        without = cost_without(solution, customer)
        limit = min(allowance, prize_factor * without if is_optional(data, customer) else without)
        if allowance > 0 and _find_place(solution, customer, limit, blink):
            insert(solution, customer, solution.insertions[0])
        elif allowance > without:
            leave_out(solution, customer)
        else:
            return False
    solution.pending_count = 0
    return value_of(solution) < threshold


@kernel
def cost_without(solution: Solution, customer: int) -> float:
    if is_optional(solution.data, customer):
        return worth_of(solution, customer)
    return solution.penalties.absence * solution.absence_weights[customer]


@kernel
def random_order(solution: Solution) -> int:
    """Mostly at random or heaviest first, in about the mix of Christiaens and Vanden Berghe."""
    draw = below(solution.rng, 17 if solution.data.timed else 11)
    if draw < 8:
        return AT_RANDOM if draw < 4 else HEAVIEST
    if draw < 11:
        return FARTHEST if draw < 10 else NEAREST
    return MOST_URGENT + (draw - 11) // 2


@kernel
def sort_pending(solution: Solution, order: int) -> None:
    pending, keys = solution.pending, solution.sort_keys
    for slot in range(solution.pending_count):
        customer = pending[slot]
        key = _sort_key(solution, customer, order)
        while slot > 0 and keys[slot - 1] > key:
            pending[slot], keys[slot] = pending[slot - 1], keys[slot - 1]
            slot -= 1
        pending[slot], keys[slot] = customer, key


@kernel
def _sort_key(solution: Solution, customer: int, order: int) -> float:
    site = solution.data.sites[customer]
    if order == AT_RANDOM:
        return uniform(solution.rng)
    if order == HEAVIEST:
        return -site.demand
    if order in (FARTHEST, NEAREST):
        round_trip = solution.data.access[customer, 0].round_trip
        return round_trip if order == NEAREST else -round_trip
    if order == MOST_URGENT:
        return site.due
    if order == TIGHTEST:
        return site.due - site.ready
    return -site.ready


@kernel
def _find_place(solution: Solution, customer: int, limit: float, blink: float) -> bool:
    """Leave in `insertions[0]` the cheapest place that costs less than `limit`, if there is one."""
    # Now and then all routes are scanned, since a long leg may pass close by.
    nearby = below(solution.rng, customer_count(solution.data)) >= solution.wide_scans
    while True:
        begin_scan(solution, customer, limit)
        count = _list_near_routes(solution, customer) if nearby else _list_all_routes(solution)
        for slot in range(count):
            scan_route(solution, customer, solution.listed[slot], blink)
        scan_new_routes(solution, customer)
        found = finish_scan(solution, customer)
        if found or not nearby or limit < solution.penalties.highest_absence:
            return found
        nearby = False


@kernel
def _list_near_routes(solution: Solution, customer: int) -> int:
    """The routes of a customer's neighbours, each once, found without a branch to mispredict."""
    data, stamp, count = solution.data, solution.clock, 0
    solution.listed_at[NONE + 1] = stamp
    rank, ranks = 0, solution.near_customers
    while rank < min(ranks, data.neighbours.shape[1]):
        other = data.neighbours[customer, rank]
        index = solution.listed[count] = solution.route_of[other]
        count += int(solution.listed_at[index + 1] != stamp)
        solution.listed_at[index + 1] = stamp
        rank += 1
        if RICH and index == NONE:  # neighbours that are of no help do not count
            ranks += int(is_optional(data, other))
        elif RICH:
            ranks += int(not is_allowed(data, solution.routes[index].kind, customer))
    return count


@kernel
def _list_all_routes(solution: Solution) -> int:
    count = 0
    for index in range(solution.route_slots):
        solution.listed[count] = index
        count += int(solution.routes[index].in_use and not solution.routes[index].frozen)
    return count


@inlined
def insert(solution: Solution, customer: int, new: Insertion) -> None:
    index = open_route(solution, new.base, new.kind) if new.route == NONE else new.route
    route, added = solution.routes[index], 1 + int(RICH and new.reload != NO_RELOAD)
    if RICH and new.kind != route.kind:
        size = route_to_trial(solution, index, 0)
        reset_route(solution, index, new.base, new.kind)
        write_trial(solution, index, 0, size)
    touch(solution, index)
    for position in range(route.size + 1, new.position, -1):
        solution.stops[index, position + added] = solution.stops[index, position]
        solution.position_of[solution.stops[index, position].site] = position + added
    route.size += added
    at = new.position + 1 + int(added > 1 and new.reload == RELOAD_BEFORE)
    solution.stops[index, new.position + 1].site = new.base
    solution.stops[index, new.position + added].site = new.base
    solution.stops[index, at].site = customer
    solution.route_of[customer], solution.position_of[customer] = index, at
    book(solution, index, new.travel, measure_insertion(solution.evaluator, index, at))
    schedule_insertion(solution.evaluator, index, at, release_at(solution, route.base))
