"""What overload and shortfall cost while a search runs.

The kernels adapt both penalties step by step; this sets where they start and how they may move. All
figures are in mean arc costs per mean demand.
"""

from math import inf

from e2e_solve.solver.kernels.solution.penalties import Penalties
from e2e_solve.solver.methods.parameters import RaceParameters

START, TRIAL_START = 3.0, 6.0
LOWEST, HIGHEST_FLOOR = 0.2, 100.0
STUBBORN = 30.0  # times the usual penalty
TRIAL_HASTE = 5  # how much faster penalties adapt in a trial
SETTLING = 0.75  # the coolness from which a plan must work its way back within the rules


class PenaltyManager:
    def __init__(self, penalties: Penalties, parameters: RaceParameters, regions: float) -> None:
        self.unit = 1.0
        self.cost_of_room = 0.0  # the fixed cost of a unit of capacity
        self._penalties, self._parameters, self._regions = penalties, parameters, regions
        self._learnt = dict.fromkeys(("overload", "shortfall", "overtime"), START)
        self._in_trial = False
        self._ceiling = penalties.highest

    def begin(self, *, trial: bool) -> None:
        for name, learnt in self._learnt.items():
            setattr(self._penalties, name, self.unit * (TRIAL_START if trial else learnt))
        self._penalties.feasible_share = self._parameters.feasible_share
        self._in_trial = trial
        self.allow_absence(inf)

    def follow(self, coolness: float) -> None:
        """Penalties that swing wreck a long cooling, so those of a large plan move slowly.

        But a large plan is seldom free of excess everywhere at once, so their floor rises.
        """
        regions = self._regions
        floor = min(HIGHEST_FLOOR, LOWEST * max(1.0, regions) ** 2)
        self._penalties.lowest = self.unit * LOWEST * (floor / LOWEST) ** (0.6 + 0.4 * coolness)
        usual = max(START * self.unit, self._penalties.lowest, self.cost_of_room)
        self._penalties.stubborn = STUBBORN * usual
        # Beyond that, a search would give any distance for a little room, and never win it back.
        self._penalties.highest = (
            self._penalties.stubborn if coolness <= SETTLING else self._ceiling
        )
        # Weights lead away from the cheapest partial plan, so a cooling ends without them.
        self._penalties.absence_step = self._parameters.absence_step * (coolness <= SETTLING)
        hurried = self._in_trial or coolness > SETTLING
        pace = (min(1.0, regions) if hurried else regions) ** -1.5
        pace *= TRIAL_HASTE if self._in_trial else 1
        self._penalties.step = min(0.2, self._parameters.penalty_step * pace)

    def fix(self, penalty: float) -> None:
        """Hold them all at this, in cost per unit of load, until the next `follow`."""
        penalties = self._penalties
        penalties.overload = penalties.shortfall = penalties.overtime = penalty
        penalties.lowest = penalties.highest = penalty

    def allow_absence(self, penalty: float) -> None:
        """Let customers wait for a place at this penalty or more; at infinity, if they must."""
        penalties = self._penalties
        penalties.lowest_absence = min(penalty, penalties.highest_absence)
        penalties.absence = min(4 * penalties.lowest_absence, penalties.highest_absence)

    def learn(self) -> None:
        """Start the next cooling from these penalties: a short one could not climb to them."""
        for name in self._learnt if self._regions < 2 else ():
            self._learnt[name] = max(START, getattr(self._penalties, name) / self.unit)
