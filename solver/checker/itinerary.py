"""What a route does at each stop, whenever it leaves: its legs, work, load and battery.

Nothing is judged here. A broken route is followed as written, less the ids that name no site.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile, zip_longest
from math import inf
from typing import TypeVar

from e2e_solve.solver.checker.delays import may_be_late
from e2e_solve.solver.checker.physics import charging_time, distance, travel_time
from e2e_solve.solver.checker.routes import ends_with_work
from e2e_solve.solver.checker.tolerance import ABSOLUTE_TOLERANCE, exceeds
from e2e_solve.solver.model import (
    Customer,
    Depot,
    Fleet,
    Instance,
    Roadside,
    Satellite,
    Site,
    Station,
)
from e2e_solve.solver.model.plan import Choices, TruckStop
from e2e_solve.solver.model.validation import LARGEST

MAX_QUANTITY = 1e30  # far above any instance's demand, and far below where sums overflow

Stated = TypeVar("Stated")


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
    begins_trip: bool = False
    unloads: tuple[Customer, ...] = ()
    departure: float | None = None  # as the plan states it, at any stop but the first
    windows: tuple[tuple[float, float], ...] = ()  # if its order has several
    break_start: float | None = None  # as the plan states it, if a break can be taken here
    ends_route: bool = False  # it is an open route's last stop
    carried_over: tuple[Customer, ...] = ()
    may_be_late: bool = False  # its goods are out on the road

    def first_start(self, time: float) -> float:
        """Of the work, from that time on: in the first window that is still open, if any is."""
        time = max(time, self.ready)
        return max(time, self.window_at(time)[0])

    def window_at(self, time: float) -> tuple[float, float]:
        """The first that has not ended by then, or else the whole of its hours."""
        for opens, closes in self.windows:
            if not exceeds(time, closes):
                return opens, min(closes, self.due)
        return self.ready, self.due

    @property
    def waits_before_work(self) -> bool:
        """Goods change hands just before a departure, so any waiting for it comes first."""
        return isinstance(self.site, Depot | Satellite)


def truck_calls(
    instance: Instance,
    kind: Fleet,
    stops: Sequence[TruckStop],
    choices: Choices,
    bulk_only: set[str],
) -> list[Call]:
    ids = [stop.id for stop in stops]
    calls = _drive(instance, kind, ids, choices)
    quantities = _known(instance, ids, [stop.quantity for stop in stops])
    listed = _known(instance, ids, choices.orders)
    for call, quantity, orders in list(zip(calls, quantities, listed, strict=True))[1:]:
        call.work = call.site.service if isinstance(call.site, Satellite) else 0.0
        if instance.supplies_by_trip:
            call.unloads = _orders_named(instance, orders or ())
            call.quantity = sum(order.demand for order in call.unloads)
            call.supplies = bool(call.unloads)
        else:
            call.quantity = quantity if quantity and abs(quantity) <= MAX_QUANTITY else 0.0
            call.supplies = call.quantity > 0 or call.site.id in bulk_only
    if kind.under_way and kind.under_way.unloads:
        for call in [call for call in calls[1:] if isinstance(call.site, Satellite)][:1]:
            call.work = max(0.0, call.work - kind.under_way.unloading_done)
    depot = instance.sites[instance.index[kind.bases[0]]] if kind.under_way else None
    for trip in _trips(kind, calls, 0, depot):
        _wait_for_orders(kind, trip[0], (order for call in trip for order in call.unloads))
        load = sum(call.quantity for call in trip)
        for call in trip:
            load = call.load = load - call.quantity
    return calls


def vehicle_calls(
    instance: Instance, kind: Fleet, ids: Sequence[str], choices: Choices
) -> list[Call]:
    calls = _drive(instance, kind, ids, choices)
    for call in calls[1:]:
        call.work = call.site.service if isinstance(call.site, Station) else 0.0
        call.may_be_late = instance.has_begun and may_be_late(instance, call.site)
    on_board = instance.goods_with.get(kind.name, [])
    first = 0 if kind.is_on_duty else _first_loading(kind, calls)
    base = _first_base(instance, kind, calls[first:]) if on_board or kind.is_on_duty else None
    _carry(kind, calls, _trips(kind, calls, first, base), on_board)
    _charge(kind, calls, _known(instance, ids, choices.charged))
    if calls and (last := calls[-1]).ends_route:
        last.due = min(last.due, kind.shift_to - last.work)
    elif kind.end_at and len(calls) > 1:
        calls[-1].ready = 0.0  # a vehicle is parked at its end whether or not that has opened
    return calls


def trips_of(calls: Sequence[Call]) -> list[Sequence[Call]]:
    """Each from its loading on. The last one includes the route's end."""
    starts = [position for position, call in enumerate(calls) if call.begins_trip]
    return [calls[start:end] for start, end in pairwise([*starts, len(calls)])]


