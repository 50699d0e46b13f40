"""Quantities as a flow from trucks to satellites. What that cannot bring is shortfall.

So is what a base has no room for. A truck brings the same share of a satellite's goods in every
dimension.
"""

from e2e_solve.solver.compiled import Floats, kernel
from e2e_solve.solver.kernels.problem.data import NONE, RICH, ProblemData, kind_of, other_dimensions
from e2e_solve.solver.kernels.solution.skeleton import Base, Skeleton, is_depot, unloads

ROUNDING = 1e-9  # of a sum of loads


@kernel
def clear_loads(data: ProblemData, skeleton: Skeleton) -> None:
    """Leave at each base only the goods of locked routes."""
    for site in range(data.first_base, data.first_station):
        skeleton.bases[site].load = data.sites[site].reserved
        for dimension in range(other_dimensions(data)):
            skeleton.other_loads[site, dimension] = data.other_reserved[site, dimension]


@kernel
def late_goods(data: ProblemData, skeleton: Skeleton) -> float:
    """Those of locked routes that would have to wait for a truck: at least a unit for each base."""
    late = 0.0
    for site in range(data.first_base, data.first_station if RICH else 0):
        base, limits = skeleton.bases[site], data.sites[site]
        if base.release > limits.supply_by or (limits.reserved > 0 and not base.open):
            late += max(1.0, limits.reserved)
    return late


@kernel
def weigh_loads(data: ProblemData, skeleton: Skeleton) -> None:
    """Work out every group's load and shortfall from the loads of the bases."""
    bases = skeleton.bases
    for site in range(data.first_base, data.first_station):
        bases[site].group_load = 0.0
    for site in range(data.first_base, data.first_station):
        bases[bases[site].group].group_load += bases[site].load
    skeleton.shortfall = late_goods(data, skeleton)
    for site in range(data.first_base, data.first_station):
        skeleton.shortfall += _overflow(data, site, bases[site].load)
        if bases[site].group == site:
            bases[site].group_shortfall = _shortfall(data, skeleton, bases[site])
            skeleton.shortfall += bases[site].group_shortfall


@kernel
def shift_load(data: ProblemData, skeleton: Skeleton, site: int, change: float) -> None:
    """Change a base's load, once its `other_loads` are as they will be."""
    base = skeleton.bases[site]
    group = skeleton.bases[base.group]
    skeleton.shortfall += _overflow(data, site, base.load + change) - _overflow(
        data, site, base.load
    )
    base.load += change
    group.group_load += change
    stays_supplied = change <= 0 == group.group_shortfall and not skeleton.has_ring
    if stays_supplied and not group.group_is_star and not other_dimensions(data):
        return
    shortfall = _shortfall(data, skeleton, group)
    skeleton.shortfall += shortfall - group.group_shortfall
    group.group_shortfall = shortfall


@kernel
def shift_other_loads(
    data: ProblemData, skeleton: Skeleton, site: int, loads: Floats, sign: float
) -> None:
    for dimension in range(other_dimensions(data)):
        skeleton.other_loads[site, dimension] += sign * loads[dimension]


@kernel
def added_shortfall(data: ProblemData, skeleton: Skeleton, site: int, customer: int) -> float:
    base, demand = skeleton.bases[site], data.sites[customer].demand
    group = skeleton.bases[base.group]
    added = _overflow(data, site, base.load + demand) - _overflow(data, site, base.load)
    added -= group.group_shortfall
    if group.group_is_star:
        return added + max(0.0, group.group_load + demand - group.group_capacity)
    before = base.load, group.group_load
    base.load += demand
    group.group_load += demand
    shift_other_loads(data, skeleton, site, data.other_demands[customer], 1.0)
    shortfall = send_goods(data, skeleton, group)
    shift_other_loads(data, skeleton, site, data.other_demands[customer], -1.0)
    base.load, group.group_load = before
    return added + shortfall


@kernel
def _overflow(data: ProblemData, site: int, load: float) -> float:
    return max(0.0, load - data.sites[site].capacity)


@kernel
def bulk_of(data: ProblemData, skeleton: Skeleton, site: int) -> float:
    """A base's goods in their largest dimension."""
    bulk = skeleton.bases[site].load
    for dimension in range(other_dimensions(data)):
        bulk = max(bulk, skeleton.other_loads[site, dimension])
    return bulk


@kernel
def send_all_goods(data: ProblemData, skeleton: Skeleton) -> None:
    for site in range(data.first_base, data.first_station):
        if skeleton.bases[site].group == site:
            send_goods(data, skeleton, skeleton.bases[site])


