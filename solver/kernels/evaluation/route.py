"""A delivery route, and what is kept about each stop so that changes are priced without driving it.

A route lists customers, and its base wherever it reloads. Stations are left to labelling.
"""

from math import inf
from typing import Annotated, Any

from numpy.typing import NDArray

from e2e_solve.solver.compiled import FloatGrid, Floats, Record, Struct, blank, inlined, kernel
from e2e_solve.solver.kernels.evaluation.amount_labelling import AmountLabeller, new_amount_labeller
from e2e_solve.solver.kernels.evaluation.labelling import Labeller, new_labeller
from e2e_solve.solver.kernels.evaluation.segments import (
    DURATION,
    EMPTY,
    END,
    LATEST,
    PEAK,
    Load,
    Timing,
    closing_time,
    coming_home,
    cost_of_hours,
    duration_of,
    join,
    join_loads,
    least_time,
    load_of,
    reloading,
    setting_out,
    timing_of,
    with_charging,
)
from e2e_solve.solver.kernels.problem.data import (
    RICH,
    Kind,
    ProblemData,
    is_reload,
    other_dimensions,
    row_of,
)

# The goods that a route delivers, its overload over all trips and dimensions, and its prizes.
Cargo = tuple[float, float, float]
NO_CARGO = 0.0, 0.0, 0.0


class Stop(Record):
    """Figures without charging, which bound those with it."""

    site: int
    arc: int  # to the next stop: the key of the one for which the next two were looked up
    leg: float
    leg_time: float
    departure: float  # the earliest
    latest: float  # the last arrival that keeps all later windows


class StopSummary(Record):
    """The rest of a stop's segments, which only the rich variant keeps."""

    head_duration: float  # from setting out to leaving here
    head_latest: float
    tail_duration: float  # from arriving here to the return
    tail_end: float
    trip_duration: float  # from last leaving the base to leaving here
    trip_latest: float
    trip: int
    available: float  # at the base: when the orders of the next trip are
    # Of this trip: up to and with this stop, and after it.
    head_delivered: float
    head_picked_up: float
    head_peak: float
    tail_delivered: float
    tail_picked_up: float
    tail_peak: float


class Route(Record):
    """Stops 1 to `size` lie between two at its base."""

    base: int
    kind: int
    size: int
    trips: int
    able_kinds: int  # as of an order
    opens: float  # when its base, goods and driver are ready
    length: float  # without stations
    duration: float  # without waiting or charging
    overtime: float
    least_travel: float
    # As booked in the solution's totals.
    booked_size: int
    load: float
    overload: float
    prizes: float
    travel: float  # the cost of its distance and hours, with stations
    cost: float
    in_use: bool
    changed_at: int  # on the solution's clock
    touched: bool  # differs from the kept solution
    has_gaps: bool  # customers were taken out, and the stops are not yet closed up
    pooled: bool
    frozen: bool  # another worker has it; its customers seem to have no route


Routes = Annotated[NDArray[Any], Route.array_type()]
Stops = Annotated[NDArray[Any], Stop.array_type(2)]


class Evaluator(Struct):
    data: ProblemData
    routes: Routes
    stops: Stops
    summaries: Annotated[NDArray[Any], StopSummary.array_type(2)]
    trip_loads: FloatGrid  # by route: the further dimensions of each trip in turn
    other_loads: Floats  # of the route or path last weighed, in the further dimensions
    trip_scratch: Floats
    labeller: Labeller
    amount_labeller: AmountLabeller


@kernel
def measure(evaluator: Evaluator, index: int) -> Cargo:
    """Work out legs, length and loads from a route's sites."""
    data, route = evaluator.data, evaluator.routes[index]
    evaluator.stops[index, route.size + 1].site = route.base
    length = load = 0.0
    for position in range(route.size + 1):
        stop = evaluator.stops[index, position]
        _look_up_leg(data, route.kind, stop, evaluator.stops[index, position + 1].site)
        length += stop.leg
        load += data.sites[stop.site].demand
    route.length = length
    if RICH:
        return _measure_trips(evaluator, index, load)
    return load, max(0.0, load - data.kinds[0].capacity), 0.0


@inlined
def _look_up_leg(data: ProblemData, kind_index: int, stop: Stop, following: int) -> None:
    """Most legs outlast a change to their route, and the tables are far from the processor."""
    arc, kind = (kind_index << 40) + (stop.site << 20) + following, data.kinds[kind_index]
    if stop.arc != arc:
        stop.arc, stop.leg = arc, data.least_distance[row_of(kind, stop.site), following]
        stop.leg_time = least_time(data, kind, stop.site, following)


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
    load = route.load + data.sites[stop.site].demand
    return load, max(0.0, load - data.kinds[0].capacity), 0.0


