"""What one solve is asked to do."""

import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from e2e_solve.cluster.cooperation.policy import BOUND_WORKER
from e2e_solve.solver.config import load_recipes
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.search import Boundable, Divisible, Problem, Prover, Recipe, WorkerIdentity

MAX_WORKERS = 4096
MAX_ITERATIONS = 10**15
TINY_SECONDS = 2.0  # a default budget this short marks a tiny instance


@dataclass(frozen=True)
class Job:
    problem: Problem
    recipes: tuple[Recipe, ...]
    workers: int = 1
    seconds: float | None = None
    iterations: int | None = None  # steps per worker, before its recipe's pace
    seed: int = 0
    sharing: bool = True
    start: Any = None  # a plan that every worker starts from
    partial: bool = False  # a plan that leaves orders out is better than none
    patience: float | None = None  # seconds without a better plan, after which the run ends
    target: float | None = None  # a cost, as users see it, at which the run ends
    default_budget: bool = False  # `seconds` is the problem's choice
    ends_when_settled: bool = False  # the run ends once its best plan has long been unbeaten
    bound: bool = False  # a lower bound is proved beside the search

    def __post_init__(self) -> None:
        require_count("workers", self.workers, 1, MAX_WORKERS)
        require_count("the seed", self.seed, 0, 2**64 - 1)
        if self.iterations is not None:
            require_count("iterations", self.iterations, 1, MAX_ITERATIONS)
        for name, seconds in ("the time limit", self.seconds), ("the patience", self.patience):
            if seconds is not None and not 0 < seconds < math.inf:
                raise InputError(f"{name} must be above 0 and finite, not {seconds:g}")
        if self.target is not None and not math.isfinite(self.target):
            raise InputError(f"the target must be finite, not {self.target:g}")

    @classmethod
    def of(
        cls, problem: Problem, *, method: str | None, config: str | Path | None, **options: Any
    ) -> "Job":
        """With no budget in `options`, the problem chooses one for its size."""
        if options.get("bound"):
            _boundable(problem).require_boundable()
        if options.get("seconds") is None and options.get("iterations") is None:
            seconds = problem.default_seconds()
            chosen = method, config, options.get("patience"), options.get("target")
            settles = seconds <= TINY_SECONDS and all(each is None for each in chosen)
            settles &= not options.get("bound")
            options |= {"seconds": seconds, "default_budget": True, "ends_when_settled": settles}
        return cls(problem, tuple(load_recipes(problem, method=method, config=config)), **options)

    @property
    def repeatable(self) -> bool:
        """Whether the clock has no say in the run."""
        return self.seconds is None

    @cached_property
    def lineup(self) -> tuple[Recipe, ...]:
        """The recipe of each worker."""
        return apportion(self.recipes, self.workers)

    @property
    def recipes_in_use(self) -> tuple[Recipe, ...]:
        return tuple(recipe for recipe in self.recipes if recipe in self.lineup)

    @property
    def is_divided(self) -> bool:
        """Whether its plan is searched in parts. Without sharing, each worker divides its own."""
        problem, team = self.problem, self.workers if self.sharing else 1
        return isinstance(problem, Divisible) and problem.is_worth_dividing(
            self.recipes_in_use, team
        )

    @property
    def divisible(self) -> Divisible:
        assert isinstance(self.problem, Divisible)
        return self.problem

    def prepare(self, announce: Callable[[str], None]) -> None:
        """Load the kernels that this job needs."""
        self.problem.prepare(self.recipes_in_use, announce)
        if self.bound:
            _boundable(self.problem).prepare_prover(announce)

    def proves_bound(self, index: int) -> bool:
        return self.bound and index == BOUND_WORKER

    def prover(self) -> Prover:
        return _boundable(self.problem).prover()

    def steps_for(self, index: int) -> int | None:
        if self.iterations is None:
            return None
        return max(1, round(self.iterations * self.lineup[index].pace))

    def identity(self, index: int, attempt: int = 0) -> WorkerIdentity:
        """Hashed, so that runs with neighbouring seeds have no worker in common."""
        digest = hashlib.sha256(f"{self.seed}/{index}/{attempt}".encode()).digest()
        seed = int.from_bytes(digest[:4], "big") >> 1
        if not self.sharing or self.proves_bound(index):
            return WorkerIdentity(seed)
        # The worker of the bound takes no place in the team, as it has no time for the team's work.
        place = index - (self.bound and index > BOUND_WORKER)
        return WorkerIdentity(seed, place, self.workers - self.bound)


def _boundable(problem: Problem) -> Boundable:
    if not isinstance(problem, Boundable):
        raise InputError(f"{problem.name}: --bound needs a vehicle routing instance")
    return problem


def apportion(recipes: Sequence[Recipe], workers: int) -> tuple[Recipe, ...]:
    """Deal recipes in proportion to their weights (Sainte-Laguë), the heaviest first."""
    dealt = [0] * len(recipes)
    lineup = []
    for _ in range(workers):
        turn = max(range(len(recipes)), key=lambda k: recipes[k].weight / (2 * dealt[k] + 1))
        dealt[turn] += 1
        lineup.append(recipes[turn])
    return tuple(lineup)


def require_count(name: str, value: int, least: int, most: int) -> None:
    if not hasattr(value, "__index__") or not least <= value <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}")
