"""How far one leg is, how long it takes, and how long a charge takes."""

from math import asin, cos, floor, inf, radians, sin, sqrt

from e2e_solve.solver.model import EARTH_RADIUS_KM, Battery, Fleet, Instance, Site, Station


def distance(instance: Instance, origin: Site, target: Site, kind: Fleet | None = None) -> float:
    if (given := instance.matrices(kind).distances) is not None:
        return float(given[instance.index[origin.id], instance.index[target.id]])
    return instance.detour_factor * _straight_line(instance, origin, target)


def _straight_line(instance: Instance, origin: Site, target: Site) -> float:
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
    if (given := instance.matrices(fleet).durations) is not None:
        return float(given[instance.index[origin.id], instance.index[target.id]])
    return distance(instance, origin, target, fleet) / fleet.speed


def charging_time(battery: Battery, station: Station, level: float, amount: float = inf) -> float:
    """The time to add `amount` to `level`, or to fill up, apart from the station's service time."""
    time_per_energy = battery.charge_time if station.charge_time is None else station.charge_time
    time = 0.0
    bottom = -inf  # a broken plan can arrive below empty
    for share, power in station.curve or battery.curve:
        top = share * battery.capacity
        added = max(0.0, min(top, level + amount) - max(bottom, level))
        time += time_per_energy * added / power
        bottom = top
    return time


def _great_circle(origin: Site, target: Site) -> float:
    north, east = radians(target.y - origin.y), radians(target.x - origin.x)
    shrink = cos(radians(origin.y)) * cos(radians(target.y))
    haversine = sin(north / 2) ** 2 + shrink * sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * asin(sqrt(min(haversine, 1.0)))
