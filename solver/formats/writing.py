"""Writing an instance, in the format that the file's suffix names."""

from pathlib import Path

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.files import require_writable, write_atomically
from e2e_solve.solver.formats.native.instance_writer import instance_text
from e2e_solve.solver.formats.tables.planner_writer import csv_files, workbook_file
from e2e_solve.solver.model import Instance


def write_instance(instance: Instance, path: str | Path) -> None:
    """Write the native .json file or, in real units only, an .xlsx workbook or .csv tables."""
    write_files(instance_files(instance, Path(path)))


def instance_files(instance: Instance, path: Path) -> dict[Path, bytes]:
    """The content of `path`, and of any file that belongs beside it."""
    match path.suffix.lower():
        case ".json":
            return {path: instance_text(instance).encode()}
        case ".xlsx":
            return {path: workbook_file(instance, path)}
        case ".csv":
            return csv_files(instance, path)
    raise InputError(f"{path}: the name of an instance file must end in .json, .xlsx or .csv")


def write_files(files: dict[Path, bytes]) -> None:
    for path in files:  # all or none, as far as can be foreseen
        require_writable(path)
    for path, content in files.items():
        write_atomically(path, content)
