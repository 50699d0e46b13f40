"""Steering each penalty so that the solution keeps its rule in the wanted share of the steps."""

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.kernels.problem.data import RICH, SLACK, may_work_overtime
from e2e_solve.solver.kernels.solution.customers import weigh_absent
from e2e_solve.solver.kernels.solution.journal import keep
from e2e_solve.solver.kernels.solution.penalties import Penalties
from e2e_solve.solver.kernels.solution.routes import refresh, reschedule, touch
from e2e_solve.solver.kernels.solution.solution import Solution, overtime_of


@kernel
def adapt_penalties(solution: Solution) -> None:
    """After each step."""
    penalties = solution.penalties
    for customer in solution.absent[: solution.absent_count]:  # as SISR minimises a fleet
        weight = solution.absence_weights[customer] + penalties.absence_step
        solution.absence_weights[customer] = weight if penalties.absence_step else 1.0
    weigh_absent(solution)
    penalties.overload = _adapted(penalties, penalties.overload, solution.overload)
    penalties.shortfall = _adapted(penalties, penalties.shortfall, solution.skeleton.shortfall)
    if RICH:
        penalties.overtime = _adapted(penalties, penalties.overtime, overtime_of(solution))
    absence = penalties.absence * _factor(penalties, solution.absent_count)
    penalties.absence = min(penalties.highest_absence, max(penalties.lowest_absence, absence))


@kernel
def price_overtime(solution: Solution) -> None:
    """Bring its penalty into the kinds and routes. Too slow for each step."""
    data, penalties = solution.data, solution.penalties
    if not RICH or not data.has_soft_limit:
        return
    for kind in range(len(data.kinds)):
        if may_work_overtime(data, data.kinds[kind]):
            data.kinds[kind].overtime_cost = penalties.overtime * penalties.load_per_time
    for index in range(solution.route_slots):
        if solution.routes[index].in_use and solution.routes[index].overtime > 0:
            touch(solution, index)
            refresh(solution, index, reschedule(solution, index))
    keep(solution)


@kernel
def _factor(penalties: Penalties, breach: float) -> float:
    return 1 + penalties.step * (penalties.feasible_share - int(breach <= SLACK))


@kernel
def _adapted(penalties: Penalties, penalty: float, breach: float) -> float:
    return min(penalties.highest, max(penalties.lowest, penalty * _factor(penalties, breach)))
