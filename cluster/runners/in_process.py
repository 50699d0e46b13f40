"""Searching in the caller's process, without Ray."""

from collections import deque
from dataclasses import replace
from math import inf
from typing import Any

from e2e_solve.cluster.cooperation.coordinator import Coordinator
from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.cooperation.policy import EXCHANGE_SECONDS
from e2e_solve.cluster.cooperation.recombination import MAX_WAITING_BATCHES, Recombination
from e2e_solve.cluster.cooperation.run_state import RunState
from e2e_solve.cluster.cooperation.worker import Assignment, Report, Worker
from e2e_solve.cluster.monitor import Monitor
from e2e_solve.cluster.runners.rounds import Leg, run_rounds

WORTH_JOINING_SECONDS = 1.0  # with less time left, no new search is begun


def run_in_process(job: Job, tables: Any, monitor: Monitor) -> RunState:
    if job.repeatable:
        return run_rounds(job, tables, LocalWorkers(job, tables), monitor)
    return SoloSearch(job, tables, monitor).run()


def lone_worker(job: Job, tables: Any, assignment: Assignment) -> Worker:
    return Worker(replace(job, workers=1), tables, assignment)


class SoloSearch:
    """The first worker of a timed run. It divides no work, as the others may never come.

    Given a `run_state` and a `worker`, it carries on a run that has lost its team.
    """

    def __init__(
        self,
        job: Job,
        tables: Any,
        monitor: Monitor,
        run_state: RunState | None = None,
        worker: Worker | None = None,
    ) -> None:
        assert job.seconds is not None
        self._monitor = monitor
        self._coordinator = Coordinator(job, run_state)
        recombiner = job.problem.recombiner(tables) if job.sharing else None
        self._recombination = recombiner and Recombination(recombiner, job.seconds, monitor.seconds)
        self.run_state = self._coordinator.run_state
        # For the coordinator actor, if a team joins.
        self.harvests: deque[Any] = deque(maxlen=MAX_WAITING_BATCHES if job.workers > 1 else 0)
        monitor.start()
        assignment = Assignment(0, monitor.seconds(), job.start)
        self.worker = worker or lone_worker(job, tables, assignment)
        self.worker.is_alone = True

    def run(self) -> RunState:
        while self.advance():
            pass
        return self.run_state

    def advance(self) -> bool:
        """Search until the next exchange. Returns whether there is reason to go on."""
        worker, coordinator, recombination = self.worker, self._coordinator, self._recombination
        until_slot = recombination.seconds_until_slot() if recombination else inf
        worker.work(min(EXCHANGE_SECONDS, until_slot))
        report = worker.report(with_harvest=recombination is not None)
        elite = coordinator.exchange(report)
        if worker.finished or self._monitor.ends_early(self.run_state):
            coordinator.observe(worker.report(with_harvest=False, resend=True))
            return False
        if recombination:
            self.harvests.append(report.harvest)
            recombination.collect(report.harvest)
            combined = recombination.work(coordinator.pool.elites)
            if combined and coordinator.receive_recombined(combined, self._monitor.seconds()):
                elite = combined
        if elite is not None:
            worker.adopt(elite)
        self._monitor.update(self.run_state)
        return True


class LocalWorkers:
    """Runs the legs of a repeatable run in turn, as they are waited for."""

    def __init__(self, job: Job, tables: Any) -> None:
        self.retired: set[int] = set()
        self._job = job
        self._tables = tables
        self._workers: dict[int, Worker] = {}
        self._turns: deque[tuple[int, Leg | None]] = deque((k, None) for k in range(job.workers))

    def send(self, index: int, leg: Leg) -> None:
        self._turns.append((index, leg))

    def wait(self, seconds: float) -> list[tuple[int, Report | None]]:
        index, leg = self._turns.popleft()
        if leg is None:
            return [(index, None)]
        if leg.assignment is not None:
            self._workers[index] = Worker(self._job, self._tables, leg.assignment)
        return [(index, leg.run(self._workers[index]))]

    def assignment(self, index: int, run_state: RunState) -> Assignment:
        return Assignment(index, start=self._job.start)
