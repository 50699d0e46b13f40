"""Each rule of the papers' model, broken alone."""

from math import inf, nan

import numpy as np
import pytest
from street import ROUTE, plan, street, times

from e2e_solve.solver.checker import check
from e2e_solve.solver.model import Customer, Depot, Fleet, Instance


def test_a_feasible_plan_gets_its_times_loads_and_battery():
    report = check(street(), plan(cost=50))
    assert (report.feasible, report.cost, report.violations) == (True, 50, ())
    (truck,), (vehicle,) = report.trucks, report.vehicles
    assert times(truck) == [(0, 0, 0), (10, 10, 12), (22, 22, 22)]
    assert times(vehicle) == [(12, 12, 12), (17, 17, 18), (23, 23, 28), (33, 33, 34), (49, 49, 49)]
    assert [visit.load for visit in vehicle.visits] == [10, 6, 6, 0, 0]
    assert [visit.battery for visit in vehicle.visits] == [20, 15, 10, 15, 0]


LIMITS = {  # each is exactly met by the plan
    "vehicle 1 reaches C1 at 33": lambda less: street(C1={"due": 33 - less}),
    "vehicle 1 reaches F0 at 23": lambda less: street(F0={"due": 23 - less}),
    "vehicle 1 is back at S0 at 49": lambda less: street(S0={"due": 49 - less}),
    "truck 1 is back at D0 at 22": lambda less: street(D0={"due": 22 - less}),
    "truck 1 carries 10": lambda less: street(trucks={"capacity": 10 - less}),
    "vehicle 1 carries 10": lambda less: street(vehicles={"capacity": 10 - less}),
    "satellite S0 handles 10": lambda less: street(S0={"capacity": 10 - less}),
    "0.0001 below empty": lambda less: street(battery={"capacity": 20 - less}),
    "below its reserve of 3": lambda less: street(battery={"capacity": 23 - less, "reserve": 3}),
}


@pytest.mark.parametrize("message", LIMITS)
def test_a_limit_holds_to_within_the_tolerance(message):
    assert check(LIMITS[message](5e-7), plan()).feasible
    (violation,) = check(LIMITS[message](1e-4), plan()).violations
    assert message in violation


