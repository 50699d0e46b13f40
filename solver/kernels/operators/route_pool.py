"""Collecting the routes of good solutions, for set partitioning to choose from."""

from math import inf
from typing import Annotated, Any

from numpy.typing import NDArray

from e2e_solve.solver.compiled import Floats, Ints, Record, Struct, blank, entry, kernel
from e2e_solve.solver.compiled.rng import scramble
from e2e_solve.solver.kernels.evaluation.docks import base_of
from e2e_solve.solver.kernels.evaluation.effort import lift_limit, limit_effort
from e2e_solve.solver.kernels.problem.data import FULL, is_reload, kind_of
from e2e_solve.solver.kernels.solution.bookings import trucked_load
from e2e_solve.solver.kernels.solution.compact import list_route
from e2e_solve.solver.kernels.solution.drafts import cargo_of_draft, evaluate_draft, list_to_draft
from e2e_solve.solver.kernels.solution.moving import moves_of_draft
from e2e_solve.solver.kernels.solution.objective import unbiased_value
from e2e_solve.solver.kernels.solution.routes import route_cost
from e2e_solve.solver.kernels.solution.solution import Solution
from e2e_solve.solver.kernels.solution.waves import best_wave, origin_of

# A known route is pooled again if it turns up in a solution that is better by this share.
WORTH_REPEATING = 0.001
REMEMBERED_ROUTES = 1 << 16
ROUTES_PER_BATCH = 1 << 14
# Releases count as equal if they fall into the same one of this many parts of a unit of time.
RELEASE_RESOLUTION = 16


class PooledRoute(Record):
    key: int  # a hash of the base, the kind and the set of customers
    variant: int  # a hash of the same and of the release under which their order was found
    cost: float
    merit: float  # the value of the best solution that held the route
    size: int  # its entries in a flat list


PooledRoutes = Annotated[NDArray[Any], PooledRoute.array_type()]


class RoutePool(Struct):
    seen: PooledRoutes  # by variant; a collision only makes a route be pooled again
    routes: PooledRoutes  # those pooled since the last batch was taken
    count: int
    sites: Ints  # of those routes, as one flat list
    size: int
    threshold: float  # solutions of a higher value are passed over


@entry
def site_key(site: int) -> int:
    return scramble(site + 1)


@kernel
def pool_routes(solution: Solution, pool: RoutePool) -> None:
    value = unbiased_value(solution)
    if value >= pool.threshold:
        return
    for index in range(solution.route_slots):
        route = solution.routes[index]
        if route.in_use and not route.pooled and route.overload == route.overrun == 0:
            route.pooled = solution.journal.routes[index].pooled = True
            _pool_route(solution, pool, index, value)


@kernel
def _pool_route(solution: Solution, pool: RoutePool, index: int, value: float) -> None:
    data, route = solution.data, solution.routes[index]
    if pool.count == len(pool.routes) or pool.size + route.size + 2 > len(pool.sites):
        return
    size, key = list_route(solution, index, pool.sites, pool.size) - pool.size, 0
    for slot in range(pool.size, pool.size + size):
        key ^= site_key(pool.sites[slot])
    release = solution.skeleton.bases[route.base].release if data.timed else 0.0
    variant = key ^ scramble(-1 - int(release * RELEASE_RESOLUTION))
    known = pool.seen[variant % len(pool.seen)]
    if known.variant != variant:
        known.key, known.variant = key, variant
        known.cost = known.merit = inf
    is_cheaper = route.cost < known.cost - 1e-9 * abs(route.cost)
    if is_cheaper or value < known.merit * (1 - WORTH_REPEATING):
        known.cost, known.merit = min(known.cost, route.cost), min(known.merit, value)
        pool.routes[pool.count] = known
        # Routes of one key can differ in their reloads, and so in their size.
        pool.routes[pool.count].cost, pool.routes[pool.count].size = route.cost, size
        pool.count += 1
        pool.size += size


@entry
def cost_routes(solution: Solution, sites: Ints, starts: Ints, ends: Ints, costs: Floats) -> None:
    """The cost of each route under the solution's skeleton; infinite where it cannot be driven.

    If that takes long, the last ones count as such too.
    """
    limit_effort(solution.evaluator.effort)
    for column in range(len(costs)):
        dock, size = list_to_draft(solution, 0, sites[starts[column] : ends[column]])
        kind, costs[column] = kind_of(sites[starts[column]]), inf
        if size and solution.skeleton.bases[base_of(dock)].open:
            cargo = cargo_of_draft(solution, 0, size, kind)
            travel = evaluate_draft(solution, 0, size, dock, kind, inf)
            costs[column] = route_cost(solution, base_of(dock), kind, travel, cargo)
            costs[column] += moves_of_draft(solution, 0, size, kind)
            if FULL and solution.data.by_trip:
                costs[column] += _handling_of_path(solution, size + 1)
    lift_limit(solution.evaluator.effort)


@kernel
def _handling_of_path(solution: Solution, arcs: int) -> float:
    """Infinite if an order is not on any truck that its trip waits for."""
    data, path = solution.data, solution.evaluator.labeller.path
    dock, cost = path[0].dock, 0.0
    for position in range(1, arcs):
        site = path[position].site
        if is_reload(data, site):
            dock = path[position].dock
            continue
        goods, origin = data.goods[site], origin_of(data, site)
        if best_wave(data, solution.skeleton.waves, dock, goods, origin).excess == inf:
            return inf
        cost += data.sites[base_of(dock)].handling_cost * trucked_load(data, site)
    return cost


def new_route_pool() -> RoutePool:
    return RoutePool(
        seen=blank(REMEMBERED_ROUTES, dtype=PooledRoute.dtype),
        routes=blank(ROUTES_PER_BATCH, dtype=PooledRoute.dtype),
        sites=blank(16 * ROUTES_PER_BATCH),
    )
