"""Working off an overload where the fleet has next to no room, and none of it nearby."""

from math import inf

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.compiled.rng import below, uniform
from e2e_solve.solver.kernels.evaluation.bounds import least_overload, relinked
from e2e_solve.solver.kernels.operators.moves import exchange
from e2e_solve.solver.kernels.problem.data import NONE, SLACK, is_reload
from e2e_solve.solver.kernels.solution.compact import note_if_best
from e2e_solve.solver.kernels.solution.journal import keep, undo
from e2e_solve.solver.kernels.solution.solution import Solution

MOST_SWAPS = 200
EFFORT = 100_000  # stops that one attempt may look at
BLINK = 0.5  # keeps an overload from going back and forth between two routes


@kernel
def pack_if_stuck(solution: Solution) -> None:
    """Look for a plan near the solution. It is only noted, unless penalties may rise to hold it."""
    penalties = solution.penalties
    if solution.overload <= SLACK or penalties.overload < penalties.stubborn:
        return
    for _ in range(min(MOST_SWAPS, EFFORT // solution.stop_count)):
        if solution.overload > SLACK:
            _pass_on_overload(solution)
    note_if_best(solution)
    if solution.overload <= SLACK and penalties.highest > penalties.stubborn:
        keep(solution)
    else:
        undo(solution)


@kernel
def _pass_on_overload(solution: Solution) -> None:
    """Swap a customer of an overloaded route for a lighter one or none, if no overload is added.

    Of the swaps that leave the least overload it makes the shortest, whatever that costs.
    """
    index = _overloaded_route(solution)
    if index == NONE:
        return
    given = index, 1 + below(solution.rng, solution.routes[index].size), 1
    demand = _demand_at(solution, index, given[1])
    best, chosen = (SLACK, inf), (NONE, 0, 0)
    for other in range(solution.route_slots if demand > 0 else 0):
        is_open = other != index and not solution.routes[other].frozen
        for position in range(1, solution.routes[other].size + 1 if is_open else 0):
            for count in range(2):
                shifted = demand - count * _demand_at(solution, other, position)
                change = _added(solution, index, -shifted) + _added(solution, other, shifted)
                is_order = not is_reload(solution.data, solution.stops[other, position].site)
                if shifted > 0 and change <= best[0] and is_order and uniform(solution.rng) > BLINK:
                    taken = other, position, count
                    length = relinked(solution.evaluator, given, taken)
                    length += relinked(solution.evaluator, taken, given)
                    if (change, length) < best:
                        best, chosen = (change, length), taken
    if chosen[0] != NONE:
        exchange(solution, given, chosen, inf)


@kernel
def _overloaded_route(solution: Solution) -> int:
    chosen, seen = NONE, 0
    for index in range(solution.route_slots):
        if solution.routes[index].overload > SLACK:
            seen += 1
            chosen = index if below(solution.rng, seen) == 0 else chosen
    return chosen


@kernel
def _demand_at(solution: Solution, index: int, position: int) -> float:
    return solution.data.sites[solution.stops[index, position].site].demand


@kernel
def _added(solution: Solution, index: int, load: float) -> float:
    route = solution.routes[index]
    kind = solution.data.kinds[route.kind]
    before = least_overload(kind, route.load, route.trips)
    return least_overload(kind, route.load + load, route.trips) - before
