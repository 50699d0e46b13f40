"""Our code, for nodes that do not have it."""

import shutil
from pathlib import Path

PACKAGE = Path(__file__).parent.parent
NEEDED_ON_NODES = ("cluster", "configs", "solver")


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
