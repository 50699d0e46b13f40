"""What lies in each satellite over the day, under supply by trip."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from e2e_solve.solver.checker.dimensions import Dimension
from e2e_solve.solver.checker.routes import Schedule, orders_of
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.model import Customer, Instance, Satellite


class Stay(NamedTuple):
    order: Customer
    unloaded: float
    leaves: float  # infinite if no trip takes it from there


class Level(NamedTuple):
    time: float
    amount: float  # from then on


def stays_at_hubs(instance: Instance, schedule: Schedule) -> dict[str, list[Stay]]:
    """By the id of each site that has or gets goods. An order that leaves at once has no stay."""
    leaves = {
        (base, order.id): trip[0].departure
        for base, trips in schedule.trips_from().items()
        for trip in trips
        for order in orders_of(trip)
    }
    stays: dict[str, list[Stay]] = {}
    for hub in instance.satellites:
        for order in instance.goods_with.get(hub.id, ()):
            gone = leaves.get((hub.id, order.id), inf)
            if exceeds(gone, order.available_from):
                stays.setdefault(hub.id, []).append(Stay(order, order.available_from, gone))
    for visit in (visit for truck in schedule.trucks for visit in truck.calls if visit.unloads):
        here = stays.setdefault(visit.site.id, [])
        for order in visit.unloads:
            gone = leaves.get((visit.site.id, order.id), inf)
            if exceeds(gone, visit.departure):
                here.append(Stay(order, visit.departure, gone))
    return stays


def levels(stays: Iterable[Stay], dimension: Dimension) -> list[Level]:
    """The stock after each change. Changes that are within the tolerance of each other are one."""
    changes: dict[float, float] = defaultdict(float)
    for order, unloaded, leaves in stays:
        changes[unloaded] += dimension.amount(order)
        changes[leaves] -= dimension.amount(order)
    changes.pop(inf, None)
    found: list[Level] = []
    amount = 0.0
    for before, time in pairwise([-inf, *sorted(changes)]):
        amount += changes[time]
        since = found.pop().time if found and not exceeds(time, before) else time
        found.append(Level(since, max(0.0, amount)))
    return found


def is_stock_at_start(instance: Instance, order: Customer) -> bool:
    """Whether it lies in a hub before the plan begins."""
    begins = instance.running_day.now if instance.running_day else 0.0
    is_stock = isinstance(instance.holder_of(order), Satellite)
    return is_stock and not exceeds(order.available_from, begins)


def judged_peak(instance: Instance, stays: Sequence[Stay], dimension: Dimension) -> Level:
    """What lies in a hub at the start is a fact, so its stock is judged only as goods are added."""
    stock = levels(stays, dimension)
    if not instance.has_begun:
        return fullest(stock)
    times = [level.time for level in stock]
    added = {
        bisect_right(times, unloaded) - 1
        for order, unloaded, _ in stays
        if dimension.amount(order) and not is_stock_at_start(instance, order)
    }
    return fullest([stock[position] for position in sorted(added)])


def fullest(stock: Sequence[Level]) -> Level:
    """The first of the highest levels."""
    return max(stock, key=lambda level: round(level.amount, 9), default=Level(0.0, 0.0))
