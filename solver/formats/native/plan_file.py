"""The plan file: JSON that lists the routes, with the checker's figures beside them."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import isfinite
from pathlib import Path
from sys import float_info
from typing import Any

from e2e_solve.solver.checker import Route, Visit, check
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.files import write_atomically
from e2e_solve.solver.formats.text import parse_json, read_text
from e2e_solve.solver.model import Customer, Instance
from e2e_solve.solver.model.plan import Plan, TruckStop
from e2e_solve.solver.model.units import rounded
from e2e_solve.solver.model.validation import abridged

FORMAT = "e2e-plan"
VERSION = 1


def read_plan(path: str | Path) -> Plan:
    return plan_from_document(parse_json(read_text(path), str(path)), str(path))


def write_plan(instance: Instance, plan: Plan, path: str | Path) -> None:
    """Check the plan, and write it with its true cost and whether it is feasible."""
    write_atomically(path, json.dumps(plan_document(instance, plan, plan.run), indent=1) + "\n")


def plan_document(instance: Instance, plan: Plan, run: Mapping[str, Any]) -> dict[str, Any]:
    report = check(instance, replace(plan, cost=None))  # the true cost replaces the claim
    trucks = [[stop._asdict() for stop in stops] for stops in plan.truck_routes]
    vehicles = [[{"id": id_} for id_ in ids] for ids in plan.delivery_routes]
    return _plain(
        {
            "format": FORMAT,
            "version": VERSION,
            "instance": instance.name,
            "feasible": report.feasible,
            "partial": bool(plan.unserved),
            "cost": rounded(report.cost),
            "costs": {part: rounded(cost) for part, cost in report.costs._asdict().items()},
            "unserved": plan.unserved,
            "violations": report.violations,
            "truck_routes": list(map(_route_entry, trucks, report.trucks)),
            "delivery_routes": list(map(_route_entry, vehicles, report.vehicles)),
            "run": run,
        }
    )


def plan_from_document(document: Any, source: str) -> Plan:
    """Only the routes and the claims are read: the checker works out the rest again."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'{source}: not a plan file: it lacks "format": "{FORMAT}"')
    version = document.get("version")
    if version != VERSION or isinstance(version, bool):
        raise InputError(
            f"{source}: version: this release reads plan files of version {VERSION}, "
            f"found {_shown(version)}"
        )
    reader = _Reader()
    plan = reader.plan(document)
    if reader.problems:
        raise InputError(*abridged([f"{source}: {problem}" for problem in reader.problems]))
    return plan


def _route_entry(stops: Sequence[dict[str, Any]], route: Route) -> dict[str, Any]:
    if len(stops) != len(route.visits):  # an unknown id leaves the route without a schedule
        return {"stops": stops}
    return {
        "distance": rounded(route.distance),
        "load": rounded(route.load),
        "stops": list(map(_stop_entry, stops, route.visits)),
    }


def _stop_entry(stop: dict[str, Any], visit: Visit) -> dict[str, Any]:
    figures = {
        "demand": visit.quantity if isinstance(visit.site, Customer) else None,
        "arrival": visit.arrival,
        "start": visit.start,
        "departure": visit.departure,
        "load": visit.load,
        "battery": visit.battery,
        "charged": visit.charged or None,
    }
    return stop | {key: rounded(value) for key, value in figures.items() if value is not None}


def _plain(value: Any) -> Any:
    """The same in JSON's own types, which include no infinity and nothing of numpy's."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    return None if isinstance(value, float) and not isfinite(value) else value


def _shown(value: Any) -> str:
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    text = "nothing" if value is None else json.dumps(value, default=str)
    return text if len(text) <= 40 else text[:37] + "..."


class _Reader:
    """Reads on past a mistake, so that all of a file's problems are reported at once."""

    def __init__(self) -> None:
        self.problems: list[str] = []

    def plan(self, document: dict[str, Any]) -> Plan:
        given = {key: value for key, value in document.items() if value is not None}
        trucks = self.routes(given.get("truck_routes", []), "truck_routes")
        vehicles = self.routes(given.get("delivery_routes"), "delivery_routes")
        unserved = self.entries(given.get("unserved", []), "unserved")
        cost, feasible = given.get("cost"), given.get("feasible")
        return Plan(
            instance=self.typed(given.get("instance", ""), str, "instance"),
            truck_routes=trucks,
            delivery_routes=tuple(tuple(stop.id for stop in stops) for stops in vehicles),
            cost=None if cost is None else self.number(cost, "cost"),
            feasible=None if feasible is None else self.typed(feasible, bool, "feasible"),
            unserved=tuple(self.typed(id_, str, place) for id_, place in unserved),
            run=self.typed(given.get("run", {}), dict, "run"),
        )

    def routes(self, value: Any, place: str) -> tuple[tuple[TruckStop, ...], ...]:
        return tuple(self.route(*entry) for entry in self.entries(value, place))

    def route(self, value: Any, place: str) -> tuple[TruckStop, ...]:
        if not isinstance(value, dict):
            self.refuse(value, place, 'a route such as {"stops": [...]}')
            return ()
        stops = self.entries(value.get("stops"), f"{place}.stops")
        return tuple(self.stop(*entry) for entry in stops)

    def stop(self, value: Any, place: str) -> TruckStop:
        if not isinstance(value, dict):
            self.refuse(value, place, 'a stop such as {"id": "C1"}')
            return TruckStop("")
        return TruckStop(
            self.typed(value.get("id"), str, f"{place}.id"),
            self.number(value.get("quantity", 0), f"{place}.quantity"),
        )

    def entries(self, value: Any, place: str) -> list[tuple[Any, str]]:
        return [(item, f"{place}[{i}]") for i, item in enumerate(self.typed(value, list, place))]

    def number(self, value: Any, place: str) -> float:
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if is_number and abs(value) <= float_info.max:
            return float(value)
        self.refuse(value, place, "a finite number")
        return 0.0

    def typed(self, value: Any, kind: type, place: str) -> Any:
        if isinstance(value, kind):
            return value
        names = {str: "text in quotes", bool: "true or false", list: "a list", dict: "an object"}
        self.refuse(value, place, names[kind])
        return kind()

    def refuse(self, value: Any, place: str, expected: str) -> None:
        self.problems.append(f"{place}: expected {expected}, found {_shown(value)}")
