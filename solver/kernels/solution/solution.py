"""The plan that a search works on, and its scratch space.

Routes always keep their windows and battery, but a solution may overload a vehicle, keep it out too
long, outrun its trucks or leave customers out, at a penalty.
"""

from math import inf
from typing import Annotated, Any

import numpy as np
from numba import types
from numpy.typing import NDArray

from e2e_solve.solver.compiled import (
    FloatGrid,
    Floats,
    IntGrid,
    Ints,
    Record,
    Struct,
    blank,
    kernel,
)
from e2e_solve.solver.compiled.rng import RandomNumberGenerator
from e2e_solve.solver.kernels.evaluation.route import Evaluator, Routes, Stop, Stops, new_evaluator
from e2e_solve.solver.kernels.problem.data import RICH, SLACK, ProblemData, customer_count, prize_of
from e2e_solve.solver.kernels.solution.penalties import Penalties
from e2e_solve.solver.kernels.solution.skeleton import Skeleton, most_visits, new_skeleton

Stamps = Annotated[NDArray[np.int64], types.int64[::1]]

OVERLOAD_ROOM = 3  # customers that an overloaded trip may have beyond the most that fit


class Insertion(Record):
    """A place for a customer, after `position`; with no route, a new one from `base`."""

    cost: float
    surcharge: float  # the part of the cost that is neither travel nor overload
    overload: float  # that it adds
    travel: float  # of the route with the customer in it
    route: int
    position: int
    base: int
    kind: int
    reload: int
    counts_stations: bool  # of a bound


class SolutionBuffer(Struct):
    """A solution in flat lists, where `start_of` begins each tour and route."""

    tours: Ints
    tours_size: int
    routes: Ints  # `reload_mark` stands for a reload
    routes_size: int
    cost: float
    vehicles: int
    prizes: float
    missing: int
    excess: float  # overload, shortfall and overtime
    score: float  # lower is better: any plan within the rules comes before all that are not


class Solution(Struct):
    data: ProblemData
    skeleton: Skeleton
    evaluator: Evaluator
    rng: RandomNumberGenerator
    penalties: Penalties
    best: SolutionBuffer

    routes: Routes  # the evaluator's
    stops: Stops
    other_loads: FloatGrid  # by route, as booked
    route_slots: int  # no later route has been used
    route_of: Ints
    position_of: Ints
    absent: Ints  # customers that must be served, but found no place
    absent_count: int
    absence_weights: Floats  # by customer
    absent_weight: float
    pending: Ints  # customers that wait to be put back
    pending_count: int

    vehicles: int
    most_vehicles: int
    vehicles_of: Ints  # by kind
    stop_count: int
    delivery_cost: float  # less the prizes won
    prizes: float
    overload: float
    clock: int

    # The last accepted state, to which the touched routes can be put back.
    kept_routes: Routes
    kept_stops: Stops
    kept_absent: Ints
    kept_absent_count: int
    touched: Ints
    touched_count: int

    # The best insertion so far comes first; the others are bounds that wait to be made exact.
    insertions: Annotated[NDArray[Any], Insertion.array_type()]
    insertion_count: int
    until_blink: float
    spare_kinds: int  # their bits, during a scan
    listed: Ints  # the routes to scan
    listed_at: Stamps  # by route, after one entry for no route
    near_customers: int  # a scan covers the routes of this many neighbours,
    wide_scans: int  # but this many in each customer count of scans cover all routes
    trials: IntGrid  # two rows of stops, for routes that a move would make
    sort_keys: Floats
    # During a step that places stations only at its end, a route's travel is an estimate.
    defers_stations: bool
    finishes_repairs: bool  # even hopeless ones, since a descent may yet mend them
    whole_visits: bool  # removal takes all orders of a place that are served together
    focus: Ints  # the customers around which removals start; if none, all
    focus_count: int
    sweep: float  # where among those the next removals start, if they are many


@kernel
def cost_of(solution: Solution) -> float:
    return solution.skeleton.cost + solution.delivery_cost + solution.data.total_prizes


