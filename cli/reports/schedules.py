"""A row for every stop, and the same as CSV."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterable
from math import isfinite

from e2e_solve.cli.reports.breaks import rest_at
from e2e_solve.cli.reports.cells import Cell, Clock, Row, time_cell, with_unit
from e2e_solve.cli.reports.contact import is_placed
from e2e_solve.cli.reports.findings import Findings, printable
from e2e_solve.cli.reports.instructions import window_words
from e2e_solve.cli.reports.loading import Unloading, brings_goods
from e2e_solve.cli.reports.running_day import delay_at, late_end, riding_back
from e2e_solve.cli.reports.stops import setup_time, stays_on, window_in_use
from e2e_solve.solver.checker import Route, Visit
from e2e_solve.solver.checker.costs import wages
from e2e_solve.solver.checker.roadsides import is_breakdown
from e2e_solve.solver.checker.usage import Bulk, bulk_of
from e2e_solve.solver.formats.schedule import GO_ON, SINCE
from e2e_solve.solver.model import Customer, Roadside, Satellite, Site, Station
from e2e_solve.solver.model.clock import format_clock
from e2e_solve.solver.model.straight_lines import straight_line_notice
from e2e_solve.solver.model.units import rounded

FORMULA_MARKS = ("=", "+", "-", "@")


class Schedules:
    """Only the columns that the instance gives a meaning to."""

    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        instance, units = findings.instance, findings.units
        self._distance = with_unit(units, "Driven", "km")
        self._battery, self._charged = (with_unit(units, h, "kWh") for h in ("Battery", "Charged"))
        self._setup, self._waiting = (with_unit(units, h, "min") for h in ("Set-up", "Waiting"))
        self._late, self._ends_late = (
            with_unit(units, h, "min") for h in ("Late by", "Ends late by")
        )
        geographic = instance.metric == "geographic"
        self._x, self._y = ("Longitude", "Latitude") if geographic else ("X", "Y")
        self._unloadings: dict[str, list[Unloading]] = defaultdict(list)
        for consignment in findings.loading.consignments:
            self._unloadings[consignment.order.id] += filter(None, [consignment.unloading])
        own = self._own_columns()
        self._carried = _distinct((h for site in instance.sites for h, _ in site.details), own)
        self.columns = [*(column for column in own if own[column]), *self._carried.values()]

    def _own_columns(self) -> dict[str, object]:
        """Programs read the CSV, so a new column goes after the others."""
        instance = self.findings.instance
        orders, kinds = instance.customers, instance.kinds
        position = (self._y, self._x) if instance.metric == "geographic" else (self._x, self._y)
        has_windows = any(order.ready > 0 or isfinite(order.due) for order in orders)
        return {
            **dict.fromkeys(("Route", "Stop", "Activity", "Site"), True),
            "Name": any(site.name for site in instance.sites),
            **dict.fromkeys(("Arrive", "Start", "Leave"), True),
            **dict.fromkeys(("Window from", "Window to"), has_windows),
            **dict.fromkeys(("Quantity", "Load", self._distance), True),
            **dict.fromkeys((self._battery, self._charged), any(kind.battery for kind in kinds)),
            **dict.fromkeys((*position, "Plan"), True),
            "Kind": any(kind.name for kind in kinds),
            "Trip": any(kind.max_trips > 1 for kind in kinds),
            "Truck": instance.satellites,
            "Pickup": any(order.pickup for order in orders),
            **dict.fromkeys(map(quantity_heading, instance.other_dimensions), True),
            self._setup: any(order.setup for order in orders),
            **dict.fromkeys((self._waiting, "Route hours", "Route waiting", "Load used (%)"), True),
            "Cost of hours": any(kind.pays_for_time for kind in kinds),
            "Penalty": any(order.penalty is not None for order in orders),
            "Distances": straight_line_notice(instance),
            "Plan cost": True,
            **dict.fromkeys(("Truck trip", "Truck stop", "Orders"), instance.supplies_by_trip),
            "Break from": self.findings.has_breaks,
            # No reader knows these, so a carried column may keep such a heading on other days.
            **dict.fromkeys(["Break to", "Break taken"] * self.findings.has_breaks, True),
            **dict.fromkeys(["Windows"] * any(order.windows for order in orders), True),
            **dict.fromkeys(["Route overtime"] * self.findings.has_overtime, True),
            **dict.fromkeys(["Goods at", self._late] * instance.has_begun, True),
            **dict.fromkeys(
                [self._ends_late, "Rides back"] * any(k.under_way for k in kinds), True
            ),
            **dict.fromkeys([SINCE] * bool(instance.running_day), True),
        }

    def all_rows(self) -> list[Row]:
        rows = [row for route in self.findings.routes for row in self._rows(route)]
        for order in self.findings.left_out:
            activity = "NOT SERVED" if order.penalty is None else "left out"
            missed: Row = {"Activity": activity, "Quantity": order.demand, "Penalty": order.penalty}
            rows.append(self._site_cells(order) | missed)
        if rows:
            rows[0]["Distances"] = straight_line_notice(self.findings.instance)
            rows[0]["Plan cost"] = round(self.findings.report.cost, 2)
            if day := self.findings.instance.running_day:
                rows[0][SINCE] = self._time(day.now)
        return rows

    def _rows(self, route: Route) -> list[Row]:
        rows: list[Row] = [
            {
                **self._visit_cells(route, stop),
                **self._break_cells(route, stop),
                **bulk_cells(self.findings.loading.bulk_unloaded(route, stop)),
                **{"Route": route.name, "Kind": route.kind.name, "Stop": stop},
            }
            for stop, visit in enumerate(route.visits)
        ]
        if not route.is_open:
            rows[-1] |= {"Activity": "return", "Start": None, "Leave": None, self._waiting: None}
        rows[-1] |= {
            "Route hours": self._time(route.duration),
            "Route waiting": self._time(route.waiting),
            "Route overtime": self._time(route.overtime),
            "Load used (%)": rounded(100 * self.findings.usage(route).load_used, 1),
            "Cost of hours": rounded(wages(self.findings.instance, route), 2),
        }
        if delay := late_end(self.findings, route):
            rows[-1][self._ends_late] = rounded(delay.late_by, 2)
        rows[0] |= {"Activity": "depart", "Arrive": None, "Start": None}
        if route.kind.under_way:
            rows[0] |= {"Activity": GO_ON, "Rides back": riding_back(route) or None}
        return rows

    def _time(self, value: float) -> Cell:
        return time_cell(self.findings.units, value)

    def _break_cells(self, route: Route, stop: int) -> Row:
        if (rest := rest_at(route, stop)) is None:
            return {}
        return {
            "Break from": self._time(rest.start),
            "Break to": self._time(rest.end),
            "Break taken": rest.occasion,
        }

    def _window_cells(self, opens: float, closes: float) -> Row:
        return {"Window from": self._time(opens), "Window to": self._time(closes)}

    def _visit_cells(self, route: Route, stop: int) -> Row:
        visit, delay = route.visits[stop], delay_at(self.findings, route, stop)
        return self._site_cells(visit.site) | {
            **(
                self._window_cells(*window_in_use(visit))
                if isinstance(visit.site, Customer)
                else {}
            ),
            "Activity": "unload more" if stays_on(route, stop) else _activity(visit),
            "Arrive": self._time(visit.arrival),
            "Start": self._time(visit.start),
            "Leave": self._time(visit.departure),
            "Quantity": rounded(visit.quantity) or None,
            "Load": rounded(visit.load),
            self._distance: rounded(visit.distance, 2),
            self._battery: None if visit.battery is None else rounded(visit.battery, 2),
            self._charged: rounded(visit.charged, 2) or None,
            self._late: rounded(delay.late_by, 2) if delay else None,
            "Trip": visit.trip or None,
            "Orders": ", ".join(order.id for order in visit.unloads),
            self._setup: rounded(setup_time(route, stop), 2) or None,
            self._waiting: rounded(visit.waiting, 2) or None,
        }

    def _site_cells(self, site: Site) -> Row:
        row: Row = {"Site": site.id, "Name": site.name}
        if is_placed(site):
            row |= {self._x: site.x, self._y: site.y}
        if isinstance(site, Customer):
            row |= bulk_cells(bulk_of([site])) | {
                **({} if site.windows else self._window_cells(site.ready, site.due)),
                "Windows": " ".join(
                    window_words(self.findings.units, site) if site.windows else ()
                ),
                "Truck": " + ".join(each.truck.name for each in self._unloadings[site.id]),
                "Pickup": site.pickup or None,
                "Goods at": site.goods_at,
            }
            for unloading in self._unloadings[site.id][:1]:  # by trip, there is no other
                row |= {"Truck trip": unloading.trip, "Truck stop": unloading.stop}
        carried = {self._carried[heading]: text for heading, text in site.details}
        return row | {"Plan": self.findings.report.status} | carried


def quantity_heading(dimension: str) -> str:
    return f"Quantity ({dimension})"


def bulk_cells(bulk: Bulk) -> Row:
    return {quantity_heading(name): rounded(amount) or None for name, amount in bulk.items()}


def _activity(visit: Visit) -> str:
    if isinstance(visit.site, Roadside):
        return "fetch" if is_breakdown(visit.site) else "break"
    if visit.begins_trip:
        return "reload" if visit.is_reload else "load"
    if isinstance(visit.site, Customer):
        return "deliver" if brings_goods(visit.site) else "collect"
    return {Station: "charge", Satellite: "unload"}.get(type(visit.site), "stop")


def _distinct(headings: Iterable[str], own: Iterable[str]) -> dict[str, str]:
    """The column for each carried heading: itself, unless that is taken."""
    taken, columns = {column.casefold() for column in own}, {}
    for heading in dict.fromkeys(headings):
        column = heading
        while column.casefold() in taken:
            column += " (carried)"
        taken.add(column.casefold())
        columns[heading] = column
    return columns


def render_csv(findings: Findings) -> bytes:
    schedules, text = Schedules(findings), io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_csv_field, schedules.columns))
    for row in schedules.all_rows():
        writer.writerow(_csv_field(row.get(column)) for column in schedules.columns)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel guesses a code page


def _csv_field(cell: Cell) -> str:
    if isinstance(cell, Clock):
        return format_clock(cell.minutes)
    if isinstance(cell, str):
        text = printable(cell)
        return f"'{text}" if text.lstrip().startswith(FORMULA_MARKS) else text
    return "" if cell is None else f"{cell:.15g}"
