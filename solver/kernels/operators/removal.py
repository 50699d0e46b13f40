"""Ways to take customers out of a solution. Each leaves gaps for `close_gaps`."""

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.compiled.rng import below, uniform
from e2e_solve.solver.kernels.problem.data import FULL, NONE, SLACK, customer_count, is_reload
from e2e_solve.solver.kernels.solution.bookings import is_in_excess
from e2e_solve.solver.kernels.solution.customers import (
    list_as_removed,
    remove_customer,
    remove_route,
    update_unassigned_weight,
)
from e2e_solve.solver.kernels.solution.solution import Solution

# The most customers that a ruin takes from one route or base. Repair can take cubic time.
LARGEST_RUIN = 60
# The most unassigned customers that get another try in one step.
MOST_RECALLED = 16
# The share of ruins that begin at an unassigned customer, while there is one.
UNASSIGNED_SEED_RATE = 0.5
# Until there is a plan, the share of the others that begin in a route that breaks a rule.
EXCESS_SEED_RATE = 0.5
# As many begin at an order that lacks room on its truck or in its hub, if this many draws find one.
SHORTFALL_DRAWS = 8
# The share of strings that spare a stretch in their middle.
SPLIT_STRING_RATE = 0.5
# A sweep draws among this many consecutive customers, and moves on by this many in each step.
SWEEP_WIDTH = 256
SWEEP_PACE = 1.2


@kernel
def random_customer(solution: Solution) -> int:
    return solution.data.first_customer + below(solution.rng, customer_count(solution.data))


@kernel
def seed_customer(solution: Solution) -> int:
    """The customer around whom to ruin."""
    mode, rng = solution.mode, solution.rng
    if solution.unassigned_count and uniform(rng) < UNASSIGNED_SEED_RATE:
        return solution.unassigned[below(rng, solution.unassigned_count)]
    has_no_plan = solution.best.missing or solution.best.excess
    if has_no_plan and uniform(rng) < EXCESS_SEED_RATE:
        index = random_route_with_excess(solution)
        if index != NONE:
            site = solution.stops[index, 1 + below(rng, solution.routes[index].size)].site
            if not is_reload(solution.data, site):
                return site
    if FULL and solution.data.by_trip and solution.skeleton.shortfall > SLACK:
        for _ in range(SHORTFALL_DRAWS if uniform(rng) < EXCESS_SEED_RATE else 0):
            customer = random_customer(solution)
            if is_in_excess(solution, customer):
                return customer
    count = mode.focus_count or customer_count(solution.data)
    # Ruins sweep through the customers. Near customers have near numbers, so the routes at work
    # stay in the processor's cache.
    mode.sweep_position = (mode.sweep_position + SWEEP_PACE) % count
    slot = (int(mode.sweep_position) + below(rng, min(count, SWEEP_WIDTH))) % count
    return mode.focus[slot] if mode.focus_count else solution.data.first_customer + slot


@kernel
def random_route_with_excess(solution: Solution) -> int:
    """One that is overloaded or out too long; NONE if there is none."""
    chosen, seen = NONE, 0
    for index in range(solution.route_slots):
        route = solution.routes[index]
        if route.in_use and max(route.overload, route.overrun) > SLACK:
            seen += 1
            chosen = index if below(solution.rng, seen) == 0 else chosen
    return chosen


@kernel
def neighbour(solution: Solution, seed: int, rank: int) -> int:
    """The seed itself at rank 0, then the customers nearest to it."""
    return solution.data.neighbours[seed, rank - 1] if rank else seed


@kernel
def neighbour_ranks(solution: Solution) -> int:
    return solution.data.neighbours.shape[1] + 1


@kernel
def recall_unassigned(solution: Solution, most: int) -> None:
    """List up to `most` unassigned customers as removed, so that the repair tries them again."""
    for _ in range(min(most, solution.unassigned_count)):
        slot = below(solution.rng, solution.unassigned_count)
        list_as_removed(solution, solution.unassigned[slot])
        solution.unassigned_count -= 1
        solution.unassigned[slot] = solution.unassigned[solution.unassigned_count]
    update_unassigned_weight(solution)


