"""A city's day of parcels that pass through small containers, which trucks fill again and again.

Bikes come from garages, and load at any container near theirs. Vans take the pallets straight from
the depot, and end with their last order. The storage is drawn around a planted plan.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import ceil
from random import Random

from e2e_solve.solver.checker import Report, check
from e2e_solve.solver.checker.dimensions import delivered_dimensions
from e2e_solve.solver.checker.schedule import drive
from e2e_solve.solver.checker.stock import fullest, levels, stays_at_hubs
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.generator.driver_day import with_breaks, with_drivers
from e2e_solve.solver.generator.geometry import distance, points_of, spread
from e2e_solve.solver.generator.planted_day import START_SPREAD, VOLUME, District
from e2e_solve.solver.generator.planted_shuttles import with_shuttles
from e2e_solve.solver.generator.working_day import (
    BIKE,
    HOUR,
    VAN,
    drawn_around,
    scattered_city,
    side_of_city,
)
from e2e_solve.solver.model import ANYWHERE, Customer, Fleet, Garage, Instance, Satellite, Site
from e2e_solve.solver.model.plan import Choices, Plan

_HUBS_PER_GARAGE = 4
_PALLET_SHARE = 0.04
_PALLET_KG = (130, 250)  # more than a bike carries
_PALLET_M3_PER_KG = 0.004
_STORAGE_SLACK = 1.2
_SHUTTLE = Fleet(
    name="shuttle",
    capacity=500,
    other_capacities=((VOLUME, 4),),
    speed=35 / HOUR,
    cost_per_distance=0.4,
    cost_per_time=28 / HOUR,
    fixed_cost=60,
    shift_from=5 * HOUR,
    shift_to=20 * HOUR,
    max_duration=9 * HOUR,
    max_trips=6,
    reload_time=15,
)

_Route = tuple[tuple[str, ...], Choices]


def day_of_hubs(
    customers: int,
    satellites: int | None,
    stations: int | None,
    seed: int,
    windows: bool,
    drivers: bool = False,
) -> tuple[Instance, Plan]:
    """An instance, and the plan that proves it feasible."""
    if satellites == 0:
        raise InputError("satellites must be 1 or more for a hub's day, not 0")
    random = Random(seed)
    city = _equipped(scattered_city(random, customers, satellites, stations), random)
    city = replace(city, name=f"hub-day-{customers}-{seed}")
    city = with_drivers(city) if drivers else city
    routes, choices = zip(*_routes(city, random), strict=True)
    plan = Plan(city.name, (), routes, delivery_choices=choices)
    plan = with_breaks(city, plan) if drivers else plan
    plan = with_shuttles(city, plan, drive(city, plan))
    report = check(city, plan)
    city = replace(city, satellites=tuple(_containers(city, plan)))
    city = drawn_around(city, report, random, windows)
    return replace(city, customers=tuple(_available_in_time(city, report))), plan


def _equipped(city: Instance, random: Random) -> Instance:
    """With pallets among its orders, a kind of bike for each garage, the vans and the shuttles."""
    count, side = ceil(len(city.satellites) / _HUBS_PER_GARAGE), side_of_city(len(city.customers))
    garages = [Garage(f"G{n}", *point) for n, point in enumerate(spread(random, count, side))]
    hubs: dict[Garage, list[str]] = {}
    for hub in city.satellites:
        hubs.setdefault(min(garages, key=partial(distance, hub)), []).append(hub.id)
    used = [garage for garage in garages if garage in hubs]
    bikes = [
        replace(BIKE, name=f"bike-{g.id}", start_at=g.id, bases=tuple(hubs[g]), reloads="any")
        for g in used
    ]
    kinds = [*bikes, replace(VAN, bases=(city.depots[0].id,), end_at=ANYWHERE)]
    return replace(
        city,
        garages=tuple(used),
        customers=tuple(
            _pallet(order, random) if random.random() < _PALLET_SHARE else order
            for order in city.customers
        ),
        vehicles=tuple(kind if city.stations else replace(kind, battery=None) for kind in kinds),
        trucks=_SHUTTLE,
    )


def _pallet(order: Customer, random: Random) -> Customer:
    weight = random.randint(*_PALLET_KG)
    volume = round(weight * _PALLET_M3_PER_KG, 3)
    return replace(
        order, demand=weight, other_demands=((VOLUME, volume),), service=12, penalty=None
    )


def _routes(city: Instance, random: Random) -> Iterator[_Route]:
    """Bikes serve the orders around each hub, and vans whatever is too heavy or too far."""
    *bikes, van = city.vehicle_kinds
    hubs = points_of(city.satellites)
    around: dict[Site, list[Customer]] = {hub: [] for hub in city.satellites}
    for_vans: list[Customer] = []
    for order in city.customers:
        nearest = city.satellites[abs(hubs - complex(order.x, order.y)).argmin()]
        (around[nearest] if order.demand <= BIKE.capacity else for_vans).append(order)
    for bike, garage in zip(bikes, city.garages, strict=True):
        for hub in city.bases_of(bike):
            district = District(city, hub, around[hub], points_of(around[hub]), random, garage)
            yield from _routes_in(district, bike)
            for_vans += district.waiting
    direct = District(city, city.depots[0], for_vans, points_of(for_vans), random)
    yield from _routes_in(direct, van)


def _routes_in(district: District, kind: Fleet) -> Iterator[_Route]:
    """Until one finds nothing that it can serve."""
    way_in = [(site.id, None) for site in (district.garage, district.base) if site]
    way_out = way_in[:1] if district.garage else []
    while True:
        leaves = kind.shift_from + district.random.randrange(START_SPREAD)
        if not (stops := list(district.route(kind, leaves))):
            return
        ids, charged = zip(*way_in, *stops[:-1], *way_out, strict=True)
        yield ids, Choices(kind.name, leaves, charged)


def _containers(city: Instance, plan: Plan) -> Iterator[Satellite]:
    """A little larger than the plan needs, and never too small for one bike's load."""
    stays = stays_at_hubs(city, drive(city, plan))
    least = BIKE.capacity, dict(BIKE.other_capacities)[VOLUME]
    for hub in city.satellites:
        stocks = (levels(stays.get(hub.id, ()), each) for each in delivered_dimensions(city))
        weight, volume = (
            max(smallest, _STORAGE_SLACK * fullest(stock).amount)
            for smallest, stock in zip(least, stocks, strict=True)
        )
        other_storage = ((VOLUME, ceil(10 * volume) / 10),)
        yield replace(hub, storage=10 * ceil(weight / 10), other_storage=other_storage)


def _available_in_time(city: Instance, report: Report) -> Iterator[Customer]:
    """An order that comes late must be there when its truck leaves, not only its vehicle."""
    leaves = {
        order.id: trip[0].departure // 30 * 30
        for truck in report.trucks
        for trip in truck.trips
        for visit in trip
        for order in visit.unloads
    }
    for order in city.customers:
        latest = leaves.get(order.id, order.available_from)
        yield replace(order, available_from=min(order.available_from, latest))
