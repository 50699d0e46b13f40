"""A routing plan: who drives where. Times, loads and battery follow from the instance."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple


class TruckStop(NamedTuple):
    id: str
    quantity: float = 0.0


@dataclass(frozen=True)
class Plan:
    """Every route lists its start and end. `cost` and `feasible` are claims until checked."""

    instance: str
    truck_routes: tuple[tuple[TruckStop, ...], ...]
    delivery_routes: tuple[tuple[str, ...], ...]
    cost: float | None = None
    feasible: bool | None = None
    unserved: tuple[str, ...] = ()  # customers that a partial plan leaves out
    run: dict[str, Any] = field(default_factory=dict, compare=False)  # how the plan was made
