"""Following a submitted job on the display, to its end."""

from collections.abc import Callable
from typing import Any

from e2e_solve.cli.display.progress import Display
from e2e_solve.cluster.errors import SolveError
from e2e_solve.cluster.jobs.events import Event, Outcome, outcome_from, progress_from
from e2e_solve.cluster.jobs.submission import Cluster, ended_without_result
from e2e_solve.solver.errors import InputError


class Follower:
    """`to_plan` turns a plan's document into what the display saves."""

    def __init__(self, cluster: Cluster, job_id: str, to_plan: Callable[[Any], Any]) -> None:
        self._cluster = cluster
        self._job_id = job_id
        self._to_plan = to_plan
        self._seen = -1

    def follow(self, display: Display) -> Outcome:
        """After an interruption, a second call goes on where the first left off."""
        for batch in self._cluster.events(self._job_id, self._seen):
            latest = {event.kind: event for event in batch}
            for event in batch:
                if event.kind == "result":
                    return outcome_from(event.body)
                if event.kind not in ("plan", "progress") or event is latest[event.kind]:
                    self._show(event, display)
                self._seen = event.number
        raise ended_without_result(self._cluster, self._job_id)

    def _show(self, event: Event, display: Display) -> None:
        match event.kind:
            case "message":
                display.message(event.body)
            case "fault":
                display.fault(event.body)
            case "progress":
                display.progress(progress_from(event.body))
            case "plan":
                display.improved(self._to_plan(event.body), event.body.get("run", {}))
            case "refusal":
                raise InputError(*event.body)
            case "failure":
                raise SolveError(event.body)
