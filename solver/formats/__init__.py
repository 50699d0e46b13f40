"""Instance and plan files."""

from e2e_solve.solver.formats.reading import read

__all__ = ["read"]
