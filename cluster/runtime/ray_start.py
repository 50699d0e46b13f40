"""Calling `ray.init`: quietly, leaving no trace, and for our own Ray on loopback only."""

import logging
import os
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import ray
from ray._private import node, ray_constants, worker

from e2e_solve.cluster.runtime.packaging import copy_package
from e2e_solve.solver.cores import usable_cores

MAX_STARTS_PER_CORE = 8

_ENVIRONMENT = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # on Linux too, this makes 127.0.0.1 the address
    # A head asks cloud metadata addresses for its provider. That fails at a closed local port.
    "http_proxy": "http://127.0.0.1:9",
    "no_proxy": "127.0.0.1,localhost",
    "RAY_enable_metrics_collection": "0",
    "RAY_task_events_report_interval_ms": "0",
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
}
# A solve needs no dashboard, autoscaler or log relay. `ray.init` has no options to leave them out.
_NEEDLESS_PROCESSES = ("start_api_server", "start_monitor", "start_log_monitor")


@contextmanager
def embedded_ray(workers: int | None) -> Iterator[None]:
    cores = usable_cores()
    # Ray starts a process for each CPU at once, so workers come up together, with the coordinator.
    processes = min(workers or cores, MAX_STARTS_PER_CORE * cores) + 1
    with (
        environment(_ENVIRONMENT),
        _patched(ray_constants, ENABLE_RAY_CLUSTER=False),
        _patched(node.Node, **dict.fromkeys(_NEEDLESS_PROCESSES, _nothing)),
    ):
        init_ray("local", num_cpus=processes, num_gpus=0, include_dashboard=False)
    with _start_janitor() as janitor:
        try:
            yield
        finally:
            assert janitor.stdin and janitor.stdout
            with suppress(OSError):
                janitor.stdin.write(b"\n")
                janitor.stdout.readline()
            ray.shutdown(wait_for_processes=True)


def _start_janitor() -> subprocess.Popen[bytes]:
    import psutil  # Ray brings it along

    raylet = worker.global_worker.node.all_processes["raylet"][0].process
    script, library = Path(__file__).with_name("janitor.py"), Path(psutil.__file__).parent.parent
    return subprocess.Popen(
        [sys.executable, "-IS", script, library, str(raylet.pid)],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,  # out of reach of Ctrl-C
    )


@contextmanager
def joined_ray(address: str) -> Iterator[None]:
    """The cluster's nodes are sent our code, so they need only have its dependencies."""
    with TemporaryDirectory() as folder:
        init_ray(address, runtime_env={"py_modules": [str(copy_package(folder))]})
    try:
        yield
    finally:
        ray.shutdown()


def init_ray(address: str | None, **options: Any) -> None:
    # Ray reads these from the environment on import, which may have happened long ago.
    constants = _patched(
        ray_constants,
        RAY_ENABLE_UV_RUN_RUNTIME_ENV=False,  # or `uv run` uploads the working directory
        RAY_DISABLE_FAILURE_SIGNAL_HANDLER=True,  # or SIGTERM prints a stack dump
    )
    variables = {"PYTHONBREAKPOINT": os.environ.get("PYTHONBREAKPOINT")}  # `ray.init` sets it
    # The listener prints the cluster's warnings, whatever `log_to_driver` says.
    with constants, environment(variables), _patched(worker, listen_error_messages=_nothing):
        ray.init(address, logging_level=logging.CRITICAL, log_to_driver=False, **options)


def _nothing(*_: object, **__: object) -> None:
    pass


@contextmanager
def _patched(owner: Any, **replacements: object) -> Iterator[None]:
    """A name that a later Ray no longer has is skipped."""
    originals = {name: getattr(owner, name) for name in replacements if hasattr(owner, name)}
    for name in originals:
        setattr(owner, name, replacements[name])
    try:
        yield
    finally:
        for name, original in originals.items():
            setattr(owner, name, original)


@contextmanager
def environment(values: Mapping[str, str | None]) -> Iterator[None]:
    """Set variables for a while. None removes one."""
    originals = {name: os.environ.get(name) for name in values}
    _set_variables(values)
    try:
        yield
    finally:
        _set_variables(originals)


def _set_variables(values: Mapping[str, str | None]) -> None:
    for name, value in values.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value
