"""The .dat layout of Breunig et al., for the 2E-VRP and, with stations, the E2EVRP."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from e2e_solve.solver.formats.benchmarks.lines import Line, TextBuilder, whole
from e2e_solve.solver.formats.builder import UNREAD
from e2e_solve.solver.formats.notation import Notation
from e2e_solve.solver.model import Battery, Customer, Depot, Fleet, Instance, Satellite, Station

_TRUCKS = ("count", "capacity", "cost_per_distance", "fixed_cost")
_FREIGHTERS = ("max_vehicles", *_TRUCKS, "battery", "consumption")
_SATELLITE = ("x", "y", "handling_cost", "capacity", "fixed_cost")
_PARTS = ("trucks", "freighters", "depot and satellites", "customers", "stations")


def parse(text: str, source: str) -> tuple[TextBuilder, Instance]:
    builder = TextBuilder(_without_comments(text), source)
    builder.notation = Notation(".")  # commas part the values here
    lines = _after_title(builder.lines)
    if len(lines) < 2:
        builder.fail(source, f"the file ends before its line of {_PARTS[len(lines)]}")
    freighters = _record(builder, lines[1], lines[1].text, "freighters", _FREIGHTERS, (5, 7))
    electric = "battery" in freighters
    builder.stop_if_faulty()
    _require_parts(builder, lines, electric)

    trucks = _fleet(builder, lines[0], _record(builder, lines[0], lines[0].text, "trucks", _TRUCKS))
    max_vehicles = whole(freighters.pop("max_vehicles"))
    vehicles = _fleet(builder, lines[1], freighters)
    depot, *satellites = _entries(lines[2])
    place = builder.place(lines[2])
    builder.add(Depot("D0", **_record(builder, lines[2], depot, "the depot", ("x", "y"))), place)
    for number, entry in enumerate(satellites):
        values = _record(builder, lines[2], entry, f"satellite S{number}", _SATELLITE, (2, 3, 4, 5))
        builder.add(Satellite(f"S{number}", max_vehicles=max_vehicles, **values), place)
    for id, values in _sites(builder, lines[3], "customer", "C", ("x", "y", "demand")):
        builder.add(Customer(id, **values), builder.place(lines[3]))
    for line in lines[4:]:
        for id, values in _sites(builder, line, "station", "F", ("x", "y")):
            builder.add(Station(id, **values), builder.place(line))
    metric = "round" if electric else "exact"
    return builder, builder.finish(vehicles=vehicles, trucks=trucks, metric=metric)


def matches(head: str) -> bool:
    """Whether a text opens with a ! comment, or with a line of trucks and a line of freighters."""
    lines = [line for line in _without_comments(head).split("\n") if line.strip()]
    return head.startswith("!") or any(map(_are_fleets, lines[:5], lines[1:]))


def _are_fleets(trucks: str, freighters: str) -> bool:
    short_list = r"\s*\d[^\s,]*(,[^\s,]+){2,%d},?\s*"
    return bool(re.fullmatch(short_list % 4, trucks) and re.fullmatch(short_list % 7, freighters))


def _without_comments(text: str) -> str:
    return re.sub(r"[ \t]?,[ \t]?", ",", re.sub(r"[!#].*", "", text))


def _after_title(lines: list[Line]) -> list[Line]:
    pairs = enumerate(pairwise(line.text for line in lines[:6]))
    return lines[next((row for row, pair in pairs if _are_fleets(*pair)), 0) :]


def _require_parts(builder: TextBuilder, lines: list[Line], electric: bool) -> None:
    parts = _PARTS if electric else _PARTS[:-1]
    if len(lines) < len(parts):
        builder.fail(
            builder.place(lines[-1]), f"the file ends before its line of {parts[len(lines)]}"
        )
    if len(lines) > len(parts):
        hint = "" if electric else "; stations need freighters with a battery"
        builder.fail(builder.place(lines[len(parts)]), f"nothing may follow the {parts[-1]}{hint}")
    bases, customers, *stations = [len(_entries(line)) for line in lines[2:]]
    builder.require_size(builder.source, customers=customers, bases=bases, stations=sum(stations))


def _entries(line: Line) -> list[str]:
    return line.text.split()


def _sites(
    builder: TextBuilder, line: Line, what: str, prefix: str, names: Sequence[str]
) -> Iterator[tuple[str, dict[str, Any]]]:
    for number, entry in enumerate(_entries(line)):
        yield f"{prefix}{number}", _record(builder, line, entry, f"{what} {prefix}{number}", names)


def _record(
    builder: TextBuilder,
    line: Line,
    entry: str,
    what: str,
    names: Sequence[str],
    lengths: Sequence[int] = (),
) -> dict[str, Any]:
    """The values of one entry. `lengths` lists how many it may have, if not all."""
    cells = entry.rstrip(",").split(",")
    if len(cells) not in (lengths := lengths or [len(names)]):
        expected = f"{' or '.join(map(str, lengths))} values ({', '.join(names)})"
        builder.complain(builder.place(line), f"{what}: expected {expected}, not {len(cells)}")
        return dict.fromkeys(names, UNREAD)
    named = zip(names, cells, strict=False)
    return {name: builder.number(line, f"{what}: {name}", cell) for name, cell in named}


def _fleet(builder: TextBuilder, line: Line, values: dict[str, Any]) -> Fleet | None:
    place = builder.place(line)
    if "battery" in values:
        values["battery"] = builder.make(
            Battery,
            place,
            capacity=values["battery"],
            consumption=values.pop("consumption"),
            consecutive_stations=False,
        )
    return builder.make(Fleet, place, **values | {"count": whole(values["count"])})
