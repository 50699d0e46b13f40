"""An instance as the planners' tables: rows of cells, by the name of their sheet."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.native.instance_writer import (
    SETTINGS,
    Document,
    instance_document,
    is_running,
    shortest,
)
from e2e_solve.solver.formats.tables import addresses
from e2e_solve.solver.formats.tables.cells import NAME_BREAK
from e2e_solve.solver.formats.tables.plausibility import unit_in_doubt
from e2e_solve.solver.formats.tables.schema import (
    FLEET_COLUMNS,
    SITE_COLUMNS,
    USUAL_PROFILES,
    Columns,
)
from e2e_solve.solver.formats.tables.settings import HEADERS
from e2e_solve.solver.formats.tables.vocabulary import PLAINLY_CARRIED, simplified
from e2e_solve.solver.model import SITE_GROUPS, Instance

MAX_MATRIX_CELLS = 2 * 700**2  # more unpack to more than a workbook may

Rows = list[list[Any]]
Tables = dict[str, Rows]

_MATRIX_UNITS = {"distances": "km", "durations": "min"}
# Written even if empty, to be filled in.
_USUAL_SITE_COLUMNS = (
    "id type name demand ready due service_min power_kw capacity max_vehicles fixed_cost "
    "handling_cost"
)
_USUAL_FLEET_COLUMNS = (
    "type count capacity speed_kmh cost_per_km fixed_cost battery_kwh kwh_per_km reserve_kwh "
    "power_kw charging_curve"
)
_IN_HOURS = [column.field for column in FLEET_COLUMNS.values() if column.unit == "h"]
_WINDOW_COLUMNS = {"windows": "window", "break_window": "break_window"}  # by field
_TYPE_OF_PROFILE = {profile: type for type, profile in USUAL_PROFILES.items()}


def unfit(path: Path, what: str) -> InputError:
    return InputError(f"{path}: tables cannot hold {what}; write a .json file instead")


def instance_tables(instance: Instance, path: Path) -> Tables:
    if is_running(instance):
        raise unfit(path, "the rest of a running day, with its roadsides and routes under way")
    if not instance.real_units or instance.metric not in ("exact", "geographic"):
        raise unfit(path, "rounded distances, or units other than km, kWh and clock times")
    if not instance.service_is_paid:
        raise unfit(path, "unpaid service")
    limited = {name for kind in instance.kinds for name, _ in kind.other_capacities}
    for name in {name for hub in instance.satellites for name, _ in hub.other_storage} - limited:
        raise unfit(path, f"a storage in {name}, in which no kind has a capacity")
    document = instance_document(instance)
    sites = [
        {"type": group.removesuffix("s")} | ({"demand": 0} if group == "customers" else {}) | site
        for group in SITE_GROUPS
        for site in document.get(group, ())
    ]
    kinds = [_flat_kind(kind, role, path) for role, kind in _kinds(document)]
    tables = {
        "sites": _rows(sites, SITE_COLUMNS, _USUAL_SITE_COLUMNS, path),
        "fleet": _rows(kinds, FLEET_COLUMNS, _USUAL_FLEET_COLUMNS, path),
    }
    x, y = np.array([(site.x, site.y) for site in instance.sites], dtype=float).T
    if instance.metric == "exact" and unit_in_doubt(x, y):
        tables["sites"][0] = [f"{h}_km" if h in ("x", "y") else h for h in tables["sites"][0]]
    if settings := [[name, document[name]] for name in SETTINGS if name in document]:
        tables["settings"] = [list(HEADERS["settings"]), *settings]
    return tables | _matrices(document, [site.id for site in instance.sites], path)


def split_off_orders(tables: Tables, load_unit: str) -> tuple[Rows, Tables]:
    """The day's orders, and the tables that stand. The usual durations become settings."""
    headings, *rows = tables["sites"]
    sites = [dict(zip(headings, row, strict=True)) for row in rows]
    orders = [site | {"type": None} for site in sites if site["type"] == "customer"]
    settings = [*tables.get("settings", [list(HEADERS["settings"])])]
    for name in "service_min", "setup_min":
        counts = Counter(order.get(name) for order in orders)
        if None not in counts:
            settings.append([name, usual := counts.most_common(1)[0][0]])
            orders = [order | {name: None} if order[name] == usual else order for order in orders]

    def table(records: list[Document]) -> Rows:
        used = [h for h in headings if any(record[h] is not None for record in records)]
        return in_unit([used, *([record[h] for h in used] for record in records)])

    def in_unit(rows: Rows) -> Rows:
        loads = ("demand", "pickup", "capacity", "storage")
        return [[f"{h} ({load_unit})" if h in loads else h for h in rows[0]], *rows[1:]]

    return table(orders), tables | {
        "sites": table([site for site in sites if site["type"] != "customer"]),
        "fleet": in_unit(tables["fleet"]),
        "settings": settings,
        "columns": [list(HEADERS["columns"])],
        "addresses": [list(addresses.HEADER)],
    }


