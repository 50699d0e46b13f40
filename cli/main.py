"""The `e2e-solve` command.

Each module in `commands/` holds one command, as a function of the module's name.
"""

import atexit
import gc
import logging
import os
import pkgutil
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

import typer

from e2e_solve.cli import commands
from e2e_solve.cli.display.terminal import ForgivingStream, say
from e2e_solve.cli.exit_status import Exit
from e2e_solve.cli.options.groups import with_groups_spread
from e2e_solve.cluster.errors import SolveError
from e2e_solve.cluster.interrupts import interrupted_safely
from e2e_solve.solver.errors import InputError, InputWarning

PROGRAM = "e2e-solve"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    if arguments is not None:
        return _run(list(arguments))
    _set_up_process()
    sys.stdout = results = ForgivingStream(sys.stdout)
    sys.stderr = ForgivingStream(sys.stderr)
    status = _run(sys.argv[1:])
    results.flush()
    if results.failure is None:
        return status
    say(f"error: standard output cannot be written: {results.failure.strerror}")
    return status or Exit.BAD_INPUT


def _run(words: list[str]) -> int:
    with warnings.catch_warnings(), _showing_the_log():
        _show_input_warnings_plainly()
        try:
            with interrupted_safely():
                _dispatch(words)
        except InputError as error:
            for problem in error.problems:
                say(f"error: {problem}")
            return Exit.BAD_INPUT
        except SolveError as error:
            say(f"error: {error}")
            return Exit.NO_PLAN
        except KeyboardInterrupt:
            return Exit.INTERRUPTED
        except SystemExit as ending:
            return int(ending.code or 0)
    return Exit.OK


def _dispatch(words: list[str]) -> None:
    modules = pkgutil.iter_modules(commands.__path__)
    names = sorted(module.name.replace("_", "-") for module in modules)
    if words and words[0] in names:
        _app(words[0])(words[1:], prog_name=f"{PROGRAM} {words[0]}")
    else:
        others = ", ".join(name for name in names if name != "solve")
        epilog = f"Other commands, each with its own --help: {others}."
        _app("solve", epilog)(words, prog_name=PROGRAM)


def _app(name: str, epilog: str | None = None) -> typer.Typer:
    function = name.replace("-", "_")
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    command = getattr(import_module(f"{commands.__name__}.{function}"), function)
    app.command(epilog=epilog, no_args_is_help=name == "solve")(with_groups_spread(command))
    return app


def _set_up_process() -> None:
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    if hasattr(sys.stdout, "reconfigure"):  # a name the terminal cannot encode is no failure
        sys.stdout.reconfigure(errors="backslashreplace")
    atexit.register(gc.freeze)  # or Python spends 0.3 s on collecting Numba's objects as it exits


class _Saying(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


@contextmanager
def _showing_the_log() -> Iterator[None]:
    """Readers log how they understood a table, and slow work such as preparing a map."""
    logger, handler = logging.getLogger("e2e_solve"), _Saying()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _show_input_warnings_plainly() -> None:
    show_others = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: object) -> None:
        if issubclass(category, InputWarning):
            say(f"warning: {message}")
        else:
            show_others(message, category, *place)  # type: ignore[arg-type]

    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = show  # type: ignore[assignment]
