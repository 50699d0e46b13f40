"""Kinds of trucks and of delivery vehicles."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from math import inf
from typing import Literal

from e2e_solve.solver.model.running import UnderWay
from e2e_solve.solver.model.sites import Amounts, Curve
from e2e_solve.solver.model.validation import (
    Fault,
    Rule,
    amounts,
    as_names,
    as_pairs,
    as_tuple,
    broken,
    charging_curve,
    convert,
    finite,
    identifier_or_empty,
    limit,
    misfits,
    names,
    not_negative,
    one_of,
    optional,
    positive,
    refuse,
    shown,
    text,
    true_or_false,
    whole,
)
from e2e_solve.solver.model.windows import is_window

# As a kind's `end_at`, this ends each route with its last service.
ANYWHERE = "anywhere"


@dataclass(frozen=True)
class Battery:
    """`curve` lists (charge level, power), both as shares of full, with levels rising to 1.

    ((0.8, 1.0), (1.0, 0.5)) charges at the station's full power up to 80%, then at half of it.
    """

    capacity: float
    consumption: float = 1.0  # energy per distance
    charge_time: float = 0.0  # time per unit of energy at full power
    reserve: float = 0.0  # energy that must be left on arrival anywhere
    curve: Curve = ((1.0, 1.0),)
    consecutive_stations: bool = True  # False allows one station between two other stops
    _: KW_ONLY
    charging: Literal["full", "partial"] = "full"  # partial: any amount at each stop
    initial: float | None = None  # energy on setting out; None for full

    def __post_init__(self) -> None:
        convert(self, as_pairs, "curve")
        refuse(_battery_faults(self))

    @property
    def start_level(self) -> float:
        return self.capacity if self.initial is None else self.initial


@dataclass(frozen=True)
class Fleet:
    """One kind of truck or delivery vehicle."""

    capacity: float
    count: int | None = None  # a limit in total; None for no limit
    cost_per_distance: float = 1.0
    fixed_cost: float = 0.0  # per vehicle used
    speed: float = 1.0  # distance per time; unused where the instance gives durations
    battery: Battery | None = None  # delivery vehicles only
    _: KW_ONLY
    name: str = ""
    other_capacities: Amounts = ()  # no limit in a dimension that only other kinds name
    cost_per_time: float = 0.0  # from departure to return
    shift_from: float = 0.0
    shift_to: float = inf
    max_duration: float = inf
    margin: float = 0.0  # how much earlier than necessary a route leaves
    bases: tuple[str, ...] = ()  # the ids of the sites where it may load; see `Instance.bases_of`
    profile: str = ""  # which of the instance's `profiles` it travels by
    max_trips: int = 1
    reload_time: float = 0.0
    break_time: float = 0.0  # of its one break; 0 for none
    break_after: float = inf  # the longest stretch of a route before or after its break
    break_window: tuple[float, float] | None = None  # a route that spans it starts its break in it
    always_breaks: bool = False  # every route does so, as VROOM has it, and not only those
    regular_duration: float = inf
    overtime_cost_per_time: float = 0.0  # on top of `cost_per_time`, beyond `regular_duration`
    # Delivery vehicles only.
    max_orders: int | None = None  # over all its trips
    skills: tuple[str, ...] = ()
    start_at: str = ""  # the id of a depot, satellite or garage; "" for the base where it loads
    end_at: str = ""  # the same, or ANYWHERE; "" for where it started
    reloads: Literal["same", "any"] = "same"  # any: each trip may load at any of its bases
    under_way: UnderWay | None = None  # a truck that is has a `start_at` and an `end_at` too

    def __post_init__(self) -> None:
        convert(self, as_pairs, "other_capacities")
        convert(self, as_names, "bases", "skills")
        convert(self, as_tuple, "break_window")
        refuse(_fleet_faults(self))

    def may_start_at(self, base: str) -> bool:
        return not self.bases or base in self.bases

    @property
    def reloads_anywhere(self) -> bool:
        return self.reloads == "any"

    @property
    def is_on_duty(self) -> bool:
        return self.under_way is not None and not self.under_way.is_off_duty

    @property
    def every_route_breaks(self) -> bool:
        """Whether each route that has a stop owes the break, whatever its hours."""
        has_no_rule = self.break_after == inf and self.break_window is None
        return self.break_time > 0 and (self.always_breaks or has_no_rule)

    @property
    def pays_for_time(self) -> bool:
        return bool(self.cost_per_time or self.overtime_cost_per_time)


def _positive_limit(value: object) -> str | None:
    return None if value == inf else positive(value)


def _window(value: object) -> str | None:
    return None if is_window(value) else "a start and an end, each 0 or more"


_BATTERY_RULES: dict[str, Rule] = {
    "capacity": positive,
    "consumption": positive,
    "charge_time": not_negative,
    "reserve": not_negative,
    "curve": charging_curve,
    "consecutive_stations": true_or_false,
    "charging": one_of("full", "partial"),
    "initial": optional(not_negative),
}
_FLEET_RULES: dict[str, Rule] = {
    "capacity": positive,
    "count": optional(whole(1)),
    "cost_per_distance": not_negative,
    "fixed_cost": not_negative,
    "speed": positive,
    "name": identifier_or_empty,
    "other_capacities": amounts(not_negative),
    "cost_per_time": not_negative,
    "shift_from": not_negative,
    "shift_to": limit,
    "max_duration": _positive_limit,
    "margin": not_negative,
    "bases": names,
    "profile": text,
    "max_trips": whole(1),
    "reload_time": not_negative,
    "break_time": not_negative,
    "break_after": _positive_limit,
    "break_window": optional(_window),
    "always_breaks": true_or_false,
    "regular_duration": limit,
    "overtime_cost_per_time": not_negative,
    "max_orders": optional(whole(1)),
    "skills": names,
    "start_at": identifier_or_empty,
    "end_at": identifier_or_empty,
    "reloads": one_of("same", "any"),
}


def _battery_faults(battery: Battery) -> Iterator[Fault]:
    yield from broken(battery, _BATTERY_RULES, "battery")
    if positive(battery.capacity) or finite(battery.reserve):
        return
    reserve, capacity = shown(battery.reserve), shown(battery.capacity)
    if battery.reserve >= battery.capacity:
        cause = f"reserve {reserve} must be below capacity {capacity}"
        yield Fault("reserve", cause, subject="battery")
    elif not not_negative(start := battery.start_level) and not (
        battery.reserve <= start <= battery.capacity
    ):
        cause = f"the initial charge {shown(start)} must be from {reserve} to {capacity}"
        yield Fault("initial", f"{cause}, its reserve and its capacity", subject="battery")


def _fleet_faults(fleet: Fleet) -> Iterator[Fault]:
    rules = _FLEET_RULES | ({"max_orders": optional(whole(0))} if fleet.under_way else {})
    yield from (faults := list(broken(fleet, rules, "fleet")))
    yield from misfits("battery", [fleet.battery], Battery, optional=True)
    yield from misfits("under_way", [fleet.under_way], UnderWay, optional=True)
    if fleet.under_way is not None:  # its limits may be used up, and it must still get home
        return
    comparable = not (not_negative(fleet.shift_from) or not_negative(fleet.shift_to))
    if comparable and fleet.shift_to < fleet.shift_from:
        yield Fault("shift_to", "the shift ends before it starts", subject="fleet")
    elif not faults:
        for field, cause in (*_break_problems(fleet), *_overtime_problems(fleet)):
            yield Fault(field, cause, subject="fleet")


def _break_problems(fleet: Fleet) -> Iterator[tuple[str, str]]:
    window = fleet.break_window
    if not fleet.break_time:
        rules = {
            "break_after": fleet.break_after < inf,
            "break_window": window is not None,
            "always_breaks": fleet.always_breaks,
        }
        for field in (field for field, is_set in rules.items() if is_set):
            yield field, f"{field} is given, but the break has no length"
    elif window and window[1] < window[0]:
        yield "break_window", "the break window ends before it starts"
    elif window and window[1] == inf and not fleet.always_breaks:
        yield "break_window", "the break window has no end, so no route would ever span it"
    else:
        yield from _impossible_break(fleet)


def _impossible_break(fleet: Fleet) -> Iterator[tuple[str, str]]:
    """One that is never owed does no harm, so only one that may be is refused."""
    shift = fleet.shift_to - fleet.shift_from
    longest = min(shift, fleet.max_duration)
    opens, closes = fleet.break_window or (0.0, inf)
    can_span = fleet.shift_from <= opens and closes <= min(fleet.shift_to, opens + longest)
    is_bound = fleet.break_window is not None and (fleet.always_breaks or can_span)
    may_be_owed = is_bound or fleet.every_route_breaks or fleet.break_after < longest
    if may_be_owed and fleet.break_time > longest:
        what = "the shift" if longest == shift else "the limit on hours"
        yield "break_time", f"the break is longer than {what}"
    elif is_bound and closes < fleet.shift_from:
        yield "break_window", "the break window ends before the shift starts"
    elif is_bound and opens + fleet.break_time > fleet.shift_to:
        yield "break_window", "a break that starts in its window would end after the shift"


def _overtime_problems(fleet: Fleet) -> Iterator[tuple[str, str]]:
    if fleet.overtime_cost_per_time and fleet.regular_duration == inf:
        yield "overtime_cost_per_time", "overtime has a cost, but there are no regular hours"
    elif fleet.regular_duration < inf and not fleet.overtime_cost_per_time:
        yield "regular_duration", "regular hours limit nothing, and overtime has no cost"
