"""Two settings that follow what the steps observe, and not what the instance looks like."""

from math import exp

from e2e_solve.solver.kernels.solution.tally import Tally

# The temperature scale adapts while a cooling passes through these multiples of it.
OBSERVED_TEMPERATURES = 0.6, 1.0
# In one chunk of steps it changes by about this share at most.
TEMPERATURE_GAIN = 0.03
# It rises to this many mean arc costs at most.
HIGHEST_TEMPERATURE_ARCS = 10.0

# Scans widen until only this share of the best places lie outside them.
FAR_WIN_SHARE = 0.04
# Each best place outside widens them by about this share.
WIDTH_GAIN = 0.01
# They become at most this many times as wide as `near_customers` says.
MOST_WIDENING = 3.0


class TemperatureScale:
    """The temperature at which a wanted share of the steps go uphill.

    Routes that time holds tight change only at several mean arc costs, and loose ones at less than
    one. The share of accepted steps that is best to start a cooling with differs far less.
    """

    def __init__(self, lowest: float, arc_cost: float, uphill_share: float) -> None:
        self.value = max(lowest, arc_cost)
        self._lowest, self._highest = lowest, max(lowest, HIGHEST_TEMPERATURE_ARCS * arc_cost)
        self._uphill_share = uphill_share

    def observe(self, tally: Tally, temperature: float) -> None:
        coolest, hottest = (share * self.value for share in OBSERVED_TEMPERATURES)
        if not (self._uphill_share and tally.steps) or not coolest <= temperature <= hottest:
            return
        # Uphill steps become rarer about as the temperature falls.
        expected = self._uphill_share * tally.steps * temperature / self.value
        error = max(-1.0, 1 - tally.uphill_steps / expected)
        value = self.value * exp(TEMPERATURE_GAIN * error)
        self.value = min(self._highest, max(self._lowest, value))


class ScanWidth:
    """How many neighbours' routes an insertion looks at.

    A few insertions look at every route, and so show how often narrow scans miss the best place.
    """

    def __init__(self, narrowest: int) -> None:
        self._narrowest, self.widening = narrowest, 1.0

    @property
    def value(self) -> int:
        return round(self.widening * self._narrowest)

    def observe(self, tally: Tally) -> None:
        surplus = tally.far_wins - FAR_WIN_SHARE * tally.full_scans
        widening = self.widening * exp(min(1.0, WIDTH_GAIN * surplus))
        self.widening = min(MOST_WIDENING, max(1.0, widening))
