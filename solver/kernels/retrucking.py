"""The papers' way with trucks: plan deliveries as if supply were free, then build tours anew."""

from math import inf

from e2e_solve.solver.compiled import Ints, entry, kernel
from e2e_solve.solver.kernels.draft import Draft
from e2e_solve.solver.kernels.network import SLACK
from e2e_solve.solver.kernels.routes import drive_route, schedule
from e2e_solve.solver.kernels.skeleton import copy_tours, set_tours, settle, suspend_trucks
from e2e_solve.solver.kernels.snapshots import save
from e2e_solve.solver.kernels.trucks import build_tours


@entry
def free_supply(draft: Draft, keep_releases: bool) -> None:
    """Open all bases with goods unlimited, those in use as late as now if `keep_releases`."""
    network, bases = draft.network, draft.skeleton.bases
    for site in range(network.first_base, network.first_station):
        bases[site].deadline = bases[site].release if keep_releases and bases[site].open else 0.0
    suspend_trucks(network, draft.skeleton)
    for site in range(network.first_base, network.first_station):
        bases[site].release = max(bases[site].release, bases[site].deadline)
    for index in range(draft.route_slots):
        schedule(draft, index)


@entry
def rebuild_trucks(draft: Draft, old_tours: Ints, tries: int) -> None:
    """Save the routes in `draft.best` with the best of the old tours and `tries` greedy ones.

    The routes are not timed under those tours, so `load` must follow.
    """
    network, skeleton, result = draft.network, draft.skeleton, draft.best
    save(draft, result)
    _set_deadlines(draft)
    set_tours(skeleton, old_tours)
    settle(network, skeleton)
    cheapest = _total(draft, inf)
    result.tours_size = copy_tours(skeleton, result.tours)
    for _ in range(tries):
        for site in range(network.first_base, network.first_station):
            skeleton.bases[site].waiting = skeleton.bases[site].vehicles > 0
        build_tours(network, skeleton, draft.chance)
        total = _total(draft, cheapest)
        if total < cheapest:
            cheapest = total
            result.tours_size = copy_tours(skeleton, result.tours)


@kernel
def _set_deadlines(draft: Draft) -> None:
    """When each base's vehicles must leave, charging aside."""
    network, bases = draft.network, draft.skeleton.bases
    for site in range(network.first_base, network.first_station):
        bases[site].deadline = inf
    for index in range(draft.route_slots):
        route = draft.routes[index]
        latest = network.sites[route.base].due
        for position in range(route.size, -1 if route.in_use else route.size, -1):
            here, after = draft.stops[index, position].site, draft.stops[index, position + 1].site
            latest -= network.vehicles.pace * network.least_duration[here, after]
            if position:
                latest = min(network.sites[here].due, latest - network.sites[here].service)
        bases[route.base].deadline = min(bases[route.base].deadline, latest)


@kernel
def _total(draft: Draft, cutoff: float) -> float:
    """Both echelons' driving under the current tours; a route they break counts as absent."""
    skeleton, absence = draft.skeleton, draft.prices.absence
    total = skeleton.cost
    if skeleton.shortfall > SLACK:
        total += absence * len(draft.pending) * (1 + skeleton.shortfall)
    for index in range(draft.route_slots):
        route = draft.routes[index]
        if route.in_use and total < cutoff:
            distance = drive_route(draft, index, inf) if skeleton.bases[route.base].open else inf
            rate = draft.network.vehicles.cost_per_distance
            total += rate * distance if distance < inf else absence * route.size
    return total
