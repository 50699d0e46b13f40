"""Giving every customer without a route one try at a place, in as many calls as that takes."""

from math import inf

from e2e_solve.solver.compiled import Ints, entry, kernel
from e2e_solve.solver.kernels.evaluation.effort import CALL_EFFORT, lift_limit, limit_effort
from e2e_solve.solver.kernels.operators.insertion import cost_without, find_place, insert
from e2e_solve.solver.kernels.problem.data import FULL, NONE, RICH, SLACK
from e2e_solve.solver.kernels.solution.bookings import give_up_booking, leave_in_hub
from e2e_solve.solver.kernels.solution.compact import save_if_best
from e2e_solve.solver.kernels.solution.customers import update_unassigned_weight
from e2e_solve.solver.kernels.solution.journal import keep, undo
from e2e_solve.solver.kernels.solution.routes import place_stations
from e2e_solve.solver.kernels.solution.solution import Solution


@entry
def place_unserved(solution: Solution, customers: Ints) -> int:
    """Give each in turn a place, if it has one. Returns how many were tried before time was up."""
    effort, began, tried = solution.evaluator.effort, solution.evaluator.effort.spent, 0
    # The list of the unassigned is set aside, or the journal would copy it for each customer.
    unassigned_count, solution.unassigned_count = solution.unassigned_count, 0
    keep(solution)
    while tried < len(customers) and effort.spent - began < CALL_EFFORT:
        limit_effort(effort)
        if FULL and solution.data.has_begun:
            give_up_booking(solution, customers[tried])
            keep(solution)
        # Labelling amounts of charge for every place that might win would take many times as long.
        if not (RICH and _is_settled(solution, customers[tried], True)):
            _is_settled(solution, customers[tried], False)
        if FULL and solution.route_of[customers[tried]] == NONE:
            leave_in_hub(solution, customers[tried])
        tried += 1
    lift_limit(effort)
    _drop_placed(solution, unassigned_count)
    keep(solution)
    save_if_best(solution)
    return tried


@kernel
def _is_settled(solution: Solution, customer: int, defers_stations: bool) -> bool:
    """Insert the customer if it has a place. False if it was only estimated to be one."""
    overload, shortfall = solution.overload, solution.skeleton.shortfall
    solution.mode.defers_stations = defers_stations
    if find_place(solution, customer, cost_without(solution, customer), 0.0):
        insert(solution, customer, solution.scratch.insertions[0])
        is_overloaded = solution.overload > overload + SLACK
        if FULL and solution.penalties.shortfall > 0:
            is_overloaded |= solution.skeleton.shortfall > shortfall + SLACK
        if defers_stations and (is_overloaded or not place_stations(solution, inf)):
            undo(solution)
            solution.mode.defers_stations = False
            solution.route_of[customer] = NONE
            return False
        keep(solution)
    solution.mode.defers_stations = False
    return True


@kernel
def _drop_placed(solution: Solution, listed: int) -> None:
    """Of the first `listed` unassigned customers, keep those that still have no route."""
    count = 0
    for customer in solution.unassigned[:listed]:
        solution.unassigned[count] = customer
        count += int(solution.route_of[customer] == NONE)
    solution.unassigned_count = count
    update_unassigned_weight(solution)
