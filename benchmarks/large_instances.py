"""Sum up bench runs on the 56 large 2E-EVRP-TW instances, and plot cost against time.

python benchmarks/large_instances.py PICTURE RESULTS_FOLDER...
"""

import csv
import sys
from math import inf
from pathlib import Path
from statistics import mean, median
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from panel import HALVES

from e2e_solve import read_plan

TABLE = Path(__file__).resolve().parents[1] / "instances" / "reference" / "2e-evrp-tw.csv"
REFERENCE = {row["instance"]: row for row in csv.DictReader(TABLE.read_text().splitlines())}
LARGE = sorted(name for name in REFERENCE if name.endswith("_21x"))
# How long the C++ IG of Junqueira et al. ran for `ig_here`, on a machine like ours.
IG_SECONDS = {
    "C101_21x": 20.958,
    "C104_21x": 49.493,
    "C201_21x": 38.782,
    "C206_21x": 43.02,
    "R101_21x": 48.543,
    "R105_21x": 22.385,
    "R110_21x": 22.372,
    "R201_21x": 31.83,
    "R208_21x": 48.45,
    "RC101_21x": 12.447,
    "RC105_21x": 8.199,
    "RC201_21x": 23.135,
    "RC205_21x": 43.652,
}


def gap(name: str, cost: float, column: str = "published_best") -> float:
    return 100 * (cost / float(REFERENCE[name][column]) - 1)


def runs_in(folder: Path) -> dict[str, dict[str, Any]]:
    rows = csv.DictReader((folder / "results.csv").read_text().splitlines())
    return {row["instance"]: read_plan(folder / row["plan"]).run for row in rows}


def cost_at(run: dict[str, Any], seconds: float = inf) -> float:
    return min((cost for found, cost in run["history"] if found <= seconds), default=inf)


def time_to(run: dict[str, Any], target: float) -> float:
    return min((found for found, cost in run["history"] if cost <= target + 5e-4), default=inf)


def sum_up(runs: dict[str, dict[str, Any]]) -> None:
    for half, part in HALVES.items():
        names = LARGE[part]
        gaps = [gap(name, cost_at(runs[name])) for name in names]
        worst, where = max((gap(name, cost_at(runs[name]), "best_seen"), name) for name in names)
        better = sum(cost_at(runs[n]) < float(REFERENCE[n]["published_best"]) - 0.01 for n in names)
        print(
            f"  {half:12} mean gap {mean(gaps):+.3f}%, {better} of {len(names)} below it;",
            f"worst against best_seen {worst:+.3f}% ({where})",
        )
    times = {name: time_to(runs[name], float(REFERENCE[name]["ig_here"])) for name in IG_SECONDS}
    shares = [times[name] / seconds for name, seconds in IG_SECONDS.items()]
    print(
        f"  ig_here in {median(times.values()):.2f} s, {100 * median(shares):.2f}% of its time",
        f"(medians); never on {shares.count(inf)}",
    )


def main(picture: str, *folders: str) -> None:
    figure = Figure(figsize=(7, 3.6), layout="constrained")
    axes = figure.subplots()
    for folder in folders:
        runs = runs_in(Path(folder))
        workers, limit = runs[LARGE[0]]["workers"], round(runs[LARGE[0]]["seconds"])
        label = f"{workers} worker{'s' * (workers > 1)}, {limit} s limit"
        print(label)
        sum_up(runs)
        times = np.geomspace(0.03, limit * 1.02, 80)
        gaps = [mean(gap(name, cost_at(runs[name], time)) for name in LARGE) for time in times]
        axes.plot(times, gaps, label=label)
    theirs = mean(gap(name, float(REFERENCE[name]["ig_here"])) for name in IG_SECONDS)
    axes.plot(
        mean(IG_SECONDS.values()), theirs, "ks", label="Junqueira et al.'s C++ IG (13 instances)"
    )
    axes.axhline(0, color="grey", linestyle="--", label="Best published")
    axes.set(xscale="log", ylim=(-1.5, 3), xlabel="Seconds of search", ylabel="Mean gap (%)")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.legend(frameon=False, loc="upper center", bbox_to_anchor=(0.6, 1))
    figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])
