"""Proposing skeletons, with the estimate's weights set from the instance."""

from math import ceil
from random import Random

import numpy as np

from e2e_solve.solver.compiled import Ints, blank
from e2e_solve.solver.kernels.handle import NOTHING, SolutionHandle
from e2e_solve.solver.kernels.problem.data import customer_count, is_two_echelon
from e2e_solve.solver.kernels.solution.skeleton import most_visits
from e2e_solve.solver.kernels.solution.solution import new_solution
from e2e_solve.solver.kernels.trucks.catchments import new_catchments
from e2e_solve.solver.kernels.trucks.skeleton_search import (
    SkeletonEstimate,
    greedy_skeleton,
    propose,
    wander,
)

REGION = 120  # about how many customers a change of skeleton affects
TRIAL_COUNTERS = 1 << 16
REBUILD_RATES = 0.15, 0.8  # on a small map, and on a large one, where random changes seldom fit
WALK = 100  # variations
# The estimate is crude, so each proposal scales its two weights by random factors.
RADIAL_FACTORS = 0.5, 1.1
DISPLACEMENT_FACTORS = 0.1, 0.75  # goods that go to a second base lie near the border
# Shares of the cost at stake, that a trial adds to the estimate of its like.
REPEAT_COST, SAME_SATELLITES_COST = 0.015, 0.003


class SkeletonProposer:
    def __init__(self, handle: SolutionHandle, seed: int) -> None:
        self._data = data = handle.data
        self._random = Random(seed)
        self._solution = new_solution(data, handle.solution.rng, handle.penalties, handle.solution)
        demand = float(data.sites["demand"][~data.orders["optional"]].sum())
        self._largeness = 1 - min(1.0, REGION / customer_count(data))
        self._mean_demand = handle.mean_demand
        self._estimator = SkeletonEstimate(
            tours=blank(most_visits(data)),
            variation=blank(most_visits(data)),
            trials=blank(TRIAL_COUNTERS),
            catchments=new_catchments(data, handle.penalties.absence),
            rebuild_rate=float(np.interp(self._largeness, (0, 1), REBUILD_RATES)),
            total_demand=demand + data.sites["reserved"].sum(),
        )
        self.cost_per_distance = data.least_cost_per_distance  # hours included, once they are known
        trips = data.access["round_trip"][data.first_customer :, :2]
        self._extra_trip = float(np.ptp(trips, axis=1).mean()) / handle.mean_demand
        # On a large map, the next satellite is often full as well.
        self._extra_trip *= float(np.clip(customer_count(data) / REGION, 1, 10)) ** 0.5
        self.trips = ceil(demand / data.most_per_vehicle)  # that a plan is expected to make

    def greedy_tours(self) -> Ints:
        if not is_two_echelon(self._data):
            return NOTHING
        greedy_skeleton(self._solution, self._estimator)
        return self._result()

    def improved(self, tours: Ints, temperature: float) -> Ints:
        """One short walk of annealing on the estimate."""
        self._weigh(sum(RADIAL_FACTORS) / 2, sum(DISPLACEMENT_FACTORS) / 2)
        wander(self._solution, self._estimator, tours, WALK, temperature)
        return self._result()

    def variation(self, tours: Ints, cost_at_stake: float, most_tries: int) -> Ints:
        estimator, uniform = self._estimator, self._random.uniform
        estimator.repeat_cost = REPEAT_COST * cost_at_stake
        estimator.same_satellites_cost = SAME_SATELLITES_COST * cost_at_stake
        self._weigh(uniform(*RADIAL_FACTORS), uniform(*DISPLACEMENT_FACTORS))
        propose(self._solution, estimator, tours, self._random.randint(1, most_tries))
        return self._result()

    def forget_half(self) -> None:
        """Let skeletons that failed with poor routes be tried again with better ones."""
        self._estimator.trials //= 2

    def _weigh(self, radial: float, displacement: float) -> None:
        """Each trip goes out and back once, so its customers share one round trip."""
        share = max(1, self.trips) / customer_count(self._data)
        rate = share * self.cost_per_distance
        self._estimator.catchments.radial_cost = radial * rate
        self._estimator.haulage_cost = self._largeness * rate / self._mean_demand
        self._estimator.shortfall_cost = displacement * rate * self._extra_trip

    def _result(self) -> Ints:
        return self._estimator.tours[: self._estimator.size].copy()
