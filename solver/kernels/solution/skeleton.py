"""The truck skeleton: which satellites each truck visits, in order, without quantities.

It is one list in which each depot starts a tour. It fixes when vehicles may leave each base.
Quantities are a flow from trucks to satellites, and what that cannot bring is the shortfall.
"""

from math import ceil, inf
from typing import Annotated, Any

from numpy.typing import NDArray

from e2e_solve.solver.compiled import Ints, Record, Struct, kernel
from e2e_solve.solver.kernels.problem.data import NONE, ProblemData, is_two_echelon

ROUNDING = 1e-9  # of a sum of loads


class Visit(Record):
    site: int
    tour: int  # the position of the tour's depot
    quantity: float  # unloaded at a satellite; at a depot, the room left in the truck
    next_in_flow: int
    unordered: int  # while ordering the flow: the visits of this tour, or this one, still to place


class Base(Record):
    open: bool
    release: float
    load: float
    vehicles: int
    waiting: bool  # for the building of tours: it needs a truck,
    deadline: float  # and by when
    wanted: float  # while goods flow or tours are built: the part of the load not yet brought
    surcharge: float  # for the customer being scanned
    scanned_at: int
    visits: int
    group: int
    # Bases that share trucks form a group, which the record of one of them describes.
    group_load: float
    group_capacity: float
    group_shortfall: float
    group_is_star: bool  # one truck or one satellite, so totals alone tell the shortfall
    first_in_flow: int


class Skeleton(Struct):
    visits: Annotated[NDArray[Any], Visit.array_type()]
    size: int
    bases: Annotated[NDArray[Any], Base.array_type()]  # by site number
    trucks: int
    has_ring: bool  # of tours that share satellites
    cost: float
    shortfall: float


@kernel
def is_depot(data: ProblemData, site: int) -> bool:
    return site < data.depot_count


@kernel
def tour_end(data: ProblemData, skeleton: Skeleton, position: int) -> int:
    """The position just past the tour that holds `position`."""
    position += 1
    while position < skeleton.size and not is_depot(data, skeleton.visits[position].site):
        position += 1
    return position


@kernel
def insert_visit(skeleton: Skeleton, position: int, site: int) -> None:
    for later in range(skeleton.size, position, -1):
        skeleton.visits[later] = skeleton.visits[later - 1]
    skeleton.visits[position].site = site
    skeleton.size += 1


@kernel
def delete_visit(skeleton: Skeleton, position: int) -> None:
    skeleton.size -= 1
    for later in range(position, skeleton.size):
        skeleton.visits[later] = skeleton.visits[later + 1]


@kernel
def set_tours(skeleton: Skeleton, tours: Ints) -> None:
    skeleton.size = len(tours)
    for position in range(len(tours)):
        skeleton.visits[position].site = tours[position]


@kernel
def copy_tours(skeleton: Skeleton, tours: Ints) -> int:
    for position in range(skeleton.size):
        tours[position] = skeleton.visits[position].site
    return skeleton.size


@kernel
def settle(data: ProblemData, skeleton: Skeleton) -> bool:
    """Derive cost, releases and shortfall from the visits. False if the trucks break a rule."""
    _reset(data, skeleton)
    start, punctual = 0, True
    while start < skeleton.size:
        end = tour_end(data, skeleton, start)
        punctual &= _drive_tour(data, skeleton, start, end)
        start = end
    _form_groups(data, skeleton)
    weigh_loads(data, skeleton)
    return punctual and skeleton.trucks <= data.trucks.count


@kernel
def suspend_trucks(data: ProblemData, skeleton: Skeleton) -> None:
    """Open every base with goods unlimited, as early as a truck could get there."""
    skeleton.size = 0
    _reset(data, skeleton)
    for site in range(data.first_base, data.first_station):
        base = skeleton.bases[site]
        base.group_capacity = inf
        if is_two_echelon(data):
            base.release = inf
            for depot in range(data.depot_count):
                arrival = _unloaded_at(data, depot, site, data.sites[depot].ready)
                base.release = min(base.release, arrival)
            base.open = base.release < inf
    weigh_loads(data, skeleton)


