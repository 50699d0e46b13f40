"""`e2e-solve report`"""

from pathlib import Path
from typing import Annotated

import typer

from e2e_solve.cli import instance_options as options
from e2e_solve.cli.main import Exit
from e2e_solve.cli.terminal import printable, say

Outputs = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="A file to write: .html, .png, .svg, .geojson, .csv or .xlsx. May be repeated. "
        "Default: the plan's name with .html.",
    ),
]


def report(
    instance: Annotated[Path, typer.Argument(metavar="INSTANCE", help="The instance file.")],
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan file, or a .sol file.")],
    output: Outputs = None,
    rounding: options.Rounding = None,
    vehicles: options.Vehicles = None,
    fleet: options.Fleet = None,
    distances: options.Distances = None,
    durations: options.Durations = None,
    encoding: options.Encoding = None,
) -> None:
    """Write a plan up as a web page, a picture, GeoJSON or drivers' schedules.

    A plan that is partial or breaks a rule is written too, marked as such, and exits 1.
    """
    from e2e_solve.cli.plan_input import load_plan, routing_instance
    from e2e_solve.cli.reports import require_report_path, write_report
    from e2e_solve.solver.loading import load_problem

    problem = load_problem(
        instance,
        rounding=rounding,
        vehicles=vehicles,
        fleet=fleet,
        distances=distances,
        durations=durations,
        encoding=encoding,
    )
    routing = routing_instance(problem, f"{instance}: a report")
    routes = load_plan(problem, plan)
    paths = output or [plan.with_suffix(".html")]
    for path in paths:
        require_report_path(path, inputs=(instance, plan, fleet, distances, durations))
    for path in paths:
        write_report(routing, routes, path)
        print(printable(f"wrote {path}"))
    verdict = problem.verify(routes)
    if not verdict.feasible:
        status = "infeasible" if verdict.violations else "partial"
        say(f"warning: the plan is {status}, and is marked so; `e2e-solve check` says why")
        raise typer.Exit(Exit.NO_PLAN)
