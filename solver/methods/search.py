"""The algorithm behind `lns` and `ig`. docs/methods.md explains it in words."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from e2e_solve.solver.kernels.problem.arrays import ProblemArrays
from e2e_solve.solver.kernels.problem.data import customer_count, is_two_echelon
from e2e_solve.solver.kernels.trucks.deliveries import note_deliveries
from e2e_solve.solver.kernels.trucks.skeleton_search import assign_docks, try_variations
from e2e_solve.solver.methods.annealer import Annealer
from e2e_solve.solver.methods.base import RoutingSearch
from e2e_solve.solver.methods.contenders import Contenders
from e2e_solve.solver.methods.incumbent import Incumbent
from e2e_solve.solver.methods.parameters import SearchParameters
from e2e_solve.solver.methods.phases.construct import construct
from e2e_solve.solver.methods.phases.fleet import reduce_fleet
from e2e_solve.solver.methods.phases.intensify import intensify, intensify_to_the_end
from e2e_solve.solver.methods.phases.race import race
from e2e_solve.solver.methods.phases.repair import repair_on_relaxed_tables, shed_closed_legs
from e2e_solve.solver.methods.phases.resume import resume
from e2e_solve.solver.methods.phases.trials import SkeletonTrials
from e2e_solve.solver.methods.recombination.route_batch import RouteBatch, take_batch
from e2e_solve.solver.methods.step import Step
from e2e_solve.solver.model import Instance
from e2e_solve.solver.search import Budget, WorkerIdentity

# However few the customers, a round with trucks is as long as this many trials of full length.
FEWEST_ROUND_TRIALS = 5
# With less than this share of a round left, a race would be too hasty, and one cooling does better.
SHORTEST_ROUND = 0.25
# The share of such a rest that first goes into trials of skeletons.
LAST_TRIALS_SHARE = 0.4
# With fewer steps left than this for each customer, that share falls: the cooling needs them more.
AMPLE_STEPS = 200
# A plan that leaves customers out counts as unfinished for this many steps for each customer.
BUILDING_STEPS = 3


def search(
    annealer: Annealer,
    contenders: Contenders,
    trials: SkeletonTrials,
    repair: Callable[[], Iterator[None]],
) -> Iterator[None]:
    """It never ends. Whoever runs it stops when the budget is spent, and takes the incumbent."""
    clock, has_trucks = annealer.clock, is_two_echelon(annealer.handle.data)
    round_steps = annealer.parameters.round_steps * customer_count(annealer.handle.data) ** 2
    if has_trucks:
        round_steps = max(round_steps, FEWEST_ROUND_TRIALS * sum(annealer.parameters.trial_steps))

    yield from resume(annealer, contenders)
    yield from construct(annealer, contenders)
    yield from repair()
    yield from reduce_fleet(annealer, contenders)

    while True:
        now, rounds_left = clock.now, clock.steps_left() / round_steps
        if rounds_left >= SHORTEST_ROUND:
            end = now + (1 - now) / max(1, round(rounds_left))
            if has_trucks:
                yield from race(annealer, contenders, trials, end)
            else:
                yield from intensify(annealer, contenders, contenders.leader(), end)
        else:
            if has_trucks:
                yield from trials.run_until(now + _last_trials_share(annealer) * (1 - now))
            yield from intensify_to_the_end(annealer, contenders)
        yield


def _last_trials_share(annealer: Annealer) -> float:
    customers = annealer.tuning.scales.customers * annealer.tuning.affected_share
    return LAST_TRIALS_SHARE * min(1.0, annealer.clock.steps_left() / (AMPLE_STEPS * customers))


class AnnealingSearch(RoutingSearch):
    """Gives `search` its collaborators."""

    parameters: SearchParameters
    entries = (
        *RoutingSearch.entries,
        try_variations,
        note_deliveries,
        assign_docks,
    )

    def __init__(
        self,
        instance: Instance,
        tables: ProblemArrays,
        parameters: SearchParameters,
        identity: WorkerIdentity,
        budget: Budget,
        step_type: type[Step],
        strict: Incumbent | None = None,
    ) -> None:
        """A search on relaxed tables is given the incumbent of the `strict` one that it serves."""
        super().__init__(instance, tables, parameters, identity, budget)
        self._step_type, self._strict = step_type, strict
        step = step_type(self.handle.solution, parameters, is_relaxed=strict is not None)
        self._annealer = Annealer(
            self.handle, step, parameters, self.clock, self.incumbent, self.proposer
        )
        self._contenders = Contenders(self.handle.data, identity, self.arrivals)

    def run(self) -> Iterator[None]:
        annealer, contenders = self._annealer, self._contenders
        trials = SkeletonTrials(annealer, contenders, self.identity.seed)
        yield from search(annealer, contenders, trials, self._repair)

    @property
    def is_building(self) -> bool:
        is_early = self.steps < BUILDING_STEPS * customer_count(self.handle.data)
        return is_early and not self.incumbent.is_complete

    def take_harvest(self) -> RouteBatch | None:
        return take_batch(self._annealer.route_pool)

    def _repair(self) -> Iterator[None]:
        if self._strict is not None:
            return shed_closed_legs(self._annealer, self._contenders, self._strict)
        return repair_on_relaxed_tables(
            self._annealer, self._contenders, self.tables, self._relaxed_search
        )

    def _relaxed_search(self, tables: ProblemArrays, budget: Budget) -> RoutingSearch:
        instance, step_type = self.handle.instance, self._step_type
        parameters = replace(self.parameters, **step_type.relaxed_parameters)
        return AnnealingSearch(
            instance, tables, parameters, self.identity, budget, step_type, self.incumbent
        )
