"""A random plan for a day that has begun, whose limits are just what it needs."""

import random
from dataclasses import replace
from math import inf

import numpy as np
from tight_hub_day import tight_hub_day

from e2e_solve.solver.checker.schedule import drive
from e2e_solve.solver.model import Roadside, Satellite
from e2e_solve.solver.model.plan import Choices, Plan, TruckStop
from e2e_solve.solver.model.running import RunningDay, UnderWay
from e2e_solve.solver.scheduling.departures import timed


def tight_running_day(seed, *, left_out=0, slack=0.0, is_late=False):
    """If it `is_late`, the plan misses deadlines that a running day excuses."""
    rng = random.Random(seed)

    def begun(*loose):
        day, plan = _Start(rng, *loose).begun()
        return _with_breaks(rng, day, plan) if seed % 5 < 2 else (day, plan)

    day, plan = tight_hub_day(seed, left_out=left_out, slack=slack, retimed=begun)
    pinned = {kind.start_at for kind in day.kinds if kind.under_way}
    depots = [replace(d, due=d.ready) if d.id in pinned else d for d in day.depots]
    day = replace(day, depots=depots)
    return (_late(rng, day, plan) if is_late else day), plan


class _Start:
    """Gives each route a kind of its own, and moves some goods along the plan."""

    def __init__(self, rng, day, plan):
        self.rng, self.day, self.plan = rng, day, plan
        self.schedule = drive(day, plan)
        self.roadsides, self.goods_at = {}, {}  # the former with the site beside each

    def begun(self):
        day, rng = self.day, self.rng
        if day.satellites and not day.supplies_by_trip:
            day = self.day = replace(day, supply="trip")
            self.schedule = replace(self.schedule, trucks=())
        vehicles = [self._vehicle(route) for route in self.schedule.vehicles]
        trucks = [self._truck(route) for route in self.schedule.trucks]
        holders = [kind.name for kind, *_ in (*vehicles, *trucks)]
        holders += [site.id for site in (*day.satellites, *self.roadsides) if "at" not in site.id]
        self.goods_at |= {id_: rng.choice(["", *holders]) for id_ in self.plan.unserved}
        depots = [depot.id for depot in day.depots]
        spare = [replace(k, bases=k.bases or (() if day.satellites else depots)) for k in day.kinds]
        spare_trucks = [replace(kind, bases=depots) for kind in day.truck_kinds]
        begun = replace(
            day,
            depots=(*day.depots, *self.roadsides),
            customers=[replace(o, goods_at=self.goods_at.get(o.id, "")) for o in day.customers],
            vehicles=[*(kind for kind, _ in vehicles), *spare[len(spare_trucks) :]],
            trucks=[*(kind for kind, *_ in trucks), *spare_trucks] or None,
            distances=self._with_roadsides(day.distances),
            durations=self._with_roadsides(day.durations),
            running_day=RunningDay(now=0),
        )
        return begun, Plan(
            day.name,
            tuple(tuple(map(TruckStop, ids)) for _, ids, _ in trucks),
            tuple(tuple(ids) for _, ids in vehicles),
            unserved=self.plan.unserved,
            truck_choices=tuple(Choices(kind.name, orders=orders) for kind, _, orders in trucks),
            delivery_choices=tuple(Choices(kind.name) for kind, _ in vehicles),
        )

    def _vehicle(self, route):
        rng, kind, ids = self.rng, route.kind, [visit.site.id for visit in route.visits]
        bases = [base.id for base in self.day.bases_of(kind)]
        kind = replace(kind, name=f"{kind.name} {route.number}", count=1, bases=bases)
        loading = next(n for n, visit in enumerate(route.visits) if visit.begins_trip)
        first_trip = [o.id for o in route.orders if any(v.site is o for v in route.trips[0])]
        on_board = [o.id for o in route.orders if rng.random() < 0.2]
        state = rng.choice(["new", "straight", "on duty", "on duty", "off duty", "fetches"])
        fixed_ends = {"start_at": ids[0], "end_at": kind.end_at or ids[0]}
        if state == "straight" and self.day.garages[0].id == ids[0]:
            ids, on_board = [ids[0], *ids[loading + 1 :]], on_board + first_trip
        elif state in ("on duty", "off duty"):
            is_off = state == "off duty"
            place = self._roadside(f"{route.name} at {ids[0]}", route.visits[0].site, kind)
            returns = rng.choice([0, 3]) * (not is_off)
            under_way = UnderWay(number=route.number, is_off_duty=is_off, returns=returns)
            kind = replace(kind, **fixed_ends | {"start_at": place, "under_way": under_way})
            ids = [place, *ids[loading + (not is_off) :]]
            on_board = [] if is_off else on_board + first_trip
        elif state == "fetches":
            place = self._roadside(
                f"wreck {route.number}", rng.choice(self.day.customers), kind, goes_on=False
            )
            kind = replace(kind, bases=(*bases, place), reloads="any", **fixed_ends)
            ids = [ids[0], place, *ids[loading + 1 :]]
            self.goods_at |= dict.fromkeys(first_trip, place)
        self.goods_at |= dict.fromkeys(on_board, kind.name)
        for trip in route.trips:
            base, orders = trip[0].site, [v.site.id for v in trip if v.site in route.orders]
            is_hub = isinstance(base, Satellite)
            for id_ in orders if is_hub or not self.day.satellites else ():
                if rng.random() < 0.3 or (is_hub and not self.schedule.trucks):
                    self.goods_at.setdefault(id_, base.id)
        return kind, ids

    def _truck(self, route):
        rng, ids = self.rng, [visit.site.id for visit in route.visits]
        orders = [tuple(o.id for o in v.unloads if o.id not in self.goods_at) for v in route.visits]
        name = f"{route.kind.name} {route.number}"
        kind = replace(route.kind, name=name, count=1, bases=[ids[0]])
        present = [(ids[n], orders[n]) for n in range(1, len(route.trips[0]))]
        on_board = [id_ for _, unloaded in present for id_ in unloaded]
        if rng.random() < 0.6:
            place = self._roadside(f"{route.name} at {ids[0]}", route.visits[0].site, kind)
            under_way = UnderWay(number=route.number, unloads=present)
            kind = replace(kind, start_at=place, end_at=ids[0], under_way=under_way)
            ids[0] = place
        else:
            on_board = [id_ for id_ in on_board if rng.random() < 0.5]
        self.goods_at |= dict.fromkeys(on_board, name)
        return kind, ids, tuple(orders)

    def _roadside(self, id_, beside, kind, *, goes_on=True):
        ready = kind.shift_from + self.rng.choice([0, 5])
        due = ready if goes_on else inf
        self.roadsides[Roadside(id_, beside.x, beside.y, ready=ready, due=due)] = beside
        return id_

    def _with_roadsides(self, matrix):
        day = self.day
        sites = (*day.depots, *self.roadsides.values(), *day.sites[len(day.depots) :])
        rows = [day.index[site.id] for site in sites]
        return None if matrix is None else matrix[np.ix_(rows, rows)]


