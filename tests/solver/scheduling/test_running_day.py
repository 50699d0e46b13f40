"""Timing and loading the rest of a day. The checker judges every result."""

from dataclasses import replace

import pytest
from running_street import running_plan, running_street
from tight_running_day import tight_running_day

from e2e_solve.solver.checker import check
from e2e_solve.solver.replanning.hand_edits import refreshed
from e2e_solve.solver.scheduling.departures import completed, timed
from e2e_solve.solver.scheduling.regrouping import regrouped
from e2e_solve.solver.scheduling.supplying import supplied


def days(count, **options):
    for seed in range(count):
        yield tight_running_day(seed, left_out=seed % 2, slack=(0.0, 0.5, 0.8)[seed % 3], **options)


def lateness(report):
    kinds = {route.name: route.kind.name for route in (*report.trucks, *report.vehicles)}
    return {(kinds[d.route], d.site.id, d.is_end): d.late_by for d in report.delays}


@pytest.mark.parametrize("is_late", [False, True])
def test_timing_and_regrouping_keep_every_rule_and_make_nothing_later(is_late):
    savings = 0
    for day, plan in days(60, is_late=is_late):
        before = check(day, plan)
        assert before.violations == (), day.name
        for step in (timed, regrouped) if day.satellites else (timed, completed):
            after = check(day, plan := step(day, plan))
            assert after.violations == (), (day.name, step)
            assert after.cost <= before.cost + 1e-6, (day.name, step)
            for stop, late_by in lateness(after).items():
                assert late_by <= lateness(before).get(stop, 0) + 1e-5, (day.name, step)
        savings += after.cost < before.cost - 1e-3
    assert savings >= 5


@pytest.mark.parametrize("is_late", [False, True])
def test_trucks_are_loaded_afresh_with_only_what_they_can_have(is_late):
    for day, plan in days(40, is_late=is_late):
        empty = tuple(choices._replace(orders=()) for choices in plan.truck_choices)
        found = supplied(day, replace(plan, truck_choices=empty))
        assert check(day, found).violations == (), day.name


def test_a_trip_makes_room_for_stock_that_comes_later():
    """The spare would rather leave at 75, for the window of C0."""
    limits = {"S0": {"storage": 6}, "C0": {"ready": 80}, "C1": {"available_from": 50}}
    day = running_street("S0", "S0", spare={"cost_per_time": 1}, **limits)
    report = check(day, timed(day, running_plan("R S0; S0@20 C0 S0", unserved=["C1"])))
    assert report.violations == ()
    assert report.vehicles[1].visits[0].departure == 50


def test_a_truck_under_way_keeps_an_idle_stop_but_drops_an_idle_trip():
    day = running_street("bike 1", "bike 1", truck={})
    plan = regrouped(day, running_plan("R C0 C1 S0", "T S0 D0 S1 D0"))
    assert [[stop.id for stop in tour] for tour in plan.truck_routes] == [["T", "S0", "D0"]]
    assert check(day, plan).feasible


def test_an_edited_route_that_is_late_anyway_rests_where_it_makes_no_order_later():
    limits = {"break_time": 10, "shift_to": 30}
    day = running_street("bike 1", "bike 1", bike=limits, C0={"due": 21}, C1={"due": 34})
    plan, _ = refreshed(day, running_plan("R C0 C1 S0"), {})
    report = check(day, plan)
    assert report.violations == ()
    assert [(delay.site.id, delay.late_by) for delay in report.delays] == [("C0", 2), ("S0", 30)]
