"""The plan that a search works on, and its scratch space.

Routes hold customers only; their distances include the best stations. Routes always keep windows
and battery, but a solution may overload a vehicle, outrun its trucks or leave customers out, at a
price.
"""

from typing import Annotated, Any

import numpy as np
from numba import types
from numpy.typing import NDArray

from e2e_solve.solver.compiled import Floats, IntGrid, Ints, Record, Struct, blank, kernel
from e2e_solve.solver.compiled.rng import RandomNumberGenerator
from e2e_solve.solver.kernels.evaluation.charging import Detours
from e2e_solve.solver.kernels.evaluation.labelling import Labeller, new_labeller
from e2e_solve.solver.kernels.problem.data import SLACK, ProblemData, customer_count
from e2e_solve.solver.kernels.solution.skeleton import Base, Skeleton, Visit, most_visits

Stamps = Annotated[NDArray[np.int64], types.int64[::1]]

OVERLOAD_ROOM = 3  # customers that an overloaded route may have beyond the most that fit


class Stop(Record):
    """Figures without charging, which bound those with it."""

    site: int
    leg: float  # to the next stop
    departure: float  # the earliest
    latest: float  # the last arrival that keeps all later windows


class Route(Record):
    """Its customers are stops 1 to `size`; the stop on either side is its base."""

    base: int
    size: int
    load: float
    length: float  # without stations
    distance: float  # with them
    cost: float
    changed_at: int  # on the solution's clock
    in_use: bool
    touched: bool  # differs from the kept solution
    has_gaps: bool  # customers were taken out, and the stops are not yet closed up
    pooled: bool


class Insertion(Record):
    """A place for a customer, after `position`; with no route, a new one from `base`."""

    cost: float
    surcharge: float  # the part of the cost that is not distance
    distance: float  # of the route with the customer in it
    route: int
    position: int
    base: int


class Penalties(Struct):
    """What breaking a rule adds to a solution's value."""

    overload: float  # per unit of load
    shortfall: float  # per unit of load
    absence: float  # per customer
    lowest: float  # the bounds within which the first two adapt
    highest: float
    step: float  # how fast they adapt
    feasible_share: float  # of the steps, that they aim to keep within each rule


class SolutionBuffer(Struct):
    """A solution in flat lists. In `routes` each base starts a route, as depots do in `tours`."""

    tours: Ints
    tours_size: int
    routes: Ints
    routes_size: int
    cost: float
    missing: int
    excess: float  # overload and shortfall
    score: float  # lower is better: any plan within the rules comes before all that are not


class Solution(Struct):
    data: ProblemData
    skeleton: Skeleton
    labeller: Labeller
    rng: RandomNumberGenerator
    penalties: Penalties
    best: SolutionBuffer

    routes: Annotated[NDArray[Any], Route.array_type()]
    stops: Annotated[NDArray[Any], Stop.array_type(2)]
    route_slots: int  # no later route has been used
    route_of: Ints
    position_of: Ints
    absent: Ints  # customers that found no place
    absent_count: int
    pending: Ints  # customers taken out, yet to be put back
    pending_count: int

    vehicles: int
    delivery_cost: float
    overload: float
    clock: int

    # The last accepted state, to which the touched routes can be put back.
    kept_routes: Annotated[NDArray[Any], Route.array_type()]
    kept_stops: Annotated[NDArray[Any], Stop.array_type(2)]
    kept_absent: Ints
    kept_absent_count: int
    touched: Ints
    touched_count: int

    # The best insertion so far comes first; the others wait to have their stations placed.
    insertions: Annotated[NDArray[Any], Insertion.array_type()]
    insertion_count: int
    listed: Ints  # the routes to scan
    listed_at: Stamps  # by route, after one entry for no route
    near_customers: int  # a scan covers the routes of this many neighbours,
    wide_scans: int  # but this many in each customer count of scans cover all routes
    trials: IntGrid  # two rows of customers, for routes that a move would make
    sort_keys: Floats
    focus: Ints  # the customers around which removals start; if none, all
    focus_count: int


@kernel
def cost_of(solution: Solution) -> float:
    return solution.skeleton.cost + solution.delivery_cost


@kernel
def value_of(solution: Solution) -> float:
    """Cost and penalties. Pending customers count for nothing."""
    value = cost_of(solution) + solution.penalties.absence * solution.absent_count
    if solution.overload > SLACK:
        value += solution.penalties.overload * solution.overload
    if solution.skeleton.shortfall > SLACK:
        value += solution.penalties.shortfall * solution.skeleton.shortfall
    return value


@kernel
def excess_of(solution: Solution) -> float:
    excess = solution.overload + solution.skeleton.shortfall
    return excess if excess > SLACK else 0.0


@kernel
def longest_route(solution: Solution) -> int:
    """Room for at least as many customers as any vehicle can carry."""
    return solution.trials.shape[1]


def new_solution(
    data: ProblemData, detours: Detours, rng: RandomNumberGenerator, penalties: Penalties
) -> Solution:
    customers, sites = customer_count(data), len(data.sites)
    slots = min(data.vehicles.count, customers)
    lightest = np.sort(data.sites["demand"][data.first_customer :]).cumsum()
    width = int((lightest <= data.vehicles.capacity + SLACK).sum()) + OVERLOAD_ROOM
    routes = Route.zeros(slots)
    routes["base"] = data.first_base
    skeleton = Skeleton(visits=Visit.zeros(most_visits(data)), bases=Base.zeros(data.first_station))
    return Solution(
        data=data,
        skeleton=skeleton,
        labeller=new_labeller(data, detours),
        rng=rng,
        penalties=penalties,
        best=new_buffer(data),
        routes=routes,
        kept_routes=routes.copy(),
        stops=blank(slots, width + 2, dtype=Stop.dtype),
        kept_stops=blank(slots, width + 2, dtype=Stop.dtype),
        route_of=blank(sites),
        position_of=blank(sites),
        absent=blank(customers),
        kept_absent=blank(customers),
        pending=blank(customers),
        touched=blank(slots),
        insertions=Insertion.zeros(1 + 2 * (customers + slots + data.first_station)),
        listed=blank(slots + 1),
        listed_at=blank(slots + 1, dtype=np.int64),
        wide_scans=customers,  # all of them, until a search narrows its scans
        trials=blank(2, width),
        sort_keys=np.zeros(customers),
        focus=blank(customers),
    )


def new_buffer(data: ProblemData) -> SolutionBuffer:
    return SolutionBuffer(tours=blank(most_visits(data)), routes=blank(2 * customer_count(data)))
