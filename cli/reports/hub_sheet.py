"""Each hub's day for those who work there: what comes in, what goes out, and what is left."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from openpyxl import Workbook

from e2e_solve.cli.reports.breaks import rest_at
from e2e_solve.cli.reports.cells import Row, time_cell
from e2e_solve.cli.reports.findings import Findings
from e2e_solve.cli.reports.hub_stock import Stock
from e2e_solve.cli.reports.instructions import hand_over_name, supply_words
from e2e_solve.cli.reports.loading import Consignment, by_trip, trip_name
from e2e_solve.cli.reports.schedules import bulk_cells, quantity_heading
from e2e_solve.cli.reports.stops import loads_at, stays_on
from e2e_solve.cli.reports.worksheet import LANDSCAPE_WIDTH, Content, Sheet, widths_for
from e2e_solve.solver.checker import Route
from e2e_solve.solver.checker.roadsides import loaded_for
from e2e_solve.solver.checker.usage import bulk_of
from e2e_solve.solver.model import Customer, Satellite, Site
from e2e_solve.solver.model.straight_lines import straight_line_notice
from e2e_solve.solver.model.units import rounded

MIN_NOTES_WIDTH = 24
STOCK_NOTICE = "Stock is what lies in the hub just after the time under Leave."


class Movement(NamedTuple):
    """Goods count as in once they are unloaded, and as out once their trip leaves."""

    route: Route
    stop: int
    orders: Sequence[Customer]
    notes: list[str]

    @property
    def is_out(self) -> bool:
        return self.route.visits[self.stop].begins_trip

    @property
    def time(self) -> float:
        return self.route.visits[self.stop].departure


def add_hub_sheet(book: Workbook, findings: Findings) -> None:
    """Only under supply by trip. Otherwise every hub is filled first, and then emptied."""
    instance = findings.instance
    if not instance.supplies_by_trip:
        return
    at_hubs = defaultdict(list)
    for movement in _movements(findings):
        at_hubs[movement.route.visits[movement.stop].site.id].append(movement)
    pages = [day for hub in instance.satellites if (day := _day(findings, hub, at_hubs[hub.id]))]
    columns = [
        *("Hub", "Arrive", "Leave", "Goods", "Route", "Orders", "Quantity"),
        *map(quantity_heading, instance.other_dimensions),
        *dict.fromkeys(map(_heading, findings.stocks)),
    ]
    widths = widths_for(columns, [row for page in pages for row, _ in page])
    widths["Notes"] = max(LANDSCAPE_WIDTH - 1 - sum(widths.values()), MIN_NOTES_WIDTH)
    facts = (findings.unit_notice, STOCK_NOTICE, straight_line_notice(instance))
    caption = " ".join([f"{findings.dateline}.", *filter(None, facts)])
    sheet = Sheet(book, findings, "Hubs", caption, widths)
    for position, page in enumerate(pages):
        if position:
            sheet.new_page()
        for row, notes in page:
            cells: dict[str, Content] = {**row, "Notes": notes}
            sheet.add_in_full(cells)


def _day(
    findings: Findings, hub: Satellite, movements: Sequence[Movement]
) -> list[tuple[Row, list[str]]]:
    """Its rows with their notes. Goods that need no truck stand where they begin to count."""
    instance, stock = findings.instance, defaultdict(list)
    now = instance.running_day.now if instance.running_day else 0.0
    for order in instance.goods_with.get(hub.id, ()):
        stock[max(now, order.available_from)].append(order)
    entries = [
        *(
            (time, False, _stock_row(findings, hub, time, orders), [])
            for time, orders in stock.items()
        ),
        *(
            (each.time, each.is_out, _row(findings, each), _notes(findings, each))
            for each in movements
        ),
    ]
    entries.sort(key=lambda entry: (rounded(entry[0], 4), entry[1]))
    return [(row, notes) for *_, row, notes in entries]


def _movements(findings: Findings) -> Iterator[Movement]:
    for truck in findings.trucks:
        for stop, visit in enumerate(truck.visits):
            if visit.unloads and not visit.begins_trip:
                loads = by_trip(findings.loading.unloaded(truck, stop))
                yield Movement(truck, stop, visit.unloads, [_taker(findings, x[0]) for x in loads])
    for vehicle in findings.vehicles:
        loadings = (stop for stop, visit in enumerate(vehicle.visits) if visit.begins_trip)
        for stop, trip in zip(loadings, vehicle.trips, strict=False):
            if loads_at(vehicle, stop):
                orders = [order for order in loaded_for(vehicle, trip) if order.has_goods]
                yield Movement(vehicle, stop, orders, list(supply_words(findings, vehicle, stop)))


def _notes(findings: Findings, movement: Movement) -> list[str]:
    route, stop = movement.route, movement.stop
    rest = rest_at(route, stop)
    pause = rest.words(findings.units) if rest else ""
    return [hand_over_name(route, stop).capitalize(), *movement.notes, pause]


def _taker(findings: Findings, consignment: Consignment) -> str:
    name = trip_name(consignment.vehicle, consignment.trip)
    return f"For {name}, leaving {findings.units.time(consignment.leaves)}"


def _row(findings: Findings, movement: Movement) -> Row:
    visit, units = movement.route.visits[movement.stop], findings.units
    arrives = movement.stop and not stays_on(movement.route, movement.stop)
    return _goods(findings, visit.site, movement.time, movement.orders) | {
        "Arrive": time_cell(units, visit.arrival) if arrives else None,
        "Leave": time_cell(units, visit.departure),
        "Goods": "out" if movement.is_out else "in",
        "Route": trip_name(movement.route, visit.trip),
    }


def _stock_row(findings: Findings, hub: Site, time: float, orders: Sequence[Customer]) -> Row:
    when = time_cell(findings.units, time)
    return _goods(findings, hub, time, orders) | {"Leave": when, "Goods": "in stock"}


def _goods(findings: Findings, hub: Site, time: float, orders: Sequence[Customer]) -> Row:
    stocks = (stock for stock in findings.stocks if stock.hub is hub)
    return {
        "Hub": hub.id,
        "Orders": len(orders),
        "Quantity": rounded(sum(order.demand for order in orders)),
        **bulk_cells(bulk_of(orders)),
        **{_heading(stock): rounded(stock.at(time)) for stock in stocks},
    }


def _heading(stock: Stock) -> str:
    return f"Stock ({stock.dimension.name})" if stock.dimension.name else "Stock"
