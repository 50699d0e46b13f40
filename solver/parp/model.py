"""The problem: a directed multigraph with prizes and travel times that change over the day."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.parp.validation import faults

Points = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Arc:
    """A one-way road, or an order if it has a prize. Give `length` and `profile`, or `time`.

    `time` is a constant, or (departure, travel time) points that straight lines join. The first
    and last travel times hold before and after them.
    """

    id: str
    tail: str
    head: str
    length: float | None = field(default=None, kw_only=True)
    profile: str | None = field(default=None, kw_only=True)
    time: float | Points | None = field(default=None, kw_only=True)
    prize: float = field(default=0.0, kw_only=True)  # paid the first time the arc is driven


@dataclass(frozen=True, kw_only=True)
class ParpInstance:
    """One vehicle leaves the depot at `start`, never waits, and is back by `end`.

    A profile lists (time, speed) points. Each speed holds until the next time, also for a vehicle
    that is halfway along an arc; the first holds before its own time too.
    """

    nodes: tuple[str, ...]
    arcs: tuple[Arc, ...]
    depot: str
    start: float
    end: float
    cost_per_time: float
    profiles: Mapping[str, Points] = field(default_factory=dict)
    name: str = "instance"

    def __post_init__(self) -> None:
        if problems := faults(self):
            raise InputError(*problems)

    @cached_property
    def orders(self) -> tuple[Arc, ...]:
        return tuple(arc for arc in self.arcs if arc.prize > 0)

    @cached_property
    def arc_by_id(self) -> dict[str, Arc]:
        return {arc.id: arc for arc in self.arcs}

    @property
    def tolerance(self) -> float:
        """How far past `end` rounding alone may carry a return."""
        return 1e-6 + 1e-13 * max(abs(self.start), abs(self.end))


@dataclass(frozen=True)
class Move:
    """One arc of a plan. The times are claims until checked, and may be left out."""

    arc: str
    departure: float | None = None
    arrival: float | None = None


@dataclass(frozen=True)
class ParpPlan:
    """Every arc driven, in order. Without moves, the vehicle stays at the depot."""

    instance: str
    moves: tuple[Move, ...]
    profit: float | None = None  # a claim until checked
    run: dict[str, Any] = field(default_factory=dict, compare=False)  # how the plan was made

    def orders(self, instance: ParpInstance) -> list[Arc]:
        """The instance's orders that this plan drives, in the order in which they pay."""
        arcs = map(instance.arc_by_id.get, dict.fromkeys(move.arc for move in self.moves))
        return [arc for arc in arcs if arc is not None and arc.prize > 0]
