import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest

from e2e_solve.cli.bench.results import COLUMNS, Row, by_group, gap
from e2e_solve.cli.bench.settings import entrants, parse_seeds
from e2e_solve.cli.main import main
from e2e_solve.cluster.session import Session
from e2e_solve.solver import parp
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats import write_instance
from e2e_solve.solver.model import Customer, Depot, Fleet, Instance


def write(path, distance=5, demand=1):
    """An instance whose only plan costs twice `distance`."""
    Path(path).parent.mkdir(exist_ok=True)
    customers = [Customer("C", distance, 0, demand=demand)]
    write_instance(
        Instance(depots=[Depot("D", 0, 0)], customers=customers, vehicles=Fleet(1)), path
    )


def bench(*words):
    return main(["bench", "--workers", "1", "--iterations", "20", *words])


def results(*columns):
    rows = csv.DictReader(Path("bench-results/results.csv").read_text("utf-8-sig").splitlines())
    return [tuple(row[name] for name in columns) for row in rows]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("set/a.json", 5)
    write("set/b.json", 10)


@pytest.fixture
def solves(monkeypatch):
    """The jobs that were really run."""
    jobs, run = [], Session.run

    def counting(session, job, observer):
        jobs.append(job)
        return run(session, job, observer)

    monkeypatch.setattr(Session, "run", counting)
    return jobs


def test_each_run_gets_a_row_a_gap_and_a_checked_plan(capsys):
    Path("mine.csv").write_text("instance,best\na,8\nb,20\n")
    assert bench("set", "--seeds", "2", "--reference", "mine.csv") == 0
    assert results("instance", "group", "seed", "cost", "reference", "gap", "feasible") == [
        ("a", "set", "0", "10", "8", "25", "True"),
        ("a", "set", "1", "10", "8", "25", "True"),
        ("b", "set", "0", "20", "20", "0", "True"),
        ("b", "set", "1", "20", "20", "0", "True"),
    ]
    table = capsys.readouterr().out.splitlines()
    assert table[1].split()[:7] == ["set", "default", "4/4", "15.00", "15.00", *["+12.500%"] * 2]
    for file, plan, cost in results("file", "plan", "cost"):
        assert main(["check", file, f"bench-results/{plan}"]) == 0
        history = json.loads(Path("bench-results", plan).read_text())["run"]["history"]
        assert history[-1][1] == float(cost)


def test_with_the_objective_vehicles_only_equal_fleets_have_a_gap(capsys):
    Path("mine.csv").write_text("instance,vehicles,best\na,1,8\nb,2,5\n")
    for _ in ("made", "resumed"):
        assert bench("set", "--objective", "vehicles", "--reference", "mine.csv") == 0
        assert results("vehicles", "reference_vehicles", "gap") == [
            ("1", "1", "25"),
            ("1", "2", ""),
        ]
        header, line, *_ = capsys.readouterr().out.splitlines()
        assert header.endswith("Fewest vehicles  Mean vehicles  Reference  Equal")
        assert (line.split()[6], line.split()[8:]) == ("+25.000%", ["2", "2.0", "3", "1/2"])


def test_the_best_run_is_among_those_with_the_fewest_vehicles():
    same = dict.fromkeys(COLUMNS) | {"group": "g", "method": "m", "feasible": True, "seconds": 1}
    runs = [Row(**same | {"vehicles": n, "cost": cost}, notes={}) for n, cost in [(3, 10), (2, 30)]]
    figures = by_group(runs).splitlines()[1].split()
    assert (figures[3:5], figures[8:]) == (["30.00", "20.00"], ["2", "2.5", "-", "-"])


def test_methods_and_configs_run_side_by_side_with_their_notes():
    Path("lns.toml").write_text('version = 1\nmethod = "lns"\n')
    assert bench("set/a.json", "--method", "exact", "--method", "lns", "--config", "lns.toml") == 0
    assert results("method", "lower_bound", "optimal") == [
        ("exact", "10", "True"),
        ("lns", "", ""),
        ("config lns.toml", "", ""),
    ]


