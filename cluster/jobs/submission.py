"""Solving on a cluster from afar, through Ray's Jobs API."""

import logging
import pickle
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from secrets import token_hex
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

from ray.exceptions import AuthenticationError
from ray.job_submission import JobDetails, JobSubmissionClient

from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.errors import SolveError, gist
from e2e_solve.cluster.jobs.entrypoint import ORDER_FILE
from e2e_solve.cluster.jobs.events import MARK, Event, parse_events
from e2e_solve.cluster.runtime.background import in_background
from e2e_solve.cluster.runtime.packaging import copy_package, requirements, version_complaint
from e2e_solve.cluster.runtime.ray_start import environment
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.search import Problem

ANSWER_SECONDS = 10.0
TRANSFER_SECONDS = 600.0
POLL_SECONDS = 0.4
PAUSE_PER_POLL = 5  # a long log is fetched less often: this many times as long as fetching took
LONGEST_PAUSE_SECONDS = 10.0
MAX_ORDER_BYTES = 102 * 10**6  # a dashboard takes 100 MiB, and our code goes along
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

    def submit(self, problem: Problem, order: bytes, *, install: bool = True) -> str:
        """Ship our code and a `packed_order`, and return the job's id."""
        self._require_versions()
        label = {"name": problem.name, "objective": problem.objective, "sign": str(problem.sign)}
        with TemporaryDirectory() as folder:
            copy_package(folder)
            Path(folder, ORDER_FILE).write_bytes(order)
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
        """Batches of events numbered above `after`, until the job ends.

        The log is polled, since Ray's websocket for it does not pass every proxy.
        """
        ended, parsed = False, 0
        while not ended:
            began = time.monotonic()
            ended = self.details(job_id).status.is_terminal()
            log = self.log(job_id)
            pause = max(POLL_SECONDS, PAUSE_PER_POLL * (time.monotonic() - began))
            fresh, parsed = log[parsed:], log.rfind("\n") + 1
            if batch := [event for event in parse_events(fresh) if event.number > after]:
                after = batch[-1].number
                yield batch
            time.sleep(0 if ended else min(pause, LONGEST_PAUSE_SECONDS))

    def _connect(self) -> JobSubmissionClient:
        # Ray lets these variables overrule the address that it is given.
        with environment({"RAY_ADDRESS": None, "RAY_API_SERVER_ADDRESS": None}):
            return JobSubmissionClient(self.address)

    def _require_versions(self) -> None:
        def fetch(endpoint: str) -> dict[str, Any]:
            response = self._client._do_request("GET", endpoint)
            return response.json() if response.ok else {}

        if not hasattr(self._client, "_do_request"):  # private, so a later Ray may lack it
            return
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
                "RAY_AUTH_TOKEN to what `ray get-auth-token` prints on its head, or name a file "
                "with it in RAY_AUTH_TOKEN_PATH. If the cluster runs with RAY_AUTH_MODE=disabled, "
                "it refuses every token: set the same here"
            ) from None
        except (OSError, ValueError, KeyError):
            raise InputError(
                f"{self.address}: no Ray dashboard answers there. Check that the cluster is up, "
                "and that its dashboard (port 8265 by default) can be reached from here"
            ) from None
        except RuntimeError as error:
            too_large = "status code 413" in str(error)  # a proxy's limit may be below Ray's
            cause = "the job is too large for it, or for a proxy on the way" if too_large else error
            raise InputError(f"{self.address}: {cause}") from None


def packed_order(job: Job, workers: int | None) -> bytes:
    """The job as it is shipped, with the instance as it was read here."""
    order = pickle.dumps((job, workers), protocol=5)
    if len(order) > MAX_ORDER_BYTES:
        raise InputError(
            f"{job.problem.name}: takes {len(order) / 1e6:,.0f} MB with its matrices, and submit "
            f"can ship {MAX_ORDER_BYTES // 10**6} MB, which is 2,500 sites with distances and "
            "durations. Copy it to a node of the cluster, and solve there with --address auto"
        )
    return order


def ended_without_result(cluster: Cluster, job_id: str) -> SolveError:
    details = cluster.details(job_id)
    # Ray appends the log's tail, which may begin in the middle of a plan.
    verdict = (details.message or "").partition(", last available logs")[0]
    printed = [line for line in cluster.log(job_id).splitlines() if MARK not in line]
    cause = gist("\n".join(line for line in printed if "Error" in line or "not found" in line))
    lines = [f"job {job_id} ended as {details.status.value.lower()} without a result"]
    lines += filter(None, dict.fromkeys([gist(verdict), cause]))
    if "No module named 'ray'" in cause or "python: not found" in cause:
        lines.append("Start Ray on the head with the folder of its own `python` first in PATH")
    elif "No module named" in cause:
        lines.append("The head lacks one of our dependencies: submit without --no-install")
    return SolveError("\n".join(lines))
