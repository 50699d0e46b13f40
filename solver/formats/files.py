"""Writing files so that a crash never leaves half of one."""

import os
import secrets
from pathlib import Path

from e2e_solve.solver.errors import InputError


def write_atomically(path: str | Path, content: str | bytes) -> None:
    target = Path(path).resolve()  # through a link, not over it
    data = content.encode() if isinstance(content, str) else content
    scratch = _scratch_beside(target)
    try:
        if target.exists() and not target.is_file():  # a device or pipe must not be replaced
            target.write_bytes(data)
            return
        with scratch.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            scratch.chmod(target.stat().st_mode)
        scratch.replace(target)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        if os.path.lexists(scratch):
            scratch.unlink()


def require_writable(path: str | Path) -> None:
    """Fail now, rather than after the work whose result goes to `path`."""
    target = Path(path).resolve()
    try:
        if target.is_dir():
            raise InputError(f"{path}: cannot be written: it is a folder")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path}: cannot be written: it is read-only")
        if target.is_file() or not target.exists():
            scratch = _scratch_beside(target)
            scratch.touch()
            scratch.unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


def _scratch_beside(target: Path) -> Path:
    return target.parent / f".e2e-{secrets.token_hex(6)}.tmp"


def _unwritable(path: str | Path, error: OSError) -> InputError:
    cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
    return InputError(f"{path}: cannot be written: {cause}")
