"""Run an earlier commit beside the checkout, on the same instances, budgets and seeds.

    python benchmarks/against_release.py INSTANCE... --time-limit 10 --seeds 3

The commit is installed apart and borrows this environment's libraries. With one worker both sides
run at the same time, so that a noisy machine slows them alike; with more, they take turns.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import geometric_mean, mean
from typing import Any

CHECKOUT = Path(__file__).resolve().parents[1]

# Answers a line of arguments with a line of results. It may use the released API only.
SOLVER = """
import json, sys, e2e_solve
for line in sys.stdin:
    path, arguments = json.loads(line)
    result = e2e_solve.solve(path, **arguments)
    print(json.dumps({
        "cost": result.cost if result.feasible else float("inf"),
        "rate": max(1, result.steps) / max(1e-9, result.seconds),
        "plan": {
            name: repr(getattr(result.plan, name, None))
            for name in ("truck_routes", "delivery_routes", "moves")
        },
    }), flush=True)
"""


class Side:
    """A process that solves with one version of the package."""

    def __init__(self, process: subprocess.Popen[str]) -> None:
        assert process.stdin and process.stdout
        self._requests, self._answers = process.stdin, process.stdout

    def ask(self, path: Path, arguments: dict[str, Any]) -> None:
        print(json.dumps([str(path.resolve()), arguments]), file=self._requests, flush=True)

    def answer(self) -> dict[str, Any]:
        return json.loads(self._answers.readline() or sys.exit("a solver failed: see above"))


@contextmanager
def side(site: Path | None) -> Iterator[Side]:
    environment = os.environ | ({"PYTHONPATH": str(site)} if site else {})
    command, pipe = [sys.executable, "-P", "-c", SOLVER], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=environment) as process:
        yield Side(process)


def install(commit: str, folder: Path) -> Path:
    source = f"git+{CHECKOUT.as_uri()}@{commit}"
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--target", str(folder), source]
    if (done := subprocess.run(pip, capture_output=True, text=True)).returncode:
        sys.exit(done.stderr)
    return folder


def run_pair(sides: list[Side], path: Path, arguments: list[dict[str, Any]]) -> list[Any]:
    if arguments[0]["workers"] > 1:
        return [_solve(one, path, its) for one, its in zip(sides, arguments, strict=True)]
    for one, its in zip(sides, arguments, strict=True):
        one.ask(path, its)
    return [one.answer() for one in sides]


def _solve(one: Side, path: Path, arguments: dict[str, Any]) -> dict[str, Any]:
    one.ask(path, arguments)
    return one.answer()


def compare(sides: list[Side], options: argparse.Namespace) -> None:
    common = {name: vars(options)[name] for name in ("workers", "iterations", "method")}
    limits = options.release_time_limit or options.time_limit, options.time_limit
    warm_up = common | {"workers": 1, "iterations": 1}  # so that neither compiles on the clock
    run_pair(sides, options.instances[0], [warm_up] * 2)
    print(f"{'instance':24}{'release':>14}{'checkout':>14}{'cost':>9}{'steps/s':>9}  same plans")
    changes, rates = [], []
    for path in options.instances:
        pairs = [
            run_pair(sides, path, [common | {"seed": seed, "time_limit": t} for t in limits])
            for seed in range(options.seeds)
        ]
        before, after = (mean(run["cost"] for run in runs) for runs in zip(*pairs, strict=True))
        changes.append(100 * (after / before - 1))
        rates.append(geometric_mean(new["rate"] / old["rate"] for old, new in pairs))
        same = sum(old["plan"] == new["plan"] for old, new in pairs)
        figures = f"{before:14.2f}{after:14.2f}{changes[-1]:+8.3f}%{rates[-1]:9.0%}"
        print(f"{path.stem:24}{figures}  {same} of {len(pairs)}", flush=True)
    print(f"{'mean':52}{mean(changes):+8.3f}%{geometric_mean(rates):9.0%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("instances", nargs="+", type=Path)
    parser.add_argument("--commit", default="587edd7")
    parser.add_argument("--seeds", type=int, default=3, help="how many, from 0")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--method")
    parser.add_argument("--iterations", type=int)
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--release-time-limit", type=float, help="if not the checkout's")
    options = parser.parse_args()
    with ExitStack() as stack:
        site = install(options.commit, Path(stack.enter_context(tempfile.TemporaryDirectory())))
        compare([stack.enter_context(side(each)) for each in (site, None)], options)


if __name__ == "__main__":
    main()
