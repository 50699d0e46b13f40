"""The search over truck skeletons that IG and LNS share.

A round tries many skeletons briefly, then races the best of them in narrowing stages. A budget too
small for that goes mostly into one long cooling.
"""

from abc import abstractmethod
from collections.abc import Generator, Iterator
from dataclasses import replace
from math import ceil, inf
from random import Random
from typing import Any

from e2e_solve.solver.compiled import Ints
from e2e_solve.solver.kernels.handle import CompactSolution
from e2e_solve.solver.kernels.operators.fleet_moves import FleetSettings
from e2e_solve.solver.kernels.operators.route_pool import new_route_pool
from e2e_solve.solver.kernels.problem.relaxation import relaxed
from e2e_solve.solver.kernels.solution.solution import cost_of
from e2e_solve.solver.kernels.trucks.skeleton_search import propose, wander
from e2e_solve.solver.methods.base import RoutingSearch
from e2e_solve.solver.methods.parameters import RaceParameters
from e2e_solve.solver.methods.proposer import REGION
from e2e_solve.solver.methods.race.contenders import Contenders
from e2e_solve.solver.methods.race.fleet import (
    fewest_vehicles_possible,
    is_fleet_tight,
    without_a_route,
)
from e2e_solve.solver.methods.race.penalty_manager import PenaltyManager
from e2e_solve.solver.methods.race.scales import Scales, scales_of
from e2e_solve.solver.methods.recombination.route_batch import RouteBatch, take_batch

WIDE_SCANS = 10
LARGE_MAP = 0.5  # a change of skeleton affects less than this share of it
FULL_SIZE = 50  # customers, below which trials get fewer steps
WARM, COOL = 0.3, 0.85  # on the way from the start temperature (0) to the end temperature (1)
MOST_ROUTE_BIAS = 3.0  # in temperatures
RELAXED_SHARE, RELAXED_PATIENCE = 0.7, 0.1  # of the budget; of that
RELAXED_START, RELAXED_END = 6.0, 0.7  # temperatures
LEAN_BELOW = 0.25  # of a round
LEAN_PHASES = 0.25, 0.58, 0.75  # where trials, a long cooling and more trials end

# The first skeleton comes from annealing on the estimate, in this many walks for each visit.
PROPOSING_WALKS = 20
PROPOSING_TEMPERATURES = 20.0, 0.1  # in mean arc costs
PROPOSING_SHARE = 0.1  # of the budget, at most
MOST_VARIATIONS = 100  # from which one proposal is chosen
FEWER_VEHICLES_RATE = 0.2  # of the trials, where vehicles come first
MEAN_PARENT_RANK = 5
JUMP_RATE = 0.15  # of the trials, that first walk to a far skeleton which looks good
JUMP_TEMPERATURES = 0.03, 0.01, 0.003  # of the cost at stake

SHIFT_COST = 0.5  # what shedding excess is expected to cost, in the unit of penalties

Work = Generator[None, None, float]  # returns the lowest value reached


