"""The search over truck skeletons that IG and LNS share.

A round tries many skeletons briefly, then races the best of them in narrowing stages. A budget too
small for that goes mostly into one long cooling.
"""

from abc import abstractmethod
from collections.abc import Generator, Iterator
from math import inf
from random import Random
from typing import Any

from e2e_solve.solver.kernels.skeleton_search import propose, wander
from e2e_solve.solver.methods.base import RoutingSearch
from e2e_solve.solver.methods.contenders import Contenders
from e2e_solve.solver.methods.parameters import RaceParameters
from e2e_solve.solver.methods.pricing import Pricing
from e2e_solve.solver.workbench.bench import Sketch
from e2e_solve.solver.workbench.finds import Finds, take_finds
from e2e_solve.solver.workbench.memory import new_harvest
from e2e_solve.solver.workbench.scouting import REGION

WIDE_SURVEYS = 10
WARM, COOL = 0.3, 0.85  # places on the way from the start heat (0) to the end heat (1)
LEAN_BELOW = 0.25  # of a round
LEAN_PHASES = 0.25, 0.58, 0.75  # where trials, a long cooling and more trials end

# The first skeleton comes from annealing on the estimate, in this many walks for each visit.
SCOUTING_WALKS = 10
SCOUTING_HEATS = 10.0, 0.1  # in mean arc costs
SCOUTING_SHARE = 0.1  # of the budget, at most
MEAN_PARENT_RANK = 5
JUMP_RATE = 0.15  # of the trials, that first walk to a far skeleton which looks good
JUMP_HEATS = 0.03, 0.01, 0.003  # of the cost at stake

SHIFT_PRICE = 0.5  # what shedding excess is expected to cost, in the unit of prices

Work = Generator[None, None, float]  # returns the lowest value reached


