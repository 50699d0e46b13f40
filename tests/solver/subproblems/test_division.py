"""Whatever the searches make of their parts, the merged plan must pass the checker."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_parts import parts_of, rounds
from tiny import tiny_instance
from tiny_day import tiny_day
from tiny_driver_day import tiny_driver_day
from tiny_hub_day import tiny_hub_day

from e2e_solve import Customer, Depot, Fleet, Instance, Plan, Satellite, check, generate
from e2e_solve.solver.generator.scattered import generate_with_plan
from e2e_solve.solver.problem import RoutingProblem
from e2e_solve.solver.replanning.locks import locked_routes, with_choices
from e2e_solve.solver.subproblems.atlas import Atlas
from e2e_solve.solver.subproblems.cutting import MOST_SECTORS, NO_ORDERS, cut_by_routes
from e2e_solve.solver.subproblems.routes import orders_of
from e2e_solve.solver.subproblems.sub_instance import instance_of
from e2e_solve.solver.subproblems.working_plan import WorkingPlan

DAYS = {
    "plain": {},
    "one echelon": {"satellites": 0},
    "working day": {"working_day": True},
    "hubs": {"hub_day": True},
    "drivers": {"driver_day": True},
}


def checked_rounds(instance, start=None, locked=(), **options):
    problem, atlas, history = RoutingProblem(instance, locked), Atlas(instance), []
    for parts, plan in rounds(problem, start, **options):
        assert problem.verify(plan).violations == ()
        for own in filter(None, (instance_of(atlas, part) for part in parts)):
            replace(own)  # parts are made without validation, and must pass it
        history.append((parts, plan))
    return history


def planted(customers, satellites=4, **day):
    flags = (day.get(name, False) for name in ("working_day", "hub_day", "driver_day"))
    return generate_with_plan(customers, satellites, None, 3, True, *flags)


@pytest.mark.parametrize("draw", [tiny_instance, tiny_day, tiny_hub_day, tiny_driver_day])
@settings(max_examples=8)
@given(seed=st.integers(0, 10**6))
def test_merged_plans_keep_every_rule_and_never_lose_an_order(draw, seed):
    instance = draw(seed, 9)
    with parts_of(3):
        history = checked_rounds(instance, steps=40, seed=seed)
    missing = [check(instance, plan).missing for _, plan in history]
    assert missing == sorted(missing, reverse=True)


@pytest.mark.parametrize(("day", "seed"), [(47, 47), (48, 0), (100, 0)])
def test_a_part_that_ends_while_it_ignores_storage_hands_in_a_plan_that_keeps_it(day, seed):
    with parts_of(3):
        assert checked_rounds(tiny_hub_day(day, 9), steps=40, seed=seed)


@pytest.mark.parametrize("day", DAYS.values(), ids=DAYS)
def test_parts_build_a_plan_that_beats_the_planted_one(day):
    instance, plan = planted(120, **day)
    with parts_of(60):
        history = checked_rounds(instance, steps=1000)
    report = check(instance, history[-1][1])
    assert len(history[0][0]) == 2
    assert report.feasible
    assert report.cost < check(instance, plan).cost


@pytest.mark.parametrize("day", [{}, {"working_day": True}], ids=["plain", "working day"])
def test_parts_share_one_large_satellite_and_keep_to_its_limits(day):
    instance, plan = planted(120, satellites=1, **day)
    limits = {
        "capacity": 1.05 * sum(order.demand for order in instance.customers),
        "max_vehicles": len(plan.delivery_routes) + 6,
    }
    trucks = [replace(kind, count=None) for kind in instance.truck_kinds]
    hub = replace(instance.satellites[0], **limits)
    instance = replace(instance, satellites=[hub], trucks=trucks)
    with parts_of(40, largest=60):
        history = checked_rounds(instance)
    assert all(len(parts) > 1 for parts, _ in history)
    assert check(instance, history[-1][1]).feasible


def test_goods_move_to_a_nearer_satellite_as_far_as_the_trucks_that_stay_have_room():
    instance, plan = planted(120, satellites=3)
    with parts_of(30, largest=30):
        history = checked_rounds(instance, plan)
    kept = [
        (before, after)
        for (_, before), (parts, after) in zip([(None, plan), *history], history, strict=False)
        if parts[0].keeps_trucks
    ]

    def stops(plan):
        return [[stop.id for stop in tour] for tour in plan.truck_routes]

    assert all(stops(before) == stops(after) for before, after in kept)
    assert any(before.truck_routes != after.truck_routes for before, after in kept)


def test_an_order_finds_room_at_a_satellite_of_another_part():
    hubs = [Satellite("small", 0, 0, capacity=2), Satellite("large", 100, 0)]
    orders = [Customer(f"C{n}", 100 * (n % 2), 1 + n, demand=1) for n in range(12)]
    fleets = {"vehicles": Fleet(3), "trucks": Fleet(20)}
    instance = Instance(depots=[Depot("D", 50, 0)], satellites=hubs, customers=orders, **fleets)
    with parts_of(6):
        history = checked_rounds(instance)
    assert check(instance, history[0][1]).missing == 4
    assert check(instance, history[-1][1]).feasible


def test_matrices_alone_say_which_orders_lie_together():
    instance = generate(80, satellites=0, stations=0, windows=False)
    distances, nowhere = instance.distance_matrix(), {"x": 0, "y": 0}
    customers = [replace(order, **nowhere) for order in instance.customers]
    with parts_of(20):
        parts, _ = checked_rounds(replace(instance, customers=customers, distances=distances))[0]
    within = np.mean([distances[np.ix_(part.unserved, part.unserved)].mean() for part in parts])
    assert within < 0.7 * distances.mean()


@pytest.mark.parametrize("day", DAYS.values(), ids=DAYS)
def test_a_saved_plan_is_repaired_around_its_locked_routes(day):
    instance, saved = planted(120, **day)
    locked = locked_routes(instance, saved, [2, 3], "saved")
    cancelled = next(stop for stop in saved.delivery_routes[0] if stop.startswith("C"))
    first = next(order for order in instance.customers if order.id == cancelled)
    orders = [replace(o, id="new") if o is first else o for o in instance.customers]
    instance = replace(instance, customers=orders)
    with parts_of(60):
        _, plan = checked_rounds(instance, with_choices(saved, locked), locked)[-1]
    assert check(instance, plan).feasible
    assert plan.delivery_routes[1:3] == saved.delivery_routes[1:3]


def test_where_vehicles_come_first_no_round_adds_one():
    instance, plan = planted(120, satellites=0)
    with parts_of(60):
        history = checked_rounds(replace(instance, objective="vehicles"), plan)
    counts = [len(plan.delivery_routes), *(len(each.delivery_routes) for _, each in history)]
    assert counts == sorted(counts, reverse=True)
    assert counts[-1] < counts[0]


def test_the_iterated_greedy_improves_parts_too():
    instance, plan = planted(120)
    with parts_of(60):
        _, better = checked_rounds(instance, plan, method="ig", steps=40)[-1]
    assert check(instance, better).cost < 0.9 * check(instance, plan).cost


@pytest.mark.parametrize("count", [1, 4, 30])
def test_routes_from_one_depot_are_cut_into_sectors_that_hold_near_and_far_ones(count):
    spokes = [np.exp(2j * np.pi * spoke / 60) * radius for spoke in range(60) for radius in (1, 99)]
    orders = [Customer(f"C{n}", at.real, at.imag, demand=1) for n, at in enumerate(spokes)]
    instance = Instance(depots=[Depot("D", 0, 0)], customers=orders, vehicles=Fleet(1))
    plan = Plan("", (), tuple(("D", order.id, "D") for order in orders))
    atlas = Atlas(instance)
    deliveries = WorkingPlan(atlas, (), plan).deliveries
    parts = cut_by_routes(atlas, deliveries, NO_ORDERS, count, Random(0))
    served = [orders_of(part.deliveries) for part in parts]
    assert sorted(np.concatenate(served)) == list(atlas.orders)
    assert [len(each) for each in served] == [len(orders) // count] * count
    if count <= MOST_SECTORS:
        assert all(abs(np.mean(abs(atlas.points[each]) < 2) - 0.5) < 0.05 for each in served)
