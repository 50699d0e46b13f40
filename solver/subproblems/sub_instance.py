"""A part as an instance of its own, which the ordinary search and the checker can take."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from e2e_solve.solver.model import Fleet, Instance, Matrices, Matrix, Satellite
from e2e_solve.solver.model.plan import Choices, LockedRoute, Plan, TruckStop
from e2e_solve.solver.model.validation import LARGEST
from e2e_solve.solver.subproblems.atlas import Atlas, Numbers
from e2e_solve.solver.subproblems.part import RoutingPart
from e2e_solve.solver.subproblems.routes import orders_of, plan_of

# A part has the stations within its bounding box, widened on each side by this share of its size.
STATION_MARGIN = 0.1


def instance_of(atlas: Atlas, part: RoutingPart) -> Instance | None:
    """None if it lacks the vehicles or the trucks to serve anyone."""
    whole = atlas.instance
    satellites = [_satellite(atlas, part, site) for site in part.satellites]
    vehicles = _vehicle_kinds(atlas, part)
    trucks = (
        _stand_ins(atlas, part) if part.keeps_trucks else _counted(whole.truck_kinds, part.trucks)
    )
    # In this order, those that are near each other are mostly near in memory too.
    unserved = part.unserved[atlas.places_on_curve[part.unserved].argsort(kind="stable")]
    orders = np.concatenate([orders_of(part.deliveries), unserved])
    orders = orders[atlas.may_serve(orders)[:, list(vehicles)].any(axis=1)]
    if not len(orders) or (satellites and not trucks):
        return None
    stations = _stations(atlas, part, orders)
    garages = range(atlas.satellites.stop, atlas.stations.start)
    sites = np.array([*range(len(whole.depots)), *part.satellites, *garages, *stations, *orders])

    def cut_down(matrices: Matrices) -> Matrices:
        return Matrices(*(_cut_down(atlas, part, each, sites) for each in vars(matrices).values()))

    own = cut_down(whole.matrices())
    return _unchecked_copy(
        whole,
        satellites=tuple(satellites),
        stations=tuple(whole.stations[site - atlas.stations.start] for site in stations),
        customers=tuple(whole.customers[site] for site in (orders - atlas.orders.start).tolist()),
        vehicles=_as_given(_naming_all_dimensions(whole, list(vehicles.values()))),
        trucks=_as_given(tuple(trucks.values())) if satellites else None,
        supply="trip" if whole.supplies_by_trip else "all",
        distances=own.distances,
        durations=own.durations,
        profiles={name: cut_down(each) for name, each in (whole.profiles or {}).items()} or None,
    )


def start_of(atlas: Atlas, part: RoutingPart, instance: Instance) -> Plan:
    """The part's routes as a plan for its instance."""
    plan = plan_of(instance.name, part.tours, part.deliveries)
    if not part.keeps_trucks or not instance.satellites:
        return plan
    depot = TruckStop(min(instance.depots, key=lambda depot: (depot.ready, -depot.due)).id)
    supplied = [atlas.instance.sites[site].id for site in _supplied(part)]
    return replace(
        plan,
        truck_routes=tuple((depot, TruckStop(id_), depot) for id_ in supplied),
        truck_choices=tuple(Choices(id_) for id_ in supplied),
    )


def locked_routes_of(part: RoutingPart) -> list[LockedRoute]:
    locked = (each for each in part.deliveries if each.is_locked)
    return [LockedRoute(n, each.stops, each.choices) for n, each in enumerate(locked, start=1)]


def _unchecked_copy(whole: Instance, **changes: Any) -> Instance:
    """`dataclasses.replace` without validation, which would take a third of a part's set-up."""
    copy = object.__new__(type(whole))
    vars(copy).update({field.name: getattr(whole, field.name) for field in fields(whole)} | changes)
    return copy


def _as_given(kinds: tuple[Fleet, ...]) -> Fleet | tuple[Fleet, ...]:
    return kinds[0] if len(kinds) == 1 else kinds


def _satellite(atlas: Atlas, part: RoutingPart, site: int) -> Satellite:
    satellite = atlas.instance.satellites[site - atlas.satellites.start]
    if (quota := part.quotas.get(site)) is None:
        return satellite
    satellite = replace(
        satellite, capacity=quota.goods[0], max_vehicles=quota.vehicles, ready=quota.ready
    )
    if not part.keeps_trucks:
        return satellite
    return replace(satellite, service=0.0, fixed_cost=0.0, due=max(satellite.due, quota.ready))


