"""Changing a solution's routes while its totals stay true, and taking changes back."""

from math import inf

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.kernels.evaluation.labelling import drive
from e2e_solve.solver.kernels.problem.data import NONE, SLACK, needs_no_station
from e2e_solve.solver.kernels.solution.skeleton import shift_load, weigh_loads
from e2e_solve.solver.kernels.solution.solution import Route, Solution


@kernel
def overload_of(solution: Solution, load: float) -> float:
    return max(0.0, load - solution.data.vehicles.capacity)


@kernel
def route_cost(solution: Solution, base: int, distance: float, load: float) -> float:
    vehicles = solution.data.vehicles
    handling = solution.data.sites[base].handling_cost * load
    return vehicles.fixed_cost + vehicles.cost_per_distance * distance + handling


@kernel
def can_hold(solution: Solution, base: int, load: float) -> bool:
    return solution.skeleton.bases[base].load + load <= solution.data.sites[base].capacity


@kernel
def can_host(solution: Solution, base: int, load: float) -> bool:
    """Whether one more vehicle with this load may start at `base`."""
    state = solution.skeleton.bases[base]
    free = state.vehicles < solution.data.sites[base].max_vehicles
    return state.open and free and can_hold(solution, base, load)


@kernel
def has_spare_vehicle(solution: Solution) -> bool:
    return solution.vehicles < len(solution.routes)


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
def account(solution: Solution, route: Route, distance: float, load: float) -> None:
    """Give a route its new figures, once its size is set, and carry them into the totals."""
    in_use = route.size > 0
    cost = route_cost(solution, route.base, distance, load) if in_use else 0.0
    opened = int(in_use) - int(route.in_use)
    solution.vehicles += opened
    solution.skeleton.bases[route.base].vehicles += opened
    solution.delivery_cost += cost - route.cost
    solution.overload += overload_of(solution, load) - overload_of(solution, route.load)
    shift_load(solution.data, solution.skeleton, route.base, load - route.load)
    route.in_use, route.cost, route.distance, route.load = in_use, cost, distance, load


@kernel
def reset_route(solution: Solution, index: int, base: int) -> None:
    """Empty a route and move it to `base`. Its customers are the caller's to look after."""
    route = solution.routes[index]
    touch(solution, index)
    route.size, route.length = 0, 0.0
    if route.in_use:
        account(solution, route, 0.0, 0.0)
    route.base = base
    solution.stops[index, 0].site = solution.stops[index, 1].site = base
    solution.stops[index, 0].leg = 0.0


@kernel
def open_route(solution: Solution, base: int) -> int:
    """An empty route at `base`. A vehicle must be spare."""
    index = 0
    while solution.routes[index].in_use:
        index += 1
    solution.route_slots = max(solution.route_slots, index + 1)
    reset_route(solution, index, base)
    return index


@kernel
def measure(solution: Solution, index: int) -> float:
    """Work out legs, length and positions from a route's sites. Returns its load."""
    data, route = solution.data, solution.routes[index]
    solution.stops[index, route.size + 1].site = route.base
    length = load = 0.0
    for position in range(route.size + 1):
        stop = solution.stops[index, position]
        stop.leg = data.least_distance[stop.site, solution.stops[index, position + 1].site]
        length += stop.leg
        load += data.sites[stop.site].demand
        solution.route_of[stop.site], solution.position_of[stop.site] = index, position
    route.length = length
    return load


@kernel
def schedule(solution: Solution, index: int) -> bool:
    """Work out departures and latest arrivals. False if the route is late without charging."""
    data, route = solution.data, solution.routes[index]
    if not data.timed:
        return True
    pace, end = data.vehicles.pace, route.size + 1
    time = solution.stops[index, 0].departure = solution.skeleton.bases[route.base].release
    latest = solution.stops[index, end].latest = data.sites[route.base].due
    earlier = later = route.base
    punctual = True
    for step in range(1, end):  # both directions in one loop, which the processor overlaps
        stop = solution.stops[index, step]
        site = data.sites[stop.site]
        time += pace * data.least_duration[earlier, stop.site]
        punctual &= time <= site.due
        time = stop.departure = max(time, site.ready) + site.service
        earlier = stop.site

        stop = solution.stops[index, end - step]
        site = data.sites[stop.site]
        latest -= pace * data.least_duration[stop.site, later] + site.service
        latest = stop.latest = min(site.due, latest)
        later = stop.site
    home = time + pace * data.least_duration[earlier, route.base]
    return punctual and home <= data.sites[route.base].due


@kernel
def lay_path(solution: Solution, index: int) -> tuple[int, float]:
    """Hand a route to the labeller. Returns its count of arcs and its start."""
    route = solution.routes[index]
    for position in range(route.size + 2):
        solution.labeller.path[position].site = solution.stops[index, position].site
    return route.size + 1, solution.skeleton.bases[route.base].release


@kernel
def drive_route(solution: Solution, index: int, cutoff: float) -> float:
    arcs, release = lay_path(solution, index)
    return drive(solution.data, solution.labeller, arcs, release, cutoff)


