"""Lets the solver plan a simulated day, by way of the files that a dispatcher would keep."""

import csv
import json
import warnings

from simulated_day import World, drawn_day

from e2e_solve import InputWarning, check, read, solve, write_plan

COLUMNS = "route", "last_stop", "left_at", "battery_kwh", "status"


def simulate(seed, folder, *, steps=400, orders=24):
    """Returns the world at the end of the day, and each plan file's JSON."""
    world, plans, now = World(drawn_day(seed, orders), seed), [], 0
    draw, options = world.draw, {}
    for number in range(4):
        if number:
            since, now = now, now + draw.uniform(30, 150)
            world.change_orders(now, new=draw.randint(0, 3), cancelled=draw.randint(0, 2))
            news = world.mishaps(
                now, since, delays=draw.randint(0, 2), breakdowns=draw.random() < 0.4
            )
            with (folder / "progress.csv").open("w", newline="") as file:
                writer = csv.DictWriter(file, COLUMNS)
                writer.writeheader()
                writer.writerows(news)
            options = {"start_from": folder / f"{number - 1}.json", "now": now}
            options |= {"progress": folder / "progress.csv", "stay": draw.choice([None, 2])}
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            instance = read(world.table(now, with_delivered=draw.random() < 0.5))
            result = solve(instance, workers=1, iterations=steps, partial=True, **options)
        assert result.plan is not None and not result.faults, result
        assert check(instance, result.plan).violations == ()
        write_plan(instance, result.plan, folder / f"{number}.json")
        plans.append(json.loads((folder / f"{number}.json").read_text()))
        world.follow(plans[-1], now)
    return world, plans
