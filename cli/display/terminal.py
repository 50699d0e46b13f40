"""Plain text for terminals: what a user typed is never taken for markup or control codes."""

import sys


def printable(text: str) -> str:
    """`text` with its control characters spelt out. Line breaks stay."""
    return "".join(
        character if character.isprintable() or character == "\n" else repr(character)[1:-1]
        for character in text
    )


def say(text: str) -> None:
    """Tell the user something that is not a result."""
    print(printable(text), file=sys.stderr, flush=True)
