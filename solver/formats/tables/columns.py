"""Which of our columns a single heading names, and in what unit."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from e2e_solve.solver.formats.spelling import may_be_slip
from e2e_solve.solver.formats.table import best_delimiter
from e2e_solve.solver.formats.tables import vocabulary
from e2e_solve.solver.formats.tables.measures import LOAD_MEASURES, UNITS, Unit, unit_named
from e2e_solve.solver.formats.tables.schema import (
    FLEET_COLUMNS,
    SECOND_WINDOW_COLUMNS,
    SETTINGS,
    SITE_COLUMNS,
    Column,
    Columns,
)
from e2e_solve.solver.formats.tables.signs import spaced
from e2e_solve.solver.formats.tables.vocabulary import FILLERS, meanings, simplified

_LONGEST_HEADING = 80
_BRACKETED = re.compile(r"(.*?) ?[(\[](?:in |en )?([^()\[\]]*)[)\]]")
_LAST_WORD = re.compile(r"(.+?)(?:[ _,/.-]+|(?<=[a-z])(?=[A-Z]))([^ _,]+)")
_WORD_BREAK = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])")
_PER_ROW_OR_ORDER = re.compile(r"((?:demand|pickup).*) per (row|order)")
_MILE = re.compile(r"(?<![a-z])mi(?:le)?(?![a-z])", re.IGNORECASE)
# An export may head a shop's hours so, which must not make it look like a fleet.
_ALSO_OF_ORDERS = {"start_at", "end_at", "break_min", "break_window", "regular_hours"}
_LOAD_MEASURE = meanings(vocabulary.LOADS)


class Rank(IntEnum):
    """Of two headings for one column, the lower rank has it. Equals are in conflict."""

    MAPPED = 0
    USUAL = 1
    LOOSE = 2
    SPARE = 3


class Sense(NamedTuple):
    """What a heading means."""

    name: str  # of our column
    rank: Rank
    unit: Unit | None = None
    label: str = ""  # what follows demand_ or capacity_
    word: str = ""  # the heading without unit and fillers, simplified
    per: str = ""  # "row" or "order", if a mapping says which a load belongs to

    @property
    def measure(self) -> str | None:
        """What a load is measured in, if the heading tells."""
        if self.unit:
            return self.unit.measure
        measure = _LOAD_MEASURE.get(simplified(self.label) or self.word)
        return measure if measure in LOAD_MEASURES else None


class Match(NamedTuple):
    """A table's column, read as one of ours."""

    position: int
    sense: Sense
    column: Column
    dimension: str = ""  # of a load; "" for the first

    @property
    def name(self) -> str:
        return f"{self.sense.name}_{self.dimension}" if self.dimension else self.sense.name

    @property
    def fields(self) -> set[str]:
        return {self.name} if self.dimension else set(self.column.field.split())


