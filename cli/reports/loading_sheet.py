"""The loading list, with a page for each truck trip, and for each vehicle that needs none."""

from collections.abc import Sequence
from itertools import groupby

from openpyxl import Workbook

from e2e_solve.cli.reports.cells import Row, time_cell
from e2e_solve.cli.reports.findings import Findings
from e2e_solve.cli.reports.loading import Consignment
from e2e_solve.cli.reports.schedules import bulk_cells, quantity_heading
from e2e_solve.cli.reports.worksheet import LANDSCAPE_WIDTH, MAX_PAGE_BREAKS, Sheet, widths_for
from e2e_solve.solver.checker.roadsides import is_breakdown, place_name
from e2e_solve.solver.model.straight_lines import straight_line_notice
from e2e_solve.solver.model.units import percent, rounded

LEAST_WIDTHS = (("Name", 18), ("Truck", 9), ("Name", 10))  # in the order in which they give way
ROADSIDE_WIDTH = ("Hub", 16)  # a broken vehicle's long name gives way first


def add_loading_sheet(book: Workbook, findings: Findings) -> None:
    instance, loading = findings.instance, findings.loading
    in_order = [
        *(consignment for truck in findings.trucks for consignment in loading.on_truck(truck)),
        *(consignment for consignment in loading.consignments if consignment.truck is None),
    ]
    rows = [_row(findings, consignment) for consignment in in_order]
    columns = [
        *(["Truck"] if instance.satellites else []),
        *(["Truck leaves"] if instance.supplies_by_trip else []),
        "Hub" if instance.satellites else "Depot",
        *(["Unloaded"] if instance.supplies_by_trip else []),
        "Order",
        *(["Name"] if any(order.name for order in instance.customers) else []),
        *("Quantity", *map(quantity_heading, instance.other_dimensions)),
        *("Vehicle", "Trip", "Leaves", "Stop"),
        *(["Split"] if loading.splits() else []),
    ]
    widths = widths_for(columns, rows, widest=LANDSCAPE_WIDTH)
    # Text wraps, so it gives way to keep the list on one page across.
    yielding = LEAST_WIDTHS if instance.supplies_by_trip else LEAST_WIDTHS[:1]
    for column, least in (*[ROADSIDE_WIDTH] * any(map(is_breakdown, instance.depots)), *yielding):
        if column in widths:
            excess = max(0.0, sum(widths.values()) + 1 - LANDSCAPE_WIDTH)
            widths[column] = max(widths[column] - excess, min(widths[column], least))
    pairs = zip(map(_loader, in_order), rows, strict=True)
    pages = [[row for _, row in page] for _, page in groupby(pairs, lambda pair: pair[0])]
    caption = " ".join(
        filter(None, (f"{findings.dateline}.", findings.unit_notice, loading.account()))
    )
    per_sheet = MAX_PAGE_BREAKS + 1
    for number, first in enumerate(range(0, max(len(pages), 1), per_sheet), start=1):
        title = "Loading list" if number == 1 else f"Loading list {number}"
        sheet = Sheet(book, findings, title, caption, widths)
        _fill(sheet, pages[first : first + per_sheet], straight_line_notice(instance))


def _loader(consignment: Consignment) -> str:
    """The truck trip or the vehicle on whose page it stands."""
    return consignment.unloading.name if consignment.unloading else consignment.vehicle.name


def _fill(sheet: Sheet, pages: Sequence[Sequence[Row]], notice: str | None) -> None:
    for position, page in enumerate(pages):
        if position:
            sheet.new_page()
        for row in page:
            sheet.add(row, "Sum" if row["Split"] else "Entry")
    sheet.allow_filters()
    if notice:
        sheet.remark("")  # keeps it out of the filters
        sheet.remark(notice)


def split_remarks(findings: Findings) -> list[str]:
    return [
        f"Order {order} is split: "
        + "; ".join(f"{findings.goods(part.quantity, part.bulk)} on {part.truck}" for part in parts)
        for order, parts in findings.loading.splits().items()
    ]


def _row(findings: Findings, consignment: Consignment) -> Row:
    hub, order = consignment.hub, consignment.order
    is_there = findings.instance.holder_of(order) is hub
    truck: Row = {"Truck": ("to fetch" if is_breakdown(hub) else "in stock") if is_there else None}
    if unloading := consignment.unloading:
        leaves = time_cell(findings.units, unloading.truck_leaves)
        truck = {
            "Truck": unloading.name,
            "Truck leaves": "on board" if consignment.is_on_truck else leaves,
            "Unloaded": time_cell(findings.units, unloading.time),
        }
    return bulk_cells(consignment.bulk) | {
        **truck,
        **dict.fromkeys(("Hub", "Depot"), place_name(hub)),
        "Order": consignment.order.id,
        "Name": consignment.order.name,
        "Quantity": rounded(consignment.quantity),
        "Vehicle": consignment.vehicle.name,
        "Trip": consignment.trip,
        "Leaves": time_cell(findings.units, consignment.leaves),
        "Stop": consignment.stop,
        "Split": percent(consignment.share) if consignment.share < 1 else None,
    }
