"""Where release 0.1 defined these public names."""

from e2e_solve.solver.formats.native.plan_file import read_plan, write_plan

__all__ = ["read_plan", "write_plan"]