class SkeletonRace(RoutingSearch):
    parameters: RaceParameters
    entries = (*RoutingSearch.entries, propose, wander)
    chunk: int  # steps between two looks at the budget

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.basket = new_harvest()
        self.edge_cost = 1.0
        self.bench.draft.near_customers = self.parameters.near_customers
        self.bench.draft.wide_surveys = WIDE_SURVEYS
        self._contenders = Contenders(self.bench, self.seat)
        self._random = Random(self.seat.seed)
        self._customers = len(self.bench.instance.customers)
        self._region_share = min(1.0, REGION / self._customers)
        self._pricing = Pricing(self.bench.prices, self.parameters, self._customers / REGION)

    @abstractmethod
    def improve(self, steps: int, heat: float) -> float:
        """Work on the draft under its skeleton. Returns the lowest value that it reached."""

    def harvest(self) -> Finds | None:
        return take_finds(self.basket)

    def run(self) -> Iterator[None]:
        yield from self._start()
        began, steps_before = self.progress, self.steps
        yield from self._first_descent()
        while True:
            now = self.progress
            steps_left = (self.steps - steps_before) * (1 - now) / max(now - began, 1e-9)
            rounds = steps_left / (self.parameters.round_steps * max(self._customers, 30) ** 2)
            if rounds < LEAN_BELOW:
                yield from self._lean_round(now)
            else:
                yield from self._round(now, (1 - now) / max(1, round(rounds)))

    def _start(self) -> Iterator[None]:
        tours = self.scouting.greedy_tours()
        self._contenders.enter(self.build(tours))
        self._take_measures()
        yield
        if self.two_echelon:
            hot, cold = SCOUTING_HEATS
            hot *= max(0.1, self._region_share)  # a large skeleton has no time to cool from hot
            walks = SCOUTING_WALKS * len(tours)
            for walk in range(walks):
                share = max(walk / walks, self.progress / SCOUTING_SHARE)
                if share < 1:
                    tours = self.scouting.improved(
                        tours, self.edge_cost * hot * (cold / hot) ** share
                    )
                    yield
            self._contenders.enter(self.build(tours))

    def _first_descent(self) -> Iterator[None]:
        self._resume(self._ranked()[0])
        yield from self._cool_for(self.chunk * self._customers // 20, WARM)
        self._contenders.enter(self.bench.sketch())
        self._take_measures()

    def _round(self, start: float, length: float) -> Iterator[None]:
        if not self.two_echelon:
            yield from self._cool_until(start + length, self._ranked()[0])
            return
        self.scouting.forget_half()
        widths, exploring = self.parameters.widths, length * self.parameters.explore_share
        for stage, width in enumerate(widths):
            start += exploring * (1 + 2 * (stage == 0)) / (len(widths) + 2)
            yield from self._explore_until(start)
            self._take_arrivals()
            optimism = self.parameters.optimism * (1 - stage / max(1, len(widths) - 1))
            entrants = self._contenders.entrants(width, optimism)
            for sketch in entrants:
                start += (length - exploring) / len(widths) / len(entrants)
                yield from self._cool_until(start, sketch)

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

    def _try_variation(self, parent: Sketch, leader: Sketch) -> Iterator[None]:
        """Give a new skeleton the parent's routes, and more steps the closer it comes."""
        bench, at_stake = self.bench, leader.cost * self._region_share
        tours = parent.tours
        if self._random.random() < JUMP_RATE * self._region_share**2:
            for heat in JUMP_HEATS:
                tours = self.scouting.improved(tours, heat * at_stake)
        tours = self.scouting.variation(tours, at_stake)
        self._pricing.begin(trial=True)
        bench.load(tours, parent.routes, rehome=True)
        if self._region_share < 1:
            bench.focus_on_change(parent.tours, tours)
        glance, look, study = self.parameters.trial_steps
        patience = at_stake * (0.5 + self._random.expovariate(2))  # some good skeletons start badly
        wide, narrow = (leader.standing + patience * each for each in self.parameters.trial_margins)
        value = yield from self._steps(glance, COOL)
        if min(value, self._prospect()) < wide:
            value = yield from self._steps(look, COOL)
            if min(value, self._prospect()) < narrow:
                yield from self._cool_for(study, WARM)
        self._contenders.enter(bench.sketch())

    def _prospect(self) -> float:
        """What the draft may cost once its excess is shifted and a last customer finds a place."""
        draft, unit = self.bench.draft, self._pricing.unit
        excess = draft.overload + draft.skeleton.shortfall
        absences = self.bench.prices.absence * max(0, draft.absent_count - 1)
        return draft.skeleton.cost + draft.delivery_cost + SHIFT_PRICE * unit * excess + absences

    def _cool_until(
        self, end: float, sketch: Sketch, first: float = 0.0, *, follow: bool = False
    ) -> Iterator[None]:
        """With `follow`, go on from any better plan that arrives, at the heat reached by then."""
        self._resume(sketch)
        start, share = self.progress, 0.0
        while share < 1:
            yield from self._steps(self.chunk, first + (1 - first) * share)
            share = (self.progress - start) / (end - start) if end > start else 1.0
            if follow and self.arrivals:
                leader = self._ranked()[0]
                if leader.standing < self.bench.draft.best.standing:
                    self.bench.load(leader.tours, leader.routes)
        self._contenders.enter(self.bench.sketch())
        self._pricing.learn()

    def _cool_for(self, steps: int, first: float) -> Iterator[None]:
        for done in range(0, steps, self.chunk):
            yield from self._steps(self.chunk, first + (1 - first) * done / steps)

    def _steps(self, steps: int, coolness: float) -> Work:
        hot, cold = self.parameters.start_heat, self.parameters.end_heat
        heat, lowest = self.edge_cost * hot * (cold / hot) ** coolness, inf
        self._pricing.follow(coolness)
        for done in range(0, steps, self.chunk):
            count = min(self.chunk, steps - done, (self.budget.steps or inf) - self.steps)
            if self.record is not None and self.record.feasible:
                self.basket.threshold = self.record.cost * (1 + self.parameters.harvest_within)
            lowest = min(lowest, self.improve(int(count), heat))
            self.steps += int(count)
            self.note_draft()
            yield
        return lowest

    def _resume(self, sketch: Sketch) -> None:
        self._pricing.begin(trial=False)
        self.bench.load(sketch.tours, sketch.routes)

    def _take_measures(self) -> None:
        self.edge_cost = self.bench.edge_cost()
        self._pricing.unit = self.edge_cost / self.bench.mean_demand
        self.scouting.vehicles = self.bench.draft.vehicles

    def _take_arrivals(self) -> None:
        while self.arrivals:
            self._contenders.enter(self.arrivals.pop())

    def _ranked(self) -> list[Sketch]:
        self._take_arrivals()
        return self._contenders.ranked()
