"""Moves on whole stretches of routes. Each is made only if it adds less than `tolerance`."""

from math import inf

from e2e_solve.solver.compiled import Floats, inlined, kernel
from e2e_solve.solver.kernels.evaluation.insertion_bounds import least_overload
from e2e_solve.solver.kernels.evaluation.move_bounds import (
    Stretch,
    are_priced_alike,
    change_at_ends,
    change_by_reversal,
    kept_stations,
    likely_change,
    reordering_bound,
    replacement_bound,
)
from e2e_solve.solver.kernels.evaluation.route import entry_of
from e2e_solve.solver.kernels.problem.data import FULL, RICH, SLACK, is_reload, other_dimensions
from e2e_solve.solver.kernels.solution.availability import can_hold
from e2e_solve.solver.kernels.solution.drafts import (
    adopt_draft,
    append_to_draft,
    cargo_of_draft,
    drop_empty_trips,
    evaluate_draft,
    route_to_draft,
)
from e2e_solve.solver.kernels.solution.goods import shift_load, shift_other_loads
from e2e_solve.solver.kernels.solution.moving import moves_of_draft
from e2e_solve.solver.kernels.solution.rebooking import UNUSED, Drafted, rebook_drafts
from e2e_solve.solver.kernels.solution.solution import Solution, longest_route


@inlined
def exchange(solution: Solution, first: Stretch, second: Stretch, tolerance: float) -> bool:
    """Swap two stretches. With an empty one that is a shift, and with two tails a tail exchange.

    Nearly all exchanges fail on the arcs at their ends, so that test is copied into each caller.
    """
    evaluator = solution.evaluator
    added = change_at_ends(evaluator, first, second)
    other_added = change_at_ends(evaluator, second, first)
    if first.route == second.route:
        may_pay = _may_pay(solution, first.route, added + other_added, tolerance)
        return may_pay and _exchange_within(solution, first, second, tolerance)
    one, other = solution.routes[first.route], solution.routes[second.route]
    # A route that ends up empty saves its vehicle.
    if one.size + second.size == first.size:
        tolerance += solution.data.kinds[one.kind].fixed_cost + solution.penalties.route_bias
    if other.size + first.size == second.size:
        tolerance += solution.data.kinds[other.kind].fixed_cost + solution.penalties.route_bias
    relief = _base_relief(solution, first.route, second.route)
    change = likely_change(evaluator, first.route, added)
    change += likely_change(evaluator, second.route, other_added)
    change -= solution.penalties.overload * (one.overload + other.overload) + relief
    if change >= tolerance and are_priced_alike(evaluator, first.route, second.route):
        return False
    return _exchange_between(solution, first, second, tolerance, relief)


@kernel
def reverse(solution: Solution, stretch: Stretch, tolerance: float) -> bool:
    change = change_by_reversal(solution.evaluator, stretch)
    if not _may_pay(solution, stretch.route, change, tolerance):
        return False
    size, last = route_to_draft(solution, stretch.route, 0), stretch.start + stretch.size - 1
    for offset in range(stretch.size):
        stop = solution.stops[stretch.route, last - offset]
        solution.scratch.drafts[0, stretch.start - 1 + offset] = entry_of(solution.data, stop)
    return _reorder(solution, stretch.route, size, tolerance)


@kernel
def drop_reload(solution: Solution, index: int, position: int, tolerance: float) -> bool:
    """Join the two trips around this stop, if it is a reload."""
    if not is_reload(solution.data, solution.stops[index, position].site):
        return False
    reload = Stretch(index, position, 1)
    size = append_to_draft(solution, 0, 0, _all_before(reload))
    size = append_to_draft(solution, 0, size, _all_after(solution, reload))
    return _reorder(solution, index, size, tolerance)


