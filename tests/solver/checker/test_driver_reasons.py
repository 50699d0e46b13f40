"""Reasons on a driver's day. A remedy is tested by building the plan that it promises."""

from collections import Counter
from dataclasses import replace

import pytest
from brute_force_hub_day import optimum
from remedied import changed, promised_plan
from tight_driver_day import tight_driver_day
from tiny_driver_day import tiny_driver_day

from e2e_solve.solver.checker import check, placements, reasons
from e2e_solve.solver.checker.costs import route_cost
from e2e_solve.solver.checker.placements import Placements
from e2e_solve.solver.checker.reasons import reasons_left_out
from e2e_solve.solver.checker.routes import Schedule
from e2e_solve.solver.checker.schedule import drive, supply_times, unloading_times
from e2e_solve.solver.checker.trials import Trials, stops_of
from e2e_solve.solver.model import Customer, Depot, Fleet, Instance
from e2e_solve.solver.model.plan import Choices, Plan


def days(seeds):
    for seed in seeds:
        yield tight_driver_day(seed, left_out=1, slack=(0.0, 0.5, 0.8)[seed % 3])


def test_every_trial_is_a_plan_at_its_cost_once_its_limits_are_raised():
    fields = Counter()
    with_a_break_after_loading = 72, 135, 234, 291
    for day, plan in days([*range(60), *with_a_break_after_loading]):
        if day.satellites and not day.supplies_by_trip:
            continue
        schedule, order, cost = drive(day, plan), day.customers[-1], check(day, plan).cost
        ways = Placements(day, schedule, ())
        for placement in [*ways.alone(order, 8, 2000), *ways.on_routes(order, 2000)][::3]:
            report = check(changed(day, placement.changes), promised_plan(schedule, placement))
            assert report.violations == (), (day.name, placement.changes)
            if all(change.field != "battery" for change in placement.changes):
                assert report.cost == pytest.approx(cost + placement.cost), day.name
            fields.update((change.part, change.field) for change in placement.changes)
    for field in "max_orders", "break_after", "break_window":
        assert ("vehicle", field) in fields
    assert ("truck", "break_after") in fields


def test_a_trial_finds_times_for_a_route_that_just_has_some():
    for day, plan in days(range(150)):
        assert check(day, plan).violations == (), day.name
        schedule = drive(day, plan)
        supplied = (unloading_times if day.supplies_by_trip else supply_times)(schedule.trucks)
        for route in schedule.vehicles:
            trial = next(
                Trials(day, Schedule((), ())).of_vehicle(route.kind, stops_of(route), supplied)
            )
            assert trial.changes == (), (day.name, route.name)
            assert trial.cost <= route_cost(day, route) + 0.01, (day.name, route.name)


def line(a=None, b=None, **bike):
    """D at 0, A at 5 and B at 10."""
    return Instance(
        depots=[Depot("D", 0, 0)],
        customers=[Customer("A", 5, 0, **a or {}), Customer("B", 10, 0, **b or {})],
        vehicles=Fleet(10, 1, name="bike", **bike),
    )


def serving_a(break_at=None):
    return Plan(
        "", (), (("D", "A", "D"),), delivery_choices=(Choices("bike", 0, break_at=break_at),)
    )