def _with_breaks(rng, day, plan):
    trucks, vehicles = (
        tuple(replace(kind, break_time=rng.choice([0, 3, 8])) for kind in kinds)
        for kinds in (day.truck_kinds, day.vehicle_kinds)
    )
    day = replace(day, trucks=trucks or None, vehicles=vehicles)
    return day, timed(day, plan)


def _late(rng, day, plan):
    on_the_road = {kind.name for kind in day.vehicle_kinds}
    on_the_road |= {depot.id for depot in day.depots if isinstance(depot, Roadside)}
    orders = [
        replace(o, due=o.ready) if o.goods_at in on_the_road and rng.random() < 0.7 else o
        for o in day.customers
    ]
    schedule = drive(day, plan)
    routes = (*schedule.trucks, *schedule.vehicles)
    finishing = {r.kind.name for r in routes if r.kind.is_on_duty and len(r.trips) == 1}

    def tired(kind):
        limits = {"shift_to": kind.shift_from + 0.5}, {"max_duration": 0.5, "shift_to": inf}
        return replace(kind, **rng.choice(limits)) if kind.name in finishing else kind

    trucks, vehicles = (tuple(map(tired, each)) for each in (day.truck_kinds, day.vehicle_kinds))
    return replace(day, customers=orders, trucks=trucks or None, vehicles=vehicles)
