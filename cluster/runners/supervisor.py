"""The worker actors of one run, under supervision."""

from collections import Counter
from concurrent.futures import FIRST_COMPLETED, Future, wait
from time import monotonic, sleep
from typing import Any

from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.cooperation.parts import Errand
from e2e_solve.cluster.cooperation.run_state import RunState
from e2e_solve.cluster.cooperation.worker import Assignment
from e2e_solve.cluster.errors import ActorDiedError
from e2e_solve.cluster.monitor import Monitor
from e2e_solve.cluster.runners.actor_pool import ActorPool
from e2e_solve.cluster.runners.actors import TICK_SECONDS
from e2e_solve.cluster.runners.rounds import Leg
from e2e_solve.solver.errors import InputError

MAX_FAILURES = 3  # in a row, of one worker
FORGIVEN_AFTER_SECONDS = 60.0
NEWS_SECONDS = 2.0


class Supervisor:
    """Each worker has one call at a time. A worker whose call fails is replaced."""

    def __init__(
        self,
        job: Job,
        tables: Any,
        actors: ActorPool,
        monitor: Monitor,
        residents: int = 0,
        size: int | None = None,
    ) -> None:
        """The first `residents` workers are the caller's own. With `size`, only so many are run."""
        self.retired: set[int] = set()
        self._driver = actors.driver
        self.shared = (self._driver.put(job), self._driver.put(tables))
        self._job = job
        self._actors = actors
        self._monitor = monitor
        self._calls: dict[Future[Any], int] = {}
        self._hosts: dict[int, Any] = {}  # each worker's actor
        self._preparing: set[int] = set()
        self._attempts: Counter[int] = Counter()
        self._failures: dict[int, tuple[int, float]] = {}  # how many in a row, and the last one
        self._news: dict[int, Future[list[str]]] = {}
        self._told: set[str] = set()
        self._asked_for_news = monotonic()
        self._unplaced = self._joining = False
        actors.fit(job, residents)
        self._indices = range(residents, size or job.workers)
        for index in self._indices:
            self._prepare(index)

    @property
    def working(self) -> set[int]:
        return set(self._calls.values()) - self._preparing

    @property
    def preparing(self) -> bool:
        return bool(self._preparing)

    @property
    def is_given_up(self) -> bool:
        return len(self.retired) == len(self._indices)

    @property
    def loss(self) -> str | None:
        return self._driver.loss

    @property
    def calls(self) -> list[Future[Any]]:
        return list(self._calls)

    def join(self, job: Job) -> None:
        """The run is under way, and `job` has its time limit as that now stands."""
        self._joining = True
        if job.seconds != self._job.seconds:
            self.shared = (self._driver.put(job), self.shared[1])

    def assignment(self, index: int, run_state: RunState) -> Assignment:
        attempt = self._attempts[index]
        start = self._job.start
        is_late = attempt > 0 or self._joining or (self._unplaced and not self._job.repeatable)
        if is_late and self._job.sharing and run_state.best is not None:
            start = run_state.best.plan
        steps = run_state.workers[index].steps
        return Assignment(index, self._monitor.seconds(), start, attempt, steps)

    def search(self, assignment: Assignment, run: str, coordinator: Any) -> None:
        host, hosted = self._hosts[assignment.index], self._actors.workers_per_actor
        call = self._driver.call(host, "search", self.shared, assignment, run, coordinator, hosted)
        self._calls[call] = assignment.index

    def send(self, index: int, leg: Leg) -> None:
        self._calls[self._driver.call(self._hosts[index], "run_leg", index, leg)] = index

    def send_errand(self, index: int, errand: Errand, run: str) -> None:
        call = self._driver.call(self._hosts[index], "run_errand", self.shared, errand, run)
        self._calls[call] = index

    def stop(self, run: str) -> None:
        for host in self._busy_hosts():
            self._driver.call(host, "stop", run)

    def wait(self, seconds: float) -> list[tuple[int, Any]]:
        """Reports by worker. None stands for a worker that is ready for its assignment."""
        self._tell_of_delays()
        calls = self.calls
        if not calls:
            sleep(min(seconds, TICK_SECONDS))
        wait(calls, seconds, FIRST_COMPLETED)
        outcomes = []
        for call in calls:
            if call.done() and not self._driver.loss:  # with Ray gone, nobody can be replaced
                index = self._calls.pop(call)
                self._preparing.discard(index)
                if error := call.exception():
                    self.replace(index, error)
                else:
                    outcomes.append((index, call.result()))
        return outcomes

    def leave(self) -> None:
        """End the actors that are still busy, so that none is hung when the next run comes."""
        for host in self._busy_hosts():
            self._actors.end(host)

    def _busy_hosts(self) -> set[Any]:
        return {self._hosts[index] for index in self.working}

    def _prepare(self, index: int) -> None:
        self._hosts[index] = self._actors.actor_of(index)
        self._calls[self._driver.call(self._hosts[index], "prepare", self.shared)] = index
        self._preparing.add(index)

    def replace(self, index: int, error: BaseException) -> None:
        if isinstance(error, InputError):
            raise error from None
        if isinstance(error, ActorDiedError):
            event = error.event
            self._actors.end(self._hosts.get(index))
        else:
            event = f"failed with {error!r}"
        count, last = self._failures.get(index, (0, 0.0))
        count = 1 if monotonic() - last > FORGIVEN_AFTER_SECONDS else count + 1
        self._failures[index] = count, monotonic()
        self._attempts[index] += 1
        if count >= MAX_FAILURES:
            self.retired.add(index)
            self._monitor.fault(f"worker {index} is given up after {count} failures: it {event}")
            return
        is_spoilt = self._job.repeatable and not self._job.is_divided
        caveat = ", so this run cannot be repeated" if is_spoilt else ""
        self._monitor.fault(f"worker {index} {event}; it is replaced{caveat}")
        self._prepare(index)

    def _tell_of_delays(self) -> None:
        if not self._preparing or monotonic() - self._asked_for_news < NEWS_SECONDS:
            return
        self._asked_for_news = monotonic()
        silent = [index for index in self._preparing if not self._pass_on_news(index)]
        if silent and not self._unplaced and not self._actors.has_room():
            self._unplaced = True
            self._monitor.observer.message(
                f"{len(silent)} of {self._job.workers} workers have not started, and the cluster "
                "has no free CPU; they join when they can"
            )

    def _pass_on_news(self, index: int) -> bool:
        """Whether the worker is up, though not yet ready."""
        asked = self._news.get(index)
        if asked is not None and not asked.done():
            return False
        self._news[index] = self._driver.call(self._hosts[index], "news")
        # If it has died, its own call fails too, and is dealt with there.
        news = [] if asked is None or asked.exception() else asked.result()
        for text in set(news) - self._told:
            self._told.add(text)
            self._monitor.observer.message(text)
        return True
