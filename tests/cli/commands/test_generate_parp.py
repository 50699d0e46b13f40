import json
from importlib.resources import files

import pytest

from e2e_solve.cli.main import main
from e2e_solve.solver import parp

EXAMPLE = str(files("e2e_solve.instances") / "examples/arc-routing.json")


def test_the_bundled_example_comes_from_the_generator(tmp_path, capsys):
    size = ["generate-parp", "--nodes", "36", "--orders", "60"]
    assert main([*size, "-o", str(tmp_path / "same.json")]) == 0
    assert parp.read(tmp_path / "same.json") == parp.read(EXAMPLE)
    assert main([*size, "--seed", "1"]) == 0
    assert (
        parp.load(json.loads(capsys.readouterr().out), "").instance.arcs != parp.read(EXAMPLE).arcs
    )


@pytest.mark.parametrize("nodes", [2, 3, 7, 50])
def test_a_grid_of_any_size_is_connected(nodes):
    instance = parp.generate(nodes, 3)
    reached = {instance.depot}
    for _ in range(nodes):
        reached |= {arc.head for arc in instance.arcs if arc.tail in reached and not arc.prize}
    assert (len(reached), len(instance.orders)) == (nodes, 3)


def test_a_size_beyond_the_limits_is_refused(capsys):
    assert main(["generate-parp", "--nodes", "1", "--orders", "2001"]) == 2
    assert capsys.readouterr().err.splitlines() == [
        "error: nodes: must be from 2 to 20,000, not 1",
        "error: orders: must be from 0 to 2,000, not 2001",
    ]


@pytest.mark.parametrize("workers", ["1", "2"])
def test_the_example_is_solved_and_checked(tmp_path, capsys, workers):
    path = tmp_path / "plan.json"
    assert main([EXAMPLE, "--workers", workers, "--iterations", "500", "--output", str(path)]) == 0
    plan = json.loads(path.read_text())
    assert plan["profit"] > 0
    capsys.readouterr()
    assert main(["check", EXAMPLE, str(path)]) == 0
    assert capsys.readouterr().out == f"feasible: profit {plan['profit']:.2f}\n"

    del plan["arcs"][-1]
    path.write_text(json.dumps(plan))
    assert main(["check", EXAMPLE, str(path)]) == 1
    assert "not at the depot" in capsys.readouterr().out
