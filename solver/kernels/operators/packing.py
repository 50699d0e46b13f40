"""Working off an overload where the fleet has next to no room, and none of it nearby."""

from math import inf

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.compiled.rng import below, uniform
from e2e_solve.solver.kernels.evaluation.insertion_bounds import least_overload
from e2e_solve.solver.kernels.evaluation.move_bounds import Stretch, change_at_ends
from e2e_solve.solver.kernels.operators.moves import exchange
from e2e_solve.solver.kernels.operators.removal import random_route_with_excess
from e2e_solve.solver.kernels.problem.data import NONE, SLACK, is_reload
from e2e_solve.solver.kernels.solution.compact import save_if_best
from e2e_solve.solver.kernels.solution.journal import keep, undo
from e2e_solve.solver.kernels.solution.solution import Solution

# One attempt makes at most this many swaps, and looks at most at this many stops for them all.
MOST_SWAPS = 200
MOST_STOPS = 100_000
# The share of swaps that are overlooked, so that an overload does not just go back and forth.
BLINK = 0.5
# This share of the swaps may add overload, to get out of a dead end. They overlook nearly all.
ESCAPE_RATE = 0.05
ESCAPE_BLINK = 0.95
# The most stops that a route gives or takes in one swap.
LONGEST_SWAP = 2


@kernel
def pack_if_stuck(solution: Solution) -> None:
    """If an overload outlasts the penalty cap, look for a plan nearby that has none.

    The search goes on from that plan only if penalties may rise far enough to hold it there.
    Otherwise it is just saved, if it is the best.
    """
    penalties = solution.penalties
    if solution.overload <= SLACK or penalties.overload < penalties.cap:
        return
    for _ in range(min(MOST_SWAPS, MOST_STOPS // solution.stop_count)):
        if solution.overload > SLACK:
            _pass_on_overload(solution)
    save_if_best(solution)
    if solution.overload <= SLACK and penalties.highest > penalties.cap:
        keep(solution)
    else:
        undo(solution)


@kernel
def _pass_on_overload(solution: Solution) -> None:
    """Swap a few stops of an overloaded route for lighter ones or for none.

    Of the swaps that leave the least overload it makes the shortest, whatever that costs.
    """
    index, rng = random_route_with_excess(solution), solution.rng
    if index == NONE:
        return
    start = 1 + below(rng, solution.routes[index].size)
    if is_reload(solution.data, solution.stops[index, start].site):
        return
    given = Stretch(index, start, 1 + below(rng, _customers_from(solution, index, start)))
    load = _load_of(solution, given)
    is_escape = uniform(rng) < ESCAPE_RATE
    blink, least_change = (ESCAPE_BLINK, inf) if is_escape else (BLINK, SLACK)
    least_length, chosen = inf, Stretch(NONE, 0, 0)
    for other in range(solution.route_slots):
        if other == index or load <= 0:
            continue
        for position in range(1, solution.routes[other].size + 1):
            for size in range(_customers_from(solution, other, position) + 1):
                taken = Stretch(other, position, size)
                moved = load - _load_of(solution, taken)
                if moved <= 0:
                    break
                change = _added(solution, index, -moved) + _added(solution, other, moved)
                if change <= least_change and uniform(rng) > blink:
                    length = change_at_ends(solution.evaluator, given, taken)
                    length += change_at_ends(solution.evaluator, taken, given)
                    if (change, length) < (least_change, least_length):
                        least_change, least_length, chosen = change, length, taken
    if chosen.route != NONE:
        exchange(solution, given, chosen, inf)


@kernel
def _customers_from(solution: Solution, index: int, start: int) -> int:
    """How many follow each other from this position on, up to `LONGEST_SWAP`."""
    count = 0
    while count < LONGEST_SWAP and start + count <= solution.routes[index].size:
        if is_reload(solution.data, solution.stops[index, start + count].site):
            break
        count += 1
    return count


@kernel
def _load_of(solution: Solution, stretch: Stretch) -> float:
    load = 0.0
    for position in range(stretch.start, stretch.start + stretch.size):
        load += solution.data.sites[solution.stops[stretch.route, position].site].demand
    return load


@kernel
def _added(solution: Solution, index: int, load: float) -> float:
    """The overload that this much more load would add to a route."""
    route = solution.routes[index]
    kind = solution.data.kinds[route.kind]
    before = least_overload(kind, route.load, route.trips)
    return least_overload(kind, route.load + load, route.trips) - before
