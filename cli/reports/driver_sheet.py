"""One route as its driver needs it, on upright pages."""

from collections.abc import Iterator
from math import isfinite

from openpyxl import Workbook

from e2e_solve.cli.reports.cells import time_cell
from e2e_solve.cli.reports.contact import Topic, address_of, details_on, navigation_link, topic_of
from e2e_solve.cli.reports.findings import Findings
from e2e_solve.cli.reports.loading import brings_goods
from e2e_solve.cli.reports.worksheet import PORTRAIT_WIDTH, Content, Link, Sheet
from e2e_solve.solver.checker import Route, Visit
from e2e_solve.solver.checker.usage import bulk_of
from e2e_solve.solver.model import Customer, Site, Station
from e2e_solve.solver.model.straight_lines import straight_line_notice
from e2e_solve.solver.model.units import Units, counted, goods, number, percent

MAX_OTHER_DETAILS = 6  # the dozens of columns of some exports would bury the notes


def add_driver_sheets(book: Workbook, findings: Findings) -> None:
    instance = findings.instance
    carried = {heading for site in instance.sites for heading, _ in site.details}
    others = sum(topic_of(heading) == "other" for heading in carried)
    topics: list[Topic] = ["phone", "note"]
    remarks = [straight_line_notice(instance)]
    if others <= MAX_OTHER_DETAILS:
        topics.append("other")
    else:
        remarks.append(f"The sheet All stops has {others} more columns about each site.")
    widths = _widths(findings, has_notes=any(topic_of(heading) in topics for heading in carried))
    for route in findings.routes:
        sheet = Sheet(book, findings, route.name.capitalize(), _caption(findings, route), widths)
        for stop in range(len(route.visits)):
            sheet.add_in_full(_row(findings, route, stop, topics))
        for remark in filter(None, remarks):
            sheet.remark(remark)


def _widths(findings: Findings, *, has_notes: bool) -> dict[str, float]:
    clock = 6 if findings.units.real else 10
    widths = {
        "Stop": 5.2,
        "Time": clock,
        "Address": 0,
        "Window": max(clock, 8.5),
        "Load": 15.5 if has_notes else 24,
        **({"Phone and notes": 18} if has_notes else {}),
        **({"Map": 5} if findings.instance.metric == "geographic" else {}),
    }
    return widths | {"Address": PORTRAIT_WIDTH - sum(widths.values())}


def _caption(findings: Findings, route: Route) -> str:
    units, usage = findings.units, findings.usage(route)
    facts = [
        route.kind.name,
        counted(len(route.trips), "trip") if len(route.trips) > 1 else "",
        f"distance {units.distance(usage.distance)}",
        f"hours {units.hours(usage.duration)}",
        f"waiting {units.hours(usage.waiting)}",
        f"load used {percent(usage.load_used)}",
    ]
    return " · ".join(filter(None, facts))


def _row(findings: Findings, route: Route, stop: int, topics: list[Topic]) -> dict[str, Content]:
    visit = route.visits[stop]
    site, link = visit.site, navigation_link(findings.instance, visit.site, route.kind)
    return {
        "Stop": stop,
        "Time": time_cell(findings.units, visit.arrival),
        "Address": [site.id, site.name, address_of(site)],
        "Window": _window(findings.units, site),
        "Load": [*_tasks(findings, route, stop), *_pauses(findings.units, route, visit)],
        "Phone and notes": [line for topic in topics for line in details_on(topic, site)],
        "Map": Link("Go", link) if link else None,
    }


def _window(units: Units, site: Site) -> list[str]:
    opens, closes = units.time(site.ready), units.time(site.due)
    if not isfinite(site.due):
        return [f"from {opens}"] if site.ready else []
    return [opens, f"to {closes}"] if site.ready else [f"by {closes}"]


def _tasks(findings: Findings, route: Route, stop: int) -> Iterator[str]:
    visit = route.visits[stop]
    site, is_last = visit.site, stop == len(route.visits) - 1
    if is_last or visit.is_reload:
        yield "Return"
        if collected := route.visits[stop - 1].load:
            yield f"Unload {number(collected)}"
    if is_last:
        return
    if stop == 0 or visit.is_reload:
        trip = route.trips[visit.trip - 1]
        bulk = findings.loading.bulk_on_trucks.get(route.name) or bulk_of(v.site for v in trip)
        yield f"Load {goods(visit.load, bulk)}"
        yield f"Trip {visit.trip}" if len(route.trips) > 1 else ""
    elif isinstance(site, Customer):
        yield f"Deliver {goods(site.demand, bulk_of([site]))}" if brings_goods(site) else ""
        yield f"Collect {number(site.pickup)}" if site.pickup else ""
    elif isinstance(site, Station):
        yield f"Charge {findings.units.energy(visit.charged)}"
        if (battery := route.kind.battery) and visit.battery is not None:
            yield f"to {percent((visit.battery + visit.charged) / battery.capacity)}"
    else:
        yield f"Unload {goods(visit.quantity, findings.loading.bulk_unloaded(route, stop))}"


def _pauses(units: Units, route: Route, visit: Visit) -> Iterator[str]:
    """The times that a driver could not tell from the arrival."""
    if visit is route.visits[-1]:
        return
    if units.time(visit.start) != units.time(visit.arrival):
        yield f"Start {units.time(visit.start)}"
    if not isinstance(visit.site, Customer) and visit is not route.visits[0]:
        yield f"Leave {units.time(visit.departure)}"
