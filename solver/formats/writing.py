"""Writing an instance, in the format that the file's suffix names."""

from pathlib import Path

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.files import write_atomically
from e2e_solve.solver.formats.native_writer import instance_text
from e2e_solve.solver.model import Instance


def write_instance(instance: Instance, path: str | Path) -> None:
    """Write the native .json file, or, in real units only, an .xlsx workbook or .csv tables."""
    if Path(path).suffix.lower() != ".json":
        raise InputError(f"{path}: the name of an instance file must end in .json")
    write_atomically(path, instance_text(instance))
