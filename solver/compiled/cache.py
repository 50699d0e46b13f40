"""Compiled code on disk: one folder for each state of the kernels' sources, and of the machine."""

import functools
import hashlib
import inspect
import secrets
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.registry import cpu_target

from e2e_solve.solver.cache import cache_root, chosen_cache

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class CachedCode:
    """One file. It starts with a checksum, since damaged machine code would crash every run."""

    def __init__(self, function: Callable[..., Any], name: str) -> None:
        self._place = Path(_digest(_package_of(Path(inspect.getfile(function)))), name)

    def read(self) -> bytes | None:
        for root in filter(None, [chosen_cache(), cache_root()]):
            with suppress(OSError):
                stored = (root / self._place).read_bytes()
                checksum, code = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
                if checksum == hashlib.sha256(code).digest():
                    return code
        return None

    def write(self, code: bytes) -> None:
        path = cache_root() / self._place
        scratch = path.with_name(f"{secrets.token_hex(8)}.tmp")
        with suppress(OSError):  # a full disk costs a compile next time, not this run
            try:
                path.parent.mkdir(exist_ok=True)
                scratch.write_bytes(hashlib.sha256(code).digest() + code)
                scratch.replace(path)
            finally:
                scratch.unlink(missing_ok=True)

    def folder_lock(self) -> Any:
        """Processes that start together should not each pay for the same work."""
        from filelock import FileLock

        return FileLock(cache_root() / f"{self._place.parent}.lock")


@functools.cache
def _digest(package: Path) -> str:
    """Where the sources lie does not count, so that every copy of one release shares a cache."""
    processor = cpu_target.target_context.codegen().magic_tuple()
    tools = sys.implementation.cache_tag, numba.__version__, numba.config.BOUNDSCHECK, processor
    digest = hashlib.sha256(repr(tools).encode())
    for folder in Path(__file__).parent, package:
        for source in sorted(folder.rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:20]


def _package_of(source: Path) -> Path:
    """The folder of `solver` that holds `source`; for a file from elsewhere, its own folder."""
    solver = Path(__file__).parents[1]
    return next((folder for folder in source.parents if folder.parent == solver), source.parent)
