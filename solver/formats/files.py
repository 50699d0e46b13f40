"""Writing files so that a crash never leaves half of one."""

import os
import re
import secrets
from pathlib import Path

from e2e_solve.solver.errors import InputError

_STANDARD_STREAMS = {"/dev/stdout": 1, "/dev/stderr": 2}


def write_atomically(path: str | Path, content: str | bytes) -> None:
    data = content.encode() if isinstance(content, str) else content
    try:
        if (descriptor := descriptor_of(path)) is not None:  # opening it anew would truncate it
            with os.fdopen(descriptor, "wb", closefd=False) as stream:
                stream.write(data)
        elif is_stream(path):
            Path(path).write_bytes(data)
        else:
            _replace(_behind_links(path), data)
    except OSError as error:
        raise _unwritable(path, error) from None


def require_writable(path: str | Path) -> None:
    """Fail now, rather than after the work whose result goes to `path`."""
    try:
        if (descriptor := descriptor_of(path)) is not None:
            os.write(descriptor, b"")
        elif Path(path).is_dir():
            raise InputError(f"{path}: cannot be written: it is a folder")
        elif Path(path).exists() and not os.access(path, os.W_OK):
            raise InputError(f"{path}: cannot be written: it is read-only")
        elif not is_stream(path):
            scratch = _scratch_beside(_behind_links(path))
            scratch.touch()
            scratch.unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


def is_stream(path: str | Path) -> bool:
    """A pipe, a device or an open descriptor: it cannot be replaced, so it is written once."""
    return descriptor_of(path) is not None or (Path(path).exists() and not Path(path).is_file())


def descriptor_of(path: str | Path) -> int | None:
    """The number that a name such as /dev/stdout, or a shell's `>(...)`, stands for."""
    numbered = re.fullmatch(r"/(?:dev|proc/self)/fd/(\d{1,9})", str(path))
    return int(numbered[1]) if numbered else _STANDARD_STREAMS.get(str(path))


def _replace(target: Path, data: bytes) -> None:
    scratch = _scratch_beside(target)
    try:
        with scratch.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            scratch.chmod(target.stat().st_mode)
        scratch.replace(target)
    finally:
        if os.path.lexists(scratch):
            scratch.unlink()


def _behind_links(path: str | Path) -> Path:
    return Path(os.path.realpath(path))


def _scratch_beside(target: Path) -> Path:
    return target.parent / f".e2e-{secrets.token_hex(6)}.tmp"


def _unwritable(path: str | Path, error: OSError) -> InputError:
    cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
    return InputError(f"{path}: cannot be written: {cause}")
