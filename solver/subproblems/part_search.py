"""A worker's side of a part: it searches its instance, and checks the plan before sending it."""

from e2e_solve.solver.checker import check
from e2e_solve.solver.compiled import Variant
from e2e_solve.solver.kernels.problem.arrays import build_arrays
from e2e_solve.solver.methods.catalogue import METHODS
from e2e_solve.solver.methods.part_search import TaskSearch
from e2e_solve.solver.search import Budget, Rank, Recipe, RejectedPlanError, WorkerIdentity
from e2e_solve.solver.subproblems.atlas import Atlas
from e2e_solve.solver.subproblems.part import RoutingOutcome, RoutingPart
from e2e_solve.solver.subproblems.routes import deliveries_of, tours_of
from e2e_solve.solver.subproblems.sub_instance import instance_of, locked_routes_of, start_of


class RoutingPartSearch:
    def __init__(
        self,
        atlas: Atlas,
        variant: Variant,
        part: RoutingPart,
        recipe: Recipe,
        seed: int,
        budget: Budget,
    ) -> None:
        """`variant` is the whole instance's, whose kernels are loaded."""
        self._atlas, self._part = atlas, part
        self._search: TaskSearch | None = None
        if (instance := instance_of(atlas, part)) is None:
            return
        tables = build_arrays(instance, locked_routes_of(part), variant=variant)
        self._search = TaskSearch(
            instance,
            tables,
            recipe.parameters,
            WorkerIdentity(seed),
            budget.rest(),
            METHODS[recipe.method].step_type(),
            part.task._replace(keeps_trucks=part.keeps_trucks),
        )
        if part.deliveries:
            self._search.adopt(start_of(atlas, part, instance))

    @property
    def steps(self) -> int:
        return self._search.steps if self._search else 0

    @property
    def finished(self) -> bool:
        return self._search is None or self._search.finished

    def advance(self, *, seconds: float) -> None:
        if self._search is not None:
            self._search.advance(seconds=seconds)

    def outcome(self) -> RoutingOutcome | None:
        if self._search is None or (plan := self._search.last_plan()) is None:
            return None
        atlas, part, instance = self._atlas, self._part, self._search.handle.instance
        report = check(instance, plan)
        if report.violations:
            raise RejectedPlanError(report.violations[0])
        deliveries = deliveries_of(atlas, plan, report)
        tier = len(deliveries) if instance.objective == "vehicles" else 0
        return RoutingOutcome(
            deliveries[len(locked_routes_of(part)) :],
            [] if part.keeps_trucks else tours_of(atlas, plan, report),
            Rank(report.missing, tier, report.cost),
            self.steps,
            self._search.adapted,
        )
