"""What a solve returns."""

from dataclasses import dataclass, field
from typing import Any

from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.cooperation.run_state import RunState, WorkerFigures
from e2e_solve.cluster.monitor import Monitor
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.loading import declined, finished


@dataclass(frozen=True)
class Result:
    plan: Any = field(default=None, repr=False)  # checked; None if none was found
    cost: float | None = None  # the checker's figure; the profit, where that is the objective
    feasible: bool = False
    reasons: tuple[str, ...] = ()  # why there is no complete plan
    interrupted: bool = False
    steps: int = 0  # over all workers
    seconds: float = 0.0
    startup_seconds: float = 0.0
    history: tuple[tuple[float, float], ...] = field(default=(), repr=False)  # (seconds, cost)
    notes: dict[str, Any] = field(default_factory=dict)
    workers: tuple[WorkerFigures, ...] = field(default=(), repr=False)
    faults: tuple[str, ...] = ()
    run: dict[str, Any] = field(default_factory=dict, repr=False)  # as in the plan file
    declined: tuple[str, ...] = field(default=(), repr=False)  # why optional orders are left out

    @property
    def is_proved_infeasible(self) -> bool:
        """An obstacle kept the search from starting, or an exact method found no plan."""
        return not self.feasible and (not self.run or bool(self.notes.get("proved_infeasible")))


def conclude(job: Job, run_state: RunState, monitor: Monitor) -> Result:
    run = monitor.run_record(run_state)
    for worker in run_state.workers:
        if worker.state == "searching":
            worker.state = "finished"
    monitor.update(run_state, final=True)
    problem, best = job.problem, run_state.best
    plan = cost = None
    handed_over = best and finished(problem, best.plan)
    # A search may not have been told of orders that no plan can serve.
    verdict = problem.verify(handed_over) if best else None
    missing = verdict.missing if verdict else 0
    if best is not None and verdict and (job.partial or not missing):
        cost = problem.sign * verdict.cost
        if run["history"] and exceeds(best.cost, problem.sign * cost):  # finishing saved something
            run["history"].append([run["seconds"], cost])
        # By way of its document, the plan comes to carry its cost and how it was made.
        plan = problem.from_document(problem.to_document(handed_over, run), problem.name)
    return Result(
        plan=plan,
        cost=cost,
        feasible=best is not None and not missing,
        reasons=_reasons(job, handed_over, missing),
        interrupted=monitor.interrupted,
        steps=run["steps"],
        seconds=run["seconds"],
        startup_seconds=run["startup_seconds"],
        history=tuple((seconds, cost) for seconds, cost in run["history"]),
        notes=run_state.conclusions(),
        workers=tuple(run_state.workers),
        faults=tuple(monitor.faults),
        run=run,
        declined=() if plan is None else tuple(declined(problem, plan)),
    )


def _reasons(job: Job, plan: Any, missing: int) -> tuple[str, ...]:
    if plan is None:
        return ("the run ended before any worker had a plan",)
    return tuple(job.problem.shortfall(plan)) if missing else ()
