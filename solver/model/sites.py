"""The places of a problem."""

from dataclasses import InitVar, dataclass, field
from math import inf

from e2e_solve.solver.model.validation import (
    Rule,
    amounts,
    as_names,
    as_pairs,
    by_name,
    charging_curve,
    convert,
    finite,
    identifier,
    identifier_or_empty,
    limit,
    names,
    not_negative,
    optional,
    text,
    whole,
    within,
)
from e2e_solve.solver.model.windows import Window, span, window_problems

Amounts = tuple[tuple[str, float], ...]  # by the name of a dimension; a mapping is taken too
Curve = tuple[tuple[float, float], ...]

# What an order needs if its address was not found. No kind has it, so no plan serves the order.
KNOWN_POSITION = "a known position"


@dataclass(frozen=True)
class Site:
    """A place. Work there starts between `ready` and `due`; a vehicle may wait."""

    id: str
    x: float  # longitude, under the geographic metric
    y: float
    ready: float = field(default=0.0, kw_only=True)
    due: float = field(default=inf, kw_only=True)
    name: str = field(default="", kw_only=True)
    # Headings with their text, such as a phone number, that reports carry along.
    details: tuple[tuple[str, str], ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        convert(self, as_pairs, "details")


@dataclass(frozen=True)
class Depot(Site):
    """Routes leave from `ready` on, and are back at the same depot by `due`."""


@dataclass(frozen=True)
class Roadside(Depot):
    """Where a vehicle stands on a running day, to go on from there or broken down.

    It has only the goods that are said to be there, and nothing can be left there.
    """


@dataclass(frozen=True, kw_only=True)
class Satellite(Site):
    """A hub. Vehicles leave once trucks have brought their goods, and are back by `due`."""

    service: float = 0.0  # time to unload one truck
    capacity: float = inf
    handling_cost: float = 0.0  # per unit of goods
    fixed_cost: float = 0.0  # paid if a truck stops, a route starts or a vehicle loads here
    max_vehicles: int | None = None
    storage: float = inf  # the most that may lie here at any moment; 0 makes it a meeting point
    other_storage: Amounts = ()  # the same in further dimensions

    def __post_init__(self) -> None:
        super().__post_init__()
        convert(self, as_pairs, "other_storage")

    @property
    def has_limited_storage(self) -> bool:
        return self.storage < inf or bool(self.other_storage)


@dataclass(frozen=True)
class Garage(Site):
    """A place without goods. Vehicles leave it from `ready` on, and are there by `due`."""


@dataclass(frozen=True, kw_only=True)
class Station(Site):
    """A charger."""

    charge_time: float | None = None  # per unit of energy; None means the battery's own
    service: float = 0.0  # time added to every charge
    curve: Curve | None = None  # None means the battery's own

    def __post_init__(self) -> None:
        super().__post_init__()
        convert(self, as_pairs, "curve")


@dataclass(frozen=True, kw_only=True)
class Customer(Site):
    """An order. With a `penalty` it is optional, and that is paid if it is left out."""

    demand: float = 0.0
    service: float = 0.0
    other_demands: Amounts = ()  # in further dimensions, such as {"volume": 0.2}
    pickup: float = 0.0  # collected here and taken to the base; in the dimension of `demand`
    needs: tuple[str, ...] = ()  # skills of the vehicle
    penalty: float | None = None
    available_from: float = 0.0  # its trip leaves no earlier
    setup: float = 0.0  # time to park, unless the last order was here; may precede the window
    # Two or more windows, in order, within one of which service starts. `ready` and `due` are then
    # the start of the first and the end of the last. A single one becomes just those two.
    windows: tuple[Window, ...] = ()
    # The id of the hub where its goods lie, or the name of the kind of count 1 that has them on
    # board. They take the hub's storage from `available_from` on.
    goods_at: str = ""
    # `dataclasses.replace` hands this on, which tells a copy's inherited values from its new ones.
    _former_windows: InitVar[tuple[Window, ...]] = ()

    def __post_init__(self, _former_windows: tuple[Window, ...]) -> None:
        super().__post_init__()
        convert(self, as_pairs, "other_demands")
        convert(self, as_names, "needs")
        convert(self, as_pairs, "windows")
        if self.windows and not any(window_problems(self.windows)):
            self._span_windows(_former_windows)

    def _span_windows(self, former: tuple[Window, ...]) -> None:
        """A `ready` or `due` that was stated stays, so that an instance can refuse a clash."""
        unstated = (0.0, inf), *([span(former)] if former else [])
        if self.windows != former and (self.ready, self.due) in unstated:
            object.__setattr__(self, "ready", self.windows[0][0])
            object.__setattr__(self, "due", self.windows[-1][1])
        if self.windows == ((self.ready, self.due),):
            object.__setattr__(self, "windows", ())
        else:
            object.__setattr__(self, "_former_windows", self.windows)

    @property
    def all_windows(self) -> tuple[Window, ...]:
        return self.windows or ((self.ready, self.due),)

    @property
    def is_placed(self) -> bool:
        """False if its address was not found. Its coordinates then mean nothing."""
        return KNOWN_POSITION not in self.needs

    @property
    def has_goods(self) -> bool:
        """Whether anything must be brought to it. If not, it needs no truck."""
        return self.demand > 0 or any(amount for _, amount in self.other_demands)


@dataclass(frozen=True, kw_only=True)
class Anchor(Customer):
    """The first stop of a vehicle on duty, so that a search gives it a route. No user sees it."""


SITE_GROUPS: dict[str, type[Site]] = {  # in the order of Instance.sites
    "depots": Depot,
    "satellites": Satellite,
    "garages": Garage,
    "stations": Station,
    "customers": Customer,
}


SITE_RULES: dict[str, Rule] = {
    "id": identifier,
    "name": text,
    "x": finite,
    "y": finite,
    "ready": not_negative,
    "due": limit,
    "demand": not_negative,
    "service": not_negative,
    "capacity": limit,
    "handling_cost": not_negative,
    "fixed_cost": not_negative,
    "max_vehicles": optional(whole(0)),
    "storage": limit,
    "other_storage": amounts(not_negative),
    "charge_time": optional(not_negative),
    "curve": optional(charging_curve),
    "details": by_name(text, "texts"),
    "other_demands": amounts(not_negative),
    "pickup": not_negative,
    "needs": names,
    "penalty": optional(not_negative),
    "available_from": not_negative,
    "setup": not_negative,
    "goods_at": identifier_or_empty,
}
GEOGRAPHIC_RULES = SITE_RULES | {"x": within(180, "longitude"), "y": within(90, "latitude")}
