"""The program that chooses routes, truck tours and quantities."""

from collections.abc import Iterator, Sequence
from math import ceil, inf, log2

import numpy as np

from e2e_solve.solver.exact.bounds import Departure
from e2e_solve.solver.exact.labels import Trail
from e2e_solve.solver.exact.milp import Program
from e2e_solve.solver.exact.network import Floats, Integers, Network
from e2e_solve.solver.exact.routes import Routes
from e2e_solve.solver.exact.tours import Tour
from e2e_solve.solver.model import Fleet, Satellite
from e2e_solve.solver.model.plan import Plan, TruckStop

LARGEST_LOAD = 1000.0  # in the program's own unit of goods


class Selection:
    """Set partitioning of the customers, tied to the trucks by goods and by release times."""

    def __init__(
        self,
        network: Network,
        routes: Routes,
        tours: Sequence[Tour],
        departures: Sequence[Departure],
    ) -> None:
        self.network, self.routes, self.tours = network, routes, tours
        self.program = program = Program()
        # HiGHS's tolerances are absolute, and with loads in the millions it discards good plans.
        self._unit = 2.0 ** ceil(log2(max(1.0, network.demand / LARGEST_LOAD)))
        self._loads = network.load[routes["served"]]
        self._serves = [routes["served"] & bit > 0 for bit in network.bit[network.customers]]

        handling = self._loads * network.handling_cost[routes["base"]]
        self.driven = program.variables(routes["cost"] + handling, upper=1, whole=True)
        self._trucks = program.variables([tour.cost for tour in tours], upper=inf, whole=True)
        self._goods = [  # what all the trucks on a tour leave at each of its stops
            {s: program.variables(0.0, upper=inf, whole=False)[0] for s in tour.releases}
            for tour in tours
        ]

        instance = network.instance
        for serves in self._serves:
            program.require((1, self.driven[serves]), least=1, most=1)
        if instance.vehicle_kinds[0].count is not None:
            program.require((1, self.driven), most=instance.vehicle_kinds[0].count)
        if instance.satellites and instance.trucks is not None:
            self._limit_trucks(instance.truck_kinds[0])
        for position, satellite in zip(network.satellites, instance.satellites, strict=True):
            self._balance_goods(position, satellite)
            times = np.array([option.time for option in departures if option.base == position])
            released = program.variables(np.zeros(len(times)), upper=1, whole=True)
            self._open(position, released)
            self._await_trucks(position, released, times)
            self._await_release(position, released, times)

    def _limit_trucks(self, fleet: Fleet) -> None:
        self._truckload = min(fleet.capacity, self.network.demand)
        needed = self.network.trucks_needed(fleet)
        self._most_trucks = needed  # on one tour, where they could carry everything
        self.program.upper[self._trucks] = self._most_trucks
        most = inf if fleet.count is None else fleet.count
        self.program.require((1, self._trucks), least=needed, most=most)
        truckload = self._truckload / self._unit
        for trucks, goods in zip(self._trucks, self._goods, strict=True):
            self.program.require((1, list(goods.values())), (-truckload, trucks), most=0)

    def _balance_goods(self, position: int, satellite: Satellite) -> None:
        here = self.routes["base"] == position
        goods_in = [goods[position] for goods in self._goods if position in goods]
        goods_out = -self._loads[here] / self._unit, self.driven[here]
        self.program.require((1, goods_in), goods_out, least=0, most=0)
        self.program.require((1, goods_in), most=satellite.capacity / self._unit)
        if satellite.max_vehicles is not None:
            self.program.require((1, self.driven[here]), most=satellite.max_vehicles)

    def _open(self, satellite: int, released: Integers) -> None:
        """A satellite in use pays its fixed cost, and has one release time."""
        program = self.program
        opened = program.variables(self.network.fixed_cost[satellite], upper=1, whole=True)
        program.require((1, released), (-1, opened), most=0)
        for tour, trucks in zip(self.tours, self._trucks, strict=True):
            if satellite in tour.opens:
                program.require((1, trucks), (-self._most_trucks, opened), most=0)

    def _await_trucks(self, satellite: int, released: Integers, times: Floats) -> None:
        """The release is when the last supplying truck has unloaded."""
        program, network = self.program, self.network
        unloaded = np.array([tour.releases.get(satellite, np.nan) for tour in self.tours])
        for trucks, time in zip(self._trucks, unloaded, strict=True):
            if not np.isnan(time):
                program.require((1, trucks), (-self._most_trucks, released[times >= time]), most=0)
        for release, time in zip(released, times, strict=True):
            if time > network.ready[satellite] or not network.serves_without_goods:
                program.require((1, release), (-1, self._trucks[unloaded == time]), most=0)

    def _await_release(self, satellite: int, released: Integers, times: Floats) -> None:
        """A route needs a release no later than its departure."""
        here = np.flatnonzero(self.routes["base"] == satellite)
        departure = self.routes["departure"][here]
        groups = [(here[departure == time], released[times <= time]) for time in times[1:]]
        for routes, in_time in [(here, released), *groups]:
            for serves in self._serves:  # by customer, which makes the relaxation far tighter
                if len(serving := routes[serves[routes]]):
                    self.program.require((1, self.driven[serving]), (-1, in_time), most=0)

    def plan(self, values: Floats, trail: Trail) -> Plan:
        ids = [site.id for site in self.network.instance.sites]
        delivery_routes = tuple(
            tuple(ids[site] for site in (*trail.sites_to(route["mark"]), route["base"]))
            for route in self.routes[values[self.driven] > 0.5]
        )
        truck_routes = []
        for tour, trucks, goods in zip(self.tours, self._trucks, self._goods, strict=True):
            left = {stop: float(values[variable]) * self._unit for stop, variable in goods.items()}
            for _ in range(round(values[trucks])):
                stops = self._load_truck(tour, left)
                truck_routes.append(tuple(TruckStop(ids[site], amount) for site, amount in stops))
        return Plan(self.network.instance.name, tuple(truck_routes), delivery_routes)

    def _load_truck(self, tour: Tour, left: dict[int, float]) -> Iterator[tuple[int, float]]:
        """Take one truckload out of what is `left` for the tour's satellites."""
        room = self._truckload
        for site, supplies in tour.stops:
            quantity = 0.0
            if supplies:
                quantity = max(0.0, round(min(room, left[site]), 8))
                room -= quantity
                left[site] -= quantity
            yield site, quantity
