"""Looking for a customer's cheapest place. Places get a bound in constant time, and are driven in
full only while that bound can still win."""

from math import inf

from e2e_solve.solver.compiled import inlined, kernel
from e2e_solve.solver.compiled.rng import below, uniform
from e2e_solve.solver.kernels.evaluation.bounds import (
    NO_RELOAD,
    RELOAD_AFTER,
    RELOAD_BEFORE,
    added_overload,
    alone,
    can_carry,
    least_charging_cost,
    least_overload,
    may_need_reload,
    next_place,
    open_places,
    with_new_trip,
)
from e2e_solve.solver.kernels.evaluation.path import drive_path, lay, weigh_path
from e2e_solve.solver.kernels.evaluation.route import needs_no_station
from e2e_solve.solver.kernels.problem.data import NONE, RICH, bit_of, is_reload
from e2e_solve.solver.kernels.solution.goods import added_shortfall
from e2e_solve.solver.kernels.solution.routes import (
    can_hold,
    can_host,
    has_spare_vehicle,
    is_spare,
    opening_cost,
    release_at,
)
from e2e_solve.solver.kernels.solution.solution import Insertion, Solution, longest_route

Place = tuple[int, int, int, int, int]  # an insertion's route, position, base, kind and reload


@kernel
def begin_scan(solution: Solution, customer: int, limit: float) -> None:
    if not RICH and not can_carry(solution.data, 0, customer):
        limit = -inf  # no penalty could make this overload go away
    solution.clock += 1
    solution.spare_kinds = 0
    for kind in range(len(solution.data.kinds) if RICH and len(solution.data.kinds) > 1 else 0):
        is_left = solution.vehicles_of[kind] < solution.data.kinds[kind].count
        solution.spare_kinds |= bit_of(kind) * int(is_left)
    solution.insertions[0].cost, solution.insertions[0].base = limit, NONE
    solution.insertion_count = 1


@inlined
def scan_route(solution: Solution, customer: int, index: int, blink: float) -> None:
    """Look at every place in a route, but for a share `blink` of them."""
    data, route = solution.data, solution.routes[index]
    if route.size >= longest_route(solution):
        return
    if not RICH:
        _scan_places(solution, customer, index, blink)
        return
    fits = can_carry(data, route.kind, customer)
    if fits:
        _scan_places(solution, customer, index, blink)
        if route.trips < data.kinds[route.kind].max_trips:
            _scan_new_trips(solution, customer, index, blink)
    others = route.able_kinds & data.orders[customer].able_kinds & solution.spare_kinds
    if others and (not fits or added_overload(solution.evaluator, index, 0, customer)):
        _scan_other_kind(solution, customer, index, others)


@inlined
def _scan_places(solution: Solution, customer: int, index: int, blink: float) -> None:
    data, route, penalty = solution.data, solution.routes[index], solution.penalties.overload
    kind, best = data.kinds[route.kind], solution.insertions[0]
    overload = least_overload(kind, route.load + data.sites[customer].demand, route.trips)
    least = penalty * max(0.0, overload - route.overload)
    if least >= best.cost:
        return
    first, end = open_places(solution.evaluator, index, customer)
    position, stations = first - 1, _kept_stations(solution, index)
    while least < best.cost:
        limit = best.cost - least + route.travel - stations
        position, length, travel = next_place(
            solution.evaluator, index, customer, position + 1, end, limit
        )
        if position == NONE:
            return
        if not _blinks(solution, blink):
            overload = added_overload(solution.evaluator, index, position, customer)
            place = index, position, route.base, route.kind, NO_RELOAD
            is_final = _defers(solution, index) or needs_no_station(data, kind, length)
            _note(solution, customer, place, 0.0, overload, travel + stations, is_final)


@kernel
def _defers(solution: Solution, index: int) -> bool:
    """What a route's first station will cost cannot be guessed from those that it has."""
    data, route = solution.data, solution.routes[index]
    charges = not needs_no_station(data, data.kinds[route.kind], route.length)
    return solution.defers_stations and charges


@kernel
def _kept_stations(solution: Solution, index: int) -> float:
    """What a route's stations are taken to cost after an insertion. At best, they fall away."""
    route = solution.routes[index]
    return route.travel - route.least_travel if solution.defers_stations else 0.0


