"""Files that release 587edd7 wrote, or read, open whole."""

import csv
import json
import shutil
import tomllib
from pathlib import Path

import pytest

from e2e_solve import check, read, read_plan, write_instance
from e2e_solve.cli.bench.fingerprint import fingerprint
from e2e_solve.cli.bench.store import Store
from e2e_solve.cli.main import main
from e2e_solve.solver import load_problem, parp
from e2e_solve.solver.config import load_recipes

STORED = Path(__file__).parent / "587edd7"
FINGERPRINTS = json.loads((STORED / "fingerprints.json").read_text())


@pytest.mark.parametrize("name", FINGERPRINTS)
def test_an_instance_reads_as_it_did(name):
    assert fingerprint(read(STORED / name)) == FINGERPRINTS[name]


@pytest.mark.parametrize("name", ["city.json", "town.json"])
def test_an_instance_is_written_back_as_it_was(name, tmp_path):
    write_instance(read(STORED / name), tmp_path / name)
    assert (tmp_path / name).read_text() == (STORED / name).read_text()


@pytest.mark.parametrize("name", ["city.json", "city.xlsx", "city.csv"])
def test_a_plan_keeps_its_verdict_and_cost(name):
    plan = read_plan(STORED / "city-plan.json")
    report = check(read(STORED / name), plan)
    assert report.feasible
    assert report.cost == pytest.approx(plan.cost)


def test_arc_routing_files_keep_their_profit():
    problem, plan = load_problem(STORED / "arcs.json"), parp.read_plan(STORED / "arcs-plan.json")
    verdict = problem.verify(plan)
    assert verdict.feasible
    assert -verdict.cost == pytest.approx(plan.profit)


@pytest.mark.parametrize(("config", "instance"), [("routing", "city"), ("arcs", "arcs")])
def test_every_parameter_of_a_config_arrives(config, instance):
    path = STORED / f"{config}.toml"
    members = tomllib.loads(path.read_text())["members"]
    recipes = load_recipes(load_problem(STORED / f"{instance}.json"), config=path)
    for member, recipe in zip(members, recipes, strict=True):
        renamed = getattr(recipe.parameters, "former_names", {})
        for name, value in member["parameters"].items():
            arrived = getattr(recipe.parameters, renamed.get(name, name))
            assert (list(arrived) if isinstance(arrived, tuple) else arrived) == value


def test_a_bench_folder_gives_its_runs_back_and_loses_none(tmp_path):
    folder = Path(shutil.copytree(STORED / "bench", tmp_path / "bench"))
    (row,) = csv.DictReader((folder / "results.csv").read_text().splitlines())
    town = STORED / "town.json"
    assert (
        main(["bench", str(town), "--workers", "1", "--iterations", "50", "-o", str(folder)]) == 0
    )
    outcome = Store(folder).recall(Path(row["plan"]).name, load_problem(town))
    assert outcome.cost == pytest.approx(float(row["cost"]))
