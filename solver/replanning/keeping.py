"""Changes no route for no gain: a route goes back to what it was, if that costs next to nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, repeat
from typing import NamedTuple

from e2e_solve.solver.checker import Report, check
from e2e_solve.solver.checker.costs import route_cost
from e2e_solve.solver.checker.locks import dropped
from e2e_solve.solver.checker.rules import COST_ROUNDING
from e2e_solve.solver.checker.tolerance import ABSOLUTE_TOLERANCE, exceeds
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import Choices, LockedRoute, Plan

# While the day runs, new instructions must save this share of what the routes concerned cost.
LEAST_GAIN_SHARE = 0.001
# Each try checks the whole plan. All tries together check at most this many orders.
MOST_ORDERS_CHECKED = 100_000


class Group(NamedTuple):
    """The numbers of routes that go back together."""

    trucks: frozenset[int] = frozenset()
    vehicles: frozenset[int] = frozenset()


def with_gainless_changes_undone(
    instance: Instance, old: Plan, new: Plan, locked: Sequence[LockedRoute]
) -> Plan:
    """`old` may break rules."""
    old, new = (replace(plan, cost=None) for plan in (old, new))
    before, report = check(instance, old), check(instance, new)
    limit = _with_margin(instance, report.cost)
    groups = list(_groups(instance, before, report))
    for group in groups[: max(1, MOST_ORDERS_CHECKED // max(1, len(instance.customers)))]:
        if (tried := _with_old(old, new, group)) != new:
            checked = check(instance, tried)
            breaches = (*checked.violations, *dropped(tried, checked.vehicles, locked))
            if not breaches and checked.cost <= limit and not _is_worse(instance, checked, report):
                new = tried
    return new


def _with_margin(instance: Instance, cost: float) -> float:
    if instance.running_day is None:
        return cost + ABSOLUTE_TOLERANCE
    return cost + max(COST_ROUNDING, LEAST_GAIN_SHARE * cost)


def _is_worse(instance: Instance, one: Report, other: Report) -> bool:
    late, other_late = (sum(delay.late_by for delay in each.delays) for each in (one, other))
    has_more_routes = instance.objective == "vehicles" and len(one.vehicles) > len(other.vehicles)
    return exceeds(late, other_late) or has_more_routes


def _groups(instance: Instance, old: Report, new: Report) -> Iterator[Group]:
    """Old times of trucks may hold only with the old times of vehicles, so all go first."""
    trucks = frozenset(route.number for route in (*old.trucks, *new.trucks))
    had, has = ({r.number: route_cost(instance, r) for r in each.vehicles} for each in (old, new))
    yield Group(trucks, frozenset({*had, *has}))
    gainless = [
        numbers
        for numbers in _trading(old, new)
        if sum(had.get(n, 0.0) for n in numbers)
        <= _with_margin(instance, sum(has.get(n, 0.0) for n in numbers))
    ]
    yield Group(trucks, frozenset().union(*gainless))
    yield Group(trucks)
    yield from (Group(vehicles=each) for each in gainless)
    yield from (Group(trucks=frozenset([number])) for number in sorted(trucks))


def _trading(old: Report, new: Report) -> list[frozenset[int]]:
    """Sets of routes that serve the same orders in both plans, each as small as can be."""
    had, has = ({o.id: r.number for r in each.vehicles for o in r.orders} for each in (old, new))
    group_of = {r.number: frozenset([r.number]) for r in (*old.vehicles, *new.vehicles)}
    for one, other in {(had[id_], has[id_]) for id_ in had.keys() & has.keys()}:
        joined = group_of[one] | group_of[other]
        group_of |= dict.fromkeys(joined, joined)
    uneven = {group_of[had.get(id_) or has[id_]] for id_ in had.keys() ^ has.keys()}
    return sorted(set(group_of.values()) - uneven, key=min)


def _with_old(old: Plan, new: Plan, group: Group) -> Plan:
    def mixed(routes: str, choices: str, side: int) -> Sequence[tuple]:
        own, back = (
            zip(
                (plan.truck_numbers(), plan.vehicle_numbers())[side],
                getattr(plan, routes),
                chain(getattr(plan, choices), repeat(Choices())),
                strict=False,
            )
            for plan in (new, old)
        )
        chosen = [each for each in own if each[0] not in group[side]]
        chosen += [each for each in back if each[0] in group[side]]
        return list(zip(*sorted(chosen, key=lambda each: each[0]), strict=True)) or [(), (), ()]

    truck_numbers, tours, truck_choices = mixed("truck_routes", "truck_choices", 0)
    numbers, routes, choices = mixed("delivery_routes", "delivery_choices", 1)
    return replace(
        new,
        truck_routes=tours,
        truck_choices=truck_choices,
        delivery_routes=routes,
        delivery_choices=choices,
        numbers=(truck_numbers, numbers),
    )
