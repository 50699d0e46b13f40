"""A table of cells, from a CSV file or a sheet, that knows where each cell is."""

import csv
import io
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple
from unicodedata import normalize

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.notation import Notation

MAX_ROWS = 110_000  # room for the most sites
MAX_CELLS = 5_000_000
HEADER_ROWS = 30  # a header is looked for this far down

_HEAD_CHARACTERS = 50_000
_DELIMITERS = ",;\t|"
_QUOTED = re.compile('"[^"]*"')
_GUARDED_FORMULA = re.compile(r"'+[=+\-@]")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")


class Unreadable(NamedTuple):
    """A cell of a workbook that holds no usable value."""

    cause: str
    text: str = ""  # how it reads, if it is a date


class Formatted(float):
    """A workbook's number that shows as more than its digits: 00101, D-01067 or 120 lb."""

    text: str
    unit: str

    def __new__(cls, value: float, text: str, unit: str = "") -> "Formatted":
        number = super().__new__(cls, value)
        number.text, number.unit = text, unit
        return number


Cell = str | float | Unreadable  # "" is empty


class Row(NamedTuple):
    number: int
    cells: Sequence[Cell]

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    source: str
    rows: Sequence[Row]  # none is empty
    delimiter: str | None = None  # None for a sheet

    def place(self, row: Row, column: int | None = None) -> str:
        place = f"{self.source}: row {row.number}"
        return place if column is None else f"{place}, column {_letters(column)}"

    def notation(self, cells: Iterator[Cell]) -> Notation:
        # Semicolons part the cells where the comma is taken; a sheet's text gives no such hint.
        return Notation.of(cells, {";": ",", None: None}.get(self.delimiter, "."))


def tidy(text: str) -> str:
    """One line, without the blanks and invisible marks that pasting leaves."""
    if not text.isascii():
        text = normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def as_text(cell: Cell) -> str:
    """A sheet holds the id 101 as a number."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Unreadable | Formatted):
        return cell.text
    return f"{cell:.0f}" if 1e15 <= abs(cell) < 1e21 else f"{cell:.15g}"


def csv_table(text: str, source: str, score: Callable[[Sequence[str]], int]) -> Table:
    """The delimiter is the one that gives some early row the best `score` as a header."""
    delimiter = best_delimiter(text, score)[0]
    if text.count("\n") > MAX_ROWS or text.count(delimiter) > MAX_CELLS:
        raise too_large(source)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, number = [], 0
    try:
        for number, raw in enumerate(reader, 1):
            cells = [_unguarded(tidy(cell)) for cell in raw]
            if any(cells):
                rows.append(Row(number, cells))
    except csv.Error as error:
        cause = f"a quotation mark is not closed, or is out of place ({error})"
        raise InputError(f"{source}: row {number + 1}: {cause}") from None
    return Table(source, rows, delimiter)


def best_delimiter(text: str, score: Callable[[Sequence[str]], int]) -> tuple[str, int]:
    head = text[:_HEAD_CHARACTERS].replace('"', "").split("\n")[:HEADER_ROWS]
    scores = Counter({d: max(score(line.split(d)) for line in head) for d in _DELIMITERS})
    delimiter, best = scores.most_common(1)[0]
    if best < 2:  # no header is known, as in another language
        delimiter = max(_DELIMITERS, key=lambda each: (_regularity(text, each), scores[each]))
    return delimiter, scores[delimiter]


def _regularity(text: str, delimiter: str) -> int:
    """How many early rows the delimiter parts into one same number of cells."""
    lines = _QUOTED.sub("", text[:_HEAD_CHARACTERS]).split("\n")[:HEADER_ROWS]
    widths = Counter(line.count(delimiter) for line in lines if delimiter in line)
    return max(widths.values(), default=0)


def too_large(source: str) -> InputError:
    return InputError(f"{source}: is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")


def guarded(text: str) -> str:
    """Text that a spreadsheet opening the CSV file will not run as a formula."""
    return f"'{text}" if _GUARDED_FORMULA.match(f"'{text}") else text


def _unguarded(text: str) -> str:
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1]  # how exports keep a spreadsheet from dropping leading zeros
    return text[1:] if _GUARDED_FORMULA.match(text) else text


def _letters(column: int) -> str:
    return ("" if column < 26 else _letters(column // 26 - 1)) + chr(ord("A") + column % 26)


def spellings(names: Sequence[str]) -> dict[str, str]:
    """Each name by how a table shows it: a spreadsheet saves 007 as 7."""
    guesses = defaultdict(set)
    for name in names:
        guesses[tidy(name)].add(name)
        with suppress(ValueError):
            guesses[as_text(float(name))].add(name)
    sure = {text: found.pop() for text, found in guesses.items() if len(found) == 1}
    return sure | {name: name for name in names}
