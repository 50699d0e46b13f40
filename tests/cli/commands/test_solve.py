import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import e2e_solve
from e2e_solve import Customer, Depot, Fleet, Instance, check, read, read_plan, write_instance
from e2e_solve.cli.main import main

EXAMPLE = Path(e2e_solve.__file__).parent / "instances" / "examples" / "example-100.json"
QUICK = ("--workers", 1, "--iterations", 200)

# Two full vans, each serving the two customers on its side: 2 × (10 + 10 + 20).
LINE = Instance(
    name="[red]line",
    depots=(Depot("D", 0, 0),),
    customers=tuple(Customer(f"C{x}", x, 0, demand=5) for x in (-20, -10, 10, 20)),
    vehicles=Fleet(capacity=10),
)
TOO_HEAVY = replace(LINE, customers=(*LINE.customers, Customer("Piano", 0, 5, demand=11)))


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    write_instance(LINE, "line.json")
    write_instance(TOO_HEAVY, "heavy.json")
    return run


def test_options_may_stand_on_either_side_and_results_go_to_standard_output(run):
    status, out, err = run("--workers", 1, "line.json", "--iterations", 200, "--output", "p.json")
    assert status == 0
    assert "[red]line: feasible plan, cost 80.00" in out
    assert "best cost" in err
    plan = read_plan("p.json")
    assert check(LINE, plan).cost == plan.cost == plan.run["history"][-1][1] == 80
    assert {"version", "seed", "workers", "iterations", "seconds"} <= plan.run.keys()


def test_a_seed_repeats_its_plan_and_a_saved_plan_is_never_lost(run):
    for name, seed in ("a.json", 5), ("b.json", 5), ("c.json", 6):
        assert run(EXAMPLE, *QUICK, "--seed", seed, "--output", name)[0] == 0
    assert read_plan("a.json") == read_plan("b.json") != read_plan("c.json")

    run(EXAMPLE, "--workers", 1, "--iterations", 1, "--start-from", "a.json", "--output", "a.json")
    assert read_plan("a.json").cost <= read_plan("b.json").cost


def test_a_saved_plan_is_repaired_for_a_changed_instance(run):
    run("line.json", *QUICK, "--output", "old.json")
    changed = replace(LINE, customers=(*LINE.customers[1:], Customer("New", -30, 0, demand=5)))
    write_instance(changed, "changed.json")
    assert run("changed.json", *QUICK, "--start-from", "old.json", "--output", "new.json")[0] == 0
    assert check(changed, read_plan("new.json")).cost == 100


def test_the_api_takes_the_same_files_and_returns_a_plan_that_knows_its_run(run):
    run("line.json", *QUICK, "--output", "p.json")
    result = e2e_solve.solve("line.json", workers=1, iterations=1, seed=3, start_from="p.json")
    assert (result.plan.cost, result.plan.run["seed"]) == (80, 3)


def test_quiet_with_a_sol_file_and_reports(run):
    reports = ("--report", "p.html", "--report", "p.csv")
    status, _, err = run("line.json", *QUICK, "--quiet", "--output", "p.sol", *reports)
    assert (status, err) == (0, "")
    assert Path("p.sol").read_text().endswith("Cost 80\n")
    assert "C-20" in Path("p.html").read_text()
    assert "C-20" in Path("p.csv").read_text()


@pytest.mark.parametrize("words", [("--target", 80), ("--patience", 0.2)])
def test_a_run_stops_at_its_target_or_when_it_no_longer_improves(run, words):
    assert run("line.json", "--workers", 1, "--time-limit", 600, *words, "-o", "p.json")[0] == 0
    assert read_plan("p.json").cost == 80
    assert read_plan("p.json").run["seconds"] < 60


def test_a_bundled_preset_is_found_by_name(run):
    assert run("line.json", *QUICK, "--config", "lns", "--output", "p.json")[0] == 0
    assert read_plan("p.json").run["method"] == "lns"


def test_an_unservable_customer_is_named_and_an_old_plan_kept(run):
    Path("p.json").write_text("yesterday's plan")
    status, out, err = run("heavy.json", *QUICK, "--output", "p.json")
    assert status == 1
    assert "no feasible plan" in out
    assert "Piano" in err
    assert Path("p.json").read_text() == "yesterday's plan"


def test_a_partial_plan_is_marked(run):
    status, out, err = run("heavy.json", *QUICK, "--partial", "--output", "p.json")
    document = json.loads(Path("p.json").read_text())
    assert status == 1
    assert "PARTIAL" in out
    assert "Piano" in err
    assert (document["feasible"], document["unserved"]) == (False, ["Piano"])
    assert document["cost"] == 80


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--output", "line.json"), "would be overwritten"),
        (("--output", "link.json"), "would be overwritten"),
        (("--output", "absent/p.json"), "its folder does not exist"),
        (("--output", "."), "it is a folder"),
        (("--output", "p.sol", "--partial"), "cannot mark"),
        (("--report", "p.doc"), "p.doc"),
        (("--report", "p.html", "--report", "p.html"), "two outputs"),
        (("--start-from", "heavy.json"), "not a plan file"),
        (("--method", "lnz"), "no method 'lnz'"),
        (("--config", "absent"), "no such file"),
        (("--time-limit", "nan"), "time limit"),
        (("--patience", 0), "the patience must be"),
        (("--target", "nan"), "the target must be"),
        (("--workers", 0), "workers must be"),
        (("--workers", "many"), "--workers"),
        (("--wrokers", 2), "--wrokers"),
    ],
)
def test_bad_input_is_refused_before_the_search(run, words, cause):
    Path("link.json").symlink_to("line.json")
    status, out, err = run("line.json", "--workers", 1, "--time-limit", 600, *words)
    assert (status, out) == (2, "")
    assert cause in err
    assert read("line.json").name == LINE.name


def test_the_fleet_table_beside_a_csv_is_not_overwritten(run):
    for name in "city.csv", "city-fleet.csv":
        shutil.copy(EXAMPLE.with_name(name), name)
    status, _, err = run("city.csv", *QUICK, "--report", "city-fleet.csv")
    assert status == 2
    assert "would be overwritten" in err


def test_an_input_warning_is_one_plain_line(run):
    run("line.json", *QUICK, "--output", "p.json")
    write_instance(replace(LINE, name="other"), "other.json")
    _, _, err = run("other.json", *QUICK, "--quiet", "--start-from", "p.json")
    assert err == "warning: p.json: was made for an instance named '[red]line', not 'other'\n"


def test_help_names_every_command_and_imports_nothing_heavy():
    program = """
import sys
from e2e_solve.cli.main import main
assert main(["--help"]) == main(["submit", "--help"]) == 0
assert not {"numpy", "numba", "ray", "pydantic"} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert all(word in done.stdout for word in ("--time-limit", "bench", "check", "submit"))
