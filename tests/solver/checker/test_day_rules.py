"""Each rule of a working day, broken alone, and what such a day costs."""

from dataclasses import replace
from math import inf, nan

import pytest
from street import ROUTE, charging, choosing, plan, street, times

from e2e_solve.solver.checker import check
from e2e_solve.solver.model import Fleet, Matrices
from e2e_solve.solver.model.plan import Choices

TWO_TRIPS = plan(vehicles=["S0 C0 S0 F0 C1 F0 S0"])
TWO_ROUTES = ("S0 C0 S0", "S0 F0 C1 S0")


def partial(**battery):
    return street(battery={"charging": "partial"} | battery)


def bulky(truck=99, vehicle=99, demand=None):
    demands = {"C0": 4, "C1": 6} if demand is None else {"C0": demand, "C1": demand}
    return street(
        trucks={"other_capacities": {"volume": truck}},
        vehicles={"other_capacities": {"volume": vehicle}, "max_trips": 2},
        C0={"other_demands": {"volume": 3}, "demand": demands["C0"]},
        C1={"other_demands": {"volume": 5}, "demand": demands["C1"]},
    )


def mixed(needs=(), **bike):
    kinds = Fleet(10, name="van", fixed_cost=100), Fleet(**{"capacity": 10, "name": "bike"} | bike)
    return replace(street(C1={"needs": needs}, vehicles={"skills": needs}), vehicles=kinds)


def by(*kinds, vehicles=(ROUTE,)):
    return plan(vehicles=vehicles, delivery_choices=tuple(map(Choices, kinds)))


LIMITS = {  # each is exactly met by its plan
    "after its shift ends at 49": (lambda less: street(vehicles={"shift_to": 49 - less}), plan()),
    "after its shift ends at 22": (lambda less: street(trucks={"shift_to": 22 - less}), plan()),
    "vehicle 1 is out for 37": (lambda less: street(vehicles={"max_duration": 37 - less}), plan()),
    "truck 1 is out for 22": (lambda less: street(trucks={"max_duration": 22 - less}), plan()),
    "carries 11 after C0": (
        lambda less: street(C0={"pickup": 5}, vehicles={"capacity": 11 - less}),
        plan(),
    ),
    "carries 6 on trip 2": (  # the pickup has stayed at the base
        lambda less: street(C0={"pickup": 5}, vehicles={"capacity": 6 - less, "max_trips": 2}),
        TWO_TRIPS,
    ),
    "vehicle 1 carries 8 volume": (lambda less: bulky(vehicle=8 - less), plan()),
    "carries 5 volume on trip 2": (lambda less: bulky(vehicle=5 - less), TWO_TRIPS),
    "truck 2 carries 6 volume": (
        lambda less: bulky(truck=6 - less),
        plan(["D0 S0:2.5 D0", "D0 S0:7.5 D0"]),
    ),
    "truck 1 carries 8 volume": (lambda less: bulky(truck=8 - less, demand=0), plan(["D0 S0 D0"])),
    "before S0 opens": (lambda less: street(S0={"ready": 18 + less, "service": 0}), None),
    "before its shift starts": (lambda less: street(vehicles={"shift_from": 18 + less}), None),
    "before C1 is available": (lambda less: street(C1={"available_from": 18 + less}), None),
    "before the last truck has unloaded": (lambda less: street(D0={"ready": 6 + less}), None),
    "reaches C0 at 21": (lambda less: street(C0={"setup": 4, "due": 21 - less}), plan()),
    "reaches F0 with its battery": (lambda less: street(battery={"initial": 10 - less}), plan()),
    "reaches S0 with its battery": (
        lambda less: partial(capacity=25, initial=25 - less),
        charging(5),
    ),
}


@pytest.mark.parametrize("message", LIMITS)
def test_a_limit_holds_to_within_the_tolerance(message):
    instance_with, tight = LIMITS[message]
    tight = tight or choosing(departure=18)
    assert check(instance_with(5e-7), tight).violations == ()
    assert message in check(instance_with(1e-4), tight).violations[0]


def without_road(matrix):
    legs = street().distance_matrix()
    legs[2, 6] = inf
    profiles = {"bike": Matrices(**{matrix: legs})}
    return street(instance={"profiles": profiles}, vehicles={"profile": "bike"})


