"""The cost of a finished plan, where it can be less than the kernels counted."""

from dataclasses import replace

from e2e_solve.solver.checker import check
from e2e_solve.solver.model import Instance
from e2e_solve.solver.search import Elite


def with_final_cost(instance: Instance, elite: Elite) -> Elite:
    """The checker times paid trucks to suit the vehicles, and the stations get a closer look."""
    if not elite.plan.delivery_choices and not elite.plan.truck_choices:
        return elite
    cost = check(instance, elite.plan).cost
    return replace(elite, cost=cost, plan=replace(elite.plan, cost=cost))
