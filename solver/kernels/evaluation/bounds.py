"""The least that a changed route can cost, from the segments of its unchanged parts."""

from math import inf

from e2e_solve.solver.compiled import inlined, kernel
from e2e_solve.solver.kernels.evaluation.charging import detours_of, make_room
from e2e_solve.solver.kernels.evaluation.route import (
    Evaluator,
    Route,
    earliest_departure,
    head_at,
    least_travel,
    loads_around,
    tail_at,
    timing_at,
)
from e2e_solve.solver.kernels.evaluation.segments import (
    DURATION,
    EMPTY,
    END,
    LATEST,
    PEAK,
    Timing,
    coming_home,
    fits_between,
    join,
    join_loads,
    least_time,
    load_of,
    reloading,
    setting_out,
    setup_time,
    timing_of,
)
from e2e_solve.solver.kernels.evaluation.station_lists import make_room_for_lists, stations_between
from e2e_solve.solver.kernels.problem.data import (
    NONE,
    RICH,
    SLACK,
    Kind,
    ProblemData,
    is_allowed,
    is_reload,
    other_dimensions,
    row_of,
)

# A route, the position of the stretch's first stop, and how many it has: maybe none.
Stretch = tuple[int, int, int]
NO_RELOAD, RELOAD_BEFORE, RELOAD_AFTER = range(3)  # beside a customer that is inserted


@kernel
def can_carry(data: ProblemData, kind: int, customer: int) -> bool:
    """Whether a vehicle of this kind could serve the customer on a trip of its own."""
    if not RICH:
        return data.sites[customer].demand <= data.kinds[kind].capacity + SLACK
    fits = load_of(data, customer)[PEAK] <= data.kinds[kind].capacity + SLACK
    for dimension in range(other_dimensions(data)):
        fits &= data.other_demands[customer, dimension] <= data.other_capacities[kind, dimension]
    return fits and data.allowed[kind, customer]


@kernel
def least_overload(kind: Kind, load: float, trips: int) -> float:
    return max(0.0, load - (kind.capacity * trips if RICH else kind.capacity))


@inlined
def added_overload(evaluator: Evaluator, index: int, position: int, customer: int) -> float:
    data, route = evaluator.data, evaluator.routes[index]
    capacity = data.kinds[route.kind].capacity
    if not RICH:
        return max(0.0, route.load + data.sites[customer].demand - capacity) - route.overload
    head, tail = loads_around(evaluator, index, position)
    peak = join_loads(join_loads(head, load_of(data, customer)), tail)[PEAK]
    added = max(0.0, peak - capacity) - max(0.0, join_loads(head, tail)[PEAK] - capacity)
    first_column = evaluator.summaries[index, position].trip * other_dimensions(data)
    for dimension in range(other_dimensions(data)):
        demand = data.other_demands[customer, dimension]
        room = data.other_capacities[route.kind, dimension]
        room -= evaluator.trip_loads[index, first_column + dimension]
        added += min(demand, max(0.0, demand - room))
    return added


@inlined
def open_places(evaluator: Evaluator, index: int, customer: int) -> tuple[int, int]:
    """The range of stops after which the customer's window could be met, travel aside."""
    size, visit = evaluator.routes[index].size, timing_of(evaluator.data, customer)
    if not evaluator.data.timed:
        return 0, size + 1
    first = end = position = 0
    stride = 1 + (size >> 3)
    while position <= size:  # times rise along a route, so counting finds both ends
        first += stride * int(evaluator.stops[index, position + 1].latest < visit[END])
        end += stride * int(evaluator.stops[index, position].departure <= visit[LATEST])
        position += stride
    return max(0, first + 1 - stride), min(end, size + 1)


