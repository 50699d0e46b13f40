"""The command in a shell, with standard streams that are pipes, full or closed."""

import json
import shlex
import subprocess

import pytest
from processes import TOY_CLI
from toy import Toy

SOLVE = shlex.join([*TOY_CLI, "toy.json", "--workers", "1"])
TOY = Toy(12)


@pytest.fixture
def shell(tmp_path):
    (tmp_path / "toy.json").write_text(json.dumps({"size": TOY.size}))

    def shell(rest):
        command = ["bash", "-c", f"{SOLVE} {rest}"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    return shell


@pytest.mark.parametrize("redirection", ["2>/dev/full", "2>&-", "2>&1 | true", ">&-"])
def test_progress_that_cannot_be_written_does_not_end_the_search(shell, tmp_path, redirection):
    assert shell(f"--iterations 5000 --output plan.json {redirection}").returncode == 0
    assert json.loads((tmp_path / "plan.json").read_text())["cost"] == pytest.approx(TOY.optimum)


def test_a_failing_standard_output_gets_one_line_and_the_plan_is_written(shell, tmp_path):
    done = shell("--iterations 50 --quiet --output plan.json >/dev/full")
    assert done.returncode == 2
    assert done.stderr == "error: standard output cannot be written: No space left on device\n"
    assert json.loads((tmp_path / "plan.json").read_text())["run"]["steps"] == 50


@pytest.mark.parametrize(
    "output", ["/dev/stdout | cat", "/dev/stdout >kept; cat kept", ">(cat) >/dev/null"]
)
def test_a_pipe_gets_the_last_plan_and_nothing_else(shell, output):
    assert json.loads(shell(f"--iterations 500 --output {output}").stdout)["run"]["steps"] == 500


def test_a_descriptor_that_is_not_open_is_refused_before_the_search(shell):
    done = shell("--time-limit 600 --output /dev/fd/77")
    assert done.returncode == 2
    assert "/dev/fd/77: cannot be written" in done.stderr
