"""Sharing out what a plan leaves unused, so that no two parts can both take it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from math import inf
from random import Random

import numpy as np

from e2e_solve.solver.checker.physics import travel_time
from e2e_solve.solver.model import Fleet, Matrix, Satellite
from e2e_solve.solver.subproblems.atlas import Atlas
from e2e_solve.solver.subproblems.part import Quota, RoutingPart
from e2e_solve.solver.subproblems.routes import Delivery, Tour, orders_of
from e2e_solve.solver.subproblems.supply import Supply, goods_by_base

# In sharing out spare vehicles, an order that still needs one counts as this many that have one.
UNSERVED_WEIGHT = 50


def with_fleets(
    atlas: Atlas,
    parts: Sequence[RoutingPart],
    tours: Sequence[Tour],
    deliveries: Sequence[Delivery],
    random: Random,
) -> list[RoutingPart]:
    """Each keeps the vehicles and trucks that it has, and gets spare ones by its orders."""
    instance = atlas.instance
    bases = [atlas.loading_sites(kind) for kind in instance.vehicle_kinds]
    claims, truck_claims = zip(*(_claims(atlas, part, bases) for part in parts), strict=True)
    vehicles = _counts(
        instance.vehicle_kinds, deliveries, [p.deliveries for p in parts], np.array(claims), random
    )
    for_trucks = np.outer(truck_claims, np.ones(len(instance.truck_kinds)))
    trucks = _counts(instance.truck_kinds, tours, [p.tours for p in parts], for_trucks, random)
    return [
        replace(part, vehicles=own_vehicles, trucks=own_trucks)
        for part, own_vehicles, own_trucks in zip(parts, vehicles, trucks, strict=True)
    ]


def with_quotas(
    atlas: Atlas,
    parts: Sequence[RoutingPart],
    deliveries: Sequence[Delivery],
    supply: Supply,
    random: Random,
) -> list[RoutingPart]:
    """For parts without their trucks. Each keeps its goods, and gets room by its routes."""
    quotas: list[dict[int, Quota]] = [{} for _ in parts]
    goods = [goods_by_base(atlas, part.deliveries) for part in parts]
    routes = [Counter(each.base for each in part.deliveries) for part in parts]
    all_routes = Counter(each.base for each in deliveries)
    for site, users in _users(parts).items():
        own = [routes[user][site] for user in users]
        weights = (np.array(own) + 1.0) / (sum(own) + len(own))
        limit = _satellite(atlas, site).max_vehicles
        vehicles = _limits(limit, all_routes[site], own, weights, random)
        for user, weight, most in zip(users, weights, vehicles, strict=True):
            room = goods[user][site] + weight * supply.spare[site]
            quotas[user][site] = Quota(tuple(room.tolist()), most, supply.unloaded[site])
    return [replace(part, quotas=own) for part, own in zip(parts, quotas, strict=True)]


def with_quotas_for_slices(
    atlas: Atlas, parts: Sequence[RoutingPart], random: Random
) -> list[RoutingPart]:
    """For parts that bring their own trucks to a satellite that no route uses yet."""
    quotas: list[dict[int, Quota]] = [{} for _ in parts]
    for site, users in _users(parts).items():
        if len(users) == 1:
            continue
        satellite = _satellite(atlas, site)
        weights = np.array([1e-9 + atlas.goods[parts[user].unserved, 0].sum() for user in users])
        weights /= weights.sum()
        vehicles = _limits(satellite.max_vehicles, 0, [0] * len(users), weights, random)
        ready = _last_direct_arrival(atlas, satellite)
        for user, weight, most in zip(users, weights, vehicles, strict=True):
            quotas[user][site] = Quota((weight * satellite.capacity,), most, ready)
    return [replace(part, quotas=own) for part, own in zip(parts, quotas, strict=True)]


def _satellite(atlas: Atlas, site: int) -> Satellite:
    return atlas.instance.satellites[site - atlas.satellites.start]


def _users(parts: Sequence[RoutingPart]) -> dict[int, list[int]]:
    """The positions of the parts that have each satellite."""
    users: dict[int, list[int]] = {}
    for position, part in enumerate(parts):
        for site in part.satellites:
            users.setdefault(site, []).append(position)
    return users


def _last_direct_arrival(atlas: Atlas, satellite: Satellite) -> float:
    """Of all kinds of trucks, each from its best depot."""
    instance = atlas.instance
    arrivals = (
        min(
            max(depot.ready, kind.shift_from) + travel_time(instance, kind, depot, satellite)
            for depot in instance.depots
            if kind.may_start_at(depot.id)
        )
        for kind in instance.truck_kinds
    )
    return max([satellite.ready, *(time for time in arrivals if time < satellite.due)])


def _claims(atlas: Atlas, part: RoutingPart, bases: Sequence[set[int]]) -> tuple[Matrix, float]:
    """On each kind of vehicle, and on trucks."""
    served, instance = orders_of(part.deliveries), atlas.instance
    orders = np.concatenate([served, part.unserved])
    weights = atlas.bulk[orders]
    weights[len(served) :] *= np.where(atlas.is_required[part.unserved], UNSERVED_WEIGHT, 1)
    sites = {*range(atlas.satellites.start), *part.satellites}
    is_here = [
        bool(own & sites) and atlas.has_ends_among(kind, part.satellites)
        for kind, own in zip(instance.vehicle_kinds, bases, strict=True)
    ]
    able = atlas.may_serve(orders) & np.array(is_here)
    has_trucks = bool(part.satellites) and not part.keeps_trucks
    return weights / np.maximum(1, able.sum(axis=1)) @ able, has_trucks * weights.sum()


def _counts(
    kinds: Sequence[Fleet],
    routes: Sequence[Tour | Delivery],
    routes_by_part: Sequence[Sequence[Tour | Delivery]],
    claims: Matrix,
    random: Random,
) -> list[tuple[int | None, ...]]:
    """For each part, of each kind."""
    used = Counter(route.kind for route in routes)
    own = [Counter(route.kind for route in each) for each in routes_by_part]
    columns = [
        _limits(kind.count, used[number], [each[number] for each in own], claims[:, number], random)
        for number, kind in enumerate(kinds)
    ]
    return [tuple(column[part] for column in columns) for part in range(len(own))]


def _limits(
    limit: int | None, used: int, own: Sequence[int], claims: Matrix, random: Random
) -> Sequence[int | None]:
    """What each has, and of what is spare a share by its claim, which is rounded at random."""
    if limit is None:
        return [None if claim or has else 0 for claim, has in zip(claims, own, strict=True)]
    if used > limit:  # a saved plan may use more than there now is
        return _shares(max(0, limit - used + sum(own)), np.array(own, float), random)
    return [
        has + more for has, more in zip(own, _shares(limit - used, claims, random), strict=True)
    ]


def _shares(total: int, claims: Matrix, random: Random) -> list[int]:
    sums = claims.cumsum()
    bounds = np.floor(total * (sums / (sums[-1] or inf)) + random.random())
    return np.diff(np.minimum(bounds, total), prepend=0).astype(int).tolist()