@inlined
def next_place(
    evaluator: Evaluator, index: int, customer: int, first: int, end: int, limit: float
) -> tuple[int, float, float]:
    """The first stop in a range after which the route's travel may stay below `limit`.

    Returns it, or NONE, with the length and `least_travel`. Most of a search is spent here.
    """
    data, route = evaluator.data, evaluator.routes[index]
    kind, timed = data.kinds[route.kind], data.timed
    row, visit = row_of(kind, customer), timing_of(data, customer)
    rate, constant = _cost_by_length(kind, route, visit[DURATION])
    limit_on_length = limit - constant
    for position in range(first, end):
        before, after = evaluator.stops[index, position], evaluator.stops[index, position + 1]
        length = route.length - before.leg + data.least_distance_to[row, before.site]
        length += data.least_distance[row, after.site]
        travel = rate * length
        if travel >= limit_on_length:
            continue
        promising, inward, onward = True, 0.0, 0.0
        if timed:
            inward = kind.pace * data.least_duration_to[row, before.site]
            onward = kind.pace * data.least_duration[row, after.site]
            promising = fits_between(before.departure + inward, visit, after.latest - onward)
        if RICH and promising and timed:
            head, earliest = _head_with(evaluator, index, position, customer)
            head = join(head, inward + setup_time(data, kind, before.site, customer), visit)
            onward += setup_time(data, kind, customer, after.site)
            whole = join(head, onward, tail_at(evaluator, index, position + 1))
            travel = least_travel(data, kind, route.base, length, whole, earliest)
            promising = travel < limit
        if promising:
            return position, length, travel
    return NONE, inf, inf


@inlined
def _cost_by_length(kind: Kind, route: Route, service: float) -> tuple[float, float]:
    """A rate and a constant: the least that the route costs at a new length, with one more stop."""
    if not RICH or not kind.cost_per_time:
        return kind.cost_per_distance, 0.0
    slowness, hours = kind.time_per_distance, route.duration + service
    hours -= slowness * route.length
    if route.length > kind.first_reach:
        slowness += kind.least_slowness
        hours -= kind.least_slowness * kind.first_reach
    return kind.cost_per_distance + kind.cost_per_time * slowness, kind.cost_per_time * hours


@kernel
def least_charging_cost(evaluator: Evaluator, index: int, position: int, customer: int) -> float:
    """What stations add to `least_travel` with a customer after this stop.

    Unless one stands beside the customer, the route could use the same without it, so they add no
    less than they do now.
    """
    data, route = evaluator.data, evaluator.routes[index]
    kind, now = data.kinds[route.kind], route.travel - route.least_travel
    if now <= 0 or data.shortcuts:
        return 0.0
    before, after = evaluator.stops[index, position].site, evaluator.stops[index, position + 1].site
    inward = _least_detour(evaluator, route.kind, before, customer)
    detour = min(inward, _least_detour(evaluator, route.kind, customer, after))
    rate = kind.cost_per_distance
    if RICH and not data.has_windows:
        rate += kind.cost_per_time * (kind.time_per_distance + kind.least_slowness)
    return min(now, rate * detour) if detour < inf else now


@kernel
def _least_detour(evaluator: Evaluator, kind: int, start: int, end: int) -> float:
    data = evaluator.data
    direct = data.distance[row_of(data.kinds[kind], start), end]
    if RICH:
        lists = evaluator.amount_labeller.lists
        make_room_for_lists(lists)
        via = lists.vias[stations_between(data, lists, kind, start, end, False)[0]]
        return via.distance - direct if via.station != NONE else inf
    detours = evaluator.labeller.detours
    make_room(detours)
    return detours.listed[detours_of(data, detours, start, end)].distance - direct


@inlined
def _head_with(
    evaluator: Evaluator, index: int, position: int, customer: int
) -> tuple[Timing, float]:
    """The head and the earliest departure, once the stop's trip waits for this order too."""
    head = head_at(evaluator, index, position)
    if not RICH:
        return head, 0.0
    earliest, here = earliest_departure(evaluator, index), evaluator.summaries[index, position]
    available = evaluator.data.orders[customer].available_from
    end = max(head[END], available + here.trip_duration) if available <= here.trip_latest else inf
    return (head[DURATION], end, head[LATEST]), earliest if here.trip else max(earliest, available)


