"""Whether more workers pay on large plans.

    python benchmarks/teams.py clock     2 workers x 30 s against 1 x 54 s; needs two idle cores
    python benchmarks/teams.py steps     16 workers x S steps against 1 x 12 S, and the serial share

Below zero, the team is cheaper. `clock` goes by the whole command's time, start-up included.
`steps` runs in this process, so its costs are the same on any machine.
"""

import argparse
import time
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

from peers import load_kernels, show, solved_within

from e2e_solve import Instance, Observer, generate, write_instance
from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.monitor import Monitor
from e2e_solve.cluster.runners.divided import DividedRun
from e2e_solve.cluster.runners.hosts import Hosts
from e2e_solve.solver.loading import as_problem

# Customers, and whether it is a working day.
CLOCK_CASES = (3000, False), (10_000, False), (1500, True), (5000, True)
# The same, and S.
STEPS_CASES = (5000, False, 100_000), (5000, True, 25_000)
INSTANCE_SEED = 11
TEAM, SINGLE_FACTOR = 16, 12


def difference(team: list[float], single: list[float]) -> str:
    return f"{100 * (fmean(team) / fmean(single) - 1):+.2f}%"


def by_clock(seeds: range) -> None:
    show("instance", "2 x 30 s", "1 x 54 s", "difference", "longest runs")
    with TemporaryDirectory() as folder:
        for customers, is_day in CLOCK_CASES:
            instance = generate(customers, seed=INSTANCE_SEED, working_day=is_day)
            write_instance(instance, path := Path(folder, "instance.json"))
            load_kernels(instance)
            teams = solved_within(path, 30, workers=2, seeds=seeds)
            singles = solved_within(path, 54, workers=1, seeds=seeds)
            costs = [[cost for cost, _ in runs] for runs in (teams, singles)]
            longest = (f"{max(seconds for _, seconds in runs):.1f} s" for runs in (teams, singles))
            means = (f"{fmean(each):.0f}" for each in costs)
            show(instance.name, *means, difference(*costs), ", ".join(longest))


def repeatable_run(instance: Instance, workers: int, steps: int, seed: int) -> tuple[float, float]:
    """Its cost, and the coordinator's share of all processor time."""
    options = {"workers": workers, "iterations": steps, "seed": seed}
    job = Job.of(as_problem(instance), method=None, config=None, **options)
    job.prepare(print)
    monitor = Monitor(job, Observer(), time.monotonic())
    own, whole = time.thread_time(), time.process_time()  # parts are searched in other threads
    best = DividedRun(job, Hosts(job, monitor, None, resident=True), monitor).run().best
    if best is None or best.missing:
        raise SystemExit(f"{instance.name}: no complete plan")
    return best.cost, (time.thread_time() - own) / (time.process_time() - whole)


def by_steps(seeds: range) -> None:
    show("instance", f"{TEAM} x S", f"1 x {SINGLE_FACTOR} S", "difference", "serial share")
    for customers, is_day, steps in STEPS_CASES:
        instance = generate(customers, seed=INSTANCE_SEED, working_day=is_day)
        teams = [repeatable_run(instance, TEAM, steps, seed) for seed in seeds]
        singles = [repeatable_run(instance, 1, SINGLE_FACTOR * steps, seed) for seed in seeds]
        costs = [[cost for cost, _ in runs] for runs in (teams, singles)]
        serial = fmean(share for _, share in teams)
        means = (f"{fmean(each):.0f}" for each in costs)
        show(instance.name, *means, difference(*costs), f"{serial:.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("measure", choices=("clock", "steps"))
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    (by_clock if options.measure == "clock" else by_steps)(range(options.seeds))


if __name__ == "__main__":
    main()
