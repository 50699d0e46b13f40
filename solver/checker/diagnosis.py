"""Why an instance cannot be served in full.

An obstacle is a proof: it relaxes the rules, and finds that even so no plan exists.
"""

from collections.abc import Iterable, Iterator
from math import inf

import numpy as np

from e2e_solve.solver.checker import check
from e2e_solve.solver.checker.reach import Legs, Mask, Vector, truck_times
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.model import Customer, Fleet, Instance, Site
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.model.units import Units, counted, number

MARGIN = 1e-4  # well above the checker's tolerance, so that rounding never makes a proof

Reasons = dict[str, str]  # by customer id


def obstacles(instance: Instance) -> list[str]:
    """Proofs that no complete plan exists: first the limits, then the customers."""
    reasons = _unservable(instance)
    named = [f"{_called(c)} {reasons[c.id]}" for c in instance.customers if c.id in reasons]
    return [*_tight_limits(instance), *named]


def shortfall(instance: Instance, plan: Plan) -> list[str]:
    """For each customer that the plan leaves out, its obstacle or else the likely cause."""
    served = {id_ for route in plan.delivery_routes for id_ in route}
    left_out = [customer for customer in instance.customers if customer.id not in served]
    if not left_out:
        return []
    reasons, causes = _unservable(instance), _LikelyCauses(instance, plan)
    return [f"{_called(c)} {reasons.get(c.id) or causes.of(c)}" for c in left_out]


def _called(customer: Customer) -> str:
    named = customer.name not in ("", customer.id)
    return f"customer {customer.id}" + (f" ({customer.name})" if named else "")


def _tight_limits(instance: Instance) -> Iterator[str]:
    vehicles = instance.vehicle_kinds[0]
    demands = [customer.demand for customer in instance.customers]
    total = sum(demands)
    if instance.satellites and instance.trucks:
        yield from _small_fleet(instance.truck_kinds[0], "truck", total)
    yield from _small_fleet(vehicles, "vehicle", total)
    bulky = sum(2 * demand > vehicles.capacity + MARGIN for demand in demands)
    if vehicles.count is not None and bulky > vehicles.count:
        yield (
            f"too few vehicles: the fleet has {vehicles.count}, but {counted(bulky, 'order')} "
            "each fill more than half a vehicle"
        )
    room = _satellite_room(instance)
    if room and total > sum(room) + MARGIN * (len(room) + len(demands)):
        yield (
            f"the satellites are too small: their capacities and vehicle limits let "
            f"{number(sum(room))} through, but the total demand is {number(total)}"
        )


def _small_fleet(fleet: Fleet, noun: str, demand: float) -> Iterator[str]:
    if fleet.count is None:
        return
    carried = fleet.count * fleet.capacity if fleet.count else 0.0
    if demand > carried + MARGIN * (fleet.count + 10):
        yield (
            f"too few {noun}s: {fleet.count} of capacity {number(fleet.capacity)} can carry "
            f"{number(carried)}, but the total demand is {number(demand)}"
        )


def _satellite_room(instance: Instance) -> list[float]:
    """The most that each satellite can send out."""
    load = instance.vehicle_kinds[0].capacity
    return [
        site.capacity
        if site.max_vehicles is None
        else min(site.capacity, site.max_vehicles * load if site.max_vehicles else 0.0)
        for site in instance.satellites
    ]


def _unservable(instance: Instance) -> Reasons:
    """The customers that no plan can serve. Of several reasons, the plainest is given."""
    reasons = _out_of_range(instance) | _too_heavy(instance)
    others = [customer for customer in instance.customers if customer.id not in reasons]
    return reasons | _out_of_time(instance, others)


def _too_heavy(instance: Instance) -> Reasons:
    largest = max((site.capacity for site in instance.satellites), default=inf)
    limit, holder = min(
        (instance.vehicle_kinds[0].capacity, "a vehicle's"), (largest, "the largest satellite's")
    )
    return {
        c.id: f"has a demand of {number(c.demand)}, above {holder} capacity of {number(limit)}"
        for c in instance.customers
        if c.demand > limit + MARGIN
    }