TWO_ROUTES = ("S0 C0 S0", "S0 F0 C1 S0")
BREACHES = [
    ("uses 2 trucks, but the fleet has 1", {"trucks": {"count": 1}}, plan(["D0 S0:5 D0"] * 2)),
    ("uses 2 vehicles, but the fleet has 1", {"vehicles": {"count": 1}}, plan(vehicles=TWO_ROUTES)),
    ("S0 sends out 2 vehicles", {"S0": {"max_vehicles": 1}}, plan(vehicles=TWO_ROUTES)),
    ("truck 1 reaches S1 at 32", {"S1": {"due": 31}}, plan(["D0 S0:10 S1 D0"])),
    ("truck 1 ends at D1, but must return to D0", {}, plan(["D0 S0:10 D1"])),
    ("truck 1 starts at S1, which is not a depot", {}, plan(["S1 S0:10 S1"])),
    ("truck 1 stops at C0, which is not a satellite", {}, plan(["D0 S0:10 C0 D0"])),
    ("truck 1 stops at D1, which is not a satellite", {}, plan(["D0 S0:10 D1 D0"])),
    ("truck 1 stops at 'S9', which is not in", {}, plan(["D0 S0:10 S9 D0"])),
    ("truck 1 leaves 3 at D0", {}, plan(["D0:3 S0:10 D0"])),
    ("truck 1 leaves -2 at S0", {}, plan(["D0 S0:12 S0:-2 D0"])),
    ("truck 1 leaves nan at S1", {}, plan(["D0 S0:10 S1:nan D0"])),
    ("truck 1 leaves inf at S1", {}, plan(["D0 S0:10 S1:inf D0"])),
    ("truck 1 leaves 1e+308 at S1", {}, plan(["D0 S0:10 S1:1e308 D0"])),
    ("truck 2 must list at least", {}, plan(["D0 S0:10 D0", ""])),
    ("S0 receives 9 but sends out 10", {}, plan(["D0 S0:9 D0"])),
    ("S0 receives 0 but sends out 10", {}, plan([])),
    ("S1 receives 1 but sends out 0", {}, plan(["D0 S0:10 D0", "D1 S1:1 D1"])),
    ("vehicle 1 ends at S1, but must return to S0", {}, plan(vehicles=["S0 C0 F0 C1 S1"])),
    ("vehicle 1 starts at D1, which is not a satellite", {}, plan([], ["D1 C1 F1 C0 F1 D1"])),
    ("stops at S0, which is not a customer or station", {}, plan(vehicles=["S0 C0 S0 F0 C1 S0"])),
    ("vehicle 1 stops at 'c1', which is not in", {}, plan(vehicles=["S0 C0 F0 c1 C1 S0"])),
    ("vehicle 2 must list at least", {}, plan(vehicles=[ROUTE, "S0"])),
    ("reaches S0 with its battery 10 below empty", {}, plan(vehicles=["S0 C0 C1 S0"])),
    (
        "charges at F0 and then at F1",
        {"battery": {"consecutive_stations": False}},
        plan(vehicles=["S0 C0 F0 F1 C1 S0"]),
    ),
    ("customer C1 is not served", {}, plan(["D0 S0:4 D0"], ["S0 C0 S0"])),
    (
        "customer C0 is served 2 times, by vehicle 1, vehicle 2",
        {},
        plan(["D0 S0:10 D0", "D0 S0:4 D0"], [ROUTE, "S0 C0 S0"]),
    ),
    ("C1 is listed as unserved, but vehicle 1 serves it", {}, plan(unserved=("C1",))),
    ("'F0' is listed as unserved, but is not a customer", {}, plan(unserved=("F0",))),
    ("states a cost of 49.99, but it costs 50", {}, plan(cost=49.99)),
    ("states a cost of 50.01, but it costs 50", {}, plan(cost=50.01)),
    ("states a cost of nan", {}, plan(cost=nan)),
    ("states a cost of inf", {}, plan(cost=inf)),
    ("states a cost of -inf", {}, plan(cost=-inf)),
]


@pytest.mark.parametrize(("message", "changes", "broken"), BREACHES, ids=[b[0] for b in BREACHES])
def test_a_broken_rule_is_named(message, changes, broken):
    report = check(street(**changes), broken)
    (violation,) = report.violations
    assert message in violation
    assert not report.feasible


def test_every_broken_rule_is_listed():
    instance = street(C0={"due": 1}, C1={"due": 1}, trucks={"capacity": 5})
    assert len(check(instance, plan(cost=1)).violations) == 4


def test_a_cost_rounded_to_two_decimals_passes():
    assert check(street(trucks={"fixed_cost": 0.4949}), plan(cost=50.49)).feasible


def test_customers_listed_as_unserved_make_a_plan_partial():
    report = check(street(), plan(["D0 S0:4 D0"], ["S0 C0 S0"], unserved=("C1",)))
    assert (report.violations, report.missing, report.status) == ((), 1, "partial")
    assert not report.feasible


def test_stations_may_follow_each_other_by_default():
    assert check(street(), plan(vehicles=["S0 C0 F0 F1 C1 S0"])).feasible


@pytest.mark.parametrize(
    ("changes", "trucks", "leaves"),
    [
        ({"D0": {"ready": 100}}, ["D0 S0:10 D0"], 112),
        ({"S0": {"ready": 50}}, ["D0 S0:10 D0"], 52),  # the truck waits, then unloads
        ({"trucks": {"speed": 2}}, ["D0 S0:10 D0"], 7),
        ({}, ["D1 S0:1 D1", "D0 S0:9 D0"], 32),  # the later truck counts, in any order
        ({}, ["D0 S0:10 D0", "D1 S0 D1"], 12),  # a truck that leaves nothing holds nobody up
        ({}, ["D1 S1 S0:10 D1"], 35),  # but its stop at S1 takes 3 all the same
    ],
)
def test_vehicles_leave_once_the_last_supply_is_unloaded(changes, trucks, leaves):
    report = check(street(**changes), plan(trucks))
    assert report.feasible
    assert report.vehicles[0].visits[0].departure == leaves


