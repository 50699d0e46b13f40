from dataclasses import replace
from itertools import product
from math import prod

import numpy as np
import pytest
from planted_day import dealt_day, planted_day, scattered_trips
from supply_street import spelt, supply_plan, supply_street

from e2e_solve.solver.checker import check
from e2e_solve.solver.model.plan import LockedRoute
from e2e_solve.solver.problem import RoutingProblem
from e2e_solve.solver.scheduling.regrouping import regrouped

FOUR = {id_: {} for id_ in "abcd"}
BIKES = ["S@50 a b S", "S@50 c d S"]


def trucks_after(instance, trucks, bikes):
    return spelt(instance, regrouped(instance, supply_plan(trucks, bikes)))[0]


def test_full_trucks_exchange_orders():
    instance = supply_street(FOUR, trucks={"capacity": 2})
    trucks = trucks_after(instance, ["D S:a,c D", "D S:b,d D"], BIKES)
    assert sorted(trucks) == ["D@0 S:a,b@10 D", "D@0 S:c,d@10 D"]


def test_room_is_made_at_another_hub():
    instance = supply_street(FOUR, trucks={"capacity": 2})
    bikes = ["S@50 a b S", "T@50 c T", "T@50 d T"]
    trucks = trucks_after(instance, ["D S:a T:c D", "D S:b T:d D"], bikes)
    assert sorted(trucks) == ["D@0 S:a,b@10 D", "D@0 T:c,d@20 D"]


def test_an_order_waits_for_no_later_truck_and_rides_none_that_left_before_it_was_there():
    orders = FOUR | {"d": {"available_from": 20}}
    trucks, bikes = ["D@0 S:a,c D", "D@20 S:b,d D"], ["S@10 a S", "S@30 b S", "S@30 c d S"]
    instance = supply_street(orders, trucks={"capacity": 2})
    assert trucks_after(instance, trucks, bikes) == ["D@0 S:a,b@10 D", "D@20 S:c,d@30 D"]
    instance = supply_street(orders | {"b": {"available_from": 20}}, trucks={"capacity": 2})
    plan = supply_plan(trucks, bikes)
    assert regrouped(instance, plan) is plan


@pytest.mark.parametrize(("storage", "scattered"), [(1, 1), (2, 0)])
def test_goods_come_earlier_only_where_the_hub_has_room(storage, scattered):
    orders = {"a": {}, "b": {}, "c": {"available_from": 20}}
    instance = supply_street(orders, hub={"storage": storage}, trucks={"capacity": 2})
    plan = supply_plan(["D@0 S:a D", "D@20 S:b,c D"], ["S@30 a b S", "S@30 c S"])
    assert scattered_trips(check(instance, regrouped(instance, plan))) == scattered


def test_a_trip_and_a_truck_that_are_left_empty_are_dropped_and_the_cost_follows():
    instance = supply_street(FOUR)
    plan = supply_plan(["D T D", "D S:a D S:b,c,d D"], ["S@50 a b c d S"])
    plan = replace(plan, cost=40 + 40 + 10, numbers=((3, 7), ()))
    after = regrouped(instance, plan)
    assert spelt(instance, after) == (["D@0 S:a,b,c,d@10 D"], ["S@10 a b c d S"])
    assert (after.cost, after.truck_numbers()) == (30, (7,))
    assert after.truck_routes[0][1].quantity == 4


@pytest.mark.parametrize("direct", [25, np.inf])
def test_a_stop_that_is_a_short_cut_stays(direct):
    instance = supply_street({"a": {}})
    distances = instance.distance_matrix()
    distances[instance.index["D"], instance.index["T"]] = direct
    plan = supply_plan(["D S T:a D"], ["T a T"])
    assert regrouped(replace(instance, distances=distances), plan) is plan
    assert trucks_after(instance, ["D S T:a D"], ["T a T"]) == ["D@0 T:a@20 D"]


def test_a_finished_plan_is_regrouped_around_its_locked_route():
    instance = supply_street(FOUR, trucks={"capacity": 2})
    plan = supply_plan(["D S:a,c D", "D S:b,d D"], BIKES)
    locked = LockedRoute(2, plan.delivery_routes[1], plan.delivery_choices[1])
    problem = RoutingProblem(instance, [locked])
    finished = problem.finished(plan)
    assert spelt(instance, finished)[1] == ["S@10 a b S", "S@50 c d S"]
    assert (scattered_trips(check(instance, finished)), problem.verify(finished).violations) == (
        0,
        (),
    )


def test_a_valid_plan_stays_valid_and_gets_no_dearer_nor_more_scattered():
    for seed in range(150):
        instance, plan = planted_day(seed, orders=5, margins=seed % 3 == 0)
        before = check(instance, plan)
        after = check(instance, regrouped(instance, replace(plan, cost=before.cost)))
        assert after.violations == (), seed
        assert after.cost <= before.cost + 1e-6, seed
        assert scattered_trips(after) <= scattered_trips(before), seed


def fewest_scattered(instance, plan):
    """Over every way to put the orders on the stops at the plan's times; None if there are many."""
    stops = [(n, k, s.id) for n, tour in enumerate(plan.truck_routes) for k, s in enumerate(tour)]
    options = {
        id_: [stop[:2] for stop in stops if stop[2] == hub]
        for n, k, hub in stops
        for id_ in (plan.truck_choices[n].orders or [()] * (k + 1))[k]
    }
    if prod(map(len, options.values())) > 100:
        return None
    counts = []
    for chosen in product(*options.values()):
        cargo = [[() for _ in tour] for tour in plan.truck_routes]
        for id_, (n, k) in zip(options, chosen, strict=True):
            cargo[n][k] += (id_,)
        pairs = zip(plan.truck_choices, cargo, strict=True)
        choices = tuple(choices._replace(orders=tuple(each)) for choices, each in pairs)
        if (report := check(instance, replace(plan, truck_choices=choices))).feasible:
            counts.append(scattered_trips(report))
    return min(counts)


def test_tiny_days_keep_as_many_trips_together_as_a_brute_force():
    compared = 0
    for seed in range(200):
        instance, plan = planted_day(seed, trucks=2, vehicles=1)
        if scattered_trips(check(instance, plan)) and (
            (fewest := fewest_scattered(instance, plan)) is not None
        ):
            assert scattered_trips(check(instance, regrouped(instance, plan))) == fewest, seed
            compared += 1
    assert compared > 30


@pytest.mark.parametrize(("spare", "most"), [(0, 2), (0.01, 0)])
def test_a_large_tight_day_comes_together(spare, most):
    instance, plan = dealt_day(1, trucks=12, trips=120, orders=10, spare=spare)
    assert scattered_trips(check(instance, plan)) == 120
    report = check(instance, after := regrouped(instance, plan))
    assert report.feasible and scattered_trips(report) <= most
    assert regrouped(instance, plan) == after