class Glossary:
    """The headings of one kind of table. `load` is the column with further dimensions, if any.

    No heading alone names the columns `by_cells`.
    """

    def __init__(
        self, columns: Columns, load: str, *others: Mapping[str, str], by_cells: Sequence[str] = ()
    ) -> None:
        self.columns, self.load = columns, load
        self.names = [
            name for name in columns if not name.endswith("_NAME") and name not in by_cells
        ]
        self._senses = {
            word: Sense(name, rank, word=word)
            for rank, lists in reversed(list(zip(list(Rank)[1:], others, strict=False)))
            for word, name in meanings(lists).items()
            if name in columns
        } | {simplified(name): Sense(name, Rank.USUAL) for name in self.names}
        self._labelled = re.compile(rf"{load}[ _-]+(?!in |en )([^(\[ ].*)", re.IGNORECASE)
        self.sense = lru_cache(4096)(self._sense)

    def count(self, cells: Iterable[object]) -> int:
        """How many of the columns a row names, if it is a header."""
        names = {s.name for cell in cells if isinstance(cell, str) and (s := self.sense(cell))}
        return len(names - _ALSO_OF_ORDERS)

    def resembled(self, heading: str, *, as_slip: bool = False) -> Iterator[str]:
        """The columns whose headings look like this one; `as_slip`, those that it may misspell."""
        senses = ((w, s) for w, s in self._senses.items() if s.name not in SECOND_WINDOW_COLUMNS)
        usual = {word: sense.name for word, sense in senses if sense.rank == Rank.USUAL}
        for stem, _ in _readings(heading[:_LONGEST_HEADING]):
            word = simplified(stem)
            for close in get_close_matches(word, usual, cutoff=0.82):
                if not as_slip or may_be_slip(spaced(stem), close):
                    yield usual[close]
            yield from (name for name in self.names if sorted(word) == sorted(simplified(name)))

    def _sense(self, heading: str) -> Sense | None:
        if len(heading) > _LONGEST_HEADING or heading.startswith("#"):
            return None
        if (per := _PER_ROW_OR_ORDER.fullmatch(heading)) and (sense := self.sense(per[1])):
            return sense._replace(per=per[2])
        if sense := self._per_mile(heading):
            return sense
        for stem, unit in _readings(heading):
            if sense := self._senses.get(simplified(stem)):
                if sense.name == self.load and unit and (match := self._labelled.match(heading)):
                    return sense._replace(unit=unit, label=match[1])
                return sense._replace(unit=unit)
            if self.load and unit is None and (match := self._labelled.fullmatch(stem)):
                label, stated = _without_bracket(match[1])
                return Sense(self.load, Rank.USUAL, stated or unit_named(label), label)
        for stem, unit in _readings(heading):
            parts = (part for part in _WORD_BREAK.split(stem) if simplified(part) not in FILLERS)
            if sense := self._senses.get(simplified("".join(parts))):
                return sense._replace(unit=unit)
        unit = unit_named(heading)
        if self.load == "demand" and unit and unit.name in ("kg", "g", "lb", "m3"):
            return Sense(self.load, Rank.USUAL, unit, word=unit.name)
        return None

    def _per_mile(self, heading: str) -> Sense | None:
        in_km, count = _MILE.subn("km", heading)
        sense = self.sense(in_km) if count else None
        if not (sense and sense.name.endswith("_per_km")):
            return None
        unit = sense.unit or UNITS[self.columns[sense.name].unit.lower()]
        return sense._replace(unit=unit._replace(size=unit.size / UNITS["mi"].size))


def dimension_of(load: Sense, capacities: Sequence[Match]) -> str | None:
    """That of the fleet's capacity with the same label, or else with the same measure."""
    label = simplified(load.label)
    named = [c for c in capacities if label and simplified(c.sense.label) == label]
    alike = [c for c in capacities if load.measure and c.sense.measure == load.measure]
    return fitting[0].dimension if (fitting := named or alike) else None


def stated_unit(heading: str) -> Unit | None:
    return next((unit for _, unit in _readings(heading[:_LONGEST_HEADING]) if unit), None)


def is_remark(heading: str) -> bool:
    """Whether a column or sheet is the user's own business."""
    return heading.startswith("#") or simplified(heading) in vocabulary.NOTES


def _readings(heading: str) -> Iterator[tuple[str, Unit | None]]:
    """The heading whole, and as a name followed by a unit."""
    yield heading, None
    for pattern in _BRACKETED, _LAST_WORD:
        if (match := pattern.fullmatch(heading)) and (unit := unit_named(match[2])):
            yield match[1], unit


def _without_bracket(text: str) -> tuple[str, Unit | None]:
    match = _BRACKETED.fullmatch(text)
    return (match[1], unit) if match and (unit := unit_named(match[2])) else (text, None)


_USUAL_SITE_HEADINGS = vocabulary.SITE_HEADINGS | {"demand": ",".join(vocabulary.LOADS.values())}

SITES = Glossary(
    SITE_COLUMNS,
    "demand",
    _USUAL_SITE_HEADINGS,
    vocabulary.LOOSE_SITE_HEADINGS,
    vocabulary.SPARE_SITE_HEADINGS,
    by_cells=("storage", "goods_at"),
)
STORAGE = Glossary({"storage": SITE_COLUMNS["storage"]}, "storage")
GOODS = Glossary({"goods_at": SITE_COLUMNS["goods_at"]}, "")
FLEET = Glossary(FLEET_COLUMNS, "capacity", vocabulary.FLEET_HEADINGS)
SETTING_NAMES = Glossary(SETTINGS, "demand", _USUAL_SITE_HEADINGS, vocabulary.LOOSE_SITE_HEADINGS)


def is_planners_table(head: str) -> bool:
    return best_delimiter(head, lambda cells: max(SITES.count(cells), FLEET.count(cells)))[1] > 1
