"""`e2e-solve report`"""

from pathlib import Path
from typing import Annotated

import typer

from e2e_solve.cli import instance_options as options
from e2e_solve.cli.main import Exit
from e2e_solve.cli.terminal import printable, say

Files = Annotated[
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
    output: Files = None,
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
    given = dict(locals())
    from e2e_solve.cli.outputs import Outputs
    from e2e_solve.cli.plan_input import load_plan
    from e2e_solve.solver.loading import load_problem

    problem = load_problem(instance, **options.reading(given))
    routes = load_plan(problem, plan)
    outputs = Outputs(problem, plan=None, reports=output or [plan.with_suffix(".html")])
    outputs.check(options.input_files(given), partial=False)
    for path in outputs.write(routes, run={}):
        print(printable(f"Written: {path}"))
    verdict = problem.verify(routes)
    if not verdict.feasible:
        status = "infeasible" if verdict.violations else "partial"
        say(f"warning: the plan is {status}, and is marked so; `e2e-solve check` says why")
        raise typer.Exit(Exit.NO_PLAN)