def _out_of_range(instance: Instance) -> Reasons:
    battery, units = instance.vehicle_kinds[0].battery, Units(instance.real_units)
    if battery is None or battery.consumption <= 0:
        return {}
    usable = battery.capacity - battery.reserve
    driving_range = (usable + MARGIN) / battery.consumption
    legs, customers = Legs(instance), _mask(instance, instance.customers)
    stations = _mask(instance, instance.stations)
    start = np.where(_mask(instance, instance.bases), 0.0, inf)
    for via in _searches(instance, legs):
        there, back = (
            legs.least(start, via, backward=way, stations=stations, driving_range=driving_range)
            for way in (False, True)
        )
        stranded = customers & (there + back > driving_range)
        if not stranded.any():
            return {}
    return {
        instance.sites[site].id: (
            "is out of range: from one charge to the next by way of it is at least "
            f"{units.distance(there[site] + back[site])}, but a full battery lasts "
            f"{units.distance(usable / battery.consumption)}"
        )
        for site in np.flatnonzero(stranded)
    }


def _out_of_time(instance: Instance, customers: list[Customer]) -> Reasons:
    if all(site.due == inf for site in instance.sites):
        return {}
    with_goods = [customer for customer in customers if customer.demand > MARGIN]
    without = [customer for customer in customers if customer.demand <= MARGIN]
    reasons = _Hours(instance, wait_for_trucks=True).rule_out(with_goods)
    return reasons | _Hours(instance, wait_for_trucks=False).rule_out(without)


class _Hours:
    """When vehicles can leave each base at the earliest, and when they must be back."""

    def __init__(self, instance: Instance, *, wait_for_trucks: bool) -> None:
        self.instance, self.units = instance, Units(instance.real_units)
        self.leaves = {base.id: base.ready for base in instance.bases}
        self.cut_off: dict[str, str] = {}  # the satellites that no truck can supply, and why
        if wait_for_trucks and instance.satellites and instance.trucks:
            self._wait_for(instance.truck_kinds[0])

    def rule_out(self, customers: list[Customer]) -> Reasons:
        if not customers:
            return {}
        instance = self.instance
        legs = Legs(instance, instance.vehicle_kinds[0])
        usable = [base for base in instance.bases if base.id not in self.cut_off]
        leaves = self._by_site({base.id: self.leaves[base.id] for base in usable})
        closes = self._by_site({base.id: -base.due for base in usable})  # time runs backward
        for via in _searches(instance, legs):
            earliest = legs.least(leaves, via)
            latest = np.full(len(closes), inf)
            if all(base.due < inf for base in usable):
                latest = -legs.least(closes, via, backward=True)
            reasons = {
                customer.id: reason
                for customer in customers
                if (reason := self._reason(customer, earliest, latest))
            }
            if not reasons:
                break
        return reasons

    def _reason(self, customer: Customer, earliest: Vector, latest: Vector) -> str:
        site, time = self.instance.index[customer.id], self.units.time
        arrival, deadline = earliest[site], latest[site]
        done = max(arrival, customer.ready) + customer.service
        if arrival == inf and self.cut_off:
            return f"cannot be served, as no satellite can be supplied: {self._first_cut_off()}"
        if arrival > customer.due + MARGIN:
            reason = (
                f"is out of time: no vehicle can be there before {time(arrival)}, "
                f"but its window ends at {time(customer.due)}"
            )
        elif done > deadline + MARGIN:
            closing = max(base.due for base in self.instance.bases if base.id not in self.cut_off)
            kind = "satellite" if self.instance.satellites else "depot"
            reason = (
                f"is ruled out by the closing time: its service ends at {time(done)} at the "
                f"earliest, too late to be back at a {kind}, of which the last closes at "
                f"{time(closing)}"
            )
        else:
            return ""
        return f"{reason} (and {self._first_cut_off()})" if self.cut_off else reason

    def _wait_for(self, trucks: Fleet) -> None:
        depots, time = self.instance.depots, self.units.time
        times = truck_times(self.instance, trucks)
        opens, closes = np.array([(depot.ready, depot.due) for depot in depots], dtype=float).T
        for site, satellite in enumerate(self.instance.satellites, start=len(depots)):
            starts = np.maximum(opens + times[: len(depots), site], satellite.ready)
            in_time = starts <= satellite.due + MARGIN
            back = starts + satellite.service + times[site, : len(depots)]
            possible = in_time & (back <= closes + MARGIN)
            if possible.any():
                self.leaves[satellite.id] = starts[possible].min() + satellite.service
            elif in_time.any():
                depot = depots[in_time.argmax()]
                self.cut_off[satellite.id] = (
                    f"depot {depot.id} closes at {time(depot.due)}, "
                    f"before a truck can be back from {satellite.id}"
                )
            else:
                self.cut_off[satellite.id] = (
                    f"satellite {satellite.id} closes at {time(satellite.due)}, "
                    "before a truck can be there"
                )

    def _first_cut_off(self) -> str:
        return next(iter(self.cut_off.values()))

    def _by_site(self, values: dict[str, float]) -> Vector:
        return np.array([values.get(site.id, inf) for site in self.instance.sites], dtype=float)


