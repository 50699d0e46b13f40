"""Finding skeletons worth a trial, by an estimate that builds no delivery routes.

The estimate sends each customer to the nearest base that is supplied in time. These entries
overwrite the solution's skeleton and loads, so `load` must follow.
"""

from math import inf, sqrt

from e2e_solve.solver.compiled import Ints, Struct, entry, kernel
from e2e_solve.solver.compiled.rng import exponential, scramble, uniform
from e2e_solve.solver.kernels.problem.data import (
    NONE,
    SLACK,
    ProblemData,
    kind_of,
    other_dimensions,
)
from e2e_solve.solver.kernels.solution.goods import (
    send_all_goods,
    weigh_loads,
)
from e2e_solve.solver.kernels.solution.skeleton import (
    Skeleton,
    copy_tours,
    is_depot,
    set_tours,
    unloads,
)
from e2e_solve.solver.kernels.solution.solution import Solution
from e2e_solve.solver.kernels.solution.tours import settle, suspend_trucks
from e2e_solve.solver.kernels.trucks.catchments import (
    Catchments,
    assign_customers,
    room_at,
    spill_over,
)
from e2e_solve.solver.kernels.trucks.construction import build_tours, rebuild_district
from e2e_solve.solver.kernels.trucks.skeleton_moves import change_skeleton

FURTHER_MOVE_RATE = 0.55
CHANGE_FIRST_RATE = 0.3  # of the rebuilds, so that they can make use of a larger or spare truck


class SkeletonEstimate(Struct):
    tours: Ints  # the result
    size: int
    variation: Ints
    trials: Ints  # counts by key, of families and of sets of satellites
    repeat_cost: float
    same_satellites_cost: float
    catchments: Catchments
    rebuild_rate: float  # of the variations, that build a few satellites' visits anew
    shortfall_cost: float  # per unit of load that would have to come from a farther base
    haulage_cost: float  # per unit of load and distance, where that is not the next base
    total_demand: float  # that must be served


@entry
def greedy_skeleton(solution: Solution, estimator: SkeletonEstimate) -> None:
    """Greedy tours for customers sent to their nearest bases."""
    data, skeleton = solution.data, solution.skeleton
    suspend_trucks(data, skeleton)
    assign_customers(data, skeleton, estimator.catchments)
    spill_over(data, skeleton)
    build_tours(data, skeleton, solution.rng)
    estimator.size = copy_tours(skeleton, estimator.tours)


@entry
def wander(
    solution: Solution, estimator: SkeletonEstimate, tours: Ints, tries: int, temperature: float
) -> None:
    """Anneal from `tours` on the estimate."""
    set_tours(solution.skeleton, tours)
    estimator.size = copy_tours(solution.skeleton, estimator.tours)
    current = _estimate(solution, estimator, inf)
    for _ in range(tries):
        _vary(solution, estimator, estimator.tours[: estimator.size])
        threshold = current + temperature * exponential(solution.rng)
        estimate = _estimate(solution, estimator, threshold)
        if estimate < threshold:
            current = estimate
            estimator.size = copy_tours(solution.skeleton, estimator.tours)


@entry
def propose(solution: Solution, estimator: SkeletonEstimate, tours: Ints, tries: int) -> None:
    """The most promising of `tries` variations of `tours`. Each trial makes its like less so."""
    data, skeleton = solution.data, solution.skeleton
    set_tours(skeleton, tours)
    estimator.size = copy_tours(skeleton, estimator.tours)
    lowest, slots = inf, (0, 0)
    for _ in range(tries):
        _vary(solution, estimator, tours)
        family = family_of(data, estimator.variation[: copy_tours(skeleton, estimator.variation)])
        family %= len(estimator.trials)
        staleness = estimator.repeat_cost * estimator.trials[family]
        estimate = staleness + _estimate(solution, estimator, lowest - staleness)
        if estimate < lowest:
            satellites = _satellites_key(solution) % len(estimator.trials)
            estimate += estimator.same_satellites_cost * sqrt(estimator.trials[satellites])
            if estimate < lowest:
                lowest, slots = estimate, (family, satellites)
                estimator.size = copy_tours(skeleton, estimator.tours)
    estimator.trials[slots[0]] += 1
    estimator.trials[slots[1]] += 1


@entry
def family_of(data: ProblemData, tours: Ints) -> int:
    """One key for all skeletons that ask the same of the deliveries."""
    key = tour = depot_position = 0
    for position in range(len(tours)):
        site = int(tours[position])
        depot_position = position if is_depot(data, site) else depot_position
        place = position - depot_position if data.timed else 0
        tour ^= scramble(site + len(data.sites) * (1 + place))
        if position + 1 == len(tours) or is_depot(data, tours[position + 1]):
            key, tour = key + (scramble(tour) >> 16), 0
    return key


