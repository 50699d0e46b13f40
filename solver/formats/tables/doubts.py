"""Reasons not to carry an unknown column of sites along: it may be one of ours."""

import re
from collections.abc import Callable, Sequence

from e2e_solve.solver.formats.tables import vocabulary
from e2e_solve.solver.formats.tables.columns import SITES
from e2e_solve.solver.formats.tables.measures import LOAD_MEASURES, Unit, split_unit
from e2e_solve.solver.formats.tables.schema import SITE_COLUMNS, Column
from e2e_solve.solver.formats.tables.times import Moment, parse_time, parse_window
from e2e_solve.solver.formats.tables.vocabulary import simplified

FIGURE = re.compile(r"\W*\d")

IsRead = Callable[[str], bool]  # whether another column gives this field


def may_hold(column: Column, texts: Sequence[str]) -> bool:
    """A column Service may say express, and a column To may hold a town."""
    if column.kind == "text" or not texts:
        return True
    if column.kind == "position":
        return any(len(re.findall(r"\d[.,]\d{3}", text)) == 2 for text in texts)
    return any(FIGURE.match(text) or parse_window(text) for text in texts)


def misspelt(heading: str, is_read: IsRead) -> str | None:
    """The column that may be meant. Labels and places count only while they are missing."""
    if simplified(heading) in vocabulary.HARMLESS or SITES.sense(heading):
        return None
    for name in SITES.resembled(heading):
        if SITE_COLUMNS[name].kind not in ("text", "degrees", "position") or _lacks(name, is_read):
            return name
    return None


def seeming_content(
    heading: str, unit: Unit | None, texts: Sequence[str], is_read: IsRead
) -> str | None:
    """What a column seems to hold that would change the plan."""
    if not texts:
        return None
    word = simplified(heading)

    def measured_in(*measures: str) -> bool:
        in_cells = _mostly(texts, lambda text: _plain_measure(text) in measures)
        return in_cells or bool(unit and unit.measure in measures)

    lacks_window = not (is_read("ready") and is_read("due"))
    if _mostly(texts, _is_plainly_a_window) or (lacks_window and _hints_at_window(word, texts)):
        return "a time window"
    if measured_in(*LOAD_MEASURES) or (
        vocabulary.SIGN_OF_LOAD.search(word) and _mostly(texts, FIGURE.match)
    ):
        return "a load"
    if measured_in("time") and not is_read("service"):
        return "a service time"
    bare = SITES.sense(heading.replace("[", "(").partition("(")[0])  # in an unknown unit
    if bare and _lacks(bare.name, is_read) and may_hold(SITE_COLUMNS[bare.name], texts):
        return bare.name
    return None


def _lacks(name: str, is_read: IsRead) -> bool:
    return not any(map(is_read, SITE_COLUMNS[name].field.split()))


def _mostly(texts: Sequence[str], test: Callable[[str], object]) -> bool:
    return 2 * sum(bool(test(text)) for text in texts) > len(texts)


def _hints_at_window(word: str, texts: Sequence[str]) -> bool:
    return bool(
        vocabulary.SIGN_OF_WINDOW.search(word)
        or (vocabulary.SIGN_OF_TIME.search(word) and _mostly(texts, parse_window))
        or _mostly(texts, lambda text: simplified(text) in vocabulary.PARTS_OF_DAY)
        or (_mostly(texts, _is_time_of_day) and not vocabulary.SIGN_OF_RECORD.search(word))
    )


def _is_plainly_a_window(text: str) -> bool:
    """10-12 may be a house number."""
    return bool(re.search(r"\d(:\d| ?[hHuUaApP])", text) and parse_window(text))


def _is_time_of_day(text: str) -> bool:
    time = parse_time(text)
    return bool(time.minutes if isinstance(time, Moment) else time)


def _plain_measure(text: str) -> str | None:
    """3 L may be a flat, so a single letter does not count."""
    figure, unit = split_unit(text)
    return unit.measure if unit and len(text.removeprefix(figure).strip()) > 1 else None
