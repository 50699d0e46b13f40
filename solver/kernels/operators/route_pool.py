"""Collecting the routes of good solutions, for set partitioning to choose from."""

from math import inf
from typing import Annotated, Any

from numpy.typing import NDArray

from e2e_solve.solver.compiled import Floats, Ints, Record, Struct, blank, entry, kernel
from e2e_solve.solver.compiled.rng import scramble
from e2e_solve.solver.kernels.operators.loading import fill_trial
from e2e_solve.solver.kernels.problem.data import home_of, is_reload, kind_of, start_of
from e2e_solve.solver.kernels.solution.compact import reload_mark
from e2e_solve.solver.kernels.solution.routes import drive_trial, route_cost, weigh_trial
from e2e_solve.solver.kernels.solution.solution import Solution, longest_route, unbiased_value

WORTH_REPEATING = 0.001  # a known route is reported again from a solution this much better
REMEMBERED_ROUTES = 1 << 16
ROUTES_PER_BATCH = 1 << 14


class PooledRoute(Record):
    key: int  # of the base, the kind and the set of customers
    variant: int  # the same, and the release under which their order was found
    cost: float
    merit: float  # the value of the best solution that held the route
    size: int  # with the base


class RoutePool(Struct):
    seen: Annotated[
        NDArray[Any], PooledRoute.array_type()
    ]  # by variant; collisions only cause repeats
    routes: Annotated[NDArray[Any], PooledRoute.array_type()]
    count: int
    sites: Ints  # the routes' routes, one after another
    size: int
    threshold: float  # solutions of a higher value are passed over


@entry
def site_key(site: int) -> int:
    return scramble(site + 1)


@kernel
def gather(solution: Solution, pool: RoutePool) -> None:
    value = unbiased_value(solution)
    for index in range(solution.route_slots if value < pool.threshold else 0):
        route = solution.routes[index]
        if route.in_use and not route.pooled and route.overload == route.overtime == 0:
            route.pooled = solution.kept_routes[index].pooled = True
            _gather_route(solution, pool, index, value)


@kernel
def _gather_route(solution: Solution, pool: RoutePool, index: int, value: float) -> None:
    route = solution.routes[index]
    size = route.size + 1
    if pool.count == len(pool.routes) or pool.size + size > len(pool.sites):
        return
    key = 0
    for position in range(size):
        site = solution.stops[index, position].site
        site = reload_mark(solution.data) if is_reload(solution.data, site) else site
        site = pool.sites[pool.size + position] = (
            site if position else start_of(route.base, route.kind)
        )
        key ^= site_key(site)
    release = solution.skeleton.bases[route.base].release if solution.data.timed else 0.0
    variant = key ^ scramble(-1 - int(release * 16))
    known = pool.seen[variant % len(pool.seen)]
    if known.variant != variant:
        known.key, known.variant = key, variant
        known.cost = known.merit = inf
    if route.cost < known.cost - 1e-9 * abs(route.cost) or value < known.merit * (
        1 - WORTH_REPEATING
    ):
        known.cost, known.merit = min(known.cost, route.cost), min(known.merit, value)
        pool.routes[pool.count] = known
        # Routes of one key can differ in their reloads.
        pool.routes[pool.count].cost, pool.routes[pool.count].size = route.cost, size
        pool.count += 1
        pool.size += size


@entry
def cost_routes(solution: Solution, sites: Ints, starts: Ints, ends: Ints, costs: Floats) -> None:
    """The cost of each route under the solution's skeleton; infinite where it cannot be driven."""
    for column in range(len(costs)):
        start, stops = sites[starts[column]], sites[starts[column] + 1 : ends[column]]
        base, kind, costs[column] = home_of(start), kind_of(start), inf
        if solution.skeleton.bases[base].open and len(stops) <= longest_route(solution):
            fill_trial(solution, 0, stops)
            travel = drive_trial(solution, 0, len(stops), base, kind, inf)
            cargo = weigh_trial(solution, 0, len(stops), kind)
            costs[column] = route_cost(solution, base, kind, travel, cargo)


def new_route_pool() -> RoutePool:
    return RoutePool(
        seen=blank(REMEMBERED_ROUTES, dtype=PooledRoute.dtype),
        routes=blank(ROUTES_PER_BATCH, dtype=PooledRoute.dtype),
        sites=blank(16 * ROUTES_PER_BATCH),
    )
