"""What a route does at each stop, whenever it leaves: its legs, work, load and battery.

Nothing is judged here. A broken route is followed as written, less the ids that name no site.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from math import inf

from e2e_solve.solver.checker.physics import charging_time, distance, travel_time
from e2e_solve.solver.model import Customer, Fleet, Instance, Satellite, Site, Station
from e2e_solve.solver.model.plan import Choices, TruckStop

MAX_QUANTITY = 1e30  # far above any instance's demand, and far below where sums overflow


@dataclass(slots=True)
class Call:
    site: Site
    ready: float
    due: float
    distance: float = 0.0  # of the leg that ends here
    travel: float = 0.0
    has_road: bool = True
    setup: float = 0.0
    work: float = 0.0
    quantity: float = 0.0
    load: float = 0.0
    battery: float | None = None
    charged: float = 0.0
    trip: int = 1
    is_reload: bool = False
    supplies: bool = False


def truck_calls(
    instance: Instance, kind: Fleet, stops: Sequence[TruckStop], bulk_only: set[str]
) -> list[Call]:
    known = [stop for stop in stops if stop.id in instance.index]
    calls = _drive(instance, kind, [stop.id for stop in known])
    for call, stop in zip(calls[1:], known[1:], strict=True):
        call.quantity = stop.quantity if abs(stop.quantity) <= MAX_QUANTITY else 0.0
        call.supplies = call.quantity > 0 or stop.id in bulk_only
        call.work = call.site.service if isinstance(call.site, Satellite) else 0.0
    load = sum(call.quantity for call in calls)
    for call in calls:
        load = call.load = load - call.quantity
    return calls


def vehicle_calls(
    instance: Instance, kind: Fleet, ids: Sequence[str], choices: Choices
) -> list[Call]:
    calls = _drive(instance, kind, ids)
    trips = [calls[:1]]
    for call in calls[1:]:
        if call.site is calls[0].site and call is not calls[-1] and kind.max_trips > 1:
            call.is_reload, call.work = True, kind.reload_time
            trips.append([])
        call.trip = len(trips)
        trips[-1].append(call)
    for trip in filter(None, trips):
        _carry(trip)
    stated = zip_longest(ids, choices.charged[: len(ids)])
    _charge(kind, calls, [amount for id_, amount in stated if id_ in instance.index])
    return calls


def _drive(instance: Instance, kind: Fleet, ids: Sequence[str]) -> list[Call]:
    sites = [instance.sites[instance.index[id_]] for id_ in ids if id_ in instance.index]
    calls = [Call(site, site.ready, site.due) for site in sites]
    for origin, call in zip(sites, calls[1:], strict=False):
        leg = (
            distance(instance, origin, call.site, kind),
            travel_time(instance, kind, origin, call.site),
        )
        call.has_road = inf not in leg
        call.distance, call.travel = leg if call.has_road else (0.0, 0.0)
    if calls:
        calls[0].ready = max(calls[0].ready, kind.shift_from)
        calls[-1].due = min(calls[-1].due, kind.shift_to)
    return calls


def _carry(trip: list[Call]) -> None:
    loading = trip[0]
    orders = [call.site for call in trip[1:] if isinstance(call.site, Customer)]
    load = loading.load = sum(order.demand for order in orders)
    available = max((order.available_from for order in orders), default=0.0)
    loading.ready = max(loading.ready, available - loading.work)
    for last, call in pairwise(trip):
        if isinstance(order := call.site, Customer):
            call.quantity, call.work = order.demand, order.service
            is_parked = isinstance(last.site, Customer) and call.distance == 0
            call.setup = 0.0 if is_parked else order.setup
            load += order.pickup - order.demand
        elif isinstance(call.site, Station):
            call.work = call.site.service
        call.load = load


def _charge(kind: Fleet, calls: list[Call], amounts: list[float | None]) -> None:
    if (battery := kind.battery) is None:
        return
    level = battery.start_level
    for call, amount in zip(calls, amounts, strict=True):
        level = call.battery = level - battery.consumption * call.distance
        if isinstance(call.site, Station) and call is not calls[0]:
            call.charged = battery.capacity - level
            if battery.charging == "partial" and amount is not None and amount < call.charged:
                call.charged = max(0.0, amount)
            call.work += charging_time(battery, call.site, level, call.charged)
            level += call.charged
