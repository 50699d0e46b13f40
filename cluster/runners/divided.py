"""A run whose plan is searched in parts. The calling process coordinates it, whoever searches."""

import time
from math import inf
from typing import Any

from e2e_solve.cluster.cooperation import policy
from e2e_solve.cluster.cooperation.coordinator import Coordinator
from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.cooperation.parts import Dispatcher, Errand, PartReport
from e2e_solve.cluster.cooperation.run_state import RunState
from e2e_solve.cluster.monitor import PROGRESS_SECONDS, Monitor
from e2e_solve.cluster.runners.hosts import Hosts
from e2e_solve.solver.search import Elite

GRACE_SECONDS = 5.0  # for the last parts to be timed, checked and handed in


class DividedRun:
    """With `awaited`, the clock starts only once all hosts are there."""

    def __init__(self, job: Job, hosts: Hosts, monitor: Monitor, *, awaited: bool = False) -> None:
        self._job, self._hosts, self._monitor, self._awaited = job, hosts, monitor, awaited
        self._run_state = Coordinator(job).run_state
        everyone = range(job.workers)
        teams = [everyone] if job.sharing else [range(k, k + 1) for k in everyone]
        self._dispatchers = [Dispatcher(job, members) for members in teams]
        self._turn = 0
        self._unchecked: dict[Dispatcher, None] = {}  # whose plans have changed, in that order
        self._sound: dict[Dispatcher, Any] = {}  # the last plan of each that passed the check
        self._next_check = 0.0

    def run(self) -> RunState:
        monitor, hosts = self._monitor, self._hosts
        try:
            while self._awaited and not hosts.are_all_here and not monitor.interrupted:
                hosts.wait(PROGRESS_SECONDS)
            monitor.start()
            while not self._is_over():
                self._hand_out()
                self._check_plans()
                monitor.update(self._run_state)
                if hosts.busy or not hosts.idle:
                    left = monitor.seconds_left()
                    self._attend(min(PROGRESS_SECONDS, left if left > 0 else inf))
            if not monitor.is_good_enough(self._run_state):  # or the run would not repeat
                self._close()
        finally:
            hosts.leave()
        return self._run_state

    def _is_over(self) -> bool:
        is_spent = all(each.is_between_rounds and each.progress >= 1 for each in self._dispatchers)
        monitor = self._monitor
        is_late = monitor.seconds_left() <= 0 and not self._awaits_first_plan()
        return is_spent or is_late or monitor.ends_early(self._run_state)

    def _awaits_first_plan(self) -> bool:
        """The first round is finished even past the time limit, as there is no plan without it."""
        are_building = (each.is_in_first_round for each in self._dispatchers)
        return self._run_state.best is None and all(are_building)

    def _hand_out(self) -> None:
        """Where each worker has a plan of its own, the plans take turns."""
        hosts, count, refusals = self._hosts, len(self._dispatchers), 0
        while hosts.idle and refusals < count:
            dispatcher, seconds = self._dispatchers[self._turn], self._monitor.seconds()
            self._turn = (self._turn + 1) % count
            if dispatcher.is_between_rounds and dispatcher.progress < 1:
                self._end_round(dispatcher)
                dispatcher.begin_round(seconds, len(hosts) / count)
            errand = dispatcher.take(self._monitor.seconds())
            refusals = refusals + 1 if errand is None else 0
            if errand is not None:
                self._run_state.workers[errand.worker].state = "searching"
                hosts.send(errand)

    def _attend(self, seconds: float) -> None:
        for errand, report in self._hosts.wait(max(0.0, seconds)):
            dispatcher = self._dispatchers[0 if self._job.sharing else errand.worker]
            if report is None:
                dispatcher.give_back(errand)
            else:
                dispatcher.hand_in(errand, report.outcome)
                self._update_figures(errand, report)
                if report.flaw is not None:
                    who = f"worker {errand.worker}"
                    self._monitor.fault(
                        f"a plan from {who} was rejected, which is a bug: {report.flaw}"
                    )

    def _end_round(self, dispatcher: Dispatcher) -> None:
        if dispatcher.end_round():
            self._unchecked[dispatcher] = None

    def _close(self) -> None:
        self._hosts.stop()
        deadline = time.monotonic() + GRACE_SECONDS
        while self._hosts.busy and time.monotonic() < deadline:
            self._attend(deadline - time.monotonic())
        if late := sorted({errand.worker for errand in self._hosts.busy.values()}):
            self._monitor.fault(
                f"ended for not stopping in time: worker {', '.join(map(str, late))}"
            )
        for dispatcher in self._dispatchers:
            self._end_round(dispatcher)
        self._check_plans(at_once=True)

    def _check_plans(self, *, at_once: bool = False) -> None:
        """Each part has been checked by its worker, so the whole can often wait."""
        job, best = self._job, self._run_state.best
        at_once |= job.repeatable or job.patience is not None or job.target is not None
        for dispatcher in list(self._unchecked):
            missing = dispatcher.division.missing
            if missing and not job.partial and not at_once:  # nobody would be given this plan
                continue
            serves_more = best is None or missing < best.missing
            if at_once or serves_more or self._monitor.seconds() >= self._next_check:
                del self._unchecked[dispatcher]
                began = time.thread_time()
                self._check(dispatcher)
                pause = policy.RUN_PER_CHECK * (time.thread_time() - began)
                # Early rounds gain most, so the run's time at most doubles until the next check.
                now = self._monitor.seconds()
                self._next_check = now + min(pause, now)

    def _check(self, dispatcher: Dispatcher) -> None:
        run_state, plan = self._run_state, dispatcher.division.plan()
        found, verdict = self._monitor.seconds(), self._job.problem.verify(plan)
        if verdict.violations:
            cause = verdict.violations[0]
            self._monitor.fault(f"a plan merged from parts was rejected, which is a bug: {cause}")
            dispatcher.restart(self._sound.get(dispatcher, self._job.start))
            return
        self._sound[dispatcher] = plan
        run_state.notes |= self._notes()
        elite = Elite(plan, verdict.cost, verdict.missing, tier=verdict.tier)
        for figures in (run_state.workers[member] for member in dispatcher.members):
            if figures.cost is None or elite.rank < (figures.missing, figures.tier, figures.cost):
                figures.missing, figures.tier, figures.cost = elite.rank
        if run_state.is_beaten_by(elite):
            run_state.best = elite
            run_state.extend_history([] if elite.missing else [(found, elite.rank)])

    def _notes(self) -> dict[str, int]:
        return {
            "rounds": sum(each.rounds for each in self._dispatchers),
            "parts": sum(each.parts for each in self._dispatchers),
            "parts_given_again": sum(each.given_again for each in self._dispatchers),
            "workers_with_parts": sum(each.taken > 0 for each in self._run_state.workers),
        }

    def _update_figures(self, errand: Errand, report: PartReport) -> None:
        figures = self._run_state.workers[errand.worker]
        figures.steps += report.steps
        figures.steps_per_second = figures.steps / max(1e-6, self._monitor.seconds())
        figures.taken += 1
        figures.sent += report.outcome is not None
        if steps := self._job.steps_for(errand.worker):
            figures.progress = min(1.0, figures.steps / steps)
