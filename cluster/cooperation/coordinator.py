"""The coordinator's logic, which an actor and the in-process runner both drive."""

from math import isclose, isfinite

from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.cooperation.pacing import CheckPacer
from e2e_solve.cluster.cooperation.policy import (
    NO_RANK,
    Entry,
    WorkerProgress,
    beats,
    best_news,
    choose,
)
from e2e_solve.cluster.cooperation.pool import ElitePool
from e2e_solve.cluster.cooperation.run_state import Milestone, RunState
from e2e_solve.cluster.cooperation.worker import Report
from e2e_solve.solver.search import Elite, Problem

COST_TOLERANCE = 1e-6
RECOMBINER = -1  # stands where a worker's index would


class Coordinator:
    """Checks plans, pools them and hands them out. Given a `run_state`, it carries that on."""

    def __init__(self, job: Job, run_state: RunState | None = None) -> None:
        self._job = job
        self.run_state = run_state or RunState.of(job)
        self.pool = ElitePool(job.problem)
        self._progress_of = [WorkerProgress() for _ in range(job.workers)]
        self._distrusted: set[int] = set()
        self._verified: Elite | None = self.run_state.best
        self._pacer = CheckPacer(job)
        if run_state is None and job.start is not None:
            self._keep_start()
        if self.run_state.best is not None:
            self.pool.entries = (Entry(self.run_state.best),)

    def exchange(self, report: Report) -> Elite | None:
        """In a timed run."""
        self.take_in(report)
        return self.elite_for(report.index)

    def take_in(self, report: Report) -> None:
        """Observe and consider it, but let its plan wait if checks are slow."""
        for each in self._pacer.paced(report, self.run_state.best):
            self.observe(each)
            self.consider(each)

    def check_waiting(self) -> None:
        for report in self._pacer.release():
            self.observe(report)

    def observe(self, report: Report) -> None:
        """Note a report without letting it change the course of the run."""
        if report.elite is not None and self.run_state.is_beaten_by(report.elite):
            self._record(report.elite, report.index, report.trail, report.seconds)
        if report.index not in self._distrusted:
            self.run_state.merge_notes(report.notes)
        self._update_figures(report)

    def consider(self, report: Report) -> None:
        """Let an observed report count for the pool, and for who is given what."""
        self._progress_of[report.index].update(report.rank, report.progress)
        if report.elite is not None and self._admit(report.elite, report.index):
            self.run_state.workers[report.index].sent += 1

    def receive_recombined(self, elite: Elite, seconds: float) -> bool:
        """Whether the plan is the best yet."""
        is_best = self.run_state.is_beaten_by(elite) and self._record(
            elite, RECOMBINER, (), seconds
        )
        self._admit(elite, RECOMBINER)
        return is_best

    def elite_for(self, index: int) -> Elite | None:
        if not self._job.sharing:
            return None
        worker = self._progress_of[index]
        if self._job.proves_bound(index):
            entry = best_news(index, worker, self.pool.entries)
        else:
            entry = choose(index, worker, self.pool.entries, self._job.workers)
        if entry is None:
            return None
        entry.holders.add(index)
        worker.helped = worker.now
        return entry.elite

    def _keep_start(self) -> None:
        """A saved plan that still fits is the one to beat."""
        verdict = self._job.problem.verify(self._job.start)
        if not verdict.violations:
            start = Elite(self._job.start, verdict.cost, verdict.missing, tier=verdict.tier)
            self.run_state.best = start
            self.run_state.history = [] if start.missing else [(0.0, start.rank)]

    def _record(
        self, elite: Elite, finder: int, trail: tuple[Milestone, ...], seconds: float
    ) -> bool:
        if not self._passes(elite, finder):
            return False
        self.run_state.best = elite
        if not elite.missing:
            steps_there = [point for point in trail if point[1] >= elite.rank]
            self.run_state.extend_history([*steps_there, (seconds, elite.rank)])
        return True

    def _admit(self, elite: Elite, finder: int) -> bool:
        suspect = finder in self._distrusted  # its plans may not even be fit to compare
        if suspect and not self._passes(elite, finder):
            return False
        entries = self.pool.with_entry(Entry(elite, set() if finder == RECOMBINER else {finder}))
        if entries is None or not self._passes(elite, finder):
            return False
        self.pool.entries = entries
        # Of equal plans the pool's wins, since which was observed first depends on the clock.
        if self.run_state.best is None or not beats(
            self.run_state.best.rank, entries[0].elite.rank
        ):
            self.run_state.best = entries[0].elite
        return True

    def _passes(self, elite: Elite, finder: int) -> bool:
        if elite is self._verified:
            return True
        with self._pacer.checking():
            flaw = find_flaw(self._job.problem, elite)
        if flaw is None:
            self._verified = elite
        elif finder not in self._distrusted:
            self._distrusted.add(finder)
            who = "the recombiner" if finder == RECOMBINER else f"worker {finder}"
            self.run_state.faults.append(f"a plan from {who} was rejected, which is a bug: {flaw}")
        return flaw is None

    def _update_figures(self, report: Report) -> None:
        figures = self.run_state.workers[report.index]
        figures.steps_per_second = report.steps_per_second
        figures.state = "finished" if report.finished else "searching"
        figures.steps, figures.progress = report.steps, report.progress
        figures.taken += report.taken
        if report.rank != NO_RANK and report.index not in self._distrusted:
            figures.missing, figures.tier, cost = report.rank
            figures.cost = self._job.problem.sign * cost


def find_flaw(problem: Problem, elite: Elite) -> str | None:
    """Why the checker does not bear out what `elite` claims."""
    verdict = problem.verify(elite.plan)
    if verdict.violations:
        return verdict.violations[0]
    if verdict.missing != elite.missing:
        return f"it leaves out {verdict.missing} orders, not {elite.missing}"
    if verdict.tier != elite.tier:
        return f"it uses {verdict.tier} vehicles, not {elite.tier}"
    close = isclose(verdict.cost, elite.cost, rel_tol=COST_TOLERANCE, abs_tol=COST_TOLERANCE)
    if not close or not isfinite(elite.cost):
        shown, claimed = problem.sign * verdict.cost, problem.sign * elite.cost
        return f"its {problem.objective} is {shown:.10g}, not {claimed:.10g}"
    return None
