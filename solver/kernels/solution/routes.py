"""Changing a solution's routes while its totals stay true."""

from math import inf

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.kernels.evaluation.path import drive_path, lay_route, lay_stops, weigh_path
from e2e_solve.solver.kernels.evaluation.route import (
    NO_CARGO,
    Cargo,
    forget_other_loads,
    measure,
    needs_no_station,
    schedule,
)
from e2e_solve.solver.kernels.problem.data import (
    NONE,
    RICH,
    SLACK,
    is_allowed,
    is_reload,
    other_dimensions,
)
from e2e_solve.solver.kernels.solution.goods import clear_loads, shift_load, weigh_loads
from e2e_solve.solver.kernels.solution.solution import Solution


@kernel
def route_cost(solution: Solution, base: int, kind: int, travel: float, cargo: Cargo) -> float:
    load, _, prizes = cargo
    handling = solution.data.sites[base].handling_cost * load
    return solution.data.kinds[kind].fixed_cost + travel + handling - prizes


@kernel
def can_hold(solution: Solution, base: int, load: float) -> bool:
    """A satellite without a truck holds nothing, but can still host routes that deliver nothing."""
    state = solution.skeleton.bases[base]
    return state.open or state.load + load <= SLACK


@kernel
def can_host(solution: Solution, base: int, load: float) -> bool:
    """Whether one more vehicle with this load may start at `base`."""
    free = solution.skeleton.bases[base].vehicles < solution.data.sites[base].max_vehicles
    return free and can_hold(solution, base, load)


@kernel
def opening_cost(solution: Solution, base: int) -> float:
    """What one more vehicle adds at a base: its fixed cost, unless that is paid already."""
    state = solution.skeleton.bases[base]
    return 0.0 if state.is_paid or state.vehicles else solution.data.sites[base].fixed_cost


@kernel
def has_spare_vehicle(solution: Solution) -> bool:
    return solution.vehicles < solution.most_vehicles


@kernel
def is_spare(solution: Solution, kind: int, base: int) -> bool:
    """Whether the kind has a vehicle left that may start at `base`."""
    if not RICH:
        return True
    is_left = solution.vehicles_of[kind] < solution.data.kinds[kind].count
    return is_left and is_allowed(solution.data, kind, base)


@kernel
def release_at(solution: Solution, base: int) -> float:
    return solution.skeleton.bases[base].release


@kernel
def touch(solution: Solution, index: int) -> None:
    route = solution.routes[index]
    solution.clock += 1
    route.changed_at, route.pooled = solution.clock, False
    if not route.touched:
        route.touched = True
        solution.touched[solution.touched_count] = index
        solution.touched_count += 1


@kernel
def book(solution: Solution, index: int, travel: float, cargo: Cargo) -> None:
    """Carry a route's new figures into the totals. It must be the last that was weighed."""
    route, (load, overload, prizes) = solution.routes[index], cargo
    in_use = route.size > 0
    if in_use != route.in_use:
        _count_vehicle(solution, route.base, route.kind, 1 if in_use else -1)
    cost = route_cost(solution, route.base, route.kind, travel, cargo) if in_use else 0.0
    solution.delivery_cost += cost - route.cost
    solution.overload += overload - route.overload
    if RICH:
        solution.prizes, route.prizes = solution.prizes + prizes - route.prizes, prizes
    solution.stop_count += route.size - route.booked_size
    for dimension in range(other_dimensions(solution.data)):
        other_load = solution.evaluator.other_loads[dimension]
        change = other_load - solution.other_loads[index, dimension]
        solution.skeleton.other_loads[route.base, dimension] += change
        solution.other_loads[index, dimension] = other_load
    shift_load(solution.data, solution.skeleton, route.base, load - route.load)
    route.in_use, route.booked_size, route.cost = in_use, route.size, cost
    route.travel, route.load, route.overload = travel, load, overload


@kernel
def _count_vehicle(solution: Solution, base: int, kind: int, change: int) -> None:
    solution.delivery_cost += opening_cost(solution, base)
    solution.vehicles += change
    solution.vehicles_of[kind] += change
    solution.skeleton.bases[base].vehicles += change
    solution.delivery_cost -= opening_cost(solution, base)


@kernel
def reset_route(solution: Solution, index: int, base: int, kind: int) -> None:
    """Empty a route, and give it a base and kind. Its customers are the caller's to look after."""
    route = solution.routes[index]
    touch(solution, index)
    route.size, route.length, route.trips, route.frozen = 0, 0.0, 1, False
    if route.in_use:
        forget_other_loads(solution.evaluator)
        book(solution, index, 0.0, NO_CARGO)
    route.base, route.kind = base, kind
    solution.stops[index, 0].site = solution.stops[index, 1].site = base
    solution.stops[index, 0].arc, solution.stops[index, 0].leg = NONE, 0.0


