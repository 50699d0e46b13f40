"""The clock of a run, and what its caller is told while it lasts."""

import logging
import time
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from math import inf
from typing import Any

from e2e_solve import __version__
from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.cooperation.policy import NO_RANK, SETTLED_RATIO, SETTLED_SECONDS
from e2e_solve.cluster.cooperation.run_state import RunState, WorkerFigures
from e2e_solve.cluster.interrupts import handled_by
from e2e_solve.solver.loading import presented
from e2e_solve.solver.search import Rank

PROGRESS_SECONDS = 0.2
MIN_SAVE_SECONDS = 0.5  # between two saves of the best plan
MAX_SAVE_SECONDS = 3.0  # the longest that a better plan waits to be saved
RUN_PER_SAVE = 50  # between those two, it waits this many times as long as the last save took
LARGE_GAIN = 0.01  # a share of the saved plan's cost; a plan that gains this much does not wait
TARGET_TOLERANCE = 0.005  # a cost that is shown as the target has reached it
ECHO_SECONDS = 1.0  # make and uv pass on a Ctrl-C that the terminal has already sent

logger = logging.getLogger("e2e_solve")


@dataclass(frozen=True)
class Progress:
    seconds: float
    time_limit: float | None
    share: float  # of the budget, from 0 to 1
    cost: float | None  # of the best plan, as users see it
    missing: int
    workers: tuple[WorkerFigures, ...]
    tier: int = 0  # the best plan's vehicles, where those count before its cost
    lower_bound: float | None = None  # on the cost of any complete plan


class Observer:
    """Hears from a run, on the caller's thread. Override what you need."""

    def message(self, text: str) -> None:
        """Something takes time, such as the first compilation."""
        logger.warning(text)

    def compiling(self, share: float) -> None:
        """How far the first compilation has come, from 0 to 1."""

    def fault(self, text: str) -> None:
        """Something went wrong, and the run goes on."""
        logger.warning(text)

    def progress(self, progress: Progress) -> None:
        """Called about five times a second."""

    def improved(self, plan: Any, run: dict[str, Any]) -> None:
        """A better, checked plan, at most twice a second. `run` says how it was made."""


class Announcer:
    """An observer, as `Problem.prepare` takes it."""

    def __init__(self, observer: Observer) -> None:
        self.advance = observer.compiling
        self._observer = observer

    def __call__(self, text: str) -> None:
        self._observer.message(text)


