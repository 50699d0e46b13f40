"""Rules for single values, from which the model builds its own."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from math import inf
from numbers import Integral, Real
from typing import Any, NamedTuple

from e2e_solve.solver.errors import InputError

LARGEST = 1e12  # beyond it, sums lose the precision that feasibility checks need
MAX_PROBLEMS_SHOWN = 100

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_NOT_UNICODE = re.compile("[\ud800-\udfff]")

Rule = Callable[[Any], str | None]  # says what a bad value must be


class Fault(NamedTuple):
    """A broken rule, kept in parts so that a reader can say where in its file it is."""

    field: str
    cause: str
    value: Any = None
    subject: str = ""
    site: int | None = None  # the position in Instance.sites

    def __str__(self) -> str:
        return f"{self.subject}: {self.cause}" if self.subject else self.cause


class InvalidValuesError(InputError):
    faults: Sequence[Fault] = ()


def refuse(faults: Iterable[Fault]) -> None:
    if found := list(faults):
        error = InvalidValuesError(*abridged([str(fault) for fault in found]))
        error.faults = found
        raise error


def abridged(problems: Sequence[str]) -> list[str]:
    hidden = len(problems) - MAX_PROBLEMS_SHOWN
    return [*problems[:MAX_PROBLEMS_SHOWN], *([f"and {hidden:,} more"] if hidden > 0 else [])]


def shown(value: object) -> str:
    """A user's value, short and safe to print."""
    written = f"{value:.12g}" if isinstance(value, float) else repr(value)
    return written if len(written) <= 60 else written[:57] + "..."


def finite(value: Any) -> str | None:
    is_number = isinstance(value, float | int | Real) and not isinstance(value, bool)
    if not is_number or value != value:
        return "a number"
    return None if -LARGEST <= value <= LARGEST else f"at most {LARGEST:g} in size"


def not_negative(value: Any) -> str | None:
    return finite(value) or (None if value >= 0 else "0 or more")


def positive(value: Any) -> str | None:
    return finite(value) or (None if value >= 1 / LARGEST else "above 0")


def limit(value: Any) -> str | None:
    return None if value == inf else not_negative(value)


def whole(least: int) -> Rule:
    def rule(value: Any) -> str | None:
        is_whole = isinstance(value, Integral) and int(value) >= least
        return finite(value) or (None if is_whole else f"a whole number, {least} or more")

    return rule


def within(bound: int, meaning: str) -> Rule:
    outside = f"a {meaning} from -{bound} to {bound}"
    return lambda value: finite(value) or (None if abs(value) <= bound else outside)


def optional(rule: Rule) -> Rule:
    return lambda value: None if value is None else rule(value)


def text(value: Any) -> str | None:
    return None if isinstance(value, str) and not _NOT_UNICODE.search(value) else "text"


def identifier(value: Any) -> str | None:
    usable = isinstance(value, str) and value.strip() and not _UNPRINTABLE.search(value)
    return None if usable else "text that is not empty and has no control characters"


def broken(part: object, rules: Mapping[str, Rule], subject: str = "") -> Iterator[Fault]:
    for field, value in vars(part).items():
        if field in rules and (expected := rules[field](value)):
            yield Fault(field, f"{field} must be {expected}, not {shown(value)}", value, subject)


def misfits(what: str, values: Iterable, kind: type, *, optional: bool = False) -> Iterator[Fault]:
    for value in values:
        if not isinstance(value, kind) and not (optional and value is None):
            yield Fault(what, f"{what} must be a {kind.__name__}, not {shown(value)}")


def as_tuple(value: Any) -> Any:
    return tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else value