@kernel
def transfer_surcharge(
    solution: Solution, source: int, target: int, load: float, other_loads: Floats
) -> float:
    """What moving goods from one base to another adds to the value.

    Under supply by trip, `rebook_drafts` finds that out later, and this is the least it may be.
    """
    if FULL and solution.data.by_trip:
        return -_relief(solution, source, target, abs(load)) if source != target else 0.0
    if source == target:
        return 0.0
    if not can_hold(solution, target, load) or not can_hold(solution, source, -load):
        return inf
    data, skeleton = solution.data, solution.skeleton
    before = skeleton.shortfall
    _transfer(solution, source, target, load, other_loads)
    shortfall = _beyond_rounding(skeleton.shortfall - before)
    _transfer(solution, target, source, load, other_loads)
    handling = (data.sites[target].handling_cost - data.sites[source].handling_cost) * load
    return handling + solution.penalties.shortfall * shortfall


@kernel
def set_gained_loads(solution: Solution, index: int, new_loads: Floats, gained: Floats) -> None:
    """Write to `gained` by how much `new_loads` exceed a route's in the further dimensions."""
    for dimension in range(other_dimensions(solution.data)):
        gained[dimension] = new_loads[dimension] - solution.other_loads[index, dimension]


@kernel
def _exchange_between(
    solution: Solution, first: Stretch, second: Stretch, tolerance: float, relief: float
) -> bool:
    """The tolerance is what travel, overload and the bases may add together."""
    evaluator, penalty = solution.evaluator, solution.penalties.overload
    one, other = solution.routes[first.route], solution.routes[second.route]
    kind, other_kind = solution.data.kinds[one.kind], solution.data.kinds[other.kind]
    growth, overload = second.size - first.size, one.overload + other.overload
    if max(one.size + growth, other.size - growth) > longest_route(solution):
        return False

    # First by bounds, which need no draft.
    least, arriving = replacement_bound(evaluator, first, second)
    if least == inf:
        return False
    other_least, leaving = replacement_bound(evaluator, second, first)
    gained, before = arriving - leaving, one.travel + other.travel
    new_overload = least_overload(kind, one.load + gained, kind.max_trips)
    new_overload += least_overload(other_kind, other.load - gained, other_kind.max_trips)
    added_penalty = penalty * _beyond_rounding(new_overload - overload)
    stations = kept_stations(evaluator, first.route) if least else 0.0
    stations += kept_stations(evaluator, second.route) if other_least else 0.0
    if least + other_least + stations - before + added_penalty - relief >= tolerance:
        return False

    # Then with the exact loads.
    size = _draft_replacement(solution, 0, first, second)
    other_size = _draft_replacement(solution, 1, second, first)
    if RICH:
        new_overload = cargo_of_draft(solution, 1, other_size, other.kind).overload
        new_overload += cargo_of_draft(solution, 0, size, one.kind).overload
        added_penalty = penalty * _beyond_rounding(new_overload - overload)
    other_gained = solution.scratch.other_loads
    set_gained_loads(solution, first.route, solution.scratch.draft_loads[0], other_gained)
    surcharge = transfer_surcharge(solution, other.base, one.base, gained, other_gained)
    cutoff = before + tolerance - surcharge - added_penalty
    if FULL:
        cutoff += one.moves - moves_of_draft(solution, 0, size, one.kind)
        cutoff += other.moves - moves_of_draft(solution, 1, other_size, other.kind)
    if not least + other_least + stations < cutoff:
        return False

    # Last with stations.
    travel = evaluate_draft(solution, 0, size, one.dock, one.kind, cutoff - other_least)
    if travel == inf:
        return False
    other_travel = evaluate_draft(solution, 1, other_size, other.dock, other.kind, cutoff - travel)
    if other_travel == inf:
        return False
    drafted, other_drafted = (
        Drafted(size, one.dock, one.kind),
        Drafted(other_size, other.dock, other.kind),
    )
    allowance = cutoff + surcharge - travel - other_travel
    if FULL and not rebook_drafts(solution, drafted, other_drafted, allowance):
        return False
    adopt_draft(solution, first.route, 0, size, travel)
    adopt_draft(solution, second.route, 1, other_size, other_travel)
    return True


