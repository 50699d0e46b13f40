"""Proofs and reasons on a day that has begun, against plans that are known to be valid."""

from collections import Counter
from dataclasses import replace

import pytest
from remedied import changed, promised_plan
from running_street import NOW, running_plan, running_street
from tight_running_day import tight_running_day

from e2e_solve.solver.checker import check
from e2e_solve.solver.checker.diagnosis import obstacles
from e2e_solve.solver.checker.locks import misfits
from e2e_solve.solver.checker.placements import Placements
from e2e_solve.solver.checker.reasons import reasons_left_out
from e2e_solve.solver.checker.schedule import drive
from e2e_solve.solver.model import Battery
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


BIKE, AWAY = "bike 1", {"bases": ["S1"]}
OBSTACLES = {
    "customer C0 lies at S0, where no kind of vehicle may load": running_street(
        "S0", BIKE, bike=AWAY, spare=AWAY
    ),
    "bike 1 has 10 on board, above its capacity of 9": running_street(
        BIKE, BIKE, bike={"capacity": 9}
    ),
    "bike 1 has 2 orders on board, but may serve 1": running_street(
        BIKE, BIKE, bike={"max_orders": 1}
    ),
    "customer C0 is on board bike 1, which lacks the skill cold": running_street(
        BIKE,
        BIKE,
        C0={"needs": ["cold"]},
        vehicles={"skills": ["cold"]},
        spare={"skills": ["cold"]},
    ),
}


@pytest.mark.parametrize("obstacle", OBSTACLES)
def test_what_the_place_of_the_goods_rules_out_is_proved(obstacle):
    assert obstacles(OBSTACLES[obstacle]) == [obstacle]


def test_a_day_with_no_orders_left_has_no_obstacle():
    assert obstacles(replace(running_street(), customers=())) == []


NO_SPARE = {"shift_to": NOW}
REASONS = {
    "is too late: its window ended at 15, and it is now 20. "
    "Give it a later window, or take it out of the day": running_street(BIKE, C1={"due": 15}),
    "is on board bike 1, which lacks the charge to deliver it: the battery would be at least 2 "
    "short. Charge bike 1 by 2 and state its battery_kwh in the progress file; or report that "
    "vehicle as broken, so that another fetches its load": replace(
        running_street(BIKE, BIKE, bike={"battery": Battery(50, initial=26)}), stations=()
    ),
    "Raise the bike's max_trips by 1": running_street(
        BIKE, "S0", bike={"max_trips": 1}, spare=NO_SPARE
    ),
    "Extend the bike's shift and hours to last until 60": running_street(
        BIKE, "S0", bike={"shift_to": 40}, spare=NO_SPARE, C0={"due": 23}
    ),
}


@pytest.mark.parametrize("text", REASONS)
def test_a_remedy_speaks_of_what_the_planner_can_change(text):
    reasons = reasons_left_out(REASONS[text], running_plan("R C0 S0", "", ["C1"]))
    assert text in reasons["C1"].text
