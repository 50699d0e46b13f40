"""From a file or an instance to the problem that the runners and commands work with."""

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.formats.documents import content_of
from e2e_solve.solver.formats.options import ReadOptions
from e2e_solve.solver.formats.reading import parse
from e2e_solve.solver.formats.text import decode, parse_json
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.validation import shown
from e2e_solve.solver.search import Problem

_ARC_ROUTING = re.compile(rb'"format"\s*:\s*"e2e-parp"')


def load_problem(path: str | Path | Mapping[str, Any], **read_options: Any) -> Problem:
    """Read a problem of any kind. The options are those of `formats.read`."""
    (data, source), options = content_of(path, "instance"), ReadOptions(**read_options)
    if not _ARC_ROUTING.search(data.replace(b"\0", b"")):  # UTF-16 pads letters with zeros
        return as_problem(parse(data, source, options))
    from e2e_solve.solver import parp

    if unfit := [f"--{name}" for name in options.given() if name != "encoding"]:
        raise InputError(f"{source}: {', '.join(unfit)} cannot be used with arc routing")
    return as_problem(parp.load(parse_json(decode(data, source, options.encoding), source), source))


def as_problem(instance: Any) -> Problem:
    """The problem that an instance poses. A problem is returned as it is."""
    if isinstance(instance, Instance):
        from e2e_solve.solver.problem import RoutingProblem

        if instance.has_begun or instance.running_day:
            from e2e_solve.solver.replanned import ReplannedProblem

            return ReplannedProblem(instance)
        return RoutingProblem(instance)
    if isinstance(instance, Mapping):
        return load_problem(instance)
    if hasattr(instance, "verify"):
        return instance
    from e2e_solve.solver.parp import ParpInstance, ParpProblem

    if not isinstance(instance, ParpInstance):
        raise InputError(f"expected an instance, as `read` returns one, not {shown(instance)}")
    return ParpProblem(instance)


def restated(problem: Problem, start: Any) -> tuple[Problem, Any]:
    """What searches work on, and start from. `presented` and `finished` take their plans."""
    return problem.restated(start) if hasattr(problem, "restated") else (problem, start)


def presented(problem: Problem, plan: Any) -> Any:
    """A search's plan in the problem's own terms."""
    return problem.presented(plan) if hasattr(problem, "presented") else plan


def finished(problem: Problem, plan: Any) -> Any:
    """The plan as it is handed over: a routing plan is regrouped, and gains numbers and reasons."""
    return problem.finished(plan) if hasattr(problem, "finished") else plan


def declined(problem: Problem, plan: Any) -> Sequence[str]:
    """Which optional orders a finished routing plan leaves out, and why."""
    return problem.declined(plan) if hasattr(problem, "declined") else ()


def lateness(problem: Problem, plan: Any) -> Sequence[str]:
    """What a routing plan is late for, where a running day excuses that."""
    return problem.lateness(plan) if hasattr(problem, "lateness") else ()


def warn_of(problem: Problem, plan: Any) -> None:
    """Where a routing plan keeps the rules, but these seem not to be the ones that were meant."""
    if plan is not None and hasattr(problem, "warning") and (text := problem.warning(plan)):
        warnings.warn(text, InputWarning, stacklevel=3)


@dataclass(frozen=True)
class Resuming:
    """What a user says about going on from a saved plan."""

    source: str = "start_from"  # names that plan in errors
    lock: Sequence[int] = ()
    now: float | str | None = None
    progress: Any = None  # a file, or `RouteProgress` rows
    stay: float | None = None
    encoding: str | None = None  # of that file

    def given(self) -> list[str]:
        values = {
            "lock": self.lock or None,
            "now": self.now,
            "progress": self.progress,
            "stay": self.stay,
        }
        return [f"--{name}" for name, value in values.items() if value is not None]


def resumed(problem: Problem, start: Any, resuming: Resuming) -> tuple[Problem, Any]:
    """The problem of going on from a saved plan, and the plan to start from."""
    given, instance = resuming.given(), getattr(problem, "instance", None)
    if given and start is None:
        whose = "whose routes it keeps" if given[0] in ("--lock", "--stay") else "that was followed"
        raise InputError(f"{given[0]} needs --start-from, the plan {whose}")
    if given and not isinstance(instance, Instance):
        raise InputError(f"{given[0]} needs a vehicle routing instance")
    if resuming.progress is not None and resuming.now is None:
        raise InputError("--progress needs --now, the time at which it holds")
    if not isinstance(instance, Instance) or start is None:
        return problem, start
    from e2e_solve.solver import replanned

    left = None
    if resuming.now is not None:
        from e2e_solve.solver.replanning.running.opening import rest_from

        news = resuming.now, resuming.progress, resuming.source, resuming.encoding
        instance, left = rest_from(instance, start, *news)
    return replanned.resumed(instance, start, left, resuming.lock, resuming.stay, resuming.source)


def is_running(problem: Problem) -> bool:
    """The rest of a day gets a plan even if some orders can no longer be served."""
    return getattr(getattr(problem, "instance", None), "running_day", None) is not None
