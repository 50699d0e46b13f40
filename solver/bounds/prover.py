"""The lower bound of one instance, as a run sees it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from e2e_solve.solver.bounds.generation import OutOfLabelsError
from e2e_solve.solver.bounds.legs import find_all_legs, find_legs, new_legs
from e2e_solve.solver.bounds.limits import require_boundable
from e2e_solve.solver.bounds.master import MasterError
from e2e_solve.solver.bounds.network import Network
from e2e_solve.solver.bounds.plans import columns_of, plan_of, routes_of
from e2e_solve.solver.bounds.pricing.labelling import advance_pass, trace_route
from e2e_solve.solver.bounds.pricing.tours import label_tours
from e2e_solve.solver.bounds.tree import Tree
from e2e_solve.solver.checker import check
from e2e_solve.solver.checker.report import Report
from e2e_solve.solver.methods.recombination.route_batch import RouteBatch, WithNamedRoutes
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import Plan

ENTRIES = find_legs, advance_pass, trace_route, label_tours


class RoutingProver:
    """It never looks at a clock, so the same plans at the same steps give the same bound."""

    def __init__(self, instance: Instance) -> None:
        require_boundable(instance)
        self.finished = False
        self._instance = instance
        self._tree: Tree | None = None
        self._offered: Report | None = None  # of a plan that the tree has yet to hear of
        self._abandoned = ""
        self._work = self._run()

    @property
    def bound(self) -> float:
        return self._tree.bound if self._tree else 0.0

    def step(self) -> None:
        if self._tree and self._offered:
            tree, report, self._offered = self._tree, self._offered, None
            tree.goal.best_cost = min(tree.goal.best_cost, report.cost)
            tree.tightening.offered = [*columns_of(tree.master.network, report)]
        self.finished = next(self._work, True) is not None

    def offer(self, plan: Plan) -> None:
        report = check(self._instance, replace(plan, cost=None))
        if report.feasible:
            self._offered = report

    def take_plan(self) -> Plan | None:
        if self._tree is None or self._tree.whole_solution is None:
            return None
        solution, self._tree.whole_solution = self._tree.whole_solution, None
        return plan_of(solution)

    def with_own_harvest(self, harvest: RouteBatch | None) -> RouteBatch | WithNamedRoutes | None:
        if self._tree is None or self._tree.tightening.solution is None:
            return harvest
        solution, self._tree.tightening.solution = self._tree.tightening.solution, None
        return WithNamedRoutes(harvest, tuple(routes_of(solution, self._tree.goal.best_cost)))

    def notes(self) -> dict[str, Any]:
        notes = {"lower_bound": self.bound}
        return notes | ({"proof_abandoned": self._abandoned} if self._abandoned else {})

    def _run(self) -> Iterator[None]:
        legs = new_legs(self._instance)
        yield from find_all_legs(legs)
        self._tree = Tree(Network(self._instance, legs))
        yield
        try:
            yield from self._tree.work()
        except OutOfLabelsError:
            self._abandoned = "the bound's pricing ran out of labels"
        except MasterError:
            self._abandoned = "HiGHS did not solve the bound's linear program"
