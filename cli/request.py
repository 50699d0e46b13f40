"""A solve as the command line asks for it: checked before the search, delivered after it."""

import logging
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from e2e_solve.cli.answer import Answer
from e2e_solve.cli.display.outcome import finish, show_outcome
from e2e_solve.cli.display.progress import Display, open_display
from e2e_solve.cli.going_on import going_on
from e2e_solve.cli.options.reading import Reading
from e2e_solve.cli.options.running import Running
from e2e_solve.cli.options.solving import Searching, Solving
from e2e_solve.cli.outputs import Outputs
from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.result import Result
from e2e_solve.solver.formats.options import ReadOptions
from e2e_solve.solver.loading import is_running, load_problem, warn_of


@dataclass(frozen=True)
class Request:
    job: Job
    outputs: Outputs
    quiet: bool

    @classmethod
    def of(
        cls,
        instance: Path,
        reading: Reading,
        searching: Searching,
        solving: Solving,
        running: Running,
    ) -> "Request":
        if searching.quiet:
            logging.getLogger("e2e_solve").setLevel(logging.WARNING)
        problem = load_problem(instance, **reading.arguments(), partial=solving.partial)
        problem, start = going_on(problem, running, reading, solving.locked_numbers(), solving.stay)
        job = Job.of(
            problem,
            workers=1 if searching.workers is None else searching.workers,
            method=solving.method,
            config=solving.config,
            seconds=searching.time_limit,
            iterations=searching.iterations,
            seed=solving.seed,
            sharing=not searching.no_sharing,
            start=start,
            partial=solving.partial or is_running(problem),
            patience=solving.patience,
            target=solving.target,
            bound=searching.bound,
        )
        options = ReadOptions(**reading.arguments())
        outputs = Outputs(problem, solving.output, solving.report or [], options)
        outputs.check(
            reading.input_files(instance, solving.config, running.progress), partial=job.partial
        )
        return cls(job, outputs, searching.quiet)

    def display(self) -> Display:
        problem = self.job.problem
        return open_display(
            problem.name, problem.objective, problem.sign, self.outputs.save, quiet=self.quiet
        )

    def deliver(self, result: Result, answer: Answer) -> NoReturn:
        """Write the plan, show it, and exit with the status that fits."""
        problem, found = self.job.problem, result.plan is not None
        try:
            written = self.outputs.write(result.plan, result.run) if found else []
        finally:  # if the disk is full, the routes are at least on the screen
            if answer.is_awaited:
                document = problem.to_document(result.plan, result.run) if found else None
                answer.give_result(result, document)
            tables = problem.summary(result.plan) if found else ()
            show_outcome(problem.name, problem.objective, result, tables)
        warn_of(problem, result.plan)
        finish(result, written)
