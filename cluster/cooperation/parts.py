"""The coordinator's logic for a divided plan: who searches which part, and for how long."""

import ctypes
import sys
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

from e2e_solve.cluster.cooperation import policy
from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.solver.search import Budget, Division, Outcome, Part, RejectedPlanError, Team

SLICE_SECONDS = 0.05  # between two looks at whether the run has been stopped
LEAST_SECONDS = 0.001  # for a part that is given out late


@dataclass(frozen=True, eq=False)
class Errand:
    """One search of one part. With steps alone, its outcome is the same wherever it is run."""

    part: Part
    position: int  # of the part in its round
    worker: int  # whose recipe it follows, and for whom its steps count
    seed: int
    steps: int | None
    # The shares of the round after which it is planned to begin and to end.
    begins: float
    ends: float
    seconds: float | None = None  # set when it is given out


class PartReport(NamedTuple):
    outcome: Outcome | None
    steps: int
    flaw: str | None = None  # why it has no outcome


def run_errand(job: Job, errand: Errand, is_stopped: Callable[[], bool]) -> PartReport:
    budget = Budget(errand.seconds, errand.steps)
    _release_freed_memory()
    search = job.divisible.part_search(errand.part, job.lineup[errand.worker], errand.seed, budget)
    while not search.finished and not is_stopped():
        search.advance(seconds=SLICE_SECONDS)
    try:
        return PartReport(search.outcome(), search.steps)
    except RejectedPlanError as error:
        return PartReport(None, search.steps, str(error))


def _release_freed_memory() -> None:
    """The C library of most Linux systems would keep the last part's tables beside the next's."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


class Dispatcher:
    """Takes one plan through its rounds, for the workers that are its `members`."""

    def __init__(self, job: Job, members: Sequence[int]) -> None:
        self._job, self.members = job, members
        self.rounds = self.parts = self.given_again = 0
        self.progress = 0.0  # the share of the budget that the rounds so far were given
        self._steps_share, self._errands = 0.0, 0
        self._waiting: deque[Errand] = deque()
        self._out: dict[int, tuple[Errand, float]] = {}  # by seed, with when each is overdue
        self._outcomes: list[list[tuple[int, Outcome]]] = []  # by part, each with its seed
        self._round = 0.0, 0.0  # in seconds of the run
        self._pace = 1.0
        self.division: Division
        self.restart(job.start)

    def restart(self, plan: object) -> None:
        """Go on from this plan. The round under way no longer counts."""
        seed = self._job.identity(self.members[0], self.rounds).seed
        self.division = self._job.divisible.division(plan, seed)
        self._waiting.clear()
        self._out, self._outcomes = {}, []

    @property
    def is_between_rounds(self) -> bool:
        return not self._waiting and not self._out

    @property
    def is_in_first_round(self) -> bool:
        return self.rounds == 0 or (self.rounds == 1 and not self.is_between_rounds)

    def begin_round(self, seconds: float, hosts: float) -> None:
        """At `seconds` of the run, with this many processes to search for it."""
        job = self._job
        lanes = len(self.members) if job.repeatable else max(1, min(len(self.members), int(hosts)))
        self._pace = min(1.0, hosts)
        now = max(self._steps_share, seconds / (job.seconds or inf))
        team = Team(
            lanes,
            job.seconds and self._pace * job.seconds,
            job.iterations and job.iterations * len(self.members),
        )
        parts, self.progress = self.division.cut(min(1.0, now), team)
        share = max(0.0, self.progress - now)
        self._steps_share = self.progress if job.iterations else 0.0
        self._round = seconds, seconds + share * (job.seconds or 0.0)
        self._outcomes = [[] for _ in parts]
        errands: list[Errand] = []
        for lane, positions in enumerate(_lanes([part.size for part in parts], lanes)):
            worker = self.members[(self.rounds * lanes + lane) % len(self.members)]
            steps = (job.steps_for(worker) or 0) * share * len(self.members) / lanes
            total, begins = sum(parts[position].size for position in positions), 0.0
            for position in positions:
                length = parts[position].size / total
                seed = job.identity(worker, self._errands + len(errands)).seed
                own_steps = job.iterations and max(1, round(steps * length))
                errands.append(
                    Errand(
                        parts[position], position, worker, seed, own_steps, begins, begins + length
                    )
                )
                begins += length
        self.progress = self.progress if errands else 1.0  # nothing is left to search
        self._waiting.extend(sorted(errands, key=lambda errand: errand.begins))
        self.rounds, self.parts = self.rounds + 1, self.parts + len(parts)
        self._errands += len(errands)

    def take(self, seconds: float) -> Errand | None:
        """The next errand, or else one that is long overdue."""
        if not self._waiting:
            for errand, overdue in list(self._out.values()):
                if seconds > overdue:
                    self.give_back(errand)
        if not self._waiting:
            return None
        errand, overdue = self._waiting.popleft(), inf
        if self._job.seconds is not None:
            allowed = min(
                errand.seconds or self._seconds_for(errand, seconds), self._job.seconds - seconds
            )
            errand = replace(errand, seconds=(allowed := max(allowed, LEAST_SECONDS)))
            overdue = seconds + 2 * allowed + policy.OVERDUE_SECONDS
        self._out[errand.seed] = errand, overdue
        return errand

    def give_back(self, errand: Errand) -> None:
        """Its worker is lost, so another is to take it."""
        if self._out.pop(errand.seed, None) is not None:
            self._waiting.appendleft(errand)
            self.given_again += 1

    def hand_in(self, errand: Errand, outcome: Outcome | None) -> None:
        """Of an errand that was given out twice, the first outcome counts."""
        if self._out.pop(errand.seed, None) is not None and outcome is not None:
            self._outcomes[errand.position].append((errand.seed, outcome))

    def end_round(self) -> bool:
        """Merge the best outcome of each part. Returns whether a round was under way."""
        outcomes, self._outcomes = self._outcomes, []
        if outcomes:
            best = (
                min(each, key=lambda pair: (pair[1].rank, pair[0]), default=None)
                for each in outcomes
            )
            self.division.merge([pair and pair[1] for pair in best])
        return bool(outcomes)

    def _seconds_for(self, errand: Errand, seconds: float) -> float:
        """Less than planned if the round is running late, so that its last parts get some too."""
        start, end = self._round
        left = min(end - start, (end - seconds) / (1 - errand.begins))
        return self._pace * left * (errand.ends - errand.begins)


def _lanes(sizes: Sequence[int], count: int) -> list[list[int]]:
    """The positions of the parts that each of `count` workers takes in turn.

    With fewer parts than workers, several search the same part, and the best outcome counts.
    """
    largest_first = sorted((k for k, size in enumerate(sizes) if size), key=lambda k: -sizes[k])
    if len(largest_first) <= count:
        return [[position] for position in (largest_first * count)[:count]]
    lanes: list[list[int]] = [[] for _ in range(count)]
    loads = [0] * count
    for position in largest_first:
        lightest = loads.index(min(loads))
        lanes[lightest].append(position)
        loads[lightest] += sizes[position]
    return lanes
