"""Drives a plan's routes, to find the time, load and battery at every stop.

Nothing is judged here. A broken route is driven as written, less the ids that name no site.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from e2e_solve.solver.checker.physics import charging_time, distance, travel_time
from e2e_solve.solver.model import Customer, Fleet, Instance, Satellite, Site, Station
from e2e_solve.solver.model.plan import Plan, TruckStop

MAX_QUANTITY = 1e30  # far above any instance's demand, and far below where sums overflow


class Visit(NamedTuple):
    site: Site
    distance: float  # driven since the route began
    arrival: float
    start: float  # of the work, after any waiting
    departure: float
    quantity: float  # goods left here
    load: float  # on leaving
    battery: float | None = None  # on arrival
    charged: float = 0.0


@dataclass(frozen=True)
class Route:
    name: str  # "truck 1" or "vehicle 3", counted in the plan's order
    visits: tuple[Visit, ...]

    @property
    def calls(self) -> tuple[Visit, ...]:
        """The visits between the start and the end."""
        return self.visits[1:-1]

    @property
    def distance(self) -> float:
        return self.visits[-1].distance if self.visits else 0.0

    @property
    def load(self) -> float:
        return self.visits[0].load if self.visits else 0.0

    def count(self, kind: type[Site]) -> int:
        return sum(isinstance(visit.site, kind) for visit in self.calls)


@dataclass(frozen=True)
class Schedule:
    trucks: tuple[Route, ...]
    vehicles: tuple[Route, ...]

    def goods_in(self) -> dict[str, float]:
        """What trucks leave at each site where one stops."""
        goods: dict[str, float] = defaultdict(float)
        for route in self.trucks:
            for visit in route.calls:
                goods[visit.site.id] += visit.quantity
        return dict(goods)

    def routes_from(self) -> dict[str, list[Route]]:
        """The delivery routes of each site where one starts."""
        routes = defaultdict(list)
        for route in self.vehicles:
            if route.visits:
                routes[route.visits[0].site.id].append(route)
        return dict(routes)


def drive(instance: Instance, plan: Plan) -> Schedule:
    trucks = tuple(
        Route(f"truck {number}", _drive_truck(instance, stops))
        for number, stops in enumerate(plan.truck_routes, start=1)
    )
    supplied = _supply_times(trucks)
    vehicles = tuple(
        Route(f"vehicle {number}", _drive_vehicle(instance, ids, supplied))
        for number, ids in enumerate(plan.delivery_routes, start=1)
    )
    return Schedule(trucks, vehicles)


def _drive_truck(instance: Instance, stops: Sequence[TruckStop]) -> tuple[Visit, ...]:
    known = [stop for stop in stops if stop.id in instance.index]
    if not known:
        return ()
    fleet = instance.trucks or instance.vehicles
    sites = _sites(instance, (stop.id for stop in known))
    quantities = [stop.quantity if abs(stop.quantity) <= MAX_QUANTITY else 0.0 for stop in known]
    visits = [_set_out(sites[0], sites[0].ready, sum(quantities[1:]))]
    for site, quantity in zip(sites[1:], quantities[1:], strict=True):
        driven, arrival = _arrive(instance, fleet, visits[-1], site)
        start = max(arrival, site.ready)
        work = site.service if isinstance(site, Satellite) else 0.0
        load = visits[-1].load - quantity
        visits.append(Visit(site, driven, arrival, start, start + work, quantity, load))
    return tuple(visits)


def _supply_times(trucks: Iterable[Route]) -> dict[str, float]:
    """When the last truck that brings goods to each site has unloaded."""
    times: dict[str, float] = {}
    for route in trucks:
        for visit in route.calls:
            if visit.quantity > 0:
                so_far = times.get(visit.site.id, visit.departure)
                times[visit.site.id] = max(so_far, visit.departure)
    return times


def _drive_vehicle(
    instance: Instance, ids: Sequence[str], supplied: dict[str, float]
) -> tuple[Visit, ...]:
    sites = _sites(instance, ids)
    if not sites:
        return ()
    base, battery = sites[0], instance.vehicles.battery
    leaves = max(base.ready, supplied.get(base.id, base.ready))
    load = sum(site.demand for site in sites[1:] if isinstance(site, Customer))
    visits = [_set_out(base, leaves, load, battery.capacity if battery else None)]
    for site in sites[1:]:
        visits.append(_next_visit(instance, visits[-1], site))
    return tuple(visits)


def _next_visit(instance: Instance, last: Visit, site: Site) -> Visit:
    battery = instance.vehicles.battery
    driven, arrival = _arrive(instance, instance.vehicles, last, site)
    start = max(arrival, site.ready)
    work = site.service if isinstance(site, Customer | Station) else 0.0
    quantity = site.demand if isinstance(site, Customer) else 0.0
    level, charged = None, 0.0
    if battery and last.battery is not None:
        spent = battery.consumption * distance(instance, last.site, site)
        level = last.battery + last.charged - spent
        if isinstance(site, Station):
            charged = battery.capacity - level
            work += charging_time(battery, site, level)
    load = last.load - quantity
    return Visit(site, driven, arrival, start, start + work, quantity, load, level, charged)


def _set_out(site: Site, time: float, load: float, battery: float | None = None) -> Visit:
    return Visit(site, 0.0, time, time, time, 0.0, load, battery)


def _arrive(instance: Instance, fleet: Fleet, last: Visit, site: Site) -> tuple[float, float]:
    """The distance driven, and the time, on reaching `site`."""
    return (
        last.distance + distance(instance, last.site, site),
        last.departure + travel_time(instance, fleet, last.site, site),
    )


def _sites(instance: Instance, ids: Iterable[str]) -> list[Site]:
    return [instance.sites[instance.index[id_]] for id_ in ids if id_ in instance.index]
