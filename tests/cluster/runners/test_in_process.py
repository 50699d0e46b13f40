import signal
import subprocess
import sys
from itertools import pairwise

import pytest
from processes import SUPPORT
from toy import Listener, Toy, job, recipe

from e2e_solve import InputError, Session, solve

BUDGETS = [{"iterations": 300}, {"iterations": 300, "seconds": 600}]


def run(*recipes, listener=None, **options):
    return Session(workers=1).run(job(*recipes, **options), listener or Listener())


def test_one_worker_finds_the_polygon_without_importing_ray():
    program = """
import sys, toy, e2e_solve
result = e2e_solve.solve(toy.Toy(12), workers=1, iterations=5000)
assert abs(result.cost - toy.Toy(12).optimum) < 1e-9, result
assert not {"ray", "typer", "rich"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], cwd=SUPPORT, check=True)


def test_a_seed_repeats_its_plan():
    plans = [solve(Toy(), workers=1, iterations=200, seed=seed).plan for seed in (1, 1, 2)]
    assert plans[0] == plans[1] != plans[2]


@pytest.mark.parametrize("budget", BUDGETS)
def test_the_result_tells_how_the_run_went(budget):
    listener = Listener()
    result = run(listener=listener, **budget)
    assert result.feasible
    assert result.cost == Toy().length(result.plan) == result.history[-1][1]
    assert result.steps == result.workers[0].steps == 300
    assert all(a[0] <= b[0] and a[1] > b[1] for a, b in pairwise(result.history))
    assert listener.plans[-1] == result.plan
    assert listener.progresses[-1].share == 1


def test_a_profit_is_shown_with_its_own_sign():
    result = run(problem=Toy(sign=-1), iterations=50)
    assert result.cost == result.history[-1][1] == -Toy().length(result.plan)


def test_with_no_budget_the_problem_chooses_one():
    assert solve(Toy(), workers=1).run["time_limit"] == Toy().default_seconds()


@pytest.mark.parametrize("budget", [{"seconds": 600}, {"iterations": 10**12}])
def test_patience_ends_a_run_that_has_stopped_improving(budget):
    result = run(problem=Toy(12), patience=0.3, **budget)
    assert 0.29 <= result.seconds - result.history[-1][0] < 60
    assert not result.interrupted


@pytest.mark.parametrize("budget", [{"seconds": 600}, {"iterations": 40_000}])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_target_ends_the_run(budget, sign):
    result = run(recipe(pause=0.0001), problem=Toy(sign=sign), target=sign * 40.0, **budget)
    assert sign * result.cost <= 40.005
    assert result.steps < 40_000


def test_a_tiny_instance_ends_early_unless_a_budget_or_a_session_is_chosen():
    tiny = Toy(5, seconds=1.5)
    assert solve(tiny).seconds < 1.5 <= Session(workers=1).solve(tiny).seconds


def test_a_recombined_plan_is_adopted_unless_sharing_is_off():
    toy = Toy(recombines=True)
    shared, alone = (run(recipe("idles"), problem=toy, iterations=40, sharing=s) for s in (1, 0))
    assert shared.cost == shared.workers[0].cost == pytest.approx(toy.optimum)
    assert alone.cost > 2 * toy.optimum


@pytest.mark.parametrize("budget", [{"seconds": 600}, {"iterations": 10**12}])
def test_ctrl_c_returns_the_best_plan_so_far(budget):
    sent = []

    def interrupt_once(progress):
        if progress.cost is not None and not sent:
            sent.append(progress.cost)
            signal.raise_signal(signal.SIGINT)

    result = run(listener=Listener(interrupt_once), **budget)
    assert result.interrupted
    assert result.cost <= sent[0]
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("budget", BUDGETS)
def test_a_saved_plan_is_the_start_and_is_repaired_if_need_be(budget):
    toy = Toy()
    assert run(recipe("idles"), start=tuple(range(60)), **budget).cost == pytest.approx(toy.optimum)
    repaired = run(recipe("idles"), start=(0, *range(59)), **budget)
    assert repaired.cost == pytest.approx(toy.optimum)


def test_an_obstacle_ends_the_solve_unless_a_partial_plan_will_do():
    toy = Toy(blocked=("city 59 is out of reach",))
    refused = run(recipe("drops"), problem=toy, iterations=10)
    assert (refused.plan, refused.steps, refused.reasons) == (None, 0, toy.blocked)

    partial = run(recipe("drops"), problem=toy, iterations=10, partial=True)
    assert (len(partial.plan), partial.feasible) == (59, False)


def test_an_incomplete_plan_is_explained_but_neither_returned_nor_saved():
    listener = Listener()
    result = run(recipe("drops"), iterations=10, listener=listener)
    assert (result.plan, result.feasible, listener.plans) == (None, False, [])
    assert result.reasons == ("city 59 is left out",)


@pytest.mark.parametrize(
    ("address", "advice"),
    [
        ("127.0.0.1:9", "cannot reach Ray"),
        ("127.0.0.1", "HOST:PORT"),
        ("127.0.0.1:port", "HOST:PORT"),
        ("http://127.0.0.1:9", "e2e-solve submit"),
    ],
)
def test_a_wrong_address_says_what_to_do(address, advice):
    with pytest.raises(InputError, match=advice):
        solve(Toy(), workers=1, address=address)
