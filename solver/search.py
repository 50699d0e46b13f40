"""The interface between a kind of problem and whatever runs its searches."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import ceil, inf
from typing import Any, NamedTuple, Protocol, runtime_checkable

# A plan counts as optimal if a lower bound is within this share of its cost.
OPTIMALITY_TOLERANCE = 1e-6


def meets(bound: float, cost: float) -> bool:
    return cost < inf and bound >= cost - OPTIMALITY_TOLERANCE * abs(cost)


def gap_in_percent(bound: float, cost: float) -> float:
    """The most that a better plan can save."""
    return 100 * (cost - bound) / abs(cost) if cost else 0.0


@dataclass(frozen=True)
class Budget:
    """What one search may spend. With steps alone, a search never depends on the clock."""

    seconds: float | None = None
    steps: int | None = None
    started: float = field(default_factory=time.monotonic)  # earlier, for a worker that joins late
    clock: Callable[[], float] = time.monotonic

    def share_used(self, steps: int) -> float:
        by_time = 0.0 if self.seconds is None else (self.clock() - self.started) / self.seconds
        by_steps = 0.0 if self.steps is None else steps / self.steps
        return min(1.0, max(by_time, by_steps))

    def rest(self) -> "Budget":
        """The seconds that are left, from now on, and all steps."""
        now = self.clock()
        seconds = self.seconds and max(1e-6, self.seconds - (now - self.started))
        return Budget(seconds, self.steps, now, self.clock)

    def part(self, share: float) -> "Budget":
        """This share of the whole, from now on."""
        seconds = self.seconds and share * self.seconds
        return Budget(seconds, self.steps and ceil(share * self.steps), self.clock(), self.clock)


@dataclass(frozen=True)
class Recipe:
    """A method with its parameters: what one worker runs."""

    name: str
    method: str
    parameters: Any  # the method's frozen parameter class
    weight: float = 1.0  # its share of a portfolio's workers
    pace: float = 1.0  # its share of a step budget, for methods with heavy steps


@dataclass(frozen=True)
class WorkerIdentity:
    """A worker's place in its team, by which searches divide their work."""

    seed: int
    index: int = 0
    team_size: int = 1  # 1 where plans are not shared


class Rank(NamedTuple):
    """Orders plans, the best first."""

    missing: int
    tier: int
    cost: float


@dataclass(frozen=True)
class Elite:
    """A plan worth sharing. It breaks no rule, except that it may leave `missing` orders out."""

    plan: Any
    cost: float  # lower is better, whatever the problem shows to its users
    missing: int = 0
    family: str = ""  # plans of one family share their coarse structure
    tier: int = 0  # counts before the cost: the vehicles used, where those come first

    @property
    def rank(self) -> Rank:
        return Rank(self.missing, self.tier, self.cost)


class Search(ABC):
    """One method at work. A subclass writes `run` as a generator, and keeps `steps` current."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.steps = 0
        self.finished = False  # the budget is spent, or nothing is left to try
        self._work: Any = self.run()

    @property
    def progress(self) -> float:
        return self.budget.share_used(self.steps)

    @property
    def is_building(self) -> bool:
        """Its first plan is still taking shape, and is worth fetching only if the run ends now."""
        return False

    def advance(self, *, seconds: float = inf, until_step: float = inf) -> None:
        """Search for a slice. How a run is cut into slices does not change its course."""
        deadline = self.budget.clock() + seconds
        while not self.finished and self.steps < until_step:
            self.finished = next(self._work, True) is not None or self.progress >= 1
            if self.budget.clock() >= deadline:
                break

    @abstractmethod
    def run(self) -> Iterator[None]:
        """Do the work, yielding every few milliseconds, and first once a plan has been tried."""

    @abstractmethod
    def best(self) -> Elite | None:
        """The best plan so far: the same object until it is beaten."""

    @abstractmethod
    def adopt(self, plan: Any) -> None:
        """Take in an elite's plan, or a saved one, which is repaired if it no longer fits."""

    def take_harvest(self) -> Any | None:
        """Pieces of good plans found since the last call, for the problem's recombiner."""
        return None

    def notes(self) -> dict[str, Any]:
        """What the method knows beyond its plan, such as `lower_bound` and `optimal`."""
        return {}


class Recombiner(Protocol):
    """Builds better plans from what searches harvest. For one thread at a time."""

    effort: int  # about how many of a search's steps one `combine` without a clock is worth

    def add(self, harvest: Any) -> None: ...

    def combine(self, elites: Sequence[Elite], seconds: float | None) -> Elite | None:
        """Improve on `elites`, best first. Without `seconds`, work is bounded and repeatable."""


