"""The rules that the values of an instance obey. Every broken one is reported at once."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from math import inf
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from e2e_solve.solver.clock import format_clock
from e2e_solve.solver.errors import InputError

if TYPE_CHECKING:
    from e2e_solve.solver.model import Battery, Fleet, Instance, Site

LARGEST = 1e12  # beyond it, sums lose the precision that feasibility checks need
MAX_PROBLEMS_SHOWN = 100
METRICS = ("exact", "round", "trunc1", "geographic")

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
    text = f"{value:.12g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def _finite(value: Any) -> str | None:
    is_number = isinstance(value, float | int | Real) and not isinstance(value, bool)
    if not is_number or value != value:
        return "a number"
    return None if -LARGEST <= value <= LARGEST else f"at most {LARGEST:g} in size"


def _not_negative(value: Any) -> str | None:
    return _finite(value) or (None if value >= 0 else "0 or more")


def _positive(value: Any) -> str | None:
    return _finite(value) or (None if value >= 1 / LARGEST else "above 0")


def _limit(value: Any) -> str | None:
    return None if value == inf else _not_negative(value)


def _whole(least: int) -> Rule:
    def rule(value: Any) -> str | None:
        whole = isinstance(value, Integral) and int(value) >= least
        return _finite(value) or (None if whole else f"a whole number, {least} or more")

    return rule


def _within(bound: int, meaning: str) -> Rule:
    outside = f"a {meaning} from -{bound} to {bound}"
    return lambda value: _finite(value) or (None if abs(value) <= bound else outside)


def _optional(rule: Rule) -> Rule:
    return lambda value: None if value is None else rule(value)


def _text(value: Any) -> str | None:
    return None if isinstance(value, str) and not _NOT_UNICODE.search(value) else "text"


def _identifier(value: Any) -> str | None:
    usable = isinstance(value, str) and value.strip() and not _UNPRINTABLE.search(value)
    return None if usable else "text that is not empty and has no control characters"


def _curve(steps: Any) -> str | None:
    pairs = isinstance(steps, tuple) and all(isinstance(s, tuple) and len(s) == 2 for s in steps)
    if not pairs or not steps:
        return "pairs of charge level and power"
    if any(_positive(share) or share > 1 for step in steps for share in step):
        return "in shares above 0 and at most 1 (100%)"
    levels = [level for level, _ in steps]
    if levels[-1] != 1 or any(low >= high for low, high in pairwise(levels)):
        return "in order of rising charge level, ending at 1 (100%)"
    return None


_SITE_RULES: dict[str, Rule] = {
    "id": _identifier,
    "name": _text,
    "x": _finite,
    "y": _finite,
    "ready": _not_negative,
    "due": _limit,
    "demand": _not_negative,
    "service": _not_negative,
    "capacity": _limit,
    "handling_cost": _not_negative,
    "fixed_cost": _not_negative,
    "max_vehicles": _optional(_whole(0)),
    "charge_time": _optional(_not_negative),
}
_GEOGRAPHIC_RULES = _SITE_RULES | {"x": _within(180, "longitude"), "y": _within(90, "latitude")}
_BATTERY_RULES: dict[str, Rule] = {
    "capacity": _positive,
    "consumption": _positive,
    "charge_time": _not_negative,
    "reserve": _not_negative,
    "curve": _curve,
    "consecutive_stations": lambda value: None if isinstance(value, bool) else "true or false",
}
_FLEET_RULES: dict[str, Rule] = {
    "capacity": _positive,
    "count": _optional(_whole(1)),
    "cost_per_distance": _not_negative,
    "fixed_cost": _not_negative,
    "speed": _positive,
}
_INSTANCE_RULES: dict[str, Rule] = {
    "name": _text,
    "metric": lambda value: None if value in METRICS else f"one of {', '.join(METRICS)}",
}


def _broken(part: object, rules: Mapping[str, Rule], subject: str = "") -> Iterator[Fault]:
    for field, value in vars(part).items():
        if field in rules and (expected := rules[field](value)):
            yield Fault(field, f"{field} must be {expected}, not {shown(value)}", value, subject)


def battery_faults(battery: Battery) -> Iterator[Fault]:
    yield from _broken(battery, _BATTERY_RULES, "battery")
    comparable = not (_positive(battery.capacity) or _finite(battery.reserve))
    if comparable and battery.reserve >= battery.capacity:
        cause = f"reserve {shown(battery.reserve)} must be below capacity {shown(battery.capacity)}"
        yield Fault("reserve", cause, subject="battery")


def fleet_faults(fleet: Fleet) -> Iterator[Fault]:
    return _broken(fleet, _FLEET_RULES, "fleet")


def instance_faults(instance: Instance) -> Iterator[Fault]:
    yield from _broken(instance, _INSTANCE_RULES)
    yield from _echelon_faults(instance)
    seen: set[str] = set()
    for position, site in enumerate(instance.sites):
        for fault in _site_faults(site, instance, seen):
            subject = f"{type(site).__name__.lower()} {shown(site.id)}"
            yield fault._replace(subject=subject, site=position)
    for field in ("distances", "durations"):
        if (matrix := getattr(instance, field)) is not None:
            yield from _matrix_faults(field, matrix, instance.sites)


def _echelon_faults(instance: Instance) -> Iterator[Fault]:
    if not instance.depots:
        yield Fault("depots", "there is no depot")
    if not instance.customers:
        yield Fault("customers", "there are no customers")
    if instance.satellites and instance.trucks is None:
        yield Fault("trucks", "there are satellites, but no trucks to supply them")
    if instance.trucks and not instance.satellites:
        yield Fault("trucks", "there are trucks, but no satellites for them to supply")
    if instance.trucks and instance.trucks.battery:
        yield Fault("trucks", "trucks cannot have a battery; only delivery vehicles can")


def _site_faults(site: Site, instance: Instance, seen: set[str]) -> Iterator[Fault]:
    yield from _broken(site, _GEOGRAPHIC_RULES if instance.metric == "geographic" else _SITE_RULES)
    if not (_not_negative(site.ready) or _not_negative(site.due)) and site.due < site.ready:
        time = format_clock if instance.real_units else shown
        cause = f"the window ends at {time(site.due)}, before it starts at {time(site.ready)}"
        yield Fault("due", cause)
    if not _identifier(site.id):
        if site.id in seen:
            yield Fault("id", "this id is already used by another site")
        seen.add(site.id)


def _matrix_faults(field: str, matrix: Any, sites: Sequence[Site]) -> Iterator[Fault]:
    size = len(sites)
    if not isinstance(matrix, np.ndarray) or matrix.shape != (size, size):
        yield Fault(field, f"{field} must be {size} rows of {size} numbers, one for each site")
        return
    bad = ~((matrix >= 0) & (matrix <= LARGEST))
    np.fill_diagonal(bad, matrix.diagonal() != 0)
    if count := np.count_nonzero(bad):
        row, column = divmod(int(bad.argmax()), size)
        value = float(matrix[row, column])
        expected = "0" if row == column else _not_negative(value)
        leg = f"from {shown(sites[row].id)} to {shown(sites[column].id)}"
        others = f" ({count - 1:,} more entries are wrong)" if count > 1 else ""
        yield Fault(field, f"{field} {leg} must be {expected}, not {shown(value)}{others}")
