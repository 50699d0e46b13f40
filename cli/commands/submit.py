"""`e2e-solve submit`"""

from typing import Annotated

import typer

from e2e_solve.cli.options.reading import InstancePath, Reading
from e2e_solve.cli.options.running import Running
from e2e_solve.cli.options.solving import AsJson, Dashboard, Searching, Solving


def submit(
    instance: InstancePath,
    *,
    address: Dashboard,
    searching: Searching,
    solving: Solving,
    running: Running,
    detach: Annotated[
        bool, typer.Option("--detach", help="Print the job's id and return; see `e2e-solve job`.")
    ] = False,
    no_install: Annotated[
        bool, typer.Option("--no-install", help="The nodes have our dependencies: skip pip.")
    ] = False,
    as_json: AsJson = False,
    reading: Reading,
) -> None:
    """Solve on a Ray cluster, and bring the checked plan back.

    Ships this program, the instance and the config. Ctrl-C stops the job and fetches its best plan.
    """
    from e2e_solve.cli.answer import answering

    with answering(as_json, solving.output) as answer:
        from e2e_solve.cli import remote
        from e2e_solve.cli.request import Request

        request = Request.of(instance, reading, searching, solving, running)
        remote.submit(
            request, address, searching.workers, answer, detach=detach, install=not no_install
        )
