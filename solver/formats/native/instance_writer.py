"""An instance as the document of a native file. Defaults are left out."""

import json
from collections.abc import Callable, Iterator
from dataclasses import fields
from functools import partial
from math import inf, nextafter
from typing import Any

from e2e_solve.solver.model import SITE_GROUPS, Fleet, Instance, Matrices, Roadside, Site
from e2e_solve.solver.model.clock import format_clock, parse_clock
from e2e_solve.solver.model.features import driver_features_of, hub_features_of

FORMAT = "e2e-instance"
VERSIONS = (1, 2, 3)
SETTINGS = ("detour_factor", "objective", "service_is_paid", "supply")
CLOCK_FIELDS = (
    "ready",
    "due",
    "windows",
    "available_from",
    "shift_from",
    "shift_to",
    "break_window",
    "now",
)
HOURLY_COSTS = {"cost_per_time": "cost_per_hour", "overtime_cost_per_time": "overtime_per_hour"}
MIN_KW, MAX_KW = 1e-6, 1e6

Document = dict[str, Any]

_BY_NAME = ("details", "other_demands", "other_capacities", "other_storage")
_ROLES = {"trucks": "truck_kinds", "vehicles": "vehicle_kinds"}
_VERSION_1_FIELDS = {
    "site": "id name x y lat lon ready due service capacity handling_cost fixed_cost max_vehicles "
    "power charge_time demand",
    "fleet": "capacity count cost_per_distance fixed_cost speed battery",
    "battery": "capacity consumption power charge_time reserve curve consecutive_stations",
}


def instance_document(instance: Instance) -> Document:
    document: Document = {
        "format": FORMAT,
        "version": 1,
        "name": instance.name,
        "units": "real" if instance.real_units else "plain",
        "metric": instance.metric,
    }
    document |= _given(instance, only=SETTINGS)
    if instance.running_day:
        document["running_day"] = _given(instance.running_day)
        if instance.real_units:
            _state_clocks(document["running_day"])
    for role, attribute in _ROLES.items():
        if kinds := [_fleet(kind, instance) for kind in getattr(instance, attribute)]:
            document[role] = kinds if len(kinds) > 1 else kinds[0]
    for group in SITE_GROUPS:
        if (sites := getattr(instance, group)) or group == "customers":
            document[group] = [_site(site, instance) for site in sites]
    document |= _matrices(instance.matrices())
    if instance.profiles:
        document["profiles"] = {name: _matrices(each) for name, each in instance.profiles.items()}
    if _needs_version_3(instance):
        document["version"] = 3
    elif any(_signs_of_version_2(document)):
        document["version"] = 2
    return document


def is_running(instance: Instance) -> bool:
    """Whether it has a part of a running day, which only the native file can hold."""
    has_roadsides = any(isinstance(depot, Roadside) for depot in instance.depots)
    return has_roadsides or instance.running_day is not None  # a kind under way has a roadside


def instance_text(instance: Instance) -> str:
    """JSON with a line for each site, so that it can be read and edited."""
    return _laid_out(instance_document(instance), indent="") + "\n"


def _laid_out(members: Document, indent: str, nested: bool = False) -> str:
    """An object with a line for each member and each item. `nested` says that it holds more."""
    compact = partial(json.dumps, ensure_ascii=False, allow_nan=False)
    inner = indent + "  "
    lines = []
    for key, value in members.items():
        if nested or key == "profiles":
            text = _laid_out(value, inner, nested=not nested)
        elif isinstance(value, list) and value:
            items = ",\n".join(f"{inner}  {compact(item)}" for item in value)
            text = f"[\n{items}\n{inner}]"
        else:
            text = compact(value)
        lines.append(f"{inner}{compact(key)}: {text}")
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def _given(part: Any, only: tuple[str, ...] = ()) -> Document:
    chosen = (field for field in fields(part) if not only or field.name in only)
    values = ((field, getattr(part, field.name)) for field in chosen)
    given = {field.name: _plain(value) for field, value in values if value != field.default}
    for key in filter(given.__contains__, _BY_NAME):
        if len(named := dict(given[key])) == len(given[key]):
            given[key] = named
    return given