@kernel
def open_route(solution: Solution, base: int, kind: int) -> int:
    """An empty route. A vehicle must be spare."""
    index = 0
    while solution.routes[index].in_use:
        index += 1
    solution.route_slots = max(solution.route_slots, index + 1)
    reset_route(solution, index, base, kind)
    return index


@kernel
def locate_stops(solution: Solution, index: int) -> None:
    for position in range(1, solution.routes[index].size + 1):
        site = solution.stops[index, position].site
        solution.route_of[site], solution.position_of[site] = index, position


@kernel
def reschedule(solution: Solution, index: int) -> float:
    return schedule(solution.evaluator, index, release_at(solution, solution.routes[index].base))


@kernel
def refresh(solution: Solution, index: int, travel: float) -> None:
    """Work out all else of a route whose sites and cost of travel are known."""
    locate_stops(solution, index)
    book(solution, index, travel, measure(solution.evaluator, index))
    reschedule(solution, index)


@kernel
def drive_route(solution: Solution, index: int, cutoff: float) -> float:
    route, arcs = solution.routes[index], lay_route(solution.evaluator, index)
    return drive_path(
        solution.evaluator, arcs, route.kind, release_at(solution, route.base), cutoff
    )


@kernel
def place_stations(solution: Solution, allowance: float) -> bool:
    """Replace the estimates of a step that deferred this. False if they add `allowance` or more."""
    data, touched = solution.data, solution.touched[: solution.touched_count]
    solution.defers_stations = False
    for index in touched:
        route = solution.routes[index]
        allowance += route.travel - route.least_travel if route.in_use else 0.0
    for index in touched:
        route = solution.routes[index]
        if not route.in_use:
            continue
        travel = route.least_travel
        if not needs_no_station(data, data.kinds[route.kind], route.length):
            travel = drive_route(solution, index, travel + allowance)
        if travel == inf:
            return False
        allowance -= travel - route.least_travel
        solution.delivery_cost += travel - route.travel
        route.cost, route.travel = route.cost + travel - route.travel, travel
    return True


@kernel
def route_to_trial(solution: Solution, index: int, row: int) -> int:
    for position in range(solution.routes[index].size):
        solution.trials[row, position] = solution.stops[index, position + 1].site
    return solution.routes[index].size


@kernel
def without_empty_trips(solution: Solution, row: int, size: int) -> int:
    """Drop from a row of `trials` the reloads that no customer follows or precedes."""
    if not RICH:
        return size
    stops, kept, at_base = solution.trials[row], 0, True
    for position in range(size):
        reloads = is_reload(solution.data, stops[position])
        stops[kept] = stops[position]
        kept, at_base = kept + int(not (reloads and at_base)), reloads
    return kept - int(kept > 0 and at_base)


@kernel
def weigh_trial(solution: Solution, row: int, size: int, kind: int) -> Cargo:
    arcs = lay_stops(solution.evaluator, solution.data.first_base, solution.trials[row][:size])
    return weigh_path(solution.evaluator, arcs, kind)


@kernel
def drive_trial(
    solution: Solution, row: int, size: int, base: int, kind: int, cutoff: float
) -> float:
    """The cost of travel for a row of `trials`; infinite unless it is below `cutoff`."""
    if size == 0:
        return 0.0 if cutoff > 0 else inf
    arcs = lay_stops(solution.evaluator, base, solution.trials[row][:size])
    return drive_path(solution.evaluator, arcs, kind, release_at(solution, base), cutoff)


@kernel
def write_trial(solution: Solution, index: int, row: int, size: int) -> None:
    route = solution.routes[index]
    touch(solution, index)
    route.size = size
    for position in range(size):
        site = solution.trials[row, position]
        solution.stops[index, position + 1].site = (
            route.base if is_reload(solution.data, site) else site
        )


@kernel
def adopt_trial(solution: Solution, index: int, row: int, size: int, travel: float) -> None:
    write_trial(solution, index, row, size)
    refresh(solution, index, travel)


@kernel
def recount(solution: Solution) -> None:
    """Add the totals up afresh, so that rounding errors do not build up over a run."""
    data, skeleton = solution.data, solution.skeleton
    solution.delivery_cost = solution.overload = solution.prizes = 0.0
    clear_loads(data, skeleton)
    for site in range(data.first_base, data.first_station):
        if skeleton.bases[site].vehicles and not skeleton.bases[site].is_paid:
            solution.delivery_cost += data.sites[site].fixed_cost
    for index in range(solution.route_slots):
        route = solution.routes[index]
        solution.delivery_cost += route.cost
        solution.overload += route.overload
        solution.prizes += route.prizes
        skeleton.bases[route.base].load += route.load
        for dimension in range(other_dimensions(data)):
            skeleton.other_loads[route.base, dimension] += solution.other_loads[index, dimension]
    weigh_loads(data, skeleton)
