"""How workers cooperate: every constant worth tuning, and who is given which elite."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf

from e2e_solve.solver.search import Elite, Rank

EXCHANGE_SECONDS = 0.2
MAX_EXCHANGES_PER_SECOND = 250  # over all workers; a large team reports less often
ROUNDS = 20  # exchanges in a repeatable run
MAX_TURN_STRETCH = 4  # workers that share a core report up to this many times less often

# A best plan has settled after this long unbeaten, and this many times as long as finding it took.
SETTLED_SECONDS = 0.5
SETTLED_RATIO = 10

SLOW_CHECK_SECONDS = 0.015
RUN_PER_CHECK = 40  # the run goes on this many times as long as a slow check took
CLOSING = 0.92  # of the budget: the last recombination needs a plan from after this

# A part that has taken twice its time, and this much more, is given out again.
OVERDUE_SECONDS = 5.0

POOL_SIZE = 12
MIN_DIFFERENCE = 0.05  # between two elites of one family

# Shares of a worker's budget.
WARM_UP = 0.2  # searched alone, so that the team starts out diverse
PATIENCE = 0.15  # without a better plan, after which a worker has stalled
RESPITE = 0.04  # between two elites for one worker

LAG = 0.002  # a worker this far above the best cost is lagging
MAX_TAKERS = 0.5  # the share of the team that may hold one elite

# Shares of the time limit.
RECOMBINE_SHARE = 0.06  # spent while the run goes on
RECOMBINE_EVERY = 0.1
LAST_RECOMBINE_SHARE = 0.04  # spent just before the limit
LAST_RECOMBINE_MARGIN = 0.01
MIN_RECOMBINE_SECONDS = 0.03
MAX_RECOMBINE_SECONDS = 30.0

# The lower bound has the first worker. It gets these shares of its time, and the search the rest.
BOUND_WORKER = 0
BOUND_SHARE_ALONE = 0.5
BOUND_SHARE_IN_TEAM = 0.95
BOUND_TURN_SECONDS = 0.02
# It waits for a good plan to start from: for this share of the time limit, but no longer than this.
BOUND_WAITS_SHARE = 0.05
BOUND_WAITS_SECONDS = 1.0
# In a repeatable run, it makes one step for this many of the search's.
STEPS_PER_BOUND_STEP = 100

# In a repeatable run.
RECOMBINE_ROUNDS = range(ROUNDS, ROUNDS // 3, -3)
ROUNDS_RECOMBINE_SHARE = 0.15  # of a worker's steps

NO_RANK = Rank(2**63, 0, inf)


@dataclass(eq=False)
class Entry:
    """An elite in the pool."""

    elite: Elite
    holders: set[int] = field(default_factory=set)  # the workers that found it or were given it


@dataclass
class WorkerProgress:
    """How a worker is doing. Moments are shares of its budget, so that no clock is involved."""

    rank: Rank = NO_RANK
    now: float = 0.0
    improved: float = 0.0
    helped: float = 0.0

    def update(self, rank: Rank, now: float) -> None:
        if beats(rank, self.rank):
            self.improved = now
        self.rank, self.now = rank, now


def exchange_seconds(workers: int, per_core: int = 1) -> float:
    stretch = min(per_core, MAX_TURN_STRETCH)
    return max(EXCHANGE_SECONDS * stretch, workers / MAX_EXCHANGES_PER_SECOND)


def choose(index: int, worker: WorkerProgress, pool: Sequence[Entry], team: int) -> Entry | None:
    """For a worker in need, the least shared of the elites that beat its own plan."""
    if not pool or not _needs_help(worker, pool[0].elite):
        return None
    most_holders = max(2, round(MAX_TAKERS * team))
    candidates = [
        entry
        for entry in pool
        if beats(entry.elite.rank, worker.rank)
        and index not in entry.holders
        and len(entry.holders) < most_holders
    ]
    return min(candidates, key=lambda entry: len(entry.holders), default=None)


def best_news(index: int, worker: WorkerProgress, pool: Sequence[Entry]) -> Entry | None:
    """For the worker of the bound, the best elite as soon as that beats its own plan."""
    is_news = pool and index not in pool[0].holders and beats(pool[0].elite.rank, worker.rank)
    return pool[0] if is_news else None


def _needs_help(worker: WorkerProgress, best: Elite) -> bool:
    if worker.now < WARM_UP or worker.now - worker.helped < RESPITE:
        return False
    stalled = worker.now - max(worker.improved, worker.helped) >= PATIENCE
    lagging = worker.rank > best.rank._replace(cost=best.cost + LAG * abs(best.cost))
    return stalled or lagging


def beats(rank: Rank, other: Rank) -> bool:
    """Whether `rank` is better by more than rounding."""
    missing, tier, cost = rank
    return (missing, tier, cost + 1e-9 * max(1.0, abs(cost))) < other
