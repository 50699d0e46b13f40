"""The arc routing problem as the runners and commands see it."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from e2e_solve.solver.parp import plan_file
from e2e_solve.solver.parp.checker import check
from e2e_solve.solver.parp.model import ParpInstance, ParpPlan
from e2e_solve.solver.parp.parameters import GreedyParameters, IgParameters
from e2e_solve.solver.parp.summary import summary
from e2e_solve.solver.search import Budget, Recipe, Search, Table, Verdict, WorkerIdentity


class ParpProblem:
    objective = "profit"
    sign = -1
    default_preset = "parp-ig"

    def __init__(self, instance: ParpInstance) -> None:
        self.instance = instance
        self.name = instance.name

    def methods(self) -> Mapping[str, type]:
        return {"ig": IgParameters, "greedy": GreedyParameters}

    def preset_for(self, method: str) -> str:
        return f"parp-{method}"

    def default_seconds(self) -> float:
        return min(30.0, max(1.0, len(self.instance.orders) / 100))

    def obstacles(self) -> Sequence[str]:
        """None, ever: every order is optional, and staying at the depot is a plan."""
        return ()

    def prepare(self, recipes: Sequence[Recipe], announce: Callable[[str], None]) -> None:
        from e2e_solve.solver.compiled import load_entries
        from e2e_solve.solver.parp.searches import ENTRIES

        load_entries(ENTRIES, announce)

    def tables(self) -> Any:
        from e2e_solve.solver.parp.tables import build_tables

        return build_tables(self.instance)

    def search(self, recipe: Recipe, seat: WorkerIdentity, budget: Budget, tables: Any) -> Search:
        from e2e_solve.solver.parp.searches import Greedy, IteratedGreedy

        if recipe.method == "greedy":
            return Greedy(self.instance, tables, budget)
        return IteratedGreedy(self.instance, tables, budget, recipe.parameters, seat.seed)

    def recombiner(self, tables: Any) -> None:
        return None

    def verify(self, plan: ParpPlan) -> Verdict:
        report = check(self.instance, plan)
        return Verdict(-report.profit, report.violations)

    def difference(self, first: ParpPlan, second: ParpPlan) -> float:
        """The share of links, from one order to the next, that only one of the plans has."""
        ours, theirs = self._links(first), self._links(second)
        return len(ours ^ theirs) / len(ours | theirs)

    def _links(self, plan: ParpPlan) -> set[tuple[str, str]]:
        return set(pairwise(("", *(order.id for order in plan.orders(self.instance)), "")))

    def to_document(self, plan: ParpPlan, run: Mapping[str, Any]) -> dict[str, Any]:
        return plan_file.plan_document(self.instance, plan, run)

    def from_document(self, document: Any, source: str) -> ParpPlan:
        return plan_file.plan_from_document(document, source)

    def summary(self, plan: ParpPlan) -> Sequence[Table]:
        return summary(self.instance, plan)

    def shortfall(self, plan: ParpPlan) -> Sequence[str]:
        return ()
