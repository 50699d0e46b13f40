"""Changing a draft's routes while its totals stay true, and taking changes back."""

from math import inf

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.kernels.draft import Draft, Route
from e2e_solve.solver.kernels.labelling import drive
from e2e_solve.solver.kernels.network import NONE, SLACK, needs_no_station
from e2e_solve.solver.kernels.skeleton import shift_load, weigh_loads


@kernel
def overload_of(draft: Draft, load: float) -> float:
    return max(0.0, load - draft.network.vehicles.capacity)


@kernel
def route_cost(draft: Draft, base: int, distance: float, load: float) -> float:
    vehicles = draft.network.vehicles
    handling = draft.network.sites[base].handling_cost * load
    return vehicles.fixed_cost + vehicles.cost_per_distance * distance + handling


@kernel
def can_hold(draft: Draft, base: int, load: float) -> bool:
    return draft.skeleton.bases[base].load + load <= draft.network.sites[base].capacity


@kernel
def can_host(draft: Draft, base: int, load: float) -> bool:
    """Whether one more vehicle with this load may start at `base`."""
    state = draft.skeleton.bases[base]
    free = state.vehicles < draft.network.sites[base].max_vehicles
    return state.open and free and can_hold(draft, base, load)


@kernel
def has_spare_vehicle(draft: Draft) -> bool:
    return draft.vehicles < len(draft.routes)


@kernel
def touch(draft: Draft, index: int) -> None:
    route = draft.routes[index]
    draft.clock += 1
    route.changed_at, route.harvested = draft.clock, False
    if not route.touched:
        route.touched = True
        draft.touched[draft.touched_count] = index
        draft.touched_count += 1


@kernel
def account(draft: Draft, route: Route, distance: float, load: float) -> None:
    """Give a route its new figures, once its size is set, and carry them into the totals."""
    in_use = route.size > 0
    cost = route_cost(draft, route.base, distance, load) if in_use else 0.0
    opened = int(in_use) - int(route.in_use)
    draft.vehicles += opened
    draft.skeleton.bases[route.base].vehicles += opened
    draft.delivery_cost += cost - route.cost
    draft.overload += overload_of(draft, load) - overload_of(draft, route.load)
    shift_load(draft.network, draft.skeleton, route.base, load - route.load)
    route.in_use, route.cost, route.distance, route.load = in_use, cost, distance, load


@kernel
def reset_route(draft: Draft, index: int, base: int) -> None:
    """Empty a route and move it to `base`. Its customers are the caller's to look after."""
    route = draft.routes[index]
    touch(draft, index)
    route.size, route.length = 0, 0.0
    if route.in_use:
        account(draft, route, 0.0, 0.0)
    route.base = base
    draft.stops[index, 0].site = draft.stops[index, 1].site = base
    draft.stops[index, 0].leg = 0.0


@kernel
def open_route(draft: Draft, base: int) -> int:
    """An empty route at `base`. A vehicle must be spare."""
    index = 0
    while draft.routes[index].in_use:
        index += 1
    draft.route_slots = max(draft.route_slots, index + 1)
    reset_route(draft, index, base)
    return index


@kernel
def measure(draft: Draft, index: int) -> float:
    """Work out legs, length and positions from a route's sites. Returns its load."""
    network, route = draft.network, draft.routes[index]
    draft.stops[index, route.size + 1].site = route.base
    length = load = 0.0
    for position in range(route.size + 1):
        stop = draft.stops[index, position]
        stop.leg = network.least_distance[stop.site, draft.stops[index, position + 1].site]
        length += stop.leg
        load += network.sites[stop.site].demand
        draft.route_of[stop.site], draft.position_of[stop.site] = index, position
    route.length = length
    return load


@kernel
def schedule(draft: Draft, index: int) -> bool:
    """Work out departures and latest arrivals. False if the route is late without charging."""
    network, route = draft.network, draft.routes[index]
    if not network.timed:
        return True
    pace, end = network.vehicles.pace, route.size + 1
    time = draft.stops[index, 0].departure = draft.skeleton.bases[route.base].release
    latest = draft.stops[index, end].latest = network.sites[route.base].due
    earlier = later = route.base
    punctual = True
    for step in range(1, end):  # both directions in one loop, which the processor overlaps
        stop = draft.stops[index, step]
        site = network.sites[stop.site]
        time += pace * network.least_duration[earlier, stop.site]
        punctual &= time <= site.due
        time = stop.departure = max(time, site.ready) + site.service
        earlier = stop.site

        stop = draft.stops[index, end - step]
        site = network.sites[stop.site]
        latest -= pace * network.least_duration[stop.site, later] + site.service
        latest = stop.latest = min(site.due, latest)
        later = stop.site
    home = time + pace * network.least_duration[earlier, route.base]
    return punctual and home <= network.sites[route.base].due


@kernel
def lay_path(draft: Draft, index: int) -> tuple[int, float]:
    """Hand a route to the labeller. Returns its count of arcs and its start."""
    route = draft.routes[index]
    for position in range(route.size + 2):
        draft.labeller.path[position].site = draft.stops[index, position].site
    return route.size + 1, draft.skeleton.bases[route.base].release


