"""The departures that the checker chooses where a plan leaves them open."""

from dataclasses import replace

import pytest
from brute_force_day import optimum
from street import plan, street
from tiny_day import tiny_day

from e2e_solve.solver.checker import check
from e2e_solve.solver.model.plan import Choices


def span(route):
    return route.visits[0].departure, route.visits[-1].arrival


LATE = {"C1": {"ready": 133}}  # a vehicle that leaves at 12 waits there for 100


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, (12, 49)),
        (LATE, (112, 149)),
        (LATE | {"C0": {"due": 50}}, (45, 149)),
        (LATE | {"F0": {"due": 50}}, (39, 149)),
        (LATE | {"vehicles": {"margin": 10}}, (102, 149)),
        (LATE | {"vehicles": {"margin": 10}, "C0": {"due": 50}}, (35, 149)),
        (LATE | {"vehicles": {"margin": 500}}, (12, 149)),
        (LATE | {"vehicles": {"margin": 10, "shift_from": 108}}, (108, 149)),
        (LATE | {"vehicles": {"margin": 10, "max_duration": 40}}, (109, 149)),
        ({"vehicles": {"margin": 10}}, (12, 49)),
        ({"vehicles": {"shift_from": 30}}, (30, 67)),
        ({"C1": {"available_from": 30}}, (30, 67)),
    ],
)
def test_a_vehicle_is_back_earliest_and_leaves_latest_less_its_margin(changes, expected):
    report = check(street(**changes), plan())
    assert (report.feasible, span(report.vehicles[0])) == (True, expected)
    assert span(report.trucks[0]) == (0, 22)


def test_a_margin_is_paid_time():
    instance = street(**LATE, vehicles={"margin": 10, "cost_per_time": 2})
    assert check(instance, plan()).day_costs.vehicle_time == 2 * (37 + 10)


def test_a_stated_departure_stands():
    stated = plan(truck_choices=(Choices(departure=5),), delivery_choices=(Choices(departure=20),))
    report = check(street(**LATE, vehicles={"margin": 10}), stated)
    assert (span(report.trucks[0]), span(report.vehicles[0])) == ((5, 27), (20, 149))


@pytest.mark.parametrize(
    ("changes", "truck", "vehicle"),
    [
        ({}, 0, 12),  # it would rather wait than hold up the vehicle
        (LATE, 68, 112),
        (LATE | {"C0": {"due": 50}}, 33, 45),
        (LATE | {"C0": {"due": 50}, "trucks": {"margin": 3}}, 30, 45),
        ({"trucks": {"cost_per_time": 1}}, 68, 80),
        ({"trucks": {"cost_per_time": 1, "margin": 3}}, 65, 77),
        ({"trucks": {"cost_per_time": 1}, "C0": {"due": 50}}, 33, 45),
        ({"trucks": {"max_duration": 100}}, 33, 45),
    ],
)
def test_a_truck_leaves_late_but_supplies_in_time(changes, truck, vehicle):
    """From 0, it would wait 68 at S1, after it has supplied S0."""
    report = check(street(S1={"ready": 100}, **changes), plan(["D0 S0:10 S1 D0"]))
    assert (report.feasible, span(report.trucks[0])) == (True, (truck, 133))
    assert span(report.vehicles[0])[0] == vehicle


def test_a_paid_truck_supplies_in_time_for_a_stated_departure():
    instance = street(S1={"ready": 100}, trucks={"cost_per_time": 1})
    report = check(instance, plan(["D0 S0:10 S1 D0"], delivery_choices=(Choices(departure=20),)))
    assert (report.feasible, span(report.trucks[0])) == (True, (8, 133))


@pytest.mark.parametrize("seed", range(20))
def test_margins_never_break_a_plan_and_cost_no_more_than_their_time(seed):
    instance = tiny_day(seed)
    best = optimum(instance)
    if best is None:
        return
    careful = {
        group: tuple(replace(kind, margin=15) for kind in kinds)
        for group, kinds in (("trucks", instance.truck_kinds), ("vehicles", instance.vehicle_kinds))
    }
    open_choices = {
        group: tuple(choices._replace(departure=None) for choices in getattr(best.plan, group))
        for group in ("truck_choices", "delivery_choices")
    }
    report = check(replace(instance, **careful), replace(best.plan, cost=None, **open_choices))
    wages = sum(route.kind.cost_per_time for route in (*report.trucks, *report.vehicles))
    assert report.feasible
    assert best.cost - 1e-6 <= report.cost <= best.cost + 15 * wages + 1e-6
