"""Solving: in this process, or on a Ray that many solves may share."""

import functools
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from e2e_solve.cluster.cooperation.job import MAX_WORKERS, Job, require_count
from e2e_solve.cluster.interrupts import interrupted_safely
from e2e_solve.cluster.monitor import Announcer, Monitor, Observer
from e2e_solve.cluster.result import Result, conclude
from e2e_solve.cluster.runners.divided import DividedRun
from e2e_solve.cluster.runners.head_start import HeadStart
from e2e_solve.cluster.runners.hosts import Hosts
from e2e_solve.cluster.runners.in_process import run_in_process
from e2e_solve.cluster.runtime.connection import Connection, ray_is_running
from e2e_solve.solver.cores import usable_cores
from e2e_solve.solver.formats.text import parse_json, read_text
from e2e_solve.solver.loading import (
    Resuming,
    as_problem,
    is_running,
    load_problem,
    restated,
    resumed,
    warn_of,
)
from e2e_solve.solver.model.progress import RouteProgress

if TYPE_CHECKING:
    from e2e_solve.cluster.runners.actor_pool import ActorPool

# Where the number of workers is left to us.
WORTH_RAY_SECONDS = 15.0  # in a shorter run, starting Ray takes more steps than its actors add
TRIAL_SECONDS = 2.0  # a run that is limited by steps starts Ray once it has lasted this long


def solve(
    instance: Any,
    *,
    workers: int | None = None,
    address: str | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    method: str | None = None,
    config: str | Path | None = None,
    sharing: bool = True,
    start_from: Any = None,
    partial: bool = False,
    observer: Observer | None = None,
    patience: float | None = None,
    target: float | None = None,
    lock: Sequence[int] = (),
    bound: bool = False,
    now: float | str | None = None,
    progress: str | Path | Sequence[RouteProgress] | None = None,
    stay: float | None = None,
) -> Result:
    """Solve one instance, with a head start. `Session` and its `solve` explain the arguments."""
    with Session(workers=workers, address=address, head_start=True) as session:
        return session.solve(
            instance,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            method=method,
            config=config,
            sharing=sharing,
            start_from=start_from,
            partial=partial,
            observer=observer,
            patience=patience,
            target=target,
            lock=lock,
            bound=bound,
            now=now,
            progress=progress,
            stay=stay,
        )


