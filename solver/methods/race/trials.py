"""Trying other skeletons: first by the estimate alone, then with a few steps on real routes."""

from collections.abc import Generator, Iterator
from math import ceil
from random import Random

from e2e_solve.solver.compiled import Ints
from e2e_solve.solver.kernels.handle import CompactSolution
from e2e_solve.solver.kernels.solution.solution import cost_of
from e2e_solve.solver.methods.proposer import REGION
from e2e_solve.solver.methods.race.cooling import CoolingSearch
from e2e_solve.solver.methods.race.schedule import COOL, WARM

FULL_SIZE = 50  # customers, below which trials get fewer steps
# The first skeleton comes from annealing on the estimate, in this many walks for each visit.
PROPOSING_WALKS = 20
PROPOSING_TEMPERATURES = 20.0, 0.1  # in mean arc costs
PROPOSING_SHARE = 0.1  # of the budget, at most
FEWEST_WALKS = 200  # that a budget of steps allows
WALKED_PER_CHUNK = 2400  # walks times customers, that take about as long as a chunk of steps
MOST_VARIATIONS = 100  # from which one proposal is chosen
FEWER_VEHICLES_RATE = 0.2  # of the trials, where vehicles come first
SAME_VEHICLES_RATE = 0.5  # where they are dear
MEAN_PARENT_RANK = 5
JUMP_RATE = 0.15  # of the trials, that first walk to a far skeleton which looks good
JUMP_TEMPERATURES = 0.03, 0.01, 0.003  # of the cost at stake
SHIFT_COST = 0.5  # what shedding excess is expected to cost, in the unit of penalties


class SkeletonTrials:
    def __init__(self, search: CoolingSearch) -> None:
        self._search, self._handle, self._proposer = search, search.handle, search.proposer
        self._random = Random(search.identity.seed)
        self._size = min(1.0, search.customer_count / FULL_SIZE)
        self.affected_share = min(1.0, REGION / search.customer_count)  # by a change of skeleton

    def anneal_estimate(self, tours: Ints) -> Generator[None, None, Ints]:
        search = self._search
        hot, cold = (search.scales.edge_cost * each for each in PROPOSING_TEMPERATURES)
        hot *= max(0.3, self.affected_share)  # a large skeleton has no time to cool from hot
        walks, began = self._affordable(PROPOSING_WALKS * len(tours)), search.progress
        for walk in range(walks):
            share = max(walk / walks, (search.progress - began) / PROPOSING_SHARE)
            if share >= 1:
                break
            tours = self._proposer.improved(tours, hot * (cold / hot) ** share)
            yield
        return tours

    def explore_until(self, end: float) -> Iterator[None]:
        while self._search.progress < end:
            ranked = self._search.ranked()
            rank = self._random.expovariate(1 / (MEAN_PARENT_RANK * self.affected_share**2))
            yield from self._try_variation(ranked[int(rank) % len(ranked)], ranked[0])

    def _affordable(self, walks: int) -> int:
        """Walks are no steps, so a budget of steps would not see what they cost."""
        search = self._search
        if search.budget.steps is None:
            return walks
        chunks = PROPOSING_SHARE * search.budget.steps / search.chunk
        return min(walks, max(FEWEST_WALKS, int(chunks * WALKED_PER_CHUNK / search.customer_count)))

    def _try_variation(self, parent: CompactSolution, leader: CompactSolution) -> Iterator[None]:
        """Give a new skeleton the parent's routes, and more steps the closer it comes."""
        search, handle = self._search, self._handle
        at_stake = leader.cost * self.affected_share
        tours = self._varied(parent.tours, at_stake)
        search.penalty_manager.begin(trial=True)
        saves_vehicle = self._limit_fleet(parent, leader)
        handle.load(tours, parent.routes, rehome=True)
        if self.affected_share < 1:
            handle.focus_on_change(parent.tours, tours)
        absences = leader.missing + 0.5 * saves_vehicle  # a vehicle is worth any cost
        to_beat = leader.cost + handle.penalties.highest_absence * absences
        yield from self._study(leader.score if leader.excess else to_beat, at_stake)
        search.contenders.enter(handle.best())

    def _limit_fleet(self, parent: CompactSolution, leader: CompactSolution) -> bool:
        """Returns whether the trial is to do with a vehicle less."""
        search, solution, draw = self._search, self._handle.solution, self._random.random
        search.limit_fleet(parent)
        if self._handle.penalties.vehicle and draw() < FEWER_VEHICLES_RATE:
            solution.most_vehicles = max(0, parent.vehicles - 1)
            return True
        if leader.feasible and search.are_vehicles_dear and not self._handle.penalties.vehicle:
            is_bound = draw() < SAME_VEHICLES_RATE  # one that is added seldom goes again
            solution.most_vehicles = leader.vehicles if is_bound else len(solution.routes)
        return False

    def _varied(self, tours: Ints, at_stake: float) -> Ints:
        if self._random.random() < JUMP_RATE * self.affected_share**2:
            for temperature in JUMP_TEMPERATURES:
                tours = self._proposer.improved(tours, temperature * at_stake)
        return self._proposer.variation(tours, at_stake, ceil(MOST_VARIATIONS * self._size))

    def _study(self, to_beat: float, at_stake: float) -> Iterator[None]:
        search, given = self._search, self._search.parameters
        glance, look, study = (ceil(steps * self._size) for steps in given.trial_steps)
        patience = at_stake * (0.5 + self._random.expovariate(2))  # some good skeletons start badly
        for steps, margin in zip((glance, look), given.trial_margins, strict=True):
            value = yield from search.make_steps(steps, COOL)
            if not min(value, self._prospect()) < to_beat + patience * margin:
                return
        yield from search.cool_for(study, WARM)

    def _prospect(self) -> float:
        """What the solution may cost once its excess is shifted and a last customer is placed."""
        solution, unit = self._handle.solution, self._search.penalty_manager.unit
        excess = solution.overload + solution.skeleton.shortfall
        absences = self._handle.penalties.highest_absence * max(0, solution.absent_count - 1)
        return cost_of(solution) + SHIFT_COST * unit * excess + absences
