"""The situation at some moment of a day, from its plan and the news of its routes."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.model import Instance, Satellite
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.model.progress import RouteProgress
from e2e_solve.solver.model.rest_of_day import unused
from e2e_solve.solver.model.situation import Situation
from e2e_solve.solver.model.units import counted
from e2e_solve.solver.model.validation import abridged, listed
from e2e_solve.solver.replanning.running.ledger import Ledger
from e2e_solve.solver.replanning.running.standings import Standings
from e2e_solve.solver.replanning.running.timelines import Timeline, timelines
from e2e_solve.solver.replanning.running.whereabouts import (
    Whereabouts,
    after_stop,
    as_planned,
    as_reported,
    at_known_place,
)

# With more than this share of its orders in other places, a plan is taken to be for other orders.
MOST_MOVED_SHARE = 0.2
# So few may always have had their addresses corrected.
CORRECTED_ADDRESSES = 2


class Survey(NamedTuple):
    situation: Situation
    routes: Sequence[Whereabouts]  # of the plan's trucks and vehicles


def surveyed(
    instance: Instance, plan: Plan, now: float, news: Sequence[RouteProgress], source: str
) -> Survey:
    """The instance is the one that the plan is for, with today's orders."""
    lines = timelines(instance, plan, source)
    _require_same_sites(instance, lines, source)
    return _Surveyor(instance, plan, lines, now, _news_by_route(plan, lines, news)).survey()


def _require_same_sites(instance: Instance, lines: Sequence[Timeline], source: str) -> None:
    stops = [stop for line in lines for stop in line.stops]
    if gone := [stop.id for stop in stops if not stop.is_order and stop.id not in instance.index]:
        cause = f"has routes by {listed(list(dict.fromkeys(gone)))}, which the instance lacks"
        raise InputError(f"{source}: {cause}; only orders may leave it while the day runs")
    known = [(s, instance.sites[instance.index[s.id]]) for s in stops if s.id in instance.index]
    moved = [
        site.id for stop, site in known if stop.is_order and (stop.x, stop.y) != (site.x, site.y)
    ]
    orders = sum(stop.is_order for stop, _ in known)
    if len(moved) > max(CORRECTED_ADDRESSES, MOST_MOVED_SHARE * orders):
        raise InputError(
            f"{source}: has {counted(len(moved), 'order')} in other places than the instance, such "
            f"as {moved[0]}. While the day runs, each order must keep its id"
        )


def _news_by_route(
    plan: Plan, lines: Sequence[Timeline], news: Sequence[RouteProgress]
) -> dict[str, RouteProgress]:
    names = [line.name for line in lines]
    past = {s.route: s.status for each in plan.situations for s in each.standings}
    problems = []
    for row in news:
        if row.name in names or (row.is_broken and row.name in past):
            continue
        cause = f"the plan has no {row.name}; it has {listed(names)}"
        if row.name in past:
            cause = f"{row.name} is {past[row.name]}, and has no route in the plan"
        problems.append(f"{row.place or 'progress'}: {cause}")
    if problems:
        raise InputError(*abridged(problems))
    return {row.name: row if row.place else replace(row, place="progress") for row in news}


