"""Each rule on goods that have been moved and on routes under way, kept and broken."""

from dataclasses import replace

import pytest
from running_street import running_plan, running_street

from e2e_solve.solver.checker import check
from e2e_solve.solver.model.plan import Break
from e2e_solve.solver.model.running import UnderWay

BIKE, TRUCK = "bike 1", "truck 1"
OFF_DUTY = {"under_way": UnderWay(number=1, is_off_duty=True)}
PICKUP = {"demand": 0, "pickup": 1}

# A day, a plan that keeps the rule, one that breaks it, and what is said of that.
RULES = {
    "goods in a hub are loaded there": (
        running_street(BIKE, "S1"),
        ("R C0 S1 C1 S0",),
        ("R C0 S0 C1 S0",),
        "vehicle 1 serves C1 from S0, but its goods are at S1",
    ),
    "and are not on board": (
        running_street(BIKE, "S0"),
        ("R C0 S0 C1 S0",),
        ("R C0 C1 S0",),
        "vehicle 1 serves C1, but its goods are at S0",
    ),
    "and get no truck": (
        running_street(BIKE, "S0"),
        ("R C0 S0; S0 C1 S0",),
        ("R C0 S0; S0 C1 S0", "D0 S0:C1 D0"),
        "truck 1 unloads C1, but its goods are at S0",
    ),
    "goods at the depot need a truck": (
        running_street(BIKE),
        ("R C0 S0 C1 S0", "D0 S0:C1 D0"),
        ("R C0 S0 C1 S0",),
        "vehicle 1 loads C1 at S0, but no truck brings it",
    ),
    "and a base": (
        running_street(BIKE),
        ("R C0 S0 C1 S0", "D0 S0:C1 D0"),
        ("R C0 W C1 S0",),
        "vehicle 1 serves C1, but has not loaded it at a base",
    ),
    "goods on board stay with their vehicle, for any trip": (
        running_street("S0", BIKE),
        ("R S0 C0 C1 S0",),
        ("R S0; S0 C0 C1 S0",),
        "vehicle 2 serves C1, but its goods are on board bike 1",
    ),
    "and take room until they are delivered": (
        running_street("S0", BIKE, bike={"capacity": 9}),
        ("R C1 S0 C0 S0",),
        ("R S0 C0 S0", "", ["C1"]),
        "vehicle 1 carries 10 on trip 2, which is 1 above its capacity of 9",
    ),
    "returns take room until a base, and stay on board at a roadside": (
        running_street("W", "S0", bike={"under_way": UnderWay(number=1, returns=7)}),
        ("R S0 C1 S0", "", ["C0"]),
        ("R W C0 S0", "", ["C1"]),
        "vehicle 1 carries 11 on trip 2, which is 1 above its capacity of 10",
    ),
    "a wreck is driven to": (
        running_street("W", BIKE, spare={"bases": ["S0", "W"]}),
        ("R W C0 C1 S0",),
        ("R C1 S0; W C0 W",),
        "vehicle 2 starts at W, but has to drive there first",
    ),
    "a vehicle on duty has a route": (
        running_street("S0", "S0"),
        ("R S0; S0 C0 C1 S0",),
        ("S0 C0 C1 S0",),
        "vehicle 1 is under way, but has no route to its end",
    ),
    "and goes on at once": (
        running_street(BIKE, BIKE),
        ("R@20 C0 C1 S0",),
        ("R@25 C0 C1 S0",),
        "vehicle 1 leaves at 25, but is under way and goes on at 20",
    ),
    "and counts its present trip": (
        running_street("S0", "S0"),
        ("R S0 C0 C1 S0",),
        ("R S0 C0 S0 C1 S0",),
        "vehicle 1 makes 3 trips, but may make 2",
    ),
    "one that is off duty needs no route, and goes to a base first": (
        running_street("", "S0", bike=OFF_DUTY, C0=PICKUP),
        ("S0 C0 C1 S0",),
        ("R C0 S0; S0 C1 S0",),
        "vehicle 1 serves C0 before it has loaded at a base",
    ),
    "goods on a truck stay on it": (
        running_street(BIKE, TRUCK, truck={}),
        ("R C0 S0 C1 S0", "T S0:C1 D0"),
        ("R C0 S0 C1 S0", "T S0 D0; D0 S0:C1 D0"),
        "truck 2 unloads C1, but its goods are on board truck 1",
    ),
    "for its first trip": (
        running_street(BIKE, TRUCK, truck={}),
        ("R C0 S0 C1 S0", "T S0:C1 D0 S0 D0"),
        ("R C0 S0 C1 S0", "T S0 D0 S0:C1 D0"),
        "truck 1 unloads C1 on trip 2, but has it on board for its first",
    ),
    "a truck under way has nothing else": (
        running_street(BIKE, truck={}),
        ("R C0 S0 C1 S0", "T S0 D0 S0:C1 D0"),
        ("R C0 S0 C1 S0", "T S0:C1 D0"),
        "truck 1 unloads C1, but has not been to its depot to load it",
    ),
    "and keeps its present stops": (
        running_street(BIKE, BIKE, truck={}),
        ("R C0 C1 S0", "T S0 D0"),
        ("R C0 C1 S0", "T D0"),
        "truck 1 is under way, and must first go on to S0 and then its depot",
    ),
    "and the hub of each order": (
        running_street(
            BIKE, TRUCK, truck={"under_way": UnderWay(number=1, unloads={"S0": [], "S1": ["C1"]})}
        ),
        ("R C0 S1 C1 S0", "T S0 S1:C1 D0"),
        ("R C0 S0 C1 S0", "T S0:C1 S1 D0"),
        "truck 1 unloads C1 at S0, but takes it to S1",
    ),
    "stock takes storage, also if it is left out": (
        running_street("S0", S0={"storage": 9}, bike={"max_trips": 3}),
        ("R S0 C0 S0@40 C1 S0", "D0 S0:C1@40 D0", []),
        ("R S0@40 C1 S0", "D0 S0:C1 D0", ["C0"]),
        "satellite S0 holds 10 at 32, which is 1 above its storage of 9",
    ),
    "only what is added to an overfull hub is too much": (
        running_street("S0", S0={"storage": 3}),
        ("R S0@32 C1 S0", "D0 S0:C1 D0", ["C0"]),
        ("R S0@33 C1 S0", "D0 S0:C1 D0", ["C0"]),
        "satellite S0 holds 10 at 32, which is 7 above its storage of 3",
    ),
    "goods in a hub may not be late": (
        running_street("S0", BIKE, C0={"due": 30}, C1={"due": 30}),
        ("R S0 C0 C1 S0",),
        ("R C1 S0 C0 S0",),
        "vehicle 1 reaches C0 at 54, which is 24 after its window ends at 30",
    ),
    "only a route that loads nothing more may end late": (
        running_street("S0", BIKE, bike={"shift_to": 40}),
        ("R C1 S0; S0 C0 S0",),
        ("R S0 C0 C1 S0",),
        "vehicle 1 is back at 54, after its shift ends at 40",
    ),
}


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_is_kept_and_broken(rule):
    day, keeps, breaks, message = RULES[rule]
    assert check(day, running_plan(*keeps)).violations == ()
    assert check(day, running_plan(*breaks)).violations == (message,)


