"""The whole plan between two rounds. Merging a part into it looks at routes, and not at stops."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from e2e_solve.solver.checker import check
from e2e_solve.solver.model.plan import LockedRoute, Plan
from e2e_solve.solver.subproblems.atlas import Atlas, Numbers
from e2e_solve.solver.subproblems.part import RoutingOutcome, RoutingPart
from e2e_solve.solver.subproblems.routes import (
    Delivery,
    Tour,
    deliveries_of,
    orders_of,
    plan_of,
    tours_of,
)


class WorkingPlan:
    def __init__(self, atlas: Atlas, locked: Sequence[LockedRoute], start: Plan | None) -> None:
        self._atlas, self._locked = atlas, locked
        self.tours: list[Tour] = []
        self.deliveries: list[Delivery] = []
        self.is_sound = True  # False for a saved plan that breaks a rule, until the first merge
        if start is not None:
            self._take_over(start)

    def unserved(self) -> Numbers:
        is_left = np.arange(self._atlas.orders.stop) >= self._atlas.orders.start
        is_left[orders_of(self.deliveries)] = False
        return np.flatnonzero(is_left)

    def merge(
        self, parts: Sequence[RoutingPart], outcomes: Sequence[RoutingOutcome | None]
    ) -> None:
        """Locked routes stay. Others that may break a rule go, even without an outcome."""
        gone: set[Tour | Delivery] = set()
        for part, outcome in zip(parts, outcomes, strict=True):
            free = [each for each in part.deliveries if not each.is_locked]
            if outcome is not None and not (self.is_sound and self._is_setback(free, outcome)):
                gone.update(free, part.tours)
                self.deliveries += outcome.deliveries
                self.tours += outcome.tours
            elif not self.is_sound and len(free) == len(part.deliveries):
                gone.update(free, part.tours)
        self.deliveries = [each for each in self.deliveries if each not in gone]
        self.tours = [each for each in self.tours if each not in gone]
        self.is_sound = True

    def as_plan(self) -> Plan:
        instance = self._atlas.instance
        deliveries = [each for each in self.deliveries if not each.is_locked]
        locked = {each.stops: each for each in self.deliveries if each.is_locked}
        for route in self._locked:
            deliveries.insert(route.number - 1, locked[route.stops])
        unserved = tuple(instance.sites[site].id for site in self.unserved().tolist())
        return replace(plan_of(instance.name, self.tours, deliveries), unserved=unserved)

    def _is_setback(self, before: Sequence[Delivery], outcome: RoutingOutcome) -> bool:
        """A cooling may make a part dearer, but not lose an order or add a vehicle that counts."""
        counts_vehicles = self._atlas.instance.objective == "vehicles"

        def merit(routes: Sequence[Delivery]) -> tuple[int, int]:
            return self._atlas.is_required[orders_of(routes)].sum(), -len(routes) * counts_vehicles

        return merit(outcome.deliveries) < merit(before)

    def _take_over(self, start: Plan) -> None:
        atlas, instance = self._atlas, self._atlas.instance
        served = {stop for route in start.delivery_routes for stop in route}
        left_out = tuple(order.id for order in instance.customers if order.id not in served)
        report = check(instance, replace(start, cost=None, unserved=left_out))
        self.is_sound = not report.violations
        self.tours = [tour for tour in tours_of(atlas, start, report) if tour.satellites]
        locked, is_taken = (
            {route.stops for route in self._locked},
            np.zeros(atlas.orders.stop, bool),
        )
        for each in sorted(
            deliveries_of(atlas, start, report), key=lambda d: d.stops not in locked
        ):
            orders = each.orders[~is_taken[each.orders]]
            orders = np.array(list(dict.fromkeys(orders.tolist())), np.intp)
            is_taken[orders] = True
            if len(orders) or each.stops in locked:
                self.deliveries.append(replace(each, orders=orders, is_locked=each.stops in locked))
