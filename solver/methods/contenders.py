"""The skeletons in a race, each with the best plan found under it."""

from collections import Counter

from e2e_solve.solver.search import Seat
from e2e_solve.solver.workbench.bench import Sketch, Workbench, split

KEPT = 64


class Contenders:
    """One sketch for each niche. Otherwise the leader's near copies would fill every place."""

    def __init__(self, bench: Workbench, seat: Seat) -> None:
        self._network, self._seat = bench.network, seat
        self._best: dict[int, Sketch] = {}
        self._races: Counter[int] = Counter()

    def enter(self, sketch: Sketch) -> None:
        niche = self._niche(sketch)
        if niche not in self._best or sketch.standing < self._best[niche].standing:
            self._best[niche] = sketch
        if len(self._best) > KEPT:
            del self._best[max(self._best, key=lambda niche: self._best[niche].standing)]

    def ranked(self) -> list[Sketch]:
        return sorted(self._best.values(), key=lambda sketch: sketch.standing)

    def entrants(self, count: int, optimism: float) -> list[Sketch]:
        """The most hopeful. Hope fades with each race, and a team divides it by niche."""

        def hoped_for(niche: int) -> float:
            own = niche % self._seat.team_size == self._seat.index % self._seat.team_size
            gain = optimism * (1.0 if own else 0.5) / (1 + self._races[niche])
            return self._best[niche].standing * (1 - gain)

        niches = sorted(self._best, key=hoped_for)[:count]
        self._races.update(niches)
        return [self._best[niche] for niche in niches]

    def _niche(self, sketch: Sketch) -> int:
        """Which of the satellites in use share a truck, in whatever order."""
        used = set(sketch.routes[sketch.routes < self._network.first_customer].tolist())
        tours = split(sketch.tours, self._network.depot_count)
        return hash(tuple(sorted(tuple(sorted(used.intersection(tour))) for tour in tours)))
