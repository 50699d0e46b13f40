"""Proposing skeletons, with the estimate's weights set from the instance."""

from math import ceil

import numpy as np

from e2e_solve.solver.compiled import Ints
from e2e_solve.solver.kernels.network import customer_count, is_two_echelon
from e2e_solve.solver.kernels.skeleton_search import Scout, draft_tours, wander
from e2e_solve.solver.workbench.bench import NOTHING, Workbench
from e2e_solve.solver.workbench.memory import blank, most_visits, new_draft

TRIES_PER_PROPOSAL = 200
DISPLACEMENT = 0.5  # of the mean extra way to a second base: goods that move lie near the border


class Scouting:
    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        network = bench.network
        self._draft = new_draft(network, bench.draft.labeller, bench.draft.chance, bench.prices)
        demand = float(network.sites["demand"].sum())
        self._scout = Scout(
            tours=blank(most_visits(network)),
            stranded_cost=bench.prices.absence,
            total_demand=demand,
        )
        trips = network.access["round_trip"][network.first_customer :]
        self._extra_trip = (
            float(np.mean(trips[:, :2].max(axis=1) - trips[:, 0])) if len(trips) else 0
        )
        self.expect_vehicles(ceil(demand / network.vehicles.capacity))

    def expect_vehicles(self, vehicles: int) -> None:
        """Each route goes out and back once, so its customers share one round trip."""
        network, scout = self._bench.network, self._scout
        share = max(1, vehicles) / max(1, customer_count(network))
        scout.radial_cost = share * network.vehicles.cost_per_distance
        displaced = DISPLACEMENT * self._extra_trip * scout.radial_cost
        scout.shortfall_cost = displaced / self._bench.mean_demand

    def greedy_tours(self) -> Ints:
        if not is_two_echelon(self._bench.network):
            return NOTHING
        draft_tours(self._draft, self._scout)
        return self._result()

    def improved(self, tours: Ints, tries: int, heat: float) -> Ints:
        wander(self._draft, self._scout, tours, tries, tries, heat)
        return self._result()

    def propose(self, tours: Ints, moves: int, heat: float) -> Ints:
        wander(self._draft, self._scout, tours, TRIES_PER_PROPOSAL, moves, heat)
        return self._result()

    def _result(self) -> Ints:
        return self._scout.tours[: self._scout.size].copy()
