"""A delivery route, and what is kept about each stop so that a change is priced in constant time.

A route lists customers, and a base wherever it loads. Stations are left to labelling. The head
of a stop is the route up to and with that stop, and its tail is the rest. The way from a route's
own start to its first base has no stop, and counts as part of every head.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numba import types
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from e2e_solve.solver.compiled import Floats, Record, Struct, blank, kernel
from e2e_solve.solver.kernels.evaluation.amounts.labeller import AmountLabeller, new_amount_labeller
from e2e_solve.solver.kernels.evaluation.docks import Waves, base_of
from e2e_solve.solver.kernels.evaluation.effort import Effort, new_effort
from e2e_solve.solver.kernels.evaluation.labelling import (
    Labeller,
    Waypoint,
    Waypoints,
    new_labeller,
)
from e2e_solve.solver.kernels.evaluation.penalties import Penalties
from e2e_solve.solver.kernels.problem.data import FULL, RICH, Kind, ProblemData, is_reload

EVERY_PLACE = -1  # a set of places with every bit set
# The pauses of this many paths are remembered, and this many of each.
PATHS_WITH_PAUSES = 1 << 13
MOST_PAUSES = 8


class Cargo(NamedTuple):
    load: float  # the goods that a route delivers, over all its trips
    overload: float  # summed over its trips and dimensions
    prizes: float


NO_CARGO = Cargo(0.0, 0.0, 0.0)


class Stop(Record):
    """Its figures leave out charging, so they are bounds for a route that charges."""

    site: int
    dock: int  # of a stop at a base
    arc: int  # a key of the arc for which `leg` and `leg_time` were looked up
    leg: float  # the distance to the next stop
    leg_time: float
    pause: float  # what stations or the break add to that, which only the rich variant notes
    departure: float  # the earliest
    latest: float  # the last arrival that keeps all later windows


class StopSummary(Record):
    """The rest of a stop's segments, which only the rich variant keeps."""

    head_duration: float  # from setting out to leaving here
    head_latest: float
    tail_duration: float  # from arriving here to the return
    tail_end: float
    trip_duration: float  # from last leaving the base to leaving here
    trip_end: float
    trip_latest: float
    # With the pauses: the earliest start of the leg after this stop, and the latest end of it.
    free_from: float
    free_until: float
    trip: int  # counted from 0
    trip_start: int  # the position of the stop at the base with which this trip begins
    available: float  # of a stop at the base: when the orders of the next trip are available
    head_available: float  # when this trip's orders up to and with this stop are available
    # The loads count only this stop's trip.
    head_delivered: float
    head_picked_up: float
    head_peak: float
    tail_delivered: float
    tail_picked_up: float
    tail_peak: float


class Route(Record):
    """Stops 1 to `size` lie between its first base and its end."""

    base: int
    dock: int  # of its first trip
    kind: int
    size: int
    trips: int
    able_kinds: int  # a bit for each kind that may serve all its orders
    far_places: int  # bits of the places that may suit a customer who is near none of its stops
    opens: float  # when its base, its goods and its driver are ready
    earliest: float  # that it can leave its start
    leaves: float  # the first of its cheapest times to do so, charging aside
    length: float  # without stations
    duration: float  # without waiting or charging
    overrun: float
    spare_time: float  # the hours that its pauses leave, if it never waits
    least_travel: float  # a lower bound on `travel`, which is exact if it needs no station

    # What the solution's totals now hold for this route.
    counted_size: int
    load: float
    overload: float
    prizes: float
    moves: float  # the cost of its orders that have left their usual vehicles
    travel: float  # the cost of its distance and hours, with stations
    cost: float
    in_use: bool

    changed_at: int  # on the solution's clock
    touched: bool  # it differs from its copy in the journal
    has_gaps: bool  # customers were removed, and the stops are not yet closed up
    pooled: bool  # the route pool has seen it as it is


class Pause(Record):
    key: int  # of the path
    position: int  # of the stop before it
    time: float


