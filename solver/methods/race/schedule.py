"""How cool a search is at each moment: 0 at the start temperature, and 1 at the end temperature."""

from typing import NamedTuple

WARM, COOL = 0.3, 0.85


class Schedule(NamedTuple):
    """One cooling. Moments are shares of the budget."""

    start: float
    end: float

    def coolness(self, now: float) -> float:
        return min(1.0, max(0.0, (now - self.start) / max(self.end - self.start, 1e-12)))
