"""The processes that search the parts of a divided plan: this one, and actors as they come up."""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import partial
from secrets import token_hex
from threading import Event
from time import sleep
from typing import TYPE_CHECKING

from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.cooperation.parts import Errand, PartReport, run_errand
from e2e_solve.cluster.errors import SolveError
from e2e_solve.cluster.monitor import Monitor
from e2e_solve.cluster.runtime.background import in_background
from e2e_solve.solver.cores import usable_cores

if TYPE_CHECKING:
    from e2e_solve.cluster.runners.actor_pool import ActorPool
    from e2e_solve.cluster.runners.supervisor import Supervisor

HERE = -1  # stands where the index of an actor's worker would


class Hosts:
    """Each runs one errand at a time. `actors` gives None while Ray is not up.

    This process is one of them if it is `resident`, and whenever no actor is left.
    """

    def __init__(
        self,
        job: Job,
        monitor: Monitor,
        actors: "Callable[[], ActorPool | None] | None",
        *,
        resident: bool,
    ) -> None:
        self._job, self._monitor, self._actors = job, monitor, actors
        self._run, self._stopping = token_hex(8), Event()
        self._resident = resident
        self._team: Supervisor | None = None
        self._is_embedded = True
        self._own_call: Future[PartReport] | None = None
        self.idle = [HERE] if resident else []
        self.busy: dict[int, Errand] = {}

    def __len__(self) -> int:
        return len(self.idle) + len(self.busy)

    @property
    def are_all_here(self) -> bool:
        """On a cluster, some may have no room for long, so one is enough."""
        if self._team is None:
            return self._actors is None
        return not self._team.preparing if self._is_embedded else len(self) > 0

    def send(self, errand: Errand) -> None:
        host = self.idle.pop(0)
        self.busy[host] = errand
        if host == HERE:
            self._own_call = in_background(
                partial(run_errand, self._job, errand, self._stopping.is_set)
            )
        elif self._team is not None:
            self._team.send_errand(host, errand, self._run)

    def wait(self, seconds: float) -> list[tuple[Errand, PartReport | None]]:
        """The errands that have ended. One that is lost with its host has no report."""
        self._take_on_actors()
        calls = [*(self._team.calls if self._team else ()), *filter(None, [self._own_call])]
        if not calls:
            sleep(seconds)
        wait(calls, seconds, FIRST_COMPLETED)
        ended = self._hear_actors(self._team) if self._team else []
        if self._own_call is not None and self._own_call.done():
            call, self._own_call = self._own_call, None
            ended.append((self.busy.pop(HERE), call.result()))
            self.idle.append(HERE)
        return ended

    def stop(self) -> None:
        self._actors = None
        self._stopping.set()
        if self._team is not None:
            self._team.stop(self._run)

    def leave(self) -> None:
        self._stopping.set()
        if self._team is not None:
            self._team.leave()

    def _take_on_actors(self) -> None:
        if self._actors is None:
            return
        try:
            actors = self._actors()
        except SolveError as error:
            if not self._resident:
                raise
            self._actors = None
            self._monitor.fault(f"this process searches alone, since {error}")
            return
        if actors is not None:
            from e2e_solve.cluster.runners.supervisor import Supervisor

            self._actors, self._is_embedded, job = None, actors.embedded, self._job
            size = min(job.workers, usable_cores()) if actors.embedded else job.workers
            if size > self._resident:
                self._team = Supervisor(job, None, actors, self._monitor, int(self._resident), size)

    def _hear_actors(self, team: "Supervisor") -> list[tuple[Errand, PartReport | None]]:
        ended: list[tuple[Errand, PartReport | None]] = []
        for host, report in team.wait(0.0):
            self.idle.append(host)
            if report is not None:
                ended.append((self.busy.pop(host), report))
        working = set() if team.loss else team.working
        ended += [
            (self.busy.pop(host), None) for host in sorted(self.busy.keys() - working - {HERE})
        ]
        if team.loss or team.is_given_up:
            cause = team.loss or "no other worker is left"
            self._monitor.fault(f"{cause}; this process searches on alone")
            self._team = None
            self.idle = [] if HERE in self.busy else [HERE]
        return ended
