"""Loading a compact solution under any skeleton, which may move routes to other bases."""

from math import inf

import numpy as np

from e2e_solve.solver.compiled import Ints, entry, kernel
from e2e_solve.solver.kernels.evaluation.docks import base_of, dock_like
from e2e_solve.solver.kernels.evaluation.effort import lift_limit, limit_effort
from e2e_solve.solver.kernels.operators.dock_moves import remove_unsupplied
from e2e_solve.solver.kernels.operators.rebasing import best_rotation, rebase_route
from e2e_solve.solver.kernels.problem.data import (
    FULL,
    NONE,
    SLACK,
    base_count,
    customer_count,
    is_reload,
    kind_count,
    kind_of,
)
from e2e_solve.solver.kernels.solution.availability import can_host, has_spare_vehicle, is_spare
from e2e_solve.solver.kernels.solution.bookings import book_locked, forget_bookings, relieve_waves
from e2e_solve.solver.kernels.solution.compact import save
from e2e_solve.solver.kernels.solution.customers import leave_out
from e2e_solve.solver.kernels.solution.drafts import (
    adopt_draft,
    cargo_of_draft,
    evaluate_draft,
    list_to_draft,
)
from e2e_solve.solver.kernels.solution.journal import keep
from e2e_solve.solver.kernels.solution.routes import open_route, recount, reset_route
from e2e_solve.solver.kernels.solution.skeleton import FIRST_NOTE, ORDER_NOTE, TIME_NOTE, set_tours
from e2e_solve.solver.kernels.solution.solution import Solution
from e2e_solve.solver.kernels.solution.tours import evaluate_skeleton

# Under supply by trip, a load with a shortfall lets each order look about this often for more room.
REBOOKINGS_PER_ORDER = 4


@entry
def load(solution: Solution, tours: Ints, routes: Ints, rebase: bool) -> bool:
    """Make the solution these routes under these tours, and its own best. False for invalid tours.

    A route that no longer fits moves to another base or kind, or leaves its customers unassigned.
    With `rebase`, every route that another base serves more cheaply moves too.
    """
    set_tours(solution.skeleton, tours)
    valid = evaluate_skeleton(solution.data, solution.skeleton)
    _clear_routes(solution)
    if FULL and solution.data.by_trip:
        _note_listed_orders(solution, tours)
        book_locked(solution)
    # The routes that can stay come first, so that none loses its place to one that moves.
    _place_routes(solution, routes, False)
    limit_effort(solution.evaluator.effort)
    _place_routes(solution, routes, True)
    if FULL and solution.data.by_trip:
        _place_anchors(solution)
        _settle_bookings(solution)
    for customer in range(solution.data.first_customer, len(solution.data.sites)):
        if solution.route_of[customer] == NONE:
            leave_out(solution, customer)
    if rebase:
        for index in range(solution.route_slots):
            rebase_route(solution, index, -SLACK)
    lift_limit(solution.evaluator.effort)
    keep(solution)
    save(solution, solution.best)
    return valid


@kernel
def _clear_routes(solution: Solution) -> None:
    data = solution.data
    if FULL and data.by_trip:
        forget_bookings(solution)
    for index in range(solution.route_slots):
        reset_route(solution, index, data.first_base, 0)
    solution.route_slots = solution.unassigned_count = solution.removed_count = 0
    solution.unassigned_weight = 0.0
    recount(solution)
    for customer in range(data.first_customer, len(data.sites)):
        solution.route_of[customer], solution.weights[customer] = NONE, 1.0


@kernel
def _place_routes(solution: Solution, routes: Ints, may_move: bool) -> None:
    """Try each route of a flat list that has no place yet."""
    start = 0
    while start < len(routes):
        end = start + 1
        while end < len(routes) and routes[end] >= solution.data.first_customer:
            end += 1
        dock, size = list_to_draft(solution, 0, routes[start:end])
        is_left = size > 0 and solution.route_of[solution.scratch.drafts[0, 0]] == NONE
        if is_left and has_spare_vehicle(solution):
            kind = kind_of(routes[start])
            if not may_move:
                _place_as_it_is(solution, dock, kind, size)
            else:
                list_to_draft(solution, 1, routes[start:end])
                if not _place_anywhere(solution, dock, kind, size) and FULL:
                    _place_some_trips(solution, dock, kind, size)
        start = end


