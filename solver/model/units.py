"""Figures as people read them: clock times, km and kWh where the instance has real units."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf, isfinite

from e2e_solve.solver.model.clock import format_clock

# Sums that are equal on paper may differ by this much.
ROUNDING_ERROR = 1e-9


def number(value: float) -> str:
    """At most two decimals, except that a small amount never looks like none."""
    if abs(value) < ROUNDING_ERROR:
        return "0"
    if abs(value) < 0.005 or abs(value) >= 1e15:
        return f"{value:.2g}"
    return f"{value:.2f}".rstrip("0").removesuffix(".")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def rounded(value: float, decimals: int = 6) -> float:
    return round(value, decimals) + 0.0  # adding 0.0 turns -0.0 into 0.0


def goods(quantity: float, bulk: Mapping[str, float]) -> str:
    """A load in all its dimensions, such as "12 (volume 0.4)"."""
    others = ", ".join(f"{name} {number(amount)}" for name, amount in bulk.items() if amount)
    return f"{number(quantity)} ({others})" if others else number(quantity)


def percent(share: float) -> str:
    return f"{number(round(100 * share, 0))}%"


@dataclass(frozen=True)
class Units:
    real: bool

    def time(self, value: float) -> str:
        return format_clock(round(value)) if self.real and isfinite(value) else number(value)

    def duration(self, value: float) -> str:
        return self._amount(value, "min")

    def hours(self, value: float) -> str:
        """A long duration, such as 7:05."""
        if not (self.real and 0 <= value < inf):
            return number(value)
        hours, minutes = divmod(round(value), 60)
        return f"{hours}:{minutes:02}"

    def distance(self, value: float) -> str:
        return self._amount(value, "km")

    def energy(self, value: float) -> str:
        return self._amount(value, "kWh")

    def _amount(self, value: float, unit: str) -> str:
        return f"{number(value)} {unit}" if self.real else number(value)
