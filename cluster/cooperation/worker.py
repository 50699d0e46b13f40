"""One worker's search, and the reports it makes. The same in-process and in an actor."""

import time
from dataclasses import dataclass, field
from math import inf
from typing import Any

from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.cooperation.policy import NO_RANK
from e2e_solve.cluster.cooperation.run_state import Milestone
from e2e_solve.solver.search import Budget, Elite, Rank

SLICE_SECONDS = 0.02  # how exactly the history dates a plan
MAX_LOOK_SECONDS = 1.0  # between two looks at the best plan
SEARCH_PER_LOOK = 50  # searching lasts this many times as long as fetching the best plan


@dataclass(frozen=True)
class Assignment:
    """Where a worker comes into a run."""

    index: int
    elapsed: float = 0.0  # seconds of the run gone by; clocks of two nodes are never compared
    start: Any = None  # a plan
    attempt: int = 0  # how many workers held this index before
    steps_done: int = 0  # by those workers


@dataclass(frozen=True)
class Report:
    index: int
    seconds: float
    steps: int
    progress: float
    steps_per_second: float = 0.0
    rank: Rank = NO_RANK
    elite: Elite | None = None  # left out if it was reported before
    trail: tuple[Milestone, ...] = ()  # since then
    harvest: Any = None
    taken: int = 0  # elites adopted since the last report
    finished: bool = False
    notes: dict[str, Any] = field(default_factory=dict)


class Worker:
    def __init__(self, job: Job, tables: Any, assignment: Assignment) -> None:
        self._job = job
        self._assignment = assignment
        index, steps = assignment.index, job.steps_for(assignment.index)
        if steps is not None:
            steps = max(1, steps - assignment.steps_done)
        self._budget = Budget(job.seconds, steps, started=time.monotonic() - assignment.elapsed)
        identity = job.identity(index, assignment.attempt)
        self._search = job.problem.search(job.lineup[index], identity, self._budget, tables)
        # While no other worker searches, a lower bound must leave this one the time to.
        self.is_alone = job.workers == 1
        if job.proves_bound(index):
            from e2e_solve.cluster.cooperation.bounding import BoundingSearch

            self._search = BoundingSearch(self._search, job.prover(), lambda: self.is_alone)
        self._next_look = 0.0
        self._best: Elite | None = None
        self._reported: Elite | None = None
        self._trail: list[Milestone] = []
        self._taken = 0
        if assignment.start is not None:
            self._search.adopt(assignment.start)

    @property
    def seconds(self) -> float:
        return self._budget.clock() - self._budget.started

    @property
    def steps(self) -> int:
        return self._assignment.steps_done + self._search.steps

    @property
    def finished(self) -> bool:
        return self._search.finished

    def work(self, seconds: float, until_step: float = inf) -> None:
        """Search for `seconds`, noting when each better plan appears."""
        deadline = self.seconds + seconds
        while not self.finished and self.steps < until_step:
            self._search.advance(
                seconds=min(SLICE_SECONDS, deadline - self.seconds),
                until_step=until_step - self._assignment.steps_done,
            )
            is_due = self.seconds >= self._next_look and not self._search.is_building
            if is_due or self.finished:
                self._look()
            if self.seconds >= deadline:
                break

    def adopt(self, elite: Elite) -> None:
        self._search.adopt(elite.plan)
        self._taken += 1

    def report(self, *, with_harvest: bool = True, resend: bool = False) -> Report:
        """What happened since the last report. With `resend`, the best plan is in it anyway."""
        if resend:
            self._look()
        best = self._best
        searched = max(1e-6, self.seconds - self._assignment.elapsed)
        report = Report(
            index=self._assignment.index,
            seconds=self.seconds,
            steps=self.steps,
            progress=self._search.progress,
            steps_per_second=self._search.steps / searched,
            rank=best.rank if best else NO_RANK,
            elite=best if resend or best is not self._reported else None,
            trail=tuple(self._trail),
            harvest=self._search.take_harvest() if with_harvest and self._job.sharing else None,
            taken=self._taken,
            finished=self.finished,
            notes=self._search.notes(),
        )
        self._reported, self._trail, self._taken = best, [], 0
        return report

    def _look(self) -> None:
        found = self.seconds
        best = self._search.best()
        if best is None or best is self._best:
            return
        if self._best is not None:  # the first look is slow, as it sets up what later ones reuse
            pause = SEARCH_PER_LOOK * (self.seconds - found)
            self._next_look = found + min(pause, MAX_LOOK_SECONDS)
        self._best = best
        if not best.missing:
            self._trail.append((found, best.rank))
