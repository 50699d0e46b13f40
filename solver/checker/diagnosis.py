"""Why an instance cannot be served in full.

An obstacle is a proof: it relaxes the rules, and finds that even so no plan exists. Optional
orders are no obstacle.
"""

from e2e_solve.solver.checker.likely_causes import LikelyCauses
from e2e_solve.solver.checker.totals import short_totals
from e2e_solve.solver.checker.unservable import unservable
from e2e_solve.solver.model import Customer, Instance
from e2e_solve.solver.model.plan import Plan


def obstacles(instance: Instance) -> list[str]:
    """Proofs that no complete plan exists: first the limits, then the customers."""
    required = [order for order in instance.customers if order.penalty is None]
    reasons = unservable(instance, required)
    named = [f"{_called(order)} {reasons[order.id]}" for order in required if order.id in reasons]
    return [*short_totals(instance, required), *named]


def shortfall(instance: Instance, plan: Plan) -> list[str]:
    """For each customer that the plan must serve but does not, its obstacle or the likely cause."""
    served = {id_ for route in plan.delivery_routes for id_ in route}
    left_out = [c for c in instance.customers if c.id not in served and c.penalty is None]
    if not left_out:
        return []
    reasons, causes = unservable(instance, left_out), LikelyCauses(instance, plan)
    return [f"{_called(c)} {reasons.get(c.id) or causes.of(c)}" for c in left_out]


def _called(customer: Customer) -> str:
    named = customer.name not in ("", customer.id)
    return f"customer {customer.id}" + (f" ({customer.name})" if named else "")
