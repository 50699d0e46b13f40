"""Putting pending customers back. Places are filtered without charging, and labelled only while
their bound can still win."""

from math import inf

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.compiled.rng import below, uniform
from e2e_solve.solver.kernels.evaluation.labelling import drive
from e2e_solve.solver.kernels.problem.data import NONE, SLACK, customer_count, needs_no_station
from e2e_solve.solver.kernels.solution.routes import (
    account,
    can_hold,
    can_host,
    has_spare_vehicle,
    make_absent,
    open_route,
    schedule,
    touch,
)
from e2e_solve.solver.kernels.solution.skeleton import added_shortfall
from e2e_solve.solver.kernels.solution.solution import Insertion, Solution, longest_route, value_of

AT_RANDOM, HEAVIEST, FARTHEST, NEAREST, MOST_URGENT, TIGHTEST, LATEST = range(7)


@kernel
def reinsert(solution: Solution, threshold: float, blink: float) -> bool:
    """Give each pending customer in turn its cheapest place, overlooking a share `blink` of them.

    Gives up, returning false, as soon as the solution's value cannot stay below `threshold`.
    """
    absence = solution.penalties.absence
    for customer in solution.pending[: solution.pending_count]:
        allowance = threshold - value_of(solution)
        if allowance > 0 and find_place(solution, customer, min(allowance, absence), blink):
            insert(solution, customer, solution.insertions[0])
        elif allowance > absence:
            make_absent(solution, customer)
        else:
            return False
    solution.pending_count = 0
    return value_of(solution) < threshold


@kernel
def random_order(solution: Solution) -> int:
    """Mostly at random or heaviest first, in about the mix of Christiaens and Vanden Berghe."""
    draw = below(solution.rng, 17 if solution.data.timed else 11)
    if draw < 8:
        return AT_RANDOM if draw < 4 else HEAVIEST
    if draw < 11:
        return FARTHEST if draw < 10 else NEAREST
    return MOST_URGENT + (draw - 11) // 2


@kernel
def sort_pending(solution: Solution, order: int) -> None:
    pending, keys = solution.pending, solution.sort_keys
    for slot in range(solution.pending_count):
        customer = pending[slot]
        key = _sort_key(solution, customer, order)
        while slot > 0 and keys[slot - 1] > key:
            pending[slot], keys[slot] = pending[slot - 1], keys[slot - 1]
            slot -= 1
        pending[slot], keys[slot] = customer, key


@kernel
def _sort_key(solution: Solution, customer: int, order: int) -> float:
    site = solution.data.sites[customer]
    if order == AT_RANDOM:
        return uniform(solution.rng)
    if order == HEAVIEST:
        return -site.demand
    if order in (FARTHEST, NEAREST):
        round_trip = solution.data.access[customer, 0].round_trip
        return round_trip if order == NEAREST else -round_trip
    if order == MOST_URGENT:
        return site.due
    if order == TIGHTEST:
        return site.due - site.ready
    return -site.ready


@kernel
def find_place(solution: Solution, customer: int, limit: float, blink: float) -> bool:
    """Leave in `insertions[0]` the cheapest place that costs less than `limit`, if there is one."""
    # Now and then all routes are scanned, since a long leg may pass close by.
    nearby = below(solution.rng, customer_count(solution.data)) >= solution.wide_scans
    while True:
        begin_scan(solution, customer, limit)
        count = _list_near_routes(solution, customer) if nearby else _list_all_routes(solution)
        scan_routes(solution, customer, count, blink)
        scan_new_routes(solution, customer)
        found = finish_scan(solution, customer)
        if found or not nearby or limit < solution.penalties.absence:
            return found
        nearby = False


@kernel
def _list_near_routes(solution: Solution, customer: int) -> int:
    """The routes of a customer's neighbours, each once, found without a branch to mispredict."""
    neighbours, stamp, count = solution.data.neighbours, solution.clock, 0
    solution.listed_at[NONE + 1] = stamp
    for rank in range(min(solution.near_customers, neighbours.shape[1])):
        index = solution.listed[count] = solution.route_of[neighbours[customer, rank]]
        count += int(solution.listed_at[index + 1] != stamp)
        solution.listed_at[index + 1] = stamp
    return count


@kernel
def _list_all_routes(solution: Solution) -> int:
    count = 0
    for index in range(solution.route_slots):
        solution.listed[count] = index
        count += int(solution.routes[index].in_use)
    return count


@kernel
def begin_scan(solution: Solution, customer: int, limit: float) -> None:
    if solution.data.sites[customer].demand > solution.data.vehicles.capacity + SLACK:
        limit = -inf  # no price could make this overload go away
    solution.clock += 1
    solution.insertions[0].cost, solution.insertions[0].base = limit, NONE
    solution.insertion_count = 1


