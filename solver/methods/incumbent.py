"""The best solution that a search has met, and the plan that it stands for."""

from dataclasses import replace

from e2e_solve.solver.checker import check
from e2e_solve.solver.checker.schedule import drive
from e2e_solve.solver.kernels.handle import CompactSolution, SolutionHandle
from e2e_solve.solver.kernels.problem.data import SLACK
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.scheduling.departures import timed
from e2e_solve.solver.scheduling.regrouping import regrouped
from e2e_solve.solver.search import Elite


class Incumbent:
    """It has no excess, but may leave customers out."""

    def __init__(self, handle: SolutionHandle) -> None:
        self._handle = handle
        self.solution: CompactSolution | None = None
        self._elite: Elite | None = None

    @property
    def is_complete(self) -> bool:
        return self.solution is not None and self.solution.feasible

    def is_beaten_by(self, score: float) -> bool:
        return self.solution is None or score < self.solution.score - SLACK

    def offer(self, compact: CompactSolution) -> None:
        """While storage is ignored, a solution's excess is not known, so none is taken."""
        is_judged = not self._handle.solution.skeleton.waves.ignores_storage
        if is_judged and not compact.excess and self.is_beaten_by(compact.score):
            self.solution, self._elite = compact, None

    def offer_loaded(self) -> None:
        """Offer the best that the handle's solution has been. It is copied only if it may win."""
        if self.is_beaten_by(self._handle.solution.best.score):
            self.offer(self._handle.best())

    def elite(self) -> Elite | None:
        """The same object until it is beaten."""
        if self._elite is None and self.solution is not None:
            self._elite = final_elite(self._handle, self.solution)
        return self._elite


def final_elite(
    handle: SolutionHandle, compact: CompactSolution, *, drops_idle_stops: bool = False
) -> Elite:
    """The plan of a solution, at the cost that its user will see.

    On a working day that can differ from what the kernels counted. The checker times paid trucks to
    suit the vehicles and leaves out unpaid service, and the stations have had a closer look.
    Where routes depend on each other's times or have breaks, `scheduling` chooses those.
    """
    elite = handle.elite(compact)
    if not elite.plan.delivery_choices and not elite.plan.truck_choices:
        return elite
    plan = _timed(handle, elite.plan, drops_idle_stops) if handle.data.states_times else elite.plan
    cost = check(handle.instance, plan).cost
    return replace(elite, cost=cost, plan=replace(plan, cost=cost))


def _timed(handle: SolutionHandle, plan: Plan, drops_idle_stops: bool) -> Plan:
    closing = handle.closing_times()
    locked = {position for position, times in enumerate(closing) if times is None}
    routes = drive(handle.instance, plan).vehicles if locked else ()
    leave_by = [
        [trip[0].departure for trip in routes[position].trips] if times is None else times
        for position, times in enumerate(closing)
    ]
    plan = timed(handle.instance, plan, leave_by, locked)
    has_idle_stops = drops_idle_stops and any(
        not orders and stop.id != stops[0].id
        for stops, choices in zip(plan.truck_routes, plan.truck_choices, strict=True)
        for stop, orders in zip(stops, choices.orders, strict=True)
    )
    return regrouped(handle.instance, plan, locked) if has_idle_stops else plan
