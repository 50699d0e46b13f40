"""Working out a route's legs, length and loads from its sites."""

from e2e_solve.solver.compiled import Floats, inlined, kernel
from e2e_solve.solver.kernels.evaluation.loadings import approach_length
from e2e_solve.solver.kernels.evaluation.on_board import begin_trip, deliver, set_out
from e2e_solve.solver.kernels.evaluation.route import (
    EVERY_PLACE,
    Cargo,
    Evaluator,
    Stop,
    place_bit,
    set_stop,
)
from e2e_solve.solver.kernels.evaluation.segments import (
    EMPTY,
    Load,
    join_loads,
    least_time,
    load_of,
)
from e2e_solve.solver.kernels.problem.data import (
    RICH,
    ProblemData,
    end_of,
    is_reload,
    other_dimensions,
    row_of,
)

# In a route with more stops than this, a scan skips most places that are not next to a neighbour.
FULLY_SCANNED_STOPS = 20
# It never skips a leg that is this many times as long as the route's mean leg.
LONG_LEG_FACTOR = 2.5


@kernel
def measure(evaluator: Evaluator, index: int) -> Cargo:
    data, route = evaluator.data, evaluator.routes[index]
    kind = data.kinds[route.kind]
    set_stop(data, evaluator.stops[index, route.size + 1], end_of(kind, route.base))
    length, load = approach_length(data, kind, route.base), 0.0
    for position in range(route.size + 1):
        stop = evaluator.stops[index, position]
        _look_up_leg(data, route.kind, stop, evaluator.stops[index, position + 1].site)
        length += stop.leg
        load += data.sites[stop.site].demand
    route.length = length
    if RICH:
        return _measure_trips(evaluator, index, load)
    return plain_cargo(data, load)


@kernel
def measure_insertion(evaluator: Evaluator, index: int, position: int) -> Cargo:
    """As `measure`, for a route that was measured before it got the customer at this position."""
    data, route = evaluator.data, evaluator.routes[index]
    if RICH or route.size == 1:
        return measure(evaluator, index)
    before, stop = evaluator.stops[index, position - 1], evaluator.stops[index, position]
    route.length -= before.leg
    _look_up_leg(data, 0, before, stop.site)
    _look_up_leg(data, 0, stop, evaluator.stops[index, position + 1].site)
    route.length += before.leg + stop.leg
    return plain_cargo(data, route.load + data.sites[stop.site].demand)


@kernel
def plain_cargo(data: ProblemData, load: float) -> Cargo:
    """The plain variant has one kind, one trip, one dimension and no prizes."""
    return Cargo(load, max(0.0, load - data.kinds[0].capacity), 0.0)


@kernel
def loads_around(evaluator: Evaluator, index: int, position: int) -> tuple[Load, Load]:
    """The loads of a stop's trip: up to and with this stop, and after it."""
    here = evaluator.summaries[index, position]
    return (
        Load(here.head_delivered, here.head_picked_up, here.head_peak),
        Load(here.tail_delivered, here.tail_picked_up, here.tail_peak),
    )


@kernel
def other_load_of(evaluator: Evaluator, index: int, dimension: int) -> float:
    """What a measured route delivers in a further dimension, over all its trips."""
    load = 0.0
    for trip in range(evaluator.routes[index].trips):
        load += evaluator.trip_loads[index, trip, dimension]
    return load


@inlined
def clear_other_loads(data: ProblemData, other_loads: Floats) -> None:
    for dimension in range(other_dimensions(data)):
        other_loads[dimension] = 0.0


@inlined
def add_other_demands(data: ProblemData, customer: int, other_loads: Floats) -> None:
    for dimension in range(other_dimensions(data)):
        other_loads[dimension] += data.other_demands[customer, dimension]


@inlined
def trip_overload(data: ProblemData, kind: int, load: Load, other_loads: Floats) -> float:
    overload = max(0.0, load.peak - data.kinds[kind].capacity)
    for dimension in range(other_dimensions(data)):
        overload += max(0.0, other_loads[dimension] - data.other_capacities[kind, dimension])
    return overload


@inlined
def _look_up_leg(data: ProblemData, kind_index: int, stop: Stop, following: int) -> None:
    """Most legs outlast a change to their route, and reading the tables often misses the cache."""
    arc, kind = (kind_index << 40) + (stop.site << 20) + following, data.kinds[kind_index]
    if stop.arc != arc:
        stop.arc, stop.leg = arc, data.least_distance[row_of(kind, stop.site), following]
        stop.leg_time = least_time(data, kind, stop.site, following)


@kernel
def _measure_trips(evaluator: Evaluator, index: int, load: float) -> Cargo:
    """Go forwards through each trip for the loads of its heads, then back for its tails."""
    data, route = evaluator.data, evaluator.routes[index]
    overload = prizes = 0.0
    route.trips = first = 0
    route.able_kinds = -1  # every bit is set
    far_places = EVERY_PLACE if route.size <= FULLY_SCANNED_STOPS else 0
    long_leg = LONG_LEG_FACTOR * route.length / (route.size + 1)
    on_board = evaluator.on_board
    head = set_out(data, route.kind, on_board)
    while first <= route.size:
        last, available, other_loads = first, 0.0, evaluator.trip_loads[index, route.trips]
        head = begin_trip(data, evaluator.stops[index, first].site, head, on_board, other_loads)
        while True:
            here = evaluator.summaries[index, last]
            here.head_delivered, here.head_picked_up, here.head_peak = head
            here.trip, here.trip_start, here.head_available = route.trips, first, available
            customer = evaluator.stops[index, last + 1].site
            if is_reload(data, customer):  # the return to the base ends a trip too
                break
            last += 1
            head = join_loads(head, load_of(data, customer))
            available = max(available, data.orders[customer].available_from)
            prizes += data.orders[customer].prize
            route.able_kinds &= data.orders[customer].able_kinds
            add_other_demands(data, customer, other_loads)
            deliver(data, customer, on_board)
        evaluator.summaries[index, first].available = available
        overload += trip_overload(data, route.kind, head, other_loads)
        tail = EMPTY
        for position in range(last, first - 1, -1):
            here = evaluator.summaries[index, position]
            here.tail_delivered, here.tail_picked_up, here.tail_peak = tail
            stop = evaluator.stops[index, position]
            tail = join_loads(load_of(data, stop.site), tail)
            far_places |= place_bit(position) * int(stop.leg > long_leg)
        far_places |= place_bit(first) | place_bit(last)
        route.trips, first = route.trips + 1, last + 1
    route.far_places = far_places
    return Cargo(load, overload, prizes)
