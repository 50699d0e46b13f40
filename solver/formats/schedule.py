"""Reads back the schedule that a report wrote, as CSV or as a workbook, after a planner's edits."""

import logging
import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import inf, isfinite
from pathlib import Path
from typing import Any, NamedTuple

from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.formats.native.plan_file import FORMAT
from e2e_solve.solver.formats.table import (
    HEADER_ROWS,
    Row,
    Table,
    as_text,
    csv_table,
    spellings,
)
from e2e_solve.solver.formats.text import decode, is_workbook, read_bytes
from e2e_solve.solver.model import (
    ANYWHERE,
    Customer,
    Depot,
    Instance,
    Roadside,
    Satellite,
    Site,
    Station,
)
from e2e_solve.solver.model.clock import parse_clock
from e2e_solve.solver.model.features import driver_features_of
from e2e_solve.solver.model.units import Units
from e2e_solve.solver.model.validation import abridged, shown

SCHEDULE_SUFFIXES = (".csv", ".tsv", ".xlsx")
SHEET = "All stops"
GO_ON = "go on"  # the activity that stands for "depart" on a route that is under way
SINCE = "Rest of the day from"  # the heading of the time that --now gave

_REQUIRED = ("route", "stop", "activity", "site")
_ROUTE = re.compile(r"(?:(truck|vehicle) ?)?0*([1-9]\d{0,8})", re.IGNORECASE)
_UNIT = re.compile(r" \((km|kwh)\)$")

RouteName = tuple[str, int]  # ("vehicle", 2)

_log = logging.getLogger(__name__)


class _Line(NamedTuple):
    row: Row
    route: RouteName
    site: str
    activity: str
    stop: float | None
    arrival: float | None

    @property
    def is_end(self) -> bool:
        return self.activity in ("depart", "return")


def schedule_document(path: Path, instance: Instance) -> dict[str, Any]:
    """The schedule as the JSON of a plan file. Its figures are rounded, and may be stale."""
    return _Reader(_table(path), instance).document()


def _table(path: Path) -> Table:
    data, source = read_bytes(path), str(path)
    if not is_workbook(data):
        return csv_table(decode(data, source), source, _known_headings)
    from e2e_solve.solver.formats.tables.workbook import Workbook

    book = Workbook(data, source)
    if SHEET not in book.titles and len(book.titles) != 1:
        raise InputError(f"{source}: is not a schedule: it has no sheet {SHEET!r}")
    if len(book.titles) > 1:
        _log.info("%s: the routes are read from the sheet %r alone", source, SHEET)
    return book.table(SHEET if SHEET in book.titles else book.titles[0])


def _known_headings(cells: Sequence[Any]) -> int:
    return len({as_text(cell).strip().casefold() for cell in cells}.intersection(_REQUIRED))


