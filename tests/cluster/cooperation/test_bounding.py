"""Runs that prove a lower bound beside their search."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest
from proving import exact_optimum
from toy import Listener, Toy

import e2e_solve
from e2e_solve import (
    Customer,
    Depot,
    Fleet,
    InputError,
    Instance,
    Plan,
    Session,
    generate,
    read,
    solve,
)
from e2e_solve.cluster.cooperation import policy
from e2e_solve.cluster.cooperation.coordinator import Coordinator
from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.cooperation.run_state import RunState
from e2e_solve.cluster.cooperation.worker import Report
from e2e_solve.solver.problem import RoutingProblem
from e2e_solve.solver.search import Elite

LARGE = read(Path(e2e_solve.__file__).parent / "instances" / "examples" / "example-100.json")
SMALL = generate(customers=8, seed=2)
FOREVER = 120  # a time limit that only a failing test reaches


def assert_proved_optimal(result):
    assert result.cost == pytest.approx(exact_optimum(SMALL))
    assert result.run["optimal"] and result.seconds < FOREVER / 2
    assert result.cost * (1 - 1e-6) <= result.run["lower_bound"] <= result.cost + 1e-9
    assert result.faults == ()


@pytest.mark.parametrize("method", [None, "savings"])
def test_the_run_ends_when_the_bound_meets_the_cost(method):
    assert_proved_optimal(solve(SMALL, workers=1, time_limit=FOREVER, bound=True, method=method))


def test_on_actors_the_bound_ends_the_run_and_a_run_by_steps_repeats():
    with Session(workers=2) as session:
        assert_proved_optimal(session.solve(SMALL, time_limit=FOREVER, bound=True))
        first, second = (session.solve(LARGE, iterations=10_000, bound=True) for _ in range(2))
    assert 0 < first.run["lower_bound"] == second.run["lower_bound"] < first.cost == second.cost


def test_locked_routes_stay_although_the_bound_knows_of_a_cheaper_plan():
    customers = [Customer(name, 10, 0, demand=1) for name in "abc"]
    instance = Instance(depots=[Depot("D", 0, 0)], customers=customers, vehicles=Fleet(3))
    start = Plan(instance.name, (), tuple(("D", name, "D") for name in "abc"))
    result = solve(instance, workers=1, iterations=20_000, start_from=start, lock=[1], bound=True)
    assert ("D", "a", "D") in result.plan.delivery_routes
    assert (result.cost, result.notes["lower_bound"], result.notes["optimal"]) == (40, 20, False)
    assert result.faults == ()


def test_ctrl_c_ends_the_run_with_the_bound_so_far():
    shown = []

    def on_progress(progress):
        if progress.lower_bound and not shown:
            shown.append(progress.lower_bound)
            signal.raise_signal(signal.SIGINT)

    result = solve(LARGE, workers=1, time_limit=FOREVER, bound=True, observer=Listener(on_progress))
    bound = result.notes["lower_bound"]
    assert result.interrupted and not result.notes["optimal"]
    assert shown[0] <= bound < result.cost
    assert result.notes["bound_gap"] == pytest.approx(100 * (1 - bound / result.cost))


def test_the_worker_of_the_bound_gets_the_best_plan_at_once_and_no_part_of_the_teams_work():
    problem = RoutingProblem(SMALL)
    job = Job.of(problem, method="lns", config=None, workers=3, seconds=10.0, bound=True)
    result = solve(SMALL, workers=1, iterations=100)
    elite, coordinator = Elite(result.plan, result.cost), Coordinator(job)
    coordinator.exchange(Report(1, 0.1, 1, 0.01, rank=elite.rank, elite=elite))
    assert coordinator.exchange(Report(2, 0.1, 1, 0.01)) is None
    assert coordinator.exchange(Report(policy.BOUND_WORKER, 0.1, 1, 0.01)) is elite
    places = [(job.identity(k).index, job.identity(k).team_size) for k in range(3)]
    assert places == [(0, 1), (0, 2), (1, 2)]


def test_a_restarted_proof_does_not_lower_the_bound_and_a_partial_plan_is_never_optimal():
    state = RunState([], best=Elite(None, 90.0, missing=1))
    state.inherit(RunState([], notes={"lower_bound": 95.0}))
    state.merge_notes({"lower_bound": 0.0})
    assert (state.conclusions(), state.optimal) == ({"lower_bound": 95.0}, False)
    state.best = Elite(None, 100.0)
    assert state.conclusions() == {"lower_bound": 95.0, "bound_gap": 5.0, "optimal": False}


def test_a_problem_without_bounds_is_refused():
    with pytest.raises(InputError, match="--bound needs a vehicle routing instance"):
        solve(Toy(), workers=1, iterations=1, bound=True)


def test_a_run_without_a_bound_imports_none_of_its_code():
    program = """
import sys
from e2e_solve import generate, solve
assert "lower_bound" not in solve(generate(customers=5), workers=1, iterations=10).run
print(*sorted(name for name in sys.modules if "solver.bounds" in name or ".bounding" in name))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stdout.split()) == (0, []), done.stderr
