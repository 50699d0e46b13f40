"""Building truck tours greedily for given satellite loads, with split deliveries."""

from math import inf

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.compiled.rng import RandomNumberGenerator, below
from e2e_solve.solver.kernels.problem.data import NONE, SLACK, ProblemData
from e2e_solve.solver.kernels.solution.skeleton import (
    Skeleton,
    delete_visit,
    insert_visit,
    meets_deadlines,
    settle,
    tour_end,
)


@kernel
def build_tours(data: ProblemData, skeleton: Skeleton, rng: RandomNumberGenerator) -> None:
    """Supply every waiting base, by its deadline where the fleet allows.

    Full truckloads go direct. The remainders are inserted in random order, each where it adds
    least per unit brought. What finds no truck shows as shortfall.
    """
    skeleton.size = skeleton.trucks = 0
    waiting = 0
    for site in range(data.first_base, data.first_station):
        base = skeleton.bases[site]
        base.wanted = base.load
        while base.wanted >= data.trucks.capacity and _send_truck(data, skeleton, site):
            base.waiting = base.wanted > SLACK
        waiting += int(base.waiting)
    for left in range(waiting, 0, -1):
        site = _nth_waiting(data, skeleton, below(rng, left))
        base = skeleton.bases[site]
        while base.waiting:
            served = _serve(data, skeleton, site, True) or _serve(data, skeleton, site, False)
            base.waiting = served and base.wanted > SLACK
    settle(data, skeleton)


@kernel
def _nth_waiting(data: ProblemData, skeleton: Skeleton, number: int) -> int:
    site = data.first_base - 1
    while number >= 0:
        site += 1
        number -= int(skeleton.bases[site].waiting)
    return site


@kernel
def _serve(data: ProblemData, skeleton: Skeleton, site: int, strict: bool) -> bool:
    """Add one visit to `site`, on a new truck or one with room."""
    wanted = max(skeleton.bases[site].wanted, SLACK)
    depot, cost = _best_depot(data, skeleton, site)
    cheapest, best_tour, best_position = cost / min(wanted, data.trucks.capacity), NONE, NONE
    start = 0
    while start < skeleton.size:
        end = tour_end(data, skeleton, start)
        room = skeleton.visits[start].quantity
        for position in range(start + 1, end + 1 if room > SLACK else 0):
            cost = _added_cost(data, skeleton, start, end, position, site) / min(wanted, room)
            if cost < cheapest and _fits(data, skeleton, start, position, site, strict):
                cheapest, best_tour, best_position = cost, start, position
        start = end
    if best_tour == NONE:
        return depot != NONE and _send_truck(data, skeleton, site)
    insert_visit(skeleton, best_position, site)
    _unload(skeleton, best_tour, site)
    return True


@kernel
def _added_cost(
    data: ProblemData, skeleton: Skeleton, start: int, end: int, position: int, site: int
) -> float:
    before = skeleton.visits[position - 1].site
    after = skeleton.visits[position if position < end else start].site
    distance = data.distance
    added = distance[before, site] + distance[site, after] - distance[before, after]
    return data.trucks.cost_per_distance * added


@kernel
def _fits(
    data: ProblemData, skeleton: Skeleton, start: int, position: int, site: int, strict: bool
) -> bool:
    insert_visit(skeleton, position, site)
    fits = meets_deadlines(data, skeleton, start, strict)
    delete_visit(skeleton, position)
    return fits


@kernel
def _best_depot(data: ProblemData, skeleton: Skeleton, site: int) -> tuple[int, float]:
    """Where a new truck to `site` should start, and its cost. One that is in time comes first."""
    best, cheapest, trucks = NONE, inf, data.trucks
    for strict in (True, False):
        for depot in range(data.depot_count if skeleton.trucks < trucks.count else 0):
            distance = data.distance[depot, site] + data.distance[site, depot]
            cost = trucks.fixed_cost + trucks.cost_per_distance * distance
            start = skeleton.size
            insert_visit(skeleton, start, depot)
            if cost < cheapest and _fits(data, skeleton, start, start + 1, site, strict):
                best, cheapest = depot, cost
            delete_visit(skeleton, start)
        if best != NONE:
            break
    return best, cheapest


@kernel
def _send_truck(data: ProblemData, skeleton: Skeleton, site: int) -> bool:
    depot, _ = _best_depot(data, skeleton, site)
    if depot != NONE:
        start = skeleton.size
        insert_visit(skeleton, start, depot)
        insert_visit(skeleton, start + 1, site)
        skeleton.visits[start].quantity = data.trucks.capacity
        skeleton.trucks += 1
        _unload(skeleton, start, site)
    return depot != NONE


@kernel
def _unload(skeleton: Skeleton, start: int, site: int) -> None:
    truck, base = skeleton.visits[start], skeleton.bases[site]
    quantity = min(truck.quantity, base.wanted)
    truck.quantity -= quantity
    base.wanted -= quantity
