"""The judge of every plan: plain Python that shares no code with the searches."""

from e2e_solve.solver.checker.costs import Costs
from e2e_solve.solver.checker.report import Report, check
from e2e_solve.solver.checker.routes import Route, Visit

__all__ = ["Costs", "Report", "Route", "Visit", "check"]
