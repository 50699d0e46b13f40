"""The exact figures of a path: a route as it would be, whose sites the caller sets first.

A path of `arcs` arcs has sites at positions 0 to `arcs`, and its first base at both ends. Any other
start or end follows from the kind that drives it.
"""

from math import inf

import numpy as np

from e2e_solve.solver.compiled import Floats, Ints, kernel
from e2e_solve.solver.compiled.rng import scramble
from e2e_solve.solver.kernels.evaluation.amounts.labelling import cheapest_charging, list_charges
from e2e_solve.solver.kernels.evaluation.docks import base_of, closing_of, opening_of, own_dock
from e2e_solve.solver.kernels.evaluation.effort import is_exhausted
from e2e_solve.solver.kernels.evaluation.labelling import (
    MEMO_MARGIN,
    list_stops,
    path_key,
    remembered_distance,
    shortest_distance,
)
from e2e_solve.solver.kernels.evaluation.loadings import has_approach, skips_present_trip
from e2e_solve.solver.kernels.evaluation.measuring import (
    add_other_demands,
    clear_other_loads,
    plain_cargo,
    trip_overload,
)
from e2e_solve.solver.kernels.evaluation.on_board import begin_trip, deliver, set_out
from e2e_solve.solver.kernels.evaluation.pauses import (
    recall_pauses,
    remember_pauses,
    time_with_pauses,
)
from e2e_solve.solver.kernels.evaluation.route import Cargo, Evaluator, entry_of, has_pauses
from e2e_solve.solver.kernels.evaluation.segments import join_loads, load_of
from e2e_solve.solver.kernels.problem.data import (
    FULL,
    RICH,
    SLACK,
    end_of,
    is_reload,
    other_dimensions,
)

# The effort of looking over an arc of a path, before any label is made.
ARC_EFFORT = 2
# Labelling gives up on a path after this much effort for the path, and this much more for each arc.
PATIENCE_PER_PATH = 400_000
PATIENCE_PER_ARC = 8_000
# A route that a step has found must also load, when less is known of its arcs and its cost.
LOADING_PATIENCE_FACTOR = 16


@kernel
def set_path_site(evaluator: Evaluator, position: int, entry: int) -> None:
    """To a customer, or to a dock."""
    waypoint = evaluator.labeller.path[position]
    waypoint.site = base_of(entry) if FULL and is_reload(evaluator.data, entry) else entry
    if FULL:
        waypoint.dock = entry


@kernel
def set_path(evaluator: Evaluator, dock: int, kind: int, stops: Ints) -> int:
    """Each reload becomes one that the kind may make. Returns the count of arcs."""
    data = evaluator.data
    set_path_site(evaluator, 0, dock)
    for position in range(len(stops)):
        entry = int(np.int64(stops[position]))
        if is_reload(data, entry):
            entry = own_dock(data, evaluator.waves, kind, base_of(dock), entry)
        set_path_site(evaluator, position + 1, entry)
    set_path_site(evaluator, len(stops) + 1, dock)
    return len(stops) + 1


@kernel
def set_path_to_route(evaluator: Evaluator, index: int) -> int:
    """Returns the count of arcs."""
    route = evaluator.routes[index]
    for position in range(route.size + 1):
        set_path_site(
            evaluator, position, entry_of(evaluator.data, evaluator.stops[index, position])
        )
    set_path_site(evaluator, route.size + 1, route.dock)
    return route.size + 1


@kernel
def cargo_of_path(evaluator: Evaluator, arcs: int, kind: int, other_loads: Floats) -> Cargo:
    """It also writes to `other_loads` what the path delivers in the further dimensions."""
    data, path, trip_loads = evaluator.data, evaluator.labeller.path, evaluator.path_trip_loads
    clear_other_loads(data, other_loads)
    load = overload = prizes = 0.0
    on_board = evaluator.on_board
    trip = begin_trip(data, path[0].site, set_out(data, kind, on_board), on_board, trip_loads)
    for position in range(1, arcs + 1):
        site = path[position].site
        load += data.sites[site].demand
        if is_reload(data, site):  # the return to the base ends a trip too
            overload += trip_overload(data, kind, trip, trip_loads)
            for dimension in range(other_dimensions(data)):
                other_loads[dimension] += trip_loads[dimension]
            trip = begin_trip(data, site, trip, on_board, trip_loads)
        elif RICH:
            trip = join_loads(trip, load_of(data, site))
            prizes += data.orders[site].prize
            add_other_demands(data, site, trip_loads)
            deliver(data, site, on_board)
    return Cargo(load, overload, prizes) if RICH else plain_cargo(data, load)


