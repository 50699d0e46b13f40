"""What each truck and vehicle has, and has used up, once it has come as far as it has."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from math import inf

from e2e_solve.solver.checker.physics import distance
from e2e_solve.solver.checker.tolerance import PROOF_MARGIN, exceeds
from e2e_solve.solver.errors import InputWarning
from e2e_solve.solver.model import ANYWHERE, Depot, Instance, Roadside
from e2e_solve.solver.model.progress import RouteProgress
from e2e_solve.solver.model.resiting import has_matrices, site_at
from e2e_solve.solver.model.rest_of_day import last_break_start
from e2e_solve.solver.model.situation import Goods, Standing
from e2e_solve.solver.model.units import Units
from e2e_solve.solver.replanning.running.ledger import Ledger
from e2e_solve.solver.replanning.running.timelines import Timeline
from e2e_solve.solver.replanning.running.whereabouts import (
    Whereabouts,
    reaching,
)


class Standings:
    def __init__(
        self, instance: Instance, ledger: Ledger, names: Mapping[str, str], now: float
    ) -> None:
        """`names` are those of the kinds that routes will be from now on, by route."""
        self._instance, self._ledger, self._names, self._now = instance, ledger, names, now
        self._units = Units(instance.real_units)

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

    def of_vehicle(self, found: Whereabouts) -> Standing | None:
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

    def of_truck(self, found: Whereabouts, unloading_done: float) -> Standing | None:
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


def _has_own_start(news: RouteProgress | None) -> bool:
    return news is not None and (news.left_at, news.battery) != (None, None)
