"""How much room text takes in a cell, in digits of DejaVu Sans, the widest of the usual fonts."""

from collections.abc import Iterator
from functools import lru_cache
from unicodedata import east_asian_width

BOLD = 1.15
_WIDTHS = {
    letter: width
    for letters, width in (
        ("ijlI'", 0.47),
        (" .,:;/", 0.54),
        ("ftr-()!", 0.66),
        ("mwMW%@—", 1.58),
        ("+=<>#&~", 1.33),
    )
    for letter in letters
}


@lru_cache(maxsize=10_000)
def text_width(text: str) -> float:
    return sum(map(_letter_width, text))


def wrapped(text: str, width: float) -> Iterator[str]:
    """The lines that a spreadsheet would make: broken after spaces, and within a long word."""
    line, used = "", 0.0
    for word in text.split(" "):
        if line and used + text_width(word) > width:
            yield line
            line, used = "", 0.0
        for letter in word:
            if line and used + _letter_width(letter) > width:
                yield line
                line, used = "", 0.0
            line, used = line + letter, used + _letter_width(letter)
        line, used = line + " ", used + _letter_width(" ")
    yield line


def _letter_width(letter: str) -> float:
    if east_asian_width(letter) in "WF":
        return 1.7
    by_case = 1.22 if letter.isupper() else 1.0
    return _WIDTHS.get(letter, by_case if letter.isascii() else 1.15 * by_case)