def _needs_version_3(instance: Instance) -> bool:
    """Also for values that change no plan, but that a reader of version 2 refuses."""
    trucks_reload = any(kind.reload_time for kind in instance.truck_kinds)
    features = hub_features_of(instance) or driver_features_of(instance)
    has_begun = is_running(instance) or any(order.goods_at for order in instance.customers)
    return bool(features) or instance.supply != "all" or trucks_reload or has_begun


def _signs_of_version_2(document: Document) -> Iterator[bool]:
    yield any(key in document for key in (*SETTINGS, "profiles"))
    fleets = [document[role] for role in _ROLES if role in document]
    yield any(isinstance(fleet, list) for fleet in fleets)
    parts = {
        "site": [site for group in SITE_GROUPS for site in document.get(group, ())],
        "fleet": fleets,
        "battery": [fleet["battery"] for fleet in fleets if "battery" in fleet],
    }
    for part, records in parts.items():
        yield not set(_VERSION_1_FIELDS[part].split()).issuperset(set().union(*records))
    yield any(None in row for name in ("distances", "durations") for row in document.get(name, ()))


def _matrices(matrices: Matrices) -> Document:
    return {
        name: [[None if cell == inf else _plain(cell) for cell in row] for row in matrix.tolist()]
        for name, matrix in vars(matrices).items()
        if matrix is not None
    }


def _plain(value: Any) -> Any:
    """Python's own numbers, without a needless .0."""
    if isinstance(value, tuple):
        return [None if item == inf else _plain(item) for item in value]  # a window without an end
    if isinstance(value, bool) or not hasattr(value, "__float__"):
        return value
    return int(value) if float(value).is_integer() else float(value)


def _site(site: Site, instance: Instance) -> Document:
    values = _given(site)
    document: Document = {key: values.pop(key) for key in ("id", "name") if key in values}
    if isinstance(site, Roadside):
        document["roadside"] = True
    if instance.metric == "geographic":
        document |= {"lat": values.pop("y"), "lon": values.pop("x")}
    if "windows" in values:  # which imply these two
        values = {key: value for key, value in values.items() if key not in ("ready", "due")}
    document |= values
    if instance.real_units:
        _state_clocks(document)
        _state_power(document)
    return document


def _fleet(fleet: Fleet, instance: Instance) -> Document:
    document = _given(fleet)
    if "name" in document:
        document = {"name": fleet.name} | document
    if instance.real_units:
        if "speed" in document or instance.matrices(fleet).durations is None:
            document["speed"] = _hourly(fleet.speed)
        for per_time, per_hour in HOURLY_COSTS.items():
            if (cost := getattr(fleet, per_time)) and (rate := _hourly(cost)) / 60 == cost:
                document[per_hour] = rate
                del document[per_time]
        _state_clocks(document)
    if fleet.under_way:
        document["under_way"] = _given(fleet.under_way)
    if fleet.battery:
        battery = _given(document.pop("battery"))
        if instance.real_units:
            battery |= {"consumption": _plain(fleet.battery.consumption)}
            if any(station.charge_time is None for station in instance.stations):
                battery |= {"charge_time": _plain(fleet.battery.charge_time)}
            _state_power(battery)
        document["battery"] = battery
    return document


def _state_clocks(document: Document) -> None:
    """Clock times in place of minutes, where that loses nothing."""
    for key in filter(document.__contains__, CLOCK_FIELDS):
        document[key] = _as_clock(document[key])


def _as_clock(time: Any) -> Any:
    if isinstance(time, list):
        return list(map(_as_clock, time))
    return clock if time is not None and parse_clock(clock := format_clock(time)) == time else time


def _hourly(per_minute: float) -> Any:
    return shortest(per_minute * 60, lambda per_hour: per_hour / 60 == per_minute)


def _state_power(document: Document) -> None:
    """Kilowatts in place of minutes per kWh, where that loses nothing."""
    if 60 / MAX_KW < (minutes := document.get("charge_time", 0)) < 60 / MIN_KW:
        power = shortest(60 / minutes, lambda kw: 60 / kw == minutes)
        if 60 / power == minutes:
            document["power"] = power
            del document["charge_time"]


def shortest(value: float, converts_back: Callable[[float], bool]) -> Any:
    """The figure a person would have typed: 22, not 21.999999999999996."""
    typed = (float(f"{value:.{digits}g}") for digits in range(1, 16))
    close = (*typed, value, nextafter(value, inf), nextafter(value, 0))
    return _plain(next(filter(converts_back, close), value))
