"""A random plan with the features of a hub, and a day whose limits are just what it needs."""

import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from math import inf

import numpy as np

from e2e_solve.solver.checker import check
from e2e_solve.solver.checker.dimensions import delivered_dimensions
from e2e_solve.solver.checker.routes import Schedule, carried_on
from e2e_solve.solver.checker.stock import fullest, levels, stays_at_hubs
from e2e_solve.solver.checker.usage import bulk_of, bulk_on_trucks
from e2e_solve.solver.model import (
    ANYWHERE,
    Battery,
    Customer,
    Depot,
    Fleet,
    Garage,
    Instance,
    Satellite,
    Station,
)
from e2e_solve.solver.model.plan import Choices, Plan, TruckStop

PLENTY = 10_000


def tight_hub_day(seed, *, left_out=0, slack=0.0, retimed=lambda day, plan: (day, plan)):
    """The last orders are `left_out` of the plan. `slack` is the share of loose limits.

    `retimed` may change the day and the plan while the limits are still loose.
    """
    rng = random.Random(seed)
    loose = _loose_day(rng, seed)
    plan = _random_plan(rng, loose, loose.customers[: len(loose.customers) - left_out])
    loose, plan = retimed(loose, plan)
    return _tightened(
        loose, plan, lambda tight, free: free if rng.random() < slack else tight
    ), plan


def _loose_day(rng, seed):
    def sites(kind, letter, count, **fields):
        drawn = [{key: rng.choice(values) for key, values in fields.items()} for _ in range(count)]
        return [
            kind(f"{letter}{n}", rng.uniform(0, 6), rng.uniform(0, 6), **each)
            for n, each in enumerate(drawn)
        ]

    def roads():
        legs = [[rng.choice([1, 2, 30]) * (i != j) for j in range(size)] for i in range(size)]
        return rng.choice([None, None, np.array(legs, dtype=float)])

    def kind(name, **fields):
        hours = {"shift_from": rng.choice([0, 0, 4]), "cost_per_time": rng.choice([0, 0, 1])}
        room = {"other_capacities": {"volume": PLENTY}, "reload_time": rng.choice([0, 2])}
        return Fleet(PLENTY, name=name, speed=rng.choice([0.5, 2]), **hours | room | fields)

    def vehicle(name):
        bases = [site.id for site in (*depots, *hubs)]
        return kind(
            name,
            bases=rng.sample(bases, rng.choice([0, 1, 2])),
            start_at=rng.choice(["", rng.choice(homes)]) * by_trip,
            end_at=rng.choice(["", ANYWHERE, rng.choice(homes)]),
            reloads=rng.choice(["same", "any"]) if by_trip else "same",
            max_trips=9,
            battery=rng.choice([None, Battery(PLENTY, charge_time=0.1)]),
        )

    ready, by_trip = [0, 0, 3], rng.random() < 0.8
    depots, garages = sites(Depot, "D", 2, ready=ready), sites(Garage, "G", 1, ready=ready)
    hubs = sites(
        Satellite, "S", rng.choice([0, 1, 2, 2, 2]), ready=ready, service=[0, 1], fixed_cost=[0, 5]
    )
    orders = sites(
        *(Customer, "C", rng.randint(2, 7)),
        ready=[0, 0, 20],
        demand=[0, 1, 2, 5],
        other_demands=[{}, {}, {"volume": 2}],
        pickup=[0, 0, 0, 1],
        service=[0, 1],
        available_from=[0, 0, 0, 15, 60],
    )
    homes = [site.id for site in (*depots, *hubs, *garages)]
    size = len(homes) + 2 + len(orders)
    trucks = [kind(f"truck-{n}", max_trips=9 if by_trip else 1) for n in range(rng.randint(1, 2))]
    return Instance(
        name=f"tight-hub-day-{seed}",
        depots=depots,
        satellites=hubs,
        garages=garages,
        stations=sites(Station, "F", 2),
        customers=orders,
        trucks=trucks if hubs else None,
        vehicles=[vehicle(f"bike-{n}") for n in range(rng.randint(1, 2))],
        metric=rng.choice(["exact", "exact", "round"]),
        distances=roads(),
        durations=roads(),
        supply="trip" if by_trip else "all",
    )


def _parts(rng, items):
    cuts = [0, *(n for n in range(1, len(items)) if rng.random() < 0.4), len(items)]
    return [items[start:end] for start, end in pairwise(cuts) if items]


