"""First-improvement descent over pairs of near customers."""

from e2e_solve.solver.compiled import Ints, Struct, kernel
from e2e_solve.solver.compiled.chance import shuffle
from e2e_solve.solver.kernels.draft import Draft, cost_of
from e2e_solve.solver.kernels.moves import exchange, reverse
from e2e_solve.solver.kernels.network import NONE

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
def descend(draft: Draft, descent: Descent, since: int) -> None:
    """Reach a local optimum, given that routes unchanged after clock time `since` were one."""
    if descent.shuffled:
        shuffle(draft.chance, descent.neighbourhoods)
    for turn in range(len(descent.neighbourhoods)):
        descent.searched_at[turn] = 0
    turn, deadline = 0, draft.clock + descent.most_changes
    while turn < len(descent.neighbourhoods) and draft.clock < deadline:
        started = draft.clock
        unchanged_until = since + descent.searched_at[turn]
        _sweep(draft, descent.neighbourhoods[turn], descent.granularity, unchanged_until)
        descent.searched_at[turn] = started - since
        turn = 0 if draft.clock > started else turn + 1


@kernel
def _sweep(draft: Draft, neighbourhood: int, granularity: int, since: int) -> None:
    for index in range(draft.route_slots):
        position = 1
        while draft.routes[index].changed_at > since and position <= draft.routes[index].size:
            improve_around(draft, draft.stops[index, position].site, neighbourhood, granularity)
            position += 1


@kernel
def improve_around(draft: Draft, customer: int, neighbourhood: int, granularity: int) -> None:
    """Pair a customer that has a route with each of its neighbours once."""
    tolerance = -LEAST_GAIN * (1 + cost_of(draft))
    for rank in range(min(granularity, draft.network.neighbours.shape[1])):
        other = draft.network.neighbours[customer, rank]
        in_scope = neighbourhood & _scope(draft, customer, other)
        if in_scope and not join(draft, customer, other, neighbourhood, tolerance):
            join(draft, other, customer, neighbourhood, tolerance)


@kernel
def _scope(draft: Draft, customer: int, other: int) -> int:
    index, other_index = draft.route_of[customer], draft.route_of[other]
    if other_index == NONE:
        return 0
    if index == other_index:
        return WITHIN_ROUTE
    same_base = draft.routes[index].base == draft.routes[other_index].base
    return WITHIN_BASE if same_base else ACROSS_BASES


@kernel
def join(draft: Draft, first: int, second: int, moves: int, tolerance: float) -> bool:
    """Make the first of `moves` that puts `second` after `first`, or in its place, and pays."""
    one, other = int(draft.route_of[first]), int(draft.route_of[second])
    at, other_at = int(draft.position_of[first]), int(draft.position_of[second])
    after_first = draft.routes[one].size - at
    from_second = draft.routes[other].size - other_at + 1
    if moves & SHIFT and (
        exchange(draft, (one, at + 1, 0), (other, other_at, 1), tolerance)
        or exchange(draft, (one, at, 1), (other, other_at, 0), tolerance)
    ):
        return True
    if moves & SWAP and exchange(draft, (one, at, 1), (other, other_at, 1), tolerance):
        return True
    if from_second > 1:
        pair = other, other_at, 2
        if moves & SHIFT_TWO and exchange(draft, (one, at + 1, 0), pair, tolerance):
            return True
        if moves & SWAP_TWO_ONE and exchange(draft, (one, at, 1), pair, tolerance):
            return True
    if one == other:
        if not moves & TWO_OPT or other_at <= at + 1:
            return False
        return reverse(draft, (one, at + 1, other_at - at), tolerance) or reverse(
            draft, (one, at, other_at - at), tolerance
        )
    if not moves & CROSS:
        return False
    if exchange(draft, (one, at + 1, after_first), (other, other_at, from_second), tolerance):
        return True
    # From different bases, exchanging heads gives other routes than exchanging tails does.
    return draft.routes[one].base != draft.routes[other].base and exchange(
        draft, (one, 1, at), (other, 1, other_at - 1), tolerance
    )
