"""Making steps under one skeleton, at a temperature and penalties that follow a cooling."""

from abc import abstractmethod
from collections.abc import Generator, Iterator
from math import inf
from typing import Any

import numpy as np

from e2e_solve.solver.kernels.handle import CompactSolution
from e2e_solve.solver.kernels.operators.fleet_moves import FleetSettings
from e2e_solve.solver.kernels.operators.route_pool import new_route_pool
from e2e_solve.solver.kernels.solution.solution import Solution
from e2e_solve.solver.methods.base import RoutingSearch
from e2e_solve.solver.methods.parameters import RaceParameters
from e2e_solve.solver.methods.proposer import REGION
from e2e_solve.solver.methods.race.contenders import Contenders
from e2e_solve.solver.methods.race.heat import Heat
from e2e_solve.solver.methods.race.joint_plan import JointPlan, RegionReport
from e2e_solve.solver.methods.race.penalty_manager import PenaltyManager
from e2e_solve.solver.methods.race.regions import RegionKeeper
from e2e_solve.solver.methods.race.scales import Scales, scales_of
from e2e_solve.solver.methods.race.schedule import Schedule
from e2e_solve.solver.methods.recombination.route_batch import RouteBatch, take_batch

WIDE_SCANS = 10
SHORT_ROUTES = 3.0, 6.0  # stops: the shortest, and where routes cease to be short
WIDENING = 1.3  # of the neighbours that insertion looks at, at most
DEAR_FROM, FELT_FIXED_COST = 20.0, 4.0  # a vehicle's fixed cost, in mean arc costs
COLD_FROM = 0.94  # of the budget, so that the last recombination gets a finished plan
GENEROUS_UNTIL = 0.5  # a coolness

Work = Generator[None, None, float]  # returns the lowest value reached


