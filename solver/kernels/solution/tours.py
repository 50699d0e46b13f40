"""Evaluating a skeleton's tours, for their cost and for when each base is supplied."""

from math import inf

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.kernels.evaluation.segments import (
    Timing,
    coming_home,
    cost_of_hours,
    join,
    setting_out,
    timing_of,
)
from e2e_solve.solver.kernels.problem.data import (
    FULL,
    NONE,
    RICH,
    Kind,
    ProblemData,
    home_of,
    kind_of,
    row_of,
)
from e2e_solve.solver.kernels.solution.flow import ROUNDING, form_groups, group_of
from e2e_solve.solver.kernels.solution.goods import update_shortfall
from e2e_solve.solver.kernels.solution.present_trips import is_present_trip, restore_present_trips
from e2e_solve.solver.kernels.solution.skeleton import Skeleton, is_depot, tour_end
from e2e_solve.solver.kernels.solution.truck_times import time_truck, time_trucks


@kernel
def evaluate_skeleton(data: ProblemData, skeleton: Skeleton) -> bool:
    """Derive cost, releases and shortfall from the visits. False if the trucks break a rule."""
    restore_present_trips(data, skeleton)
    _reset(data, skeleton)
    start, valid = 0, True
    while start < skeleton.size:
        end = tour_end(data, skeleton, start)
        valid &= _evaluate_tour(data, skeleton, start, end)
        start = end
    if FULL and data.states_times:
        valid &= time_trucks(data, skeleton)
    form_groups(data, skeleton)
    update_shortfall(data, skeleton)
    return valid


@kernel
def suspend_trucks(data: ProblemData, skeleton: Skeleton) -> None:
    """Open every base with goods unlimited, as early as a truck could get there."""
    skeleton.size = 0
    _reset(data, skeleton)
    for site in range(data.first_base, data.first_garage):
        base = skeleton.bases[site]
        base.group_capacity = inf
        if not is_depot(data, site):
            base.release = _earliest_supply(data, site)
            base.open = base.is_paid = base.release < inf
    update_shortfall(data, skeleton)


@kernel
def meets_deadlines(data: ProblemData, skeleton: Skeleton, start: int, strict: bool) -> bool:
    """Whether a tour keeps its hours and, if `strict`, the bases' deadlines."""
    end, first = tour_end(data, skeleton, start), skeleton.visits[start].site
    kind, previous = data.truck_kinds[kind_of(first)], home_of(first)
    departure, wages = _departure(data, skeleton, start, end)
    if FULL and kind.start != NONE:
        return False  # a truck that is under way has its first tour already
    if FULL and kind.break_time and wages < inf:
        wages = time_truck(data, skeleton, start, end)
    if strict:
        timing = setting_out(departure)
        for position in range(start + 1, end):
            site = skeleton.visits[position].site
            timing, previous = _unload(data, kind, timing, previous, site), site
            if timing.end > skeleton.bases[site].deadline:
                return False
    return wages < inf


@kernel
def truck_distance(data: ProblemData, kind: Kind, start: int, end: int) -> float:
    return data.distance[row_of(kind, start), end]


@kernel
def leg_time(data: ProblemData, kind: Kind, start: int, end: int) -> float:
    """Of a truck, with the unloading at its end."""
    return kind.pace * data.duration[row_of(kind, start), end] + data.sites[end].service


@kernel
def leg_cost(data: ProblemData, kind: Kind, start: int, end: int) -> float:
    wages = kind.cost_per_time * leg_time(data, kind, start, end) if kind.cost_per_time else 0.0
    return kind.cost_per_distance * truck_distance(data, kind, start, end) + wages


@kernel
def _earliest_supply(data: ProblemData, site: int) -> float:
    earliest = inf
    for index in range(len(data.truck_kinds)):
        kind = data.truck_kinds[index]
        for depot in range(data.depot_count):
            if data.truck_allowed[index, depot]:
                leaving = setting_out(max(data.sites[depot].ready, kind.shift_from))
                earliest = min(earliest, _unload(data, kind, leaving, depot, site).end)
    return earliest


@kernel
def _unload(data: ProblemData, kind: Kind, so_far: Timing, start: int, end: int) -> Timing:
    return join(so_far, kind.pace * data.duration[row_of(kind, start), end], timing_of(data, end))


