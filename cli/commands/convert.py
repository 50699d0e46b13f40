"""e2e-solve convert"""

from pathlib import Path
from typing import Annotated

import typer

from e2e_solve.cli.display.terminal import say
from e2e_solve.cli.options.reading import Reading
from e2e_solve.cli.options.running import Running
from e2e_solve.solver.errors import InputError


def convert(
    instance: Annotated[Path, typer.Argument(help="An instance in any format.")],
    output: Annotated[Path, typer.Argument(help="A .json file, or .xlsx or .csv for tables.")],
    running: Running,
    reading: Reading,
) -> None:
    """Write an instance, with its options and matrices, as one native JSON file."""
    from e2e_solve.solver.formats import read
    from e2e_solve.solver.formats.tables.sources import address_rows
    from e2e_solve.solver.formats.writing import instance_files, write_files

    converted = read(instance, **reading.arguments())
    if running != Running():
        from e2e_solve.cli.going_on import rest_of_day
        from e2e_solve.cli.plan_input import routing_instance
        from e2e_solve.solver.loading import as_problem

        converted = routing_instance(rest_of_day(as_problem(converted), running, reading), "--now")
    addresses = address_rows(reading.sites or instance, reading.encoding)
    files = instance_files(converted, output, addresses)
    inputs = [
        path
        for path in reading.input_files(instance, running.start_from, running.progress)
        if path.exists()
    ]
    for path in files:
        if path.exists() and any(map(path.samefile, inputs)):
            raise InputError(f"{path}: is an input, and would be lost; name another output")
    write_files(files)
    say(f"Wrote {' and '.join(map(str, files))}.")
