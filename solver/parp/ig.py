"""Iterated greedy: remove orders, reinsert greedily, exchange, decode exactly, accept."""

from math import inf

from e2e_solve.solver.compiled import Struct, entry, kernel
from e2e_solve.solver.compiled.rng import RandomNumberGenerator, below, exponential, uniform
from e2e_solve.solver.parp.network import NONE, Network
from e2e_solve.solver.parp.tables import Estimates
from e2e_solve.solver.parp.tours import (
    UNSERVED,
    PaidPrizes,
    Tour,
    copy_tour,
    decode,
    delay,
    finish,
    finish_after,
    insert,
    remove,
    retime,
    same_orders,
)

# Estimates may overrun the day by up to this share of it, lest their error hide a tight tour.
OVERBOOKING = 0.004
# Rush hours stretch and shrink a delay, so one of up to this many times the time left is tried.
DELAY_ALLOWANCE = 2.0
# A forced order overlooks this share of positions, so that it can end up in any of them.
BLINK = 0.4


class Ig(Struct):
    network: Network
    estimates: Estimates
    paid_prizes: PaidPrizes
    rng: RandomNumberGenerator
    best: Tour
    current: Tour
    trial: Tour
    limit: float  # when the trial must be home, by the estimates
    spread: float  # this step's noise
    least_time: float  # smaller savings of time or money are rounding
    least_gain: float
    alpha: int
    string_share: float
    force_share: float
    noise: float
    second_looks: int
    exchange: bool


@kernel
def _destroy(ig: Ig) -> None:
    tour = ig.trial
    count = min(1 + below(ig.rng, ig.alpha), tour.size)
    is_string = uniform(ig.rng) < ig.string_share
    first = 1 + below(ig.rng, tour.size - count + 1)
    for _ in range(count):
        remove(ig.estimates, tour, first if is_string else 1 + below(ig.rng, tour.size))


@kernel
def _noisy(ig: Ig, score: float) -> float:
    return score / (1 + ig.spread * uniform(ig.rng))


@kernel
def _is_examined(ig: Ig, position: int) -> bool:
    """Links that the current tour has too were examined before, so only a few get a second look."""
    before, stop, current = ig.trial.stops[position - 1], ig.trial.stops[position], ig.current
    was_at = 0 if position == 1 else current.positions[before]
    is_old = current.stops[was_at] == before and current.stops[was_at + 1] == stop
    return not is_old or below(ig.rng, ig.trial.size) < ig.second_looks


@kernel
def _least_worthwhile(ig: Ig, spared: int) -> int:
    """The position that pays least for its time. That of `spared` comes last."""
    tour, worst, least = ig.trial, 1, inf
    for position in range(1, tour.size + 1):
        order = tour.stops[position]
        saving = max(ig.least_time, -delay(ig.estimates, tour, position - 1, NONE, position + 1))
        worth = _noisy(ig, ig.network.stops[order].prize / saving)
        if order != spared and worth < least:
            worst, least = position, worth
    return worst


@kernel
def _force(ig: Ig, order: int) -> None:
    """Insert `order` even at a loss: far orders may pay only together."""
    tour, least = ig.trial, inf
    chosen = 1 + below(ig.rng, tour.size + 1)
    for position in range(1, tour.size + 2):
        lateness = delay(ig.estimates, tour, position - 1, order, position)
        if lateness < least and uniform(ig.rng) >= BLINK:
            chosen, least = position, lateness
    insert(ig.estimates, tour, chosen, order)
    while tour.size and finish(tour) > ig.limit:
        remove(ig.estimates, tour, _least_worthwhile(ig, order))


@kernel
def _pays(ig: Ig, extra_prize: float, position: int, lateness: float) -> bool:
    """Whether the whole tour gains, and stays in time, if `position` is finished later."""
    end = finish_after(ig.estimates, ig.trial, position, lateness)
    gain = extra_prize - ig.network.cost_per_time * (end - finish(ig.trial))
    return end <= ig.limit and gain > ig.least_gain


@kernel
def _insert_best(ig: Ig, overhead: float) -> bool:
    """Insert the unserved order that gains most per time, counting `overhead` on top of each."""
    tour, estimates = ig.trial, ig.estimates
    allowance = DELAY_ALLOWANCE * (ig.limit - finish(tour)) + ig.least_time
    best_order, best_position, best_score = NONE, 0, 0.0
    for position in range(1, tour.size + 2):
        if not _is_examined(ig, position):
            continue
        for rank in range(estimates.neighbours.shape[1]):
            order = estimates.neighbours[tour.stops[position - 1], rank]
            if tour.positions[order] != UNSERVED:
                continue
            lateness = delay(estimates, tour, position - 1, order, position)
            prize = ig.network.stops[order].prize
            score = (prize - ig.network.cost_per_time * lateness) / (max(lateness, 0.0) + overhead)
            if lateness > allowance or score <= best_score:
                continue
            score = _noisy(ig, score)
            if score > best_score and _pays(ig, prize, position, lateness):
                best_order, best_position, best_score = order, position, score
    if best_order != NONE:
        insert(estimates, tour, best_position, best_order)
    return best_order != NONE


