"""The two kinds of Ray actor. Each serves one run after another."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from secrets import token_hex
from time import monotonic
from typing import Any, TypeVar

import ray

from e2e_solve.cluster.cooperation.coordinator import Coordinator
from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.cooperation.parts import Errand, PartReport, run_errand
from e2e_solve.cluster.cooperation.policy import exchange_seconds
from e2e_solve.cluster.cooperation.recombination import Recombination
from e2e_solve.cluster.cooperation.run_state import RunState
from e2e_solve.cluster.cooperation.worker import Assignment, Report, Worker
from e2e_solve.cluster.runners.rounds import Leg
from e2e_solve.cluster.runtime.driver import DirectDriver
from e2e_solve.cluster.runtime.relay import Relayable
from e2e_solve.solver.search import Elite

TICK_SECONDS = 0.05  # between a worker's looks for a reply, and a recombiner's for work
MIN_TURN_SECONDS = 0.01

Shared = tuple[Any, Any]  # references to a run's job and tables
T = TypeVar("T")


@dataclass(frozen=True)
class Reply:
    term: str  # changes when a coordinator starts afresh
    elite: Elite | None


class WorkerActor(Relayable):
    """Hosts workers, which take turns. Threaded, so that `stop` and `news` always get through."""

    def __init__(self) -> None:
        self._turns = ThreadPoolExecutor(1)  # first come, first served, as a lock is not
        self._news: list[str] = []
        self._stopped = ""
        self._workers: dict[int, Worker] = {}
        self._shared: Shared | None = None
        self._job: Job
        self._tables: Any

    def prepare(self, shared: Shared) -> None:
        """Also brings the tables to this node before the clock starts."""
        self._in_turn(self._fetch, shared)

    def news(self) -> list[str]:
        news, self._news = self._news, []
        return news

    def stop(self, run: str) -> None:
        self._stopped = run

    def search(
        self, shared: Shared, assignment: Assignment, run: str, coordinator: Any, hosted: int
    ) -> Report:
        """A whole timed search, as one of so many `hosted`."""
        asked = monotonic()

        def begin() -> LinkedWorker:
            self._fetch(shared)
            elapsed = assignment.elapsed + monotonic() - asked
            worker = Worker(self._job, self._tables, replace(assignment, elapsed=elapsed))
            interval = exchange_seconds(self._job.workers, hosted)
            exchange = partial(DirectDriver().call, coordinator, "exchange", run)
            return LinkedWorker(worker, exchange, interval, lambda: self._stopped == run)

        linked = self._in_turn(begin)
        while self._in_turn(linked.advance, max(MIN_TURN_SECONDS, TICK_SECONDS / hosted)):
            pass
        return linked.hand_in()

    def run_leg(self, index: int, leg: Leg) -> Report:
        def run() -> Report:
            if leg.assignment is not None:
                self._workers[index] = Worker(self._job, self._tables, leg.assignment)
            return leg.run(self._workers[index])

        return self._in_turn(run)

    def run_errand(self, shared: Shared, errand: Errand, run: str) -> PartReport:
        self._in_turn(self._fetch, shared)
        return self._in_turn(run_errand, self._job, errand, lambda: self._stopped == run)

    def _in_turn(self, work: Callable[..., T], *arguments: Any) -> T:
        return self._turns.submit(work, *arguments).result()

    def _fetch(self, shared: Shared) -> None:
        """Once for all its workers."""
        if shared != self._shared:
            self._workers.clear()
            self._job, self._tables = ray.get(list(shared))
            self._job.prepare(self._announce)
            self._shared = shared

    def _announce(self, text: str) -> None:
        self._news.append(f"{ray.util.get_node_ip_address()}: {text}")


class LinkedWorker:
    """Never waits for the coordinator, and has one report under way, so that none pile up there."""

    def __init__(
        self,
        worker: Worker,
        exchange: Callable[[Report], Future[Reply | None]],
        interval: float,
        is_stopped: Callable[[], bool],
    ) -> None:
        self._worker = worker
        self._exchange = exchange
        self._interval = interval
        self._is_stopped = is_stopped
        self._due = 0.0
        self._awaited: Future[Reply | None] | None = None
        self._term: str | None = None
        self._resend = False

    def advance(self, seconds: float = TICK_SECONDS) -> bool:
        """Returns whether there is more to do."""
        if self._is_stopped():
            return False
        self._worker.work(seconds)
        if self._worker.finished:
            return False
        if self._awaited is not None and self._awaited.done():
            self._take_reply(None if self._awaited.exception() else self._awaited.result())
            self._awaited = None
        if self._awaited is None and monotonic() >= self._due:
            report = self._worker.report(resend=self._resend)
            self._awaited = self._exchange(report)
            self._due = monotonic() + self._interval - TICK_SECONDS / 2
        return True

    def hand_in(self) -> Report:
        last = self._worker.report(resend=True)
        self._exchange(last)
        return replace(last, harvest=None, taken=0)  # those two count once, at the coordinator

    def _take_reply(self, reply: Reply | None) -> None:
        self._resend = reply is None or self._term not in (None, reply.term)
        if reply is not None:
            self._term = reply.term
            if reply.elite is not None:
                self._worker.adopt(reply.elite)


class CoordinatorActor(Relayable):
    """Ray restarts it empty. It then answers None until the driver opens the run again."""

    def __init__(self) -> None:
        self._run = ""
        self._term = ""
        self._coordinator: Coordinator
        self._recombiner: _RecombinerThread | None = None
        self._started: float | None = None

    def prepare(self, job: Job, tables: Any) -> None:
        """Load now what `open` would load on the clock."""
        if job.sharing:
            job.problem.recombiner(tables)

    def open(
        self, job: Job, tables: Any, run: str, run_state: RunState, harvests: Sequence[Any] = ()
    ) -> None:
        self.close()
        self._coordinator = Coordinator(job, run_state)
        self._run, self._term, self._started = run, token_hex(4), None
        recombiner = job.problem.recombiner(tables) if job.sharing else None
        if recombiner is not None and job.seconds is not None:
            recombination = Recombination(recombiner, job.seconds, self._seconds)
            for batch in harvests:
                recombination.collect(batch)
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
            self._recombiner.recombination.collect(report.harvest)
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
            while not self.closed.wait(min(TICK_SECONDS, self.recombination.seconds_until_slot())):
                if elite := self.recombination.work(self._coordinator.pool.elites):
                    self.found.append((elite, self.recombination.clock()))
        except Exception as error:
            self._coordinator.run_state.faults.append(f"recombination failed and is off: {error!r}")
