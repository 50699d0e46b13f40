"""Compiling and loading, each time in a new process."""

import os
import subprocess
import sys

import pytest

IMPORTS = "from e2e_solve.solver.compiled import *\n"
PROGRAM = f"""{IMPORTS}
import os, sys, tempfile
from caller import outer

class Announce:
    def __call__(self, text): print("compiling")
    def advance(self, share): shares.append(share)

def read_only(dir):  # to root, no folder is
    if str(dir) == os.environ["E2E_SOLVE_CACHE"]: raise PermissionError
    return open(os.devnull)

if "read-only" in sys.argv: tempfile.TemporaryFile = read_only
shares = []
load_entries([outer], Announce())
assert shares == sorted(shares) and (not shares or 0 < shares[1] < shares[-1] == 1)
print(outer())
"""


@pytest.fixture
def run(tmp_path):
    package = tmp_path / "package"
    package.mkdir()
    (package / "program.py").write_text(PROGRAM)
    (package / "caller.py").write_text(
        f"{IMPORTS}from callee import number\n@entry\ndef outer() -> int: return number()"
    )

    def run(number, *words):
        callee = f"{IMPORTS}@kernel\ndef number() -> int: return {number}"
        (package / "callee.py").write_text(callee)
        places = {"E2E_SOLVE_CACHE": str(tmp_path / "cache"), "TMPDIR": str(tmp_path)}
        command = [sys.executable, "-B", package / "program.py", *words]
        return subprocess.check_output(command, env=os.environ | places, text=True).split()

    return run


def test_the_cache_follows_a_callee_heals_damage_and_serves_when_read_only(run, tmp_path):
    assert run(1) == ["compiling", "1"]
    assert run(2) == ["compiling", "2"]
    for file in (tmp_path / "cache").glob("*/*"):
        code = file.read_bytes()
        file.write_bytes(code[: len(code) // 2] + bytes(64) + code[len(code) // 2 + 64 :])
    assert run(2) == ["compiling", "2"]
    assert run(2, "read-only") == ["2"]
