"""A plan as the checker has driven it: every stop with its times, load and battery."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from e2e_solve.solver.model import ANYWHERE, Customer, Fleet, Site, Station
from e2e_solve.solver.model.plan import Choices


class Visit(NamedTuple):
    site: Site
    distance: float  # driven since the route began
    arrival: float
    start: float  # of the work, after any set-up and waiting
    departure: float
    quantity: float  # goods left here
    load: float  # on leaving
    battery: float | None = None  # on arrival
    charged: float = 0.0
    waiting: float = 0.0  # apart from any break
    trip: int = 1  # on leaving; 0 on the way from the start to the first base
    is_reload: bool = False  # a trip after the first begins here
    has_road: bool = True  # from the stop before
    supplies: bool = False  # a truck brings goods here
    begins_trip: bool = False  # the route loads here, for the first time or again
    unloads: tuple[Customer, ...] = ()  # the orders that a truck leaves here, under supply by trip
    break_start: float | None = None  # if the driver takes the break here
    break_end: float | None = None
    work: float = 0.0  # how long the service, loading, unloading or charging takes
    # Where a trip begins: orders that were on board from the start, and that it does not deliver.
    carried_over: tuple[Customer, ...] = ()


@dataclass(frozen=True)
class Route:
    name: str  # "truck 1" or "vehicle 3", by its number in the plan
    visits: tuple[Visit, ...]
    kind: Fleet  # the first, if the plan names none that exists
    choices: Choices

    @property
    def number(self) -> int:
        return int(self.name.rpartition(" ")[2])

    @property
    def calls(self) -> tuple[Visit, ...]:
        """The visits between the start and the end. An open route has no visit for its end."""
        return self.visits[1:] if self.is_open else self.visits[1:-1]

    @property
    def is_open(self) -> bool:
        return bool(self.visits) and ends_with_work(self.kind, self.visits[-1].site)

    @property
    def base(self) -> Site | None:
        """Where it first loads."""
        return next((visit.site for visit in self.visits if visit.begins_trip), None)

    @property
    def end(self) -> float:
        """When it is back or, if it is open, when its last service ends."""
        return self.visits[-1].departure if self.is_open else self.visits[-1].arrival

    @property
    def distance(self) -> float:
        return self.visits[-1].distance if self.visits else 0.0

    @property
    def load(self) -> float:
        """On first leaving a base."""
        return next((visit.load for visit in self.visits if visit.begins_trip), 0.0)

    @property
    def delivered(self) -> float:
        """Over all trips."""
        return sum(visit.quantity for visit in self.visits)

    @property
    def duration(self) -> float:
        return self.end - self.visits[0].departure if self.visits else 0.0

    @property
    def waiting(self) -> float:
        return sum(visit.waiting for visit in self.calls)

    @property
    def overtime(self) -> float:
        return max(0.0, self.duration - self.kind.regular_duration)

    @property
    def break_visit(self) -> Visit | None:
        return next((visit for visit in self.visits if visit.break_start is not None), None)

    @property
    def orders(self) -> list[Customer]:
        return orders_of(self.calls)

    @property
    def trips(self) -> list[list[Visit]]:
        """The visits of each trip: from leaving the base to the last stop before the return."""
        trips: dict[int, list[Visit]] = defaultdict(list)
        for visit in self.visits if self.is_open else self.visits[:-1]:
            if visit.trip:
                trips[visit.trip].append(visit)
        return list(trips.values())

    def count(self, kind: type[Site]) -> int:
        return sum(isinstance(visit.site, kind) for visit in self.calls)


def ends_with_work(kind: Fleet, last: Site) -> bool:
    return kind.end_at == ANYWHERE and isinstance(last, Customer | Station)


def is_on_board(kind: Fleet, site: Site) -> bool:
    """Whether it is an order whose goods the vehicle has before it sets out."""
    return bool(kind.name) and isinstance(site, Customer) and site.goods_at == kind.name


def orders_of(visits: Iterable[Visit]) -> list[Customer]:
    return [visit.site for visit in visits if isinstance(visit.site, Customer)]


def carried_on(trip: Sequence[Visit]) -> list[Customer]:
    """The orders that a vehicle delivers on a trip, or that a truck is said to unload."""
    return [*orders_of(trip), *(order for visit in trip for order in visit.unloads)]


@dataclass(frozen=True)
class Schedule:
    trucks: tuple[Route, ...]
    vehicles: tuple[Route, ...]

    def goods_in(self) -> dict[str, float]:
        """What trucks leave at each site where one stops."""
        goods: dict[str, float] = defaultdict(float)
        for route in self.trucks:
            for visit in route.calls:
                goods[visit.site.id] += visit.quantity
        return dict(goods)

    def goods_out(self) -> dict[str, float]:
        """What vehicles deliver from each site where one loads."""
        goods: dict[str, float] = defaultdict(float)
        for route in self.vehicles:
            base = None
            for visit in route.visits:
                base = visit.site.id if visit.begins_trip else base
                if base is not None and not is_on_board(route.kind, visit.site):
                    goods[base] += visit.quantity
        return dict(goods)

    def trips_from(self) -> dict[str, list[list[Visit]]]:
        """The delivery trips of each site where one loads."""
        trips = defaultdict(list)
        for route in self.vehicles:
            for trip in route.trips:
                trips[trip[0].site.id].append(trip)
        return dict(trips)

    def routes_from(self) -> dict[str, list[Route]]:
        """The delivery routes of each site where one first loads."""
        routes = defaultdict(list)
        for route in self.vehicles:
            if route.base is not None:
                routes[route.base.id].append(route)
        return dict(routes)
