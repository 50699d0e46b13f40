"""What the filled cells of a column look like, whatever its heading."""

import re
from collections.abc import Callable, Sequence
from statistics import median
from typing import Literal

from e2e_solve.solver.formats.tables import signs, vocabulary
from e2e_solve.solver.formats.tables.measures import Unit, split_unit, unit_coded
from e2e_solve.solver.formats.tables.schema import Column
from e2e_solve.solver.formats.tables.times import (
    Moment,
    is_date,
    parse_loose_time,
    parse_time,
    parse_windows,
)
from e2e_solve.solver.formats.tables.vocabulary import meanings, simplified

Texts = Sequence[str]
Job = Literal["delivery", "pickup"]

FIGURE = re.compile(r"\W*\d")
CLOCK_MARK = re.compile(r"\d(?::\d\d| ?(?:h\d*|uhr|uur|[ap]\.?m)\b)", re.IGNORECASE)

_NUMBER = re.compile(r"-?\d{1,15}(?:[.,]\d+)?")
_WORDED_FIGURE = re.compile(r"(?:\D{1,6} |[~<>]|PT)?(\d{1,15}(?:[.,]\d+)?)(?:-\d\d?)?[^\d@]{0,10}")
_CODE = re.compile(r"[^\s@+]*\d[^\s@]*")
_SHORT_DURATION = re.compile(r"0?0:\d\d(?::\d\d)?|0?1:[0-3]\d(?::00)?|00[0-5]\d00|PT\d+M")
_HOUR = re.compile(r"(?<!\d)(\d\d?)(?:[.:][0-5]\d)?(?!\d)")
_WORDING = re.compile(r"(?=.*[^\W\d])\D{1,30}")
_HOURS_AMID_WORDS = re.compile(
    r"\D{0,20}([01]?\d|2[0-3])\D{0,6}[-~\u2013\u301c\uff5e]\D{0,6}([01]?\d|2[0-4])\D{0,20}"
)
_JOBS = meanings(vocabulary.JOBS)
_FLAGS = meanings(vocabulary.FLAGS)
_LONGEST_SERVICE_MIN = 180
_FIRST_HOUR = 5


def mostly(texts: Texts, test: Callable[[str], object]) -> bool:
    return 2 * sum(bool(test(text)) for text in texts) > len(texts)


def numbers(texts: Texts) -> list[float]:
    """Roughly, and only to judge by. Empty unless every cell is a number."""
    is_numeric = all(map(_NUMBER.fullmatch, texts))
    return [float(text.replace(",", ".")) for text in texts] if is_numeric else []


def figures(texts: Texts) -> list[str]:
    """The numbers, less any short word beside them. Empty unless half the cells have one."""
    found = [match[1] for text in texts if (match := _WORDED_FIGURE.fullmatch(text))]
    return found if 2 * len(found) >= len(texts) else []


def may_hold(column: Column, texts: Texts) -> bool:
    """A column Service may say express, and a column To may hold a town."""
    if column.kind == "text" or not texts:
        return True
    if column.kind == "position":
        return any(len(re.findall(r"\d[.,]\d{3}", text)) == 2 for text in texts)
    return any(FIGURE.match(text) or parse_windows(text) for text in texts)


def fits(column: Column, texts: Texts) -> bool:
    """Whether most cells could be read as the column's."""
    if column.kind in ("clock", "window"):
        return mostly(texts, lambda text: parse_loose_time(text) is not None or is_window(text))
    if column.kind in ("text", "word", "names", "curve"):
        return bool(texts)
    return mostly(texts, FIGURE.match) and not are_dates(texts)


def are_codes(texts: Texts) -> bool:
    return bool(texts) and all(map(_CODE.fullmatch, texts)) and not are_dates(texts)


def are_dates(texts: Texts) -> bool:
    return bool(texts) and all(map(is_date, texts))


def are_degrees_near(texts: Texts, degrees: float) -> bool:
    values = numbers(texts)
    is_fine = mostly(texts, re.compile(r".*[.,]\d{3}").match)
    return is_fine and 2 * sum(abs(value - degrees) < 1 for value in values) > len(texts)


def is_window(text: str) -> bool:
    return any(window != (None, None) for window in parse_windows(text) or ())


def is_plain_window(text: str) -> bool:
    """10-12 may be a house number, but 10:00-12:00 and 10.00-12.00 are not."""
    return bool(CLOCK_MARK.search(text) or re.search(r"\d[.,][03]0", text)) and is_window(text)


def time_of_day(text: str, *, loosely: bool = False) -> float | None:
    time = parse_loose_time(text) if loosely else parse_time(text)
    return time.minutes if isinstance(time, Moment) else time