class Session:
    """Runs one solve after another on the same workers. Use it in a `with` block.

    `workers` defaults to the usable cores, or to a cluster's CPUs. One worker with no `address`
    runs in this process. Otherwise the session uses the Ray that the program already runs, or
    joins the one at `address`, or starts its own on loopback and ends it on closing.

    Its own Ray is waited for, so that the whole team has the whole budget. With `head_start`, this
    process searches meanwhile, and a solve too short to gain from Ray does without.
    """

    def __init__(
        self, *, workers: int | None = None, address: str | None = None, head_start: bool = False
    ) -> None:
        self._head_start = head_start
        self._workers_chosen = workers is not None
        if workers is None and address is None and not ray_is_running():
            workers = usable_cores()
        if workers is not None:
            require_count("workers", workers, 1, MAX_WORKERS)
        self._workers = workers
        self._address = address
        self._connection: Connection | None = None
        self._actors: ActorPool | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        actors, connection = self._actors, self._connection
        self._actors = self._connection = None
        try:
            if actors is not None:
                actors.end_all()
        finally:
            if connection is not None:
                connection.release()

    def solve(
        self,
        instance: Any,
        *,
        time_limit: float | None = None,
        iterations: int | None = None,
        seed: int = 0,
        method: str | None = None,
        config: str | Path | None = None,
        sharing: bool = True,
        start_from: Any = None,
        partial: bool = False,
        observer: Observer | None = None,
        patience: float | None = None,
        target: float | None = None,
        lock: Sequence[int] = (),
        bound: bool = False,
        now: float | str | None = None,
        progress: str | Path | Sequence[RouteProgress] | None = None,
        stay: float | None = None,
    ) -> Result:
        """Search for `time_limit` seconds or `iterations` steps per worker, whichever ends first.

        With `iterations` alone, a `seed` always gives the same plan. `config` is a TOML file or a
        bundled preset. `start_from` is a plan or its file, repaired if it no longer fits; `lock`
        numbers those of its delivery routes, from 1, that must stay as they are. With `partial`, a
        plan that leaves orders out is returned if there is no complete one.
        The run ends early after `patience` seconds without a better plan, or at the `target` cost.
        With `bound`, a lower bound is proved beside the search, and ends it on meeting the cost.
        With `now`, the rest of the day is planned: `start_from` was followed until then, except as
        `progress` says. Plans rank as dearer by `stay` for each order that changes its vehicle.
        Ctrl-C ends the search, and the result says `interrupted`.
        """
        problem = (
            load_problem(instance, partial=partial) if _is_path(instance) else as_problem(instance)
        )
        source = str(start_from) if _is_path(start_from) else "start_from"
        if _is_path(start_from):
            start_from = problem.from_document(parse_json(read_text(source), source), source)
        problem, start_from = resumed(
            problem, start_from, Resuming(source, lock, now, progress, stay)
        )
        job = Job.of(
            problem,
            method=method,
            config=config,
            seconds=time_limit,
            iterations=iterations,
            seed=seed,
            sharing=sharing,
            start=start_from,
            partial=partial or is_running(problem),
            patience=patience,
            target=target,
            bound=bound,
        )
        result = self.run(job, observer or Observer())
        warn_of(problem, result.plan)
        return result

    def run(self, job: Job, observer: Observer) -> Result:
        """What `solve` does with its arguments in hand. The session sets the job's `workers`."""
        with interrupted_safely():
            return self._run(job, observer)

    def _run(self, job: Job, observer: Observer) -> Result:
        called = time.monotonic()
        if self._connection is not None and self._connection.is_lost:
            self.close()  # this solve gets a new Ray
        if not job.partial and (obstacles := job.problem.obstacles()):
            return Result(reasons=tuple(obstacles))
        early = self._head_start and self._actors is None and self._would_start_ray()
        asked = self._staffed(job, early=early)
        problem, start = restated(asked.problem, asked.start)
        job = replace(asked, problem=problem, start=start)
        alone = job.workers == 1 and self._address is None
        if not alone and (self._workers_chosen or not early or not job.repeatable):
            self._connect()  # Ray comes up while the kernels load
        job.prepare(Announcer(observer))
        tables = None if job.is_divided else job.problem.tables()
        actors = None if alone or early else self._actor_pool()
        monitor = Monitor(asked, observer, called)
        with monitor.catching_interrupts():
            arriving = functools.partial(self._actors_if_up, monitor)
            awaited = job.default_budget and self._workers_chosen
            if job.is_divided:
                source = None if alone else arriving if early else self._actor_pool
                hosts = Hosts(job, monitor, source, resident=alone or early)
                run_state = DividedRun(job, hosts, monitor, awaited=awaited or not early).run()
            elif alone:
                run_state = run_in_process(job, tables, monitor)
            elif actors is None:
                run_state = HeadStart(job, tables, monitor, arriving, awaited=awaited).run()
            else:
                from e2e_solve.cluster.runners.on_actors import ActorRun

                run_state = ActorRun(job, tables, actors, monitor).run()
            return conclude(asked, run_state, monitor)

    def _would_start_ray(self) -> bool:
        if self._connection is not None:
            return self._connection.embedded
        return self._address is None and not ray_is_running()

    def _staffed(self, job: Job, *, early: bool) -> Job:
        if self._address is not None or self._workers is None:
            self._actor_pool()  # a wrong address must not wait for the kernels to compile
        is_short = job.seconds is not None and job.seconds < WORTH_RAY_SECONDS
        workers = 1 if early and is_short and not self._workers_chosen else self._workers or 1
        settles = job.ends_when_settled and self._head_start and workers == 1
        return replace(job, workers=workers, ends_when_settled=settles)

    def _connect(self) -> Connection:
        if self._connection is None:
            processes = min(self._workers or 1, usable_cores()) + 1  # one is for the coordinator
            self._connection = Connection.acquire(self._address, processes)
        return self._connection

    def _actors_if_up(self, monitor: Monitor) -> "ActorPool | None":
        if self._connection is None and monitor.seconds() < TRIAL_SECONDS:
            return None
        return self._actor_pool() if self._connect().is_settled else None

    def _actor_pool(self) -> "ActorPool":
        connection = self._connect()
        driver = connection.wait()
        from e2e_solve.cluster.runners.actor_pool import ActorPool

        self._actors = self._actors or ActorPool(driver, embedded=connection.embedded)
        self._workers = self._workers or self._actors.cluster_cpus()
        return self._actors


def _is_path(value: object) -> bool:
    return isinstance(value, str | Path)
