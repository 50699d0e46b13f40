"""From a file or an instance to the problem that the runners and commands work with."""

import re
from pathlib import Path
from typing import Any

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats import read
from e2e_solve.solver.formats.text import parse_json, read_bytes, read_text
from e2e_solve.solver.model import Instance
from e2e_solve.solver.search import Problem

_ARC_ROUTING = re.compile(rb'"format"\s*:\s*"e2e-parp"')


def load_problem(path: str | Path, **read_options: Any) -> Problem:
    """Read a problem of any kind. The options are those of `formats.read`."""
    if not _ARC_ROUTING.search(read_bytes(path).replace(b"\0", b"")):
        return as_problem(read(path, **read_options))
    from e2e_solve.solver import parp

    encoding = read_options.pop("encoding", None)
    if given := [f"--{name}" for name, value in read_options.items() if value is not None]:
        raise InputError(f"{path}: {', '.join(given)} cannot be used with an arc routing instance")
    return as_problem(parp.load(parse_json(read_text(path, encoding), str(path)), str(path)))


def as_problem(instance: Any) -> Problem:
    """The problem that an instance poses. A problem is returned as it is."""
    if isinstance(instance, Instance):
        from e2e_solve.solver.problem import RoutingProblem

        return RoutingProblem(instance)
    if hasattr(instance, "verify"):
        return instance
    from e2e_solve.solver.parp import ParpProblem

    return ParpProblem(instance)
