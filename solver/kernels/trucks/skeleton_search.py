"""Finding skeletons worth a trial, by an estimate that builds no delivery routes.

The estimate sends each customer to the nearest base that is supplied in time. These entries
overwrite the solution's skeleton and loads, so `load` must follow.
"""

from math import inf, sqrt

from e2e_solve.solver.compiled import Ints, Struct, entry, kernel
from e2e_solve.solver.compiled.rng import exponential, scramble, uniform
from e2e_solve.solver.kernels.problem.data import (
    ProblemData,
    is_optional,
    prize_of,
)
from e2e_solve.solver.kernels.solution.goods import (
    bulk_of,
    clear_loads,
    late_goods,
    shift_other_loads,
    weigh_loads,
)
from e2e_solve.solver.kernels.solution.skeleton import (
    copy_tours,
    is_depot,
    set_tours,
)
from e2e_solve.solver.kernels.solution.solution import Solution
from e2e_solve.solver.kernels.solution.tours import settle, suspend_trucks
from e2e_solve.solver.kernels.trucks.construction import build_tours
from e2e_solve.solver.kernels.trucks.skeleton_moves import change_skeleton

FURTHER_MOVE_RATE = 0.55


class SkeletonEstimate(Struct):
    tours: Ints  # the result
    size: int
    variation: Ints
    trials: Ints  # counts by key, of families and of sets of satellites
    repeat_cost: float
    same_satellites_cost: float
    radial_cost: float  # per distance of a customer's round trip from its base
    shortfall_cost: float  # per unit of load that would have to come from a farther base
    stranded_cost: float  # per customer that no base reaches in time
    total_demand: float  # that must be served


@entry
def greedy_skeleton(solution: Solution, estimator: SkeletonEstimate) -> None:
    """Greedy tours for customers sent to their nearest bases."""
    data, skeleton = solution.data, solution.skeleton
    suspend_trucks(data, skeleton)
    _assign_customers(solution, estimator)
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
        _vary(solution, estimator.tours[: estimator.size])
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
        _vary(solution, tours)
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
def _vary(solution: Solution, tours: Ints) -> None:
    set_tours(solution.skeleton, tours)
    change_skeleton(solution.data, solution.skeleton, solution.rng)
    while uniform(solution.rng) < FURTHER_MOVE_RATE:
        change_skeleton(solution.data, solution.skeleton, solution.rng)


@kernel
def _estimate(solution: Solution, estimator: SkeletonEstimate, cutoff: float) -> float:
    data, skeleton = solution.data, solution.skeleton
    if not settle(data, skeleton) or skeleton.cost >= cutoff:
        return inf
    estimate = skeleton.cost + _assign_customers(solution, estimator)
    weigh_loads(data, skeleton)
    displaced, room = skeleton.shortfall, 0.0
    for site in range(data.first_base, data.first_station):
        if skeleton.bases[site].open:
            limits = data.sites[site]
            capacity = min(limits.capacity, limits.max_vehicles * data.most_per_vehicle)
            displaced += max(0.0, skeleton.bases[site].load - capacity)
            room += capacity
    lacking = estimator.total_demand - min(room, skeleton.capacity)
    if lacking > 1e-9 * estimator.total_demand:
        estimate += estimator.stranded_cost * (1 + lacking / data.most_per_vehicle)
    return estimate + estimator.shortfall_cost * displaced


@kernel
def _assign_customers(solution: Solution, estimator: SkeletonEstimate) -> float:
    """Set what each base needs of the trucks. Returns the estimated cost of the deliveries."""
    data, bases = solution.data, solution.skeleton.bases
    clear_loads(data, solution.skeleton)
    for site in range(data.first_base, data.first_station):
        bases[site].deadline = data.sites[site].supply_by
        bases[site].waiting = bulk_of(data, solution.skeleton, site) > 0
    cost = estimator.stranded_cost * late_goods(data, solution.skeleton)
    for customer in range(data.first_customer, len(data.sites)):
        demand = data.sites[customer].demand
        for rank in range(data.access.shape[1]):
            access = data.access[customer, rank]
            base = bases[access.base]
            if (base.open or demand == 0) and base.release <= access.last_departure:
                base.load += demand
                other_demands = data.other_demands[customer]
                shift_other_loads(data, solution.skeleton, access.base, other_demands, 1.0)
                base.waiting = True
                base.deadline = min(base.deadline, access.last_departure)
                cost += estimator.radial_cost * access.round_trip
                cost += data.sites[access.base].handling_cost * demand
                break
        else:
            cost += (
                prize_of(data, customer) if is_optional(data, customer) else estimator.stranded_cost
            )
    return cost
