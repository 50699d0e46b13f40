"""One street with a hub, on which every time and cost can be worked out by hand."""

import json
from contextlib import suppress
from dataclasses import replace
from itertools import permutations
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from e2e_solve import (
    Battery,
    Choices,
    Customer,
    Depot,
    Fleet,
    Garage,
    InputError,
    InputWarning,
    Instance,
    Plan,
    RouteProgress,
    Satellite,
    Station,
    TruckStop,
    check,
    read_plan,
    solve,
)
from e2e_solve.solver.formats.native.plan_file import plan_document
from e2e_solve.solver.loading import Resuming, as_problem, resumed

BIKE = Fleet(6, 3, fixed_cost=20, name="bike", max_trips=3, reload_time=5, cost_per_time=1)
ORDERS = {"A": 10, "B": 20, "C": 30, "E": 40, "W": -10, "X": -20}
DAY = Instance(
    depots=[Depot("D", 0, 30)],
    satellites=[Satellite("H", 0, 0, service=10)],
    customers=[Customer(id_, x, 0, demand=2, service=5) for id_, x in ORDERS.items()],
    trucks=Fleet(20, 1, name="truck", max_trips=2, reload_time=5),
    vehicles=BIKE,
    supply="trip",
)


def saved(day=DAY, routes=("HABCHEH", "HWXH"), departures=(40, 100), **first):
    """The truck is done at 40. Bike 1 serves A at 50, B at 65, C at 80, and reloads at 115."""
    plan = Plan(
        "",
        ((TruckStop("D"), TruckStop("H"), TruckStop("D")),),
        tuple(map(tuple, routes)),
        truck_choices=(Choices("truck", 0, orders=((), tuple(ORDERS), ())),),
        delivery_choices=tuple(
            Choices("bike", time, **({} if n else first)) for n, time in enumerate(departures)
        ),
    )
    assert check(day, plan).violations == ()
    return read_plan(plan_document(day, plan, {}))


def changed(day=DAY, without="", added=(), **fields):
    orders = (replace(o, **fields.get(o.id, {})) for o in day.customers if o.id not in without)
    return replace(day, customers=[*orders, *added])


def rest(now, *news, day=DAY, plan=None):
    problem, start = resumed(as_problem(day), plan or saved(), Resuming(now=now, progress=news))
    return problem.instance, start


def replanned(now, *news, day=DAY, plan=None, **options):
    options |= {"start_from": plan or saved(), "now": now, "progress": news}
    result = solve(day, workers=1, iterations=300, **options)
    assert check(day, result.plan).violations == ()
    return result


def kind(instance, name):
    return next(each for each in instance.kinds if each.name == name)


def goods(instance):
    return {order.id: order.goods_at for order in instance.customers}


def changes(result, now, *news, day=DAY):
    problem, _ = resumed(as_problem(day), saved(), Resuming(now=now, progress=news))
    return dict(problem.summary(result.plan)[-1].rows)


@pytest.mark.parametrize(
    ("now", "start", "time", "on_board"),
    [
        (52, "A", 55, "BC"),
        (57, "B", 65, "BC"),
        (65, "B", 65, "BC"),
        (90, "H", 115, ""),
        (117, "H", 120, "E"),
    ],
)
def test_begun_work_is_done_and_a_leg_is_driven_to_its_end(now, start, time, on_board):
    instance, _ = rest(now)
    bike = kind(instance, "bike 1")
    assert (bike.start_at, bike.shift_from) == (f"vehicle 1 at {start}", pytest.approx(time))
    assert [order.id for order in instance.goods_with.get("bike 1", ())] == list(on_board)


def test_goods_are_at_the_depot_then_on_the_truck_then_in_the_hub():
    places = [set(goods(rest(now)[0]).values()) for now in (0, 10, 35)]
    assert places == [{""}, {"truck"}, {"H"}]
    assert kind(rest(10)[0], "truck").under_way.unloads == (("H", tuple(ORDERS)),)


def test_delivered_orders_may_be_in_the_table_or_not():
    both = [replanned(70, day=changed(without=gone)).plan for gone in ("", "AB")]
    assert both[0] == both[1]
    assert both[0].delivery_routes[0][0] == "vehicle 1 at B"
    assert {"A", "B"}.isdisjoint(id_ for stops in both[0].delivery_routes for id_ in stops)


