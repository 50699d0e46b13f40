import subprocess
import sys
from importlib.resources import files

import pytest

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.generator.scattered import generate
from e2e_solve.solver.loading import as_problem, load_problem


def test_a_routing_file_becomes_a_problem_with_its_options():
    problem = load_problem(files("e2e_solve.instances") / "examples/city.csv", vehicles=3)
    assert (problem.objective, problem.instance.vehicles.count) == ("cost", 3)


def test_a_problem_stays_itself():
    problem = as_problem(generate(5))
    assert as_problem(problem) is problem


def test_anything_else_is_no_problem():
    with pytest.raises(InputError, match="expected an instance"):
        as_problem("city.json")


def test_arc_routing_takes_no_routing_options(tmp_path):
    (path := tmp_path / "a.json").write_text('{"format": "e2e-parp"}', encoding="utf-16")
    with pytest.raises(InputError, match="--rounding cannot be used with arc routing"):
        load_problem(path, rounding="round", vehicles=None)


def test_a_benchmark_file_loads_no_library_of_another_format(tmp_path):
    (path := tmp_path / "a.dat").write_text("1,9,1,0\n1,1,9,1,0\n0,0 1,1\n2,2,3\n")
    script = (
        "import sys; from e2e_solve.solver.formats import read; read(sys.argv[1]); "
        "print({'pydantic', 'openpyxl', 'charset_normalizer', 'vrplib'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", script, path], text=True) == "set()\n"
