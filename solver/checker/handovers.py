"""Under supply by trip: drives a vehicle with one more order, and a truck that brings it.

A trial changes one truck, the order's vehicle, and the vehicles that must wait for that truck. All
other routes keep their times, so the stock of each hub can be judged.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from math import inf

from e2e_solve.solver.checker.costs import route_cost
from e2e_solve.solver.checker.goods_rules import is_on_the_road, needs_truck
from e2e_solve.solver.checker.hauls import Haul, Hauls
from e2e_solve.solver.checker.lots import Lot, Lots
from e2e_solve.solver.checker.remedies import Change, limits_of, merged
from e2e_solve.solver.checker.routes import Route, Schedule, Visit
from e2e_solve.solver.checker.schedule import unloading_times
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.checker.trials import (
    Request,
    Stop,
    Trial,
    Trials,
    loaded_at,
    loading_of,
    overloads,
    stops_of,
)
from e2e_solve.solver.checker.usage import summed
from e2e_solve.solver.model import Customer, Fleet, Satellite

MOST_ALTERNATIVES = 5  # sets of changes to the trucks, tried for one place of an order
LEAST_WORK = 60  # on one place of an order: enough for some hauls with a short route
HAULS_PER_WORK = 2  # weighing this many takes as long as driving one stop

Times = tuple[tuple[str, float], ...]  # by the id of an order


class Handovers:
    def __init__(self, trials: Trials, schedule: Schedule, locked: Collection[str]) -> None:
        self.trials, self.instance = trials, trials.instance
        self.lots = Lots(trials, schedule, locked)
        self.hauls = Hauls(trials, schedule.trucks, self.lots)
        self.unloaded = unloading_times(schedule.trucks)
        self._delayed = cache(self._drive_later)

    def room(self, hub: Satellite) -> float:
        """What it can take in without a further stop of a truck."""
        return self.hauls.room(hub.id)

    def supplied(self, request: Request) -> Iterator[Trial]:
        """Other changes to the trucks are tried only while no haul does without any."""
        return _Attempt(self, request).trials()

    def drive(
        self, kind: Fleet, stops: Sequence[Stop], name: str, later: Times, leave_by: Times = ()
    ) -> list[Trial]:
        """The planned route of that `name` with these stops, and some goods at other times."""
        lots = self.lots.of_vehicle[name]
        unloaded = {lot.id: lot.unloaded for lot in lots} | dict(later)
        in_storage = {lot.id: lot.leaves for lot in lots if lot.hub.has_limited_storage}
        return list(self.trials.of_vehicle(kind, stops, unloaded, in_storage | dict(leave_by)))

    def held_up(self, haul: Haul, but: str) -> list[Trial] | None:
        """The other vehicles that must wait for it, each with what it adds. None if one cannot."""
        found = []
        for name in (route.name for route in haul.held_up):
            if name != but:
                if (trial := self._delayed(name, _times_for(haul, name))) is None:
                    return None
                found.append(trial)
        return found

    def _drive_later(self, name: str, later: Times) -> Trial | None:
        planned = self.lots.vehicles[name]
        for trial in self.drive(planned.kind, stops_of(planned), name, later):
            if not trial.changes:
                cost = trial.cost - route_cost(self.instance, planned)
                return Trial(replace(trial.route, name=name), (), cost)
        return None


class _Attempt:
    def __init__(self, handovers: Handovers, request: Request) -> None:
        self.handovers, self.request, self.order = handovers, request, request.order
        self.name = request.planned.name if request.planned else ""
        self._driven = cache(self._drive)
        self._until = handovers.trials.work + max(request.work / 2, LEAST_WORK)

    def trials(self) -> Iterator[Trial]:
        hub, unhindered = self.request.base, self._driven((), False)
        is_brought = needs_truck(self.handovers.instance, self.order)
        if not (unhindered and isinstance(hub, Satellite) and is_brought):
            yield from (self._with_stock(trial, [], {}, None) for trial in unhindered)
            return
        leaves = min(loaded_at(self._loading(trial)) for trial in unhindered)
        unavoidable = min((limits_of(trial.changes) for trial in unhindered), key=len)
        found: list[Trial] = []
        for hauls in self._alternatives(hub, leaves):
            for haul in hauls:
                for trial in self._sparing_storage(hub, haul, leaves):
                    found.append(trial)
                    yield trial
                if found and self._is_spent:
                    return
            if any(limits_of(trial.changes) <= unavoidable for trial in found):
                return

    @property
    def _is_spent(self) -> bool:
        return self.handovers.trials.work > self._until

    def _alternatives(self, hub: Satellite, leaves: float) -> Iterator[list[Haul]]:
        """Of the hauls that need the same limits raised: the best in time, cheapest and first."""
        hauls = self.handovers.hauls.of(self.order, hub, self.request.work > 0)
        self.handovers.trials.work += len(hauls) // HAULS_PER_WORK
        alike, excess = defaultdict(list), {}
        for haul in filter(self._can_afford, hauls):
            changes = self._truck_changes(haul)
            alike[limits_of(changes)].append(haul)
            excess[id(haul)] = sum(change.value - change.limit for change in changes)
        for limits in sorted(alike, key=len)[:MOST_ALTERNATIVES]:
            ranked = sorted(
                alike[limits], key=lambda h: (excess[id(h)], round(h.cost, 6), -h.unloaded)
            )
            in_time = [haul for haul in ranked if not exceeds(haul.unloaded, leaves)]
            chosen = [*in_time[:1], ranked[0]]
            if hub.has_limited_storage or not in_time:
                chosen.append(min(ranked, key=lambda haul: abs(haul.unloaded - leaves)))
            if hub.has_limited_storage:
                # At a stop of its own it can meet the vehicle. The last such holds up the fewest.
                own = [h for h in in_time if not h.tour.stops[h.tour.position].orders]
                chosen += sorted(own, key=lambda haul: (haul.unloaded, haul.tour.position))[-1:]
            yield list({id(haul): haul for haul in chosen}.values())

    def _can_afford(self, haul: Haul) -> bool:
        stops = sum(len(route.visits) for route in haul.held_up if route.name != self.name)
        return stops <= max(0.0, self.request.work)

    def _sparing_storage(self, hub: Satellite, haul: Haul, leaves: float) -> Iterator[Trial]:
        """If the goods overflow the hub, the truck waits for the vehicle, or that hurries."""
        for hurries in False, True:
            trials = list(self._supplied_by(hub, haul, leaves, hurries))
            yield from trials
            if self._is_spent or not _overflow(trials, hub):
                return
            meeting = min(self._loading(trial).departure for trial in trials)
            if exceeds(meeting, haul.unloaded):
                tour = haul.tour.retimed(haul.tour.position, earliest=meeting, aim=0.0)
                if (waiting := self.handovers.hauls.driven(tour)) and self._can_afford(waiting):
                    yield from self._supplied_by(hub, waiting, leaves, hurries)

    def _supplied_by(
        self, hub: Satellite, haul: Haul, leaves: float, hurries: bool
    ) -> Iterator[Trial]:
        if (held_up := self.handovers.held_up(haul, but=self.name)) is None:
            return
        later = _times_for(haul, self.name)
        if hurries or later or haul.unloaded > leaves:
            later += ((self.order.id, haul.unloaded),)
        unloaded = {lot.id: lot.unloaded for lot in haul.moved}
        added = Lot(self.order, hub, haul.unloaded, inf, self.name, 0)
        others = [trial.route for trial in held_up]
        for trial in self._driven(later, hurries):
            route, changes, cost, _ = self._with_stock(trial, others, unloaded, added)
            yield Trial(
                route,
                merged([*self._truck_changes(haul), *changes]),
                cost + haul.cost + sum(each.cost for each in held_up),
                (_carrying(haul, self.order), *others),
            )

    def _drive(self, later: Times, hurries: bool) -> list[Trial]:
        leave_by = ((self.order.id, 0.0),) * hurries
        return self.handovers.drive(
            self.request.kind, self.request.stops, self.name, later, leave_by
        )

    def _with_stock(
        self, trial: Trial, others: Sequence[Route], unloaded: Mapping[str, float], lot: Lot | None
    ) -> Trial:
        overflows = self.handovers.lots.overflows([trial.route, *others], unloaded, lot)
        return trial._replace(changes=(*trial.changes, *overflows))

    def _truck_changes(self, haul: Haul) -> list[Change]:
        tour, order = haul.tour, self.order
        if is_on_the_road(self.handovers.instance, order):
            return list(haul.changes)
        bulk = summed([*tour.bulk, *order.other_demands]) if order.other_demands else {}
        return [*haul.changes, *overloads("truck", tour.kind, tour.load + order.demand, bulk)]

    def _loading(self, trial: Trial) -> Visit:
        return loading_of(trial.route, self.order)


def _times_for(haul: Haul, vehicle: str) -> Times:
    return tuple((lot.id, lot.unloaded) for lot in haul.moved if lot.vehicle == vehicle)


def _overflow(trials: Sequence[Trial], hub: Satellite) -> bool:
    return any(("site", hub.id, "storage") in limits_of(trial.changes) for trial in trials)


def _carrying(haul: Haul, order: Customer) -> Route:
    visits, position, planned = list(haul.route.visits), haul.tour.position, haul.tour.planned
    visits[position] = visits[position]._replace(unloads=(*visits[position].unloads, order))
    return replace(haul.route, name=planned.name if planned else "", visits=tuple(visits))
