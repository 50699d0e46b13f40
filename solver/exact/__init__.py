"""Proved optima for small instances: enumerate routes and truck tours, then choose among them."""

from e2e_solve.solver.exact.limits import require_solvable
from e2e_solve.solver.exact.search import ExactParameters, ExactSearch

__all__ = ["ExactParameters", "ExactSearch", "require_solvable"]
