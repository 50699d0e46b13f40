"""Containers and shared machines: their quotas, and their lack of a home."""

import os
import pwd

import pytest

from e2e_solve.solver import cache, cores

V1 = {"cpu.cfs_quota_us": "350000\n", "cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("membership", "folder", "files", "expected"),
    [
        ("0::/", "", {"cpu.max": "200000 100000\n"}, 2),
        ("0::/", "", {"cpu.max": "max 100000\n"}, 64),
        ("0::/jobs/ours", "jobs", {"cpu.max": "50000 100000\n"}, 1),
        ("4:cpu,cpuacct:/docker/abc", "cpu,cpuacct", V1, 3),
        ("5:memory:/other\n4:cpu:/ours", "cpu/ours", V1, 3),
        ("4:cpu:/", "cpu", V1 | {"cpu.cfs_quota_us": "-1\n"}, 64),
    ],
)
def test_a_cpu_quota_limits_the_cores(monkeypatch, tmp_path, membership, folder, files, expected):
    (tmp_path / folder).mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (tmp_path / folder / name).write_text(text)
    (tmp_path / "membership").write_text(membership)
    monkeypatch.setattr(cores, "CONTROL_GROUPS", tmp_path)
    monkeypatch.setattr(cores, "MEMBERSHIPS", tmp_path / "membership")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert cores.usable_cores() == expected


def test_without_a_home_the_cache_is_among_the_temporary_files(monkeypatch, tmp_path):
    for name in "HOME", "XDG_CACHE_HOME", "E2E_SOLVE_CACHE":
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(pwd, "getpwuid", {}.__getitem__)
    monkeypatch.setattr(cache.tempfile, "tempdir", str(tmp_path))
    assert cache.cache_root.__wrapped__().parent == tmp_path
