"""Timing and loading the rest of a day. The checker judges every result."""

from dataclasses import replace

import pytest
from tight_running_day import tight_running_day

from e2e_solve.solver.checker import check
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
