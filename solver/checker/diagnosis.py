"""Why an instance cannot be served in full.

An obstacle is a proof: it relaxes the rules, and finds that even so no plan exists. Optional
orders are no obstacle.
"""

from e2e_solve.solver.checker.reasons import Routes, reasons_left_out
from e2e_solve.solver.checker.remedies import named
from e2e_solve.solver.checker.totals import short_totals
from e2e_solve.solver.checker.unservable import Unservable
from e2e_solve.solver.model import Customer, Instance
from e2e_solve.solver.model.features import hub_features_of
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.model.rest_of_day import after


def obstacles(instance: Instance) -> list[str]:
    """Proofs that no complete plan exists: first the limits, then the hubs, then the customers."""
    required = [order for order in instance.customers if order.penalty is None]
    unservable = Unservable(instance, required)
    # Other instances keep their line for each order, which programs may read.
    causes = unservable.common_causes() if hub_features_of(instance) else {}
    common = {cause: ids for cause, ids in causes.items() if len(ids) > 1}
    reasons = unservable.reasons()
    own = set(reasons).difference(*common.values())
    return [
        *short_totals(instance, required),
        *(f"{why}. That rules out {len(ids)} orders: {named(ids)}" for why, ids in common.items()),
        *(f"{called(order)} {reasons[order.id]}" for order in required if order.id in own),
    ]


def shortfall(instance: Instance, plan: Plan, locked: Routes = ()) -> list[str]:
    """For each customer that the plan must serve but does not, the reason and the remedy."""
    instance = after(instance, plan.situations)
    served = {id_ for route in plan.delivery_routes for id_ in route}
    left_out = [c for c in instance.customers if c.id not in served and c.penalty is None]
    reasons = reasons_left_out(instance, plan, locked) if left_out else {}
    return [f"{called(order)} {reasons[order.id].text}" for order in left_out]


def called(customer: Customer) -> str:
    has_name = customer.name not in ("", customer.id)
    return f"customer {customer.id}" + (f" ({customer.name})" if has_name else "")
