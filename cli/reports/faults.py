"""Where on a route the checker's rules are broken, so that a page can mark the very stop."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from e2e_solve.cli.reports.findings import Findings
from e2e_solve.cli.reports.running_day import delay_at, late_end
from e2e_solve.cli.reports.stops import is_end
from e2e_solve.solver.checker import Route
from e2e_solve.solver.checker.routes import orders_of
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.model import Customer
from e2e_solve.solver.model.units import counted


class StopFault(NamedTuple):
    rule: Literal["time", "load", "battery", "skill", "road", "once", "supply", "orders"]
    text: str


def route_faults(findings: Findings, route: Route) -> list[str]:
    """The checker begins a sentence about one route with that route's name."""
    return [text for text in findings.report.violations if text.startswith(f"{route.name} ")]


def stop_faults(findings: Findings, route: Route, stop: int) -> Iterator[StopFault]:
    visit, kind, units = route.visits[stop], route.kind, findings.units
    site, is_last = visit.site, stop == len(route.visits) - 1
    is_excused = delay_at(findings, route, stop) or (
        is_last and late_end(findings, route) and is_end(route, stop)
    )
    if stop and exceeds(visit.start, site.due) and not is_excused:
        yield StopFault("time", f"Late by {units.duration(visit.start - site.due)}")
    if is_last and exceeds(route.end, kind.shift_to) and not late_end(findings, route):
        yield StopFault("time", f"The shift ends at {units.time(kind.shift_to)}")
    if not is_end(route, stop) and exceeds(visit.load, kind.capacity):
        yield StopFault("load", f"Overloaded by {findings.goods(visit.load - kind.capacity)}")
    if visit.begins_trip and not is_end(route, stop):
        bulk = findings.loading.bulk_carried(route, visit.trip)
        for name, capacity in kind.other_capacities:
            if exceeds(bulk.get(name, 0.0), capacity):
                excess = findings.amount_in(name, bulk[name] - capacity)
                yield StopFault("load", f"Overloaded by {excess}")
    if kind.battery and visit.battery is not None and exceeds(kind.battery.reserve, visit.battery):
        short = units.energy(kind.battery.reserve - visit.battery)
        yield StopFault("battery", f"Battery short by {short}")
    if not visit.has_road:
        yield StopFault("road", "No road leads here from the stop before")
    if isinstance(site, Customer):
        if lacking := [need for need in site.needs if need not in kind.skills]:
            yield StopFault("skill", f"The vehicle lacks {' and '.join(lacking)}")
        if findings.visited[site.id] > 1:
            yield StopFault("once", f"Served {findings.visited[site.id]} times")
        if (
            kind.max_orders is not None
            and len(orders_of(route.visits[: stop + 1])) > kind.max_orders
        ):
            yield StopFault("orders", f"Over the limit of {counted(kind.max_orders, 'order')}")
    if findings.instance.supplies_by_trip:
        yield from _supply_faults(findings, route, stop)


def _supply_faults(findings: Findings, route: Route, stop: int) -> Iterator[StopFault]:
    visit, loading = route.visits[stop], findings.loading
    if visit.site.id in loading.without_truck:
        yield StopFault("supply", "No truck brings it to the hub")
    if visit.begins_trip:
        # The checker lets a trip wait for its goods on the way, whatever departure is stated.
        stated = (
            route.choices.departures if len(route.choices.departures) == len(route.visits) else ()
        )
        leaves = stated[stop] if stop and stated else visit.departure
        for unloading in loading.supply_of(route, visit.trip):
            if leaves is not None and exceeds(unloading.time, leaves):
                when = findings.units.time(leaves)
                yield StopFault(
                    "time", f"Due to leave at {when}, before {unloading.name} has unloaded"
                )
    if not visit.unloads:
        return
    taken = {each.order.id for each in loading.unloaded(route, stop)}
    if strays := [order.id for order in visit.unloads if order.has_goods and order.id not in taken]:
        yield StopFault("supply", f"No vehicle takes on {', '.join(strays)} from this stop")
    for stock in findings.stocks:
        is_too_full = stock.hub is visit.site and stock.overflows
        if is_too_full and exceeds(held := stock.at(visit.departure), stock.storage):
            excess = findings.amount_in(stock.dimension.name, held - stock.storage)
            yield StopFault("supply", f"Overfills the hub by {excess}")
