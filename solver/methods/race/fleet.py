"""Saving vehicles: dissolve a route, and search until its customers have other places."""

from collections.abc import Iterator
from math import ceil, inf

import numpy as np

from e2e_solve.solver.kernels.handle import CompactSolution, SolutionHandle
from e2e_solve.solver.kernels.problem.data import SLACK, ProblemData, is_two_echelon
from e2e_solve.solver.kernels.translation import split
from e2e_solve.solver.methods.race.cooling import CoolingSearch
from e2e_solve.solver.methods.race.schedule import WARM, Schedule

# Of the budget: how long an attempt goes on with two customers left out; with three, half of it.
HOPE = 0.3
# Where cost comes first, and vehicles are dear:
SHARE_FOR_COST = 0.25  # of `fleet_share`
PATIENCE = 1.5  # chunks for each customer, that an attempt may take
# Where one route less may be cheaper:
SOUNDING, HELD = 0.12, 0.5  # of a round; of the rest


def save_vehicles(search: CoolingSearch) -> Iterator[None]:
    handle, share = search.handle, search.parameters.fleet_share
    if handle.penalties.vehicle:
        yield from _minimise_fleet(search, share, inf)
    elif search.are_vehicles_dear:
        end = min(share, search.progress + SHARE_FOR_COST * share)
        yield from _minimise_fleet(search, end, PATIENCE * search.chunk * search.customer_count)


def gains_by_fewer_routes(data: ProblemData) -> bool:
    """Where only their hours part routes, one less saves a way out and back, but seldom comes."""
    has_limit = bool((data.kinds["max_duration"] < inf).all())
    return has_limit and not data.has_windows and not is_two_echelon(data)


def cool_with_a_route_less(search: CoolingSearch, end: float) -> Iterator[None]:
    """A short cooling shows how many routes are usual. A long one has one less while it is hot."""
    yield from search.cool_until(
        search.progress + SOUNDING * (end - search.progress), search.ranked()[0]
    )
    leader, schedule = search.ranked()[0], Schedule(search.progress, end)
    search.resume(leader)
    if leader.feasible and leader.vehicles > _fewest_vehicles_possible(search.handle.data):
        _dissolve_a_route(search.handle, leader)
        search.penalty_manager.allow_absence(search.scales.edge_cost)
        yield from search.cool_on(schedule, schedule.start + HELD * (end - schedule.start))
        search.limit_fleet(leader)
    yield from search.cool_on(schedule, end)


def _minimise_fleet(search: CoolingSearch, end: float, patience: float) -> Iterator[None]:
    handle, fewest = search.handle, _fewest_vehicles_possible(search.handle.data)
    while search.progress < end:
        leader, last_step = search.ranked()[0], search.steps + patience
        if leader.feasible and leader.vehicles <= fewest:
            return
        search.resume(leader)
        if leader.feasible:
            _dissolve_a_route(handle, leader)
        best, began = handle.solution.best, search.progress
        while (best.missing or best.excess) and search.progress < end and search.steps < last_step:
            yield from search.make_steps(search.chunk, WARM)
            is_hopeless = leader.feasible and (best.missing - 1) * (search.progress - began) > HOPE
            if is_hopeless or search.ranked()[0].vehicles < leader.vehicles:
                break
        search.contenders.enter(handle.best())
        if search.ranked()[0] is leader:
            return


def _fewest_vehicles_possible(data: ProblemData) -> int:
    """By the load alone."""
    required = ~data.orders["optional"][data.first_customer :]
    demand = data.sites["demand"][data.first_customer :][required].sum()
    return max(int(required.any()), ceil(demand / data.most_per_vehicle - SLACK))


def _dissolve_a_route(handle: SolutionHandle, compact: CompactSolution) -> None:
    """Load it without the one that has the fewest stops, and allow no other in its place."""
    parts = split(compact.routes, handle.data.first_customer)
    parts.remove(min(parts, key=len))
    handle.solution.most_vehicles = len(parts)
    handle.load(compact.tours, np.array([site for part in parts for site in part], np.int32))
