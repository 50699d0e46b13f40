"""Keeping the checker to its share of a run, where plans are so large that it would slow it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from e2e_solve.cluster.cooperation import policy
from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.cooperation.worker import Report
from e2e_solve.solver.search import Elite


class CheckPacer:
    """After a slow check, plans that are only cheaper wait, and the best of them is checked."""

    def __init__(self, job: Job) -> None:
        # These two end a run by its best plan, which must then be current.
        self._is_off = job.patience is not None or job.target is not None
        self._next_check = 0.0
        self._is_closing = False
        self._waiting: dict[int, Report] = {}  # each worker's last, with the plan held back

    @contextmanager
    def checking(self) -> Iterator[None]:
        began = time.thread_time()
        yield
        if (seconds := time.thread_time() - began) > policy.SLOW_CHECK_SECONDS:
            self._next_check = time.monotonic() + policy.RUN_PER_CHECK * seconds

    def paced(self, report: Report, best: Elite | None) -> list[Report]:
        """What to take in now: the report, maybe without its plan, and maybe one that waited."""
        if earlier := self._waiting.pop(report.index, None):
            elite, trail = report.elite or earlier.elite, earlier.trail + report.trail
            report = replace(report, elite=elite, trail=trail)
        if self._is_off or report.finished or best is None or report.rank[:2] < best.rank[:2]:
            return [report]
        if report.elite is not None:
            self._waiting[report.index] = replace(report, harvest=None, taken=0)
        if not self._waiting or not self._is_due(report.progress):
            return [replace(report, elite=None, trail=())]
        index = min(self._waiting, key=lambda index: self._waiting[index].rank)
        waited = self._waiting.pop(index)
        if index == report.index:
            return [report]
        return [waited, replace(report, elite=None, trail=())]

    def release(self) -> list[Report]:
        waited, self._waiting = list(self._waiting.values()), {}
        return waited

    def _is_due(self, progress: float) -> bool:
        if progress >= policy.CLOSING and not self._is_closing:
            self._is_closing, self._next_check = True, 0.0
        return time.monotonic() >= self._next_check
