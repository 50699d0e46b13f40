"""The truck skeleton: which satellites each truck visits, in order, without quantities.

It is one list of visits, in which `start_of` a depot and a kind begins each tour. It fixes when
vehicles may leave each base. Under supply by trip, one truck may drive several tours in a row, and
a visit may be put off until a given time.
"""

from math import ceil
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.compiled import FloatGrid, Floats, Ints, Record, Struct, blank, kernel
from e2e_solve.solver.kernels.evaluation.docks import Waves, new_waves
from e2e_solve.solver.kernels.problem.data import (
    FULL,
    KIND_STRIDE,
    NONE,
    RICH,
    ProblemData,
    customer_count,
    is_two_echelon,
    kind_of,
    other_dimensions,
    satellite_count,
)

MOST_TRUCKS = 2000
# In a flat list, this is added to a satellite that a truck only passes.
PASSING = KIND_STRIDE
# Under supply by trip, notes may follow a visit there. They are entries from `FIRST_NOTE` on.
FIRST_NOTE = FOLLOWS_NOTE = 2 * KIND_STRIDE
ORDER_NOTE = FIRST_NOTE + 1  # plus a customer whose order is unloaded at the visit
TIME_NOTE = 1 << 30  # two of these hold the leading 60 bits of the visit's `not_before`
# A visit takes this many entries at most, apart from those for its orders.
MOST_ENTRIES = 4
# Under supply by trip, each order may need an unloading of its own. There is room for this many.
MOST_EXTRA_UNLOADINGS = 2000


class Visit(Record):
    site: int
    passes: bool  # it unloads nothing, but the way by this satellite is better
    follows: bool  # at a start: the truck of the tour before reloads, and drives this one too
    not_before: float  # the truck waits, so as not to leave here before this time
    # These are set only where the search states times.
    done: float  # when the work here ends
    time: float  # when the truck leaves
    break_start: float  # negative, unless it takes its break here
    tour: int  # the position of the tour's start
    quantity: float  # what is unloaded at a satellite; at a start, the room left in the truck
    next_in_flow: int
    # While the flow is put in order: 1 until this visit has its place; at a start, the tour's sum.
    unordered: int
    # While tours are listed with their orders: how many it unloads, and where the next one goes.
    orders: int
    listed_at: int


class Base(Record):
    open: bool  # a truck unloads here, or none is needed
    is_paid: bool  # its fixed cost is in the skeleton's
    is_passed: bool  # some truck stops here without unloading
    release: float  # when its vehicles may leave; under supply by trip, the time of its first wave
    load: float
    vehicles: int  # that first load here
    users: int  # the routes that start here, and the orders that are booked here
    waiting: bool  # while tours are built: it still needs a truck
    deadline: float  # while tours are built: when its goods must be there
    wanted: float  # while goods flow or tours are built: the part of its goods not yet brought
    surcharge: float  # what the goods of the customer that is being scanned would cost here
    scanned_dock: int  # at this dock
    scanned_at: int  # when that was worked out, by the solution's clock
    visits: int  # the trucks that unload here
    unordered: int  # while the flow is put in order: those of its visits that have no place yet
    # Bases that share trucks form a group. The fields below are set only for its leading base.
    group: int  # that base
    group_load: float
    group_capacity: float
    group_trucks: int
    group_shortfall: float
    group_is_star: bool  # it has one truck or one satellite, so totals alone tell the shortfall
    first_in_flow: int


class Skeleton(Struct):
    visits: Annotated[NDArray[Any], Visit.array_type()]
    size: int
    bases: Annotated[NDArray[Any], Base.array_type()]  # by site number
    waves: Waves
    other_loads: FloatGrid  # by site number, in the further dimensions
    other_room: FloatGrid  # by the position of a tour's start
    trucks: int
    trucks_of: Ints  # by kind
    cost_factors: Floats  # while tours are built: by kind, on the cost of a new truck
    capacity: float  # of all its trucks
    has_ring: bool  # some tours share satellites in a ring
    cost: float
    shortfall: float


@kernel
def is_depot(data: ProblemData, site: int) -> bool:
    return site < data.depot_count


@kernel
def unloads(data: ProblemData, visit: Visit) -> bool:
    return not (is_depot(data, visit.site) or visit.passes)


@kernel
def tour_end(data: ProblemData, skeleton: Skeleton, position: int) -> int:
    """The position just past the tour that holds `position`."""
    position += 1
    while position < skeleton.size and not is_depot(data, skeleton.visits[position].site):
        position += 1
    return position


@kernel
def truck_end(data: ProblemData, skeleton: Skeleton, position: int) -> int:
    """The position just past the last tour of the truck that is at `position`."""
    position = tour_end(data, skeleton, position)
    while position < skeleton.size and skeleton.visits[position].follows:
        position = tour_end(data, skeleton, position)
    return position


