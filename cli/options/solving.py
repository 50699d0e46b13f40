"""The options of the commands that search."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from e2e_solve.cli.options.groups import flag, option
from e2e_solve.solver.errors import InputError

Quiet = Annotated[bool, flag("--quiet", "Show no progress.")]
AsJson = Annotated[
    bool, flag("--json", "Print the result as one JSON object, and the rest on standard error.")
]
RayAddress = Annotated[
    str | None, option("--address", "RAY", "Join a Ray cluster: HOST:PORT or auto.")
]
Dashboard = Annotated[
    str,
    option(
        "--address", "http://HEAD:8265", "The cluster's dashboard.", envvar="RAY_API_SERVER_ADDRESS"
    ),
]


@dataclass(frozen=True)
class Searching:
    """How each run searches: for solve, submit and bench."""

    workers: Annotated[
        int | None,
        option(
            "--workers", "N", "Searches at once. Default: the usable cores, or a cluster's CPUs."
        ),
    ] = None
    time_limit: Annotated[
        float | None,
        option("--time-limit", "SECONDS", "Wall time of search. Default: by the instance's size."),
    ] = None
    iterations: Annotated[
        int | None,
        option(
            "--iterations", "N", "Steps per worker. With no time limit, a seed repeats its plan."
        ),
    ] = None
    no_sharing: Annotated[bool, flag("--no-sharing", "Let every worker search alone.")] = False
    bound: Annotated[
        bool, flag("--bound", "Also prove a lower bound, and stop if it meets the best cost.")
    ] = False
    quiet: Quiet = False


@dataclass(frozen=True)
class Solving:
    """What a single run starts from, and what it writes: for solve and submit."""

    seed: Annotated[int, option("--seed", "N", "The workers' seeds derive from this one.")] = 0
    patience: Annotated[
        float | None, option("--patience", "SECONDS", "Stop after this long without a better plan.")
    ] = None
    target: Annotated[
        float | None, option("--target", "COST", "Stop at a plan that costs no more than this.")
    ] = None
    method: Annotated[
        str | None,
        option("--method", "NAME", "One method, such as lns or ig. Default: a portfolio."),
    ] = None
    config: Annotated[
        str | None,
        option("--config", "FILE", "A TOML preset or portfolio, or a bundled one's name."),
    ] = None
    output: Annotated[
        Path | None,
        option("--output", "PLAN.json", "Save the plan here, also as the run goes: .json or .sol."),
    ] = None
    report: Annotated[
        list[str] | None,
        option(
            "--report",
            "FILE",
            "Also write a report, by suffix; FOLDER/ gets a page for each driver. Repeatable.",
        ),
    ] = None
    lock: Annotated[
        str | None,
        option("--lock", "N,N", "With --start-from: keep these delivery routes as they are."),
    ] = None
    stay: Annotated[
        float | None,
        option(
            "--stay",
            "COST",
            "With --start-from: rank each order that changes vehicle as this much dearer.",
        ),
    ] = None
    partial: Annotated[
        bool, flag("--partial", "If not everyone can be served, plan for the rest.")
    ] = False

    def locked_numbers(self) -> list[int]:
        if self.lock is None:
            return []
        if not re.fullmatch(r" *[0-9]{1,9}( *, *[0-9]{1,9})* *", self.lock):
            raise InputError(f"--lock takes numbers of routes, such as 1,3, not {self.lock!r}")
        return [int(number) for number in self.lock.split(",")]
