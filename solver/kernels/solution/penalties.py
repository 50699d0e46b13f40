"""What a solution pays for breaking a rule."""

from math import inf

from e2e_solve.solver.compiled import Struct
from e2e_solve.solver.kernels.problem.data import ProblemData, customer_count


class Penalties(Struct):
    overload: float  # per unit of load
    shortfall: float  # per unit of load
    overtime: float  # per unit of load too,
    load_per_time: float  # at this rate of exchange; infinite where no route may have any
    lowest: float  # the bounds within which those three adapt
    highest: float
    step: float  # how fast they adapt
    feasible_share: float  # of the steps, that they aim to keep within each rule
    absence: float  # per customer that must be served, times its weight
    lowest_absence: float  # it adapts too, where the fleet is all in use
    highest_absence: float
    absence_step: float  # what that weight gains in each step that leaves the customer out
    opening: float  # per vehicle: heat scatters customers over routes, and this gathers them
    generosity: float  # the share by which prizes are overrated, so that far routes can form
    stubborn: float  # from this penalty on overload, customers are swapped over any distance
    # These two only rank solutions. They outweigh all cost, and the first outweighs the second.
    missing: float
    vehicle: float  # 0 unless the objective is the fewest vehicles


def new_penalties(data: ProblemData, *, fewest_vehicles: bool) -> Penalties:
    absence, customers = _absence_penalty(data), customer_count(data)
    vehicle = absence * customers / 10 if fewest_vehicles else 0.0
    return Penalties(
        absence=absence,
        lowest_absence=absence,
        highest_absence=absence,
        load_per_time=inf,
        stubborn=inf,
        vehicle=vehicle,
        missing=absence + vehicle * customers,
    )


def _absence_penalty(data: ProblemData) -> float:
    """Several times what a vehicle and a truck of its own would cost any customer."""
    sites = data.sites
    alone = sites["fixed_cost"].max() + sites["handling_cost"].max() * sites["demand"].max()
    idle = sites["ready"].max() + sites["service"].max()
    for kinds in data.kinds, data.truck_kinds:
        driving = (
            2
            * data.longest_leg
            * (kinds["cost_per_distance"] + kinds["cost_per_time"] * kinds["least_slowness"])
        )
        hours = 2 * data.slowest_leg * kinds["pace"] + idle
        alone += (kinds["fixed_cost"] + driving + kinds["cost_per_time"] * hours).max(initial=0)
    return 1 + 10 * float(alone) + data.total_prizes
