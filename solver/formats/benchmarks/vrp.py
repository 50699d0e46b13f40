"""VRPLIB instances, through the vrplib package.

The package passes over unknown keywords, node numbers and slips, so they are checked here first.
"""

import re
from dataclasses import dataclass, field
from math import inf
from typing import Any

import numpy as np
from vrplib.parse import parse_vrplib

from e2e_solve.solver.formats.benchmarks.lines import add_site, whole
from e2e_solve.solver.formats.builder import InstanceBuilder
from e2e_solve.solver.formats.notation import Notation
from e2e_solve.solver.model import (
    MAX_BASES,
    MAX_CUSTOMERS,
    Customer,
    Depot,
    Fleet,
    Instance,
    Matrix,
)
from e2e_solve.solver.model.validation import shown

_NUMBERS = ("DIMENSION", "CAPACITY", "VEHICLES", "DISTANCE", "SERVICE_TIME")
_CHOICES = {
    "TYPE": ("CVRP", "ACVRP", "DCVRP", "VRP", "VRPTW", "CVRPTW", "MDVRP", "MDVRPTW"),
    "EDGE_WEIGHT_TYPE": ("EUC_2D", "EXPLICIT"),
    "EDGE_WEIGHT_FORMAT": ("LOWER_ROW", "FULL_MATRIX", "FUNCTION"),
    "NODE_COORD_TYPE": ("TWOD_COORDS", "NO_COORDS"),
    "DISPLAY_DATA_TYPE": ("COORD_DISPLAY", "TWOD_DISPLAY", "NO_DISPLAY"),
}
_NODE_SECTIONS = {  # the fields after a row's node number
    "DISPLAY_DATA_SECTION": ("x", "y"),
    "NODE_COORD_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "TIME_WINDOW_SECTION": ("ready", "due"),
    "SERVICE_TIME_SECTION": ("service",),
}
_KNOWN = {"NAME", *_NUMBERS, *_CHOICES, *_NODE_SECTIONS, "DEPOT_SECTION", "EDGE_WEIGHT_SECTION"}
_KEYWORD = re.compile(r"(\w+_SECTION)\b\s*:?\s*(.*)|([A-Z]\w*)\s*:\s*(.*)", re.IGNORECASE)


@dataclass
class _Entry:
    """A keyword with its value, or a section with its rows."""

    place: str
    value: Any
    rows: list[tuple[str, list[str]]] = field(default_factory=list)  # place and cells


def parse(text: str, source: str) -> tuple[InstanceBuilder, Instance]:
    builder = InstanceBuilder(source)
    entries = _scan(builder, text)
    _check_keywords(builder, entries)
    builder.stop_if_faulty()
    size = entries["DIMENSION"].value
    depots = _depots(builder, entries["DEPOT_SECTION"], size)
    builder.require_size(
        entries["DIMENSION"].place, customers=size - len(depots), bases=len(depots)
    )
    data = _parse_sections(builder, entries, size)
    _add_sites(builder, entries, data, depots)

    keywords = {"capacity": "CAPACITY", "count": "VEHICLES"}
    values = {name: entries[key].value for name, key in keywords.items() if key in entries}
    vehicles = builder.make(Fleet, lambda name: entries[keywords[name]].place, **values)
    fields: dict[str, Any] = {"metric": "round"}
    if "edge_weight" in data:
        fields = {"distances": _depots_first(data["edge_weight"].reshape(size, size), depots)}
    if "NAME" in entries and entries["NAME"].value:
        fields["name"] = entries["NAME"].value
    return builder, builder.finish(vehicles=vehicles, trucks=None, **fields)


def _scan(builder: InstanceBuilder, text: str) -> dict[str, _Entry]:
    entries: dict[str, _Entry] = {}
    section = None
    for number, raw in enumerate(text.split("\n"), 1):
        line, place = raw.replace(";", " ").strip(), builder.at(f"line {number}")
        if not line or line.startswith("#"):
            continue
        if line.upper() == "EOF":
            break
        if match := _KEYWORD.fullmatch(line):
            key = (match[1] or match[3]).upper()
            entry = _Entry(place, match[4], [(place, match[2].split())] if match[2] else [])
            section = entry if match[1] else None
            if key in entries:
                builder.complain(place, f"{key} is given twice")
            elif key in _KNOWN:
                entries[key] = entry
            elif key != "COMMENT":
                builder.complain(place, f"{key[:60]} is not supported")
            if key == "DIMENSION" and match[4].isdecimal() and len(match[4]) < 99:
                _refuse_too_many(builder, place, int(match[4]))
        elif section:
            section.rows.append((place, line.split()))
        elif entries:  # what comes before the first keyword is a title
            builder.complain(place, f"expected KEYWORD : value or a section, not {shown(line)}")
    return entries


def _refuse_too_many(builder: InstanceBuilder, place: str, nodes: int) -> None:
    if nodes > MAX_CUSTOMERS + MAX_BASES:
        builder.fail(
            place, f"{nodes:,} nodes are more than the limit of {MAX_CUSTOMERS:,} customers"
        )


