"""The two tables of names and values: settings, and what an export's headings mean."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from e2e_solve.solver.formats.builder import InstanceBuilder, suggestion
from e2e_solve.solver.formats.table import HEADER_ROWS, Row, Table, as_text
from e2e_solve.solver.formats.tables import cells
from e2e_solve.solver.formats.tables.address_headings import ADDRESS_PARTS, address_heading
from e2e_solve.solver.formats.tables.columns import FLEET, GOODS, SETTING_NAMES, SITES, STORAGE
from e2e_solve.solver.formats.tables.contents import is_window
from e2e_solve.solver.formats.tables.header import MAX_COLUMNS
from e2e_solve.solver.formats.tables.mapping import (
    CARRY,
    COUNT,
    IGNORE,
    JOB,
    UNIT,
    Renames,
    is_qualifier,
)
from e2e_solve.solver.formats.tables.measures import UNITS
from e2e_solve.solver.formats.tables.schema import ORDER_DEFAULTS, SETTINGS
from e2e_solve.solver.formats.tables.sheet import LoadUnits
from e2e_solve.solver.formats.tables.vocabulary import simplified
from e2e_solve.solver.model.validation import shown

HEADERS = {"settings": ("setting", "value"), "columns": ("heading", "column")}

_WHAT_MAY_BE_MEANT = SITES.sense, STORAGE.sense, GOODS.sense, address_heading, is_qualifier


class Settings(NamedTuple):
    """Each by field."""

    of_instance: dict[str, Any]
    of_orders: dict[str, Any]
    places: dict[str, str]


def read_settings(builder: InstanceBuilder, table: Table | None, load_units: LoadUnits) -> Settings:
    settings = Settings({}, {}, {})
    if table is None:
        return settings
    for row, at, beside in _pairs(table, "settings"):
        name, value = as_text(row.cell(at)), row.cell(beside)
        if not (sense := SETTING_NAMES.sense(name)) or sense.label:
            hint = suggestion(name.lower(), list(SETTINGS))
            if of_fleet := FLEET.sense(name):
                hint = f"{of_fleet.name} is a column of the fleet."
            builder.complain(table.place(row, at), f"unknown setting {shown(name)}; {hint}")
            continue
        column, place = SETTINGS[sense.name], f"{table.place(row, beside)} ({sense.name})"
        own = load_units.get("") if column.kind == "load" else UNITS.get(column.unit)
        style = cells.Style(table.notation(iter([value])), sense.unit or own, own)
        try:
            found = cells.values(value, column, style) if value != "" else {}
            if found.keys() & settings.places.keys():
                raise ValueError("is given twice")
            if table.delimiter == "," and as_text(row.cell(beside + 1)).isdecimal():
                raise ValueError("is parted by a comma; write it with a point")
            if (
                table.delimiter
                and column.kind == "window"
                and is_window(as_text(row.cell(beside + 1)))
            ):
                raise ValueError("goes on in the next cell; put its windows in quotation marks")
        except ValueError as error:
            builder.complain(place, str(error))
            continue
        (settings.of_orders if sense.name in ORDER_DEFAULTS else settings.of_instance).update(found)
        settings.places.update(dict.fromkeys(found, place))
    return settings


def read_renames(builder: InstanceBuilder, table: Table | None) -> Renames:
    renames: dict[str, str] = {}
    if table is None:
        return renames
    for row, at, beside in _pairs(table, "columns"):
        heading, meant = as_text(row.cell(at)), as_text(row.cell(beside)) or CARRY
        if meant.lower() in (CARRY, IGNORE):
            meant = meant.lower()
        elif not any(names(meant) for names in _WHAT_MAY_BE_MEANT):
            hint = suggestion(
                meant.lower(), [*SITES.columns, *ADDRESS_PARTS, JOB, UNIT, COUNT, CARRY, IGNORE]
            )
            builder.complain(table.place(row, beside), f"unknown column {shown(meant)}; {hint}")
        if renames.setdefault(simplified(heading), meant) != meant:
            builder.complain(table.place(row, at), f"{shown(heading)} is listed twice")
    builder.stop_if_faulty()
    return renames


def _pairs(table: Table, name: str) -> Iterator[tuple[Row, int, int]]:
    """The rows below the header, if there is one, with the positions of their name and value."""
    top, left, right = 0, 0, 1
    for row in table.rows[:HEADER_ROWS]:
        headings = [simplified(cell) for cell in row.cells[:MAX_COLUMNS]]
        if set(HEADERS[name]) <= set(headings):
            top = row.number
            left, right = map(headings.index, HEADERS[name])
            break
    for row in table.rows:
        is_filled = row.cell(left) != "" or row.cell(right) != ""
        is_remark = name == "settings" and as_text(row.cell(left)).startswith("#")
        if row.number > top and is_filled and not is_remark:
            yield row, left, right
