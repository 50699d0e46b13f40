"""Saving a draft as two flat lists, and loading such lists under any skeleton."""

from math import inf

from e2e_solve.solver.compiled import Ints, entry, kernel
from e2e_solve.solver.kernels.draft import Draft, Snapshot, cost_of, excess_of, longest_route
from e2e_solve.solver.kernels.labelling import drive_by_the_rules, list_stops
from e2e_solve.solver.kernels.moves import best_rotation, rebase
from e2e_solve.solver.kernels.network import NONE, SLACK, customer_count
from e2e_solve.solver.kernels.routes import (
    adopt_trial,
    can_host,
    drive_trial,
    has_spare_vehicle,
    keep,
    lay_path,
    make_absent,
    open_route,
    recount,
    reset_route,
)
from e2e_solve.solver.kernels.skeleton import copy_tours, send_goods, set_tours, settle

REHOMING_CHOICES = 4  # a route is tried at this many of the open bases nearest to it


@kernel
def standing_of(draft: Draft) -> float:
    """Ranks drafts whatever the current prices: by excess, then absences, then cost."""
    standing = cost_of(draft) + draft.prices.absence * draft.absent_count
    excess = excess_of(draft)
    if excess > 0:
        worst = draft.prices.absence * (customer_count(draft.network) + 1)
        standing += worst + draft.prices.absence * excess / draft.network.vehicles.capacity
    return standing


@kernel
def note_if_best(draft: Draft) -> bool:
    improved = standing_of(draft) < draft.best.standing - SLACK
    if improved:
        save(draft, draft.best)
    return improved


@kernel
def save(draft: Draft, snapshot: Snapshot) -> None:
    snapshot.tours_size = copy_tours(draft.skeleton, snapshot.tours)
    size = 0
    for index in range(draft.route_slots):
        if draft.routes[index].in_use:
            for position in range(draft.routes[index].size + 1):
                snapshot.routes[size] = draft.stops[index, position].site
                size += 1
    snapshot.routes_size = size
    snapshot.cost, snapshot.missing = cost_of(draft), draft.absent_count
    snapshot.excess, snapshot.standing = excess_of(draft), standing_of(draft)


@entry
def load(draft: Draft, tours: Ints, routes: Ints, rehome: bool) -> bool:
    """Make the draft these routes under these tours, and its own best. False for invalid tours.

    A route that no longer fits moves to another base or leaves its customers absent. With
    `rehome`, so does every route that another base serves more cheaply.
    """
    set_tours(draft.skeleton, tours)
    valid = settle(draft.network, draft.skeleton)
    set_routes(draft, routes)
    if rehome:
        for index in range(draft.route_slots):
            rehome_route(draft, index, -SLACK)
    keep(draft)
    save(draft, draft.best)
    return valid


@kernel
def set_routes(draft: Draft, routes: Ints) -> None:
    network = draft.network
    for index in range(draft.route_slots):
        reset_route(draft, index, network.first_base)
    draft.route_slots = draft.absent_count = draft.pending_count = 0
    recount(draft)
    for customer in range(network.first_customer, len(network.sites)):
        draft.route_of[customer] = NONE
    for stay in (True, False):  # routes that can stay have first call on their base
        start = 0
        while start < len(routes):
            end = route_end(draft, routes, start)
            if end > start + 1 and draft.route_of[routes[start + 1]] == NONE:
                _place_route(draft, routes[start], routes[start + 1 : end], stay)
            start = end
    for customer in range(network.first_customer, len(network.sites)):
        if draft.route_of[customer] == NONE:
            make_absent(draft, customer)


@kernel
def route_end(draft: Draft, routes: Ints, start: int) -> int:
    end = start + 1
    while end < len(routes) and routes[end] >= draft.network.first_customer:
        end += 1
    return end


@kernel
def fill_trial(draft: Draft, row: int, customers: Ints) -> float:
    """Returns their load."""
    total = 0.0
    for position in range(len(customers)):
        draft.trials[row, position] = customers[position]
        total += draft.network.sites[customers[position]].demand
    return total


@kernel
def _place_route(draft: Draft, base: int, customers: Ints, stay: bool) -> None:
    size = len(customers)
    if size > longest_route(draft) or not has_spare_vehicle(draft):
        return
    total = fill_trial(draft, 0 if stay else 1, customers)
    distance = inf
    if stay and can_host(draft, base, total):
        distance = drive_trial(draft, 0, size, base, inf)
    rank = 0
    while not stay and distance == inf and rank < draft.network.access.shape[1]:
        base = draft.network.access[customers[0], rank].base
        if can_host(draft, base, total):
            distance = best_rotation(draft, size, base, inf)
        rank += 1
    if distance < inf:
        adopt_trial(draft, open_route(draft, base), 0, size, distance)


@kernel
def rehome_route(draft: Draft, index: int, tolerance: float) -> bool:
    """Move a route to the best of the bases near it, if that adds less than `tolerance`."""
    if not draft.routes[index].in_use:
        return False
    customer = draft.stops[index, 1 + draft.routes[index].size // 2].site
    moved, tried = False, 0
    for rank in range(draft.network.access.shape[1]):
        base = draft.network.access[customer, rank].base
        if draft.skeleton.bases[base].open and tried < REHOMING_CHOICES:
            tried += 1
            moved |= rebase(draft, index, base, -SLACK if moved else tolerance)
    return moved


@entry
def spell_out(draft: Draft, sites: Ints) -> int:
    """Settle the trucks' quantities, and write all routes backwards with their stations."""
    network, skeleton = draft.network, draft.skeleton
    for site in range(network.first_base, network.first_station):
        if skeleton.bases[site].group == site:
            send_goods(network, skeleton, skeleton.bases[site])
    count = 0
    for index in range(draft.route_slots - 1, -1, -1):
        if draft.routes[index].in_use:
            arcs, release = lay_path(draft, index)
            drive_by_the_rules(network, draft.labeller, arcs, release, inf)
            count += list_stops(network, draft.labeller, arcs, sites[count:])
    return count