def may_be_bare_times(texts: Texts) -> bool:
    """9, 9.30 and 930 may be, if they fall on a quarter of an hour of the waking day."""
    times = [time_of_day(text, loosely=True) for text in texts]
    return any(times) and all(
        time is not None and time % 15 == 0 and (time == 0 or time >= _FIRST_HOUR * 60)
        for time in times
    )


def has_padded_time(texts: Texts) -> bool:
    """No amount is written 09.30 or 0930."""
    return any(re.fullmatch(r"0[1-9]\.?\d\d(?:\.?00)?", text) for text in texts)


def are_bare_times(texts: Texts) -> bool:
    return has_padded_time(texts) and may_be_bare_times(texts)


def is_worded_window(text: str) -> bool:
    """Two hours with a dash, amid any words."""
    match = _HOURS_AMID_WORDS.fullmatch(text)
    return bool(match and int(match[1]) and int(match[2]))


def may_be_worded_hours(texts: Texts) -> bool:
    """Hours of the waking day, amid a few words that every cell repeats: ore 12, ore 17."""
    hours = [[int(hour) for hour in _HOUR.findall(text)] for text in texts]
    wordings = {_HOUR.sub("", text) for text in texts}
    if len(wordings) > max(1, len(texts) // 3) or not all(map(_WORDING.fullmatch, wordings)):
        return False
    return all(0 < len(some) <= 2 and all(_FIRST_HOUR < h < 23 for h in some) for some in hours)


def may_be_counted_times(texts: Texts) -> bool:
    """Programs count quarters of an hour in days, hours, minutes or seconds."""
    values = [value for value in numbers(texts) if value]

    def are_quarters(quarter: float, first: float, last: float) -> bool:
        counts = [value / quarter for value in values]
        return all(first <= n <= last and abs(n - round(n)) < 0.001 for n in counts)

    since_midnight = any(
        are_quarters(size, 4 * _FIRST_HOUR, 96) for size in (1 / 96, 1 / 4, 15, 900)
    )
    since_1970 = any(are_quarters(size, 1e6, 3e6) for size in (900, 900_000))
    return bool(values) and (since_midnight or since_1970 or are_quarters(1 / 96, 4e6, 6e6))


def may_be_minutes(texts: Texts) -> bool:
    """Small numbers, unless they are amounts of money or number the rows."""
    values = numbers(texts)
    if not values or any(re.search(r"^0\d|[.,](?![27]5)\d[1-9]", text) for text in texts):
        return False
    count_up = len(values) > 2 and values == [values[0] + step for step in range(len(values))]
    is_small = (
        median(values) <= _LONGEST_SERVICE_MIN and max(values) <= 600 and not are_flags(texts)
    )
    return is_small and min(values) >= 0 and not count_up


def may_be_seconds(texts: Texts) -> bool:
    """Too long for minutes at a door, and round in seconds."""
    values = [value for value in numbers(texts) if value]
    is_round = all(value % 30 == 0 and 60 <= value <= 7200 for value in values)
    return is_round and max(values, default=0) > _LONGEST_SERVICE_MIN


def are_short_durations(texts: Texts) -> bool:
    return all(map(_SHORT_DURATION.fullmatch, texts)) and any(text.strip("0:") for text in texts)


def unit_in_cells(texts: Texts) -> Unit | None:
    """One that most cells state after a figure. 3 L may be a flat, so it does not count."""
    pairs = [(text, *split_unit(text)) for text in texts]
    units = [
        unit
        for text, figure, unit in pairs
        if unit and (len(text[len(figure) :].strip()) > 1 or len(figure.strip()) > 2)
    ]
    return units[0] if 2 * len(units) > len(texts) else None


def units_named(texts: Texts) -> set[Unit | None]:
    return set(map(unit_coded, set(texts)))


def flag(text: str) -> bool | None:
    meaning = _FLAGS.get(simplified(text))
    return None if meaning is None else meaning == "yes"


def are_flags(texts: Texts) -> bool:
    return bool(texts) and all(flag(text) is not None and text[0] != "-" for text in texts)


def plain_job(text: str) -> Job | None:
    """Of a word that names a kind of job and nothing else."""
    if not (meaning := _JOBS.get(simplified(text))):
        return None
    return "pickup" if meaning == "pickup" else "delivery"


def job(text: str) -> Job | None:
    """Of a cell in the column of jobs, where a yes marks a pickup. None if it does not tell."""
    if not simplified(text):
        return "delivery"
    if (is_set := flag(text)) is not None:
        return "pickup" if is_set else "delivery"
    if letter := vocabulary.JOB_LETTERS.get(simplified(text)):
        return "pickup" if letter == "pickup" else "delivery"
    if signs.PICKUP(text) == signs.DELIVERY(text):
        return plain_job(text)
    return "pickup" if signs.PICKUP(text) else "delivery"
