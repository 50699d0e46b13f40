"""What an instance says of a day that has begun, and of the vehicles that orders had."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from e2e_solve.solver.model.validation import (
    Fault,
    Rule,
    as_pairs,
    as_tuple,
    broken,
    by_name,
    convert,
    names,
    not_negative,
    refuse,
    true_or_false,
    whole,
)


@dataclass(frozen=True, kw_only=True)
class RunningDay:
    """An instance that has one is the rest of a day. Its limits are what is left of the day's."""

    now: float
    # The highest numbers that routes have had so far. A new route gets a higher one.
    last_truck: int = 0
    last_vehicle: int = 0

    def __post_init__(self) -> None:
        refuse(_faults(self, "running day"))


@dataclass(frozen=True, kw_only=True)
class UnderWay:
    """Makes a kind the one truck or vehicle that has set out, and goes on from a `Roadside`.

    It is paid from its `shift_from` on. The trip that it is on counts among its `max_trips`.
    """

    number: int  # of its route
    # It has nothing left to do and is at its end, so a plan need not give it a route.
    is_off_duty: bool = False
    # Pickups and cancelled goods, which a vehicle leaves at its next base or its end.
    returns: float = 0.0
    # The hubs of a truck's present trip, in order, each with the ids of the orders for it.
    unloads: tuple[tuple[str, tuple[str, ...]], ...] = ()
    unloading_done: float = 0.0  # the time that it has already worked at the first of them

    def __post_init__(self) -> None:
        convert(self, _as_stops, "unloads")
        refuse(_faults(self, "under way"))


class UsualVehicles(NamedTuple):
    """Plans rank as dearer by `move_cost` for each order that none of its usual kinds serves."""

    move_cost: float
    kinds: Mapping[str, tuple[str, ...]]  # their names, by the id of the order

    def moves(self, order: str, kind: str) -> bool:
        return kind not in self.kinds.get(order, (kind,))


_RULES: dict[str, Rule] = {
    "now": not_negative,
    "last_truck": whole(0),
    "last_vehicle": whole(0),
    "number": whole(1),
    "is_off_duty": true_or_false,
    "returns": not_negative,
    "unloads": by_name(names, "lists of orders"),
    "unloading_done": not_negative,
}


def _faults(part: object, subject: str) -> Iterator[Fault]:
    return broken(part, _RULES, subject)


def _as_stops(value: Any) -> Any:
    pairs = as_pairs(value)
    if not isinstance(pairs, tuple):
        return pairs
    return tuple(tuple(map(as_tuple, pair)) if isinstance(pair, tuple) else pair for pair in pairs)
