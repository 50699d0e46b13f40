"""Ways to take customers out of a draft. Each leaves gaps for `close_gaps`."""

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.compiled.chance import below, uniform
from e2e_solve.solver.kernels.draft import Draft
from e2e_solve.solver.kernels.network import NONE, customer_count
from e2e_solve.solver.kernels.routes import make_pending, take_out, take_out_route

LARGEST_RUIN = 60  # customers of one route or base; repair takes time up to cubic in their number


@kernel
def random_customer(draft: Draft) -> int:
    return draft.network.first_customer + below(draft.chance, customer_count(draft.network))


@kernel
def seed_customer(draft: Draft) -> int:
    """Where to ruin: half of the time around a customer that still needs a place."""
    if draft.absent_count and uniform(draft.chance) < 0.5:
        return draft.absent[below(draft.chance, draft.absent_count)]
    if draft.focus_count == 0:
        return random_customer(draft)
    return draft.focus[below(draft.chance, draft.focus_count)]


@kernel
def neighbour(draft: Draft, seed: int, rank: int) -> int:
    """The seed itself at rank 0, then the customers nearest to it."""
    return draft.network.neighbours[seed, rank - 1] if rank else seed


@kernel
def neighbour_ranks(draft: Draft) -> int:
    return draft.network.neighbours.shape[1] + 1


@kernel
def recall_absent(draft: Draft, most: int) -> None:
    """Give up to `most` absent customers another try."""
    for _ in range(min(most, draft.absent_count)):
        slot = below(draft.chance, draft.absent_count)
        make_pending(draft, draft.absent[slot])
        draft.absent_count -= 1
        draft.absent[slot] = draft.absent[draft.absent_count]


@kernel
def remove_strings(draft: Draft, seed: int, mean_removed: float, longest: float) -> None:
    """Strings from adjacent routes, as in Christiaens and Vanden Berghe's SISR."""
    served = customer_count(draft.network) - draft.absent_count
    longest = min(longest, max(1.0, served / max(1, draft.vehicles)))
    most_strings = max(1.0, 4 * mean_removed / (1 + longest) - 1)
    strings = 1 + int(uniform(draft.chance) * most_strings)
    for rank in range(neighbour_ranks(draft)):
        customer = neighbour(draft, seed, rank)
        index = draft.route_of[customer]
        if index != NONE and not draft.routes[index].has_gaps:
            length = 1 + int(uniform(draft.chance) * min(longest, draft.routes[index].size))
            _remove_string(draft, index, draft.position_of[customer], length)
            strings -= 1
            if strings == 0:
                return


@kernel
def _remove_string(draft: Draft, index: int, around: int, length: int) -> None:
    """Half of the time, a stretch in the middle of the string is spared."""
    size, chance = draft.routes[index].size, draft.chance
    spared = 0
    if 1 < length < size and uniform(chance) < 0.5:
        spared = 1 + below(chance, size - length)
    span = length + spared
    lowest, highest = max(1, around - span + 1), min(around, size - span + 1)
    start = lowest + below(chance, highest - lowest + 1)
    spared_from = start + 1 + below(chance, length - 1)
    for position in range(start, start + span):
        if not spared_from <= position < spared_from + spared:
            take_out(draft, draft.stops[index, position].site)


@kernel
def remove_related(draft: Draft, seed: int, count: int) -> None:
    for rank in range(min(count, neighbour_ranks(draft))):
        take_out(draft, neighbour(draft, seed, rank))


@kernel
def remove_random_customers(draft: Draft, count: int) -> None:
    served = customer_count(draft.network) - draft.absent_count
    target = min(draft.pending_count + count, served)
    while draft.pending_count < target:
        take_out(draft, random_customer(draft))


@kernel
def remove_routes_near(draft: Draft, seed: int, count: int) -> None:
    for rank in range(neighbour_ranks(draft)):
        index = draft.route_of[neighbour(draft, seed, rank)]
        if index != NONE and count > 0 and draft.routes[index].size <= LARGEST_RUIN:
            take_out_route(draft, index)
            count -= 1


@kernel
def remove_random_routes(draft: Draft, count: int) -> None:
    left = draft.vehicles
    for index in range(draft.route_slots):
        if draft.routes[index].in_use:
            if below(draft.chance, left) < count:
                take_out_route(draft, index)
                count -= 1
            left -= 1


@kernel
def remove_single_customer_routes(draft: Draft) -> None:
    for index in range(draft.route_slots):
        if draft.routes[index].size == 1:
            take_out_route(draft, index)


@kernel
def random_used_base(draft: Draft) -> int:
    chosen, seen = NONE, 0
    for site in range(draft.network.first_base, draft.network.first_station):
        if draft.skeleton.bases[site].vehicles:
            seen += 1
            if below(draft.chance, seen) == 0:
                chosen = site
    return chosen


@kernel
def remove_base(draft: Draft, base: int) -> None:
    for index in range(draft.route_slots):
        if draft.routes[index].base == base:
            take_out_route(draft, index)
