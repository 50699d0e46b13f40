"""Under supply `all`: ways to bring one more order to a satellite, beside a plan's goods."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import starmap
from math import inf
from typing import NamedTuple

from e2e_solve.solver.checker.costs import route_cost
from e2e_solve.solver.checker.physics import distance
from e2e_solve.solver.checker.remedies import Change, merged, one_more
from e2e_solve.solver.checker.routes import Route, Schedule
from e2e_solve.solver.checker.schedule import supply_times
from e2e_solve.solver.checker.supply import depots_of
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.checker.trials import (
    Request,
    Trial,
    Trials,
    latest_times,
    overloads,
    stops_of,
)
from e2e_solve.solver.checker.usage import bulk_of, summed
from e2e_solve.solver.model import Customer, Depot, Fleet, Instance, Satellite, Site
from e2e_solve.solver.model.plan import TruckStop

TRUCKS_TRIED = 3  # for a further stop: those with the most room
DEPOTS_TRIED = 2  # for a further truck: the nearest


class Resupply(NamedTuple):
    unloaded: float  # when the satellite's vehicles can leave
    changes: tuple[Change, ...] = ()
    cost: float = 0.0


class _Call(NamedTuple):
    """A truck that could also stop at a satellite."""

    truck: int | None  # None for a further one
    kind: Fleet
    supply: Resupply


class Resupplies:
    def __init__(self, trials: Trials, schedule: Schedule) -> None:
        self.trials, self.instance = trials, trials.instance
        self.trucks = [truck for truck in schedule.trucks if len(truck.visits) > 1]
        self.routes_from, self.received = schedule.routes_from(), schedule.goods_in()
        self.in_use = Counter(truck.kind.name for truck in schedule.trucks)
        self.bulk = {
            base: bulk_of(order for route in routes for order in route.orders)
            for base, routes in self.routes_from.items()
        }
        self.quantities = [
            summed((visit.site.id, visit.quantity) for visit in truck.calls if visit.supplies)
            for truck in self.trucks
        ]
        self.suppliers: dict[str, list[int]] = defaultdict(list)
        for position, quantities in enumerate(self.quantities):
            for base in quantities:
                self.suppliers[base].append(position)
        early = [
            self._hastened(truck, set(quantities))
            for truck, quantities in zip(self.trucks, self.quantities, strict=True)
        ]
        self.unloaded = supply_times(trial.route for trial in early if trial)
        self._cost_of_haste = [
            max(0.0, trial.cost - route_cost(self.instance, truck)) if trial else 0.0
            for trial, truck in zip(early, self.trucks, strict=True)
        ]
        self._must_leave = cache(self._last_departure)
        self._cost_of_waiting = cache(self._drive_later)
        self._further_calls = cache(self._calls_at)

    def room(self, hub: Satellite) -> float:
        """What it can take in without a further stop of a truck."""
        return sum(map(self._room, self.suppliers[hub.id]))

    def supplied(self, request: Request) -> Iterator[Trial]:
        order, base, kind, stops, *_ = request
        trials = cache(lambda time: list(self.trials.of_vehicle(kind, stops, {base.id: time})))
        for supply in self._ways(base, order):
            for route, changes, cost, _ in trials(supply.unloaded):
                yield Trial(route, (*supply.changes, *changes), supply.cost + cost)

    def _ways(self, base: Site, order: Customer) -> list[Resupply]:
        """The first that needs no change and costs no stop, or else all that are known."""
        unloaded = self.unloaded.get(base.id, 0.0)
        cost = sum(self._cost_of_haste[truck] for truck in self.suppliers[base.id])
        if not (isinstance(base, Satellite) and order.has_goods):
            return [Resupply(unloaded, (), cost)]
        ways = []
        for call in (None,) * bool(self.suppliers[base.id]) + self._further_calls(base.id):
            supply = call.supply if call else Resupply(unloaded)
            loads = list(self._overloads(base.id, order, call))
            changes = merged([*supply.changes, *loads])
            ways.append(Resupply(supply.unloaded, changes, cost + supply.cost))
            if call is None and not loads:
                break
        return ways

    def _hastened(self, truck: Route, hubs: set[str]) -> Trial | None:
        """A break in another place may speed up one hub's goods only by holding up another's."""
        trial = self.trials.of_truck(truck.kind, _stops(truck), hubs)
        if not truck.kind.break_time:
            return trial
        planned, times = supply_times([truck]), supply_times([trial.route] if trial else [])
        is_later = any(exceeds(times.get(hub, inf), time) for hub, time in planned.items())
        if trial is None or trial.changes or is_later:
            return Trial(truck, (), route_cost(self.instance, truck))
        return trial

    def _last_departure(self, base: str) -> float:
        """It leaves breaks aside."""

        def latest(route: Route) -> float:
            calls = self.trials.calls(route.kind, stops_of(route))
            return min(latest_times(calls)[1][0], calls[0].due)

        return min(map(latest, self.routes_from.get(base, ())), default=inf)

    def _drive_later(self, base: str, unloaded: float) -> float:
        """What it adds if a base's vehicles wait until then; infinite if one cannot.

        Only a break or several windows can make that fail, or cost more, before the last departure.
        """
        added = 0.0
        for route in self.routes_from.get(base, ()):
            is_plain = not (route.kind.break_time or any(order.windows for order in route.orders))
            if not is_plain and exceeds(unloaded, route.visits[0].departure):
                trials = self.trials.of_vehicle(route.kind, stops_of(route), {base: unloaded})
                cost = next((trial.cost for trial in trials if not trial.changes), inf)
                added += max(0.0, cost - route_cost(self.instance, route))
        return added

    def _room(self, truck: int) -> float:
        return max(0.0, self.trucks[truck].kind.capacity - self.trucks[truck].load)

    def _overloads(self, base: str, order: Customer, call: _Call | None) -> Iterator[Change]:
        """The goods fill the satellite's trucks in turn, and the last one takes what is left."""
        loads = [(self.trucks[n].kind, dict(self.quantities[n])) for n in self.suppliers[base]]
        if call:
            has = {} if call.truck is None else self.quantities[call.truck]
            loads.insert(0, (call.kind, {**has, base: 0.0}))
        self.trials.work += 1 + len(loads) // 4
        left = order.demand
        for kind, quantities in loads:
            taken = min(left, max(0.0, kind.capacity - sum(quantities.values())))
            quantities[base] += taken
            left -= taken
        loads[0][1][base] += left
        received = {base: self.received.get(base, 0.0) + order.demand}
        bulk = {base: summed([*self.bulk.get(base, {}).items(), *order.other_demands])}

        def on_board(quantities: Mapping[str, float]) -> Iterator[tuple[str, float]]:
            for site, quantity in quantities.items():
                total = received.get(site, self.received.get(site, 0.0))
                trucks = len(loads if site == base else self.suppliers[site])
                share = quantity / total if total else 1 / trucks
                for name, amount in bulk.get(site, self.bulk.get(site, {})).items():
                    yield name, share * amount

        for kind, quantities in loads:
            carried = summed(on_board(quantities)) if kind.other_capacities else {}
            yield from overloads("truck", kind, sum(quantities.values()), carried)

    def _calls_at(self, base: str) -> tuple[_Call, ...]:
        """Only those that leave every vehicle its goods in time."""
        calls = []
        others = [n for n, quantities in enumerate(self.quantities) if base not in quantities]
        for position in sorted(others, key=self._room, reverse=True)[:TRUCKS_TRIED]:
            truck = self.trucks[position]
            stops, hubs = _stops(truck), {base, *self.quantities[position]}
            tours = ([*stops[:n], TruckStop(base), *stops[n:]] for n in range(1, len(stops)))
            trials = [self.trials.of_truck(truck.kind, tour, hubs) for tour in tours]
            paid = route_cost(self.instance, truck)
            calls += [_Call(position, truck.kind, s) for s in self._best(base, trials, -paid, [])]
        site = self.instance.sites[self.instance.index[base]]
        for kind in self.instance.truck_kinds:
            homes = [TruckStop(depot.id) for depot in depots_near(self.instance, kind, site)]
            trials = [self.trials.of_truck(kind, [h, TruckStop(base), h], {base}) for h in homes]
            hired = one_more("truck", kind, self.in_use[kind.name])
            calls += [_Call(None, kind, supply) for supply in self._best(base, trials, 0.0, hired)]
        return tuple(calls)

    def _best(
        self, base: str, trials: Sequence[Trial | None], cost: float, changes: Sequence[Change]
    ) -> list[Resupply]:
        """The cheapest of these tours, and the one that is there first."""
        ways = []
        for trial in filter(None, trials):
            times = supply_times([trial.route])
            if any(exceeds(time, self._must_leave(id_)) for id_, time in times.items()):
                continue
            if (waiting := sum(starmap(self._cost_of_waiting, times.items()))) < inf:
                unloaded = max(times[base], self.unloaded.get(base, 0.0))
                total = cost + trial.cost + waiting
                ways.append(Resupply(unloaded, (*changes, *trial.changes), total))
        cheapest = sorted(ways, key=lambda way: (len(way.changes), way.cost))
        first = sorted(ways, key=lambda way: (len(way.changes), way.unloaded))
        return list(dict.fromkeys(cheapest[:1] + first[:1]))


def depots_near(instance: Instance, kind: Fleet, site: Site) -> list[Depot]:
    """Those from which a further truck is tried."""
    depots = depots_of(instance, kind)
    return sorted(depots, key=lambda depot: distance(instance, depot, site, kind))[:DEPOTS_TRIED]


def _stops(truck: Route) -> list[TruckStop]:
    return [TruckStop(visit.site.id, visit.quantity) for visit in truck.visits]