def _searches(instance: Instance, legs: Legs) -> Iterator[Mask]:
    """The sites that paths may pass through: none at first, which clears most instances quickly.

    A customer that fails on direct legs is ruled out only once all detours have been tried.
    """
    yield _mask(instance, ())
    if not legs.is_direct_shortest:
        yield _mask(instance, (*instance.stations, *instance.customers))


def _mask(instance: Instance, sites: Iterable[Site]) -> Mask:
    mask = np.zeros(len(instance.sites), dtype=bool)
    mask[[instance.index[site.id] for site in sites]] = True
    return mask


class _LikelyCauses:
    """Guesses, from how full a plan is, which limit keeps a servable customer out of it."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.report = instance, check(instance, plan)
        self.delivered = sum(route.load for route in self.report.vehicles)
        self.sent: dict[str, list[float]] = {base.id: [] for base in instance.bases}
        for route in self.report.vehicles:
            if route.visits:
                self.sent.setdefault(route.visits[0].site.id, []).append(route.load)

    def of(self, customer: Customer) -> str:
        if limit := self._binding_limit(customer):
            return f"was left out, most likely because {limit}"
        return "was left out, though no limit is known to rule it out: a longer search may place it"

    def _binding_limit(self, customer: Customer) -> str:
        instance, trucks, vehicles = (
            self.instance,
            next(iter(self.instance.truck_kinds), None),
            self.instance.vehicle_kinds[0],
        )
        needed = self.delivered + customer.demand
        if trucks and trucks.count and exceeds(needed, trucks.count * trucks.capacity):
            return f"the fleet of {counted(trucks.count, 'truck')} is full"
        roomy = [
            site
            for site in instance.satellites
            if not exceeds(sum(self.sent[site.id]) + customer.demand, site.capacity)
        ]
        if instance.satellites and not roomy:
            return "no satellite has capacity left for it"
        if vehicles.count is not None and len(self.report.vehicles) >= vehicles.count:
            return f"the fleet of {counted(vehicles.count, 'vehicle')} is all in use"
        if roomy and all(len(self.sent[site.id]) == site.max_vehicles for site in roomy):
            return "every satellite with capacity left is at its limit of vehicles"
        if customer.due < inf or any(base.due < inf for base in instance.bases):
            waits = ["trucks"] * bool(instance.satellites) + ["charging"] * bool(vehicles.battery)
            if waits:
                return f"the time spent on {' and '.join(waits)} leaves too little to serve it"
        return ""
