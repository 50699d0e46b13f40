"""Checks a plan against its instance, in time linear in the plan."""

from dataclasses import dataclass, replace
from typing import Literal
from weakref import WeakKeyDictionary

from e2e_solve.solver.checker.costs import (
    LABELS,
    Costs,
    DayCosts,
    cost_of_moves,
    costs_of,
    day_costs_of,
    declined,
)
from e2e_solve.solver.checker.delays import Delay, delays
from e2e_solve.solver.checker.routes import Route
from e2e_solve.solver.checker.rules import broken_rules, misstated_cost
from e2e_solve.solver.checker.schedule import drive
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.model.rest_of_day import after

# From this size on, an instance's last report is kept for as long as the instance lives.
REMEMBERED_FROM_CUSTOMERS = 5000


@dataclass(frozen=True, repr=False)
class Report:
    violations: tuple[str, ...]  # every broken rule
    unserved: tuple[str, ...]  # the customers that the plan says it leaves out, but must serve
    costs: Costs
    trucks: tuple[Route, ...]
    vehicles: tuple[Route, ...]
    day_costs: DayCosts
    declined: tuple[str, ...]  # the optional orders that it leaves out
    delays: tuple[Delay, ...] = ()  # lateness that a running day excuses
    cost_of_moves: float = 0.0

    @property
    def cost(self) -> float:
        return sum((*self.costs, *self.day_costs, self.cost_of_moves))

    def itemised(self) -> list[tuple[str, float]]:
        """The parts that cost something, under the names that people see."""
        parts = self.costs._asdict() | self.day_costs._asdict()
        return [(label, parts[part]) for part, label in LABELS.items() if parts[part]]

    @property
    def missing(self) -> int:
        return len(self.unserved)

    @property
    def feasible(self) -> bool:
        return self.status == "feasible"

    @property
    def status(self) -> Literal["feasible", "partial", "infeasible"]:
        if self.violations:
            return "infeasible"
        return "partial" if self.unserved else "feasible"

    def __repr__(self) -> str:
        return (
            f"Report({self.status}, cost={self.cost:.2f}, missing={self.missing}, "
            f"violations={self.violations})"
        )


_last_check: WeakKeyDictionary[Instance, tuple[object, Report]] = WeakKeyDictionary()


def check(instance: Instance, plan: Plan) -> Report:
    """Work out a plan's times, loads and cost, and list every rule that it breaks.

    A stated cost that is not the true one counts as a broken rule. A plan for the rest of a day is
    checked against what was then left of the instance.
    """
    report = _report(instance, plan)
    misstated = tuple(misstated_cost(plan.cost, report.cost))
    return replace(report, violations=report.violations + misstated) if misstated else report


def _report(instance: Instance, plan: Plan) -> Report:
    """Saving, writing and summing up a plan all check it, which takes seconds if it is large."""
    if len(instance.customers) < REMEMBERED_FROM_CUSTOMERS:
        return _worked_out(instance, plan)
    decisions = plan.decisions()
    if (last := _last_check.get(instance)) is None or last[0] != decisions:
        _last_check[instance] = last = decisions, _worked_out(instance, plan)
    return last[1]


def _worked_out(instance: Instance, plan: Plan) -> Report:
    instance = after(instance, plan.situations)
    schedule = drive(instance, plan)
    costs, day_costs = costs_of(instance, schedule), day_costs_of(instance, schedule)
    violations = tuple(broken_rules(instance, plan, schedule))
    optional = tuple(order.id for order in declined(instance, schedule))
    declared = set(plan.unserved).difference(optional)
    unserved = tuple(customer.id for customer in instance.customers if customer.id in declared)
    routes, late = (schedule.trucks, schedule.vehicles), tuple(delays(instance, schedule))
    moves = cost_of_moves(instance, schedule)
    return Report(violations, unserved, costs, *routes, day_costs, optional, late, moves)
