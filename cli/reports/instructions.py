"""What a driver is told about a route and its stops, on paper, on a phone or in a navigator."""

from collections.abc import Iterator
from math import isfinite

from e2e_solve.cli.reports.breaks import rest_at, rest_of
from e2e_solve.cli.reports.findings import Findings
from e2e_solve.cli.reports.loading import brings_goods, by_trip, trip_name, waits_for
from e2e_solve.cli.reports.running_day import late_words, load_words
from e2e_solve.cli.reports.stops import is_end, loads_at, stay_at, work_end
from e2e_solve.solver.checker import Route, Visit
from e2e_solve.solver.checker.roadsides import (
    is_breakdown,
    is_standing_place,
    loaded_for,
    place_name,
)
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.checker.usage import bulk_of
from e2e_solve.solver.model import Customer, Roadside, Site, Station
from e2e_solve.solver.model.units import Units, counted, percent, rounded


def route_facts(findings: Findings, route: Route) -> str:
    units, usage = findings.units, findings.usage(route)
    facts = [
        findings.dateline,
        route.kind.name,
        f"goes on from {place_name(route.visits[0].site)}" if route.kind.under_way else "",
        counted(len(route.trips), "trip") if len(route.trips) > 1 else "",
        f"distance {units.distance(usage.distance)}",
        f"hours {units.hours(usage.duration)}",
        f"overtime {units.hours(route.overtime)}" if rounded(route.overtime) else "",
        f"waiting {units.hours(usage.waiting)}",
        f"break {rest.times(units)} at stop {rest.stop}" if (rest := rest_of(route)) else "",
        f"load used {percent(usage.load_used)}",
    ]
    return " · ".join(filter(None, facts))


def window_words(units: Units, site: Site) -> list[str]:
    """In parts that each fit a narrow column."""
    if isinstance(site, Roadside):
        return []
    if not (isinstance(site, Customer) and site.windows):
        return _window_words(units, site.ready, site.due)
    words = _window_words(units, *site.windows[0])
    for window in site.windows[1:]:
        words += [
            part if n else f"or {part}" for n, part in enumerate(_window_words(units, *window))
        ]
    return words


def _window_words(units: Units, ready: float, due: float) -> list[str]:
    opens, closes = units.time(ready), units.time(due)
    if not isfinite(due):
        return [f"from {opens}"] if ready else []
    return [opens, f"to {closes}"] if ready else [f"by {closes}"]


def needs_of(order: Customer) -> str:
    return f"Needs {', '.join(order.needs)}" if order.needs else ""


def tasks_at(findings: Findings, route: Route, stop: int) -> list[str]:
    if is_end(route, stop):
        tasks = [*_arrival(findings, route, stop)]
    else:
        tasks = [*_call(findings, route, stop)]
    if route.is_open and stop == len(route.visits) - 1:
        tasks.append("Finish here")
    return list(filter(None, (*tasks, *late_words(findings, route, stop))))


def supply_words(findings: Findings, vehicle: Route, stop: int) -> Iterator[str]:
    """Under supply by trip: which trucks bring what a vehicle loads at a stop, and when."""
    if not findings.instance.supplies_by_trip:
        return
    visit = vehicle.visits[stop]
    for unloading in findings.loading.supply_of(vehicle, visit.trip):
        lead = "Wait for" if waits_for(visit, unloading) else "Goods off"
        yield f"{lead} {unloading.name}, unloaded by {findings.units.time(unloading.time)}"


def _arrival(findings: Findings, route: Route, stop: int) -> Iterator[str]:
    """At the end of a trip."""
    visit, kind = route.visits[stop], route.kind
    if not is_end(route, stop):
        yield "Return" if visit.site is route.trips[visit.trip - 2][0].site else ""
    else:
        yield "Finish here" if kind.end_at and visit.site is not route.visits[0].site else "Return"
    before = route.visits[stop - 1]
    kept = route.trips[before.trip - 1][0].carried_over if stop and before.trip else ()
    collected = rounded(before.load - sum(order.demand for order in kept))
    if collected and not isinstance(visit.site, Roadside):
        yield f"Unload {findings.goods(collected)}"


