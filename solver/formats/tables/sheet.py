"""The rows under a table's header, as records of typed values."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from typing import Any, NamedTuple

from e2e_solve.solver.formats.builder import UNREAD
from e2e_solve.solver.formats.native.records import FieldPlace
from e2e_solve.solver.formats.notation import Notation, marks_shown
from e2e_solve.solver.formats.table import Cell, Formatted, Row, as_text
from e2e_solve.solver.formats.tables import cells, contents, mapping, windows
from e2e_solve.solver.formats.tables.columns import SITES, Match
from e2e_solve.solver.formats.tables.evidence import NOTHING
from e2e_solve.solver.formats.tables.header import Header
from e2e_solve.solver.formats.tables.measures import UNITS, Unit, split_unit, unit_coded, unit_named
from e2e_solve.solver.formats.tables.times import parse_loose_time, parse_time, parse_windows
from e2e_solve.solver.formats.tables.vocabulary import TOTAL, simplified
from e2e_solve.solver.model.validation import shown

LoadUnits = Mapping[str, Unit]  # by dimension

_COORDINATES = {"lat", "lon", "x", "y"}
_OF_A_SITE = {*_COORDINATES, "id", "type", "ready", "due"}
_WORD = re.compile(r"[^\W\d]{3}")
_NUMERIC = ("number", "load", "duration", "clock", "degrees")


class Entry(NamedTuple):
    """A site or a kind, before it is checked."""

    type: str
    record: dict[str, Any]
    place: FieldPlace


class Sheet:
    def __init__(self, header: Header) -> None:
        self.header, self.builder, self.table = header, header.builder, header.table
        self.rows = [row for row in header.body if not self._is_total(row)]
        while len(self.rows) > 1 and self._is_footer(self.rows[-1]):
            footer = self.rows.pop()
            self.builder.warn(self.table.place(footer), "is taken as a footer, and passed over")

    def place(self, row: Row, field: str = "") -> str:
        if field in (windows.GAPS, "windows"):
            field = self._field_of_later_windows(row)
        elif field == "break_window":
            field = "break_from"
        matches = self.header.matches
        if field in ("ready", "due"):  # two columns may take turns to give these
            matches = sorted(matches, key=lambda match: not self._is_filled(row, match))
        for match in matches:
            if field in match.fields or (match.dimension and field == self._further(match)):
                return f"{self.table.place(row, match.position)} ({match.name})"
        columns = self.header.glossary.columns
        name = next((name for name, column in columns.items() if column.field == field), None)
        return self.table.place(row) + (f" ({name})" if name else "")

    def _field_of_later_windows(self, row: Row) -> str:
        filled = [m.fields for m in self.header.matches if self._is_filled(row, m)]
        return next((f for f in (*windows.SECOND, "ready") if any(f in s for s in filled)), "due")

    def lacks(self, *choices: str, advice: str = "") -> bool:
        """Complain unless one of the columns is there."""
        if missing := not any(map(self.header.has, choices)):
            cause = f"the column {' or '.join(choices)} is missing"
            self.builder.complain(self.table.place(self.header.row), cause + advice)
        return missing

    def load_units(self) -> Iterator[tuple[Match, Unit]]:
        """The units that the columns of loads state, in their headings and their cells."""
        for match in self.header.matches:
            if match.column.kind == "load":
                units = dict.fromkeys([match.sense.unit, *self._cell_units(match)])
                yield from ((match, unit) for unit in units if unit)

    def records(self, load_units: LoadUnits) -> Iterator[tuple[dict[str, Any], FieldPlace]]:
        """The filled cells of each row, by field."""
        usual_width = Counter(len(row.cells) for row in self.rows).most_common(1)
        styles = [(match, self._style(match, load_units)) for match in sorted(self.header.matches)]
        self._check_quoting()
        for row in self.rows:
            self._check_width(row, usual_width[0][0])
            record: dict[str, Any] = {}
            for match, style in styles:
                if self._is_filled(row, match):
                    self._read(row, match, style, record)
            windows.join_second_window(record)
            if not record:
                continue
            if self._is_pickup(row):
                self._collect(row, record)
            if details := self.header.details(row):
                record["details"] = details
            yield record, partial(self.place, row)

    def _further(self, match: Match) -> str:
        """The field that holds a load's further dimensions."""
        return self.header.glossary.columns[f"{match.sense.name}_NAME"].field

    def _cells(self, match: Match) -> Iterator[Cell]:
        return (row.cell(match.position) for row in self.rows if self.header.reads(row, match))

    def _is_filled(self, row: Row, match: Match) -> bool:
        cell = row.cell(match.position) if self.header.reads(row, match) else ""
        is_text = match.column.kind == "text" and match.name != "goods_at"
        return cell != "" and (is_text or not (isinstance(cell, str) and NOTHING.fullmatch(cell)))

    def _read(self, row: Row, match: Match, style: cells.Style, record: dict[str, Any]) -> None:
        try:
            if match.position in self.header.units:
                style = style._replace(unit=self._unit_of_row(row, match) or style.unit)
            found = cells.values(row.cell(match.position), match.column, style)
            if match.column.kind == "load" and self.header.count is not None:
                count = self._count(row, self.header.count)
                found = {field: float(f"{load * count:.14g}") for field, load in found.items()}
            if not match.dimension and any(record.get(f, v) != v for f, v in found.items()):
                raise ValueError("contradicts the window in another cell of this row")
        except ValueError as error:
            place = f"{self.table.place(row, match.position)} ({match.name})"
            self.builder.complain(place, str(error) + self._way_out(row, match))
            found = {} if match.dimension else dict.fromkeys(match.fields, UNREAD)
        if match.dimension and found:
            record.setdefault(self._further(match), {})[match.dimension] = found[match.column.field]
        else:
            record |= found

    def _way_out(self, row: Row, match: Match) -> str:
        """For an export that writes all its times as 8.30 or 830."""
        text = as_text(row.cell(match.position))
        is_mappable = match.column.kind == "clock" and self.header.glossary is SITES
        if not (is_mappable and parse_time(text) is None and parse_loose_time(text)):
            return ""
        line = mapping.line(self.header.headings[match.position], f"{match.name} (hh:mm)")
        return f", or add the line {line} to the sheet named columns"

    def _count(self, row: Row, position: int) -> float:
        cell = row.cell(position)
        try:
            return cell if isinstance(cell, float) else self._file_notation.number(as_text(cell))
        except ValueError as error:
            raise ValueError(f"cannot be multiplied by its count: {error}") from None

    def _unit_of_row(self, row: Row, match: Match) -> Unit | None:
        position = self.header.units[match.position]
        text = as_text(row.cell(position))
        is_open = text or len(self._row_units[match.position]) > 1
        if not (unit := unit_coded(text)) and is_open and as_text(row.cell(match.position)) != "0":
            raise ValueError(f"{shown(text)} in {shown(self.header.headings[position])} is no unit")
        return unit

    @cached_property
    def _row_units(self) -> dict[int, list[Unit]]:
        """Those that a column of units names, by the position of the column that they measure."""
        return {
            measured: [*dict.fromkeys(filter(None, map(unit_coded, self.header.texts(position))))]
            for measured, position in self.header.units.items()
        }

    def _is_pickup(self, row: Row) -> bool:
        if not (column := self.header.job):
            return False
        text = as_text(row.cell(column.position))
        if column.pickups:
            return simplified(text) in column.pickups
        if (job := contents.job(text)) is None:
            line = mapping.line(self.header.headings[column.position], "job (WORD)")
            cause = (
                f"{shown(text)} is no known kind of job; name the word for a pickup with the line"
            )
            place = self.table.place(row, column.position)
            self.builder.complain(place, f"{cause} {line} in the sheet named columns")
        return job == "pickup"

    def _collect(self, row: Row, record: dict[str, Any]) -> None:
        """The row's load is to be collected, unless it has a pickup of its own besides."""
        if record.get("pickup"):
            return
        record["job"] = "pickup"
        if "demand" in record:
            record["pickup"], record["demand"] = record["demand"], 0.0
        if any(record.pop("other_demands", {}).values()):
            cause = "is a pickup, of which only the first load counts"
            self.builder.warn(self.place(row, "other_demands"), cause)

    def _style(self, match: Match, load_units: LoadUnits) -> cells.Style:
        unit, notation = match.sense.unit, self._notation(match)
        if match.column.kind == "load":  # a bare 300 among grams is in grams
            stated = set(self._cell_units(match))
            unit = unit or (stated.pop() if len(stated) == 1 else None)
            return cells.Style(notation, unit, load_units.get(match.dimension))
        if match.column.kind == "clock":
            return cells.Style(notation, unit, None)
        own = UNITS[match.column.unit.lower() or "pcs"]
        return cells.Style(notation, UNITS["h"] if unit == UNITS["hh:mm"] else unit or own, own)

    def _cell_units(self, match: Match) -> list[Unit]:
        typed = [unit for _, unit in self._figures.get(match.position, ())]
        in_formats = [unit_named(c.unit) for c in self._cells(match) if isinstance(c, Formatted)]
        return [unit for unit in (*typed, *in_formats) if unit] + self._row_units.get(
            match.position, []
        )

    @cached_property
    def _figures(self) -> dict[int, list[tuple[str, Unit | None]]]:
        """The text cells of each numeric column, with their units apart."""
        figures = {}
        for match in self.header.matches:
            padding = "0" * (match.column.kind == "degrees")  # 52,520 degrees are not thousands
            if match.column.kind in _NUMERIC:
                texts = (cell for cell in self._cells(match) if isinstance(cell, str) and cell)
                figures[match.position] = [split_unit(text + padding) for text in texts]
        return figures

    @cached_property
    def _marks(self) -> dict[int, set[str]]:
        return {at: marks_shown(text for text, _ in pairs) for at, pairs in self._figures.items()}

    def _notation(self, match: Match) -> Notation:
        """By the column's own numbers; then by other amounts; then by the whole file."""
        if match.column.kind == "load" and (grouped := self._seemingly_grouped(match)):
            if match.sense.unit == UNITS["g"]:
                return Notation("," if "." in grouped else ".")
            notation = self._notation_by_marks(match)
            if notation.decimal and notation.decimal in grouped:
                heading = shown(self.header.headings[match.position])
                cause = f"{shown(grouped)} in {heading} is read as {notation.number(grouped):g}"
                self.header.warn(match.position, f"{cause}; write thousands without a mark")
            return notation
        return self._notation_by_marks(match)

    def _seemingly_grouped(self, match: Match) -> str | None:
        """A 1.250 beside a 750: what writes three decimals for the one would for the other."""
        texts = [text for text, _ in self._figures[match.position]]
        if self._marks[match.position] or not any(map(str.isdecimal, texts)):
            return None
        last = r"\d" if match.sense.unit == UNITS["g"] else "0"
        return next(filter(re.compile(rf"[1-9]\d{{0,2}}[.,]\d\d{last}").fullmatch, texts), None)

    def _notation_by_marks(self, match: Match) -> Notation:
        located = {m.position for m in self.header.matches if m.fields & _COORDINATES}
        amounts = set().union(*(marks for at, marks in self._marks.items() if at not in located))
        if marks := self._marks.get(match.position) or (match.position not in located and amounts):
            return Notation(min(marks) if len(marks) == 1 else None)
        # Coordinates are pasted from maps, with points even where the comma is decimal.
        may_be_pasted = match.position not in located and self.table.delimiter in (";", None)
        is_doubtful = may_be_pasted and self._file_notation.decimal == "."
        return Notation(None) if is_doubtful else self._file_notation

    @cached_property
    def _file_notation(self) -> Notation:
        return self.table.notation(text for pairs in self._figures.values() for text, _ in pairs)

    def _is_total(self, row: Row) -> bool:
        """A customer may be called Total, but then has a place, a time or an id of its own."""
        texts = {at: cell for at, cell in enumerate(row.cells) if isinstance(cell, str)}
        wordy = [at for at, text in texts.items() if _WORD.search(text)]
        labels = [at for at in wordy[:3] if TOTAL.fullmatch(simplified(texts[at][:60]))]
        is_last = row is self.header.body[-1]
        if not labels and (wordy or not is_last or self.header.glossary is not SITES):
            return False
        filled = [match for match in self.header.matches if self._is_filled(row, match)]
        if (
            is_last
            and labels == wordy
            and any(m.name == "id" and m.position in labels for m in filled)
        ):
            return True  # whatever else was summed
        return not any(m.fields & _OF_A_SITE for m in filled if m.position not in labels)

    def _is_footer(self, row: Row) -> bool:
        text, *others = (as_text(cell) for cell in row.cells if cell != "")
        return not others and row.cells[0] != "" and len(text.split()) > 2

    def _check_width(self, row: Row, usual_width: int) -> None:
        header = self.header.row
        for position, cell in enumerate(row.cells):
            if cell != "" and header.cell(position) == "":
                cause = f"{shown(cell)} stands in a column without a heading"
                self.builder.complain(self.table.place(row, position), cause)
                return
        if self.table.delimiter and len(row.cells) > max(len(header.cells), usual_width):
            cause = f"has more cells than the header; quote any value with {self.table.delimiter!r}"
            self.builder.complain(self.table.place(row), cause)

    def _check_quoting(self) -> None:
        """Without quotes, a second window slips into the next column, where it would be text."""
        header, mark = self.header, self.table.delimiter
        at = next((match.position for match in header.matches if match.name == "window"), None)
        texts = (m.position for m in header.matches if m.column.kind == "text")
        if mark not in (",", ";") or at is None or at + 1 not in (*header.carried, *texts):
            return
        for row in () if at + 1 in header.warned | header.mapped else self.rows:
            first, second = as_text(row.cell(at)), as_text(row.cell(at + 1))
            if contents.is_plain_window(second) and parse_windows(f"{first};{second}"):
                cause = f"{shown(second)} is read as text. If it is a further window, put the whole"
                advice = (
                    f"cell in quotation marks, or part the windows with another mark than {mark!r}"
                )
                self.builder.warn(self.table.place(row, at + 1), f"{cause} {advice}")
                return
