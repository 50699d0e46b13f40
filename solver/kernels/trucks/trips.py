"""What the delivery trips of one plan ask of the trucks under supply by trip: goods, and when.

Orders are lumped into lots, so that judging a skeleton takes little time on any plan.
"""

from math import inf
from typing import Annotated, Any

from numpy.typing import NDArray

from e2e_solve.solver.compiled import FloatGrid, Record, Struct, blank, kernel
from e2e_solve.solver.compiled.rng import uniform
from e2e_solve.solver.kernels.evaluation.docks import closing_of, opening_of
from e2e_solve.solver.kernels.evaluation.loadings import has_approach, leaving, reloading
from e2e_solve.solver.kernels.evaluation.segments import closing_time, least_time, timing_of
from e2e_solve.solver.kernels.evaluation.timing import timing_at
from e2e_solve.solver.kernels.problem.data import (
    NONE,
    SLACK,
    ProblemData,
    base_count,
    customer_count,
    is_reload,
)
from e2e_solve.solver.kernels.problem.tables import HORIZON
from e2e_solve.solver.kernels.solution.solution import Solution
from e2e_solve.solver.kernels.solution.waves import bulk

# A plan's goods make about this many lots, but a lot never holds orders of two trips or waves.
LOTS = 150
# Of the orders that have no route, about this many count as trips of their own.
MOST_LEFT_OUT = 60


class Trip(Record):
    mark: int  # the position of its dock's mark in the plan's flat list; NONE if it is on no route
    kind: int  # NONE for an order that is left out, and for one of a locked route
    base: int
    is_bound: bool  # it must load where the trip before it does
    # Where its vehicle comes from, and a customer that stands for the trip. NONE if it cannot move.
    origin: int
    middle: int
    leaves: float  # as planned
    earliest: float  # that it could leave for all its route cares, but for the trip before it
    latest: float
    gap: float  # the least time since the trip before left; minus infinity for a route's first
    worth: float  # what is lost without it, if it is only wished for; otherwise infinite
    first_lot: int
    end_lot: int
    # What the last skeleton that was judged gives it.
    dock: int
    ready: float  # when it would leave, if it had its goods and its hub had room
    departure: float
    cost: float


class Lot(Record):
    # `Origin` describes these three.
    loaded_from: float
    source: int
    base: int
    wave: int


class Trips(Struct):
    listed: Annotated[NDArray[Any], Trip.array_type()]
    count: int
    lots: Annotated[NDArray[Any], Lot.array_type()]
    goods: FloatGrid  # by lot
    lot_count: int
    lot_size: float  # the bulk up to which orders are lumped together
    detour_factor: float  # on what the way to another base costs
    forgone_share: float  # of its prize, which an optional order that is left out is worth
    stranded_cost: float  # what a required one is worth


@kernel
def note_trips(solution: Solution, trips: Trips) -> None:
    """Of a solution that has just been loaded."""
    data, mark = solution.data, 0
    trips.count = trips.lot_count = 0
    for customer in range(data.first_customer, len(data.sites)):
        if data.orders[customer].locked_at != NONE:
            _note_locked(data, trips, customer)
    for index in range(solution.route_slots):
        if solution.routes[index].in_use:
            first = trips.count
            _note_route(solution, trips, index, mark + 1)
            _note_latest(solution, trips, index)
            _note_departures(solution, trips, index, first)
            mark += solution.routes[index].size + 2
    left_out = 0
    for customer in range(data.first_customer, len(data.sites)):
        left_out += int(_is_left_out(solution, customer))
    for customer in range(data.first_customer, len(data.sites)):
        if _is_left_out(solution, customer) and uniform(solution.rng) * left_out < MOST_LEFT_OUT:
            _note_left_out(solution, trips, customer)


@kernel
def _is_left_out(solution: Solution, customer: int) -> bool:
    is_free = (
        solution.route_of[customer] == NONE and solution.data.orders[customer].locked_at == NONE
    )
    return is_free and bulk(solution.data.goods[customer]) > 0


@kernel
def _new_trip(trips: Trips, base: int, kind: int) -> int:
    trip = trips.listed[trips.count]
    trip.mark, trip.kind, trip.base, trip.is_bound = NONE, kind, base, False
    trip.origin, trip.middle, trip.gap, trip.worth = NONE, NONE, -inf, inf
    trip.first_lot = trip.end_lot = trips.lot_count
    trip.dock, trip.ready, trip.cost = base, 0.0, 0.0
    trips.count += 1
    return trips.count - 1


@kernel
def _add_order(data: ProblemData, trips: Trips, customer: int, wave: int) -> None:
    """To the last trip."""
    trip, goods, order = trips.listed[trips.count - 1], data.goods[customer], data.orders[customer]
    if bulk(goods) == 0:
        return
    number = trip.first_lot
    while number < trip.end_lot and not (
        trips.lots[number].wave == wave
        and trips.lots[number].source == order.source
        and bulk(trips.goods[number]) + bulk(goods) <= trips.lot_size
    ):
        number += 1
    lot = trips.lots[number]
    if number == trip.end_lot:
        trips.lot_count = trip.end_lot = number + 1
        lot.loaded_from, lot.wave, lot.source, lot.base = -inf, wave, order.source, order.goods_base
        for dimension in range(len(goods)):
            trips.goods[number, dimension] = 0.0
    lot.loaded_from = max(lot.loaded_from, order.loaded_from)
    for dimension in range(len(goods)):
        trips.goods[number, dimension] += goods[dimension]


