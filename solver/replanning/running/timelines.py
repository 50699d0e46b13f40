"""What a saved plan has each truck and vehicle do, and when.

The figures are those that the plan shows, since they are what its drivers were told. The table of
orders may have changed since, and may lack the orders that have been delivered.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise, repeat
from math import inf

from e2e_solve.solver.checker import Route, check
from e2e_solve.solver.checker.tolerance import PROOF_MARGIN
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.model import ANYWHERE, Customer, Depot, Fleet, Instance, Satellite, Station
from e2e_solve.solver.model.plan import Choices, Plan, PrintedStop
from e2e_solve.solver.model.rest_of_day import kind_named
from e2e_solve.solver.model.validation import shown
from e2e_solve.solver.scheduling.packing import pack


@dataclass(frozen=True)
class Stop:
    id: str
    x: float
    y: float
    arrival: float
    start: float
    departure: float
    is_order: bool = False
    demand: float = 0.0  # or what a truck leaves here
    pickup: float = 0.0
    battery: float | None = None  # on arrival
    charged: float = 0.0
    begins_trip: bool = False
    unloads: tuple[str, ...] = ()


@dataclass(frozen=True)
class Timeline:
    number: int
    is_truck: bool
    kind: Fleet
    choices: Choices
    stops: tuple[Stop, ...]

    @property
    def name(self) -> str:
        return f"{'truck' if self.is_truck else 'vehicle'} {self.number}"

    @property
    def is_open(self) -> bool:
        return self.kind.end_at == ANYWHERE

    def trip_from(self, position: int) -> range:
        """The positions of the stops after this one, up to the next loading or the end."""
        later = (n for n in range(position + 1, len(self.stops)) if self.stops[n].begins_trip)
        return range(position + 1, next(later, len(self.stops) - (not self.is_open)))


def timelines(instance: Instance, plan: Plan, source: str) -> list[Timeline]:
    """Of the trucks, and then of the vehicles. One that is off duty has its place as its route."""
    lines = []
    groups = (
        (instance.truck_kinds, plan.truck_numbers(), plan.truck_choices),
        (instance.vehicle_kinds, plan.vehicle_numbers(), plan.delivery_choices),
    )
    for is_truck, (kinds, numbers, choices), routes in zip(
        (True, False), groups, _figures(instance, plan, source), strict=True
    ):
        own: list[Timeline] = []
        for position, chosen in zip(
            range(len(routes)), chain(choices, repeat(Choices())), strict=False
        ):
            if (kind := kind_named(kinds, chosen.vehicle) if kinds else None) is None:
                name = f"{'truck' if is_truck else 'vehicle'} {numbers[position]}"
                cause = f"is of the kind {shown(chosen.vehicle)}, which is not in the fleet"
                raise InputError(f"{source}: {name} {cause}")
            quantities = [stop.quantity for stop in plan.truck_routes[position]] if is_truck else []
            stops = _stops(instance, kind, routes[position], chosen, quantities)
            own += [Timeline(numbers[position], is_truck, kind, chosen, stops)] * (len(stops) > 1)
        driven = {line.kind.name for line in own}
        lines += [*own, *_without_route(instance, kinds, driven, is_truck, source)]
    return lines if _lists_orders(instance, lines) else _with_orders_on_trucks(instance, lines)


def _lists_orders(instance: Instance, lines: Sequence[Timeline]) -> bool:
    """The plan must tell, since one new order with `goods_at` changes the rule of supply."""
    calls = [stop for line in lines if line.is_truck for stop in line.stops]
    brings_nothing = instance.supplies_by_trip and not any(stop.demand for stop in calls)
    return brings_nothing or any(stop.unloads for stop in calls)


def _figures(instance: Instance, plan: Plan, source: str) -> list[Sequence[Sequence[PrintedStop]]]:
    """Where a plan shows none, or was edited since, the checker works them out."""
    ids = [[[stop.id for stop in tour] for tour in plan.truck_routes], plan.delivery_routes]
    printed = [list(routes) for routes in plan.printed]
    stated = chain(plan.truck_choices or [Choices()] * len(ids[0]), plan.delivery_choices)
    routes = zip(chain(*ids), chain(*printed), chain(stated, repeat(Choices())), strict=False)
    if list(map(len, ids)) == list(map(len, printed)) and all(_is_current(*r) for r in routes):
        return [*printed]
    if unknown := [id_ for route in chain(*ids) for id_ in route if id_ not in instance.index]:
        raise InputError(
            f"{source}: its times are missing or out of date, and cannot be worked out without "
            f"{shown(unknown[0])}. Keep the delivered orders in the table, or time the plan with "
            "`e2e-solve check --output` and the table that it was made for"
        )
    report = check(instance, plan)
    return [list(map(_as_printed, routes)) for routes in (report.trucks, report.vehicles)]


def _is_current(ids: Sequence[str], printed: Sequence[PrintedStop], choices: Choices) -> bool:
    times = [time for stop in printed for time in (stop.arrival, stop.start, stop.departure)]
    known = [time for time in times if time is not None]
    if [stop.id for stop in printed] != list(ids) or len(known) < len(times) or not printed:
        return False
    is_moved = choices.departure is not None and abs(choices.departure - known[2]) > PROOF_MARGIN
    return not is_moved and all(first <= then + PROOF_MARGIN for first, then in pairwise(known))


def _as_printed(route: Route) -> list[PrintedStop]:
    return [
        PrintedStop(
            *(visit.site.id, visit.site.x, visit.site.y, visit.arrival, visit.start),
            *(visit.departure, getattr(visit.site, "demand", None)),
            *(getattr(visit.site, "pickup", None), visit.battery, visit.charged),
        )
        for visit in route.visits
    ]


def _stops(
    instance: Instance,
    kind: Fleet,
    printed: Sequence[PrintedStop],
    choices: Choices,
    quantities: Sequence[float],
) -> tuple[Stop, ...]:
    sites = [
        instance.sites[instance.index[s.id]] if s.id in instance.index else None for s in printed
    ]
    loads_at = Depot if quantities else Depot | Satellite
    loadings = [
        isinstance(site, loads_at) and not (kind.under_way and site.id == kind.start_at)
        for site in sites
    ]
    if loadings:
        onward = (n for n, site in enumerate(sites[:-1]) if n and not isinstance(site, Station))
        has_approach = bool(kind.start_at) and loadings[next(onward, -1)] and len(sites) > 2
        loadings[0] = bool(quantities) or kind.is_on_duty or not has_approach
        loadings[-1] = False
    stops = []
    for position, (stop, site) in enumerate(zip(printed, sites, strict=True)):
        x, y = (
            (stop.x or 0.0, stop.y or 0.0)
            if site is None or stop.x is not None
            else (site.x, site.y)
        )
        stops.append(
            Stop(
                *(stop.id, x, y, stop.arrival or 0.0, stop.start or 0.0, stop.departure or 0.0),
                is_order=stop.demand is not None or isinstance(site, Customer),
                demand=quantities[position] if quantities else stop.demand or 0.0,
                pickup=stop.pickup or 0.0,
                battery=stop.battery,
                charged=stop.charged or 0.0,
                begins_trip=loadings[position],
                unloads=choices.orders[position] if position < len(choices.orders) else (),
            )
        )
    return tuple(stops)


def _without_route(
    instance: Instance, kinds: Sequence[Fleet], driven: set[str], is_truck: bool, source: str
) -> Iterator[Timeline]:
    for kind in kinds:
        if kind.under_way is None or kind.name in driven:
            continue
        site, time = instance.sites[instance.index[kind.start_at]], kind.shift_from
        level = kind.battery.start_level if kind.battery else None
        stop = Stop(site.id, site.x, site.y, time, time, time, battery=level)
        line = Timeline(kind.under_way.number, is_truck, kind, Choices(kind.name), (stop,))
        if kind.is_on_duty:
            raise InputError(f"{source}: has no route for {line.name}, which is under way")
        yield line


def _with_orders_on_trucks(instance: Instance, lines: Sequence[Timeline]) -> list[Timeline]:
    """As the loading lists have them. An order that they split counts as on its last truck."""
    trucks = [line for line in lines if line.is_truck]
    vehicles = lines[len(trucks) :]
    calls, planned = _suppliers(trucks, vehicles)
    orders = [
        (line, start, line.stops[n])
        for line in vehicles
        for start, loading in enumerate(line.stops)
        if loading.begins_trip and loading.id in planned
        for n in line.trip_from(start)
        if brings_goods(instance, line.stops[n])
    ]

    def size(main: float, others: Sequence[tuple[str, float]], absent: float) -> tuple[float, ...]:
        return (main, *(dict(others).get(name, absent) for name in instance.other_dimensions))

    def size_of(stop: Stop) -> tuple[float, ...]:
        order = instance.sites[instance.index[stop.id]] if stop.id in instance.index else None
        return size(stop.demand, getattr(order, "other_demands", ()), 0.0)

    hubs = [line.stops[start].id for line, start, _ in orders]
    shares = pack(
        [(hub, size_of(stop)) for hub, (_, _, stop) in zip(hubs, orders, strict=True)],
        planned,
        [size(line.kind.capacity, line.kind.other_capacities, inf) for line in trucks],
        trips=[(line.number, start) for line, start, _ in orders],
    )
    unloads = defaultdict(list)
    for hub, (_, _, order), own in zip(hubs, orders, shares or map(planned.get, hubs), strict=True):
        _, truck = max((trucks[n].stops[calls[n, hub]].departure, n) for n in own or ())
        unloads[truck, calls[truck, hub]].append(order.id)
    loaded = (
        replace(
            line,
            stops=tuple(replace(s, unloads=tuple(unloads[n, k])) for k, s in enumerate(line.stops)),
        )
        for n, line in enumerate(trucks)
    )
    return [*loaded, *vehicles]


def _suppliers(
    trucks: Sequence[Timeline], vehicles: Sequence[Timeline]
) -> tuple[dict[tuple[int, str], int], dict[str, dict[int, float]]]:
    """Each truck's first call at each hub, and each hub's trucks with their shares of its goods."""
    first_leaves: dict[str, float] = defaultdict(lambda: inf)
    for line in vehicles:
        first_leaves[line.stops[0].id] = min(
            first_leaves[line.stops[0].id], line.stops[0].departure
        )
    calls: dict[tuple[int, str], int] = {}
    brought: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for truck, line in enumerate(trucks):
        for position, stop in enumerate(line.stops[1:-1], start=1):
            calls.setdefault((truck, stop.id), position)
            if stop.demand > 0 or stop.departure <= first_leaves[stop.id]:
                brought[stop.id][truck] += stop.demand
    return calls, {
        hub: {
            n: load / total if (total := sum(loads.values())) else 1 / len(loads)
            for n, load in loads.items()
        }
        for hub, loads in brought.items()
    }


def brings_goods(instance: Instance, stop: Stop) -> bool:
    """An order without any amount may still be a letter, unless it is a pickup."""
    order = instance.sites[instance.index[stop.id]] if stop.id in instance.index else None
    has_goods = stop.demand > 0 or (isinstance(order, Customer) and order.has_goods)
    return stop.is_order and (has_goods or not stop.pickup)