def test_a_cancelled_order_rides_back_and_takes_room():
    pickup = Customer("P", 25, 0, pickup=5)
    result = replanned(57, day=changed(without="C", added=[pickup]))
    first = check(changed(without="C", added=[pickup]), result.plan).vehicles[0]
    assert first.kind.under_way.returns == 2
    assert "P" not in [visit.site.id for visit in first.trips[0]]
    assert (
        "brings back C"
        in changes(result, 57, day=changed(without="C", added=[pickup]))["vehicle 1"]
    )


def test_cancelled_stock_keeps_its_storage():
    day = replace(DAY, satellites=[replace(DAY.satellites[0], storage=12)])
    assert rest(70, day=changed(day, without="W"))[0].satellites[0].storage == 10


def test_a_new_order_rides_a_truck_that_leaves_after_now():
    day = changed(added=[Customer("N", 41, 0, demand=1)])
    (truck,) = check(day, replanned(90, day=day).plan).trucks
    assert truck.number == 1
    assert [(v.site.id, v.departure) for v in truck.visits[:2]] == [("truck 1 at D", 90), ("D", 95)]
    assert [order.id for order in truck.visits[2].unloads] == ["N"]


def test_with_no_truck_left_a_new_order_is_left_out_and_the_rest_is_planned():
    day = replace(DAY, trucks=replace(DAY.trucks, max_trips=1))
    result = replanned(90, day=changed(day, added=[Customer("N", 41, 0, demand=1)]))
    assert (result.feasible, result.plan.unserved) == (False, ("N",))
    assert "none can make a further trip" in result.reasons[0]
    assert "count or max_trips" in result.reasons[0]


def test_a_broken_vehicles_load_is_fetched_from_where_it_stands():
    news = RouteProgress(1, last_stop="A", is_broken=True)
    plan = replanned(60, news).plan
    assert 1 not in plan.vehicle_numbers()
    for id_ in "BC":
        (route,) = (stops for stops in plan.delivery_routes if id_ in stops)
        assert "vehicle 1 at A" in route[: route.index(id_)]


def test_what_a_broken_vehicle_was_to_bring_back_is_fetched_too():
    news = RouteProgress(1, last_stop="B", is_broken=True)
    plan = replanned(75, news, day=changed(without="C")).plan
    assert any("returns on vehicle 1" in stops for stops in plan.delivery_routes)


def test_a_load_that_is_fetched_too_late_is_delivered_all_the_same():
    day = changed(B={"due": 70})
    result = replanned(60, RouteProgress(1, last_stop="A", is_broken=True), day=day)
    (delay,) = check(day, result.plan).delays
    assert (delay.site.id, delay.late_by) == ("B", pytest.approx(60 + 10 + 5 + 10 - 70, abs=1e-3))
    assert result.feasible


@pytest.mark.parametrize("seed", range(6))
def test_orders_on_board_are_as_little_late_as_any_order_of_stops_makes_them(seed):
    draw = Random(seed)
    orders = [
        Customer(
            f"K{n}",
            draw.uniform(0, 30),
            draw.uniform(0, 30),
            service=3,
            demand=1,
            due=draw.uniform(260, 330),
        )
        for n in range(8)
    ]
    day = Instance(depots=[Depot("D", 0, 0)], customers=orders, vehicles=Fleet(10, 1))
    route = ("D", *(order.id for order in orders), "D")
    plan = read_plan(plan_document(day, Plan("", (), (route,)), {}))

    def lateness(sequence):
        time, last, late = 270, day.depots[0], 0
        for order in sequence:
            time += ((order.x - last.x) ** 2 + (order.y - last.y) ** 2) ** 0.5
            time, last, late = time + 3, order, late + max(0, time - order.due)
        return late

    news = RouteProgress(1, last_stop="D (1)", left_at=269.999)
    result = replanned(270, news, day=day, plan=plan)
    # It is on its way to the first, and so gets there first. It need not serve it at once.
    first = min(lateness((orders[0], *others)) for others in permutations(orders[1:]))
    found = sum(delay.late_by for delay in check(day, result.plan).delays)
    assert result.feasible and 0 < found <= first + 1e-2


def test_a_driver_who_cannot_be_back_in_time_finishes_and_loads_nothing_more():
    day = replace(DAY, vehicles=replace(BIKE, max_duration=170))
    result = replanned(200, RouteProgress(1, last_stop="A", left_at=200), day=day, plan=saved(day))
    report = check(day, result.plan)
    assert [visit.site.id for visit in report.vehicles[0].visits[1:]] in (list("BCH"), list("CBH"))
    assert [(d.route, d.is_end, round(d.late_by)) for d in report.delays] == [
        ("vehicle 1", True, 50)
    ]
    assert result.feasible


