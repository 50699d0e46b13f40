"""A real Ray cluster of two nodes, with token authentication, in a network of its own."""

import os
import secrets
import subprocess
import sys
import venv
from contextlib import suppress
from pathlib import Path

from processes import PATIENCE, PYTHONPATH, SUPPORT, eventually, kill_tree, psutil

HEAD = "127.0.0.2:6379"
DASHBOARD = "http://127.0.0.2:8265"
CPUS_PER_NODE = 2

AS_ROOT = os.geteuid() == 0
UNSHARE = ("unshare", "--net") if AS_ROOT else ("unshare", "--net", "--map-root-user")


def can_isolate():
    try:
        return subprocess.run([*UNSHARE, "ip", "link"], capture_output=True).returncode == 0
    except FileNotFoundError:
        return False


def make_node_python(folder):
    """A Python with our dependencies but not our checkout. It is tiny, as Ray copies it for pip."""
    venv.create(folder, symlinks=True)
    libraries = [entry for entry in sys.path if entry.endswith(("site-packages", "dist-packages"))]
    (next(folder.glob("lib/*/site-packages")) / "shared.pth").write_text("\n".join(libraries))
    return folder / "bin" / "python"


class TwoNodes:
    def __init__(self, folder):
        self.folder = folder
        self.nodes = {}
        self.node_python = make_node_python(folder / "venv")
        self.environment = {
            **os.environ,
            "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
            "PYTHONPATH": PYTHONPATH,
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN": secrets.token_hex(32),
            "RAY_TMPDIR": str(folder),
            "RAY_health_check_period_ms": "500",  # so that a lost node is noticed soon
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "1",
            "http_proxy": "http://127.0.0.1:9",
            "no_proxy": "127.0.0.1,127.0.0.2,127.0.0.3,localhost",
        }
        script = "ip link set lo up && echo up && exec cat"  # holds the network until we go
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self.network = subprocess.Popen([*UNSHARE, "sh", "-c", script], **pipes)
        assert self.network.stdout.readline() == b"up\n"
        user = () if AS_ROOT else ("--user", "--preserve-credentials")
        self.inside = ("nsenter", f"--target={self.network.pid}", "--net", *user)

    def start(self, **second_node_variables):
        """Start whichever node is not running."""
        self._start("127.0.0.2", "--head", "--dashboard-host=127.0.0.2")
        self._start(
            "127.0.0.3",
            f"--address={HEAD}",
            f"--temp-dir={self.folder / 'other'}",
            **second_node_variables,
        )

    def kill(self, node):
        kill_tree(self.nodes.pop(node))

    def actors(self, kind):
        """The processes of the actors that are at work on any node."""
        nodes = [psutil.Process(node.pid) for node in self.nodes.values()]
        found = []
        for process in (each for node in nodes for each in node.children(recursive=True)):
            with suppress(psutil.Error):
                if f"ray::{kind}" in "".join(process.cmdline()):
                    found.append(process)
        return found

    def close(self):
        for node in list(self.nodes):
            self.kill(node)
        self.network.communicate()

    def run(self, *words, cwd=None, **variables):
        return subprocess.run(
            [*self.inside, *map(str, words)],
            env=self.environment | variables,
            cwd=cwd or self.folder,
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )

    def _start(self, node, *options, **variables):
        if node in self.nodes:
            return
        log = self.folder / f"{node}.log"
        common = (f"--node-ip-address={node}", f"--num-cpus={CPUS_PER_NODE}", "--block")
        ports = ("--dashboard-agent-listen-port=0", "--min-worker-port=0", "--max-worker-port=0")
        ray = (self.node_python, "-m", "ray.scripts.scripts")
        path = f"{self.node_python.parent}:{os.environ['PATH']}"
        own = {"TOY_NODE": node, "PYTHONUNBUFFERED": "1", "PATH": path, "PYTHONPATH": str(SUPPORT)}
        with log.open("w") as file:
            self.nodes[node] = process = subprocess.Popen(
                [*self.inside, *ray, "start", *options, *common, *ports],
                env=self.environment | own | variables,
                cwd=self.folder,
                stdout=file,
                stderr=file,
            )
        eventually(lambda: "runtime started" in log.read_text() or process.poll() is not None)
        assert process.poll() is None, log.read_text()
