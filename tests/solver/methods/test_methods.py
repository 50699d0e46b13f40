"""Every routing method, judged by the checker and the exact method."""

from dataclasses import replace
from pathlib import Path

import pytest
from searching import assert_checked, new_search, searched
from tiny import tiny_instance

from e2e_solve import Customer, Depot, Fleet, InputError, Instance, Satellite, check, generate, read
from e2e_solve.solver.config import load_recipes, preset_names
from e2e_solve.solver.methods.catalogue import METHODS
from e2e_solve.solver.problem import RoutingProblem

HEURISTICS = [name for name in METHODS if name != "exact"]
IMPROVING = [name for name in HEURISTICS if name != "savings"]
TOWN = generate(40, satellites=4, seed=5)


def steps_for(method):
    return 5000 if method in ("lns", "ig-almutairi") else 150


@pytest.mark.parametrize("method", HEURISTICS)
def test_no_plan_breaks_a_rule_whatever_the_instance_has(method):
    complete = 0
    for seed in range(60):
        instance = tiny_instance(seed, customers=2 + seed % 7)
        if elite := searched(instance, method, steps=60, seed=seed):
            assert_checked(instance, elite)
            complete += not elite.missing
    assert complete >= 25  # about half of these instances can be served


@pytest.mark.parametrize("method", IMPROVING)
def test_a_method_improves_on_its_first_plan(method):
    first, last = (searched(TOWN, method, steps) for steps in (1, steps_for(method)))
    assert_checked(TOWN, last)
    assert not last.missing
    assert last.rank < first.rank


@pytest.mark.parametrize("method", IMPROVING)
def test_slicing_and_looking_at_a_search_do_not_change_its_course(method):
    search = new_search(TOWN, method, steps_for(method))
    while not search.finished:
        search.advance(seconds=0)
        search.best()
    assert search.best().plan == searched(TOWN, method, steps_for(method)).plan


@pytest.mark.parametrize("method", IMPROVING)
def test_a_search_keeps_an_elite_that_it_cannot_beat(method):
    elite = searched(TOWN, steps=20_000)
    search = new_search(TOWN, method, steps=3, seed=1)
    search.adopt(elite.plan)
    search.advance()
    assert search.best().cost <= elite.cost + 1e-6


def test_a_saved_plan_is_repaired_after_the_orders_change():
    saved = searched(TOWN).plan
    moved = replace(TOWN.customers[1], id="new", due=TOWN.depots[0].due)
    changed = replace(
        TOWN, customers=(moved, *TOWN.customers[3:]), satellites=TOWN.satellites[::-1]
    )
    search = new_search(changed, steps=500)
    search.adopt(saved)
    assert search.best().plan.unserved == ("new",)
    search.advance()
    assert check(changed, search.best().plan).feasible


@pytest.mark.parametrize("seed", [119, 128, 177, *range(20)])
def test_the_lns_reaches_the_proved_optimum(seed):
    instance = tiny_instance(seed, customers=5)
    customers = tuple(replace(each, demand=each.demand or 1) for each in instance.customers)
    instance = replace(instance, customers=customers, distances=None, durations=None)
    proof = new_search(instance, "exact", steps=10**6, heuristic_steps=1)
    proof.advance()
    found = searched(instance, steps=20_000)
    if proof.notes()["optimal"]:
        assert found.rank == (0, 0, pytest.approx(proof.best().cost))
    else:
        assert proof.notes()["proved_infeasible"]
        assert found.missing


@pytest.mark.parametrize("method", ["lns", "ig"])
def test_a_fleet_that_is_too_small_gives_the_best_partial_plan(method):
    customers = tuple(Customer(f"C{x}", x, 0, demand=500) for x in (1, 2, 3, 40))
    instance = Instance(
        depots=(Depot("D", 0, 0),), customers=customers, vehicles=Fleet(capacity=1999, count=1)
    )
    elite = searched(instance, method, steps=5000)
    assert (elite.plan.unserved, elite.cost) == (("C40",), 6)


