"""The exact figures of a path: a route as it would be, which the caller lays out stop by stop."""

from math import inf

from e2e_solve.solver.compiled import Floats, Ints, kernel
from e2e_solve.solver.kernels.evaluation.amount_labelling import drive_with_amounts, list_charges
from e2e_solve.solver.kernels.evaluation.labelling import (
    MEMO_REACH,
    drive,
    drive_by_the_rules,
    list_stops,
    path_key,
)
from e2e_solve.solver.kernels.evaluation.route import (
    Cargo,
    Evaluator,
    end_trip,
    forget_other_loads,
    take_on_other_loads,
)
from e2e_solve.solver.kernels.evaluation.segments import EMPTY, join_loads, load_of
from e2e_solve.solver.kernels.problem.data import RICH, SLACK, is_reload


@kernel
def lay(evaluator: Evaluator, position: int, site: int) -> None:
    evaluator.labeller.path[position].site = site


@kernel
def lay_stops(evaluator: Evaluator, base: int, stops: Ints) -> int:
    """Returns the count of arcs."""
    lay(evaluator, 0, base)
    for position in range(len(stops)):
        site = stops[position]
        lay(evaluator, position + 1, base if is_reload(evaluator.data, site) else site)
    lay(evaluator, len(stops) + 1, base)
    return len(stops) + 1


@kernel
def lay_route(evaluator: Evaluator, index: int) -> int:
    for position in range(evaluator.routes[index].size + 2):
        lay(evaluator, position, evaluator.stops[index, position].site)
    return evaluator.routes[index].size + 1


@kernel
def weigh_path(evaluator: Evaluator, arcs: int, kind: int) -> Cargo:
    data, path = evaluator.data, evaluator.labeller.path
    forget_other_loads(evaluator)
    load = overload = prizes = 0.0
    carried = EMPTY
    for position in range(1, arcs + 1):
        site = path[position].site
        load += data.sites[site].demand
        if is_reload(data, site):  # or the return
            overload, carried = overload + end_trip(evaluator, kind, carried), EMPTY
        elif RICH:
            carried = join_loads(carried, load_of(data, site))
            prizes += data.orders[site].prize
            take_on_other_loads(evaluator, site)
    return load, overload if RICH else max(0.0, load - data.kinds[kind].capacity), prizes


@kernel
def drive_path(evaluator: Evaluator, arcs: int, kind: int, release: float, cutoff: float) -> float:
    """The cost of its distance and hours with the best stations; infinite unless below `cutoff`."""
    data, labeller = evaluator.data, evaluator.labeller
    if cutoff <= 0:
        return inf
    if not RICH:
        rate = data.kinds[0].cost_per_distance
        distance = drive(data, labeller, arcs, release, cutoff / rate)
        return rate * distance if distance < inf else inf
    amounts = evaluator.amount_labeller
    if data.kinds[kind].reach == inf:
        return drive_with_amounts(data, amounts, labeller.path, arcs, kind, release, cutoff)
    key = path_key(labeller, arcs, release) ^ kind
    memo = labeller.memos[key & (len(labeller.memos) - 1)]
    if memo.key != key or not (memo.exact or memo.least >= cutoff):
        limit = cutoff * MEMO_REACH
        travel = drive_with_amounts(data, amounts, labeller.path, arcs, kind, release, limit)
        memo.key, memo.least, memo.exact = key, min(travel, limit), travel < inf
    return memo.least if memo.least < cutoff else inf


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
    """Write a path of this cost out with its stations, end first. Returns the count of stops."""
    data, labeller, amount_labeller = evaluator.data, evaluator.labeller, evaluator.amount_labeller
    if not RICH:
        drive_by_the_rules(data, labeller, arcs, release, inf)
        return list_stops(data, labeller, arcs, sites)
    was_thorough, amount_labeller.thorough = amount_labeller.thorough, True
    cutoff = travel * (1 + SLACK) + SLACK
    found = drive_with_amounts(data, amount_labeller, labeller.path, arcs, kind, release, cutoff)
    amount_labeller.thorough = was_thorough
    if found == inf:  # with paid waiting and unlike chargers, labels that differ can count as one
        drive_with_amounts(data, amount_labeller, labeller.path, arcs, kind, release, inf)
    return list_charges(amount_labeller, labeller.path, arcs, sites, amounts)
