"""The .sol files of CVRPLIB and PyVRP: a line of site numbers for each route.

Sites count from 0, depots first. Where there are several kinds, route k belongs to vehicle k.
A line leaves out the route's start and end, which follow from its kind, and lists its reloads.
"""

import re
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from itertools import pairwise, zip_longest
from math import inf
from pathlib import Path

from e2e_solve.solver.checker import Report, check
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.benchmarks.lines import MAX_LINES, Line, TextBuilder
from e2e_solve.solver.formats.benchmarks.vrp_fleet import vehicle_numbers
from e2e_solve.solver.formats.files import write_atomically
from e2e_solve.solver.formats.text import read_text
from e2e_solve.solver.model import ANYWHERE, Fleet, Instance
from e2e_solve.solver.model.plan import Choices, Plan
from e2e_solve.solver.model.validation import shown

__all__ = ["read_sol", "require_sol_fits", "write_sol"]

_ROUTE = re.compile(r"route\s*#?\s*(\d{0,9})\s*:(.*)", re.IGNORECASE)
_COST = re.compile(r"cost[\s:;]+([^\s;]+)[\s;]*", re.IGNORECASE)
_PRINTED_DIGITS = 6  # what C and C++ print by default, less any zeros at the end


def require_sol_fits(instance: Instance, path: str | Path) -> None:
    kinds = instance.vehicle_kinds
    counts = [kind.count or MAX_LINES for kind in kinds]
    if instance.has_begun or instance.running_day:
        cause = "holds only days that have not begun"
    elif instance.satellites or instance.stations:
        cause = "holds only routes without satellites or stations"
    elif instance.garages:
        cause = "holds only routes without garages"
    elif any(kind.break_time for kind in kinds):
        cause = "holds no breaks"
    elif len(instance.depots) > 1 and any(len(k.bases) != 1 and not k.start_at for k in kinds):
        cause = "names no depots, so each vehicle must be based at one"
    elif len(kinds) > 1 and sum(counts) >= MAX_LINES:
        cause = f"has a line for each vehicle, so the kinds need counts, below {MAX_LINES:,} in all"
    else:
        return
    raise InputError(f"{path}: a .sol file {cause}; use a .json plan")


def read_sol(path: str | Path, instance: Instance) -> Plan:
    require_sol_fits(instance, path)
    builder = TextBuilder(read_text(path), str(path))
    kinds = instance.vehicle_kinds
    unused = _vehicles(kinds)
    routes, choices, claim, number = [], [], None, 0
    for line in builder.lines:
        if route := _ROUTE.fullmatch(line.text):
            number = int(route[1] or number + 1)
            if not (cells := re.findall(r"[^\s;,]+", route[2])):
                continue
            if kind := kinds[0] if len(kinds) == 1 else unused.pop(number, None):
                routes.append(_stops(builder, line, cells, instance, kind))
                choices.append(Choices(kind.name))
            else:
                cause = f"route {number} is given twice, or the fleet has no vehicle {number}"
                builder.complain(builder.place(line), cause)
        elif cost := _COST.fullmatch(line.text):
            claim = line, builder.number(line, "the cost", cost[1]), _last_digit(cost[1])
        elif line.text.lower().startswith(("route", "cost")) or line.text[0].isdecimal():
            expected = "expected 'Route #1: 4 2 7' or 'Cost 123'"
            builder.complain(builder.place(line), f"{expected}, not {shown(line.text)}")
    optional = [order.id for order in instance.customers if order.penalty is not None]
    serves_none = claim and len(optional) == len(instance.customers)
    if not routes and not builder.problems and not serves_none:
        builder.complain(builder.source, "holds no line such as 'Route #1: 4 2 7'")
    builder.stop_if_faulty()
    served = {id for route in routes for id in route}
    plan = Plan(
        instance.name,
        (),
        tuple(routes),
        unserved=tuple(id for id in optional if id not in served),
        delivery_choices=tuple(choices) if len(kinds) > 1 else (),
    )
    return replace(plan, cost=_stated_cost(builder, *claim, instance, plan)) if claim else plan


def write_sol(plan: Plan, instance: Instance, path: str | Path) -> None:
    require_sol_fits(instance, path)
    numbers = {site.id: str(instance.index[site.id]) for site in instance.sites}
    routes = _by_vehicle(plan, instance.vehicle_kinds, path)
    if strangers := [id for route in routes for id in route if id not in numbers]:
        raise InputError(f"{path}: cannot be written: {shown(strangers[0])} is not a customer")
    lines = [
        " ".join([f"Route #{n}:", *(numbers[id] for id in route)])
        for n, route in enumerate(routes, 1)
    ]
    if plan.cost is not None:
        lines.append(f"Cost {plan.cost:.12g}")
    write_atomically(path, "\n".join(lines) + "\n")


