"""One worker beside FILO2 and AILS-II, on CVRP files with best known costs.

    python benchmarks/against_filo2_and_ails.py --filo2 PROGRAM --ails JAR --seconds 30 FILE...

They run one after another on one core, with their default settings, and the whole command's time is
printed. FILO2 takes a number of iterations, so it is run again until its time is about right.
AILS-II gets the seconds as its limit, which leaves out its reading. The peers' costs are their own
figures, and ours is the checker's.
"""

import argparse
import csv
import os
import re
import subprocess
import time
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory

from panel import SHARED
from peers import load_kernels, mean_gap, show, solved_within

from e2e_solve import read

REFERENCES = (
    Path(__file__).resolve().parents[1] / "instances" / "reference" / "solutions.csv",
    *(SHARED / "more-benchmarks" / "reference").glob("cvrp*.csv"),
)
# FILO2's pilot makes this many iterations for each second of the run.
PILOT_ITERATIONS_PER_SECOND = 300
# It is run at most this often, until its time is within this share of the others'.
MOST_FILO2_RUNS = 4
TIME_TOLERANCE = 0.07
# AILS-II looks at its clock only once it has a plan, so it is ended at this multiple of it.
AILS_PATIENCE = 1.5

Run = tuple[float, float]  # a cost, and the command's seconds


def timed(*command: object, timeout: float | None = None) -> tuple[str, float]:
    """What it has printed by its end or by the `timeout`, and its seconds."""
    began = time.monotonic()
    try:
        done = subprocess.run(list(map(str, command)), capture_output=True, timeout=timeout)
    except subprocess.TimeoutExpired as late:
        return (late.stdout or b"").decode(), time.monotonic() - began
    if done.returncode:
        raise SystemExit(f"{command[0]} failed:\n{(done.stdout + done.stderr).decode()[-1000:]}")
    return done.stdout.decode(), time.monotonic() - began


def filo2(program: Path, path: Path, seconds: float) -> Run:
    def run(iterations: int) -> Run:
        with TemporaryDirectory() as folder:
            _, took = timed(program, path, "--outpath", folder, "--coreopt-iterations", iterations)
            return float(next(Path(folder).glob("*.out")).read_text().split()[0]), took

    iterations, set_up = round(PILOT_ITERATIONS_PER_SECOND * seconds), run(1)[1]
    for _ in range(MOST_FILO2_RUNS):
        cost, took = run(iterations)
        if abs(took / seconds - 1) <= TIME_TOLERANCE:
            break
        iterations = max(1, round(iterations * (seconds - set_up) / max(1e-3, took - set_up)))
    return cost, took


def ails(jar: Path, path: Path, seconds: float) -> Run:
    options = "-file", path, "-stoppingCriterion", "Time", "-limit", seconds
    output, took = timed("java", "-jar", jar, *options, timeout=AILS_PATIENCE * seconds)
    return min(map(float, re.findall(r"solution quality: (\S+)", output)), default=inf), took


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--filo2", type=Path, required=True, help="the built program")
    parser.add_argument("--ails", type=Path, required=True, help="the built .jar")
    parser.add_argument("--seconds", type=float, default=30)
    options = parser.parse_args()
    rows = (row for table in REFERENCES for row in csv.DictReader(table.read_text().splitlines()))
    best_known = {row["instance"]: float(row["best_known"]) for row in rows}
    if unknown := [path.stem for path in options.files if path.stem not in best_known]:
        parser.error(f"no best known cost for {', '.join(unknown)}")
    if hasattr(os, "sched_setaffinity"):  # Java would take more cores
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})

    show("instance", "e2e-solve", "FILO2", "AILS-II")
    gaps = []
    for path in options.files:
        load_kernels(read(path))
        runs = (
            *solved_within(path, options.seconds, workers=1, seeds=range(1)),
            filo2(options.filo2.resolve(), path, options.seconds),
            ails(options.ails, path, options.seconds),
        )
        gaps.append([100 * (cost / best_known[path.stem] - 1) for cost, _ in runs])
        figures = zip(gaps[-1], runs, strict=True)
        show(path.stem, *(f"{gap:.2f}% in {took:.0f} s" for gap, (_, took) in figures))
    show("mean", *map(mean_gap, zip(*gaps, strict=True)))


if __name__ == "__main__":
    main()
