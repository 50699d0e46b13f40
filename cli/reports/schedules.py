"""Drivers' schedules: a row for every stop, and the same as CSV."""

import csv
import io
from math import isfinite
from typing import NamedTuple

from e2e_solve.cli.reports.findings import Findings, printable
from e2e_solve.solver.checker import Route, Visit
from e2e_solve.solver.model import Customer, Satellite, Site, Station
from e2e_solve.solver.model.clock import format_clock
from e2e_solve.solver.model.units import rounded

FORMULA_MARKS = ("=", "+", "-", "@")


class Clock(NamedTuple):
    minutes: int  # since midnight


Cell = str | float | Clock | None
Row = dict[str, Cell]  # by column heading


class Schedules:
    """Only the columns that the instance gives a meaning to."""

    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        instance = findings.instance
        km, kwh = (" (km)", " (kWh)") if instance.real_units else ("", "")
        self._distance = f"Driven{km}"
        self._battery, self._charged = f"Battery{kwh}", f"Charged{kwh}"
        geographic = instance.metric == "geographic"
        self._x, self._y = ("Longitude", "Latitude") if geographic else ("X", "Y")
        named = any(site.name for site in instance.sites)
        windows = any(site.ready > 0 or isfinite(site.due) for site in instance.customers)
        self.columns = [
            *("Route", "Stop", "Activity", "Site"),
            *(["Name"] if named else []),
            *("Arrive", "Start", "Leave"),
            *(["Window from", "Window to"] if windows else []),
            *("Quantity", "Load", self._distance),
            *([self._battery, self._charged] if instance.vehicle_kinds[0].battery else []),
            *([self._y, self._x] if geographic else [self._x, self._y]),
            "Plan",
        ]

    def all_rows(self) -> list[Row]:
        stops = [row for route in self.findings.routes for row in self.rows(route)]
        missed: list[Row] = [
            {**self._site_cells(site), "Activity": "NOT SERVED", "Quantity": site.demand}
            for site in self.findings.left_out
        ]
        return stops + missed

    def rows(self, route: Route) -> list[Row]:
        rows: list[Row] = [
            {"Route": route.name, "Stop": position, **self._visit_cells(visit)}
            for position, visit in enumerate(route.visits)
        ]
        rows[-1] |= {"Activity": "return", "Start": None, "Leave": None}
        rows[0] |= {"Activity": "depart", "Arrive": None, "Start": None}
        return rows

    def time(self, value: float) -> Cell:
        if not isfinite(value):
            return None
        return Clock(round(value)) if self.findings.units.real else rounded(value, 2)

    def _visit_cells(self, visit: Visit) -> Row:
        activities = {Customer: "deliver", Station: "charge", Satellite: "unload"}
        return self._site_cells(visit.site) | {
            "Activity": activities.get(type(visit.site), "stop"),
            "Arrive": self.time(visit.arrival),
            "Start": self.time(visit.start),
            "Leave": self.time(visit.departure),
            "Quantity": rounded(visit.quantity) or None,
            "Load": rounded(visit.load),
            self._distance: rounded(visit.distance, 2),
            self._battery: None if visit.battery is None else rounded(visit.battery, 2),
            self._charged: rounded(visit.charged, 2) or None,
        }

    def _site_cells(self, site: Site) -> Row:
        row: Row = {"Site": site.id, "Name": site.name, self._x: site.x, self._y: site.y}
        if isinstance(site, Customer):
            row |= {"Window from": self.time(site.ready), "Window to": self.time(site.due)}
        return row | {"Plan": self.findings.report.status}


def render_csv(findings: Findings) -> bytes:
    schedules, text = Schedules(findings), io.StringIO()
    writer = csv.writer(text)
    writer.writerow(schedules.columns)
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
