"""The rules that one route obeys by itself. Each function yields a sentence for every breach."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice, pairwise
from math import inf

from e2e_solve.solver.checker.delays import is_excused, only_finishes
from e2e_solve.solver.checker.itinerary import is_valid_time
from e2e_solve.solver.checker.routes import Route, Visit, carried_on, orders_of
from e2e_solve.solver.checker.tolerance import Breaches, exceeds
from e2e_solve.solver.model import Customer, Instance, Station
from e2e_solve.solver.model.units import Units, counted, number

CHARGE_ROUNDING = 1e-4  # a stated charge is no decision where it only repeats "to full"


def trips(route: Route) -> Breaches:
    if len(route.trips) > route.kind.max_trips:
        yield f"{route.name} makes {len(route.trips)} trips, but may make {route.kind.max_trips}"


def order_count(route: Route) -> Breaches:
    if (most := route.kind.max_orders) is not None and len(route.orders) > most:
        yield f"{route.name} serves {len(route.orders)} orders, but may serve {most}"


def skills(route: Route) -> Breaches:
    for order in route.orders:
        if lacking := [need for need in order.needs if need not in route.kind.skills]:
            yield f"{route.name} serves {order.id}, but lacks the skill {' and '.join(lacking)}"


def load(route: Route) -> Breaches:
    capacity, all_trips = route.kind.capacity, route.trips
    # What a truck has on the road is a fact, whatever the orders are now said to weigh.
    for trip in all_trips[bool(route.kind.under_way and route.kind.under_way.unloads) :]:
        where = f" on trip {trip[0].trip}" if len(all_trips) > 1 else ""
        fullest = max(trip, key=lambda visit: visit.load)
        if exceeds(fullest.load, capacity):
            after = where if fullest is trip[0] else f" after {fullest.site.id}"
            yield (
                f"{route.name} carries {number(fullest.load)}{after}, which is "
                f"{number(fullest.load - capacity)} above its capacity of {number(capacity)}"
            )
        for name, _ in route.kind.other_capacities:
            carried = demand_in(name, (*carried_on(trip), *trip[0].carried_over))
            yield from other_load(route, name, carried, where)


def other_load(route: Route, name: str, carried: float, where: str = "") -> Breaches:
    capacity = dict(route.kind.other_capacities).get(name, inf)
    if exceeds(carried, capacity):
        yield (
            f"{route.name} carries {number(carried)} {name}{where}, which is "
            f"{number(carried - capacity)} above its capacity of {number(capacity)}"
        )


def demand_in(name: str, orders: Iterable[Customer]) -> float:
    return sum(dict(order.other_demands).get(name, 0.0) for order in orders)


def hours(
    instance: Instance, route: Route, supplied: Mapping[str, float], *, excuses: bool = False
) -> Breaches:
    """`supplied` says when trucks have unloaded: by base, or under supply by trip by order.

    With `excuses`, it passes over what `delays` lists.
    """
    if not route.visits:
        return
    units, kind, last = Units(instance.real_units), route.kind, route.visits[-1]
    yield from _departures(instance, route, supplied)
    may_be_held = instance.supplies_by_trip or bool(route.choices.departures)
    may_end_late = excuses and only_finishes(route)
    for visit in route.visits[1:-1] if may_end_late and not route.is_open else route.visits[1:]:
        site = visit.site
        if exceeds(visit.start, site.due) and not (excuses and is_excused(instance, route, visit)):
            verb = "is back at" if visit is last and not route.is_open else "reaches"
            is_held = may_be_held or visit.break_start is not None
            if is_held and not exceeds(visit.arrival, site.due):
                verb = "begins its work at"
            limit = "it closes"
            if isinstance(site, Customer):
                limit = "its last window ends" if site.windows else "its window ends"
            yield (
                f"{route.name} {verb} {site.id} at {units.time(visit.start)}, which is "
                f"{units.duration(visit.start - site.due)} after {limit} at {units.time(site.due)}"
            )
    if may_end_late:
        return
    if exceeds(route.end, kind.shift_to):
        yield (
            f"{route.name} is {'done' if route.is_open else 'back'} at {units.time(route.end)}, "
            f"after its shift ends at {units.time(kind.shift_to)}"
        )
    if exceeds(route.duration, kind.max_duration):
        yield (
            f"{route.name} is out for {units.duration(route.duration)}, "
            f"but its limit is {units.duration(kind.max_duration)}"
        )


def _departures(instance: Instance, route: Route, supplied: Mapping[str, float]) -> Breaches:
    units, leaves = Units(instance.real_units), route.visits[0].departure
    if route.choices.departure is not None and not is_valid_time(leaves):
        yield f"{route.name} leaves at {number(leaves)}, which is not a valid time"
        return
    by_base, by_order = ({}, supplied) if instance.supplies_by_trip else (supplied, {})
    yield from _first_departure(units, route, by_base, by_order)
    if len(route.choices.departures) == len(route.visits):
        # One stop that is left too early makes the next ones so too, and says it all.
        yield from islice(_later_departures(units, route, by_order), 1)


def _first_departure(
    units: Units, route: Route, supplied: Mapping[str, float], unloaded: Mapping[str, float]
) -> Breaches:
    base, leaves = route.visits[0].site, route.visits[0].departure
    if route.kind.is_on_duty and base.id == route.kind.start_at:
        goes_on = max(base.ready, route.kind.shift_from)
        if exceeds(goes_on, leaves) or exceeds(leaves, base.due):
            yield (
                f"{route.name} leaves at {units.time(leaves)}, "
                f"but is under way and goes on at {units.time(goes_on)}"
            )
        return
    first_trip = route.trips[0] if route.trips and route.visits[0].begins_trip else []
    for earliest, event in (
        (base.ready, f"{base.id} opens"),
        (route.kind.shift_from, "its shift starts"),
        (supplied.get(base.id, 0.0), f"the last truck has unloaded at {base.id}"),
        *_goods_awaited(first_trip, unloaded),
    ):
        if exceeds(earliest, leaves):
            yield (
                f"{route.name} leaves at {units.time(leaves)}, "
                f"before {event} at {units.time(earliest)}"
            )
    # A route that comes back is late then too, which says it all.
    if route.kind.end_at and base is not route.visits[-1].site and exceeds(leaves, base.due):
        yield (
            f"{route.name} leaves at {units.time(leaves)}, "
            f"after {base.id} closes at {units.time(base.due)}"
        )


def _later_departures(units: Units, route: Route, unloaded: Mapping[str, float]) -> Breaches:
    trips = {trip[0].trip: trip for trip in route.trips}
    for visit, stated in zip(route.visits[1:-1], route.choices.departures[1:], strict=False):
        if stated is None:
            continue
        claim = f"{route.name} leaves {visit.site.id} at"
        if not is_valid_time(stated):
            yield f"{claim} {number(stated)}, which is not a valid time"
        elif exceeds(visit.departure, stated):
            awaited = _goods_awaited(trips[visit.trip] if visit.begins_trip else [], unloaded)
            earliest, event = max(awaited, default=(0.0, ""))
            if not exceeds(earliest, stated):
                earliest, event = visit.departure, "it can be done there"
            yield f"{claim} {units.time(stated)}, before {event} at {units.time(earliest)}"


def _goods_awaited(
    trip: Sequence[Visit], unloaded: Mapping[str, float]
) -> Iterator[tuple[float, str]]:
    """What must have happened before a trip leaves, and when it does."""
    for order in carried_on(trip):
        yield order.available_from, f"{order.id} is available"
    if brought := [order.id for order in orders_of(trip) if order.id in unloaded]:
        last = max(brought, key=unloaded.__getitem__)
        yield unloaded[last], f"{last} is unloaded"


def battery(instance: Instance, route: Route) -> Breaches:
    pack, units = route.kind.battery, Units(instance.real_units)
    if pack is None:
        return
    floor = f"its reserve of {units.energy(pack.reserve)}" if pack.reserve else "empty"
    for last, visit in pairwise(route.visits):
        if visit.battery is not None and exceeds(pack.reserve, visit.battery):
            short = units.energy(pack.reserve - visit.battery)
            yield f"{route.name} reaches {visit.site.id} with its battery {short} below {floor}"
        in_a_row = isinstance(last.site, Station) and isinstance(visit.site, Station)
        if in_a_row and not pack.consecutive_stations:
            yield (
                f"{route.name} charges at {last.site.id} and then at {visit.site.id}, "
                "but the instance allows no two stations in a row"
            )


def charges(instance: Instance, route: Route) -> Breaches:
    """The amounts that the plan states, against those that the stops can give."""
    energy, amounts = Units(instance.real_units).energy, route.choices.charged
    if amounts and len(amounts) != len(route.visits):
        stops = counted(len(route.visits), "stop")
        yield f"{route.name} states {counted(len(amounts), 'charge')}, but has {stops}"
        return
    for visit, stated in zip(route.visits, amounts, strict=False):
        if stated is None or abs(stated - visit.charged) <= CHARGE_ROUNDING:
            continue
        claim = f"{route.name} charges {energy(stated)} at {visit.site.id}"
        if not isinstance(visit.site, Station):
            yield f"{claim}, which is not a station"
        elif not stated >= 0:
            yield f"{claim}, which is not a valid amount"
        elif stated > visit.charged:
            yield f"{claim}, but has room for {energy(visit.charged)}"
        else:
            yield f"{claim}, but must charge to full, which takes {energy(visit.charged)}"


def choices_fit(route: Route, stops: int) -> Breaches:
    """What a plan states stop by stop, it states for every stop."""
    for noun, stated in ("departure", route.choices.departures), ("list", route.choices.orders):
        if stated and len(stated) != stops:
            what = counted(len(stated), noun) + " of orders" * (noun == "list")
            yield f"{route.name} states {what}, but has {counted(stops, 'stop')}"
