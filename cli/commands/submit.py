"""`e2e-solve submit`"""

from typing import Annotated

import typer

from e2e_solve.cli import instance_options as reading
from e2e_solve.cli import solve_options as options


def submit(
    instance: options.InstancePath,
    address: options.Dashboard,
    workers: options.Workers = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    method: options.Method = None,
    config: options.Config = None,
    output: options.Output = None,
    report: options.Reports = None,
    start_from: options.StartFrom = None,
    partial: options.Partial = False,
    no_sharing: options.NoSharing = False,
    detach: Annotated[
        bool, typer.Option("--detach", help="Print the job's id and return; see `e2e-solve job`.")
    ] = False,
    no_install: Annotated[
        bool, typer.Option("--no-install", help="The nodes have our dependencies: skip pip.")
    ] = False,
    quiet: options.Quiet = False,
    rounding: reading.Rounding = None,
    vehicles: reading.Vehicles = None,
    fleet: reading.Fleet = None,
    distances: reading.Distances = None,
    durations: reading.Durations = None,
    encoding: reading.Encoding = None,
) -> None:
    """Solve on a Ray cluster, and bring the checked plan back.

    Ships this program, the instance and the config. Ctrl-C stops the job and fetches its best plan.
    """
    given = dict(locals())
    from e2e_solve.cli import remote
    from e2e_solve.cli.request import Request

    remote.submit(Request.of(given), address, workers, detach=detach, install=not no_install)
