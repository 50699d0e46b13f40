"""Giving a whole route to another base or kind, if that adds less than `tolerance`."""

from math import inf

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.kernels.evaluation.bounds import least_overload
from e2e_solve.solver.kernels.operators.moves import transfer_surcharge
from e2e_solve.solver.kernels.problem.data import (
    NONE,
    RICH,
    SLACK,
    bit_of,
    is_allowed,
    is_reload,
    row_of,
)
from e2e_solve.solver.kernels.solution.routes import (
    adopt_trial,
    can_host,
    drive_trial,
    is_spare,
    opening_cost,
    reset_route,
    route_to_trial,
    weigh_trial,
)
from e2e_solve.solver.kernels.solution.solution import Solution

REHOMING_CHOICES = 4  # a route is tried at this many of the open bases nearest to it


@kernel
def rehome_route(solution: Solution, index: int, tolerance: float) -> bool:
    """Move a route to the best of the bases near it."""
    route = solution.routes[index]
    if not route.in_use:
        return False
    middle = solution.stops[index, 1 + route.size // 2].site
    moved, tried = False, 0
    for rank in range(solution.data.access.shape[1]):
        base = solution.data.access[middle, rank].base
        if (solution.skeleton.bases[base].open or route.load == 0) and tried < REHOMING_CHOICES:
            tried += 1
            moved |= _rebase(solution, index, base, -SLACK if moved else tolerance)
    return moved


@kernel
def _rebase(solution: Solution, index: int, base: int, tolerance: float) -> bool:
    route = solution.routes[index]
    if base == route.base or not can_host(solution, base, route.load):
        return False
    size, kind = route_to_trial(solution, index, 1), route.kind
    if RICH:
        if not is_allowed(solution.data, kind, base):
            kind = cheapest_kind(solution, index, base, inf)
        if kind == NONE:
            return False
        tolerance -= _kind_surcharge(solution, index, 1, kind)
    tolerance -= transfer_surcharge(solution, route.base, base, route.load) + opening_cost(
        solution, base
    )
    travel = best_rotation(solution, size, base, kind, route.travel + tolerance)
    if travel < inf:
        reset_route(solution, index, base, kind)
        adopt_trial(solution, index, 0, size, travel)
    return travel < inf


@kernel
def best_rotation(
    solution: Solution, size: int, base: int, kind_index: int, cutoff: float
) -> float:
    """Leave in trial 0 the rotation of trial 1 that is cheapest from `base`, if below `cutoff`."""
    data, ring = solution.data, solution.trials[1]
    distance, kind = data.least_distance, data.kinds[kind_index]
    around, keeps_order = distance[row_of(kind, ring[size - 1]), ring[0]], False
    for position in range(1, size):
        around += distance[row_of(kind, ring[position - 1]), ring[position]]
        # Another start would put other orders on board together.
        keeps_order |= RICH and (is_reload(data, ring[position]) or data.has_pickups)
    cheapest, best_start = inf, 0
    for start in range(1 if keeps_order else size):
        first, last = ring[start], ring[start - 1 if start else size - 1]
        length = around - distance[row_of(kind, last), first]
        length += distance[row_of(kind, base), first] + distance[row_of(kind, last), base]
        if keeps_order or kind.cost_per_distance * length < cutoff:
            _rotate(solution, size, start)
            travel = drive_trial(solution, 0, size, base, kind_index, cutoff)
            if travel < inf:
                cheapest, cutoff, best_start = travel, travel, start
    _rotate(solution, size, best_start)
    return cheapest


@kernel
def _rotate(solution: Solution, size: int, start: int) -> None:
    for position in range(size):
        source = start + position
        solution.trials[0, position] = solution.trials[
            1, source if source < size else source - size
        ]


@kernel
def cheapest_kind(solution: Solution, index: int, base: int, limit: float) -> int:
    """The spare kind that looks cheapest for a route, if it looks cheaper than `limit`."""
    data, route, chosen = solution.data, solution.routes[index], NONE
    for other in range(len(data.kinds)):
        estimate = _estimate(solution, index, other) if route.able_kinds & bit_of(other) else inf
        if estimate < limit and other != route.kind and is_spare(solution, other, base):
            for position in range(1, route.size + 1):
                site = solution.stops[index, position].site
                if not is_reload(data, site) and not is_allowed(data, other, site):
                    break
            else:
                chosen, limit = other, estimate
    return chosen


@kernel
def cheapen_kind(solution: Solution, index: int) -> None:
    route = solution.routes[index]
    if route.in_use:
        limit = _estimate(solution, index, route.kind)
        kind = cheapest_kind(solution, index, route.base, limit)
        if kind != NONE:
            change_kind(solution, index, kind, -SLACK)


@kernel
def change_kind(solution: Solution, index: int, kind: int, tolerance: float) -> bool:
    """The kind must be spare."""
    route, size = solution.routes[index], route_to_trial(solution, index, 0)
    cutoff = route.travel + tolerance - _kind_surcharge(solution, index, 0, kind)
    travel = drive_trial(solution, 0, size, route.base, kind, cutoff)
    if travel < inf:
        reset_route(solution, index, route.base, kind)
        adopt_trial(solution, index, 0, size, travel)
    return travel < inf


@kernel
def swap_kinds(solution: Solution, index: int, other_index: int, tolerance: float) -> bool:
    """Let two routes swap vehicles, and also bases where the vehicles are bound to them."""
    data, one, other = solution.data, solution.routes[index], solution.routes[other_index]
    kind, other_kind, base, other_base = other.kind, one.kind, one.base, other.base
    if kind == other_kind:
        return False
    if not (is_allowed(data, kind, base) and is_allowed(data, other_kind, other_base)):
        base, other_base = other_base, base
    size, other_size = route_to_trial(solution, index, 0), route_to_trial(solution, other_index, 1)
    cutoff = (
        one.travel
        + other.travel
        + tolerance
        - _kind_surcharge(solution, other_index, 1, other_kind)
    )
    cutoff -= _kind_surcharge(solution, index, 0, kind)
    for dimension in range(solution.other_loads.shape[1]):
        solution.evaluator.other_loads[dimension] -= solution.other_loads[other_index, dimension]
    cutoff -= transfer_surcharge(solution, one.base, base, one.load - other.load)
    travel = drive_trial(solution, 0, size, base, kind, cutoff)
    if travel == inf:
        return False
    other_travel = drive_trial(solution, 1, other_size, other_base, other_kind, cutoff - travel)
    if other_travel == inf:
        return False
    reset_route(solution, index, base, kind)
    reset_route(solution, other_index, other_base, other_kind)
    adopt_trial(solution, index, 0, size, travel)
    adopt_trial(solution, other_index, 1, other_size, other_travel)
    return True


@kernel
def _estimate(solution: Solution, index: int, kind_index: int) -> float:
    """What a route would cost with this kind, if it drove as far and as long as now."""
    route, kind = solution.routes[index], solution.data.kinds[kind_index]
    if route.trips > kind.max_trips:
        return inf
    overload = route.overload
    if kind_index != route.kind:
        overload = least_overload(kind, route.load, route.trips)
    travel = kind.cost_per_distance * route.length + kind.cost_per_time * route.duration
    return kind.fixed_cost + travel + solution.penalties.overload * overload


@kernel
def _kind_surcharge(solution: Solution, index: int, row: int, kind: int) -> float:
    """What another kind adds to a route, travel aside. The trial must hold the route's stops."""
    kinds, route = solution.data.kinds, solution.routes[index]
    overload = weigh_trial(solution, row, route.size, kind)[1] - route.overload
    fixed_cost = kinds[kind].fixed_cost - kinds[route.kind].fixed_cost
    return fixed_cost + solution.penalties.overload * overload
