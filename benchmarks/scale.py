"""Solve generated instances of rising size with the command line, watching time and memory.

    python benchmarks/scale.py [WORKERS]

Memory is the highest resident size of any one process, shared tables included.
"""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import ray  # noqa: F401  (it puts its own psutil on the path)
from peers import PROGRAM, load_kernels

from e2e_solve import generate, read_plan, write_instance

# Customers, seconds, and what else `generate` is told.
CASES = (
    (100, 10, {"satellites": 8, "stations": 20}),
    (1000, 10, {"satellites": 20, "stations": 100}),
    (5000, 20, {"satellites": 40, "stations": 100}),
    (10_000, 20, {"satellites": 60, "stations": 200}),
    (10_000, 30, {"working_day": True}),
    (10_000, 60, {"hub_day": True}),
    (100_000, 30, {"satellites": 190, "stations": 500}),
)


def watch(command: list[str]) -> tuple[float, float]:
    """The wall time and the peak memory of a command, in seconds and megabytes."""
    import psutil

    began, peak = time.monotonic(), 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, *(member.memory_info().rss for member in family))
        with suppress(psutil.TimeoutExpired):
            process.wait(0.5)
    return time.monotonic() - began, peak / 1e6


def main(workers: str = "1") -> None:
    print("customers trucks  limit searched start-up   whole first plan steps/s     MB       cost")
    with TemporaryDirectory() as folder:
        instance, output = Path(folder, "instance.json"), Path(folder, "plan.json")
        for customers, seconds, shape in CASES:
            load_kernels(generate(1000, **shape))
            write_instance(generate(customers, **shape), instance)
            options = ["--workers", workers, "--time-limit", str(seconds), "--output", str(output)]
            command = [str(PROGRAM), "--quiet", str(instance)]
            whole, megabytes = watch([*command, *options])
            plan = read_plan(output)
            run = plan.run
            print(
                f"{customers:9} {len(plan.truck_routes):6} {seconds:6} {run['seconds']:8.2f}",
                f"{run['startup_seconds']:8.2f} {whole:7.2f} {run['history'][0][0]:10.2f}",
                f"{run['steps'] / run['seconds']:7.0f} {megabytes:6.0f} {plan.cost:10.0f}",
                flush=True,
            )
            output.unlink()


if __name__ == "__main__":
    main(*sys.argv[1:])
