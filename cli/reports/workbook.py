"""A plan as a workbook: an overview, all stops, loading lists, and a sheet for each driver."""

import io
from collections.abc import Sequence

from openpyxl import Workbook

from e2e_solve.cli.reports.breaks import rest_of
from e2e_solve.cli.reports.cells import Row, time_cell, with_unit
from e2e_solve.cli.reports.driver_sheet import add_driver_sheets
from e2e_solve.cli.reports.findings import Findings
from e2e_solve.cli.reports.hub_sheet import add_hub_sheet
from e2e_solve.cli.reports.loading_sheet import add_loading_sheet, split_remarks
from e2e_solve.cli.reports.running_day import notices
from e2e_solve.cli.reports.schedules import Schedules
from e2e_solve.cli.reports.stops import bases_used
from e2e_solve.cli.reports.worksheet import Sheet, new_workbook, widths_for
from e2e_solve.solver.checker import Route
from e2e_solve.solver.checker.roadsides import place_name
from e2e_solve.solver.checker.usage import echelons
from e2e_solve.solver.model import Customer, Station
from e2e_solve.solver.model.straight_lines import straight_line_notice
from e2e_solve.solver.model.units import number, rounded

NOT_PRINTED = (
    "The drivers' sheets hold these stops for paper. To print them here, clear the print area."
)


def render_xlsx(findings: Findings) -> bytes:
    book = new_workbook()
    for add in _add_overview, _add_stops, add_loading_sheet, add_hub_sheet, add_driver_sheets:
        add(book, findings)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _caption(findings: Findings) -> str:
    notices = (findings.unit_notice, straight_line_notice(findings.instance))
    return " ".join([f"{findings.dateline}.", *filter(None, notices)])


def _add_stops(book: Workbook, findings: Findings) -> None:
    schedules = Schedules(findings)
    rows = schedules.all_rows()
    widths = widths_for([column for column in schedules.columns if column != "Distances"], rows)
    sheet = Sheet(book, findings, "All stops", f"{_caption(findings)} {NOT_PRINTED}", widths)
    sheet.print_only_the_caption()
    for row in rows:
        sheet.add(row)
    sheet.allow_filters()


def _add_overview(book: Workbook, findings: Findings) -> None:
    report, columns = findings.report, _overview_columns(findings)
    rows = [_route_row(findings, route) for route in findings.routes]
    totals = [
        {"Route": label} | _driving(findings, routes) | _carrying(findings, routes)
        for label, routes in echelons(findings.trucks, findings.vehicles).items()
    ]
    if len(totals) > 1:  # goods pass through both echelons, so their loads have no sum
        totals.append({"Route": "Total"} | _driving(findings, findings.routes))
    widths = widths_for(columns, [*rows, *totals, {"From": round(report.cost, 2)}])
    sheet = Sheet(book, findings, "Overview", _caption(findings), widths)
    for row in rows:
        sheet.add(row)
    for row in totals:
        sheet.add(row, "Sum")
    sheet.remark("")
    for label, cost, _ in findings.costs():
        sheet.pair(label, round(cost, 2))
    sheet.pair("Total cost", round(report.cost, 2), "Sum")
    sheet.remark("")
    declined = [
        text
        for order in findings.declined
        for text in (
            f"Order {order.id} is left out, at a penalty of {number(order.penalty or 0)}",
            f"It {findings.reasons[order.id].text}",
        )
    ]
    stocks = findings.stocks if findings.instance.supplies_by_trip else []
    fullest = [f"Hub {stock.hub.id}: {findings.stock_summary(stock)}" for stock in stocks]
    for remark in (
        *findings.remarks(),
        *notices(findings),
        *declined,
        *split_remarks(findings),
        *fullest,
    ):
        sheet.remark(remark)


def _overview_columns(findings: Findings) -> list[str]:
    instance, units = findings.instance, findings.units
    charges = any(route.count(Station) for route in findings.routes)
    return [
        *("Route", "From"),
        *["Loads at"] * any(kind.start_at or kind.reloads_anywhere for kind in instance.kinds),
        *["To"] * findings.has_other_ends,
        *["Kind"] * any(kind.name for kind in instance.kinds),
        *("Leave", "Done" if findings.has_other_ends else "Back", "Customers", "Load"),
        *(with_unit(units, "Distance", "km"), "Hours", "Waiting"),
        *["Overtime"] * findings.has_overtime,
        *["Break from", "Break to", "Break at"] * findings.has_breaks,
        "Load used (%)",
        *["Trips"] * any(kind.max_trips > 1 for kind in instance.kinds),
        *["Pickup"] * any(order.pickup for order in instance.customers),
        *(f"Load ({name})" for name in instance.other_dimensions),
        *["Charges", with_unit(units, "Charged", "kWh")] * charges,
    ]


def _route_row(findings: Findings, route: Route) -> Row:
    first, last = route.visits[0], route.visits[-1]
    return (_driving(findings, [route]) | _carrying(findings, [route])) | {
        "Route": route.name,
        "Kind": route.kind.name,
        "From": place_name(first.site),
        "Loads at": ", ".join(bases_used(route)),
        "To": last.site.id,
        "Leave": time_cell(findings.units, first.departure),
        **dict.fromkeys(("Back", "Done"), time_cell(findings.units, route.end)),
        **_break_cells(findings, route),
    }


def _break_cells(findings: Findings, route: Route) -> Row:
    if (rest := rest_of(route)) is None:
        return {}
    return {
        "Break from": time_cell(findings.units, rest.start),
        "Break to": time_cell(findings.units, rest.end),
        "Break at": place_name(rest.visit.site),
    }


def _driving(findings: Findings, routes: Sequence[Route]) -> Row:
    usage, units = findings.usage(*routes), findings.units
    charged = sum(visit.charged for route in routes for visit in route.calls)
    return {
        "Customers": sum(route.count(Customer) for route in routes),
        "Charges": sum(route.count(Station) for route in routes),
        "Trips": sum(len(route.trips) for route in routes),
        with_unit(units, "Charged", "kWh"): rounded(charged, 2),
        with_unit(units, "Distance", "km"): rounded(usage.distance, 2),
        "Hours": time_cell(units, usage.duration),
        "Waiting": time_cell(units, usage.waiting),
        "Overtime": time_cell(units, sum(route.overtime for route in routes)),
    }


def _carrying(findings: Findings, routes: Sequence[Route]) -> Row:
    usage = findings.usage(*routes)
    return {
        "Load": rounded(usage.load),
        "Pickup": rounded(usage.pickup),
        **{f"Load ({name})": rounded(amount) for name, amount in usage.bulk.items()},
        "Load used (%)": rounded(100 * usage.load_used, 1),
    }