@kernel
def scan_routes(solution: Solution, customer: int, count: int, blink: float) -> None:
    """Look at every place in the first `count` listed routes. Most of a search is spent here."""
    data, site = solution.data, solution.data.sites[customer]
    rate, pace, timed = data.vehicles.cost_per_distance, data.vehicles.pace, data.timed
    ready, due, service, demand = site.ready, site.due, site.service, site.demand
    heaviest, best = data.vehicles.capacity - demand, solution.insertions[0].cost
    for slot in range(count):
        index = solution.listed[slot]
        route = solution.routes[index]
        surcharge = solution.penalties.overload * min(demand, max(0.0, route.load - heaviest))
        if surcharge >= best:
            continue
        floor = surcharge + rate * (route.length - route.distance)  # its stations may fall away
        for position in range(route.size + 1):
            before, after = solution.stops[index, position], solution.stops[index, position + 1]
            added = data.least_distance_to[customer, before.site] - before.leg
            added += data.least_distance[customer, after.site]
            promising = floor + rate * added < best
            if timed:
                arrival = before.departure + pace * data.least_duration_to[customer, before.site]
                onward = max(arrival, ready) + service
                onward += pace * data.least_duration[customer, after.site]
                promising &= (arrival <= due) & (onward <= after.latest)
            if (
                promising
                and route.size < longest_route(solution)
                and uniform(solution.rng) >= blink
            ):
                at_base = _base_surcharge(solution, route.base, demand)
                cost, length = floor + rate * added + at_base, route.length + added
                _note_insertion(
                    solution, cost, surcharge + at_base, length, index, position, route.base
                )
                best = solution.insertions[0].cost


@kernel
def scan_new_routes(solution: Solution, customer: int) -> None:
    if not has_spare_vehicle(solution):
        return
    data = solution.data
    demand = data.sites[customer].demand
    for rank in range(data.access.shape[1]):
        access = data.access[customer, rank]
        travel = data.vehicles.cost_per_distance * access.round_trip
        if data.vehicles.fixed_cost + travel >= solution.insertions[0].cost:
            return
        in_time = solution.skeleton.bases[access.base].release <= access.last_departure
        if in_time and can_host(solution, access.base, demand):
            surcharge = data.vehicles.fixed_cost + _base_surcharge(solution, access.base, demand)
            _note_insertion(
                solution, surcharge + travel, surcharge, access.round_trip, NONE, 0, access.base
            )


@kernel
def finish_scan(solution: Solution, customer: int) -> bool:
    """Place stations for the waiting insertions, lowest bound first. True if a place was found."""
    insertions = solution.insertions
    while solution.insertion_count > 1:
        lowest = 1
        for slot in range(2, solution.insertion_count):
            if insertions[slot].cost < insertions[lowest].cost:
                lowest = slot
        if insertions[lowest].cost >= insertions[0].cost:
            break
        if _label_insertion(solution, customer, insertions[lowest]):
            insertions[0] = insertions[lowest]
        solution.insertion_count -= 1
        insertions[lowest] = insertions[solution.insertion_count]
    solution.insertion_count = 1
    return insertions[0].base != NONE


@kernel
def insert(solution: Solution, customer: int, insertion: Insertion) -> None:
    data = solution.data
    index = open_route(solution, insertion.base) if insertion.route == NONE else insertion.route
    route = solution.routes[index]
    touch(solution, index)
    for position in range(route.size + 1, insertion.position, -1):
        solution.stops[index, position + 1] = solution.stops[index, position]
        solution.position_of[solution.stops[index, position].site] = position + 1
    before, stop = (
        solution.stops[index, insertion.position],
        solution.stops[index, insertion.position + 1],
    )
    route.length -= before.leg
    before.leg = data.least_distance_to[customer, before.site]
    stop.site, stop.leg = customer, data.least_distance[customer, stop.site]
    route.length += before.leg + stop.leg
    route.size += 1
    solution.route_of[customer], solution.position_of[customer] = index, insertion.position + 1
    account(solution, route, insertion.distance, route.load + data.sites[customer].demand)
    schedule(solution, index)


@kernel
def _base_surcharge(solution: Solution, base: int, demand: float) -> float:
    """What the goods add at a base, worked out once in a scan."""
    state = solution.skeleton.bases[base]
    if state.scanned_at != solution.clock:
        state.scanned_at, state.surcharge = solution.clock, inf
        if can_hold(solution, base, demand):
            shortfall = added_shortfall(solution.data, solution.skeleton, base, demand)
            handling = solution.data.sites[base].handling_cost * demand
            state.surcharge = handling + solution.penalties.shortfall * shortfall
    return state.surcharge


@kernel
def _note_insertion(
    solution: Solution,
    cost: float,
    surcharge: float,
    length: float,
    route: int,
    position: int,
    base: int,
) -> None:
    """An insertion that needs no station is the new best. For any other, `cost` is only a bound."""
    if cost >= solution.insertions[0].cost:
        return
    slot = 0
    if not needs_no_station(solution.data, length):
        slot = solution.insertion_count
        solution.insertion_count += 1
    insertion = solution.insertions[slot]
    insertion.cost, insertion.surcharge, insertion.distance = cost, surcharge, length
    insertion.route, insertion.position, insertion.base = route, position, base


@kernel
def _label_insertion(solution: Solution, customer: int, insertion: Insertion) -> bool:
    """Replace an insertion's bound by its true cost. True if that beats the best."""
    path, rate = solution.labeller.path, solution.data.vehicles.cost_per_distance
    size, before = 0, 0.0
    if insertion.route != NONE:
        size, before = (
            solution.routes[insertion.route].size,
            solution.routes[insertion.route].distance,
        )
        for position in range(1, size + 1):
            slot = position + int(position > insertion.position)
            path[slot].site = solution.stops[insertion.route, position].site
    path[0].site = path[size + 2].site = insertion.base
    path[insertion.position + 1].site = customer
    cutoff = before + (solution.insertions[0].cost - insertion.surcharge) / rate if rate else inf
    release = solution.skeleton.bases[insertion.base].release
    insertion.distance = drive(solution.data, solution.labeller, size + 2, release, cutoff)
    insertion.cost = insertion.surcharge + rate * (insertion.distance - before)
    return insertion.distance < inf
