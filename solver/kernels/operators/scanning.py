"""Looking for a customer's cheapest place.

A scan is `begin_scan`, any calls of `scan_route` and `scan_new_routes`, and `finish_scan`. Each
place gets a lower bound in constant time, and is evaluated in full only if that can still win.
"""

from math import inf

from e2e_solve.solver.compiled import inlined, kernel
from e2e_solve.solver.compiled.rng import uniform
from e2e_solve.solver.kernels.evaluation.insertion_bounds import (
    Places,
    added_overload,
    can_carry,
    least_overload,
    next_place,
    open_places,
    promising_places,
)
from e2e_solve.solver.kernels.evaluation.reload_bounds import (
    NO_RELOAD,
    RELOAD_AFTER,
    RELOAD_BEFORE,
    Reload,
    may_need_reload,
    overload_with_reload,
    reload_keeps_pauses,
    travel_with_free_trip,
    travel_with_reload,
)
from e2e_solve.solver.kernels.evaluation.route import (
    EVERY_PLACE,
    has_pauses,
    needs_no_labelling,
    next_of,
)
from e2e_solve.solver.kernels.evaluation.segments import least_time
from e2e_solve.solver.kernels.evaluation.timing import planned_departure
from e2e_solve.solver.kernels.operators.offers import Place, best_cost, offer
from e2e_solve.solver.kernels.problem.data import (
    FULL,
    NONE,
    RICH,
    base_count,
    bit_of,
    is_reload,
    kind_count,
)
from e2e_solve.solver.kernels.solution.availability import (
    is_spare,
)
from e2e_solve.solver.kernels.solution.moving import moves_of_route
from e2e_solve.solver.kernels.solution.solution import Solution, longest_route
from e2e_solve.solver.kernels.solution.waves import dock_with_room, origin_of

# A vehicle that may reload anywhere tries this many of its bases that are nearest to the customer.
RELOAD_BASES = 3


@kernel
def begin_scan(solution: Solution, customer: int, limit: float) -> None:
    """Only a place that costs less than `limit` will be found."""
    data, scratch = solution.data, solution.scratch
    if not RICH and not can_carry(data, 0, customer):
        limit = -inf  # no penalty could make this overload go away
    solution.clock += 1
    scratch.spare_kinds, scratch.is_full = 0, True
    if kind_count(data) > 1:
        for kind in range(kind_count(data)):
            if solution.vehicles_of[kind] < solution.most_of_kind[kind]:
                scratch.spare_kinds |= bit_of(kind)
    scratch.insertions[0].cost, scratch.insertions[0].dock = limit, NONE
    scratch.insertion_count = 1


@inlined
def scan_route(solution: Solution, customer: int, index: int, blink: float) -> None:
    """Look at the places in a route, overlooking a share `blink` of them."""
    data, route = solution.data, solution.routes[index]
    if route.size >= longest_route(solution):
        return
    solution.evaluator.effort.spent += route.size
    if not RICH:
        _scan_places(solution, customer, index, blink)
        return
    fits = can_carry(data, route.kind, customer)
    if FULL:
        fits &= route.size - (route.trips - 1) < data.kinds[route.kind].max_orders
    if fits:
        _scan_places(solution, customer, index, blink)
        if route.trips < data.kinds[route.kind].max_trips:
            _scan_new_trips(solution, customer, index, blink)
    other_kinds = route.able_kinds & data.orders[customer].able_kinds & solution.scratch.spare_kinds
    if other_kinds and (not fits or added_overload(solution.evaluator, index, 0, customer)):
        _scan_other_kind(solution, customer, index, other_kinds)


