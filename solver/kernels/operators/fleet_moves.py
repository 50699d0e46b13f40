"""What a working day adds to a step of either method: changes to kinds, trips and optional orders.

One customer never pays for a larger vehicle or a trip, so some of these are made on trust, and the
repair must earn their cost back.
"""

from math import inf

from e2e_solve.solver.compiled import Struct, kernel
from e2e_solve.solver.compiled.rng import below, exponential, uniform
from e2e_solve.solver.kernels.operators.assignment import change_kind, cheapen_kind, swap_kinds
from e2e_solve.solver.kernels.operators.insertion import insert
from e2e_solve.solver.kernels.operators.moves import drop_reload
from e2e_solve.solver.kernels.operators.removal import (
    LARGEST_RUIN,
    neighbour,
    neighbour_ranks,
    random_customer,
)
from e2e_solve.solver.kernels.operators.scanning import begin_scan, finish_scan, scan_new_route
from e2e_solve.solver.kernels.problem.data import NONE, bit_of
from e2e_solve.solver.kernels.solution.customers import close_gaps, make_pending, take_out
from e2e_solve.solver.kernels.solution.routes import can_host, has_spare_vehicle, is_spare
from e2e_solve.solver.kernels.solution.solution import Solution

OTHER_BASE_RATE = 0.3


class FleetSettings(Struct):
    """RaceParameters describes these."""

    kind_rate: float
    cheapen_rate: float
    reload_rate: float
    recalled_optional: int
    trust_rate: float
    trust: float


@kernel
def recall_optional(solution: Solution, settings: FleetSettings, seed: int) -> None:
    """Before a ruin, make pending some of the optional orders near it that are left out."""
    data = solution.data
    count = below(solution.rng, settings.recalled_optional + 1) if data.has_optional else 0
    for rank in range(min(3 * count, neighbour_ranks(solution))):
        customer = neighbour(solution, seed, rank)
        is_declined = solution.route_of[customer] == NONE and data.orders[customer].optional
        if is_declined and solution.pending_count < count:
            make_pending(solution, customer)


@kernel
def prize_factor(solution: Solution, settings: FleetSettings) -> float:
    """Orders that pay only together get in when their prizes are overrated for a step."""
    if solution.data.has_optional and uniform(solution.rng) < settings.trust_rate:
        return 1 + settings.trust * exponential(solution.rng)
    return 1.0


@kernel
def vary_fleet(solution: Solution, settings: FleetSettings) -> None:
    """Between a ruin and its repair."""
    rng, ruined = solution.rng, solution.touched[: solution.touched_count]
    for index in ruined:
        route = solution.routes[index]
        if route.trips > 1 and uniform(rng) < settings.reload_rate:
            _join_trips(solution, index, below(rng, route.trips - 1))
    if len(solution.data.kinds) == 1:
        return
    if uniform(rng) < settings.kind_rate and len(ruined):
        _try_another_kind(solution, ruined[below(rng, len(ruined))])
    elif uniform(rng) < settings.cheapen_rate:
        cheapen_kinds(solution)


@kernel
def cheapen_kinds(solution: Solution) -> None:
    if len(solution.data.kinds) > 1:
        for index in solution.touched[: solution.touched_count]:
            cheapen_kind(solution, index)


@kernel
def _join_trips(solution: Solution, index: int, trip: int) -> None:
    position = 1
    while solution.evaluator.summaries[index, position].trip <= trip:
        position += 1
    drop_reload(solution, index, position, 0.0)


@kernel
def _try_another_kind(solution: Solution, index: int) -> None:
    rng, route = solution.rng, solution.routes[index]
    kind = below(rng, len(solution.data.kinds))
    if not route.in_use or uniform(rng) < 0.3:
        _open_on_trust(solution, route.base, kind)
    elif is_spare(solution, kind, route.base):
        if kind != route.kind and _make_way_for(solution, index, kind):
            change_kind(solution, index, kind, inf)
    else:
        ruined = solution.touched[below(rng, solution.touched_count)]
        other = ruined if uniform(rng) < 0.5 else solution.route_of[random_customer(solution)]
        if other != NONE and solution.routes[other].in_use:
            kind, other_kind = route.kind, solution.routes[other].kind
            if _make_way_for(solution, index, other_kind) and _make_way_for(solution, other, kind):
                swap_kinds(solution, index, other, inf)


@kernel
def _make_way_for(solution: Solution, index: int, kind: int) -> bool:
    """Take out the customers that need a skill which the kind lacks. True if some others stay."""
    route = solution.routes[index]
    if not route.able_kinds & bit_of(kind) and route.size <= LARGEST_RUIN:
        for position in range(1, route.size + 1):
            if not solution.data.allowed[kind, solution.stops[index, position].site]:
                take_out(solution, solution.stops[index, position].site)
        close_gaps(solution)
    return route.in_use


@kernel
def _open_on_trust(solution: Solution, base: int, kind: int) -> None:
    if not solution.pending_count or not has_spare_vehicle(solution):
        return
    slot = below(solution.rng, solution.pending_count)
    customer = solution.pending[slot]
    if not solution.data.allowed[kind, base] or uniform(solution.rng) < OTHER_BASE_RATE:
        rank = int(2 * exponential(solution.rng)) % solution.data.access.shape[1]
        base = solution.data.access[customer, rank].base
    begin_scan(solution, customer, inf)
    if can_host(solution, base, solution.data.sites[customer].demand):
        scan_new_route(solution, customer, base, kind)
    if finish_scan(solution, customer):
        insert(solution, customer, solution.insertions[0])
        solution.pending_count -= 1
        solution.pending[slot] = solution.pending[solution.pending_count]
