"""The plan file: JSON that lists the routes, with the checker's figures beside them."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial
from itertools import count, filterfalse
from math import inf, isfinite
from pathlib import Path
from sys import float_info
from typing import Any
from weakref import WeakKeyDictionary

from e2e_solve.solver.checker import Report, Route, Visit, check
from e2e_solve.solver.checker.delays import Delay
from e2e_solve.solver.checker.reasons import with_reasons
from e2e_solve.solver.checker.report import REMEMBERED_FROM_CUSTOMERS
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.documents import content_of
from e2e_solve.solver.formats.files import write_atomically
from e2e_solve.solver.formats.native.typed import typed_as
from e2e_solve.solver.formats.text import decode, parse_json
from e2e_solve.solver.model import Customer, Fleet, Instance, Station
from e2e_solve.solver.model.features import driver_features_of, hub_features_of
from e2e_solve.solver.model.plan import Break, Choices, Plan, PrintedRoutes, PrintedStop, TruckStop
from e2e_solve.solver.model.rest_of_day import after
from e2e_solve.solver.model.situation import Situation
from e2e_solve.solver.model.units import rounded
from e2e_solve.solver.model.validation import abridged

FORMAT = "e2e-plan"
# Version 2 adds a route's choices, reloads and optional orders. Version 3 adds the orders on
# trucks, every stop's departure, the break, and other starts and ends.
VERSIONS = 1, 2, 3
LARGEST_NUMBER = 999_999_999  # of a route

_last_routes: WeakKeyDictionary[Instance, tuple[Report, int, dict[str, Any]]] = WeakKeyDictionary()


def read_plan(path: str | Path | Mapping[str, Any]) -> Plan:
    """From a plan file, or from its JSON as a dict."""
    data, source = content_of(path, "plan")
    return plan_from_document(parse_json(decode(data, source), source), source)


def write_plan(instance: Instance, plan: Plan, path: str | Path) -> None:
    """Check the plan, and write it with its true cost, its verdict and why orders are left out."""
    instance = after(instance, plan.situations)
    document = plan_document(instance, with_reasons(instance, plan), plan.run)
    write_atomically(path, json.dumps(document, indent=1) + "\n")


def plan_document(
    instance: Instance, plan: Plan, run: Mapping[str, Any], *, binding_departures: bool = False
) -> dict[str, Any]:
    """Departures are binding where routes are locked: version 1 would let them move.

    It gives the reasons that the plan carries, since finding them is too slow for every save.
    """
    report = check(instance, replace(plan, cost=None))  # the true cost replaces the claim
    version = _version_for(instance, plan, report, binding_departures)
    costs = report.costs._asdict() | (report.day_costs._asdict() if version > 1 else {})
    verdict = _plain(
        {
            "format": FORMAT,
            "version": version,
            "instance": instance.name,
            "feasible": report.feasible,
            "partial": bool(report.missing),
            "cost": rounded(report.cost),
            "costs": {part: rounded(cost) for part, cost in costs.items()},
            "unserved": tuple(dict.fromkeys((*plan.unserved, *report.declined))),
            "reasons": plan.reasons,
            "violations": report.violations,
        }
    )
    rest: dict[str, Any] = {"run": run}
    rest |= {"late": list(map(_delay_entry, report.delays))} if report.delays else {}
    rest |= {"situations": list(map(asdict, plan.situations))} if plan.situations else {}
    return verdict | _routes(instance, plan, report, version) | _plain(rest)


def _routes(instance: Instance, plan: Plan, report: Report, version: int) -> dict[str, Any]:
    """The checker gives the same report again only for a large plan that has not changed."""
    if (last := _last_routes.get(instance)) and last[0] is report and last[1] == version:
        return last[2]
    truck_entry = partial(_route_entry, version, instance.truck_kinds)
    vehicle_entry = partial(_route_entry, version, instance.vehicle_kinds)
    trucks = [
        [stop._asdict() | _position(instance, stop.id) for stop in stops]
        for stops in plan.truck_routes
    ]
    vehicles = [
        [{"id": id_} | _position(instance, id_) for id_ in ids] for ids in plan.delivery_routes
    ]
    routes = {
        "truck_routes": _plain(list(map(truck_entry, trucks, report.trucks))),
        "delivery_routes": _plain(list(map(vehicle_entry, vehicles, report.vehicles))),
    }
    if len(instance.customers) >= REMEMBERED_FROM_CUSTOMERS:
        _last_routes[instance] = report, version, routes
    return routes


def plan_from_document(document: Any, source: str) -> Plan:
    """Only the routes and the claims are read: the checker works out the rest again."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'{source}: not a plan file: it lacks "format": "{FORMAT}"')
    version = document.get("version")
    if version not in VERSIONS or isinstance(version, bool):
        raise InputError(
            f"{source}: version: this release reads plan files of versions 1 to 3, "
            f"found {_shown(version)}"
        )
    reader = _Reader(version)
    plan = reader.plan(document)
    if reader.problems:
        raise InputError(*abridged([f"{source}: {problem}" for problem in reader.problems]))
    return plan


