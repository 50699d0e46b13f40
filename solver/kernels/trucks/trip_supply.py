"""How well a skeleton's waves suit the trips of a plan, found without timing any route again.

Each trip in turn takes the dock that costs it least. It may have to wait for a wave, leave early to
make room for one, or load at another base.
"""

from math import inf
from typing import NamedTuple

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.kernels.evaluation.docks import dock_at, waves_until
from e2e_solve.solver.kernels.problem.data import (
    NONE,
    SLACK,
    ProblemData,
    base_count,
    is_optional,
    row_of,
)
from e2e_solve.solver.kernels.solution.skeleton import Skeleton
from e2e_solve.solver.kernels.solution.truck_times import clear_room
from e2e_solve.solver.kernels.solution.waves import NO_WAVE, Origin, best_wave, bulk, take_room
from e2e_solve.solver.kernels.trucks.trips import Trip, Trips

# A trip is tried at this many of the bases that are nearest to it.
BASES_TRIED = 4
# It is tried with this many waves after its planned departure.
LATER_WAVES = 3
# Goods that no wave brings count as this many times as much as goods that only lack room.
UNSUPPLIED_FACTOR = 3.0
# A trip that leaves early is taken to wait later for this share of the time.
EARLY_WAITING_SHARE = 0.5


class Run(NamedTuple):
    """Trips that must load at one base, and the cost of a unit of their goods that lacks room."""

    first: int
    end: int
    shortfall_cost: float


class Option(NamedTuple):
    dock: int
    departure: float
    cost: float


@kernel
def supply_trips(
    data: ProblemData, skeleton: Skeleton, trips: Trips, shortfall_cost: float, cutoff: float
) -> float:
    """Give each trip a dock of an evaluated skeleton. Returns what that adds to their cost.

    It may stop once that reaches `cutoff`.
    """
    clear_room(data, skeleton)
    cost = 0.0
    # Goods that only one wave can bring come first, before others take the room on its truck.
    for has_choice in (False, True):
        first = 0
        while first < trips.count and cost < cutoff:
            end = first + 1
            while end < trips.count and trips.listed[end].gap > -inf:
                end += 1
            trip = trips.listed[first]
            if has_choice == (skeleton.waves.counts[trip.base] != 1 or trip.worth < inf):
                cost += _supply_route(data, skeleton, trips, Run(first, end, shortfall_cost))
            first = end
    return cost


@kernel
def _supply_route(data: ProblemData, skeleton: Skeleton, trips: Trips, route: Run) -> float:
    cost, first = 0.0, route.first
    while first < route.end:
        end = first + 1
        while end < route.end and trips.listed[end].is_bound:
            end += 1
        cost += _supply_run(data, skeleton, trips, Run(first, end, route.shortfall_cost))
        first = end
    return cost


@kernel
def _supply_run(data: ProblemData, skeleton: Skeleton, trips: Trips, run: Run) -> float:
    trip = trips.listed[run.first]
    best = booked = trip.base
    least = _book_run(data, skeleton, trips, run, best)
    for rank in range(min(BASES_TRIED, base_count(data)) if trip.middle != NONE else 0):
        access = data.access[trip.middle, rank]
        if trip.kind == NONE:
            may_load = access.base >= data.depot_count and access.last_departure > -inf
        else:
            may_load = data.allowed[trip.kind, access.base]
        if may_load and access.base != trip.base and skeleton.bases[access.base].open:
            detour = _detour(data, trips, run, access.base)
            if detour < least:
                _cancel_run(data, skeleton, trips, run)
                cost, booked = (
                    detour + _book_run(data, skeleton, trips, run, access.base),
                    access.base,
                )
                if cost < least:
                    best, least = booked, cost
    if booked != best:
        _cancel_run(data, skeleton, trips, run)
        _book_run(data, skeleton, trips, run, best)
    if trip.worth < inf and trip.cost > 0:  # an order that is left out takes only spare room
        _cancel_run(data, skeleton, trips, run)
        is_required = not is_optional(data, trip.middle)
        least = trip.cost = trips.stranded_cost if is_required else trips.forgone_share * trip.worth
    return least