@inlined
def _scan_places(solution: Solution, customer: int, index: int, blink: float) -> None:
    data, route, penalty = solution.data, solution.routes[index], solution.penalties.overload
    evaluator, kind = solution.evaluator, data.kinds[route.kind]
    overload = least_overload(kind, route.load + data.sites[customer].demand, route.trips)
    least_penalty = penalty * max(0.0, overload - route.overload)
    if least_penalty >= best_cost(solution):
        return
    first, end = open_places(evaluator, index, customer)
    stations, bits = _expected_stations(solution, index), places_to_scan(solution, index)
    if RICH:
        limit = best_cost(solution) - least_penalty + route.travel - stations
        places, keeps_pauses = Places(first, end, bits), _must_keep_pauses(solution, index)
        bits = promising_places(evaluator, index, customer, places, limit, keeps_pauses)
    while least_penalty < best_cost(solution):
        limit = best_cost(solution) - least_penalty + route.travel - stations
        bound = next_place(evaluator, index, customer, Places(first, end, bits), limit)
        if bound.position == NONE:
            return
        first = bound.position + 1
        if not _blinks(solution, blink):
            overload = added_overload(evaluator, index, bound.position, customer)
            place = Place(index, bound.position, route.dock, route.kind, NO_RELOAD, route.dock)
            is_final = _is_estimated(solution, index) or needs_no_labelling(
                data, kind, bound.length
            )
            offer(solution, customer, place, 0.0, overload, bound.travel + stations, is_final)


@kernel
def places_to_scan(solution: Solution, index: int) -> int:
    """As bits. Unless the scan is full, the route must be one that `near_places` is set for."""
    if not RICH or solution.scratch.is_full:
        return EVERY_PLACE
    return solution.scratch.near_places[index + 1] | solution.routes[index].far_places


@kernel
def _is_estimated(solution: Solution, index: int) -> bool:
    """Whether insertions into a route go by an estimate of its stations.

    A route that has none yet gives no hint of what the first would cost, so it is labelled at once.
    """
    data, route = solution.data, solution.routes[index]
    charges = not needs_no_labelling(data, data.kinds[route.kind], route.length)
    return solution.mode.defers_stations and charges


@kernel
def _must_keep_pauses(solution: Solution, index: int) -> bool:
    return solution.mode.defers_stations and has_pauses(solution.data, solution.routes[index])


@kernel
def _expected_stations(solution: Solution, index: int) -> float:
    """An estimate takes the stations to cost what they do now. A bound takes them to be free."""
    route = solution.routes[index]
    return route.travel - route.least_travel if solution.mode.defers_stations else 0.0


@kernel
def _blinks(solution: Solution, share: float) -> bool:
    """Draws how long until the next blink, which is quicker than a draw for each place."""
    mode = solution.mode
    mode.until_blink -= share
    if mode.until_blink >= 0 or share == 0:
        return False
    mode.until_blink += 2 * uniform(solution.rng)
    return True


@kernel
def _scan_new_trips(solution: Solution, customer: int, index: int, blink: float) -> None:
    """Look at a trip of the customer's own, and at splitting a trip next to the customer."""
    data, evaluator, route = solution.data, solution.evaluator, solution.routes[index]
    if route.size + 2 > longest_route(solution):
        return
    relief, may_split = solution.penalties.overload * route.overload, False
    stations = _expected_stations(solution, index)
    least_change = travel_with_free_trip(evaluator, index, customer) + stations - route.travel
    if least_change - relief >= best_cost(solution) and not solution.scratch.is_full:
        return
    bits, position = places_to_scan(solution, index), NONE
    may_move = FULL and data.kinds[route.kind].reloads_anywhere
    while next_of(bits, position + 1) <= route.size:
        position = next_of(bits, position + 1)
        begins_trip = is_reload(data, solution.stops[index, position].site)
        ends_trip = is_reload(data, solution.stops[index, position + 1].site)
        if begins_trip:
            may_split = may_need_reload(evaluator, index, position, customer)
        if not (may_split or begins_trip or ends_trip):
            continue
        for side in range(RELOAD_BEFORE, RELOAD_AFTER + 1):
            _scan_reload(solution, customer, index, position, Reload(side, route.base), blink)
            rank = tried = 0
            while may_move and rank < base_count(data) and tried < RELOAD_BASES:
                base, rank = data.access[customer, rank].base, rank + 1
                tried += int(data.allowed[route.kind, base])
                if base != route.base and data.allowed[route.kind, base]:
                    _scan_reload(solution, customer, index, position, Reload(side, base), blink)


