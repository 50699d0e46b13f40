"""Reading an instance in any format, told apart by content."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats import dat, labelled, numeric, solomon
from e2e_solve.solver.formats.draft import Draft
from e2e_solve.solver.formats.lines import split_cells
from e2e_solve.solver.formats.text import decode, read_bytes
from e2e_solve.solver.model import Instance
from e2e_solve.solver.validation import shown

ROUNDINGS = ("exact", "round", "trunc1")

_HEAD_CHARACTERS = 20_000
_VRPLIB = re.compile(r"^\s*(DIMENSION|EDGE_WEIGHT_TYPE|CAPACITY)\s*:", re.IGNORECASE | re.MULTILINE)


def read(
    path: str | Path,
    *,
    rounding: str | None = None,
    vehicles: int | None = None,
    fleet: str | Path | None = None,
    distances: str | Path | None = None,
    durations: str | Path | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read an instance, or raise an InputError that lists what is wrong with the file."""
    source = str(path)
    text = decode(read_bytes(path), source, encoding)
    _, instance = _parser_for(text, source)(text, source)
    if rounding is not None:
        instance = _rounded(instance, rounding, source)
    if vehicles is not None:
        instance = replace(instance, vehicles=replace(instance.vehicles, count=vehicles))
    return instance


def _parser_for(text: str, source: str) -> Callable[[str, str], tuple[Draft, Instance]]:
    head = text.lstrip()[:_HEAD_CHARACTERS]
    if head.startswith("{"):
        from e2e_solve.solver.formats import native

        return native.parse
    if _VRPLIB.search(head):
        from e2e_solve.solver.formats import vrp

        return vrp.parse
    rows = [cells for line in head.split("\n") if (cells := split_cells(line))]
    rows = [cells for cells in rows if not cells[0].startswith("#")]
    if any(map(labelled.is_header, rows)):
        return labelled.parse
    if any(map(solomon.is_header, rows)):
        return solomon.parse
    if dat.matches(head):
        return dat.parse
    if any(map(numeric.is_counts, rows[:5])):
        return numeric.parse
    raise InputError(f"{source}: is in no known instance format")


def _rounded(instance: Instance, rounding: str, source: str) -> Instance:
    if rounding not in ROUNDINGS:
        raise InputError(f"--rounding must be one of {', '.join(ROUNDINGS)}, not {shown(rounding)}")
    if instance.distances is not None or instance.metric == "geographic":
        raise InputError(f"{source}: --rounding applies only to distances computed from x and y")
    return replace(instance, metric=rounding)  # type: ignore[arg-type]
