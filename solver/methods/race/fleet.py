"""What minimising a fleet needs besides the ordinary steps."""

from math import ceil

import numpy as np

from e2e_solve.solver.compiled import Ints
from e2e_solve.solver.kernels.problem.data import SLACK, ProblemData
from e2e_solve.solver.kernels.solution.solution import Solution
from e2e_solve.solver.kernels.translation import split


def fewest_vehicles_possible(data: ProblemData) -> int:
    """By the load alone."""
    required = ~data.orders["optional"][data.first_customer :]
    demand = data.sites["demand"][data.first_customer :][required].sum()
    return max(int(required.any()), ceil(demand / data.most_per_vehicle - SLACK))


def without_a_route(data: ProblemData, routes: Ints) -> Ints:
    """Less the one with the fewest stops."""
    parts = split(routes, data.first_customer)
    parts.remove(min(parts, key=len))
    return np.array([site for part in parts for site in part], np.int32)


def is_fleet_tight(solution: Solution) -> bool:
    """Whether a customer that fits no route may find no vehicle either."""
    used_up = solution.vehicles_of >= solution.data.kinds["count"]
    return solution.data.timed and (solution.vehicles >= solution.most_vehicles or any(used_up))
