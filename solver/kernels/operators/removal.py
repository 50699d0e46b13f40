"""Ways to take customers out of a solution. Each leaves gaps for `close_gaps`."""

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.compiled.rng import below, uniform
from e2e_solve.solver.kernels.problem.data import NONE, customer_count, is_reload
from e2e_solve.solver.kernels.solution.customers import (
    make_pending,
    take_out,
    take_out_route,
    weigh_absent,
)
from e2e_solve.solver.kernels.solution.solution import Solution

SWEPT_ABOVE, SWEEP_WIDTH, SWEEP_PACE = 1200, 64, 0.3  # customers; the last, for each step
LARGEST_RUIN = 60  # customers of one route or base; repair takes time up to cubic in their number


@kernel
def random_customer(solution: Solution) -> int:
    return solution.data.first_customer + below(solution.rng, customer_count(solution.data))


@kernel
def seed_customer(solution: Solution) -> int:
    """Where to ruin: half of the time around a customer that still needs a place."""
    if solution.absent_count and uniform(solution.rng) < 0.5:
        return solution.absent[below(solution.rng, solution.absent_count)]
    count = solution.focus_count or customer_count(solution.data)
    if count <= SWEPT_ABOVE:
        slot = below(solution.rng, count)
    else:  # near customers have near numbers, so the routes at work stay in the processor's cache
        solution.sweep = (solution.sweep + SWEEP_PACE) % count
        slot = (int(solution.sweep) + below(solution.rng, SWEEP_WIDTH)) % count
    return solution.focus[slot] if solution.focus_count else solution.data.first_customer + slot


@kernel
def neighbour(solution: Solution, seed: int, rank: int) -> int:
    """The seed itself at rank 0, then the customers nearest to it."""
    return solution.data.neighbours[seed, rank - 1] if rank else seed


@kernel
def neighbour_ranks(solution: Solution) -> int:
    return solution.data.neighbours.shape[1] + 1


@kernel
def recall_absent(solution: Solution, most: int) -> None:
    """Give up to `most` absent customers another try."""
    for _ in range(min(most, solution.absent_count)):
        slot = below(solution.rng, solution.absent_count)
        make_pending(solution, solution.absent[slot])
        solution.absent_count -= 1
        solution.absent[slot] = solution.absent[solution.absent_count]
    weigh_absent(solution)


@kernel
def remove_strings(solution: Solution, seed: int, mean_removed: float, longest: float) -> None:
    """Strings from adjacent routes, as in Christiaens and Vanden Berghe's SISR."""
    longest = min(longest, max(1.0, solution.stop_count / max(1, solution.vehicles)))
    most_strings = max(1.0, 4 * mean_removed / (1 + longest) - 1)
    strings = 1 + int(uniform(solution.rng) * most_strings)
    for rank in range(neighbour_ranks(solution)):
        customer = neighbour(solution, seed, rank)
        index = solution.route_of[customer]
        if index != NONE and not solution.routes[index].has_gaps:
            length = 1 + int(uniform(solution.rng) * min(longest, solution.routes[index].size))
            if solution.whole_visits:
                length = _counted_in_visits(solution, index, length)
            _remove_string(solution, index, solution.position_of[customer], length)
            strings -= 1
            if strings == 0:
                return


@kernel
def _remove_string(solution: Solution, index: int, around: int, length: int) -> None:
    """Half of the time, a stretch in the middle of the string is spared."""
    size, rng = solution.routes[index].size, solution.rng
    spared = 0
    if 1 < length < size and uniform(rng) < 0.5:
        spared = 1 + below(rng, size - length)
    span = length + spared
    lowest, highest = max(1, around - span + 1), min(around, size - span + 1)
    start = lowest + below(rng, highest - lowest + 1)
    spared_from = start + 1 + below(rng, length - 1)
    for position in range(start, start + span):
        if not spared_from <= position < spared_from + spared:
            _remove(solution, solution.stops[index, position].site)


@kernel
def _counted_in_visits(solution: Solution, index: int, length: int) -> int:
    """About how many stops it takes to touch this many of a route's visits."""
    size, visits = solution.routes[index].size, 1
    for position in range(1, size):
        visits += int(solution.stops[index, position].leg > 0)
    length = 1 + (length - 1) % visits
    return min(1 + (length - 1) * size // visits, max(length, LARGEST_RUIN))


@kernel
def _remove(solution: Solution, customer: int) -> None:
    if solution.whole_visits:
        _remove_visit(solution, customer)
    else:
        take_out(solution, customer)


@kernel
def _remove_visit(solution: Solution, customer: int) -> None:
    index = solution.route_of[customer]
    if index == NONE or is_reload(solution.data, customer):
        return
    first = last = int(solution.position_of[customer])
    while first > 1 and solution.stops[index, first - 1].leg == 0:
        first -= 1
    while last < solution.routes[index].size and solution.stops[index, last].leg == 0:
        last += 1
    for each in range(first, last + 1):
        take_out(solution, solution.stops[index, each].site)


@kernel
def remove_related(solution: Solution, seed: int, count: int) -> None:
    for rank in range(min(count, neighbour_ranks(solution))):
        _remove(solution, neighbour(solution, seed, rank))


@kernel
def remove_random_customers(solution: Solution, count: int) -> None:
    served = customer_count(solution.data) - solution.absent_count
    target = min(solution.pending_count + count, served)
    while solution.pending_count < target:
        take_out(solution, random_customer(solution))


@kernel
def remove_routes_near(solution: Solution, seed: int, count: int) -> None:
    for rank in range(neighbour_ranks(solution)):
        index = solution.route_of[neighbour(solution, seed, rank)]
        if index != NONE and count > 0 and solution.routes[index].size <= LARGEST_RUIN:
            take_out_route(solution, index)
            count -= 1


@kernel
def remove_random_routes(solution: Solution, count: int) -> None:
    left = solution.vehicles
    for index in range(solution.route_slots):
        if solution.routes[index].in_use:
            if below(solution.rng, left) < count:
                take_out_route(solution, index)
                count -= 1
            left -= 1


@kernel
def remove_single_customer_routes(solution: Solution) -> None:
    for index in range(solution.route_slots):
        if solution.routes[index].size == 1:
            take_out_route(solution, index)


@kernel
def random_used_base(solution: Solution) -> int:
    chosen, seen = NONE, 0
    for site in range(solution.data.first_base, solution.data.first_station):
        if solution.skeleton.bases[site].vehicles:
            seen += 1
            if below(solution.rng, seen) == 0:
                chosen = site
    return chosen


@kernel
def remove_base(solution: Solution, base: int) -> None:
    for index in range(solution.route_slots):
        if solution.routes[index].base == base:
            take_out_route(solution, index)