@kernel
def value_of(solution: Solution) -> float:
    """Cost and penalties. Pending customers count only for their prizes, which are not yet won."""
    value = cost_of(solution) + solution.penalties.absence * solution.absent_weight
    value += _bias(solution.penalties, solution.vehicles, solution.prizes)
    if solution.overload > SLACK:
        value += solution.penalties.overload * solution.overload
    if solution.skeleton.shortfall > SLACK:
        value += solution.penalties.shortfall * solution.skeleton.shortfall
    return value


@kernel
def unbiased_value(solution: Solution) -> float:
    """For comparing with the costs of plans."""
    return value_of(solution) - _bias(solution.penalties, solution.vehicles, solution.prizes)


@kernel
def value_of_best(solution: Solution) -> float:
    """For comparing with `value_of`; minus infinity while the best breaks a rule."""
    best = solution.best
    if best.excess or best.missing:
        return -inf
    return best.cost + _bias(solution.penalties, best.vehicles, best.prizes)


@kernel
def worth_of(solution: Solution, customer: int) -> float:
    """What serving an optional order takes off the value."""
    return (1 + solution.penalties.generosity) * prize_of(solution.data, customer)


@kernel
def _bias(penalties: Penalties, vehicles: int, prizes: float) -> float:
    bias = penalties.opening * vehicles
    return bias - penalties.generosity * prizes if RICH else bias


@kernel
def excess_of(solution: Solution) -> float:
    excess = solution.overload + solution.skeleton.shortfall
    return (excess if excess > SLACK else 0.0) + overtime_of(solution)


@kernel
def overtime_of(solution: Solution) -> float:
    """Its penalty is part of the routes' travel."""
    overtime = 0.0
    for index in range(solution.route_slots if RICH and solution.data.has_soft_limit else 0):
        overtime += solution.routes[index].overtime if solution.routes[index].in_use else 0.0
    return overtime


@kernel
def longest_route(solution: Solution) -> int:
    """Room for at least as many stops as any vehicle can make."""
    return solution.trials.shape[1]


def new_solution(
    data: ProblemData,
    rng: RandomNumberGenerator,
    penalties: Penalties,
    other: Solution | None = None,
) -> Solution:
    """It shares what `other` has learnt of charging."""
    customers, sites, kinds = customer_count(data), len(data.sites), data.kinds
    slots = int(np.clip(kinds["count"].sum(), 1, customers))
    lightest = np.sort(data.sites["demand"][data.first_customer :]).cumsum()
    per_trip = lightest.searchsorted(kinds["capacity"] + SLACK, "right") + OVERLOAD_ROOM
    trips = np.minimum(kinds["max_trips"], customers)
    width = int((np.minimum(per_trip * trips, customers + OVERLOAD_ROOM) + trips - 1).max())
    evaluator = new_evaluator(data, slots, width, other.evaluator if other else None)
    places = 3 * (2 * customers + slots) + len(kinds) * data.first_station
    return Solution(
        data=data,
        skeleton=new_skeleton(data),
        evaluator=evaluator,
        rng=rng,
        penalties=penalties,
        best=SolutionBuffer(tours=blank(most_visits(data)), routes=blank(3 * customers)),
        routes=evaluator.routes,
        stops=evaluator.stops,
        other_loads=blank(slots, data.other_demands.shape[1], dtype=float),
        kept_routes=evaluator.routes.copy(),
        kept_stops=blank(slots, width + 2, dtype=Stop.dtype),
        route_of=blank(sites),
        position_of=blank(sites),
        absent=blank(customers),
        absence_weights=np.ones(sites),
        kept_absent=blank(customers),
        pending=blank(customers),
        most_vehicles=slots,
        vehicles_of=blank(len(kinds)),
        touched=blank(slots),
        insertions=blank(1 + places, dtype=Insertion.dtype),
        listed=blank(slots + 1),
        listed_at=blank(slots + 1, dtype=np.int64),
        wide_scans=customers,  # all of them, until a search narrows its scans
        trials=blank(2, width),
        sort_keys=np.zeros(customers),
        focus=blank(customers),
    )
