"""One vehicle's way with what is on the road: the order of its stops, stations and break."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from e2e_solve.solver.checker import Route, route_rules
from e2e_solve.solver.checker.breaks import broken_break
from e2e_solve.solver.checker.costs import route_cost
from e2e_solve.solver.checker.delays import last_end, may_be_late
from e2e_solve.solver.checker.itinerary import vehicle_calls
from e2e_solve.solver.checker.physics import distance, travel_time
from e2e_solve.solver.checker.schedule import Itinerary
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.model import ANYWHERE, Customer, Fleet, Instance, Roadside, Site, Station
from e2e_solve.solver.model.plan import Break, Choices
from e2e_solve.solver.replanning.restating.sequencing import Tour, least_late

# A leg is tried with this many of the stations that are least out of its way.
STATIONS_TRIED = 2
# To fetch a load, a vehicle's own orders may not become later. Their lateness has this weight.
OWN_ORDERS_WEIGHT = 1e6


class Badness(NamedTuple):
    energy: float  # that the battery lacks
    faults: int
    lateness: float  # of its orders
    overrun: float  # of its end
    cost: float


class Errand(NamedTuple):
    """A vehicle's way from its start to its end, with no more than what is on the road."""

    stops: tuple[str, ...]
    route: Route
    badness: Badness


def late_starts(instance: Instance, route: Route, orders: Sequence[Customer]) -> dict[str, float]:
    late = (v for v in route.calls if exceeds(v.start, v.site.due) and v.site in orders)
    return {visit.site.id: visit.start for visit in late if may_be_late(instance, visit.site)}


def collected(kind: Fleet, own: Sequence[Site]) -> float:
    pickups = sum(site.pickup for site in own if isinstance(site, Customer))
    return pickups + (kind.under_way.returns if kind.under_way else 0.0)


def with_ends(instance: Instance, kind: Fleet, sites: Sequence[Site]) -> list[Site]:
    start = instance.sites[instance.index[kind.start_at or instance.bases_of(kind)[0].id]]
    if kind.end_at == ANYWHERE:
        return [start, *sites]
    return [start, *sites, instance.sites[instance.index[kind.end_at or start.id]]]


def sequenced(instance: Instance, kind: Fleet, sites: Sequence[Site]) -> list[Site]:
    """Orders on board, and perhaps a roadside with the orders that are loaded there."""
    start, *_, end = with_ends(instance, kind, [*sites] or with_ends(instance, kind, ()) * 2)
    places = [*sites, start, end]
    travel = np.array([[travel_time(instance, kind, a, b) for b in places] for a in places])
    for column, order in enumerate(sites):
        for row, last in enumerate(places if isinstance(order, Customer) and order.setup else ()):
            is_parked = isinstance(last, Customer) or (last is start and kind.is_on_duty)
            if not (is_parked and distance(instance, last, order, kind) == 0):
                travel[row, column] += getattr(order, "setup", 0.0)
    travel[:, -1] *= kind.end_at != ANYWHERE
    windows = [getattr(site, "all_windows", ((site.ready, site.due),)) for site in sites]
    most = max(map(len, windows), default=1)
    padded = np.array([[*each, *each[-1:] * (most - len(each))] for each in windows], float)
    padded = padded.reshape(len(sites), most, 2)
    is_fetched = np.array([getattr(s, "goods_at", kind.name) != kind.name for s in sites], bool)
    demands = np.array([getattr(site, "demand", 0.0) for site in sites])
    loads = np.array([getattr(site, "pickup", 0.0) for site in sites]).clip(max=demands) - demands
    # The loading must count as adding to the load, even that of letters.
    loads[[isinstance(site, Roadside) for site in sites]] = demands[is_fetched].sum() + 1e-9
    tour = Tour(
        travel=travel.clip(max=1e12),
        leaves=max(kind.shift_from, start.ready),
        ends_by=kind.shift_to if kind.end_at == ANYWHERE else min(kind.shift_to, end.due),
        opens=padded[:, :, 0],
        closes=padded[:, :, 1],
        work=np.array([getattr(site, "service", kind.reload_time) for site in sites]),
        weight=np.where(is_fetched | ~is_fetched.any(), 1.0, OWN_ORDERS_WEIGHT),
        loads=loads,
        room=kind.capacity - collected(kind, sites) - demands[~is_fetched].sum() + 1e-8,
        needs_loading=is_fetched,
    )
    return [sites[number] for number in least_late(tour)]