@kernel
def evaluate_path(
    evaluator: Evaluator, arcs: int, kind: int, release: float, cutoff: float
) -> float:
    """The cost of its distance and hours with the best stations; infinite unless below `cutoff`."""
    data, labeller = evaluator.data, evaluator.labeller
    if cutoff <= 0 or is_exhausted(evaluator.effort):
        return inf
    evaluator.effort.spent += ARC_EFFORT * arcs
    if not RICH:
        rate = data.kinds[0].cost_per_distance
        distance = remembered_distance(data, labeller, arcs, release, cutoff / rate)
        return rate * distance if distance < inf else inf
    patience = PATIENCE_PER_PATH + PATIENCE_PER_ARC * arcs
    if evaluator.effort.limit == inf:
        patience *= LOADING_PATIENCE_FACTOR
    if data.kinds[kind].range == inf and not (FULL and data.kinds[kind].is_labelled):
        return _cheapest(evaluator, arcs, kind, release, cutoff, patience)
    key = _key_of(evaluator, arcs, kind, release)
    memo = labeller.memos[key & (len(labeller.memos) - 1)]
    if memo.key != key or not (memo.exact or memo.least >= cutoff):
        limit = cutoff * MEMO_MARGIN
        travel = _cheapest(evaluator, arcs, kind, release, limit, patience)
        memo.key, memo.least, memo.exact = key, min(travel, limit), travel < inf
        if travel < inf and data.timed:
            remember_pauses(evaluator, key)
    return memo.least if memo.least < cutoff else inf


@kernel
def note_pauses(evaluator: Evaluator, index: int, release: float) -> None:
    """Of a scheduled route whose travel is exact."""
    data, route = evaluator.data, evaluator.routes[index]
    for position in range(route.size + 2):
        evaluator.stops[index, position].pause = 0.0
    if not has_pauses(data, route):
        return
    arcs = set_path_to_route(evaluator, index)
    key = _key_of(evaluator, arcs, route.kind, release)
    if not recall_pauses(evaluator, index, key):
        cutoff, patience = route.travel * (1 + SLACK) + SLACK, PATIENCE_PER_ARC * arcs
        if _cheapest(evaluator, arcs, route.kind, release, cutoff, patience) < inf:
            remember_pauses(evaluator, key)
            recall_pauses(evaluator, index, key)
    time_with_pauses(evaluator, index)


@kernel
def list_path(
    evaluator: Evaluator,
    arcs: int,
    kind: int,
    release: float,
    travel: float,
    sites: Ints,
    amounts: Floats,
) -> int:
    """Write out a path that costs `travel` with its stations, end first. Returns the count."""
    data, labeller, amount_labeller = evaluator.data, evaluator.labeller, evaluator.amount_labeller
    if not RICH:
        shortest_distance(data, labeller, arcs, release, inf)
        return list_stops(data, labeller, arcs, sites)
    was_thorough, amount_labeller.thorough = amount_labeller.thorough, True
    patience = PATIENCE_PER_PATH + PATIENCE_PER_ARC * arcs
    found = _cheapest(evaluator, arcs, kind, release, travel * (1 + SLACK) + SLACK, patience)
    amount_labeller.thorough = was_thorough
    if found == inf:
        # A thorough search can run out of patience. With paid waiting and chargers of different
        # power, dominance is not exact, so it can also lose the label that the quick one found.
        _cheapest(evaluator, arcs, kind, release, inf, inf)
    return list_charges(
        amount_labeller, evaluator.driven, arcs + amount_labeller.first_loading, sites, amounts
    )


@kernel
def _key_of(evaluator: Evaluator, arcs: int, kind: int, release: float) -> int:
    """Under which the rich variant remembers a path's cost and its pauses."""
    key = path_key(evaluator.labeller, arcs, release) ^ kind
    return _with_dock_times(evaluator, arcs, key) if FULL and evaluator.data.by_trip else key


@kernel
def _with_dock_times(evaluator: Evaluator, arcs: int, key: int) -> int:
    """Another skeleton gives the same dock other times, so a key must hold those."""
    for position in range(arcs):
        waypoint = evaluator.labeller.path[position]
        if is_reload(evaluator.data, waypoint.site):
            waves, dock = evaluator.waves, waypoint.dock
            for time in (opening_of(waves, dock), closing_of(waves, dock)):
                key = scramble(key ^ int(np.float64(time).view(np.int64)))
    return key


@kernel
def _cheapest(
    evaluator: Evaluator, arcs: int, kind: int, release: float, cutoff: float, patience: float
) -> float:
    labeller = evaluator.amount_labeller
    labeller.gives_up_at = evaluator.effort.spent + patience
    labeller.kind, labeller.overrun_cost = kind, evaluator.penalties.overrun_cost
    if FULL:
        if skips_present_trip(evaluator.data.kinds[kind], evaluator.labeller.path[0].site):
            return inf
        arcs = _add_start_and_end(evaluator, arcs, kind)
    return cheapest_charging(evaluator.data, labeller, evaluator.driven, arcs, release, cutoff)


@kernel
def _add_start_and_end(evaluator: Evaluator, arcs: int, kind_index: int) -> int:
    """Copy the path to `driven`. Returns the count of arcs there."""
    kind, path, driven = evaluator.data.kinds[kind_index], evaluator.labeller.path, evaluator.driven
    first = evaluator.amount_labeller.first_loading = int(has_approach(kind, path[0].site))
    driven[0].site = kind.start
    for position in range(arcs):
        driven[first + position].site = path[position].site
        driven[first + position].dock = path[position].dock
    driven[first + arcs].site = end_of(kind, path[0].site)
    return first + arcs
