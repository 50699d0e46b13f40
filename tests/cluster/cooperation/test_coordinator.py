import pickle
import random
from collections import Counter
from dataclasses import replace

import pytest
from toy import Toy, job

from e2e_solve.cluster.cooperation import policy
from e2e_solve.cluster.cooperation.coordinator import Coordinator
from e2e_solve.cluster.cooperation.worker import Report
from e2e_solve.solver.search import Elite, Rank

TOY = Toy(20)
BEST = TOY.elite(range(20))


def shuffled(seed):
    return TOY.elite(random.Random(seed).sample(range(20), 20))


def report(index, elite, progress=0.0, seconds=0.0, **fields):
    return Report(index, seconds, 1, progress, rank=elite.rank, elite=elite, **fields)


def coordinator_of(workers, **options):
    return Coordinator(job(problem=TOY, workers=workers, **options))


@pytest.mark.parametrize(
    ("elite", "flaw"),
    [
        (replace(BEST, cost=1.0), "its cost is 6.257"),
        (TOY.elite([0] * 20), "visited twice"),
        (replace(TOY.elite(range(19)), missing=0), "leaves out 1 orders, not 0"),
        (Elite(BEST.plan, float("-inf")), "not -inf"),
        (replace(BEST, tier=3), "uses 0 vehicles, not 3"),
    ],
)
def test_a_false_claim_is_kept_out_and_reported_once(elite, flaw):
    coordinator = coordinator_of(1)
    for _ in range(2):
        coordinator.exchange(report(0, elite, trail=((0.0, elite.rank),), notes={"optimal": True}))
    run_state = coordinator.run_state
    assert (run_state.best, run_state.history, coordinator.pool.elites) == (None, [], [])
    assert not run_state.optimal
    assert len(run_state.faults) == 1
    assert flaw in run_state.faults[0]


def test_a_lagging_worker_is_helped_but_not_while_warming_up_nor_twice_in_a_row():
    coordinator = coordinator_of(2)
    assert coordinator.exchange(report(0, BEST, 0.9)) is None
    assert coordinator.exchange(report(1, shuffled(1), policy.WARM_UP / 2)) is None
    assert coordinator.exchange(report(1, shuffled(1), 0.9)) == BEST
    assert coordinator.exchange(report(1, shuffled(1), 0.9)) is None


def test_stalled_workers_do_not_all_get_the_same_elite():
    coordinator = coordinator_of(16)
    plans = [shuffled(index) for index in range(16)]
    for index, elite in enumerate(plans):
        coordinator.exchange(report(index, elite))
    gifts = [coordinator.exchange(report(index, elite, 0.9)) for index, elite in enumerate(plans)]

    given = Counter(gift for gift in gifts if gift)
    assert len(given) > 2
    assert max(given.values()) <= policy.MAX_TAKERS * 16
    assert all(gift.cost < own.cost for gift, own in zip(gifts, plans, strict=True) if gift)


def test_history_is_in_order_of_time_though_reports_are_not():
    coordinator = coordinator_of(2)
    late, poor, poorer = shuffled(1), Rank(0, 0, 99.0), Rank(0, 0, 100.0)
    coordinator.exchange(report(0, late, seconds=0.5, trail=((0.1, poor), (0.4, late.rank))))
    coordinator.exchange(report(1, BEST, seconds=0.4, trail=((0.2, poorer), (0.3, BEST.rank))))
    assert coordinator.run_state.history == [(0.1, poor), (0.3, BEST.rank)]


class Tiered(Toy):
    """A tour's tier is its first city."""

    def verify(self, plan):
        return replace(super().verify(plan), tier=plan[0])


def test_a_lower_tier_wins_though_it_costs_more():
    coordinator = Coordinator(job(problem=Tiered(20), workers=2))
    cheap = replace(TOY.elite([*range(5, 20), *range(5)]), tier=5)
    lean = replace(TOY.elite([1, *range(2, 20, 2), *range(3, 20, 2), 0]), tier=1)
    coordinator.exchange(report(0, cheap, seconds=1.0))
    coordinator.exchange(report(1, lean, seconds=2.0))

    assert lean.cost > cheap.cost
    assert coordinator.exchange(report(0, cheap, 0.9, seconds=3.0)) == lean
    assert not coordinator.receive_recombined(cheap, 4.0)
    assert coordinator.pool.elites == [coordinator.run_state.best] == [lean]
    assert coordinator.run_state.history == [(1.0, cheap.rank), (2.0, lean.rank)]


def test_a_new_coordinator_carries_on_from_the_run_state():
    first = coordinator_of(2)
    first.exchange(report(0, BEST))
    second = Coordinator(job(problem=TOY, workers=2), pickle.loads(pickle.dumps(first.run_state)))
    assert second.exchange(report(1, shuffled(1), 0.9)) == BEST
    assert second.run_state.best == BEST


def test_the_highest_lower_bound_prevails():
    coordinator = coordinator_of(3)
    for index, notes in enumerate([{"lower_bound": 5.0}, {"lower_bound": 2.0}, {"restarts": 1}]):
        coordinator.exchange(report(index, BEST, notes=notes))
    assert coordinator.run_state.notes == {"lower_bound": 5.0, "restarts": 1}