@kernel
def _satellites_key(solution: Solution) -> int:
    key = 0
    for site in range(solution.data.first_base, solution.data.first_station):
        key ^= scramble(site) if solution.skeleton.bases[site].open else 0
    return key


@kernel
def _vary(solution: Solution, estimator: SkeletonEstimate, tours: Ints) -> None:
    data, skeleton = solution.data, solution.skeleton
    set_tours(skeleton, tours)
    if len(tours) and uniform(solution.rng) < estimator.rebuild_rate:
        if uniform(solution.rng) < CHANGE_FIRST_RATE:
            change_skeleton(data, skeleton, solution.rng)
        settle(data, skeleton)
        assign_customers(data, skeleton, estimator.catchments)
        spill_over(data, skeleton)
        rebuild_district(data, skeleton, solution.rng, estimator.shortfall_cost)
        return
    change_skeleton(solution.data, solution.skeleton, solution.rng)
    while uniform(solution.rng) < FURTHER_MOVE_RATE:
        change_skeleton(solution.data, solution.skeleton, solution.rng)


@kernel
def _estimate(solution: Solution, estimator: SkeletonEstimate, cutoff: float) -> float:
    data, skeleton = solution.data, solution.skeleton
    if not settle(data, skeleton) or skeleton.cost >= cutoff:
        return inf
    estimate = skeleton.cost + assign_customers(data, skeleton, estimator.catchments)
    estimate += estimator.shortfall_cost * spill_over(data, skeleton)
    weigh_loads(data, skeleton)
    estimate += estimator.shortfall_cost * skeleton.shortfall
    if estimate >= cutoff:
        return estimate
    if estimator.haulage_cost and skeleton.shortfall:
        estimate += estimator.haulage_cost * _haulage(data, skeleton)
    lacking = _lacking_bulk(data, skeleton)
    lacking = max(lacking, estimator.total_demand - _most_goods(data, skeleton))
    if lacking > 1e-9 * estimator.total_demand:
        estimate += estimator.catchments.stranded_cost * (1 + lacking / data.most_per_vehicle)
    return estimate


@kernel
def _lacking_bulk(data: ProblemData, skeleton: Skeleton) -> float:
    """What all trucks together have no room for, in the further dimension where that is most.

    Optional orders count too: without them, the estimate saves trucks that those would pay for.
    """
    most = 0.0
    for dimension in range(other_dimensions(data)):
        lacking = 0.0
        for site in range(data.first_base, data.first_station):
            lacking += skeleton.other_loads[site, dimension]
        for position in range(skeleton.size):
            start = skeleton.visits[position].site
            if is_depot(data, start):
                lacking -= data.other_truck_capacities[kind_of(start), dimension]
        most = max(most, lacking)
    return most


@kernel
def _most_goods(data: ProblemData, skeleton: Skeleton) -> float:
    """That the trucks could bring, if each base took all that it has room for."""
    goods = 0.0
    for site in range(data.first_base, data.first_station):
        base = skeleton.bases[site]
        base.load = min(room_at(data, site), skeleton.capacity) if base.open else 0.0
        goods += base.load
    if other_dimensions(data):  # their shares follow the true loads
        return min(goods, skeleton.capacity)
    weigh_loads(data, skeleton)
    return goods - skeleton.shortfall


@kernel
def _haulage(data: ProblemData, skeleton: Skeleton) -> float:
    """Load times distance, for goods that only a truck beyond the next base has room for."""
    send_all_goods(data, skeleton)
    visits, haulage = skeleton.visits, 0.0
    for site in range(data.first_base, data.first_station):
        short = skeleton.bases[site].wanted if skeleton.bases[site].open else 0.0
        while short > SLACK:
            truck, nearest = NONE, inf
            for position in range(skeleton.size):
                visit = visits[position]
                has_room = unloads(data, visit) and visits[visit.tour].quantity > SLACK
                if has_room and data.least_distance[visit.site, site] < nearest:
                    truck, nearest = visit.tour, data.least_distance[visit.site, site]
            if truck == NONE:
                return haulage
            taken = min(short, visits[truck].quantity)
            visits[truck].quantity, short = visits[truck].quantity - taken, short - taken
            next_base = data.access[site, min(1, data.access.shape[1] - 1)]
            haulage += taken * max(0.0, 2 * nearest - next_base.round_trip)
    return haulage
