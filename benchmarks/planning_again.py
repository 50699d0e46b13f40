"""Plan a day's noon again, and its next day with `--stay`, by whole commands.

    python benchmarks/planning_again.py days/helsinki --map maps/helsinki.osm.pbf

The folder has `monday.csv`, `tuesday.csv` and `company.csv`. At noon one vehicle has broken down,
one is 40 minutes late, 5 orders are cancelled, and 15 are new and lie in a hub.
"""

import argparse
import csv
import json
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path
from random import Random
from statistics import mean
from tempfile import TemporaryDirectory
from typing import Any

from peers import PROGRAM

NOON = 11 * 60 + 30
DELAY = 40
NEW, CANCELLED = 15, 5

Plan = dict[str, Any]


def solved(*words: object) -> tuple[Plan, float]:
    """The plan, and the seconds of the whole command."""
    command = [str(PROGRAM), *map(str, words), "--json"]
    began = time.monotonic()
    answer = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    if answer["plan"] is None:
        raise SystemExit("\n".join(answer["reasons"]))
    return answer["plan"], time.monotonic() - began


def orders_of(route: Plan) -> list[Plan]:
    return [stop for stop in route["stops"] if "demand" in stop]


def write_news(monday: Plan, path: Path) -> None:
    def last_stop(route: Plan, before: float) -> str:
        return str([stop["id"] for stop in orders_of(route) if stop["start"] < before][-1])

    broken, late, *_ = (
        route
        for route in monday["delivery_routes"]
        if orders_of(route)[0]["start"] < NOON - DELAY and orders_of(route)[-1]["start"] > NOON
    )
    path.write_text(
        "route,last_stop,status\n"
        f"{broken['number']},{last_stop(broken, NOON)},broken\n"
        f"{late['number']},{last_stop(late, NOON - DELAY)},ok\n"
    )


def write_orders(monday: Plan, morning: Path, path: Path, draw: Random) -> None:
    with morning.open(encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    routes = monday["delivery_routes"]
    waiting = [stop["id"] for r in routes for stop in orders_of(r) if stop["start"] > NOON]
    cancelled, hub = set(draw.sample(waiting, CANCELLED)), routes[0]["stops"][0]["id"]
    open_late = [row for row in rows if any(cell.endswith("-17:00") for cell in row)]
    new = [[f"new-{n}", *row[1:], hub] for n, row in enumerate(draw.sample(open_late, NEW))]
    with path.open("w", encoding="utf-8", newline="") as file:
        kept = ([*row, ""] for row in rows if row[0] not in cancelled)
        csv.writer(file).writerows([[*header, "goods_at"], *kept, *new])


def kept_share(monday: Plan, tuesday: Plan) -> float:
    """Of Tuesday's orders at a position that Monday had, those with one of its riders."""
    before, after = (
        [
            ((stop["lat"], stop["lon"]), r["number"])
            for r in plan["delivery_routes"]
            for stop in orders_of(r)
        ]
        for plan in (monday, tuesday)
    )
    riders, places = set(before), {place for place, _ in before}
    return mean(pair in riders for pair in after if pair[0] in places)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--map", type=Path)
    parser.add_argument("--seconds", type=float, default=30, help="for each whole day")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--stay", type=float, nargs="+", default=[0.25, 0.5])
    given = parser.parse_args(arguments)
    reading = ["--sites", given.folder / "company.csv", *["--map", given.map] * bool(given.map)]
    with TemporaryDirectory() as name:
        saved, news, orders = (Path(name, each) for each in ("monday.json", "news.csv", "noon.csv"))
        for seed in range(given.seeds):
            whole = [*reading, "--workers", 1, "--seed", seed, "--time-limit", given.seconds]
            monday, _ = solved(given.folder / "monday.csv", *whole, "--output", saved)
            write_news(monday, news)
            write_orders(monday, given.folder / "monday.csv", orders, Random(seed))
            running = "--start-from", saved, "--now", "11:30", "--progress", news
            noon, seconds = solved(orders, *reading, *running)
            late, left_out = len(noon.get("late", ())), len(noon["unserved"])
            print(f"seed {seed}: noon in {seconds:.1f} s, {late} late, {left_out} left out")
            cold, _ = solved(given.folder / "tuesday.csv", *whole)
            print(f"  Tuesday afresh: cost {cold['cost']:.1f}, {kept_share(monday, cold):.0%} kept")
            for stay in given.stay:
                staying = "--start-from", saved, "--stay", stay
                plan, _ = solved(given.folder / "tuesday.csv", *whole, *staying)
                more, kept = plan["cost"] / cold["cost"] - 1, kept_share(monday, plan)
                print(f"  --stay {stay:g}: cost {more:+.1%}, {kept:.0%} kept", flush=True)


if __name__ == "__main__":
    main()
