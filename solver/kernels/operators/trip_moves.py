"""Handing a whole trip to another vehicle, which is how two short days become one."""

from math import inf

import numpy as np

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.compiled.rng import below, uniform
from e2e_solve.solver.kernels.evaluation.docks import base_of, closing_of, dock_around, own_dock
from e2e_solve.solver.kernels.evaluation.loadings import leaving, reloading
from e2e_solve.solver.kernels.evaluation.move_bounds import Stretch
from e2e_solve.solver.kernels.evaluation.segments import (
    Timing,
    join,
    least_time,
    setting_out,
    timing_of,
)
from e2e_solve.solver.kernels.evaluation.timing import (
    head_at,
    least_travel,
    planned_departure,
    tail_at,
)
from e2e_solve.solver.kernels.operators.dock_moves import remove_unsupplied
from e2e_solve.solver.kernels.problem.data import FULL, NONE, is_allowed, is_reload, row_of
from e2e_solve.solver.kernels.solution.availability import can_hold
from e2e_solve.solver.kernels.solution.customers import (
    close_gaps,
    remove_customer,
    take_off_removed,
)
from e2e_solve.solver.kernels.solution.drafts import adopt_draft, append_to_draft, evaluate_draft
from e2e_solve.solver.kernels.solution.solution import Solution, longest_route

# This many routes are drawn, until one is found that has a trip to spare.
TARGET_DRAWS = 8
# The chance that a route from another base is taken all the same.
OTHER_BASE_RATE = 0.05
# A trip moves only if the other vehicle can take this share of its orders.
LEAST_KEPT_SHARE = 0.6


@kernel
def hand_over_trip(solution: Solution, customer: int) -> None:
    """Move the customer's trip, at any cost. Orders that do not fit there are left as removed."""
    source = solution.route_of[customer]
    trip, target = _trip_of(solution, customer), _random_target(solution, source)
    if target == NONE:
        return
    route, draft = solution.routes[target], solution.scratch.drafts[0]
    if route.size + trip.size >= longest_route(solution) or not can_hold(solution, route.base, inf):
        return
    position = _random_break(solution, target)
    dock = _dock_after(solution, trip, target, position)
    first = append_to_draft(solution, 0, 0, Stretch(target, 1, position))
    if position > 0:
        draft[first], first = dock, first + 1
    end = _draft_what_fits(solution, trip, Stretch(target, position, 0), dock, first)
    if end - first < LEAST_KEPT_SHARE * trip.size:
        return
    # A later trip has its own reload, which is then written over this one.
    draft[end] = _dock_of_former_first(solution, target, first, end) if FULL else route.base
    size = end + int(position == 0)
    size = append_to_draft(solution, 0, size, Stretch(target, position + 1, route.size - position))
    travel = evaluate_draft(solution, 0, size, route.dock, route.kind, inf)
    if travel < inf:
        for offset in range(trip.size):
            remove_customer(solution, solution.stops[source, trip.start + offset].site)
        close_gaps(solution)
        for slot in range(first, end):
            take_off_removed(solution, draft[slot])
        adopt_draft(solution, target, 0, size, travel)
        if FULL and solution.data.by_trip:
            remove_unsupplied(solution, target)


@kernel
def _dock_after(solution: Solution, trip: Stretch, target: int, position: int) -> int:
    """Where the trip would load, if the target drove it after the stop at this position."""
    data, route = solution.data, solution.routes[target]
    if not FULL or position == 0:
        return route.dock
    kind, waves = data.kinds[route.kind], solution.skeleton.waves
    own = solution.stops[trip.route, trip.start - 1].dock
    own = own_dock(data, waves, route.kind, route.base, own)
    time = planned_departure(solution.evaluator, target, position) + kind.reload_time
    time += least_time(data, kind, solution.stops[target, position].site, base_of(own))
    return own if time <= closing_of(waves, own) else dock_around(data, waves, base_of(own), time)


