"""Tables of reference costs, and which of their rows belongs to an instance."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from math import isfinite
from pathlib import Path
from typing import Any

from e2e_solve.cli.bench.fingerprint import fingerprint
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.table import Row, csv_table
from e2e_solve.solver.formats.text import read_text
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.validation import abridged, shown

BUNDLED = Path(__file__).parents[2] / "instances" / "reference"
DESCRIPTIVE = (
    "instance",
    "fingerprint",
    "group",
    "vehicles",
    "read_with",
    "proven_optimal",
    "source",
)
NO_FIGURE = ("", "-", "–", "n/a", "na")


@dataclass(frozen=True)
class Reference:
    instance: str
    fingerprint: str  # empty in a row that goes by name
    group: str
    vehicles: int | None  # those that the cost holds for: a limit, or the fewest known
    read_with: str  # the options that the cost holds for
    column: str
    cost: float | None


class References:
    """The user's table, or else all the bundled ones."""

    def __init__(self, path: Path | None, against: str | None) -> None:
        tables = [
            _ReferenceFile(file) for file in ([path] if path else sorted(BUNDLED.glob("*.csv")))
        ]
        column = None if against is None else against.strip().lower()
        known = dict.fromkeys(name for table in tables for name in table.cost_columns)
        if column is not None and column not in known:
            choices = ", ".join(known)
            raise InputError(
                f"--against: there is no column {shown(against)}; choose from: {choices}"
            )
        self._rows = [row for table in tables for row in table.references(column)]

    def find(self, content: str, names: Collection[str]) -> Reference | None:
        """The row with this fingerprint, or else one that has no fingerprint and this name."""
        named = self.named(names)
        rows = [row for row in (*named, *self._rows) if row.fingerprint == content]
        return next(iter(rows + [row for row in named if not row.fingerprint]), None)

    def named(self, names: Collection[str]) -> list[Reference]:
        wanted = {name.casefold() for name in names}
        return [row for row in self._rows if row.instance.casefold() in wanted]

    def with_fleet_limit(self, instance: Any, names: Collection[str]) -> Instance | None:
        """The instance with the limit of the row that it then matches, if there is one."""
        if not isinstance(instance, Instance) or len(instance.vehicle_kinds) > 1:
            return None
        # Named rows first: one set of customers can be published with two fleet limits.
        for count in dict.fromkeys(row.vehicles for row in (*self.named(names), *self._rows)):
            if count is not None:
                limited = replace(
                    instance, vehicles=replace(instance.vehicle_kinds[0], count=count)
                )
                row = self.find(fingerprint(limited), names)
                if row and row.vehicles == count:
                    return limited
        return None


class _ReferenceFile:
    def __init__(self, path: Path) -> None:
        self._table = table = csv_table(read_text(path), str(path), _header_score)
        self._problems: list[str] = []
        header = next((row for row in table.rows if _header_score(row.cells)), None)
        if header is None:
            raise InputError(f"{path}: needs a header with 'instance' and a column of costs")
        self._rows = [row for row in table.rows if row.number > header.number]
        self._columns: dict[str, int] = {}
        for column, name in enumerate(str(cell).lower() for cell in header.cells):
            if name and self._columns.setdefault(name, column) != column:
                self._problems.append(f"{table.place(header, column)}: {shown(name)} comes twice")
        for row in self._rows:
            if any(row.cells[len(header.cells) :]):  # as an unquoted decimal comma leaves it
                self._problems.append(f"{table.place(row)}: has more cells than the header")
        not_costs = {*DESCRIPTIVE, *(f"{name}_vehicles" for name in self._columns)}
        self.cost_columns = [name for name in self._columns if name not in not_costs]
        if not self.cost_columns:
            raise InputError(f"{path}: has no column of costs beside 'instance'")
        figures = (self._text(row, name) for row in self._rows for name in self.cost_columns)
        self._notation = table.notation(figures)

    def references(self, against: str | None) -> list[Reference]:
        column = against or self.cost_columns[0]
        references = [self._reference(row, column) for row in self._rows]
        seen: dict[tuple[str, str], int] = {}
        for row, reference in zip(self._rows, references, strict=True):
            key = reference.instance.casefold(), reference.fingerprint
            if not any(key):
                self._complain(row, "instance", "is empty")
            elif (first := seen.setdefault(key, row.number)) != row.number:
                self._complain(
                    row, "instance", f"{shown(reference.instance)} is also in row {first}"
                )
        if self._problems:
            raise InputError(*abridged(self._problems))
        return references

    def _reference(self, row: Row, column: str) -> Reference:
        counts = own if (own := f"{column}_vehicles") in self._columns else "vehicles"
        vehicles = self._number(row, counts)
        if vehicles is not None and (vehicles < 1 or not vehicles.is_integer()):
            self._complain(row, counts, f"must be a whole number above 0, not {vehicles:g}")
        return Reference(
            instance=self._text(row, "instance"),
            fingerprint=self._text(row, "fingerprint").lower(),
            group=self._text(row, "group"),
            vehicles=None if vehicles is None else int(vehicles),
            read_with=self._text(row, "read_with"),
            column=column,
            cost=self._number(row, column),
        )

    def _text(self, row: Row, name: str) -> str:
        return str(row.cell(self._columns[name])) if name in self._columns else ""

    def _number(self, row: Row, name: str) -> float | None:
        cell = self._text(row, name)
        if cell.lower() in NO_FIGURE:
            return None
        try:
            if isfinite(value := self._notation.number(cell)):
                return value
            self._complain(row, name, f"{shown(cell)} is too large")
        except ValueError as error:
            self._complain(row, name, str(error))
        return None

    def _complain(self, row: Row, name: str, cause: str) -> None:
        self._problems.append(f"{self._table.place(row, self._columns[name])}: {name}: {cause}")


def _header_score(cells: Sequence[object]) -> int:
    return len(cells) if "instance" in (str(cell).strip().lower() for cell in cells) else 0
