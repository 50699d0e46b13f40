"""Clock times, held as minutes since the midnight before the day's work."""

import re

_CLOCK = re.compile(
    r"(?P<hours>\d{1,3})(?:[:h](?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:\.\d{1,6})?))?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?",
    re.IGNORECASE,
)


def parse_clock(text: str) -> float | None:
    """The minutes of 8:30, 08:30:15, 8h30, 2:30 PM or 25:00; None for anything else."""
    match = _CLOCK.fullmatch(text.strip())
    if not match or not (match["minutes"] or match["half"]):
        return None
    hours = int(match["hours"])
    if match["half"]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + (12 if match["half"].lower() == "p" else 0)
    return hours * 60 + int(match["minutes"] or 0) + float(match["seconds"] or 0) / 60


def format_clock(minutes: float) -> str:
    """08:30, with seconds only where there are some. The next day goes on from 24:00."""
    whole_minutes, seconds = divmod(round(minutes * 60), 60)
    clock = f"{whole_minutes // 60:02}:{whole_minutes % 60:02}"
    return f"{clock}:{seconds:02}" if seconds else clock