@kernel
def drive_route(draft: Draft, index: int, cutoff: float) -> float:
    arcs, release = lay_path(draft, index)
    return drive(draft.network, draft.labeller, arcs, release, cutoff)


@kernel
def drive_trial(draft: Draft, row: int, size: int, base: int, cutoff: float) -> float:
    """The distance of a row of `trials` from `base`; infinite unless it is below `cutoff`."""
    if size == 0:
        return 0.0 if cutoff > 0 else inf
    path = draft.labeller.path
    path[0].site = path[size + 1].site = base
    for position in range(size):
        path[position + 1].site = draft.trials[row, position]
    release = draft.skeleton.bases[base].release
    return drive(draft.network, draft.labeller, size + 1, release, cutoff)


@kernel
def adopt_trial(draft: Draft, index: int, row: int, size: int, distance: float) -> None:
    route = draft.routes[index]
    touch(draft, index)
    route.size = size
    for position in range(size):
        draft.stops[index, position + 1].site = draft.trials[row, position]
    account(draft, route, distance, measure(draft, index))
    schedule(draft, index)


@kernel
def take_out(draft: Draft, customer: int) -> None:
    """Make a customer pending. Its route keeps a gap until `close_gaps`."""
    index = draft.route_of[customer]
    if index != NONE:
        touch(draft, index)
        draft.routes[index].has_gaps = True
        draft.route_of[customer] = NONE
        make_pending(draft, customer)


@kernel
def make_pending(draft: Draft, customer: int) -> None:
    draft.pending[draft.pending_count] = customer
    draft.pending_count += 1


@kernel
def make_absent(draft: Draft, customer: int) -> None:
    draft.absent[draft.absent_count] = customer
    draft.absent_count += 1


@kernel
def set_aside_pending(draft: Draft) -> None:
    """Make absent every pending customer that has not been placed."""
    for customer in draft.pending[: draft.pending_count]:
        if draft.route_of[customer] == NONE:
            make_absent(draft, customer)
    draft.pending_count = 0


@kernel
def take_out_route(draft: Draft, index: int) -> None:
    for position in range(1, draft.routes[index].size + 1):
        take_out(draft, draft.stops[index, position].site)


@kernel
def close_gaps(draft: Draft) -> None:
    for index in draft.touched[: draft.touched_count]:
        while draft.routes[index].has_gaps:
            # Without the triangle inequality, a shorter route can break a rule.
            if not _close_up(draft, index):
                take_out_route(draft, index)


@kernel
def _close_up(draft: Draft, index: int) -> bool:
    route = draft.routes[index]
    size = 0
    for position in range(1, route.size + 1):
        customer = draft.stops[index, position].site
        if draft.route_of[customer] != NONE:
            size += 1
            draft.stops[index, size].site = customer
    route.size, route.has_gaps = size, False
    load = measure(draft, index)
    distance = route.length if size else 0.0
    if size and not schedule(draft, index):
        distance = inf
    elif size and not needs_no_station(draft.network, route.length):
        distance = drive_route(draft, index, route.distance + SLACK)
        if distance == inf:
            distance = drive_route(draft, index, inf)
    if distance < inf:
        account(draft, route, distance, load)
    return distance < inf


@kernel
def keep(draft: Draft) -> None:
    """Accept every change since the last `keep` or `undo`."""
    for index in draft.touched[: draft.touched_count]:
        draft.routes[index].touched = False
        draft.kept_routes[index] = draft.routes[index]
        for position in range(draft.routes[index].size + 2):
            draft.kept_stops[index, position] = draft.stops[index, position]
    draft.touched_count = 0
    draft.kept_absent_count = draft.absent_count
    for slot in range(draft.absent_count):
        draft.kept_absent[slot] = draft.absent[slot]


@kernel
def undo(draft: Draft) -> None:
    for index in draft.touched[: draft.touched_count]:
        route, kept = draft.routes[index], draft.kept_routes[index]
        if route.base != kept.base:
            reset_route(draft, index, kept.base)
        route.size = kept.size
        account(draft, route, kept.distance, kept.load)
        draft.routes[index] = kept
        for position in range(kept.size + 2):
            site = draft.kept_stops[index, position].site
            draft.stops[index, position] = draft.kept_stops[index, position]
            draft.route_of[site], draft.position_of[site] = index, position
    draft.touched_count = draft.pending_count = 0
    draft.absent_count = draft.kept_absent_count
    for slot in range(draft.absent_count):
        customer = draft.absent[slot] = draft.kept_absent[slot]
        draft.route_of[customer] = NONE


@kernel
def recount(draft: Draft) -> None:
    """Add the totals up afresh, so that rounding errors do not build up over a run."""
    network, bases = draft.network, draft.skeleton.bases
    for site in range(network.first_base, network.first_station):
        bases[site].load = 0.0
    draft.delivery_cost = draft.overload = 0.0
    for index in range(draft.route_slots):
        route = draft.routes[index]
        draft.delivery_cost += route.cost
        draft.overload += overload_of(draft, route.load)
        bases[route.base].load += route.load
    weigh_loads(network, draft.skeleton)
