"""The pool of elite plans."""

from e2e_solve.cluster.cooperation.policy import MIN_DIFFERENCE, POOL_SIZE, Entry, beats
from e2e_solve.solver.search import Elite, Problem


class ElitePool:
    """Good plans that differ from each other, best first. Each family's best is dropped last."""

    def __init__(self, problem: Problem, size: int = POOL_SIZE) -> None:
        self._problem = problem
        self._size = size
        self.entries: tuple[Entry, ...] = ()

    @property
    def elites(self) -> list[Elite]:
        return [entry.elite for entry in self.entries]

    def with_entry(self, entry: Entry) -> tuple[Entry, ...] | None:
        """The entries if `entry` came in, or None if it has no place. Cheap tests come first."""
        if entry not in self._trimmed([*self.entries, entry]):
            return None
        others = []
        for other in self.entries:
            if not self._alike(entry.elite, other.elite):
                others.append(other)
            elif not beats(entry.elite.rank, other.elite.rank):
                return None
        return self._trimmed([*others, entry])

    def _alike(self, first: Elite, second: Elite) -> bool:
        if first.family != second.family:
            return False
        return self._problem.difference(first.plan, second.plan) < MIN_DIFFERENCE

    def _trimmed(self, entries: list[Entry]) -> tuple[Entry, ...]:
        entries.sort(key=lambda entry: entry.elite.rank)
        best = entries[0].elite  # only plans that differ from it in cost alone are worth sharing
        entries = [entry for entry in entries if entry.elite.rank[:2] == best.rank[:2]]
        if len(entries) > self._size:
            families = [entry.elite.family for entry in entries]
            spare = [k for k, family in enumerate(families) if family in families[:k]]
            del entries[spare[-1] if spare else -1]
        return tuple(entries)
