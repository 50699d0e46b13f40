"""Dividing plans of a few orders, so that tests meet many borders in little time."""

from contextlib import contextmanager
from unittest.mock import patch

from e2e_solve.solver.config import load_recipes
from e2e_solve.solver.methods import tuning
from e2e_solve.solver.search import Budget, Team


@contextmanager
def parts_of(customers, largest=None):
    """In this process. Actors search whatever parts they are given."""
    sizes = {
        "DIVIDED_ALONE_FROM_CUSTOMERS": 2,
        "DIVIDED_IN_TEAM_FROM_CUSTOMERS": 2,
        "PART_CUSTOMERS": customers,
        "WAVES_PART_CUSTOMERS": customers,
        "LEAST_PART_CUSTOMERS": 1,
        "LEAST_EXPLORED_PART_CUSTOMERS": 1,
        "LARGEST_PART_CUSTOMERS": largest or tuning.LARGEST_PART_CUSTOMERS,
    }
    with patch.multiple(tuning, **sizes):
        yield


def rounds(problem, start=None, *, steps=300, seed=0, method="lns"):
    """After each of about five rounds: its parts, and the merged plan."""
    (recipe,), division, now = (
        load_recipes(problem, method=method),
        problem.division(start, seed),
        0,
    )
    while now < 1:
        parts, now = division.cut(now, Team(1, None, 1))
        searches = [problem.part_search(part, recipe, seed, Budget(steps=steps)) for part in parts]
        for search in searches:
            search.advance(seconds=float("inf"))
        division.merge([search.outcome() for search in searches])
        yield parts, division.plan()
