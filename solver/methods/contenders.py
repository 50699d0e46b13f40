"""The skeletons in a race, each with the best plan found under it."""

from collections import Counter

from e2e_solve.solver.search import Seat
from e2e_solve.solver.workbench.bench import Sketch, Workbench

KEPT = 64


class Contenders:
    def __init__(self, bench: Workbench, seat: Seat) -> None:
        self._bench, self._seat = bench, seat
        self._best: dict[int, Sketch] = {}
        self._races: Counter[int] = Counter()

    def enter(self, sketch: Sketch) -> None:
        family = self._bench.family(sketch.tours)
        if family not in self._best or sketch.standing < self._best[family].standing:
            self._best[family] = sketch
        if len(self._best) > KEPT:
            del self._best[max(self._best, key=lambda family: self._best[family].standing)]

    def ranked(self) -> list[Sketch]:
        return sorted(self._best.values(), key=lambda sketch: sketch.standing)

    def entrants(self, count: int, optimism: float) -> list[Sketch]:
        """The most hopeful. Hope fades with each race, and a team divides it by family."""

        def hoped_for(family: int) -> float:
            own = family % self._seat.team_size == self._seat.index % self._seat.team_size
            gain = optimism * (1.0 if own else 0.5) / (1 + self._races[family])
            return self._best[family].standing * (1 - gain)

        families = sorted(self._best, key=hoped_for)[:count]
        self._races.update(families)
        return [self._best[family] for family in families]