BREACHES = [
    ("does not say which kind of vehicle", mixed(), plan()),
    ("is of the kind 'tram', which is not in the fleet", mixed(), by("tram")),
    ("has choices for 2 vehicles, not for 1", mixed(), by("van", "van")),
    ("above its capacity of 9", mixed(capacity=9), by("bike")),
    ("uses 2 vehicles of the kind bike", mixed(count=1), by("bike", "bike", vehicles=TWO_ROUTES)),
    ("vehicle 1 starts at S0, but is based at S1", mixed(bases=["S1"]), by("bike")),
    ("truck 1 starts at D0, but is based at D1", street(trucks={"bases": ["D1"]}), plan()),
    ("which kind of truck", replace(street(), trucks=(Fleet(10), Fleet(10))), plan()),
    ("serves C1, but lacks the skill cold", mixed(["cold"], skills=["cold"]), by("van")),
    (
        "makes 3 trips, but may make 2",
        street(vehicles={"max_trips": 2}),
        plan(vehicles=["S0 C0 S0 S0 F0 C1 F0 S0"]),
    ),
    (
        "stops at S1, which is not a customer or station",
        street(vehicles={"max_trips": 2, "battery": None}),
        plan(vehicles=["S0 C0 S1 C1 S0"]),
    ),
    (
        "reaches F0 with its battery 1 below empty",  # a reload does not charge
        street(vehicles={"max_trips": 2}, battery={"capacity": 19}),
        TWO_TRIPS,
    ),
    ("has no road from S0 to C0", without_road("distances"), plan()),
    ("has no road from S0 to C0", without_road("durations"), plan()),
    ("sends out 8 volume, but gets no truck", bulky(demand=0), plan([])),
    ("leaves at -1, which is not a valid time", street(), choosing(departure=-1)),
    ("leaves at 1e+30, which is not a valid time", street(), choosing(departure=1e30)),
    ("before D0 opens", street(D0={"ready": 5}), plan(truck_choices=(Choices(departure=4),))),
    ("must charge to full, which takes 10", street(), charging(9)),
    ("charges 11 at F0, but has room for 10", partial(), charging(11)),
    ("charges -1 at F0, which is not a valid amount", partial(capacity=30), charging(-1)),
    ("charges nan at F0", partial(), charging(nan)),
    ("at C0, which is not a station", partial(), choosing(charged=(None, 1, None, None, None))),
    ("truck 1 charges 1 at S0", street(), plan(truck_choices=(Choices(charged=(0, 1, 0)),))),
    ("states 1 charge, but has 5 stops", partial(), choosing(charged=(10,))),
    ("C0 is not served", street(C1={"penalty": 1}), plan([], [])),
]


@pytest.mark.parametrize(("message", "instance", "broken"), BREACHES, ids=[b[0] for b in BREACHES])
def test_a_broken_rule_is_named(message, instance, broken):
    (violation,) = check(instance, broken).violations
    assert message in violation


@pytest.mark.parametrize("departure", [nan, inf])
def test_a_departure_that_is_no_number_is_refused(departure):
    assert "not a valid time" in check(street(), choosing(departure=departure)).violations[0]


def test_each_kind_has_its_own_costs_and_speed():
    instance = mixed(cost_per_distance=0.5, cost_per_time=2, speed=5)
    report = check(instance, by("van", "bike", vehicles=TWO_ROUTES))
    assert report.feasible
    assert dict(report.itemised()) == {
        "Truck distance": 20,
        "Vehicle distance": 10 + 0.5 * 30,
        "Vehicle hours": 2 * (30 / 5 + 1),
        "Vehicles, fixed": 100,
    }


def test_waiting_is_paid_and_service_only_if_the_instance_says_so():
    day = {"vehicles": {"cost_per_time": 1}, "C0": {"due": 17}, "C1": {"ready": 43}}
    assert check(street(**day), plan()).day_costs.vehicle_time == 47
    unpaid = street(**day, instance={"service_is_paid": False})
    assert check(unpaid, plan()).day_costs.vehicle_time == 45


@pytest.mark.parametrize("listed", [(), ("C1",)])
def test_a_plan_without_an_optional_order_is_feasible_and_pays(listed):
    instance = street(C1={"penalty": 7})
    report = check(instance, plan(["D0 S0:4 D0"], ["S0 C0 S0"], unserved=listed))
    assert (report.status, report.cost, report.declined) == ("feasible", 37, ("C1",))
    assert check(instance, plan()).cost == 50


def test_a_reload_takes_time_and_the_fixed_cost_is_paid_once():
    report = check(street(vehicles={"max_trips": 2, "reload_time": 4, "fixed_cost": 9}), TWO_TRIPS)
    (route,) = report.vehicles
    assert (report.feasible, report.costs.vehicle_fixed) == (True, 9)
    assert times(route)[2] == (23, 23, 27)
    assert [visit.load for visit in route.visits] == [4, 0, 6, 6, 0, 0, 0]
    assert [visit.battery for visit in route.visits] == [20, 15, 10, 0, 15, 10, 10]


def test_a_later_order_holds_up_only_its_own_trip():
    vehicles = {"max_trips": 2, "reload_time": 4}
    report = check(street(vehicles=vehicles, C0={"due": 17}, C1={"available_from": 60}), TWO_TRIPS)
    assert report.feasible
    assert times(report.vehicles[0])[:3] == [(12, 12, 12), (17, 17, 18), (23, 56, 60)]


def test_a_setup_is_paid_once_at_a_place_and_may_precede_the_window():
    instance = street(C0={"setup": 3, "ready": 20}, C1={"setup": 3, "x": 15})
    (route,) = check(instance, plan(vehicles=["S0 C0 C1 S0"])).vehicles
    assert times(route)[1:3] == [(17, 20, 21), (21, 21, 22)]


def test_a_station_at_the_same_place_saves_no_setup():
    (route,) = check(street(C1={"setup": 3, "x": 20}), plan()).vehicles
    assert times(route)[3] == (28, 31, 32)


def test_goods_without_weight_are_shared_equally_and_waited_for():
    report = check(bulky(truck=4, demand=0), plan(["D0 S0 D0", "D1 S0 D1"]))
    assert (report.feasible, report.vehicles[0].visits[0].departure) == (True, 32)


@pytest.mark.parametrize(("curve", "takes"), [(None, 2.5), (((0.7, 1), (1, 0.25)), 1.25 + 5)])
def test_a_partial_charge_takes_its_stretch_of_the_stations_curve(curve, takes):
    instance = street(battery={"charging": "partial", "capacity": 25}, F0={"curve": curve})
    assert times(check(instance, charging(5)).vehicles[0])[2] == pytest.approx((23, 23, 23 + takes))