def _version_for(instance: Instance, plan: Plan, report: Report, binding_departures: bool) -> int:
    """1 if the stops alone say all: then a reader of that version finds this verdict and cost."""
    routes = (*report.trucks, *report.vehicles)
    states_more = any(route.choices.departures or route.choices.break_at for route in routes)
    if states_more or plan.situations or hub_features_of(instance) or driver_features_of(instance):
        return 3
    if (
        max(len(instance.truck_kinds), len(instance.vehicle_kinds)) > 1
        or report.declined
        or any(route.kind.cost_per_time or route.kind.max_duration < inf for route in routes)
        or any(len(route.trips) > 1 for route in routes)
    ):
        return 2
    if not plan.truck_choices and not plan.delivery_choices:
        return 1
    bare = check(instance, replace(plan, cost=None, truck_choices=(), delivery_choices=()))
    if binding_departures and _departures(bare) != _departures(report):
        return 2
    return 1 if (bare.violations, _charges(bare)) == (report.violations, _charges(report)) else 2


def _delay_entry(delay: Delay) -> dict[str, Any]:
    stop = None if delay.is_end else delay.site.id
    return {"route": delay.route, "stop": stop, "by": rounded(delay.late_by)}


def _charges(report: Report) -> list[float]:
    return [rounded(visit.charged) for route in report.vehicles for visit in route.visits]


def _departures(report: Report) -> list[float]:
    return [rounded(route.visits[0].departure) for route in report.vehicles if route.visits]


def _route_entry(
    version: int, kinds: Sequence[Fleet], stops: Sequence[dict[str, Any]], route: Route
) -> dict[str, Any]:
    name = route.choices.vehicle or (route.kind.name if len(kinds) == 1 else "")
    kind = {"number": route.number} | ({"vehicle": name} if name else {})
    if len(stops) != len(route.visits):  # an unknown id leaves the route without a schedule
        if version > 1:
            _add_stated(stops, route.choices, version)
        return kind | {"stops": stops}
    entries = list(map(_stop_entry, stops, route.visits))
    if version > 1:
        _add_worked_out(entries, route, version)
        _add_stated(entries, route.choices, version)
    figures = {"distance": route.distance, "load": route.load}
    if version > 1:
        figures |= {"duration": route.duration, "waiting": route.waiting}
    return kind | {key: rounded(value) for key, value in figures.items()} | {"stops": entries}


def _add_stated(entries: Sequence[dict[str, Any]], choices: Choices, version: int) -> None:
    """What the plan states wrongly stays wrong, so that the verdict holds."""
    stated: dict[str, Sequence[Any]] = {
        "departure": [choices.departure],
        "charged": choices.charged,
    }
    if version > 2:
        stated["departure"] = [choices.departure, *choices.departures[1 : len(entries) - 1]]
        stated["orders"] = [orders or None for orders in choices.orders]
    for name, values in stated.items():
        for entry, value in zip(entries, values, strict=False):
            if value is not None:
                entry[name] = value
    if choices.break_at and entries:
        stop, start = choices.break_at
        entries[int(stop) if stop in range(len(entries)) else 0]["break"] = start


def _add_worked_out(entries: Sequence[dict[str, Any]], route: Route, version: int) -> None:
    """The checker's choices are decisions too: they are not rounded, lest a route become late."""
    timed = max(1, len(entries) - 1) if version > 2 else 1
    for position, (entry, visit) in enumerate(zip(entries, route.visits, strict=True)):
        if position < timed:
            entry["departure"] = visit.departure
        if isinstance(visit.site, Station):
            entry["charged"] = visit.charged
    if version > 2:
        for entry, visit, orders in zip(entries, route.visits, route.choices.orders, strict=False):
            if orders:
                entry["quantity"] = visit.quantity


def _position(instance: Instance, id_: str) -> dict[str, float]:
    if id_ not in instance.index:
        return {}
    site = instance.sites[instance.index[id_]]
    is_geographic = instance.metric == "geographic"
    return {"lat": site.y, "lon": site.x} if is_geographic else {"x": site.x, "y": site.y}


