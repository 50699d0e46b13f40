"""What the check command does."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import typer

from e2e_solve.cli.answer import Answer
from e2e_solve.cli.display.terminal import printable, say
from e2e_solve.cli.exit_status import Exit
from e2e_solve.cli.going_on import with_its_day
from e2e_solve.cli.options.reading import Reading
from e2e_solve.cli.options.running import Running
from e2e_solve.cli.outputs import Outputs
from e2e_solve.cli.plan_input import (
    is_schedule,
    notice_of_distances,
    rounding_that_fits,
    routing_instance,
)
from e2e_solve.solver.checker.reasons import with_reasons
from e2e_solve.solver.checker.rules import misstated_cost
from e2e_solve.solver.formats.options import ReadOptions
from e2e_solve.solver.loading import declined, lateness, load_problem, warn_of
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.model.units import counted
from e2e_solve.solver.search import Problem, Verdict

MAX_NOTES = 30


class Judgement(NamedTuple):
    """The rules and the stated cost (or profit), judged apart."""

    plan: Any  # without that claim
    verdict: Verdict
    figure: float
    stated: float | None

    @classmethod
    def of(cls, problem: Problem, plan: Any) -> "Judgement":
        bare = replace(plan, **{problem.objective: None})
        verdict = problem.verify(bare)
        figure = problem.sign * verdict.cost + 0.0
        return cls(bare, verdict, figure, getattr(plan, problem.objective))

    @property
    def is_misstated(self) -> bool:
        return any(misstated_cost(self.stated, self.figure))

    def status(self, *, by_rules_alone: bool = False) -> str:
        if self.verdict.violations:
            return "infeasible"
        if self.verdict.missing:
            return "partial"
        return "stale" if self.is_misstated and not by_rules_alone else "feasible"


def check(
    instance: Path,
    path: Path,
    output: Path | None,
    reading: Reading,
    running: Running,
    answer: Answer,
) -> None:
    # A partial plan may leave out orders whose address was not found.
    problem = load_problem(instance, **reading.arguments(), partial=True)
    problem, plan, notes = with_its_day(problem, path, running, reading, afresh=output is not None)
    is_table = output is not None and is_schedule(output)
    reports = [output] if output and is_table else []
    options = ReadOptions(**reading.arguments())
    outputs = Outputs(problem, None if is_table else output, reports, options)
    judged = Judgement.of(problem, plan)
    kept = path if is_table or is_schedule(path) else None  # a plan file may replace itself
    outputs.check(
        reading.input_files(instance, kept, running.start_from, running.progress),
        partial=bool(judged.verdict.missing),
    )
    plan = _with_reasons(problem, judged.plan)
    run = {} if judged.is_misstated else plan.run  # which tells how another plan was made
    written = outputs.write(plan, run)

    status, document = judged.status(by_rules_alone=bool(output)), problem.to_document(plan, run)
    remarks = [*judged.verdict.violations, *_on_the_claim(problem, judged, bool(output))]
    left_out = [*lateness(problem, plan), *problem.shortfall(plan), *declined(problem, plan)]
    answer.give(status, [*remarks, *left_out], cost=judged.figure, plan=document)
    print(f"{status}: {', '.join(_facts(problem, judged, status))}")
    for line in (*remarks, *_first(notes), *left_out):
        print("  " + printable(line).replace("\n", r"\n"))
    warn_of(problem, plan)
    for each in written:
        print(printable(f"Written: {each}"))
    if status != "feasible":
        _advise(problem, path, status)
        if status == "infeasible" and not (output or is_schedule(path)):
            _advise_on_supply(problem, plan)
        raise typer.Exit(Exit.NO_PLAN)


def _with_reasons(problem: Problem, plan: Any) -> Any:
    is_routing = isinstance(plan, Plan)
    return with_reasons(routing_instance(problem, "a plan"), plan) if is_routing else plan


def _facts(problem: Problem, judged: Judgement, status: str) -> list[str]:
    broken, missing = len(judged.verdict.violations), judged.verdict.missing
    return [
        f"{problem.objective} {judged.figure:.2f}",
        *["every rule holds"] * (status == "stale"),
        *[counted(broken, "broken rule")] * bool(broken),
        *[f"{counted(missing, 'order')} left out"] * bool(missing),
    ]


def _on_the_claim(problem: Problem, judged: Judgement, is_rewritten: bool) -> list[str]:
    if judged.stated is None or not (judged.is_misstated or is_rewritten):
        return []
    stated = f"the plan states a {problem.objective} of {judged.stated:.2f}"
    if not judged.is_misstated:
        return [f"{stated}, which holds"]
    verb, difference = "costs" if problem.sign > 0 else "earns", judged.figure - judged.stated
    change = f"{abs(difference):.2f} {'more' if difference > 0 else 'less'}"
    return [f"{stated}, but it {verb} {judged.figure:.2f}, which is {change}"]


def _first(notes: Sequence[str]) -> list[str]:
    more = len(notes) - MAX_NOTES
    return [*notes[:MAX_NOTES], *[f"and {counted(more, 'more change')}"] * (more > 0)]


def _advise(problem: Problem, path: Path, status: str) -> None:
    if rounding := rounding_that_fits(problem, path):
        say(f"The plan passes with --rounding {rounding}.")
        return
    if status != "partial" and (notice := notice_of_distances(problem)):
        say(notice)
    if status == "stale":
        say("If it was edited, --output FILE times and prices it afresh.")


def _advise_on_supply(problem: Problem, plan: Any) -> None:
    if isinstance(plan, Plan) and routing_instance(problem, "a plan").supplies_by_trip:
        say("If it was edited, or made under --supply all, --output FILE loads its trucks afresh.")