@kernel
def _measure_trips(evaluator: Evaluator, index: int, load: float) -> Cargo:
    data, route = evaluator.data, evaluator.routes[index]
    forget_other_loads(evaluator)
    overload = prizes = 0.0
    route.trips = first = 0
    route.able_kinds = -1
    while first <= route.size:
        last, available, carried = first, 0.0, EMPTY
        while True:
            here = evaluator.summaries[index, last]
            here.head_delivered, here.head_picked_up, here.head_peak = carried
            here.trip = route.trips
            customer = evaluator.stops[index, last + 1].site
            if is_reload(data, customer):  # or the return
                break
            last += 1
            carried = join_loads(carried, load_of(data, customer))
            available = max(available, data.orders[customer].available_from)
            prizes += data.orders[customer].prize
            route.able_kinds &= data.orders[customer].able_kinds
            take_on_other_loads(evaluator, customer)
        evaluator.summaries[index, first].available = available
        for dimension in range(other_dimensions(data)):
            column = route.trips * other_dimensions(data) + dimension
            evaluator.trip_loads[index, column] = evaluator.trip_scratch[dimension]
        overload += end_trip(evaluator, route.kind, carried)
        carried = EMPTY
        for position in range(last, first - 1, -1):
            here = evaluator.summaries[index, position]
            here.tail_delivered, here.tail_picked_up, here.tail_peak = carried
            carried = join_loads(load_of(data, evaluator.stops[index, position].site), carried)
        route.trips, first = route.trips + 1, last + 1
    return load, overload, prizes


@kernel
def forget_other_loads(evaluator: Evaluator) -> None:
    for dimension in range(other_dimensions(evaluator.data)):
        evaluator.other_loads[dimension] = 0.0


@kernel
def take_on_other_loads(evaluator: Evaluator, customer: int) -> None:
    for dimension in range(other_dimensions(evaluator.data)):
        evaluator.trip_scratch[dimension] += evaluator.data.other_demands[customer, dimension]


@kernel
def end_trip(evaluator: Evaluator, kind: int, carried: Load) -> float:
    """Count what was taken on towards `other_loads`. Returns the trip's overload."""
    data = evaluator.data
    overload = max(0.0, carried[PEAK] - data.kinds[kind].capacity)
    for dimension in range(other_dimensions(data)):
        taken_on = evaluator.trip_scratch[dimension]
        overload += max(0.0, taken_on - data.other_capacities[kind, dimension])
        evaluator.other_loads[dimension] += taken_on
        evaluator.trip_scratch[dimension] = 0.0
    return overload


@kernel
def schedule(evaluator: Evaluator, index: int, release: float) -> float:
    """Time a measured route. Returns the least that its travel costs; infinite if it is late."""
    data, route = evaluator.data, evaluator.routes[index]
    kind, end = data.kinds[route.kind], route.size + 1
    if not data.timed:
        route.least_travel = kind.cost_per_distance * route.length
        return route.least_travel
    route.opens = max(release, kind.shift_from) if RICH else release
    earliest = earliest_departure(evaluator, index)
    head, tail, trip = setting_out(earliest), coming_home(data, kind, route.base), setting_out(0.0)
    _keep_head(evaluator, index, 0, head, trip)
    _keep_tail(evaluator, index, end, tail)
    for step in range(1, end):  # both directions in one loop, which the processor overlaps
        site, here = evaluator.stops[index, step].site, timing_at(evaluator, index, step)
        travel = evaluator.stops[index, step - 1].leg_time
        head = join(head, travel, here)
        trip = setting_out(0.0) if is_reload(data, site) else join(trip, travel, here)
        _keep_head(evaluator, index, step, head, trip)

        here = timing_at(evaluator, index, end - step)
        tail = join(here, evaluator.stops[index, end - step].leg_time, tail)
        _keep_tail(evaluator, index, end - step, tail)
    home = coming_home(data, kind, route.base)
    whole = join(head, evaluator.stops[index, route.size].leg_time, home)
    if RICH:
        route.duration = whole[DURATION]
        route.overtime = max(0.0, duration_of(whole) - kind.max_duration)
    route.least_travel = least_travel(data, kind, route.base, route.length, whole, earliest)
    return route.least_travel