@kernel
def _dock_of_former_first(solution: Solution, index: int, first: int, end: int) -> int:
    """For a route's first trip, if that is to follow these entries of draft 0."""
    data, route = solution.data, solution.routes[index]
    kind, previous = data.kinds[route.kind], route.base
    timing = head_at(solution.evaluator, index, 0)
    for slot in range(first, end):
        site = int(np.int64(solution.scratch.drafts[0, slot]))
        timing = join(timing, least_time(data, kind, previous, site), timing_of(data, site))
        previous = site
    time = timing.end + least_time(data, kind, previous, route.base) + kind.reload_time
    return dock_around(data, solution.skeleton.waves, route.base, time)


@kernel
def _trip_of(solution: Solution, customer: int) -> Stretch:
    index, position = solution.route_of[customer], solution.position_of[customer]
    start = end = 1 + solution.evaluator.summaries[index, position].trip_start
    while not is_reload(solution.data, solution.stops[index, end].site):
        end += 1
    return Stretch(int(np.int64(index)), start, end - start)


@kernel
def _random_target(solution: Solution, source: int) -> int:
    for _ in range(TARGET_DRAWS):
        index = below(solution.rng, solution.route_slots)
        route = solution.routes[index]
        has_trip_left = route.trips < solution.data.kinds[route.kind].max_trips
        if index != source and route.in_use and has_trip_left:
            is_same_base = route.base == solution.routes[source].base
            is_same_base |= solution.data.kinds[route.kind].reloads_anywhere
            if is_same_base or uniform(solution.rng) < OTHER_BASE_RATE:
                return index
    return NONE


@kernel
def _random_break(solution: Solution, index: int) -> int:
    """The position of the route's start, or of the last customer of one of its trips."""
    position = 0
    for _ in range(below(solution.rng, solution.routes[index].trips + 1)):
        position += 1
        while not is_reload(solution.data, solution.stops[index, position + 1].site):
            position += 1
    return position


@kernel
def _draft_what_fits(solution: Solution, trip: Stretch, place: Stretch, dock: int, end: int) -> int:
    """Append the trip's orders that the target has the time and room for. Returns the new size."""
    data, evaluator, route = solution.data, solution.evaluator, solution.routes[place.route]
    kind, distance = data.kinds[route.kind], data.least_distance
    head, tail = _around_new_trip(solution, place.route, place.start, dock)
    base = solution.stops[place.route, place.start + 1].site if place.start else route.base
    previous, length, load = base_of(dock), route.length, 0.0
    for offset in range(trip.size):
        site = solution.stops[trip.route, trip.start + offset].site
        longer = join(head, least_time(data, kind, previous, site), timing_of(data, site))
        whole = join(longer, least_time(data, kind, site, base), tail)
        leg, way_back = distance[row_of(kind, previous), site], distance[row_of(kind, site), base]
        travel = least_travel(
            evaluator, kind, route.base, length + leg + way_back, whole, route.opens
        )
        has_room = load + data.sites[site].demand <= kind.capacity
        if travel < inf and has_room and is_allowed(data, route.kind, site):
            solution.scratch.drafts[0, end] = site
            head, previous, end = longer, site, end + 1
            length, load = length + leg, load + data.sites[site].demand
    return end


@kernel
def _around_new_trip(
    solution: Solution, index: int, position: int, dock: int
) -> tuple[Timing, Timing]:
    """The route's timing until a new trip after this position leaves, and from its return on."""
    evaluator, route = solution.evaluator, solution.routes[index]
    if not solution.data.timed:
        return setting_out(0.0), setting_out(0.0)
    data, kind = solution.data, solution.data.kinds[route.kind]
    stop, tail = solution.stops[index, position], tail_at(evaluator, index, position + 1)
    if position == 0:
        reload = reloading(data, evaluator.waves, kind, route.base, 0.0)
        head, _ = leaving(data, evaluator.waves, kind, dock, route.opens)
        return head, join(reload, stop.leg_time, tail)
    way_back = least_time(data, kind, stop.site, base_of(dock))
    reload = reloading(data, evaluator.waves, kind, dock, 0.0)
    return join(head_at(evaluator, index, position), way_back, reload), tail