@kernel
def _place_as_it_is(solution: Solution, dock: int, kind: int, size: int) -> None:
    """The route in draft 0."""
    cargo = cargo_of_draft(solution, 0, size, kind)
    if _may_start(solution, base_of(dock), kind, cargo.load):
        travel = evaluate_draft(solution, 0, size, dock, kind, inf)
        if travel < inf:
            adopt_draft(solution, open_route(solution, dock, kind), 0, size, travel)


@kernel
def _place_anywhere(solution: Solution, own_dock: int, own_kind: int, size: int) -> bool:
    """The route in draft 1, at the nearest base where it can be driven, best with its own kind."""
    data, first_customer = solution.data, solution.scratch.drafts[1, 0]
    for turn in range(kind_count(data)):
        kind = (own_kind + turn) % kind_count(data)
        cargo = cargo_of_draft(solution, 1, size, kind)
        if kind != own_kind and (cargo.overload or (FULL and data.kinds[kind].anchor != NONE)):
            continue
        for rank in range(base_count(data)):
            base = data.access[first_customer, rank].base
            if can_host(solution, base, cargo.load) and is_spare(solution, kind, base):
                dock = dock_like(data, solution.skeleton.waves, own_dock, base)
                travel = best_rotation(solution, size, dock, kind, inf)
                if travel < inf:
                    adopt_draft(solution, open_route(solution, dock, kind), 0, size, travel)
                    return True
    return False


@kernel
def _place_some_trips(solution: Solution, dock: int, kind: int, size: int) -> None:
    """Those of the route in draft 1 that can be driven, after the earlier ones that could."""
    drafts, first_dock, kept, start = solution.scratch.drafts, dock, 0, 0
    while start < size:
        end = start
        while end < size and not is_reload(solution.data, drafts[1, end]):
            end += 1
        first_dock = first_dock if kept else dock
        longer = kept + int(kept > 0)
        drafts[0, kept] = dock
        for position in range(start, end):
            drafts[0, longer], longer = drafts[1, position], longer + 1
        if evaluate_draft(solution, 0, longer, first_dock, kind, inf) < inf:
            kept = longer
        dock, start = int(np.int64(drafts[1, min(end, size - 1)])), end + 1
    if kept:
        _place_as_it_is(solution, first_dock, kind, kept)


@kernel
def _place_anchors(solution: Solution) -> None:
    """A vehicle on duty that has no route yet goes straight to its end."""
    data = solution.data
    lift_limit(solution.evaluator.effort)
    for index in range(len(data.kinds)):
        kind = data.kinds[index]
        if kind.anchor != NONE and solution.vehicles_of[index] < kind.count:
            solution.scratch.drafts[0, 0] = kind.anchor
            travel = evaluate_draft(solution, 0, 1, kind.start, index, inf)
            if travel < inf:
                adopt_draft(solution, open_route(solution, kind.start, index), 0, 1, travel)
    limit_effort(solution.evaluator.effort)


@kernel
def _may_start(solution: Solution, base: int, kind: int, load: float) -> bool:
    """Under supply by trip, the route's later trips may well get their goods elsewhere."""
    needed = 0.0 if FULL and solution.data.by_trip else load
    return can_host(solution, base, needed) and is_spare(solution, kind, base)


@kernel
def _note_listed_orders(solution: Solution, tours: Ints) -> None:
    position = NONE
    for listed in tours:
        if listed < FIRST_NOTE:
            position += 1
        elif ORDER_NOTE <= listed < TIME_NOTE:
            solution.bookings[listed - ORDER_NOTE].listed_visit = position


@kernel
def _settle_bookings(solution: Solution) -> None:
    """Take the orders that no wave brings off their routes, and look for room for the others."""
    data = solution.data
    for customer in range(data.first_customer, len(data.sites)):
        solution.bookings[customer].listed_visit = NONE
    for index in range(solution.route_slots):
        remove_unsupplied(solution, index)
    solution.removed_count = 0
    relieve_waves(solution, REBOOKINGS_PER_ORDER * customer_count(data))
