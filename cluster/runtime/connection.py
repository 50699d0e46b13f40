"""Starting, joining and leaving Ray. Importing this module does not import Ray."""

import socket
import sys
import threading
from concurrent.futures import Future, wait
from contextlib import ExitStack
from urllib.parse import urlsplit

from e2e_solve.cluster.errors import SolveError
from e2e_solve.cluster.runtime.background import in_background
from e2e_solve.cluster.runtime.local_head import LocalHead
from e2e_solve.solver.errors import InputError

KNOCK_SECONDS = 4.0
JOIN_SECONDS = 10.0

_lock = threading.Lock()
_current: "Connection | None" = None  # a process has one Ray, whatever its number of sessions


class Connection:
    """This process's Ray, for as long as anyone holds it."""

    def __init__(self, address: str | None, processes: int) -> None:
        self.address = address
        self.borrowed = ray_is_running()
        self.embedded = address is None and not self.borrowed
        self._head = LocalHead(processes) if self.embedded else None
        self._holders = 0
        self._ready: Future[None] = Future()
        self._entering = threading.Event()
        self._released = threading.Event()
        self._kept = in_background(self._keep)

    @staticmethod
    def acquire(address: str | None, processes: int) -> "Connection":
        """Returns at once, while Ray comes up: our own, with so many `processes` for actors."""
        global _current
        with _lock:
            in_use = _address_in_use()
            if in_use and address not in (None, "auto", in_use, _current and _current.address):
                raise InputError(f"{address}: this program already uses the Ray at {in_use}")
            _current = _current or Connection(address, processes)
            _current._holders += 1
            return _current

    @property
    def is_settled(self) -> bool:
        """Whether `wait` would end at once."""
        return self._ready.done()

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
            try:  # connecting to our own Ray takes a moment, but to another may take minutes
                if self._ready.done() or (self.embedded and self._entering.is_set()):
                    self._kept.result()
            finally:
                if self._head is not None:
                    self._head.end()

    def _keep(self) -> None:
        with ExitStack() as stack:
            try:
                if not self.borrowed:
                    self._enter_ray(stack)
            except BaseException as error:
                self._ready.set_exception(error)
                return
            self._ready.set_result(None)
            self._released.wait()

    def _enter_ray(self, stack: ExitStack) -> None:
        if self.address not in (None, "auto"):
            _knock(str(self.address))
        try:
            address = self._head.address() if self._head else str(self.address)
            from e2e_solve.cluster.runtime.ray_start import joined_ray, local_ray

            self._entering.set()
            if not self._released.is_set():  # or the solve has ended meanwhile
                stack.enter_context(local_ray(address) if self._head else joined_ray(address))
        except Exception as error:
            if self.address is None:
                raise SolveError(f"Ray did not start (one worker needs none): {error}") from error
            raise InputError(_explain(self.address, error)) from error


def ray_is_running() -> bool:
    return getattr(sys.modules.get("ray"), "is_initialized", bool)()


def _knock(address: str) -> None:
    """Ray retries a dead address for minutes, so try it first."""
    place = _host_and_port(address)
    try:
        attempt = in_background(lambda: socket.create_connection(place, KNOCK_SECONDS))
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