@kernel
def _blinks(solution: Solution, share: float) -> bool:
    """Draws how long until the next blink, which is quicker than a draw for each place."""
    solution.until_blink -= share
    if solution.until_blink >= 0 or share == 0:
        return False
    solution.until_blink += 2 * uniform(solution.rng)
    return True


@kernel
def _scan_new_trips(solution: Solution, customer: int, index: int, blink: float) -> None:
    """A trip of the customer's own, or one that is split beside it."""
    data, route = solution.data, solution.routes[index]
    relief, may_split = solution.penalties.overload * route.overload, False
    stations = _kept_stations(solution, index)
    for position in range(route.size + 1 if route.size + 2 <= longest_route(solution) else 0):
        begins_trip = is_reload(data, solution.stops[index, position].site)
        if begins_trip:
            may_split = may_need_reload(solution.evaluator, index, position, customer)
        is_between = begins_trip or is_reload(data, solution.stops[index, position + 1].site)
        for reload in range(RELOAD_BEFORE, RELOAD_AFTER + 1 if may_split or is_between else 0):
            limit = solution.insertions[0].cost + route.travel + relief - stations
            travel, overload = with_new_trip(
                solution.evaluator, index, position, customer, reload, limit
            )
            if travel < limit and not _blinks(solution, blink):
                place = index, position, route.base, route.kind, reload
                is_final = _defers(solution, index)
                _note(solution, customer, place, 0.0, overload, travel + stations, is_final)


@kernel
def _scan_other_kind(solution: Solution, customer: int, index: int, candidates: int) -> None:
    """Offer the route's best place under the cheapest kind that has room for the customer."""
    data, route = solution.data, solution.routes[index]
    load, current = route.load + data.sites[customer].demand, data.kinds[route.kind]
    relief = solution.penalties.overload * route.overload
    chosen, cheapest = (
        NONE,
        solution.insertions[0].cost + relief + route.travel + current.fixed_cost,
    )
    for other in range(len(data.kinds)):
        if other == route.kind or not candidates & bit_of(other):
            continue
        kind = data.kinds[other]
        cost = kind.fixed_cost + kind.cost_per_distance * route.length
        cost += (
            kind.cost_per_time
            * route.duration
            * min(1.0, kind.pace / current.pace if current.pace else 1.0)
        )
        has_room = route.trips <= kind.max_trips and not least_overload(kind, load, route.trips)
        is_candidate = cost < cheapest and has_room
        if (
            is_candidate
            and is_spare(solution, other, route.base)
            and can_carry(data, other, customer)
        ):
            chosen, cheapest = other, cost
    if chosen == NONE:
        return
    best, best_length, position, end, limit = NONE, inf, NONE, route.size + 1, inf
    while True:
        position, length, limit = next_place(
            solution.evaluator, index, customer, position + 1, end, limit
        )
        if position == NONE:
            break
        best, best_length = position, length
    if best != NONE:
        kind = data.kinds[chosen]
        travel = cheapest - kind.fixed_cost + kind.cost_per_distance * (best_length - route.length)
        place = index, best, route.base, chosen, NO_RELOAD
        _note(
            solution,
            customer,
            place,
            kind.fixed_cost - current.fixed_cost,
            -route.overload,
            travel,
            False,
        )


@kernel
def scan_new_routes(solution: Solution, customer: int) -> None:
    data = solution.data
    for rank in range(data.access.shape[1] if has_spare_vehicle(solution) else 0):
        access = data.access[customer, rank]
        least = data.least_fixed_cost + data.least_cost_per_distance * access.round_trip
        if least + solution.penalties.opening >= solution.insertions[0].cost:
            return
        in_time = release_at(solution, access.base) <= access.last_departure
        if in_time and can_host(solution, access.base, data.sites[customer].demand):
            kinds = len(data.kinds) if RICH else 1
            first = below(solution.rng, kinds) if kinds > 1 else 0  # which wins a tie
            for turn in range(kinds):
                scan_new_route(solution, customer, access.base, (first + turn) % kinds)