Routes = Annotated[NDArray[Any], Route.array_type()]
Stops = Annotated[NDArray[Any], Stop.array_type(2)]


class Evaluator(Struct):
    data: ProblemData
    penalties: Penalties
    waves: Waves  # the skeleton's
    routes: Routes
    stops: Stops  # by route and position
    summaries: Annotated[NDArray[Any], StopSummary.array_type(2)]
    # The further dimensions of load, by route, trip and dimension.
    trip_loads: Annotated[NDArray[np.float64], types.float64[:, :, ::1]]
    path_trip_loads: Floats  # scratch space for one trip of a path
    on_board: Floats  # scratch space, by dimension
    labeller: Labeller
    amount_labeller: AmountLabeller
    driven: Waypoints  # the labeller's path with the start and the end that its kind has
    known_pauses: Annotated[NDArray[Any], Pause.array_type(2)]  # a row for a path, by its key
    effort: Effort  # the labellers count in it too


@kernel
def entry_of(data: ProblemData, stop: Stop) -> int:
    """How a draft names a stop: a customer by its site, and a base by its dock."""
    return stop.dock if FULL and is_reload(data, stop.site) else stop.site


@kernel
def set_stop(data: ProblemData, stop: Stop, entry: int) -> None:
    stop.site = base_of(entry) if FULL and is_reload(data, entry) else entry
    if FULL:
        stop.dock = entry


@kernel
def trip_dock(evaluator: Evaluator, index: int, position: int) -> int:
    """Of the trip that drives the leg after this stop."""
    if not FULL:
        return evaluator.routes[index].dock
    return evaluator.stops[index, evaluator.summaries[index, position].trip_start].dock


@kernel
def place_bit(position: int) -> int:
    """For a set of a route's places. In a very long route, several places share a bit."""
    return 1 << (position & 63)


@kernel
def next_of(places: int, position: int) -> int:
    """The first position from this one on that has its bit in a set, which must not be empty."""
    bits, turn = np.uint64(places), np.uint64(position & 63)
    turned = (bits >> turn) | (bits << (np.uint64(64) - turn & np.uint64(63)))
    return position + int(np.int64(trailing_zeros(turned)))


@kernel
def needs_no_labelling(data: ProblemData, kind: Kind, length: float) -> bool:
    return length <= kind.initial_range and not data.shortcuts and not (FULL and kind.is_labelled)


@kernel
def has_pauses(data: ProblemData, route: Route) -> bool:
    kind = data.kinds[route.kind]
    may_rest = FULL and kind.break_time > 0 and route.size > 0
    return RICH and data.timed and (route.length > kind.initial_range or may_rest)


def new_evaluator(
    data: ProblemData,
    penalties: Penalties,
    waves: Waves,
    slots: int,
    width: int,
    other: Evaluator | None,
) -> Evaluator:
    """For `slots` routes of up to `width` stops. It shares the detours that `other` knows."""
    routes, dimensions = Route.zeros(slots), data.other_demands.shape[1]
    routes["base"], routes["dock"], routes["trips"] = data.first_base, data.first_base, 1
    effort = new_effort()
    labeller = new_labeller(data, width, effort, other.labeller.detours if other else None)
    return Evaluator(
        data=data,
        penalties=penalties,
        waves=waves,
        routes=routes,
        stops=blank(slots, width + 2, dtype=Stop.dtype),
        summaries=blank(slots, width + 2, dtype=StopSummary.dtype),
        trip_loads=blank(slots, width + 1, dimensions, dtype=float),
        path_trip_loads=blank(dimensions, dtype=float),
        on_board=blank(1 + dimensions, dtype=float),
        labeller=labeller,
        amount_labeller=new_amount_labeller(
            data, waves, width + 1, effort, is_spare=other is not None
        ),
        driven=Waypoint.zeros(width + 3) if FULL in data.variant else labeller.path,
        known_pauses=blank(PATHS_WITH_PAUSES, MOST_PAUSES, dtype=Pause.dtype),
        effort=effort,
    )
