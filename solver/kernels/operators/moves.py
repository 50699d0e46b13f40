"""Moves on whole stretches of routes. Each is made only if it adds less than `tolerance`."""

from math import inf

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.kernels.solution.routes import (
    adopt_trial,
    can_hold,
    can_host,
    drive_trial,
    overload_of,
    reset_route,
    route_cost,
)
from e2e_solve.solver.kernels.solution.skeleton import shift_load
from e2e_solve.solver.kernels.solution.solution import Solution, longest_route

# A route, the position of the stretch's first customer, and how many it has: maybe none.
Stretch = tuple[int, int, int]


@kernel
def exchange(solution: Solution, first: Stretch, second: Stretch, tolerance: float) -> bool:
    """Swap two stretches. This covers shifts, swaps and tail exchanges."""
    one, other = solution.routes[first[0]], solution.routes[second[0]]
    if first[0] == second[0]:
        return _exchange_within(solution, first, second, tolerance)
    vehicles = solution.data.vehicles
    size, other_size = one.size + second[2] - first[2], other.size + first[2] - second[2]
    relinked = _relink(solution, first, second), _relink(solution, second, first)
    detours = one.distance - one.length + other.distance - other.length
    bound = vehicles.cost_per_distance * (relinked[0] + relinked[1] - detours)
    surcharge = -vehicles.fixed_cost if min(size, other_size) == 0 else 0.0
    overload = overload_of(solution, one.load) + overload_of(solution, other.load)
    relief = solution.penalties.overload * overload + _base_relief(solution, first[0], second[0])
    if bound + surcharge - relief >= tolerance or max(size, other_size) > longest_route(solution):
        return False
    if _is_late(solution, first, second) or _is_late(solution, second, first):
        return False

    load, length = _totals(solution, first)
    other_load, other_length = _totals(solution, second)
    gained = other_load - load
    overload -= overload_of(solution, one.load + gained) + overload_of(
        solution, other.load - gained
    )
    surcharge -= solution.penalties.overload * overload
    surcharge += _transfer_surcharge(solution, other.base, one.base, gained)
    if bound + surcharge >= tolerance:
        return False

    cutoff = _cutoff(solution, one.distance + other.distance, tolerance - surcharge)
    other_bound = other.length + relinked[1] + length - other_length if other_size else 0.0
    _splice(solution, 0, first, second)
    distance = drive_trial(solution, 0, size, one.base, cutoff - other_bound)
    if distance == inf:
        return False
    _splice(solution, 1, second, first)
    other_distance = drive_trial(solution, 1, other_size, other.base, cutoff - distance)
    if other_distance == inf:
        return False
    adopt_trial(solution, first[0], 0, size, distance)
    adopt_trial(solution, second[0], 1, other_size, other_distance)
    return True


@kernel
def reverse(solution: Solution, stretch: Stretch, tolerance: float) -> bool:
    index, start, count = stretch
    end, distance = start + count - 1, solution.data.least_distance
    before, last = solution.stops[index, start - 1], solution.stops[index, end]
    change = distance[before.site, last.site] - before.leg - last.leg
    change += distance[solution.stops[index, start].site, solution.stops[index, end + 1].site]
    if not solution.data.symmetric:
        for position in range(start, end):
            stop = solution.stops[index, position]
            change += distance[solution.stops[index, position + 1].site, stop.site] - stop.leg
    if not _may_pay(solution, index, change, tolerance):
        return False
    for position in range(1, solution.routes[index].size + 1):
        source = start + end - position if start <= position <= end else position
        solution.trials[0, position - 1] = solution.stops[index, source].site
    return _reorder(solution, index, tolerance)


@kernel
def rebase(solution: Solution, index: int, base: int, tolerance: float) -> bool:
    """Move a route to another base, which may enter its ring of customers anywhere."""
    route = solution.routes[index]
    if base == route.base or not route.in_use or not can_host(solution, base, route.load):
        return False
    tolerance -= _transfer_surcharge(solution, route.base, base, route.load)
    for position in range(route.size):
        solution.trials[1, position] = solution.stops[index, position + 1].site
    distance = best_rotation(
        solution, route.size, base, _cutoff(solution, route.distance, tolerance)
    )
    if distance == inf:
        return False
    size = route.size
    reset_route(solution, index, base)
    adopt_trial(solution, index, 0, size, distance)
    return True


@kernel
def best_rotation(solution: Solution, size: int, base: int, cutoff: float) -> float:
    """Leave in trial 0 the rotation of trial 1 that is shortest from `base`, if below `cutoff`."""
    distance, ring = solution.data.least_distance, solution.trials[1]
    around = distance[ring[size - 1], ring[0]]
    for position in range(1, size):
        around += distance[ring[position - 1], ring[position]]
    shortest, best_start = inf, 0
    for start in range(size):
        first, last = ring[start], ring[start - 1 if start else size - 1]
        if around - distance[last, first] + distance[base, first] + distance[last, base] < cutoff:
            _rotate(solution, size, start)
            driven = drive_trial(solution, 0, size, base, cutoff)
            if driven < inf:
                shortest, cutoff, best_start = driven, driven, start
    _rotate(solution, size, best_start)
    return shortest