class SkeletonRace(RoutingSearch):
    parameters: RaceParameters
    entries = (*RoutingSearch.entries, propose, wander)
    chunk: int  # steps between two looks at the budget

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.route_pool = new_route_pool()
        self.scales = Scales()
        self._may_relax = True
        self.fleet_settings = FleetSettings(**self.settings_for(FleetSettings))
        self.handle.solution.near_customers = self.parameters.near_customers
        self.handle.solution.wide_scans = WIDE_SCANS
        self._contenders = Contenders(self.handle, self.identity)
        self._random = Random(self.identity.seed)
        self._customers = len(self.handle.instance.customers)
        self._size = min(1.0, self._customers / FULL_SIZE)
        self._region_share = min(1.0, REGION / self._customers)
        self._penalty_manager = PenaltyManager(
            self.handle.penalties, self.parameters, self._customers / REGION
        )

    @abstractmethod
    def improve(self, steps: int, temperature: float) -> float:
        """Work on the solution under its skeleton. Returns the lowest value that it reached."""

    def take_parts(self) -> RouteBatch | None:
        return take_batch(self.route_pool)

    def run(self) -> Iterator[None]:
        first = yield from self._start()
        began, steps_before = self.progress, self.steps
        yield from self._first_descent(first)
        if self._may_relax and not self._ranked()[0].feasible:
            yield from self._search_relaxed(RELAXED_SHARE * (1 - self.progress))
        if self.handle.penalties.vehicle:
            yield from self._minimise_fleet(self.parameters.fleet_share)
        while True:
            now = self.progress
            steps_left = (self.steps - steps_before) * (1 - now) / max(now - began, 1e-9)
            rounds = steps_left / (self.parameters.round_steps * max(self._customers, 30) ** 2)
            if rounds < LEAN_BELOW:
                yield from self._lean_round(now)
            else:
                yield from self._round(now, (1 - now) / max(1, round(rounds)))

    def _start(self) -> Generator[None, None, CompactSolution]:
        """Returns the solution to go on from."""
        first = self.build(self.proposer.greedy_tours())
        self._contenders.enter(first)
        self._take_measures()
        yield
        if self.two_echelon:
            tours = yield from self._anneal_skeleton(first.tours)
            # On a large map, the estimate judges skeletons better than such hasty routes do.
            if self._region_share < LARGE_MAP and self._ranked()[0] is first:
                return replace(first, tours=tours)
            self._contenders.enter(self.build(tours))
        return self._ranked()[0]

    def _anneal_skeleton(self, tours: Ints) -> Generator[None, None, Ints]:
        hot, cold = (self.scales.edge_cost * each for each in PROPOSING_TEMPERATURES)
        hot *= max(0.3, self._region_share)  # a large skeleton has no time to cool from hot
        walks, began = PROPOSING_WALKS * len(tours), self.progress
        for walk in range(walks):
            share = max(walk / walks, (self.progress - began) / PROPOSING_SHARE)
            if share >= 1:
                break
            tours = self.proposer.improved(tours, hot * (cold / hot) ** share)
            yield
        return tours

    def _first_descent(self, first: CompactSolution) -> Iterator[None]:
        self._resume(first)
        yield from self._cool_for(self.chunk * self._customers // 20, WARM)
        self._contenders.enter(self.handle.best())
        self._take_measures()

    def _search_relaxed(self, share: float) -> Iterator[None]:
        """Let another search of this kind drive closed legs at a price, and take its best plans."""
        instance, missing = self.handle.instance, self._ranked()[0].missing
        if share == 0 or (tables := relaxed(instance, self.tables)) is None:
            return
        hot = replace(self.parameters, start_temperature=RELAXED_START, end_temperature=RELAXED_END)
        other = type(self)(instance, tables, hot, self.identity, self.budget.part(share))
        other._may_relax, steps_before, taken = False, self.steps, None
        while not other.finished:
            other.advance(seconds=0.0)
            if other.record is not taken and (taken := other.record):
                self.welcome(self.handle.appraise(taken.tours, taken.routes))
            if self.record is not None and self.record.feasible:
                other.parameters = self.parameters
            elif other.progress > RELAXED_PATIENCE and (not taken or taken.missing >= missing):
                return  # closed legs are not what keeps customers out
            self.steps = steps_before + other.steps
            yield

    def _minimise_fleet(self, end: float) -> Iterator[None]:
        """Dissolve a route, and search until its customers have other places; and so on."""
        handle, fewest = self.handle, fewest_vehicles_possible(self.handle.data)
        while self.progress < end:
            leader = self._ranked()[0]
            if leader.feasible and leader.vehicles <= fewest:
                return
            self._resume(leader)
            if leader.feasible:
                handle.solution.most_vehicles = leader.vehicles - 1
                handle.load(leader.tours, without_a_route(handle.data, leader.routes))
            best = handle.solution.best
            while self.progress < end and (best.missing or best.excess):
                yield from self._steps(self.chunk, WARM)
                if self._ranked()[0].vehicles < leader.vehicles:
                    break
            self._contenders.enter(handle.best())

    def _round(self, start: float, length: float) -> Iterator[None]:
        if not self.two_echelon:
            yield from self._cool_until(start + length, self._ranked()[0])
            return
        self.proposer.forget_half()
        widths, exploring = self.parameters.widths, length * self.parameters.explore_share
        for stage, width in enumerate(widths):
            start += exploring * (1 + 2 * (stage == 0)) / (len(widths) + 2)
            yield from self._explore_until(start)
            self._take_arrivals()
            optimism = self.parameters.optimism * (1 - stage / max(1, len(widths) - 1))
            entrants = self._contenders.entrants(width, optimism)
            for compact in entrants:
                start += (length - exploring) / len(widths) / len(entrants)
                yield from self._cool_until(start, compact)

    def _lean_round(self, start: float) -> Iterator[None]:
        if not self.two_echelon:
            yield from self._cool_until(1.0, self._ranked()[0], follow=True)
            return
        explored, cooled, explored_again = (start + (1 - start) * share for share in LEAN_PHASES)
        yield from self._explore_until(explored)
        yield from self._cool_until(cooled, self._ranked()[0], follow=True)
        yield from self._explore_until(explored_again)
        yield from self._cool_until(1.0, self._ranked()[0], WARM, follow=True)

    def _explore_until(self, end: float) -> Iterator[None]:
        while self.progress < end:
            ranked = self._ranked()
            rank = self._random.expovariate(1 / (MEAN_PARENT_RANK * self._region_share**2))
            yield from self._try_variation(ranked[int(rank) % len(ranked)], ranked[0])

    def _try_variation(self, parent: CompactSolution, leader: CompactSolution) -> Iterator[None]:
        """Give a new skeleton the parent's routes, and more steps the closer it comes."""
        handle, at_stake = self.handle, leader.cost * self._region_share
        tours = parent.tours
        if self._random.random() < JUMP_RATE * self._region_share**2:
            for temperature in JUMP_TEMPERATURES:
                tours = self.proposer.improved(tours, temperature * at_stake)
        tours = self.proposer.variation(tours, at_stake, ceil(MOST_VARIATIONS * self._size))
        self._penalty_manager.begin(trial=True)
        self._limit_fleet(parent)
        saves_vehicle = handle.penalties.vehicle and self._random.random() < FEWER_VEHICLES_RATE
        if saves_vehicle:
            handle.solution.most_vehicles = max(0, parent.vehicles - 1)
        handle.load(tours, parent.routes, rehome=True)
        if self._region_share < 1:
            handle.focus_on_change(parent.tours, tours)
        absences = leader.missing + 0.5 * saves_vehicle  # a vehicle is worth any cost
        to_beat = (
            leader.score
            if leader.excess
            else leader.cost + handle.penalties.highest_absence * absences
        )
        glance, look, study = (ceil(steps * self._size) for steps in self.parameters.trial_steps)
        patience = at_stake * (0.5 + self._random.expovariate(2))  # some good skeletons start badly
        wide, narrow = (to_beat + patience * each for each in self.parameters.trial_margins)
        value = yield from self._steps(glance, COOL)
        if min(value, self._prospect()) < wide:
            value = yield from self._steps(look, COOL)
            if min(value, self._prospect()) < narrow:
                yield from self._cool_for(study, WARM)
        self._contenders.enter(handle.best())

    def _prospect(self) -> float:
        """What the solution may cost once its excess is shifted and a last customer is placed."""
        solution, unit = self.handle.solution, self._penalty_manager.unit
        excess = solution.overload + solution.skeleton.shortfall
        absences = self.handle.penalties.highest_absence * max(0, solution.absent_count - 1)
        return cost_of(solution) + SHIFT_COST * unit * excess + absences

    def _cool_until(
        self, end: float, compact: CompactSolution, first: float = 0.0, *, follow: bool = False
    ) -> Iterator[None]:
        """With `follow`, go on from any better plan that arrives, at the same temperature."""
        self._resume(compact)
        start, share = self.progress, 0.0
        while share < 1:
            yield from self._steps(self.chunk, first + (1 - first) * share)
            share = (self.progress - start) / (end - start) if end > start else 1.0
            if follow and self.arrivals:
                leader = self._ranked()[0]
                if leader.score < self.handle.solution.best.score:
                    self._limit_fleet(leader)
                    self.handle.load(leader.tours, leader.routes)
        self._contenders.enter(self.handle.best())
        self._penalty_manager.learn()

    def _cool_for(self, steps: int, first: float) -> Iterator[None]:
        for done in range(0, steps, self.chunk):
            yield from self._steps(
                min(self.chunk, steps - done), first + (1 - first) * done / steps
            )

    def _steps(self, steps: int, coolness: float) -> Work:
        temperature, lowest = self._heat_to(coolness), inf
        self._penalty_manager.follow(coolness)
        for done in range(0, steps, self.chunk):
            count = min(self.chunk, steps - done, (self.budget.steps or inf) - self.steps)
            if self.record is not None and self.record.feasible:
                self.route_pool.threshold = self.record.cost * (1 + self.parameters.pool_within)
            lowest = min(lowest, self.improve(int(count), temperature))
            self.steps += int(count)
            self.note_solution()
            yield
        return lowest

    def _heat_to(self, coolness: float) -> float:
        """Windows make routes stiff: their number and course change only at a high temperature."""
        given, scales = self.parameters, self.scales
        is_stiff = self.handle.data.has_windows
        hot = max(scales.edge_cost, given.radial_share * scales.radial_cost * is_stiff)
        hot, cold = given.start_temperature * hot, given.end_temperature * scales.edge_cost
        temperature = hot * (cold / hot) ** coolness
        bias = min(MOST_ROUTE_BIAS, given.route_bias * scales.stops_per_route * is_stiff)
        self.handle.penalties.opening = bias * temperature
        return temperature

    def _resume(self, compact: CompactSolution) -> None:
        self._penalty_manager.begin(trial=False)
        self._limit_fleet(compact)
        self.handle.load(compact.tours, compact.routes)
        if compact.feasible and is_fleet_tight(self.handle.solution):
            self._penalty_manager.allow_absence(self.scales.edge_cost)

    def _limit_fleet(self, compact: CompactSolution) -> None:
        """Where vehicles come first, no saving is worth one more than a complete plan has."""
        solution = self.handle.solution
        is_bound = self.handle.penalties.vehicle and compact.feasible
        solution.most_vehicles = compact.vehicles if is_bound else len(solution.routes)

    def _take_measures(self) -> None:
        self.scales = scales = scales_of(self.handle)
        self._penalty_manager.unit = scales.edge_cost / self.handle.mean_demand
        self.handle.penalties.load_per_time = scales.load_per_time
        self.proposer.trips, self.proposer.cost_per_distance = (
            scales.trips,
            scales.cost_per_distance,
        )

    def _take_arrivals(self) -> None:
        while self.arrivals:
            self._contenders.enter(self.arrivals.pop())

    def _ranked(self) -> list[CompactSolution]:
        self._take_arrivals()
        return self._contenders.ranked()
