"""The scripts in benchmarks/ reach into private modules, which may move under them."""

import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).resolve().parents[1] / "benchmarks"


def test_every_script_finds_what_it_imports():
    names = ", ".join(script.stem for script in FOLDER.glob("*.py"))
    command = [sys.executable, "-B", "-c", f"import {names}"]
    done = subprocess.run(command, cwd=FOLDER, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
