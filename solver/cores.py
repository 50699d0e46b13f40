"""How many processes can run at once."""

import os
from collections.abc import Iterator
from contextlib import suppress
from math import inf
from pathlib import Path, PurePosixPath

CONTROL_GROUPS = Path("/sys/fs/cgroup")
MEMBERSHIPS = Path("/proc/self/cgroup")


def usable_cores() -> int:
    """The cores this process may run on, within the quota of its container or service."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, int(min(cores or 1, *map(_quota, _control_groups()))))


def _control_groups() -> Iterator[Path]:
    """Ours and those above it. A container may see its own at the top, under no name."""
    groups = [PurePosixPath()]
    with suppress(OSError):
        for line in MEMBERSHIPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                own = PurePosixPath(path.lstrip("/"))
                groups += [own, *own.parents]
    for hierarchy in "", "cpu", "cpu,cpuacct":  # version 2, then version 1 under either name
        yield from (CONTROL_GROUPS / hierarchy / group for group in groups)


def _quota(group: Path) -> float:
    for files in ("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us"):
        with suppress(OSError, ValueError):  # no quota is "max" in version 2, and -1 in version 1
            quota, period = map(int, " ".join((group / f).read_text() for f in files).split())
            if quota > 0:
                return quota / period
    return inf