def test_a_break_is_taken_once_and_in_time():
    day = replace(DAY, vehicles=replace(BIKE, break_time=10, break_after=130))
    plan = saved(day, break_at=(3, 85))
    assert kind(rest(90, day=day, plan=plan)[0], "bike 1").break_time == 0
    late = RouteProgress(1, last_stop="A", left_at=170)
    route = check(day, replanned(170, late, day=day, plan=plan).plan).vehicles[0]
    assert (route.break_visit.site.id, route.break_visit.break_start) == ("vehicle 1 at A", 170)


def test_a_route_that_ends_just_as_its_break_falls_due_needs_none_at_noon_either():
    whole = check(DAY, saved()).vehicles[0].duration
    day = replace(DAY, vehicles=replace(BIKE, break_time=10, break_after=whole))
    instance, left = rest(130, day=day, plan=saved(day))
    assert check(instance, left).violations == ()
    result = replanned(130, day=day, plan=saved(day))
    assert all(route.break_visit is None for route in check(day, result.plan).vehicles)


def test_a_truck_that_was_back_is_told_to_go_out_again():
    day = changed(added=[Customer("N", 5, 0, demand=2)])
    assert changes(replanned(90, day=day), 90, day=day)["truck 1"].startswith("goes out again")


def with_battery(**changes):
    bike = replace(BIKE, battery=Battery(150, reserve=5), **changes)
    return replace(DAY, stations=[Station("F", 22, 0)], vehicles=bike)


def test_a_vehicle_keeps_its_charge_and_goes_to_charge_if_that_is_less_than_planned():
    day = with_battery()
    assert kind(rest(52, day=day, plan=saved(day))[0], "bike 1").battery.initial == pytest.approx(
        140
    )
    news = RouteProgress(1, last_stop="A", battery=20)
    assert "F" in replanned(55, news, day=day, plan=saved(day)).plan.delivery_routes[0][:3]


def test_a_vehicle_that_reaches_no_charger_counts_as_broken():
    day = with_battery()
    with pytest.warns(InputWarning, match="reaches no charger"):
        instance, _ = rest(55, RouteProgress(1, last_stop="A", battery=6), day=day, plan=saved(day))
    assert goods(instance)["B"] == "vehicle 1 at A"


def test_vehicles_wait_for_a_truck_that_is_late():
    news = RouteProgress(1, is_truck=True, last_stop="D (1)", left_at=45)
    with pytest.warns(InputWarning, match="vehicle 1 is taken to be waiting at H"):
        plan = replanned(60, news).plan
    report = check(DAY, plan)
    assert sum(len(route.orders) for route in report.vehicles) == len(ORDERS)
    assert min(route.visits[0].departure for route in report.vehicles) >= 85 - 1e-5


@pytest.mark.parametrize(
    ("news", "cause"),
    [
        ({"route": 7}, "the plan has no vehicle 7"),
        ({"last_stop": "W"}, "'W' is not on the route of vehicle 1"),
        ({"last_stop": "H (4)"}, "vehicle 1 makes 3 calls at H"),
        (
            {"last_stop": "B", "left_at": 30},
            "vehicle 1 cannot have left B by 30: its plan starts at 40",
        ),
        (
            {"route": 2, "last_stop": "X"},
            "vehicle 2 cannot be done at X by 60: its plan starts at 100",
        ),
        ({"battery": 1}, "vehicle 1 has no battery"),
    ],
)
def test_news_that_contradicts_the_plan_names_its_row(news, cause):
    with pytest.raises(InputError, match=f"news.csv: row 3: {cause}"):
        rest(60, RouteProgress(**{"route": 1, "place": "news.csv: row 3"} | news))


def test_a_vehicle_cannot_have_loaded_what_a_late_truck_still_has():
    truck = RouteProgress(1, is_truck=True, last_stop="D (1)", left_at=45, place="row 2")
    with pytest.raises(InputError, match=r"row 3: vehicle 1 has loaded at H, but truck 1 .*row 2"):
        rest(60, truck, RouteProgress(1, last_stop="A", place="row 3"))


def test_orders_under_other_ids_are_refused():
    ids = list(ORDERS)
    shifted = [replace(o, id=id_) for o, id_ in zip(DAY.customers, ids[1:] + ids[:1], strict=True)]
    with pytest.raises(InputError, match="each order must keep its id"):
        rest(60, day=replace(DAY, customers=shifted))


