from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from e2e_solve.solver.checker import check
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.generator.scattered import generate, generate_with_plan


@given(
    customers=st.integers(1, 120),
    satellites=st.none() | st.integers(0, 12),
    stations=st.none() | st.integers(0, 30),
    seed=st.integers(0, 2**32),
    windows=st.booleans(),
)
def test_the_checker_accepts_the_plan_behind_every_instance(
    customers, satellites, stations, seed, windows
):
    instance, plan = generate_with_plan(customers, satellites, stations, seed, windows)
    assert check(instance, plan).feasible
    assert len(instance.customers) == customers
    assert satellites in (None, len(instance.satellites))
    assert stations in (None, len(instance.stations))


def test_a_large_instance_is_feasible_and_needs_fifty_trucks():
    instance, plan = generate_with_plan(5000, 40, None, 0, True)
    assert check(instance, plan).feasible
    assert sum(customer.demand for customer in instance.customers) > 50 * instance.trucks.capacity


def test_charging_and_windows_matter():
    instance, plan = generate_with_plan(100, None, None, 0, True)
    uncharged = [tuple(id for id in route if id[0] != "F") for route in plan.delivery_routes]
    assert not check(instance, replace(plan, delivery_routes=uncharged)).feasible
    backwards = replace(plan, delivery_routes=[route[::-1] for route in plan.delivery_routes])
    assert not check(instance, backwards).feasible
    assert check(generate(100, windows=False), backwards).feasible


def test_the_seed_decides():
    assert generate(20, seed=1).sites == generate(20, seed=1).sites != generate(20, seed=2).sites


@pytest.mark.parametrize(
    "arguments",
    [{"customers": 0}, {"customers": 10**9}, {"stations": -1}, {"satellites": 200}, {"seed": -1}],
)
def test_bad_counts_are_refused(arguments):
    with pytest.raises(InputError, match=next(iter(arguments))):
        generate(**{"customers": 5} | arguments)
