"""Randomised greedy repair from a restricted candidate list, and the IG's inner loop."""

from math import ceil, inf
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.compiled import Record, Struct, blank, entry, kernel
from e2e_solve.solver.compiled.rng import below, uniform
from e2e_solve.solver.kernels.operators.adapting import adapt_penalties, price_overtime
from e2e_solve.solver.kernels.operators.annealing import RECALLED
from e2e_solve.solver.kernels.operators.assignment import rehome_route
from e2e_solve.solver.kernels.operators.fleet_moves import (
    FleetSettings,
    cheapen_kinds,
    prize_factor,
    recall_optional,
    vary_fleet,
)
from e2e_solve.solver.kernels.operators.insertion import cost_without, insert
from e2e_solve.solver.kernels.operators.local_search import Descent, descend
from e2e_solve.solver.kernels.operators.packing import pack_if_stuck
from e2e_solve.solver.kernels.operators.removal import (
    LARGEST_RUIN,
    random_used_base,
    recall_absent,
    remove_base,
    remove_related,
    remove_routes_near,
    seed_customer,
)
from e2e_solve.solver.kernels.operators.route_pool import RoutePool, gather
from e2e_solve.solver.kernels.operators.scanning import (
    begin_scan,
    finish_scan,
    scan_new_routes,
    scan_route,
)
from e2e_solve.solver.kernels.problem.data import NONE, RICH, is_optional
from e2e_solve.solver.kernels.solution.compact import note_if_best
from e2e_solve.solver.kernels.solution.customers import close_gaps, set_aside_pending
from e2e_solve.solver.kernels.solution.journal import keep, undo
from e2e_solve.solver.kernels.solution.routes import recount
from e2e_solve.solver.kernels.solution.solution import (
    Solution,
    unbiased_value,
    value_of,
    value_of_best,
    worth_of,
)

TOURNAMENT = 3


class Candidate(Record):
    """A customer's best place in one route, or in a new one."""

    cost: float
    customer: int
    route: int


class CandidateList(Struct):
    candidates: Annotated[NDArray[Any], Candidate.array_type()]
    count: int
    share: float  # of the candidates, cheapest first, from which one is drawn
    dearest: float  # a place in a route is no candidate from this cost on
    tournament: bool
    prize_factor: float
    blink: float  # the share of places that are overlooked in the route drawn


class GreedySettings(Struct):
    """IgParameters describes these."""

    most_removed: int
    route_rate: float
    satellite_rate: float
    rebase_rate: float
    shortlist: CandidateList
    descent: Descent
    fleet: FleetSettings


@entry
def iterate_greedy(
    solution: Solution, settings: GreedySettings, pool: RoutePool, steps: int, margin: float
) -> float:
    """Make steps that accept what is within `margin` of the best. Returns the lowest value."""
    price_overtime(solution)
    recount(solution)
    pack_if_stuck(solution)
    lowest = inf
    for _ in range(steps):
        current = value_of(solution)
        best = value_of_best(solution)
        threshold = max(current, (best if best > -inf else current) + margin)
        started = solution.clock
        _destroy(solution, settings, margin)
        if RICH:
            settings.shortlist.prize_factor = prize_factor(solution, settings.fleet)
        repair_greedily(solution, settings.shortlist)
        if RICH:
            cheapen_kinds(solution)
        descend(solution, settings.descent, started)
        note_if_best(solution)
        if value_of(solution) < threshold:
            keep(solution)
            gather(solution, pool)
        else:
            undo(solution)
        lowest = min(lowest, unbiased_value(solution))
        adapt_penalties(solution)
    return lowest


