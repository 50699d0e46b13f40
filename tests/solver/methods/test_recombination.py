from dataclasses import replace

import pytest
from searching import new_search

from e2e_solve import Customer, Depot, Fleet, Instance, Plan, Satellite, TruckStop, check, generate
from e2e_solve.solver.problem import RoutingProblem
from e2e_solve.solver.search import Elite

# A pair of customers lies on each side, at one place: 20 in one route, or 40 in two.
CUSTOMERS = tuple(
    Customer(name, x, 0, demand=1) for name, x in zip("abcd", (-10, -10, 10, 10), strict=True)
)


def combined(instance, *plans):
    problem = RoutingProblem(instance)
    elites = [Elite(plan, check(instance, plan).cost) for plan in plans]
    return problem.recombiner(problem.tables()).combine(elites, None)


def test_the_good_halves_of_two_plans_make_a_better_one():
    instance = Instance(depots=(Depot("D", 0, 0),), customers=CUSTOMERS, vehicles=Fleet(2))
    left = Plan("", (), tuple(map(tuple, ("DabD", "DcD", "DdD"))))
    right = Plan("", (), tuple(map(tuple, ("DaD", "DbD", "DcdD"))))
    assert combined(instance, left, right).cost == 40
    assert combined(instance, left, left) is None


@pytest.mark.parametrize(
    ("limit", "cost"), [({}, 0), ({"capacity": 3}, 40), ({"max_vehicles": 1}, 40)]
)
def test_a_mix_keeps_the_limits_of_a_satellite(limit, cost):
    """All customers stand at S. Each plan serves one pair from there, and the other from T."""
    instance = Instance(
        depots=(Depot("D", 0, 0),),
        satellites=(Satellite("S", 0, 0, **limit), Satellite("T", 20, 0)),
        customers=tuple(replace(customer, x=0) for customer in CUSTOMERS),
        vehicles=Fleet(2),
        trucks=Fleet(4, cost_per_distance=0),
    )
    tour = (TruckStop("D"), TruckStop("S", 2), TruckStop("T", 2), TruckStop("D"))
    plans = [
        Plan("", (tour,), tuple(map(tuple, routes)))
        for routes in (("SabS", "TcdT"), ("TabT", "ScdS"))
    ]
    better = combined(instance, *plans)
    assert (better.cost if better else 40) == cost


def test_harvests_of_short_searches_beat_each_of_them():
    instance = generate(150, satellites=1, seed=1)
    problem = RoutingProblem(instance)
    recombiner, elites = problem.recombiner(problem.tables()), []
    for seed in range(6):
        search = new_search(instance, steps=3000, seed=seed)
        search.advance()
        recombiner.add(search.take_harvest())
        elites.append(search.best())
    elites.sort(key=lambda elite: elite.rank)
    better = recombiner.combine(elites, None)
    assert check(instance, better.plan).feasible
    assert better.cost < elites[0].cost


def test_pooled_routes_with_the_same_customers_may_differ_in_their_reloads():
    customers = [Customer(f"C{n}", n % 4, n // 4, demand=1 + n % 3) for n in range(1, 17)]
    van = Fleet(6, count=1, max_trips=16)
    instance = Instance(depots=(Depot("D", 2, 2),), customers=customers, vehicles=van)
    batches = []
    for seed in range(6):
        search = new_search(instance, steps=3000, seed=seed, pool_within=1.0, start_temperature=20)
        search.advance()
        batches.append(search.take_harvest())
    assert max(len(set(batch.records["size"])) for batch in batches) > 1
    for batch in batches:
        assert not batch.sites[batch.starts()].any()  # each begins at the depot
        assert batch.records["size"].sum() == len(batch.sites)