def test_a_second_call_makes_only_the_missing_runs(solves):
    bench("set")
    first = results("instance", "seconds", "plan")
    bench("set", "--seeds", "2")
    assert [job.seed for job in solves] == [0, 0, 1, 1]
    assert results("instance", "seconds", "plan")[::2] == first


@pytest.mark.parametrize(
    "change",
    [["--iterations", "21"], ["--time-limit", "9"], ["--no-sharing"], ["--rounding", "round"]],
)
def test_runs_with_other_settings_are_not_reused_or_lost(change, solves):
    bench("set/a.json")
    bench("set/a.json", *change)
    bench("set/a.json")
    assert len(solves) == 2


def test_a_changed_instance_or_config_is_run_again(solves):
    def run(pace):
        Path("own.toml").write_text(f'version = 1\nmethod = "lns"\npace = {pace}\n')
        bench("set/a.json", "--config", "own.toml")

    run(pace=1)
    run(pace=2)
    write("set/a.json", 7)
    run(pace=2)
    assert len(solves) == 3
    assert results("cost") == [("14",)]


@pytest.mark.parametrize("part", ["plans", "runs"])
@pytest.mark.parametrize("damage", ["", "[]", "cost"])
def test_a_damaged_run_is_made_again(part, damage, solves):
    bench("set/a.json")
    (file,) = Path("bench-results", part).iterdir()
    cheaper = json.dumps(json.loads(file.read_text()) | {"cost": 1})
    file.write_text(cheaper if damage == "cost" else damage)
    assert bench("set/a.json") == 0
    assert len(solves) == 2
    assert results("cost") == [("10",)]


def test_a_record_of_version_1_is_read(solves):
    bench("set/a.json")
    (file,) = Path("bench-results/runs").iterdir()
    file.write_text(
        '{"format": "e2e-bench-run", "version": 1, "cost": 10.0, "seconds": 1.5, "steps": 7,'
        ' "startup_seconds": 0.5, "notes": {"optimal": true}, "reasons": []}'
    )
    bench("set/a.json")
    assert len(solves) == 1
    assert results("seconds", "steps", "optimal") == [("1.5", "7", "True")]


def test_a_run_cut_short_is_not_counted_and_is_made_on_resuming(monkeypatch):
    run = Session.run

    def interrupted_on_b(session, job, observer):
        result = run(session, job, observer)
        return replace(result, interrupted=result.cost == 20)

    with monkeypatch.context() as patch:
        patch.setattr(Session, "run", interrupted_on_b)
        assert bench("set") == 130
    assert results("instance") == [("a",)]
    assert len(list(Path("bench-results/runs").iterdir())) == 1
    assert bench("set") == 0
    assert results("instance") == [("a",), ("b",)]


def test_two_files_of_one_name_stay_apart(capsys):
    write("other/a.json", 6)
    Path("mine.csv").write_text("instance,best\na,10\n")
    bench("set/a.json", "other", "./set/../set/a.json", "--reference", "mine.csv")
    assert results("instance", "cost") == [("set/a.json", "10"), ("other/a.json", "12")]
    assert len(set(results("plan"))) == 2
    assert "differ, but share a reference row" in capsys.readouterr().err


def test_a_namesake_of_a_public_instance_gets_no_reference(capsys):
    write("C101_21x.json")
    bench("C101_21x.json")
    assert results("reference", "gap") == [("", "")]
    assert "C101_21x.json: has no reference cost" in capsys.readouterr().err


def test_bad_files_are_reported_and_the_rest_go_on(capsys):
    Path("set/aa.txt").write_text("no instance\n")
    Path("empty").mkdir()
    assert bench("missing.txt", "set", "empty") == 2
    assert results("instance") == [("a",), ("b",)]
    errors = capsys.readouterr().err
    for message in ("missing.txt: no such file", "aa.txt: is in no known", "empty: holds no"):
        assert message in errors


