"""Figures as people read them: clock times, km and kWh where the instance has real units."""

from dataclasses import dataclass
from math import isfinite

MINUTES_PER_DAY = 24 * 60


def number(value: float) -> str:
    """At most two decimals, except that a small amount never looks like none."""
    if 0 < abs(value) < 0.005 or abs(value) >= 1e15:
        return f"{value:.2g}"
    return f"{value + 0.0:.2f}".rstrip("0").removesuffix(".")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def clock(minutes: float) -> str:
    """08:30, or 01:15+1 on the day after."""
    days, minute = divmod(round(minutes), MINUTES_PER_DAY)
    return f"{minute // 60:02}:{minute % 60:02}" + (f"{days:+}" if days else "")


@dataclass(frozen=True)
class Units:
    real: bool

    def time(self, value: float) -> str:
        return clock(value) if self.real and isfinite(value) else number(value)

    def duration(self, value: float) -> str:
        return self._amount(value, "min")

    def distance(self, value: float) -> str:
        return self._amount(value, "km")

    def energy(self, value: float) -> str:
        return self._amount(value, "kWh")

    def _amount(self, value: float, unit: str) -> str:
        return f"{number(value)} {unit}" if self.real else number(value)
