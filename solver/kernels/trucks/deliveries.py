"""What the routes of one plan ask of the trucks: goods at each base, and by when.

With that fixed, the trucks are a small problem of their own, whose cost is known exactly.
"""

from math import inf

import numpy as np

from e2e_solve.solver.compiled import FloatGrid, Floats, Struct, blank, entry, kernel
from e2e_solve.solver.kernels.evaluation.effort import lift_limit, limit_effort
from e2e_solve.solver.kernels.evaluation.path import evaluate_path, set_path_to_route
from e2e_solve.solver.kernels.problem.data import FULL, NONE, SLACK, ProblemData, other_dimensions
from e2e_solve.solver.kernels.solution.availability import release_at
from e2e_solve.solver.kernels.solution.flow import bulk_of
from e2e_solve.solver.kernels.solution.skeleton import Skeleton
from e2e_solve.solver.kernels.solution.solution import Solution
from e2e_solve.solver.kernels.trucks.trips import Trips, new_trips, note_trips

# A route that charges may not be able to wait as long as its windows allow. The wait is then
# halved, up to this many times.
HALVINGS = 3


class Deliveries(Struct):
    trips: Trips  # under supply by trip
    # These are by site number.
    loads: Floats
    other_loads: FloatGrid
    deadlines: Floats  # until then, a base's routes can wait for its trucks at no cost


@entry
def note_deliveries(solution: Solution, deliveries: Deliveries) -> None:
    data, skeleton = solution.data, solution.skeleton
    for site in range(data.first_base, data.first_garage):
        deliveries.loads[site] = skeleton.bases[site].load
        deliveries.deadlines[site] = data.sites[site].supply_by
        for dimension in range(other_dimensions(data)):
            deliveries.other_loads[site, dimension] = skeleton.other_loads[site, dimension]
    if FULL and data.by_trip:
        note_trips(solution, deliveries.trips)
        _add_up_trips(data, deliveries)
        return
    limit_effort(solution.evaluator.effort)
    for index in range(solution.route_slots):
        route = solution.routes[index]
        if route.in_use and data.timed:
            deadline = deliveries.deadlines[route.base]
            deliveries.deadlines[route.base] = _latest_release(solution, index, deadline)
    lift_limit(solution.evaluator.effort)


@kernel
def _add_up_trips(data: ProblemData, deliveries: Deliveries) -> None:
    trips = deliveries.trips
    for number in range(trips.count):
        trip = trips.listed[number]
        if trip.mark != NONE:
            deliveries.deadlines[trip.base] = min(deliveries.deadlines[trip.base], trip.latest)
            for lot in range(trip.first_lot, trip.end_lot):
                if trips.lots[lot].source != NONE:
                    continue
                deliveries.loads[trip.base] += trips.goods[lot, 0]
                for dimension in range(other_dimensions(data)):
                    deliveries.other_loads[trip.base, dimension] += trips.goods[lot, 1 + dimension]


@kernel
def _latest_release(solution: Solution, index: int, deadline: float) -> float:
    """A late release, up to `deadline`, at which the route costs no more than now."""
    route, stops = solution.routes[index], solution.stops[index]
    release = release_at(solution, route.base)
    latest = min(deadline, stops[1].latest - stops[0].leg_time - SLACK)
    if latest == inf:
        return inf
    arcs, wait = set_path_to_route(solution.evaluator, index), latest - release
    cutoff = route.travel * (1 + SLACK) + SLACK
    for _ in range(HALVINGS + 1):
        if wait <= 0:
            break
        if evaluate_path(solution.evaluator, arcs, route.kind, release + wait, cutoff) < inf:
            return release + wait
        wait /= 2
    return min(deadline, release)


@kernel
def ask_for_deliveries(data: ProblemData, skeleton: Skeleton, deliveries: Deliveries) -> int:
    """Set what each base needs of the trucks. Returns how many bases get their goods too late."""
    late = 0
    for site in range(data.first_base, data.first_garage):
        base = skeleton.bases[site]
        base.load, base.deadline = deliveries.loads[site], deliveries.deadlines[site]
        for dimension in range(other_dimensions(data)):
            skeleton.other_loads[site, dimension] = deliveries.other_loads[site, dimension]
        base.waiting = bulk_of(data, skeleton, site) > SLACK
        late += int(base.release > base.deadline or (base.waiting and not base.open))
    return late


def new_deliveries(data: ProblemData) -> Deliveries:
    return Deliveries(
        trips=new_trips(data),
        loads=np.zeros(data.first_station),
        other_loads=blank(data.first_station, data.other_demands.shape[1], dtype=float),
        deadlines=np.zeros(data.first_station),
    )
