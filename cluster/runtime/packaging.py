"""Our code, for nodes that do not have it."""

import re
import shutil
import tomllib
from importlib import metadata
from pathlib import Path

PACKAGE = Path(__file__).parents[2]
NEEDED_ON_NODES = ("cluster", "configs", "solver")
OLDEST_RAY = (2, 61)
OLDEST_PYTHON = (3, 11)


def copy_package(folder: str | Path) -> Path:
    """Copy file by file: in an editable install the package is a whole checkout."""
    copy = Path(folder) / "e2e_solve"
    sources = [PACKAGE / "__init__.py"]
    for name in NEEDED_ON_NODES:
        sources += [*(PACKAGE / name).rglob("*.py"), *(PACKAGE / name).glob("*.toml")]
    for source in sources:
        target = copy / source.relative_to(PACKAGE)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)
    return copy


def requirements() -> list[str]:
    """What pip must find on a node. Ray is there already, and must stay as it is."""
    project = PACKAGE / "pyproject.toml"
    if project.exists():  # a checkout, which may have changed since it was installed
        needed = tomllib.loads(project.read_text("utf-8"))["project"]["dependencies"]
    else:
        needed = [line for line in metadata.requires("e2e-solve") or () if "extra ==" not in line]
    return [line for line in needed if not line.startswith("ray")]


def version_complaint(ray_version: str, python_version: str | None) -> str | None:
    """Why a cluster cannot run a submitted job. Its versions need not equal the submitter's."""
    for name, found, least in (
        ("Ray", ray_version, OLDEST_RAY),
        ("Python", python_version, OLDEST_PYTHON),
    ):
        if found and tuple(map(int, re.findall(r"\d+", found)[:2])) < least:
            return (
                f"the cluster runs {name} {found}, and e2e-solve needs {least[0]}.{least[1]} or "
                f"later. Upgrade {name} on its nodes, or start it from a newer image"
            )
    return None
