"""A repeatable run: workers exchange at fixed step counts, in order, whatever the clock says."""

from collections.abc import Callable
from concurrent.futures import wait
from dataclasses import dataclass
from math import ceil
from typing import Any, Protocol

from e2e_solve.cluster.cooperation.coordinator import Coordinator
from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.cooperation.policy import (
    RECOMBINE_ROUNDS,
    ROUNDS,
    ROUNDS_RECOMBINE_SHARE,
    exchange_seconds,
)
from e2e_solve.cluster.cooperation.run_state import RunState
from e2e_solve.cluster.cooperation.worker import Assignment, Report, Worker
from e2e_solve.cluster.monitor import PROGRESS_SECONDS, Monitor
from e2e_solve.cluster.runtime.background import in_background
from e2e_solve.solver.search import Elite


@dataclass(frozen=True)
class Leg:
    """Part of a worker's round, short enough for the display and Ctrl-C to be served."""

    until_step: int
    seconds: float
    assignment: Assignment | None = None  # for a worker that has yet to start
    elite: Elite | None = None

    def run(self, worker: Worker) -> Report:
        if self.elite is not None:
            worker.adopt(self.elite)
        worker.work(self.seconds, self.until_step)
        arrived = worker.finished or worker.steps >= self.until_step
        return worker.report(with_harvest=arrived, resend=arrived)


class RoundWorkers(Protocol):
    retired: set[int]  # workers given up after repeated failures

    def send(self, index: int, leg: Leg) -> None: ...

    def wait(self, seconds: float) -> list[tuple[int, Report | None]]:
        """Reports by worker. None stands for a worker that is ready for its assignment."""

    def assignment(self, index: int, run_state: RunState) -> Assignment: ...


def run_rounds(
    job: Job,
    tables: Any,
    team: RoundWorkers,
    monitor: Monitor,
    is_superseded: Callable[[RunState], bool] = lambda run_state: False,
) -> RunState:
    return _Rounds(job, tables, team, monitor, is_superseded).run()


class _Rounds:
    def __init__(
        self,
        job: Job,
        tables: Any,
        team: RoundWorkers,
        monitor: Monitor,
        is_superseded: Callable[[RunState], bool],
    ) -> None:
        self._is_superseded = is_superseded
        self._job = job
        self._team = team
        self._monitor = monitor
        self._coordinator = Coordinator(job)
        self._run_state = self._coordinator.run_state
        self._recombiner = job.problem.recombiner(tables) if job.sharing else None
        self._paused: list[int] = []
        self._playing = set(range(job.workers))
        self._recombinations = self._affordable_recombinations()
        # Then nothing that the coordinator learns changes the course, so its checks can wait.
        self._is_solitary = job.workers == 1 and not self._recombinations

    def run(self) -> RunState:
        combined = None
        for number in range(1, ROUNDS + 1):
            reports = self._play(number, combined)
            if self._is_halted():
                break
            self._settle(reports)
            if self._monitor.is_good_enough(self._run_state):  # only here does that repeat
                break
            combined = self._recombine() if self._is_time_to_recombine(number) else None
            if not self._playing:
                break
        self._coordinator.check_waiting()
        return self._run_state

    def _affordable_recombinations(self) -> int:
        if self._recombiner is None:
            return 0
        steps = ROUNDS_RECOMBINE_SHARE * (self._job.iterations or 0)
        return int(steps / max(self._recombiner.effort, 1e-9))

    def _is_time_to_recombine(self, number: int) -> bool:
        count = self._recombinations
        return count > 0 and (number in RECOMBINE_ROUNDS[:count] or not self._playing)

    def _is_halted(self) -> bool:
        return self._monitor.is_cut_short(self._run_state) or self._is_superseded(self._run_state)

    def _play(self, number: int, combined: Elite | None) -> list[Report]:
        """Bring every worker to the end of round `number`."""
        for index in self._paused:
            takes_combined = combined is not None and index == self._paused[0]
            elite = combined if takes_combined else self._coordinator.elite_for(index)
            self._team.send(index, self._leg(index, number, elite=elite))
        arrived: dict[int, Report] = {}
        while self._playing - self._team.retired - arrived.keys() and not self._is_halted():
            for index, report in self._team.wait(PROGRESS_SECONDS):
                if report is None:
                    self._monitor.start()
                    assignment = self._team.assignment(index, self._run_state)
                    self._team.send(index, self._leg(index, number, assignment=assignment))
                    continue
                if self._is_solitary:
                    self._coordinator.take_in(report)
                else:
                    self._coordinator.observe(report)
                leg = self._leg(index, number)
                if report.finished or report.steps >= leg.until_step:
                    arrived[index] = report
                else:
                    self._team.send(index, leg)
            self._monitor.update(self._run_state)
        return [arrived[index] for index in sorted(arrived)]

    def _leg(
        self,
        index: int,
        number: int,
        assignment: Assignment | None = None,
        elite: Elite | None = None,
    ) -> Leg:
        until_step = ceil((self._job.steps_for(index) or 0) * number / ROUNDS)
        return Leg(until_step, exchange_seconds(self._job.workers), assignment, elite)

    def _settle(self, reports: list[Report]) -> None:
        if not self._is_solitary:  # or they were considered on arrival
            for report in reports:
                self._coordinator.consider(report)
                if self._recombiner is not None and report.harvest is not None:
                    self._recombiner.add(report.harvest)
        self._paused = [report.index for report in reports if not report.finished]
        self._playing = set(self._paused)

    def _recombine(self) -> Elite | None:
        """A new best plan, if recombining gives one."""
        recombiner, elites = self._recombiner, self._coordinator.pool.elites
        if recombiner is None or not elites:
            return None
        elite = self._unless_interrupted(lambda: recombiner.combine(elites, None))
        if elite and self._coordinator.receive_recombined(elite, self._monitor.seconds()):
            return elite
        return None

    def _unless_interrupted(self, work: Callable[[], Elite | None]) -> Elite | None:
        future = in_background(work)
        while not self._monitor.interrupted:
            if wait([future], timeout=PROGRESS_SECONDS).done:
                return future.result()
            self._monitor.update(self._run_state)
        return None
