"""The labelled layout of Schneider et al. and Akbay and Blum: a header, sites, and a footer."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from e2e_solve.solver.formats.benchmarks.lines import Line, TextBuilder, add_site
from e2e_solve.solver.formats.builder import UNREAD, Part, suggestion
from e2e_solve.solver.model import Battery, Customer, Depot, Fleet, Instance, Satellite, Station
from e2e_solve.solver.model.validation import shown

_KINDS = {"d": Depot, "s": Satellite, "f": Station, "c": Customer}
_FIELDS = {  # and their columns
    "x": "x",
    "y": "y",
    "demand": "demand",
    "ready": "readytime",
    "due": "duedate",
    "service": "servicetime",
}
_PICKUP_FIELDS = {"demand": "deliverydemand", "pickup": "pickupdemand"}
_KNOWN_COLUMNS = ["stringid", "type", *_FIELDS.values(), *_PICKUP_FIELDS.values(), "divisionrate"]
_SETTINGS = {
    "L": "truck capacity",
    "C": "vehicle capacity",
    "Q": "battery capacity",
    "r": "energy per distance",
    "g": "charge time per unit of energy",
    "v": "speed",
}
_SETTING = re.compile(r"\W*(\w+)[^/]*/([^/]*)/\W*")


class _StationIds:
    """Some published files give two stations one id. Nothing refers to it, so it can change."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._uses: Counter[str] = Counter()

    def unique(self, id: str) -> str:
        self._uses[id] += 1
        if self._uses[id] == 1:
            return id
        while f"{id}-{self._uses[id]}" in self._taken:
            self._uses[id] += 1
        return f"{id}-{self._uses[id]}"


def parse(text: str, source: str, *, pickups: bool = False) -> tuple[TextBuilder, Instance]:
    builder = TextBuilder(text.replace("/", " / "), source)
    start = next(row for row, line in enumerate(builder.lines) if is_header(line.cells))
    header, *lines = builder.lines[start:]
    fields = _FIELDS | _PICKUP_FIELDS if pickups else _FIELDS
    columns = _columns(builder, header, ["stringid", "type", *fields.values()])
    ids = _StationIds(cell for line in lines for cell in line.cells)
    footer = []
    for line in lines:
        if "/" in line.cells:
            footer.append(line)
        else:
            _read_site(builder, line, columns, fields, ids)
    two_echelons = any(isinstance(site, Satellite) for site in builder.sites)
    vehicles, trucks = _fleets(builder, footer, two_echelons)
    return builder, builder.finish(vehicles=vehicles, trucks=trucks)


def is_header(cells: Sequence[str]) -> bool:
    return "stringid" in map(str.lower, cells)


def _columns(builder: TextBuilder, header: Line, needed: list[str]) -> list[str]:
    place = builder.place(header)
    columns = [cell.lower() for cell in header.cells]
    for cell, column in zip(header.cells, columns, strict=True):
        if column not in _KNOWN_COLUMNS:
            builder.complain(place, f"unknown column {shown(cell)}; {suggestion(column, needed)}")
    for column in needed:
        if (count := columns.count(column)) != 1:
            builder.complain(place, f"the column {column} is {'repeated' if count else 'missing'}")
    builder.stop_if_faulty()
    return columns


def _read_site(
    builder: TextBuilder, line: Line, columns: list[str], fields: dict[str, str], ids: _StationIds
) -> None:
    place = builder.place(line)
    if len(line.cells) != len(columns):
        builder.complain(place, f"has {len(line.cells)} values, but the header has {len(columns)}")
        return
    cells = dict(zip(columns, line.cells, strict=True))
    values = {field: builder.number(line, field, cells[c]) for field, c in fields.items()}
    if kind := _KINDS.get(cells["type"].lower()):
        id = cells["stringid"]
        if kind is Station and (id := ids.unique(id)) != cells["stringid"]:
            cause = f"another station is called {shown(cells['stringid'])} too"
            builder.warn(place, f"{cause}, so this one was read as {shown(id)}")
        add_site(builder, place, kind, id, values)
    else:
        builder.complain(place, f"type must be d, s, f or c, not {shown(cells['type'])}")


def _settings(builder: TextBuilder, footer: list[Line]) -> dict[str, tuple[float, str]]:
    """The value and place of each footer line, by its letter."""
    letters = {letter.lower(): letter for letter in _SETTINGS}
    settings = {}
    for line in footer:
        match = _SETTING.fullmatch(line.text)
        letter = letters.get(match[1].lower()) if match else None
        if not match or not letter:
            cause = f"expected one of {', '.join(_SETTINGS)}, a description and /value/"
            builder.complain(
                builder.place(line), f"unknown setting {shown(line.cells[0])}; {cause}"
            )
        elif letter in settings:
            builder.complain(builder.place(line), f"{letter} is given twice")
        else:
            value = builder.number(line, _SETTINGS[letter], match[2].strip())
            settings[letter] = value, builder.place(line)
    return settings


def _fleets(
    builder: TextBuilder, footer: list[Line], two_echelons: bool
) -> tuple[Fleet | None, Fleet | None]:
    settings = _settings(builder, footer)
    for letter, meaning in _SETTINGS.items():
        if letter not in settings and (two_echelons or letter != "L"):
            builder.complain(builder.source, f"the footer has no line {letter} ({meaning})")
            settings[letter] = UNREAD, builder.source

    def make(kind: type[Part], letters: dict[str, str], **more: object) -> Part | None:
        values = {field: settings[letter][0] for field, letter in letters.items()}
        return builder.make(kind, lambda field: settings[letters[field]][1], **values, **more)

    battery = make(Battery, {"capacity": "Q", "consumption": "r", "charge_time": "g"})
    vehicles = make(Fleet, {"capacity": "C", "speed": "v"}, battery=battery)
    return vehicles, make(Fleet, {"capacity": "L", "speed": "v"}) if two_echelons else None