@kernel
def insert_visit(skeleton: Skeleton, position: int, site: int) -> None:
    for later in range(skeleton.size, position, -1):
        skeleton.visits[later] = skeleton.visits[later - 1]
        _copy_other_room(skeleton, later - 1, later)
    visit = skeleton.visits[position]
    visit.site, visit.passes, visit.follows, visit.not_before = site, False, False, 0.0
    skeleton.size += 1


@kernel
def delete_visit(skeleton: Skeleton, position: int) -> None:
    skeleton.size -= 1
    for later in range(position, skeleton.size):
        skeleton.visits[later] = skeleton.visits[later + 1]
        _copy_other_room(skeleton, later + 1, later)


@kernel
def _copy_other_room(skeleton: Skeleton, source: int, target: int) -> None:
    for dimension in range(skeleton.other_room.shape[1]):
        skeleton.other_room[target, dimension] = skeleton.other_room[source, dimension]


@kernel
def empty_truck(data: ProblemData, skeleton: Skeleton, start: int) -> None:
    """Give the tour that begins at this position all of its truck's room."""
    kind = kind_of(skeleton.visits[start].site) if RICH else 0
    skeleton.visits[start].quantity = data.truck_kinds[kind].capacity
    for dimension in range(other_dimensions(data)):
        skeleton.other_room[start, dimension] = data.other_truck_capacities[kind, dimension]


@kernel
def set_tours(skeleton: Skeleton, tours: Ints) -> None:
    """From a flat list, whose notes on orders it passes over."""
    skeleton.size = slot = 0
    while slot < len(tours):
        entry = tours[slot]
        if not FULL or entry < FIRST_NOTE:
            visit = skeleton.visits[skeleton.size]
            visit.passes, visit.follows, visit.not_before = entry >= PASSING, False, 0.0
            visit.site = entry - PASSING * int(visit.passes)
            skeleton.size += 1
        elif entry == FOLLOWS_NOTE:
            skeleton.visits[skeleton.size - 1].follows = True
        elif entry >= TIME_NOTE:
            slot += 1
            skeleton.visits[skeleton.size - 1].not_before = noted_time(entry, tours[slot])
        slot += 1


@kernel
def copy_tours(skeleton: Skeleton, tours: Ints) -> int:
    """Write the skeleton to a flat list. Returns its size."""
    size = 0
    for position in range(skeleton.size):
        size = list_visit(skeleton.visits[position], tours, size)
    return size


@kernel
def list_visit(visit: Visit, tours: Ints, size: int) -> int:
    """Append it to a flat list of this size. Returns the new size."""
    tours[size] = visit.site + PASSING * int(visit.passes)
    if FULL and visit.follows:
        size += 1
        tours[size] = FOLLOWS_NOTE
    if FULL and visit.not_before > 0:
        tours[size + 1], tours[size + 2] = time_notes(visit.not_before)
        size += 2
    return size + 1


@kernel
def time_notes(time: float) -> tuple[int, int]:
    bits = int(np.float64(time).view(np.int64)) >> 3
    return TIME_NOTE + bits // TIME_NOTE, TIME_NOTE + bits % TIME_NOTE


@kernel
def noted_time(first: int, second: int) -> float:
    bits = (first - TIME_NOTE) * TIME_NOTE + second - TIME_NOTE
    return float(np.int64(bits << 3).view(np.float64))


def without_notes(tours: Ints) -> Ints:
    return tours[tours < FIRST_NOTE]


def most_entries(data: ProblemData) -> int:
    """The length of the longest flat list of tours."""
    if not data.by_trip:
        return most_visits(data)
    return MOST_ENTRIES * most_visits(data) + customer_count(data)


def most_visits(data: ProblemData) -> int:
    """Room for twice the visits that a skeleton without a ring can need. A ring never pays."""
    if not is_two_echelon(data):
        return 0
    satellites, kinds = satellite_count(data), data.truck_kinds
    demands = np.append(data.sites["demand"].sum(), data.other_demands.sum(axis=0))
    capacities = np.column_stack([kinds["capacity"], data.other_truck_capacities])
    truckloads = ceil((demands / capacities).sum(axis=1).max())
    tours = kinds["count"] * np.minimum(kinds["max_trips"], MOST_TRUCKS)
    trucks = min(truckloads, int(tours.sum()), MOST_TRUCKS)
    extra = min(customer_count(data), MOST_EXTRA_UNLOADINGS) if data.by_trip else 0
    present = len(data.present_stops) + 2 * int((kinds["start"] != NONE).sum())
    return 4 * (trucks + 2 * satellites + 2) + 2 * extra + 2 * present


def new_skeleton(data: ProblemData) -> Skeleton:
    dimensions = data.other_demands.shape[1]
    return Skeleton(
        visits=Visit.zeros(most_visits(data)),
        bases=Base.zeros(data.first_station),
        waves=new_waves(data, most_visits(data)),
        other_loads=blank(data.first_station, dimensions, dtype=float),
        other_room=blank(most_visits(data), dimensions, dtype=float),
        trucks_of=blank(len(data.truck_kinds)),
        cost_factors=np.ones(len(data.truck_kinds)),
    )
