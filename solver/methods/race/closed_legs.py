"""Working a plan off the closed legs that relaxed tables let it drive at a price.

They go at once if routes may be overloaded. The overloads then go as their penalty rises, because
they stay where a route is lacking until a way out and back is found there.
"""

from collections.abc import Callable, Iterator

from e2e_solve.solver.methods.race.cooling import CoolingSearch

HEAT = 0.08  # of a closed leg's price: far too hot for distances to matter
ROUTE_BIAS = -3.0  # in temperatures; more routes leave each more room
PENALTIES = 0.75, 12.0  # the first and last of a rise, in temperatures per mean demand
FIRST_RISE = 0.1  # chunks for each customer. Each further rise is twice as long.
LAST_MOMENT = 0.9  # of the budget


def shed_closed_legs(search: CoolingSearch, is_done: Callable[[], bool]) -> Iterator[None]:
    handle, chunks = search.handle, 1 + int(FIRST_RISE * search.customer_count)
    temperature = HEAT * handle.data.longest_leg * handle.data.least_cost_per_distance
    first, last = (each * temperature / handle.mean_demand for each in PENALTIES)
    search.resume(search.ranked()[0])
    handle.penalties.opening = ROUTE_BIAS * temperature - handle.data.least_fixed_cost
    for share in _rises(chunks):
        if is_done() or search.progress >= LAST_MOMENT:
            break
        search.penalty_manager.fix(first * (last / first) ** share)
        yield from search.make_steps_at(search.chunk, temperature)
    search.contenders.enter(handle.best())
    search.resume(search.ranked()[0])
    search.take_measures()  # which closed legs no longer distort


def _rises(length: int) -> Iterator[float]:
    """From 0 to 1 without end, ever more slowly."""
    while True:
        yield from (done / length for done in range(length + 1))
        length *= 2