def test_a_satellite_beyond_one_truckload_gets_split_deliveries():
    instance = Instance(
        depots=(Depot("D", 0, 0),),
        satellites=tuple(Satellite(f"S{x}", x, 100) for x in (-10, 0, 10)),
        customers=tuple(Customer(f"C{x}", x, 100, demand=20) for x in (-10, 0, 10)),
        vehicles=Fleet(capacity=20, cost_per_distance=100),
        trucks=Fleet(capacity=30, count=2),
    )
    plan = searched(instance).plan
    assert check(instance, plan).feasible
    stops = sorted(stop for tour in plan.truck_routes for stop in tour[1:-1])
    assert stops == [("S-10", 20), ("S0", 10), ("S0", 10), ("S10", 20)]


def test_one_route_may_hold_hundreds_of_customers():
    line = tuple(Customer(f"C{x}", x * 37 % 401, 0) for x in range(1, 401))
    instance = Instance(depots=(Depot("D", 0, 0),), customers=line, vehicles=Fleet(1, count=1))
    assert searched(instance, steps=200).rank == (0, 0, 800)


@pytest.mark.parametrize(
    ("method", "customers", "steps"), [("lns", 600, 15_000), ("ig", 1200, 300)]
)
def test_a_large_instance_is_served_whole(method, customers, steps):
    instance = generate(customers, seed=1)
    elite = searched(instance, method, steps)
    assert_checked(instance, elite)
    assert not elite.missing


def test_safety_stock_stays_free_in_every_vehicle():
    instance = generate(30, satellites=0, stations=0, windows=False, seed=1)
    instance = replace(instance, vehicles=replace(instance.vehicles, count=None))
    demand = {customer.id: customer.demand for customer in instance.customers}

    def heaviest(safety_stock):
        plan = searched(instance, "ig-almutairi", safety_stock=safety_stock).plan
        assert check(instance, plan).feasible
        return max(sum(demand.get(stop, 0) for stop in route) for route in plan.delivery_routes)

    assert heaviest(0.3) <= 0.7 * instance.vehicles.capacity < heaviest(0.0)


def test_classic_savings_match_almutairis_table(benchmarks):
    instance = read(benchmarks / "cvrp/classic/A-n32-k5.vrp", rounding="exact")
    elite = searched(instance, "savings", shape=1.0, asymmetry=0.0, demand_weight=0.0)
    assert elite.cost == pytest.approx(843.7, abs=0.05)


def test_the_lns_beats_the_published_best_of_c101(benchmarks):
    instance = read(benchmarks / "2e-evrp-tw/large/C101_21x.txt")
    elite = searched(instance, steps=100_000)
    assert check(instance, elite.plan).cost < 1494.18


@pytest.mark.parametrize("name", [name for name in preset_names() if "parp" not in name])
def test_every_preset_loads(name):
    recipes = load_recipes(RoutingProblem(TOWN), config=name)
    assert {recipe.method for recipe in recipes} <= set(METHODS)


@pytest.mark.parametrize(
    ("method", "change"),
    [("lns", {"blink": 2.0}), ("lns", {"widths": ()}), ("vns", {"penalty_start": 1000.0})],
)
def test_a_bad_parameter_is_refused_by_name(method, change):
    with pytest.raises(ValueError, match=next(iter(change))):
        METHODS[method].parameters(**change)


def test_a_papers_method_refuses_an_instance_past_its_limit():
    problem = RoutingProblem(generate(501))
    with pytest.raises(InputError, match="at most 500 customers"):
        problem.prepare(load_recipes(problem, method="vns"), print)


@pytest.mark.parametrize("method", HEURISTICS)
def test_one_customer_is_enough(method):
    instance = generate(1, satellites=1, seed=0)
    assert check(instance, searched(instance, method, steps=30).plan).feasible


def test_a_config_of_version_1_still_loads():
    """The sample names every parameter of every method, so that none is renamed unnoticed."""
    sample = Path(__file__).with_name("portfolio-v1.toml")
    recipes = {
        recipe.method: recipe for recipe in load_recipes(RoutingProblem(TOWN), config=sample)
    }
    assert len(recipes) == 9
    assert recipes["lns"].parameters.widths == (6, 2, 1)
    assert recipes["vns"].parameters.route_removal == (0.2, 0.6)