def _call(findings: Findings, route: Route, stop: int) -> Iterator[str]:
    """In the order in which it is done."""
    visit, units = route.visits[stop], findings.units
    rest, stay = rest_at(route, stop), stay_at(route, stop)
    if visit.is_reload:
        yield from _arrival(findings, route, stop)
    if len(stay) > 1:
        yield hand_over_name(route, stop).capitalize()
    if rest and rest.comes_first:
        yield rest.words(units)
    yield from _work(findings, route, stop)
    is_explained = (
        visit.unloads
        or is_standing_place(visit.site)
        or _leaves_with_the_truck(findings, route, visit)
    )
    if units.time(visit.start) != units.time(visit.arrival) and not is_explained:
        yield f"Start {units.time(visit.start)}"
    if rest and not rest.comes_first:
        yield rest.words(units)
    if stop < stay[-1]:
        yield "Stay here"
    elif stop and (
        exceeds(visit.departure, work_end(visit)) or not isinstance(visit.site, Customer)
    ):
        yield f"Leave {units.time(visit.departure)}"


def hand_over_name(truck: Route, stop: int) -> str:
    stay = stay_at(truck, stop)
    return f"hand-over {stay.index(stop) + 1} of {len(stay)}" if len(stay) > 1 else ""


def _work(findings: Findings, route: Route, stop: int) -> Iterator[str]:
    visit, goods = route.visits[stop], findings.goods
    site = visit.site
    if stop == 0:
        yield f"Go on from {place_name(site)}" if route.kind.under_way else ""
        yield from load_words(findings, route)
    if loads_at(route, stop):
        yield from _loading(findings, route, stop)
    elif stop == 0 and route.base:
        yield "" if visit.begins_trip else f"Go to {place_name(route.base)} to load"
    elif isinstance(site, Roadside):
        return  # it is listed for the break alone
    elif isinstance(site, Customer):
        yield f"Deliver {goods(site.demand, bulk_of([site]))}" if brings_goods(site) else ""
        yield f"Collect {goods(site.pickup)}" if site.pickup else ""
        yield needs_of(site)
    elif isinstance(site, Station):
        yield f"Charge {findings.units.energy(visit.charged)}"
        if (battery := route.kind.battery) and visit.battery is not None:
            yield f"to {percent((visit.battery + visit.charged) / battery.capacity)}"
    else:
        yield from _unloading(findings, route, stop)


def _loading(findings: Findings, route: Route, stop: int) -> Iterator[str]:
    visit, trips = route.visits[stop], route.trips
    trip = trips[visit.trip - 1]
    orders = loaded_for(route, trip)
    quantity = sum(order.demand for order in orders) if findings.instance.has_begun else visit.load
    goods = findings.goods(quantity, findings.loading.bulk_loaded(route, visit.trip))
    yield f"{'Fetch' if is_breakdown(visit.site) else 'Load'} {goods}"
    if is_breakdown(visit.site) or any(each.unloads for each in trip):
        yield counted(len(orders), "order")
    yield f"Trip {visit.trip}" if len(trips) > 1 else ""
    yield from supply_words(findings, route, stop)


def _unloading(findings: Findings, truck: Route, stop: int) -> Iterator[str]:
    visit, units, loading = truck.visits[stop], findings.units, findings.loading
    if findings.instance.supplies_by_trip and not visit.unloads:
        yield "Nothing to unload"
        return
    rest = rest_at(truck, stop)
    free_from = rest.end if rest and rest.comes_first else visit.arrival
    if visit.unloads and units.time(visit.start) != units.time(free_from):
        yield f"Wait until {units.time(visit.start)}"  # any sooner, the goods may find no room
    yield f"Unload {findings.goods(visit.quantity, loading.bulk_unloaded(truck, stop))}"
    if visit.unloads:
        yield counted(len(visit.unloads), "order")
        for first, *_ in by_trip(loading.unloaded(truck, stop)):
            if not exceeds(first.leaves, visit.departure):
                yield f"Hand over to {trip_name(first.vehicle, first.trip)}"


def _leaves_with_the_truck(findings: Findings, vehicle: Route, visit: Visit) -> bool:
    """Its loading then overlaps the unloading, and has no start of its own to tell."""
    supply = findings.loading.supply_of(vehicle, visit.trip) if visit.begins_trip else []
    return any(not exceeds(visit.departure, unloading.time) for unloading in supply)
