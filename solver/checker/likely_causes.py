"""Guesses, from how full a plan is, which limit keeps a servable customer out of it."""

from collections import Counter
from functools import cache
from math import inf

from e2e_solve.solver.checker.dimensions import PICKUP, delivered_dimensions
from e2e_solve.solver.checker.report import check
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.checker.totals import fleet_capacity
from e2e_solve.solver.model import Customer, Fleet, Instance
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.model.units import counted


class LikelyCauses:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        routes = [route for route in check(instance, plan).vehicles if route.visits]
        self.instance, self.dimensions = instance, delivered_dimensions(instance)
        self.room_on_trucks = {
            dimension: fleet_capacity(instance.truck_kinds, dimension)
            - sum(dimension.amount(order) for route in routes for order in route.orders)
            for dimension in self.dimensions
        }
        self.in_use = Counter(route.kind.name for route in routes)
        self.routes_from = Counter(route.visits[0].site.id for route in routes)
        self.sent = dict.fromkeys(instance.index, 0.0)
        for route in routes:
            self.sent[route.visits[0].site.id] += route.delivered
        self.skilled = cache(self._skilled)

    def of(self, customer: Customer) -> str:
        able = [kind for kind in self.skilled(customer.needs) if self._fits(kind, customer)]
        if limit := self._full(customer, able) or self._hurried(customer, able):
            return f"was left out, most likely because {limit}"
        return "was left out, though no limit is known to rule it out: a longer search may place it"

    def _skilled(self, needs: tuple[str, ...]) -> list[Fleet]:
        return [kind for kind in self.instance.vehicle_kinds if set(needs) <= set(kind.skills)]

    def _fits(self, kind: Fleet, order: Customer) -> bool:
        return not any(
            exceeds(d.amount(order), d.capacity(kind)) for d in (*self.dimensions, PICKUP)
        )

    def _full(self, customer: Customer, able: list[Fleet]) -> str:
        instance = self.instance
        trucks = sum(kind.count or 0 for kind in instance.truck_kinds)
        if trucks and any(exceeds(d.amount(customer), r) for d, r in self.room_on_trucks.items()):
            return f"the fleet of {counted(trucks, 'truck')} is full"
        roomy = [
            site
            for site in instance.satellites
            if any(kind.may_start_at(site.id) for kind in able)
            and not exceeds(self.sent[site.id] + customer.demand, site.capacity)
        ]
        if instance.satellites and not roomy:
            return "no satellite has capacity left for it"
        if all(self.in_use[kind.name] >= (kind.count or inf) for kind in able):
            fleet = counted(sum(kind.count or 0 for kind in able), "vehicle")
            suited = " that could take it" * (len(able) < len(instance.vehicle_kinds))
            return f"the fleet of {fleet}{suited} is all in use"
        if roomy and all(self.routes_from[site.id] == site.max_vehicles for site in roomy):
            return "every satellite with capacity left is at its limit of vehicles"
        return ""

    def _hurried(self, customer: Customer, able: list[Fleet]) -> str:
        limits = (
            customer.due,
            *(base.due for base in self.instance.bases),
            *(min(kind.shift_to, kind.max_duration) for kind in able),
        )
        waits = ["trucks"] * bool(self.instance.satellites)
        waits += ["charging"] * any(kind.battery for kind in able)
        if waits and min(limits) < inf:
            return f"the time spent on {' and '.join(waits)} leaves too little to serve it"
        return ""