@inlined
def _scan_reload(
    solution: Solution, customer: int, index: int, position: int, reload: Reload, blink: float
) -> None:
    """The reload names only a base, and gets its dock here."""
    evaluator, route = solution.evaluator, solution.routes[index]
    stations = _expected_stations(solution, index)
    limit = best_cost(solution) + route.travel - stations
    limit += solution.penalties.overload * route.overload
    travel = travel_with_reload(evaluator, index, position, customer, reload, limit)
    if FULL and solution.data.by_trip and travel < limit:
        reload = Reload(reload.side, _dock_of_reload(solution, customer, index, position, reload))
        travel = travel_with_reload(evaluator, index, position, customer, reload, limit)
    may_win = travel < limit
    if may_win and _must_keep_pauses(solution, index):
        may_win = reload_keeps_pauses(evaluator, index, position, customer, reload)
    if may_win and not _blinks(solution, blink):
        overload = overload_with_reload(evaluator, index, position, customer, reload.side)
        place = Place(index, position, route.dock, route.kind, reload.side, reload.dock)
        is_final = _is_estimated(solution, index)
        offer(solution, customer, place, 0.0, overload, travel + stations, is_final)


@kernel
def _dock_of_reload(
    solution: Solution, customer: int, index: int, position: int, reload: Reload
) -> int:
    """One with room for the new trip's first order, from when the vehicle can be there."""
    data, base = solution.data, reload.dock
    kind, previous = data.kinds[solution.routes[index].kind], solution.stops[index, position].site
    time, first = planned_departure(solution.evaluator, index, position), customer
    if reload.side == RELOAD_AFTER:
        arrival = time + least_time(data, kind, previous, customer)
        time = max(arrival, data.sites[customer].ready) + data.sites[customer].service
        previous, first = customer, solution.stops[index, position + 1].site
    time += least_time(data, kind, previous, base) + kind.reload_time
    goods, origin = data.goods[first], origin_of(data, first)
    return dock_with_room(data, solution.skeleton.waves, base, time, goods, origin)


@kernel
def _scan_other_kind(solution: Solution, customer: int, index: int, kinds: int) -> None:
    """Offer the route's best place under the cheapest of these kinds that has room."""
    data, route = solution.data, solution.routes[index]
    chosen, estimate = _cheapest_with_room(solution, customer, index, kinds)
    if chosen == NONE:
        return
    # Each place that is found lowers the limit, so the last one is the best.
    end, bits = route.size + 1, places_to_scan(solution, index)
    bound = best = next_place(solution.evaluator, index, customer, Places(0, end, bits), inf)
    while bound.position != NONE:
        best, later = bound, Places(bound.position + 1, end, bits)
        bound = next_place(solution.evaluator, index, customer, later, best.travel)
    if best.position != NONE:
        kind = data.kinds[chosen]
        travel = estimate - kind.fixed_cost + kind.cost_per_distance * (best.length - route.length)
        place = Place(index, best.position, route.dock, chosen, NO_RELOAD, route.dock)
        fixed_cost = kind.fixed_cost - data.kinds[route.kind].fixed_cost
        fixed_cost += moves_of_route(solution, index, chosen) - route.moves
        offer(solution, customer, place, fixed_cost, -route.overload, travel, False)


@kernel
def _cheapest_with_room(
    solution: Solution, customer: int, index: int, kinds: int
) -> tuple[int, float]:
    """The kind, and about what the route would cost with it. NONE if none could beat the best."""
    data, route = solution.data, solution.routes[index]
    load, current = route.load + data.sites[customer].demand, data.kinds[route.kind]
    relief = solution.penalties.overload * route.overload
    chosen, cheapest = NONE, best_cost(solution) + relief + route.travel + current.fixed_cost
    for other in range(len(data.kinds)):
        if other == route.kind or not kinds & bit_of(other):
            continue
        kind = data.kinds[other]
        time_factor = min(1.0, kind.pace / current.pace) if current.pace else 1.0
        cost = kind.fixed_cost + kind.cost_per_distance * route.length
        cost += kind.cost_per_time * route.duration * time_factor
        has_room = route.trips <= kind.max_trips and not least_overload(kind, load, route.trips)
        if cost >= cheapest or not has_room:
            continue
        if is_spare(solution, other, route.base) and can_carry(data, other, customer):
            chosen, cheapest = other, cost
    return chosen, cheapest
