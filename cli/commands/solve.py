"""`e2e-solve INSTANCE`"""

from typing import Annotated

import typer

from e2e_solve import __version__
from e2e_solve.cli import instance_options as reading
from e2e_solve.cli import solve_options as options


def _show_version(asked: bool) -> None:
    if asked:
        print(f"e2e-solve {__version__}")
        raise typer.Exit


def solve(
    instance: options.InstancePath,
    workers: options.Workers = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    method: options.Method = None,
    config: options.Config = None,
    address: Annotated[
        str | None, typer.Option(metavar="RAY", help="Join a Ray cluster: HOST:PORT or auto.")
    ] = None,
    output: options.Output = None,
    report: options.Reports = None,
    start_from: options.StartFrom = None,
    partial: options.Partial = False,
    no_sharing: options.NoSharing = False,
    quiet: options.Quiet = False,
    rounding: reading.Rounding = None,
    vehicles: reading.Vehicles = None,
    fleet: reading.Fleet = None,
    distances: reading.Distances = None,
    durations: reading.Durations = None,
    encoding: reading.Encoding = None,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Solve a two-echelon electric vehicle routing problem, or one of its relatives.

    Exit status: 0 a feasible plan, 1 none, 2 bad input, 130 interrupted.
    """
    given = dict(locals())
    from e2e_solve.cli.request import Request
    from e2e_solve.cluster.session import Session

    request = Request.of(given)
    with Session(workers=workers, address=address) as session:
        with request.display() as display:
            result = session.run(request.job, display)
        request.deliver(result)  # before Ray is shut down, which takes a moment
