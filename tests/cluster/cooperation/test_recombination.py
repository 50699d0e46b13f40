import pytest

from e2e_solve.cluster.cooperation import policy
from e2e_solve.cluster.cooperation.recombination import Recombination
from e2e_solve.solver.search import Elite


class Glutton:
    """A recombiner, and the clock too: it uses all the time it is given."""

    def __init__(self, seconds_per_add=0.0):
        self.now = self.busy = 0.0
        self.calls = []
        self.seconds_per_add = seconds_per_add

    def add(self, harvest):
        self.spend(self.seconds_per_add)

    def combine(self, elites, seconds):
        self.spend(seconds)
        self.calls.append(self.now)

    def spend(self, seconds):
        self.now += seconds
        self.busy += seconds

    def live_through(self, limit):
        recombination = Recombination(self, limit, lambda: self.now)
        while self.now < limit:
            self.now += min(0.2, recombination.seconds_until_slot())
            recombination.collect("harvest")
            recombination.work([Elite("plan", 1.0)])


SHARE = policy.RECOMBINE_SHARE + policy.LAST_RECOMBINE_SHARE


@pytest.mark.parametrize("limit", [2, 10, 300])
def test_it_keeps_to_its_share_and_last_ends_just_before_the_limit(limit):
    glutton = Glutton()
    glutton.live_through(limit)
    assert len(glutton.calls) > 1
    assert glutton.busy <= SHARE * limit
    assert 0.95 * limit < glutton.calls[-1] < limit


def test_batches_that_are_slow_to_add_are_dropped():
    glutton = Glutton(seconds_per_add=0.1)
    glutton.live_through(100)
    assert glutton.busy <= SHARE * 100 + 0.2
