"""`goods_at` and `--stay` on tiny days, against every plan that the checker passes."""

from dataclasses import replace
from itertools import permutations, product
from random import Random

import pytest

from e2e_solve import (
    Choices,
    Customer,
    Depot,
    Fleet,
    Garage,
    InputError,
    InputWarning,
    Instance,
    Plan,
    Satellite,
    check,
    read_plan,
    solve,
)
from e2e_solve.solver.formats.native.plan_file import plan_document


def place(draw):
    return draw.randint(0, 30), draw.randint(0, 30)


def with_goods_out(seed):
    """One vehicle has some orders on board, and the others lie in two hubs. No truck is needed."""
    draw = Random(seed)
    holders = ["van", *draw.choices(["van", "H0", "H1"], k=3)]
    orders = [
        Customer(
            f"C{n}",
            *place(draw),
            demand=2,
            pickup=draw.choice([0, 0, 3]),
            goods_at=at,
            other_demands={"m3": draw.randint(1, 2)},
        )
        for n, at in enumerate(holders)
    ]
    on_board = [order for order in orders if order.goods_at == "van"]
    van = Fleet(
        2 * len(on_board) + draw.choice([1, 2, 4]),
        1,
        name="van",
        other_capacities={"m3": sum(o.other_demands[0][1] for o in on_board) + draw.randint(1, 3)},
        start_at=draw.choice(["G", "H0", ""]),
        max_trips=3,
        reloads="any",
    )
    return Instance(
        depots=[Depot("D", 50, 50)],
        satellites=[Satellite(f"H{n}", *place(draw), handling_cost=1) for n in range(2)],
        garages=[Garage("G", *place(draw))],
        customers=orders,
        trucks=Fleet(10),
        vehicles=van,
    )


def one_vehicles_plans(day):
    starts = [day.vehicles.start_at] if day.vehicles.start_at else ["H0", "H1"]
    loadings = [each for each in product(["", "H0", "H1"], repeat=4) if each.count("") > 0]
    for start, orders, before in product(starts, permutations(day.customers), loadings):
        stops = (id_ for pair in zip(before, orders, strict=True) for id_ in (pair[0], pair[1].id))
        yield Plan("", (), ((start, *filter(None, stops), start),))


@pytest.mark.parametrize("seed", range(8))
def test_goods_on_board_and_in_hubs_get_the_cheapest_plan(seed):
    day = with_goods_out(seed)
    reports = (check(day, plan) for plan in one_vehicles_plans(day))
    best = min((report.cost for report in reports if report.feasible), default=None)
    result = solve(day, workers=1, iterations=2000)
    assert result.cost == (None if best is None else pytest.approx(best))


def test_goods_on_a_truck_at_its_depot_ride_that_truck():
    day = Instance(
        depots=[Depot("D", 0, 0)],
        satellites=[Satellite("H", 10, 0)],
        customers=[Customer("A", 12, 0, demand=1, goods_at="dear"), Customer("B", 13, 0, demand=1)],
        trucks=[Fleet(10, name="cheap"), Fleet(10, 1, fixed_cost=50, name="dear")],
        vehicles=Fleet(5),
    )
    result = solve(day, workers=1, iterations=500)
    assert [choices.vehicle for choices in result.plan.truck_choices] == ["dear"]
    assert result.cost == pytest.approx(50 + 20 + 6)


def two_days(seed):
    """Tuesday has Monday's places under new ids, and Monday's plan dealt them out at random."""
    draw = Random(seed)
    orders = [
        Customer(f"M{n}", draw.uniform(0, 30), draw.uniform(0, 30), demand=1) for n in range(5)
    ]
    monday = Instance(depots=[Depot("D", 15, 15)], customers=orders, vehicles=Fleet(3, 2))
    routes = ("D", "M0", "M1", "M2", "D"), ("D", "M3", "M4", "D")
    plan = read_plan(plan_document(monday, Plan("", (), routes, numbers=((), (4, 9))), {}))
    return replace(monday, customers=[replace(o, id="T" + o.id[1]) for o in orders]), plan


def moved(numbers, routes):
    usual = dict.fromkeys(["T0", "T1", "T2"], 4) | dict.fromkeys(["T3", "T4"], 9)
    return sum(
        usual[id_] != n for n, stops in zip(numbers, routes, strict=True) for id_ in stops[1:-1]
    )


@pytest.mark.parametrize(("seed", "stay"), list(product(range(4), [3, 12])))
def test_stay_ranks_plans_and_is_no_part_of_their_cost(seed, stay):
    day, monday = two_days(seed)
    every = [
        (("D", *ids[:cut], "D"), ("D", *ids[cut:], "D"))
        for ids, cut in product(permutations(order.id for order in day.customers), (2, 3))
    ]
    best = min(check(day, Plan("", (), each)).cost + stay * moved((4, 9), each) for each in every)
    result = solve(day, workers=1, iterations=1500, start_from=monday, stay=stay)
    plan = result.plan
    assert result.cost == pytest.approx(check(day, replace(plan, delivery_choices=())).cost)
    assert result.cost + stay * moved(
        plan.vehicle_numbers(), plan.delivery_routes
    ) == pytest.approx(best)
    assert {each.vehicle for each in plan.delivery_choices} <= {Choices().vehicle}


def test_a_plan_that_has_none_of_the_orders_is_not_dropped_in_silence():
    day, monday = two_days(0)
    elsewhere = replace(day, customers=[replace(order, x=order.x + 1) for order in day.customers])
    with pytest.warns(InputWarning, match="has none of these orders"):
        solve(elsewhere, workers=1, iterations=50, start_from=monday)


@pytest.mark.parametrize("stay", [-1, float("nan"), "2"])
def test_a_stay_that_is_no_cost_is_refused(stay):
    day, monday = two_days(0)
    with pytest.raises(InputError, match="--stay must be"):
        solve(day, start_from=monday, stay=stay)
