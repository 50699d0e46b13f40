"""Solving: in this process, or on a Ray that many solves may share."""

import time
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from e2e_solve.cluster.cooperation.job import MAX_WORKERS, Job, require_count
from e2e_solve.cluster.monitor import Monitor, Observer
from e2e_solve.cluster.result import Result, conclude
from e2e_solve.cluster.runners.in_process import run_in_process
from e2e_solve.cluster.runtime.connection import Connection, ray_is_running
from e2e_solve.solver.cores import usable_cores
from e2e_solve.solver.formats.text import parse_json, read_text
from e2e_solve.solver.loading import as_problem, load_problem

if TYPE_CHECKING:
    from e2e_solve.cluster.runners.actor_pool import ActorPool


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
) -> Result:
    """Solve one instance. `Session` and `Session.solve` explain the arguments."""
    with Session(workers=workers, address=address) as session:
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
        )


class Session:
    """Runs one solve after another on the same workers. Use it in a `with` block.

    `workers` defaults to the usable cores, or to a cluster's CPUs. One worker with no `address`
    runs in this process. Otherwise the session uses the Ray that the program already runs, or
    joins the one at `address`, or starts its own on loopback and ends it on closing.
    """

    def __init__(self, *, workers: int | None = None, address: str | None = None) -> None:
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
    ) -> Result:
        """Search for `time_limit` seconds or `iterations` steps per worker, whichever ends first.

        With `iterations` alone, a `seed` always gives the same plan. `config` is a TOML file or a
        bundled preset. `start_from` is a plan or its file, repaired if it no longer fits. With
        `partial`, a plan that leaves orders out is returned if there is no complete one.
        Ctrl-C ends the search, and the result says `interrupted`.
        """
        problem = load_problem(instance) if _is_path(instance) else as_problem(instance)
        if _is_path(start_from):
            source = str(start_from)
            start_from = problem.from_document(parse_json(read_text(source), source), source)
        job = Job.of(
            problem,
            method=method,
            config=config,
            seconds=time_limit,
            iterations=iterations,
            seed=seed,
            sharing=sharing,
            start=start_from,
            partial=partial,
        )
        return self.run(job, observer or Observer())

    def run(self, job: Job, observer: Observer) -> Result:
        """What `solve` does with its arguments in hand. The session sets the job's `workers`."""
        called = time.monotonic()
        if not job.partial and (obstacles := job.problem.obstacles()):
            return Result(reasons=tuple(obstacles))
        in_process = self._workers == 1 and self._address is None
        if not in_process and self._connection is None:
            self._connection = Connection.acquire(self._address, self._workers)
        if self._address is not None:
            self._actor_pool()  # a wrong address must not wait for the kernels to compile
        job.problem.prepare(job.recipes, observer.message)
        tables = job.problem.tables()
        actors = None if in_process else self._actor_pool()
        job = replace(job, workers=self._workers or 1)
        monitor = Monitor(job, observer, called)
        with monitor.catching_interrupts():
            if actors is None:
                run_state = run_in_process(job, tables, monitor)
            else:
                from e2e_solve.cluster.runners.on_actors import run_on_ray

                run_state = run_on_ray(job, tables, actors, monitor)
            return conclude(job, run_state, monitor)

    def _actor_pool(self) -> "ActorPool":
        assert self._connection is not None
        self._connection.wait()
        from e2e_solve.cluster.runners.actor_pool import ActorPool, cluster_cpus

        self._workers = self._workers or cluster_cpus()
        self._actors = self._actors or ActorPool(embedded=self._connection.embedded)
        return self._actors


def _is_path(value: object) -> bool:
    return isinstance(value, str | Path)
