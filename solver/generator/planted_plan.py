"""A simple plan through scattered sites, around which the generator draws its limits."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from math import ceil
from random import Random
from typing import NamedTuple

import numpy as np

from e2e_solve.solver.generator.geometry import Districts, distance, districts_of, nearby, points_of
from e2e_solve.solver.model import Battery, Customer, Instance, Site, Station
from e2e_solve.solver.model.plan import TruckStop

_BATTERY_SLACK = 1.25
_FULL_CHARGE_TIME = 30
_START_DELAYS = (30, 300)  # they spread the routes over the day
_ENDLESS = Battery(1e12)

Tour = tuple[TruckStop, ...]


class Visit(NamedTuple):
    site: Site
    time: float
    energy: float  # on leaving


class PlantedPlan(NamedTuple):
    battery: Battery | None
    tours: tuple[Tour, ...]
    routes: list[list[Visit]]

    @property
    def delivery_routes(self) -> tuple[tuple[str, ...], ...]:
        return tuple(tuple(visit.site.id for visit in route) for route in self.routes)


def plant_plan(instance: Instance, random: Random) -> PlantedPlan:
    """For exact distances, speed 1, and a unit of energy per unit of distance."""
    districts = districts_of(instance)
    battery, havens = _battery(instance, districts)
    tours, releases = truck_tours(instance, districts)
    driver = _Driver(instance.vehicle_kinds[0].capacity, battery or _ENDLESS, havens, random)
    routes = [
        route
        for base, members in districts.items()
        for route in driver.routes(base, members, releases.get(base, 0.0))
    ]
    return PlantedPlan(battery, tours, routes)


def _battery(instance: Instance, districts: Districts) -> tuple[Battery | None, dict[str, Site]]:
    """A battery barely large enough, and for each customer a haven.

    A haven is the base, or a station that one charge links to the base and, there and back, to
    the customer.
    """
    havens: dict[str, Site] = {}
    needed = 1.0
    for base, members in districts.items():
        options = [base, *instance.stations]
        points = points_of(options)
        from_base = np.abs(points - points[0])
        for customer in members:
            ranges = np.maximum(from_base, 2 * np.abs(points - complex(customer.x, customer.y)))
            havens[customer.id] = options[ranges.argmin()]
            needed = max(needed, ranges.min())
    capacity = ceil(_BATTERY_SLACK * needed)
    battery = Battery(capacity, charge_time=round(_FULL_CHARGE_TIME / capacity, 3))
    return battery if instance.stations else None, havens


def truck_tours(
    instance: Instance, districts: Districts
) -> tuple[tuple[Tour, ...], dict[Site, float]]:
    """Full trucks from satellite to nearest satellite, and when each satellite is supplied."""
    if not instance.trucks:
        return (), {}
    depot = instance.depots[0]
    waiting = {base: sum(c.demand for c in members) for base, members in districts.items()}
    tours, releases = [], dict.fromkeys(waiting, 0.0)
    while waiting:
        here: Site = depot
        stops, room, time = [], instance.truck_kinds[0].capacity, 0.0
        while waiting and room:
            satellite = min(waiting, key=partial(distance, here))
            time += distance(here, satellite)
            releases[satellite] = max(releases[satellite], time)
            stops.append(TruckStop(satellite.id, quantity := min(room, waiting[satellite])))
            here, room = satellite, room - quantity
            waiting[satellite] -= quantity
            if not waiting[satellite]:
                del waiting[satellite]
        tours.append((TruckStop(depot.id), *stops, TruckStop(depot.id)))
    return tuple(tours), releases


@dataclass(frozen=True)
class _Driver:
    """Drives from customer to nearby customer, always keeping the charge to reach a haven."""

    capacity: float
    battery: Battery
    havens: dict[str, Site]
    random: Random

    def routes(self, base: Site, members: list[Customer], release: float) -> Iterator[list[Visit]]:
        waiting, points = list(members), points_of(members)
        while waiting:
            start = release + self.random.uniform(*_START_DELAYS)
            route, room = [Visit(base, start, self.battery.capacity)], self.capacity
            while waiting:
                choice = nearby(route[-1].site, points, self.random)
                customer = waiting[choice]
                if customer.demand > room or not (visits := self._reach(route[-1], customer)):
                    break
                route, room = route + visits, room - customer.demand
                del waiting[choice]
                points = np.delete(points, choice)
            if route[-1].energy < distance(route[-1].site, base):
                route.append(self._drive(route[-1], self.havens[route[-1].site.id]))
            yield [*route, self._drive(route[-1], base)]

    def _reach(self, last: Visit, customer: Customer) -> list[Visit]:
        """The visits up to the customer, with charges at either end's haven; none if too far."""
        haven = self.havens[customer.id]
        near = self.havens.get(last.site.id)
        for detour in ([], [haven], [near], [near, haven]):
            stations = [site for site in detour if isinstance(site, Station)]
            visits = [last]
            for site in (*stations, customer):
                if visits[-1].energy < distance(visits[-1].site, site):
                    break
                visits.append(self._drive(visits[-1], site))
            if visits[-1].site is customer and visits[-1].energy > distance(customer, haven):
                return visits[1:]
        return []

    def _drive(self, last: Visit, site: Site) -> Visit:
        length = distance(last.site, site)
        time = last.time + getattr(last.site, "service", 0) + length
        energy = last.energy - length
        if isinstance(site, Station):
            time += (self.battery.capacity - energy) * self.battery.charge_time
            energy = self.battery.capacity
        return Visit(site, time, energy)
