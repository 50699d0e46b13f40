"""A routing instance as the runners and commands see it."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import Any

from e2e_solve.solver.checker import check, diagnosis
from e2e_solve.solver.checker.availability import early_trucks_warning
from e2e_solve.solver.checker.locks import dropped
from e2e_solve.solver.checker.reasons import with_reasons
from e2e_solve.solver.checker.summary import summary
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.exact import require_solvable
from e2e_solve.solver.formats.native.plan_file import plan_document, plan_from_document
from e2e_solve.solver.formats.vroom import output as vroom
from e2e_solve.solver.formats.vroom.query import VroomInstance
from e2e_solve.solver.kernels.problem.locality import arranged
from e2e_solve.solver.methods.catalogue import METHODS
from e2e_solve.solver.methods.tuning import is_divided
from e2e_solve.solver.model import MAX_MATRIX_CUSTOMERS, Instance
from e2e_solve.solver.model.features import features_of
from e2e_solve.solver.model.plan import LockedRoute, Plan
from e2e_solve.solver.search import (
    Budget,
    Division,
    PartSearch,
    Prover,
    Recipe,
    Recombiner,
    Search,
    Table,
    Verdict,
    WorkerIdentity,
)
from e2e_solve.solver.subproblems.atlas import Atlas

SMALL = 15  # customers, up to which the papers' parameters for small instances apply
MOST_TRUCKLOADS = 2000


class RoutingProblem:
    objective = "cost"
    sign = 1
    default_preset = "default"

    def __init__(self, instance: Instance, locked: Sequence[LockedRoute] = ()) -> None:
        """Every plan keeps the `locked` routes."""
        self.instance = instance
        self.name = instance.name
        self._locked = tuple(locked)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return RoutingProblem, (self.instance, self._locked)

    @cached_property
    def _arranged(self) -> Instance:
        return arranged(self.instance)

    @cached_property
    def _atlas(self) -> Atlas:
        return Atlas(self.instance)

    @cached_property
    def _variant(self) -> Any:
        from e2e_solve.solver.kernels.problem.arrays import variant_for

        return variant_for(self.instance, self._locked)

    def methods(self) -> Mapping[str, type]:
        return {name: method.parameters for name, method in METHODS.items()}

    def preset_for(self, method: str) -> str:
        small = METHODS[method].has_small_preset and len(self.instance.customers) <= SMALL
        return f"{method}-small" if small else method

    def default_seconds(self) -> float:
        return float(min(120, max(2, len(self.instance.customers) // 10)))

    def obstacles(self) -> Sequence[str]:
        return diagnosis.obstacles(self.instance)

    def prepare(self, recipes: Sequence[Recipe], announce: Callable[[str], None]) -> None:
        names = dict.fromkeys(recipe.method for recipe in recipes)
        for name in names:
            self._require_within_limits(name)
        customers = len(self.instance.customers)
        if customers > MAX_MATRIX_CUSTOMERS and not self.is_worth_dividing(recipes, 1):
            raise InputError(
                f"{self.name}: {customers:,} customers are more than the limit of "
                f"{MAX_MATRIX_CUSTOMERS:,} for a plan that is not searched in parts, as with "
                "--now, --stay, goods_at or the rule parts left out"
            )
        from e2e_solve.solver.compiled import load_entries

        entries = [entry for name in names for entry in METHODS[name].entries()]
        load_entries(entries, announce, self._variant)

    def tables(self) -> Any:
        from e2e_solve.solver.kernels.problem.arrays import build_arrays

        return build_arrays(self._arranged, self._locked)

    def search(
        self, recipe: Recipe, identity: WorkerIdentity, budget: Budget, tables: Any
    ) -> Search:
        method = METHODS[recipe.method]
        return method.new_search(self._arranged, tables, recipe.parameters, identity, budget)

    def recombiner(self, tables: Any) -> Recombiner:
        from e2e_solve.solver.methods.recombination.recombiner import RouteRecombiner

        return RouteRecombiner(self._arranged, tables)

    def is_worth_dividing(self, recipes: Sequence[Recipe], workers: int) -> bool:
        if not all(METHODS[recipe.method].plans_working_days for recipe in recipes):
            return False
        instance, customers = self.instance, len(self.instance.customers)
        # Goods and vehicles that are under way tie orders together in ways that no cut looks at.
        if instance.has_begun or instance.running_day or instance.usual_vehicles:
            return False
        return all(
            is_divided(
                customers, workers, recipe.parameters, supplies_by_trip=instance.supplies_by_trip
            )
            for recipe in recipes
        )

    def division(self, start: Plan | None, seed: int) -> Division:
        from e2e_solve.solver.subproblems.division import RoutingDivision

        return RoutingDivision(self._atlas, self._locked, start, seed)

    def part_search(self, part: Any, recipe: Recipe, seed: int, budget: Budget) -> PartSearch:
        from e2e_solve.solver.subproblems.part_search import RoutingPartSearch

        return RoutingPartSearch(self._atlas, self._variant, part, recipe, seed, budget)

    def require_boundable(self) -> None:
        from e2e_solve.solver.bounds.limits import require_boundable

        require_boundable(self.instance)

    def prepare_prover(self, announce: Callable[[str], None]) -> None:
        from e2e_solve.solver.bounds.prover import ENTRIES
        from e2e_solve.solver.compiled import load_entries

        load_entries(ENTRIES, announce)

    def prover(self) -> Prover:
        from e2e_solve.solver.bounds.prover import RoutingProver

        return RoutingProver(self.instance)

    def verify(self, plan: Plan) -> Verdict:
        report = check(self.instance, plan)
        tier = len(plan.delivery_routes) if self.instance.objective == "vehicles" else 0
        violations = (*report.violations, *dropped(plan, report.vehicles, self._locked))
        return Verdict(report.cost, violations, report.missing, tier)

    def difference(self, first: Plan, second: Plan) -> float:
        arcs, others = _arcs(first), _arcs(second)
        return len(arcs ^ others) / max(1, len(arcs) + len(others))

    def to_document(self, plan: Plan, run: Mapping[str, Any]) -> dict[str, Any]:
        document = plan_document(self.instance, plan, run, binding_departures=bool(self._locked))
        if isinstance(self.instance, VroomInstance):
            document["vroom"] = vroom.summary_of(self.instance, plan)
        return document

    def from_document(self, document: Any, source: str) -> Plan:
        return plan_from_document(document, source)

    def summary(self, plan: Plan) -> Sequence[Table]:
        tables = summary(self.instance, plan)
        if isinstance(self.instance, VroomInstance):
            tables += vroom.summary_tables(self.instance, plan)
        return tables

    def shortfall(self, plan: Plan) -> Sequence[str]:
        return diagnosis.shortfall(self.instance, plan, {route.stops for route in self._locked})

    def declined(self, plan: Plan) -> Sequence[str]:
        optional = (order for order in self.instance.customers if order.penalty is not None)
        left_out = (order for order in optional if order.id in plan.reasons)
        return [f"{diagnosis.called(order)} {plan.reasons[order.id]}" for order in left_out]

    def warning(self, plan: Plan) -> str:
        return early_trucks_warning(self.instance, plan)

    def finished(self, plan: Plan) -> Plan:
        locked = {route.stops for route in self._locked}
        return with_reasons(self.instance, self.tidied(plan), locked)

    def tidied(self, plan: Plan) -> Plan:
        if not self.instance.supplies_by_trip:
            return plan
        from e2e_solve.solver.scheduling.regrouping import regrouped

        locked = {route.stops for route in self._locked}
        kept = {n for n, stops in enumerate(plan.delivery_routes) if stops in locked}
        return regrouped(self.instance, plan, kept)

    def _require_modelled(self, method: str) -> None:
        features = features_of(self.instance)
        features += ["the objective vehicles"] * (self.instance.objective == "vehicles")
        features += ["locked routes"] * bool(self._locked)
        if features and not METHODS[method].plans_working_days:
            raise InputError(
                f"{self.name}: the method {method} does not model {', '.join(features)}; "
                "use lns or ig"
            )

    def _require_within_limits(self, method: str) -> None:
        customers, trucks = self.instance.customers, self.instance.truck_kinds
        self._require_modelled(method)
        if method == "exact":
            require_solvable(self.instance)
        if len(customers) > (most := METHODS[method].most_customers):
            raise InputError(
                f"{self.name}: the method {method} takes at most {most:,} customers, "
                f"not {len(customers):,}; use lns or ig"
            )
        demand = sum(customer.demand for customer in customers)
        limited = sum(kind.count or inf for kind in trucks) <= MOST_TRUCKLOADS
        if not limited and demand > MOST_TRUCKLOADS * max(kind.capacity for kind in trucks):
            raise InputError(
                f"{self.name}: the orders fill more than {MOST_TRUCKLOADS:,} trucks, the most that "
                "a plan may have; check that demand and truck capacity share one unit"
            )


def _arcs(plan: Plan) -> set[tuple[str, str]]:
    tours = [tuple(stop.id for stop in tour) for tour in plan.truck_routes]
    return {arc for route in (*tours, *plan.delivery_routes) for arc in pairwise(route)}
