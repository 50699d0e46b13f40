"""Where release 0.1 defined these public names."""

from e2e_solve.solver.generator.scattered import generate

__all__ = ["generate"]
