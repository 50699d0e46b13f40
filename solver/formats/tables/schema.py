"""The columns of the planners' tables."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

Kind = Literal[
    "text", "word", "names", "number", "load", "duration", "clock", "window", "degrees",
    "position", "curve",
]  # fmt: skip


class Column(NamedTuple):
    field: str  # in the native file; a cell that holds two values has two, parted by a blank
    kind: Kind
    meaning: str
    unit: str = ""  # of a number that states none


Columns = Mapping[str, Column]

_CURVE = "Share of the power by charge: up to 80%: 100%, up to 100%: 40%"

SITE_COLUMNS: Columns = {
    "id": Column("id", "text", "Your own code for the site; no two alike."),
    "type": Column("type", "text", "depot, satellite, garage, station or customer."),
    "name": Column("name", "text", "Shown on maps and schedules."),
    "address": Column(
        "address", "text", "Shown after the name. Looked up if lat and lon are empty."
    ),
    "lat": Column("lat", "degrees", "Latitude in decimal degrees.", "°"),
    "lon": Column("lon", "degrees", "Longitude in decimal degrees.", "°"),
    "x": Column("x", "number", "Kilometres east, in place of lat and lon.", "km"),
    "y": Column("y", "number", "Kilometres north, in place of lat and lon.", "km"),
    "demand": Column("demand", "load", "A customer's load, in the unit of the capacities."),
    "ready": Column("ready", "clock", "Opening time, such as 08:30."),
    "due": Column("due", "clock", "Latest start of service, or of a return."),
    "window": Column(
        "ready due", "window", "Both in one cell, or several: 08:00-12:00, 13:00-17:00."
    ),
    "service_min": Column("service", "duration", "Minutes to serve, unload or plug in.", "min"),
    "power_kw": Column("power", "number", "The power a vehicle draws at this station.", "kW"),
    "capacity": Column("capacity", "load", "The most goods a satellite can pass on."),
    "storage": Column("storage", "load", "The most that may lie in a satellite at one time."),
    "storage_NAME": Column("other_storage", "load", "The same for demand_NAME."),
    "max_vehicles": Column("max_vehicles", "number", "The most vehicles based at a satellite."),
    "fixed_cost": Column("fixed_cost", "number", "The cost of using a satellite at all.", "€"),
    "handling_cost": Column("handling_cost", "number", "A satellite's cost per unit of load.", "€"),
    "demand_NAME": Column("other_demands", "load", "A further load, such as demand_volume."),
    "pickup": Column("pickup", "load", "A load to collect, in the unit of demand."),
    "needs": Column("needs", "names", "Skills that the vehicle must have, parted by commas."),
    "penalty": Column("penalty", "number", "Makes an order optional, at this cost if left.", "€"),
    "available_from": Column("available_from", "clock", "Its trip leaves no earlier than this."),
    "goods_at": Column("goods_at", "text", "The hub, or the kind of count 1, that has its goods."),
    "setup_min": Column("setup", "duration", "Minutes to park, once for each address.", "min"),
    "charging_curve": Column("curve", "curve", f"A station's own. {_CURVE}"),
    "ready_2": Column("ready_2", "clock", "The start of an order's second window."),
    "due_2": Column("due_2", "clock", "Its end."),
    "window_2": Column("ready_2 due_2", "window", "Both in one cell."),
    "coordinates": Column("lat lon", "position", "lat and lon in one cell: 52.53, 13.38.", "°"),
    "lon_lat": Column("lon lat", "position", "The same, with the longitude first.", "°"),
}
FLEET_COLUMNS: Columns = {
    "name": Column("name", "text", "What plans and schedules call this kind."),
    "type": Column("type", "text", "truck (to satellites); van, bike or walker (to customers)."),
    "count": Column("count", "number", "How many there are; empty for no limit."),
    "capacity": Column("capacity", "load", "The load of one, in the unit of the demands."),
    "capacity_NAME": Column("other_capacities", "load", "The limit on demand_NAME."),
    "speed_kmh": Column("speed", "number", "Average speed in km/h.", "km/h"),
    "cost_per_km": Column("cost_per_distance", "number", "Empty means 1.", "€"),
    "fixed_cost": Column("fixed_cost", "number", "The cost of each one that is used.", "€"),
    "cost_per_hour": Column("cost_per_hour", "number", "Paid from departure to return.", "€"),
    "shift_from": Column("shift_from", "clock", "The earliest departure."),
    "shift_to": Column("shift_to", "clock", "The latest return."),
    "shift": Column("shift_from shift_to", "window", "Both in one cell: 07:00-15:30."),
    "max_hours": Column("max_duration", "duration", "The most from departure to return.", "h"),
    "regular_hours": Column(
        "regular_duration", "duration", "A route's hours before overtime.", "h"
    ),
    "overtime_per_hour": Column("overtime_per_hour", "number", "On top of cost_per_hour.", "€"),
    "break_min": Column("break_time", "duration", "Minutes of a route's one break.", "min"),
    "break_after_hours": Column(
        "break_after", "duration", "The most hours on either side of it.", "h"
    ),
    "break_window": Column("break_from break_to", "window", "When it starts: 11:30-13:30."),
    "margin_min": Column("margin", "duration", "Minutes to leave earlier than needed.", "min"),
    "max_trips": Column("max_trips", "number", "How often it may load; empty means 1."),
    "reload_min": Column("reload_time", "duration", "Minutes at its base between trips.", "min"),
    "max_orders": Column("max_orders", "number", "The most that a route serves, over all trips."),
    "based_at": Column("bases", "names", "The ids of the sites where it loads; empty: any hub."),
    "reloads": Column("reloads", "word", "same, or any: each trip may load at any of its bases."),
    "start_at": Column("start_at", "text", "The id of a depot, hub or garage; empty: its base."),
    "end_at": Column("end_at", "text", "The same, or anywhere; empty: where it started."),
    "skills": Column("skills", "names", "What it offers to orders with needs, parted by commas."),
    "profile": Column("profile", "word", "The roads it takes: car, bicycle or foot."),
    "battery_kwh": Column("battery.capacity", "number", "Empty if range is no concern.", "kWh"),
    "kwh_per_km": Column("battery.consumption", "number", "Energy used in driving.", "kWh/km"),
    "reserve_kwh": Column("battery.reserve", "number", "Energy that must always be left.", "kWh"),
    "power_kw": Column("battery.power", "number", "Charging power if a station has none.", "kW"),
    "charging_curve": Column("battery.curve", "curve", _CURVE),
    "charging": Column("battery.charging", "word", "full, or partial: only as much as needed."),
    "start_kwh": Column("battery.initial", "number", "Charge on setting out; empty: full.", "kWh"),
}
PROGRESS_COLUMNS: Columns = {
    "route": Column("route", "text", "Its number in the plan: 2, or truck 1."),
    "last_stop": Column("last_stop", "text", "The id of the last stop whose work is done."),
    "left_at": Column("left_at", "clock", "When it left there."),
    "battery_kwh": Column("battery", "number", "The energy that it had then.", "kWh"),
    "status": Column("status", "text", "ok or broken."),
}
SECOND_WINDOW_COLUMNS = ("ready_2", "due_2", "window_2")
ORDER_DEFAULTS = (
    *("demand", "ready", "due", "window", "service_min"),
    *("setup_min", "needs", "penalty", "available_from"),
)
SETTINGS: Columns = {
    "detour_factor": Column("detour_factor", "number", "Road km for each km of straight line."),
    "objective": Column("objective", "word", "cost, or vehicles: the fewest first."),
    "supply": Column("supply", "word", "all: wait for a hub's last truck; trip: for own goods."),
} | {
    name: SITE_COLUMNS[name]._replace(meaning="For orders that give none.")
    for name in ORDER_DEFAULTS
}
# The profile that each type of the fleet has unless it names one.
USUAL_PROFILES = {"bike": "bicycle", "walker": "foot"}
