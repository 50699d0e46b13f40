"""The course of a proof: bound, enumerate, relax, then choose."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from math import inf
from typing import TypeVar

import numpy as np

from e2e_solve.solver.checker import check
from e2e_solve.solver.exact.bounds import completion_bounds, departures
from e2e_solve.solver.exact.labels import Trail
from e2e_solve.solver.exact.milp import Outcome
from e2e_solve.solver.exact.network import Floats, Network
from e2e_solve.solver.exact.routes import RouteFinder
from e2e_solve.solver.exact.selection import Selection
from e2e_solve.solver.exact.tours import truck_tours
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import Plan

Result = TypeVar("Result")


class Proof:
    """Closes the gap between a lower bound and the best checked plan, its own or one offered."""

    def __init__(self, instance: Instance, *, max_labels: int, max_routes: int) -> None:
        self.instance = instance
        self.max_labels, self.max_routes = max_labels, max_routes
        self.plan: Plan | None = None
        self.cost = inf
        self.abandoned = ""  # why the proof ended early
        self._bound = 0.0

    @property
    def closed(self) -> bool:
        """No plan beats ours; or we have none, and none exists."""
        return self._bound >= self._ceiling()

    @property
    def lower_bound(self) -> float:
        return self.cost if self.closed else self._bound

    def offer(self, plan: Plan) -> None:
        report = check(self.instance, replace(plan, cost=None))
        if report.feasible and report.cost < self._ceiling():
            self.cost = report.cost
            self.plan = replace(plan, cost=report.cost, feasible=True)

    def _ceiling(self) -> float:
        """What a plan must cost less than, to be better by more than rounding error."""
        return min(self.cost - 1e-6, self.cost * (1 - 1e-8))

    def _raise_bound(self, bound: float) -> None:
        self._bound = max(self._bound, float(bound))

    def work(self) -> Generator[bool, None, None]:
        """Yields True after each step, and False while it waits for one."""
        network = Network(self.instance)
        tours = yield from _in_steps(truck_tours(network))
        completion = yield from _in_steps(completion_bounds(network))
        options = departures(network, tours)
        overhead = min((option.overhead for option in options), default=inf)
        self._raise_bound(overhead + completion.after_route[0])

        finder = RouteFinder(network, completion, self._ceiling)
        for option in options:
            for _ in finder.explore(option):
                yield True
                self.abandoned = self._limit_passed(finder)
                if self.closed or self.abandoned:
                    return
        routes = finder.routes()
        if np.bitwise_or.reduce(routes["served"]) != network.everyone:
            self._raise_bound(self._ceiling())
            return

        selection, relaxed = Selection(network, routes, tours, options), Outcome()
        yield from selection.program.solve(relaxed, relaxed=True)
        self._raise_bound(relaxed.bound)
        if self.closed:
            return
        if relaxed.reduced_costs is not None:
            # A plan with a route costs at least the relaxation plus that route's reduced cost.
            routes = routes[relaxed.bound + relaxed.reduced_costs[selection.driven] < self.cost]
        yield from self._choose(Selection(network, routes, tours, options), finder.trail)

    def _limit_passed(self, finder: RouteFinder) -> str:
        if finder.trail.length > self.max_labels:
            return f"more than max_labels = {self.max_labels} partial routes"
        if finder.count > self.max_routes:
            return f"more than max_routes = {self.max_routes} routes"
        return ""

    def _choose(self, selection: Selection, trail: Trail) -> Iterator[bool]:
        outcome = Outcome()
        taken: Floats | None = None

        def take_news() -> None:
            nonlocal taken
            if outcome.values is not None and outcome.values is not taken:
                taken = outcome.values
                self.offer(selection.plan(taken, trail))
            self._raise_bound(outcome.bound)

        for stepped in selection.program.solve(outcome, ceiling=self._ceiling()):
            if stepped:  # HiGHS is halted, so a count of steps always sees the same news
                take_news()
            yield stepped
        take_news()
        if not self.closed:
            self.abandoned = "HiGHS ended without a proof that the checker confirms"


def _in_steps(work: Generator[None, None, Result]) -> Generator[bool, None, Result]:
    while True:
        try:
            next(work)
        except StopIteration as end:
            return end.value
        yield True
