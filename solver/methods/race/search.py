"""The search over truck skeletons that IG and LNS share.

A round tries many skeletons briefly, then races the best of them in narrowing stages. A budget too
small for that ends with one long cooling.
"""

from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from e2e_solve.solver.kernels.handle import CompactSolution
from e2e_solve.solver.kernels.operators.annealing import complete
from e2e_solve.solver.kernels.problem.relaxation import relaxed
from e2e_solve.solver.kernels.trucks.skeleton_search import propose, wander
from e2e_solve.solver.methods.race.closed_legs import shed_closed_legs
from e2e_solve.solver.methods.race.cooling import CoolingSearch
from e2e_solve.solver.methods.race.fleet import (
    cool_with_a_route_less,
    gains_by_fewer_routes,
    save_vehicles,
)
from e2e_solve.solver.methods.race.schedule import WARM
from e2e_solve.solver.methods.race.trials import SkeletonTrials

LARGE_MAP = 0.5  # a change of skeleton affects less than this share of it
FIRST_DESCENT = 0.05  # chunks for each customer
FIRST_GENEROSITY = 100.0
RELAXED_SHARE = 0.8  # of the budget
LEAN_BELOW = 0.25  # of a round
LEAN_TRIALS = 0.4  # the share of what is left that then goes into trials


class SkeletonRace(CoolingSearch):
    entries = (*CoolingSearch.entries, propose, wander)
    relaxed_parameters: ClassVar[dict[str, Any]] = {}  # changed in a search on relaxed tables

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._trials = SkeletonTrials(self)
        self._strict: SkeletonRace | None = None  # the search that this one relaxes

    def run(self) -> Iterator[None]:
        first = yield from self._start()
        began, steps_before = self.progress, self.steps
        yield from self._first_descent(first)
        if self._strict is not None:
            yield from shed_closed_legs(self, self._strict.has_complete_plan)
        elif not self.ranked()[0].feasible:
            yield from self._search_relaxed(RELAXED_SHARE * (1 - self.progress))
        yield from save_vehicles(self)
        while True:
            now = self.progress
            steps_left = (self.steps - steps_before) * (1 - now) / max(now - began, 1e-9)
            rounds = steps_left / (self.parameters.round_steps * max(self.customer_count, 30) ** 2)
            if rounds < LEAN_BELOW:
                yield from self._lean_round()
            else:
                yield from self._round(now, (1 - now) / max(1, round(rounds)))
            yield

    def _start(self) -> Generator[None, None, CompactSolution]:
        """Returns the solution to go on from."""
        first = self.build(self.proposer.greedy_tours())
        self.contenders.enter(first)
        self.take_measures()
        yield
        if self.two_echelon:
            tours = yield from self._trials.anneal_estimate(first.tours)
            # On a large map, the estimate judges skeletons better than such hasty routes do.
            if self._trials.affected_share < LARGE_MAP and self.ranked()[0] is first:
                return replace(first, tours=tours)
            self.contenders.enter(self.build(tours))
        return self.ranked()[0]

    def _first_descent(self, first: CompactSolution) -> Iterator[None]:
        self.resume(self._with_optional_orders(first) if self.handle.data.has_optional else first)
        yield from self.cool_for(int(FIRST_DESCENT * self.chunk * self.customer_count), WARM)
        self.contenders.enter(self.handle.best())
        self.take_measures()

    def _with_optional_orders(self, first: CompactSolution) -> CompactSolution:
        """Dropping those that do not pay is easier than finding those that pay only together."""
        self.handle.forbid_excess()
        self.handle.load(first.tours, first.routes)
        self.handle.penalties.generosity = FIRST_GENEROSITY
        complete(self.handle.solution)
        return self.handle.current()

    def _search_relaxed(self, share: float) -> Iterator[None]:
        """Let another search of this kind drive closed legs at a price, and take its best plans."""
        instance, given = self.handle.instance, self.parameters
        left_out = np.setdiff1d(np.arange(len(instance.sites)), self.ranked()[0].routes)
        if share == 0 or (tables := relaxed(instance, self.tables, left_out)) is None:
            return
        loose = replace(given, **self.relaxed_parameters)
        other = type(self)(instance, tables, loose, self.identity, self.budget.part(share))
        other._strict, steps_before, taken = self, self.steps, None
        other.handle.solution.finishes_repairs = True
        while not other.finished:
            other.advance(seconds=0.0)
            if other.record is not taken and (taken := other.record):
                self.welcome(self.handle.appraise(taken.tours, taken.routes))
            self.steps = steps_before + other.steps
            yield

    def _round(self, start: float, length: float) -> Iterator[None]:
        if gains_by_fewer_routes(self.handle.data):
            yield from cool_with_a_route_less(self, start + length)
            return
        if not self.two_echelon:
            yield from self.cool_until(start + length, self.ranked()[0])
            return
        self.proposer.forget_half()
        widths, exploring = self.parameters.widths, length * self.parameters.explore_share
        for stage, width in enumerate(widths):
            start += exploring * (1 + 2 * (stage == 0)) / (len(widths) + 2)
            yield from self._trials.explore_until(start)
            optimism = self.parameters.optimism * (1 - stage / max(1, len(widths) - 1))
            entrants = self.contenders.entrants(width, optimism, self._improvable_cost())
            for compact in entrants:
                start += (length - exploring) / len(widths) / len(entrants)
                yield from self.cool_until(start, compact)

    def _lean_round(self) -> Iterator[None]:
        if self.two_echelon:
            yield from self._trials.explore_until(self.progress + LEAN_TRIALS * (1 - self.progress))
        yield from self.cool_with_team()

    def _improvable_cost(self) -> float:
        """What better routes could save a share of: not the fixed cost of dear vehicles."""
        leader = self.ranked()[0]
        if self.are_vehicles_dear:
            return self.scales.edge_cost * (self.customer_count + leader.vehicles)
        return abs(leader.cost)
