"""Locks, numbers and changes on a hub's day."""

from dataclasses import replace

import pytest
from hub_day import DAY, PLAN, SIMPLE_DAY, SIMPLE_PLAN, truck

from e2e_solve import InputError, Plan, TruckStop, check, read_plan, write_plan
from e2e_solve.solver.checker.locks import dropped
from e2e_solve.solver.model.plan import Choices
from e2e_solve.solver.replanning.changes import changes
from e2e_solve.solver.replanning.locks import locked_routes, with_choices
from e2e_solve.solver.replanning.numbering import renumbered


@pytest.fixture
def saved(tmp_path):
    def saved(day=DAY, plan=PLAN):
        write_plan(day, plan, tmp_path / "plan.json")
        return read_plan(tmp_path / "plan.json")

    return saved


def with_site(id_, **fields):
    groups = {
        group: [replace(s, **fields) if s.id == id_ else s for s in getattr(DAY, group)]
        for group in ("depots", "satellites", "customers")
    }
    return replace(DAY, **groups)


def test_a_lock_states_the_departure_of_each_loading_and_of_no_other_stop(saved):
    for plan in PLAN, saved():
        trike, courier, van = (lock.choices for lock in locked_routes(DAY, plan, [1, 2, 3], ""))
        assert (trike.departure, courier.departure, van.departure) == (420, 480, 450)
        assert trike.departures == (None, None, 450, None, None, 510, None, None, None)
        assert courier.departures == (None, None, None, 560, None, None)
        assert van.departures == (None,) * 4


def test_under_supply_all_a_lock_states_only_the_first_departure(saved):
    (lock,) = locked_routes(SIMPLE_DAY, saved(SIMPLE_DAY, SIMPLE_PLAN), [1], "")
    assert (lock.choices.departure, lock.choices.departures) == (450, ())


def test_a_plan_that_moves_a_later_loading_drops_the_lock():
    locked = locked_routes(DAY, PLAN, [2], "")
    kept = with_choices(PLAN, locked)
    assert check(DAY, kept).feasible
    assert list(dropped(kept, check(DAY, kept).vehicles, locked)) == []
    later = replace(
        PLAN,
        **truck(
            *(("DC", 420), ("NORTH", 440, "A1", "A2", "A3", "A4")),
            *(("DC", 470), ("SOUTH", 510, "B1", "B2")),
            *(("DC", 545), ("NORTH", 565, "A5", "A6")),
            ("DC", None),
        ),
    )
    assert check(DAY, later).feasible
    assert len(list(dropped(later, check(DAY, later).vehicles, locked))) == 1


@pytest.mark.parametrize(
    ("day", "number", "cause"),
    [
        (
            with_site("A5", available_from=550),
            2,
            "leaves NORTH at 09:20, but no truck can bring A5 before 09:30, as A5 is available",
        ),
        (with_site("DC", due=560), 2, "A5 is available from 09:00, too late for any truck"),
        (
            with_site("SOUTH", service=90),
            1,
            "leaves SOUTH at 08:30, but no truck can have unloaded",
        ),
        (
            replace(DAY, trucks=replace(DAY.trucks, capacity=19)),
            1,
            "no truck can bring it there whole",
        ),
        (with_site("A4", service=60), 2, "leaves NORTH at 09:20, before it can be done there"),
        (with_site("A3", id="Z"), 2, "stops at 'A3', which is not in the instance"),
    ],
)
def test_a_locked_route_that_no_longer_fits_is_refused_once(saved, day, number, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        locked_routes(day, saved(), [number], "plan.json")
    assert len(refusal.value.problems) == 1


def test_a_direct_route_needs_no_truck_to_be_locked(saved):
    day = replace(DAY, trucks=replace(DAY.trucks, shift_from=900))
    assert len(locked_routes(day, saved(), [3], "")) == 1


def test_trucks_keep_their_numbers_by_their_orders_and_not_by_their_depot():
    def plan(*loads):
        tour = tuple(map(TruckStop, ("DC", "NORTH", "DC", "NORTH", "DC")))
        choices = tuple(Choices(orders=((), (one,), (), (other,), ())) for one, other in loads)
        return Plan("", (tour,) * len(loads), (), truck_choices=choices)

    before, after = plan(("A1", "A2"), ("A3", "A4")), plan(("A4", "A3"), ("A1", "A5"))
    assert renumbered(DAY, before, after).truck_choices == after.truck_choices[::-1]


def test_the_table_of_changes_names_other_bases_ends_and_loadings():
    trike = ("SHED", "PLUG", "SOUTH", "A1", "A2", "SOUTH", "B1", "B2", "SHED")
    courier = Choices("courier", 480, departures=(None, None, None, 575, None, None))
    before = replace(
        PLAN,
        delivery_routes=(trike, PLAN.delivery_routes[1], ("DC", "P1", "R1", "SHED")),
        delivery_choices=(PLAN.delivery_choices[0], courier, PLAN.delivery_choices[2]),
    )
    assert [row[1] for row in changes(DAY, before, PLAN, ()).rows] == [
        "now loads at NORTH, SOUTH",
        "trip 2 leaves NORTH at 09:20",
        "now ends at YARD",
    ]
    assert changes(DAY, PLAN, PLAN, ()).rows == (("", "No route has changed"),)
