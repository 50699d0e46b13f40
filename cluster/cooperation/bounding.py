"""A search that shares its worker with the proof of a lower bound."""

from collections.abc import Callable, Iterator
from math import ceil, inf
from typing import Any

from e2e_solve.cluster.cooperation import policy
from e2e_solve.solver.search import Elite, Prover, Search


class BoundingSearch(Search):
    """The prover starts once there is a complete plan, and leaves all time to the search after."""

    def __init__(self, search: Search, prover: Prover, is_alone: Callable[[], bool]) -> None:
        super().__init__(search.budget)
        self._search, self._prover, self._is_alone = search, prover, is_alone
        self._offered: Elite | None = None
        # In a timed run.
        self._next_offer = self.budget.clock() + min(
            policy.BOUND_WAITS_SHARE * (self.budget.seconds or 0), policy.BOUND_WAITS_SECONDS
        )
        self._seconds_owed = 0.0  # to the prover
        # In a repeatable run.
        self._paid_until = 0  # the search's step up to which the prover has been given its own
        self._steps_owed = 0

    def run(self) -> Iterator[None]:
        """The search and the prover have their own loops, which `advance` calls in turn."""
        yield from ()

    @property
    def is_building(self) -> bool:
        return self._search.is_building

    def advance(self, *, seconds: float = inf, until_step: float = inf) -> None:
        if self.budget.seconds is None:
            self._advance_by_steps(seconds, until_step)
        else:
            self._advance_by_clock(min(seconds, policy.BOUND_TURN_SECONDS), until_step)
        self.steps = self._search.steps

    def best(self) -> Elite | None:
        return self._search.best()

    def adopt(self, plan: Any) -> None:
        self._search.adopt(plan)

    def take_harvest(self) -> Any | None:
        return self._prover.with_own_harvest(self._search.take_harvest())

    def notes(self) -> dict[str, Any]:
        own, proved = self._search.notes(), self._prover.notes()
        is_stronger = own.get("lower_bound", -inf) > proved["lower_bound"] or own.get("optimal")
        return proved | own if is_stronger else own | proved

    @property
    def _is_proving(self) -> bool:
        return self._offered is not None and not self._prover.finished

    def _advance_by_clock(self, seconds: float, until_step: float) -> None:
        search, began = self._search, self.budget.clock()
        if search.finished or (began >= self._next_offer and not search.is_building):
            self._next_offer = began + policy.EXCHANGE_SECONDS
            self._offer_best()
        share = policy.BOUND_SHARE_ALONE if self._is_alone() else policy.BOUND_SHARE_IN_TEAM
        if self._is_proving and (self._seconds_owed > 0 or search.finished):
            self._prove(seconds, inf)
            self._seconds_owed -= (1 - share) * (self.budget.clock() - began)
        else:
            search.advance(seconds=seconds, until_step=until_step)
            self._seconds_owed += self._is_proving * share * (self.budget.clock() - began)
        if search.finished:
            self._offer_best()
        self.finished = search.progress >= 1 or (search.finished and not self._is_proving)

    def _advance_by_steps(self, seconds: float, until_step: float) -> None:
        """The prover's steps for a round come before the search's, so that no clock has a say."""
        search, last_step = self._search, self.budget.steps or 0
        paid_until = last_step if search.finished else int(min(until_step, last_step))
        if paid_until > self._paid_until:
            self._offer_best()
            self._steps_owed += ceil((paid_until - self._paid_until) / policy.STEPS_PER_BOUND_STEP)
            self._paid_until = paid_until
        if self._is_proving and self._steps_owed:
            self._steps_owed -= self._prove(seconds, self._steps_owed)
        else:
            search.advance(seconds=seconds, until_step=until_step)
        is_paid = self._paid_until == last_step and not (self._is_proving and self._steps_owed)
        self.finished = search.finished and is_paid

    def _offer_best(self) -> None:
        best = self._search.best() if self._search.steps or self._search.finished else None
        if best is not None and best is not self._offered and not best.missing:
            self._offered = best
            if not self._prover.finished:
                self._prover.offer(best.plan)

    def _prove(self, seconds: float, most_steps: float) -> int:
        """Returns how many steps the prover made."""
        deadline, steps = self.budget.clock() + seconds, 0
        while steps < most_steps and not self._prover.finished:
            self._prover.step()
            steps += 1
            if (plan := self._prover.take_plan()) is not None:
                self._search.adopt(plan)
            if self.budget.clock() >= deadline:
                break
        return steps
