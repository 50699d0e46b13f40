"""Saving vehicles: dissolve a route, and search until its customers have other places."""

from collections.abc import Iterator
from math import ceil, inf

import numpy as np

from e2e_solve.solver.compiled import Ints
from e2e_solve.solver.kernels.problem.data import SLACK, ProblemData
from e2e_solve.solver.kernels.translation import split
from e2e_solve.solver.methods.race.cooling import CoolingSearch
from e2e_solve.solver.methods.race.schedule import WARM

# Where cost comes first, and vehicles are dear:
SHARE_FOR_COST = 0.25  # of `fleet_share`
PATIENCE = 1.5  # chunks for each customer, that an attempt may take


def save_vehicles(search: CoolingSearch) -> Iterator[None]:
    handle, share = search.handle, search.parameters.fleet_share
    if handle.penalties.vehicle:
        yield from _minimise_fleet(search, share, inf)
    elif search.are_vehicles_dear:
        end = min(share, search.progress + SHARE_FOR_COST * share)
        yield from _minimise_fleet(search, end, PATIENCE * search.chunk * search.customer_count)


def _minimise_fleet(search: CoolingSearch, end: float, patience: float) -> Iterator[None]:
    handle, fewest = search.handle, _fewest_vehicles_possible(search.handle.data)
    while search.progress < end:
        leader, last_step = search.ranked()[0], search.steps + patience
        if leader.feasible and leader.vehicles <= fewest:
            return
        search.resume(leader)
        if leader.feasible:
            handle.solution.most_vehicles = leader.vehicles - 1
            handle.load(leader.tours, _without_a_route(handle.data, leader.routes))
        best = handle.solution.best
        while (best.missing or best.excess) and search.progress < end and search.steps < last_step:
            yield from search.make_steps(search.chunk, WARM)
            if search.ranked()[0].vehicles < leader.vehicles:
                break
        search.contenders.enter(handle.best())
        if search.ranked()[0] is leader:
            return


def _fewest_vehicles_possible(data: ProblemData) -> int:
    """By the load alone."""
    required = ~data.orders["optional"][data.first_customer :]
    demand = data.sites["demand"][data.first_customer :][required].sum()
    return max(int(required.any()), ceil(demand / data.most_per_vehicle - SLACK))


def _without_a_route(data: ProblemData, routes: Ints) -> Ints:
    """Less the one with the fewest stops."""
    parts = split(routes, data.first_customer)
    parts.remove(min(parts, key=len))
    return np.array([site for part in parts for site in part], np.int32)
