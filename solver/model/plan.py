"""A routing plan: who drives where. Times, loads and battery follow from the instance."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from e2e_solve.solver.model.situation import Situation


class TruckStop(NamedTuple):
    id: str
    quantity: float = 0.0


class Break(NamedTuple):
    stop: int  # its position in the route
    start: float


class _FirstChoices(NamedTuple):
    vehicle: str = ""  # the name of its kind
    departure: float | None = None
    charged: tuple[float | None, ...] = ()  # for each stop; None at a station charges to full


class Choices(_FirstChoices):
    """What a route decides besides its stops. The checker chooses whatever is left open.

    It is a tuple of its first three fields, which programs unpack. The others have only names.
    """

    # Each has an entry for every stop, or is empty.
    departures: tuple[float | None, ...] = ()  # a time for the first stop moves to `departure`
    orders: tuple[tuple[str, ...], ...] = ()  # the ids of those that a truck unloads

    # Unlike the others, a break that is left open is not chosen: the route then takes none.
    break_at: Break | None = None

    def __new__(
        cls,
        vehicle: str = "",
        departure: float | None = None,
        charged: tuple[float | None, ...] = (),
        *,
        departures: tuple[float | None, ...] = (),
        orders: tuple[tuple[str, ...], ...] = (),
        break_at: tuple[int, float] | None = None,
    ) -> Self:
        if departures and departures[0] is not None:
            departure, departures = departures[0], (None, *departures[1:])
        choices = super().__new__(cls, vehicle, departure, charged)
        choices.departures, choices.orders = departures, orders
        choices.break_at = None if break_at is None else Break(*break_at)
        return choices

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**(self._asdict() | _named_only(self) | changes))

    __replace__ = _replace

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, tuple):
            return NotImplemented
        return super().__eq__(other) and _named_only(self) == _named_only(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = _FirstChoices.__hash__

    def __repr__(self) -> str:
        fields = self._asdict() | _named_only(self)
        return f"Choices({', '.join(f'{name}={value!r}' for name, value in fields.items())})"


def _named_only(choices: object) -> dict[str, Any]:
    """Those that are not empty."""
    return {name: value for name, value in getattr(choices, "__dict__", {}).items() if value}


class PrintedStop(NamedTuple):
    """What a plan file shows beside a stop. It tells what was done even once the order is gone."""

    id: str
    x: float | None = None
    y: float | None = None
    arrival: float | None = None
    start: float | None = None
    departure: float | None = None
    demand: float | None = None  # None at any site but a customer
    pickup: float | None = None
    battery: float | None = None
    charged: float | None = None


PrintedRoutes = tuple[tuple[PrintedStop, ...], ...]


@dataclass(frozen=True)
class Plan:
    """Every route lists its start, each base where it loads and, unless it is open, its end.

    `cost` and `feasible` are claims until checked.
    """

    instance: str
    truck_routes: tuple[tuple[TruckStop, ...], ...]
    delivery_routes: tuple[tuple[str, ...], ...]
    cost: float | None = None
    feasible: bool | None = None
    unserved: tuple[str, ...] = ()  # customers left out: optional ones, or those of a partial plan
    run: dict[str, Any] = field(default_factory=dict, compare=False)  # how the plan was made
    # One for each route, or none.
    truck_choices: tuple[Choices, ...] = field(default=(), kw_only=True)
    delivery_choices: tuple[Choices, ...] = field(default=(), kw_only=True)
    # Of the delivery routes, as their file showed them. They bind only a route that is locked.
    printed_departures: tuple[float | None, ...] = field(
        default=(), kw_only=True, compare=False, repr=False
    )
    # Of the trucks, and of the delivery routes. Without them, routes count from 1 in their order.
    numbers: tuple[tuple[int, ...], tuple[int, ...]] = field(
        default=((), ()), kw_only=True, compare=False, repr=False
    )
    # Why each order is left out, and what would get it served, by its id.
    reasons: dict[str, str] = field(default_factory=dict, kw_only=True, compare=False, repr=False)
    # Of the trucks, and of the delivery routes.
    printed: tuple[PrintedRoutes, PrintedRoutes] = field(
        default=((), ()), kw_only=True, compare=False, repr=False
    )
    # How the day stood each time that it was planned again. The plan is for the rest after them.
    situations: tuple[Situation, ...] = field(default=(), kw_only=True, compare=False, repr=False)

    def decisions(self) -> tuple[Any, ...]:
        """A copy of all that the checker reads, apart from the stated cost."""
        return (
            [*map(tuple, self.truck_routes)],
            [*map(tuple, self.delivery_routes)],
            [*self.truck_choices],
            [*self.delivery_choices],
            [*self.truck_numbers()],
            [*self.vehicle_numbers()],
            [*self.unserved],
            self.situations,
        )

    def truck_numbers(self) -> Sequence[int]:
        return _numbered(self.numbers[0], len(self.truck_routes))

    def vehicle_numbers(self) -> Sequence[int]:
        return _numbered(self.numbers[1], len(self.delivery_routes))


def _numbered(stated: Sequence[int], routes: int) -> Sequence[int]:
    return stated if len(stated) == routes else range(1, routes + 1)


class LockedRoute(NamedTuple):
    """A delivery route that a new plan must keep, with its kind and departure."""

    number: int  # in the plan that it comes from
    stops: tuple[str, ...]
    choices: Choices
