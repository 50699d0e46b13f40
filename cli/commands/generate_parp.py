"""`e2e-solve generate-parp`"""

import sys
from pathlib import Path
from typing import Annotated

import typer


def generate_parp(
    nodes: Annotated[int, typer.Option(metavar="N", help="Crossings in the road grid.")] = 400,
    orders: Annotated[int, typer.Option(metavar="N", help="Full loads to choose from.")] = 100,
    seed: Annotated[int, typer.Option(metavar="N", help="Each seed gives another instance.")] = 0,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE.json", help="Default: standard output."),
    ] = None,
) -> None:
    """Make a prize-collecting arc routing instance: a road grid with rush hours."""
    from e2e_solve.solver.parp import generate, write_instance
    from e2e_solve.solver.parp.instance_file import instance_text

    instance = generate(nodes, orders, seed=seed)
    if output:
        write_instance(instance, output)
    else:
        sys.stdout.write(instance_text(instance))
