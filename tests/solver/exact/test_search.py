import csv
import gc
import random
import subprocess
import sys
import threading
from dataclasses import fields, replace
from itertools import count

import pytest
from tiny import tiny_instance

from e2e_solve.solver import model
from e2e_solve.solver.checker import check
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.exact import ExactParameters, require_solvable
from e2e_solve.solver.formats import read
from e2e_solve.solver.model import Battery, Customer, Depot, Fleet, Instance, Satellite, Station
from e2e_solve.solver.model.plan import Plan, TruckStop
from e2e_solve.solver.search import Budget, Elite


def scattered(customers=10, capacity=4):
    rng = random.Random(3)
    sites = [Customer(f"C{k}", rng.random(), rng.random(), demand=1) for k in range(customers)]
    return Instance(depots=(Depot("D", 0, 0),), customers=sites, vehicles=Fleet(capacity))


def one_route_each(instance):
    plan = Plan(instance.name, (), tuple(("D", site.id, "D") for site in instance.customers))
    return Elite(plan, check(instance, plan).cost)


def finished(search):
    search.advance()
    return search


def test_every_field_of_the_model_is_accounted_for():
    """A new field needs a rule in solver/exact, or a refusal, and a place in `tiny_instance`."""
    honoured = {
        Depot: "",
        Satellite: "service capacity handling_cost fixed_cost max_vehicles",
        Station: "charge_time service",
        Customer: "demand service",
        Battery: "capacity consumption charge_time reserve curve consecutive_stations",
        Fleet: "capacity count cost_per_distance fixed_cost speed battery",
        Instance: "depots customers vehicles satellites stations trucks name metric "
        "distances durations real_units detour_factor",
    }
    refused_or_without_effect = {
        Satellite: "storage other_storage",
        Station: "curve",
        Customer: "other_demands pickup needs penalty available_from setup windows goods_at",
        Battery: "charging initial",
        Fleet: "name other_capacities cost_per_time shift_from shift_to max_duration margin bases "
        "profile max_trips reload_time skills start_at end_at reloads break_time break_after "
        "break_window always_breaks regular_duration overtime_cost_per_time max_orders under_way",
        Instance: "profiles objective service_is_paid garages supply date load_units running_day "
        "usual_vehicles",
    }
    for kind, names in honoured.items():
        names += " " + refused_or_without_effect.get(kind, "")
        common = "id x y ready due name details " if issubclass(kind, model.Site) else ""
        assert {field.name for field in fields(kind)} == set((common + names).split())


def test_a_load_is_split_over_trucks(exact_search):
    """Three loads of 2 fill two trucks of 3, which share the middle satellite."""
    places = [(-10, 10), (0, 10), (10, 10)]
    instance = Instance(
        depots=(Depot("D", 0, 0),),
        satellites=[Satellite(f"S{k}", *at, capacity=2) for k, at in enumerate(places)],
        customers=[Customer(f"C{k}", *at, demand=2) for k, at in enumerate(places)],
        trucks=Fleet(3, count=2),
        vehicles=Fleet(2),
    )
    best = finished(exact_search(instance)).best()
    assert best.cost == pytest.approx(2 * (10 + 10 + 200**0.5))
    assert [TruckStop("S1", 1) in stops for stops in best.plan.truck_routes] == [True, True]


def test_a_window_forces_the_dearer_truck_tours(exact_search):
    """One truck would reach the second satellite at 20, too late for its customer."""
    places = [(-5, 75**0.5), (5, 75**0.5)]  # with the depot, a triangle with sides of 10

    def cost(due):
        instance = Instance(
            depots=(Depot("D", 0, 0),),
            satellites=[Satellite(f"S{k}", *at) for k, at in enumerate(places)],
            customers=[Customer(f"C{k}", *at, demand=1, due=due) for k, at in enumerate(places)],
            trucks=Fleet(9),
            vehicles=Fleet(9),
        )
        return finished(exact_search(instance)).best().cost

    assert cost(due=20) == pytest.approx(30)
    assert cost(due=19) == pytest.approx(40)


def test_stations_in_a_row_are_used_only_where_allowed(exact_search):
    def search(allowed):
        instance = Instance(
            depots=(Depot("D", 0, 0),),
            stations=(Station("F0", 10, 0), Station("F1", 20, 0)),
            customers=(Customer("C", 25, 0),),
            vehicles=Fleet(1, battery=Battery(10, consecutive_stations=allowed)),
        )
        return finished(exact_search(instance))

    assert search(True).best().plan.delivery_routes == (("D", "F0", "F1", "C", "F1", "F0", "D"),)
    assert search(False).notes() == {"optimal": False, "proved_infeasible": True}


@pytest.mark.parametrize("seed", [7, 16, 55, 67])
@pytest.mark.parametrize("factor", [1e-4, 123456789.1])
def test_the_unit_of_goods_does_not_change_the_optimum(seed, factor, exact_search):
    instance = tiny_instance(seed, customers=6)
    scaled = replace(
        instance,
        vehicles=replace(instance.vehicles, capacity=instance.vehicles.capacity * factor),
        trucks=replace(instance.trucks, capacity=instance.trucks.capacity * factor),
        customers=[replace(site, demand=site.demand * factor) for site in instance.customers],
        satellites=[
            replace(s, capacity=s.capacity * factor, handling_cost=s.handling_cost / factor)
            for s in instance.satellites
        ],
    )
    optimum = finished(exact_search(instance)).best().cost
    proved = finished(exact_search(scaled)).notes()
    assert proved == {"lower_bound": pytest.approx(optimum), "optimal": True}


