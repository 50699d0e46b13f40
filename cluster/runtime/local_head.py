"""A Ray of our own, on loopback only. It starts in other processes, and can be ended at once."""

import functools
import os
import secrets
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

LOOPBACK = "127.0.0.1"

_ENVIRONMENT = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # on Linux too, this makes 127.0.0.1 the address
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "RAY_enable_metrics_collection": "0",
    "RAY_task_events_report_interval_ms": "0",
}
_HEAD_ENVIRONMENT = {
    # A head asks cloud metadata addresses for its provider. That fails at a closed local port.
    "http_proxy": f"http://{LOOPBACK}:9",
    "no_proxy": f"{LOOPBACK},localhost",
    "RAY_process_group_cleanup_enabled": "0",  # workers stay in the group that the janitor ends
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
}


@functools.cache
def local_environment() -> dict[str, str]:
    """For the head and for its driver. Given a token, Ray writes none to the user's home."""
    return _ENVIRONMENT | {"RAY_AUTH_TOKEN": secrets.token_hex(32)}


class LocalHead:
    def __init__(self, processes: int) -> None:
        """Ray starts that many `processes` at once, ready to become actors."""
        serving = "from e2e_solve.cluster.runtime.ray_start import serve_head; serve_head()"
        head = [sys.executable, "-P", "-c", serving, str(processes)]
        path = {"PYTHONPATH": os.pathsep.join(sys.path)}
        self._janitor = subprocess.Popen(
            [sys.executable, "-IS", Path(__file__).with_name("janitor.py"), *head],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | local_environment() | _HEAD_ENVIRONMENT | path,
            start_new_session=True,  # out of reach of Ctrl-C
        )

    def address(self) -> str:
        """Waits until the head is up."""
        assert self._janitor.stdout
        with self._janitor.stdout as answers:
            answer = answers.readline().decode(errors="replace").strip()
        if not answer.startswith(f"{LOOPBACK}:"):
            raise RuntimeError(answer or "its head ended without a word")
        return answer

    def end(self) -> None:
        assert self._janitor.stdin
        with suppress(OSError), self._janitor.stdin as line:
            line.write(b"\n")  # a fork of this process may hold the pipe open
        self._janitor.wait()
