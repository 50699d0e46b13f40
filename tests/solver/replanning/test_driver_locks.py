"""Locks and changes on a driver's day."""

from dataclasses import replace

import pytest
from hub_street import hub_plan, hub_street

from e2e_solve import Customer, Depot, Fleet, InputError, Instance, Plan, check
from e2e_solve.solver.checker.locks import dropped
from e2e_solve.solver.model.plan import Choices
from e2e_solve.solver.replanning.changes import changes
from e2e_solve.solver.replanning.locks import locked_routes, with_choices


def day(b=None, **bike):
    return Instance(
        depots=[Depot("D", 0, 0)],
        customers=[Customer("A", 5, 0, service=2), Customer("B", 10, 0, **b or {})],
        vehicles=Fleet(10, **{"break_time": 7, "break_after": 30} | bike),
    )


def plan(break_at=(1, 10), departure=3):
    choices = Choices(departure=departure, break_at=break_at)
    return Plan("", (), (("D", "A", "B", "D"),), delivery_choices=(choices,))


def test_a_lock_states_the_break_and_the_departure():
    for saved in plan(), plan(departure=None):
        locked = locked_routes(day(), saved, [1], "")
        assert (locked[0].choices.departure, locked[0].choices.break_at) == (3, (1, 10))
        assert with_choices(saved, locked).delivery_choices == (locked[0].choices,)


@pytest.mark.parametrize(
    ("old", "new", "is_kept"),
    [
        ((1, 10), (1, 10), True),
        (None, None, True),
        ((1, 10), (1, 11), False),
        ((1, 15), (2, 15), False),
        ((1, 10), None, False),
        (None, (1, 10), False),
    ],
)
def test_a_plan_that_changes_the_break_drops_the_lock(old, new, is_kept):
    locked, report = locked_routes(day(), plan(old), [1], ""), check(day(), plan(new))
    assert report.feasible
    assert len(list(dropped(plan(new), report.vehicles, locked))) == (not is_kept)


@pytest.mark.parametrize(
    ("today", "break_at", "cause"),
    [
        (day(break_after=20), None, "takes no break"),
        (day(break_after=9), (1, 10), "after its break"),
        (day(break_window=(12, 20)), (1, 10), "outside its break window"),
        (day(break_time=0, break_after=float("inf")), (1, 10), "its kind has none"),
        (day({"windows": [(0, 16), (18, 21)]}), (1, 10), "after its last window ends"),
        (day(max_orders=1), (1, 10), "serves 2 orders"),
    ],
)
def test_a_locked_route_that_no_longer_fits_is_refused_once(today, break_at, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        locked_routes(today, plan(break_at), [1], "plan.json")
    assert len(refusal.value.problems) == 1


def test_a_locked_route_needs_its_goods_by_the_end_of_loading_though_its_break_follows():
    def today(available):
        bike = {"break_time": 20, "reload_time": 2}
        return hub_street(vehicles=bike, C1={"available_from": available})

    saved = hub_plan("D0 S0:C0,C1 D0", "S0@12 C0 S0@45 C1 S0")
    rested = saved.delivery_choices[0]._replace(break_at=(2, 25))
    saved = replace(saved, delivery_choices=(rested,))
    assert len(locked_routes(today(13), saved, [1], "")) == 1
    with pytest.raises(
        InputError, match="has loaded at S0 at 25, but no truck can bring C1 before 26"
    ):
        locked_routes(today(14), saved, [1], "")


def test_the_table_of_changes_names_a_break_that_moves_or_goes():
    found = [changes(day(), plan(), plan(new), ()).rows[0][1] for new in ((1, 10), (2, 15), None)]
    assert found == ["No route has changed", "break from 15 at B", "no longer takes a break"]
