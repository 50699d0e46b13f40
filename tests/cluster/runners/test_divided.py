"""Runs whose plan is searched in parts, in this process and on actors."""

import signal
from dataclasses import replace

import pytest
from processes import psutil
from small_parts import parts_of
from toy import Listener

from e2e_solve import Fleet, Session, check, generate, solve
from e2e_solve.cluster.cooperation import policy
from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.cooperation.parts import Dispatcher
from e2e_solve.cluster.monitor import Monitor
from e2e_solve.cluster.runners.divided import DividedRun
from e2e_solve.cluster.runners.hosts import Hosts
from e2e_solve.solver.methods.part_search import TaskSearch
from e2e_solve.solver.problem import RoutingProblem
from e2e_solve.solver.subproblems.division import RoutingDivision

TOWN = generate(160, satellites=4, stations=0)
FOREVER = 600


@pytest.fixture(autouse=True)
def small_parts():
    with parts_of(40):
        yield


@pytest.fixture(scope="module")
def session():
    with Session(workers=2) as session:
        yield session


def job_of(**options):
    return Job.of(RoutingProblem(TOWN), method=None, config=None, **options)


def in_this_process(job):
    monitor = Monitor(job, Listener(), 0.0)
    job.prepare(print)
    return DividedRun(job, Hosts(job, monitor, None, resident=True), monitor).run(), monitor.faults


def test_one_worker_takes_the_parts_in_turn_and_never_builds_tables_of_the_whole(monkeypatch):
    monkeypatch.delattr(RoutingProblem, "tables")
    result = solve(TOWN, workers=1, iterations=8000)
    assert check(TOWN, result.plan).feasible
    assert result.run["parts"] > 2 * result.run["rounds"] > 2
    assert result.steps == pytest.approx(8000, rel=0.02)


def test_the_first_round_is_finished_however_short_the_time_limit_is():
    town = generate(160, satellites=0, stations=0, windows=False)
    result = solve(replace(town, vehicles=Fleet(150)), workers=1, time_limit=1e-3)
    assert (result.feasible, result.run["rounds"]) == (True, 1)


def test_every_worker_of_the_default_team_takes_parts():
    run_state, faults = in_this_process(job_of(workers=5, iterations=2000))
    assert "ig" in {worker.recipe for worker in run_state.workers}
    assert all(worker.steps and worker.sent for worker in run_state.workers)
    assert (run_state.best.missing, faults) == (0, [])


def test_without_sharing_each_worker_finds_what_it_would_find_alone():
    team, _ = in_this_process(job_of(workers=2, iterations=3000, sharing=False))
    alone, _ = in_this_process(job_of(workers=1, iterations=3000))
    assert team.workers[0].cost == alone.best.cost != team.workers[1].cost
    assert team.best.cost == min(worker.cost for worker in team.workers)


def test_a_merged_plan_that_breaks_a_rule_is_dropped_and_the_run_goes_on(monkeypatch):
    plans, true_plan = [], RoutingDivision.plan

    def second_is_broken(division):
        plans.append(plan := true_plan(division))
        return replace(plan, truck_routes=()) if len(plans) == 2 else plan

    monkeypatch.setattr(RoutingDivision, "plan", second_is_broken)
    run_state, faults = in_this_process(job_of(iterations=8000))
    assert len(faults) == 1
    assert "rejected" in faults[0]
    assert check(TOWN, run_state.best.plan).feasible
    assert run_state.best.cost < check(TOWN, plans[0]).cost


def test_a_part_whose_plan_breaks_a_rule_stays_as_it_was(monkeypatch):
    plans, true_plan = [], TaskSearch.last_plan

    def sixth_is_broken(search):
        plans.append(plan := true_plan(search))
        return replace(plan, delivery_routes=plan.delivery_routes[1:]) if len(plans) == 6 else plan

    monkeypatch.setattr(TaskSearch, "last_plan", sixth_is_broken)
    run_state, faults = in_this_process(job_of(iterations=4000))
    assert [fault.partition(":")[0] for fault in faults] == [
        "a plan from worker 0 was rejected, which is a bug"
    ]
    assert check(TOWN, run_state.best.plan).feasible


def test_a_part_that_is_long_overdue_is_given_out_again_and_counts_once():
    dispatcher = Dispatcher(job_of(workers=4, seconds=FOREVER), range(4))
    dispatcher.begin_round(0.0, hosts=4)
    silent, *others = iter(lambda: dispatcher.take(0.0), None)
    for errand in others:
        dispatcher.hand_in(errand, None)
    assert dispatcher.take(silent.seconds) is None

    again = dispatcher.take(2 * silent.seconds + policy.OVERDUE_SECONDS + 1)

    assert again.part is silent.part
    dispatcher.hand_in(again, None)
    dispatcher.give_back(silent)
    assert dispatcher.is_between_rounds
    assert dispatcher.given_again == 1


def test_a_repeatable_run_gives_the_same_plan_on_actors_even_if_one_dies(session):
    def kill_an_actor(progress):
        if progress.cost and not killed:
            ours = psutil.Process().children(recursive=True)
            killed.append(next(p for p in ours if "ray::WorkerActor" in "".join(p.cmdline())))
            killed[0].kill()

    killed, job = [], job_of(workers=2, iterations=8000)
    result = session.run(job, Listener(kill_an_actor))

    assert "died" in result.faults[0]
    assert "repeated" not in result.faults[0]
    assert result.plan.delivery_routes == in_this_process(job)[0].best.plan.delivery_routes


def test_ctrl_c_ends_a_timed_run_on_actors_with_a_checked_plan(session):
    def interrupt(progress):
        if progress.cost and all(worker.steps for worker in progress.workers) and not sent:
            sent.append(signal.raise_signal(signal.SIGINT))

    sent = []
    result = session.solve(TOWN, time_limit=FOREVER, observer=Listener(interrupt))
    assert (result.interrupted, result.faults) == (True, ())
    assert check(TOWN, result.plan).feasible
