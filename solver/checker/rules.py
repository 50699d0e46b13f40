"""The rules of the problem. Each function yields a sentence for every breach of one rule."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

from e2e_solve.solver.checker import breaks, goods_rules, hub_rules, route_rules
from e2e_solve.solver.checker.itinerary import MAX_QUANTITY
from e2e_solve.solver.checker.routes import Route, Schedule, is_on_board, orders_of
from e2e_solve.solver.checker.schedule import supply_times, unloading_times
from e2e_solve.solver.checker.tolerance import Breaches, exceeds
from e2e_solve.solver.checker.usage import bulk_on_trucks
from e2e_solve.solver.model import (
    ANYWHERE,
    Customer,
    Depot,
    Fleet,
    Instance,
    Satellite,
    Site,
    Station,
)
from e2e_solve.solver.model.plan import Choices, Plan, TruckStop
from e2e_solve.solver.model.units import counted, number

COST_ROUNDING = 0.005  # a stated cost may be rounded to two decimals


def broken_rules(instance: Instance, plan: Plan, schedule: Schedule) -> Breaches:
    yield from _trucks(instance, plan, schedule)
    yield from delivery_rules(instance, plan, schedule)
    yield from _goods(instance, schedule)
    yield from hub_rules.storage(instance, schedule)
    yield from goods_rules.routes_under_way(instance, schedule)


def delivery_rules(instance: Instance, plan: Plan, schedule: Schedule) -> Breaches:
    """Those that delivery routes can break with no trucks in the schedule."""
    yield from _vehicles(instance, plan, schedule)
    yield from _satellites(instance, schedule)
    yield from _customers(instance, plan, schedule)


def truck_loads(instance: Instance, schedule: Schedule) -> Breaches:
    """Those that other quantities might mend, with every stop as it is."""
    if instance.satellites:
        yield from _goods(instance, schedule)
        yield from _other_dimensions_on_trucks(instance, schedule)
        for truck in schedule.trucks:
            yield from route_rules.load(truck)


def misstated_cost(stated: float | None, true: float) -> Breaches:
    if stated is not None and (
        exceeds(stated, true + COST_ROUNDING) or exceeds(true, stated + COST_ROUNDING)
    ):
        yield f"the plan states a cost of {stated:.10g}, but it costs {true:.10g}"


def _trucks(instance: Instance, plan: Plan, schedule: Schedule) -> Breaches:
    if not instance.satellites:
        if plan.truck_routes:
            yield "the plan has truck routes, but the instance has no satellites"
        return
    yield from _kinds(instance.truck_kinds, plan.truck_choices, schedule.trucks, "truck")
    for stops, route in zip(plan.truck_routes, schedule.trucks, strict=True):
        yield from _ids(instance, route, [stop.id for stop in stops])
        yield from _bases(instance, route, Depot)
        yield from _shape(route, calls=(Satellite,))
        yield from route_rules.choices_fit(route, len(stops))
        if instance.supplies_by_trip:
            yield from hub_rules.listed_orders(instance, route, [stop.id for stop in stops])
            yield from goods_rules.truck_cargo(instance, route)
        else:
            yield from _quantities(route, stops)
        yield from route_rules.trips(route)
        yield from route_rules.load(route)
        yield from route_rules.hours(instance, route, {}, excuses=True)
        yield from breaks.broken_break(instance, route, len(stops))
        if len(stops) == len(route.visits):
            yield from route_rules.charges(instance, route)
    yield from _other_dimensions_on_trucks(instance, schedule)


def _vehicles(instance: Instance, plan: Plan, schedule: Schedule) -> Breaches:
    supplied = (unloading_times if instance.supplies_by_trip else supply_times)(schedule.trucks)
    yield from _kinds(instance.vehicle_kinds, plan.delivery_choices, schedule.vehicles, "vehicle")
    for ids, route in zip(plan.delivery_routes, schedule.vehicles, strict=True):
        yield from _ids(instance, route, ids)
        yield from _bases(instance, route, Satellite if instance.satellites else Depot)
        yield from _shape(route, calls=(Customer, Station))
        yield from route_rules.choices_fit(route, len(ids))
        yield from route_rules.trips(route)
        yield from route_rules.order_count(route)
        yield from route_rules.skills(route)
        if instance.has_begun:
            yield from goods_rules.loadings(instance, route)
        yield from route_rules.load(route)
        yield from route_rules.hours(instance, route, supplied, excuses=True)
        yield from breaks.broken_break(instance, route, len(ids))
        yield from route_rules.battery(instance, route)
        if len(ids) == len(route.visits):
            yield from route_rules.charges(instance, route)


def _kinds(
    kinds: Sequence[Fleet], choices: Sequence[Choices], routes: Sequence[Route], noun: str
) -> Breaches:
    if choices and len(choices) != len(routes):
        yield f"the plan has choices for {counted(len(choices), noun)}, not for {len(routes)}"
    for route in routes:
        named = route.choices.vehicle
        if not named and len(kinds) > 1:
            yield f"{route.name} does not say which kind of {noun} drives it"
        elif named and route.kind.name not in (named, ""):
            yield f"{route.name} is of the kind {named!r}, which is not in the fleet"
    used = Counter(route.kind.name for route in routes)
    for kind in kinds:
        if kind.count is not None and used[kind.name] > kind.count:
            which = f" of the kind {kind.name}" if len(kinds) > 1 else ""
            uses = counted(used[kind.name], noun) + which
            yield f"the plan uses {uses}, but the fleet has {kind.count}"


def _ids(instance: Instance, route: Route, ids: Sequence[str]) -> Breaches:
    if len(ids) < 2:
        yield f"{route.name} must list at least its start and its end"
    for id_ in ids:
        if id_ not in instance.index:
            yield f"{route.name} stops at {id_!r}, which is not in the instance"


def _bases(instance: Instance, route: Route, home: type[Site]) -> Breaches:
    """Where it starts and where it loads. Its bases are of the type `home` unless it names them."""
    if not route.visits:
        return
    first, kind = route.visits[0], route.kind

    def is_base(site: Site) -> bool:
        return site.id in kind.bases if kind.bases else isinstance(site, home)

    def misplaced(verb: str, site: Site) -> str:
        named = (type(instance.sites[instance.index[id_]]) for id_ in kind.bases)
        if isinstance(site, (home, *named)):
            return f"{route.name} {verb} at {site.id}, but is based at {' or '.join(kind.bases)}"
        return f"{route.name} {verb} at {site.id}, which is not a {home.__name__.lower()}"

    if kind.start_at not in ("", first.site.id):
        yield f"{route.name} starts at {first.site.id}, but must start at {kind.start_at}"
    if first.begins_trip and not is_base(first.site):
        if not kind.start_at:
            yield misplaced("starts", first.site)
        elif unloaded := _served_before_loading(instance, route):
            yield f"{route.name} serves {unloaded[0].id} before it has loaded at a base"
    loadings = {visit.site.id: visit.site for visit in route.visits if visit.begins_trip}
    for site in loadings.values():
        if not is_base(site) and not (first.begins_trip and site is first.site):
            yield misplaced("loads", site)


def _served_before_loading(instance: Instance, route: Route) -> list[Customer]:
    """Of a route that does not start at a base."""
    if route.kind.under_way:
        return []  # `goods_rules` judges it
    if route.kind.name not in instance.goods_with:
        return route.orders
    return [o for o in orders_of(route.trips[0]) if o.has_goods and not is_on_board(route.kind, o)]


def _shape(route: Route, calls: tuple[type[Site], ...]) -> Breaches:
    if not route.visits:
        return
    first, last, end = route.visits[0].site, route.visits[-1].site, route.kind.end_at
    if not end and last is not first:
        yield f"{route.name} ends at {last.id}, but must return to {first.id}"
    elif end not in ("", ANYWHERE, last.id):
        yield f"{route.name} ends at {last.id}, but must end at {end}"
    allowed = " or ".join(kind.__name__.lower() for kind in calls)
    for visit in route.calls:
        is_at_start = route.kind.is_on_duty and visit.site is first
        if not isinstance(visit.site, calls) and not visit.begins_trip and not is_at_start:
            yield f"{route.name} stops at {visit.site.id}, which is not a {allowed}"
    for origin, visit in pairwise(route.visits):
        if not visit.has_road:
            yield f"{route.name} has no road from {origin.site.id} to {visit.site.id}"


def _quantities(route: Route, stops: Sequence[TruckStop]) -> Breaches:
    for position, (id_, quantity) in enumerate(stops):
        if not 0 <= quantity <= MAX_QUANTITY:
            yield f"{route.name} leaves {number(quantity)} at {id_}, which is not a valid quantity"
        elif quantity > 0 and position in (0, len(stops) - 1):
            yield f"{route.name} leaves {number(quantity)} at {id_}, where it starts or ends"


def _goods(instance: Instance, schedule: Schedule) -> Breaches:
    if instance.supplies_by_trip:
        yield from hub_rules.orders_on_trucks(instance, schedule)
        return
    goods_in, goods_out = schedule.goods_in(), schedule.goods_out()
    for site in instance.satellites:
        received, sent = goods_in.get(site.id, 0.0), goods_out.get(site.id, 0.0)
        if exceeds(received, sent) or exceeds(sent, received):
            yield (
                f"satellite {site.id} receives {number(received)} but sends out {number(sent)}, "
                f"a difference of {number(abs(received - sent))}"
            )


def _satellites(instance: Instance, schedule: Schedule) -> Breaches:
    goods_in, goods_out = schedule.goods_in(), schedule.goods_out()
    routes_from = schedule.routes_from()
    for site in instance.satellites:
        routes = routes_from.get(site.id, [])
        handled = max(goods_in.get(site.id, 0.0), goods_out.get(site.id, 0.0))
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


def _other_dimensions_on_trucks(instance: Instance, schedule: Schedule) -> Breaches:
    if not instance.other_dimensions or instance.supplies_by_trip:
        return
    direct = {base.id for base in instance.bases if isinstance(base, Depot)}
    visited = direct.union(visit.site.id for truck in schedule.trucks for visit in truck.calls)
    on_trucks = bulk_on_trucks(schedule)
    for name in instance.other_dimensions:
        for base, routes in schedule.routes_from().items():
            amount = sum(route_rules.demand_in(name, route.orders) for route in routes)
            if amount and base not in visited:
                yield f"satellite {base} sends out {number(amount)} {name}, but gets no truck"
        for truck in schedule.trucks:
            carried = on_trucks.get(truck.name, {}).get(name, 0.0)
            yield from route_rules.other_load(truck, name, carried)


def _customers(instance: Instance, plan: Plan, schedule: Schedule) -> Breaches:
    visitors = defaultdict(list)
    for route in schedule.vehicles:
        for visit in route.calls:
            visitors[visit.site.id].append(route.name)
    unserved = set(plan.unserved)
    for customer in instance.customers:
        names = visitors[customer.id]
        if not names and customer.id not in unserved and customer.penalty is None:
            yield f"customer {customer.id} is not served"
        if len(names) > 1:
            by = ", ".join(dict.fromkeys(names))
            yield f"customer {customer.id} is served {len(names)} times, by {by}"
        if names and customer.id in unserved:
            yield f"customer {customer.id} is listed as unserved, but {names[0]} serves it"
    for id_ in sorted(unserved - {customer.id for customer in instance.customers}):
        yield f"{id_!r} is listed as unserved, but is not a customer"
