"""Drivers' schedules as a workbook: an overview, all stops, and a sheet to print per route."""

import io
from collections.abc import Sequence
from datetime import timedelta

from openpyxl import Workbook
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from e2e_solve.cli.reports.findings import Findings, printable
from e2e_solve.cli.reports.schedules import Cell, Clock, Row, Schedules
from e2e_solve.solver.model import Customer, Station

HEADER_ROW = 4  # below the title, the verdict and an empty row
MAX_WIDTH = 45


def render_xlsx(findings: Findings) -> bytes:
    book, schedules = Workbook(), Schedules(findings)
    book.remove(book.active)
    _overview(_sheet(book, findings, "Overview"), findings, schedules)
    stops = _sheet(book, findings, "All stops")
    _table(stops, schedules.columns, schedules.all_rows())
    stops.auto_filter.ref = f"A{HEADER_ROW}:{get_column_letter(stops.max_column)}{stops.max_row}"
    columns = [column for column in schedules.columns if column not in ("Route", "Plan")]
    for route in findings.routes:
        _table(_sheet(book, findings, route.name.capitalize()), columns, schedules.rows(route))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _sheet(book: Workbook, findings: Findings, title: str) -> Worksheet:
    """Each sheet may be handed out alone, so each carries the verdict."""
    sheet = book.create_sheet(title)
    _put(sheet, 1, 1, f"{title}: {findings.instance.name}", Font(bold=True, size=14))
    verdict = Font(color="1B7A43") if findings.report.feasible else Font(color="C0262D", bold=True)
    _put(sheet, 2, 1, findings.headline, verdict)
    sheet.freeze_panes = f"A{HEADER_ROW + 1}"
    sheet.print_title_rows = f"1:{HEADER_ROW}"
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    return sheet


def _overview(sheet: Worksheet, findings: Findings, schedules: Schedules) -> None:
    distance = "Distance (km)" if findings.units.real else "Distance"
    columns = ["Route", "From", "Leave", "Back", "Customers", "Charges", "Load", distance]
    values: list[list[Cell]] = [
        [
            route.name,
            route.visits[0].site.id,
            schedules.time(route.visits[0].departure),
            schedules.time(route.visits[-1].arrival),
            route.count(Customer),
            route.count(Station),
            round(route.load, 6),
            round(route.distance, 2),
        ]
        for route in findings.routes
    ]
    _table(sheet, columns, [dict(zip(columns, row, strict=True)) for row in values])
    sheet.column_dimensions["A"].width = 18
    costs = [*findings.report.itemised(), ("Total cost", findings.report.cost)]
    for row, (label, cost) in enumerate(costs, start=sheet.max_row + 2):
        _put(sheet, row, 1, label, Font(bold=True))
        _put(sheet, row, 2, round(cost, 2))
    for row, remark in enumerate(findings.remarks(), start=sheet.max_row + 2):
        _put(sheet, row, 1, remark)


def _table(sheet: Worksheet, columns: Sequence[str], rows: Sequence[Row]) -> None:
    for column, heading in enumerate(columns, start=1):
        _put(sheet, HEADER_ROW, column, heading, Font(bold=True, color="FFFFFF"))
        sheet.cell(HEADER_ROW, column).fill = PatternFill("solid", fgColor="1F2933")
        cells = [row.get(heading) for row in rows]
        for row, cell in enumerate(cells, start=HEADER_ROW + 1):
            _put(sheet, row, column, cell)
        longest = max(len(cell) for cell in (heading, *cells) if isinstance(cell, str))
        width = min(max(longest + 3, 10), MAX_WIDTH)
        sheet.column_dimensions[get_column_letter(column)].width = width


def _put(sheet: Worksheet, row: int, column: int, value: Cell, font: Font | None = None) -> None:
    if value is None or value == "":
        return
    cell = sheet.cell(row, column)
    if isinstance(value, Clock):
        cell.value = timedelta(minutes=value.minutes)
        cell.number_format = "[hh]:mm"
    elif isinstance(value, str):
        cell.value = printable(value)
        if cell.data_type != "s":  # openpyxl takes "=1+1" for a formula and "#N/A" for an error
            cell.data_type = "s"
            cell.quotePrefix = True
    else:
        cell.value = value
    if font:
        cell.font = font