@kernel
def _destroy(solution: Solution, settings: GreedySettings, margin: float) -> None:
    rng, seed = solution.rng, seed_customer(solution)
    if RICH:
        recall_optional(solution, settings.fleet, seed)
    if solution.route_of[seed] != NONE and uniform(rng) < settings.rebase_rate:
        rehome_route(solution, solution.route_of[seed], margin)
    draw, base = uniform(rng), random_used_base(solution)
    if draw < settings.satellite_rate and _customers_at(solution, base) <= LARGEST_RUIN:
        remove_base(solution, base)
    elif draw < settings.satellite_rate + settings.route_rate:
        remove_routes_near(solution, seed, 1 + below(rng, 2))
    else:
        remove_related(solution, seed, 1 + below(rng, settings.most_removed))
    close_gaps(solution)
    recall_absent(solution, RECALLED)
    if RICH:
        vary_fleet(solution, settings.fleet)


@kernel
def _customers_at(solution: Solution, base: int) -> int:
    count = 0
    for index in range(solution.route_slots):
        count += solution.routes[index].size if solution.routes[index].base == base else 0
    return count


@kernel
def repair_greedily(solution: Solution, shortlist: CandidateList) -> None:
    """Insert pending customers, each time one drawn from the cheapest candidates."""
    shortlist.count = 0
    for index in range(NONE, solution.route_slots):
        _list_route(solution, shortlist, index)
    while shortlist.count:
        slot = _draw(solution, shortlist)
        customer, index = shortlist.candidates[slot].customer, shortlist.candidates[slot].route
        # Other insertions may have used up the base's goods or the last vehicle meanwhile.
        if _scan(solution, shortlist, customer, index, shortlist.blink):
            insert(solution, customer, solution.insertions[0])
            changed = solution.route_of[customer]
            _strike(shortlist, customer, changed)
            _list_route(solution, shortlist, changed)
        else:
            shortlist.count -= 1
            shortlist.candidates[slot] = shortlist.candidates[shortlist.count]
    set_aside_pending(solution)


@kernel
def _scan(
    solution: Solution, shortlist: CandidateList, customer: int, index: int, blink: float
) -> bool:
    dearest = inf if index == NONE else shortlist.dearest
    factor = shortlist.prize_factor if is_optional(solution.data, customer) else 1.0
    begin_scan(solution, customer, min(dearest, factor * cost_without(solution, customer)))
    if index == NONE:
        scan_new_routes(solution, customer)
    elif solution.routes[index].in_use:
        scan_route(solution, customer, index, blink)
    return finish_scan(solution, customer)


@kernel
def _list_route(solution: Solution, shortlist: CandidateList, index: int) -> None:
    for customer in solution.pending[: solution.pending_count]:
        if solution.route_of[customer] == NONE and _scan(solution, shortlist, customer, index, 0.0):
            candidate = shortlist.candidates[shortlist.count]
            candidate.cost, candidate.customer = solution.insertions[0].cost, customer
            candidate.cost -= worth_of(solution, customer)
            candidate.route = index
            shortlist.count += 1


@kernel
def _strike(shortlist: CandidateList, customer: int, index: int) -> None:
    candidates, count = shortlist.candidates, 0
    for slot in range(shortlist.count):
        if candidates[slot].customer != customer and candidates[slot].route != index:
            candidates[count] = candidates[slot]
            count += 1
    shortlist.count = count


@kernel
def _draw(solution: Solution, shortlist: CandidateList) -> int:
    size = max(1, ceil(shortlist.share * shortlist.count))
    rank = below(solution.rng, size)
    for _ in range(TOURNAMENT - 1 if shortlist.tournament else 0):
        rank = min(rank, below(solution.rng, size))
    _select(shortlist, rank)
    return rank


@kernel
def _select(shortlist: CandidateList, rank: int) -> None:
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


def new_candidate_list(solution: Solution, **settings: Any) -> CandidateList:
    most = len(solution.pending) * (len(solution.routes) + 1)
    return CandidateList(
        candidates=blank(most + 1, dtype=Candidate.dtype),
        dearest=np.inf,
        prize_factor=1.0,
        **settings,
    )