@kernel
def drive_trial(solution: Solution, row: int, size: int, base: int, cutoff: float) -> float:
    """The distance of a row of `trials` from `base`; infinite unless it is below `cutoff`."""
    if size == 0:
        return 0.0 if cutoff > 0 else inf
    path = solution.labeller.path
    path[0].site = path[size + 1].site = base
    for position in range(size):
        path[position + 1].site = solution.trials[row, position]
    release = solution.skeleton.bases[base].release
    return drive(solution.data, solution.labeller, size + 1, release, cutoff)


@kernel
def adopt_trial(solution: Solution, index: int, row: int, size: int, distance: float) -> None:
    route = solution.routes[index]
    touch(solution, index)
    route.size = size
    for position in range(size):
        solution.stops[index, position + 1].site = solution.trials[row, position]
    account(solution, route, distance, measure(solution, index))
    schedule(solution, index)


@kernel
def take_out(solution: Solution, customer: int) -> None:
    """Make a customer pending. Its route keeps a gap until `close_gaps`."""
    index = solution.route_of[customer]
    if index != NONE:
        touch(solution, index)
        solution.routes[index].has_gaps = True
        solution.route_of[customer] = NONE
        make_pending(solution, customer)


@kernel
def make_pending(solution: Solution, customer: int) -> None:
    solution.pending[solution.pending_count] = customer
    solution.pending_count += 1


@kernel
def make_absent(solution: Solution, customer: int) -> None:
    solution.absent[solution.absent_count] = customer
    solution.absent_count += 1


@kernel
def set_aside_pending(solution: Solution) -> None:
    """Make absent every pending customer that has not been placed."""
    for customer in solution.pending[: solution.pending_count]:
        if solution.route_of[customer] == NONE:
            make_absent(solution, customer)
    solution.pending_count = 0


@kernel
def take_out_route(solution: Solution, index: int) -> None:
    for position in range(1, solution.routes[index].size + 1):
        take_out(solution, solution.stops[index, position].site)


@kernel
def close_gaps(solution: Solution) -> None:
    for index in solution.touched[: solution.touched_count]:
        while solution.routes[index].has_gaps:
            # Without the triangle inequality, a shorter route can break a rule.
            if not _close_up(solution, index):
                take_out_route(solution, index)


@kernel
def _close_up(solution: Solution, index: int) -> bool:
    route = solution.routes[index]
    size = 0
    for position in range(1, route.size + 1):
        customer = solution.stops[index, position].site
        if solution.route_of[customer] != NONE:
            size += 1
            solution.stops[index, size].site = customer
    route.size, route.has_gaps = size, False
    load = measure(solution, index)
    distance = route.length if size else 0.0
    if size and not schedule(solution, index):
        distance = inf
    elif size and not needs_no_station(solution.data, route.length):
        distance = drive_route(solution, index, route.distance + SLACK)
        if distance == inf:
            distance = drive_route(solution, index, inf)
    if distance < inf:
        account(solution, route, distance, load)
    return distance < inf


@kernel
def keep(solution: Solution) -> None:
    """Accept every change since the last `keep` or `undo`."""
    for index in solution.touched[: solution.touched_count]:
        solution.routes[index].touched = False
        solution.kept_routes[index] = solution.routes[index]
        for position in range(solution.routes[index].size + 2):
            solution.kept_stops[index, position] = solution.stops[index, position]
    solution.touched_count = 0
    solution.kept_absent_count = solution.absent_count
    for slot in range(solution.absent_count):
        solution.kept_absent[slot] = solution.absent[slot]


@kernel
def undo(solution: Solution) -> None:
    for index in solution.touched[: solution.touched_count]:
        route, kept = solution.routes[index], solution.kept_routes[index]
        if route.base != kept.base:
            reset_route(solution, index, kept.base)
        route.size = kept.size
        account(solution, route, kept.distance, kept.load)
        solution.routes[index] = kept
        for position in range(kept.size + 2):
            site = solution.kept_stops[index, position].site
            solution.stops[index, position] = solution.kept_stops[index, position]
            solution.route_of[site], solution.position_of[site] = index, position
    solution.touched_count = solution.pending_count = 0
    solution.absent_count = solution.kept_absent_count
    for slot in range(solution.absent_count):
        customer = solution.absent[slot] = solution.kept_absent[slot]
        solution.route_of[customer] = NONE


@kernel
def recount(solution: Solution) -> None:
    """Add the totals up afresh, so that rounding errors do not build up over a run."""
    data, bases = solution.data, solution.skeleton.bases
    for site in range(data.first_base, data.first_station):
        bases[site].load = 0.0
    solution.delivery_cost = solution.overload = 0.0
    for index in range(solution.route_slots):
        route = solution.routes[index]
        solution.delivery_cost += route.cost
        solution.overload += overload_of(solution, route.load)
        bases[route.base].load += route.load
    weigh_loads(data, solution.skeleton)
