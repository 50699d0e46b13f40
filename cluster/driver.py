"""A run on Ray, seen from the process that asked for it."""

from secrets import token_hex
from time import monotonic
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError

from e2e_solve.cluster.coordinator import Coordinator
from e2e_solve.cluster.crew import Crew
from e2e_solve.cluster.errors import SolveError
from e2e_solve.cluster.job import Job
from e2e_solve.cluster.ledger import Ledger
from e2e_solve.cluster.monitor import PROGRESS_SECONDS, Monitor
from e2e_solve.cluster.rounds import run_rounds
from e2e_solve.cluster.team import RayTeam
from e2e_solve.cluster.worker import Report

GRACE_SECONDS = 0.6  # for workers to hand in their last plans
LAST_POLL_SECONDS = 0.25
MAX_REOPENINGS = 10


def run_on_ray(job: Job, tables: Any, crew: Crew, monitor: Monitor) -> Ledger:
    team = RayTeam(job, tables, crew, monitor)
    try:
        if job.seconds is None:
            ledger = run_rounds(job, tables, team, monitor)
        else:
            ledger = _TimedRun(job, job.seconds, team, crew, monitor).run()
    finally:
        team.leave()
    for index in team.retired:
        ledger.workers[index].state = "failed"
    if len(team.retired) == job.workers and ledger.best is None:
        raise SolveError(monitor.faults[-1])
    return ledger


class _TimedRun:
    def __init__(self, job: Job, limit: float, team: RayTeam, crew: Crew, monitor: Monitor) -> None:
        self._job = job
        self._limit = limit
        self._team = team
        self._monitor = monitor
        self._id = token_hex(8)
        self._line = _CoordinatorLine(self._id, team.shared, Coordinator(job).ledger, crew, monitor)
        self._last_reports: dict[int, Report] = {}

    def run(self) -> Ledger:
        try:
            while not self._is_over():
                self._line.ask()
                self._attend(min(PROGRESS_SECONDS, self._limit - self._monitor.seconds()))
                self._line.listen()
                self._monitor.update(self._line.ledger)
            self._collect_last_reports()
        finally:
            self._line.close()
        # Whatever became of the coordinator, the workers' last plans count.
        closing = Coordinator(self._job, self._line.ledger)
        for report in sorted(self._last_reports.values(), key=lambda report: report.rank):
            closing.observe(report)
        return closing.ledger

    def _is_over(self) -> bool:
        return (
            self._monitor.interrupted
            or self._monitor.seconds() >= self._limit
            or self._line.ledger.optimal
            or len(self._last_reports) + len(self._team.retired) == self._job.workers
        )

    def _attend(self, seconds: float) -> None:
        for index, report in self._team.wait(max(0.0, seconds)):
            if report is not None:
                self._last_reports[index] = report
                continue
            self._monitor.start()
            if not self._is_over():
                assignment = self._team.assignment(index, self._line.ledger)
                self._team.search(assignment, self._id, self._line.actor)

    def _collect_last_reports(self) -> None:
        self._team.stop(self._id)
        deadline = monotonic() + GRACE_SECONDS
        while self._team.working and monotonic() < deadline:
            self._attend(deadline - monotonic())
        if late := sorted(self._team.working):
            seats = ", ".join(map(str, late))
            self._monitor.fault(f"ended for not stopping in time: worker {seats}")
        self._line.listen(LAST_POLL_SECONDS / 2)
        self._line.ask()
        self._line.listen(LAST_POLL_SECONDS / 2)


class _CoordinatorLine:
    """Keeps a recent copy of the coordinator's ledger, and hands it back after a restart."""

    def __init__(
        self, run: str, shared: tuple[Any, Any], ledger: Ledger, crew: Crew, monitor: Monitor
    ) -> None:
        self.ledger = ledger
        self.actor = crew.coordinator()
        self._run = run
        self._shared = shared
        self._monitor = monitor
        self._reopenings = 0
        self._poll: Any = None
        self._opening = self._open()

    def ask(self) -> None:
        if self._poll is None:
            self._poll = self.actor.poll.remote(self._run)

    def listen(self, seconds: float = 0.0) -> None:
        if self._poll is None or not ray.wait([self._poll], timeout=seconds)[0]:
            return
        poll, self._poll = self._poll, None
        try:
            ledger = ray.get(poll)
        except RayTaskError as error:
            raise SolveError(f"the coordinator failed with {error.cause!r}") from error
        except RayError:  # Ray is restarting it
            return
        if ledger is None:
            self._reopen()
        else:
            self.ledger = ledger

    def close(self) -> None:
        self.actor.close.remote()

    def _open(self) -> Any:
        return self.actor.open.remote(*self._shared, self._run, self.ledger)

    def _reopen(self) -> None:
        try:
            ray.get(self._opening, timeout=0)
        except RayTaskError as error:
            raise SolveError(f"the coordinator failed with {error.cause!r}") from error
        except RayError:  # it died while opening
            pass
        self._reopenings += 1
        if self._reopenings > MAX_REOPENINGS:
            raise SolveError(f"the coordinator died {self._reopenings} times")
        self._monitor.fault("the coordinator died; it is restarted from the best plan")
        self._opening = self._open()
