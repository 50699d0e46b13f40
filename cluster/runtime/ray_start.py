"""Calling `ray.init`: quietly, and leaving no trace.

Ray's private names only make it quieter and quicker. Any of them may be gone in a later Ray.
"""

import logging
import os
import pkgutil
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from tempfile import TemporaryDirectory
from typing import Any

import ray

from e2e_solve.cluster.runtime.local_head import local_environment
from e2e_solve.cluster.runtime.packaging import copy_package

_CONSTANTS = "ray._private.ray_constants"  # read from the environment on import, maybe long ago
# A solve needs no dashboard, autoscaler or log relay. `ray.init` has no options to leave them out.
_NEEDLESS_PROCESSES = ("start_api_server", "start_monitor", "start_log_monitor")


def serve_head() -> None:
    """The process of a `LocalHead`. It prints its address, or what went wrong."""
    processes, folder = sys.argv[1:]
    with os.fdopen(os.dup(1), "w") as answer:
        os.dup2(2, 1)
        os.environ["RAY_TMPDIR"] = folder
        try:
            with _patched("ray._private.node:Node", **dict.fromkeys(_NEEDLESS_PROCESSES, _nothing)):
                init_ray(
                    "local",
                    num_cpus=int(processes),
                    num_gpus=0,
                    include_dashboard=False,
                    _temp_dir=folder,
                )
            print(ray.get_runtime_context().gcs_address, file=answer)
        except Exception as error:
            print(*(str(error) or repr(error)).split(), file=answer)
    threading.Event().wait()  # for the janitor


@contextmanager
def local_ray(address: str) -> Iterator[None]:
    """Connected to a `LocalHead`."""
    _forget_token()
    try:
        with environment(local_environment()), _patched(_CONSTANTS, ENABLE_RAY_CLUSTER=False):
            init_ray(address)
        yield
    finally:
        ray.shutdown()
        _forget_token()


@contextmanager
def joined_ray(address: str) -> Iterator[None]:
    """The cluster's nodes are sent our code, so they need only have its dependencies."""
    try:
        with TemporaryDirectory() as folder:
            init_ray(address, runtime_env={"py_modules": [str(copy_package(folder))]})
        yield
    finally:
        ray.shutdown()


def init_ray(address: str | None, **options: Any) -> None:
    constants = _patched(
        _CONSTANTS,
        RAY_ENABLE_UV_RUN_RUNTIME_ENV=False,  # or `uv run` uploads the working directory
        RAY_DISABLE_FAILURE_SIGNAL_HANDLER=True,  # or SIGTERM prints a stack dump
    )
    variables = {"PYTHONBREAKPOINT": os.environ.get("PYTHONBREAKPOINT")}  # `ray.init` sets it
    # The listener prints the cluster's warnings, whatever `log_to_driver` says.
    listener = _patched("ray._private.worker", listen_error_messages=_nothing)
    with constants, environment(variables), listener:
        ray.init(address, logging_level=logging.CRITICAL, log_to_driver=False, **options)


def _forget_token() -> None:
    """Ray keeps the first token that it reads, and the program may have a cluster of its own."""
    with suppress(ImportError, AttributeError):
        pkgutil.resolve_name("ray._raylet:AuthenticationTokenLoader").instance().reset_cache()


def _nothing(*_: object, **__: object) -> None:
    pass


@contextmanager
def _patched(place: str, **replacements: object) -> Iterator[None]:
    """A module, class or name that is not there is skipped."""
    owner = None
    with suppress(ImportError, AttributeError):
        owner = pkgutil.resolve_name(place)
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
