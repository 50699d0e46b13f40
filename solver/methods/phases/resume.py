"""Mending a plan that the search was given, and that no longer fits its instance.

Unmended, it would rank below any greedy plan, and all that is good in it would be lost.
"""

from collections.abc import Iterator
from math import ceil

from e2e_solve.solver.compiled import Ints
from e2e_solve.solver.kernels.handle import CompactSolution
from e2e_solve.solver.kernels.problem.data import customer_count, is_two_echelon
from e2e_solve.solver.methods.annealer import Annealer, Stage
from e2e_solve.solver.methods.contenders import Contenders
from e2e_solve.solver.methods.schedule import COOL

# Orders that no truck can bring get other trucks in up to this many rounds.
SUPPLY_ROUNDS = 4
# Its cooling makes this many chunks of steps for each customer.
CHUNKS_PER_CUSTOMER = 0.02


def resume(annealer: Annealer, contenders: Contenders) -> Iterator[None]:
    if not contenders.arrivals or (given := contenders.leader()).feasible:
        return
    data = annealer.handle.data
    plan = yield from annealer.build(given.tours, given.routes)
    annealer.calibrate()
    for _ in range(SUPPLY_ROUNDS if is_two_echelon(data) else 0):
        if plan.feasible:
            break
        other = yield from annealer.build(*_with_more_goods(annealer, plan))
        plan = min(plan, other, key=lambda each: each.score)
        yield
    contenders.enter(plan)
    annealer.start(plan)
    steps = ceil(CHUNKS_PER_CUSTOMER * annealer.chunk * customer_count(data))
    yield from annealer.run(Stage(steps, COOL, 1))
    contenders.enter(annealer.result())


def _with_more_goods(annealer: Annealer, plan: CompactSolution) -> tuple[Ints, Ints]:
    """Tours that suit the plan and the orders that it leaves out, and its routes under them."""
    proposer = annealer.proposer
    if annealer.handle.data.by_trip or not plan.missing:
        tours = proposer.cheapest_tours(plan)
    else:
        tours = proposer.greedy_tours()
    return tours, proposer.routes_under(plan, tours)
