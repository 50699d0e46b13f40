"""Rules for single values, from which the model builds its own."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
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
    kind: int | None = None  # the position in Instance.kinds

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


def listed(ids: Sequence[str]) -> str:
    return ", ".join(ids[:10]) + ", ..." * (len(ids) > 10)


def finite(value: Any) -> str | None:
    if type(value) in (float, int) and -LARGEST <= value <= LARGEST:  # most are, and this is quick
        return None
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


def identifier_or_empty(value: Any) -> str | None:
    return None if value == "" else identifier(value)


def one_of(*choices: str) -> Rule:
    return lambda value: None if value in choices else f"one of {', '.join(choices)}"


def true_or_false(value: Any) -> str | None:
    return None if isinstance(value, bool) else "true or false"


def names(value: Any) -> str | None:
    return (
        None if isinstance(value, tuple) and not any(map(identifier, value)) else "a list of names"
    )


def by_name(rule: Rule, what: str) -> Rule:
    """For pairs of a name and a value that obeys `rule`."""

    def each(value: Any) -> str | None:
        if not _are_pairs(value) or any(identifier(name) for name, _ in value):
            return f"{what} by name"
        return next(filter(None, (rule(item) for _, item in value)), None)

    return each


def amounts(rule: Rule) -> Rule:
    """For an amount in each of several named dimensions."""
    named = by_name(rule, "amounts")
    return lambda value: named(value) or (None if len(dict(value)) == len(value) else "named once")


def charging_curve(steps: Any) -> str | None:
    if not _are_pairs(steps) or not steps:
        return "pairs of charge level and power"
    if any(positive(share) or share > 1 for step in steps for share in step):
        return "in shares above 0 and at most 1 (100%)"
    levels = [level for level, _ in steps]
    if levels[-1] != 1 or any(low >= high for low, high in pairwise(levels)):
        return "in order of rising charge level, ending at 1 (100%)"
    return None


def _are_pairs(value: Any) -> bool:
    return isinstance(value, tuple) and all(isinstance(p, tuple) and len(p) == 2 for p in value)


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


def as_pairs(value: Any) -> Any:
    """A mapping or a list of pairs as tuples, which can be hashed."""
    pairs = as_tuple(value.items() if isinstance(value, Mapping) else value)
    return tuple(map(as_tuple, pairs)) if isinstance(pairs, tuple) else pairs


def as_names(value: Any) -> Any:
    if isinstance(value, set | frozenset):
        return tuple(sorted(value, key=str))
    return (value,) if isinstance(value, str) else as_tuple(value)


def convert(part: object, converter: Callable[[Any], Any], *fields: str) -> None:
    """Bring fields of a frozen dataclass into their stored form."""
    for field in fields:
        object.__setattr__(part, field, converter(getattr(part, field)))