def wait_for_goods(calls: Sequence[Call], unloaded: Mapping[str, float]) -> None:
    """Let no trip leave before its orders are unloaded. The times are by order."""
    for trip in trips_of(calls):
        last = max(unloaded.get(call.site.id, 0.0) for call in trip)
        trip[0].ready = max(trip[0].ready, last - trip[0].work)


def _known(instance: Instance, ids: Sequence[str], stated: Sequence[Stated]) -> list[Stated | None]:
    """What a plan states for each stop that names a site."""
    pairs = zip_longest(ids, stated[: len(ids)])
    return [value for id_, value in pairs if id_ in instance.index]


def _orders_named(instance: Instance, ids: Iterable[str]) -> tuple[Customer, ...]:
    sites = (instance.sites[instance.index[id_]] for id_ in ids if id_ in instance.index)
    return tuple(site for site in sites if isinstance(site, Customer))


def _first_loading(kind: Fleet, calls: Sequence[Call]) -> int:
    """Its position. A vehicle with a start of its own may first drive to a base."""
    for position, call in enumerate(calls[1:-1] if kind.start_at else (), start=1):
        if not isinstance(call.site, Station):
            return position if isinstance(call.site, Depot | Satellite) else 0
    return 0


def _first_base(instance: Instance, kind: Fleet, calls: Sequence[Call]) -> Site | None:
    bases = instance.bases_of(kind)
    return next((call.site for call in calls if call.site in bases), None)


def _trips(
    kind: Fleet, calls: Sequence[Call], first: int, base: Site | None
) -> list[Sequence[Call]]:
    """Mark the loadings, from the `first` on, and number the trips.

    A route whose first trip is what it has on board reloads at `base`, and not where that began.
    """
    trip = 0
    for position, call in enumerate(calls):
        is_base = call.site is (base or calls[first].site) or (
            kind.reloads_anywhere and isinstance(call.site, Depot | Satellite)
        )
        if kind.under_way and call.site.id == kind.start_at:  # it may take its break there
            is_base = False
        call.is_reload = is_base and first < position < len(calls) - 1 and kind.max_trips > 1
        call.begins_trip = call.is_reload or position == first
        call.trip = trip = trip + call.begins_trip
        if call.begins_trip and position > 0:
            call.work = kind.reload_time
    return trips_of(calls)


def _wait_for_orders(kind: Fleet, loading: Call, orders: Iterable[Customer]) -> None:
    if kind.is_on_duty and loading.trip == 1:
        return  # it has them
    available = max((order.available_from for order in orders), default=0.0)
    loading.ready = max(loading.ready, available - loading.work)


def _drive(instance: Instance, kind: Fleet, ids: Sequence[str], choices: Choices) -> list[Call]:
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
        calls[-1].ends_route = ends_with_work(kind, calls[-1].site)
    departures = _known(instance, ids, choices.departures)
    for call, departure in zip(calls[1:-1], departures[1:], strict=False):
        call.departure = departure if is_valid_time(departure) else None
    if choices.break_at and kind.break_time and is_valid_time(choices.break_at.start):
        positions = _known(instance, ids, range(len(ids)))
        for call, position in zip(calls[1:], positions[1:], strict=True):
            if position == choices.break_at.stop and (call is not calls[-1] or call.ends_route):
                call.break_start = choices.break_at.start
    return calls


def is_valid_time(time: float | None) -> bool:
    return time is not None and -ABSOLUTE_TOLERANCE <= time <= LARGEST


def _carry(
    kind: Fleet,
    calls: Sequence[Call],
    trips: Iterable[Sequence[Call]],
    on_board: Sequence[Customer],
) -> None:
    undelivered = {order.id: order for order in on_board}
    collected = kind.under_way.returns if kind.under_way else 0.0
    for call in takewhile(lambda call: not call.begins_trip, calls):
        call.load = collected + sum(order.demand for order in on_board)
    for trip in trips:
        loading = trip[0]
        orders = [call.site for call in trip[1:] if isinstance(call.site, Customer)]
        for delivered in orders if undelivered else ():
            undelivered.pop(delivered.id, None)
        loading.carried_over = tuple(undelivered.values())
        collected = collected if isinstance(loading.site, Roadside) else 0.0
        load = loading.load = collected + sum(o.demand for o in (*orders, *loading.carried_over))
        _wait_for_orders(kind, loading, orders)
        for last, call in pairwise(trip):
            if isinstance(order := call.site, Customer):
                call.quantity, call.work, call.windows = order.demand, order.service, order.windows
                call.setup = 0.0 if _is_parked(kind, last.site, call) else order.setup
                load += order.pickup - order.demand
                collected += order.pickup
            call.load = load


def _is_parked(kind: Fleet, last: Site, call: Call) -> bool:
    goes_on = kind.is_on_duty and last.id == kind.start_at
    return (goes_on or isinstance(last, Customer)) and call.distance == 0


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
