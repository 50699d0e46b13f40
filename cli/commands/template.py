"""e2e-solve template"""

import os
import shlex
from importlib.resources import as_file, files
from pathlib import Path
from typing import Annotated

import typer

from e2e_solve.cli.display.terminal import say
from e2e_solve.solver.errors import InputError


def template(
    output: Annotated[Path, typer.Argument(help="An .xlsx, .csv or .json file.")] = Path(
        "city.xlsx"
    ),
    force: Annotated[bool, typer.Option("--force", help="Replace files that exist.")] = False,
    sites: Annotated[
        Path | None,
        typer.Option(
            "--sites",
            metavar="FILE",
            help="Write depots, hubs, fleet and defaults here, and only the orders to OUTPUT.",
        ),
    ] = None,
) -> None:
    """Write a day of deliveries in a city, to be filled with your own orders."""
    from e2e_solve.solver.formats import read
    from e2e_solve.solver.formats.writing import instance_files, paired_files, write_files

    with as_file(files("e2e_solve.instances") / "examples" / "day.json") as example:
        day = read(example)
    contents = paired_files(day, output, sites, "kg") if sites else instance_files(day, output)
    if not force and (taken := [path for path in contents if os.path.lexists(path)]):
        raise InputError(*(f"{path}: exists; name another file, or add --force" for path in taken))
    write_files(contents)
    say(f"Wrote {', '.join(map(str, contents))}.")
    command = ["e2e-solve", str(output), *(["--sites", str(sites)] if sites else [])]
    say(f"Plan it with: {shlex.join(command)}")
    if not sites:
        say("For a daily export, start from: e2e-solve template orders.csv --sites company.xlsx")