@kernel
def may_need_reload(evaluator: Evaluator, index: int, start: int, customer: int) -> bool:
    """Whether the trip from this stop could be too full for the customer, or leave too early."""
    data, route = evaluator.data, evaluator.routes[index]
    peak = evaluator.summaries[index, start].tail_peak + load_of(data, customer)[PEAK]
    return (
        peak > data.kinds[route.kind].capacity
        or max(route.overload, added_overload(evaluator, index, start, customer)) > 0
        or data.orders[customer].available_from > evaluator.stops[index, start].departure
    )


@kernel
def with_new_trip(
    evaluator: Evaluator, index: int, position: int, customer: int, reload: int, limit: float
) -> tuple[float, float]:
    """The least travel, and least change in overload, with a customer and a reload after a stop.

    The travel is infinite if it reaches `limit`, or if the reload would make an empty trip.
    """
    data, route = evaluator.data, evaluator.routes[index]
    kind, base = data.kinds[route.kind], route.base
    before, after = evaluator.stops[index, position], evaluator.stops[index, position + 1]
    first, second = (base, customer) if reload == RELOAD_BEFORE else (customer, base)
    if before.site == first or second == after.site or (position > 0 and before.site == base):
        return inf, 0.0
    length = route.length - before.leg + data.least_distance[row_of(kind, before.site), first]
    length += data.least_distance[row_of(kind, first), second]
    length += data.least_distance[row_of(kind, second), after.site]
    travel = kind.cost_per_distance * length
    if travel + kind.cost_per_time * route.duration >= limit:
        return inf, 0.0
    if data.timed:
        available, visit = data.orders[customer].available_from, timing_of(data, customer)
        head, earliest = head_at(evaluator, index, position), earliest_departure(evaluator, index)
        stops = reloading(kind, available), visit
        if reload == RELOAD_AFTER:
            stops = visit, reloading(kind, earliest)
            head, earliest = _head_with(evaluator, index, position, customer)
        if position == 0:  # a trip of its own, which need not wait for the other orders
            earliest = max(route.opens, available)
            head = setting_out(earliest)
        head = join(head, least_time(data, kind, before.site, first), stops[0])
        head = join(head, least_time(data, kind, first, second), stops[1])
        onward = least_time(data, kind, second, after.site)
        whole = join(head, onward, tail_at(evaluator, index, position + 1))
        travel = least_travel(data, kind, base, length, whole, earliest)
    return travel, _overload_of_split(evaluator, index, position, customer, reload)


@kernel
def _overload_of_split(
    evaluator: Evaluator, index: int, position: int, customer: int, reload: int
) -> float:
    data, route = evaluator.data, evaluator.routes[index]
    capacity, order = data.kinds[route.kind].capacity, load_of(data, customer)
    head, tail = loads_around(evaluator, index, position)
    relief = max(0.0, join_loads(head, tail)[PEAK] - capacity)
    head = join_loads(head, order if reload == RELOAD_AFTER else EMPTY)
    tail = join_loads(order if reload == RELOAD_BEFORE else EMPTY, tail)
    overload = max(0.0, head[PEAK] - capacity) + max(0.0, tail[PEAK] - capacity)
    return overload - (route.overload if other_dimensions(data) else relief)


@inlined
def alone(
    data: ProblemData, kind: Kind, base: int, customer: int, release: float
) -> tuple[float, float]:
    """The length and `least_travel` of a route with one customer."""
    length = data.least_distance_to[row_of(kind, customer), base]
    length += data.least_distance[row_of(kind, customer), base]
    earliest = release
    if RICH:
        earliest = max(release, kind.shift_from, data.orders[customer].available_from)
    out, back = least_time(data, kind, base, customer), least_time(data, kind, customer, base)
    head = join(setting_out(earliest), out, timing_of(data, customer))
    whole = join(head, back, coming_home(data, kind, base))
    return length, least_travel(data, kind, base, length, whole, earliest)