def test_a_folder_may_hold_solutions_plans_and_the_results_themselves():
    Path("set/a.sol").write_text("Route #1: 1\n")
    Path("set/a.xml").write_text('<?xml version="1.0"?>\n<solution instance="a"/>\n')
    Path("set/plan.json").write_text('{\n "format": "e2e-plan"}')
    assert bench(".") == bench(".") == 0
    assert results("instance") == [("a",), ("b",)]


def test_an_instance_with_no_plan_gets_a_row_that_says_why(capsys):
    write("set/a.json", demand=2)
    assert bench("set") == 1
    (cost, feasible, reasons), _ = results("cost", "feasible", "reasons")
    assert (cost, feasible) == ("", "False")
    assert "capacity" in reasons or "carries" in reasons
    assert "1/2" in capsys.readouterr().out


def test_the_fleet_is_limited_as_the_table_says():
    sites = [Customer(f"C{k}", 5, 0, demand=1) for k in range(2)]
    instance = Instance(depots=[Depot("D", 0, 0)], customers=sites, vehicles=Fleet(1))
    write_instance(instance, "two.json")
    Path("mine.csv").write_text("instance,vehicles,best\ntwo,1,20\n")
    assert bench("two.json", "--reference", "mine.csv") == 0
    assert bench("two.json", "--reference", "mine.csv", "--fleet-from-reference") == 1


def test_names_stay_text(capsys):
    write("=1+1/@ü[red]\x1b[2J.json")
    assert bench("=1+1") == 0
    assert results("instance", "group") == [("'@ü[red]\\x1b[2J", "'=1+1")]
    captured = capsys.readouterr()
    assert "\x1b" not in captured.out + captured.err
    assert "[red]" in captured.err


def test_another_file_in_the_place_of_the_results_is_left_alone(capsys):
    Path("set/results.csv").write_text("my own figures\n")
    assert bench("set", "--output", "set") == 2
    assert Path("set/results.csv").read_text() == "my own figures\n"
    assert "is not from a benchmark" in capsys.readouterr().err


def test_a_profit_below_its_reference_is_a_positive_gap():
    assert gap(90, 100, sign=-1) == gap(110, 100, sign=1) == gap(-110, -100, sign=-1) == 10
    assert gap(1, 0, sign=1) is None


def test_arc_routing_is_served_too():
    arcs = (parp.Arc("out", "a", "b", time=1, prize=10), parp.Arc("back", "b", "a", time=1))
    instance = parp.ParpInstance(
        nodes=("a", "b"), arcs=arcs, depot="a", start=0, end=5, cost_per_time=1
    )
    parp.write_instance(instance, "arcs.json")
    Path("mine.csv").write_text("instance,best\narcs,10\n")
    assert bench("arcs.json", "--reference", "mine.csv") == 0
    assert results("objective", "cost", "gap") == [("profit", "8", "20")]


@pytest.mark.parametrize(
    ("text", "seeds"), [("3", [0, 1, 2]), ("7-7", [7]), ("1, 5-6,1", [1, 5, 6])]
)
def test_seeds_are_a_count_or_a_list(text, seeds):
    assert parse_seeds(text) == seeds


@pytest.mark.parametrize("text", ["", "0", "-1", "5-2", "1,", "two", "0-99999999999"])
def test_bad_seeds_are_refused(text):
    with pytest.raises(InputError, match="--seeds"):
        parse_seeds(text)


def test_configs_of_one_name_stay_apart():
    names = [entrant.name for entrant in entrants([], ["x/fast.toml", "y/fast.toml", "ig.toml"])]
    assert names == ["config x/fast.toml", "config y/fast.toml", "ig"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--time-limit", "nan"], "--time-limit must be above 0"),
        (["--against", "nothing"], "choose from: published_best"),
        (["--vehicles", "2", "--fleet-from-reference"], "both limit the fleet"),
        (["--method", "lsn"], "there is no method 'lsn'"),
        (["--output", "set/a.json"], "cannot be used as a folder"),
    ],
)
def test_a_bad_option_is_reported_once(words, message, capsys, solves):
    assert bench("set", *words) == 2
    assert capsys.readouterr().err.count(message) == 1
    assert not solves
