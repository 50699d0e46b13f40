"""Choosing when trucks unload, when vehicles leave, and when their drivers take a break."""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest
from math import inf

from e2e_solve.solver.checker.routes import Route, Schedule, Visit
from e2e_solve.solver.checker.schedule import Itinerary, drive, unloading_times
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import Choices, Plan
from e2e_solve.solver.scheduling.after_last_truck import after_last_truck
from e2e_solve.solver.scheduling.duty import Duty, Window, awaiting, freed, is_plain, pinned
from e2e_solve.solver.scheduling.gone_by import Sequencing, sequencing
from e2e_solve.solver.scheduling.lateness import excused_itineraries
from e2e_solve.solver.scheduling.one_route import scheduled, shape_of
from e2e_solve.solver.scheduling.timetable import RouteEvents, Timetable
from e2e_solve.solver.scheduling.transfers import Events, Times, Transfers


def timed(
    instance: Instance,
    plan: Plan,
    leave_by: Sequence[Sequence[float]] | None = None,
    locked: Container[int] = (),
) -> Plan:
    """The plan with the cheapest departures and breaks that keep its orders on their trucks.

    Each route chooses its windows and the place of its break under the trucks' stated times. With
    those choices, routes that wait for each other are then timed together.

    The plan's own times must respect the storage, and settle which goods may lie in a hub together.
    For the vehicles, `leave_by` may stand in: a time for each trip. The delivery routes at the
    `locked` positions keep their departures and breaks.
    """
    trucks, vehicles = excused_itineraries(instance, plan)
    free_trucks = list(map(freed, trucks))
    if not instance.supplies_by_trip:
        duties = [pinned(v) if n in locked else freed(v) for n, v in enumerate(vehicles)]
        is_stated = all(truck.choices.departure is not None for truck in trucks)
        stated = [truck.scheduled({}, {}) for truck in trucks] if is_stated else None
        return stating(instance, plan, after_last_truck(free_trucks, duties, stated))
    transfers = Transfers(instance, trucks, vehicles)
    tours = stated_tours(instance, plan)
    unloaded = unloading_times(tours)
    given = {
        position: as_stated(vehicle, unloaded)
        for position, vehicle in enumerate(vehicles)
        if leave_by is None or position in locked
    }
    leaves = [
        given[trip.route].visits[trip.position].departure
        if leave_by is None or trip.route in locked
        else leave_by[trip.route][trip.number - 1]
        for trip in transfers.trips
    ]
    times = Times(*transfers.truck_times(tours), leaves)
    duties = [pinned(v, given[n]) if n in locked else freed(v) for n, v in enumerate(vehicles)]
    return stating(instance, plan, cheapest(instance, free_trucks, duties, transfers, times))


def completed(instance: Instance, plan: Plan, leeway: float = 0.0) -> Plan:
    """Under supply `all`: the stated times stay, to within `leeway`, and the others are chosen."""
    trucks, vehicles = (
        [pinned(route, leeway=leeway) for route in routes]
        for routes in excused_itineraries(instance, plan, leeway)
    )
    return stating(instance, plan, after_last_truck(trucks, vehicles))


def cheapest(
    instance: Instance,
    trucks: Sequence[Duty],
    vehicles: Sequence[Duty],
    transfers: Transfers,
    times: Times,
    leeway: float = 0.0,
) -> Schedule:
    """The `times` settle the routes' shapes, and the order of events at hubs of limited storage.

    They may be off by `leeway`.
    """
    limited = (hub for hub in instance.satellites if hub.has_limited_storage)
    sequences = [sequencing(instance, transfers, hub, times) for hub in limited]
    gone_by = {trip: stop for each in sequences for trip, stop in each.gone_by.items()}
    unloaded = times.unloaded
    if transfers.placement:
        timetable, events = timetable_of(trucks, vehicles, transfers, unloaded, gone_by, leeway)
        unloaded = _unloading_times(timetable, events, transfers, sequences) or unloaded
    of_trucks, of_vehicles = _limits(transfers, unloaded, gone_by)
    tours = tuple(scheduled(truck.leaving(of_trucks[n])) for n, truck in enumerate(trucks))
    goods = unloading_times(tours)
    routes = (awaiting(v, goods).leaving(of_vehicles[n]) for n, v in enumerate(vehicles))
    return Schedule(tours, tuple(map(scheduled, routes)))


def timetable_of(
    trucks: Sequence[Duty],
    vehicles: Sequence[Duty],
    transfers: Transfers,
    unloaded: Sequence[float],
    gone_by: Mapping[int, int],
    leeway: float = 0.0,
) -> tuple[Timetable, Events]:
    """Of routes that do not yet wait for each other, in the shapes that suit those unloadings."""
    of_trucks, of_vehicles = _limits(transfers, unloaded, gone_by)
    goods = {id_: unloaded[stop] for id_, stop in transfers.placement.items()}
    timetable = Timetable()

    def add(route: Duty, limits: Mapping[int, Window]) -> RouteEvents:
        def limited(slack: float) -> Duty:
            slack += leeway
            eased = {n: (first - slack, last + slack) for n, (first, last) in limits.items()}
            sooner = {id_: time - slack for id_, time in goods.items()} if slack else goods
            return awaiting(route, sooner).leaving(eased)

        return timetable.add_route(route, shape_of(route, limited))

    return timetable, transfers.events(
        [add(truck, of_trucks[n]) for n, truck in enumerate(trucks)],
        [add(vehicle, of_vehicles[n]) for n, vehicle in enumerate(vehicles)],
    )