def _counted(kinds: Sequence[Fleet], counts: Sequence[int | None]) -> dict[int, Fleet]:
    """By their positions among all kinds, without those of which the part has none."""
    pairs = enumerate(zip(kinds, counts, strict=True))
    return {number: replace(kind, count=count) for number, (kind, count) in pairs if count != 0}


def _vehicle_kinds(atlas: Atlas, part: RoutingPart) -> dict[int, Fleet]:
    whole = atlas.instance
    homes = {whole.sites[site].id for site in (*range(len(whole.depots)), *part.satellites)}
    return {
        number: replace(kind, bases=tuple(base for base in kind.bases if base in homes))
        for number, kind in _counted(whole.vehicle_kinds, part.vehicles).items()
        if any(base.id in homes for base in whole.bases_of(kind))
        and atlas.has_ends_among(kind, part.satellites)
    }


def _naming_all_dimensions(whole: Instance, kinds: list[Fleet]) -> tuple[Fleet, ...]:
    """An instance is refused if no kind names a dimension, and the part may lack those that do."""
    named = {name for kind in kinds for name, _ in kind.other_capacities}
    names = dict.fromkeys(name for kind in whole.kinds for name, _ in kind.other_capacities)
    unlimited = tuple((name, LARGEST) for name in names if name not in named)
    return replace(kinds[0], other_capacities=kinds[0].other_capacities + unlimited), *kinds[1:]


def _supplied(part: RoutingPart) -> list[int]:
    return [site for site in part.satellites if any(part.quotas[site].goods)]


def _stand_ins(atlas: Atlas, part: RoutingPart) -> dict[int, Fleet]:
    """Trucks that bring each satellite its quota, at no cost and in no time.

    A satellite has a capacity only in the main dimension. So with others, each needs its own kind.
    """
    whole = atlas.instance
    profile = whole.vehicle_kinds[0].profile
    free = Fleet(LARGEST, cost_per_distance=0.0, speed=LARGEST, profile=profile)
    if not whole.other_dimensions:
        most = max((quota.goods[0] for quota in part.quotas.values()), default=0.0)
        return {0: replace(free, capacity=min(LARGEST, 1 + most))}
    if not _supplied(part):
        return {
            0: replace(free, other_capacities=tuple((name, 0.0) for name in whole.other_dimensions))
        }
    return {
        number: replace(
            free,
            name=whole.sites[site].id,
            other_capacities=tuple(
                (name, min(LARGEST, amount))
                for name, amount in zip(
                    whole.other_dimensions, part.quotas[site].goods[1:], strict=True
                )
            ),
        )
        for number, site in enumerate(_supplied(part))
    }


def _stations(atlas: Atlas, part: RoutingPart, orders: Numbers) -> list[int]:
    """Those near its orders and bases, and those that its routes use."""
    if part.has_all_stations or not atlas.stations:
        return list(atlas.stations)
    index, own = atlas.instance.index, np.array(part.satellites, np.intp)
    used = [index.get(stop, 0) for each in part.deliveries for stop in each.stops]
    bases = own if len(own) else atlas.nearest_base[orders]
    points = atlas.points[np.concatenate([orders, bases, np.array(used, np.intp)])]
    stations, is_near = atlas.points[atlas.stations], True
    for axis in np.real, np.imag:
        margin = STATION_MARGIN * np.ptp(axis(points))
        is_near &= (axis(stations) >= axis(points).min() - margin) & (
            axis(stations) <= axis(points).max() + margin
        )
    return (atlas.stations.start + np.flatnonzero(is_near)).tolist()


def _cut_down(
    atlas: Atlas, part: RoutingPart, matrix: Matrix | None, sites: Numbers
) -> Matrix | None:
    if matrix is None:
        return None
    matrix = matrix[np.ix_(sites, sites)]
    if part.keeps_trucks:  # only their stand-ins drive between depots and satellites
        depots = atlas.satellites.start
        satellites = slice(depots, depots + len(part.satellites))
        matrix[:depots, satellites] = matrix[satellites, :depots] = 0.0
    return matrix
