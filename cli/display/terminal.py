"""Plain text for terminals: what a user typed is never taken for markup or control codes."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TextIO


def printable(text: str) -> str:
    """`text` with its control characters spelt out. Line breaks stay."""
    return "".join(
        character if character.isprintable() or character == "\n" else repr(character)[1:-1]
        for character in text
    )


def say(text: str) -> None:
    """Tell the user something that is not a result."""
    print(printable(text), file=sys.stderr, flush=True)


class ForgivingStream:
    """A standard stream whose failure ends no run: it is noted, and what follows is dropped."""

    def __init__(self, stream: TextIO | None) -> None:
        self.failure: OSError | None = None
        self._stream = stream or Path(os.devnull).open("w")  # noqa: SIM115  (None: it was closed)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._attempt(self._stream.write, text)
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, action: Callable[..., object], *arguments: str) -> None:
        try:
            if self.failure is None:
                action(*arguments)
        except OSError as error:
            self.failure = error
