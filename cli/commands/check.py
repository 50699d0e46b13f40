"""`e2e-solve check`"""

from pathlib import Path
from typing import Annotated

import typer

from e2e_solve.cli import instance_options as options
from e2e_solve.cli.main import Exit
from e2e_solve.cli.terminal import printable


def check(
    instance: Annotated[Path, typer.Argument(metavar="INSTANCE", help="The instance file.")],
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan file, or a .sol file.")],
    rounding: options.Rounding = None,
    vehicles: options.Vehicles = None,
    fleet: options.Fleet = None,
    distances: options.Distances = None,
    durations: options.Durations = None,
    encoding: options.Encoding = None,
) -> None:
    """Check a plan against its instance, and list every rule that it breaks.

    Exits 0 if the plan is feasible at its stated cost, and 1 if it is partial or breaks a rule.
    """
    given = dict(locals())
    from e2e_solve.cli.plan_input import load_plan
    from e2e_solve.solver.loading import load_problem
    from e2e_solve.solver.units import counted

    problem = load_problem(instance, **options.reading(given))
    routes = load_plan(problem, plan)
    verdict = problem.verify(routes)
    status = "infeasible" if verdict.violations else "partial" if verdict.missing else "feasible"
    facts = [f"{problem.objective} {problem.sign * verdict.cost + 0.0:.2f}"]
    remarks = list(verdict.violations)
    if verdict.violations:
        facts.append(counted(len(verdict.violations), "broken rule"))
    if verdict.missing:
        facts.append(f"{counted(verdict.missing, 'order')} left out")
        remarks += problem.shortfall(routes)
    print(f"{status}: {', '.join(facts)}")
    for remark in remarks:
        print("  " + printable(remark).replace("\n", r"\n"))
    if not verdict.feasible:
        raise typer.Exit(Exit.NO_PLAN)
