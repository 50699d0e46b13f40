"""What is peculiar to a table of the day's orders, as another program or this one exports it."""

from contextlib import suppress
from dataclasses import replace

from e2e_solve.solver.formats.notation import Notation
from e2e_solve.solver.formats.table import Row, Table, as_text
from e2e_solve.solver.formats.tables import contents, vocabulary
from e2e_solve.solver.formats.tables.cells import NAME_BREAK, Style, values
from e2e_solve.solver.formats.tables.columns import SITES
from e2e_solve.solver.formats.tables.header import Header, find_header
from e2e_solve.solver.formats.tables.mapping import IGNORE, Renames
from e2e_solve.solver.formats.tables.measures import UNITS
from e2e_solve.solver.formats.tables.verdicts import Known
from e2e_solve.solver.formats.tables.vocabulary import simplified, words
from e2e_solve.solver.model.validation import shown

_SCHEDULE = words("route, stop, activity, site")
_OF_THE_PLAN = words(
    "route, stop, activity, arrive, start, leave, load, driven (km), battery (kWh), charged (kWh), "
    "plan, kind, trip, truck, waiting (min), route hours, route waiting, load used (%), "
    "cost of hours, distances, truck trip, truck stop, orders, plan cost, "
    "break from, break to, break taken, route overtime"
)
SCHEDULE_HEADINGS = _SCHEDULE | _OF_THE_PLAN
_WINDOWS = words("window from, window to, windows")
_NO_ORDER = words("depart, return, charge, load, unload, unload more, reload, stop")


def without_plan(table: Table, renames: Renames) -> tuple[Table, Renames]:
    """Of our own schedules, only the orders. Any other table stays as it is."""
    header = find_header(table, SITES, renames)
    headings = [simplified(cell) for cell in header.cells] if header else []
    if not _SCHEDULE.issubset(headings):
        return table, renames
    activity = headings.index("activity")
    rows = [row for row in table.rows if simplified(row.cell(activity)) not in _NO_ORDER]
    ours = dict.fromkeys(_OF_THE_PLAN, IGNORE) | {"site": "id"}
    if header and _WINDOWS.issubset(headings):
        columns = map(headings.index, ("windowfrom", "windowto", "windows"))
        rows = _with_all_windows(rows, header, *columns)
        ours["windows"] = IGNORE
    for heading in headings:  # Quantity, Quantity (volume) and so on
        if heading.startswith("quantity"):
            ours[heading] = heading.replace("quantity", "demand ", 1).strip()
    return replace(table, rows=rows), {**ours, **renames}


def _with_all_windows(rows: list[Row], header: Row, start: int, end: int, listed: int) -> list[Row]:
    """Of an order's several windows, the start and the end are only those that the plan uses."""

    def restored(row: Row) -> Row:
        changes = {start: row.cell(listed), end: ""}
        return row._replace(cells=[changes.get(at, cell) for at, cell in enumerate(row.cells)])

    return [restored(r) if r.number > header.number and r.cell(listed) != "" else r for r in rows]


def known_from(standing: Header, fleet: Header | None) -> Known:
    """Where the first standing site is, and what the fleet offers."""
    position: dict[str, float] = {}
    for match in standing.matches:
        if match.column.kind in ("degrees", "position"):
            for text in standing.texts(match.position)[:1]:
                with suppress(ValueError):  # which is complained of when the site is read
                    position |= values(text, match.column, Style(Notation(), None, None))
    offers, capacities = [], []
    for match in fleet.matches if fleet else ():
        if fleet and match.name == "skills":
            offers = fleet.texts(match.position)
        elif fleet and match.name == "capacity" and match.sense.unit == UNITS["kg"]:
            capacities = contents.numbers(fleet.texts(match.position))
    skills = {skill.strip().lower() for text in offers for skill in NAME_BREAK.split(text)}
    lat, lon = position.get("lat"), position.get("lon")
    return Known(lat, lon, frozenset(skills - {"", "-"}), min(capacities, default=None))


def read_as_degrees(header: Header) -> None:
    """A GIS calls longitude and latitude X and Y. The standing sites then bear that out."""
    for index, match in enumerate(header.matches):
        name = {"x": "lon", "y": "lat"}.get(match.name)
        if name and not match.sense.unit and not header.has(name):
            sense = match.sense._replace(name=name)
            header.matches[index] = match._replace(sense=sense, column=SITES.columns[name])


def warn_of_strays(header: Header) -> None:
    """Point out rows that a carried column shows to be no orders for this day."""
    for position, heading in header.carried.items():
        texts = header.texts(position)
        is_due = (
            contents.are_dates(texts) and position not in header.mapped and SITES.sense(heading)
        )
        if (is_due or simplified(heading) in vocabulary.DELIVERY_DATES) and len(set(texts)) > 1:
            cause = f"{shown(heading)} holds several dates, but all rows are planned for one day"
            header.warn(position, cause)
        cancelled = {t for t in set(texts) if vocabulary.CANCELLED.fullmatch(simplified(t[:20]))}
        if rows := [row for row in header.body if as_text(row.cell(position)) in cancelled]:
            others = f", as are {len(rows) - 1:,} more" if len(rows) > 1 else ""
            cause = f"is {shown(rows[0].cell(position))}{others}, but every row is planned"
            header.builder.warn(header.table.place(rows[0], position), cause)
