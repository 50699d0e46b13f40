"""`e2e-solve INSTANCE`"""

import gc
from typing import Annotated

import typer

from e2e_solve import __version__
from e2e_solve.cli.options.reading import InstancePath, Reading
from e2e_solve.cli.options.running import Running
from e2e_solve.cli.options.solving import AsJson, RayAddress, Searching, Solving

# A large plan is millions of objects. At Python's usual pace, collecting them takes seconds.
OBJECTS_PER_COLLECTION = 50_000


def _show_version(asked: bool) -> None:
    if asked:
        print(f"e2e-solve {__version__}")
        raise typer.Exit


def solve(
    instance: InstancePath,
    *,
    searching: Searching,
    solving: Solving,
    running: Running,
    address: RayAddress = None,
    as_json: AsJson = False,
    reading: Reading,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Solve a two-echelon electric vehicle routing problem, or one of its relatives.

    Exit status: 0 a feasible plan, 1 none, 2 bad input, 130 interrupted.
    """
    from e2e_solve.cli.answer import answering

    gc.set_threshold(OBJECTS_PER_COLLECTION)
    with answering(as_json, solving.output) as answer:
        from e2e_solve.cli.outputs import making_way_for
        from e2e_solve.cli.request import Request
        from e2e_solve.cluster.session import Session

        request = Request.of(instance, reading, searching, solving, running)
        with Session(workers=searching.workers, address=address, head_start=True) as session:
            with request.display() as display:
                result = session.run(request.job, display)
            with making_way_for(solving.output):
                request.deliver(result, answer)  # before Ray is shut down, which takes a moment
