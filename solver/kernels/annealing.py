"""The inner loop of the LNS: ruin, repair and accept by annealing, under a fixed skeleton."""

from math import inf

from e2e_solve.solver.compiled import Struct, entry, kernel
from e2e_solve.solver.compiled.chance import below, exponential, uniform
from e2e_solve.solver.kernels.draft import Draft, Prices, value_of
from e2e_solve.solver.kernels.harvest import Harvest, gather
from e2e_solve.solver.kernels.insertion import random_order, reinsert, sort_pending
from e2e_solve.solver.kernels.local_search import CLASSIC, CROSS, TWO_OPT, improve_around, join
from e2e_solve.solver.kernels.network import NONE, SLACK
from e2e_solve.solver.kernels.removal import (
    neighbour_ranks,
    recall_absent,
    remove_related,
    remove_routes_near,
    remove_single_customer_routes,
    remove_strings,
    seed_customer,
)
from e2e_solve.solver.kernels.routes import close_gaps, keep, recount, undo
from e2e_solve.solver.kernels.snapshots import note_if_best, rehome_route

RECALLED = 16  # absent customers that get another try in one step
CROSS_PARTNERS = 12


class Ruin(Struct):
    """LnsParameters describes these."""

    mean_removed: float
    longest_string: float
    blink: float
    related_rate: float
    route_rate: float
    single_route_rate: float
    cross_rate: float
    rebase_rate: float
    descent_rate: float
    kick: float  # what a tail exchange or a change of base may add before the ruin
    granularity: int


@entry
def anneal(draft: Draft, ruin: Ruin, harvest: Harvest, steps: int, heat: float) -> float:
    """Make `steps` steps at temperature `heat`. Returns the lowest value reached."""
    recount(draft)
    lowest = inf
    for _ in range(steps):
        current = value_of(draft)
        threshold = current + heat * exponential(draft.chance)
        _destroy(draft, ruin)
        removed = draft.pending[: draft.pending_count]
        sort_pending(draft, random_order(draft))
        # A plan within the rules is worth finishing for the record, even if it is not accepted.
        record = draft.best.standing if draft.best.excess == 0 == draft.best.missing else 0.0
        repaired = reinsert(draft, max(threshold, record), ruin.blink)
        if repaired and abs(value_of(draft) - current) > SLACK:
            if uniform(draft.chance) < ruin.descent_rate:
                for customer in removed:
                    if draft.route_of[customer] != NONE:
                        improve_around(draft, customer, CLASSIC, ruin.granularity)
            note_if_best(draft)
        value = value_of(draft)
        if repaired and value < threshold:
            keep(draft)
            if value < harvest.threshold and value != current:
                gather(draft, harvest, value)
        else:
            undo(draft)
        lowest = min(lowest, value_of(draft))
        adapt_prices(draft)
    return lowest


@entry
def complete(draft: Draft) -> None:
    """Try every absent customer once."""
    recall_absent(draft, draft.absent_count)
    sort_pending(draft, random_order(draft))
    reinsert(draft, inf, 0.0)
    keep(draft)
    note_if_best(draft)


@kernel
def adapt_prices(draft: Draft) -> None:
    """Steer each price so that the draft keeps its rule in the wanted share of the steps."""
    prices = draft.prices
    rise = 1 + prices.step * prices.feasible_share
    fall = 1 - prices.step * (1 - prices.feasible_share)
    prices.overload = _bounded(prices, prices.overload * (rise if draft.overload > SLACK else fall))
    short = draft.skeleton.shortfall > SLACK
    prices.shortfall = _bounded(prices, prices.shortfall * (rise if short else fall))


@kernel
def _bounded(prices: Prices, price: float) -> float:
    return min(prices.highest, max(prices.lowest, price))


@kernel
def _destroy(draft: Draft, ruin: Ruin) -> None:
    chance, seed = draft.chance, seed_customer(draft)
    if draft.route_of[seed] != NONE:
        _kick(draft, ruin, seed)
    draw = uniform(chance)
    if draw < ruin.related_rate:
        remove_related(draft, seed, 2 + below(chance, int(2 * ruin.mean_removed)))
    elif draw < ruin.related_rate + ruin.route_rate:
        remove_routes_near(draft, seed, 1 + below(chance, 2))
    else:
        remove_strings(draft, seed, ruin.mean_removed, ruin.longest_string)
    close_gaps(draft)
    if uniform(chance) < ruin.single_route_rate:
        remove_single_customer_routes(draft)
        close_gaps(draft)
    recall_absent(draft, RECALLED)


@kernel
def _kick(draft: Draft, ruin: Ruin, seed: int) -> None:
    """Now and then, first make a change that inserting customers one by one cannot."""
    chance = draft.chance
    draw = uniform(chance)
    if draw < ruin.rebase_rate:
        rehome_route(draft, draft.route_of[seed], ruin.kick * exponential(chance))
    elif draw < ruin.rebase_rate + ruin.cross_rate:
        tolerance = ruin.kick * exponential(chance)
        partners = min(CROSS_PARTNERS, neighbour_ranks(draft) - 1)
        for _ in range(partners):
            other = int(draft.network.neighbours[seed, below(chance, partners)])
            first, second = (seed, other) if uniform(chance) < 0.5 else (other, seed)
            if draft.route_of[other] != NONE and join(
                draft, first, second, CROSS | TWO_OPT, tolerance
            ):
                return