@kernel
def _note_locked(data: ProblemData, trips: Trips, customer: int) -> None:
    order = data.orders[customer]
    trip = trips.listed[_new_trip(trips, order.locked_at, NONE)]
    trip.earliest = trip.leaves = trip.latest = order.locked_departure
    _add_order(data, trips, customer, 0)


@kernel
def _note_route(solution: Solution, trips: Trips, index: int, first_mark: int) -> None:
    data, route, stops = solution.data, solution.routes[index], solution.stops[index]
    kind, start = data.kinds[route.kind], 0
    while start <= route.size:
        trip, end = trips.listed[_new_trip(trips, stops[start].site, route.kind)], start + 1
        while not is_reload(data, stops[end].site):
            _add_order(data, trips, stops[end].site, solution.bookings[stops[end].site].wave)
            end += 1
        trip.mark, trip.is_bound = first_mark + start, start > 0 and not kind.reloads_anywhere
        trip.origin = trip.middle = stops[(start + end) // 2].site
        if start > 0 and kind.reloads_anywhere:
            trip.origin = stops[start - 1].site
        elif start == 0 and kind.start != NONE:
            trip.origin = kind.start
        start = end


@kernel
def _note_latest(solution: Solution, trips: Trips, index: int) -> None:
    """By the route's windows and pauses alone, whatever its docks are."""
    data, route, stops = solution.data, solution.routes[index], solution.stops[index]
    kind, number = data.kinds[route.kind], trips.count
    time = closing_time(data, kind, route.base)
    for position in range(route.size, -1, -1):
        stop = stops[position]
        time -= stop.leg_time + stop.pause
        visit = timing_of(data, stop.site)
        if is_reload(data, stop.site):
            visit = reloading(data, solution.skeleton.waves, kind, stop.site, 0.0)
            work = visit.duration if position or has_approach(kind, route.base) else 0.0
            number -= 1
            trips.listed[number].latest = min(time, visit.latest + work) - SLACK
        time = min(visit.latest, time - visit.duration)


@kernel
def _note_departures(solution: Solution, trips: Trips, index: int, first: int) -> None:
    """As planned, and as early as each trip's own orders and the windows before it allow."""
    data, route, stops = solution.data, solution.routes[index], solution.stops[index]
    kind, waves, summaries = (
        data.kinds[route.kind],
        solution.skeleton.waves,
        solution.evaluator.summaries[index],
    )
    alone, _ = leaving(data, waves, kind, route.base, max(route.opens, summaries[0].available))
    back = stops[route.size].departure + stops[route.size].leg_time
    soonest = max(alone.end, back - kind.max_duration + summaries[0].head_duration)
    planned, gap, number = route.leaves + summaries[0].head_duration, -inf, first
    for position in range(route.size + 1):
        stop = stops[position]
        if position > 0:
            way = stops[position - 1].leg_time + stops[position - 1].pause
            visit = timing_at(solution.evaluator, index, position)
            planned, gap = (
                max(planned + way + visit.duration, visit.end),
                gap + way + visit.duration,
            )
            if is_reload(data, stop.site):
                visit = reloading(data, waves, kind, stop.site, summaries[position].available)
            soonest = max(soonest + way + visit.duration, visit.end)
        if is_reload(data, stop.site):
            trip = trips.listed[number]
            # Pauses are only a guess at when a vehicle charges, so the dock has the last word.
            planned = min(planned, trip.latest, closing_of(waves, stop.dock) - SLACK)
            trip.leaves = planned = max(planned, opening_of(waves, stop.dock))
            trip.earliest, trip.latest = min(soonest, planned), max(trip.latest, planned)
            trip.gap = min(gap, planned - trips.listed[number - 1].leaves) if position else -inf
            gap, number = 0.0, number + 1


@kernel
def _note_left_out(solution: Solution, trips: Trips, customer: int) -> None:
    """As a trip from its nearest hub, at a random time that would do."""
    data, order = solution.data, solution.data.orders[customer]
    for rank in range(base_count(data)):
        access = data.access[customer, rank]
        if access.base >= data.depot_count and access.last_departure > -inf:
            trip = trips.listed[_new_trip(trips, access.base, NONE)]
            way = least_time(data, data.kinds[0], access.base, customer)
            trip.origin = trip.middle = customer
            trip.latest, soonest = access.last_departure, data.sites[customer].ready - way
            trip.earliest = soonest = min(trip.latest, max(order.available_from, soonest))
            spread = trip.latest - soonest if trip.latest < HORIZON / 2 else way
            trip.leaves = soonest + uniform(solution.rng) * spread
            trip.worth = order.prize
            _add_order(data, trips, customer, 0)
            return


def new_trips(data: ProblemData) -> Trips:
    most = customer_count(data) if data.by_trip else 0
    return Trips(
        listed=blank(most, dtype=Trip.dtype),
        lots=blank(most + 1, dtype=Lot.dtype),
        goods=blank(most + 1, data.goods.shape[1], dtype=float),
        lot_size=data.goods.max(axis=1).sum() / LOTS,
    )