@kernel
def send_goods(data: ProblemData, skeleton: Skeleton, group: Base) -> float:
    """Give each visit of a group its quantity, leaves first. Returns what cannot be brought.

    That is a maximum flow on any forest. Tours that share satellites in a ring may get less than
    they could, but never too much.
    """
    visits = skeleton.visits
    position = group.first_in_flow
    if position == NONE:
        return 0.0 if group.open else bulk_of(data, skeleton, group.group)
    while position != NONE:
        visit = visits[position]
        kind = kind_of(visits[visit.tour].site) if RICH else 0
        visits[visit.tour].quantity = data.truck_kinds[kind].capacity
        for dimension in range(other_dimensions(data)):
            skeleton.other_room[visit.tour, dimension] = data.other_truck_capacities[
                kind, dimension
            ]
        skeleton.bases[visit.site].wanted = bulk_of(data, skeleton, visit.site)
        position = visit.next_in_flow
    unsent, position = 0.0 if other_dimensions(data) else group.group_load, group.first_in_flow
    while position != NONE:
        visit = visits[position]
        truck, base = visits[visit.tour], skeleton.bases[visit.site]
        sent = visit.quantity = min(truck.quantity, base.wanted)
        if other_dimensions(data):
            sent = _send_share(data, skeleton, position)
        else:
            unsent -= sent
        truck.quantity -= visit.quantity
        base.wanted -= sent
        position = visit.next_in_flow
    position = group.first_in_flow if other_dimensions(data) else NONE
    while position != NONE:
        base = skeleton.bases[visits[position].site]
        unsent, base.wanted = unsent + base.wanted, 0.0
        position = visits[position].next_in_flow
    return unsent


@kernel
def _send_share(data: ProblemData, skeleton: Skeleton, position: int) -> float:
    """Give a visit the largest share that fits in every dimension. Returns its bulk."""
    visit = skeleton.visits[position]
    base, bulk = skeleton.bases[visit.site], bulk_of(data, skeleton, visit.site)
    visit.quantity = 0.0
    if bulk <= ROUNDING:
        return base.wanted
    has_quantity = base.load > ROUNDING  # without one, a plan can only state equal shares
    share = skeleton.visits[visit.tour].quantity / base.load if has_quantity else 1 / base.visits
    share = min(share, base.wanted / bulk)
    for dimension in range(other_dimensions(data)):
        load = skeleton.other_loads[visit.site, dimension]
        if load > ROUNDING:
            share = min(share, max(0.0, skeleton.other_room[visit.tour, dimension]) / load)
    for dimension in range(other_dimensions(data)):
        skeleton.other_room[visit.tour, dimension] -= (
            share * skeleton.other_loads[visit.site, dimension]
        )
    visit.quantity = max(0.0, share * base.load) if has_quantity else 0.0
    return share * bulk


@kernel
def _shortfall(data: ProblemData, skeleton: Skeleton, group: Base) -> float:
    if group.group_is_star:
        shortfall = group.group_load - group.group_capacity
    else:
        shortfall = send_goods(data, skeleton, group)
    return shortfall if shortfall > ROUNDING else 0.0


@kernel
def group_of(skeleton: Skeleton, site: int) -> int:
    while skeleton.bases[site].group != site:
        site = skeleton.bases[site].group
    return site


@kernel
def form_groups(data: ProblemData, skeleton: Skeleton) -> None:
    bases, visits = skeleton.bases, skeleton.visits
    for site in range(data.first_base, data.first_station):
        bases[site].group, bases[site].unordered = group_of(skeleton, site), bases[site].visits
    counted = NONE
    for position in range(skeleton.size):
        visit = visits[position]
        if unloads(data, visit) and visit.tour != counted:
            group, counted = bases[bases[visit.site].group], visit.tour
            group.group_capacity += data.truck_kinds[kind_of(visits[counted].site)].capacity
            group.group_trucks += 1
    for site in range(data.first_base, data.first_station):
        group = bases[bases[site].group]
        if (bases[site].group != site and group.group_trucks > 1) or other_dimensions(data):
            group.group_is_star = False
    _order_flow(data, skeleton)


@kernel
def _order_flow(data: ProblemData, skeleton: Skeleton) -> None:
    """Link each group's visits so that every one is the last left of its truck or satellite."""
    bases, visits = skeleton.bases, skeleton.visits
    left, last, stuck = 0, NONE, False
    for position in range(skeleton.size):
        left += int(unloads(data, visits[position]))
    while left:
        left_before = left
        for position in range(skeleton.size):
            visit = visits[position]
            if is_depot(data, visit.site) or not visit.unordered:
                continue
            truck, base = visits[visit.tour], bases[visit.site]
            if stuck or truck.unordered == 1 or base.unordered == 1:
                visit.unordered, visit.next_in_flow = 0, last
                truck.unordered -= 1
                base.unordered -= 1
                left, last, stuck = left - 1, position, False
        stuck = left == left_before
        skeleton.has_ring |= stuck
    while last != NONE:  # that list runs backwards through all groups: deal it out
        visit = visits[last]
        group = bases[bases[visit.site].group]
        earlier = visit.next_in_flow
        visit.next_in_flow, group.first_in_flow = group.first_in_flow, last
        last = earlier