def _random_plan(rng, day, orders):
    routes, choices, needs = [], [], []
    for served in _parts(rng, orders):
        kind = rng.choice(day.vehicle_kinds)
        base, stops = rng.choice(day.bases_of(kind)), []
        for trip in _parts(rng, served):
            base = rng.choice(day.bases_of(kind)) if kind.reloads_anywhere else base
            charges = [rng.choice(day.stations).id] * bool(kind.battery and rng.random() < 0.4)
            stops += [base.id, *charges, *(order.id for order in trip)]
            needs += [(base.id, o) for o in trip if isinstance(base, Satellite) and o.has_goods]
        stops = [kind.start_at] * (kind.start_at not in ("", stops[0])) + stops
        routes.append((*stops, *[kind.end_at or stops[0]] * (kind.end_at != ANYWHERE)))
        choices.append(Choices(kind.name))
    trucks = [_truck(rng, day, part) for part in _parts(rng, rng.sample(needs, len(needs)))]
    tours, loads = zip(*trucks, strict=True) if trucks else ((), ())
    unserved = tuple(order.id for order in day.customers[len(orders) :])
    more = {"truck_choices": loads, "delivery_choices": tuple(choices), "unserved": unserved}
    return Plan(day.name, tours, tuple(routes), **more)


def _truck(rng, day, needs):
    kind, depot, stops = rng.choice(day.truck_kinds), rng.choice(day.depots).id, []
    for trip in _parts(rng, needs) if day.supplies_by_trip else [needs]:
        hubs = dict.fromkeys(hub for hub, _ in trip)
        stops += [(depot, []), *((hub, [o for at, o in trip if at == hub]) for hub in hubs)]
    stops.append((depot, []))
    tour = tuple(TruckStop(id_, sum(order.demand for order in orders)) for id_, orders in stops)
    listed = tuple(tuple(order.id for order in orders) for _, orders in stops)
    return tour, Choices(kind.name, orders=listed if day.supplies_by_trip else ())


def _tightened(day, plan, either):
    report = check(day, plan)
    schedule, routes = Schedule(report.trucks, report.vehicles), report.trucks + report.vehicles
    due = {}
    for visit in (visit for route in routes for visit in route.visits):
        due[visit.site.id] = max(due.get(visit.site.id, 0), visit.start)
    first_trips = Counter(route.base.id for route in report.vehicles)

    def site(site):
        unvisited = 70 if isinstance(site, Customer) else site.ready
        site = replace(site, due=either(due.get(site.id, unvisited), inf))
        if not isinstance(site, Satellite):
            return site
        limits = {
            "capacity": either(schedule.goods_out().get(site.id, 0), inf),
            "max_vehicles": either(first_trips[site.id], None),
        }
        if day.supplies_by_trip:
            stays = stays_at_hubs(day, schedule).get(site.id, ())
            peaks = {d.name: fullest(levels(stays, d)).amount for d in delivered_dimensions(day)}
            limits |= {"storage": either(peaks.pop(""), inf), "other_storage": either(peaks, {})}
        return replace(site, **limits)

    def kind(kind):
        if not (own := [route for route in routes if route.kind is kind]):
            return replace(kind, count=1, capacity=either(1, PLENTY), max_trips=1)
        trips = [trip for route in own for trip in route.trips]
        bulk = [bulk_of((*carried_on(trip), *trip[0].carried_over)) for trip in trips]
        bulk += bulk_on_trucks(schedule).values()
        battery = kind.battery
        if battery:
            used = PLENTY - min(visit.battery for route in own for visit in route.visits)
            battery = either(replace(battery, capacity=used + 1e-7), battery)
        needed = {
            "count": len(own),
            "capacity": max(0.5, *(visit.load for trip in trips for visit in trip)),
            "other_capacities": {"volume": max(each.get("volume", 0) for each in bulk)},
            "max_trips": max(len(route.trips) for route in own),
            "shift_to": max(route.end for route in own),
            "max_duration": max(0.5, *(route.duration for route in own)),
        }
        limits = {name: either(value, getattr(kind, name)) for name, value in needed.items()}
        return replace(kind, battery=battery, **limits)

    groups = "depots", "satellites", "garages", "stations", "customers"
    return replace(
        day,
        **{group: tuple(map(site, getattr(day, group))) for group in groups},
        trucks=tuple(map(kind, day.truck_kinds)) or None,
        vehicles=tuple(map(kind, day.vehicle_kinds)),
    )
