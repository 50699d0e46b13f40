"""An instance as the document of a native file. Defaults are left out."""

import json
from collections.abc import Callable
from dataclasses import fields
from math import inf, nextafter
from typing import Any

from e2e_solve.solver.model import SITE_GROUPS, Fleet, Instance, Site
from e2e_solve.solver.model.clock import format_clock, parse_clock

FORMAT = "e2e-instance"
VERSION = 1
MIN_KW, MAX_KW = 1e-6, 1e6

Document = dict[str, Any]


def instance_document(instance: Instance) -> Document:
    document: Document = {
        "format": FORMAT,
        "version": VERSION,
        "name": instance.name,
        "units": "real" if instance.real_units else "plain",
        "metric": instance.metric,
    }
    if instance.trucks:
        document["trucks"] = _fleet(instance.truck_kinds[0], instance)
    document["vehicles"] = _fleet(instance.vehicle_kinds[0], instance)
    for group in SITE_GROUPS:
        if sites := getattr(instance, group):
            document[group] = [_site(site, instance) for site in sites]
    for name in ("distances", "durations"):
        if (matrix := getattr(instance, name)) is not None:
            document[name] = [[_plain(value) for value in row] for row in matrix.tolist()]
    return document


def instance_text(instance: Instance) -> str:
    """JSON with a line for each site, so that it can be read and edited."""

    def compact(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def member(key: str, value: Any) -> str:
        if not isinstance(value, list):
            return f'  "{key}": {compact(value)}'
        return f'  "{key}": [\n' + ",\n".join(f"    {compact(item)}" for item in value) + "\n  ]"

    return (
        "{\n" + ",\n".join(member(*item) for item in instance_document(instance).items()) + "\n}\n"
    )


def _given(part: Any) -> Document:
    values = ((field, getattr(part, field.name)) for field in fields(part))
    return {field.name: _plain(value) for field, value in values if value != field.default}


def _plain(value: Any) -> Any:
    """Python's own numbers, without a needless .0."""
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, bool) or not hasattr(value, "__float__"):
        return value
    return int(value) if float(value).is_integer() else float(value)


def _site(site: Site, instance: Instance) -> Document:
    values = _given(site)
    document: Document = {key: values.pop(key) for key in ("id", "name") if key in values}
    if instance.metric == "geographic":
        document |= {"lat": values.pop("y"), "lon": values.pop("x")}
    document |= values
    if instance.real_units:
        for key in ("ready", "due"):
            if key in document and parse_clock(clock := format_clock(document[key])) == values[key]:
                document[key] = clock
        _state_power(document)
    return document


def _fleet(fleet: Fleet, instance: Instance) -> Document:
    document = _given(fleet)
    if instance.real_units and ("speed" in document or instance.durations is None):
        document["speed"] = _shortest(fleet.speed * 60, lambda kmh: kmh / 60 == fleet.speed)
    if fleet.battery:
        battery = _given(document.pop("battery"))
        if instance.real_units:
            battery |= {"consumption": _plain(fleet.battery.consumption)}
            if any(station.charge_time is None for station in instance.stations):
                battery |= {"charge_time": _plain(fleet.battery.charge_time)}
            _state_power(battery)
        document["battery"] = battery
    return document


def _state_power(document: Document) -> None:
    """Kilowatts in place of minutes per kWh, where that loses nothing."""
    if 60 / MAX_KW < (minutes := document.get("charge_time", 0)) < 60 / MIN_KW:
        power = _shortest(60 / minutes, lambda kw: 60 / kw == minutes)
        if 60 / power == minutes:
            document["power"] = power
            del document["charge_time"]


def _shortest(value: float, converts_back: Callable[[float], bool]) -> Any:
    """The figure a person would have typed: 22, not 21.999999999999996."""
    typed = (float(f"{value:.{digits}g}") for digits in range(1, 16))
    close = (*typed, value, nextafter(value, inf), nextafter(value, 0))
    return _plain(next(filter(converts_back, close), value))
