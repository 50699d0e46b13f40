"""`e2e-solve report`"""

from typing import Annotated

import typer

from e2e_solve.cli.display.terminal import printable, say
from e2e_solve.cli.exit_status import Exit
from e2e_solve.cli.options.groups import option
from e2e_solve.cli.options.reading import InstancePath, PlanPath, Reading
from e2e_solve.cli.options.running import Running

Files = Annotated[
    list[str] | None,
    option(
        "--output",
        "FILE",
        "A file to write: .html, .png, .svg, .geojson, .gpx, .csv or .xlsx; or FOLDER/, for a "
        "page for each driver. May be repeated. Default: the plan's name with .html.",
    ),
]


def report(
    instance: InstancePath,
    *,
    plan: PlanPath,
    output: Files = None,
    running: Running,
    reading: Reading,
) -> None:
    """Write a plan up as a web page, a picture, GeoJSON or drivers' schedules.

    A plan that is partial or breaks a rule is written too, marked as such, and exits 1.
    """
    from e2e_solve.cli.checking import Judgement
    from e2e_solve.cli.going_on import with_its_day
    from e2e_solve.cli.outputs import Outputs
    from e2e_solve.solver.formats.options import ReadOptions
    from e2e_solve.solver.loading import load_problem

    # A partial plan may leave out orders whose address was not found.
    problem = load_problem(instance, **reading.arguments(), partial=True)
    problem, stated, _ = with_its_day(problem, plan, running, reading, afresh=False)
    judged = Judgement.of(problem, stated)
    reports = output or [str(plan.with_suffix(".html"))]
    outputs = Outputs(problem, None, reports, ReadOptions(**reading.arguments()))
    outputs.check(
        reading.input_files(instance, plan, running.start_from, running.progress), partial=False
    )
    for path in outputs.write(judged.plan, run={}):
        print(printable(f"Written: {path}"))
    if (status := judged.status()) == "stale":
        say(
            f"warning: the plan states a cost of {judged.stated:.2f}, but costs {judged.figure:.2f}"
        )
    elif status != "feasible":
        say(f"warning: the plan is {status}, and is marked so; `e2e-solve check` says why")
    if status != "feasible":
        raise typer.Exit(Exit.NO_PLAN)
