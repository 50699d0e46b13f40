"""Submitting, joining and losing parts of a real cluster."""

import json
import os
import shutil
import signal
import sys
import tempfile
from pathlib import Path

import pytest
from processes import TOY_CLI, Run, ToyRun, eventually
from toy import Toy
from two_nodes import DASHBOARD, HEAD, TwoNodes, can_isolate

import e2e_solve

pytestmark = pytest.mark.skipif(not can_isolate(), reason="needs `unshare --net` and `ip`")

SUBMIT = ("submit", "--address", DASHBOARD, "--no-install", "--time-limit", 600)


@pytest.fixture(scope="module")
def nodes():
    with tempfile.TemporaryDirectory(prefix="e2e") as folder:  # short, for Ray's socket paths
        nodes = TwoNodes(Path(folder))
        try:
            yield nodes
        finally:
            nodes.close()


@pytest.fixture
def cluster(nodes):
    nodes.start()
    return nodes


def toy_run(cluster, folder, *words):
    return ToyRun(folder, *words, prefix=cluster.inside, environment=cluster.environment)


def end_no_worse(run, cost_before):
    """The run must go on improving after the fault, and end in a checked plan."""
    cost_after_fault = run.saved()["cost"]
    run.until(lambda: run.saved()["cost"] < cost_after_fault)
    run.process.send_signal(signal.SIGINT)
    assert run.status() == 130
    verdict = Toy(size=200).verify(run.saved()["tour"])
    assert verdict.feasible
    assert verdict.cost <= cost_before
    assert "feasible plan" in run.text("out")


def test_submit_brings_back_a_checked_plan_and_ships_nothing_else(cluster, tmp_path):
    examples = Path(e2e_solve.__file__).parent / "instances" / "examples"
    name = """it's "my" $HOME; city"""
    shutil.copy(examples / "city.csv", tmp_path / f"{name}.csv")
    shutil.copy(examples / "city-fleet.csv", tmp_path / f"{name}-fleet.csv")
    (tmp_path / "private.txt").write_text("not for the cluster")

    done = cluster.run(
        *("e2e-solve", "submit", f"{name}.csv", "--address", DASHBOARD, "--workers", 2),
        *("--iterations", 500, "--output", f"{name}.json"),
        cwd=tmp_path,
        RAY_ADDRESS="127.0.0.1:9",  # must not overrule --address
    )

    assert done.returncode == 0, done.stderr
    plan = e2e_solve.read_plan(tmp_path / f"{name}.json")
    assert e2e_solve.check(e2e_solve.read(tmp_path / f"{name}.csv"), plan).feasible
    assert plan.run["workers"] == 2
    shipped = cluster.folder.glob("ray/session_2*/runtime_resources/working_dir_files/*/*")
    assert {path.name for path in shipped} == {"e2e_solve", "order.pickle"}


def test_submit_plans_the_rest_of_a_day(cluster, tmp_path):
    path = Path(e2e_solve.__file__).parent / "instances" / "examples" / "city.csv"
    city = e2e_solve.read(path)
    morning = e2e_solve.solve(city, workers=1, iterations=500).plan
    e2e_solve.write_plan(city, morning, tmp_path / "am.json")
    quiet = e2e_solve.solve(city, workers=1, iterations=500, start_from=morning, now="10:00")

    done = cluster.run(
        *("e2e-solve", "submit", path, "--address", DASHBOARD, "--no-install", "--workers", 2),
        *("--start-from", "am.json", "--now", "10:00", "--stay", 1000),
        *("--iterations", 500, "--output", "rest.json"),
        cwd=tmp_path,
    )

    assert done.returncode == 0, done.stderr
    rest = e2e_solve.read_plan(tmp_path / "rest.json")
    assert (rest.run["workers"], rest.situations) == (2, quiet.plan.situations)
    assert e2e_solve.check(city, rest).feasible
    assert 0 < rest.cost < morning.cost
    assert set(rest.vehicle_numbers()) <= set(morning.vehicle_numbers())


