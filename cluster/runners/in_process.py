"""A single worker in the caller's process, without Ray."""

from math import inf
from typing import Any

from e2e_solve.cluster.cooperation.coordinator import Coordinator
from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.cooperation.policy import EXCHANGE_SECONDS
from e2e_solve.cluster.cooperation.recombination import Recombination
from e2e_solve.cluster.cooperation.run_state import RunState
from e2e_solve.cluster.cooperation.worker import Assignment, Report, Worker
from e2e_solve.cluster.monitor import Monitor
from e2e_solve.cluster.runners.rounds import Leg, run_rounds


def run_in_process(job: Job, tables: Any, monitor: Monitor) -> RunState:
    if job.seconds is None:
        return run_rounds(job, tables, _LocalWorker(job, tables), monitor)
    coordinator = Coordinator(job)
    recombiner = job.problem.recombiner(tables) if job.sharing else None
    recombination = recombiner and Recombination(recombiner, job.seconds, monitor.seconds)
    monitor.start()
    worker = Worker(job, tables, Assignment(0, monitor.seconds(), job.start))
    while True:
        until_last = recombination.seconds_until_last() if recombination else inf
        worker.work(min(EXCHANGE_SECONDS, until_last))
        report = worker.report(with_parts=recombination is not None)
        elite = coordinator.exchange(report)
        if worker.finished or coordinator.run_state.optimal or monitor.interrupted:
            return coordinator.run_state
        if recombination:
            recombination.collect(report.parts)
            combined = recombination.work(coordinator.pool.elites)
            if combined and coordinator.receive_recombined(combined, monitor.seconds()):
                elite = combined
        if elite is not None:
            worker.adopt(elite)
        monitor.update(coordinator.run_state)


class _LocalWorker:
    """Runs the legs of a repeatable run as they are waited for."""

    def __init__(self, job: Job, tables: Any) -> None:
        self.retired: set[int] = set()
        self._job = job
        self._tables = tables
        self._worker: Worker | None = None
        self._leg: Leg | None = None

    def send(self, index: int, leg: Leg) -> None:
        self._leg = leg

    def wait(self, seconds: float) -> list[tuple[int, Report | None]]:
        if self._leg is None:
            return [(0, None)]
        if self._leg.assignment is not None:
            self._worker = Worker(self._job, self._tables, self._leg.assignment)
        assert self._worker is not None
        return [(0, self._leg.run(self._worker))]

    def assignment(self, index: int, run_state: RunState) -> Assignment:
        return Assignment(index, start=self._job.start)
