"""The options of every command that reads an instance. Each is None unless given."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer


def _option(name: str, metavar: str, help: str, **settings: Any) -> Any:
    panel = "Reading the instance"
    return typer.Option(name, metavar=metavar, help=help, rich_help_panel=panel, **settings)


Rounding = Annotated[
    str | None,
    _option("--rounding", "RULE", "Distances from x and y: exact, round or trunc1 (one decimal)."),
]
Vehicles = Annotated[
    int | None, _option("--vehicles", "N", "Use at most this many delivery vehicles.", min=1)
]
Fleet = Annotated[
    Path | None,
    _option("--fleet", "FILE", "The fleet table of a CSV of sites. Default: NAME-fleet.csv."),
]
Distances = Annotated[
    Path | None, _option("--distances", "FILE", "Road distances: a CSV, or an OSRM table's JSON.")
]
Durations = Annotated[
    Path | None, _option("--durations", "FILE", "Travel times: a CSV, or an OSRM table's JSON.")
]
Encoding = Annotated[
    str | None, _option("--encoding", "NAME", "The code page of the files, such as cp1250.")
]

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")


def reading(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The options above, from a command's arguments."""
    names = "rounding", "vehicles", "fleet", "distances", "durations", "encoding"
    return {name: arguments[name] for name in names}


def input_files(arguments: Mapping[str, Any]) -> list[Path]:
    """Every file that a command may read, and so must not write."""
    from e2e_solve.solver.formats.columns import fleets_beside

    names = "instance", "plan", "fleet", "distances", "durations", "config"
    files = [Path(arguments[name]) for name in names if arguments.get(name)]
    is_table = arguments["instance"].suffix.lower() in _TABLE_SUFFIXES
    return files + (fleets_beside(arguments["instance"]) if is_table else [])
