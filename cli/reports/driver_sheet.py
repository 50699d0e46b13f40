"""One route as its driver needs it, on upright pages."""

from openpyxl import Workbook

from e2e_solve.cli.reports.cells import time_cell
from e2e_solve.cli.reports.contact import Topic, address_of, details_on, navigation_link, topic_of
from e2e_solve.cli.reports.findings import Findings
from e2e_solve.cli.reports.instructions import route_facts, tasks_at, window_words
from e2e_solve.cli.reports.running_day import on_board
from e2e_solve.cli.reports.stops import stays_on
from e2e_solve.cli.reports.worksheet import PORTRAIT_WIDTH, Content, Link, Sheet
from e2e_solve.solver.checker import Route
from e2e_solve.solver.checker.roadsides import place_name
from e2e_solve.solver.model.straight_lines import straight_line_notice


def add_driver_sheets(book: Workbook, findings: Findings) -> None:
    instance = findings.instance
    carried = {heading for site in instance.sites for heading, _ in site.details}
    topics: list[Topic] = ["phone", *findings.note_topics]
    remarks = [straight_line_notice(instance)]
    if "other" not in topics:
        others = len(findings.other_headings)
        remarks.append(f"The sheet All stops has {others} more columns about each site.")
    widths = _widths(findings, has_notes=any(topic_of(heading) in topics for heading in carried))
    for route in findings.routes:
        sheet = Sheet(book, findings, route.name.capitalize(), route_facts(findings, route), widths)
        for stop in range(len(route.visits)):
            sheet.add_in_full(_row(findings, route, stop, topics))
        cargo = ", ".join(order.id for order in on_board(findings, route))
        for remark in filter(None, (cargo and f"On board: {cargo}", *remarks)):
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


def _row(findings: Findings, route: Route, stop: int, topics: list[Topic]) -> dict[str, Content]:
    visit = route.visits[stop]
    site, link = visit.site, navigation_link(findings.instance, visit.site, route.kind)
    if stays_on(route, stop):
        return {
            "Stop": stop,
            "Time": time_cell(findings.units, visit.arrival),
            "Address": [f"Still at {site.id}"],
            "Load": tasks_at(findings, route, stop),
        }
    return {
        "Stop": stop,
        "Time": time_cell(findings.units, visit.arrival),
        "Address": [place_name(site), site.name, address_of(site)],
        "Window": window_words(findings.units, site),
        "Load": tasks_at(findings, route, stop),
        "Phone and notes": [line for topic in topics for line in details_on(topic, site)],
        "Map": Link("Go", link) if link else None,
    }
