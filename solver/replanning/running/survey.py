"""The situation at some moment of a day, from its plan and the news of its routes."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from e2e_solve.solver.checker.physics import distance
from e2e_solve.solver.checker.tolerance import PROOF_MARGIN, exceeds
from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.model import ANYWHERE, Depot, Instance, Roadside, Satellite
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.model.progress import RouteProgress
from e2e_solve.solver.model.resiting import has_matrices, site_at
from e2e_solve.solver.model.rest_of_day import last_break_start, unused
from e2e_solve.solver.model.situation import Goods, Situation, Standing
from e2e_solve.solver.model.units import Units, counted
from e2e_solve.solver.model.validation import abridged, listed
from e2e_solve.solver.replanning.running.ledger import Ledger
from e2e_solve.solver.replanning.running.timelines import Timeline, timelines
from e2e_solve.solver.replanning.running.whereabouts import (
    Whereabouts,
    after_stop,
    as_planned,
    as_reported,
    at_known_place,
    reaching,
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


def _has_own_start(news: RouteProgress | None) -> bool:
    return news is not None and (news.left_at, news.battery) != (None, None)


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
        self._units = Units(instance.real_units)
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
        standings = list(map(self._vehicle_standing, vehicles))
        ended = list(map(self._end_unloading, trucks))
        standings[:0] = (self._truck_standing(truck, done) for truck, done in ended)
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

    def _standing(self, found: Whereabouts) -> Standing:
        line, stop, rest = found.line, found.stop, found.line.choices.break_at
        loadings = [each.id for each in line.stops if each.begins_trip]
        bases = (id_ for id_ in loadings if not isinstance(self._ledger.site(id_), Roadside))
        opens = line.kind.break_window[0] if line.kind.break_window else 0.0
        standing = Standing(
            number=line.number,
            is_truck=line.is_truck,
            kind=line.kind.name,
            name=self._names[line.name],
            status="on duty" if found.done else "not out",
            stop=stop.id,
            x=stop.x,
            y=stop.y,
            time=max(self._now, found.time),
            battery=found.battery,
            left_at=found.left_at,
            base=next(bases, ""),
            end=line.kind.end_at or line.stops[-1].id,
            trips=sum(each.begins_trip for each in line.stops[: found.done]),
            orders=sum(each.is_order for each in line.stops[: found.done]),
            break_end=found.break_end,
            breaks_early=rest is not None and exceeds(opens, rest.start),
        )
        has_not_gone = line.kind.under_way and not line.kind.is_on_duty and found.at == 0
        if found.done and (found.is_over or has_not_gone):
            standing = replace(standing, status="off duty", ended_at=found.time)
        if has_not_gone:
            standing = replace(standing, ended_at=found.left_at, trips=int(line.is_truck))
        return replace(standing, status="broken") if found.is_broken else standing

    def _vehicle_standing(self, found: Whereabouts) -> Standing | None:
        ledger, standing = self._ledger, self._standing(found)
        returns = ledger.drive_vehicle(found, standing.name) + ledger.take_cancelled(standing.name)
        if standing.status == "not out" and not _has_own_start(found.news):
            return None
        if standing.status == "on duty" and found.news and found.news.battery is not None:
            standing = self._within_range(standing, found.line)
        if standing.status == "broken":
            ledger.move(standing.name, standing.roadside, standing.time)
            self._warn_of_unknown_place(standing)
        is_left = standing.status == "off duty" or (found.is_over and found.is_broken)
        return replace(standing, returns=0.0 if is_left else returns)

    def _within_range(self, standing: Standing, line: Timeline) -> Standing:
        """One that reaches no charger and not its end uses its reserve, or else is stranded."""
        instance, battery = self._instance, line.kind.battery
        if battery is None or standing.battery is None or standing.end == ANYWHERE:
            return standing
        here = self._ledger.site(standing.stop) or site_at(instance, standing.x, standing.y)[0]
        if not has_matrices(instance):
            here = Depot("", standing.x, standing.y)
        havens = (*instance.stations, instance.sites[instance.index[standing.end]])
        nearest = min(distance(instance, here, site, line.kind) for site in havens)
        spare = standing.battery - battery.consumption * nearest
        if spare >= battery.reserve - PROOF_MARGIN / 100:
            return standing
        claim = (
            f"{line.name} has {self._units.energy(max(0.0, standing.battery))} at {standing.stop}"
        )
        if spare < 0:
            message = f"{claim}, which reaches no charger. It is taken to be broken"
            warnings.warn(message, InputWarning, stacklevel=2)
            return replace(standing, status="broken")
        message = f"{claim}, and needs its reserve to reach a charger or its end"
        warnings.warn(message, InputWarning, stacklevel=2)
        return replace(standing, reserve=spare)

    def _warn_of_unknown_place(self, standing: Standing) -> None:
        instance = self._instance
        if has_matrices(instance) and standing.stop not in instance.index:
            nearest, gap = site_at(instance, standing.x, standing.y)
            if gap:
                warnings.warn(
                    f"{standing.route} stands at {standing.stop}, which has left the table, so the "
                    f"roads there are estimated from those to {nearest.id}",
                    InputWarning,
                    stacklevel=2,
                )

    def _truck_standing(self, found: Whereabouts, unloading_done: float) -> Standing | None:
        ledger, standing, line = self._ledger, self._standing(found), found.line
        if standing.status == "not out":
            return standing if _has_own_start(found.news) else None
        ledger.take_cancelled(standing.name)
        if standing.status == "broken":
            is_home = isinstance(ledger.site(standing.stop), Depot) and not line.kind.under_way
            ledger.move(standing.name, "" if is_home else standing.roadside, standing.time)
            return standing
        ahead = range(found.next, found.next)
        if not (found.is_over or line.stops[found.next].begins_trip):
            ahead = line.trip_from(found.next - 1)
        if unloads := self._unloads(found, ahead, standing.name):
            is_there = unloads[0][0] == standing.stop
            standing = replace(standing, unloads=unloads, unloading_done=unloading_done * is_there)
            return self._with_break_if_due(standing, found, ahead[0])
        if standing.status == "on duty" and found.at < ahead.stop:  # it drives home
            standing = self._standing(reaching(self._instance, found, ahead.stop, self._now))
        ledger.return_to_depot(standing.name, standing.time)
        return replace(standing, status="off duty", ended_at=standing.ended_at or standing.time)

    def _unloads(
        self, truck: Whereabouts, ahead: range, name: str
    ) -> tuple[tuple[str, tuple[str, ...]], ...]:
        """Less the hubs that close before it comes, and those whose orders are all cancelled."""
        on_board, stops = set(self._ledger.held_by(name)), []
        for stop in (truck.line.stops[position] for position in ahead):
            orders, hub = (
                tuple(filter(on_board.__contains__, stop.unloads)),
                self._ledger.site(stop.id),
            )
            is_open = not exceeds(stop.arrival + truck.delay, hub.due if hub else inf)
            stops += [(stop.id, orders)] * (is_open and bool(orders or not stop.unloads))
        if not any(orders for _, orders in stops):
            return ()
        back = truck.line.stops[ahead.stop].arrival + truck.delay
        for id_ in on_board.difference(*(orders for _, orders in stops)):
            self._ledger.goods[id_] = Goods("", back, self._ledger.goods[id_].load)
        return tuple(stops)

    def _with_break_if_due(
        self, standing: Standing, found: Whereabouts, following: int
    ) -> Standing:
        """A truck breaks only at its stops, so it must do so here if the next one is too late."""
        kind = found.line.kind
        arrival = max(standing.time, found.line.stops[following].arrival + found.delay)
        if not exceeds(arrival, last_break_start(kind, standing)):
            return standing
        message = (
            f"{standing.route} owes its break, and takes it at {standing.stop} before it goes on"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
        ends = standing.time + kind.break_time
        return replace(standing, time=ends, break_end=ends)
