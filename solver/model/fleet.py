"""Trucks and delivery vehicles."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from e2e_solve.solver.model.validation import (
    Fault,
    Rule,
    as_tuple,
    broken,
    finite,
    misfits,
    not_negative,
    optional,
    positive,
    refuse,
    shown,
    whole,
)


@dataclass(frozen=True)
class Battery:
    """`curve` lists (charge level, power), both as shares of full, with levels rising to 1.

    ((0.8, 1.0), (1.0, 0.5)) charges at the station's full power up to 80%, then at half of it.
    """

    capacity: float
    consumption: float = 1.0  # energy per distance
    charge_time: float = 0.0  # time per unit of energy at full power
    reserve: float = 0.0  # energy that must be left on arrival anywhere
    curve: tuple[tuple[float, float], ...] = ((1.0, 1.0),)
    consecutive_stations: bool = True  # False allows one station between two other stops

    def __post_init__(self) -> None:
        steps = as_tuple(self.curve)
        if isinstance(steps, tuple):
            object.__setattr__(self, "curve", tuple(map(as_tuple, steps)))
        refuse(_battery_faults(self))


@dataclass(frozen=True)
class Fleet:
    capacity: float
    count: int | None = None  # a limit in total; None for no limit
    cost_per_distance: float = 1.0
    fixed_cost: float = 0.0  # per vehicle used
    speed: float = 1.0  # distance per time; unused where the instance gives durations
    battery: Battery | None = None  # delivery vehicles only

    def __post_init__(self) -> None:
        refuse(
            [
                *broken(self, _FLEET_RULES, "fleet"),
                *misfits("battery", [self.battery], Battery, optional=True),
            ]
        )


def _curve(steps: Any) -> str | None:
    pairs = isinstance(steps, tuple) and all(isinstance(s, tuple) and len(s) == 2 for s in steps)
    if not pairs or not steps:
        return "pairs of charge level and power"
    if any(positive(share) or share > 1 for step in steps for share in step):
        return "in shares above 0 and at most 1 (100%)"
    levels = [level for level, _ in steps]
    if levels[-1] != 1 or any(low >= high for low, high in pairwise(levels)):
        return "in order of rising charge level, ending at 1 (100%)"
    return None


_BATTERY_RULES: dict[str, Rule] = {
    "capacity": positive,
    "consumption": positive,
    "charge_time": not_negative,
    "reserve": not_negative,
    "curve": _curve,
    "consecutive_stations": lambda value: None if isinstance(value, bool) else "true or false",
}
_FLEET_RULES: dict[str, Rule] = {
    "capacity": positive,
    "count": optional(whole(1)),
    "cost_per_distance": not_negative,
    "fixed_cost": not_negative,
    "speed": positive,
}


def _battery_faults(battery: Battery) -> Iterator[Fault]:
    yield from broken(battery, _BATTERY_RULES, "battery")
    comparable = not (positive(battery.capacity) or finite(battery.reserve))
    if comparable and battery.reserve >= battery.capacity:
        cause = f"reserve {shown(battery.reserve)} must be below capacity {shown(battery.capacity)}"
        yield Fault("reserve", cause, subject="battery")
