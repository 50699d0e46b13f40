"""Storage as an order of events: the unloading by which each delivery trip must be gone.

A hub's stock rises only when goods come in. So the storage holds at whatever times they happen,
as long as the unloadings keep their order and each trip leaves before the one that it is given.
"""

from bisect import bisect_left
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from e2e_solve.solver.checker.dimensions import delivered_dimensions
from e2e_solve.solver.checker.tolerance import ABSOLUTE_TOLERANCE
from e2e_solve.solver.model import Customer, Instance, Satellite
from e2e_solve.solver.scheduling.transfers import Times, Transfers


class Sequencing(NamedTuple):
    """Of one hub. Stops and trips are named by their positions in `Transfers`."""

    unloadings: list[int]  # in order of time, with the arrivals of stock among them
    simultaneous: list[tuple[int, int]]  # what the first brings has no room to wait for the second
    gone_by: Mapping[int, int]  # by trip, as late an unloading as there is room for


def sequencing(
    instance: Instance, transfers: Transfers, hub: Satellite, times: Times
) -> Sequencing:
    """One that the given times keep, if they respect the storage."""
    dimensions, placement = delivered_dimensions(instance), transfers.placement
    trips = {n: trip for n, trip in enumerate(transfers.trips) if trip.hub is hub}
    used = {stop for trip in trips.values() for stop in transfers.stops_of(trip)}
    arrivals = enumerate(transfers.arrivals, len(transfers.stops))
    arrival_at = {time: number for number, (hub_id, time) in arrivals if hub_id == hub.id}
    unloaded = transfers.with_arrivals(times.unloaded)
    unloadings = sorted(used.union(arrival_at.values()), key=lambda stop: (unloaded[stop], stop))
    if not unloadings:
        return Sequencing([], [], {})
    rank_of = {stop: rank for rank, stop in enumerate(unloadings)}
    clock = [unloaded[stop] for stop in unloadings]
    room = np.tile([float(each.storage(hub)) for each in dimensions], (len(unloadings), 1))
    # By trip, its orders, each with the rank from which it is there. None holds those that stay.
    goods: dict[int | None, list[tuple[int, Customer]]] = {
        number: [(rank_of[placement[o.id]], o) for o in trip.orders if o.id in placement]
        for number, trip in trips.items()
    }
    for order, since, taker in transfers.stock.get(hub.id, ()):
        rank = rank_of[arrival_at[since]] if since in arrival_at else 0
        goods.setdefault(taker, []).append((rank, order))
    stays = {}
    for number, stored in goods.items():
        if not stored:
            continue
        ranks, added = [rank for rank, _ in stored], np.zeros_like(room)
        np.add.at(added, ranks, [[each.amount(o) for each in dimensions] for _, o in stored])
        stock = added.cumsum(axis=0)
        if number is None:
            room -= stock
            continue
        last = max(bisect_left(clock, times.leaves[number] - ABSOLUTE_TOLERANCE), *ranks)
        room[:last] -= stock[:last]
        stays[number] = last, stock[-1]
    overfull = np.flatnonzero((room[:-1] < -ABSOLUTE_TOLERANCE).any(axis=1))
    if hub.id in transfers.stock:  # it may have been overfull from the start
        overfull = overfull[np.diff(clock)[overfull] <= ABSOLUTE_TOLERANCE]
    gone_by = {}
    for number, (last, load) in stays.items():
        full = np.flatnonzero((load > room[last:].clip(min=0)).any(axis=1))
        until = last + full[0] if len(full) else len(unloadings)
        room[last:until] -= load
        if len(full):
            gone_by[number] = unloadings[until]
    return Sequencing(unloadings, [(unloadings[n], unloadings[n + 1]) for n in overfull], gone_by)
