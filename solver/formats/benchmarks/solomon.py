"""Solomon's VRPTW layout.

vrplib reads it too, but as integers: it turns a decimal or a typing slip into -1.
"""

from collections.abc import Sequence
from itertools import pairwise

from e2e_solve.solver.formats.benchmarks.lines import Line, TextBuilder, add_site, whole
from e2e_solve.solver.model import Customer, Depot, Fleet, Instance

_SITE = ("number", "x", "y", "demand", "ready", "due", "service")
_HEADINGS = ("XCOORD", "YCOORD", "DEMAND", "READY", "DUE", "SERVICE")


def parse(text: str, source: str) -> tuple[TextBuilder, Instance]:
    builder = TextBuilder(text, source)
    lines = builder.lines
    header = next(row for row, line in enumerate(lines) if is_header(line.cells))
    words = [cell.upper().rstrip(".") for cell in lines[header].cells]
    if tuple(word for word in words if word in _HEADINGS) != _HEADINGS:
        builder.fail(builder.place(lines[header]), f"expected the columns {', '.join(_HEADINGS)}")
    vehicles = _fleet(builder, lines[:header])
    numbers = set()
    for row, line in enumerate(lines[header + 1 :]):
        if len(line.cells) > len(_SITE):
            builder.complain(builder.place(line), f"has {len(line.cells)} values, not {len(_SITE)}")
        values = builder.numbers(line, _SITE, "a site")
        if line.cells[0] in numbers:
            builder.complain(builder.place(line), "this customer number is already used")
        numbers.add(line.cells[0])
        kind, id = (Customer, f"C{row - 1}") if row else (Depot, "D0")
        add_site(builder, builder.place(line), kind, id, values)
    return builder, builder.finish(vehicles=vehicles, trucks=None)


def is_header(cells: Sequence[str]) -> bool:
    return cells[0].upper().startswith("CUST") and "XCOORD" in "".join(cells).upper()


def _fleet(builder: TextBuilder, lines: list[Line]) -> Fleet | None:
    for heading, line in pairwise(lines):
        if [cell.upper() for cell in heading.cells] == ["NUMBER", "CAPACITY"]:
            count, capacity = builder.numbers(line, ("count", "capacity"), "the fleet").values()
            return builder.make(Fleet, builder.place(line), count=whole(count), capacity=capacity)
    builder.complain(
        builder.source, "the heading NUMBER CAPACITY, with the fleet below it, is missing"
    )
    return None
