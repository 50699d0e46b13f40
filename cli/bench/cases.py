"""From the paths a user names to the problems to solve, each with its reference."""

import os
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from e2e_solve.cli.bench.fingerprint import digest, fingerprint
from e2e_solve.cli.bench.references import Reference, References
from e2e_solve.cli.display.terminal import say
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.loading import as_problem, load_problem
from e2e_solve.solver.search import Problem

NOT_INSTANCES = (
    *(".sol", "-fleet.csv", ".toml", ".md", ".py", ".log", ".pdf", ".zip"),
    *(".html", ".png", ".svg", ".geojson"),
)
_PLAN_MARKS = {".json": b'-plan"', ".xml": b"<solution"}  # in a file's first two lines


@dataclass(frozen=True)
class Case:
    name: str
    path: Path
    problem: Problem
    group: str
    fingerprint: str
    content: str  # like the fingerprint, but ids count too, since plans refer to them
    reference: Reference | None

    @property
    def counts_vehicles(self) -> bool:
        """Whether the fewest vehicles come before the cost."""
        return getattr(getattr(self.problem, "instance", None), "objective", "") == "vehicles"


def find_files(paths: Sequence[Path], skip: Collection[Path]) -> dict[Path, str]:
    """Each file once, with a name that no other has. Inside folders, `skip` is passed over."""
    skipped = {path.resolve() for path in skip}
    found: dict[str, Path] = {}
    for path in paths:
        files = list(_instances_in(path, skipped)) if os.path.isdir(path) else [path]  # noqa: PTH112
        for file in files or [path]:  # an empty folder is reported when it is loaded
            found.setdefault(os.path.realpath(file), file)
    stems = Counter(file.stem for file in found.values())
    return {file: file.stem if stems[file.stem] == 1 else str(file) for file in found.values()}


def _instances_in(folder: Path, skipped: set[Path]) -> Iterator[Path]:
    def unreadable(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot be read: {error.strerror}")

    def wanted(path: Path) -> bool:
        hidden = path.name.startswith((".", "~$", "__"))
        return not hidden and Path(os.path.realpath(path)) not in skipped

    for parent, folders, names in os.walk(folder, onerror=unreadable):
        folders[:] = sorted(name for name in folders if wanted(Path(parent, name)))
        for path in (Path(parent, name) for name in sorted(names)):
            if (
                wanted(path)
                and not path.name.lower().endswith(NOT_INSTANCES)
                and not _is_plan(path)
            ):
                yield path


def _is_plan(path: Path) -> bool:
    try:
        mark = _PLAN_MARKS.get(path.suffix.lower())
        if mark is None or not path.is_file():
            return False
        with path.open("rb") as file:
            return mark in file.readline(80) + file.readline(80)
    except OSError:
        return False  # reading it as an instance will say why


class Loader:
    def __init__(
        self, references: References, read_options: Mapping[str, Any], *, limit_fleet: bool
    ) -> None:
        self._references = references
        self._read_options = read_options
        self._limit_fleet = limit_fleet
        self._takers: dict[Reference, tuple[Path, str]] = {}

    def load(self, path: Path, name: str) -> Case:
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
            raise InputError(f"{path}: holds no instance files")
        problem: Any = load_problem(path, **self._read_options)
        names = (path.stem, path.name, str(path), problem.name)
        if self._limit_fleet:
            if limited := self._references.with_fleet_limit(problem.instance, names):
                problem = as_problem(limited)
            else:
                say(f"warning: {path}: the reference gives no fleet limit for it as read")
        mark = fingerprint(problem.instance)
        reference = self._references.find(mark, names)
        if reference is None:
            self._explain_namesakes(path, names)
        elif not reference.fingerprint:
            self._warn_if_shared(reference, path, mark)
        group = (reference and reference.group) or path.absolute().parent.name
        return Case(name, path, problem, group, mark, digest(problem.instance), reference)

    def _explain_namesakes(self, path: Path, names: Collection[str]) -> None:
        if rows := self._references.named(names):
            ways = " or ".join(dict.fromkeys(row.read_with or "no options" for row in rows))
            say(
                f"warning: {path}: has no reference cost: the one under its name holds for "
                f"the published file, read with {ways}"
            )

    def _warn_if_shared(self, reference: Reference, path: Path, mark: str) -> None:
        other, other_mark = self._takers.setdefault(reference, (path, mark))
        if other_mark != mark:
            say(f"warning: {path} and {other} differ, but share a reference row by their name")
