"""The searches on days that draw every feature at once, against a brute force and the checker."""

from dataclasses import replace
from functools import cache
from math import inf

import pytest
from brute_force_day import optimum
from searching import assert_checked, new_search, searched
from street import street
from tiny_day import tiny_day

from e2e_solve import Fleet, InputError, Matrices, check, generate, read, solve, write_plan
from e2e_solve.solver.methods.catalogue import METHODS

SEEDS = range(26, 50)
STEPS = {"lns": 3000, "ig": 300}


@cache
def day_with_optimum(seed):
    return (instance := tiny_day(seed)), optimum(instance)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("method", STEPS)
def test_the_best_of_three_short_searches_equals_the_brute_force(method, seed):
    instance, best = day_with_optimum(seed)
    elites = list(filter(None, (searched(instance, method, STEPS[method], n) for n in range(3))))
    for elite in elites:
        assert_checked(instance, elite)
    complete = [elite for elite in elites if not elite.missing]
    assert bool(complete) == bool(best)
    if best:
        assert min(complete, key=lambda elite: elite.rank).cost == pytest.approx(best.cost)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_search_that_is_given_the_optimum_finds_it_as_cheap(seed):
    instance, best = day_with_optimum(seed)
    if best:
        search = new_search(instance, steps=1)
        search.adopt(best.plan)
        search.advance()
        assert (search.best().cost, search.best().missing) == (pytest.approx(best.cost), 0)


@pytest.mark.parametrize("method", STEPS)
def test_no_plan_of_a_larger_day_breaks_a_rule(method):
    complete = 0
    for seed in range(36):
        instance = tiny_day(seed, customers=4 + seed % 9, paid_margins=True)
        if elite := searched(instance, method, steps=100, seed=seed):
            assert_checked(instance, elite)
            complete += not elite.missing
    assert complete >= 10


def test_a_detour_to_charge_may_fill_paid_waiting():
    instance = generate(150, working_day=True)
    search = new_search(instance, steps=4000)
    while not search.finished:
        search.advance(until_step=search.steps + 1)
        assert_checked(instance, search.best())


@pytest.mark.parametrize("satellites", [0, 2])
@pytest.mark.parametrize("method", STEPS)
def test_a_generated_day_is_planned_in_full(method, satellites):
    instance = generate(80, satellites=satellites, working_day=True)
    elite = searched(instance, method, STEPS[method] // 15)
    assert_checked(instance, elite)
    assert not elite.missing


@pytest.mark.parametrize("method", STEPS)
def test_a_saved_day_with_kinds_and_reloads_is_a_start(method, tmp_path):
    instance = generate(80, satellites=2, working_day=True)
    saved = searched(instance, steps=1000)
    routes = check(instance, saved.plan).vehicles
    assert len({route.kind.name for route in routes}) == 2
    assert any(len(route.trips) > 1 for route in routes)
    write_plan(instance, saved.plan, tmp_path / "plan.json")
    result = solve(
        instance, method=method, workers=1, iterations=1, start_from=tmp_path / "plan.json"
    )
    assert result.feasible
    assert result.cost <= saved.cost + 1e-6


@pytest.mark.parametrize("method", STEPS)
def test_a_bike_takes_what_its_second_trip_lacks_at_its_hub(method, tmp_path):
    (tmp_path / "day.csv").write_text(
        "id,type,x,y,demand\nDC,depot,-5,0,\nHUB,hub,0,0,\nPLUG,charger,0,0,\n"
        "A,customer,8,0,100\nB,customer,0,6,100\n"
    )
    (tmp_path / "day-fleet.csv").write_text(
        "type,count,capacity,speed_kmh,cost_per_hour,max_trips,reload_min,"
        "battery_kwh,kwh_per_km,power_kw,charging\n"
        "truck,1,1000,30,,,,,,,\nbike,1,100,16,20,2,10,0.6,0.03,1,partial\n"
    )
    instance = read(tmp_path / "day.csv")
    (bike,) = check(instance, searched(instance, method, steps=100).plan).vehicles
    assert len(bike.trips) == 2
    assert sum(call.charged for call in bike.calls) == pytest.approx(28 * 0.03 - 0.6, abs=1e-5)


def roads(closed=None):
    legs = street().distance_matrix()
    if closed:
        legs[closed] = inf
    return legs


FEATURES = {
    "several kinds of vehicles": replace(street(), vehicles=(Fleet(10), Fleet(5))),
    "several kinds of trucks": replace(street(), trucks=(Fleet(10), Fleet(5))),
    "a cost per hour": street(trucks={"cost_per_time": 1}),
    "shifts": street(vehicles={"shift_from": 1}),
    "a limit on hours": street(vehicles={"max_duration": 99}),
    "several trips": street(vehicles={"max_trips": 2}),
    "home bases": street(vehicles={"bases": ["S0"]}),
    "road profiles": street(
        vehicles={"profile": "bike"}, instance={"profiles": {"bike": Matrices(roads())}}
    ),
    "legs without a road": street(instance={"distances": roads(closed=(0, 1))}),
    "several dimensions of load": street(
        C0={"other_demands": {"volume": 1}}, vehicles={"other_capacities": {"volume": 1}}
    ),
    "pickups": street(C0={"pickup": 1}),
    "skills": street(C0={"needs": ["cold"]}, vehicles={"skills": ["cold"]}),
    "optional orders": street(C0={"penalty": 1}),
    "orders that become available later": street(C0={"available_from": 1}),
    "set-up times": street(C0={"setup": 1}),
    "partial charging": street(battery={"charging": "partial"}),
    "a part-charged start": street(battery={"initial": 19}),
    "charging curves of stations": street(F0={"curve": ((1, 0.5),)}),
    "the objective vehicles": street(instance={"objective": "vehicles"}),
}


@pytest.mark.parametrize("method", [name for name in METHODS if name not in STEPS])
def test_every_other_method_refuses_each_feature_by_name(method):
    for feature, instance in FEATURES.items():
        with pytest.raises(InputError, match=f"{method} does not model {feature};"):
            solve(instance, method=method, workers=1, iterations=1)
