import json
from dataclasses import replace

import pytest
from searching import searched
from tiny_day import tiny_day

from e2e_solve import (
    Customer,
    Depot,
    Fleet,
    InputError,
    Instance,
    Plan,
    Satellite,
    TruckStop,
    check,
    generate,
    read_plan,
    solve,
    write_instance,
    write_plan,
)
from e2e_solve.cli.main import main

# A truck needs 10 to the hub, and one van goes to each side of it.
MORNING = Instance(
    name="town",
    depots=(Depot("D", 0, -10),),
    satellites=(Satellite("H", 0, 0),),
    customers=(Customer("West", -10, 0, demand=4), Customer("East", 10, 0, demand=4, due=50)),
    trucks=Fleet(capacity=20),
    vehicles=Fleet(capacity=10, count=3, fixed_cost=5),
)
TWO_VANS = Plan(
    "town",
    ((TruckStop("D"), TruckStop("H", 8), TruckStop("D")),),
    (("H", "West", "H"), ("H", "East", "H")),
)
NOON = replace(MORNING, customers=(*MORNING.customers, Customer("Far East", 20, 0, demand=4)))


@pytest.fixture
def replan(tmp_path, monkeypatch, capsys):
    def replan(instance, *words):
        write_instance(instance, "now.json")
        saved = ["now.json", "--start-from", "plan.json", "--output", "new.json"]
        status = main([*saved, "--workers", "1", "--iterations", "500", *words])
        return status, *capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    write_plan(MORNING, TWO_VANS, "plan.json")
    return replan


def test_a_new_order_is_planned_around_a_locked_route(replan):
    status, out, _ = replan(NOON, "--lock", "2")
    plan = read_plan("new.json")
    assert status == 0
    assert plan.delivery_routes[1] == ("H", "East", "H")
    assert plan.cost == 20 + (20 + 5) + (60 + 5)
    rows = [" ".join(line.split()) for line in out.splitlines()]
    assert {"vehicle 1 gains Far East", "vehicle 2 locked", "Newly served: Far East"} <= set(rows)


def test_without_a_lock_the_same_order_joins_that_route(replan):
    _, out, _ = replan(NOON)
    assert read_plan("new.json").cost == 20 + (40 + 5) + (20 + 5)
    assert "gains Far East" in out
    assert "vehicle 1" not in out.partition("Changes")[2]


def test_a_locked_route_keeps_the_departure_that_its_driver_was_given(replan, tmp_path):
    nearer = replace(NOON, depots=(Depot("D", 0, -3),))
    assert replan(nearer, "--lock", "2")[0] == 0
    routes = json.loads((tmp_path / "new.json").read_text())["delivery_routes"]
    assert [route["stops"][0]["departure"] for route in routes] == [3, 10]
    assert check(nearer, read_plan("new.json")).vehicles[1].visits[0].departure == 10


def test_a_locked_route_skips_a_cancelled_stop_and_says_so(replan):
    one_van = replace(TWO_VANS, delivery_routes=(("H", "West", "East", "H"),), cost=None)
    write_plan(MORNING, one_van, "plan.json")
    status, out, err = replan(replace(NOON, customers=NOON.customers[::2]), "--lock", "1")
    assert (status, read_plan("new.json").delivery_routes[0]) == (0, ("H", "West", "H"))
    assert "the locked route 1 skips East" in err
    assert "skips East; locked" in out


def test_a_locked_route_whose_orders_are_all_cancelled_is_not_driven(replan):
    status, _, err = replan(replace(NOON, customers=NOON.customers[::2]), "--lock", "2")
    assert (status, "route 2 has no orders left" in err) == (0, True)
    assert all(len(stops) > 2 for stops in read_plan("new.json").delivery_routes)


def test_locked_routes_use_up_the_fleet(replan):
    status, _, err = replan(replace(NOON, vehicles=Fleet(10, count=2)), "--lock", "1,2")
    assert status == 1
    assert "Far East" in err


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"customers": (Customer("East", 10, 0, demand=11),)}, "vehicle 2 carries 11"),
        ({"customers": (Customer("East", 10, 0, due=15),)}, "vehicle 2 reaches East at 20"),
        ({"depots": (Depot("D", 0, -12),)}, "no truck can have unloaded there before 12"),
        ({"satellites": (Satellite("H", 0, 0, capacity=3),)}, "satellite H handles 4"),
    ],
)
def test_a_locked_route_that_no_longer_fits_is_refused_with_the_cause(replan, changes, cause):
    status, _, err = replan(replace(NOON, **changes), "--lock", "2")
    assert status == 2
    assert "plan.json: a locked route no longer fits" in err
    assert cause in " ".join(err.split())


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--lock", "3"), "cannot lock route 3: the plan has 2 delivery routes"),
        (("--lock", "0"), "cannot lock route 0"),
        (("--lock", "1;2"), "such as 1,3"),
        (("--lock", "1", "--method", "vns"), "vns does not model locked routes"),
    ],
)
def test_a_lock_that_cannot_be_meant_is_refused(replan, words, cause):
    status, _, err = replan(NOON, *words)
    assert (status, cause in err) == (2, True)


def test_a_lock_needs_a_plan():
    with pytest.raises(InputError, match="needs --start-from"):
        solve(NOON, workers=1, lock=[1])


def driven(instance, plan):
    routes = zip(plan.delivery_routes, check(instance, plan).vehicles, strict=True)
    return [(stops, r.kind.name, pytest.approx(r.visits[0].departure)) for stops, r in routes]


@pytest.mark.parametrize("method", ["lns", "ig"])
def test_any_routes_of_a_day_with_every_feature_can_be_locked(method):
    tried = 0
    for seed in range(30):
        instance = tiny_day(seed, customers=4 + seed % 5)
        saved = searched(instance, steps=20)
        if saved and not saved.missing and saved.plan.delivery_routes:
            routes = driven(instance, saved.plan)
            lock = range(1, len(routes) + 1, 1 + seed % 2)
            result = solve(
                instance, method=method, workers=1, iterations=100, start_from=saved.plan, lock=lock
            )
            assert (result.feasible, result.faults) == (True, ())
            assert all(routes[number - 1] in driven(instance, result.plan) for number in lock)
            tried += 1
    assert tried >= 10


def test_trucks_are_planned_anew_for_locked_routes_and_new_orders():
    day = generate(80, satellites=3, working_day=True)
    early = replace(day, customers=day.customers[:50])
    saved = searched(early, steps=500).plan
    result = solve(day, workers=1, iterations=2000, start_from=saved, lock=[1, 2])
    assert (result.feasible, result.faults) == (True, ())
    assert driven(day, result.plan)[:2] == driven(early, saved)[:2]
