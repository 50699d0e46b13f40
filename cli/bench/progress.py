"""A progress bar on a terminal, and a line for each run elsewhere."""

from typing import Self

from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    TextColumn,
    TimeRemainingColumn,
)
from rich.table import Column

from e2e_solve.cli.bench.results import Row
from e2e_solve.cli.display.terminal import printable, say
from e2e_solve.cluster.monitor import Observer
from e2e_solve.solver.model.units import counted


class Bar(Observer):
    def __init__(self, runs: int, *, quiet: bool) -> None:
        console = Console(stderr=True)
        self._runs, self._done = runs, 0
        self._in_lines = not quiet and not console.is_interactive
        current = Column(width=36, no_wrap=True, overflow="ellipsis")
        self._display = Progress(
            TextColumn("{task.description}", markup=False, table_column=current),
            BarColumn(),
            MofNCompleteColumn(),
            TimeRemainingColumn(),
            console=console,
            transient=True,
            refresh_per_second=2,  # drawing takes time from a search in this process
            speed_estimate_period=3600,
            disable=quiet or self._in_lines,
        )
        self._task = self._display.add_task("", total=runs)

    def __enter__(self) -> Self:
        self._display.start()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._display.disable:
            self._display.stop()

    def message(self, text: str) -> None:
        say(text)

    def fault(self, text: str) -> None:
        say(f"warning: {text}")

    def begin(self, title: str) -> None:
        self._display.update(self._task, description=printable(title))

    def finish(self, title: str, row: Row) -> None:
        self._done += 1
        self._display.update(self._task, completed=self._done)
        if self._in_lines:
            figure = "no plan" if row.cost is None else f"{row.objective} {row.cost:.2f}"
            if row.vehicles is not None:
                known = f" (reference {row.reference_vehicles})" if row.reference_vehicles else ""
                figure = f"{counted(row.vehicles, 'vehicle')}{known}, {figure}"
            gap = "" if row.gap is None else f" ({row.gap:+z.2f}%)"
            say(f"[{self._done}/{self._runs}] {title}: {figure}{gap} in {row.seconds:.1f} s")

    def skip_to(self, done: int) -> None:
        self._done = done
        self._display.update(self._task, completed=done)
