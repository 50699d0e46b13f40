"""The loading list, with a page for each truck or, without trucks, for each vehicle."""

from itertools import groupby

from openpyxl import Workbook

from e2e_solve.cli.reports.cells import Row, time_cell
from e2e_solve.cli.reports.findings import Findings
from e2e_solve.cli.reports.loading import Consignment
from e2e_solve.cli.reports.schedules import bulk_cells, quantity_heading
from e2e_solve.cli.reports.worksheet import LANDSCAPE_WIDTH, Sheet, widths_for
from e2e_solve.solver.model.straight_lines import straight_line_notice
from e2e_solve.solver.model.units import counted, goods, percent, rounded

MIN_NAME_WIDTH = 18


def add_loading_sheet(book: Workbook, findings: Findings) -> None:
    instance, loading = findings.instance, findings.loading
    in_order = [
        *(
            consignment
            for truck in findings.trucks
            for stop in range(len(truck.visits))
            for consignment in loading.unloaded(truck, stop)
        ),
        *(consignment for consignment in loading.consignments if consignment.truck is None),
    ]
    rows = [_row(findings, consignment) for consignment in in_order]
    columns = [
        *(["Truck"] if instance.satellites else []),
        *("Hub" if instance.satellites else "Depot", "Order"),
        *(["Name"] if any(order.name for order in instance.customers) else []),
        *("Quantity", *map(quantity_heading, instance.other_dimensions)),
        *("Vehicle", "Trip", "Leaves", "Stop"),
        *(["Split"] if loading.splits() else []),
    ]
    widths = widths_for(columns, rows, widest=LANDSCAPE_WIDTH)
    if "Name" in widths:  # it wraps, so it gives way to keep the list on one page across
        excess = max(0.0, sum(widths.values()) + 1 - LANDSCAPE_WIDTH)
        widths["Name"] = max(widths["Name"] - excess, min(widths["Name"], MIN_NAME_WIDTH))
    sheet = Sheet(book, findings, "Loading list", _caption(findings), widths)
    for page, (_, group) in enumerate(groupby(rows, lambda row: row["Truck"] or row["Vehicle"])):
        if page:
            sheet.new_page()
        for row in group:
            sheet.add(row, "Sum" if row["Split"] else "Entry")
    sheet.allow_filters()
    if notice := straight_line_notice(instance):
        sheet.remark("")  # keeps it out of the filters
        sheet.remark(notice)


def split_remarks(findings: Findings) -> list[str]:
    return [
        f"Order {order} is split: "
        + "; ".join(f"{goods(part.quantity, part.bulk)} on {part.truck}" for part in parts)
        for order, parts in findings.loading.splits().items()
    ]


def _caption(findings: Findings) -> str:
    loading = findings.loading
    if not (findings.instance.satellites and loading.consignments):
        return ""
    if not any(consignment.truck for consignment in loading.consignments):
        return "No way was found to put these orders on the plan's trucks."
    splits = loading.splits()
    caption = (
        f"{counted(len(splits), 'order')} split between trucks, in bold below."
        if splits
        else "Every order is whole on one truck."
    )
    moved = any(
        rounded(loaded.quantity - planned.quantity, 4)
        for pair in zip(loading.trucks, findings.report.trucks, strict=True)
        for loaded, planned in zip(pair[0].visits, pair[1].visits, strict=True)
    )
    why = " To keep orders whole, the trucks' quantities differ from those in the plan file."
    return caption + why * moved


def _row(findings: Findings, consignment: Consignment) -> Row:
    vehicle = consignment.vehicle
    leaves = vehicle.trips[consignment.trip - 1][0].departure
    return bulk_cells(consignment.bulk) | {
        "Truck": consignment.truck,
        **dict.fromkeys(("Hub", "Depot"), consignment.hub.id),
        "Order": consignment.order.id,
        "Name": consignment.order.name,
        "Quantity": rounded(consignment.quantity),
        "Vehicle": vehicle.name,
        "Trip": consignment.trip,
        "Leaves": time_cell(findings.units, leaves),
        "Stop": consignment.stop,
        "Split": percent(consignment.share) if consignment.share < 1 else None,
    }
