"""Solve CVRP instances with PyVRP and with e2e-solve at the same time, one core each.

    pip install '.[compare]'
    python benchmarks/against_pyvrp.py FOLDER [SECONDS] [SEED]

Each NAME.vrp needs its best known solution, NAME.sol, beside it.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean

import pyvrp
import pyvrp.stop

import e2e_solve
from e2e_solve.solver.formats.benchmarks.sol import read_sol


def ours(path: Path, seconds: float, seed: int) -> float:
    result = e2e_solve.solve(path, workers=1, time_limit=seconds, seed=seed)
    return result.cost if result.feasible and result.cost else float("inf")


def theirs(path: Path, seconds: float, seed: int) -> float:
    data = pyvrp.read(path, round_func="round")
    return pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed, collect_stats=False).cost()


def main(folder: str, seconds: str = "30", seed: str = "0") -> None:
    gaps = []
    print("instance        best known   e2e-solve       PyVRP")
    with ProcessPoolExecutor(2) as pool:
        for path in sorted(Path(folder).glob("*.vrp")):
            instance = e2e_solve.read(path)
            best = e2e_solve.check(instance, read_sol(path.with_suffix(".sol"), instance)).cost
            runs = [
                pool.submit(solver, path, float(seconds), int(seed)) for solver in (ours, theirs)
            ]
            gaps.append([100 * (run.result() / best - 1) for run in runs])
            print(f"{path.stem:16}{best:10.0f}", *(f"{gap:10.2f}%" for gap in gaps[-1]), flush=True)
    print(f"{'mean':26}", *(f"{mean(column):10.2f}%" for column in zip(*gaps, strict=True)))


if __name__ == "__main__":
    main(*sys.argv[1:])
