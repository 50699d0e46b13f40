from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields, replace

import highspy
import numpy as np
import pytest
from proving import exact_optimum, proved

from e2e_solve import (
    Battery,
    Customer,
    Depot,
    Fleet,
    InputError,
    Instance,
    Plan,
    Satellite,
    Station,
    check,
    generate,
)
from e2e_solve.solver.bounds import limits, master
from e2e_solve.solver.bounds.prover import RoutingProver
from e2e_solve.solver.model import Site
from e2e_solve.solver.problem import RoutingProblem
from e2e_solve.solver.search import Elite

# A pair of customers lies on each side, at one place: 20 in one route, or 40 in two.
PAIRS = Instance(
    depots=(Depot("D", 0, 0),),
    customers=tuple(
        Customer(c, x, 0, demand=1) for c, x in zip("abcd", (-10, -10, 10, 10), strict=True)
    ),
    vehicles=Fleet(2),
)
ONE_BY_ONE = Plan("", (), tuple(("D", name, "D") for name in "abcd"))


def test_its_routes_let_the_recombiner_better_the_plan_that_it_started_from():
    problem = RoutingProblem(PAIRS)
    recombiner = problem.recombiner(problem.tables())
    start = [Elite(ONE_BY_ONE, 80)]
    assert recombiner.combine(start, None) is None
    recombiner.add(proved(PAIRS, ONE_BY_ONE).with_own_harvest(None))
    assert recombiner.combine(start, None).cost == 40


def test_a_whole_solution_is_handed_over_once_as_a_plan():
    prover = proved(PAIRS, ONE_BY_ONE)
    report = check(PAIRS, prover.take_plan())
    assert (report.feasible, report.cost, prover.bound) == (True, 40, 40)
    assert prover.take_plan() is None


def test_a_plan_that_breaks_a_rule_does_not_end_the_proof():
    assert proved(PAIRS, Plan("", (), (tuple("DabD"),))).bound == 40


def test_a_way_through_a_station_may_be_shorter_than_the_straight_one():
    instance = Instance(
        depots=(Depot("D", 0, 0),),
        stations=(Station("F", 0, 0),),
        customers=(Customer("C", 0, 0, demand=1),),
        vehicles=Fleet(1),
        distances=np.array([[0, 1, 50], [1, 0, 2], [50, 2, 0.0]]),
    )
    assert proved(instance).bound == 6


@pytest.mark.parametrize("unit", [1e-6, 1e7])
def test_the_units_of_cost_and_load_do_not_matter(unit):
    instance = generate(customers=8, seed=2)
    best = exact_optimum(instance)

    def scaled(kind):
        return replace(kind, cost_per_distance=unit, capacity=kind.capacity * 1e6)

    customers = [replace(each, demand=each.demand * 1e6) for each in instance.customers]
    kinds = {"vehicles": scaled(instance.vehicles), "trucks": scaled(instance.trucks)}
    bound = proved(replace(instance, customers=customers, **kinds)).bound / unit
    assert best * (1 - 1e-6) <= bound <= best


def test_if_highs_fails_the_proof_is_abandoned(monkeypatch):
    monkeypatch.setattr(master, "PIVOTS_PER_STEP", 0)
    assert proved(PAIRS).notes() == {
        "lower_bound": 0,
        "proof_abandoned": "HiGHS did not solve the bound's linear program",
    }


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"vehicles": Fleet(2, max_trips=2)}, "does not model several trips"),
        ({"vehicles": (Fleet(2), Fleet(3))}, "does not model several kinds of vehicles"),
        ({"customers": (Customer("a", 1, 1, penalty=1),)}, "does not model optional orders"),
        ({"objective": "vehicles"}, "does not model the objective vehicles"),
        (
            {"customers": [Customer(f"C{k}", k, 0) for k in range(201)]},
            "takes at most 200 customers, not 201",
        ),
    ],
)
def test_what_it_cannot_bound_is_refused_by_name(changes, cause):
    with pytest.raises(InputError, match=cause):
        RoutingProver(replace(PAIRS, **changes))


def test_a_feature_that_it_has_never_heard_of_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "features_of", lambda instance: ["pickups", "drones"])
    with pytest.raises(InputError, match="does not model drones;"):
        RoutingProver(PAIRS)


def test_the_model_has_no_field_that_the_bound_has_not_been_checked_against():
    """For a new field, name its feature in `features_of`, so that the bound refuses it."""
    known = {
        Instance: "depots customers vehicles satellites stations trucks name metric distances "
        "durations real_units profiles detour_factor objective service_is_paid date load_units "
        "garages supply running_day usual_vehicles",
        Fleet: "capacity count cost_per_distance fixed_cost speed battery name other_capacities "
        "cost_per_time shift_from shift_to max_duration margin bases profile max_trips "
        "reload_time skills start_at end_at reloads break_time break_after break_window "
        "always_breaks regular_duration overtime_cost_per_time max_orders under_way",
        Battery: "capacity consumption charge_time reserve curve consecutive_stations charging "
        "initial",
        Depot: "id x y ready due name details",
        Satellite: "service capacity handling_cost fixed_cost max_vehicles storage other_storage",
        Station: "charge_time service curve",
        Customer: "demand service other_demands pickup needs penalty available_from setup windows "
        "goods_at",
    }
    for kind, names in known.items():
        inherited = known[Depot].split() if issubclass(kind, Site) else []
        assert {field.name for field in fields(kind)} == {*inherited, *names.split()}


def test_it_holds_for_a_plan_that_is_overloaded_by_as_much_as_the_checker_forgives():
    customers = Customer("a", 10, 0, demand=5e10), Customer("b", 10, 0, demand=5e10 + 0.05)
    instance = replace(PAIRS, customers=customers, vehicles=Fleet(1e11))
    report = check(instance, Plan("", (), (tuple("DabD"),)))
    assert report.feasible and proved(instance).bound == report.cost


def test_it_runs_after_another_model_has_given_highs_several_threads():
    def prove_after_it():
        other = highspy.Highs()
        other.silent()
        other.setOptionValue("threads", 3)
        other.addVar(0, 1)
        assert other.run() == highspy.HighsStatus.kOk
        return proved(PAIRS, ONE_BY_ONE).bound

    with ThreadPoolExecutor(1) as fresh_thread:  # each thread has a scheduler of its own
        assert fresh_thread.submit(prove_after_it).result() == pytest.approx(40)