def test_excused_lateness_is_listed_with_its_time():
    late = {"C0": {"due": 21}, "C1": {"due": 30}, "S0": {"due": 25}}
    day = running_street(BIKE, BIKE, truck={"shift_to": 30}, **late)
    report = check(day, running_plan("R C0 C1 S0", "T S0 D0"))
    assert report.feasible
    assert [(d.route, d.site.id, d.time, d.late_by, d.is_end) for d in report.delays] == [
        ("truck 1", "S0", 26, 1, False),
        ("truck 1", "D0", 38, 8, True),
        ("vehicle 1", "C0", 23, 2, False),
        ("vehicle 1", "C1", 34, 4, False),
        ("vehicle 1", "S0", 50, 25, True),
    ]


def test_a_truck_and_a_vehicle_may_take_their_breaks_where_they_stand():
    under_way = UnderWay(number=1, unloads={"S0": ["C1"]}, unloading_done=1.5)
    rests = {"break_time": 5}
    day = running_street(BIKE, TRUCK, bike=rests, truck={"under_way": under_way, **rests})
    plan = running_plan("R R C0 S0 C1 S0", "T T S0:C1 D0")
    trucks, vehicles = (
        tuple(each._replace(break_at=Break(1, 20)) for each in choices)
        for choices in (plan.truck_choices, plan.delivery_choices)
    )
    report = check(day, replace(plan, truck_choices=trucks, delivery_choices=vehicles))
    assert report.violations == ()
    assert report.trucks[0].visits[2].departure == 20 + 5 + 6 + 0.5


def test_a_vehicle_with_a_start_delivers_what_it_has_on_board_straight_from_there():
    day = running_street("spare", "S0", spare={"count": 1, "start_at": "G0"})
    assert check(day, running_plan("R S0; G0 C0 S0 C1 G0")).violations == ()
    (unloaded, _) = check(day, running_plan("R S0; G0 C0 C1 G0")).violations
    assert unloaded == "vehicle 2 serves C1 before it has loaded at a base"
