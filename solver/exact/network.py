"""An instance as arrays, indexed by position in `Instance.sites`.

A set of customers is an integer whose bit k stands for `instance.customers[k]`.
"""

from math import ceil, inf

import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.model import Battery, Fleet, Instance, Matrix, Site

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

TOLERANCE = 1e-6  # what the checker forgives in times, loads and energy


class Network:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.battery = battery = instance.vehicle_kinds[0].battery or Battery(capacity=1.0)
        self.depots = self._positions(instance.depots)
        self.satellites = self._positions(instance.satellites)
        self.bases = self._positions(instance.bases)
        self.stations = self._positions(instance.stations)
        self.customers = self._positions(instance.customers)

        self.distance = np.asarray(instance.distance_matrix(), dtype=float)
        self.cost = self.distance * instance.vehicle_kinds[0].cost_per_distance
        # Without a battery, nothing is ever used of the one that stands in for it.
        self.energy = self.distance * (
            battery.consumption if instance.vehicle_kinds[0].battery else 0.0
        )
        self.duration = self.durations_of(instance.vehicle_kinds[0])

        self.ready = self._field("ready")
        self.due = self._field("due")
        self.service = self._field("service")
        self.handling_cost = self._field("handling_cost")
        self.fixed_cost = self._field("fixed_cost")
        self.charge_rate = np.zeros(len(instance.sites))
        self.charge_rate[self.stations] = [
            battery.charge_time if station.charge_time is None else station.charge_time
            for station in instance.stations
        ]

        self.bit = np.zeros(len(instance.sites), dtype=np.int64)  # 0 for all but customers
        self.bit[self.customers] = 1 << np.arange(len(self.customers))
        self.everyone = (1 << len(self.customers)) - 1
        self.load = np.zeros(1)  # by set of customers
        for customer in instance.customers:
            self.load = np.concatenate([self.load, self.load + customer.demand])
        self.demand = float(self.load[self.everyone])
        self.serves_without_goods = any(c.demand <= TOLERANCE for c in instance.customers)

    def trucks_needed(self, trucks: Fleet) -> int:
        if self.demand <= TOLERANCE:
            return 0
        return max(1, ceil(self.demand / (trucks.capacity + TOLERANCE)))

    def durations_of(self, fleet: Fleet) -> Matrix:
        given = self.instance.durations
        return self.distance / fleet.speed if given is None else np.asarray(given, dtype=float)

    def charging_time(self, station: Integers, missing: Floats) -> Floats:
        """The time to put `missing` energy back, on top of the station's service time."""
        capacity = self.battery.capacity
        at_full_power = np.zeros_like(missing)
        floor = 0.0
        for level, power in self.battery.curve:
            missing_below_level = missing - (1 - level) * capacity
            ceiling = inf if floor == 0 else (level - floor) * capacity
            at_full_power += np.clip(missing_below_level, 0.0, ceiling) / power
            floor = level
        return self.charge_rate[station] * at_full_power

    def _positions(self, sites: tuple[Site, ...]) -> Integers:
        return np.array([self.instance.index[site.id] for site in sites], dtype=np.int64)

    def _field(self, name: str) -> Floats:
        return np.array([getattr(site, name, 0.0) for site in self.instance.sites], dtype=float)
