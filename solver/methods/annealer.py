"""Making steps from a start, at the temperature and the penalties that a stage asks for.

No other Python code sets penalties. The kernels adapt them after each step, and this module says
where they start, and how far and how fast they may move.
"""

from collections.abc import Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from e2e_solve.solver.compiled import Ints
from e2e_solve.solver.kernels.evaluation.penalties import Penalties
from e2e_solve.solver.kernels.handle import NOTHING, CompactSolution, SolutionHandle
from e2e_solve.solver.kernels.operators.route_pool import new_route_pool
from e2e_solve.solver.kernels.problem.data import SLACK, is_two_echelon, kind_of
from e2e_solve.solver.kernels.solution.skeleton import without_notes
from e2e_solve.solver.kernels.translation import joined, split
from e2e_solve.solver.methods.adaptation import ScanWidth, TemperatureScale
from e2e_solve.solver.methods.incumbent import Incumbent, final_elite
from e2e_solve.solver.methods.parameters import SearchParameters
from e2e_solve.solver.methods.proposer import SkeletonProposer
from e2e_solve.solver.methods.scales import measure_scales
from e2e_solve.solver.methods.schedule import Clock, Schedule
from e2e_solve.solver.methods.step import Step
from e2e_solve.solver.methods.task import Adapted
from e2e_solve.solver.methods.tuning import LOWEST_PENALTY, Tuning, tune

# A cooling's progress, against the share of the way down to the end temperature. The last third of
# that way only tidies up, so it gets little time.
COOLING_CURVE = (0.0, 0.88, 1.0), (0.0, 0.62, 1.0)
# Coolings that compare skeletons are brief and must end tidy, so they go down evenly.
EVEN_CURVE = (0.0, 1.0), (0.0, 1.0)
# What the penalties on excess start from, in mean arc costs per mean demand.
START_PENALTY = 3.0
# A trial is too short to work off much excess, so its penalties start higher and adapt faster.
TRIAL_START_PENALTY = 6.0
TRIAL_PACE = 5
# The penalties' floor rises through a cooling. It starts this far along the way to its last value.
FIRST_FLOOR_SHARE = 0.6
# Penalties stop at this many times their usual size. Beyond that, a search would give any distance
# for a little room, and never win it back.
CAP_FACTOR = 30.0
# No penalty changes by more than this share in one step.
LARGEST_PENALTY_STEP = 0.2
# From this progress on, a plan must work its way back within the rules, and the cap is lifted.
SETTLING_PROGRESS = 0.75
# By this progress, prizes are no longer overrated.
TRUE_PRIZES_PROGRESS = 0.5
# With prizes overrated by this much, every optional order that fits is served.
ALL_THAT_FIT_BONUS = 100.0
# A customer that may wait for a place starts at this penalty, in mean arc costs.
WAITING_PENALTY_ARCS = 4
# While the fleet is held, steps see no more than this fixed cost, in mean arc costs. All of a high
# one would make any overload look cheap that saves a vehicle.
SEEN_FIXED_COST_ARCS = 4.0
# Of the insertions that it takes to move every customer once, this many look at all routes.
FULL_SCANS = 10
# What penalties grow by each time that the search is urged to get within the rules.
URGING_FACTOR = 1.2

Steps = Generator[None, None, float]  # returns the lowest value that the solution reached


@dataclass(frozen=True)
class Stage:
    """Some steps, over which a cooling's progress rises evenly from `first` to `last`."""

    steps: int
    first: float
    last: float


