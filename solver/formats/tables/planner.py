"""The planners' tables: sites and a fleet, in a workbook or in two CSV files."""

import warnings
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.formats.builder import UNREAD, suggestion
from e2e_solve.solver.formats.native.records import RecordBuilder
from e2e_solve.solver.formats.native.schema import SITE_RECORDS
from e2e_solve.solver.formats.options import ReadOptions
from e2e_solve.solver.formats.table import Row, Table, csv_table
from e2e_solve.solver.formats.tables.cells import Sheet, find_header
from e2e_solve.solver.formats.tables.columns import (
    FLEET_COLUMNS,
    FLEET_TYPES,
    SITE_COLUMNS,
    SITE_TYPES,
    Columns,
    count_known,
    fleet_path,
    fleets_beside,
    is_remark,
    simplified,
)
from e2e_solve.solver.formats.text import decode, is_workbook, read_bytes
from e2e_solve.solver.model import MAX_CUSTOMERS, MAX_SITES, Fleet, Instance
from e2e_solve.solver.model.validation import shown

SHEETS = ("sites", "fleet", "distances", "durations")

Tables = dict[str, Table]  # by the names in SHEETS


def parse_csv(text: str, source: str, options: ReadOptions) -> tuple[RecordBuilder, Instance]:
    return _instance({"sites": _csv(text, source, SITE_COLUMNS)}, source, options)


def parse_workbook(
    data: bytes, source: str, options: ReadOptions
) -> tuple[RecordBuilder, Instance]:
    return _instance(_sheets(data, source, default="sites"), source, options)


def _csv(text: str, source: str, columns: Columns) -> Table:
    return csv_table(text, source, partial(count_known, columns=columns))


def _sheets(data: bytes, source: str, default: str) -> Tables:
    """The sheets by name. If none is named `default`, the only other one stands in for it."""
    from e2e_solve.solver.formats.tables.workbook import Workbook

    workbook = Workbook(data, source)
    titles = {simplified(title): title for title in reversed(workbook.titles)}
    chosen = {name: titles[name] for name in SHEETS if name in titles}
    others = [t for t in workbook.titles if t not in chosen.values() and not is_remark(t)]
    if default not in chosen:
        others = [title for title in others if workbook.table(title).rows]
        if len(others) != 1:
            raise InputError(f"{source}: has no sheet named {default}")
        chosen[default] = others.pop()
    for title in others:
        known = f"only sheets named {', '.join(SHEETS)} are"
        warnings.warn(
            f"{source}: sheet {shown(title)} is not read; {known}", InputWarning, stacklevel=2
        )
    return {name: workbook.table(title) for name, title in chosen.items()}


def _fleet_table(tables: Tables, source: str, options: ReadOptions) -> Table | None:
    if options.fleet is None and "fleet" in tables:
        return tables["fleet"]
    beside = fleets_beside(source)
    if not (path := options.fleet or next(filter(Path.is_file, beside), None)):
        return None
    if is_workbook(data := read_bytes(path)):
        return _sheets(data, str(path), default="fleet")["fleet"]
    return _csv(decode(data, str(path), options.encoding), str(path), FLEET_COLUMNS)


def _instance(tables: Tables, source: str, options: ReadOptions) -> tuple[RecordBuilder, Instance]:
    builder = RecordBuilder(source)
    builder.sheets = tables
    _require_sites_header(builder, tables["sites"])
    _add_sites(builder, Sheet(builder, tables["sites"], SITE_COLUMNS))
    fleets: dict[str, Fleet | None] = {"trucks": None, "vehicles": None}
    if table := _fleet_table(tables, source, options):
        fleets |= _fleets(builder, Sheet(builder, table, FLEET_COLUMNS))
    else:
        places = f"a sheet named fleet, in {fleet_path(source).name} beside it, or with --fleet"
        builder.complain(source, f"the fleet is missing; give it in {places}")
    return builder, builder.finish(**{role: [f] if f else [] for role, f in fleets.items()})


def _require_sites_header(builder: RecordBuilder, table: Table) -> None:
    header = find_header(table, FLEET_COLUMNS)
    if header and count_known(header.cells, FLEET_COLUMNS) > count_known(
        header.cells, SITE_COLUMNS
    ):
        builder.fail(table.source, "is a table of the fleet; give the table of sites instead")


def _add_sites(builder: RecordBuilder, sheet: Sheet) -> None:
    if len(sheet.rows) > MAX_SITES:
        cause = f"{len(sheet.rows):,} rows are more than the limit of {MAX_CUSTOMERS:,} customers"
        builder.fail(sheet.table.source, cause)
    essentials = (["id"], ["type"], ["lat", "x"], ["lon", "y"], ["demand"])
    if [choices for choices in essentials if sheet.lacks(*choices)]:
        builder.stop_if_faulty()
    for row, record in sheet.records():
        place = partial(sheet.place, row)
        if not (group := _type(sheet, row, record, SITE_TYPES)):
            continue
        label = [record.pop(field) for field in ("name", "address") if field in record]
        if label and UNREAD not in label:
            record["name"] = ", ".join(label)
        if group == "customers" and "demand" not in record:
            builder.complain(place("demand"), "a customer needs a demand; write 0 for none")
        for field in [field for field in record if field not in SITE_RECORDS[group].model_fields]:
            if record.pop(field) not in (0, UNREAD):
                builder.complain(place(field), f"must be empty for a {group.removesuffix('s')}")
        builder.add_record(group, record, place)


def _fleets(builder: RecordBuilder, sheet: Sheet) -> dict[str, Fleet | None]:
    if [name for name in ("type", "capacity") if sheet.lacks(name)]:
        return {}
    fleets: dict[str, Fleet | None] = {}
    for row, record in sheet.records():
        role = _type(sheet, row, record, FLEET_TYPES)
        fields = [field for field in record if field.startswith("battery.")]
        battery = {field.removeprefix("battery."): record.pop(field) for field in fields}
        if role == "trucks" and any(battery.values()):
            builder.complain(sheet.place(row, fields[0]), "only vans can have a battery")
        elif role == "vehicles" and battery:
            record["battery"] = battery
        if role in fleets:
            cause = "a mixed fleet is not supported: give one row of trucks and one of vans"
            builder.complain(sheet.place(row, "type"), cause)
        elif role:
            fleets[role] = builder.fleet(record, partial(sheet.place, row))
    if "vehicles" not in fleets:
        builder.complain(sheet.table.source, "has no row of type van")
    return fleets


def _type(sheet: Sheet, row: Row, record: dict[str, Any], types: Mapping[str, str]) -> str | None:
    word = record.pop("type", "")
    if word is UNREAD:
        return None
    if not (meaning := types.get(simplified(word).removesuffix("s"))):
        cause = f"unknown type {shown(word)}" if word else "the type is missing"
        hint = suggestion(word.lower(), list(types))
        sheet.builder.complain(sheet.place(row, "type"), f"{cause}; {hint}")
    return meaning
