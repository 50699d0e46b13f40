"""A saved plan in the terms of today's instance, whose orders may have other ids."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, repeat
from typing import TypeVar

from e2e_solve.solver.model import Customer, Instance
from e2e_solve.solver.model.plan import Break, Choices, Plan, PrintedStop
from e2e_solve.solver.model.rest_of_day import kind_named

# Degrees to this many decimals are a tenth of a metre apart, and a table seldom keeps more.
POSITION_DECIMALS = 6

T = TypeVar("T")
Position = tuple[float, float]


def usual_routes(instance: Instance, plan: Plan, original: Plan) -> dict[str, tuple[int, ...]]:
    """By order, the numbers of the routes that had it or, failing that, any order at its position.

    `plan` is what is left of the `original`, or the same.
    """
    by_id = {
        id_: (number,)
        for number, ids in zip(plan.vehicle_numbers(), plan.delivery_routes, strict=True)
        for id_ in ids
    }
    by_position: dict[Position, dict[int, None]] = defaultdict(dict)
    for number, stop in _placed_orders(original):
        by_position[_position(stop)][number] = None
    routes = (
        (order.id, by_id.get(order.id) or tuple(by_position.get(_position(order), ())))
        for order in instance.customers
    )
    return {id_: numbers for id_, numbers in routes if numbers}


def orphans(original: Plan, left: Plan) -> tuple[str, ...]:
    """The orders that are not done, and have lost their route with a vehicle that broke down."""
    accounted = {*left.situations[-1].done, *chain(*left.delivery_routes)}
    return tuple(stop.id for _, stop in _printed_orders(original) if stop.id not in accounted)


def with_todays_ids(instance: Instance, plan: Plan) -> Plan:
    """Each order that is gone gives its place to a new one at the same position, if any."""
    planned = set(chain(*plan.delivery_routes))
    new: dict[Position, list[str]] = defaultdict(list)
    for order in reversed(instance.customers):
        if order.id not in planned:
            new[_position(order)].append(order.id)
    ids = {
        stop.id: new[_position(stop)].pop()
        for _, stop in _placed_orders(plan)
        if stop.id not in instance.index and new.get(_position(stop))
    }
    return renamed(plan, ids) if ids else plan


def renamed(plan: Plan, ids: Mapping[str, str]) -> Plan:
    def new(id_: str) -> str:
        return ids.get(id_, id_)

    return replace(
        plan,
        cost=None,
        truck_routes=tuple(
            tuple(stop._replace(id=new(stop.id)) for stop in tour) for tour in plan.truck_routes
        ),
        delivery_routes=tuple(tuple(map(new, route)) for route in plan.delivery_routes),
        truck_choices=tuple(
            each._replace(orders=tuple(tuple(map(new, orders)) for orders in each.orders))
            for each in plan.truck_choices
        ),
    )


def keeping_stops(
    stops: Sequence[T], choices: Choices, is_kept: Callable[[int], bool]
) -> tuple[tuple[T, ...], Choices]:
    """A route with only some of its positions. A break at another moves to the next stop."""
    kept = list(filter(is_kept, range(len(stops))))

    def picked(values: Sequence[T]) -> tuple[T, ...]:
        return tuple(values[n] for n in kept) if len(values) == len(stops) else tuple(values)

    rest = choices.break_at
    if rest is not None:
        later = sum(position < rest.stop for position in kept)
        rest = Break(min(later, len(kept) - 2) if rest.stop not in kept else later, rest.start)
    return picked(stops), choices._replace(
        charged=picked(choices.charged),  # type: ignore[arg-type]
        departures=picked(choices.departures),  # type: ignore[arg-type]
        break_at=rest if rest and rest.stop > 0 else None,
    )


def without_cancelled(instance: Instance, plan: Plan) -> Plan:
    """A trip that has no orders left goes too, and so does such a route unless it is on duty."""
    orders, routes = {order.id for order in instance.customers}, {}
    for number, ids, choices in numbered_routes(plan):
        kind = kind_named(instance.vehicle_kinds, choices.vehicle)
        if not orders.isdisjoint(ids) or (kind and kind.is_on_duty):
            routes[number] = keeping_stops(ids, choices, _is_still_made(instance, ids))
    if tuple(ids for ids, _ in routes.values()) == plan.delivery_routes:
        return plan
    return replace(
        plan,
        cost=None,
        delivery_routes=tuple(ids for ids, _ in routes.values()),
        delivery_choices=tuple(choices for _, choices in routes.values()),
        truck_choices=tuple(_unloading_known(instance, each) for each in plan.truck_choices),
        numbers=(tuple(plan.truck_numbers()), tuple(routes)),
    )


def numbered_routes(plan: Plan) -> Iterator[tuple[int, tuple[str, ...], Choices]]:
    """Each delivery route's number, stops and choices."""
    choices = chain(plan.delivery_choices, repeat(Choices()))
    return zip(plan.vehicle_numbers(), plan.delivery_routes, choices, strict=False)


def with_kinds_of(instance: Instance, plan: Plan) -> Plan:
    """A plan for the rest of a day names kinds that only that day had."""
    names = {s.name: s.kind for each in reversed(plan.situations) for s in each.standings}

    def restored(choices: Choices, is_truck: bool) -> Choices:
        name, kinds = choices.vehicle, instance.truck_kinds if is_truck else instance.vehicle_kinds
        return (
            choices if kind_named(kinds, name) else choices._replace(vehicle=names.get(name, name))
        )

    return replace(
        plan,
        truck_choices=tuple(restored(each, True) for each in plan.truck_choices),
        delivery_choices=tuple(restored(each, False) for each in plan.delivery_choices),
        situations=(),
    )


def _is_still_made(instance: Instance, ids: Sequence[str]) -> Callable[[int], bool]:
    homes = {site.id for site in instance.homes}
    kept = {0, len(ids) - 1} & {n for n, id_ in enumerate(ids) if id_ in instance.index}
    has_orders = has_cancelled = False
    for position in range(len(ids) - 1, 0, -1):
        id_ = ids[position]
        if id_ in homes:
            if has_orders or not has_cancelled:
                kept.add(position)
            has_orders = has_cancelled = False
        elif id_ in instance.index:
            kept.add(position)
            has_orders |= isinstance(instance.sites[instance.index[id_]], Customer)
        else:
            has_cancelled = True
    return (kept | {0}).__contains__


def _unloading_known(instance: Instance, choices: Choices) -> Choices:
    orders = (tuple(filter(instance.index.__contains__, each)) for each in choices.orders)
    return choices._replace(orders=tuple(orders))


def _printed_orders(plan: Plan) -> Iterator[tuple[int, PrintedStop]]:
    for number, stops in zip(plan.vehicle_numbers(), plan.printed[1], strict=False):
        yield from ((number, stop) for stop in stops if stop.demand is not None)


def _placed_orders(plan: Plan) -> Iterator[tuple[int, PrintedStop]]:
    return ((number, stop) for number, stop in _printed_orders(plan) if stop.x is not None)


def _position(site: Customer | PrintedStop) -> Position:
    return round(site.x or 0.0, POSITION_DECIMALS), round(site.y or 0.0, POSITION_DECIMALS)
