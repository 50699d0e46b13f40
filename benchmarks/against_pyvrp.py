"""Solve VRPLIB instances with PyVRP and with e2e-solve at the same time, one core each.

    pip install '.[compare]'
    python benchmarks/against_pyvrp.py rich/* cvrp/x --seconds 30 --seeds 3

Each NAME.vrp needs its best known solution, NAME.sol, beside it. A folder's name decides how
distances are rounded. Where vehicles have allowed clients, only e2e-solve runs: PyVRP 0.14.1 does
not stop at its time limit there.
"""

import argparse
import warnings
from concurrent.futures import Executor, ProcessPoolExecutor
from pathlib import Path

import pyvrp
import pyvrp.stop
from peers import Gaps, load_kernels, mean_gap, show

import e2e_solve
from e2e_solve.cli.bench.settings import parse_seeds
from e2e_solve.solver.errors import InputWarning
from e2e_solve.solver.formats.benchmarks.sol import read_sol

ROUNDINGS = {  # by folder; any other rounds to whole numbers
    **dict.fromkeys(("access", "mixed-fleet", "multi-depot"), "exact"),
    **dict.fromkeys(("multi-trip", "optional", "thousand"), "trunc1"),
}
IN_PYVRP = {"round": ("round", 1), "trunc1": ("dimacs", 10), "exact": ("exact", 1000)}  # and scale


def ours(path: Path, rounding: str, seconds: float, seed: int) -> float | None:
    result = e2e_solve.solve(read(path, rounding), workers=1, time_limit=seconds, seed=seed)
    return result.cost if result.feasible else None


def theirs(path: Path, rounding: str, seconds: float, seed: int) -> float | None:
    round_func, scale = IN_PYVRP[rounding]
    data = pyvrp.read(path, round_func)
    result = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed, collect_stats=False)
    return result.cost() / scale if result.is_feasible() else None


def read(path: Path, rounding: str) -> e2e_solve.Instance:
    """Files round by themselves, and those with a matrix refuse the option."""
    return e2e_solve.read(path, rounding=None if rounding == "round" else rounding)


def compare(
    pool: Executor, path: Path, rounding: str, seconds: float, seeds: list[int]
) -> tuple[Gaps, Gaps]:
    instance = read(path, rounding)
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # of the cost's unit
        best = e2e_solve.check(instance, read_sol(path.with_suffix(".sol"), instance))
    if not best.feasible:
        raise SystemExit(f"{path}: its solution fails with --rounding {rounding}: {best}")
    load_kernels(instance)
    solvers = [ours] if any(order.needs for order in instance.customers) else [ours, theirs]
    runs = [(s, pool.submit(s, path, rounding, seconds, seed)) for seed in seeds for s in solvers]
    gaps: dict[object, Gaps] = {ours: [], theirs: []}
    for solver, run in runs:
        cost = run.result()
        gaps[solver].append(None if cost is None else 100 * (cost / best.cost - 1))
    show(path.stem, f"{best.cost:.1f}", *map(mean_gap, gaps.values()))
    return gaps[ours], gaps[theirs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("paths", nargs="+", type=Path, help="files, or folders of them")
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--seeds", type=parse_seeds, default="1", help="as for e2e-solve bench")
    parser.add_argument("--rounding", choices=IN_PYVRP, help="in place of the folder's")
    options = parser.parse_args()
    folders: dict[Path, list[Path]] = {}
    for given in options.paths:
        if not (paths := [given] if given.is_file() else sorted(given.glob("*.vrp"))):
            parser.error(f"{given} holds no .vrp file")
        folders.setdefault(paths[0].parent, []).extend(paths)
    with ProcessPoolExecutor(2) as pool:
        for folder, paths in folders.items():
            rounding = options.rounding or ROUNDINGS.get(folder.resolve().name, "round")
            show(folder.resolve().name, "best known", "e2e-solve", "PyVRP")
            rows = [compare(pool, p, rounding, options.seconds, options.seeds) for p in paths]
            sides = ([gap for gaps in side for gap in gaps] for side in zip(*rows, strict=True))
            show("mean", "", *map(mean_gap, sides))
            print()


if __name__ == "__main__":
    main()
