"""Actors on the Ray that a session starts for itself."""

import ipaddress
import os
import signal
import threading

import numpy as np
import pytest
from processes import ToyRun, eventually, is_alive, psutil
from toy import Listener, Toy, job, recipe

from e2e_solve import InputError, Session, SolveError, solve
from e2e_solve.cluster.monitor import Monitor
from e2e_solve.cluster.runners import head_start, on_actors
from e2e_solve.cluster.runners.head_start import HeadStart
from e2e_solve.cluster.runners.in_process import run_in_process
from e2e_solve.solver.cores import usable_cores

WORKERS = 3
FOREVER = 600  # a time limit that only a failing test reaches
SLOW = {"pause": 0.002}


@pytest.fixture(scope="module")
def session():
    before = dict(os.environ)
    with Session(workers=WORKERS) as session:
        session.solve(Toy(), iterations=1)
        # Importing Ray sets the first of these.
        changed = {name for name, _ in before.items() ^ os.environ.items()}
        assert changed <= {"RAY_CLIENT_MODE"}
        processes = psutil.Process().children(recursive=True)
        yield session
    eventually(lambda: not any(map(is_alive, processes)))


def interrupt_when(condition):
    def on_progress(progress):
        if condition(progress) and not sent:
            sent.append(True)
            signal.raise_signal(signal.SIGINT)

    sent = []
    return Listener(on_progress)


def test_ray_listens_on_loopback_only(session):
    hosts = {
        ipaddress.ip_address(connection.laddr.ip.removeprefix("::ffff:"))
        for process in [psutil.Process(), *psutil.Process().children(recursive=True)]
        if is_alive(process)
        for connection in process.net_connections()
        if connection.status == psutil.CONN_LISTEN
    }
    assert hosts
    assert all(host.is_loopback for host in hosts)


def test_a_seed_repeats_its_plan_however_fast_the_workers_are(session):
    def run(seed, pause):
        recipes = recipe(pause=pause), recipe("idles")
        return session.run(job(*recipes, iterations=400, seed=seed), Listener())

    quick, slow, other = run(1, 0), run(1, 0.002), run(2, 0)

    assert quick.plan == slow.plan != other.plan
    assert [worker.taken for worker in quick.workers] == [worker.taken for worker in slow.workers]
    assert quick.workers[1].taken > 0
    assert quick.steps == 400 * WORKERS


def test_a_repeatable_run_gives_the_same_plan_in_one_process(session):
    repeatable = job(recipe(), recipe("idles"), workers=WORKERS, iterations=400)
    monitor = Monitor(repeatable, Listener(), 0.0)
    alone = run_in_process(repeatable, repeatable.problem.tables(), monitor)
    assert alone.best.plan == session.run(repeatable, Listener()).plan


def test_actors_take_over_a_long_repeatable_run_without_changing_its_plan(
    session, monkeypatch, tmp_path
):
    monkeypatch.setattr(head_start, "usable_cores", lambda: WORKERS)
    repeatable = job(
        recipe(pause=0.001), problem=Toy(diary=tmp_path), workers=WORKERS, iterations=600
    )
    monitor, tables = Monitor(repeatable, Listener(), 0.0), repeatable.problem.tables()
    run_state = HeadStart(repeatable, tables, monitor, session._actor_pool, awaited=False).run()
    assert int((tmp_path / "0.pid").read_text()) != os.getpid()
    assert run_state.best.plan == session.run(repeatable, Listener()).plan


def test_workers_share_the_actors_that_the_cores_can_run_and_die_together(session, tmp_path):
    def kill_once_all_search(progress):
        if all(worker.steps for worker in progress.workers) and not homes:
            homes.extend(int((tmp_path / f"{k}.pid").read_text()) for k in range(WORKERS))
            os.kill(homes[0], signal.SIGKILL)
        if homes and len(list(tmp_path.glob("*.adopted-at-0"))) == homes.count(homes[0]):
            signal.raise_signal(signal.SIGINT)

    homes = []
    slow = job(recipe(**SLOW), problem=Toy(diary=tmp_path), seconds=FOREVER)
    result = session.run(slow, Listener(kill_once_all_search))
    assert len(set(homes)) == min(WORKERS, usable_cores())
    assert sum("died" in fault for fault in result.faults) == homes.count(homes[0])


def test_a_coordinator_that_keeps_dying_leaves_the_search_to_the_caller(
    session, monkeypatch, tmp_path
):
    def kill_then_wait_for_the_caller(progress):
        if progress.cost is not None and not costs:
            costs.append(progress.cost)
            os.kill(int((tmp_path / "coordinator.pid").read_text()), signal.SIGKILL)
        if listener.faults and (tmp_path / "0.pid").read_text() == str(os.getpid()):
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(on_actors, "MAX_REOPENINGS", 0)
    costs, listener = [], Listener(kill_then_wait_for_the_caller)
    result = session.run(
        job(recipe(**SLOW), problem=Toy(diary=tmp_path), seconds=FOREVER), listener
    )
    assert result.cost <= costs[0]
    assert "the coordinator died 1 times; this process searches on alone" in result.faults


