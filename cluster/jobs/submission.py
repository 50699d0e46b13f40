"""Solving on a cluster from afar, through Ray's Jobs API."""

import asyncio
import logging
import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from queue import Empty, SimpleQueue
from secrets import token_hex
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

from ray.exceptions import AuthenticationError
from ray.job_submission import JobDetails, JobSubmissionClient

from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.errors import SolveError
from e2e_solve.cluster.jobs.entrypoint import ORDER_FILE
from e2e_solve.cluster.jobs.events import MARK, Event, parse_events
from e2e_solve.cluster.runtime.background import in_background
from e2e_solve.cluster.runtime.packaging import copy_package, requirements, version_complaint
from e2e_solve.cluster.runtime.ray_start import environment
from e2e_solve.solver.errors import InputError

ANSWER_SECONDS = 10.0
TRANSFER_SECONDS = 600.0
POLL_SECONDS = 0.2
STOP_SECONDS = 20  # for a stopped job to hand in its plan

T = TypeVar("T")


@dataclass(frozen=True)
class Label:
    """What a job says of itself, for those who have only its id."""

    name: str
    objective: str
    sign: int


class Cluster:
    def __init__(self, address: str) -> None:
        if "://" not in address:
            address = f"http://{address}"
        if not address.startswith(("http://", "https://")):
            raise InputError(f"{address}: give the cluster's dashboard, as in http://HEAD:8265")
        self.address = address
        for handler in logging.getLogger("ray").handlers:  # its modules set their own levels
            handler.setLevel(logging.ERROR)
        self._client = self._ask(self._connect)

    def submit(self, job: Job, workers: int | None, *, install: bool = True) -> str:
        """Ship our code and the job, and return its id. The instance goes as it was read here."""
        self._require_versions()
        problem = job.problem
        label = {"name": problem.name, "objective": problem.objective, "sign": str(problem.sign)}
        with TemporaryDirectory() as folder:
            copy_package(folder)
            Path(folder, ORDER_FILE).write_bytes(pickle.dumps((job, workers), protocol=5))
            runtime_env: dict[str, Any] = {
                "working_dir": folder,
                "env_vars": {"RAY_JOB_STOP_WAIT_TIME_S": str(STOP_SECONDS)},
            }
            if install:
                runtime_env["pip"] = {"packages": requirements(), "pip_check": False}
            return self._ask(
                lambda: self._client.submit_job(
                    entrypoint="exec python -m e2e_solve.cluster.jobs.entrypoint",
                    submission_id=f"e2e-{token_hex(5)}",
                    runtime_env=runtime_env,
                    metadata=label,
                ),
                TRANSFER_SECONDS,
            )

    def details(self, job_id: str) -> JobDetails:
        if not job_id.replace("-", "").isalnum():
            raise InputError(f"{job_id}: a job's id looks like e2e-0123456789")
        try:
            return self._ask(lambda: self._client.get_job_info(job_id))
        except InputError as error:
            if "status code 404" not in str(error):
                raise
            raise InputError(f"{self.address}: has no job {job_id}") from None

    def label(self, job_id: str) -> Label:
        given = self.details(job_id).metadata or {}
        if not {"name", "objective", "sign"} <= given.keys():
            raise InputError(f"{job_id}: this job was not submitted by e2e-solve")
        return Label(given["name"], given["objective"], int(given["sign"]))

    def stop(self, job_id: str) -> None:
        self._ask(lambda: self._client.stop_job(job_id))

    def log(self, job_id: str) -> str:
        return self._ask(lambda: self._client.get_job_logs(job_id), TRANSFER_SECONDS)

    def events(self, job_id: str, after: int = -1) -> Iterator[list[Event]]:
        """Batches of events numbered above `after`, until the job ends. A broken line is redone."""
        ended = False
        while not ended:
            ended = self.details(job_id).status.is_terminal()
            for text in [self.log(job_id)] if ended else self._tail(job_id):
                if batch := [event for event in parse_events(text) if event.number > after]:
                    after = batch[-1].number
                    yield batch

    def _tail(self, job_id: str) -> Iterator[str]:
        """The log in whole lines as it grows, for as long as the connection holds."""
        chunks: SimpleQueue[str] = SimpleQueue()

        async def listen() -> None:
            async for chunk in self._client.tail_job_logs(job_id):
                chunks.put(chunk)

        listening = in_background(lambda: asyncio.run(listen()))
        rest, heard = "", time.monotonic()
        while not listening.done() or not chunks.empty():
            with suppress(Empty):
                lines, _, rest = (rest + chunks.get(timeout=POLL_SECONDS)).rpartition("\n")
                heard = time.monotonic()
                yield lines
            if time.monotonic() - heard > ANSWER_SECONDS:  # a dead line may never close
                heard = time.monotonic()
                if self.details(job_id).status.is_terminal():
                    return
        time.sleep(POLL_SECONDS)

    def _connect(self) -> JobSubmissionClient:
        # Ray lets these variables overrule the address that it is given.
        with environment({"RAY_ADDRESS": None, "RAY_API_SERVER_ADDRESS": None}):
            return JobSubmissionClient(self.address)

    def _require_versions(self) -> None:
        def fetch(endpoint: str) -> dict[str, Any]:
            response = self._client._do_request("GET", endpoint)
            return response.json() if response.ok else {}

        ray_version = self._ask(lambda: fetch("/api/version"))["ray_version"]
        metadata = self._ask(lambda: fetch("/api/v0/cluster_metadata")).get("data", {})
        if complaint := version_complaint(ray_version, metadata.get("pythonVersion")):
            raise InputError(f"{self.address}: {complaint}")

    def _ask(self, request: Callable[[], T], seconds: float = ANSWER_SECONDS) -> T:
        """Ray's client has no timeouts, and says little about what to do."""
        try:
            return in_background(request).result(seconds)
        except AuthenticationError:
            raise InputError(
                f"{self.address}: the cluster refused our token, or we have none. Set "
                "RAY_AUTH_MODE=token, and RAY_AUTH_TOKEN or RAY_AUTH_TOKEN_PATH to the cluster's"
            ) from None
        except (OSError, ValueError, KeyError):
            raise InputError(
                f"{self.address}: no Ray dashboard answers there. Check that the cluster is up, "
                "and that its dashboard (port 8265 by default) can be reached from here"
            ) from None
        except RuntimeError as error:
            raise InputError(f"{self.address}: {error}") from None


def ended_without_result(cluster: Cluster, job_id: str) -> SolveError:
    details = cluster.details(job_id)
    lines = [line for line in (details.message or "").expandtabs().splitlines() if MARK not in line]
    ending = f"job {job_id} ended as {details.status.value.lower()} without a result"
    return SolveError("\n".join([ending, *lines[-12:]]))
