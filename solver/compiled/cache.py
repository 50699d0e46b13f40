"""Where compiled entries are kept: one folder for each state of the kernels' sources."""

import functools
import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import caching


@functools.cache
def cache_root() -> Path:
    """The first writable choice, so that a read-only install or home folder still works."""
    chosen = os.environ.get("E2E_SOLVE_CACHE") or platformdirs.user_cache_dir("e2e-solve")
    user = os.getuid() if hasattr(os, "getuid") else 0
    for folder in Path(chosen), Path(tempfile.gettempdir(), f"e2e-solve-{user}"):
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        # The cache holds code, so a folder that someone else put in /tmp will not do.
        if folder == Path(chosen) or folder.lstat().st_uid == user:
            return folder
    return Path(tempfile.mkdtemp(prefix="e2e-solve-"))


@functools.cache
def source_digest(package: Path) -> str:
    """Numba notices changes only in an entry's own file, so key on its whole package and ours."""
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for folder in Path(__file__).parent, package:
        for source in sorted(folder.rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:20]


def _package_of(source: Path) -> Path:
    """The folder of `solver` that holds `source`; for a file from elsewhere, its own folder."""
    solver = Path(__file__).parents[1]
    return next((folder for folder in source.parents if folder.parent == solver), source.parent)


class _Locator(caching._CacheLocator):
    """Ignores where the sources lie, so that every copy of one release shares a cache."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._py_file = inspect.getfile(function)
        self._digest = source_digest(_package_of(Path(self._py_file)))
        self._line = function.__code__.co_firstlineno

    @classmethod
    def from_function(cls, py_func: Callable[..., Any], py_file: str) -> "_Locator":
        return cls(py_func)

    def get_cache_path(self) -> str:
        return str(cache_root() / self._digest)

    def get_source_stamp(self) -> str:
        return self._digest

    def get_disambiguator(self) -> str:
        return str(self._line)


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class KernelCache(caching.FunctionCache):
    _impl_class = _Storage

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first import its whole library, which code that allocates nothing never calls.
        try:
            return self._load_overload(sig, target_context)
        except Exception:  # whatever a damaged file raises, the cure is to compile again
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError:  # a full disk costs a compile next time, not this run
            return
        except Exception:  # a damaged index
            self.flush()
            super().save_overload(sig, data)


def compile_lock(cache: KernelCache) -> Any:
    """Concurrent writers can corrupt Numba's cache, and would each pay for the same work."""
    from filelock import FileLock

    return FileLock(f"{cache.cache_path}.lock")