@kernel
def _rotate(solution: Solution, size: int, start: int) -> None:
    for position in range(size):
        source = start + position
        solution.trials[0, position] = solution.trials[
            1, source if source < size else source - size
        ]


@kernel
def _exchange_within(solution: Solution, first: Stretch, second: Stretch, tolerance: float) -> bool:
    if first[1] > second[1]:
        first, second = second, first
    index, middle = first[0], first[1] + first[2]
    if middle >= second[1]:  # stretches that touch make a shift, which is tried as one
        return False
    change = _relink(solution, first, second) + _relink(solution, second, first)
    if not _may_pay(solution, index, change, tolerance):
        return False
    size = _append(solution, 0, 0, (index, 1, first[1] - 1))
    size = _append(solution, 0, size, second)
    size = _append(solution, 0, size, (index, middle, second[1] - middle))
    size = _append(solution, 0, size, first)
    _append(solution, 0, size, _rest_after(solution, second))
    return _reorder(solution, index, tolerance)


@kernel
def _may_pay(solution: Solution, index: int, change: float, tolerance: float) -> bool:
    route = solution.routes[index]
    least = route.length + change - route.distance
    return solution.data.vehicles.cost_per_distance * least < tolerance


@kernel
def _reorder(solution: Solution, index: int, tolerance: float) -> bool:
    route = solution.routes[index]
    cutoff = _cutoff(solution, route.distance, tolerance)
    distance = drive_trial(solution, 0, route.size, route.base, cutoff)
    if distance < inf:
        adopt_trial(solution, index, 0, route.size, distance)
    return distance < inf


@kernel
def _cutoff(solution: Solution, distance: float, allowance: float) -> float:
    """The distance at which a change has spent its allowance."""
    rate = solution.data.vehicles.cost_per_distance
    if rate == 0:
        return inf if allowance > 0 else 0.0
    return distance + allowance / rate


@kernel
def _relink(solution: Solution, old: Stretch, new: Stretch) -> float:
    """How the arcs at both ends of `old` change in length when `new` takes its place."""
    index, start, count = old
    distance = solution.data.least_distance
    before, after = solution.stops[index, start - 1], solution.stops[index, start + count]
    cut = before.leg + (solution.stops[index, start + count - 1].leg if count else 0.0)
    if new[2] == 0:
        emptied = count == solution.routes[index].size
        return (0.0 if emptied else distance[before.site, after.site]) - cut
    first, last = solution.stops[new[0], new[1]], solution.stops[new[0], new[1] + new[2] - 1]
    return distance[before.site, first.site] + distance[last.site, after.site] - cut


@kernel
def _is_late(solution: Solution, old: Stretch, new: Stretch) -> bool:
    """Whether a window is missed, even without charging, when `new` takes the place of `old`."""
    data = solution.data
    if not data.timed:
        return False
    before, after = solution.stops[old[0], old[1] - 1], solution.stops[old[0], old[1] + old[2]]
    time, previous = before.departure, before.site
    for position in range(new[1], new[1] + new[2]):
        customer = solution.stops[new[0], position].site
        site = data.sites[customer]
        time += data.vehicles.pace * data.least_duration[previous, customer]
        if time > site.due:
            return True
        time, previous = max(time, site.ready) + site.service, customer
    time += data.vehicles.pace * data.least_duration[previous, after.site]
    return time > after.latest


@kernel
def _totals(solution: Solution, stretch: Stretch) -> tuple[float, float]:
    """The load of a stretch, and the length between its ends."""
    index, start, count = stretch
    load = length = 0.0
    for position in range(start, start + count):
        load += solution.data.sites[solution.stops[index, position].site].demand
        if position > start:
            length += solution.stops[index, position - 1].leg
    return load, length


@kernel
def _base_relief(solution: Solution, index: int, other_index: int) -> float:
    """The most that moving goods between the bases of two routes can save."""
    one, other = solution.routes[index], solution.routes[other_index]
    if one.base == other.base:
        return 0.0
    sites = solution.data.sites
    gap = abs(sites[one.base].handling_cost - sites[other.base].handling_cost)
    return (
        gap * max(one.load, other.load) + solution.penalties.shortfall * solution.skeleton.shortfall
    )


@kernel
def _transfer_surcharge(solution: Solution, source: int, target: int, load: float) -> float:
    if source == target:
        return 0.0
    if not can_hold(solution, target, load) or not can_hold(solution, source, -load):
        return inf
    data, skeleton = solution.data, solution.skeleton
    before = skeleton.shortfall
    shift_load(data, skeleton, source, -load)
    shift_load(data, skeleton, target, load)
    shortfall = skeleton.shortfall - before
    shift_load(data, skeleton, target, -load)
    shift_load(data, skeleton, source, load)
    handling = route_cost(solution, target, 0.0, load) - route_cost(solution, source, 0.0, load)
    return handling + solution.penalties.shortfall * shortfall


@kernel
def _splice(solution: Solution, row: int, old: Stretch, new: Stretch) -> None:
    size = _append(solution, row, 0, (old[0], 1, old[1] - 1))
    size = _append(solution, row, size, new)
    _append(solution, row, size, _rest_after(solution, old))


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
