"""The exact method as a search: a heuristic plan first, then the proof."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, fields
from math import inf
from typing import Any

from e2e_solve.solver.exact.limits import require_solvable
from e2e_solve.solver.exact.proof import Proof
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.search import Budget, Elite, Search


@dataclass(frozen=True)
class ExactParameters:
    heuristic_steps: int = 20_000  # spent on the start plan
    # Past either limit the proof is abandoned, so that it cannot exhaust the memory.
    max_labels: int = 20_000_000
    max_routes: int = 200_000

    def __post_init__(self) -> None:
        for field in fields(self):
            if not 1 <= getattr(self, field.name) <= 10**9:
                raise ValueError(f"{field.name} must be between 1 and 1000000000")


class ExactSearch(Search):
    """`heuristic` runs first, to the end of its own budget. Only the proof's steps are counted."""

    def __init__(
        self, instance: Instance, parameters: ExactParameters, budget: Budget, heuristic: Search
    ) -> None:
        require_solvable(instance)
        self._heuristic = heuristic
        self._proof = Proof(
            instance, max_labels=parameters.max_labels, max_routes=parameters.max_routes
        )
        self._best: Elite | None = None
        super().__init__(budget)

    def run(self) -> Iterator[None]:
        while not self._heuristic.finished:
            self._heuristic.advance(seconds=0)
            yield
        if (start := self._heuristic.best()) is not None:
            self._proof.offer(start.plan)
        with closing(self._proof.work()) as work:
            for stepped in work:
                self.steps += stepped
                if self._proof.closed or self.progress >= 1:
                    return
                yield

    def best(self) -> Elite | None:
        plan = self._proof.plan
        proved = None if plan is None else Elite(plan, self._proof.cost)
        known = filter(None, (self._best, self._heuristic.best(), proved))
        self._best = min(known, key=lambda elite: elite.rank, default=None)
        return self._best

    def adopt(self, plan: Plan) -> None:
        self._proof.offer(plan)
        if not self._heuristic.finished:
            self._heuristic.adopt(plan)

    def notes(self) -> dict[str, Any]:
        proof = self._proof
        if proof.lower_bound == inf:
            return {"optimal": False, "proved_infeasible": True}
        notes = {"lower_bound": proof.lower_bound, "optimal": proof.closed}
        return notes | ({"proof_abandoned": proof.abandoned} if proof.abandoned else {})
