"""Finding skeletons worth a trial, by an estimate that builds no delivery routes.

The estimate sends each customer to the nearest base that is supplied in time. These entries
overwrite the draft's skeleton and loads, so `load` must follow.
"""

from math import inf, sqrt

from e2e_solve.solver.compiled import Ints, Struct, entry, kernel
from e2e_solve.solver.compiled.chance import exponential, scramble, uniform
from e2e_solve.solver.kernels.draft import Draft
from e2e_solve.solver.kernels.network import Network
from e2e_solve.solver.kernels.skeleton import (
    copy_tours,
    is_depot,
    set_tours,
    settle,
    suspend_trucks,
    weigh_loads,
)
from e2e_solve.solver.kernels.skeleton_moves import change_skeleton
from e2e_solve.solver.kernels.trucks import build_tours

FURTHER_MOVE_RATE = 0.55


class Scout(Struct):
    tours: Ints  # the result
    size: int
    variation: Ints
    trials: Ints  # counts by key, of families and of sets of satellites
    repeat_cost: float
    same_satellites_cost: float
    radial_cost: float  # per distance of a customer's round trip from its base
    shortfall_cost: float  # per unit of load that would have to come from a farther base
    stranded_cost: float  # per customer that no base reaches in time
    total_demand: float


@entry
def draft_tours(draft: Draft, scout: Scout) -> None:
    """Greedy tours for customers sent to their nearest bases."""
    network, skeleton = draft.network, draft.skeleton
    suspend_trucks(network, skeleton)
    _assign_customers(draft, scout)
    build_tours(network, skeleton, draft.chance)
    scout.size = copy_tours(skeleton, scout.tours)


@entry
def wander(draft: Draft, scout: Scout, tours: Ints, tries: int, heat: float) -> None:
    """Anneal from `tours` on the estimate."""
    set_tours(draft.skeleton, tours)
    scout.size = copy_tours(draft.skeleton, scout.tours)
    current = _estimate(draft, scout, inf)
    for _ in range(tries):
        _vary(draft, scout.tours[: scout.size])
        threshold = current + heat * exponential(draft.chance)
        estimate = _estimate(draft, scout, threshold)
        if estimate < threshold:
            current = estimate
            scout.size = copy_tours(draft.skeleton, scout.tours)


@entry
def propose(draft: Draft, scout: Scout, tours: Ints, tries: int) -> None:
    """The most promising of `tries` variations of `tours`. Each trial makes its like less so."""
    network, skeleton = draft.network, draft.skeleton
    set_tours(skeleton, tours)
    scout.size = copy_tours(skeleton, scout.tours)
    lowest, slots = inf, (0, 0)
    for _ in range(tries):
        _vary(draft, tours)
        family = family_of(network, scout.variation[: copy_tours(skeleton, scout.variation)])
        family %= len(scout.trials)
        staleness = scout.repeat_cost * scout.trials[family]
        estimate = staleness + _estimate(draft, scout, lowest - staleness)
        if estimate < lowest:
            satellites = _satellites_key(draft) % len(scout.trials)
            estimate += scout.same_satellites_cost * sqrt(scout.trials[satellites])
            if estimate < lowest:
                lowest, slots = estimate, (family, satellites)
                scout.size = copy_tours(skeleton, scout.tours)
    scout.trials[slots[0]] += 1
    scout.trials[slots[1]] += 1


@entry
def family_of(network: Network, tours: Ints) -> int:
    """One key for all skeletons that ask the same of the deliveries."""
    key = tour = depot_position = 0
    for position in range(len(tours)):
        site = int(tours[position])
        depot_position = position if is_depot(network, site) else depot_position
        place = position - depot_position if network.timed else 0
        tour ^= scramble(site + len(network.sites) * (1 + place))
        if position + 1 == len(tours) or is_depot(network, tours[position + 1]):
            key, tour = key + (scramble(tour) >> 16), 0
    return key


@kernel
def _satellites_key(draft: Draft) -> int:
    key = 0
    for site in range(draft.network.first_base, draft.network.first_station):
        key ^= scramble(site) if draft.skeleton.bases[site].open else 0
    return key


@kernel
def _vary(draft: Draft, tours: Ints) -> None:
    set_tours(draft.skeleton, tours)
    change_skeleton(draft.network, draft.skeleton, draft.chance)
    while uniform(draft.chance) < FURTHER_MOVE_RATE:
        change_skeleton(draft.network, draft.skeleton, draft.chance)


@kernel
def _estimate(draft: Draft, scout: Scout, cutoff: float) -> float:
    network, skeleton = draft.network, draft.skeleton
    if not settle(network, skeleton) or skeleton.cost >= cutoff:
        return inf
    estimate = skeleton.cost + _assign_customers(draft, scout)
    weigh_loads(network, skeleton)
    displaced, room = skeleton.shortfall, 0.0
    for site in range(network.first_base, network.first_station):
        if skeleton.bases[site].open:
            limits = network.sites[site]
            capacity = min(limits.capacity, limits.max_vehicles * network.vehicles.capacity)
            displaced += max(0.0, skeleton.bases[site].load - capacity)
            room += capacity
    lacking = scout.total_demand - min(room, skeleton.trucks * network.trucks.capacity)
    if lacking > 1e-9 * scout.total_demand:
        estimate += scout.stranded_cost * (1 + lacking / network.vehicles.capacity)
    return estimate + scout.shortfall_cost * displaced


@kernel
def _assign_customers(draft: Draft, scout: Scout) -> float:
    """Set what each base needs of the trucks. Returns the estimated cost of the deliveries."""
    network, bases = draft.network, draft.skeleton.bases
    for site in range(network.first_base, network.first_station):
        bases[site].load, bases[site].deadline, bases[site].waiting = 0.0, inf, False
    cost = 0.0
    for customer in range(network.first_customer, len(network.sites)):
        demand = network.sites[customer].demand
        for rank in range(network.access.shape[1]):
            access = network.access[customer, rank]
            base = bases[access.base]
            if base.open and base.release <= access.last_departure:
                base.load += demand
                base.waiting = True
                base.deadline = min(base.deadline, access.last_departure)
                cost += scout.radial_cost * access.round_trip
                cost += network.sites[access.base].handling_cost * demand
                break
        else:
            cost += scout.stranded_cost
    return cost
