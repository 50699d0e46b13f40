"""The inner loop of the LNS: ruin, repair and accept by annealing, under a fixed skeleton."""

from math import inf

from e2e_solve.solver.compiled import Struct, entry, kernel
from e2e_solve.solver.compiled.rng import below, exponential, uniform
from e2e_solve.solver.kernels.operators.adapting import adapt_penalties, price_overtime
from e2e_solve.solver.kernels.operators.assignment import rehome_route
from e2e_solve.solver.kernels.operators.fleet_moves import (
    FleetSettings,
    cheapen_kinds,
    prize_factor,
    recall_optional,
    vary_fleet,
)
from e2e_solve.solver.kernels.operators.insertion import random_order, reinsert, sort_pending
from e2e_solve.solver.kernels.operators.local_search import (
    CLASSIC,
    CROSS,
    TWO_OPT,
    improve_around,
    join,
)
from e2e_solve.solver.kernels.operators.packing import pack_if_stuck
from e2e_solve.solver.kernels.operators.removal import (
    neighbour_ranks,
    recall_absent,
    remove_related,
    remove_routes_near,
    remove_single_customer_routes,
    remove_strings,
    seed_customer,
)
from e2e_solve.solver.kernels.operators.route_pool import RoutePool, gather
from e2e_solve.solver.kernels.problem.data import NONE, RICH, SLACK, is_optional
from e2e_solve.solver.kernels.solution.compact import note_if_best
from e2e_solve.solver.kernels.solution.customers import close_gaps, make_pending
from e2e_solve.solver.kernels.solution.journal import keep, undo
from e2e_solve.solver.kernels.solution.routes import place_stations, recount
from e2e_solve.solver.kernels.solution.solution import (
    Solution,
    unbiased_value,
    value_of,
    value_of_best,
)

RECALLED = 16  # absent customers that get another try in one step
CROSS_PARTNERS = 12
WHOLE_VISITS_RATE = 0.5


class RuinSettings(Struct):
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
    deferring_rate: float
    kick: float  # what a tail exchange or a change of base may add before the ruin
    granularity: int
    fleet: FleetSettings


@entry
def anneal(
    solution: Solution, ruin: RuinSettings, pool: RoutePool, steps: int, temperature: float
) -> float:
    """Make `steps` steps at temperature `temperature`. Returns the lowest value reached."""
    price_overtime(solution)
    recount(solution)
    pack_if_stuck(solution)
    lowest, may_charge = inf, solution.data.first_customer > solution.data.first_station
    for _ in range(steps):
        current = value_of(solution)
        threshold = current + temperature * exponential(solution.rng)
        defers = solution.defers_stations = (
            may_charge and uniform(solution.rng) < ruin.deferring_rate
        )
        _destroy(solution, ruin)
        removed = solution.pending[: solution.pending_count]
        sort_pending(solution, random_order(solution))
        # A plan within the rules is worth finishing for the record, even if it is not accepted.
        record = inf if solution.finishes_repairs else value_of_best(solution)
        factor = prize_factor(solution, ruin.fleet) if RICH else 1.0
        repaired = reinsert(solution, max(threshold, record), ruin.blink, factor)
        if defers and repaired:
            repaired = place_stations(solution, max(threshold, record) - value_of(solution))
        solution.defers_stations = False
        if RICH and repaired:
            cheapen_kinds(solution)
        if repaired and abs(value_of(solution) - current) > SLACK:
            if uniform(solution.rng) < ruin.descent_rate:
                for customer in removed:
                    if solution.route_of[customer] != NONE:
                        improve_around(solution, customer, CLASSIC, ruin.granularity)
            note_if_best(solution)
        value = value_of(solution)
        if repaired and value < threshold:
            keep(solution)
            if value != current:
                gather(solution, pool)
        else:
            undo(solution)
        lowest = min(lowest, unbiased_value(solution))
        adapt_penalties(solution)
    return lowest


@entry
def complete(solution: Solution) -> None:
    """Try every customer without a route once."""
    recall_absent(solution, solution.absent_count)
    for customer in range(solution.data.first_customer, len(solution.data.sites)):
        if is_optional(solution.data, customer) and solution.route_of[customer] == NONE:
            make_pending(solution, customer)
    sort_pending(solution, random_order(solution))
    reinsert(solution, inf, 0.0, 1.0)
    keep(solution)
    note_if_best(solution)


@kernel
def _destroy(solution: Solution, ruin: RuinSettings) -> None:
    rng, seed = solution.rng, seed_customer(solution)
    solution.whole_visits = solution.data.shares_places and uniform(rng) < WHOLE_VISITS_RATE
    if RICH:
        recall_optional(solution, ruin.fleet, seed)
    if solution.route_of[seed] != NONE:
        _kick(solution, ruin, seed)
    draw = uniform(rng)
    if draw < ruin.related_rate:
        remove_related(solution, seed, 2 + below(rng, int(2 * ruin.mean_removed)))
    elif draw < ruin.related_rate + ruin.route_rate:
        remove_routes_near(solution, seed, 1 + below(rng, 2))
    else:
        remove_strings(solution, seed, ruin.mean_removed, ruin.longest_string)
    close_gaps(solution)
    if uniform(rng) < ruin.single_route_rate:
        remove_single_customer_routes(solution)
        close_gaps(solution)
    recall_absent(solution, RECALLED)
    if RICH:
        vary_fleet(solution, ruin.fleet)


@kernel
def _kick(solution: Solution, ruin: RuinSettings, seed: int) -> None:
    """Now and then, first make a change that inserting customers one by one cannot."""
    rng = solution.rng
    draw = uniform(rng)
    if draw < ruin.rebase_rate:
        rehome_route(solution, solution.route_of[seed], ruin.kick * exponential(rng))
    elif draw < ruin.rebase_rate + ruin.cross_rate:
        tolerance = ruin.kick * exponential(rng)
        partners = min(CROSS_PARTNERS, neighbour_ranks(solution) - 1)
        for _ in range(partners):
            other = int(solution.data.neighbours[seed, below(rng, partners)])
            first, second = (seed, other) if uniform(rng) < 0.5 else (other, seed)
            if solution.route_of[other] != NONE and join(
                solution, first, second, CROSS | TWO_OPT, tolerance
            ):
                return
