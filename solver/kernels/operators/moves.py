"""Moves on whole stretches of routes. Each is made only if it adds less than `tolerance`."""

from math import inf

from e2e_solve.solver.compiled import inlined, kernel
from e2e_solve.solver.kernels.evaluation.bounds import (
    Stretch,
    are_priced_alike,
    least_overload,
    likely_change,
    relinked,
    reversal,
    spliced,
)
from e2e_solve.solver.kernels.problem.data import RICH, SLACK, is_reload, other_dimensions
from e2e_solve.solver.kernels.solution.goods import shift_load, shift_other_loads
from e2e_solve.solver.kernels.solution.routes import (
    adopt_trial,
    can_hold,
    drive_trial,
    route_to_trial,
    weigh_trial,
    without_empty_trips,
)
from e2e_solve.solver.kernels.solution.solution import Solution, longest_route


@inlined
def exchange(solution: Solution, first: Stretch, second: Stretch, tolerance: float) -> bool:
    """Swap two stretches. This covers shifts, swaps and tail exchanges.

    Nearly all fail on the arcs at their ends, which callers therefore look at without a call.
    """
    evaluator, index, other_index = solution.evaluator, first[0], second[0]
    added, other_added = relinked(evaluator, first, second), relinked(evaluator, second, first)
    if index == other_index:
        may_pay = _may_pay(solution, index, added + other_added, tolerance)
        return may_pay and _exchange_within(solution, first, second, tolerance)
    one, other = solution.routes[index], solution.routes[other_index]
    if one.size + second[2] == first[2]:
        tolerance += solution.data.kinds[one.kind].fixed_cost + solution.penalties.opening
    if other.size + first[2] == second[2]:
        tolerance += solution.data.kinds[other.kind].fixed_cost + solution.penalties.opening
    relief = _base_relief(solution, index, other_index)
    change = likely_change(evaluator, index, added) + likely_change(
        evaluator, other_index, other_added
    )
    change -= solution.penalties.overload * (one.overload + other.overload) + relief
    if change >= tolerance and are_priced_alike(evaluator, index, other_index):
        return False
    return _exchange_between(solution, first, second, tolerance, relief)


@kernel
def _exchange_between(
    solution: Solution, first: Stretch, second: Stretch, tolerance: float, relief: float
) -> bool:
    """The tolerance is what travel, overload and the bases may add together."""
    evaluator, penalty = solution.evaluator, solution.penalties.overload
    one, other = solution.routes[first[0]], solution.routes[second[0]]
    kind, other_kind = solution.data.kinds[one.kind], solution.data.kinds[other.kind]
    growth, overload = second[2] - first[2], one.overload + other.overload
    if max(one.size + growth, other.size - growth) > longest_route(solution):
        return False
    least, arriving = spliced(evaluator, first, second)
    if least == inf:
        return False
    other_least, leaving = spliced(evaluator, second, first)
    gained, before = arriving - leaving, one.travel + other.travel
    new_overload = least_overload(kind, one.load + gained, kind.max_trips)
    new_overload += least_overload(other_kind, other.load - gained, other_kind.max_trips)
    if (
        least + other_least - before + penalty * _beyond_rounding(new_overload - overload) - relief
        >= tolerance
    ):
        return False

    size, other_size = _splice(solution, 0, first, second), _splice(solution, 1, second, first)
    if RICH:
        new_overload = weigh_trial(solution, 1, other_size, other.kind)[1]
        new_overload += weigh_trial(solution, 0, size, one.kind)[1]
        for dimension in range(other_dimensions(solution.data)):
            evaluator.other_loads[dimension] -= solution.other_loads[first[0], dimension]
    surcharge = transfer_surcharge(solution, other.base, one.base, gained)
    cutoff = before + tolerance - surcharge - penalty * _beyond_rounding(new_overload - overload)
    if not least + other_least < cutoff:
        return False
    travel = drive_trial(solution, 0, size, one.base, one.kind, cutoff - other_least)
    if travel == inf:
        return False
    other_travel = drive_trial(solution, 1, other_size, other.base, other.kind, cutoff - travel)
    if other_travel == inf:
        return False
    adopt_trial(solution, first[0], 0, size, travel)
    adopt_trial(solution, second[0], 1, other_size, other_travel)
    return True


@kernel
def reverse(solution: Solution, stretch: Stretch, tolerance: float) -> bool:
    index, start, count = stretch
    if not _may_pay(solution, index, reversal(solution.evaluator, stretch), tolerance):
        return False
    size = route_to_trial(solution, index, 0)
    for offset in range(count):
        solution.trials[0, start - 1 + offset] = solution.stops[
            index, start + count - 1 - offset
        ].site
    return reorder(solution, index, size, tolerance)


