from math import inf, nan

import numpy as np
import pytest

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.model import (
    MAX_CUSTOMERS,
    Battery,
    Customer,
    Depot,
    Fleet,
    Instance,
    Satellite,
)


def build(**changes):
    parts = {"depots": [Depot("D", 0, 0)], "customers": [Customer("C", 3, 4)], "vehicles": Fleet(9)}
    return Instance(**parts | changes)


def test_an_instance_cannot_change_after_validation():
    customers, matrix = [Customer("C", 3, 4)], np.array([[0.0, 1], [2, 0]])
    instance = build(customers=customers, distances=matrix)
    customers.clear()
    matrix[0, 1] = -1
    assert instance.customers == (Customer("C", 3, 4),)
    assert instance.distances.tolist() == [[0, 1], [2, 0]]
    assert not instance.distances.flags.writeable
    assert Battery(1, curve=[[0.5, 1], [1, 0.5]]).curve == ((0.5, 1), (1, 0.5))


def test_every_problem_is_listed():
    with pytest.raises(InputError) as error:
        build(customers=[Customer("D", nan, 0, demand=-1, ready=5, due=4)], metric="taxi")
    assert error.value.problems == (
        "metric must be one of exact, round, trunc1, geographic, not 'taxi'",
        "customer 'D': x must be a number, not nan",
        "customer 'D': demand must be 0 or more, not -1",
        "customer 'D': the window ends at 4, before it starts at 5",
        "customer 'D': this id is already used by another site",
    )


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda: Fleet(0), "capacity must be above 0"),
        (lambda: Fleet(inf), "capacity must be at most"),
        (lambda: Fleet("9"), "capacity must be a number"),
        (lambda: Fleet(9, count=1.5), "count must be a whole number"),
        (lambda: Fleet(9, battery=50), "battery must be a Battery"),
        (lambda: Battery(5, reserve=5), "reserve 5 must be below capacity 5"),
        (lambda: Battery(5, curve=[(0.8, 1)]), "ending at 1"),
        (lambda: Battery(5, curve=[(1, 0)]), "shares above 0"),
        (lambda: Battery(5, curve=[1]), "pairs"),
        (lambda: build(depots=[]), "no depot"),
        (lambda: build(customers=[]), "no customers"),
        (lambda: build(customers=None), "must be a sequence"),
        (lambda: build(customers=[Depot("C", 0, 0)]), "must be a Customer"),
        (lambda: build(customers=[Customer("\x1b[2J", 0, 0)]), "no control characters"),
        (
            lambda: build(customers=[Customer("C", 0, 0)] * (MAX_CUSTOMERS + 1)),
            "^100,001 customers",
        ),
        (lambda: build(satellites=[Satellite("S", 0, 0)]), "no trucks"),
        (lambda: build(trucks=Fleet(9)), "no satellites"),
        (lambda: build(depots=[Depot("D", 0, 91)], metric="geographic"), "latitude"),
        (lambda: build(distances=[[0, 1], [1]]), "2 rows of 2 numbers"),
        (lambda: build(durations=[[0, 1], [nan, 0]]), "durations from 'C' to 'D' must be a number"),
        (lambda: build(distances=[[1, 1], [1, 0]]), "from 'D' to 'D' must be 0"),
    ],
)
def test_bad_values_are_refused(make, expected):
    with pytest.raises(InputError, match=expected):
        make()


@pytest.mark.parametrize(
    ("metric", "x", "y", "expected"),
    [
        ("exact", 3, 4, 5),
        ("round", 1.5, 2, 3),  # halves go up, as in TSPLIB
        ("trunc1", 2, 2, 2.8),
        ("geographic", 90, 0, 10_007.56),  # a quarter of the way round the Earth
    ],
)
def test_metrics(metric, x, y, expected):
    matrix = build(customers=[Customer("C", x, y)], metric=metric).distance_matrix()
    assert matrix[0, 1] == matrix[1, 0] == pytest.approx(expected)
