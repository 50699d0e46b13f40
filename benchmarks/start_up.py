"""Time whole commands by the shell's clock: teams of several sizes, and the first run.

    python benchmarks/start_up.py INSTANCE... --limits 2 10 30 --workers 1 2 16
    python benchmarks/start_up.py INSTANCE... --first-run

Commands run one at a time, the teams taking turns on each instance. Memory is the peak of the
proportional set size over the command and all that it starts. The first run compiles into an empty
cache, in turn with an earlier commit.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from statistics import mean

import ray  # noqa: F401  (it brings psutil along)

# isort: split
import psutil
from side import install

COMMAND = "import sys; from e2e_solve.cli.main import main; sys.exit(main())"
LOOK_SECONDS = 0.02
MEMORY_SECONDS = 1.0  # reading it takes time from the search


@dataclass
class Run:
    seconds: float = 0.0
    first_plan: float = 0.0  # seconds until one is saved
    megabytes: float = 0.0
    cost: float = 0.0
    steps: int = 0


def measure(instance: Path, *words: object, **variables: str) -> Run:
    run = Run()
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder, "plan.json")
        command = [sys.executable, "-P", "-c", COMMAND, instance, *words, "--quiet"]
        command += ["--output", plan]
        began = looked = time.monotonic()
        process = subprocess.Popen(
            list(map(str, command)), stdout=subprocess.DEVNULL, env=os.environ | variables
        )
        while process.poll() is None:
            time.sleep(LOOK_SECONDS)
            run.seconds = time.monotonic() - began
            if not run.first_plan and plan.exists():
                run.first_plan = run.seconds
            if time.monotonic() - looked > MEMORY_SECONDS:
                run.megabytes, looked = max(run.megabytes, memory(process.pid)), time.monotonic()
        if process.returncode:
            sys.exit(f"{instance}: the solve ended with status {process.returncode}")
        document = json.loads(plan.read_text())
    run.cost, run.steps = document["cost"], document["run"]["steps"]
    return run


def memory(pid: int) -> float:
    total = 0
    with suppress(psutil.Error):
        for process in psutil.Process(pid), *psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                total += process.memory_full_info().pss
    return total / 1e6


def compare_teams(instances: list[Path], limits: list[float], teams: list[int], seeds: int) -> None:
    """Cost is relative to the first team's, and so is the largest delay."""
    for instance in instances:  # so that nothing compiles on the clock
        measure(instance, "--workers", max(teams), "--iterations", 1)
    print("limit  workers  command  largest delay  first plan      cost       steps  memory")
    for limit in limits:
        runs: dict[int, list[Run]] = {workers: [] for workers in teams}
        for instance in instances:
            for seed in range(seeds):
                for workers in teams:
                    words = "--workers", workers, "--time-limit", limit, "--seed", seed
                    runs[workers].append(measure(instance, *words))
        for workers, own in runs.items():
            pairs = list(zip(own, runs[teams[0]], strict=True))
            print(
                f"{limit:3g} s {workers:8} {mean(run.seconds for run in own):6.1f} s "
                f"{max(run.seconds - base.seconds for run, base in pairs):+12.1f} s "
                f"{max(run.first_plan for run in own):9.1f} s "
                f"{mean(run.cost / base.cost - 1 for run, base in pairs):+9.3%} "
                f"{mean(run.steps for run in own):11,.0f} "
                f"{mean(run.megabytes for run in own):4.0f} MB",
                flush=True,
            )


def compare_first_runs(instances: list[Path], commit: str, seeds: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        sides = {commit: {"PYTHONPATH": str(install(commit, Path(folder, "site")))}, "checkout": {}}
        for instance, team, seed in product(instances, [(), ("--workers", 1)], range(seeds)):
            words = instance, "--time-limit", 1, "--seed", seed, *team
            before, after = (
                measure(*words, E2E_SOLVE_CACHE=tempfile.mkdtemp(dir=folder), **side)
                for side in sides.values()
            )
            print(
                f"{' '.join(map(str, words))}: {commit} {before.seconds:.1f} s, checkout "
                f"{after.seconds:.1f} s, which is {after.seconds / before.seconds:.0%}",
                flush=True,
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("instances", nargs="+", type=Path)
    parser.add_argument("--limits", nargs="+", type=float, default=[2, 10, 30])
    parser.add_argument("--workers", nargs="+", type=int, default=[1, 2, 16])
    parser.add_argument("--seeds", type=int, default=1, help="how many, from 0")
    parser.add_argument("--first-run", action="store_true", help="time compiling instead")
    parser.add_argument("--commit", default="3aa48d8", help="for --first-run")
    options = parser.parse_args()
    if options.first_run:
        compare_first_runs(options.instances, options.commit, options.seeds)
    else:
        compare_teams(options.instances, options.limits, options.workers, options.seeds)


if __name__ == "__main__":
    main()