def test_a_killed_worker_is_replaced_and_starts_from_an_elite(cluster, tmp_path):
    with toy_run(cluster, tmp_path, *SUBMIT, "--workers", 2) as run:
        victim = int(run.wait_for("0.pid"))
        before = run.saved()["cost"]
        os.kill(victim, signal.SIGKILL)

        assert float(run.wait_for("0.adopted-at-0")) <= before + 1e-9
        assert "runtime_resources" in run.text("0.code")  # our code, not the node's own
        end_no_worse(run, before)
        assert "worker 0 died" in run.text("err")


def test_a_killed_coordinator_is_restarted(cluster, tmp_path):
    with toy_run(cluster, tmp_path, *SUBMIT, "--workers", 2) as run:
        before = run.saved()["cost"]
        os.kill(int(run.text("coordinator.pid")), signal.SIGKILL)

        run.until(lambda: "the coordinator died" in run.text("err"))
        end_no_worse(run, before)


def test_a_detached_job_can_be_watched_and_stopped(cluster, tmp_path):
    (tmp_path / "toy.json").write_text(json.dumps({"size": 40}))
    submitted = cluster.run(*TOY_CLI, *SUBMIT, "--workers", 1, "--detach", tmp_path / "toy.json")
    assert submitted.returncode == 0, submitted.stderr

    def job(action, *words):
        job_id = submitted.stdout.strip()
        return cluster.run("e2e-solve", "job", action, job_id, "--address", DASHBOARD, *words)

    eventually(lambda: "best cost" in job("status").stdout)
    assert job("stop").returncode == 0
    assert job("result", "--output", tmp_path / "plan.json").returncode == 0
    assert Toy(size=40).verify(json.loads((tmp_path / "plan.json").read_text())["tour"]).feasible


def test_a_wrong_token_or_job_is_explained(cluster):
    status = ("e2e-solve", "job", "status", "e2e-0", "--address", DASHBOARD)
    refused = cluster.run(*status, RAY_AUTH_TOKEN="0" * 64)
    assert refused.returncode == 2
    assert "RAY_AUTH_TOKEN" in refused.stderr

    unknown = cluster.run(*status)
    assert unknown.returncode == 2
    assert "no job e2e-0" in unknown.stderr


def test_a_second_solve_waits_for_room_and_neither_disturbs_the_other(cluster, tmp_path):
    join = ("--address", HEAD, "--time-limit", 600, "--workers", 3)
    with toy_run(cluster, tmp_path / "first", *join) as first:
        for identity in range(3):
            first.wait_for(f"{identity}.pid")
        with toy_run(cluster, tmp_path / "second", *join) as second:
            second.until(lambda: "no free CPU" in second.text("err"))
            end_no_worse(first, first.saved()["cost"])
            for identity in range(3):
                second.wait_for(f"{identity}.pid")
            end_no_worse(second, second.saved()["cost"])
    assert "warning" not in first.text("err") + second.text("err")


def test_a_program_keeps_its_own_ray(cluster):
    program = f"""
import ray, toy, e2e_solve
from e2e_solve.cluster.runtime.packaging import copy_package
ray.init("{HEAD}", runtime_env={{"py_modules": [str(copy_package("code"))]}})
assert e2e_solve.solve(toy.Toy(), workers=2, iterations=100).feasible
assert ray.get(ray.remote(lambda: 7).remote()) == 7
"""
    done = cluster.run(sys.executable, "-c", program)
    assert done.returncode == 0, done.stderr