@kernel
def _departure(data: ProblemData, skeleton: Skeleton, start: int, end: int) -> tuple[float, float]:
    """When a truck leaves, and what its hours cost: infinitely much, if it cannot keep them."""
    first = skeleton.visits[start].site
    kind, depot = data.truck_kinds[kind_of(first)], home_of(first)
    earliest = max(data.sites[depot].ready, kind.shift_from)
    timing, previous = setting_out(earliest), depot
    for position in range(start + 1, end):
        site = skeleton.visits[position].site
        timing, previous = _unload(data, kind, timing, previous, site), site
    way_home = kind.pace * data.duration[row_of(kind, previous), depot]
    timing = join(timing, way_home, coming_home(data, kind, depot))
    if not RICH:
        return earliest, 0.0 if timing.end < inf else inf
    keeps_hours = cost_of_hours(kind, timing, earliest, inf) < inf
    if not keeps_hours or not data.truck_allowed[kind_of(first), depot]:
        return earliest, inf
    # A truck that leaves late does so by as much as it would otherwise wait on the way.
    latest = min(timing.latest, timing.end - timing.duration)
    latest -= max(kind.margin, ROUNDING)  # rounding must not make it late when timed again
    departure = max(earliest, timing.end - kind.max_duration, latest if kind.leaves_late else 0.0)
    return departure, kind.cost_per_time * (timing.end - departure)


@kernel
def _reset(data: ProblemData, skeleton: Skeleton) -> None:
    skeleton.cost, skeleton.trucks, skeleton.capacity, skeleton.has_ring = 0.0, 0, 0.0, False
    for kind in range(len(data.truck_kinds)):
        skeleton.trucks_of[kind] = 0
    for site in range(data.first_base, data.first_garage):
        base = skeleton.bases[site]
        base.open = base.is_paid = is_depot(data, site)
        base.release = data.sites[site].ready
        skeleton.waves.counts[site] = 0
        base.visits, base.group, base.first_in_flow = 0, site, NONE
        base.group_capacity, base.group_trucks = inf if base.open else 0.0, 0
        base.group_is_star, base.is_passed = True, False


@kernel
def _evaluate_tour(data: ProblemData, skeleton: Skeleton, start: int, end: int) -> bool:
    """Add its cost, release its satellites and join them in a group. False if it breaks a rule."""
    first = skeleton.visits[start].site
    kind = data.truck_kinds[kind_of(first)]
    depot = previous = home_of(first)
    if FULL and is_present_trip(data, skeleton.visits[start]):
        previous = kind.start
    departure, wages = _departure(data, skeleton, start, end)
    timing, distance = setting_out(departure), 0.0
    truck, supplied = skeleton.visits[start], NONE
    truck.unordered = 0
    for position in range(start + 1, end):
        visit = skeleton.visits[position]
        visit.tour, visit.unordered, visit.quantity = start, int(not visit.passes), 0.0
        timing = _unload(data, kind, timing, previous, visit.site)
        distance += truck_distance(data, kind, previous, visit.site)
        base = skeleton.bases[visit.site]
        skeleton.cost += 0.0 if base.is_paid else data.sites[visit.site].fixed_cost
        base.is_paid, previous = True, visit.site
        base.is_passed |= visit.passes
        if not visit.passes:
            base.open, base.release = True, max(base.release, timing.end)
            base.visits, truck.unordered = base.visits + 1, truck.unordered + 1
            if supplied != NONE:
                skeleton.bases[group_of(skeleton, visit.site)].group = group_of(skeleton, supplied)
            supplied = visit.site
    distance += truck_distance(data, kind, previous, depot)
    if FULL and data.states_times:  # `time_trucks` judges all of a truck's tours together
        wages = 0.0
    is_new = int(not (FULL and truck.follows))
    skeleton.cost += kind.cost_per_distance * distance + kind.fixed_cost * is_new
    skeleton.cost += wages if wages < inf else 0.0
    skeleton.trucks += is_new
    skeleton.trucks_of[kind.counted_as] += is_new
    skeleton.capacity += kind.capacity
    return wages < inf and skeleton.trucks_of[kind.counted_as] <= kind.count
