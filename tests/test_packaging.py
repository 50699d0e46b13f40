"""What a user gets who installs the package instead of working in the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import e2e_solve
import e2e_solve.solver

CHECKOUT = Path(__file__).resolve().parents[1]
PACKAGED = ("cli", "cluster", "configs", "instances", "solver")


def call(*words, **options):
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A git repository of the sources as they are now, committed or not."""
    folder = tmp_path_factory.mktemp("repository")
    for name in PACKAGED:
        shutil.copytree(
            CHECKOUT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in "__init__.py", "py.typed", "pyproject.toml", "README.md", "LICENSE", ".gitignore":
        shutil.copy(CHECKOUT / name, folder)
    author = ("-c", "user.name=test", "-c", "user.email=test@localhost")
    for words in ("init",), ("add", "."), (*author, "commit", "--no-gpg-sign", "-nm", "Sources"):
        call("git", *words, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    call(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, repository)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_every_module_and_data_file(repository, wheel):
    sources = call("git", "ls-files", *PACKAGED, "__init__.py", "py.typed", cwd=repository)
    expected = {name for name in sources.splitlines() if not name.endswith(".md")}
    held = {
        name.removeprefix("e2e_solve/")
        for name in zipfile.ZipFile(wheel).namelist()
        if ".dist-info/" not in name
    }
    assert expected - held == set()
    assert wheel.name.startswith(f"e2e_solve-{e2e_solve.__version__}-")


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_install_solves_the_example(origin, repository, wheel, tmp_path):
    site = tmp_path / "site"
    source = wheel if origin == "wheel" else f"git+{repository.as_uri()}"
    call(sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, source)
    elsewhere = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}}

    program = "import e2e_solve.cluster.runtime.packaging as p; print(p.PACKAGE, *p.requirements())"
    found = call(sys.executable, "-c", program, **elsewhere)
    assert found.startswith(str(site))
    assert "numba" in found

    example = site / "e2e_solve" / "instances" / "examples" / "example-100.json"
    budget = ("--workers", 1, "--iterations", 200)
    assert "feasible plan, cost" in call(site / "bin" / "e2e-solve", example, *budget, **elsewhere)


@pytest.mark.parametrize("package", [e2e_solve, e2e_solve.solver])
def test_every_public_name_can_be_imported(package):
    for name in package.__all__:
        assert getattr(package, name).__name__ == name
