"""What the benchmark layouts share: numbered lines of cells, and their sites."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

from e2e_solve.solver.formats.builder import UNREAD, InstanceBuilder
from e2e_solve.solver.formats.notation import Notation
from e2e_solve.solver.model import Customer, Depot, Garage, Satellite, Site, Station
from e2e_solve.solver.model.validation import shown

MAX_LINES = 100_000
MAX_CHARACTERS = 8_000_000

ID_PREFIXES: dict[type[Site], str] = {
    Depot: "D",
    Satellite: "S",
    Garage: "G",
    Station: "F",
    Customer: "C",
}


class Line(NamedTuple):
    number: int
    text: str
    cells: list[str]


def split_cells(text: str) -> list[str]:
    """Cells part at blanks or semicolons, or at commas in a line that has neither."""
    cells = text.replace(";", " ").replace('"', " ").split()
    if text.count(",") > 1 and not re.search(r"[;\t]|\d\s+[-\d]", text):
        return text.replace(",", " ").replace('"', " ").split()
    return [cell for cell in cells if cell.strip(",")]


def whole(value: float) -> Any:
    """An int where the value is one; validation refuses the others."""
    return int(value) if value.is_integer() else value


def require_short(builder: InstanceBuilder, text: str) -> None:
    if text.count("\n") > MAX_LINES or len(text) > MAX_CHARACTERS:
        builder.fail(
            builder.source,
            f"is too long for the limit of {MAX_LINES:,} lines or {MAX_CHARACTERS:,} characters",
        )


class TextBuilder(InstanceBuilder):
    """A builder of a file whose empty lines and # comments mean nothing."""

    def __init__(self, text: str, source: str) -> None:
        super().__init__(source)
        require_short(self, text)
        self.lines = [
            Line(number, line.strip(), cells)
            for number, line in enumerate(text.split("\n"), 1)
            if (cells := split_cells(line)) and not cells[0].startswith("#")
        ]
        self.notation = Notation.of(cell for line in self.lines for cell in line.cells)

    def place(self, line: Line) -> str:
        return self.at(f"line {line.number}")

    def number(self, line: Line, name: str, cell: str) -> float:
        try:
            return self.notation.number(cell)
        except ValueError as error:
            self.complain(self.place(line), f"{name}: {error}")
            return UNREAD

    def numbers(self, line: Line, names: Sequence[str], what: str) -> dict[str, float]:
        """The line's first cells, by name."""
        if len(line.cells) < len(names):
            cause = f"{what} needs {len(names)} values ({', '.join(names)}), not {len(line.cells)}"
            self.complain(self.place(line), cause)
            return dict.fromkeys(names, UNREAD)
        cells = zip(names, line.cells, strict=False)
        return {name: self.number(line, name, cell) for name, cell in cells}


def add_site(
    builder: InstanceBuilder, place: str, kind: type[Site], id: str, values: Mapping[str, Any]
) -> None:
    """Add a site from a layout that gives every kind of site the same columns."""
    known = {field.name for field in fields(kind)}
    for name in ("demand", "service", "pickup", "penalty", "available_from"):
        if name not in known and values.get(name, 0) not in (0, UNREAD):
            cause = f"a {kind.__name__.lower()} cannot have {name} {shown(values[name])}"
            builder.complain(place, cause)
    builder.add(kind(id, **{name: values[name] for name in values if name in known}), place)
