"""Whole days with delays, breakdowns, new and cancelled orders, judged apart from the solver."""

import warnings
from copy import deepcopy
from dataclasses import replace
from random import Random

import pytest
from day_audit import audit
from replanning_day import simulate
from simulated_day import drawn_day
from tiny_driver_day import tiny_driver_day

from e2e_solve import InputWarning, check, read, solve
from e2e_solve.solver.replanning.running.opening import rest_from

SEEDS = range(12)


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    return [simulate(seed, tmp_path_factory.mktemp("day")) for seed in SEEDS]


@pytest.mark.parametrize("seed", SEEDS)
def test_no_parcel_goes_astray_and_every_limit_holds(days, seed):
    assert audit(days[seed][0]) == []


def test_these_days_have_every_kind_of_mishap(days):
    worlds, plans = [world for world, _ in days], [plan for _, own in days for plan in own]
    drivers = [driver for world in worlds for driver in world.drivers.values()]
    stalled = {d.is_truck for d in drivers for act in d.acts if act.verb == "stall"}
    fetches = [
        a
        for w in worlds
        for d in w.drivers.values()
        for a in d.acts
        if a.verb == "load" and a.site not in w.sites
    ]
    assert stalled == {True, False}
    assert len(fetches) >= 3
    assert sum(len(plan.get("late", ())) for plan in plans) >= 3
    assert sum(len(world.cancelled) for world in worlds) >= 12
    served = sum(act.verb == "serve" for driver in drivers for act in driver.acts)
    assert sum(len(world.unserved) for world in worlds) < 0.05 * served


def without_loading(acts):
    return [replace(act, orders=act.orders[1:]) if act.verb == "load" else act for act in acts]


def served_twice(acts):
    return [each for act in acts for each in [act] * (1 + (act.verb == "serve"))]


def in_no_time(acts):
    return [replace(act, start=act.start - 30) if act.verb == "arrive" else act for act in acts]


@pytest.mark.parametrize(
    ("tampered", "fault"),
    [(without_loading, "but it is with"), (served_twice, "served 2 times"), (in_no_time, "cannot")],
)
def test_the_audit_notices(days, tampered, fault):
    world = deepcopy(days[0][0])
    for driver in world.drivers.values():
        driver.acts = tampered(driver.acts)
    assert any(fault in each for each in audit(world))


def all_features(seed):
    day = tiny_driver_day(seed, 5)
    return replace(day, supply="trip" if day.satellites else "all")


@pytest.mark.filterwarnings("ignore::e2e_solve.InputWarning")
@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("drawn", [lambda seed: read(drawn_day(seed)), all_features])
def test_with_no_news_the_rest_costs_no_more_than_it_did(drawn, seed):
    day, draw, now = drawn(seed), Random(seed), 0.0
    plan = solve(day, workers=1, iterations=300, partial=True).plan
    end = max((route.end for route in check(day, plan).vehicles), default=50.0)
    for _ in range(3):
        now += draw.uniform(0.1, 0.5) * (end - now)
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            rest, left = rest_from(day, plan, now, None, "", None)
        old = check(rest, replace(left, unserved=plan.unserved))
        plan = solve(day, workers=1, iterations=100, start_from=plan, now=now).plan
        new = check(day, plan)
        assert old.violations == new.violations == new.delays == ()
        assert (new.missing, new.cost) <= (old.missing, old.cost + 1e-4)