class CoolingSearch(RoutingSearch):
    parameters: RaceParameters
    chunk: int  # steps between two looks at the budget
    takes_regions = False  # whether `improve` leaves frozen routes alone

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.customer_count = len(self.handle.instance.customers)
        self.route_pool = new_route_pool()
        self.scales = Scales()
        self._heat = Heat(self.handle.data, self.scales, self.parameters)
        self.fleet_settings = FleetSettings(**self.settings_for(FleetSettings))
        self.contenders = Contenders(self.handle, self.identity)
        self.penalty_manager = PenaltyManager(
            self.handle.penalties, self.parameters, self.customer_count / REGION
        )
        self.handle.solution.near_customers = self.parameters.near_customers
        self.handle.solution.wide_scans = WIDE_SCANS
        self.are_vehicles_dear = False
        self._counts_vehicles = bool(self.handle.penalties.vehicle)  # first, or as good as
        self._region = RegionKeeper(self.handle, self.identity)

    @abstractmethod
    def improve(self, steps: int, temperature: float) -> float:
        """Work on the solution under its skeleton. Returns the lowest value that it reached."""

    def take_parts(self) -> RouteBatch | None:
        return take_batch(self.route_pool)

    def take_region(self) -> RegionReport | None:
        return self._region.report() if self.takes_regions else None

    def rejoin(self, whole: JointPlan) -> None:
        self._region.receive(whole)

    def ranked(self) -> list[CompactSolution]:
        self.take_arrivals()
        return self.contenders.ranked()

    def take_arrivals(self) -> None:
        while self.arrivals:
            self.contenders.enter(self.arrivals.pop())

    def take_measures(self) -> None:
        self.scales = scales = scales_of(self.handle, self.steps / max(self.progress, 1e-9))
        self._heat = Heat(self.handle.data, scales, self.parameters)
        self.penalty_manager.unit = scales.edge_cost / self.handle.mean_demand
        kinds = self.handle.data.kinds
        self.penalty_manager.cost_of_room = float((kinds["fixed_cost"] / kinds["capacity"]).max())
        self.are_vehicles_dear = self.handle.data.least_fixed_cost > DEAR_FROM * scales.edge_cost
        are_alike = len(kinds) == 1 and not kinds["cost_per_time"].any()
        self._counts_vehicles = bool(self.handle.penalties.vehicle) or (
            are_alike and self.are_vehicles_dear
        )
        self.handle.penalties.load_per_time = scales.load_per_time
        # Short routes offer few places, and remote or crossing ones pass many customers.
        shortness = float(np.interp(scales.stops_per_route, SHORT_ROUTES, (1, 0)))
        widening = 1 + WIDENING * max(shortness, scales.remoteness, scales.crossing)
        self.handle.solution.near_customers = round(widening * self.parameters.near_customers)
        self.proposer.trips = scales.trips
        self.proposer.cost_per_distance = scales.cost_per_distance

    def resume(self, compact: CompactSolution) -> None:
        self.penalty_manager.begin(trial=False)
        self.limit_fleet(compact)
        self.handle.load(compact.tours, compact.routes)
        if compact.feasible and _is_fleet_tight(self.handle.solution):
            self.penalty_manager.allow_absence(self.scales.edge_cost)

    def limit_fleet(self, compact: CompactSolution) -> None:
        """Where vehicles come first or nearly so, a complete plan is not to get one more."""
        solution = self.handle.solution
        is_bound = self._counts_vehicles and compact.feasible
        solution.most_vehicles = compact.vehicles if is_bound else len(solution.routes)

    def cool_until(self, end: float, compact: CompactSolution) -> Iterator[None]:
        self.resume(compact)
        yield from self.cool_on(Schedule(self.progress, end), end)

    def cool_on(self, schedule: Schedule, until: float) -> Iterator[None]:
        """The solution as it is loaded, for a chunk at least."""
        while True:
            yield from self.make_steps(self.chunk, schedule.coolness(self.progress))
            if self.progress >= until:
                break
        self._end_cooling()

    def cool_with_team(self) -> Iterator[None]:
        """To the end: a region of a joint plan, or else from any better plan that arrives."""
        leader, region = self.ranked()[0], self._region
        self.resume(leader)
        region.begin(Schedule(self.progress, max(self.progress, COLD_FROM)), leader)
        while self.progress < 1:
            yield from self.make_steps(self.chunk, region.schedule.coolness(self.progress))
            region.tend(self.progress)
            if self.arrivals and not region.is_joined:
                leader = self.ranked()[0]
                if leader.score < self.handle.solution.best.score:
                    self.limit_fleet(leader)
                    self.handle.load(leader.tours, leader.routes)
        region.end()
        self._end_cooling()

    def cool_for(self, steps: int, first: float) -> Iterator[None]:
        for done in range(0, steps, self.chunk):
            coolness = first + (1 - first) * done / steps
            yield from self.make_steps(min(self.chunk, steps - done), coolness)

    def make_steps(self, steps: int, coolness: float) -> Work:
        temperature = self._heat_to(coolness)
        self.penalty_manager.follow(coolness)
        return self.make_steps_at(steps, temperature)

    def make_steps_at(self, steps: int, temperature: float) -> Work:
        lowest = inf
        for done in range(0, steps, self.chunk):
            count = min(self.chunk, steps - done, (self.budget.steps or inf) - self.steps)
            if self.record is not None and self.record.feasible:
                self.route_pool.threshold = self.record.cost * (1 + self.parameters.pool_within)
            lowest = min(lowest, self.improve(int(count), temperature))
            self.steps += int(count)
            self.note_solution()
            yield
        return lowest

    def _end_cooling(self) -> None:
        self.contenders.enter(self.handle.best())
        if self.record is not None:
            self.contenders.enter(self.record)
        self.penalty_manager.learn()

    def _rebate(self) -> float:
        """A limited fleet needs no high fixed cost, which would make any overload look cheap."""
        solution = self.handle.solution
        if not self._counts_vehicles or solution.most_vehicles == len(solution.routes):
            return 0.0
        return max(0.0, solution.data.least_fixed_cost - FELT_FIXED_COST * self.scales.edge_cost)

    def _heat_to(self, coolness: float) -> float:
        penalties, temperature = self.handle.penalties, self._heat.temperature(coolness)
        penalties.opening = self._heat.route_bias * temperature - self._rebate()
        penalties.generosity = self.parameters.generosity * max(0.0, 1 - coolness / GENEROUS_UNTIL)
        return temperature


def _is_fleet_tight(solution: Solution) -> bool:
    """Whether a customer that fits no route may find no vehicle either."""
    used_up = solution.vehicles_of >= solution.data.kinds["count"]
    return solution.data.timed and (solution.vehicles >= solution.most_vehicles or any(used_up))
