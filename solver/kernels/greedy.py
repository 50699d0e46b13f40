"""Randomised greedy repair from a restricted candidate list, and the IG's inner loop."""

from math import ceil, inf
from typing import Annotated, Any

from numpy.typing import NDArray

from e2e_solve.solver.compiled import Record, Struct, entry, kernel
from e2e_solve.solver.compiled.chance import below, uniform
from e2e_solve.solver.kernels.annealing import RECALLED, adapt_prices
from e2e_solve.solver.kernels.draft import Draft, value_of
from e2e_solve.solver.kernels.harvest import Harvest, gather
from e2e_solve.solver.kernels.insertion import (
    begin_survey,
    finish_survey,
    insert,
    survey_new_routes,
    survey_routes,
)
from e2e_solve.solver.kernels.local_search import Descent, descend
from e2e_solve.solver.kernels.network import NONE
from e2e_solve.solver.kernels.removal import (
    LARGEST_RUIN,
    random_used_base,
    recall_absent,
    remove_base,
    remove_related,
    remove_routes_near,
    seed_customer,
)
from e2e_solve.solver.kernels.routes import close_gaps, keep, recount, set_aside_pending, undo
from e2e_solve.solver.kernels.snapshots import note_if_best

TOURNAMENT = 3


class Candidate(Record):
    """A customer's best place in one route, or in a new one."""

    cost: float
    customer: int
    route: int


class Shortlist(Struct):
    candidates: Annotated[NDArray[Any], Candidate.array_type()]
    count: int
    share: float  # of the candidates, cheapest first, from which one is drawn
    dearest: float  # a place in a route is no candidate from this cost on
    tournament: bool
    blink: float  # the share of places that are overlooked in the route drawn


class Greed(Struct):
    """IgParameters describes these."""

    most_removed: int
    route_rate: float
    satellite_rate: float
    shortlist: Shortlist
    descent: Descent


@entry
def iterate_greedy(
    draft: Draft, greed: Greed, harvest: Harvest, steps: int, margin: float
) -> float:
    """Make steps that accept what is within `margin` of the best. Returns the lowest value."""
    recount(draft)
    lowest = inf
    for _ in range(steps):
        current = value_of(draft)
        threshold = max(current, (current if draft.best.excess else draft.best.standing) + margin)
        started = draft.clock
        _destroy(draft, greed)
        repair_greedily(draft, greed.shortlist)
        descend(draft, greed.descent, started)
        note_if_best(draft)
        if value_of(draft) < threshold:
            keep(draft)
            if value_of(draft) < harvest.threshold:
                gather(draft, harvest, value_of(draft))
        else:
            undo(draft)
        lowest = min(lowest, value_of(draft))
        adapt_prices(draft)
    return lowest


@kernel
def _destroy(draft: Draft, greed: Greed) -> None:
    chance, seed = draft.chance, seed_customer(draft)
    draw, base = uniform(chance), random_used_base(draft)
    if draw < greed.satellite_rate and _customers_at(draft, base) <= LARGEST_RUIN:
        remove_base(draft, base)
    elif draw < greed.satellite_rate + greed.route_rate:
        remove_routes_near(draft, seed, 1 + below(chance, 2))
    else:
        remove_related(draft, seed, 1 + below(chance, greed.most_removed))
    close_gaps(draft)
    recall_absent(draft, RECALLED)


@kernel
def _customers_at(draft: Draft, base: int) -> int:
    count = 0
    for index in range(draft.route_slots):
        count += draft.routes[index].size if draft.routes[index].base == base else 0
    return count


@kernel
def repair_greedily(draft: Draft, shortlist: Shortlist) -> None:
    """Insert pending customers, each time one drawn from the cheapest candidates."""
    shortlist.count = 0
    for index in range(NONE, draft.route_slots):
        _list_route(draft, shortlist, index)
    while shortlist.count:
        slot = _draw(draft, shortlist)
        customer, index = shortlist.candidates[slot].customer, shortlist.candidates[slot].route
        # Other insertions may have used up the base's goods or the last vehicle meanwhile.
        if _survey(draft, shortlist, customer, index, shortlist.blink):
            insert(draft, customer, draft.offers[0])
            changed = draft.route_of[customer]
            _strike(shortlist, customer, changed)
            _list_route(draft, shortlist, changed)
        else:
            shortlist.count -= 1
            shortlist.candidates[slot] = shortlist.candidates[shortlist.count]
    set_aside_pending(draft)


@kernel
def _survey(draft: Draft, shortlist: Shortlist, customer: int, index: int, blink: float) -> bool:
    dearest = inf if index == NONE else shortlist.dearest
    begin_survey(draft, customer, min(dearest, draft.prices.absence))
    if index == NONE:
        survey_new_routes(draft, customer)
    elif draft.routes[index].in_use:
        draft.listed[0] = index
        survey_routes(draft, customer, 1, blink)
    return finish_survey(draft, customer)


@kernel
def _list_route(draft: Draft, shortlist: Shortlist, index: int) -> None:
    for customer in draft.pending[: draft.pending_count]:
        if draft.route_of[customer] == NONE and _survey(draft, shortlist, customer, index, 0.0):
            candidate = shortlist.candidates[shortlist.count]
            candidate.cost, candidate.customer = draft.offers[0].cost, customer
            candidate.route = index
            shortlist.count += 1


@kernel
def _strike(shortlist: Shortlist, customer: int, index: int) -> None:
    candidates, count = shortlist.candidates, 0
    for slot in range(shortlist.count):
        if candidates[slot].customer != customer and candidates[slot].route != index:
            candidates[count] = candidates[slot]
            count += 1
    shortlist.count = count


@kernel
def _draw(draft: Draft, shortlist: Shortlist) -> int:
    size = max(1, ceil(shortlist.share * shortlist.count))
    rank = below(draft.chance, size)
    for _ in range(TOURNAMENT - 1 if shortlist.tournament else 0):
        rank = min(rank, below(draft.chance, size))
    _select(shortlist, rank)
    return rank


@kernel
def _select(shortlist: Shortlist, rank: int) -> None:
    """Hoare's selection: put the candidate of this rank in its sorted place."""
    candidates = shortlist.candidates
    spare = len(candidates) - 1
    low, high = 0, shortlist.count - 1
    while low < high:
        pivot, left, right = candidates[rank].cost, low, high
        while left <= right:
            while candidates[left].cost < pivot:
                left += 1
            while candidates[right].cost > pivot:
                right -= 1
            if left <= right:
                candidates[spare] = candidates[left]
                candidates[left] = candidates[right]
                candidates[right] = candidates[spare]
                left, right = left + 1, right - 1
        low = left if right < rank else low
        high = right if rank < left else high