CASES = {  # the day, the break on the route of A, and the cause, the reason and the remedy for B
    "closed on arrival": (
        line(b={"windows": [(0, 8), (50, 60)]}, shift_to=40),
        *(None, "window", "before 10, between two windows"),
        "Extend its window that ends at 8 to 10; or extend the bike's shift to 60",
    ),
    "closed after another order": (
        line({"due": 5, "service": 4}, {"windows": [(0, 12), (50, 60)]}, shift_to=40),
        *(None, "clash", "it would be reached at 14, when it is closed from 12 to 50"),
        "Extend its window that ends at 12 to 14",
    ),
    "the last window": (
        line({"due": 5, "service": 9}, {"windows": [(0, 8), (11, 16)]}),
        *(None, "clash", "it would be reached at 19, after its last window ends at 16"),
        "Extend its window that ends at 16 to 19",
    ),
    "another order moves to its later window": (
        line({"windows": [(5, 6), (30, 40)], "service": 20}, {"due": 10}),
        *(None, "search", "it fits on vehicle 1 after D"),
        "Put it there",
    ),
    "the break moves": (
        line({"due": 5}, {"due": 10}, break_time=7),
        *((1, 5), "search", "it fits on vehicle 1 after A, for 10.00 more"),
        "Put it there",
    ),
    "the break becomes owed": (
        line({"service": 3}, break_time=7, break_after=21, shift_to=25),
        *(None, "hours", "with the break at B, the bike would be back at 30, after its shift"),
        "extend the bike's shift to 30",
    ),
    "the break makes it late": (
        line(
            {"due": 5, "service": 4}, {"due": 14, "service": 9}, break_time=2, break_window=(9, 9)
        ),
        *((1, 9), "window", "with the break at A, it would be reached at 16"),
        "Extend its window to 16",
    ),
    "one break is too few": (
        line(break_time=2, break_after=9),
        *((1, 5), "break", "goes at least 10 without a break"),
        "Let the bike go 10 without a break",
    ),
    "no stop in the break's window": (
        line({"due": 5, "ready": 5}, {"due": 10}, break_time=9, break_window=(5, 6), shift_to=29),
        *((1, 5), "window", "leaves no time for the break"),
        "Extend its window to 19",
    ),
    "overtime": (
        line(b={"penalty": 15}, regular_duration=16, overtime_cost_per_time=2),
        *(None, "penalty", "adds 18.00, with 8.00 of overtime"),
        "Raise its penalty to 18.4",
    ),
    "a paid break": (
        line(b={"penalty": 25}, cost_per_time=1, break_time=7, break_after=15),
        *(None, "penalty", "adds 27.00, with a break"),
        "Raise its penalty to 27.6",
    ),
    "max_orders": (
        line(max_orders=1, max_trips=2),
        *(None, "orders", "the bike may serve only 1 order"),
        "Raise the bike count to 2; or raise the bike's max_orders to 2",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_cause_is_named_and_each_remedy_gets_the_order_served(case):
    day, break_at, cause, why, remedy = CASES[case]
    (reason,) = reasons_left_out(day, serving_a(break_at)).values()
    assert reason.cause == cause
    assert why in reason.why
    assert remedy in reason.remedy
    for way in reason.ways:
        assert "B" in {id_ for r in optimum(changed(day, way)).plan.delivery_routes for id_ in r}


def test_under_supply_all_a_brute_force_finds_the_plan_that_each_remedy_promises():
    remedies = 0
    for day, plan in days(range(200)):
        if day.satellites and not day.supplies_by_trip and len(day.customers) <= 3:
            for way in reasons_left_out(day, plan)[day.customers[-1].id].ways:
                assert optimum(changed(day, way)), (day.name, way)
                remedies += bool(way)
    assert remedies >= 5


def test_on_tiny_days_every_remedy_leaves_a_plan_for_both_orders():
    causes = set()
    for day in (tiny_driver_day(seed, customers=2) for seed in range(60)):
        day = replace(day, customers=[replace(order, penalty=None) for order in day.customers])
        first = optimum(
            replace(day, customers=[day.customers[0], replace(day.customers[1], penalty=0)])
        )
        for reason in reasons_left_out(day, first.plan).values() if first else ():
            assert all(optimum(changed(day, way)) for way in reason.ways), (day.name, reason)
            causes.add(reason.cause)
    assert len(causes) >= 4


def test_a_thousand_orders_take_bounded_work_and_each_gets_a_remedy(monkeypatch):
    made = []
    monkeypatch.setattr(
        reasons, "Placements", lambda *given: made.append(placements.Placements(*given)) or made[0]
    )
    day, windows = line(break_time=7, max_orders=1), [(0, 30), (60, 200)]
    more = [Customer(f"C{n}", n % 60, n // 60, windows=windows) for n in range(1000)]
    found = reasons_left_out(replace(day, customers=(day.customers[0], *more)), serving_a((1, 5)))
    assert {reason.remedy for reason in found.values()} == {"Raise the bike count to 2"}
    assert all("finds no room" in reason.why for reason in found.values())
    assert made[0].trials.work < reasons.MOST_WORK / 2
