"""How a day stands at some moment. With the day's instance, that gives the rest of the day."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Standing:
    """A truck or vehicle that has set out, or of which there is news."""

    number: int
    is_truck: bool = False
    kind: str = ""  # its name in the instance that was planned before
    name: str = ""  # of the kind of its own that it is from now on
    status: Literal["not out", "on duty", "off duty", "broken"] = "on duty"
    # The stop where it stands or that it reaches next, and when it can go on from there.
    stop: str = ""
    x: float = 0.0
    y: float = 0.0
    time: float = 0.0
    battery: float | None = None
    reserve: float | None = None  # lower than its kind's, if it could reach no charger otherwise
    # Its route so far.
    left_at: float = 0.0  # when it set out
    ended_at: float | None = None  # if it is off duty
    base: str = ""
    end: str = ""
    trips: int = 0
    orders: int = 0
    break_end: float | None = None
    # Its break was planned before its window, since the route was to end within that.
    breaks_early: bool = False
    # `UnderWay` describes these.
    returns: float = 0.0
    unloads: tuple[tuple[str, tuple[str, ...]], ...] = ()
    unloading_done: float = 0.0

    @property
    def route(self) -> str:
        return f"{'truck' if self.is_truck else 'vehicle'} {self.number}"

    @property
    def roadside(self) -> str:
        """The id of its place in the rest of the day. One that has not moved on keeps it."""
        prefix = f"{self.route} at "
        return self.stop if self.stop.startswith(prefix) else prefix + self.stop


@dataclass(frozen=True)
class Goods:
    at: str  # as an order's `goods_at`
    since: float = 0.0
    load: float = 0.0  # kept, since an order that is cancelled later takes its figures with it


@dataclass
class HubUse:
    handled: float = 0.0  # goods that have left it, or will never leave it
    vehicles: int = 0  # that first loaded there
    abandoned: float = 0.0  # cancelled goods, which take storage for the rest of the day
    loading_until: float = 0.0  # a vehicle that has begun to load takes its goods away only then


@dataclass(frozen=True, kw_only=True)
class Situation:
    now: float
    done: tuple[str, ...] = ()  # the ids of the orders that have been served
    standings: tuple[Standing, ...] = ()
    goods: dict[str, Goods] = field(default_factory=dict)  # by order, those that have been moved
    hubs: dict[str, HubUse] = field(default_factory=dict)  # by id, those that have been used
    last_truck: int = 0
    last_vehicle: int = 0
