"""A run on Ray, seen from the process that asked for it."""

from secrets import token_hex
from time import monotonic
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError

from e2e_solve.cluster.cooperation.coordinator import Coordinator
from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.cooperation.run_state import RunState
from e2e_solve.cluster.cooperation.worker import Report
from e2e_solve.cluster.errors import SolveError
from e2e_solve.cluster.monitor import PROGRESS_SECONDS, Monitor
from e2e_solve.cluster.runners.actor_pool import ActorPool
from e2e_solve.cluster.runners.rounds import run_rounds
from e2e_solve.cluster.runners.supervisor import Supervisor

GRACE_SECONDS = 0.6  # for workers to hand in their last plans
LAST_POLL_SECONDS = 0.25
MAX_REOPENINGS = 10


def run_on_ray(job: Job, tables: Any, actors: ActorPool, monitor: Monitor) -> RunState:
    team = Supervisor(job, tables, actors, monitor)
    try:
        if job.seconds is None:
            run_state = run_rounds(job, tables, team, monitor)
        else:
            run_state = _TimedRun(job, job.seconds, team, actors, monitor).run()
    finally:
        team.leave()
    for index in team.retired:
        run_state.workers[index].state = "failed"
    if len(team.retired) == job.workers and run_state.best is None:
        raise SolveError(monitor.faults[-1])
    return run_state


class _TimedRun:
    def __init__(
        self, job: Job, limit: float, team: Supervisor, actors: ActorPool, monitor: Monitor
    ) -> None:
        self._job = job
        self._limit = limit
        self._team = team
        self._monitor = monitor
        self._id = token_hex(8)
        self._line = _CoordinatorLine(
            self._id, team.shared, Coordinator(job).run_state, actors, monitor
        )
        self._last_reports: dict[int, Report] = {}

    def run(self) -> RunState:
        try:
            while not self._is_over():
                self._line.ask()
                self._attend(min(PROGRESS_SECONDS, self._limit - self._monitor.seconds()))
                self._line.listen()
                self._monitor.update(self._line.run_state)
            self._collect_last_reports()
        finally:
            self._line.close()
        # Whatever became of the coordinator, the workers' last plans count.
        closing = Coordinator(self._job, self._line.run_state)
        for report in sorted(self._last_reports.values(), key=lambda report: report.rank):
            closing.observe(report)
        return closing.run_state

    def _is_over(self) -> bool:
        return (
            self._monitor.interrupted
            or self._monitor.seconds() >= self._limit
            or self._line.run_state.optimal
            or len(self._last_reports) + len(self._team.retired) == self._job.workers
        )

    def _attend(self, seconds: float) -> None:
        for index, report in self._team.wait(max(0.0, seconds)):
            if report is not None:
                self._last_reports[index] = report
                continue
            self._monitor.start()
            if not self._is_over():
                assignment = self._team.assignment(index, self._line.run_state)
                self._team.search(assignment, self._id, self._line.actor)

    def _collect_last_reports(self) -> None:
        self._team.stop(self._id)
        deadline = monotonic() + GRACE_SECONDS
        while self._team.working and monotonic() < deadline:
            self._attend(deadline - monotonic())
        if late := sorted(self._team.working):
            indices = ", ".join(map(str, late))
            self._monitor.fault(f"ended for not stopping in time: worker {indices}")
        self._line.listen(LAST_POLL_SECONDS / 2)
        self._line.ask()
        self._line.listen(LAST_POLL_SECONDS / 2)


class _CoordinatorLine:
    """Keeps a recent copy of the coordinator's state, and hands it back after a restart."""

    def __init__(
        self,
        run: str,
        shared: tuple[Any, Any],
        run_state: RunState,
        actors: ActorPool,
        monitor: Monitor,
    ) -> None:
        self.run_state = run_state
        self.actor = actors.coordinator()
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
            run_state = ray.get(poll)
        except RayTaskError as error:
            raise SolveError(f"the coordinator failed with {error.cause!r}") from error
        except RayError:  # Ray is restarting it
            return
        if run_state is None:
            self._reopen()
        else:
            self.run_state = run_state

    def close(self) -> None:
        self.actor.close.remote()

    def _open(self) -> Any:
        return self.actor.open.remote(*self._shared, self._run, self.run_state)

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
