"""Changes to an instance that make room for an order, and how they are put into words."""

import re
from collections.abc import Iterable, Sequence
from math import ceil
from typing import Literal, NamedTuple

from e2e_solve.solver.model import ANYWHERE, Customer, Fleet, Instance
from e2e_solve.solver.model.units import Units, counted, number

MOST_NAMED = 3  # orders in one phrase

# How hard it is to get a change, by its field. A clash takes another customer's consent.
HARDSHIP = {
    "storage": 0.9,  # first, since a further truck or vehicle would only work around it
    "count": 1.0,
    "due": 1.0,
    "shift_to": 1.1,
    "max_duration": 1.1,
    "max_vehicles": 1.2,
    "max_orders": 1.25,
    "max_trips": 1.3,
    "capacity": 1.4,
    "battery": 1.6,
    "clash": 2.0,
    "break_window": 2.2,
    "break_after": 2.5,  # last, since the law may set it
}

Part = Literal["site", "vehicle", "truck"]

_CAUSES = {  # by the field of a delivery kind
    "count": "fleet",
    "capacity": "load",
    "max_trips": "load",
    "max_orders": "orders",
    "battery": "range",
    "break_after": "break",
    "break_window": "break",
}


class Change(NamedTuple):
    """A limit of a site or of a kind, raised to `value`.

    `due` is the end of whichever window ends at `limit`, and `break_window` is that window's end.
    """

    part: Part
    name: str  # the id of the site, or the name of the kind
    field: str  # of the model; "battery" stands for the battery's capacity
    limit: float  # as it is now
    value: float
    dimension: str = ""  # which of the further capacities, or of a hub's further storage


def rounded_up(value: float, decimals: int = 2) -> float:
    return ceil(round(value * 10**decimals, 6)) / 10**decimals


def merged(changes: Iterable[Change]) -> tuple[Change, ...]:
    """Each limit once, at the highest value that is asked of it."""
    highest: dict[Change, Change] = {}
    for change in changes:
        key = change._replace(value=0.0)
        highest[key] = max(change, highest.get(key, change))
    return tuple(highest.values())


def limits_of(changes: Iterable[Change]) -> frozenset[tuple[str, str, str]]:
    """Which they raise, however far."""
    return frozenset((change.part, change.name, change.field) for change in changes)


