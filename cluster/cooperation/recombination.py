"""When the problem's recombiner runs, and for how long."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from math import inf
from typing import Any, NamedTuple

from e2e_solve.cluster.cooperation import policy
from e2e_solve.solver.search import Elite, Recombiner

MAX_WAITING_BATCHES = 256  # beyond these, the oldest are dropped


class Slot(NamedTuple):
    """Seconds near the end of a run that are set aside for the last call."""

    start: float
    end: float


class Recombination:
    """Keeps a recombiner to its share of a timed run. `collect` may be called from any thread."""

    def __init__(self, recombiner: Recombiner, limit: float, clock: Callable[[], float]) -> None:
        self._recombiner = recombiner
        self._limit = limit
        self.clock = clock
        self._batches: deque[Any] = deque(maxlen=MAX_WAITING_BATCHES)
        self._spent = 0.0
        self._next = policy.RECOMBINE_EVERY * limit
        end = limit * (1 - policy.LAST_RECOMBINE_MARGIN)
        length = min(policy.LAST_RECOMBINE_SHARE * limit, policy.MAX_RECOMBINE_SECONDS)
        self._slot: Slot | None = Slot(end - length, end)  # None once it has been used

    def collect(self, harvest: Any) -> None:
        if harvest is not None:
            self._batches.append(harvest)

    def seconds_until_slot(self) -> float:
        return max(0.0, self._slot.start - self.clock()) if self._slot else inf

    def work(self, elites: Sequence[Elite]) -> Elite | None:
        """Do whatever is due. To be called often."""
        with self._accounted():
            self._feed()
        seconds = self._seconds_due()
        if not elites or seconds < policy.MIN_RECOMBINE_SECONDS:
            return None
        self._next = self.clock() + policy.RECOMBINE_EVERY * self._limit
        with self._accounted():
            return self._recombiner.combine(elites, seconds)

    @contextmanager
    def _accounted(self) -> Iterator[None]:
        began = self.clock()
        yield
        self._spent += self.clock() - began

    def _feed(self) -> None:
        deadline = self.clock() + self._credit()
        while self._batches and self.clock() <= deadline:
            self._recombiner.add(self._batches.popleft())

    def _credit(self) -> float:
        return policy.RECOMBINE_SHARE * self.clock() - self._spent

    def _seconds_due(self) -> float:
        now, until_slot = self.clock(), self.seconds_until_slot()
        if self._slot and until_slot == 0:
            end, self._slot = self._slot.end, None
            return end - now
        if now < self._next or not self._slot:
            return 0.0
        return min(self._credit(), until_slot, policy.MAX_RECOMBINE_SECONDS)