class Annealer:
    tuning: Tuning  # from the first call of `calibrate` on
    is_part = False  # whether its instance is a part of a divided plan

    def __init__(
        self,
        handle: SolutionHandle,
        step: Step,
        parameters: SearchParameters,
        clock: Clock,
        incumbent: Incumbent,
        proposer: SkeletonProposer,
    ) -> None:
        self.handle, self.parameters, self.clock = handle, parameters, clock
        self.route_pool = new_route_pool()
        self._step, self.incumbent, self.proposer = step, incumbent, proposer
        self._solution, self._penalties = handle.solution, handle.penalties
        self._scan_width = ScanWidth(parameters.near_customers)
        self._is_trial, self._cools_evenly = False, False
        self._solution.mode.near_customers = parameters.near_customers
        self._solution.mode.full_scan_rate = FULL_SCANS / len(handle.instance.customers)

    @property
    def chunk(self) -> int:
        """The steps that are made between two looks at the clock."""
        return self._step.chunk

    @property
    def counts_vehicles_first(self) -> bool:
        return bool(self._penalties.vehicle)

    @property
    def penalty_unit(self) -> float:
        return self.tuning.arc_cost / self.handle.mean_demand

    @property
    def is_calibrated(self) -> bool:
        return hasattr(self, "tuning")

    @property
    def adapted(self) -> Adapted:
        temperature_arcs = self._temperature_scale.value / self.tuning.arc_cost
        return Adapted(temperature_arcs, self._scan_width.widening)

    @adapted.setter
    def adapted(self, adapted: Adapted) -> None:
        self._temperature_scale.value = adapted.temperature_arcs * self.tuning.arc_cost
        self._scan_width.widening = adapted.scan_widening

    def calibrate(self) -> None:
        """Tune the search to the scales of the solution that is loaded."""
        scales = replace(measure_scales(self.handle), is_part=self.is_part)
        self.tuning = tune(scales, self.parameters)
        self._penalties.load_per_time = scales.load_per_time
        lowest = self.tuning.least_temperature_arcs * scales.arc_cost
        self._temperature_scale = TemperatureScale(
            lowest, scales.arc_cost, self.parameters.uphill_share
        )

    def build(
        self,
        tours: Ints,
        routes: Ints = NOTHING,
        prize_bonus: float = 0.0,
    ) -> Generator[None, None, CompactSolution]:
        """Insert every customer that these routes lack, within all limits. It stays loaded."""
        penalties = self._penalties
        penalties.unassigned = penalties.lowest_unassigned = penalties.highest_unassigned
        penalties.route_bias, penalties.overrun_cost = 0.0, inf
        penalties.overload = penalties.shortfall = penalties.highest = self._prohibitive
        if self._solution.skeleton.waves.ignores_storage:  # more tours can be added later, too
            penalties.shortfall = 0.0
        self.handle.load(tours, routes)
        penalties.prize_bonus = prize_bonus
        for _ in self.handle.place(self.handle.unserved()):
            self.incumbent.offer_loaded()
            yield
        self.incumbent.offer_loaded()
        return self.handle.current()

    @contextmanager
    def ignoring_storage(self) -> Iterator[None]:
        """Solutions that are loaded meanwhile take every hub to store any goods."""
        self._solution.skeleton.waves.ignores_storage = True
        try:
            yield
        finally:
            self._solution.skeleton.waves.ignores_storage = False

    @contextmanager
    def sparing_trucks(self, cost_per_load: float) -> Iterator[None]:
        """Meanwhile, the goods that trucks bring count as this much dearer."""
        self._penalties.trucking_bias = cost_per_load
        try:
            yield
        finally:
            self._penalties.trucking_bias = 0.0

    def start(self, compact: CompactSolution, *, is_heat: bool = False) -> None:
        """Load a solution for a cooling, which may be a heat of a race."""
        self._cools_evenly = is_heat
        self._reset_penalties(is_trial=False)
        self.switch_to(compact)
        if compact.feasible and self.tuning.waits_when_fleet_is_full and self._is_fleet_tight():
            self.let_customers_wait()

    def start_trial(self, parent: CompactSolution, tours: Ints, most_vehicles: int) -> None:
        """Load a solution's routes under other tours, each at the base that suits it best."""
        self._prepare_trial(most_vehicles)
        self.handle.load(tours, self.proposer.routes_under(parent, tours), rebase=True)
        if self.handle.data.has_optional:
            self._take_in_optional_orders(parent.tours, tours)
        if self.tuning.affected_share < 1:
            self.handle.focus_on_change(parent.tours, tours)

    def start_trial_as_it_is(self, compact: CompactSolution, most_vehicles: int) -> None:
        self._prepare_trial(most_vehicles)
        self.handle.load(compact.tours, compact.routes)

    def start_without_vehicle(self, parent: CompactSolution, route: int) -> None:
        """Load a solution for a trial without one of its routes, or any other of that kind."""
        self._prepare_trial(self.fleet_limit(parent))
        routes = split(parent.routes, self.handle.data.first_customer)
        start, *stops = routes.pop(route)
        others = sum(kind_of(other[0]) == kind_of(start) for other in routes)
        self._solution.most_of_kind[kind_of(start)] = others
        self.handle.load(parent.tours, joined(routes))
        self.handle.focus_around(stops)

    def switch_to(self, compact: CompactSolution) -> None:
        """Go on from another solution, with the penalties as they are."""
        self._limit_fleet(self.fleet_limit(compact))
        self.handle.load(compact.tours, compact.routes)

    def result(self) -> CompactSolution:
        """The best solution since the start, with the cheapest trucks found for its deliveries."""
        solution, best = self._solution, self.handle.best()
        if not is_two_echelon(self.handle.data):
            return best
        candidates = [best, self.resupplied(best)]
        if solution.skeleton.shortfall > SLACK >= solution.overload:  # more trucks would mend it
            candidates.append(self.resupplied(self.handle.current()))
        cheapest = min(candidates, key=lambda compact: compact.score)
        cheapest = self.retimed(cheapest)
        self.incumbent.offer(cheapest)
        # The customers that are still left out may need the trucks that seem needless now.
        return best if cheapest.missing else cheapest

    def resupplied(self, compact: CompactSolution) -> CompactSolution:
        tours = self.proposer.cheapest_tours(compact)
        if np.array_equal(tours, compact.tours):
            return compact
        return self.handle.appraise(tours, self.proposer.routes_under(compact, tours)) or compact

    def retimed(self, compact: CompactSolution) -> CompactSolution:
        """With the waves at the times that suit its routes best, and without needless ones."""
        if not self.handle.data.by_trip or compact.excess:
            return compact
        plan = final_elite(self.handle, compact, drops_idle_stops=True).plan
        other = self.handle.appraise(*self.handle.lists_of(plan))
        return other if other is not None and other.score < compact.score + SLACK else compact

    def fleet_limit(self, compact: CompactSolution) -> int:
        """Where vehicles come first or nearly so, a complete plan is not to get one more."""
        is_held = self._holds_fleet and compact.feasible
        return compact.vehicles if is_held else len(self._solution.routes)

    def let_customers_wait(self) -> None:
        """Until the next start, a customer may stay unassigned at a penalty that adapts."""
        penalties = self._penalties
        lowest = min(self.tuning.arc_cost, penalties.highest_unassigned)
        penalties.lowest_unassigned = lowest
        penalties.unassigned = min(WAITING_PENALTY_ARCS * lowest, penalties.highest_unassigned)

    def urge(self) -> None:
        """Press the solution to get within the rules soon."""
        self._penalties.overload *= URGING_FACTOR
        self._penalties.shortfall *= URGING_FACTOR
        self._penalties.overrun *= URGING_FACTOR
        self._penalties.unassigned *= URGING_FACTOR

    def run(self, stage: Stage) -> Steps:
        """Make a stage's steps from the solution as it is, and yield after each chunk."""
        lowest, done, tally = inf, 0, self._solution.tally
        while done < stage.steps:
            progress = stage.first + (stage.last - stage.first) * done / stage.steps
            temperature, steps = self._temperature(progress), min(self.chunk, stage.steps - done)
            self._set_biases(progress, temperature)
            self._set_penalty_limits(progress)
            lowest = min(lowest, self._make_steps(steps, temperature))
            self._temperature_scale.observe(tally, temperature)
            done += tally.steps or steps  # there are none once a budget of steps is spent
            yield
        return lowest

    def run_fixed(self, temperature: float, penalty: float, route_bias: float) -> Iterator[None]:
        """One chunk of steps that is no part of a cooling, with penalties that do not adapt."""
        self._penalties.route_bias = route_bias
        fix_penalties(self._penalties, penalty)
        self._make_steps(self.chunk, temperature)
        yield

    def run_chunk(self, progress: float) -> Steps:
        return self.run(Stage(self.chunk, progress, progress))

    def cool(self, schedule: Schedule, until: float) -> Iterator[None]:
        """Follow a schedule up to this moment, for one chunk at least."""
        while True:
            yield from self.run_chunk(schedule.progress(self.clock.now))
            if self.clock.now >= until:
                return

    @property
    def _steps_left(self) -> float:
        return (self.clock.budget.steps or inf) - self.clock.steps

    @property
    def _prohibitive(self) -> float:
        """At this penalty, the least excess costs more than leaving a customer out."""
        return self._penalties.highest_unassigned / SLACK

    @property
    def _holds_fleet(self) -> bool:
        return self.counts_vehicles_first or self.tuning.holds_fleet

    def _prepare_trial(self, most_vehicles: int) -> None:
        self._cools_evenly = True
        self._reset_penalties(is_trial=True)
        self._limit_fleet(most_vehicles)

    def _limit_fleet(self, most_vehicles: int) -> None:
        self._solution.most_vehicles = most_vehicles
        self._solution.most_of_kind[:] = self.handle.data.kinds["count"]

    def _take_in_optional_orders(self, old_tours: Ints, tours: Ints) -> None:
        """A satellite that is newly supplied may pay only with all the orders near it."""
        data, opened = self.handle.data, np.setdiff1d(without_notes(tours), old_tours)
        if len(opened):
            unserved = self.handle.unserved()
            is_near = np.isin(data.access["base"][unserved, 0], opened)
            self._penalties.prize_bonus = ALL_THAT_FIT_BONUS
            next(self.handle.place(unserved[is_near & data.orders["optional"][unserved]]), None)

    def _is_fleet_tight(self) -> bool:
        """Whether a customer that fits no route may find no vehicle either."""
        solution = self._solution
        is_used_up = solution.vehicles_of >= solution.most_of_kind
        return solution.vehicles >= solution.most_vehicles or any(is_used_up)

    def _make_steps(self, wanted: int, temperature: float) -> float:
        clock, best, tally = self.clock, self.incumbent.solution, self._solution.tally
        steps = int(min(wanted, self._steps_left))
        if best is not None and best.feasible:
            self.route_pool.threshold = best.cost * (1 + self.parameters.pool_within)
        tally.steps = tally.uphill_steps = tally.full_scans = tally.far_wins = 0
        lowest = self._step.make(steps, temperature, self.tuning, self.route_pool)
        clock.steps += tally.steps
        self._scan_width.observe(tally)
        self._solution.mode.near_customers = self._scan_width.value
        self.incumbent.offer_loaded()
        return lowest

    def _reset_penalties(self, *, is_trial: bool) -> None:
        penalties, self._is_trial = self._penalties, is_trial
        penalty = self.penalty_unit * (TRIAL_START_PENALTY if is_trial else START_PENALTY)
        penalties.overload = penalties.shortfall = penalties.overrun = penalty
        penalties.feasible_share = self.parameters.feasible_share
        penalties.unassigned = penalties.lowest_unassigned = penalties.highest_unassigned

    def _temperature(self, progress: float) -> float:
        hot = self.parameters.start_temperature * self._temperature_scale.value
        cold = self.parameters.end_temperature * self.tuning.arc_cost
        curve = EVEN_CURVE if self._cools_evenly else COOLING_CURVE
        return hot * (cold / hot) ** float(np.interp(progress, *curve))

    def _set_biases(self, progress: float, temperature: float) -> None:
        penalties, still_overrated = self._penalties, max(0.0, 1 - progress / TRUE_PRIZES_PROGRESS)
        penalties.route_bias = self.tuning.route_bias * temperature - self._hidden_fixed_cost()
        penalties.prize_bonus = self.parameters.generosity * still_overrated

    def _set_penalty_limits(self, progress: float) -> None:
        tuning, penalties, unit = self.tuning, self._penalties, self.penalty_unit
        share = FIRST_FLOOR_SHARE + (1 - FIRST_FLOOR_SHARE) * progress
        penalties.lowest = unit * LOWEST_PENALTY * (tuning.penalty_floor / LOWEST_PENALTY) ** share
        usual = max(START_PENALTY * unit, penalties.lowest, tuning.scales.cost_of_room)
        penalties.cap = CAP_FACTOR * usual
        is_settling = progress > SETTLING_PROGRESS
        penalties.highest = self._prohibitive if is_settling else penalties.cap
        # Weights lead away from the cheapest partial plan, so a cooling ends without them.
        penalties.weight_step = 0.0 if is_settling else self.parameters.absence_step
        pace = tuning.penalty_pace
        if self._is_trial or is_settling:  # there is no time for penalties that are slowed down
            pace = max(1.0, pace) * (TRIAL_PACE if self._is_trial else 1)
        penalties.step = min(LARGEST_PENALTY_STEP, self.parameters.penalty_step * pace)

    def _hidden_fixed_cost(self) -> float:
        solution = self._solution
        if not self._holds_fleet or solution.most_vehicles == len(solution.routes):
            return 0.0
        seen = SEEN_FIXED_COST_ARCS * self.tuning.arc_cost
        return max(0.0, solution.data.least_fixed_cost - seen)


def fix_penalties(penalties: Penalties, penalty: float) -> None:
    """Hold the penalties on excess at this cost per unit of load."""
    penalties.overload = penalties.shortfall = penalties.overrun = penalty
    penalties.lowest = penalties.highest = penalty
