"""Keeps the numbers of routes from one plan to the next, so that drivers keep theirs."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple, TypeVar

from e2e_solve.solver.model import Fleet, Instance
from e2e_solve.solver.model.plan import Choices, Plan

T = TypeVar("T")


class _Routes(NamedTuple):
    work: Sequence[Collection[str]]
    choices: Sequence[Choices]
    numbers: Sequence[int]


def renumbered(
    instance: Instance, before: Plan, after: Plan, known: Mapping[int, int] | None = None
) -> Plan:
    """`after`, in the order of its numbers. Those of some delivery routes are `known`, by position.

    A new route takes the lowest number that is free. On a running day, that is one not yet used.
    """
    orders, day = {order.id for order in instance.customers}, instance.running_day
    old, new = ([orders.intersection(r) for r in p.delivery_routes] for p in (before, after))
    vehicles = _numbers(
        _Routes(old, before.delivery_choices, before.vehicle_numbers()),
        _Routes(new, after.delivery_choices, ()),
        {**_under_way(instance.vehicle_kinds, after.delivery_choices), **(known or {})},
        day.last_vehicle if day else None,
    )
    trucks = _numbers(
        _Routes(_truck_work(before), before.truck_choices, before.truck_numbers()),
        _Routes(_truck_work(after), after.truck_choices, ()),
        _under_way(instance.truck_kinds, after.truck_choices),
        day.last_truck if day else None,
    )
    return replace(
        after,
        truck_routes=_by_number(after.truck_routes, trucks),
        truck_choices=_by_number(after.truck_choices, trucks),
        delivery_routes=_by_number(after.delivery_routes, vehicles),
        delivery_choices=_by_number(after.delivery_choices, vehicles),
        printed_departures=_by_number(after.printed_departures, vehicles),
        numbers=(tuple(sorted(trucks)), tuple(sorted(vehicles))),
    )


def origins(old: Sequence[Collection[str]], new: Sequence[Collection[str]]) -> dict[int, int]:
    """Pairs the positions of new routes with those of old ones that share the most stops."""
    was_on: dict[str, list[int]] = {}
    for position, ids in enumerate(old):
        for id_ in ids:
            was_on.setdefault(id_, []).append(position)
    shared = Counter(
        (position, origin)
        for position, ids in enumerate(new)
        for id_ in ids
        for origin in was_on.get(id_, ())
    )
    pairs: dict[int, int] = {}
    taken: set[int] = set()
    for position, origin in sorted(shared, key=lambda pair: (-shared[pair], pair)):
        if position not in pairs and origin not in taken:
            pairs[position] = origin
            taken.add(origin)
    return pairs


def _truck_work(plan: Plan) -> list[set[str]]:
    """Each truck's hubs, and the orders that it lists. A reload at its depot tells nothing."""
    work = [{s.id for s in tour[1:-1] if s.id != tour[0].id} for tour in plan.truck_routes]
    for ids, choices in zip(work, plan.truck_choices, strict=False):
        ids.update(*choices.orders)
    return work


def _under_way(kinds: Sequence[Fleet], choices: Sequence[Choices]) -> dict[int, int]:
    numbers = {kind.name: kind.under_way.number for kind in kinds if kind.under_way}
    return {n: numbers[each.vehicle] for n, each in enumerate(choices) if each.vehicle in numbers}


def _numbers(old: _Routes, new: _Routes, known: Mapping[int, int], last: int | None) -> list[int]:
    """`last` is the highest so far on a running day, where a number also keeps its kind."""
    taken = set(known.values())
    pairs = origins(
        [
            () if number in taken else work
            for number, work in zip(old.numbers, old.work, strict=True)
        ],
        [() if position in known else work for position, work in enumerate(new.work)],
    )
    numbers = dict(known) | {
        position: old.numbers[origin]
        for position, origin in pairs.items()
        if last is None
        or not new.choices
        or old.choices[origin].vehicle == new.choices[position].vehicle
    }
    taken.update(numbers.values())
    free = (number for number in count(1 + (last or 0)) if number not in taken)
    return [numbers.get(position) or next(free) for position in range(len(new.work))]


def _by_number(items: Sequence[T], numbers: Sequence[int]) -> tuple[T, ...]:
    return tuple(items[n] for n in sorted(range(len(items)), key=numbers.__getitem__))
