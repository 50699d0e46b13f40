"""Moves on whole stretches of routes. Each is made only if it adds less than `tolerance`."""

from math import inf

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.kernels.draft import Draft, longest_route
from e2e_solve.solver.kernels.routes import (
    adopt_trial,
    can_hold,
    can_host,
    drive_trial,
    overload_of,
    reset_route,
    route_cost,
)
from e2e_solve.solver.kernels.skeleton import shift_load

# A route, the position of the stretch's first customer, and how many it has: maybe none.
Stretch = tuple[int, int, int]


@kernel
def exchange(draft: Draft, first: Stretch, second: Stretch, tolerance: float) -> bool:
    """Swap two stretches. This covers shifts, swaps and tail exchanges."""
    one, other = draft.routes[first[0]], draft.routes[second[0]]
    if first[0] == second[0]:
        return _exchange_within(draft, first, second, tolerance)
    vehicles = draft.network.vehicles
    size, other_size = one.size + second[2] - first[2], other.size + first[2] - second[2]
    relinked = _relink(draft, first, second), _relink(draft, second, first)
    detours = one.distance - one.length + other.distance - other.length
    bound = vehicles.cost_per_distance * (relinked[0] + relinked[1] - detours)
    surcharge = -vehicles.fixed_cost if min(size, other_size) == 0 else 0.0
    overload = overload_of(draft, one.load) + overload_of(draft, other.load)
    relief = draft.prices.overload * overload + _base_relief(draft, first[0], second[0])
    if bound + surcharge - relief >= tolerance or max(size, other_size) > longest_route(draft):
        return False
    if _is_late(draft, first, second) or _is_late(draft, second, first):
        return False

    load, length = _totals(draft, first)
    other_load, other_length = _totals(draft, second)
    gained = other_load - load
    overload -= overload_of(draft, one.load + gained) + overload_of(draft, other.load - gained)
    surcharge -= draft.prices.overload * overload
    surcharge += _transfer_surcharge(draft, other.base, one.base, gained)
    if bound + surcharge >= tolerance:
        return False

    cutoff = _cutoff(draft, one.distance + other.distance, tolerance - surcharge)
    other_bound = other.length + relinked[1] + length - other_length if other_size else 0.0
    _splice(draft, 0, first, second)
    distance = drive_trial(draft, 0, size, one.base, cutoff - other_bound)
    if distance == inf:
        return False
    _splice(draft, 1, second, first)
    other_distance = drive_trial(draft, 1, other_size, other.base, cutoff - distance)
    if other_distance == inf:
        return False
    adopt_trial(draft, first[0], 0, size, distance)
    adopt_trial(draft, second[0], 1, other_size, other_distance)
    return True


@kernel
def reverse(draft: Draft, stretch: Stretch, tolerance: float) -> bool:
    index, start, count = stretch
    end, distance = start + count - 1, draft.network.least_distance
    before, last = draft.stops[index, start - 1], draft.stops[index, end]
    change = distance[before.site, last.site] - before.leg - last.leg
    change += distance[draft.stops[index, start].site, draft.stops[index, end + 1].site]
    if not draft.network.symmetric:
        for position in range(start, end):
            stop = draft.stops[index, position]
            change += distance[draft.stops[index, position + 1].site, stop.site] - stop.leg
    if not _may_pay(draft, index, change, tolerance):
        return False
    for position in range(1, draft.routes[index].size + 1):
        source = start + end - position if start <= position <= end else position
        draft.trials[0, position - 1] = draft.stops[index, source].site
    return _reorder(draft, index, tolerance)


@kernel
def rebase(draft: Draft, index: int, base: int, tolerance: float) -> bool:
    """Move a route to another base, which may enter its ring of customers anywhere."""
    route = draft.routes[index]
    if base == route.base or not route.in_use or not can_host(draft, base, route.load):
        return False
    tolerance -= _transfer_surcharge(draft, route.base, base, route.load)
    for position in range(route.size):
        draft.trials[1, position] = draft.stops[index, position + 1].site
    distance = best_rotation(draft, route.size, base, _cutoff(draft, route.distance, tolerance))
    if distance == inf:
        return False
    size = route.size
    reset_route(draft, index, base)
    adopt_trial(draft, index, 0, size, distance)
    return True


@kernel
def best_rotation(draft: Draft, size: int, base: int, cutoff: float) -> float:
    """Leave in trial 0 the rotation of trial 1 that is shortest from `base`, if below `cutoff`."""
    distance, ring = draft.network.least_distance, draft.trials[1]
    around = distance[ring[size - 1], ring[0]]
    for position in range(1, size):
        around += distance[ring[position - 1], ring[position]]
    shortest, best_start = inf, 0
    for start in range(size):
        first, last = ring[start], ring[start - 1 if start else size - 1]
        if around - distance[last, first] + distance[base, first] + distance[last, base] < cutoff:
            _rotate(draft, size, start)
            driven = drive_trial(draft, 0, size, base, cutoff)
            if driven < inf:
                shortest, cutoff, best_start = driven, driven, start
    _rotate(draft, size, best_start)
    return shortest


@kernel
def _rotate(draft: Draft, size: int, start: int) -> None:
    for position in range(size):
        source = start + position
        draft.trials[0, position] = draft.trials[1, source if source < size else source - size]


