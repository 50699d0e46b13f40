"""The options that say how a day stands: for solve, submit, check, report and convert."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated

from e2e_solve.cli.options.groups import option

_option = partial(option, rich_help_panel="Going on from a plan")


@dataclass(frozen=True)
class Running:
    start_from: Annotated[
        Path | None,
        _option(
            "--start-from", "PLAN", "The saved plan to go on from. The orders may have changed."
        ),
    ] = None
    now: Annotated[
        str | None,
        _option("--now", "TIME", "Take the rest of the day. That plan was followed until then."),
    ] = None
    progress: Annotated[
        Path | None,
        _option("--progress", "FILE", "With --now: a table of the routes that are late or broken."),
    ] = None
