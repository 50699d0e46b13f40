"""The baseline: always take next the order that pays most per time, as a dispatcher might."""

from e2e_solve.solver.compiled import entry, kernel
from e2e_solve.solver.parp.network import NONE, Network
from e2e_solve.solver.parp.tables import Estimates, hop
from e2e_solve.solver.parp.tours import UNSERVED, Tour, finish, insert, remove


@kernel
def _next_order(network: Network, estimates: Estimates, tour: Tour) -> int:
    last, clock = tour.stops[tour.size], tour.clocks[tour.size]
    best_order, best_rate = NONE, 0.0
    for order in range(network.depot):
        done = hop(estimates, last, order, clock)
        rate = network.stops[order].prize / (done - clock)  # inf for an order that takes no time
        is_better = tour.positions[order] == UNSERVED and rate > best_rate
        if is_better and hop(estimates, order, network.depot, done) <= network.deadline:
            best_order, best_rate = order, rate
    return best_order


@entry
def dispatch(network: Network, estimates: Estimates, tour: Tour) -> None:
    """Fill an empty tour until the day is over, then end it where the profit was highest."""
    prizes, best_profit, best_size = 0.0, 0.0, 0
    for _ in range(network.depot):
        order = _next_order(network, estimates, tour)
        if order == NONE:
            break
        insert(estimates, tour, tour.size + 1, order)
        prizes += network.stops[order].prize
        profit = prizes - network.cost_per_time * (finish(tour) - network.start)
        if profit > best_profit:
            best_profit, best_size = profit, tour.size
    while tour.size > best_size:
        remove(estimates, tour, tour.size)
