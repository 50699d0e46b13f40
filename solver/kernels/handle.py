"""A solution with its Python side: compact solutions go in and come out, and turn into plans."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.compiled import Ints
from e2e_solve.solver.compiled.rng import seeded
from e2e_solve.solver.kernels.evaluation.penalties import new_penalties
from e2e_solve.solver.kernels.operators.completion import place_unserved
from e2e_solve.solver.kernels.operators.loading import load
from e2e_solve.solver.kernels.problem.arrays import ProblemArrays
from e2e_solve.solver.kernels.problem.data import KIND_STRIDE, NONE, SLACK, home_of
from e2e_solve.solver.kernels.solution.compact import save
from e2e_solve.solver.kernels.solution.skeleton import PASSING, without_notes
from e2e_solve.solver.kernels.solution.solution import Solution, SolutionBuffer, new_solution
from e2e_solve.solver.kernels.translation import Translator, joined, split
from e2e_solve.solver.kernels.trucks.deliveries import Deliveries, note_deliveries
from e2e_solve.solver.kernels.trucks.skeleton_search import family_of
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.search import Elite

NOTHING: Ints = np.zeros(0, np.int32)


@dataclass(frozen=True, eq=False)
class CompactSolution:
    """A copy of a `SolutionBuffer`: a plan without stations or quantities."""

    tours: Ints
    routes: Ints
    cost: float
    truck_cost: float  # the part of that which is the skeleton's
    vehicles: int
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
        buffer.truck_cost,
        buffer.vehicles,
        buffer.missing,
        buffer.excess,
        buffer.score,
    )


class SolutionHandle:
    def __init__(self, instance: Instance, tables: ProblemArrays, seed: int = 0) -> None:
        self.instance = instance
        self.data = data = tables.problem_data()
        demands = data.sites["demand"][data.first_customer :]
        self.mean_demand = float(demands.mean()) if demands.any() else 1.0
        self.penalties = new_penalties(data, fewest_vehicles=instance.objective == "vehicles")
        self.solution = new_solution(data, seeded(seed), self.penalties)
        self._random = np.random.default_rng(seed)
        self._translator = Translator(instance, data, tables.locked)

    def load(self, tours: Ints, routes: Ints, *, rebase: bool = False) -> bool:
        self.solution.mode.focus_count = 0
        return load(self.solution, tours, routes, rebase)

    def unserved(self) -> Ints:
        """The customers without a route, in a good order for placing them."""
        first = self.data.first_customer
        customers = first + np.flatnonzero(self.solution.route_of[first:] == NONE).astype(np.int32)
        # In the order of their numbers, one part of the map would get all the vehicles.
        self._random.shuffle(customers)
        # Those that are hard to place come first, while there is still a choice.
        sites, orders = self.data.sites[customers], self.data.orders[customers]
        keys = (
            -sites["demand"],
            sites["due"] - sites["ready"],
            orders["optional"],
            ~orders["is_stock"],
        )
        return customers[np.lexsort(keys)]

    def place(self, customers: Ints) -> Iterator[None]:
        """Give each in turn a place, if it has one. It yields only where that takes long."""
        while len(customers := customers[place_unserved(self.solution, customers) :]):
            yield

    def complete(self) -> None:
        """Try once to place every customer that has no route."""
        for _ in self.place(self.unserved()):
            pass

    def note_deliveries(self, compact: CompactSolution, deliveries: Deliveries) -> Ints:
        """Returns the routes in the order in which they are noted. `solution` is left alone."""
        load(self._spare_solution, compact.tours, compact.routes, False)
        note_deliveries(self._spare_solution, deliveries)
        return copy_of(self._spare_solution.best).routes

    def focus_on_change(self, old_tours: Ints, tours: Ints) -> None:
        """Until the next load, work around the satellites whose trucks have changed."""
        data, solution = self.data, self.solution
        lists = map(without_notes, (old_tours, tours))
        old, new = ({*map(tuple, split(each, data.depot_count))} for each in lists)
        changed = np.zeros(data.first_station, bool)
        changed[[home_of(site) for tour in old ^ new for site in tour]] = True
        customers = slice(data.first_customer, None)
        serving = solution.routes["base"][solution.route_of[customers]]
        affected = np.flatnonzero(changed[serving] | changed[data.access["base"][customers, 0]])
        self._focus_on(data.first_customer + affected)

    def focus_around(self, stops: Sequence[int]) -> None:
        """Until the next load, work on the customers among these stops and on their neighbours."""
        customers = [site for site in stops if site < len(self.data.sites)]
        self._focus_on(np.union1d(customers, self.data.neighbours[customers]))

    def current(self) -> CompactSolution:
        buffer = self._spare_solution.best
        save(self.solution, buffer)
        return copy_of(buffer)

    def best(self) -> CompactSolution:
        """The best that the solution has been since it was loaded."""
        return copy_of(self.solution.best)

    def family(self, tours: Ints) -> int:
        return family_of(self.data, tours)

    def elite(self, compact: CompactSolution) -> Elite:
        """The plan of a solution that has no excess. `solution` is left alone."""
        spare = self._spare_solution
        load(spare, compact.tours, compact.routes, False)
        plan, missing = self._translator.plan_of(spare), spare.unassigned_count
        tours = compact.tours if self.data.by_trip else self._without_idle_visits(spare)
        if len(tours) < len(compact.tours):
            valid = load(spare, tours, compact.routes, False)
            if valid and spare.best.score <= compact.score + SLACK:
                plan, missing = self._translator.plan_of(spare), spare.unassigned_count
            else:
                tours = compact.tours
        tier = len(plan.delivery_routes) if self.penalties.vehicle else 0
        assert plan.cost is not None
        return Elite(plan, plan.cost, missing, f"{self.family(tours):08x}", tier=tier)

    def closing_times(self) -> list[list[float] | None]:
        """Of the last `elite`, as `Translator.closing_times` gives them."""
        return self._translator.closing_times(self._spare_solution)

    def lists_of(self, plan: Plan) -> tuple[Ints, Ints]:
        return self._translator.lists_of(plan)

    def appraise(self, tours: Ints, routes: Ints) -> CompactSolution | None:
        """What these lists amount to; None for invalid tours. `solution` is left alone."""
        solution = self._spare_solution
        return copy_of(solution.best) if load(solution, tours, routes, False) else None

    def _focus_on(self, customers: NDArray[np.intp]) -> None:
        mode = self.solution.mode
        mode.focus[: len(customers)], mode.focus_count = customers, len(customers)

    @cached_property
    def _spare_solution(self) -> Solution:
        return new_solution(self.data, seeded(0), self.penalties, self.solution)

    def _without_idle_visits(self, solution: Solution) -> Ints:
        """The solution's tours, less the visits at which nothing is unloaded in any dimension."""
        depots, visits = self.data.depot_count, solution.skeleton.visits[: solution.skeleton.size]
        sites = visits["site"].astype(np.int32)
        bulky = solution.skeleton.other_loads.any(axis=1) & (solution.skeleton.bases["load"] == 0)
        needed = (sites < depots) | (visits["quantity"] > 0) | bulky[sites % KIND_STRIDE]
        listed = (sites + PASSING * visits["passes"])[needed | visits["passes"]]
        tours = [tour for tour in split(listed, depots) if len(tour) > 1]
        return joined(tours)
