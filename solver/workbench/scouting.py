"""Proposing skeletons, with the estimate's weights set from the instance."""

from math import ceil
from random import Random

import numpy as np

from e2e_solve.solver.compiled import Ints
from e2e_solve.solver.kernels.network import customer_count, is_two_echelon
from e2e_solve.solver.kernels.skeleton_search import Scout, draft_tours, propose, wander
from e2e_solve.solver.workbench.bench import NOTHING, Workbench
from e2e_solve.solver.workbench.memory import blank, most_visits, new_draft

REGION = 120  # about how many customers a change of skeleton affects
TRIAL_COUNTERS = 1 << 16
WALK = 100  # variations
MOST_VARIATIONS = 100  # from which one proposal is chosen
# The estimate is crude, so each proposal scales its two weights by random factors.
RADIAL_FACTORS = 0.5, 1.1
DISPLACEMENT_FACTORS = 0.1, 0.75  # goods that go to a second base lie near the border
# Shares of the cost at stake, that a trial adds to the estimate of its like.
REPEAT_COST, SAME_SATELLITES_COST = 0.015, 0.003


class Scouting:
    def __init__(self, bench: Workbench, seed: int) -> None:
        self._network = network = bench.network
        self._random = Random(seed)
        self._draft = new_draft(
            network, bench.draft.labeller.detours, bench.draft.chance, bench.prices
        )
        demand = float(network.sites["demand"].sum())
        self._scout = Scout(
            tours=blank(most_visits(network)),
            variation=blank(most_visits(network)),
            trials=blank(TRIAL_COUNTERS),
            stranded_cost=bench.prices.absence,
            total_demand=demand,
        )
        trips = network.access["round_trip"][network.first_customer :, :2]
        self._extra_trip = float(np.ptp(trips, axis=1).mean()) / bench.mean_demand
        # On a large map, the next satellite is often full as well.
        self._extra_trip *= float(np.clip(customer_count(network) / REGION, 1, 10)) ** 0.5
        self.vehicles = ceil(demand / network.vehicles.capacity)  # that a plan is expected to use

    def greedy_tours(self) -> Ints:
        if not is_two_echelon(self._network):
            return NOTHING
        draft_tours(self._draft, self._scout)
        return self._result()

    def improved(self, tours: Ints, heat: float) -> Ints:
        """One short walk of annealing on the estimate."""
        self._weigh(sum(RADIAL_FACTORS) / 2, sum(DISPLACEMENT_FACTORS) / 2)
        wander(self._draft, self._scout, tours, WALK, heat)
        return self._result()

    def variation(self, tours: Ints, cost_at_stake: float) -> Ints:
        scout, uniform = self._scout, self._random.uniform
        scout.repeat_cost = REPEAT_COST * cost_at_stake
        scout.same_satellites_cost = SAME_SATELLITES_COST * cost_at_stake
        self._weigh(uniform(*RADIAL_FACTORS), uniform(*DISPLACEMENT_FACTORS))
        propose(self._draft, scout, tours, self._random.randint(1, MOST_VARIATIONS))
        return self._result()

    def forget_half(self) -> None:
        """Let skeletons that failed with poor routes be tried again with better ones."""
        self._scout.trials //= 2

    def _weigh(self, radial: float, displacement: float) -> None:
        """Each route goes out and back once, so its customers share one round trip."""
        share = max(1, self.vehicles) / customer_count(self._network)
        rate = share * self._network.vehicles.cost_per_distance
        self._scout.radial_cost = radial * rate
        self._scout.shortfall_cost = displacement * rate * self._extra_trip

    def _result(self) -> Ints:
        return self._scout.tours[: self._scout.size].copy()
