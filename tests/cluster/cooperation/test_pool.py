from itertools import combinations
from types import SimpleNamespace

from hypothesis import given
from hypothesis import strategies as st

from e2e_solve.cluster.cooperation.policy import MIN_DIFFERENCE, Entry
from e2e_solve.cluster.cooperation.pool import ElitePool
from e2e_solve.solver.search import Elite

# A plan is a point on a line, and two plans differ by their distance.
LINE = SimpleNamespace(difference=lambda first, second: abs(first - second))


def pool_of(*elites, size=3):
    pool = ElitePool(LINE, size)
    for elite in elites:
        pool.entries = pool.with_entry(Entry(elite)) or pool.entries
    return pool


def costs(pool):
    return [elite.cost for elite in pool.elites]


def test_of_two_near_copies_only_the_better_stays():
    assert costs(pool_of(Elite(0.5, 10), Elite(0.501, 9), Elite(0.502, 9.5))) == [9]


def test_the_best_of_a_family_outlasts_better_plans_of_a_crowded_one():
    crowd = [Elite(k / 4, 10 + k, family="a") for k in range(4)]
    assert costs(pool_of(Elite(0.0, 99, family="b"), *crowd)) == [10, 11, 99]


def test_a_complete_plan_drives_out_cheaper_partial_ones():
    assert costs(pool_of(Elite(0.1, 1, missing=1), Elite(0.5, 50), Elite(0.9, 2, missing=1))) == [
        50
    ]


def test_a_plan_too_poor_for_a_full_pool_is_not_even_compared():
    pool = pool_of(Elite(0.0, 1), Elite(0.3, 2), Elite(0.6, 3))
    assert pool.with_entry(Entry(Elite("no number", 4))) is None


elites = st.builds(Elite, st.floats(0, 1), st.integers(1, 50), family=st.sampled_from("ab"))


@given(st.lists(elites, min_size=1, max_size=30))
def test_the_pool_holds_the_best_plan_and_no_near_copies(offers):
    pool = pool_of(*offers, size=4)
    assert costs(pool) == sorted(costs(pool))
    assert costs(pool)[0] == min(elite.cost for elite in offers)
    assert len(pool.elites) <= 4
    for first, second in combinations(pool.elites, 2):
        assert first.family != second.family or abs(first.plan - second.plan) >= MIN_DIFFERENCE
