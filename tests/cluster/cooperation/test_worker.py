"""How often a worker looks at its best plan, on a clock that only its search moves."""

from itertools import pairwise

import pytest
from toy import Toy, job

from e2e_solve.cluster.cooperation.worker import SEARCH_PER_LOOK, SLICE_SECONDS, Assignment, Worker
from e2e_solve.solver.search import Budget, Elite, Search

STEP_SECONDS, SLOW_LOOK = 2 * SLICE_SECONDS, 0.01


class Improving(Search):
    def __init__(self, first_look, later_looks):
        super().__init__(Budget(10, started=0.0, clock=lambda: self.now))
        self.now, self.look, self.later_looks = 0.0, first_look, later_looks

    def run(self):
        while True:
            self.now += STEP_SECONDS
            yield

    def best(self):
        self.now, self.look = self.now + self.look, self.later_looks
        return Elite((), 100 - self.now)

    def adopt(self, plan):
        raise AssertionError("it works alone")


def gaps_in_history(monkeypatch, search):
    monkeypatch.setattr(Toy, "search", lambda *_: search)
    monkeypatch.setattr(Worker, "seconds", property(lambda _: search.now))
    worker = Worker(job(seconds=10), None, Assignment(0))
    worker.work(3)
    return [later[0] - earlier[0] for earlier, later in pairwise(worker.report().trail)]


def test_a_slow_first_look_leaves_no_long_gap(monkeypatch):
    gaps = gaps_in_history(monkeypatch, Improving(SLOW_LOOK, 0.0))
    assert max(gaps) == pytest.approx(SLOW_LOOK + STEP_SECONDS)


def test_looks_that_stay_slow_are_rare(monkeypatch):
    gaps = gaps_in_history(monkeypatch, Improving(SLOW_LOOK, SLOW_LOOK))
    assert min(gaps[1:]) >= SLOW_LOOK * SEARCH_PER_LOOK
