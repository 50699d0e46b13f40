"""A solve as the command line asks for it: checked before the search, delivered after it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

from e2e_solve.cli.display import Display, open_display
from e2e_solve.cli.instance_options import input_files, reading
from e2e_solve.cli.outcome import finish, show_outcome
from e2e_solve.cli.outputs import Outputs
from e2e_solve.cli.plan_input import load_plan
from e2e_solve.cluster.job import Job
from e2e_solve.cluster.result import Result
from e2e_solve.solver.loading import load_problem


@dataclass(frozen=True)
class Request:
    job: Job
    outputs: Outputs
    quiet: bool

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Request":
        """`options` are the arguments of the solve or submit command, by name."""
        problem = load_problem(options["instance"], **reading(options))
        saved = options["start_from"]
        job = Job.of(
            problem,
            workers=1 if options["workers"] is None else options["workers"],
            method=options["method"],
            config=options["config"],
            seconds=options["time_limit"],
            iterations=options["iterations"],
            seed=options["seed"],
            sharing=not options["no_sharing"],
            start=saved and load_plan(problem, saved),
            partial=options["partial"],
        )
        outputs = Outputs(problem, options["output"], options["report"] or [])
        outputs.check(input_files(options), partial=job.partial)
        return cls(job, outputs, options["quiet"])

    def display(self) -> Display:
        problem = self.job.problem
        return open_display(
            problem.name, problem.objective, problem.sign, self.outputs.save, quiet=self.quiet
        )

    def deliver(self, result: Result) -> NoReturn:
        """Write the plan, show it, and exit with the status that fits."""
        problem, found = self.job.problem, result.plan is not None
        try:
            written = self.outputs.write(result.plan, result.run) if found else []
        finally:  # if the disk is full, the routes are at least on the screen
            tables = problem.summary(result.plan) if found else ()
            show_outcome(problem.name, problem.objective, result, tables)
        finish(result, written)
