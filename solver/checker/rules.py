"""The rules of the problem. Each function yields a sentence for every breach of one rule."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from e2e_solve.solver.checker.schedule import MAX_QUANTITY, Route, Schedule
from e2e_solve.solver.model import Customer, Depot, Fleet, Instance, Satellite, Site, Station
from e2e_solve.solver.model.plan import Plan, TruckStop
from e2e_solve.solver.model.units import Units, counted, number

ABSOLUTE_TOLERANCE = 1e-6
RELATIVE_TOLERANCE = 1e-12
COST_ROUNDING = 0.005  # a stated cost may be rounded to two decimals

Breaches = Iterator[str]


def exceeds(value: float, limit: float) -> bool:
    """Written as a negation so that NaN exceeds everything."""
    return not value <= limit + ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * abs(limit)


def broken_rules(instance: Instance, plan: Plan, schedule: Schedule) -> Breaches:
    yield from _trucks(instance, plan, schedule)
    yield from _vehicles(instance, plan, schedule)
    yield from _satellites(instance, schedule)
    yield from _customers(instance, plan, schedule)


def misstated_cost(stated: float | None, true: float) -> Breaches:
    if stated is not None and (
        exceeds(stated, true + COST_ROUNDING) or exceeds(true, stated + COST_ROUNDING)
    ):
        yield f"the plan states a cost of {stated:.10g}, but it costs {true:.10g}"


def _trucks(instance: Instance, plan: Plan, schedule: Schedule) -> Breaches:
    if not instance.satellites or instance.trucks is None:
        if plan.truck_routes:
            yield "the plan has truck routes, but the instance has no satellites"
        return
    yield from _fleet_size(instance.trucks, schedule.trucks, "truck")
    for stops, route in zip(plan.truck_routes, schedule.trucks, strict=True):
        yield from _ids(instance, route, [stop.id for stop in stops])
        yield from _shape(route, home=Depot, calls=(Satellite,))
        yield from _quantities(route, stops)
        yield from _load(instance.trucks, route)
        yield from _hours(instance, route)


def _vehicles(instance: Instance, plan: Plan, schedule: Schedule) -> Breaches:
    home = Satellite if instance.satellites else Depot
    yield from _fleet_size(instance.vehicles, schedule.vehicles, "vehicle")
    for ids, route in zip(plan.delivery_routes, schedule.vehicles, strict=True):
        yield from _ids(instance, route, ids)
        yield from _shape(route, home=home, calls=(Customer, Station))
        yield from _load(instance.vehicles, route)
        yield from _hours(instance, route)
        yield from _battery(instance, route)


def _fleet_size(fleet: Fleet, routes: Sequence[Route], noun: str) -> Breaches:
    if fleet.count is not None and len(routes) > fleet.count:
        yield f"the plan uses {counted(len(routes), noun)}, but the fleet has {fleet.count}"


def _ids(instance: Instance, route: Route, ids: Sequence[str]) -> Breaches:
    if len(ids) < 2:
        yield f"{route.name} must list at least its start and its end"
    for id_ in ids:
        if id_ not in instance.index:
            yield f"{route.name} stops at {id_!r}, which is not in the instance"


def _shape(route: Route, home: type[Site], calls: tuple[type[Site], ...]) -> Breaches:
    if not route.visits:
        return
    first, last = route.visits[0].site, route.visits[-1].site
    if not isinstance(first, home):
        yield f"{route.name} starts at {first.id}, which is not a {home.__name__.lower()}"
    if last is not first:
        yield f"{route.name} ends at {last.id}, but must return to {first.id}"
    allowed = " or ".join(kind.__name__.lower() for kind in calls)
    for visit in route.calls:
        if not isinstance(visit.site, calls):
            yield f"{route.name} stops at {visit.site.id}, which is not a {allowed}"


def _quantities(route: Route, stops: Sequence[TruckStop]) -> Breaches:
    for position, (id_, quantity) in enumerate(stops):
        if not 0 <= quantity <= MAX_QUANTITY:
            yield f"{route.name} leaves {number(quantity)} at {id_}, which is not a valid quantity"
        elif quantity > 0 and position in (0, len(stops) - 1):
            yield f"{route.name} leaves {number(quantity)} at {id_}, where it starts or ends"


def _load(fleet: Fleet, route: Route) -> Breaches:
    if exceeds(route.load, fleet.capacity):
        yield (
            f"{route.name} carries {number(route.load)}, which is "
            f"{number(route.load - fleet.capacity)} above its capacity of {number(fleet.capacity)}"
        )


def _hours(instance: Instance, route: Route) -> Breaches:
    units = Units(instance.real_units)
    for visit in route.visits[1:]:
        site = visit.site
        if exceeds(visit.start, site.due):
            verb = "is back at" if visit is route.visits[-1] else "reaches"
            limit = "its window ends" if isinstance(site, Customer) else "it closes"
            yield (
                f"{route.name} {verb} {site.id} at {units.time(visit.start)}, which is "
                f"{units.duration(visit.start - site.due)} after {limit} at {units.time(site.due)}"
            )


def _battery(instance: Instance, route: Route) -> Breaches:
    battery, units = instance.vehicles.battery, Units(instance.real_units)
    if battery is None:
        return
    floor = f"its reserve of {units.energy(battery.reserve)}" if battery.reserve else "empty"
    for last, visit in pairwise(route.visits):
        if visit.battery is not None and exceeds(battery.reserve, visit.battery):
            short = units.energy(battery.reserve - visit.battery)
            yield f"{route.name} reaches {visit.site.id} with its battery {short} below {floor}"
        in_a_row = isinstance(last.site, Station) and isinstance(visit.site, Station)
        if in_a_row and not battery.consecutive_stations:
            yield (
                f"{route.name} charges at {last.site.id} and then at {visit.site.id}, "
                "but the instance allows no two stations in a row"
            )


def _satellites(instance: Instance, schedule: Schedule) -> Breaches:
    goods_in, routes_from = schedule.goods_in(), schedule.routes_from()
    for site in instance.satellites:
        routes = routes_from.get(site.id, [])
        received, sent = goods_in.get(site.id, 0.0), sum(route.load for route in routes)
        if exceeds(received, sent) or exceeds(sent, received):
            yield (
                f"satellite {site.id} receives {number(received)} but sends out {number(sent)}, "
                f"a difference of {number(abs(received - sent))}"
            )
        handled = max(received, sent)
        if exceeds(handled, site.capacity):
            yield (
                f"satellite {site.id} handles {number(handled)}, which is "
                f"{number(handled - site.capacity)} above its capacity of {number(site.capacity)}"
            )
        if site.max_vehicles is not None and len(routes) > site.max_vehicles:
            yield (
                f"satellite {site.id} sends out {counted(len(routes), 'vehicle')}, "
                f"but its limit is {site.max_vehicles}"
            )


def _customers(instance: Instance, plan: Plan, schedule: Schedule) -> Breaches:
    visitors = defaultdict(list)
    for route in schedule.vehicles:
        for visit in route.calls:
            visitors[visit.site.id].append(route.name)
    unserved = set(plan.unserved)
    for customer in instance.customers:
        names = visitors[customer.id]
        if not names and customer.id not in unserved:
            yield f"customer {customer.id} is not served"
        if len(names) > 1:
            by = ", ".join(dict.fromkeys(names))
            yield f"customer {customer.id} is served {len(names)} times, by {by}"
        if names and customer.id in unserved:
            yield f"customer {customer.id} is listed as unserved, but {names[0]} serves it"
    for id_ in sorted(unserved - {customer.id for customer in instance.customers}):
        yield f"{id_!r} is listed as unserved, but is not a customer"