@kernel
def _construct(ig: Ig) -> None:
    """A random overhead shifts the choice between quick orders and rich ones from step to step."""
    typical_hop = (ig.network.deadline - ig.network.start) / (ig.current.size + 1)
    overhead = ig.least_time + typical_hop * uniform(ig.rng)
    while _insert_best(ig, overhead):
        pass


@kernel
def _try_replacing(ig: Ig, position: int, order: int) -> bool:
    """Exchange the order at `position` for an unserved one, or for NONE, if that pays."""
    tour, network = ig.trial, ig.network
    prize = 0.0 if order == NONE else network.stops[order].prize
    extra = prize - network.stops[tour.stops[position]].prize
    lateness = delay(ig.estimates, tour, position - 1, order, position + 1)
    allowance = DELAY_ALLOWANCE * (ig.limit - finish(tour))
    if extra <= network.cost_per_time * lateness or lateness > allowance:
        return False
    if not _pays(ig, extra, position + 1, lateness):
        return False
    remove(ig.estimates, tour, position)
    if order != NONE:
        insert(ig.estimates, tour, position, order)
    return True


@kernel
def _swap(ig: Ig, first: int, second: int) -> None:
    stops = ig.trial.stops
    stops[first], stops[second] = stops[second], stops[first]
    retime(ig.estimates, ig.trial, min(first, second))


@kernel
def _try_swapping(ig: Ig, first: int, second: int) -> bool:
    """Exchange the orders at two positions, if that brings the vehicle home sooner."""
    tour, before = ig.trial, finish(ig.trial)
    if abs(first - second) != 1:
        here = delay(ig.estimates, tour, first - 1, tour.stops[second], first + 1)
        there = delay(ig.estimates, tour, second - 1, tour.stops[first], second + 1)
        if here + there >= 0:
            return False
    _swap(ig, first, second)
    if finish(tour) < before - ig.least_time:
        return True
    _swap(ig, first, second)
    return False


@kernel
def _exchange(ig: Ig) -> bool:
    """One pass that offers each position to the neighbours of the order before it."""
    tour, neighbours = ig.trial, ig.estimates.neighbours
    improved = False
    for position in range(tour.size, 0, -1):  # backwards, since an order may be dropped
        if not _is_examined(ig, position):
            continue
        for rank in range(neighbours.shape[1]):
            order = neighbours[tour.stops[position - 1], rank]
            if tour.positions[order] == UNSERVED:
                improved |= _try_replacing(ig, position, order)
            elif tour.positions[order] != position:
                improved |= _try_swapping(ig, position, tour.positions[order])
        improved |= _try_replacing(ig, position, NONE)
    return improved


@kernel
def _estimated_profit(ig: Ig) -> float:
    prizes = 0.0
    for position in range(1, ig.trial.size + 1):
        prizes += ig.network.stops[ig.trial.stops[position]].prize
    travel_time = finish(ig.trial) - ig.current.drift - ig.network.start
    return prizes - ig.network.cost_per_time * travel_time


@kernel
def _accept(ig: Ig, temperature: float) -> None:
    """Decoding is dear, so the estimates rule most trials out. Only exact profits rule one in."""
    threshold = ig.current.profit - temperature * exponential(ig.rng)
    if _estimated_profit(ig) < threshold or same_orders(ig.trial, ig.current):
        return
    decode(ig.network, ig.estimates, ig.paid_prizes, ig.trial)
    if ig.trial.profit >= threshold:
        copy_tour(ig.trial, ig.current)
    if ig.trial.profit > ig.best.profit + ig.least_gain:
        copy_tour(ig.trial, ig.best)


@entry
def iterate(ig: Ig, steps: int, temperature: float) -> None:
    network = ig.network
    for _ in range(steps):
        copy_tour(ig.current, ig.trial)
        overbooking = OVERBOOKING * (network.deadline - network.start) * uniform(ig.rng) ** 3
        ig.limit = network.deadline + ig.current.drift + overbooking
        ig.spread = ig.noise / (1 - uniform(ig.rng))  # a heavy tail: a few steps are wild
        _destroy(ig)
        order = below(ig.rng, network.depot)
        if uniform(ig.rng) < ig.force_share and ig.trial.positions[order] == UNSERVED:
            _force(ig, order)
        _construct(ig)
        if ig.exchange and _exchange(ig):
            while _exchange(ig):
                pass
            _construct(ig)
        _accept(ig, temperature)
