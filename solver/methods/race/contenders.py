"""The skeletons in a race, each with the best plan found under it."""

from collections import Counter

from e2e_solve.solver.kernels.handle import CompactSolution, SolutionHandle
from e2e_solve.solver.kernels.problem.data import home_of, kind_of
from e2e_solve.solver.kernels.translation import split
from e2e_solve.solver.search import WorkerIdentity

KEPT = 64
HOPELESS = 0.1  # of the improvable cost: no cooling makes up for more


class Contenders:
    """One solution for each niche. Otherwise the leader's near copies would fill every place."""

    def __init__(self, handle: SolutionHandle, identity: WorkerIdentity) -> None:
        self._data, self._identity = handle.data, identity
        self._best: dict[int, CompactSolution] = {}
        self._races: Counter[int] = Counter()

    def enter(self, compact: CompactSolution) -> None:
        niche = self._niche(compact)
        if niche not in self._best or compact.score < self._best[niche].score:
            self._best[niche] = compact
        if len(self._best) > KEPT:
            del self._best[max(self._best, key=lambda niche: self._best[niche].score)]

    def ranked(self) -> list[CompactSolution]:
        return sorted(self._best.values(), key=lambda compact: compact.score)

    def entrants(self, count: int, optimism: float, improvable: float) -> list[CompactSolution]:
        """The most hopeful. Hope fades with each race, and a team divides it by niche."""

        def hoped_for(niche: int) -> float:
            own = (
                niche % self._identity.team_size == self._identity.index % self._identity.team_size
            )
            gain = optimism * (1.0 if own else 0.5) / (1 + self._races[niche])
            return self._best[niche].score - gain * improvable

        niches = sorted(self._best, key=hoped_for)[:count]
        limit = self._best[niches[0]].score + HOPELESS * improvable
        niches = [niche for niche in niches if self._best[niche].score <= limit]
        self._races.update(niches)
        return [self._best[niche] for niche in niches]

    def _niche(self, compact: CompactSolution) -> int:
        """Which of the satellites in use share a truck, and of which kind, in whatever order."""
        used = set(
            map(home_of, compact.routes[compact.routes < self._data.first_customer].tolist())
        )
        tours = split(compact.tours, self._data.depot_count)
        shares = ((kind_of(tour[0]), *sorted(used.intersection(tour[1:]))) for tour in tours)
        return hash(tuple(sorted(shares)))
