"""Proposing skeletons by their estimate, whose weights are set from the plan's scales."""

from collections.abc import Callable
from random import Random

import numpy as np

from e2e_solve.solver.compiled import Ints, blank
from e2e_solve.solver.kernels.handle import NOTHING, CompactSolution, SolutionHandle
from e2e_solve.solver.kernels.problem.data import NONE, SLACK, is_two_echelon
from e2e_solve.solver.kernels.solution.skeleton import most_entries, new_skeleton, without_notes
from e2e_solve.solver.kernels.trucks.catchments import new_catchments
from e2e_solve.solver.kernels.trucks.deliveries import new_deliveries
from e2e_solve.solver.kernels.trucks.estimate import Estimator
from e2e_solve.solver.kernels.trucks.skeleton_search import (
    SkeletonSearch,
    anneal_skeleton,
    assign_docks,
    greedy_skeleton,
    propose_skeleton,
)
from e2e_solve.solver.methods.tuning import Tuning

PROPOSAL_COUNTERS = 1 << 16
# A walk is annealing on the estimate, at one temperature, through this many variations.
WALK_VARIATIONS = 100
# Of the variations that supply satellites anew, this share replaces a few trucks, not a district.
REPLACE_RATE = 0.3
# For a plan's own deliveries, both that share and the share that supply anew are this.
RESUPPLY_REBUILD_RATE = 0.6
# Under supply by trip, this share of those variations come before all others, and change the waves.
WAVE_RATE = 0.55
# The estimate is crude, so each proposal scales its weights by random factors. This is the range
# of the one on the ways from the bases to the customers.
RADIAL_FACTORS = 0.5, 1.1
# These are below 1 because the goods that go to a second base are those near the border.
DISPLACEMENT_FACTORS = 0.1, 0.75
# Optional goods that no truck brings cost a random share of their mean prize, in this range.
FORGONE_FACTORS = 0.0, 1.0
# A proposal makes later ones of its family dearer by this share of the cost at stake.
REPEAT_SHARE = 0.015
# The same for later ones that use the same satellites.
SAME_SATELLITES_SHARE = 0.003
# For a plan's own deliveries, a mean demand that no truck brings is taken to cost a random share of
# the mean cost of an order, in this range.
SHORTFALL_FACTORS = 0.05, 2.0
# Where all must be brought, it costs this many times as much as a customer that no base reaches.
FULL_SUPPLY_FACTOR = 1000.0
# Those tours are annealed in a walk at each of these temperatures, in mean costs of a visit.
RESUPPLY_TEMPERATURES = 0.1, 0.03, 0.0


