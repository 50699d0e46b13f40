"""An instance as the planners' tables: a workbook, or a CSV of sites with its fleet beside it."""

import csv
import datetime as dt
import io
import re
from pathlib import Path
from typing import Any

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.native.instance_writer import Document, instance_document
from e2e_solve.solver.formats.table import guarded, tidy
from e2e_solve.solver.formats.tables.columns import FLEET_COLUMNS, SITE_COLUMNS, Columns, fleet_path
from e2e_solve.solver.model import SITE_GROUPS, Instance
from e2e_solve.solver.model.clock import parse_clock

MAX_MATRIX_SITES = 700  # beyond it, two matrices unpack to more than a workbook may

Rows = list[list[Any]]

_NOT_IN_XML = re.compile("[\x00-\x1f\ufffe\uffff]")
_MATRIX_UNITS = {"distances": "km", "durations": "min"}


def csv_files(instance: Instance, path: Path) -> dict[Path, bytes]:
    tables = _tables(instance, path)
    if tables.keys() & _MATRIX_UNITS:
        raise _unfit(path, "matrices, unless in a workbook")
    return {path: _csv(tables["sites"]), fleet_path(path): _csv(tables["fleet"])}


def workbook_file(instance: Instance, path: Path) -> bytes:
    from openpyxl import Workbook

    workbook = Workbook()
    workbook.remove(workbook.active)
    guide = [["sheet", "column", "meaning"]]
    for title, columns in (("sites", SITE_COLUMNS), ("fleet", FLEET_COLUMNS)):
        guide += [[title, name, column.meaning] for name, column in columns.items()]
    for title, rows in (_tables(instance, path) | {"help": guide}).items():
        _fill_sheet(workbook.create_sheet(title), rows)
    workbook.save(stream := io.BytesIO())
    return stream.getvalue()


def _unfit(path: Path, what: str) -> InputError:
    return InputError(f"{path}: tables cannot hold {what}; write a .json file instead")


def _tables(instance: Instance, path: Path) -> dict[str, Rows]:
    if not instance.real_units or instance.metric not in ("exact", "geographic"):
        raise _unfit(path, "rounded distances, or units other than km, kWh and clock times")
    document = instance_document(instance)
    sites = [
        site | {"type": group.removesuffix("s")}
        for group in SITE_GROUPS
        for site in document.get(group, ())
    ]
    fleets = [
        _flat_fleet(document[role]) | {"type": word}
        for role, word in (("trucks", "truck"), ("vehicles", "van"))
        if role in document
    ]
    unused = {"address", *(("x", "y") if instance.metric == "geographic" else ("lat", "lon"))}
    site_columns = {name: column for name, column in SITE_COLUMNS.items() if name not in unused}
    for site in sites:
        if site["type"] == "customer":
            site.setdefault("demand", 0)
    tables = {
        "sites": _rows(sites, site_columns, path),
        "fleet": _rows(fleets, FLEET_COLUMNS, path),
    }
    ids = [site.id for site in instance.sites]
    for name in filter(document.__contains__, _MATRIX_UNITS):
        if len(ids) > MAX_MATRIX_SITES:
            raise _unfit(path, f"matrices of more than {MAX_MATRIX_SITES} sites")
        rows = [[id, *row] for id, row in zip(ids, document[name], strict=True)]
        tables[name] = [[_MATRIX_UNITS[name], *ids], *rows]
    return tables


def _flat_fleet(fleet: Document) -> Document:
    battery = fleet.pop("battery", {})
    if "curve" in battery:
        steps = (f"up to {at * 100:.12g}%: {power * 100:.12g}%" for at, power in battery["curve"])
        battery["curve"] = ", ".join(steps)
    return fleet | {f"battery.{field}": value for field, value in battery.items()}


def _rows(records: list[Document], columns: Columns, path: Path) -> Rows:
    kinds = {column.field: column.kind for column in columns.values()}
    for record in records:
        for field, value in record.items():
            if field not in kinds or (kinds[field] == "clock" and not isinstance(value, str)):
                raise _unfit(path, f"{field} = {value}")
    return [list(columns), *([record.get(field) for field in kinds] for record in records)]


def _csv(rows: Rows) -> bytes:
    stream = io.StringIO()
    for row in rows:
        cells = (guarded(tidy(cell)) if isinstance(cell, str) else cell for cell in row)
        csv.writer(stream, lineterminator="\n").writerow(cells)
    return stream.getvalue().encode("utf-8-sig")  # Excel needs the mark to take it as UTF-8


def _fill_sheet(sheet: Any, rows: Rows) -> None:
    from openpyxl.styles import Font

    for column, values in enumerate(zip(*rows, strict=True), 1):
        is_clock = sheet.title == "sites" and values[0] in ("ready", "due")
        for row, value in enumerate(values, 1):
            if value is not None:
                _fill_cell(sheet.cell(row, column), value, is_clock)
        heading = sheet.cell(1, column)
        heading.font = Font(bold=True)
        longest = max(len(str(value or "")) for value in values)
        sheet.column_dimensions[heading.column_letter].width = min(longest, 80) + 3
    sheet.freeze_panes = "B2"


def _fill_cell(cell: Any, value: Any, is_clock: bool) -> None:
    if not isinstance(value, str):
        cell.value = value
    elif is_clock and (minutes := parse_clock(value)) is not None:
        cell.value = dt.timedelta(minutes=minutes)
        cell.number_format = "[hh]:mm" if minutes % 1 == 0 else "[hh]:mm:ss"
    else:
        cell.value = _NOT_IN_XML.sub(" ", value)
        cell.data_type = "s"  # even if it starts with =
