"""CVRPLIB's .sol files: a line of customer numbers, counted from 1, for each route."""

import re
from pathlib import Path

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.benchmarks.lines import Line, TextBuilder
from e2e_solve.solver.formats.files import write_atomically
from e2e_solve.solver.formats.text import read_text
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.model.validation import shown

__all__ = ["read_sol", "require_sol_fits", "write_sol"]

_ROUTE = re.compile(r"route\s*#?\s*\d*\s*:(.*)", re.IGNORECASE)
_COST = re.compile(r"cost[\s:;]+([^\s;]+)[\s;]*", re.IGNORECASE)


def require_sol_fits(instance: Instance, path: str | Path) -> None:
    if instance.satellites or instance.stations or len(instance.depots) > 1:
        raise InputError(
            f"{path}: a .sol file holds only routes from one depot, without satellites or "
            "stations; use a .json plan"
        )


def read_sol(path: str | Path, instance: Instance) -> Plan:
    require_sol_fits(instance, path)
    builder = TextBuilder(read_text(path), str(path))
    depot = instance.depots[0].id
    routes, cost = [], None
    for line in builder.lines:
        if route := _ROUTE.fullmatch(line.text):
            if customers := _customers(builder, line, route[1], instance):
                routes.append((depot, *customers, depot))
        elif claim := _COST.fullmatch(line.text):
            cost = builder.number(line, "the cost", claim[1])
        elif line.text.lower().startswith(("route", "cost")) or line.text[0].isdecimal():
            expected = "expected 'Route #1: 4 2 7' or 'Cost 123'"
            builder.complain(builder.place(line), f"{expected}, not {shown(line.text)}")
    if not routes and not builder.problems:
        builder.complain(builder.source, "holds no line such as 'Route #1: 4 2 7'")
    builder.stop_if_faulty()
    return Plan(instance.name, (), tuple(routes), cost=cost)


def write_sol(plan: Plan, instance: Instance, path: str | Path) -> None:
    require_sol_fits(instance, path)
    numbers = {customer.id: str(n) for n, customer in enumerate(instance.customers, 1)}
    routes = [route[1:-1] for route in plan.delivery_routes if route[1:-1]]
    if strangers := [id for route in routes for id in route if id not in numbers]:
        raise InputError(f"{path}: cannot be written: {shown(strangers[0])} is not a customer")
    lines = [
        f"Route #{n}: {' '.join(numbers[id] for id in route)}" for n, route in enumerate(routes, 1)
    ]
    if plan.cost is not None:
        lines.append(f"Cost {plan.cost:.12g}")
    write_atomically(path, "\n".join(lines) + "\n")


def _customers(builder: TextBuilder, line: Line, numbers: str, instance: Instance) -> list[str]:
    ids = []
    last = len(instance.customers)
    for cell in re.findall(r"[^\s;,]+", numbers):
        if cell.isdecimal() and len(cell) < 10 and 1 <= int(cell) <= last:
            ids.append(instance.customers[int(cell) - 1].id)
        else:
            builder.complain(
                builder.place(line), f"{shown(cell)} is not a customer from 1 to {last}"
            )
    return ids