def completed(instance: Instance, kind: Fleet, sites: Sequence[Site]) -> Errand:
    """With the stations and the break that it needs, where they do least harm."""
    stops = with_ends(instance, kind, sites)
    if kind.is_on_duty:  # it may take its break where it stands
        stops.insert(1, stops[0])
    best = _charged(instance, kind, stops)
    while best.badness.energy and instance.stations:
        sites = [visit.site for visit in best.route.visits]
        tries = (
            _charged(instance, kind, each) for each in _with_station(instance, best.route, sites)
        )
        if (
            better := min(tries, key=lambda errand: errand.badness)
        ).badness.energy >= best.badness.energy:
            break
        best = better
    if not any(broken_break(instance, best.route, len(best.stops))):
        return best
    tries = (
        judged(instance, kind, best.stops, best.route.choices._replace(break_at=rest))
        for rest in _breaks(best.route)
    )
    return min(tries, key=lambda errand: errand.badness, default=best)


def _with_station(instance: Instance, route: Route, sites: list[Site]) -> Iterator[list[Site]]:
    """Before the first stop that the battery does not reach."""
    kind, reserve = route.kind, route.kind.battery.reserve if route.kind.battery else 0.0
    for position, (before, after) in enumerate(pairwise(sites), start=1):
        if position == 1 and kind.is_on_duty:
            continue
        nearest = sorted(
            instance.stations,
            key=lambda via: (
                distance(instance, before, via, kind) + distance(instance, via, after, kind)
            ),
        )
        nearest.append(min(nearest, key=lambda via: distance(instance, before, via, kind)))
        for station in (*nearest[:STATIONS_TRIED], nearest[-1]):
            yield [*sites[:position], station, *sites[position:]]
        if exceeds(reserve, route.visits[position].battery or 0.0):
            return


def _breaks(route: Route) -> Iterator[Break]:
    opens = route.kind.break_window[0] if route.kind.break_window else 0.0
    for position, visit in enumerate(route.calls, start=1):
        # At the start, the vehicle has nothing to do but to go on, so the work there comes first.
        for time in (visit.arrival, visit.departure)[position == 1 and route.kind.is_on_duty :]:
            yield Break(position, max(time, opens))


def _charged(instance: Instance, kind: Fleet, sites: Sequence[Site]) -> Errand:
    """With partial charging, each station gives what it takes to reach the next, or the end."""
    battery, amounts = kind.battery, list[float | None]()
    if battery and battery.charging == "partial":
        used = [battery.consumption * distance(instance, *leg, kind) for leg in pairwise(sites)]
        stations = [n for n, site in enumerate(sites) if isinstance(site, Station)]
        amounts, level, last = [None] * len(sites), battery.start_level, 0
        for here, onward in pairwise([*stations, len(used)]):
            level -= sum(used[last:here])
            needed = min(battery.capacity, battery.reserve + sum(used[here:onward]))
            amounts[here], level, last = max(0.0, needed - level), max(level, needed), here
    choices = Choices(kind.name, None, tuple(amounts))
    return judged(instance, kind, [site.id for site in sites], choices)


def judged(instance: Instance, kind: Fleet, stops: Sequence[str], choices: Choices) -> Errand:
    calls = vehicle_calls(instance, kind, stops, choices)
    route = Itinerary(kind.name, kind, choices, calls).leaving_at(calls[0].ready)
    reserve = kind.battery.reserve if kind.battery else 0.0
    lowest = [reserve if visit.battery is None else visit.battery for visit in route.visits]
    late = [visit for visit in route.calls if exceeds(visit.start, visit.site.due)]
    excused = [visit for visit in late if may_be_late(instance, visit.site)]
    faults = len(late) - len(excused) + sum(not visit.has_road for visit in route.visits)
    faults += len([*broken_break(instance, route, len(stops)), *route_rules.load(route)])
    badness = Badness(
        energy=sum(reserve - level for level in lowest if exceeds(reserve, level)),
        faults=faults,
        lateness=round(sum(visit.start - visit.site.due for visit in excused), 7),
        overrun=route.end - last_end(route) if exceeds(route.end, last_end(route)) else 0.0,
        cost=route_cost(instance, route),
    )
    return Errand(tuple(stops), route, badness)
