import pytest

from e2e_solve.cluster.cooperation import policy
from e2e_solve.cluster.cooperation.recombination import Recombination
from e2e_solve.solver.search import Elite


class Glutton:
    """A recombiner, and the clock too: it uses all the time it is given."""

    def __init__(self, seconds_per_add=0.0, rewards_time=False):
        self.rewards_time = rewards_time
        self.longest = 0.0
        self.now = self.busy = 0.0
        self.calls = []
        self.seconds_per_add = seconds_per_add

    def add(self, parts):
        self.spend(self.seconds_per_add)

    def combine(self, elites, seconds):
        self.spend(seconds)
        self.calls.append(self.now)
        self.longest = max(self.longest, seconds)

    def spend(self, seconds):
        self.now += seconds
        self.busy += seconds

    def live_through(self, limit, in_background=False):
        recombination = Recombination(self, limit, lambda: self.now, in_background=in_background)
        while self.now < limit:
            self.now += min(0.2, recombination.seconds_until_slot())
            recombination.collect("parts")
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


@pytest.mark.parametrize("in_background", [False, True])
@pytest.mark.parametrize("rewards_time", [False, True])
def test_a_long_call_is_made_only_where_it_pays_and_stops_no_search(rewards_time, in_background):
    glutton = Glutton(rewards_time=rewards_time)
    glutton.live_through(10, in_background)
    assert glutton.longest == pytest.approx(1.5 if rewards_time and in_background else 0.4)
    assert 9.5 < glutton.calls[-1] < 10