@inlined
def relinked(evaluator: Evaluator, old: Stretch, new: Stretch) -> float:
    """How the arcs at both ends of `old` change in length when `new` takes its place."""
    index, start, count = old
    distance, route = evaluator.data.least_distance, evaluator.routes[index]
    kind = evaluator.data.kinds[route.kind]
    before, after = evaluator.stops[index, start - 1], evaluator.stops[index, start + count]
    cut = before.leg + (evaluator.stops[index, start + count - 1].leg if count else 0.0)
    row = row_of(kind, before.site)
    if new[2] == 0:
        return (0.0 if count == route.size else distance[row, after.site]) - cut
    first, last = evaluator.stops[new[0], new[1]], evaluator.stops[new[0], new[1] + new[2] - 1]
    return distance[row, first.site] + distance[row_of(kind, last.site), after.site] - cut


@kernel
def reversal(evaluator: Evaluator, stretch: Stretch) -> float:
    """How a route's length changes when a stretch is driven backwards."""
    index, start, count = stretch
    end, distance = start + count - 1, evaluator.data.least_distance
    kind = evaluator.data.kinds[evaluator.routes[index].kind]
    before, last = evaluator.stops[index, start - 1], evaluator.stops[index, end]
    first, after = evaluator.stops[index, start], evaluator.stops[index, end + 1]
    change = distance[row_of(kind, before.site), last.site] - before.leg - last.leg
    change += distance[row_of(kind, first.site), after.site]
    if not evaluator.data.symmetric:
        for position in range(start, end):
            stop, following = evaluator.stops[index, position], evaluator.stops[index, position + 1]
            change += distance[row_of(kind, following.site), stop.site] - stop.leg
    return change


@kernel
def likely_change(evaluator: Evaluator, index: int, added_length: float) -> float:
    """The least that a route's travel changes by, if its stations and waiting all fall away.

    Paid hours from a table of their own are taken to follow the distance, so are no strict bound.
    """
    route = evaluator.routes[index]
    kind = evaluator.data.kinds[route.kind]
    travel = kind.cost_per_distance * (route.length + added_length)
    if RICH and kind.time_per_distance:
        travel += kind.cost_per_time * (route.duration + kind.time_per_distance * added_length)
    elif RICH and kind.cost_per_time:
        saved = min(0.0, added_length) / max(route.length, SLACK)
        travel += kind.cost_per_time * route.duration * (1 + saved)
    return travel - route.travel


@kernel
def are_priced_alike(evaluator: Evaluator, index: int, other_index: int) -> bool:
    """Whether a stretch costs the same in both routes, so that only its end arcs matter."""
    if not RICH:
        return True
    kind = evaluator.data.kinds[evaluator.routes[index].kind]
    other = evaluator.data.kinds[evaluator.routes[other_index].kind]
    same_hours = kind.cost_per_time * kind.pace == other.cost_per_time * other.pace
    same_roads = kind.first_row == other.first_row
    return same_hours and same_roads and kind.cost_per_distance == other.cost_per_distance


@kernel
def spliced(evaluator: Evaluator, old: Stretch, new: Stretch) -> tuple[float, float]:
    """The least travel of a route with `new` in the place of `old`, and the load of `new`."""
    index, start, count = old
    data, route = evaluator.data, evaluator.routes[index]
    kind = data.kinds[route.kind]
    if count == route.size and new[2] == 0:
        return 0.0, 0.0
    head, previous = head_at(evaluator, index, start - 1), evaluator.stops[index, start - 1].site
    length, load = route.length, 0.0
    for position in range(new[1], new[1] + new[2]):
        site = evaluator.stops[new[0], position].site
        site = route.base if is_reload(data, site) else site
        if data.timed:
            visit = timing_at(evaluator, new[0], position)
            head = join(head, least_time(data, kind, previous, site), visit)
        if head[END] == inf or not is_allowed(data, route.kind, site):
            return inf, 0.0
        length += data.least_distance[row_of(kind, previous), site]
        load += data.sites[site].demand
        previous = site
    for position in range(start - 1, start + count):
        length -= evaluator.stops[index, position].leg
    after = evaluator.stops[index, start + count].site
    length += data.least_distance[row_of(kind, previous), after]
    if not data.timed:
        return kind.cost_per_distance * length, load
    tail = tail_at(evaluator, index, start + count)
    whole = join(head, least_time(data, kind, previous, after), tail)
    earliest = earliest_departure(evaluator, index)
    return least_travel(data, kind, route.base, length, whole, earliest), load