def _kinds(document: Document) -> Iterator[tuple[str, Document]]:
    for role in "trucks", "vehicles":
        kinds = document.get(role, [])
        yield from ((role, kind) for kind in (kinds if isinstance(kinds, list) else [kinds]))


def _flat_kind(kind: Document, role: str, path: Path) -> Document:
    if (profile := kind.get("profile", "")) != profile.lower():
        raise unfit(path, f"capital letters in the profile {profile}")
    battery = {f"battery.{field}": value for field, value in kind.pop("battery", {}).items()}
    kind |= {field: _hours(kind[field]) for field in _IN_HOURS if field in kind}
    type = "truck" if role == "trucks" else _TYPE_OF_PROFILE.get(profile, "van")
    return kind | battery | {"type": type}


def _hours(minutes: float) -> Any:
    return shortest(minutes / 60, lambda hours: hours * 60 == minutes)


def _rows(records: list[Document], columns: Columns, usual: str, path: Path) -> Rows:
    names = {column.field: name for name, column in columns.items()} | _WINDOW_COLUMNS
    rows = []
    for record in records:
        row = dict(_carried(record.pop("details", {})))
        for field, value in record.items():
            if field not in names or not _fits(columns[names[field]].kind, value):
                raise unfit(path, f"{field} = {value}")
            name = names[field]
            if isinstance(value, dict):
                row |= {(name, dimension): amount for dimension, amount in value.items()}
            else:
                row[name, ""] = _cell(columns[name].kind, value)
        rows.append(row)
    keys = dict.fromkeys([*((name, "") for name in usual.split()), *(k for r in rows for k in r)])
    order = {name: position for position, name in enumerate(columns)}
    ordered = sorted(keys, key=lambda key: order.get(key[0], len(order)))
    headings = [
        name.replace("_NAME", f"_{part}") if name in order else name for name, part in ordered
    ]
    return [headings, *([row.get(key) for key in ordered] for row in rows)]


def _carried(details: Any) -> Iterator[tuple[tuple[str, str], Any]]:
    """Under headings that cannot be taken for ours, each with the count of its like before it."""
    seen: Counter[str] = Counter()
    for heading, text in details.items() if isinstance(details, dict) else details:
        mark = "" if simplified(heading) in PLAINLY_CARRIED else "#"
        yield (mark + heading, str(seen[heading])), text
        seen[heading] += 1


def _fits(kind: str, value: Any) -> bool:
    if kind == "names":
        return not any(map(NAME_BREAK.search, value))
    if kind == "window":
        times = [time for window in _windows(value) for time in window]
        is_closed = isinstance(value[0], list) or None not in value  # as a break's must be
        return is_closed and all(isinstance(time, str | None) for time in times)
    return kind != "clock" or isinstance(value, str)


def _windows(value: list[Any]) -> list[Any]:
    """A break has just one."""
    return value if isinstance(value[0], list) else [value]


def _cell(kind: str, value: Any) -> Any:
    if kind == "curve":
        return ", ".join(f"up to {at * 100:.12g}%: {power * 100:.12g}%" for at, power in value)
    if kind == "window":
        return ", ".join(f"{a}-{b}" if b else f"from {a}" for a, b in _windows(value))
    return ", ".join(value) if kind == "names" else value


def _matrices(document: Document, ids: list[str], path: Path) -> Tables:
    tables = {}
    for profile, matrices in {"": document, **document.get("profiles", {})}.items():
        for name in filter(matrices.__contains__, _MATRIX_UNITS):
            cells = (["inf" if cell is None else cell for cell in row] for row in matrices[name])
            rows = [[id, *row] for id, row in zip(ids, cells, strict=True)]
            tables[f"{name} {profile}".strip()] = [[_MATRIX_UNITS[name], *ids], *rows]
    if len(tables) * len(ids) ** 2 > MAX_MATRIX_CELLS:
        raise unfit(path, f"matrices of more than {MAX_MATRIX_CELLS:,} cells in all")
    return tables