class _Surveyor:
    def __init__(
        self,
        instance: Instance,
        plan: Plan,
        lines: Sequence[Timeline],
        now: float,
        news: dict[str, RouteProgress],
    ) -> None:
        self._instance, self._lines, self._now, self._news = instance, lines, now, news
        self._before = plan.situations[-1] if plan.situations else Situation(now=0.0)
        self._ledger = Ledger(instance, lines, self._before.goods)
        self._names: dict[str, str] = {}
        taken = {*instance.index, *(kind.name for kind in instance.kinds)}
        for line in lines:
            name = line.kind.name
            if line.kind.count != 1 or not name:
                name = unused(f"{name} {line.number}" if name else line.name, taken)
            self._names[line.name] = name
            taken.add(name)

    def survey(self) -> Survey:
        """Trucks come first, since no vehicle can have left with goods that have not come."""
        reported = self._reported()
        trucks = [self._truck(each, reported) for each in reported if each.line.is_truck]
        for truck in trucks:
            self._ledger.drive_truck(self._before_unloading(truck), self._names[truck.line.name])
        vehicles = [self._vehicle(each, trucks) for each in reported if not each.line.is_truck]
        standing = Standings(self._instance, self._ledger, self._names, self._now)
        standings = list(map(standing.of_vehicle, vehicles))
        ended = list(map(self._end_unloading, trucks))
        standings[:0] = (standing.of_truck(truck, done) for truck, done in ended)
        hubs = self._ledger.hubs
        for hub in self._instance.satellites:
            if load := self._ledger.take_cancelled(hub.id):
                hubs[hub.id].abandoned, hubs[hub.id].handled = load, hubs[hub.id].handled + load
        day = self._instance.running_day
        last = [day.last_truck if day else 0, day.last_vehicle if day else 0]
        for line in self._lines:
            last[not line.is_truck] = max(last[not line.is_truck], line.number)
        situation = Situation(
            now=self._now,
            done=tuple(self._ledger.done),
            standings=tuple(filter(None, standings)),
            goods={i: g for i, g in self._ledger.goods.items() if i in self._instance.index},
            hubs=dict(hubs),
            last_truck=last[0],
            last_vehicle=last[1],
        )
        return Survey(situation, [*(truck for truck, _ in ended), *vehicles])

    def _reported(self) -> list[Whereabouts]:
        found, problems = list[Whereabouts](), list[str]()
        for line in self._lines:
            planned = as_planned(self._instance, line, self._now)
            try:
                news = self._news.get(line.name)
                found.append(
                    as_reported(self._instance, planned, self._now, news) if news else planned
                )
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*abridged(problems))
        return found

    def _truck(self, truck: Whereabouts, everyone: Sequence[Whereabouts]) -> Whereabouts:
        """If a vehicle has begun to load goods that are still coming, their truck unloads."""
        if truck.news or truck.at != truck.done or not truck.done:
            return truck
        awaited = set(truck.stop.unloads)
        for each in everyone:
            is_loading = not each.line.is_truck and each.done > each.at and each.stop.begins_trip
            trip = (each.line.stops[n].id for n in each.line.trip_from(each.at))
            if is_loading and awaited.intersection(trip):
                return after_stop(self._instance, truck.line, self._now, truck.at)
        return truck

    def _is_unloading(self, truck: Whereabouts) -> bool:
        hub = self._ledger.site(truck.stop.id)
        is_limited = isinstance(hub, Satellite) and hub.has_limited_storage
        return (
            is_limited
            and truck.done > truck.at
            and exceeds(truck.time, self._now)
            and not truck.news
        )

    def _before_unloading(self, truck: Whereabouts) -> Whereabouts:
        return replace(truck, done=truck.at) if self._is_unloading(truck) else truck

    def _vehicle(self, vehicle: Whereabouts, trucks: Sequence[Whereabouts]) -> Whereabouts:
        line, ledger = vehicle.line, self._ledger
        unloading = [truck for truck in trucks if self._is_unloading(truck)]
        for position in (n for n in range(vehicle.done) if line.stops[n].begins_trip):
            lacking = ledger.lacking(line, position)
            if not set(lacking).difference(*(truck.stop.unloads for truck in unloading)):
                for truck in unloading:  # it takes them straight off the truck
                    ledger.unload(self._names[truck.line.name], truck.stop, truck.time, lacking)
                continue
            base, news = line.stops[position].id, vehicle.news
            truck = next(t for t in trucks if any(lacking[0] in s.unloads for s in t.line.stops))
            cause = f"{truck.line.name} has not yet brought {lacking[0]} there"
            if news and (news.last_stop or news.left_at is not None):
                other = f" (see {truck.news.place})" if truck.news else ", by its plan"
                raise InputError(
                    f"{news.place}: {line.name} has loaded at {base}, but {cause}{other}"
                )
            message = f"{line.name} is taken to be waiting at {base}, since {cause}"
            warnings.warn(message, InputWarning, stacklevel=2)
            vehicle = as_planned(self._instance, line, self._now, held_at=position)
            vehicle = as_reported(self._instance, vehicle, self._now, news) if news else vehicle
            break
        return at_known_place(self._instance, vehicle, self._now)

    def _end_unloading(self, truck: Whereabouts) -> tuple[Whereabouts, float]:
        """Unloading that has begun is done, if there is room whatever the vehicles will do.

        Otherwise the truck may have to wait for them. Returns how long it has then worked.
        """
        hub, name = self._ledger.site(truck.stop.id), self._names[truck.line.name]
        if not self._is_unloading(truck) or not isinstance(hub, Satellite):
            return truck, 0.0
        left = set(truck.stop.unloads).intersection(self._ledger.held_by(name))
        if not self._ledger.overfills(hub, sorted(left)):
            self._ledger.unload(name, truck.stop, truck.time)
            return truck, 0.0
        time = max(self._now, truck.stop.arrival, truck.break_end or 0.0)
        if time >= truck.time:  # its break follows the work, and has begun
            time = truck.time
        return replace(truck, done=truck.at, time=time), max(0.0, hub.service - (truck.time - time))
