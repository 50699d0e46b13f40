"""How cool a search is at each moment: 0 at the start temperature, and 1 at the end temperature."""

from typing import NamedTuple

WARM, COOL = 0.3, 0.85


class Schedule(NamedTuple):
    """One cooling. Moments are shares of the budget."""

    start: float
    end: float
    first: float = 0.0  # the coolness at its start

    def share_done(self, now: float) -> float:
        return min(1.0, max(0.0, (now - self.start) / max(self.end - self.start, 1e-12)))

    def coolness(self, now: float) -> float:
        return self.first + (1 - self.first) * self.share_done(now)
