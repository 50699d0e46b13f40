"""The rows under a table's header, as records of typed values."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from e2e_solve.solver.formats.builder import UNREAD, InstanceBuilder, suggestion
from e2e_solve.solver.formats.notation import Notation, is_number
from e2e_solve.solver.formats.table import HEADER_ROWS, Cell, Row, Table, Unreadable, as_text
from e2e_solve.solver.formats.tables.columns import (
    Column,
    Columns,
    count_known,
    is_remark,
    simplified,
    spellings,
)
from e2e_solve.solver.model.clock import parse_clock
from e2e_solve.solver.model.validation import shown

_PERCENT = r"(\d{1,3}(?:[.,]\d+)?) ?%"
_CURVE_STEP = re.compile(rf"(?:up to )?{_PERCENT} ?: ?{_PERCENT}[,; ]*", re.IGNORECASE)
_DURATION = re.compile(r"0?0:\d\d|\d\d?:\d\d:\d\d")  # 10:00 could be hours or minutes


def find_header(table: Table, columns: Columns) -> Row | None:
    """The early row that names most columns. What stands above it is a title."""
    rows = table.rows[:HEADER_ROWS]
    best = max(rows, key=lambda row: count_known(row.cells, columns), default=None)
    return best if best and count_known(best.cells, columns) >= 2 else None


class Sheet:
    """A table whose header has been matched with the columns it may have."""

    def __init__(self, builder: InstanceBuilder, table: Table, columns: Columns) -> None:
        self.builder, self.table, self.columns = builder, table, columns
        header = find_header(table, columns)
        if header is None:
            builder.fail(table.source, f"has no header row with the columns {', '.join(columns)}")
        self.header = header
        self.rows = [r for r in table.rows if r.number > header.number and r.cells != header.cells]
        self.positions: dict[str, int] = {}
        self._match_headings()
        self.notation = table.notation(self._numeric_cells())

    def place(self, row: Row, field: str = "") -> str:
        name = next((name for name, c in self.columns.items() if c.field == field), None)
        if name is None:
            return self.table.place(row)
        return f"{self.table.place(row, self.positions.get(name))} ({name})"

    def lacks(self, *choices: str) -> bool:
        """Complain unless one of the columns is there."""
        if missing := self.positions.keys().isdisjoint(choices):
            cause = f"the column {' or '.join(choices)} is missing"
            self.builder.complain(self.table.place(self.header), cause)
        return missing

    def records(self) -> Iterator[tuple[Row, dict[str, Any]]]:
        """Each row with its filled cells, by field."""
        usual_width = Counter(len(row.cells) for row in self.rows).most_common(1)
        for row in self.rows:
            self._check_width(row, usual_width[0][0])
            filled = [(self.columns[n], row.cell(at)) for n, at in self.positions.items()]
            record = {c.field: self._value(row, c, cell) for c, cell in filled if cell != ""}
            if record:
                yield row, record

    def _match_headings(self) -> None:
        known = spellings(self.columns)
        for position, heading in enumerate(self.header.cells):
            place = self.table.place(self.header, position)
            name = known.get(simplified(heading))
            if heading == "" or is_remark(heading):
                continue
            if name is None:
                hint = suggestion(as_text(heading).lower(), list(self.columns))
                remark = "A heading that starts with # marks a column to pass over"
                self.builder.complain(place, f"unknown column {shown(heading)}; {hint} {remark}")
            elif self.positions.setdefault(name, position) != position:
                self.builder.complain(place, f"the column {name} is given twice")

    def _numeric_cells(self) -> Iterator[str]:
        for name, position in self.positions.items():
            padding = "0" if name in ("lat", "lon") else ""  # 52,520 degrees are not thousands
            for row in self.rows if self.columns[name].kind != "text" else ():
                if isinstance(cell := row.cell(position), str):
                    yield cell + padding

    def _check_width(self, row: Row, usual_width: int) -> None:
        for position, cell in enumerate(row.cells):
            if cell != "" and self.header.cell(position) == "":
                cause = f"{shown(cell)} stands in a column without a heading"
                self.builder.complain(self.table.place(row, position), cause)
                return
        if self.table.delimiter and len(row.cells) > max(len(self.header.cells), usual_width):
            cause = f"has more cells than the header; quote any value with {self.table.delimiter!r}"
            self.builder.complain(self.table.place(row), cause)

    def _value(self, row: Row, column: Column, cell: Cell) -> Any:
        try:
            if isinstance(cell, Unreadable):
                raise ValueError(cell.cause)
            return _CONVERTERS[column.kind](cell, self.notation)
        except ValueError as error:
            self.builder.complain(self.place(row, column.field), str(error))
            return UNREAD


def number(cell: str | float, notation: Notation) -> float:
    return notation.number(cell) if isinstance(cell, str) else cell


def _clock(cell: str | float, notation: Notation) -> float:
    if isinstance(cell, str) and (minutes := parse_clock(cell)) is not None:
        return minutes
    if not isinstance(cell, str) or is_number(cell):
        # A spreadsheet's time is a share of the day, and shows as one where its format is lost.
        minutes = number(cell, notation) * 1440
        if 0 <= minutes < 1440 and abs(minutes - round(minutes)) < 0.1:
            return round(minutes)
    raise ValueError(f"{shown(cell)} is not a clock time; write it as 08:30, without a date")


def _minutes(cell: str | float, notation: Notation) -> float:
    if isinstance(cell, str) and _DURATION.fullmatch(cell):
        return _clock(cell, notation)
    return number(cell, notation)


def _curve(cell: str | float, _: Notation) -> list[list[float]]:
    text = as_text(cell)
    if _CURVE_STEP.sub("", text):
        example = "up to 80%: 100%, up to 100%: 40%"
        raise ValueError(f"{shown(cell)} is not a charging curve such as '{example}'")
    steps = _CURVE_STEP.findall(text)
    return [[float(f"{share.replace(',', '.')}e-2") for share in step] for step in steps]


_CONVERTERS = {
    "text": lambda cell, _: as_text(cell),
    "number": number,
    "clock": _clock,
    "minutes": _minutes,
    "curve": _curve,
}
