from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from e2e_solve.solver.parp import Move, ParpPlan, check
from e2e_solve.solver.parp.checker import arrival_time


def plan_of(*arcs, profit=None):
    return ParpPlan("", tuple(Move(arc) if isinstance(arc, str) else arc for arc in arcs), profit)


@pytest.mark.parametrize(
    ("arc", "departure", "arrival"),
    [
        ("out", 400, 420),
        ("gravel", -100, -50),  # the first speed holds before its own time
        ("gravel", 380, 440),  # 40 km at speed 1, then 10 km at 0.5
        ("gravel", 420, 520),
        ("gravel", 500, 570),  # 20 km at 0.5, then 30 km at 1
        ("home", 0, 30),
        ("home", 440, 480),  # halfway from 30 to 50
        ("home", 500, 540),
        ("home", 600, 630),
    ],
)
def test_arrival_times(quarry, arc, departure, arrival):
    assert arrival_time(quarry, quarry.arc_by_id[arc], departure) == pytest.approx(arrival)


@given(seed=st.integers(0, 1000), early=st.floats(-20, 200), wait=st.floats(0, 20))
def test_leaving_later_never_arrives_earlier(random_instance, seed, early, wait):
    instance = random_instance(seed)
    for arc in instance.arcs:
        first, second = (arrival_time(instance, arc, time) for time in (early, early + wait))
        assert early <= first <= second + 1e-9


def test_profit_is_prizes_less_the_cost_of_time(quarry):
    report = check(quarry, plan_of("out", "gravel", "home"))
    assert report.feasible
    assert (report.prizes, report.travel_time, report.profit) == (120, 120, 60)


def test_staying_at_the_depot_is_feasible(quarry):
    report = check(quarry, plan_of())
    assert report.feasible
    assert report.profit == 0


@pytest.mark.parametrize(("second", "prizes"), [("gravel", 120), ("sand", 210)])
def test_an_arc_pays_once_but_its_parallel_pays_too(quarry, second, prizes):
    report = check(replace(quarry, end=700), plan_of("out", "gravel", "back", second, "home"))
    assert report.feasible
    assert report.prizes == prizes


@pytest.mark.parametrize(("end", "feasible"), [(480, True), (479.999, False)])
def test_the_latest_return_itself_is_in_time(quarry, end, feasible):
    assert check(replace(quarry, end=end), plan_of("out", "gravel", "home")).feasible == feasible


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (plan_of("ferry"), "arc 1 ('ferry') is not in the instance"),
        (plan_of("gravel", "home"), "starts at 'quarry', but the vehicle is at 'yard'"),
        (plan_of("out", "home"), "starts at 'site', but the vehicle is at 'quarry'"),
        (plan_of("out", "gravel"), "ends at 'site', not at the depot"),
        (plan_of("out", "gravel", "back", "sand", "home"), "70 after the latest return"),
        (plan_of("out", Move("gravel", 390, 460), "home"), "may not wait, is there at 380.00"),
        (plan_of("out", Move("gravel", 380, 430), "home"), "but ends at 440.00"),
        (plan_of("out", "gravel", "home", profit=61), "profit of 61.00, but earns 60.00"),
    ],
)
def test_each_rule_is_enforced(quarry, plan, message):
    (violation,) = check(quarry, plan).violations
    assert message in violation
