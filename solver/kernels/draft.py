"""The plan that a search works on, and its scratch space.

Routes hold customers only; their distances include the best stations. Routes always keep windows
and battery, but a draft may overload a vehicle, outrun its trucks or leave customers out, at a
price.
"""

from typing import Annotated, Any

import numpy as np
from numba import types
from numpy.typing import NDArray

from e2e_solve.solver.compiled import Floats, IntGrid, Ints, Record, Struct, kernel
from e2e_solve.solver.compiled.chance import Chance
from e2e_solve.solver.kernels.labelling import Labeller
from e2e_solve.solver.kernels.network import SLACK, Network
from e2e_solve.solver.kernels.skeleton import Skeleton

Stamps = Annotated[NDArray[np.int64], types.int64[::1]]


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
    changed_at: int  # on the draft's clock
    in_use: bool
    touched: bool  # differs from the kept draft
    has_gaps: bool  # customers were taken out, and the stops are not yet closed up
    harvested: bool


class Offer(Record):
    """A place for a customer, after `position`; with no route, a new one from `base`."""

    cost: float
    surcharge: float  # the part of the cost that is not distance
    distance: float  # of the route with the customer in it
    route: int
    position: int
    base: int


class Prices(Struct):
    """What breaking a rule adds to a draft's value."""

    overload: float  # per unit of load
    shortfall: float  # per unit of load
    absence: float  # per customer
    lowest: float  # the bounds within which the first two adapt
    highest: float
    step: float  # how fast they adapt
    feasible_share: float  # of the steps, that they aim to keep within each rule


class Snapshot(Struct):
    """A draft in two flat lists. In `routes` each base starts a route, as depots do in `tours`."""

    tours: Ints
    tours_size: int
    routes: Ints
    routes_size: int
    cost: float
    missing: int
    excess: float  # overload and shortfall
    standing: float  # lower is better: any plan within the rules comes before all that are not


class Draft(Struct):
    network: Network
    skeleton: Skeleton
    labeller: Labeller
    chance: Chance
    prices: Prices
    best: Snapshot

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

    # The best offer so far comes first; the others wait to have their stations placed.
    offers: Annotated[NDArray[Any], Offer.array_type()]
    offer_count: int
    listed: Ints  # the routes to survey
    listed_at: Stamps  # by route, after one entry for no route
    near_customers: int  # a survey covers the routes of this many neighbours,
    wide_surveys: int  # but this many in each customer count of surveys cover all routes
    trials: IntGrid  # two rows of customers, for routes that a move would make
    sort_keys: Floats
    focus: Ints  # the customers around which removals start; if none, all
    focus_count: int


@kernel
def cost_of(draft: Draft) -> float:
    return draft.skeleton.cost + draft.delivery_cost


@kernel
def value_of(draft: Draft) -> float:
    """Cost and penalties. Pending customers count for nothing."""
    value = cost_of(draft) + draft.prices.absence * draft.absent_count
    if draft.overload > SLACK:
        value += draft.prices.overload * draft.overload
    if draft.skeleton.shortfall > SLACK:
        value += draft.prices.shortfall * draft.skeleton.shortfall
    return value


@kernel
def excess_of(draft: Draft) -> float:
    excess = draft.overload + draft.skeleton.shortfall
    return excess if excess > SLACK else 0.0


@kernel
def longest_route(draft: Draft) -> int:
    """Room for at least as many customers as any vehicle can carry."""
    return draft.trials.shape[1]
