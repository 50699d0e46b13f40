"""Proofs and reasons on a day that has begun, against plans that are known to be valid."""

from collections import Counter

import pytest
from remedied import changed, promised_plan
from tight_running_day import tight_running_day

from e2e_solve.solver.checker import check
from e2e_solve.solver.checker.diagnosis import obstacles
from e2e_solve.solver.checker.locks import misfits
from e2e_solve.solver.checker.placements import Placements
from e2e_solve.solver.checker.reasons import reasons_left_out
from e2e_solve.solver.checker.schedule import drive
from e2e_solve.solver.model.plan import LockedRoute
from e2e_solve.solver.scheduling.departures import timed


def days(count, left_out=0):
    for seed in range(count):
        slack = (0.0, 0.5, 0.8)[seed % 3]
        yield tight_running_day(seed, left_out=left_out, slack=slack, is_late=seed % 2 == 1)


def test_a_day_that_has_a_plan_is_never_refused():
    for day, plan in days(200):
        assert check(day, plan).feasible, day.name
        assert obstacles(day) == [], day.name


def test_the_routes_of_a_valid_plan_can_be_locked():
    for day, plan in days(40):
        routes = zip(plan.delivery_routes, timed(day, plan).delivery_choices, strict=True)
        locked = [LockedRoute(number, *route) for number, route in enumerate(routes, start=1)]
        assert list(misfits(day, locked)) == [], day.name


def test_every_trial_is_a_plan_at_its_cost_once_its_limits_are_raised():
    holders = Counter()
    for day, plan in days(90, left_out=1):
        schedule, order, before = drive(day, plan), day.customers[-1], check(day, plan)
        was_late = {delay.site.id: delay.time for delay in before.delays if not delay.is_end}
        ways = Placements(day, schedule, ())
        for placement in [*ways.alone(order, 8, 2000), *ways.on_routes(order, 2000)][::2]:
            report = check(changed(day, placement.changes), promised_plan(schedule, placement))
            assert report.violations == (), (day.name, placement.changes)
            if all(change.field != "battery" for change in placement.changes):
                assert report.cost == pytest.approx(before.cost + placement.cost), day.name
            for delay in report.delays:
                if not delay.is_end and delay.site.id != order.id:
                    assert delay.time <= was_late.get(delay.site.id, 0) + 1e-5, day.name
            holders[type(day.holder_of(order)).__name__] += 1
    assert set(holders) == {"NoneType", "Satellite", "Roadside", "Fleet"}


def test_every_order_gets_a_remedy_that_leaves_the_facts_alone():
    for day, plan in days(50, left_out=1):
        (reason,) = reasons_left_out(day, plan).values()
        assert reason.remedy, day.name
        single = {k.name for k in day.kinds if k.under_way or k.name in day.goods_with}
        roadsides = {kind.start_at for kind in day.kinds if kind.under_way}
        for change in (change for way in reason.ways for change in way):
            assert change.name not in (single if change.field == "count" else roadsides), day.name