@kernel
def weigh_loads(data: ProblemData, skeleton: Skeleton) -> None:
    """Work out every group's load and shortfall from the loads of the bases."""
    bases = skeleton.bases
    for site in range(data.first_base, data.first_station):
        bases[site].group_load = 0.0
    for site in range(data.first_base, data.first_station):
        bases[bases[site].group].group_load += bases[site].load
    skeleton.shortfall = 0.0
    for site in range(data.first_base, data.first_station):
        if bases[site].group == site:
            bases[site].group_shortfall = _shortfall(data, skeleton, bases[site])
            skeleton.shortfall += bases[site].group_shortfall


@kernel
def shift_load(data: ProblemData, skeleton: Skeleton, site: int, change: float) -> None:
    base = skeleton.bases[site]
    group = skeleton.bases[base.group]
    base.load += change
    group.group_load += change
    if not group.group_is_star and change <= 0 == group.group_shortfall and not skeleton.has_ring:
        return
    shortfall = _shortfall(data, skeleton, group)
    skeleton.shortfall += shortfall - group.group_shortfall
    group.group_shortfall = shortfall


@kernel
def added_shortfall(data: ProblemData, skeleton: Skeleton, site: int, load: float) -> float:
    base = skeleton.bases[site]
    group = skeleton.bases[base.group]
    if group.group_is_star:
        return max(0.0, group.group_load + load - group.group_capacity) - group.group_shortfall
    before = base.load
    base.load += load
    shortfall = group.group_load + load - send_goods(data, skeleton, group)
    base.load = before
    return shortfall - group.group_shortfall


@kernel
def send_goods(data: ProblemData, skeleton: Skeleton, group: Base) -> float:
    """Give each visit of a group its quantity, leaves first: a maximum flow on any forest.

    Tours that share satellites in a ring may get less than they could, but never too much.
    """
    visits = skeleton.visits
    position = group.first_in_flow
    while position != NONE:
        visit = visits[position]
        visits[visit.tour].quantity = data.trucks.capacity
        skeleton.bases[visit.site].wanted = skeleton.bases[visit.site].load
        position = visit.next_in_flow
    sent, position = 0.0, group.first_in_flow
    while position != NONE:
        visit = visits[position]
        truck, base = visits[visit.tour], skeleton.bases[visit.site]
        visit.quantity = min(truck.quantity, base.wanted)
        truck.quantity -= visit.quantity
        base.wanted -= visit.quantity
        sent += visit.quantity
        position = visit.next_in_flow
    return sent


@kernel
def meets_deadlines(data: ProblemData, skeleton: Skeleton, start: int, strict: bool) -> bool:
    """Whether a tour keeps the opening hours and, if `strict`, the bases' deadlines."""
    depot = previous = skeleton.visits[start].site
    time = data.sites[depot].ready
    for position in range(start + 1, tour_end(data, skeleton, start)):
        site = skeleton.visits[position].site
        time = _unloaded_at(data, previous, site, time)
        if time == inf or (strict and time > skeleton.bases[site].deadline):
            return False
        previous = site
    return _is_home_in_time(data, previous, depot, time)


@kernel
def _shortfall(data: ProblemData, skeleton: Skeleton, group: Base) -> float:
    sent = group.group_capacity if group.group_is_star else send_goods(data, skeleton, group)
    return group.group_load - sent if group.group_load - sent > ROUNDING else 0.0


@kernel
def _unloaded_at(data: ProblemData, start: int, end: int, time: float) -> float:
    site = data.sites[end]
    time += data.trucks.pace * data.duration[start, end]
    return max(time, site.ready) + site.service if time <= site.due else inf


@kernel
def _is_home_in_time(data: ProblemData, site: int, depot: int, time: float) -> bool:
    return time + data.trucks.pace * data.duration[site, depot] <= data.sites[depot].due


