"""A checker so slow that it must not see every plan."""

import pytest
from toy import Toy, job

from e2e_solve import solve
from e2e_solve.cluster.cooperation import policy
from e2e_solve.cluster.cooperation.coordinator import Coordinator
from e2e_solve.cluster.cooperation.worker import Report

TOY = Toy(20)
POOR, FAIR, GOOD = (
    TOY.elite([*range(0, cut, 2), *range(1, cut, 2), *range(cut, 20)]) for cut in (12, 6, 0)
)


@pytest.fixture(autouse=True)
def slow_checks(monkeypatch):
    monkeypatch.setattr(policy, "SLOW_CHECK_SECONDS", -1)
    monkeypatch.setattr(policy, "RUN_PER_CHECK", 1e12)


def tell(coordinator, index, elite, progress=0.1, resent=True, **fields):
    sent = elite if resent else None
    coordinator.exchange(
        Report(index, progress, 1, progress, rank=elite.rank, elite=sent, **fields)
    )
    return coordinator.run_state.best


def test_the_best_plan_that_waited_is_checked_before_the_end():
    coordinator = Coordinator(job(problem=TOY, workers=2))
    assert tell(coordinator, 0, POOR) == POOR
    assert tell(coordinator, 1, GOOD, trail=((0.05, GOOD.rank),)) == POOR
    assert tell(coordinator, 0, FAIR) == POOR
    assert tell(coordinator, 0, FAIR, policy.CLOSING, resent=False) == GOOD
    assert coordinator.run_state.history[-1] == (0.05, GOOD.rank)


def test_a_workers_last_report_brings_its_waiting_plan():
    coordinator = Coordinator(job(problem=TOY, workers=1))
    tell(coordinator, 0, POOR)
    assert tell(coordinator, 0, GOOD) == POOR
    assert tell(coordinator, 0, GOOD, resent=False, finished=True) == GOOD


def test_a_run_that_is_cut_short_gets_the_plan_that_waited():
    coordinator = Coordinator(job(problem=TOY, workers=1))
    tell(coordinator, 0, POOR)
    assert tell(coordinator, 0, GOOD) == POOR
    coordinator.check_waiting()
    assert coordinator.run_state.best == GOOD


def test_a_lone_worker_counting_steps_ends_with_the_same_plan_after_fewer_checks(monkeypatch):
    checks, verify = [], Toy.verify
    monkeypatch.setattr(Toy, "verify", lambda *given: checks.append(1) or verify(*given))

    def run():
        checks.clear()
        return solve(Toy(), workers=1, iterations=400, sharing=False).plan, len(checks)

    plan, few = run()
    monkeypatch.setattr(policy, "SLOW_CHECK_SECONDS", 1e9)
    same_plan, many = run()
    assert plan == same_plan
    assert few < many / 2


def test_a_plan_that_leaves_fewer_out_never_waits():
    coordinator = Coordinator(job(problem=TOY, workers=1))
    tell(coordinator, 0, TOY.elite(range(19)))
    assert tell(coordinator, 0, POOR) == POOR


@pytest.mark.parametrize("option", ["patience", "target"])
def test_no_plan_waits_where_one_may_end_the_run(option):
    coordinator = Coordinator(job(problem=TOY, workers=1, **{option: 1.0}))
    tell(coordinator, 0, POOR)
    assert tell(coordinator, 0, GOOD) == GOOD
