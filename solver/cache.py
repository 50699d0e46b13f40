"""Where compiled kernels, prepared maps and servers' answers are kept between runs."""

import functools
import os
import tempfile
from pathlib import Path

import platformdirs


def chosen_cache() -> Path | None:
    """The user's cache folder. It may be read-only, as in an image. With no home there is none."""
    if named := os.environ.get("E2E_SOLVE_CACHE"):
        return Path(named).absolute()
    try:
        folder = Path(platformdirs.user_cache_dir("e2e-solve"))
    except (RuntimeError, KeyError):
        return None
    return folder if folder.is_absolute() else None


@functools.cache
def cache_root() -> Path:
    """The first writable choice, so that a read-only install or home folder still works."""
    chosen, user = chosen_cache(), os.getuid() if hasattr(os, "getuid") else 0
    for folder in filter(None, [chosen, Path(tempfile.gettempdir(), f"e2e-solve-{user}")]):
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        # The cache holds code, so a folder that someone else put in /tmp will not do.
        if folder == chosen or folder.lstat().st_uid == user:
            return folder
    return Path(tempfile.mkdtemp(prefix="e2e-solve-"))
