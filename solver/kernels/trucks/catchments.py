"""Sending every customer to the nearest base that is supplied in time, without building routes.

Most go to the nearest of all, so those are added up beforehand, and only the others are looked at.
"""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.compiled import FloatGrid, Ints, Record, Struct, kernel
from e2e_solve.solver.kernels.problem.data import (
    FULL,
    NONE,
    ProblemData,
    base_count,
    is_optional,
    prize_of,
)
from e2e_solve.solver.kernels.solution.flow import bulk_of
from e2e_solve.solver.kernels.solution.goods import (
    clear_loads,
    late_goods,
    shift_other_loads,
)
from e2e_solve.solver.kernels.solution.skeleton import Skeleton


class Catchment(Record):
    """A customer in the list of those that have the same nearest base."""

    customer: int
    last_departure: float
    # These two are sums over this customer and all later ones in the list.
    demand: float
    round_trips: float


class Catchments(Struct):
    listed: Annotated[NDArray[Any], Catchment.array_type()]  # by base, the most urgent first
    other_demands: FloatGrid  # summed like `Catchment.demand`
    starts: Ints  # where each base's list begins, and where the last one ends
    radial_cost: float  # per distance of a customer's round trip from its base
    stranded_cost: float  # per customer that no base reaches in time


@kernel
def assign_customers(data: ProblemData, skeleton: Skeleton, catchments: Catchments) -> float:
    """Set what each base needs of the trucks. Returns the estimated cost of the deliveries."""
    clear_loads(data, skeleton)
    for site in range(data.first_base, data.first_garage):
        skeleton.bases[site].deadline = data.sites[site].supply_by
        skeleton.bases[site].waiting = bulk_of(data, skeleton, site) > 0
    cost = catchments.stranded_cost * late_goods(data, skeleton)
    for site in range(data.first_base, data.first_garage):
        base = skeleton.bases[site]
        for slot in range(catchments.starts[site], catchments.starts[site + 1]):
            rest = catchments.listed[slot]
            if base.open and base.release <= rest.last_departure:
                # This customer is reached in time, and so are all the less urgent ones.
                shift_other_loads(data, skeleton, site, catchments.other_demands[slot], 1.0)
                cost += _send(data, skeleton, site, rest.demand, rest.last_departure)
                cost += catchments.radial_cost * rest.round_trips
                break
            cost += _send_further(data, skeleton, catchments, rest.customer)
    return cost


@kernel
def _send_further(
    data: ProblemData, skeleton: Skeleton, catchments: Catchments, customer: int
) -> float:
    if FULL and data.orders[customer].source != NONE:
        return 0.0
    demand = data.sites[customer].demand
    without = prize_of(data, customer) if is_optional(data, customer) else catchments.stranded_cost
    for rank in range(base_count(data)):
        access = data.access[customer, rank]
        if is_optional(data, customer) and catchments.radial_cost * access.round_trip > without:
            break
        base = skeleton.bases[access.base]
        if (base.open or demand == 0) and base.release <= access.last_departure:
            shift_other_loads(data, skeleton, access.base, data.other_demands[customer], 1.0)
            handling = _send(data, skeleton, access.base, demand, access.last_departure)
            return handling + catchments.radial_cost * access.round_trip
    return without


@kernel
def _send(data: ProblemData, skeleton: Skeleton, site: int, demand: float, by: float) -> float:
    base = skeleton.bases[site]
    base.load, base.waiting, base.deadline = base.load + demand, True, min(base.deadline, by)
    return data.sites[site].handling_cost * demand


@kernel
def spill_over(data: ProblemData, skeleton: Skeleton) -> float:
    """Pass what a base has no room for to the nearest that have. Returns how much that was."""
    bases, displaced = skeleton.bases, 0.0
    for site in range(data.first_base, data.first_garage):
        displaced += max(0.0, bases[site].load - room_at(data, skeleton, site))
        if bases[site].load <= room_at(data, skeleton, site):
            continue
        for rank in range(base_count(data)):
            other = data.access[site, rank].base
            too_much = bases[site].load - room_at(data, skeleton, site)
            moved = min(too_much, room_at(data, skeleton, other) - bases[other].load)
            if moved > 0 and bases[other].open:
                bases[site].load -= moved
                bases[other].load += moved
                bases[other].waiting = True
    return displaced


@kernel
def room_at(data: ProblemData, skeleton: Skeleton, site: int) -> float:
    """A wave is taken to bring what the hub can store, or what a vehicle that meets it can take."""
    room = data.sites[site].most_goods
    if FULL and data.sites[site].limits_storage and skeleton.waves.counts[site]:
        per_wave = max(data.storage[site, 0], data.least_capacity)
        return min(room, per_wave * skeleton.waves.counts[site])
    return room


def new_catchments(data: ProblemData, stranded_cost: float) -> Catchments:
    nearest = data.access[data.first_customer :, 0]
    order = np.lexsort((nearest["last_departure"], nearest["base"]))
    nearest, customers = nearest[order], data.first_customer + order
    starts = nearest["base"].searchsorted(np.arange(data.first_station + 1)).astype(np.int32)

    def summed_to_end(amounts: NDArray[np.float64]) -> NDArray[np.float64]:
        parts = np.split(amounts, starts[1:-1])
        return np.ascontiguousarray(np.concatenate([p[::-1].cumsum(axis=0)[::-1] for p in parts]))

    listed = Catchment.zeros(len(customers))
    listed["customer"], listed["last_departure"] = customers, nearest["last_departure"]
    needs_truck = data.orders["source"][customers] == NONE
    listed["demand"] = summed_to_end(data.sites["demand"][customers] * needs_truck)
    listed["round_trips"] = summed_to_end(nearest["round_trip"])
    return Catchments(
        listed=listed,
        other_demands=summed_to_end(data.other_demands[customers] * needs_truck[:, None]),
        starts=starts,
        stranded_cost=stranded_cost,
    )
