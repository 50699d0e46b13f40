"""How far one leg is, how long it takes, and how long a charge takes."""

from math import asin, cos, floor, inf, radians, sin, sqrt

from e2e_solve.solver.model import EARTH_RADIUS_KM, Battery, Fleet, Instance, Site, Station


def distance(instance: Instance, origin: Site, target: Site) -> float:
    if instance.distances is not None:
        return float(instance.distances[instance.index[origin.id], instance.index[target.id]])
    if instance.metric == "geographic":
        return _great_circle(origin, target)
    across, up = target.x - origin.x, target.y - origin.y
    straight = sqrt(across * across + up * up)
    if instance.metric == "round":
        return float(floor(straight + 0.5))
    if instance.metric == "trunc1":
        return floor(straight * 10 + 1e-9) / 10  # 0.3 must not become 0.2 through float error
    return straight


def travel_time(instance: Instance, fleet: Fleet, origin: Site, target: Site) -> float:
    if instance.durations is not None:
        return float(instance.durations[instance.index[origin.id], instance.index[target.id]])
    return distance(instance, origin, target) / fleet.speed


def charging_time(battery: Battery, station: Station, level: float) -> float:
    """The time from `level` to full, apart from the station's service time."""
    time_per_energy = battery.charge_time if station.charge_time is None else station.charge_time
    time = 0.0
    bottom = -inf  # a broken plan can arrive below empty
    for share, power in battery.curve:
        top = share * battery.capacity
        missing = max(0.0, top - max(bottom, level))
        time += time_per_energy * missing / power
        bottom = top
    return time


def _great_circle(origin: Site, target: Site) -> float:
    north, east = radians(target.y - origin.y), radians(target.x - origin.x)
    shrink = cos(radians(origin.y)) * cos(radians(target.y))
    haversine = sin(north / 2) ** 2 + shrink * sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * asin(sqrt(min(haversine, 1.0)))
