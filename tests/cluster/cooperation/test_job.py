from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from toy import job, recipe

from e2e_solve import InputError
from e2e_solve.cluster.cooperation.job import apportion

weights = st.lists(st.floats(0.01, 100), min_size=1, max_size=6)


def test_recipes_are_dealt_in_proportion_to_their_weights():
    light, heavy = recipe("idles", weight=1), recipe("honest", weight=3)
    assert Counter(apportion([light, heavy], 16)) == {heavy: 12, light: 4}


@given(weights, st.integers(1, 40))
def test_the_heaviest_goes_first_and_a_further_worker_changes_no_other(weights, workers):
    recipes = [recipe(after=k, weight=weight) for k, weight in enumerate(weights)]
    lineup = apportion(recipes, workers)
    assert lineup[0].weight == max(weights)
    assert apportion(recipes, workers + 1)[:-1] == lineup


def test_no_two_workers_of_neighbouring_seeds_or_attempts_share_a_seed():
    jobs = [job(workers=16, seed=seed) for seed in range(10)]
    seeds = [
        j.identity(index, attempt).seed for j in jobs for index in range(16) for attempt in (0, 1)
    ]
    assert len(set(seeds)) == len(seeds)


def test_without_sharing_each_worker_is_a_team_of_one():
    identity = job(workers=4, sharing=False).identity(3)
    assert (identity.index, identity.team_size) == (0, 1)
    assert identity.seed == job(workers=4).identity(3).seed


def test_pace_scales_the_steps_but_leaves_at_least_one():
    assert job(recipe(pace=0.01), iterations=1000).steps_for(0) == 10
    assert job(recipe(pace=0.01), iterations=1).steps_for(0) == 1


@pytest.mark.parametrize(
    "option",
    [
        *({"seconds": value} for value in (0, -1, float("nan"), float("inf"))),
        *({"iterations": value} for value in (0, 1.5, 10**30)),
        *({"workers": value} for value in (0, 10**6)),
        {"seed": -1},
    ],
)
def test_a_senseless_budget_is_refused(option):
    with pytest.raises(InputError, match="must be"):
        job(**option)