class Monitor:
    def __init__(self, job: Job, observer: Observer, called: float) -> None:
        self.observer = observer
        self.faults: list[str] = []
        self._job = job
        self._called = called
        self._started: float | None = None
        self._interrupted_at: float | None = None
        self._next_progress = 0.0
        self._saved = NO_RANK
        self._earliest_save = self._next_save = 0.0  # of a large gain, and of any other
        self._postponed: float | None = 0.0  # by which the limit is; None while that still grows
        self._best_rank, self._best_found = NO_RANK, 0.0

    def start(self) -> None:
        """The first worker is about to search. Later calls change nothing."""
        if self._started is None:
            self._started = time.monotonic()

    @property
    def started(self) -> bool:
        return self._started is not None

    def seconds(self) -> float:
        return 0.0 if self._started is None else time.monotonic() - self._started

    @property
    def limit(self) -> float | None:
        if self._job.seconds is None:
            return None
        return self._job.seconds + (self.seconds() if self._postponed is None else self._postponed)

    def seconds_left(self) -> float:
        return (self.limit or inf) - self.seconds()

    def hold_limit(self) -> None:
        """Time does not count against the limit until `release_limit`."""
        self._postponed = None

    def release_limit(self) -> None:
        if self._postponed is None:
            self._postponed = round(self.seconds(), 3)

    def ends_early(self, run_state: RunState) -> bool:
        return self.is_cut_short(run_state) or self.is_good_enough(run_state)

    def is_good_enough(self, run_state: RunState) -> bool:
        best, target = run_state.best, self._job.target
        if target is None or best is None or best.missing:
            return run_state.optimal
        return run_state.optimal or best.cost <= self._job.problem.sign * target + TARGET_TOLERANCE

    def is_cut_short(self, run_state: RunState) -> bool:
        """By Ctrl-C, or for want of a better plan."""
        best, patience = run_state.best, self._job.patience
        if best is None or self.interrupted:
            return self.interrupted
        if best.rank != self._best_rank:
            self._best_rank = best.rank
            self._best_found = run_state.history[-1][0] if run_state.history else self.seconds()
        if self._job.ends_when_settled and not best.missing:
            patience = max(SETTLED_SECONDS, SETTLED_RATIO * self._best_found)
        return patience is not None and self.seconds() - self._best_found >= patience

    @property
    def interrupted(self) -> bool:
        return self._interrupted_at is not None

    def fault(self, text: str) -> None:
        if text not in self.faults:
            self.faults.append(text)
            self.observer.fault(text)

    def update(self, run_state: RunState, *, final: bool = False) -> None:
        for text in run_state.faults:
            self.fault(text)
        if self.started and (final or self.seconds() >= self._next_progress):
            self._next_progress = self.seconds() + PROGRESS_SECONDS / 2
            self.observer.progress(self._progress(run_state))
        self._save(run_state, at_once=final)

    def run_record(self, run_state: RunState) -> dict[str, Any]:
        """How the plan was made, for its file."""
        job = self._job
        return {
            "version": __version__,
            "method": "+".join(dict.fromkeys(recipe.name for recipe in job.lineup)),
            "seed": int(job.seed),
            "workers": int(job.workers),
            "iterations": None if job.iterations is None else int(job.iterations),
            "time_limit": self.limit,
            "sharing": job.sharing,
            "steps": sum(int(worker.steps) for worker in run_state.workers),
            "seconds": round(self.seconds(), 3),
            "startup_seconds": round(time.monotonic() - self._called - self.seconds(), 3),
            "history": [
                [round(when, 3), job.problem.sign * rank.cost] for when, rank in run_state.history
            ],
            **run_state.conclusions(),
        }

    def catching_interrupts(self) -> AbstractContextManager[None]:
        """Signals that would raise KeyboardInterrupt end the run in good order instead."""
        return handled_by(self._interrupt)

    def _interrupt(self, *_: object) -> None:
        if self._interrupted_at is None:
            self._interrupted_at = time.monotonic()
        elif time.monotonic() - self._interrupted_at > ECHO_SECONDS:
            raise KeyboardInterrupt

    def _progress(self, run_state: RunState) -> Progress:
        job, best = self._job, run_state.best
        share, limit = run_state.progress, self.limit
        if limit is not None:
            share = max(share, self.seconds() / limit)
        return Progress(
            seconds=self.seconds(),
            time_limit=limit,
            share=min(1.0, share),
            cost=job.problem.sign * best.cost if best else None,
            missing=best.missing if best else 0,
            workers=tuple(replace(worker) for worker in run_state.workers),
            tier=best.tier if best else 0,
            lower_bound=run_state.conclusions().get("lower_bound"),
        )

    def _save(self, run_state: RunState, *, at_once: bool) -> None:
        best = run_state.best
        if best is None or (best.missing and not self._job.partial) or best.rank >= self._saved:
            return
        began = self.seconds()
        due = self._earliest_save if is_large_gain(best.rank, self._saved) else self._next_save
        if at_once or began >= due:
            self._saved = best.rank
            self.observer.improved(
                presented(self._job.problem, best.plan), self.run_record(run_state)
            )
            ended = self.seconds()
            # Counted from its end, so that even the slowest disk leaves time to search.
            self._earliest_save = ended + MIN_SAVE_SECONDS
            pause = min(MAX_SAVE_SECONDS, RUN_PER_SAVE * (ended - began))
            self._next_save = ended + max(MIN_SAVE_SECONDS, pause)


def is_large_gain(rank: Rank, saved: Rank) -> bool:
    """A plan that leaves fewer orders out always is, as is one in a better tier."""
    return rank._replace(cost=rank.cost + LARGE_GAIN * abs(rank.cost)) <= saved
