"""Numbers as people write them: with a decimal point or comma, and perhaps grouped digits."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from e2e_solve.solver.model.validation import shown

_GROUPERS = " '\u2019\xa0\u202f"
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234: a thousand or so, or about one


def _pattern(decimal: str, grouper: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{grouper}{_GROUPERS}]\d{{3}})+"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


_WRITTEN_WITH = {".": _pattern(".", ","), ",": _pattern(",", ".")}


@dataclass(frozen=True)
class Notation:
    """How one file writes numbers. `decimal` is None where the file does not show it."""

    decimal: str | None = "."

    @classmethod
    def of(cls, cells: Iterable[object], usual: str | None = ".") -> "Notation":
        """Learn the decimal mark from the numbers that can be read in only one way.

        Where there are none, the `usual` mark is assumed, if it is the only one seen.
        """
        marks, doubtful = _evidence(cells)
        if not marks and doubtful <= {usual}:
            return cls(usual)
        return cls(marks.pop() if len(marks) == 1 else None)

    def number(self, cell: str) -> float:
        """Raises ValueError, with the cause."""
        text = _tidy(cell)
        if text.replace(self.decimal or "", "", 1).isdecimal():  # the usual case, quickly
            return float(text.replace(",", "."))
        fitting = _marks_that_fit(text)
        if not fitting:
            raise ValueError(f"{shown(cell)} is not a number")
        decimal = fitting[0]
        if _EITHER_WAY.fullmatch(text):
            if self.decimal is None:
                whole, fraction = re.split("[.,]", text)
                raise ValueError(
                    f"{shown(cell)} can be read in two ways; write {whole}{fraction} or {text}0"
                )
            decimal = self.decimal
        digits = re.sub(rf"[^\deE+\-{decimal}]", "", text)
        return float(digits.replace(",", "."))


def marks_shown(cells: Iterable[object]) -> set[str]:
    """The decimal marks of the numbers that can be read in only one way."""
    return _evidence(cells)[0]


def _evidence(cells: Iterable[object]) -> tuple[set[str], set[str]]:
    """Marks that are surely decimal, and marks that may be."""
    marks: set[str] = set()
    doubtful: set[str] = set()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            fitting = _marks_that_fit(_tidy(cell))
            if len(fitting) == 1:
                marks.update(fitting)
            elif fitting:
                doubtful.add("," if "," in cell else ".")
    return marks, doubtful


def is_number(cell: str) -> bool:
    return bool(_marks_that_fit(_tidy(cell)))


def _tidy(cell: str) -> str:
    return cell.strip().replace("\u2212", "-")


def _marks_that_fit(text: str) -> list[str]:
    return [mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(text)]