class SkeletonProposer:
    def __init__(self, handle: SolutionHandle, seed: int) -> None:
        self._handle = handle
        self._data = data = handle.data
        self._noted: CompactSolution | None = None  # whose deliveries the estimator holds
        self._noted_routes = NOTHING
        self._random = Random(seed)
        needs_truck = ~data.orders["optional"] & (data.orders["source"] == NONE)
        demand = float(data.sites["demand"][needs_truck].sum())
        direct = data.sites["most_goods"][: data.depot_count].sum()
        self._search = SkeletonSearch(
            data=data,
            skeleton=new_skeleton(data),
            estimator=Estimator(
                catchments=new_catchments(data, handle.penalties.highest_unassigned),
                deliveries=new_deliveries(data),
                total_demand=max(0.0, demand + data.sites["reserved"].sum() - direct),
            ),
            rng=handle.solution.rng,
            result=blank(most_entries(data)),
            variation=blank(most_entries(data)),
            proposals=blank(PROPOSAL_COUNTERS),
        )
        # How much longer the round trip from the second nearest base is, per unit of load.
        round_trips = data.access["round_trip"][data.first_customer :, :2]
        self._extra_distance = float(np.ptp(round_trips, axis=1).mean()) / handle.mean_demand
        optional_demand = data.sites["demand"][data.orders["optional"]].sum()
        self._prize_per_unit = (
            float(data.total_prizes / optional_demand) if optional_demand else 0.0
        )

    def greedy_tours(self) -> Ints:
        if not is_two_echelon(self._data):
            return NOTHING
        self._search.estimator.keeps_deliveries = False
        greedy_skeleton(self._search)
        return self._result()

    def walk(self, tours: Ints, temperature: float, tuning: Tuning) -> Ints:
        self._set_weights(tuning, lambda low, high: (low + high) / 2)
        anneal_skeleton(self._search, tours, WALK_VARIATIONS, temperature)
        return self._result()

    def propose(self, tours: Ints, cost_at_stake: float, most_tries: int, tuning: Tuning) -> Ints:
        """The most promising of a random number of variations."""
        search = self._search
        search.repeat_cost = REPEAT_SHARE * cost_at_stake
        search.same_satellites_cost = SAME_SATELLITES_SHARE * cost_at_stake
        self._set_weights(tuning, self._random.uniform)
        propose_skeleton(search, tours, self._random.randint(1, most_tries))
        return self._result()

    def propose_for(self, plan: CompactSolution, cost_at_stake: float, tries: int) -> Ints:
        """The same for a plan's deliveries, a few of which would have to move or be left out."""
        search, trips = self._search, self._search.estimator.deliveries.trips
        low, high = SHORTFALL_FACTORS
        self._keep_deliveries(
            plan, low * (high / low) ** self._random.random() * self._unit_cost(plan)
        )
        if self._data.by_trip:
            trips.detour_factor = self._random.uniform(*RADIAL_FACTORS)
            trips.forgone_share = self._random.uniform(*FORGONE_FACTORS)
        search.repeat_cost, search.same_satellites_cost = REPEAT_SHARE * cost_at_stake, 0.0
        propose_skeleton(search, plan.tours, tries)
        return self._result()

    def cheapest_tours(self, plan: CompactSolution) -> Ints:
        """Tours that bring all that the plan's routes deliver, in time."""
        stranded_cost = self._search.estimator.catchments.stranded_cost
        self._keep_deliveries(plan, stranded_cost / self._handle.mean_demand * FULL_SUPPLY_FACTOR)
        tours, visits = plan.tours, max(1, len(without_notes(plan.tours)))
        for share in RESUPPLY_TEMPERATURES:
            temperature = share * plan.truck_cost / visits + SLACK
            anneal_skeleton(self._search, tours, WALK_VARIATIONS, temperature)
            tours = self._result()
        return tours

    def walk_for(self, plan: CompactSolution, tours: Ints, temperature: float) -> Ints:
        """Anneal tours for a plan's deliveries, a few of which might have to move."""
        self._keep_deliveries(plan, SHORTFALL_FACTORS[1] * self._unit_cost(plan))
        anneal_skeleton(self._search, tours, WALK_VARIATIONS, temperature)
        return self._result()

    def routes_under(self, plan: CompactSolution, tours: Ints) -> Ints:
        """The plan's routes for other tours. Under supply by trip, those give them other docks."""
        if not self._data.by_trip:
            return plan.routes
        if plan is not self._noted or not self._search.estimator.keeps_deliveries:
            self._keep_deliveries(plan, self._unit_cost(plan))
        assign_docks(self._search, tours, routes := self._noted_routes.copy())
        return routes

    def forget_half(self) -> None:
        """Let skeletons that failed with poor routes be tried again with better ones."""
        self._search.proposals //= 2

    def _set_weights(self, tuning: Tuning, choose: Callable[[float, float], float]) -> None:
        """`choose` picks each factor from its range."""
        scales, estimator = tuning.scales, self._search.estimator
        # Each trip goes out and back once, so its customers share the cost of one round trip.
        rate = max(1, scales.trips) / scales.customers * scales.cost_per_distance
        estimator.catchments.radial_cost = choose(*RADIAL_FACTORS) * rate
        estimator.haulage_cost = rate / scales.mean_demand
        estimator.shortfall_cost = choose(*DISPLACEMENT_FACTORS) * rate * self._extra_distance
        estimator.forgone_cost = choose(*FORGONE_FACTORS) * self._prize_per_unit
        estimator.keeps_deliveries, self._search.wave_rate = False, 0.0
        self._search.rebuild_rate, self._search.replace_rate = tuning.rebuild_rate, REPLACE_RATE

    def _keep_deliveries(self, plan: CompactSolution, shortfall_cost: float) -> None:
        search, estimator = self._search, self._search.estimator
        if plan is not self._noted:
            self._noted_routes = self._handle.note_deliveries(plan, estimator.deliveries)
            self._noted = plan
        estimator.keeps_deliveries, estimator.shortfall_cost = True, shortfall_cost
        search.rebuild_rate = search.replace_rate = RESUPPLY_REBUILD_RATE
        trips, search.wave_rate = estimator.deliveries.trips, WAVE_RATE
        trips.detour_factor, trips.forgone_share = 1.0, 0.0
        trips.stranded_cost = estimator.catchments.stranded_cost

    def _unit_cost(self, plan: CompactSolution) -> float:
        """The mean cost of an order, for each unit of its load."""
        return plan.cost / len(self._handle.instance.customers) / self._handle.mean_demand

    def _result(self) -> Ints:
        return self._search.result[: self._search.result_size].copy()
