"""Giving a whole route to another kind of vehicle, if that adds less than `tolerance`."""

from math import inf

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.kernels.evaluation.insertion_bounds import least_overload
from e2e_solve.solver.kernels.operators.moves import set_gained_loads, transfer_surcharge
from e2e_solve.solver.kernels.problem.data import FULL, NONE, SLACK, bit_of, is_allowed, is_reload
from e2e_solve.solver.kernels.solution.availability import is_spare
from e2e_solve.solver.kernels.solution.drafts import (
    adopt_draft,
    cargo_of_draft,
    evaluate_draft,
    redock_draft,
    route_to_draft,
)
from e2e_solve.solver.kernels.solution.moving import moves_of_route
from e2e_solve.solver.kernels.solution.rebooking import UNUSED, Drafted, rebook_drafts
from e2e_solve.solver.kernels.solution.routes import reset_route
from e2e_solve.solver.kernels.solution.solution import Solution


@kernel
def cheapen_kinds(solution: Solution) -> None:
    """Give each route that the step has touched a cheaper kind, where one is spare."""
    if len(solution.data.kinds) == 1:
        return
    for index in solution.journal.touched[: solution.journal.touched_count]:
        route = solution.routes[index]
        if route.in_use:
            limit = _estimate(solution, index, route.kind)
            kind = cheapest_kind(solution, index, route.base, limit)
            if kind != NONE:
                change_kind(solution, index, kind, -SLACK)


@kernel
def cheapest_kind(solution: Solution, index: int, base: int, limit: float) -> int:
    """The other spare kind that looks cheapest for a route; NONE unless that is below `limit`."""
    route, chosen = solution.routes[index], NONE
    for kind in range(len(solution.data.kinds)):
        if kind == route.kind or not route.able_kinds & bit_of(kind):
            continue
        estimate = _estimate(solution, index, kind)
        if (
            estimate < limit
            and is_spare(solution, kind, base)
            and _may_serve(solution, index, kind)
        ):
            chosen, limit = kind, estimate
    return chosen


@kernel
def change_kind(solution: Solution, index: int, kind: int, tolerance: float) -> bool:
    """The kind must be spare."""
    route, size = solution.routes[index], route_to_draft(solution, index, 0)
    cutoff = route.travel + tolerance - kind_surcharge(solution, index, 0, kind)
    travel = evaluate_draft(solution, 0, size, route.dock, kind, cutoff)
    drafted = Drafted(size, route.dock, kind)
    if travel == inf or (FULL and not rebook_drafts(solution, drafted, UNUSED, cutoff - travel)):
        return False
    reset_route(solution, index, route.dock, kind)
    adopt_draft(solution, index, 0, size, travel)
    return True


@kernel
def swap_kinds(solution: Solution, index: int, other_index: int, tolerance: float) -> bool:
    """Let two routes swap vehicles, and also bases where the vehicles are bound to them."""
    data, one, other = solution.data, solution.routes[index], solution.routes[other_index]
    kind, other_kind, base, other_base = other.kind, one.kind, one.base, other.base
    if kind == other_kind:
        return False
    if not (is_allowed(data, kind, base) and is_allowed(data, other_kind, other_base)):
        base, other_base = other_base, base
    size, other_size = route_to_draft(solution, index, 0), route_to_draft(solution, other_index, 1)
    cutoff = one.travel + other.travel + tolerance
    cutoff -= kind_surcharge(solution, other_index, 1, other_kind)
    cutoff -= kind_surcharge(solution, index, 0, kind)
    moved = solution.scratch.other_loads
    set_gained_loads(solution, other_index, solution.other_loads[index], moved)
    surcharge = transfer_surcharge(solution, one.base, base, one.load - other.load, moved)
    dock, other_dock = (
        redock_draft(solution, index, 0, base),
        redock_draft(solution, other_index, 1, other_base),
    )
    cutoff -= surcharge
    travel = evaluate_draft(solution, 0, size, dock, kind, cutoff)
    if travel == inf:
        return False
    other_travel = evaluate_draft(solution, 1, other_size, other_dock, other_kind, cutoff - travel)
    if other_travel == inf:
        return False
    drafted, other_drafted = Drafted(size, dock, kind), Drafted(other_size, other_dock, other_kind)
    allowance = cutoff + surcharge - travel - other_travel
    if FULL and not rebook_drafts(solution, drafted, other_drafted, allowance):
        return False
    reset_route(solution, index, dock, kind)
    reset_route(solution, other_index, other_dock, other_kind)
    adopt_draft(solution, index, 0, size, travel)
    adopt_draft(solution, other_index, 1, other_size, other_travel)
    return True


@kernel
def kind_surcharge(solution: Solution, index: int, draft: int, kind: int) -> float:
    """What another kind adds to a route, travel aside. The draft must hold the route's stops."""
    kinds, route = solution.data.kinds, solution.routes[index]
    overload = cargo_of_draft(solution, draft, route.size, kind).overload - route.overload
    fixed_cost = kinds[kind].fixed_cost - kinds[route.kind].fixed_cost
    moves = moves_of_route(solution, index, kind) - route.moves
    return fixed_cost + moves + solution.penalties.overload * overload


@kernel
def _may_serve(solution: Solution, index: int, kind: int) -> bool:
    """Whether the kind has the skills for all of a route's orders."""
    for position in range(1, solution.routes[index].size + 1):
        site = solution.stops[index, position].site
        if not is_reload(solution.data, site) and not is_allowed(solution.data, kind, site):
            return False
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
