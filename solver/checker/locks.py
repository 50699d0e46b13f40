"""Whether locked routes still fit an instance, and whether a plan keeps them."""

from collections.abc import Sequence
from dataclasses import replace

from e2e_solve.solver.checker.reach import Reach
from e2e_solve.solver.checker.routes import Route, Schedule
from e2e_solve.solver.checker.rules import delivery_rules
from e2e_solve.solver.checker.schedule import drive
from e2e_solve.solver.checker.supply import earliest_supply
from e2e_solve.solver.checker.tolerance import PROOF_MARGIN, Breaches, exceeds
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import LockedRoute, Plan
from e2e_solve.solver.model.units import Units


def misfits(instance: Instance, locked: Sequence[LockedRoute]) -> Breaches:
    """The rules that these routes break, whatever the rest of a plan is."""
    routes, choices = tuple(r.stops for r in locked), tuple(r.choices for r in locked)
    served = {stop for stops in routes for stop in stops}
    others = tuple(order.id for order in instance.customers if order.id not in served)
    plan = Plan(instance.name, (), routes, unserved=others, delivery_choices=choices)
    driven = zip(locked, drive(instance, plan).vehicles, strict=True)
    vehicles = tuple(replace(route, name=f"vehicle {lock.number}") for lock, route in driven)
    breaches = list(delivery_rules(instance, plan, Schedule((), vehicles)))
    yield from breaches or _unsupplied(instance, vehicles)


def dropped(plan: Plan, vehicles: Sequence[Route], locked: Sequence[LockedRoute]) -> Breaches:
    driven = dict(zip(plan.delivery_routes, vehicles, strict=True))
    for number, stops, (kind, departure, _) in locked:
        route = driven.get(stops)
        if (
            route is None
            or kind not in ("", route.kind.name)
            or abs(route.visits[0].departure - (departure or 0.0)) > PROOF_MARGIN
        ):
            yield f"the locked route {number} is not kept as it was"


def _unsupplied(instance: Instance, vehicles: Sequence[Route]) -> Breaches:
    supply, units = earliest_supply(instance, Reach(instance)), Units(instance.real_units)
    for route in vehicles:
        base, leaves = route.visits[0].site.id, route.visits[0].departure
        if route.delivered and base in supply.cut_off:
            yield f"{route.name} gets no goods, since {supply.cut_off[base]}"
        elif route.delivered and exceeds(unloaded := supply.unloaded.get(base, 0.0), leaves):
            yield (
                f"{route.name} leaves {base} at {units.time(leaves)}, "
                f"but no truck can have unloaded there before {units.time(unloaded)}"
            )
