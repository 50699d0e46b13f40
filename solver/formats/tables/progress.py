"""The progress file: a row for each truck or vehicle whose day differs from its plan."""

import re
from pathlib import Path
from typing import Any

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.builder import UNREAD, InstanceBuilder
from e2e_solve.solver.formats.native.records import FieldPlace
from e2e_solve.solver.formats.notation import Notation
from e2e_solve.solver.formats.table import Row, Table, as_text, csv_table, tidy
from e2e_solve.solver.formats.tables import cells, vocabulary
from e2e_solve.solver.formats.tables.columns import Glossary, Match, is_remark
from e2e_solve.solver.formats.tables.day import UTC
from e2e_solve.solver.formats.tables.evidence import NOTHING
from e2e_solve.solver.formats.tables.header import find_header
from e2e_solve.solver.formats.tables.progress_header import (
    PER_CENT,
    USE_KWH,
    ProgressHeader,
    progress_glossary,
)
from e2e_solve.solver.formats.tables.row_types import FLEET_TYPES, type_named
from e2e_solve.solver.formats.tables.sheet import Sheet
from e2e_solve.solver.formats.tables.times import Moment, Time
from e2e_solve.solver.formats.tables.vocabulary import meanings, simplified
from e2e_solve.solver.formats.text import decode, is_workbook, read_bytes
from e2e_solve.solver.model.progress import RouteProgress
from e2e_solve.solver.model.validation import not_negative, shown

_ROUTE = re.compile(r"([^\W\d][^\d#]*)?#? ?0*([1-9]\d{0,8})(?:[.,]0{1,2})?")
_NUMBER_SIGN = re.compile(r"\b(?:no|nr|n°)\.? ?$", re.IGNORECASE)
_STATUSES = meanings(vocabulary.STATUSES)


def read_progress(
    path: str | Path, *, real_units: bool, encoding: str | None = None
) -> list[RouteProgress]:
    """In the order of the file. Whether the rows fit a plan is for the caller to judge."""
    builder, glossary = InstanceBuilder(str(path)), progress_glossary(real_units)
    sheet = _ProgressSheet(ProgressHeader(builder, _table(path, glossary, encoding), glossary, {}))
    if not builder.problems:  # a heading at fault may be the missing one
        sheet.lacks("route")
    if not sheet.header.has("route"):
        builder.stop_if_faulty()
    routes: dict[str, RouteProgress] = {}
    for record, place in sheet.records({}):
        route = _progress(builder, record, place)
        if route and (first := routes.setdefault(route.name, route)) is not route:
            row = first.place.rpartition(": ")[2]
            builder.complain(place("route"), f"{route.name} is already in {row}; keep the latest")
    builder.stop_if_faulty()
    return list(routes.values())


def parse_time(text: str, *, real_units: bool) -> float | None:
    """A time as the column left_at takes it; None for anything else. A date is dropped."""
    column = progress_glossary(real_units).columns["left_at"]
    style = cells.Style(Notation.of([text]), None, None)
    try:
        time = _time_of_day(cells.values(tidy(text), column, style)[column.field])
    except ValueError:
        return None
    return None if not_negative(time) else time


class _ProgressSheet(Sheet):
    def _is_footer(self, row: Row) -> bool:
        """Such as "cargo bike 3" or "vehicle 2 is broken" is news."""
        start = _ROUTE.match(as_text(row.cell(0)))
        return super()._is_footer(row) and not (start and _route(start[0]))

    def _way_out(self, row: Row, match: Match) -> str:
        is_share = match.name == "battery_kwh" and PER_CENT.search(
            as_text(row.cell(match.position))
        )
        return f"; {USE_KWH}" if is_share else ""


def _table(path: str | Path, glossary: Glossary, encoding: str | None) -> Table:
    data, source = read_bytes(path), str(path)
    if not is_workbook(data):
        return csv_table(decode(data, source, encoding), source, glossary.count)
    from e2e_solve.solver.formats.tables.workbook import Workbook

    book = Workbook(data, source)
    titles = [title for title in book.titles if simplified(title) == "progress"]
    titles = titles or [title for title in book.titles if not is_remark(title)]
    tables = [table for table in map(book.table, titles) if table.rows]
    if len(tables) > 1:
        tables = [table for table in tables if _lists_routes(table, glossary)]
    if len(tables) != 1:
        found = ", ".join(map(shown, book.titles[:20]))
        raise InputError(f"{source}: has no filled sheet named progress; its sheets are {found}")
    return tables[0]


def _lists_routes(table: Table, glossary: Glossary) -> bool:
    header = find_header(table, glossary) or table.rows[0]
    senses = (glossary.sense(as_text(cell)) for cell in header.cells)
    return any(sense and sense.name == "route" for sense in senses)


def _progress(
    builder: InstanceBuilder, record: dict[str, Any], place: FieldPlace
) -> RouteProgress | None:
    """None if the row names no route. Every fault of the row is complained of."""
    given = {
        field: value
        for field, value in record.items()
        if value is not UNREAD and not (isinstance(value, str) and NOTHING.fullmatch(value))
    }
    if isinstance(time := given.get("left_at"), Moment) and time.zone in UTC:
        builder.warn(
            place("left_at"), "a time in UTC is taken as it stands; the plan's must be too"
        )
    amounts = {f: _time_of_day(given[f]) for f in ("left_at", "battery") if f in given}
    for field, amount in amounts.items():
        if expected := not_negative(amount):
            builder.complain(place(field), f"must be {expected}, not {shown(amount)}")
    word = given.get("status", "ok")
    if not (status := _STATUSES.get(simplified(word))):
        builder.complain(place("status"), f"unknown status {shown(word)}; expected ok or broken")
    if not (route := _route(given.get("route", ""))):
        if record.get("route") is not UNREAD:
            found = f"{shown(given['route'])} is no route" if "route" in given else "is empty"
            builder.complain(place("route"), f"{found}; write its number, such as 2 or truck 1")
        return None
    return RouteProgress(
        *route,
        last_stop=given.get("last_stop", ""),
        left_at=amounts.get("left_at"),
        battery=amounts.get("battery"),
        is_broken=status == "broken",
        place=place(""),
    )


def _route(text: str) -> tuple[int, bool] | None:
    """Its number, and whether it is a truck's."""
    if not (match := _ROUTE.fullmatch(text)):
        return None
    noun = _NUMBER_SIGN.sub("", match[1] or "")
    type = type_named(noun, FLEET_TYPES)
    is_known = not noun or type or simplified(noun) in vocabulary.ROUTE_NOUNS
    return (int(match[2]), type == "truck") if is_known else None


def _time_of_day(time: Time) -> float:
    return float(time.minutes if isinstance(time, Moment) else time)
