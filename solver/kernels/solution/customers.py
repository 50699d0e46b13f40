"""Customers without a route.

A customer is removed until a repair places it. If that finds no place, it is unassigned, unless it
is optional: such an order is just on no route and no list.
"""

from math import inf

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.kernels.evaluation.docks import base_of, dock_like
from e2e_solve.solver.kernels.evaluation.measuring import measure
from e2e_solve.solver.kernels.evaluation.move_bounds import KEPT_STATION_SHARE
from e2e_solve.solver.kernels.evaluation.route import needs_no_labelling, set_stop
from e2e_solve.solver.kernels.problem.data import FULL, NONE, RICH, SLACK, is_optional, is_reload
from e2e_solve.solver.kernels.solution.availability import can_host
from e2e_solve.solver.kernels.solution.bookings import give_up_booking, leave_in_hub
from e2e_solve.solver.kernels.solution.routes import (
    evaluate_route,
    move_first_loading,
    reschedule,
    touch,
    update_totals,
)
from e2e_solve.solver.kernels.solution.solution import Solution


@kernel
def remove_customer(solution: Solution, customer: int) -> None:
    """Its route keeps a gap until `close_gaps`. It skips reloads, anchors and those on none."""
    data, index = solution.data, solution.route_of[customer]
    is_anchor = FULL and data.orders[customer].is_anchor
    if index != NONE and not is_reload(data, customer) and not is_anchor:
        touch(solution, index)
        solution.routes[index].has_gaps = True
        solution.route_of[customer] = NONE
        list_as_removed(solution, customer)


@kernel
def remove_route(solution: Solution, index: int) -> None:
    for position in range(1, solution.routes[index].size + 1):
        remove_customer(solution, solution.stops[index, position].site)


@kernel
def list_as_removed(solution: Solution, customer: int) -> None:
    solution.removed[solution.removed_count] = customer
    solution.removed_count += 1
    if FULL and solution.data.by_trip:
        give_up_booking(solution, customer)


@kernel
def take_off_removed(solution: Solution, customer: int) -> bool:
    """False if it is not on that list."""
    for slot in range(solution.removed_count):
        if solution.removed[slot] == customer:
            solution.removed_count -= 1
            solution.removed[slot] = solution.removed[solution.removed_count]
            return True
    return False


@kernel
def leave_out(solution: Solution, customer: int) -> None:
    if FULL and solution.data.has_begun:
        leave_in_hub(solution, customer)
    if not is_optional(solution.data, customer):
        solution.unassigned[solution.unassigned_count] = customer
        solution.unassigned_count += 1
        solution.unassigned_weight += solution.weights[customer]


@kernel
def leave_out_removed(solution: Solution) -> None:
    """Leave out every removed customer that has not been placed."""
    for customer in solution.removed[: solution.removed_count]:
        if solution.route_of[customer] == NONE:
            leave_out(solution, customer)
    solution.removed_count = 0


@kernel
def update_unassigned_weight(solution: Solution) -> None:
    solution.unassigned_weight = 0.0
    for customer in solution.unassigned[: solution.unassigned_count]:
        solution.unassigned_weight += solution.weights[customer]


@kernel
def close_gaps(solution: Solution) -> None:
    for index in solution.journal.touched[: solution.journal.touched_count]:
        while solution.routes[index].has_gaps:
            _close_up(solution, index)
            # Without the triangle inequality, a route with fewer stops can break a rule.
            if not _price_ruined_route(solution, index):
                remove_route(solution, index)


@kernel
def _close_up(solution: Solution, index: int) -> None:
    """Drop the removed customers' stops, and the reloads of trips that are now empty."""
    data, route = solution.data, solution.routes[index]
    size, first_dock = 0, route.dock
    for position in range(1, route.size + 1):
        site = solution.stops[index, position].site
        if is_reload(data, site):
            stays = not is_reload(data, solution.stops[index, size].site)
            if FULL and not stays:  # the next trip keeps its own dock
                dock = solution.stops[index, position].dock
                if size == 0:
                    first_dock = dock
                else:
                    set_stop(data, solution.stops[index, size], dock)
        else:
            stays = solution.route_of[site] != NONE
        if stays:
            size += 1
            solution.stops[index, size] = solution.stops[index, position]
            solution.position_of[site] = size
        elif RICH:
            solution.stops[index, size].pause += solution.stops[index, position].pause
    ends_in_reload = size > 0 and is_reload(data, solution.stops[index, size].site)
    route.size, route.has_gaps = size - int(ends_in_reload), False
    if FULL and first_dock != route.dock and route.size:
        base = base_of(first_dock)
        if base != route.base and not can_host(solution, base, 0.0):
            first_dock = dock_like(data, solution.skeleton.waves, first_dock, route.base)
        move_first_loading(solution, index, first_dock)


@kernel
def _price_ruined_route(solution: Solution, index: int) -> bool:
    """False if it can no longer be driven."""
    data, route = solution.data, solution.routes[index]
    stations = route.travel - route.least_travel
    cargo = measure(solution.evaluator, index)
    travel = reschedule(solution, index) if route.size else 0.0
    if route.size and not needs_no_labelling(data, data.kinds[route.kind], route.length):
        if solution.mode.defers_stations:
            travel += KEPT_STATION_SHARE * stations
        elif travel < inf:
            # It nearly always costs less than before, and that cutoff makes labelling quick.
            travel = evaluate_route(solution, index, route.travel + SLACK)
            if travel == inf:
                travel = evaluate_route(solution, index, inf)
    if FULL and travel == inf and route.size == 1 and data.kinds[route.kind].anchor != NONE:
        travel = (
            route.travel
        )  # labelling gave up, but this route is all that is left to the vehicle
    if travel < inf:
        update_totals(solution, index, travel, cargo)
    return travel < inf
