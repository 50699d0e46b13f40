"""Where release 0.1 defined these public names."""

from e2e_solve.solver.model.plan import Plan, TruckStop

__all__ = ["Plan", "TruckStop"]
