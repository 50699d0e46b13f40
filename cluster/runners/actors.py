"""The two kinds of Ray actor. Each serves one run after another."""

import threading
from collections import deque
from dataclasses import dataclass, replace
from secrets import token_hex
from time import monotonic
from typing import Any

import ray
from ray.exceptions import RayError

from e2e_solve.cluster.cooperation.coordinator import Coordinator
from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.cooperation.policy import exchange_seconds
from e2e_solve.cluster.cooperation.recombination import Recombination
from e2e_solve.cluster.cooperation.run_state import RunState
from e2e_solve.cluster.cooperation.worker import Assignment, Report, Worker
from e2e_solve.cluster.runners.rounds import Leg
from e2e_solve.solver.search import Elite

TICK_SECONDS = 0.05  # between a worker's looks for a reply, and a recombiner's for work


@dataclass(frozen=True)
class Reply:
    term: str  # changes when a coordinator starts afresh
    elite: Elite | None


class WorkerActor:
    """Threaded, so that `stop` and `news` get through while it searches or compiles."""

    def __init__(self) -> None:
        self._preparing = threading.Lock()
        self._news: list[str] = []
        self._stopped = ""
        self._worker: Worker | None = None

    def prepare(self, job: Job, tables: Any) -> None:
        """`tables` is passed so that it has reached this node before the clock starts."""
        with self._preparing:
            job.problem.prepare(job.recipes, self._announce)

    def news(self) -> list[str]:
        news, self._news = self._news, []
        return news

    def stop(self, run: str) -> None:
        self._stopped = run

    def search(
        self, job: Job, tables: Any, assignment: Assignment, run: str, coordinator: Any
    ) -> Report:
        """A whole timed search. It never waits for the coordinator."""
        worker = Worker(job, tables, assignment)
        link = _Link(worker, coordinator, run, exchange_seconds(job.workers))
        while not worker.finished and self._stopped != run:
            worker.work(TICK_SECONDS)
            link.tend()
        last = worker.report(resend=True)
        coordinator.exchange.remote(run, last)
        return replace(last, parts=None, taken=0)  # those two count once, at the coordinator

    def start_leg(self, job: Job, tables: Any, leg: Leg) -> Report:
        assert leg.assignment is not None
        self._worker = Worker(job, tables, leg.assignment)
        return self.run_leg(leg)

    def run_leg(self, leg: Leg) -> Report:
        assert self._worker is not None
        return leg.run(self._worker)

    def _announce(self, text: str) -> None:
        self._news.append(f"{ray.util.get_node_ip_address()}: {text}")


class _Link:
    """A worker's line to the coordinator. One report at a time, so that none pile up there."""

    def __init__(self, worker: Worker, coordinator: Any, run: str, interval: float) -> None:
        self._worker = worker
        self._coordinator = coordinator
        self._run = run
        self._interval = interval
        self._due = 0.0
        self._awaited: Any = None
        self._term: str | None = None
        self._resend = False

    def tend(self) -> None:
        if self._worker.finished:
            return
        if self._awaited is not None and ray.wait([self._awaited], timeout=0)[0]:
            self._take_reply()
        if self._awaited is None and monotonic() >= self._due:
            report = self._worker.report(resend=self._resend)
            self._awaited = self._coordinator.exchange.remote(self._run, report)
            self._due = monotonic() + self._interval - TICK_SECONDS / 2

    def _take_reply(self) -> None:
        awaited, self._awaited = self._awaited, None
        try:
            reply = ray.get(awaited)
        except RayError:
            reply = None
        self._resend = reply is None or self._term not in (None, reply.term)
        if reply is not None:
            self._term = reply.term
            if reply.elite is not None:
                self._worker.adopt(reply.elite)


class CoordinatorActor:
    """Ray restarts it empty. It then answers None until the driver opens the run again."""

    def __init__(self) -> None:
        self._run = ""
        self._term = ""
        self._coordinator: Coordinator
        self._recombiner: _RecombinerThread | None = None
        self._started: float | None = None

    def open(self, job: Job, tables: Any, run: str, run_state: RunState) -> None:
        self.close()
        self._coordinator = Coordinator(job, run_state)
        self._run, self._term, self._started = run, token_hex(4), None
        recombiner = job.problem.recombiner(tables) if job.sharing else None
        if recombiner is not None and job.seconds is not None:
            recombination = Recombination(recombiner, job.seconds, self._seconds)
            self._recombiner = _RecombinerThread(recombination, self._coordinator)

    def close(self) -> None:
        if self._recombiner is not None:
            self._recombiner.closed.set()
        self._run, self._recombiner = "", None

    def exchange(self, run: str, report: Report) -> Reply | None:
        if run != self._run:
            return None
        self._sync(report.seconds)
        if self._recombiner is not None:
            self._recombiner.recombination.collect(report.parts)
        return Reply(self._term, self._coordinator.exchange(report))

    def poll(self, run: str) -> RunState | None:
        if run != self._run:
            return None
        while self._recombiner is not None and self._recombiner.found:
            self._coordinator.receive_recombined(*self._recombiner.found.popleft())
        return self._coordinator.run_state

    def _sync(self, seconds: float) -> None:
        """Learn the run's clock from the report that was least delayed."""
        started = monotonic() - seconds
        self._started = started if self._started is None else min(self._started, started)

    def _seconds(self) -> float:
        return 0.0 if self._started is None else monotonic() - self._started


class _RecombinerThread(threading.Thread):
    """Reads the pool's immutable entries and leaves its plans in a queue, so it needs no lock."""

    def __init__(self, recombination: Recombination, coordinator: Coordinator) -> None:
        super().__init__(daemon=True)
        self.recombination = recombination
        self.found: deque[tuple[Elite, float]] = deque()
        self.closed = threading.Event()
        self._coordinator = coordinator
        self.start()

    def run(self) -> None:
        try:
            while not self.closed.wait(min(TICK_SECONDS, self.recombination.seconds_until_last())):
                if elite := self.recombination.work(self._coordinator.pool.elites):
                    self.found.append((elite, self.recombination.clock()))
        except Exception as error:
            self._coordinator.run_state.faults.append(f"recombination failed and is off: {error!r}")
