"""Running the command line as a process of its own."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import ray  # noqa: F401  (it brings psutil along)

# isort: split
import psutil

SUPPORT = Path(__file__).parent
PYTHONPATH = os.pathsep.join(filter(None, [str(SUPPORT), os.environ.get("PYTHONPATH")]))
TOY_CLI = (sys.executable, str(SUPPORT / "toy_cli.py"))
PATIENCE = 180  # seconds; only a failing test waits this long


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return outcome


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def kill_tree(process):
    """End a process that a test started, with its descendants."""
    if process.poll() is None:
        root = psutil.Process(process.pid)
        for member in [root, *root.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                member.kill()
    process.wait()


class Run:
    """A solve through the command line, watched by way of the files in `folder`."""

    def __init__(self, folder, *words, environment=None):
        self.folder = folder
        with (folder / "out").open("w") as out, (folder / "err").open("w") as err:
            self.process = subprocess.Popen(
                [*map(str, words), "--output", "plan.json"],
                cwd=folder,
                env={**(environment or os.environ), "PYTHONPATH": PYTHONPATH},
                stdout=out,
                stderr=err,
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        kill_tree(self.process)
        print(self.text("out"), self.text("err"))

    def text(self, name):
        path = self.folder / name
        return path.read_text() if path.exists() else ""

    def until(self, condition):
        """Wait for `condition`, but not for a command that has ended."""
        eventually(lambda: condition() or self.process.poll() is not None)
        assert condition()

    def wait_for(self, name):
        self.until(lambda: self.text(name))
        return self.text(name)

    def saved(self):
        return json.loads(self.wait_for("plan.json"))

    def status(self):
        return self.process.wait(PATIENCE)


class ToyRun(Run):
    """A slow toy search."""

    def __init__(self, folder, *words, prefix=(), environment=None, **toy):
        folder.mkdir(exist_ok=True)
        (folder / "toy.json").write_text(json.dumps({"diary": str(folder), "size": 200, **toy}))
        config = 'version = 1\nmethod = "two-opt"\n[parameters]\npause = 0.005\n'
        (folder / "slow.toml").write_text(config)
        files = ("toy.json", "--config", "slow.toml")
        super().__init__(folder, *prefix, *TOY_CLI, *words, *files, environment=environment)
