"""Finding skeletons that are worth a trial, by their estimate."""

from math import inf, sqrt

import numpy as np

from e2e_solve.solver.compiled import Ints, Struct, entry, kernel
from e2e_solve.solver.compiled.rng import RandomNumberGenerator, exponential, scramble, uniform
from e2e_solve.solver.kernels.evaluation.docks import base_of
from e2e_solve.solver.kernels.problem.data import FULL, NONE, ProblemData, is_two_echelon, start_of
from e2e_solve.solver.kernels.solution.compact import dock_mark
from e2e_solve.solver.kernels.solution.skeleton import (
    FIRST_NOTE,
    FOLLOWS_NOTE,
    TIME_NOTE,
    Skeleton,
    copy_tours,
    is_depot,
    set_tours,
)
from e2e_solve.solver.kernels.solution.tours import evaluate_skeleton, suspend_trucks
from e2e_solve.solver.kernels.trucks.construction import (
    build_tours,
    rebuild_district,
    replace_trucks,
)
from e2e_solve.solver.kernels.trucks.estimate import Estimator, estimate, set_needs
from e2e_solve.solver.kernels.trucks.passes import choose_passes
from e2e_solve.solver.kernels.trucks.skeleton_moves import change_skeleton
from e2e_solve.solver.kernels.trucks.trip_supply import supply_trips
from e2e_solve.solver.kernels.trucks.wave_moves import change_waves

# The chance that a variation makes one more move, after each move.
FURTHER_MOVE_RATE = 0.55
# The share of the rebuilds that begin with a move, so that they can use a larger or a spare truck.
MOVE_FIRST_RATE = 0.3
# Where satellites can be shortcuts, the share of the variations whose passes are chosen anew.
NEW_PASSES_RATE = 0.6
# The share of those that take the quickest ways, and not the cheapest.
QUICKEST_RATE = 0.3
# Without this many bits of its first note, times that differ by under 3% are mostly the same.
IGNORED_TIME_BITS = 14


class SkeletonSearch(Struct):
    data: ProblemData
    skeleton: Skeleton  # the one being looked at
    estimator: Estimator
    rng: RandomNumberGenerator
    rebuild_rate: float  # the share of variations that supply a few satellites anew
    replace_rate: float  # the share of those that take away a few trucks, and not a district
    wave_rate: float  # the share of variations that add a wave, or change its time or its truck
    result: Ints
    result_size: int
    variation: Ints  # scratch space

    # How often each family of skeletons, and each set of satellites, was proposed. By hash.
    proposals: Ints
    repeat_cost: float  # what each earlier proposal of the same family adds to an estimate
    same_satellites_cost: float  # the same for the set of satellites, by the root of the count


@entry
def greedy_skeleton(search: SkeletonSearch) -> None:
    """Greedy tours, for customers that are sent to their nearest bases."""
    data, skeleton = search.data, search.skeleton
    suspend_trucks(data, skeleton)
    set_needs(data, skeleton, search.estimator)
    build_tours(data, skeleton, search.rng)
    search.result_size = copy_tours(skeleton, search.result)


@entry
def try_variations(
    search: SkeletonSearch, tours: Ints, tries: int, anneals: bool, temperature: float
) -> None:
    """Anneal `tours`, or propose one variation. Two entries would each compile every move."""
    set_tours(search.skeleton, tours)
    search.result_size = copy_tours(search.skeleton, search.result)
    if anneals:
        _anneal(search, tries, temperature)
    else:
        _propose(search, tours, tries)


def anneal_skeleton(search: SkeletonSearch, tours: Ints, tries: int, temperature: float) -> None:
    try_variations(search, tours, tries, True, temperature)


def propose_skeleton(search: SkeletonSearch, tours: Ints, tries: int) -> None:
    """The most promising of `tries` variations. Those like earlier proposals count as dearer."""
    try_variations(search, tours, tries, False, 0.0)


@kernel
def _anneal(search: SkeletonSearch, tries: int, temperature: float) -> None:
    data, skeleton = search.data, search.skeleton
    current = estimate(data, skeleton, search.estimator, inf)
    for _ in range(tries if is_two_echelon(data) else 0):
        _vary(search, search.result[: search.result_size])
        threshold = current + temperature * exponential(search.rng)
        cost = estimate(data, skeleton, search.estimator, threshold)
        if cost < threshold:
            current = cost
            search.result_size = copy_tours(skeleton, search.result)