@kernel
def _exchange_within(solution: Solution, first: Stretch, second: Stretch, tolerance: float) -> bool:
    if first.start > second.start:
        first, second = second, first
    first_end = first.start + first.size
    if first_end >= second.start:  # swapping stretches that touch is a shift, and is tried as one
        return False
    between = Stretch(first.route, first_end, second.start - first_end)
    size = 0
    for stretch in (_all_before(first), second, between, first, _all_after(solution, second)):
        size = append_to_draft(solution, 0, size, stretch)
    return _reorder(solution, first.route, size, tolerance)


@kernel
def _reorder(solution: Solution, index: int, size: int, tolerance: float) -> bool:
    """Let a route serve its customers as draft 0 does."""
    route, size = solution.routes[index], drop_empty_trips(solution, 0, size)
    if RICH:
        evaluator, penalty = solution.evaluator, solution.penalties.overload
        least = reordering_bound(evaluator, index, solution.scratch.drafts[0][:size])
        change = least + kept_stations(evaluator, index) - route.travel
        if change - penalty * route.overload >= tolerance:
            return False
        overload = cargo_of_draft(solution, 0, size, route.kind).overload
        tolerance -= penalty * _beyond_rounding(overload - route.overload)
        if change >= tolerance:
            return False
    cutoff = route.travel + tolerance
    travel = evaluate_draft(solution, 0, size, route.dock, route.kind, cutoff)
    drafted = Drafted(size, route.dock, route.kind)
    if travel == inf or (FULL and not rebook_drafts(solution, drafted, UNUSED, cutoff - travel)):
        return False
    adopt_draft(solution, index, 0, size, travel)
    return True


@kernel
def _transfer(
    solution: Solution, source: int, target: int, load: float, other_loads: Floats
) -> None:
    data, skeleton = solution.data, solution.skeleton
    for base, sign in ((source, -1.0), (target, 1.0)):
        shift_other_loads(data, skeleton, base, other_loads, sign)
        shift_load(data, skeleton, base, sign * load)


@kernel
def _beyond_rounding(excess: float) -> float:
    """A high penalty would turn the rounding error of a sum into a gain."""
    return excess if abs(excess) > SLACK else 0.0


@kernel
def _may_pay(solution: Solution, index: int, added_length: float, tolerance: float) -> bool:
    route = solution.routes[index]
    if RICH and route.trips > 1:  # another order of its stops may spread the load better
        tolerance += solution.penalties.overload * route.overload
    return likely_change(solution.evaluator, index, added_length) < tolerance


@kernel
def _base_relief(solution: Solution, index: int, other_index: int) -> float:
    """The most that moving goods between the bases of two routes can save."""
    one, other = solution.routes[index], solution.routes[other_index]
    if one.base == other.base:
        return 0.0
    return _relief(solution, one.base, other.base, max(one.load, other.load))


@kernel
def _relief(solution: Solution, base: int, other_base: int, load: float) -> float:
    sites = solution.data.sites
    gap = abs(sites[base].handling_cost - sites[other_base].handling_cost)
    return gap * load + solution.penalties.shortfall * solution.skeleton.shortfall


@kernel
def _draft_replacement(solution: Solution, draft: int, old: Stretch, new: Stretch) -> int:
    """Draft the route of `old` with `new` in its place. Returns the draft's size."""
    size = append_to_draft(solution, draft, 0, _all_before(old))
    size = append_to_draft(solution, draft, size, new)
    size = append_to_draft(solution, draft, size, _all_after(solution, old))
    return drop_empty_trips(solution, draft, size)


@kernel
def _all_before(stretch: Stretch) -> Stretch:
    return Stretch(stretch.route, 1, stretch.start - 1)


@kernel
def _all_after(solution: Solution, stretch: Stretch) -> Stretch:
    end = stretch.start + stretch.size
    return Stretch(stretch.route, end, solution.routes[stretch.route].size + 1 - end)