@inlined
def scan_new_route(solution: Solution, customer: int, base: int, kind_index: int) -> None:
    data, kind = solution.data, solution.data.kinds[kind_index]
    if is_spare(solution, kind_index, base) and can_carry(data, kind_index, customer):
        length, travel = alone(data, kind, base, customer, release_at(solution, base))
        place = NONE, 0, base, kind_index, NO_RELOAD
        fixed = kind.fixed_cost + opening_cost(solution, base) + solution.penalties.opening
        _note(solution, customer, place, fixed, 0.0, travel, needs_no_station(data, kind, length))


@kernel
def finish_scan(solution: Solution, customer: int) -> bool:
    """Drive the waiting insertions, lowest bound first. True if a place was found."""
    insertions = solution.insertions
    while solution.insertion_count > 1:
        lowest = 1
        for slot in range(2, solution.insertion_count):
            if insertions[slot].cost < insertions[lowest].cost:
                lowest = slot
        if insertions[lowest].cost >= insertions[0].cost:
            break
        if _raise_bound(solution, customer, insertions[lowest]):
            continue
        if _make_exact(solution, customer, insertions[lowest]):
            insertions[0] = insertions[lowest]
        solution.insertion_count -= 1
        insertions[lowest] = insertions[solution.insertion_count]
    solution.insertion_count = 1
    return insertions[0].base != NONE


@kernel
def _base_surcharge(solution: Solution, base: int, customer: int) -> float:
    """What the goods add at a base, worked out once in a scan."""
    data, state = solution.data, solution.skeleton.bases[base]
    if state.scanned_at != solution.clock:
        state.scanned_at, state.surcharge = solution.clock, inf
        if can_hold(solution, base, data.sites[customer].demand):
            shortfall = added_shortfall(data, solution.skeleton, base, customer)
            handling = data.sites[base].handling_cost * data.sites[customer].demand
            state.surcharge = handling + solution.penalties.shortfall * shortfall
    return state.surcharge


@inlined
def _note(
    solution: Solution,
    customer: int,
    place: Place,
    fixed_cost: float,
    overload: float,
    travel: float,
    is_final: bool,
) -> None:
    """A final cost that is low enough is the new best. A bound waits for `finish_scan`."""
    index, _, base, _, _ = place
    surcharge = fixed_cost + _base_surcharge(solution, base, customer)
    cost = surcharge + solution.penalties.overload * overload + travel
    cost -= solution.routes[index].travel if index != NONE else 0.0
    if cost < solution.insertions[0].cost:
        new = solution.insertions[0 if is_final else solution.insertion_count]
        solution.insertion_count += int(not is_final)
        new.cost, new.surcharge, new.overload, new.travel = cost, surcharge, overload, travel
        new.route, new.position, new.base, new.kind, new.reload = place
        new.counts_stations = False


@kernel
def _raise_bound(solution: Solution, customer: int, new: Insertion) -> bool:
    """Add the least that stations cost, which is quicker found than by driving. Once."""
    if new.counts_stations or new.route == NONE or new.reload != NO_RELOAD:
        return False
    if new.kind != solution.routes[new.route].kind:
        return False
    stations = least_charging_cost(solution.evaluator, new.route, new.position, customer)
    new.cost, new.counts_stations = new.cost + stations, True
    return stations > 0


@kernel
def _make_exact(solution: Solution, customer: int, new: Insertion) -> bool:
    """Replace an insertion's bound by its true cost. True if that beats the best."""
    evaluator, added = solution.evaluator, 1 + int(new.reload != NO_RELOAD)
    size, travel, overload = 0, 0.0, 0.0
    if new.route != NONE:
        route = solution.routes[new.route]
        size, travel, overload = route.size, route.travel, route.overload
        for position in range(1, size + 1):
            slot = position + added * int(position > new.position)
            lay(evaluator, slot, solution.stops[new.route, position].site)
    arcs = size + added + 1
    for position in (0, new.position + 1, new.position + added, arcs):
        lay(evaluator, position, new.base)
    lay(evaluator, new.position + 1 + int(new.reload == RELOAD_BEFORE), customer)
    if RICH:
        new.overload = weigh_path(evaluator, arcs, new.kind)[1] - overload
    others = new.surcharge + solution.penalties.overload * new.overload - travel
    cutoff = solution.insertions[0].cost - others
    new.travel = drive_path(evaluator, arcs, new.kind, release_at(solution, new.base), cutoff)
    new.cost = others + new.travel
    return new.travel < inf