@kernel
def _reset(data: ProblemData, skeleton: Skeleton) -> None:
    skeleton.cost, skeleton.trucks, skeleton.has_ring = 0.0, 0, False
    for site in range(data.first_base, data.first_station):
        base = skeleton.bases[site]
        base.open = not is_two_echelon(data)
        base.release = data.sites[site].ready
        base.visits, base.group, base.first_in_flow = 0, site, NONE
        base.group_capacity = inf if base.open else 0.0
        base.group_is_star = True


@kernel
def _drive_tour(data: ProblemData, skeleton: Skeleton, start: int, end: int) -> bool:
    depot = previous = skeleton.visits[start].site
    time, distance = data.sites[depot].ready, 0.0
    skeleton.visits[start].unordered = end - start - 1
    for position in range(start + 1, end):
        visit = skeleton.visits[position]
        visit.tour, visit.unordered = start, 1
        time = _unloaded_at(data, previous, visit.site, time)
        distance += data.distance[previous, visit.site]
        base = skeleton.bases[visit.site]
        if not base.open:
            skeleton.cost += data.sites[visit.site].fixed_cost
        base.open, base.release = True, max(base.release, time)
        base.visits += 1
        if previous != depot:
            skeleton.bases[_group_of(skeleton, visit.site)].group = _group_of(skeleton, previous)
        previous = visit.site
    distance += data.distance[previous, depot]
    skeleton.cost += data.trucks.cost_per_distance * distance + data.trucks.fixed_cost
    skeleton.trucks += 1
    return time < inf and _is_home_in_time(data, previous, depot, time)


@kernel
def _group_of(skeleton: Skeleton, site: int) -> int:
    while skeleton.bases[site].group != site:
        site = skeleton.bases[site].group
    return site


@kernel
def _form_groups(data: ProblemData, skeleton: Skeleton) -> None:
    bases, visits = skeleton.bases, skeleton.visits
    for site in range(data.first_base, data.first_station):
        bases[site].group = _group_of(skeleton, site)
    for position in range(skeleton.size):
        if is_depot(data, visits[position].site):
            group = bases[bases[visits[position + 1].site].group]
            group.group_capacity += data.trucks.capacity
    for site in range(data.first_base, data.first_station):
        group = bases[bases[site].group]
        if bases[site].group != site and group.group_capacity > data.trucks.capacity:
            group.group_is_star = False
    _order_flow(data, skeleton)


@kernel
def _order_flow(data: ProblemData, skeleton: Skeleton) -> None:
    """Link each group's visits so that every one is the last left of its truck or satellite."""
    bases, visits = skeleton.bases, skeleton.visits
    left, last, stuck = skeleton.size - skeleton.trucks, NONE, False
    while left:
        left_before = left
        for position in range(skeleton.size):
            visit = visits[position]
            if is_depot(data, visit.site) or not visit.unordered:
                continue
            truck, base = visits[visit.tour], bases[visit.site]
            if stuck or truck.unordered == 1 or base.visits == 1:
                visit.unordered, visit.next_in_flow = 0, last
                truck.unordered -= 1
                base.visits -= 1
                left, last, stuck = left - 1, position, False
        stuck = left == left_before
        skeleton.has_ring |= stuck
    while last != NONE:  # that list runs backwards through all groups: deal it out
        visit = visits[last]
        group = bases[bases[visit.site].group]
        earlier = visit.next_in_flow
        visit.next_in_flow, group.first_in_flow = group.first_in_flow, last
        last = earlier


def most_visits(data: ProblemData) -> int:
    """Twice what tours need if no satellites share trucks in a ring, which never pays."""
    if not is_two_echelon(data):
        return 0
    satellites = data.first_station - data.first_base
    truckloads = ceil(data.sites["demand"].sum() / data.trucks.capacity)
    return 4 * (min(truckloads, data.trucks.count) + 2 * satellites + 2)
