"""Readers and writers of instance and plan files."""

from e2e_solve.solver.formats.reading import read
from e2e_solve.solver.formats.writing import write_instance

__all__ = ["read", "write_instance"]