@kernel
def _detour(data: ProblemData, trips: Trips, run: Run, base: int) -> float:
    """About what it adds to load at this base instead."""
    cost = 0.0
    for number in range(run.first, run.end):
        trip = trips.listed[number]
        if trip.kind == NONE:
            continue
        kind = data.kinds[trip.kind]
        for site, sign in ((base, trips.detour_factor), (trip.base, -trips.detour_factor)):
            into, out_of = row_of(kind, trip.origin), row_of(kind, site)
            length = data.least_distance[into, site] + data.least_distance[out_of, trip.middle]
            time = data.least_duration[into, site] + data.least_duration[out_of, trip.middle]
            cost += sign * (kind.cost_per_distance * length + kind.cost_per_time * kind.pace * time)
        handling = data.sites[base].handling_cost - data.sites[trip.base].handling_cost
        for lot in range(trip.first_lot, trip.end_lot):
            cost += handling * trips.goods[lot, 0]
    return cost


@kernel
def _book_run(data: ProblemData, skeleton: Skeleton, trips: Trips, run: Run, base: int) -> float:
    cost = 0.0
    for number in range(run.first, run.end):
        trip = trips.listed[number]
        earliest = trip.earliest
        if trip.gap > -inf:
            earliest = max(earliest, trips.listed[number - 1].departure + trip.gap)
        _book_trip(data, skeleton, trips, trip, base, earliest, run.shortfall_cost)
        cost += trip.cost
    return cost


@kernel
def _cancel_run(data: ProblemData, skeleton: Skeleton, trips: Trips, run: Run) -> None:
    for number in range(run.first, run.end):
        _cancel_lots(data, skeleton, trips, trips.listed[number])


@kernel
def _book_trip(
    data: ProblemData,
    skeleton: Skeleton,
    trips: Trips,
    trip: Trip,
    base: int,
    earliest: float,
    shortfall_cost: float,
) -> None:
    """At its cheapest dock of this base."""
    waves, leaves = skeleton.waves, max(earliest, trip.leaves)
    wage = 0.0 if trip.kind == NONE else data.kinds[trip.kind].cost_per_time
    now, limits_storage = waves_until(waves, base, leaves), data.sites[base].limits_storage
    planned = dock_at(data, waves, base, now, now + 1)
    best = Option(
        planned, leaves, shortfall_cost * _book_lots(data, skeleton, trips, trip, planned)
    )
    # Each wave nearby offers three docks: to meet it, to leave just before it, and just after it.
    for wave in range(max(1, now), min(now + LATER_WAVES, waves.counts[base]) + 1):
        time = waves.listed[base, wave].time
        if best.cost <= 0 or not earliest - SLACK <= time <= trip.latest + 2 * SLACK:
            continue
        waiting = EARLY_WAITING_SHARE * (leaves - time)
        if time > leaves:  # a whole route can start later at no cost
            waiting = time - leaves if trip.gap > -inf else 0.0
        for first, last in ((wave, wave + 1), (wave, wave), (wave - 1, wave)):
            dock = dock_at(data, waves, base, first, last)
            is_new = dock != planned and first > 0 and (limits_storage or last > wave)
            if is_new and wage * waiting < best.cost:
                _cancel_lots(data, skeleton, trips, trip)
                cost = wage * waiting + shortfall_cost * _book_lots(
                    data, skeleton, trips, trip, dock
                )
                if cost < best.cost:
                    best = Option(dock, time, cost)
    if trip.dock != best.dock:
        _cancel_lots(data, skeleton, trips, trip)
        _book_lots(data, skeleton, trips, trip, best.dock)
    trip.ready, trip.departure, trip.cost = leaves, best.departure, best.cost


@kernel
def _book_lots(data: ProblemData, skeleton: Skeleton, trips: Trips, trip: Trip, dock: int) -> float:
    """Returns the excess that they add."""
    trip.dock, excess = dock, 0.0
    for number in range(trip.first_lot, trip.end_lot):
        lot, goods = trips.lots[number], trips.goods[number]
        origin = Origin(lot.loaded_from, lot.source, lot.base)
        lot.wave, added = best_wave(data, skeleton.waves, dock, goods, origin)
        excess += added if added < inf else UNSUPPLIED_FACTOR * bulk(goods)
        if lot.wave != NO_WAVE:
            take_room(data, skeleton.waves, dock, lot.wave, goods, 1.0)
    return excess if excess > SLACK else 0.0


@kernel
def _cancel_lots(data: ProblemData, skeleton: Skeleton, trips: Trips, trip: Trip) -> None:
    for number in range(trip.first_lot, trip.end_lot):
        if trips.lots[number].wave != NO_WAVE:
            take_room(
                data, skeleton.waves, trip.dock, trips.lots[number].wave, trips.goods[number], -1.0
            )
            trips.lots[number].wave = NO_WAVE