@kernel
def drop_reload(solution: Solution, index: int, position: int, tolerance: float) -> bool:
    """Join the two trips around this stop, if it is a reload."""
    if not is_reload(solution.data, solution.stops[index, position].site):
        return False
    size = _append(solution, 0, 0, (index, 1, position - 1))
    size = _append(solution, 0, size, _rest_after(solution, (index, position, 1)))
    return reorder(solution, index, size, tolerance)


@kernel
def reorder(solution: Solution, index: int, size: int, tolerance: float) -> bool:
    """Let a route serve its customers as trial 0 does."""
    route, size = solution.routes[index], without_empty_trips(solution, 0, size)
    if RICH:
        overload = weigh_trial(solution, 0, size, route.kind)[1]
        tolerance -= solution.penalties.overload * _beyond_rounding(overload - route.overload)
    travel = drive_trial(solution, 0, size, route.base, route.kind, route.travel + tolerance)
    if travel < inf:
        adopt_trial(solution, index, 0, size, travel)
    return travel < inf


@kernel
def transfer_surcharge(solution: Solution, source: int, target: int, load: float) -> float:
    """What moving goods between bases costs. The evaluator holds their `other_loads`."""
    if source == target:
        return 0.0
    if not can_hold(solution, target, load) or not can_hold(solution, source, -load):
        return inf
    data, skeleton = solution.data, solution.skeleton
    before = skeleton.shortfall
    _transfer(solution, source, target, load)
    shortfall = _beyond_rounding(skeleton.shortfall - before)
    _transfer(solution, target, source, load)
    handling = (data.sites[target].handling_cost - data.sites[source].handling_cost) * load
    return handling + solution.penalties.shortfall * shortfall


@kernel
def _transfer(solution: Solution, source: int, target: int, load: float) -> None:
    data, skeleton = solution.data, solution.skeleton
    for base, sign in ((source, -1.0), (target, 1.0)):
        shift_other_loads(data, skeleton, base, solution.evaluator.other_loads, sign)
        shift_load(data, skeleton, base, sign * load)


@kernel
def _beyond_rounding(excess: float) -> float:
    """A high penalty would turn the rounding of a sum into a gain."""
    return excess if abs(excess) > SLACK else 0.0


@kernel
def _exchange_within(solution: Solution, first: Stretch, second: Stretch, tolerance: float) -> bool:
    if first[1] > second[1]:
        first, second = second, first
    index, middle = first[0], first[1] + first[2]
    if middle >= second[1]:  # stretches that touch make a shift, which is tried as one
        return False
    size = _append(solution, 0, 0, (index, 1, first[1] - 1))
    size = _append(solution, 0, size, second)
    size = _append(solution, 0, size, (index, middle, second[1] - middle))
    size = _append(solution, 0, size, first)
    size = _append(solution, 0, size, _rest_after(solution, second))
    return reorder(solution, index, size, tolerance)


@kernel
def _may_pay(solution: Solution, index: int, added_length: float, tolerance: float) -> bool:
    route = solution.routes[index]
    if RICH and route.trips > 1:
        tolerance += solution.penalties.overload * route.overload
    return likely_change(solution.evaluator, index, added_length) < tolerance


@kernel
def _base_relief(solution: Solution, index: int, other_index: int) -> float:
    """The most that moving goods between the bases of two routes can save."""
    one, other = solution.routes[index], solution.routes[other_index]
    if one.base == other.base:
        return 0.0
    sites = solution.data.sites
    gap = abs(sites[one.base].handling_cost - sites[other.base].handling_cost)
    shortfall = solution.penalties.shortfall * solution.skeleton.shortfall
    return gap * max(one.load, other.load) + shortfall


@kernel
def _splice(solution: Solution, row: int, old: Stretch, new: Stretch) -> int:
    size = _append(solution, row, 0, (old[0], 1, old[1] - 1))
    size = _append(solution, row, size, new)
    size = _append(solution, row, size, _rest_after(solution, old))
    return without_empty_trips(solution, row, size)


@kernel
def _rest_after(solution: Solution, stretch: Stretch) -> Stretch:
    index, start, count = stretch
    return index, start + count, solution.routes[index].size + 1 - start - count


@kernel
def _append(solution: Solution, row: int, size: int, stretch: Stretch) -> int:
    index, start, count = stretch
    for offset in range(count):
        solution.trials[row, size + offset] = solution.stops[index, start + offset].site
    return size + count