@kernel
def _exchange_within(draft: Draft, first: Stretch, second: Stretch, tolerance: float) -> bool:
    if first[1] > second[1]:
        first, second = second, first
    index, middle = first[0], first[1] + first[2]
    if middle >= second[1]:  # stretches that touch make a shift, which is tried as one
        return False
    change = _relink(draft, first, second) + _relink(draft, second, first)
    if not _may_pay(draft, index, change, tolerance):
        return False
    size = _append(draft, 0, 0, (index, 1, first[1] - 1))
    size = _append(draft, 0, size, second)
    size = _append(draft, 0, size, (index, middle, second[1] - middle))
    size = _append(draft, 0, size, first)
    _append(draft, 0, size, _rest_after(draft, second))
    return _reorder(draft, index, tolerance)


@kernel
def _may_pay(draft: Draft, index: int, change: float, tolerance: float) -> bool:
    route = draft.routes[index]
    least = route.length + change - route.distance
    return draft.network.vehicles.cost_per_distance * least < tolerance


@kernel
def _reorder(draft: Draft, index: int, tolerance: float) -> bool:
    route = draft.routes[index]
    cutoff = _cutoff(draft, route.distance, tolerance)
    distance = drive_trial(draft, 0, route.size, route.base, cutoff)
    if distance < inf:
        adopt_trial(draft, index, 0, route.size, distance)
    return distance < inf


@kernel
def _cutoff(draft: Draft, distance: float, allowance: float) -> float:
    """The distance at which a change has spent its allowance."""
    rate = draft.network.vehicles.cost_per_distance
    if rate == 0:
        return inf if allowance > 0 else 0.0
    return distance + allowance / rate


@kernel
def _relink(draft: Draft, old: Stretch, new: Stretch) -> float:
    """How the arcs at both ends of `old` change in length when `new` takes its place."""
    index, start, count = old
    distance = draft.network.least_distance
    before, after = draft.stops[index, start - 1], draft.stops[index, start + count]
    cut = before.leg + (draft.stops[index, start + count - 1].leg if count else 0.0)
    if new[2] == 0:
        emptied = count == draft.routes[index].size
        return (0.0 if emptied else distance[before.site, after.site]) - cut
    first, last = draft.stops[new[0], new[1]], draft.stops[new[0], new[1] + new[2] - 1]
    return distance[before.site, first.site] + distance[last.site, after.site] - cut


@kernel
def _is_late(draft: Draft, old: Stretch, new: Stretch) -> bool:
    """Whether a window is missed, even without charging, when `new` takes the place of `old`."""
    network = draft.network
    if not network.timed:
        return False
    before, after = draft.stops[old[0], old[1] - 1], draft.stops[old[0], old[1] + old[2]]
    time, previous = before.departure, before.site
    for position in range(new[1], new[1] + new[2]):
        customer = draft.stops[new[0], position].site
        site = network.sites[customer]
        time += network.vehicles.pace * network.least_duration[previous, customer]
        if time > site.due:
            return True
        time, previous = max(time, site.ready) + site.service, customer
    time += network.vehicles.pace * network.least_duration[previous, after.site]
    return time > after.latest


@kernel
def _totals(draft: Draft, stretch: Stretch) -> tuple[float, float]:
    """The load of a stretch, and the length between its ends."""
    index, start, count = stretch
    load = length = 0.0
    for position in range(start, start + count):
        load += draft.network.sites[draft.stops[index, position].site].demand
        if position > start:
            length += draft.stops[index, position - 1].leg
    return load, length


@kernel
def _base_relief(draft: Draft, index: int, other_index: int) -> float:
    """The most that moving goods between the bases of two routes can save."""
    one, other = draft.routes[index], draft.routes[other_index]
    if one.base == other.base:
        return 0.0
    sites = draft.network.sites
    gap = abs(sites[one.base].handling_cost - sites[other.base].handling_cost)
    return gap * max(one.load, other.load) + draft.prices.shortfall * draft.skeleton.shortfall


@kernel
def _transfer_surcharge(draft: Draft, source: int, target: int, load: float) -> float:
    if source == target:
        return 0.0
    if not can_hold(draft, target, load) or not can_hold(draft, source, -load):
        return inf
    network, skeleton = draft.network, draft.skeleton
    before = skeleton.shortfall
    shift_load(network, skeleton, source, -load)
    shift_load(network, skeleton, target, load)
    shortfall = skeleton.shortfall - before
    shift_load(network, skeleton, target, -load)
    shift_load(network, skeleton, source, load)
    handling = route_cost(draft, target, 0.0, load) - route_cost(draft, source, 0.0, load)
    return handling + draft.prices.shortfall * shortfall


@kernel
def _splice(draft: Draft, row: int, old: Stretch, new: Stretch) -> None:
    size = _append(draft, row, 0, (old[0], 1, old[1] - 1))
    size = _append(draft, row, size, new)
    _append(draft, row, size, _rest_after(draft, old))


@kernel
def _rest_after(draft: Draft, stretch: Stretch) -> Stretch:
    index, start, count = stretch
    return index, start + count, draft.routes[index].size + 1 - start - count


@kernel
def _append(draft: Draft, row: int, size: int, stretch: Stretch) -> int:
    index, start, count = stretch
    for offset in range(count):
        draft.trials[row, size + offset] = draft.stops[index, start + offset].site
    return size + count
