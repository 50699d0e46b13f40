"""`e2e-solve check`"""

import typer

from e2e_solve.cli.display.terminal import printable, say
from e2e_solve.cli.exit_status import Exit
from e2e_solve.cli.options.reading import InstancePath, PlanPath, Reading


def check(
    instance: InstancePath,
    *,
    plan: PlanPath,
    reading: Reading,
) -> None:
    """Check a plan against its instance, and list every rule that it breaks.

    Exits 0 if the plan is feasible at its stated cost, and 1 if it is partial or breaks a rule.
    """
    from e2e_solve.cli.plan_input import load_plan, notice_of_distances, rounding_that_fits
    from e2e_solve.solver.loading import load_problem
    from e2e_solve.solver.model.units import counted

    problem = load_problem(instance, **reading.arguments())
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
        if rounding := rounding_that_fits(problem, plan):
            say(f"The plan passes with --rounding {rounding}.")
        elif verdict.violations and (notice := notice_of_distances(problem)):
            say(notice)
        raise typer.Exit(Exit.NO_PLAN)