@pytest.mark.filterwarnings("ignore:.*locked route 2")
def test_the_summary_is_silent_on_drivers_whose_day_is_the_same():
    plan = solve(DAY, workers=1, iterations=500).plan
    problem, _ = resumed(as_problem(DAY), plan, Resuming(now=60))
    assert problem.summary(replanned(60, plan=plan).plan)[-1].rows == (
        ("", "No route has changed"),
    )
    day = changed(without="X")
    told = changes(replanned(105, day=day, lock=[1, 2]), 105, day=day)
    assert told == {"vehicle 2": "brings back X", "": "No longer in the instance: X"}


@pytest.mark.parametrize(("apart", "stops"), [(0.01, "CB"), (3, "BC")])
def test_a_route_changes_only_for_a_gain_worth_telling(apart, stops):
    orders = [Customer("A", 10, 0), Customer("B", 20, 0), Customer("C", 20 + apart, 0)]
    garage = Garage("G", 50, 0)
    day = Instance(
        depots=[Depot("D", 0, 0)],
        garages=[garage],
        customers=orders,
        vehicles=Fleet(1, 1, end_at="G"),
    )
    plan = read_plan(plan_document(day, Plan("", (), (tuple("DACBG"),)), {}))
    (route,) = replanned(5, day=day, plan=plan).plan.delivery_routes
    assert route == ("vehicle 1 at A", "A", *stops, "G")


def test_the_rest_of_a_day_is_planned_again_and_new_routes_get_new_numbers():
    broken = RouteProgress(2, is_broken=True)
    noon = replanned(60, broken, stay=1000).plan
    assert set(noon.vehicle_numbers()) <= {1, 3}
    later = replanned(75, broken, plan=noon).plan
    assert [each.now for each in later.situations] == [60, 75]
    with pytest.raises(InputError, match="--now must be after 75"):
        rest(70, plan=later)


def test_a_day_that_is_over_has_an_empty_plan():
    result = replanned(1000)
    assert (result.feasible, result.cost, result.plan.delivery_routes) == (True, 0, ())


def test_a_stored_plan_for_the_rest_of_a_day_is_checked_and_planned_again(samples):
    plan = read_plan(samples / "rest-plan-v3.json")
    report = check(changed(without="C"), plan)
    assert (report.violations, report.cost) == ((), pytest.approx(plan.cost))
    assert [each.now for each in plan.situations] == [60, 80]
    assert replanned(100, day=changed(without="C"), plan=plan).feasible


@given(data=st.data())
def test_any_wrong_value_among_its_situations_is_an_input_error_or_a_verdict(samples, data):
    document = json.loads((samples / "rest-plan-v3.json").read_text(encoding="utf-8"))
    parent, key = document, "situations"
    while isinstance(parent[key], dict | list) and parent[key] and data.draw(st.integers(0, 9)):
        parent = parent[key]
        key = data.draw(
            st.sampled_from(list(parent if isinstance(parent, dict) else range(len(parent))))
        )
    parent[key] = data.draw(st.sampled_from([None, -1, 1e300, "", "H", "bike", [], {}, True]))
    with suppress(InputError):
        assert check(changed(without="C"), read_plan(document)).status in ("feasible", "infeasible")


def test_a_new_order_in_the_hub_leaves_the_stock_of_a_plan_without_loading_lists_there():
    day = replace(DAY, supply="all", trucks=Fleet(20, 1, name="truck"))
    tour = TruckStop("D"), TruckStop("H", 12), TruckStop("D")
    plan = Plan("", (tour,), (tuple("HABCHEH"), tuple("HWXH")))
    noon = changed(day, added=[Customer("N", 5, 0, demand=2, goods_at="H")])
    morning = read_plan(plan_document(day, plan, {}))

    assert [goods(rest(57, day=noon, plan=morning)[0])[id_] for id_ in "EN"] == ["H", "H"]
    assert replanned(57, day=noon, plan=morning).plan.unserved == ()


def test_the_orders_of_a_broken_vehicle_are_not_called_new():
    day, news = (
        changed(without="E", added=[Customer("N", 5, 0, demand=2)]),
        RouteProgress(1, is_broken=True),
    )
    problem, _ = resumed(as_problem(day), saved(), Resuming(now=52, progress=[news]))
    lines = {text for _, text in problem.summary(replanned(52, news, day=day).plan)[-1].rows}
    assert {"Newly served: N", "No longer in the instance: E"} <= lines
