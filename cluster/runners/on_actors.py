"""A run on Ray, seen from the process that asked for it."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Future, wait
from dataclasses import replace
from functools import partial
from secrets import token_hex
from threading import Event
from time import monotonic
from typing import Any

from e2e_solve.cluster.cooperation.coordinator import Coordinator
from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.cooperation.policy import exchange_seconds
from e2e_solve.cluster.cooperation.run_state import RunState
from e2e_solve.cluster.cooperation.worker import Assignment, Report, Worker
from e2e_solve.cluster.errors import ActorDiedError, RayLostError, SolveError
from e2e_solve.cluster.monitor import PROGRESS_SECONDS, Monitor
from e2e_solve.cluster.runners.actor_pool import ActorPool
from e2e_solve.cluster.runners.actors import MIN_TURN_SECONDS, LinkedWorker, Shared
from e2e_solve.cluster.runners.in_process import (
    WORTH_JOINING_SECONDS,
    SoloSearch,
    lone_worker,
    run_in_process,
)
from e2e_solve.cluster.runners.rounds import run_rounds
from e2e_solve.cluster.runners.supervisor import Supervisor
from e2e_solve.cluster.runtime.background import in_background

GRACE_SECONDS = 0.6  # for workers to hand in their last plans
LAST_POLL_SECONDS = 0.25
MAX_REOPENINGS = 10


class ActorRun:
    """Its actors get ready from the moment it is made. With `resident`, worker 0 needs none.

    If Ray or the coordinator is lost for good, the run goes on in this process.
    """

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
            call = actors.driver.call(actors.coordinator(), "prepare", *self._team.shared)
            self._preparations.append(call)

    def is_ready(self, seconds: float = 0.0) -> bool:
        return not wait(self._preparations, seconds).not_done

    @property
    def loss(self) -> str | None:
        return self._actors.driver.loss

    def run(self, solo: SoloSearch | None = None) -> RunState:
        """Carries on from `solo`, if the run began with that."""
        job, team, monitor = self._job, self._team, self._monitor
        # On a cluster, some workers may have no room for long.
        while self._actors.embedded and not monitor.interrupted:
            if self.is_ready(PROGRESS_SECONDS):
                break
        try:
            run_state = self._in_rounds() if job.repeatable else self._timed(solo)
        finally:
            team.leave()
        if len(team.retired) == job.workers and run_state.best is None:
            raise SolveError(monitor.faults[-1])
        return run_state

    def _in_rounds(self) -> RunState:
        job, driver, monitor = self._job, self._actors.driver, self._monitor
        was_cut_off = False

        def is_cut_off(run_state: RunState) -> bool:
            nonlocal was_cut_off
            return (was_cut_off := driver.loss is not None)

        begun = run_rounds(job, self._tables, self._team, monitor, is_cut_off)
        if not was_cut_off or monitor.is_cut_short(begun):
            _mark_failed(begun, self._team.retired)
            return begun
        monitor.fault(f"{driver.loss}; this process starts the run anew, and gets the same plan")
        run_state = run_in_process(job, self._tables, monitor)
        run_state.inherit(begun)
        return run_state

    def _timed(self, solo: SoloSearch | None) -> RunState:
        job = replace(self._job, seconds=self._monitor.limit)
        if solo is not None:
            self._team.join(job)
        timed = _TimedRun(job, self._team, self._actors, self._monitor, solo)
        if solo is not None and self._resident:
            timed.host(solo.worker)
        run_state = timed.run()
        _mark_failed(run_state, self._team.retired)
        if timed.breakdown is None:
            return run_state
        return self._go_on_alone(job, run_state, timed.breakdown, timed.idle_resident)

    def _go_on_alone(
        self, job: Job, run_state: RunState, cause: str, worker: Worker | None
    ) -> RunState:
        monitor = self._monitor
        self._team.leave()
        _mark_failed(run_state, [w.index for w in run_state.workers if w.state == "searching"])
        is_late = monitor.seconds_left() < WORTH_JOINING_SECONDS and run_state.best is not None
        if is_late or monitor.ends_early(run_state):
            monitor.fault(f"{cause}; the run ends with the best plan so far")
            return run_state
        monitor.fault(f"{cause}; this process searches on alone")
        monitor.update(run_state)
        if worker is None:
            start = run_state.best.plan if run_state.best else job.start
            assignment = Assignment(0, monitor.seconds(), start, 1, run_state.workers[0].steps)
            worker = lone_worker(job, self._tables, assignment)
        return SoloSearch(job, self._tables, monitor, run_state, worker).run()


def _mark_failed(run_state: RunState, indices: Iterable[int]) -> None:
    for index in indices:
        run_state.workers[index].state = "failed"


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
        self._id = token_hex(8)
        run_state, harvests = (
            (solo.run_state, solo.harvests) if solo else (Coordinator(job).run_state, ())
        )
        self._line = _CoordinatorLine(
            self._id, team.shared, run_state, list(harvests), actors, monitor
        )
        self._last_reports: dict[int, Report] = {}
        self._resident: Future[Report] | None = None
        self._stopping = Event()
        self._hosted: Worker | None = None
        self.breakdown: str | None = None  # why the team could not go on
        self.idle_resident: Worker | None = None  # the hosted worker, if it can still search

    def host(self, worker: Worker) -> None:
        """Let worker 0 go on in this process, where it has had its head start."""
        interval = exchange_seconds(self._job.workers)
        linked = LinkedWorker(worker, self._line.exchange, interval, self._stopping.is_set)
        self._hosted = worker
        worker.is_alone = False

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
            self.breakdown = self._line.breakdown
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
            or self._line.breakdown is not None
            or self._monitor.seconds_left() <= 0
            or self._monitor.ends_early(self._line.run_state)
            or len(self._last_reports) + len(self._team.retired) == self._job.workers
        )

    def _working(self) -> set[int]:
        reachable = set() if self._line.driver.loss else self._team.working
        return reachable | ({0} if self._resident else set())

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
                self.idle_resident = None if resident.result().finished else self._hosted

    def _collect_last_reports(self) -> None:
        self._stopping.set()
        self._team.stop(self._id)
        deadline = monotonic() + self._grace
        while self._working() and monotonic() < deadline:
            if self._resident is not None and not self._working() - {0}:
                wait([self._resident], deadline - monotonic())
                self._attend(0.0)
            else:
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
        harvests: Sequence[Any],
        actors: ActorPool,
        monitor: Monitor,
    ) -> None:
        self.run_state = run_state
        self.actor = actors.coordinator()
        self.driver = actors.driver
        self.exchange = partial(self.driver.call, self.actor, "exchange", run)
        self._run = run
        self._shared = shared
        self._monitor = monitor
        self._reopenings = 0
        self._poll: Future[RunState | None] | None = None
        self._opening = self._open(harvests)

    @property
    def breakdown(self) -> str | None:
        if self._reopenings > MAX_REOPENINGS:
            return f"the coordinator died {self._reopenings} times"
        return self.driver.loss

    def ask(self) -> None:
        if self._poll is None and not self.breakdown:
            self._poll = self.driver.call(self.actor, "poll", self._run)

    def listen(self, seconds: float = 0.0) -> None:
        if self._poll is None or not wait([self._poll], seconds).done:
            return
        poll, self._poll = self._poll, None
        if not _is_answered(poll):
            return  # Ray is restarting it, or is lost
        if (run_state := poll.result()) is None:
            self._reopen()
        else:
            self.run_state = run_state

    def close(self) -> None:
        self.driver.call(self.actor, "close")

    def _open(self, harvests: Sequence[Any] = ()) -> Future[None]:
        return self.driver.call(
            self.actor, "open", *self._shared, self._run, self.run_state, harvests
        )

    def _reopen(self) -> None:
        if self._opening.done():
            _is_answered(self._opening)  # raises if the coordinator did not die, but has a bug
        self._reopenings += 1
        if not self.breakdown:
            self._monitor.fault("the coordinator died; it is restarted from the best plan")
            self._opening = self._open()


def _is_answered(call: Future[Any]) -> bool:
    """Of a finished call to the coordinator. Raises for a failure that no restart would mend."""
    error = call.exception()
    if isinstance(error, ActorDiedError) and not error.had_started:
        raise SolveError(f"the coordinator {error.event}") from error
    if error is not None and not isinstance(error, ActorDiedError | RayLostError):
        raise SolveError(f"the coordinator failed with {error!r}") from error
    return error is None
