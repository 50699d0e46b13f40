"""What every compiled search stands on: kernels, their records and their cache.

A kernel is an annotated function that allocates nothing. It works on `Struct`s, which pass as one
pointer, and on arrays of numbers or `Record`s, all made in Python beforehand.
"""

from e2e_solve.solver.compiled.building import load_entries
from e2e_solve.solver.compiled.functions import Entry, entry, inlined, kernel
from e2e_solve.solver.compiled.memory import blank
from e2e_solve.solver.compiled.structs import FloatGrid, Floats, IntGrid, Ints, Record, Struct
from e2e_solve.solver.compiled.switches import PLAIN, Variant, switch

__all__ = [
    "PLAIN",
    "Entry",
    "FloatGrid",
    "Floats",
    "IntGrid",
    "Ints",
    "Record",
    "Struct",
    "Variant",
    "blank",
    "entry",
    "inlined",
    "kernel",
    "load_entries",
    "switch",
]