def test_large_arrays_reach_an_actor_whole_and_are_not_copied_there(session):
    driver = session._actor_pool().driver
    numbers = np.arange(5_000_000)  # more than two chunks
    arrays = {"large": numbers, "empty": np.empty(0), "columns": np.eye(3, 4, order="F")}

    def look(actor, got):
        large = got["large"]
        same = (large == np.arange(5_000_000)).all()
        return same, large.flags.writeable, got["empty"].size, got["columns"].tolist()

    actor, shared = session._actor_pool().coordinator(), driver.put(arrays)
    seen = driver.call(actor, "__ray_call__", look, shared).result()
    assert seen == (True, False, 0, np.eye(3, 4).tolist())


def test_without_sharing_no_elite_moves(session):
    toy = Toy(recombines=True)
    lonely = job(recipe(), recipe("idles"), problem=toy, iterations=200, sharing=False)
    result = session.run(lonely, Listener())
    assert [worker.taken for worker in result.workers] == [0] * WORKERS
    assert result.cost > 2 * toy.optimum


def test_a_stalled_worker_is_given_an_elite_while_the_others_search(session):
    listener = interrupt_when(lambda progress: progress.workers[1].taken)
    recipes = recipe(**SLOW), recipe("idles", **SLOW)
    result = session.run(job(*recipes, seconds=FOREVER, iterations=4000), listener)
    assert result.interrupted
    assert result.feasible


def test_the_coordinator_recombines_what_workers_harvest(session):
    toy = Toy(recombines=True)
    listener = interrupt_when(lambda progress: progress.cost == pytest.approx(toy.optimum))
    result = session.run(job(recipe("idles", **SLOW), problem=toy, seconds=10), listener)
    assert result.cost == pytest.approx(toy.optimum)


def test_ctrl_c_ends_a_repeatable_run_in_mid_round(session):
    listener = interrupt_when(lambda progress: progress.cost is not None)
    result = session.run(job(recipe(**SLOW), iterations=10**9), listener)
    assert result.interrupted
    assert result.feasible


def test_a_proof_of_optimality_ends_the_run(session):
    result = session.run(job(recipe("proves"), recipe(**SLOW), seconds=FOREVER), Listener())
    assert result.notes == {"optimal": True}
    assert result.seconds < FOREVER


def test_the_run_ends_when_every_search_has_finished(session):
    result = session.run(job(recipe("quits", after=5), seconds=FOREVER), Listener())
    assert result.steps == 5 * WORKERS
    assert result.seconds < FOREVER


def test_a_lie_is_reported_and_never_returned(session):
    recipes = recipe(), recipe("lies", weight=0.5)
    result = session.run(job(*recipes, seconds=FOREVER, iterations=500), Listener())
    assert result.cost >= Toy().optimum - 1e-9
    assert all(cost > 1 for _, cost in result.history)
    assert "worker 1 was rejected" in result.faults[0]


@pytest.mark.parametrize("seconds", [None, FOREVER])
def test_a_worker_that_keeps_failing_is_given_up(session, seconds):
    recipes = recipe(), recipe("raises", weight=0.5)
    result = session.run(job(*recipes, seconds=seconds, iterations=100), Listener())
    assert result.feasible
    assert result.workers[1].state == "failed"
    assert "worker 1 is given up" in result.faults[-1]
    assert "a bug in the search" in result.faults[-1]


def test_if_all_workers_keep_failing_that_is_an_error(session):
    with pytest.raises(SolveError, match="a bug in the search"):
        session.run(job(recipe("raises"), seconds=FOREVER), Listener())


def test_a_refused_recipe_leaves_the_session_usable(session):
    with pytest.raises(InputError, match="cannot run"):
        session.run(job(recipe("refuses"), seconds=1), Listener())
    assert session.solve(Toy(), iterations=10).feasible


def test_a_hung_worker_cannot_hold_the_run(session):
    session.solve(Toy(), iterations=10)  # so that no actor is still starting while the clock runs
    result = session.run(job(recipe(**SLOW), recipe("hangs", weight=0.5), seconds=2), Listener())
    assert result.feasible
    assert "not stopping in time" in result.faults[-1]
    assert session.solve(Toy(), iterations=10).steps == 10 * WORKERS


def test_a_solve_in_another_thread_shares_the_ray_and_leaves_it_running(session):
    results = []
    thread = threading.Thread(target=lambda: results.append(solve(Toy(), workers=2, iterations=50)))
    thread.start()
    thread.join()
    assert results[0].steps == 100
    assert session.solve(Toy(), iterations=10).feasible


def test_two_commands_at_once_leave_plans_and_no_process_however_they_end(tmp_path):
    words = ("--workers", 2, "--time-limit", FOREVER)
    with ToyRun(tmp_path / "a", *words) as killed, ToyRun(tmp_path / "b", *words) as terminated:
        for run, number, status in (killed, signal.SIGKILL, -9), (terminated, signal.SIGTERM, 130):
            cost = run.saved()["cost"]
            run.wait_for("1.pid")
            run.until(lambda run=run, cost=cost: run.saved()["cost"] < cost)
            processes = psutil.Process(run.process.pid).children(recursive=True)
            run.process.send_signal(number)

            assert run.status() == status
            assert Toy(size=200).verify(run.saved()["tour"]).feasible
            eventually(lambda processes=processes: not any(map(is_alive, processes)))
    assert all("searching" in line for line in terminated.text("err").splitlines())
