"""First-improvement descent over pairs of near customers."""

import numpy as np

from e2e_solve.solver.compiled import Ints, Struct, kernel
from e2e_solve.solver.compiled.rng import shuffle
from e2e_solve.solver.kernels.operators.moves import exchange, reverse
from e2e_solve.solver.kernels.problem.data import NONE, is_reload
from e2e_solve.solver.kernels.solution.solution import Solution, cost_of

# A neighbourhood is a sum of moves and of the pairs of routes that they may join.
SHIFT, SWAP, CROSS, SHIFT_TWO, SWAP_TWO_ONE, TWO_OPT = (1 << bit for bit in range(6))
WITHIN_ROUTE, WITHIN_BASE, ACROSS_BASES = (1 << bit for bit in range(6, 9))
BETWEEN_ROUTES = WITHIN_BASE | ACROSS_BASES
EVERYWHERE = WITHIN_ROUTE | BETWEEN_ROUTES
CLASSIC = EVERYWHERE | SHIFT | SWAP | SWAP_TWO_ONE | CROSS | TWO_OPT
LEAST_GAIN = 1e-9  # as a share of the cost, so that rounding cannot make a cycle


class Descent(Struct):
    neighbourhoods: Ints
    granularity: int  # how many neighbours each customer is paired with
    shuffled: bool  # RVND, rather than VND
    most_changes: float  # of routes, after which no new sweep begins
    searched_at: Ints  # for each neighbourhood, the clock ticks from the start to its last sweep


@kernel
def descend(solution: Solution, descent: Descent, since: int) -> None:
    """Reach a local optimum, given that routes unchanged after clock time `since` were one."""
    if descent.shuffled:
        shuffle(solution.rng, descent.neighbourhoods)
    for turn in range(len(descent.neighbourhoods)):
        descent.searched_at[turn] = 0
    turn, deadline = 0, solution.clock + descent.most_changes
    while turn < len(descent.neighbourhoods) and solution.clock < deadline:
        started = solution.clock
        unchanged_until = since + descent.searched_at[turn]
        _sweep(solution, descent.neighbourhoods[turn], descent.granularity, unchanged_until)
        descent.searched_at[turn] = started - since
        turn = 0 if solution.clock > started else turn + 1


@kernel
def _sweep(solution: Solution, neighbourhood: int, granularity: int, since: int) -> None:
    for index in range(solution.route_slots):
        position = 1
        while solution.routes[index].changed_at > since and position <= solution.routes[index].size:
            site = solution.stops[index, position].site
            if not is_reload(solution.data, site):
                improve_around(solution, site, neighbourhood, granularity)
            position += 1


@kernel
def improve_around(solution: Solution, customer: int, neighbourhood: int, granularity: int) -> None:
    """Pair a customer that has a route with each of its neighbours once."""
    tolerance = -LEAST_GAIN * (1 + abs(cost_of(solution)))
    for rank in range(min(granularity, solution.data.neighbours.shape[1])):
        other = solution.data.neighbours[customer, rank]
        in_scope = neighbourhood & _scope(solution, customer, other)
        if in_scope and not join(solution, customer, other, neighbourhood, tolerance):
            join(solution, other, customer, neighbourhood, tolerance)


@kernel
def _scope(solution: Solution, customer: int, other: int) -> int:
    index, other_index = solution.route_of[customer], solution.route_of[other]
    if other_index == NONE:
        return 0
    if index == other_index:
        return WITHIN_ROUTE
    same_base = solution.routes[index].base == solution.routes[other_index].base
    return WITHIN_BASE if same_base else ACROSS_BASES


@kernel
def join(solution: Solution, first: int, second: int, moves: int, tolerance: float) -> bool:
    """Make the first of `moves` that puts `second` after `first`, or in its place, and pays."""
    one, other = int(solution.route_of[first]), int(solution.route_of[second])
    at, other_at = int(solution.position_of[first]), int(solution.position_of[second])
    after_first = solution.routes[one].size - at
    from_second = solution.routes[other].size - other_at + 1
    if moves & SHIFT and (
        exchange(solution, (one, at + 1, 0), (other, other_at, 1), tolerance)
        or exchange(solution, (one, at, 1), (other, other_at, 0), tolerance)
    ):
        return True
    if moves & SWAP and exchange(solution, (one, at, 1), (other, other_at, 1), tolerance):
        return True
    if from_second > 1:
        pair = other, other_at, 2
        if moves & SHIFT_TWO and exchange(solution, (one, at + 1, 0), pair, tolerance):
            return True
        if moves & SWAP_TWO_ONE and exchange(solution, (one, at, 1), pair, tolerance):
            return True
    if one == other:
        if not moves & TWO_OPT or other_at <= at + 1:
            return False
        return reverse(solution, (one, at + 1, other_at - at), tolerance) or reverse(
            solution, (one, at, other_at - at), tolerance
        )
    if not moves & CROSS:
        return False
    if exchange(solution, (one, at + 1, after_first), (other, other_at, from_second), tolerance):
        return True
    # From different bases, exchanging heads gives other routes than exchanging tails does.
    return solution.routes[one].base != solution.routes[other].base and exchange(
        solution, (one, 1, at), (other, 1, other_at - 1), tolerance
    )


def new_descent(neighbourhoods: list[int], granularity: int, *, shuffled: bool) -> Descent:
    return Descent(
        neighbourhoods=np.array(neighbourhoods, np.int32),
        searched_at=np.zeros(len(neighbourhoods), np.int32),
        granularity=granularity,
        shuffled=shuffled,
        most_changes=np.inf,
    )