@kernel
def recall_unassigned_near(solution: Solution, seed: int) -> None:
    """The same for a step. Where there are too many, it takes those that its ruin may help."""
    if solution.unassigned_count <= MOST_RECALLED:
        recall_unassigned(solution, MOST_RECALLED)
        return
    most = solution.removed_count + MOST_RECALLED
    for rank in range(neighbour_ranks(solution)):
        customer = neighbour(solution, seed, rank)
        if solution.route_of[customer] == NONE and solution.removed_count < most:
            _recall(solution, customer)
    update_unassigned_weight(solution)


@kernel
def _recall(solution: Solution, customer: int) -> None:
    for slot in range(solution.unassigned_count):
        if solution.unassigned[slot] == customer:
            list_as_removed(solution, customer)
            solution.unassigned_count -= 1
            solution.unassigned[slot] = solution.unassigned[solution.unassigned_count]
            return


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
            if solution.mode.whole_visits:
                length = _stops_for_visits(solution, index, length)
            _remove_string(solution, index, solution.position_of[customer], length)
            strings -= 1
            if strings == 0:
                return


@kernel
def _remove_string(solution: Solution, index: int, around: int, length: int) -> None:
    size, rng = solution.routes[index].size, solution.rng
    spared = 0
    if 1 < length < size and uniform(rng) < SPLIT_STRING_RATE:
        spared = 1 + below(rng, size - length)
    span = length + spared
    lowest, highest = max(1, around - span + 1), min(around, size - span + 1)
    start = lowest + below(rng, highest - lowest + 1)
    spared_from = start + 1 + below(rng, length - 1)
    for position in range(start, start + span):
        if not spared_from <= position < spared_from + spared:
            _remove(solution, solution.stops[index, position].site)


@kernel
def _stops_for_visits(solution: Solution, index: int, wanted: int) -> int:
    """About how many stops it takes to touch this many of a route's visits."""
    size, visits = solution.routes[index].size, 1
    for position in range(1, size):
        visits += int(solution.stops[index, position].leg > 0)
    wanted = 1 + (wanted - 1) % visits
    return min(1 + (wanted - 1) * size // visits, max(wanted, LARGEST_RUIN))


@kernel
def _remove(solution: Solution, customer: int) -> None:
    if solution.mode.whole_visits:
        _remove_visit(solution, customer)
    else:
        remove_customer(solution, customer)


@kernel
def _remove_visit(solution: Solution, customer: int) -> None:
    """A visit is a run of stops with no distance between them."""
    index = solution.route_of[customer]
    if index == NONE or is_reload(solution.data, customer):
        return
    first = last = int(solution.position_of[customer])
    while first > 1 and solution.stops[index, first - 1].leg == 0:
        first -= 1
    while last < solution.routes[index].size and solution.stops[index, last].leg == 0:
        last += 1
    for position in range(first, last + 1):
        remove_customer(solution, solution.stops[index, position].site)


@kernel
def remove_related(solution: Solution, seed: int, count: int) -> None:
    for rank in range(min(count, neighbour_ranks(solution))):
        _remove(solution, neighbour(solution, seed, rank))


@kernel
def remove_random_customers(solution: Solution, count: int) -> None:
    served = customer_count(solution.data) - solution.unassigned_count
    target = min(solution.removed_count + count, served)
    while solution.removed_count < target:
        remove_customer(solution, random_customer(solution))


@kernel
def remove_routes_near(solution: Solution, seed: int, count: int) -> None:
    for rank in range(neighbour_ranks(solution)):
        index = solution.route_of[neighbour(solution, seed, rank)]
        if index != NONE and count > 0 and solution.routes[index].size <= LARGEST_RUIN:
            remove_route(solution, index)
            count -= 1


@kernel
def remove_random_routes(solution: Solution, count: int) -> None:
    left = solution.vehicles
    for index in range(solution.route_slots):
        if solution.routes[index].in_use:
            if below(solution.rng, left) < count:
                remove_route(solution, index)
                count -= 1
            left -= 1


@kernel
def remove_single_customer_routes(solution: Solution) -> None:
    for index in range(solution.route_slots):
        if solution.routes[index].size == 1:
            remove_route(solution, index)


@kernel
def random_used_base(solution: Solution) -> int:
    chosen, seen = NONE, 0
    for site in range(solution.data.first_base, solution.data.first_garage):
        if solution.skeleton.bases[site].vehicles:
            seen += 1
            if below(solution.rng, seen) == 0:
                chosen = site
    return chosen


@kernel
def remove_base(solution: Solution, base: int) -> None:
    for index in range(solution.route_slots):
        if solution.routes[index].base == base:
            remove_route(solution, index)
