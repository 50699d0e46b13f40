"""When the problem's recombiner runs, and for how long."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from math import inf
from typing import Any

from e2e_solve.cluster import policy
from e2e_solve.solver.search import Elite, Recombiner

MAX_WAITING_HARVESTS = 256  # beyond these, the oldest are dropped


class Recombination:
    """Keeps a recombiner to its share of a timed run. `collect` may be called from any thread."""

    def __init__(self, recombiner: Recombiner, limit: float, clock: Callable[[], float]) -> None:
        self._recombiner = recombiner
        self._limit = limit
        self.clock = clock
        self._harvests: deque[Any] = deque(maxlen=MAX_WAITING_HARVESTS)
        self._spent = 0.0
        self._next = policy.RECOMBINE_EVERY * limit
        self._last_seconds = min(policy.LAST_RECOMBINE_SHARE * limit, policy.MAX_RECOMBINE_SECONDS)
        self._end = limit * (1 - policy.LAST_RECOMBINE_MARGIN)
        self._last_start = self._end - self._last_seconds

    def collect(self, parts: Any) -> None:
        if parts is not None:
            self._harvests.append(parts)

    def seconds_until_last(self) -> float:
        return max(0.0, self._last_start - self.clock())

    def work(self, elites: Sequence[Elite]) -> Elite | None:
        """Do whatever is due. To be called often."""
        began = time.monotonic()
        try:
            self._feed()
            seconds = self._seconds_due()
            if not elites or seconds < policy.MIN_RECOMBINE_SECONDS:
                return None
            self._next = self.clock() + policy.RECOMBINE_EVERY * self._limit
            return self._recombiner.combine(elites, seconds)
        finally:
            self._spent += time.monotonic() - began

    def _feed(self) -> None:
        deadline = time.monotonic() + policy.RECOMBINE_SHARE * self._limit - self._spent
        for _ in range(len(self._harvests)):
            self._recombiner.add(self._harvests.popleft())
            if time.monotonic() > deadline:
                break

    def _seconds_due(self) -> float:
        now = self.clock()
        if now >= self._last_start:
            self._last_start = self._next = inf
            return min(self._last_seconds, self._end - now)
        if now < self._next or self._last_start == inf:
            return 0.0
        credit = policy.RECOMBINE_SHARE * now - self._spent
        return min(credit, self._last_start - now, policy.MAX_RECOMBINE_SECONDS)
