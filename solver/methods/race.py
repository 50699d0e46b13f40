"""The search over truck skeletons that IG and LNS share.

A round tries many skeletons briefly, then races the best of them in narrowing stages.
"""

import random
from abc import abstractmethod
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from e2e_solve.solver.kernels.harvest import price_routes
from e2e_solve.solver.kernels.network import customer_count
from e2e_solve.solver.methods.base import RoutingSearch
from e2e_solve.solver.methods.parameters import RaceParameters
from e2e_solve.solver.workbench.bench import Sketch
from e2e_solve.solver.workbench.finds import Finds, take_finds
from e2e_solve.solver.workbench.memory import new_harvest

KEPT_CONTENDERS = 64
LOWEST_PRICE, START_PRICE = 0.05, 2.0  # in mean arc costs per mean demand


class SkeletonRace(RoutingSearch):
    parameters: RaceParameters
    entries = (*RoutingSearch.entries, price_routes)
    chunk: int  # steps between two looks at the budget

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.basket = new_harvest()
        self.edge_cost = 1.0
        self._contenders: dict[int, Sketch] = {}  # the best sketch of each family
        self._trials: Counter[int] = Counter()
        self._random = random.Random(self.seat.seed)
        self._customers = customer_count(self.bench.network)

    @abstractmethod
    def improve(self, steps: int, heat: float) -> float:
        """Work on the draft under its skeleton. Returns the lowest value that it reached."""

    def harvest(self) -> Finds | None:
        return take_finds(self.basket)

    def run(self) -> Iterator[None]:
        yield from self._start()
        while self._customers:
            yield from self._round(self.progress)

    def _start(self) -> Iterator[None]:
        tours = self.scouting.greedy_tours()
        self._enter(self.build(tours))
        self.edge_cost = self.bench.edge_cost()
        yield
        if self.two_echelon:
            self.scouting.expect_vehicles(self.bench.draft.vehicles)
            for heat in np.geomspace(3, 0.1, 10) * self.edge_cost:
                tours = self.scouting.improved(tours, 10 * len(tours), heat)
                yield
            self._enter(self.build(tours))
        self._resume(self._ranked()[0])
        yield from self._cool_for(self.chunk * self._customers // 20)

    def _round(self, start: float) -> Iterator[None]:
        parameters = self.parameters
        steps_left = self.steps * (1 - start) / max(start, 1e-9)
        rounds = max(1, round(steps_left / (parameters.round_steps * self._customers**2)))
        length = (1 - start) / rounds
        if not self.two_echelon:
            yield from self._cool(self._ranked()[0], start + length)
            return
        stages = len(parameters.widths)
        exploring = length * parameters.explore_share
        for stage, width in enumerate(parameters.widths):
            start += exploring * (0.6 if stage == 0 else 0.4 / (stages - 1))
            while self.progress < start:
                yield from self._try_skeleton()
            entrants = self._ranked()[:width]
            for sketch in entrants:
                start += (length - exploring) / stages / len(entrants)
                yield from self._cool(sketch, start)

    def _try_skeleton(self) -> Iterator[None]:
        parameters, ranked = self.parameters, self._ranked()
        leader = ranked[0]
        parent = ranked[min(int(self._random.expovariate(0.3)), len(ranked) - 1)]
        looseness = parameters.scout_heat * leader.cost + self.bench.prices.absence * parent.missing
        tours = self.scouting.propose(parent.tours, self._random.choice((1, 1, 2, 3)), looseness)
        family = self.bench.family(tours)
        self._trials[family] += 1
        self.steps += 1
        if self._random.random() * self._trials[family] < 1:
            self._reset_prices()
            self.bench.load(tours, parent.routes, rehome=True)
            heat = parameters.trial_heat * self.edge_cost
            value = yield from self._steps(parameters.trial_steps, heat)
            missing = self.bench.draft.absent_count
            value -= self.bench.prices.absence * min(missing, 1)
            if value < leader.standing * (1 + parameters.extend_within):
                yield from self._steps(parameters.extended_steps, heat)
            self._enter(self.bench.sketch())
        yield

    def _cool(self, sketch: Sketch, end: float) -> Iterator[None]:
        """Anneal from a sketch until the share `end` of the budget is used."""
        self._resume(sketch)
        start = self.progress
        while True:
            yield from self._steps(
                self.chunk, self._heat((self.progress - start) / max(end - start, 1e-12))
            )
            if self.progress >= end:
                break
        self._enter(self.bench.sketch())

    def _cool_for(self, steps: int) -> Iterator[None]:
        for done in range(0, steps, self.chunk):
            yield from self._steps(self.chunk, self._heat(0.5 + done / steps / 2))
        self._enter(self.bench.sketch())
        self.edge_cost = self.bench.edge_cost()
        self.scouting.expect_vehicles(self.bench.draft.vehicles)

    def _heat(self, share: float) -> float:
        hot, cold = self.parameters.start_heat, self.parameters.end_heat
        return self.edge_cost * hot * (cold / hot) ** min(share, 1.0)

    def _steps(self, steps: int, heat: float) -> Any:
        lowest = np.inf
        for done in range(0, steps, self.chunk):
            count = min(self.chunk, steps - done)
            if self.budget.steps is not None:
                count = max(1, min(count, self.budget.steps - self.steps))
            if self.record is not None and self.record.feasible:
                self.basket.threshold = self.record.cost * (1 + self.parameters.harvest_within)
            lowest = min(lowest, self.improve(count, heat))
            self.steps += count
            self.note_draft()
            yield
        return lowest

    def _resume(self, sketch: Sketch) -> None:
        self._reset_prices()
        self.bench.load(sketch.tours, sketch.routes)

    def _reset_prices(self) -> None:
        prices, unit = self.bench.prices, self.edge_cost / self.bench.mean_demand
        prices.lowest = LOWEST_PRICE * unit
        prices.overload = prices.shortfall = START_PRICE * unit

    def _enter(self, sketch: Sketch) -> None:
        family = self.bench.family(sketch.tours)
        holder = self._contenders.get(family)
        if holder is None or sketch.standing < holder.standing:
            self._contenders[family] = sketch
            if len(self._contenders) > KEPT_CONTENDERS:
                del self._contenders[
                    max(self._contenders, key=lambda key: self._contenders[key].standing)
                ]

    def _ranked(self) -> list[Sketch]:
        while self.arrivals:
            self._enter(self.arrivals.pop())
        return sorted(self._contenders.values(), key=lambda sketch: sketch.standing)
