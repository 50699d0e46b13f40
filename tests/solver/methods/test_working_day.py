"""The searches on days that draw every feature at once, against a brute force and the checker."""

from functools import cache

import pytest
from brute_force_day import optimum
from searching import new_search, searched
from tiny_day import tiny_day

from e2e_solve import check, generate

SEEDS = range(26, 50)
STEPS = {"lns": 3000, "ig": 300}


@cache
def day_with_optimum(seed):
    return (instance := tiny_day(seed)), optimum(instance)


def assert_checked(instance, elite):
    report = check(instance, elite.plan)
    assert report.violations == ()
    assert (report.cost, report.missing) == (pytest.approx(elite.cost), elite.missing)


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


@pytest.mark.parametrize("satellites", [0, 2])
@pytest.mark.parametrize("method", STEPS)
def test_a_generated_day_is_planned_in_full(method, satellites):
    instance = generate(80, satellites=satellites, working_day=True)
    elite = searched(instance, method, STEPS[method] // 15)
    assert_checked(instance, elite)
    assert not elite.missing