def test_a_poor_start_is_beaten_and_an_optimal_one_is_proved(exact_search):
    instance = scattered()
    improved = finished(exact_search(instance, start=one_route_each(instance)))
    assert improved.best().cost == pytest.approx(finished(exact_search(instance)).best().cost)
    assert improved.best() is improved.best()

    confirmed = finished(exact_search(instance, start=improved.best()))
    assert confirmed.best() is improved.best()
    assert confirmed.notes() == {"lower_bound": improved.best().cost, "optimal": True}


def test_an_adopted_plan_counts_only_if_the_checker_accepts_it(exact_search):
    instance = scattered()
    search, start = exact_search(instance), one_route_each(instance)
    search.adopt(replace(start.plan, delivery_routes=start.plan.delivery_routes[:1], cost=0.1))
    assert search.best() is None
    search.adopt(start.plan)
    assert search.best().cost == start.cost


def test_a_step_budget_ends_at_the_same_point_however_it_is_sliced(exact_search):
    instance = scattered()
    whole = finished(exact_search(instance))
    for steps in range(1, whole.steps, 3):
        at_once = finished(exact_search(instance, budget=Budget(steps=steps)))
        sliced = exact_search(instance, budget=Budget(steps=steps))
        while not sliced.finished:
            sliced.advance(seconds=0)
        assert at_once.steps == sliced.steps == steps
        assert (at_once.best(), at_once.notes()) == (sliced.best(), sliced.notes())
        assert at_once.notes()["lower_bound"] <= whole.best().cost + 1e-9


def test_the_clock_stops_the_enumeration_and_nothing_is_claimed(exact_search):
    instance, ticks = scattered(14, capacity=7), count()
    budget = Budget(seconds=50, started=0, clock=lambda: next(ticks))
    search = finished(exact_search(instance, start=one_route_each(instance), budget=budget))
    assert search.notes()["optimal"] is False
    assert 0 < search.notes()["lower_bound"] < search.best().cost == one_route_each(instance).cost


@pytest.mark.parametrize("limit", ["max_labels", "max_routes"])
def test_a_proof_past_its_limits_is_abandoned_and_says_why(limit, exact_search):
    instance = scattered()
    search = finished(exact_search(instance, start=one_route_each(instance), **{limit: 20}))
    assert search.notes()["optimal"] is False
    assert f"{limit} = 20" in search.notes()["proof_abandoned"]
    assert search.best() == one_route_each(instance)


def test_a_dropped_search_stops_its_thread(exact_search):
    search = exact_search(scattered())
    others = set(threading.enumerate())
    while not (threads := set(threading.enumerate()) - others):
        assert not search.finished
        search.advance(seconds=0)
    del search
    gc.collect()
    for thread in threads:
        thread.join(timeout=60)
        assert not thread.is_alive()


def test_python_exits_cleanly_in_the_middle_of_a_proof():
    script = """
import threading
from e2e_solve.solver.exact.proof import Proof
from e2e_solve.solver.model import *
sites = [Customer(f"C{k}", k * k % 11, k, demand=1) for k in range(10)]
instance = Instance(depots=[Depot("D", 0, 0)], customers=sites, vehicles=Fleet(4))
proof = Proof(instance, max_labels=10**6, max_routes=10**6)
work = proof.work()
while not (next(work) and threading.active_count() > 1):
    pass
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120)
    assert (ended.returncode, ended.stderr) == (0, b"")


def test_sizes_past_the_limits_are_refused_by_name():
    require_solvable(scattered(18))
    stations = [Station(f"F{k}", k, 0) for k in range(31)]
    large = replace(scattered(19), stations=stations, vehicles=Fleet(4, battery=Battery(9)))
    with pytest.raises(InputError) as refusal:
        require_solvable(large)
    customers, stations = refusal.value.problems
    assert "at most 18 customers, and this instance has 19" in customers
    assert "at most 30 stations, and this instance has 31" in stations


def test_parameters_must_be_positive():
    with pytest.raises(ValueError, match="max_routes"):
        ExactParameters(max_routes=0)


def test_published_optima_are_proved_without_a_start_plan(benchmarks, exact_search):
    with (benchmarks / "reference" / "2e-evrp-tw.csv").open() as file:
        published = {row["instance"]: float(row["published_best"]) for row in csv.DictReader(file)}
    names = [name for name in published if name.endswith(("_C5x", "_C10x")) and name != "R103_C10x"]
    assert len(names) == 23
    for name in names:
        instance = read(benchmarks / "2e-evrp-tw" / "small" / f"{name}.txt")
        search = finished(exact_search(instance))
        assert search.notes()["optimal"], name
        assert check(instance, search.best().plan).feasible
        assert search.best().cost == pytest.approx(published[name], abs=0.011), name


@pytest.mark.parametrize(
    ("file", "vehicles", "optimum"),
    [("other-layouts/E-n13-k4.vrp", None, 247), ("classic/P-n16-k8.vrp", 8, 450)],
)
def test_cvrp_optima_are_proved(file, vehicles, optimum, benchmarks, exact_search):
    search = finished(exact_search(read(benchmarks / "cvrp" / file, vehicles=vehicles)))
    assert search.notes() == {"lower_bound": optimum, "optimal": True}
