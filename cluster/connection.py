"""Starting, joining and leaving Ray. Importing this module does not import Ray."""

import logging
import os
import socket
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import urlsplit

from e2e_solve.cluster.background import in_background
from e2e_solve.cluster.errors import SolveError
from e2e_solve.cluster.job import usable_cores
from e2e_solve.cluster.packaging import copy_package
from e2e_solve.solver.errors import InputError

KNOCK_SECONDS = 4.0
JOIN_SECONDS = 12.0

# For the processes of an embedded Ray.
_EMBEDDED_ENVIRONMENT = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # on Linux too, this makes 127.0.0.1 the address
    # The head asks cloud metadata addresses for its provider. That fails at a closed local port.
    "http_proxy": "http://127.0.0.1:9",
    "no_proxy": "127.0.0.1,localhost",
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
}

_lock = threading.Lock()
_current: "Connection | None" = None  # a process has one Ray, whatever its number of sessions


class Connection:
    """This process's Ray, for as long as anyone holds it."""

    def __init__(self, address: str | None, workers: int | None) -> None:
        self.address = address
        self.borrowed = ray_is_running()
        self.embedded = address is None and not self.borrowed
        self._workers = workers
        self._holders = 0
        self._ready: Future[None] = Future()
        self._released = threading.Event()
        self._kept = in_background(self._keep)

    @staticmethod
    def acquire(address: str | None, workers: int | None) -> "Connection":
        """Returns at once, while Ray comes up in the background."""
        global _current
        with _lock:
            in_use = _address_in_use()
            if in_use and address not in (None, "auto", in_use, _current and _current.address):
                raise InputError(f"{address}: this program already uses the Ray at {in_use}")
            _current = _current or Connection(address, workers)
            _current._holders += 1
            return _current

    def wait(self) -> None:
        joining = self.address is not None and not self.borrowed
        if not wait([self._ready], JOIN_SECONDS if joining else None).done:
            raise InputError(_no_answer(str(self.address), "no Ray cluster answers there"))
        self._ready.result()

    def release(self) -> None:
        global _current
        with _lock:
            self._holders -= 1
            if self._holders:
                return
            _current = None
            self._released.set()
            if self.embedded or self._ready.done():  # an attempt to join may hang for minutes
                self._kept.result()

    def _keep(self) -> None:
        """Ray's processes die with the thread that started them, so this one stays to the end."""
        try:
            import ray

            if not self.borrowed and not self._released.is_set():
                self._start() if self.address is None else _join(self.address)
        except BaseException as error:
            self._ready.set_exception(error)
            return
        self._ready.set_result(None)
        self._released.wait()
        if not self.borrowed:
            ray.shutdown(wait_for_processes=True)

    def _start(self) -> None:
        cores = usable_cores()
        try:
            # Ray starts a process for each CPU in advance, and the coordinator needs one too.
            processes = min(self._workers or cores, 2 * cores) + 1
            _init("local", _EMBEDDED_ENVIRONMENT, num_cpus=processes, include_dashboard=False)
        except Exception as error:
            advice = "a single worker runs without it"
            raise SolveError(f"Ray did not start ({advice}): {error}") from error


def ray_is_running() -> bool:
    return getattr(sys.modules.get("ray"), "is_initialized", bool)()


def knock(address: str, host: str | None, port: int) -> None:
    """Ray retries a dead address for minutes, so try it first."""
    try:
        attempt = in_background(lambda: socket.create_connection((host, port), KNOCK_SECONDS))
        attempt.result(KNOCK_SECONDS).close()  # bounds the name lookup as well
    except OSError as error:
        raise InputError(_no_answer(address, error.strerror or "timed out")) from None


def _no_answer(address: str, cause: str) -> str:
    return (
        f"{address}: cannot reach Ray: {cause}. Check that the cluster is up, and the port: "
        "by default 6379 for solving on one of its nodes, and 8265 for submitting from elsewhere"
    )


def _address_in_use() -> str | None:
    return sys.modules["ray"].get_runtime_context().gcs_address if ray_is_running() else None


def _join(address: str) -> None:
    if address != "auto":
        knock(address, *_host_and_port(address))
    try:
        with TemporaryDirectory() as folder:
            _init(address, {}, runtime_env={"py_modules": [str(copy_package(folder))]})
    except Exception as error:
        raise InputError(_explain(address, error)) from error


def _host_and_port(address: str) -> tuple[str, int]:
    if "://" in address:
        raise InputError(
            f"{address}: a solve joins a cluster from one of its nodes, at HOST:PORT or auto. "
            "From elsewhere, use: e2e-solve submit --address http://HEAD:8265"
        )
    try:
        parts = urlsplit(f"//{address}")
        if parts.hostname and parts.port:
            return parts.hostname, parts.port
    except ValueError:
        pass
    raise InputError(f"{address}: an address is HOST:PORT, such as 10.0.0.1:6379, or auto")


def _explain(address: str, error: Exception) -> str:
    cause = " ".join(str(error).split())
    if "Version mismatch" in cause:
        return f"{address}: {cause}. Install the cluster's versions here, or use e2e-solve submit"
    if type(error).__name__ == "AuthenticationError":
        return f"{address}: {cause}"
    return _no_answer(address, cause.rstrip("."))


def _init(address: str, environment: dict[str, str], **options: Any) -> None:
    import ray

    settings = {
        "RAY_ENABLE_UV_RUN_RUNTIME_ENV": False,  # or `uv run` uploads the working directory
        "RAY_DISABLE_FAILURE_SIGNAL_HANDLER": True,  # or SIGTERM prints a stack dump
        **({"ENABLE_RAY_CLUSTER": False} if address == "local" else {}),
    }
    with _overridden(environment, settings):
        ray.init(address, logging_level=logging.CRITICAL, log_to_driver=False, **options)


@contextmanager
def _overridden(environment: dict[str, str], settings: dict[str, bool]) -> Iterator[None]:
    """Ray reads `settings` from the environment on import, which may have happened long ago."""
    from ray._private import ray_constants

    set_by_ray = ("PYTHONBREAKPOINT", "RAY_USAGE_STATS_ENABLED")
    old_environment = {name: os.environ.get(name) for name in (*environment, *set_by_ray)}
    old_settings = {name: getattr(ray_constants, name) for name in settings}
    os.environ.update(environment)
    vars(ray_constants).update(settings)
    try:
        yield
    finally:
        vars(ray_constants).update(old_settings)
        for name, value in old_environment.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
