"""The actors of a session: where they are placed, and their replacement."""

from contextlib import suppress
from typing import Any

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from e2e_solve.cluster.cooperation.job import MAX_WORKERS, Job
from e2e_solve.cluster.runners.actors import CoordinatorActor, WorkerActor

WORKER_THREADS = 4
TOKEN_CPU = 0.01


class ActorPool:
    """Actors are unnamed and owned by this process: they meet no other solve, and die with it."""

    def __init__(self, *, embedded: bool) -> None:
        self._embedded = embedded
        self._worker_class: Any = ray.remote(WorkerActor)
        self._coordinator_class: Any = ray.remote(CoordinatorActor)
        self._workers: dict[int, Any] = {}
        self._coordinator: Any = None
        self._cpus = 0.0

    def fit(self, job: Job) -> None:
        """A repeatable run needs all its workers at once, so they cannot wait for whole CPUs."""
        cpus = 0.0 if self._embedded else TOKEN_CPU if job.repeatable else 1.0
        for index in list(self._workers):
            if cpus != self._cpus or index >= job.workers:
                self.end(index)
        self._cpus = cpus

    def has_room(self) -> bool:
        return ray.available_resources().get("CPU", 0.0) >= self._cpus

    def worker(self, index: int) -> Any:
        if index not in self._workers:
            self._workers[index] = self._worker_class.options(
                num_cpus=self._cpus, max_concurrency=WORKER_THREADS, scheduling_strategy="SPREAD"
            ).remote()
        return self._workers[index]

    def coordinator(self) -> Any:
        """On the driver's node, whose loss would end the run anyway."""
        if self._coordinator is None:
            here = NodeAffinitySchedulingStrategy(ray.get_runtime_context().get_node_id(), True)
            self._coordinator = self._coordinator_class.options(
                num_cpus=0, max_restarts=-1, scheduling_strategy=here
            ).remote()
        return self._coordinator

    def end(self, index: int) -> None:
        _kill(self._workers.pop(index, None))

    def end_coordinator(self) -> None:
        coordinator, self._coordinator = self._coordinator, None
        _kill(coordinator)

    def end_all(self) -> None:
        for index in list(self._workers):
            self.end(index)
        self.end_coordinator()


def cluster_cpus() -> int:
    return min(MAX_WORKERS, max(1, int(ray.cluster_resources().get("CPU", 1))))


def _kill(actor: Any) -> None:
    if actor is not None and ray.is_initialized():
        with suppress(ValueError):  # Ray has forgotten it already
            ray.kill(actor)