@kernel
def _propose(search: SkeletonSearch, tours: Ints, tries: int) -> None:
    data, skeleton, proposals = search.data, search.skeleton, search.proposals
    lowest, best_family, best_satellites = inf, 0, 0
    for _ in range(tries):
        _vary(search, tours)
        size = copy_tours(skeleton, search.variation)
        family = family_of(data, search.variation[:size]) % len(proposals)
        cost = search.repeat_cost * proposals[family]
        cost += estimate(data, skeleton, search.estimator, lowest - cost)
        if cost < lowest:
            satellites = _satellites_key(data, skeleton) % len(proposals)
            cost += search.same_satellites_cost * sqrt(proposals[satellites])
            if cost < lowest:
                lowest, best_family, best_satellites = cost, family, satellites
                search.result_size = copy_tours(skeleton, search.result)
    proposals[best_family] += 1
    proposals[best_satellites] += 1


@entry
def assign_docks(search: SkeletonSearch, tours: Ints, routes: Ints) -> None:
    """Give the routes whose trips are noted the docks that suit them under other tours."""
    data, skeleton, trips = search.data, search.skeleton, search.estimator.deliveries.trips
    if not FULL:
        return
    set_tours(skeleton, tours)
    evaluate_skeleton(data, skeleton)
    supply_trips(data, skeleton, trips, search.estimator.shortfall_cost, inf)
    for number in range(trips.count):
        trip = trips.listed[number]
        if trip.mark != NONE:
            routes[trip.mark] = dock_mark(data, trip.dock)
            if routes[trip.mark - 1] < data.first_customer:
                routes[trip.mark - 1] = start_of(base_of(trip.dock), trip.kind)


@entry
def family_of(data: ProblemData, tours: Ints) -> int:
    """One hash for all skeletons that ask the same of the deliveries.

    The order of the tours never matters, and the order within a tour only where time counts.
    """
    key = tour = place = 0
    for position in range(len(tours)):
        site = int(np.int64(tours[position]))
        if not FULL or site < FIRST_NOTE:
            place = 0 if is_depot(data, site) else place + int(data.timed)
            tour ^= scramble(site + len(data.sites) * (1 + place))
        elif site == FOLLOWS_NOTE:
            tour ^= scramble(key)
        elif site >= TIME_NOTE > tours[position - 1]:
            tour ^= scramble((site >> IGNORED_TIME_BITS) + place)
        if position + 1 == len(tours) or is_depot(data, tours[position + 1]):
            key, tour = key + (scramble(tour) >> 16), 0
    return key


@kernel
def _satellites_key(data: ProblemData, skeleton: Skeleton) -> int:
    key = 0
    for site in range(data.first_base, data.first_garage):
        if skeleton.bases[site].open:
            key ^= scramble(site)
    return key


@kernel
def _vary(search: SkeletonSearch, tours: Ints) -> None:
    """Set the skeleton to a random variation of these tours."""
    data, skeleton, rng = search.data, search.skeleton, search.rng
    set_tours(skeleton, tours)
    if FULL and data.by_trip and uniform(rng) < search.wave_rate:
        estimate(data, skeleton, search.estimator, inf)
        change_waves(data, skeleton, rng, search.estimator.deliveries.trips)
    elif len(tours) and uniform(rng) < search.rebuild_rate:
        if uniform(rng) < MOVE_FIRST_RATE:
            change_skeleton(data, skeleton, rng)
        evaluate_skeleton(data, skeleton)
        set_needs(data, skeleton, search.estimator)
        if uniform(rng) < search.replace_rate:
            replace_trucks(data, skeleton, rng, search.estimator.shortfall_cost)
        else:
            rebuild_district(data, skeleton, rng, search.estimator.shortfall_cost)
    else:
        change_skeleton(data, skeleton, rng)
        while uniform(rng) < FURTHER_MOVE_RATE:
            change_skeleton(data, skeleton, rng)
    if data.truck_shortcuts and uniform(rng) < NEW_PASSES_RATE:
        choose_passes(data, skeleton, uniform(rng) < QUICKEST_RATE)
