"""Goods that a vehicle has on board before it sets out, which take room until it delivers them.

Such an order has no demand, since no base supplies it. Its delivery is a negative pickup.
"""

from e2e_solve.solver.compiled import Floats, inlined
from e2e_solve.solver.kernels.evaluation.segments import EMPTY, Load
from e2e_solve.solver.kernels.problem.data import FULL, ProblemData, other_dimensions


@inlined
def set_out(data: ProblemData, kind: int, on_board: Floats) -> Load:
    """Fill `on_board`, by dimension. Returns the load before the first trip."""
    if not FULL or not data.has_begun:
        return EMPTY
    for dimension in range(len(on_board)):
        on_board[dimension] = data.on_board_of[kind, dimension]
    return Load(0.0, on_board[0], on_board[0])


@inlined
def deliver(data: ProblemData, customer: int, on_board: Floats) -> None:
    if FULL and data.has_begun:
        for dimension in range(len(on_board)):
            on_board[dimension] -= data.on_board[customer, dimension]


@inlined
def begin_trip(
    data: ProblemData, base: int, before: Load, on_board: Floats, other_loads: Floats
) -> Load:
    """The load that stays in the vehicle at a base. `other_loads` gets its further dimensions."""
    has_begun = FULL and data.has_begun
    for dimension in range(other_dimensions(data)):
        other_loads[dimension] = on_board[1 + dimension] if has_begun else 0.0
    if not has_begun:
        return EMPTY
    kept = before.picked_up if data.sites[base].is_roadside else on_board[0]
    return Load(0.0, kept, kept)