@kernel
def schedule_insertion(evaluator: Evaluator, index: int, position: int, release: float) -> None:
    """As `schedule`, once a customer fits at this position: times change only up to some stop."""
    data, route, stops = evaluator.data, evaluator.routes[index], evaluator.stops[index]
    if RICH or route.size == 1 or not data.timed:
        schedule(evaluator, index, release)
        return
    route.least_travel = data.kinds[0].cost_per_distance * route.length
    departure = stops[position - 1].departure
    for later in range(position, route.size + 1):
        site = data.sites[stops[later].site]
        departure = max(departure + stops[later - 1].leg_time, site.ready) + site.service
        if departure == stops[later].departure and later > position:
            break
        stops[later].departure = departure
    latest = stops[position + 1].latest
    for earlier in range(position, 0, -1):
        site = data.sites[stops[earlier].site]
        latest = min(site.due, latest - (stops[earlier].leg_time + site.service))
        if latest == stops[earlier].latest and earlier < position:
            break
        stops[earlier].latest = latest


@kernel
def least_travel(
    data: ProblemData, kind: Kind, base: int, length: float, whole: Timing, earliest: float
) -> float:
    """What distance and hours cost: exactly, if `needs_no_station`, and otherwise at least."""
    if not RICH:
        return kind.cost_per_distance * length if whole[END] < inf else inf
    if length > kind.first_reach:
        whole = with_charging(whole, (length - kind.first_reach) * kind.least_slowness, earliest)
        if whole[END] > closing_time(data, kind, base):
            return inf
    return kind.cost_per_distance * length + cost_of_hours(kind, whole, earliest)


@kernel
def needs_no_station(data: ProblemData, kind: Kind, length: float) -> bool:
    return length <= kind.first_reach and not data.shortcuts


@kernel
def earliest_departure(evaluator: Evaluator, index: int) -> float:
    opens = evaluator.routes[index].opens
    return max(opens, evaluator.summaries[index, 0].available) if RICH else opens


@kernel
def timing_at(evaluator: Evaluator, index: int, position: int) -> Timing:
    data, site = evaluator.data, evaluator.stops[index, position].site
    if is_reload(data, site):
        kind = data.kinds[evaluator.routes[index].kind]
        return reloading(kind, evaluator.summaries[index, position].available)
    return timing_of(data, site)


@kernel
def head_at(evaluator: Evaluator, index: int, position: int) -> Timing:
    """From setting out to leaving this stop."""
    departure = evaluator.stops[index, position].departure
    if not RICH:
        return setting_out(departure)
    summary = evaluator.summaries[index, position]
    return summary.head_duration, departure, summary.head_latest


@kernel
def tail_at(evaluator: Evaluator, index: int, position: int) -> Timing:
    """From arriving at this stop to the return."""
    latest = evaluator.stops[index, position].latest
    if not RICH:
        return 0.0, 0.0, latest
    summary = evaluator.summaries[index, position]
    return summary.tail_duration, summary.tail_end, latest


@kernel
def loads_around(evaluator: Evaluator, index: int, position: int) -> tuple[Load, Load]:
    here = evaluator.summaries[index, position]
    return (
        (here.head_delivered, here.head_picked_up, here.head_peak),
        (here.tail_delivered, here.tail_picked_up, here.tail_peak),
    )


@kernel
def _keep_head(evaluator: Evaluator, index: int, position: int, head: Timing, trip: Timing) -> None:
    evaluator.stops[index, position].departure = head[END]
    if RICH:
        summary = evaluator.summaries[index, position]
        summary.head_duration, summary.head_latest = head[DURATION], head[LATEST]
        summary.trip_duration, summary.trip_latest = trip[DURATION], trip[LATEST]


@kernel
def _keep_tail(evaluator: Evaluator, index: int, position: int, tail: Timing) -> None:
    evaluator.stops[index, position].latest = tail[LATEST]
    if RICH:
        summary = evaluator.summaries[index, position]
        summary.tail_duration, summary.tail_end = tail[DURATION], tail[END]


def new_evaluator(data: ProblemData, slots: int, width: int, other: Evaluator | None) -> Evaluator:
    """For `slots` routes of up to `width` stops. It shares what `other` has learnt of charging."""
    routes, dimensions = Route.zeros(slots), data.other_demands.shape[1]
    routes["base"], routes["trips"] = data.first_base, 1
    return Evaluator(
        data=data,
        routes=routes,
        stops=blank(slots, width + 2, dtype=Stop.dtype),
        summaries=blank(slots, width + 2, dtype=StopSummary.dtype),
        trip_loads=blank(slots, (width + 1) * dimensions, dtype=float),
        other_loads=blank(dimensions, dtype=float),
        trip_scratch=blank(dimensions, dtype=float),
        labeller=new_labeller(data, width, other.labeller.detours if other else None),
        amount_labeller=other.amount_labeller if other else new_amount_labeller(data, width),
    )
