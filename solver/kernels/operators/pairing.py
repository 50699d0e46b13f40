"""Placing an order that no vehicle can serve alone, next to a partner that opens its way.

That happens where the direct leg to or from the base is closed, or slower than a way round. The
partner's own cheapest place is seldom the one that helps, so both are placed at once.
"""

from math import inf

import numpy as np

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.compiled.rng import below
from e2e_solve.solver.kernels.evaluation.insertion_bounds import can_carry
from e2e_solve.solver.kernels.evaluation.move_bounds import Stretch
from e2e_solve.solver.kernels.evaluation.route import trip_dock
from e2e_solve.solver.kernels.evaluation.segments import (
    coming_home,
    join,
    least_time,
    setting_out,
    timing_of,
)
from e2e_solve.solver.kernels.problem.data import FULL, NONE, base_count, end_of, kind_count
from e2e_solve.solver.kernels.solution.availability import (
    can_hold,
    can_host,
    has_spare_vehicle,
    is_spare,
    release_at,
)
from e2e_solve.solver.kernels.solution.customers import (
    close_gaps,
    list_as_removed,
    remove_customer,
    take_off_removed,
)
from e2e_solve.solver.kernels.solution.drafts import (
    adopt_draft,
    append_to_draft,
    drop_empty_trips,
    evaluate_draft,
)
from e2e_solve.solver.kernels.solution.routes import open_route
from e2e_solve.solver.kernels.solution.solution import Solution, longest_route
from e2e_solve.solver.kernels.solution.waves import dock_with_room, origin_of

# A pair is tried in this many random places, and takes the first that can be driven.
PLACES_TRIED = 8
# The most stops that a pair adds: itself, and a reload on each side.
MOST_ADDED = 4


@kernel
def place_with_partner(solution: Solution, customer: int) -> None:
    """After a ruin. The customer has no route, and is either removed or optional."""
    data, rng = solution.data, solution.rng
    base, kind = data.first_base + below(rng, base_count(data)), below(rng, kind_count(data))
    first, second = _random_pair(solution, customer, base, kind)
    if first == NONE:
        return
    for member in (first, second):
        if solution.route_of[member] != NONE:
            remove_customer(solution, member)
            close_gaps(solution)
    for member in (first, second):
        if not take_off_removed(solution, member) and not data.orders[member].optional:
            return  # it is unassigned, and was not among those that this step tries again
        list_as_removed(solution, member)
    for _ in range(PLACES_TRIED):
        index = below(rng, solution.route_slots + 1) - 1
        if _place_pair(solution, first, second, index, base, kind):
            take_off_removed(solution, first)
            take_off_removed(solution, second)
            return


@kernel
def _random_pair(solution: Solution, customer: int, base: int, kind: int) -> tuple[int, int]:
    """The customer and a neighbour, in an order that is in time on a route of their own."""
    chosen, seen = (NONE, NONE), 0
    for neighbour in solution.data.neighbours[customer]:
        other = int(np.int64(neighbour))
        for first, second in ((other, customer), (customer, other)):
            if _is_in_time(solution, first, second, base, kind):
                seen += 1
                chosen = (first, second) if below(solution.rng, seen) == 0 else chosen
    return chosen


@kernel
def _is_in_time(solution: Solution, first: int, second: int, base: int, kind_index: int) -> bool:
    data, kind = solution.data, solution.data.kinds[kind_index]
    timing, previous = setting_out(max(release_at(solution, base), kind.shift_from)), base
    for site in (first, second):
        timing = join(timing, least_time(data, kind, previous, site), timing_of(data, site))
        previous = site
    way_home = least_time(data, kind, previous, end_of(kind, base))
    timing = join(timing, way_home, coming_home(data, kind, base))
    return timing.end < inf


@kernel
def _place_pair(
    solution: Solution, first: int, second: int, index: int, base: int, kind: int
) -> bool:
    """At a random place of this route. For NONE, on a new route of this base and kind."""
    data, drafts = solution.data, solution.scratch.drafts
    load = data.sites[first].demand + data.sites[second].demand
    if index == NONE:
        is_free = has_spare_vehicle(solution) and is_spare(solution, kind, base)
        if not is_free or not can_host(solution, base, load) or longest_route(solution) < 2:
            return False
        drafts[0, 0], drafts[0, 1], size, dock = first, second, 2, base
        if FULL and data.by_trip:
            is_later = data.orders[second].loaded_from > data.orders[first].loaded_from
            goods, origin = data.goods[first], origin_of(data, second if is_later else first)
            time = data.kinds[kind].shift_from
            dock = dock_with_room(data, solution.skeleton.waves, base, time, goods, origin)
    else:
        route = solution.routes[index]
        base, dock, kind = route.base, route.dock, route.kind
        has_room = route.size + MOST_ADDED <= longest_route(solution)
        if not (route.in_use and has_room and can_hold(solution, base, load)):
            return False
        size = _draft_with_pair(solution, index, first, second)
    if not (can_carry(data, kind, first) and can_carry(data, kind, second)):
        return False
    travel = evaluate_draft(solution, 0, size, dock, kind, inf)
    if travel < inf:
        index = open_route(solution, dock, kind) if index == NONE else index
        adopt_draft(solution, index, 0, size, travel)
    return travel < inf


@kernel
def _draft_with_pair(solution: Solution, index: int, first: int, second: int) -> int:
    """While trips are left, each side of the pair gets a reload half of the time."""
    route, draft = solution.routes[index], solution.scratch.drafts[0]
    position = below(solution.rng, route.size + 1)
    size = append_to_draft(solution, 0, 0, Stretch(index, 1, position))
    may_reload = route.trips < solution.data.kinds[route.kind].max_trips
    for site in (NONE, first, second, NONE):
        if site != NONE or (may_reload and below(solution.rng, 2) == 0):
            draft[size] = trip_dock(solution.evaluator, index, position) if site == NONE else site
            size += 1
    size = append_to_draft(solution, 0, size, Stretch(index, position + 1, route.size - position))
    return drop_empty_trips(solution, 0, size)
