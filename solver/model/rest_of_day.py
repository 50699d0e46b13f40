"""The instance that is left of a day, once a situation has been taken into account."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import count
from math import inf
from typing import Any

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.model.fleet import Fleet
from e2e_solve.solver.model.instance import MAX_BASES, Instance
from e2e_solve.solver.model.resiting import resited
from e2e_solve.solver.model.running import RunningDay, UnderWay
from e2e_solve.solver.model.sites import Customer, Depot, Roadside, Satellite, Site
from e2e_solve.solver.model.situation import HubUse, Situation, Standing
from e2e_solve.solver.model.validation import shown

# A route that must not span its break window ends this long before the window does.
WINDOW_ESCAPE = 2e-3


def after(instance: Instance, situations: Sequence[Situation]) -> Instance:
    """The rest of the day from the last of them on. It may already start from some."""
    for situation in situations:
        if instance.running_day is None or situation.now > instance.running_day.now:
            instance = rest_of_day(instance, situation)
    return instance


def rest_of_day(instance: Instance, situation: Situation) -> Instance:
    done = set(situation.done)
    customers = [_order(each, situation) for each in instance.customers if each.id not in done]
    broken = [each for each in situation.standings if each.status == "broken" and each.returns]
    customers += map(_returns_to_fetch, broken)
    # These go by the situation alone, so that later cancellations change no kind that a plan names.
    held = {goods.at for goods in situation.goods.values()}
    wrecks = [
        _roadside(each, inf)
        for each in situation.standings
        if each.status == "broken" and each.roadside in held
    ]
    new = {site.id for site in wrecks}
    wrecks += [d for d in instance.depots if isinstance(d, Roadside) and d.id in held - new]
    trucks, vehicles = (_kinds(instance, situation, is_truck, wrecks) for is_truck in (True, False))
    starts = {kind.start_at for kind in (*trucks, *vehicles) if kind.under_way}
    roadsides = [_roadside(s, s.time) for s in situation.standings if s.roadside in starts]
    if len(roadsides) + len(wrecks) + len(instance.homes) > MAX_BASES:
        raise InputError(
            f"{len(roadsides)} trucks and vehicles have set out. With the depots, hubs and "
            f"garages, a running day can have {MAX_BASES}"
        )
    return resited(
        instance,
        {each.roadside: each.stop for each in situation.standings}
        | {_returns_to_fetch(each).id: each.stop for each in broken},
        depots=(*_true_depots(instance), *roadsides, *wrecks),
        satellites=[_hub(hub, situation.hubs.get(hub.id)) for hub in instance.satellites],
        customers=customers,
        trucks=trucks or None,
        vehicles=vehicles,
        running_day=RunningDay(
            now=situation.now, last_truck=situation.last_truck, last_vehicle=situation.last_vehicle
        ),
        service_is_paid=instance.service_is_paid or len(vehicles) > 1,
        # Otherwise a truck that has left could still bring an order that has just come in.
        supply="trip" if situation.goods else instance.supply,
    )


def kind_named(kinds: Sequence[Fleet], name: str) -> Fleet | None:
    """As the checker finds it: the only kind needs no name."""
    named = (kind for kind in kinds if kind.name == name)
    return kinds[0] if len(kinds) == 1 and "" in (name, kinds[0].name) else next(named, None)


def unused(name: str, taken: Container[str]) -> str:
    names = (name if number == 1 else f"{name} ({number})" for number in count(1))
    return next(each for each in names if each not in taken)


def nearest(sites: Sequence[Site], to: Site) -> Site:
    """Roughly, by their coordinates."""
    return min(sites, key=lambda site: (site.x - to.x) ** 2 + (site.y - to.y) ** 2)


def _true_depots(instance: Instance) -> list[Depot]:
    return [depot for depot in instance.depots if not isinstance(depot, Roadside)]


def _roadside(standing: Standing, until: float) -> Roadside:
    return Roadside(standing.roadside, standing.x, standing.y, ready=standing.time, due=until)


def _returns_to_fetch(broken: Standing) -> Customer:
    id_ = f"returns on {broken.route}"
    return Customer(id_, broken.x, broken.y, ready=broken.time, pickup=broken.returns)


def _order(order: Customer, situation: Situation) -> Customer:
    if (goods := situation.goods.get(order.id)) is None:
        return order
    vehicles = (each.name for each in situation.standings if not each.is_truck)
    penalty = None if goods.at and goods.at in vehicles else order.penalty
    since = goods.since if goods.at else max(goods.since, order.available_from)
    return replace(order, goods_at=goods.at, available_from=since, penalty=penalty)


def _hub(hub: Satellite, use: HubUse | None) -> Satellite:
    if use is None:
        return hub
    # No truck may be done unloading while goods that count as gone still lie there.
    has_room_from = use.loading_until - hub.service if hub.has_limited_storage else 0.0
    return replace(
        hub,
        fixed_cost=0.0,
        ready=min(hub.due, max(hub.ready, has_room_from)),
        capacity=max(0.0, hub.capacity - use.handled),
        storage=max(0.0, hub.storage - use.abandoned),
        max_vehicles=hub.max_vehicles and max(0, hub.max_vehicles - use.vehicles),
    )


def _kinds(
    instance: Instance, situation: Situation, is_truck: bool, wrecks: Sequence[Depot]
) -> list[Fleet]:
    given = instance.truck_kinds if is_truck else instance.vehicle_kinds
    standings = [each for each in situation.standings if each.is_truck == is_truck]
    for standing in standings:
        if kind_named(given, standing.kind) is None:
            cause = f"is of the kind {shown(standing.kind)}, which is not in the fleet"
            raise InputError(f"{standing.route} has set out, but {cause}")
    kinds: list[Fleet] = []
    taken = {kind.name for kind in instance.kinds} | {each.name for each in standings}
    for old in given:
        kind = replace(
            old,
            name=old.name or unused("truck" if is_truck else "vehicle", taken),
            bases=_bases(instance, old, is_truck),
        )
        own = [each for each in standings if kind_named(given, each.kind) is old]
        made = [*filter(None, (_own_kind(kind, each) for each in own))]
        made += _at_home(instance, kind, len(own), situation.now, [] if is_truck else wrecks, taken)
        # Orders that need it are then left out and not refused, and their remedy can name it.
        is_gone = kind.name not in [each.name for each in made] and not (made and old.under_way)
        kinds += [*made, *[_unusable(kind, situation.now)] * is_gone]
    return [kind if is_truck else _fetching(kind, wrecks) for kind in kinds]


def _bases(instance: Instance, kind: Fleet, is_truck: bool) -> tuple[str, ...]:
    """By name, since a roadside is a depot too."""
    sites = _true_depots(instance) if is_truck else instance.bases_of(kind)
    usable = (site for site in sites if not isinstance(site, Roadside))
    return tuple(site.id for site in usable if kind.may_start_at(site.id))


def _fetching(kind: Fleet, wrecks: Sequence[Depot]) -> Fleet:
    if not (kind.start_at and (kind.reloads_anywhere or len(kind.bases) == 1) and wrecks):
        return kind
    return replace(kind, bases=(*kind.bases, *(site.id for site in wrecks)), reloads="any")


def _at_home(
    instance: Instance, kind: Fleet, gone: int, now: float, wrecks: Sequence[Depot], taken: set[str]
) -> Iterator[Fleet]:
    """Those of a kind that have not set out.

    A route starts where it first loads, unless its kind has a start. So for each load that waits
    to be fetched, one of them is given a start, at the base that is nearest to that load.
    """
    left = inf if kind.count is None else kind.count - gone
    try:
        kind = replace(kind, shift_from=max(kind.shift_from, now))
    except InputError:  # its shift is over, or has no room for its break
        return
    can_fetch = kind.start_at and (kind.reloads_anywhere or len(kind.bases) == 1)
    spares = []
    for wreck in wrecks[: 0 if can_fetch else int(min(left, len(wrecks)))]:
        base = nearest([instance.sites[instance.index[id_]] for id_ in kind.bases], wreck)
        name = kind.name if kind.count == 1 else unused(f"spare {kind.name}", taken)
        taken.add(name)
        start, own = kind.start_at or base.id, kind.bases if kind.reloads_anywhere else (base.id,)
        spares.append(replace(kind, name=name, count=1, start_at=start, bases=own))
    if left > len(spares):
        yield replace(kind, count=None if kind.count is None else int(left) - len(spares))
    yield from spares


def _unusable(kind: Fleet, now: float) -> Fleet:
    changes: dict[str, Any] = {"start_at": "", "end_at": "", "under_way": None}
    changes |= {"max_orders": None, **_NO_BREAK}
    ends = min(now, kind.shift_to)  # a shift that is over stays the reason
    return replace(kind, count=1, shift_from=ends, shift_to=ends, reloads="same", **changes)


def _own_kind(kind: Fleet, standing: Standing) -> Fleet | None:
    """None if it can do nothing more."""
    battery = kind.battery
    if battery and standing.battery is not None:
        level = min(max(standing.battery, 0.0), battery.capacity)
        reserve = min(battery.reserve if standing.reserve is None else standing.reserve, level)
        battery = replace(battery, initial=level, reserve=min(reserve, battery.reserve))
    own: dict[str, Any] = {"name": standing.name, "count": 1, "battery": battery}
    if standing.status == "not out":
        try:
            return replace(kind, shift_from=max(kind.shift_from, standing.time), **own)
        except InputError:  # its shift is over by then, or has no room for its break
            return None
    is_off_duty = standing.status == "off duty"
    trips = max(0, kind.max_trips - standing.trips)
    orders = None if kind.max_orders is None else max(0, kind.max_orders - standing.orders)
    hours = _hours_left(kind, standing)
    is_done = not trips or orders == 0 or hours["shift_to"] <= standing.time
    is_overdue = last_break_start(kind, standing) < standing.time
    if standing.status == "broken" or (is_off_duty and (is_done or is_overdue)):
        return None
    is_bound = not kind.reloads_anywhere and standing.base in kind.bases
    return replace(
        kind,
        fixed_cost=_pay_for_pause(kind, standing) if is_off_duty else 0.0,
        margin=0.0,
        bases=(standing.base,) if is_bound else kind.bases,
        reloads="same" if standing.is_truck else "any",
        start_at=standing.roadside,
        end_at=standing.end,
        # A vehicle that is off duty goes to a base first, which is no trip.
        max_trips=trips + (standing.is_truck or not is_off_duty),
        max_orders=orders,
        under_way=UnderWay(
            number=standing.number,
            is_off_duty=is_off_duty,
            returns=standing.returns,
            unloads=standing.unloads,
            unloading_done=standing.unloading_done,
        ),
        **own,
        **hours,
    )


def _pay_for_pause(kind: Fleet, standing: Standing) -> float:
    """A route that goes on after it was over is paid for the time between."""
    before, until = (time - standing.left_at for time in (standing.ended_at or 0.0, standing.time))
    overtime = max(0.0, until - max(before, kind.regular_duration))
    wages = kind.cost_per_time * (until - before) + kind.overtime_cost_per_time * overtime
    is_still_off = (
        kind.under_way and kind.under_way.is_off_duty and standing.ended_at == standing.left_at
    )
    return max(0.0, wages) + (kind.fixed_cost if is_still_off else 0.0)


_NO_BREAK: dict[str, Any] = {
    "break_time": 0.0,
    "break_after": inf,
    "break_window": None,
    "always_breaks": False,
}


def _hours_left(kind: Fleet, standing: Standing) -> dict[str, Any]:
    """Its departure is fixed, so every limit on a length of time becomes one on the clock."""
    time, left_at = standing.time, standing.left_at
    hours: dict[str, Any] = {
        "shift_from": time,
        "shift_to": min(kind.shift_to, left_at + kind.max_duration),
        "max_duration": inf,
        "regular_duration": max(0.0, kind.regular_duration - (time - left_at)),
    }
    if standing.break_end is not None:
        shift_to = min(hours["shift_to"], standing.break_end + kind.break_after)
        return hours | _NO_BREAK | {"shift_to": shift_to}
    if not kind.break_time:
        return hours
    opens, closes = _binding_window(kind, standing)
    deadline = left_at + kind.break_after
    if deadline < closes < inf and time < opens and (deadline < opens or standing.breaks_early):
        # Its one break comes before the window, so the route must end before the window does.
        opens, hours["shift_to"] = time, min(hours["shift_to"], closes - WINDOW_ESCAPE)
    # A route that ends just at the deadline owes no break, but one that ends with a window does.
    window = max(opens, time), max(min(closes, deadline + WINDOW_ESCAPE), time)
    if window[1] < inf or kind.always_breaks:
        return hours | {"break_window": window}
    return hours if kind.every_route_breaks else hours | _NO_BREAK


def _binding_window(kind: Fleet, standing: Standing) -> tuple[float, float]:
    """A route that set out after its break window began can never span it."""
    if kind.break_window and (kind.always_breaks or standing.left_at <= kind.break_window[0]):
        return kind.break_window
    return 0.0, inf


def last_break_start(kind: Fleet, standing: Standing) -> float:
    """For a route that goes on beyond it. Infinite if the break is taken, or has no deadline."""
    if not kind.break_time or standing.break_end is not None:
        return inf
    return min(_binding_window(kind, standing)[1], standing.left_at + kind.break_after)
