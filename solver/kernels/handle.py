"""A solution with its Python handles: compact solutions go in and come out, and turn into plans."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from e2e_solve.solver.compiled import Ints, blank
from e2e_solve.solver.compiled.rng import seeded
from e2e_solve.solver.kernels.evaluation.charging import new_detours
from e2e_solve.solver.kernels.operators.loading import load
from e2e_solve.solver.kernels.problem.arrays import ProblemArrays
from e2e_solve.solver.kernels.problem.data import SLACK, ProblemData, customer_count
from e2e_solve.solver.kernels.solution.compact import spell_out
from e2e_solve.solver.kernels.solution.skeleton import most_visits
from e2e_solve.solver.kernels.solution.solution import (
    Penalties,
    Solution,
    SolutionBuffer,
    new_solution,
)
from e2e_solve.solver.kernels.trucks.skeleton_search import family_of
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import Plan, TruckStop
from e2e_solve.solver.search import Elite

NOTHING: Ints = np.zeros(0, np.int32)


@dataclass(frozen=True, eq=False)
class CompactSolution:
    """A copy of a `SolutionBuffer`: a plan without stations or quantities."""

    tours: Ints
    routes: Ints
    cost: float
    missing: int
    excess: float
    score: float

    @property
    def feasible(self) -> bool:
        return not self.missing and not self.excess


def copy_of(buffer: SolutionBuffer) -> CompactSolution:
    return CompactSolution(
        buffer.tours[: buffer.tours_size].copy(),
        buffer.routes[: buffer.routes_size].copy(),
        buffer.cost,
        buffer.missing,
        buffer.excess,
        buffer.score,
    )


def split(sites: Ints, first_inner: int) -> list[list[int]]:
    """Cut a flat list before every site numbered below `first_inner`."""
    parts: list[list[int]] = []
    for site in sites.tolist():
        if site < first_inner:
            parts.append([])
        parts[-1].append(site)
    return parts


class SolutionHandle:
    def __init__(self, instance: Instance, tables: ProblemArrays, seed: int = 0) -> None:
        self.instance = instance
        self.data = data = tables.problem_data()
        demands = data.sites["demand"][data.first_customer :]
        self.mean_demand = float(demands.mean()) if demands.any() else 1.0
        self.penalties = Penalties(absence=_absence_penalty(data))
        self.forbid_excess()
        self.solution = new_solution(data, new_detours(data), seeded(seed), self.penalties)

    def forbid_excess(self) -> None:
        """Make any overload or shortfall cost more than leaving a customer out."""
        penalties = self.penalties
        penalties.overload = penalties.shortfall = penalties.highest = penalties.absence / SLACK

    @contextmanager
    def tolerance(self) -> Iterator[None]:
        """Let routes break windows and battery at the labeller's penalties, unfiltered."""
        data, labeller = self.data, self.solution.labeller
        strict = data.timed, data.shortcuts, labeller.tolerant
        data.timed, data.shortcuts, labeller.tolerant = False, True, True
        try:
            yield
        finally:
            data.timed, data.shortcuts, labeller.tolerant = strict

    def load(self, tours: Ints, routes: Ints, *, rehome: bool = False) -> bool:
        self.solution.focus_count = 0
        return load(self.solution, tours, routes, rehome)

    def focus_on_change(self, old_tours: Ints, tours: Ints) -> None:
        """Until the next load, work around the satellites whose trucks have changed."""
        data, solution = self.data, self.solution
        old, new = ({*map(tuple, split(each, data.depot_count))} for each in (old_tours, tours))
        changed = np.zeros(data.first_station, bool)
        changed[[site for tour in old ^ new for site in tour]] = True
        customers = slice(data.first_customer, None)
        serving = solution.routes["base"][solution.route_of[customers]]
        affected = np.flatnonzero(changed[serving] | changed[data.access["base"][customers, 0]])
        solution.focus[: len(affected)] = data.first_customer + affected
        solution.focus_count = len(affected)

    def best(self) -> CompactSolution:
        """The best that the solution has been since it was loaded."""
        return copy_of(self.solution.best)

    def family(self, tours: Ints) -> int:
        return family_of(self.data, tours)

    def edge_cost(self) -> float:
        """What the solution's mean arc costs: the unit of temperatures and penalties."""
        routes = self.solution.routes[: self.solution.route_slots]
        routes = routes[routes["in_use"]]
        vehicles, arcs = self.data.vehicles, max(1, (routes["size"] + 1).sum())
        driving = vehicles.cost_per_distance * routes["distance"].sum()
        return float((driving or routes["cost"].sum()) / arcs) or 1.0

    def elite(self, compact: CompactSolution) -> Elite:
        """The plan of a solution that has no excess. `solution` is left alone."""
        solution = self._spare_solution
        sites = self._spell_out(compact.tours, compact.routes)
        visits = solution.skeleton.visits[: solution.skeleton.size]
        if len(tours := self._without_idle_visits(visits)) < len(visits):
            valid = load(solution, tours, compact.routes, False)
            gained = valid and solution.best.score <= compact.score + SLACK
            sites = self._spell_out(tours if gained else compact.tours, compact.routes)
        ids = [site.id for site in self.instance.sites]
        ends = np.flatnonzero(sites < self.data.first_station).reshape(-1, 2).tolist()
        stops = [ids[site] for site in sites.tolist()]
        best = solution.best
        plan = Plan(
            self.instance.name,
            self._truck_routes(ids),
            tuple(tuple(stops[start : end + 1]) for start, end in ends),
            cost=best.cost,
            feasible=not best.missing,
            unserved=tuple(ids[site] for site in solution.absent[: solution.absent_count]),
        )
        family = self.family(best.tours[: best.tours_size])
        return Elite(plan, best.cost, best.missing, f"{family:08x}")

    def lists_of(self, plan: Plan) -> tuple[Ints, Ints]:
        """A plan's tours and routes, without whatever this instance does not have."""
        data, index = self.data, self.instance.index
        tours: list[int] = []
        for tour in plan.truck_routes:
            depot, *sites = [index.get(stop.id, -1) for stop in tour] or [-1]
            stops = [site for site in sites if data.depot_count <= site < data.first_station]
            if stops and len(tours) + 1 + len(stops) <= most_visits(data):
                tours += [depot if 0 <= depot < data.depot_count else 0, *dict.fromkeys(stops)]
        routes: list[int] = []
        unplaced = set(range(data.first_customer, len(data.sites)))
        for route in plan.delivery_routes:
            base, *sites = [index.get(stop, -1) for stop in route] or [-1]
            if customers := [site for site in dict.fromkeys(sites) if site in unplaced]:
                unplaced.difference_update(customers)
                known = data.first_base <= base < data.first_station
                routes += [base if known else data.access[customers[0], 0]["base"], *customers]
        return np.array(tours, np.int32), np.array(routes, np.int32)

    def appraise(self, tours: Ints, routes: Ints) -> CompactSolution | None:
        """What these lists amount to; None for invalid tours. `solution` is left alone."""
        solution = self._spare_solution
        return copy_of(solution.best) if load(solution, tours, routes, False) else None

    @cached_property
    def _spare_solution(self) -> Solution:
        return new_solution(self.data, self.solution.labeller.detours, seeded(0), self.penalties)

    @cached_property
    def _stop_buffer(self) -> Ints:
        stations = self.data.first_customer - self.data.first_station
        return blank(customer_count(self.data) * (3 + 2 * stations))

    def _spell_out(self, tours: Ints, routes: Ints) -> Ints:
        load(self._spare_solution, tours, routes, False)
        return self._stop_buffer[: spell_out(self._spare_solution, self._stop_buffer)][::-1]

    def _without_idle_visits(self, visits: np.ndarray) -> Ints:
        depots, bases = self.data.depot_count, self._spare_solution.skeleton.bases
        sites = visits["site"].astype(np.int32)
        weightless = (bases["vehicles"] > 0) & (bases["load"] == 0)
        needed = (sites < depots) | (visits["quantity"] > 0) | weightless[sites]
        tours = [tour for tour in split(sites[needed], depots) if len(tour) > 1]
        return np.array([site for tour in tours for site in tour], np.int32)

    def _truck_routes(self, ids: list[str]) -> tuple[tuple[TruckStop, ...], ...]:
        skeleton = self._spare_solution.skeleton
        visits = skeleton.visits[: skeleton.size]
        stops = [TruckStop(ids[site], load) for site, load in visits[["site", "quantity"]].tolist()]
        starts = np.flatnonzero(visits["site"] < self.data.depot_count).tolist()
        return tuple(
            (TruckStop(stops[start].id), *stops[start + 1 : end], TruckStop(stops[start].id))
            for start, end in pairwise([*starts, len(stops)])
        )


def _absence_penalty(data: ProblemData) -> float:
    """Several times what a vehicle and a truck of its own would cost any customer."""
    sites, farthest = data.sites, float(data.access["round_trip"].max())
    handling = sites["handling_cost"].max() * sites["demand"].max()
    alone = sites["fixed_cost"].max() + handling
    for fleet in data.vehicles, data.trucks:
        alone += fleet.fixed_cost + fleet.cost_per_distance * farthest
    return 1 + 10 * float(alone)