def test_orders_without_goods_need_no_truck():
    instance = street(C0={"demand": 0}, C1={"demand": 0}, S0={"ready": 7, "fixed_cost": 100})
    report = check(instance, plan([]))
    assert (report.feasible, report.cost) == (True, 130)
    assert report.vehicles[0].visits[0].departure == 7


@pytest.mark.parametrize(
    ("changes", "at_station"),
    [
        ({"C0": {"ready": 20}}, (26, 26, 31)),
        ({"F0": {"ready": 30}}, (30, 30, 35)),
        ({"F0": {"service": 4}}, (23, 23, 32)),
        ({"F0": {"charge_time": 2}}, (23, 23, 43)),
        ({"F0": {"charge_time": 0}}, (23, 23, 23)),
        ({"battery": {"consumption": 0.2}}, (23, 23, 24)),
        ({"vehicles": {"speed": 5}}, (15, 15, 20)),
        # From 10 of 20: nothing below 5, then 6 at half power and 4 at a quarter, 0.5 a unit.
        ({"battery": {"curve": ((0.25, 1), (0.8, 0.5), (1, 0.25))}}, (23, 23, 23 + 6 + 8)),
    ],
)
def test_waiting_and_charging_times(changes, at_station):
    assert times(check(street(**changes), plan()).vehicles[0])[2] == pytest.approx(at_station)


def test_the_cost_is_broken_down():
    instance = street(
        trucks={"cost_per_distance": 2, "fixed_cost": 100},
        vehicles={"cost_per_distance": 3, "fixed_cost": 7},
        S0={"fixed_cost": 1000, "handling_cost": 0.5},
        S1={"fixed_cost": 5000, "handling_cost": 9},
    )
    report = check(instance, plan(vehicles=TWO_ROUTES))
    assert report.costs == (2 * 20, 100, 3 * 40, 2 * 7, 1000, 0.5 * 10)
    assert report.cost == 1279
    assert check(instance, plan(["D0 S0:10 S1 D0"])).costs.satellite_fixed == 6000


def test_matrices_are_read_from_row_to_column():
    distances = np.triu(np.full((8, 8), 1.0), 1) + np.tril(np.full((8, 8), 2.0), -1)
    matrices = {"distances": distances, "durations": 10 * distances}
    report = check(street(instance=matrices, vehicles={"speed": 99}), plan())
    visits = report.vehicles[0].visits  # S0, C0, F0, C1 are sites 2, 6, 4, 7
    assert [visit.distance for visit in visits] == [0, 1, 3, 4, 6]
    assert [visit.arrival for visit in visits] == [12, 22, 43, 54.5, 75.5]
    assert [visit.battery for visit in visits] == [20, 19, 17, 19, 17]


def single_echelon(x, y, **fields):
    customer = Customer("C0", x, y, demand=1)
    return Instance(depots=(Depot("D0", 0, 0),), customers=(customer,), vehicles=Fleet(1), **fields)


@pytest.mark.parametrize(
    ("metric", "x", "y", "leg"),
    [
        ("exact", 1, 1, 2**0.5),
        ("round", 1, 1, 1),
        ("round", 2.5, 0, 3),  # halves go up, unlike Python's round
        ("trunc1", 2, 3, 3.6),
        ("trunc1", 0.99, 0, 0.9),
        ("geographic", 0, 1, 111.195),  # a degree of latitude
        ("geographic", 90, 60, 10007.557),  # a quarter of the way round
    ],
)
def test_metrics(metric, x, y, leg):
    report = check(single_echelon(x, y, metric=metric), plan([], ["D0 C0 D0"]))
    assert report.feasible
    assert report.cost == pytest.approx(2 * leg, rel=1e-6)


def test_a_single_echelon_has_no_trucks():
    (violation,) = check(single_echelon(1, 1), plan(["D0 D0"], ["D0 C0 D0"])).violations
    assert "has truck routes, but the instance has no satellites" in violation


def test_real_units_give_clock_times():
    instance = street(instance={"real_units": True}, D0={"ready": 480}, C1={"due": 510})
    assert check(instance, plan()).violations == (
        "vehicle 1 reaches C1 at 08:33, which is 3 min after its window ends at 08:30",
    )