def _check_keywords(builder: InstanceBuilder, entries: dict[str, _Entry]) -> None:
    for key, entry in entries.items():
        if key in _NUMBERS:
            cells = [entry.value]
            entry.value = whole(_numbers(builder, entry.place, cells, Notation.of(cells))[0])
            if entry.value < 0 or (key == "DIMENSION" and isinstance(entry.value, float)):
                builder.complain(entry.place, f"{key} cannot be {shown(entry.value)}")
        elif key in _CHOICES:
            entry.value = entry.value.upper()
            if entry.value not in _CHOICES[key]:
                cause = f"{key} {shown(entry.value)} is not supported"
                builder.complain(entry.place, f"{cause}, only {', '.join(_CHOICES[key])}")
    explicit = "EDGE_WEIGHT_TYPE" in entries and entries["EDGE_WEIGHT_TYPE"].value == "EXPLICIT"
    required = ["DIMENSION", "CAPACITY", "EDGE_WEIGHT_TYPE", "DEMAND_SECTION", "DEPOT_SECTION"]
    required += (
        ["EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION"] if explicit else ["NODE_COORD_SECTION"]
    )
    for key in required:
        if key not in entries:
            builder.complain(builder.source, f"{key} is missing")
    clashes = [("DISTANCE", "TIME_WINDOW_SECTION"), ("SERVICE_TIME", "SERVICE_TIME_SECTION")]
    for key, other in clashes:
        if key in entries and other in entries:
            builder.complain(entries[key].place, f"{key} is not supported together with {other}")
    if "EDGE_WEIGHT_SECTION" in entries and not explicit:
        cause = "EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE : EXPLICIT"
        builder.complain(entries["EDGE_WEIGHT_SECTION"].place, cause)


def _numbers(
    builder: InstanceBuilder, place: str, cells: list[str], notation: Notation
) -> list[float]:
    try:
        return [notation.number(cell) for cell in cells]
    except ValueError as error:
        builder.complain(place, str(error))
        return [0.0] * len(cells)


def _depots(builder: InstanceBuilder, section: _Entry, size: int) -> list[int]:
    """Counted from 0, in the order of the nodes."""
    depots = set()
    for place, cells in section.rows:
        for node in _numbers(builder, place, cells, Notation()):
            if node.is_integer() and 1 <= node <= size:
                depots.add(int(node) - 1)
            elif node != -1:
                builder.complain(
                    place, f"a depot must be a node from 1 to {size}, not {shown(node)}"
                )
    return sorted(depots)


def _parse_sections(
    builder: InstanceBuilder, entries: dict[str, _Entry], size: int
) -> dict[str, Any]:
    """Hand vrplib the checked sections, in the form it reads correctly."""
    present = [key for key in _NODE_SECTIONS if key in entries]
    notation = Notation.of(c for entry in entries.values() for _, row in entry.rows for c in row)
    lines = []
    if "EDGE_WEIGHT_SECTION" in entries:
        layout = entries["EDGE_WEIGHT_FORMAT"].value
        weights = _weights(builder, entries["EDGE_WEIGHT_SECTION"], layout, size, notation)
        lines += ["EDGE_WEIGHT_TYPE: EXPLICIT", f"EDGE_WEIGHT_FORMAT: {layout}"]
        lines += ["EDGE_WEIGHT_SECTION", " ".join(map(repr, weights))]
    for key in present:
        lines += [key, *_node_rows(builder, key, entries[key], size, notation)]
    builder.stop_if_faulty()
    return parse_vrplib("\n".join(lines), compute_edge_weights=False)


def _weights(
    builder: InstanceBuilder, section: _Entry, layout: str, size: int, notation: Notation
) -> list[float]:
    weights = [w for place, row in section.rows for w in _numbers(builder, place, row, notation)]
    expected = size * (size - 1) // 2 if layout == "LOWER_ROW" else size * size
    if layout == "FUNCTION":
        builder.complain(section.place, "EDGE_WEIGHT_FORMAT must be LOWER_ROW or FULL_MATRIX")
    elif len(weights) != expected or not weights:
        cause = f"a {layout} of {size} nodes has {expected} weights, not {len(weights)}"
        builder.complain(section.place, cause)
    return weights


def _node_rows(
    builder: InstanceBuilder, key: str, section: _Entry, size: int, notation: Notation
) -> list[str]:
    names = ("node", *_NODE_SECTIONS[key])
    if len(section.rows) != size:
        builder.complain(section.place, f"{key} has {len(section.rows)} rows; DIMENSION is {size}")
        return []
    rows = []
    for node, (place, cells) in enumerate(section.rows, 1):
        if len(cells) != len(names):
            cause = f"expected {len(names)} values ({', '.join(names)}), not {len(cells)}"
            builder.complain(place, cause)
        elif cells[0].lstrip("0") != str(node):
            builder.complain(place, f"expected node {node} here, not {shown(cells[0])}")
        rows.append(" ".join(map(repr, _numbers(builder, place, cells, notation))))
    return rows


def _add_sites(
    builder: InstanceBuilder, entries: dict[str, _Entry], data: dict[str, Any], depots: list[int]
) -> None:
    size = entries["DIMENSION"].value
    columns: dict[str, list[float]] = {"x": [0.0] * size, "y": [0.0] * size}
    for key, names in _NODE_SECTIONS.items():
        if key in entries:
            table = data[key.removesuffix("_SECTION").lower()].reshape(size, -1)
            columns.update(zip(names, table.T.tolist(), strict=True))
    # A route's length counts its service times, so its limit is the depot's closing time.
    limit = float(entries["DISTANCE"].value or inf) if "DISTANCE" in entries else inf
    service = float(entries["SERVICE_TIME"].value) if "SERVICE_TIME" in entries else 0.0
    customers = 0
    for node, (place, _) in enumerate(entries["DEMAND_SECTION"].rows):
        values = {name: column[node] for name, column in columns.items()}
        place = f"{place}, node {node + 1}"
        if node in depots:
            add_site(builder, place, Depot, f"D{node - customers}", {"due": limit} | values)
        else:
            add_site(builder, place, Customer, f"C{customers}", {"service": service} | values)
            customers += 1


def _depots_first(weights: Matrix, depots: list[int]) -> Matrix:
    order = depots + [node for node in range(len(weights)) if node not in depots]
    matrix = weights[np.ix_(order, order)].astype(float)
    np.fill_diagonal(matrix, 0)  # asymmetric files put a large number there
    return matrix