def _vehicles(kinds: tuple[Fleet, ...]) -> dict[int, Fleet]:
    """The kind of each vehicle, by its number. With one kind, numbers mean nothing."""
    if len(kinds) == 1:
        return {}
    pairs = zip(kinds, vehicle_numbers(kinds), strict=True)
    return {number: kind for kind, numbers in pairs for number in numbers}


def _by_vehicle(plan: Plan, kinds: tuple[Fleet, ...], path: str | Path) -> list[tuple[str, ...]]:
    """The stops of each vehicle, between its start and its end."""
    if len(kinds) == 1:
        return list(filter(None, (_listed(route, kinds[0]) for route in plan.delivery_routes)))
    waiting: dict[str, list[tuple[str, ...]]] = {}
    for route, choices in zip_longest(plan.delivery_routes, plan.delivery_choices, fillvalue=()):
        waiting.setdefault(getattr(choices, "vehicle", ""), []).append(route)
    placed = [
        _listed(waiting[kind.name].pop(0), kind) if waiting.get(kind.name) else ()
        for _, kind in sorted(_vehicles(kinds).items())
    ]
    by_name = {kind.name: kind for kind in kinds}
    if any(_listed(route, by_name.get(name)) for name in waiting for route in waiting[name]):
        raise InputError(f"{path}: cannot be written: the fleet has no vehicle for some route")
    return placed


def _listed(route: tuple[str, ...], kind: Fleet | None) -> tuple[str, ...]:
    return route[1:] if kind and kind.end_at == ANYWHERE else route[1:-1]


def _stops(
    builder: TextBuilder, line: Line, cells: list[str], instance: Instance, kind: Fleet
) -> tuple[str, ...]:
    bases = instance.bases_of(kind)
    start = kind.start_at or bases[0].id
    first, last = len(instance.depots), len(instance.sites) - 1
    loads_on_the_way = kind.max_trips > 1 or kind.start_at
    loadings = {instance.index[base.id] for base in bases if loads_on_the_way}
    ids = []
    for cell in cells:
        number = int(cell) if cell.isdecimal() and len(cell) < 10 else -1
        if first <= number <= last or number in loadings:
            ids.append(instance.sites[number].id)
        else:
            cause = f"{shown(cell)} is not a customer from {first} to {last}"
            builder.complain(builder.place(line), cause)
    return (start, *ids) if kind.end_at == ANYWHERE else (start, *ids, kind.end_at or start)


def _last_digit(written: str) -> float:
    """What the last digit of a cost is worth. A short whole number is taken to be exact."""
    try:
        _, digits, exponent = Decimal(written.replace(",", ".")).as_tuple()
    except InvalidOperation:  # its thousands are grouped
        return 0.0
    if not isinstance(exponent, int):
        return 0.0
    if exponent >= 0:
        exponent -= max(0, _PRINTED_DIGITS - len(digits))
    return float(f"1e{exponent}")


def _stated_cost(
    builder: TextBuilder, line: Line, stated: float, digit: float, instance: Instance, plan: Plan
) -> float:
    """The true cost, if the stated one is right to its last `digit`.

    PyVRP's `Cost:` lines use other units, and do not say which. One of those is taken only if the
    routes cost just that in it.
    """
    report = check(instance, plan)
    if abs(stated - report.cost) <= digit / 2 < inf:
        return report.cost
    if ":" not in line.text:
        return stated
    readings = {  # the true figure, and half of its last digit
        "tenths": (10 * report.cost, 0.5),
        "thousandths, with each leg rounded": (_in_thousandths(report), 0.5),
        "hundreds": (report.cost / 100, 0.005),
    }
    for unit, (figure, rounding) in readings.items():
        if report.cost >= 1 and not exceeds(abs(stated - figure), rounding):
            builder.warn(builder.place(line), f"the cost {shown(stated)} was read as {unit}")
            return report.cost
    return stated


def _in_thousandths(report: Report) -> float:
    total = 1000 * report.cost
    for route in report.vehicles:
        legs = [1000 * (to.distance - at.distance) for at, to in pairwise(route.visits)]
        total += route.kind.cost_per_distance * sum(round(leg) - leg for leg in legs)
    return total
