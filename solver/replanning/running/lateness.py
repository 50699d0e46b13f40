"""How late the goods on the road have to be, and a route for each vehicle that is no later.

Only one vehicle can deliver what it has on board, so each is looked at alone. A load that waits at
a roadside then goes to those that can deliver it least late.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf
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
from e2e_solve.solver.model.plan import Break, Choices, Plan
from e2e_solve.solver.replanning.matching import choices_by_route, keeping_stops
from e2e_solve.solver.replanning.running.sequencing import Errands, least_late

# A waiting load is tried with this many of the vehicles that can be there soonest.
FETCHERS_TRIED = 3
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


@dataclass
class Lateness:
    starts: dict[str, float] = field(default_factory=dict)  # of the late orders' service, by id
    ends: dict[str, float] = field(default_factory=dict)  # of the late routes, by kind
    errands: dict[str, tuple[str, ...]] = field(default_factory=dict)  # the new ones, by kind


def least_lateness(instance: Instance, plan: Plan | None) -> Lateness:
    """`plan` is the old one, whose way a vehicle keeps if that is in time."""
    routes = zip(plan.delivery_routes, choices_by_route(plan), strict=False) if plan else ()
    planned = {choices.vehicle: (stops, choices) for stops, choices in routes}
    errands, changed = {}, set()
    for kind in instance.vehicle_kinds:
        if kind.is_on_duty or kind.name in instance.goods_with:
            errands[kind.name], is_new = _own_errand(instance, kind, planned.get(kind.name))
            changed.update([kind.name] * is_new)
    for depot in instance.depots:
        if isinstance(depot, Roadside) and (load := instance.goods_with.get(depot.id)):
            fetched = _fetched(instance, depot, load, errands)
            if any(_late_starts(instance, each.route, load) for each in fetched.values()):
                errands |= fetched
                changed.update(fetched)
    found = Lateness(errands={name: errands[name].stops for name in changed})
    for name, (_, route, badness) in errands.items():
        found.starts |= _late_starts(instance, route, route.orders)
        if badness.overrun and route.kind.is_on_duty:
            found.ends[name] = route.end
    return found


def _late_starts(instance: Instance, route: Route, orders: Sequence[Customer]) -> dict[str, float]:
    late = (v for v in route.calls if exceeds(v.start, v.site.due) and v.site in orders)
    return {visit.site.id: visit.start for visit in late if may_be_late(instance, visit.site)}


def _own_errand(
    instance: Instance, kind: Fleet, planned: tuple[Sequence[str], Choices] | None
) -> tuple[Errand, bool]:
    """Also whether it differs from the plan."""
    on_board = {order.id: order for order in instance.goods_with.get(kind.name, ())}
    old = [id_ for id_ in (planned[0] if planned else ()) if id_ in on_board]
    if planned and len(old) == len(on_board):
        stops, choices = keeping_stops(*planned, lambda n: planned[0][n] in instance.index)
        whole = _judged(instance, kind, stops, choices)
        if not any(whole.badness[:-1]):
            return _finished(instance, kind, [on_board[id_] for id_ in old], whole), False
    orders = [on_board[id_] for id_ in dict.fromkeys([*old, *on_board])]
    kept = _completed(instance, kind, orders)
    if not (kept.badness.lateness or kept.badness.overrun):
        return kept, True
    other = _completed(instance, kind, _sequenced(instance, kind, orders))
    return min(kept, other, key=lambda errand: errand.badness), True


def _finished(instance: Instance, kind: Fleet, orders: Sequence[Site], whole: Errand) -> Errand:
    """The start of a route that is in time. Its figures are those of the whole."""
    return whole._replace(stops=tuple(site.id for site in _with_ends(instance, kind, orders)))


def _fetched(
    instance: Instance, wreck: Roadside, load: Sequence[Customer], errands: dict[str, Errand]
) -> dict[str, Errand]:
    """By kind. One vehicle takes all that it can, unless another brings the late ones sooner."""

    def own(kind: Fleet) -> list[Site]:
        stops = errands[kind.name].stops[1:] if kind.name in errands else ()
        sites = (instance.sites[instance.index[id_]] for id_ in stops if id_ != kind.start_at)
        return [site for site in sites if isinstance(site, Customer | Roadside)]

    def arrival(kind: Fleet) -> float:
        start = instance.sites[instance.index[kind.start_at]]
        return kind.shift_from + travel_time(instance, kind, start, wreck) + len(own(kind))

    def lateness(found: dict[str, Errand]) -> tuple[int, float]:
        starts = [_late_starts(instance, errand.route, load) for errand in found.values()]
        served = sum(order in load for errand in found.values() for order in errand.route.orders)
        late = (
            time - instance.sites[instance.index[i]].due for s in starts for i, time in s.items()
        )
        return -served, sum(late)

    def shared(orders: Sequence[Customer], kinds: Sequence[Fleet]) -> dict[str, Errand]:
        tries = [(k, _with_load(instance, k, own(k), wreck, orders)) for k in kinds if orders]
        usable = [{kind.name: errand} for kind, errand in tries if errand is not None]
        if not usable:
            return {}
        ((name, errand),) = (alone := min(usable, key=lateness)).items()
        (kind,), others = (k for k in kinds if k.name == name), [k for k in kinds if k.name != name]
        left = [order for order in orders if order not in errand.route.orders]
        options = [alone | shared(left, others)]
        if others and (late := _late_starts(instance, errand.route, orders)):
            timely = [o for o in orders if o.id not in late and o not in left]
            first = _with_load(instance, kind, own(kind), wreck, timely)
            rest = shared([order for order in orders if order not in timely], others)
            options.append(({name: first} if first else {}) | rest)
        return min(options, key=lateness)

    able = [
        kind
        for kind in instance.vehicle_kinds
        if wreck.id in kind.bases
        and kind.start_at
        and kind.max_trips > kind.is_on_duty + sum(isinstance(s, Roadside) for s in own(kind))
    ]
    return shared(load, sorted(able, key=arrival)[:FETCHERS_TRIED])


def _with_load(
    instance: Instance, kind: Fleet, own: Sequence[Site], wreck: Roadside, load: Sequence[Customer]
) -> Errand | None:
    """With the most urgent of those orders that it has the room and the hours for."""
    room = dict(kind.other_capacities) | {"": kind.capacity - _returns(kind, own)}
    most = inf if kind.max_orders is None else kind.max_orders - len(own)
    taken: list[Customer] = []
    for order in sorted(load, key=lambda order: order.due):
        needs = dict(order.other_demands) | {"": max(order.demand, order.pickup)}
        fits = all(amount <= room.get(name, inf) for name, amount in needs.items())
        if fits and len(taken) < most and set(order.needs) <= set(kind.skills):
            room |= {name: room[name] - amount for name, amount in needs.items() if name in room}
            taken.append(order)
    while taken:
        sites = [*own, wreck, *taken]
        errand = _completed(instance, kind, sites)
        if errand.badness.lateness and not any(isinstance(site, Roadside) for site in own):
            other = _completed(instance, kind, _sequenced(instance, kind, sites))
            errand = min(errand, other, key=lambda each: each.badness)
        if not (errand.badness.energy or errand.badness.faults or errand.badness.overrun):
            return errand
        taken = taken[: len(taken) // 2]
    return None


def _returns(kind: Fleet, own: Sequence[Site]) -> float:
    pickups = sum(site.pickup for site in own if isinstance(site, Customer))
    return pickups + (kind.under_way.returns if kind.under_way else 0.0)


def _with_ends(instance: Instance, kind: Fleet, sites: Sequence[Site]) -> list[Site]:
    start = instance.sites[instance.index[kind.start_at or instance.bases_of(kind)[0].id]]
    if kind.end_at == ANYWHERE:
        return [start, *sites]
    return [start, *sites, instance.sites[instance.index[kind.end_at or start.id]]]


def _sequenced(instance: Instance, kind: Fleet, sites: Sequence[Site]) -> list[Site]:
    """Orders on board, and perhaps a roadside with the orders that are loaded there."""
    start, *_, end = _with_ends(instance, kind, [*sites] or _with_ends(instance, kind, ()) * 2)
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
    errands = Errands(
        travel=travel.clip(max=1e12),
        leaves=max(kind.shift_from, start.ready),
        ends_by=kind.shift_to if kind.end_at == ANYWHERE else min(kind.shift_to, end.due),
        opens=padded[:, :, 0],
        closes=padded[:, :, 1],
        work=np.array([getattr(site, "service", kind.reload_time) for site in sites]),
        weight=np.where(is_fetched | ~is_fetched.any(), 1.0, OWN_ORDERS_WEIGHT),
        loads=loads,
        room=kind.capacity - _returns(kind, sites) - demands[~is_fetched].sum() + 1e-8,
        needs_loading=is_fetched,
    )
    return [sites[number] for number in least_late(errands)]


def _completed(instance: Instance, kind: Fleet, sites: Sequence[Site]) -> Errand:
    """With the stations and the break that it needs, where they do least harm."""
    stops = _with_ends(instance, kind, sites)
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
        _judged(instance, kind, best.stops, best.route.choices._replace(break_at=rest))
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
    return _judged(instance, kind, [site.id for site in sites], choices)


def _judged(instance: Instance, kind: Fleet, stops: Sequence[str], choices: Choices) -> Errand:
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
