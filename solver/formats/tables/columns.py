"""The columns of the planners' tables, and the other headings they are known by."""

import re
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple
from unicodedata import normalize

from e2e_solve.solver.formats.table import best_delimiter


class Column(NamedTuple):
    field: str  # in the native file
    kind: Literal["text", "number", "clock", "minutes", "curve"]
    meaning: str
    aliases: tuple[str, ...] = ()


Columns = Mapping[str, Column]

SITE_COLUMNS: Columns = {
    "id": Column("id", "text", "Your own code for the site; no two alike."),
    "type": Column("type", "text", "depot, satellite, station or customer.", ("kind",)),
    "name": Column("name", "text", "Shown on maps and schedules."),
    "address": Column("address", "text", "Shown after the name."),
    "lat": Column("lat", "number", "Latitude in decimal degrees.", ("latitude",)),
    "lon": Column("lon", "number", "Longitude in decimal degrees.", ("longitude", "lng", "long")),
    "x": Column("x", "number", "Kilometres east, in place of lat and lon.", ("x_km",)),
    "y": Column("y", "number", "Kilometres north, in place of lat and lon.", ("y_km",)),
    "demand": Column("demand", "number", "A customer's load, in the unit of the capacities."),
    "ready": Column(
        "ready", "clock", "Opening time, such as 08:30.", ("ready_time", "window_start", "earliest")
    ),
    "due": Column(
        "due",
        "clock",
        "Latest start of service, or of a return.",
        ("due_time", "window_end", "latest"),
    ),
    "service_min": Column(
        "service",
        "minutes",
        "Minutes to serve, unload or plug in.",
        ("service", "service_time", "service_minutes"),
    ),
    "power_kw": Column("power", "number", "The power a van draws at this station.", ("power",)),
    "capacity": Column("capacity", "number", "The most goods a satellite can pass on."),
    "max_vehicles": Column("max_vehicles", "number", "The most vans based at a satellite."),
    "fixed_cost": Column("fixed_cost", "number", "The cost of using a satellite at all."),
    "handling_cost": Column("handling_cost", "number", "A satellite's cost per unit of goods."),
}
FLEET_COLUMNS: Columns = {
    "type": Column("type", "text", "truck (to satellites) or van (to customers).", ("kind",)),
    "count": Column("count", "number", "How many there are; empty for no limit."),
    "capacity": Column("capacity", "number", "The load of one, in the unit of the demands."),
    "speed_kmh": Column("speed", "number", "Average speed in km/h.", ("speed",)),
    "cost_per_km": Column("cost_per_distance", "number", "Empty means 1."),
    "fixed_cost": Column("fixed_cost", "number", "The cost of each one that is used."),
    "battery_kwh": Column("battery.capacity", "number", "Empty if range is no concern."),
    "kwh_per_km": Column("battery.consumption", "number", "Energy used in driving."),
    "reserve_kwh": Column("battery.reserve", "number", "Energy that must always be left."),
    "power_kw": Column("battery.power", "number", "Charging power where a station gives none."),
    "charging_curve": Column(
        "battery.curve", "curve", "Share of the power by charge: up to 80%: 100%, up to 100%: 40%"
    ),
}
SITE_TYPES = {
    "depot": "depots",
    "satellite": "satellites",
    "station": "stations",
    "customer": "customers",
    "hub": "satellites",
    "charger": "stations",
}
FLEET_TYPES = {"truck": "trucks", "van": "vehicles", "vehicle": "vehicles"}


def fleet_path(sites_path: str | Path) -> Path:
    return Path(sites_path).with_name(f"{Path(sites_path).stem}-fleet.csv")


def fleets_beside(sites_path: str | Path) -> list[Path]:
    """Where a table of sites looks for its fleet, in order."""
    return [fleet_path(sites_path), Path(sites_path).with_name("fleet.csv")]


def simplified(heading: object) -> str:
    """Speed (km/h) and speed_kmh are the same heading."""
    return re.sub(r"[\W_]", "", normalize("NFKC", str(heading)).casefold())


def spellings(columns: Columns) -> dict[str, str]:
    """The column that each simplified heading means."""
    return {simplified(word): name for name, c in columns.items() for word in (name, *c.aliases)}


def is_remark(heading: object) -> bool:
    """Whether a column or sheet is the user's own business."""
    remarks = ("note", "notes", "comment", "comments", "remark", "remarks", "help", "readme")
    return str(heading).startswith("#") or simplified(heading) in remarks


def count_known(cells: Iterable[object], columns: Columns) -> int:
    return len(spellings(columns).keys() & set(map(simplified, cells)))


def is_planners_table(head: str) -> bool:
    score = partial(count_known, columns={**SITE_COLUMNS, **FLEET_COLUMNS})
    return best_delimiter(head, score)[1] > 1
