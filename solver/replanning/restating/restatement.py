"""Applies those restatements that an instance needs, one after the other."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import Choices, LockedRoute, Plan
from e2e_solve.solver.replanning.matching import numbered_routes
from e2e_solve.solver.replanning.restating.begun_day import BegunDay, Stops
from e2e_solve.solver.replanning.restating.usual_kinds import UsualKinds


class Restatement:
    def __init__(
        self,
        instance: Instance,
        saved: Plan | None,
        usual_routes: Mapping[str, Sequence[int]],
        stay: float,
    ) -> None:
        self._begun = self._usual = None
        if instance.has_begun or instance.running_day:
            self._begun = BegunDay(instance, saved)
            instance = self._begun.instance
        if stay and saved:
            self._usual = UsualKinds(instance, saved, usual_routes, stay)
            instance = self._usual.instance
        self.instance = instance

    def start(self, plan: Plan | None, locked: Sequence[LockedRoute]) -> Plan | None:
        """With the routes on which late orders are least late, even if no plan was given."""
        if self._begun is None and self._usual is None:
            return plan
        plan, routes = plan or Plan(self.instance.name, (), ()), []
        errands = self._begun.errands() if self._begun else {}
        for route in locked:
            errands.pop(route.choices.vehicle, None)
        for number, ids, choices in numbered_routes(plan):
            errand = errands.pop(choices.vehicle, None)
            mended = (
                self._begun.with_errand(ids, choices, errand) if self._begun and errand else None
            )
            routes.append(self._searched(number, *(mended or (ids, choices))))
        routes += [self._searched(0, ids, Choices(name)) for name, ids in errands.items()]
        return Plan(
            plan.instance,
            plan.truck_routes,
            tuple(ids for ids, _ in routes),
            truck_choices=plan.truck_choices,
            delivery_choices=tuple(choices for _, choices in routes),
        )

    def locked(self, route: LockedRoute) -> LockedRoute:
        return LockedRoute(route.number, *self._searched(*route))

    def given(self, plan: Plan) -> tuple[Plan, dict[int, int]]:
        """Also the saved numbers of those delivery routes that are known by their kind."""
        plan, numbers = self._usual.given(plan) if self._usual else (plan, {})
        return self._begun.given(replace(plan, reasons={})) if self._begun else plan, numbers

    def _searched(self, number: int, ids: Stops, choices: Choices) -> tuple[Stops, Choices]:
        ids, choices = self._begun.searched(ids, choices) if self._begun else (ids, choices)
        return ids, self._usual.searched(number, choices) if self._usual else choices
