"""The kernels' bookkeeping of vehicles under way, goods on board and stock."""

import pytest
from searching import new_search
from simulated_day import World, drawn_day
from workbench import assert_totals_are_true

from e2e_solve import read, solve
from e2e_solve.solver.loading import Resuming, as_problem, restated, resumed

pytestmark = pytest.mark.filterwarnings("ignore::e2e_solve.InputWarning")


@pytest.mark.parametrize("seed", range(6))
def test_running_totals_equal_a_fresh_load_all_through_the_rest_of_a_day(seed):
    day = read(World(drawn_day(seed, 24), seed).table(0, with_delivered=True))
    morning = solve(day, workers=1, iterations=400, partial=True).plan
    rest, _ = restated(*resumed(as_problem(day), morning, Resuming(now=100, stay=2)))
    assert rest.instance.has_begun

    search = new_search(rest.instance, steps=3000)
    while not search.finished:
        search.advance(until_step=search.steps + 1)
        assert_totals_are_true(search.handle)