def test_another_version_of_ray_cannot_join_and_is_told_what_to_do(cluster, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import ray; ray.__version__ = '2.99.0'")
    program = f"""
import sys, toy, e2e_solve
sys.path.insert(0, "{tmp_path}")  # the process that joins Ray inherits this path
e2e_solve.solve(toy.Toy(), address="{HEAD}")
"""
    last_line = cluster.run(sys.executable, "-c", program).stderr.splitlines()[-1]
    assert all(part in last_line for part in ("InputError", "2.99.0", "e2e-solve submit"))


def test_a_working_day_survives_the_loss_of_a_worker_the_coordinator_and_a_node(cluster, tmp_path):
    e2e_solve.write_instance(e2e_solve.generate(150, working_day=True), tmp_path / "day.json")
    day = e2e_solve.read(tmp_path / "day.json")
    e2e_solve.solve(day, workers=1, iterations=1)  # the nodes share this machine's kernels
    words = "e2e-solve", *SUBMIT, "day.json", "--workers", 3

    with Run(tmp_path, *cluster.inside, *words, environment=cluster.environment) as run:
        before = run.saved()["cost"]
        cluster.actors("WorkerActor")[0].kill()
        run.until(lambda: "died, or its node did" in run.text("err"))
        cluster.actors("CoordinatorActor")[0].kill()
        run.until(lambda: "the coordinator died" in run.text("err"))
        cluster.kill("127.0.0.3")
        cost = run.saved()["cost"]
        run.until(lambda: run.saved()["cost"] < cost)
        run.process.send_signal(signal.SIGINT)
        assert run.status() == 130

    report = e2e_solve.check(day, e2e_solve.read_plan(tmp_path / "plan.json"))
    assert report.feasible
    assert report.cost < before
    assert "rejected" not in run.text("err")


def test_a_divided_plan_survives_the_loss_of_a_node_whose_parts_are_given_out_again(
    cluster, tmp_path
):
    e2e_solve.write_instance(e2e_solve.generate(3600, stations=0), tmp_path / "city.json")
    city = e2e_solve.read(tmp_path / "city.json")
    e2e_solve.solve(city, workers=1, iterations=1)  # the nodes share this machine's kernels
    words = "e2e-solve", *SUBMIT, "city.json", "--workers", 3, "--patience", 600  # no check waits

    with Run(tmp_path, *cluster.inside, *words, environment=cluster.environment) as run:
        run.until(lambda: run.saved()["run"]["workers_with_parts"] == 3)
        before = run.saved()
        cluster.kill("127.0.0.3")
        run.until(lambda: run.saved()["run"]["parts_given_again"] > 0)
        run.process.send_signal(signal.SIGINT)
        assert run.status() == 130

    plan = e2e_solve.read_plan(tmp_path / "plan.json")
    assert e2e_solve.check(city, plan).feasible
    assert plan.cost < before["cost"]
    assert plan.run["parts"] > before["run"]["parts"] > 2 * before["run"]["rounds"]
    assert "died, or its node did" in run.text("err")
    assert "rejected" not in run.text("err")


def test_a_lost_node_costs_no_plan(cluster, tmp_path):
    with toy_run(cluster, tmp_path, *SUBMIT, "--workers", 3) as run:
        homes = [run.wait_for(f"{identity}.node") for identity in range(3)]
        assert set(homes) == {"127.0.0.2", "127.0.0.3"}
        before = run.saved()["cost"]
        cluster.kill("127.0.0.3")

        run.until(lambda: f"worker {homes.index('127.0.0.3')} died" in run.text("err"))
        end_no_worse(run, before)


def test_a_node_on_which_pip_fails_says_why(cluster, tmp_path):
    (tmp_path / "pins").write_text("numba==0.1")
    cluster.kill("127.0.0.3")
    cluster.start(PIP_CONSTRAINT=str(tmp_path / "pins"), PIP_NO_INDEX="1")
    words = [word for word in SUBMIT if word != "--no-install"]
    try:
        with toy_run(cluster, tmp_path, *words, "--workers", 3) as run:
            run.until(lambda: "could not start on its node" in run.text("err"))
            assert "numba" in run.text("err")
            end_no_worse(run, run.saved()["cost"])
    finally:
        cluster.kill("127.0.0.3")