class _Reader:
    def __init__(self, table: Table, instance: Instance) -> None:
        self.table, self.instance = table, instance
        self.problems: list[str] = []
        headers = (row for row in table.rows[:HEADER_ROWS] if _known_headings(row.cells) == 4)
        if (header := next(headers, None)) is None:
            columns = "the columns Route, Stop, Activity and Site, as `--report` writes them"
            raise InputError(f"{table.source}: is not a schedule: it lacks {columns}")
        self.columns: dict[str, int] = {}
        for column, cell in enumerate(header.cells):
            self.columns.setdefault(_UNIT.sub("", as_text(cell).casefold()), column)
        self.rows = [row for row in table.rows if row.number > header.number]
        figures = [self.columns[h] for h in ("driven", "quantity", "load") if h in self.columns]
        self.notation = table.notation(row.cell(n) for row in self.rows for n in figures)
        self.ids = spellings([site.id for site in instance.sites])
        self.kinds = spellings([kind.name for kind in instance.kinds])

    def document(self) -> dict[str, Any]:
        self._require_same_moment()
        lines: list[_Line] = []
        unserved = []
        for row in self.rows:
            if self._text(row, "route"):
                lines += filter(None, [self._line(row)])
            elif self._text(row, "site"):
                unserved.append(self._left_out(row))
        by_route = defaultdict(list)
        for line in lines:
            by_route[line.route].append(line)
        if not self.problems:
            for name, members in by_route.items():
                self._require_ends(name, members)
        self._stop_if_faulty()
        routes: dict[str, list[dict[str, Any]]] = {"truck": [], "vehicle": []}
        blocks = _blocks(lines)
        ordered = {name: self._in_order(by_route[name], blocks) for name in sorted(by_route)}
        cargo = self._cargo(ordered) if self.instance.supplies_by_trip else {}
        for (noun, number), stops in ordered.items():
            routes[noun].append({"number": number} | self._route(stops, noun == "truck", cargo))
        costs = [self._number(row, "plan cost") for row in self.rows]
        self._stop_if_faulty()
        return {
            "format": FORMAT,
            "version": 3
            if self.instance.supplies_by_trip or driver_features_of(self.instance)
            else 2,
            "cost": next((cost for cost in costs if cost is not None), None),
            "unserved": unserved,
            "truck_routes": routes["truck"],
            "delivery_routes": routes["vehicle"],
        }

    def _require_same_moment(self) -> None:
        """Unlike a plan file, a schedule does not say how the day stood."""
        heading, day = SINCE.casefold(), self.instance.running_day
        row = next((row for row in self.rows if self._text(row, heading)), None)
        if row is None or (since := self._time(row, heading)) is None:
            return
        if day is None or not self._is_printed_as(day.now, since):
            time = Units(self.instance.real_units).time(since)
            cause = (
                f"the schedule is for the rest of the day from {time}. It can be read only with "
                f"--now {time}, and the --start-from and --progress that it was planned with"
            )
            self._complain(row, heading, cause)
            self._stop_if_faulty()

    def _is_printed_as(self, time: float, printed: float) -> bool:
        return not exceeds(abs(time - printed), 0.5 if self.instance.real_units else 0.005)

    def _line(self, row: Row) -> _Line | None:
        site, text = self._site(row), self._text(row, "route")
        if not (route := _ROUTE.fullmatch(text)):
            self._complain(row, "route", f"expected such as 'vehicle 2', not {shown(text)}")
            return None
        name = (route[1] or "vehicle").lower(), int(route[2])
        activity = self._text(row, "activity").casefold()
        activity = "depart" if activity == GO_ON else activity
        return _Line(
            row, name, site, activity, self._number(row, "stop"), self._time(row, "arrive")
        )

    def _site(self, row: Row) -> str:
        text = self._text(row, "site")
        if text not in self.ids:
            whole = "the rest of the day" if self.instance.running_day else "the instance"
            cause = f"is not the id of a site of {whole}"
            if self._text(row, "activity").casefold() in (GO_ON, "fetch"):
                cause = "is not where anyone stands, by these --start-from, --now and --progress"
            self._complain(row, "site", f"{shown(text)} {cause}")
        return self.ids.get(text, "")

    def _left_out(self, row: Row) -> str:
        id_, instance = self._site(row), self.instance
        if id_ and not isinstance(instance.sites[instance.index[id_]], Customer):
            self._complain(row, "route", f"{shown(id_)} is no order, so its row needs a route")
        return id_

    def _require_ends(self, name: RouteName, lines: Sequence[_Line]) -> None:
        for activity in "depart", "return":
            count = sum(line.activity == activity for line in lines)
            if count != 1 and not (count == 0 and activity == "return" and self._is_open(lines)):
                cause = f"needs one row with the activity {activity!r}, at its base, not {count}"
                self._complain(lines[0].row, "route", f"{name[0]} {name[1]} {cause}")

    def _is_open(self, lines: Sequence[_Line]) -> bool:
        """Whether the route's kind ends with its last service, so that no row is its return."""
        kinds, first = self.instance.vehicle_kinds, lines[0]
        name = self._kind(next((line for line in lines if line.activity == "depart"), first))
        kind = next((kind for kind in kinds if kind.name == name), kinds[0])
        return first.route[0] == "vehicle" and kind.end_at == ANYWHERE

    def _kind(self, line: _Line) -> str:
        text = self._text(line.row, "kind")
        return self.kinds.get(text, text)

    def _in_order(self, lines: Sequence[_Line], blocks: dict[int, RouteName]) -> list[_Line]:
        """Rows between the route's ends keep their places; the others go where Stop says."""
        first, last = ([x for x in lines if x.activity == end] for end in ("depart", "return"))
        calls = [line for line in lines if not line.is_end]
        inside = [line for line in calls if blocks.get(line.row.number) == line.route]
        stops = self._by_place_or_number(inside, _number_of(last[0]) if last else inf)
        placed = [(float(n), 1, line) for n, line in enumerate(stops, start=1)]
        is_numbered = all(_number_of(a) < _number_of(b) for a, b in pairwise(stops))
        if is_numbered:  # the numbers may have gaps, where rows went to other routes
            placed = [(_number_of(line), 1, line) for line in stops]
        for line in calls:
            if (host := blocks.get(line.row.number)) != line.route:
                placed.append((_number_of(line), 0, line))
                if host:
                    among = f"lies among the stops of {host[0]} {host[1]}"
                    self._warn(line, f"{among}, and was given to the route that its Route names")
        return [*first, *(line for *_, line in sorted(placed, key=lambda each: each[:2])), *last]

    def _by_place_or_number(self, lines: list[_Line], end: float) -> list[_Line]:
        """Where they disagree, the printed times show whether rows were moved or renumbered."""
        numbered = sorted(lines, key=_number_of)
        if numbered == lines:
            return lines
        numbers, times = [_number_of(x) for x in lines], [x.arrival for x in lines]
        known = [time for time in times if time is not None]
        is_renumbered = (
            len(set(numbers)) == len(numbers)
            and max(numbers) < end
            and known == sorted(known)
            and len(known) == len(times)
        )
        odd = next(line for line, other in zip(lines, numbered, strict=True) if line is not other)
        followed = "the column Stop" if is_renumbered else "the rows"
        self._warn(odd, f"is not where its Stop says; the order of {followed} was followed")
        return numbered if is_renumbered else lines

    def _cargo(self, routes: Mapping[RouteName, Sequence[_Line]]) -> dict[int, list[str]]:
        """By the number of a truck's row, the orders whose own rows name that truck stop."""
        stops_at: dict[tuple[RouteName, str], list[_Line]] = defaultdict(list)
        listed_by = {}
        for line in (line for name in routes if name[0] == "truck" for line in routes[name]):
            stops_at[line.route, line.site].append(line)
            for text in self._text(line.row, "orders").split(","):
                listed_by[self.ids.get(text.strip())] = line.route
        cargo, base = defaultdict(list), ""
        for line in (line for name in routes if name[0] == "vehicle" for line in routes[name]):
            if isinstance(site := self._site_of(line), Depot | Satellite):
                base = line.site
            elif isinstance(site, Customer) and (truck := self._truck(line.row)):
                if listed_by.get(line.site, truck) != truck:
                    among = f"is among the Orders of truck {listed_by[line.site][1]}"
                    self._warn(line, f"{among}, and was given to the truck that its Truck names")
                if stops := stops_at[truck, base]:
                    cargo[self._named_stop(line.row, stops).row.number].append(line.site)
        return cargo

    def _truck(self, row: Row) -> RouteName | None:
        """None if the order is on none, or on several as the papers' rule of supply allows."""
        if not (text := self._text(row, "truck")) or "+" in text:
            return None
        found = _ROUTE.fullmatch(text)
        if found and (name := ((found[1] or "truck").lower(), int(found[2])))[0] == "truck":
            return name
        self._complain(row, "truck", f"expected such as 'truck 2', not {shown(text)}")
        return None

    def _named_stop(self, row: Row, stops: Sequence[_Line]) -> _Line:
        """Of one truck's stops at one hub. A trip that was typed outweighs a stale stop."""
        trip, stop = self._number(row, "truck trip"), self._number(row, "truck stop")
        return max(stops, key=lambda x: (self._number(x.row, "trip") == trip, x.stop == stop))

    def _site_of(self, line: _Line) -> Site:
        return self.instance.sites[self.instance.index[line.site]]

    def _route(
        self, lines: Sequence[_Line], is_truck: bool, cargo: Mapping[int, list[str]]
    ) -> dict[str, Any]:
        stops: list[dict[str, Any]] = [{"id": x.site, "arrival": x.arrival} for x in lines]
        leaves, start = self._time(lines[0].row, "leave"), self._site_of(lines[0])
        if isinstance(start, Roadside) and (
            leaves is None or self._is_printed_as(start.ready, leaves)
        ):
            leaves = start.ready
        stops[0]["departure"] = leaves
        for stop, line in zip(stops, lines, strict=True):
            if (rests := self._time(line.row, "break from")) is not None:
                stop["break"] = rests
                if line.is_end:
                    cause = "a break is taken at a stop on the way"
                    if isinstance(self._site_of(line), Roadside):
                        cause += (
                            "; to take it here, add a row for this site with the activity 'break'"
                        )
                    self._complain(line.row, "break from", cause)
            if line.is_end:
                continue
            if is_truck:
                stop["quantity"] = self._number(line.row, "quantity") or 0.0
                stop["orders"] = cargo.get(line.row.number)
            elif isinstance(self._site_of(line), Station):
                stop["charged"] = self._number(line.row, "charged") or 0.0
            if self.instance.supplies_by_trip and isinstance(
                self._site_of(line), Depot | Satellite
            ):
                stop["departure"] = self._time(line.row, "leave")
        lengths = (self._number(line.row, "driven") for line in reversed(lines))
        # An open route may end with a row that was typed in.
        length = next((n for n in lengths if n is not None or lines[-1].is_end), None)
        return {"vehicle": self._kind(lines[0]), "distance": length, "stops": stops}

    def _text(self, row: Row, heading: str) -> str:
        return as_text(row.cell(self.columns[heading])) if heading in self.columns else ""

    def _number(self, row: Row, heading: str) -> float | None:
        if not (text := self._text(row, heading)):
            return None
        cell = row.cell(self.columns[heading])
        try:
            if isfinite(value := cell if isinstance(cell, float) else self.notation.number(text)):
                return float(value)
            self._complain(row, heading, f"{shown(text)} is too large")
        except ValueError as error:
            self._complain(row, heading, str(error))
        return None

    def _time(self, row: Row, heading: str) -> float | None:
        if not self.instance.real_units:
            return self._number(row, heading)
        text = self._text(row, heading)
        if (minutes := parse_clock(text)) is None and text:
            self._complain(row, heading, f"expected a time such as 08:30, not {shown(text)}")
        return minutes

    def _complain(self, row: Row, heading: str, cause: str) -> None:
        self.problems.append(f"{self.table.place(row, self.columns[heading])}: {cause}")

    def _warn(self, line: _Line, text: str) -> None:
        warnings.warn(f"{self.table.place(line.row)}: {line.site} {text}", InputWarning, 2)

    def _stop_if_faulty(self) -> None:
        if self.problems:
            raise InputError(*abridged(self.problems))


def _number_of(line: _Line) -> float:
    return inf if line.stop is None else line.stop


def _blocks(lines: Sequence[_Line]) -> dict[int, RouteName]:
    """For each row between the two ends of a route, that route. Sorting the table leaves none."""
    ends = [line for line in lines if line.is_end]
    return _open_blocks(lines) | {
        number: start.route
        for start, end in pairwise(ends)
        if start.route == end.route and start.activity == "depart"
        for number in range(start.row.number + 1, end.row.number)
    }


def _open_blocks(lines: Sequence[_Line]) -> dict[int, RouteName]:
    """An open route's rows go on to the next route's, unless a sort has mixed them with others."""
    closed = {line.route for line in lines if line.activity == "return"}
    calls = Counter(line.route for line in lines if not line.is_end)
    ends = [position for position, line in enumerate(lines) if line.is_end]
    blocks: dict[int, RouteName] = {}
    for start, end in pairwise([*ends, len(lines)]):
        route, block = lines[start].route, lines[start + 1 : end]
        own = sum(line.route == route for line in block)
        if route not in closed and 2 * own >= max(len(block), calls[route]):
            blocks |= {line.row.number: route for line in block}
    return blocks
