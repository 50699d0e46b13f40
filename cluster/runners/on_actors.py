"""A run on Ray, seen from the process that asked for it."""

from collections.abc import Sequence
from concurrent.futures import Future, wait
from dataclasses import replace
from secrets import token_hex
from threading import Event
from time import monotonic
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError

from e2e_solve.cluster.cooperation.coordinator import Coordinator
from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.cooperation.policy import exchange_seconds
from e2e_solve.cluster.cooperation.run_state import RunState
from e2e_solve.cluster.cooperation.worker import Report, Worker
from e2e_solve.cluster.errors import SolveError
from e2e_solve.cluster.monitor import PROGRESS_SECONDS, Monitor
from e2e_solve.cluster.runners.actor_pool import ActorPool
from e2e_solve.cluster.runners.actors import MIN_TURN_SECONDS, Contact, LinkedWorker, Shared
from e2e_solve.cluster.runners.in_process import SoloSearch
from e2e_solve.cluster.runners.rounds import run_rounds
from e2e_solve.cluster.runners.supervisor import Supervisor, failure_to_start
from e2e_solve.cluster.runtime.background import in_background

GRACE_SECONDS = 0.6  # for workers to hand in their last plans
LAST_POLL_SECONDS = 0.25
MAX_REOPENINGS = 10


class ActorRun:
    """Its actors get ready from the moment it is made. With `resident`, worker 0 needs none."""

    def __init__(
        self, job: Job, tables: Any, actors: ActorPool, monitor: Monitor, *, resident: bool = False
    ) -> None:
        self._job = job
        self._tables = tables
        self._actors = actors
        self._monitor = monitor
        self._resident = resident
        self._team = Supervisor(job, tables, actors, monitor, residents=int(resident))
        self._preparations = self._team.calls
        if actors.embedded and not job.repeatable:
            self._preparations.append(actors.coordinator().prepare.remote(*self._team.shared))

    def is_ready(self, seconds: float = 0.0) -> bool:
        calls = self._preparations
        return not ray.wait(calls, num_returns=len(calls), timeout=seconds)[1]

    def run(self, solo: SoloSearch | None = None) -> RunState:
        """Carries on from `solo`, if the run began with that."""
        job, team, monitor = self._job, self._team, self._monitor
        # On a cluster, some workers may have no room for long.
        while self._actors.embedded and not monitor.interrupted:
            if self.is_ready(PROGRESS_SECONDS):
                break
        try:
            run_state = (
                run_rounds(job, self._tables, team, monitor)
                if job.repeatable
                else self._timed(solo)
            )
        finally:
            team.leave()
        for index in team.retired:
            run_state.workers[index].state = "failed"
        if len(team.retired) == job.workers and run_state.best is None:
            raise SolveError(monitor.faults[-1])
        return run_state

    def _timed(self, solo: SoloSearch | None) -> RunState:
        job = replace(self._job, seconds=self._monitor.limit)
        if solo is not None:
            self._team.join(job)
        timed = _TimedRun(job, self._team, self._actors, self._monitor, solo)
        if solo is not None and self._resident:
            timed.host(solo.worker)
        return timed.run()


class _TimedRun:
    def __init__(
        self,
        job: Job,
        team: Supervisor,
        actors: ActorPool,
        monitor: Monitor,
        solo: SoloSearch | None,
    ) -> None:
        self._job = job
        self._team = team
        self._monitor = monitor
        self._grace = GRACE_SECONDS + 2 * MIN_TURN_SECONDS * (actors.workers_per_actor - 1)
        self._contact = Contact.of(job, actors.workers_per_actor)
        self._id = token_hex(8)
        run_state, parts = (
            (solo.run_state, solo.parts) if solo else (Coordinator(job).run_state, ())
        )
        self._line = _CoordinatorLine(
            self._id, team.shared, run_state, list(parts), actors, monitor
        )
        self._last_reports: dict[int, Report] = {}
        self._resident: Future[Report] | None = None
        self._stopping = Event()

    def host(self, worker: Worker) -> None:
        """Let worker 0 go on in this process, where it has had its head start."""
        contact = replace(self._contact, interval=exchange_seconds(self._job.workers))
        linked = LinkedWorker(worker, self._line.actor, self._id, contact, self._stopping.is_set)

        def search() -> Report:
            while linked.advance():
                pass
            return linked.hand_in()

        self._resident = in_background(search)

    def run(self) -> RunState:
        try:
            while not self._is_over():
                self._line.ask()
                self._attend(min(PROGRESS_SECONDS, self._monitor.seconds_left()))
                self._line.listen()
                self._monitor.update(self._line.run_state)
            self._collect_last_reports()
        finally:
            self._stopping.set()
            if self._resident is not None:  # it must not call a Ray that is shutting down
                wait([self._resident], GRACE_SECONDS)
            self._line.close()
        # Whatever became of the coordinator, the workers' last plans count.
        closing = Coordinator(self._job, self._line.run_state)
        for report in sorted(self._last_reports.values(), key=lambda report: report.rank):
            closing.observe(report)
        return closing.run_state

    def _is_over(self) -> bool:
        return (
            self._stopping.is_set()
            or self._monitor.seconds_left() <= 0
            or self._monitor.ends_early(self._line.run_state)
            or len(self._last_reports) + len(self._team.retired) == self._job.workers
        )

    def _working(self) -> set[int]:
        return self._team.working | ({0} if self._resident else set())

    def _attend(self, seconds: float) -> None:
        for index, report in self._team.wait(max(0.0, seconds)):
            if report is not None:
                self._last_reports[index] = report
                continue
            self._monitor.start()
            if not self._is_over():
                assignment = self._team.assignment(index, self._line.run_state)
                self._team.search(assignment, self._id, self._line.actor)
        if self._resident is not None and self._resident.done():
            resident, self._resident = self._resident, None
            if error := resident.exception():
                self._team.replace(0, error)
            else:
                self._last_reports[0] = resident.result()

    def _collect_last_reports(self) -> None:
        self._stopping.set()
        self._team.stop(self._id)
        deadline = monotonic() + self._grace
        while self._working() and monotonic() < deadline:
            self._attend(deadline - monotonic())
        if late := sorted(self._working()):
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
        shared: Shared,
        run_state: RunState,
        parts: Sequence[Any],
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
        self._opening = self._open(parts)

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
        except RayError as error:
            if failure := failure_to_start(error):
                raise SolveError(f"the coordinator {failure}") from error
            return  # Ray is restarting it
        if run_state is None:
            self._reopen()
        else:
            self.run_state = run_state

    def close(self) -> None:
        self.actor.close.remote()

    def _open(self, parts: Sequence[Any] = ()) -> Any:
        return self.actor.open.remote(*self._shared, self._run, self.run_state, parts)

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