def _limits(
    transfers: Transfers, unloaded: Sequence[float], gone_by: Mapping[int, int]
) -> tuple[Mapping[int, dict[int, Window]], Mapping[int, dict[int, Window]]]:
    """On the departures of trucks and of vehicles, by route and position."""
    of_trucks: dict[int, dict[int, Window]] = defaultdict(dict)
    of_vehicles: dict[int, dict[int, Window]] = defaultdict(dict)
    for number in set(transfers.placement.values()):
        stop = transfers.stops[number]
        of_trucks[stop.route][stop.position] = unloaded[number], unloaded[number]
    goods_come = transfers.with_arrivals(unloaded)
    for number, by in gone_by.items():
        trip = transfers.trips[number]
        of_vehicles[trip.route][trip.position] = -inf, goods_come[by]
    return of_trucks, of_vehicles


def _unloading_times(
    timetable: Timetable, events: Events, transfers: Transfers, sequences: Sequence[Sequencing]
) -> list[float] | None:
    """The cheapest time for each stop, if there is a timetable."""
    arrivals = (timetable.new_event(time, time, 0.0) for _, time in transfers.arrivals)
    of_stops, of_trips = [*events.unloaded, *arrivals], events.leaves
    for trip, needs_goods in zip(transfers.trips, events.needs_goods, strict=True):
        for stop in transfers.stops_of(trip):
            timetable.keep_apart(of_stops[stop], needs_goods)
    for unloadings, simultaneous, gone_by in sequences:
        for earlier, later in pairwise(unloadings):
            timetable.limit(of_stops[earlier], of_stops[later])
        for earlier, later in simultaneous:
            timetable.limit(of_stops[later], of_stops[earlier])
        for number, stop in gone_by.items():
            timetable.limit(of_trips[number], of_stops[stop])
    found = timetable.cheapest([of_stops[stop] for stop in set(transfers.placement.values())])
    return found and [found[event] for event in events.unloaded]


def stated_tours(instance: Instance, plan: Plan) -> tuple[Route, ...]:
    """Under supply by trip. A truck that states no times unloads early, and gets its break."""
    alone = replace(plan, delivery_routes=())
    trucks, _ = excused_itineraries(instance, alone)
    return tuple(
        tour if is_plain(truck) or truck.choices.departure is not None else scheduled(pinned(truck))
        for truck, tour in zip(trucks, drive(instance, alone).trucks, strict=True)
    )


def as_stated(vehicle: Itinerary, unloaded: Mapping[str, float]) -> Route:
    """Leaving when it says, or else as is cheapest once its goods are unloaded."""
    waiting = awaiting(vehicle, unloaded)
    if is_plain(vehicle) or vehicle.choices.departure is not None:
        return waiting.scheduled({}, {})
    return scheduled(pinned(waiting))


def moved_departures(
    route: Route, stated: Choices, rounding: float
) -> Iterator[tuple[Visit, float]]:
    """Where it starts or goods change hands at another time than the stated one, with that time."""
    times = (stated.departure, *stated.departures[1:])
    for visit, time in zip(route.visits, times, strict=False):
        matters = visit is route.visits[0] or visit.begins_trip or visit.unloads
        if matters and time is not None and exceeds(abs(visit.departure - time), rounding):
            yield visit, time


def has_moved_break(route: Route, stated: Choices, rounding: float) -> bool:
    """Whether it takes a stated break elsewhere, at another time or not at all."""
    old, new = stated.break_at, route.choices.break_at
    if old is None or new is None:
        return old is not None
    return old.stop != new.stop or exceeds(abs(old.start - new.start), rounding)


def is_retimed(route: Route, stated: Choices, rounding: float) -> bool:
    return any(moved_departures(route, stated, rounding)) or has_moved_break(
        route, stated, rounding
    )


def stating(instance: Instance, plan: Plan, schedule: Schedule) -> Plan:
    """The plan with the schedule's departures and breaks, and no claim about its cost."""
    by_trip = instance.supplies_by_trip
    return replace(
        plan,
        cost=None,
        truck_choices=tuple(stating_departures(each, by_trip) for each in schedule.trucks),
        delivery_choices=tuple(stating_departures(each, by_trip) for each in schedule.vehicles),
    )


def stating_departures(route: Route, by_trip: bool) -> Choices:
    """From its start, where it already stated one and, `by_trip`, where goods change hands."""
    if not route.visits:
        return route.choices
    on_the_way = zip_longest(route.visits[1:-1], route.choices.departures[1:-1])
    later = [
        visit.departure
        if stated is not None or (by_trip and (visit.begins_trip or visit.unloads))
        else None
        for visit, stated in on_the_way
        if visit
    ]
    departures = (None, *later, None) if any(time is not None for time in later) else ()
    return route.choices._replace(departure=route.visits[0].departure, departures=departures)