class Prover(Protocol):
    """Raises a lower bound on the cost of complete plans, which is valid after every step."""

    finished: bool  # the bound will rise no further

    def step(self) -> None:
        """Work for some milliseconds, however fast the clock runs."""

    def offer(self, plan: Any) -> None:
        """Take a complete plan to start from. There is no need to prove more than its cost."""

    def take_plan(self) -> Any | None:
        """A plan that it has come upon since the last call, for a search to adopt."""

    def with_own_harvest(self, harvest: Any | None) -> Any | None:
        """A search's harvest for the recombiner, and its own since the last call."""

    def notes(self) -> dict[str, Any]:
        """`lower_bound`, and `proof_abandoned` if it has given up."""


@runtime_checkable
class Boundable(Protocol):
    """A problem that can prove lower bounds."""

    def require_boundable(self) -> None:
        """Refuse an instance that has no bound."""

    def prepare_prover(self, announce: Callable[[str], None]) -> None:
        """Load its kernels: compiled first if need be."""

    def prover(self) -> Prover: ...


class Part(Protocol):
    """A share of a plan that can be searched with no regard to the rest. It pickles."""

    @property
    def size(self) -> int:
        """In proportion to the budget that it deserves."""


class Outcome(Protocol):
    """What a search has made of a part. It pickles."""

    @property
    def rank(self) -> Rank:
        """Among the outcomes of one part."""


class RejectedPlanError(Exception):
    """The checker has found a broken rule in the plan of a part."""


class PartSearch(Protocol):
    @property
    def steps(self) -> int: ...

    @property
    def finished(self) -> bool: ...

    def advance(self, *, seconds: float) -> None: ...

    def outcome(self) -> Outcome | None:
        """None if the part is to stay as it was. It may raise `RejectedPlanError`."""


class Team(NamedTuple):
    """The workers that search the parts of a plan, and their budget for the whole run."""

    workers: int  # that can search at the same time
    seconds: float | None
    steps: int | None  # of all workers together


class Division(Protocol):
    """A plan that is improved in rounds: it is cut, its parts are searched, and they are merged."""

    def cut(self, now: float, team: Team) -> tuple[Sequence[Part], float]:
        """The parts of a round, and its end. Moments are shares of the team's budget."""

    def merge(self, outcomes: Sequence[Any]) -> None:
        """It takes an outcome, or None, for each part of the last cut."""

    def plan(self) -> Any:
        """As it stands, which need not be the best that it has been."""

    @property
    def missing(self) -> int:
        """How many orders that plan should serve and does not."""


@runtime_checkable
class Divisible(Protocol):
    """A problem whose large instances are searched in parts, without tables of the whole."""

    def is_worth_dividing(self, recipes: Sequence[Recipe], workers: int) -> bool: ...

    def division(self, start: Any | None, seed: int) -> Division:
        """It begins with the plan `start`, which is repaired if it no longer fits."""

    def part_search(
        self, part: Any, recipe: Recipe, seed: int, budget: Budget, /
    ) -> PartSearch: ...


@dataclass(frozen=True)
class Verdict:
    """What a checker makes of a plan."""

    cost: float  # on the scale of Elite.cost
    violations: tuple[str, ...] = ()  # every broken rule, apart from orders declared missing
    missing: int = 0
    tier: int = 0

    @property
    def feasible(self) -> bool:
        return not self.violations and not self.missing


@dataclass(frozen=True)
class Table:
    """Plain text for a terminal."""

    title: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


class Problem(Protocol):
    """An instance, as the runners and commands see it. It pickles, and imports Numba late."""

    name: str
    objective: str  # "cost" or "profit"
    sign: int  # users see sign × Elite.cost
    default_preset: str  # the file in configs/ that runs when no method is named

    def methods(self) -> Mapping[str, type]:
        """The parameter class of each method."""

    def preset_for(self, method: str) -> str:
        """The file in configs/ that `--method` means for this instance."""

    def default_seconds(self) -> float: ...

    def obstacles(self) -> Sequence[str]:
        """Proofs that no complete plan exists, each naming an order or a limit."""

    def prepare(self, recipes: Sequence[Recipe], announce: Callable[[str], None]) -> None:
        """Refuse recipes that cannot run, and load kernels: compiled first if need be."""

    def tables(self) -> Any:
        """Large read-only arrays that the searches of one machine share."""

    def search(
        self, recipe: Recipe, identity: WorkerIdentity, budget: Budget, tables: Any, /
    ) -> Search: ...

    def recombiner(self, tables: Any) -> Recombiner | None: ...

    def verify(self, plan: Any) -> Verdict: ...

    def difference(self, first: Any, second: Any) -> float:
        """From 0 for the same plan to 1 for plans with nothing in common."""

    def to_document(self, plan: Any, run: Mapping[str, Any]) -> dict[str, Any]:
        """The plan file's JSON, with the checker's figures."""

    def from_document(self, document: Any, source: str) -> Any:
        """The plan in a plan file's JSON; `source` names the file in errors."""

    def summary(self, plan: Any) -> Sequence[Table]: ...

    def shortfall(self, plan: Any) -> Sequence[str]:
        """Who a partial plan leaves out, and why."""