def _stop_entry(stop: dict[str, Any], visit: Visit) -> dict[str, Any]:
    order = visit.site if isinstance(visit.site, Customer) else None
    figures = {
        "demand": order.demand if order else None,
        "pickup": order.pickup if order and order.pickup else None,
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
    if type(value) in (str, int) or (type(value) is float and isfinite(value)):  # most are
        return value
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    return None if isinstance(value, float) and not isfinite(value) else value


def _printed_departure(route: dict[str, Any]) -> float | None:
    time: Any = route["stops"][0].get("departure") if route["stops"] else None
    return float(time) if _is_number(time) else None


def _printed(routes: Sequence[dict[str, Any]]) -> PrintedRoutes:
    """They only inform, so what does not fit is dropped."""

    def printed(stop: dict[str, Any]) -> PrintedStop:
        given = stop | {"x": stop.get("lon", stop.get("x")), "y": stop.get("lat", stop.get("y"))}
        figures = (given.get(name) for name in PrintedStop._fields[1:])
        return PrintedStop(stop["id"], *(each if _is_number(each) else None for each in figures))

    return tuple(tuple(map(printed, route["stops"])) for route in routes)


def _numbers(routes: Sequence[dict[str, Any]]) -> tuple[int, ...]:
    """A route that was added or copied by hand takes the lowest number that is free."""
    stated = [route.get("number") for route in routes]
    usable = [n if type(n) is int and 0 < n <= LARGEST_NUMBER else None for n in stated]
    unclaimed = set(usable) - {None}
    free = filterfalse(set(usable).__contains__, count(1))
    numbers = []
    for number in usable:
        numbers.append(number if number and number in unclaimed else next(free))
        unclaimed.discard(number)
    return tuple(numbers)


def _reasons(given: Any) -> dict[str, str]:
    """They only inform, so what does not fit is dropped."""
    pairs = given.items() if isinstance(given, dict) else ()
    return {id_: text for id_, text in pairs if isinstance(text, str)}


def _is_number(value: Any) -> bool:
    is_numeric = isinstance(value, int | float) and not isinstance(value, bool)
    return is_numeric and abs(value) <= float_info.max


def _shown(value: Any) -> str:
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    text = "nothing" if value is None else json.dumps(value, default=str)
    return text if len(text) <= 40 else text[:37] + "..."


class _Reader:
    """Reads on past a mistake, so that all of a file's problems are reported at once."""

    def __init__(self, version: int) -> None:
        self.version = version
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
            truck_choices=self.choices(given.get("truck_routes"), "truck_routes"),
            delivery_choices=self.choices(given.get("delivery_routes"), "delivery_routes"),
            printed_departures=()
            if self.problems
            else tuple(map(_printed_departure, given["delivery_routes"])),
            numbers=((), ())
            if self.problems
            else (_numbers(given.get("truck_routes", [])), _numbers(given["delivery_routes"])),
            reasons=_reasons(given.get("reasons")),
            printed=((), ())
            if self.problems
            else (_printed(given.get("truck_routes", [])), _printed(given["delivery_routes"])),
            situations=self.situations(given.get("situations", [])),
        )

    def situations(self, value: Any) -> tuple[Situation, ...]:
        try:
            return typed_as(tuple[Situation, ...], value, "situations")
        except InputError as error:
            self.problems += error.problems
            return ()

    def choices(self, routes: Any, place: str) -> tuple[Choices, ...]:
        """In version 1, departures and charges are figures for the reader, not decisions."""
        if self.version == 1 or self.problems or not routes:
            return ()
        return tuple(self.route_choices(*entry) for entry in self.entries(routes, place))

    def route_choices(self, route: dict[str, Any], place: str) -> Choices:
        def figure(position: int, name: str) -> float | None:
            value = route["stops"][position].get(name)
            return (
                value if value is None else self.number(value, f"{place}.stops[{position}].{name}")
            )

        charged = tuple(figure(position, "charged") for position in range(len(route["stops"])))
        stops = self.entries(route["stops"], f"{place}.stops") if self.version > 2 else []
        on_the_way = range(1, len(stops) - 1)
        departures = None, *(figure(position, "departure") for position in on_the_way), None
        orders = tuple(self.orders(*stop) for stop in stops)
        starts = (figure(position, "break") for position in range(len(stops)))
        breaks = [Break(stop, start) for stop, start in enumerate(starts) if start is not None]
        for stop, _ in breaks[1:]:
            cause = f"a route takes one break, and this one has it at stops[{breaks[0].stop}]"
            self.problems.append(f"{place}.stops[{stop}].break: {cause}")
        name = route.get("vehicle")
        return Choices(
            vehicle="" if name is None else self.typed(name, str, f"{place}.vehicle"),
            departure=figure(0, "departure") if charged else None,
            charged=charged if any(amount is not None for amount in charged) else (),
            departures=departures if any(time is not None for time in departures) else (),
            orders=orders if any(orders) else (),
            break_at=breaks[0] if breaks else None,
        )

    def orders(self, stop: dict[str, Any], place: str) -> tuple[str, ...]:
        listed = (
            [] if stop.get("orders") is None else self.entries(stop["orders"], f"{place}.orders")
        )
        return tuple(self.typed(id_, str, place) for id_, place in listed)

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
        if _is_number(value):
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
