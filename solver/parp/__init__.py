"""Time-dependent prize-collecting arc routing: one truck picks the full loads that pay best."""

from typing import Any

from e2e_solve.solver.parp.checker import check
from e2e_solve.solver.parp.generator import generate
from e2e_solve.solver.parp.instance_file import instance_from_document, read, write_instance
from e2e_solve.solver.parp.model import Arc, Move, ParpInstance, ParpPlan
from e2e_solve.solver.parp.plan_file import read_plan, write_plan
from e2e_solve.solver.parp.problem import ParpProblem

__all__ = [
    "Arc",
    "Move",
    "ParpInstance",
    "ParpPlan",
    "ParpProblem",
    "check",
    "generate",
    "load",
    "read",
    "read_plan",
    "write_instance",
    "write_plan",
]


def load(document: Any, source: str) -> ParpProblem:
    """The problem in an instance file's JSON; `source` names the file in errors."""
    return ParpProblem(instance_from_document(document, source))