class Wording:
    """Speaks of the changes that one order needs."""

    def __init__(self, instance: Instance, order: Customer) -> None:
        self.instance, self.order, self.units = instance, order, Units(instance.real_units)

    def cause(self, change: Change) -> str:
        if change.part == "truck":
            return "trucks"
        if change.field == "due":
            is_order = isinstance(self.instance.sites[self.instance.index[change.name]], Customer)
            return "window" if change.name == self.order.id else "clash" if is_order else "hours"
        if change.part == "site":
            return "storage" if change.field == "storage" else "satellite"
        return _CAUSES.get(change.field, "hours")

    def obstacles(self, changes: Sequence[Change]) -> str:
        """What is in the way while the limits stay as they are."""
        late = [change.name for change in changes if self.cause(change) == "clash"]
        parts = [self._obstacle(change) for change in changes if self.cause(change) != "clash"]
        return listed(parts + [f"{named(late)} would be late"] * bool(late))

    def remedies(self, changes: Sequence[Change]) -> list[str]:
        return [self._remedy(change) for change in changes]

    def _obstacle(self, change: Change) -> str:
        units, limit, value, one = self.units, change.limit, change.value, self._noun(change)
        if self.instance.running_day and (used_up := self._used_up(change)):
            return used_up
        it = one if self._is_under_way(change) else f"the {one}"
        match self.cause(change), change.field:
            case "window", _:
                return f"it would be reached at {units.time(value)}, {self._missed(limit)}"
            case _, "due":
                return f"{change.name} closes too soon, at {units.time(limit)}"
            case "storage", _:
                stock = f"{number(value)} {change.dimension}".rstrip()
                return f"{change.name} would hold {stock}, above its storage of {number(limit)}"
            case "satellite", "capacity":
                return f"{change.name} would handle {number(value)}, above its {number(limit)}"
            case "satellite", _:
                return f"{change.name} is at its limit of {counted(int(limit), 'vehicle')}"
            case _, "count":
                return f"the fleet has no {self._as_listed(change)} to spare"
            case _, "capacity":
                load = f"{number(value)} {change.dimension}".rstrip()
                return f"{it} would carry {load}, above its capacity of {number(limit)}"
            case _, "max_trips":
                return f"{it} may make only {counted(int(limit), 'trip')}"
            case _, "max_orders":
                return f"{it} may serve only {counted(int(limit), 'order')}"
            case _, "break_after":
                allowed = f"above its limit of {units.duration(limit)}"
                return f"{it} would go {units.duration(value)} without a break, {allowed}"
            case _, "break_window":
                ends = f"after its break window ends at {units.time(limit)}"
                return f"{it}'s break would start at {units.time(value)}, {ends}"
            case _, "battery":
                return f"{it}'s battery would be {units.energy(value - limit)} short"
            case _, "shift_to":
                ends = f"after its shift ends at {units.time(limit)}"
                is_open = change.part == "vehicle" and self._kind(change).end_at == ANYWHERE
                state = "done" if is_open else "back"
                return f"{it} would be {state} at {units.time(value)}, {ends}"
        above = f"above its limit of {units.duration(limit)}"
        return f"{it} would be out for {units.duration(value)}, {above}"

    def _remedy(self, change: Change) -> str:
        units, value, one = self.units, change.value, self._as_listed(change)
        if self.instance.running_day and (more := self._for_the_whole_day(change)):
            return more
        within = f" in {change.dimension}" * bool(change.dimension)
        match self.cause(change), change.field:
            case "window", _:
                return f"extend its window{self._which(change)} to {units.time(value)}"
            case "clash", _:
                window = f"the window of {change.name}{self._which(change)}"
                return f"extend {window} to {units.time(value)}"
            case _, "due":
                return f"keep {change.name} open until {units.time(value)}"
            case "storage", _:
                return f"raise the storage of {change.name}{within} to {number(value)}"
            case "satellite", "capacity":
                return f"raise the capacity of {change.name} to {number(value)}"
            case "satellite", _:
                return f"let {change.name} send out {counted(int(value), 'vehicle')}"
            case _, "count":
                return f"raise the {one} count to {number(value)}"
            case _, "capacity":
                return f"raise the {one}'s capacity{within} to {number(value)}"
            case _, "max_trips":
                return f"let the {one} make {counted(int(value), 'trip')}"
            case _, "max_orders":
                return f"raise the {one}'s max_orders to {number(value)}"
            case _, "break_after":
                return f"let the {one} go {units.duration(value)} without a break"
            case _, "break_window":
                return f"extend the {one}'s break window to {units.time(value)}"
            case _, "battery":
                start = self._start_level(change)
                return f"give the {one} a battery of {units.energy(value)}{start}"
            case _, "shift_to":
                return f"extend the {one}'s shift to {units.time(value)}"
        return f"let the {one} be out for {units.duration(value)}"

    def _used_up(self, change: Change) -> str:
        """On a running day, some limits are only what is left of those in the planner's tables."""
        one, time = self._noun(change), self.units.time
        if self._needs_another(change):
            return f"the fleet has no {one} to spare"
        match change.part, change.field, self._is_under_way(change):
            case "site", "capacity", _:
                return f"{change.name} would handle {number(change.value - change.limit)} too much"
            case "site", "max_vehicles", _:
                return f"{change.name} is at its limit of vehicles"
            case _, "max_trips", True:
                return f"{one} has no trip left"
            case _, "max_orders", True:
                return f"{one} may serve no more orders"
            case _, "shift_to", True:
                ends = f"after its hours end at {time(change.limit)}"
                return f"{one} would be out until {time(change.value)}, {ends}"
        return ""

    def _for_the_whole_day(self, change: Change) -> str:
        """Such a limit is raised by an amount, since its total is not known here."""
        one, more, time = self._as_listed(change), change.value - change.limit, self.units.time
        if self._needs_another(change):
            return f"raise the {one}'s count or max_trips by 1"
        match change.part, change.field, self._is_under_way(change):
            case "site", "capacity" | "storage" | "max_vehicles", _:
                within = f" in {change.dimension}" * bool(change.dimension)
                limit = f"the {change.field} of {change.name}{within}"
                return f"raise {limit} by {number(rounded_up(more))}"
            case _, "count", _:
                return f"raise the {one} count by {number(more)}"
            case _, "max_trips" | "max_orders", True:
                return f"raise the {one}'s {change.field} by {number(more)}"
            case _, "shift_to", True:
                return f"extend the {one}'s shift and hours to last until {time(change.value)}"
            case _, "break_window", True:
                return f"let the {one}'s break start as late as {time(change.value)}"
            case _, "battery", True:
                charge = f"charge {change.name} by {self.units.energy(rounded_up(more))}"
                return f"{charge} and state its battery_kwh in the progress file"
        return ""

    def _needs_another(self, change: Change) -> bool:
        return change.field == "shift_to" and self.instance.is_used_up(self._kind(change))

    def _is_under_way(self, change: Change) -> bool:
        return change.part != "site" and self._kind(change).under_way is not None

    def _as_listed(self, change: Change) -> str:
        """The name in the planner's fleet, which a running day extends for a single vehicle."""
        name = self._noun(change)
        if change.part == "site" or self.instance.running_day is None:
            return name
        kind = self._kind(change)
        if kind.under_way:
            return re.sub(rf" {kind.under_way.number}( \(\d+\))?$", "", name)
        is_spare = kind.count == 1 and kind.start_at
        return re.sub(r"^spare (.+?)( \(\d+\))?$", r"\1", name) if is_spare else name

    def _missed(self, end: float) -> str:
        time, windows = self.units.time, self.order.windows
        if reopens := next((opens for opens, closes in windows if closes > end), None):
            return f"when it is closed from {time(end)} to {time(reopens)}"
        return f"after its {'last ' * bool(windows)}window ends at {time(end)}"

    def _which(self, change: Change) -> str:
        """Of an order's several windows."""
        order = self.instance.sites[self.instance.index[change.name]]
        has_several = isinstance(order, Customer) and bool(order.windows)
        return f" that ends at {self.units.time(change.limit)}" * has_several

    def _start_level(self, change: Change) -> str:
        kind = self._kind(change)
        if kind.battery is None or kind.battery.initial is None:
            return ""
        level = rounded_up(kind.battery.initial + change.value - change.limit)
        return f" that starts with {self.units.energy(min(level, change.value))}"

    def _kind(self, change: Change) -> Fleet:
        kinds = self.instance.truck_kinds if change.part == "truck" else self.instance.vehicle_kinds
        return next(kind for kind in kinds if kind.name == change.name)

    def _noun(self, change: Change) -> str:
        return change.name or change.part


def one_more(part: Part, kind: Fleet, in_use: int) -> list[Change]:
    """What it takes to send out another of this kind."""
    if kind.count is None or in_use < kind.count:
        return []
    return [Change(part, kind.name, "count", kind.count, in_use + 1)]


def listed(clauses: Sequence[str]) -> str:
    return ", and ".join(filter(None, [", ".join(clauses[:-1]), *clauses[-1:]]))


def named(ids: Sequence[str]) -> str:
    more = f" and {len(ids) - MOST_NAMED} more" if len(ids) > MOST_NAMED else ""
    return ", ".join(ids[:MOST_NAMED]) + more
