"""Finding skeletons worth a trial, by an estimate that builds no delivery routes.

The estimate sends each customer to the nearest base that is supplied in time. These entries
overwrite the draft's skeleton and loads, so `load` must follow.
"""

from math import inf

from e2e_solve.solver.compiled import Ints, Struct, entry, kernel
from e2e_solve.solver.compiled.chance import exponential, uniform
from e2e_solve.solver.kernels.draft import Draft
from e2e_solve.solver.kernels.skeleton import (
    copy_tours,
    set_tours,
    settle,
    suspend_trucks,
    weigh_loads,
)
from e2e_solve.solver.kernels.skeleton_moves import change_skeleton
from e2e_solve.solver.kernels.trucks import build_tours


class Scout(Struct):
    tours: Ints  # the result
    size: int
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
def wander(draft: Draft, scout: Scout, tours: Ints, tries: int, moves: int, heat: float) -> int:
    """Anneal from `tours` on the estimate, for `tries` tries or until `moves` are accepted."""
    network, skeleton, chance = draft.network, draft.skeleton, draft.chance
    set_tours(skeleton, tours)
    scout.size = copy_tours(skeleton, scout.tours)
    current = _estimate(draft, scout, inf)
    accepted = 0
    for _ in range(tries):
        set_tours(skeleton, scout.tours[: scout.size])
        change_skeleton(network, skeleton, chance)
        while uniform(chance) < 0.4:
            change_skeleton(network, skeleton, chance)
        if _is_unchanged(draft, scout):
            continue
        threshold = current + heat * exponential(chance)
        estimate = _estimate(draft, scout, threshold)
        if estimate < threshold:
            current, accepted = estimate, accepted + 1
            scout.size = copy_tours(skeleton, scout.tours)
            if accepted == moves:
                break
    return accepted


@kernel
def _is_unchanged(draft: Draft, scout: Scout) -> bool:
    same = draft.skeleton.size == scout.size
    for position in range(scout.size if same else 0):
        same &= draft.skeleton.visits[position].site == scout.tours[position]
    return same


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
