"""The read-only arrays of an instance, built once and shared by all searches of a machine."""

from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.kernels.problem.data import (
    SLACK,
    Access,
    Chain,
    CurvePiece,
    ProblemData,
    Site,
    Vehicles,
    shorten_through,
)
from e2e_solve.solver.model import Battery, Fleet, Instance, Matrix

NEIGHBOURS = 100
UNLIMITED = 10**9


@dataclass(frozen=True)
class ProblemArrays:
    """The fields of a `ProblemData`, in a form that pickles. Equal matrices are one object."""

    fields: dict[str, Any]
    vehicles: dict[str, Any]
    trucks: dict[str, Any]

    def problem_data(self) -> ProblemData:
        fleets = {"vehicles": Vehicles(**self.vehicles), "trucks": Vehicles(**self.trucks)}
        return ProblemData(**self.fields, **fleets)


def build_arrays(instance: Instance) -> ProblemArrays:
    battery = instance.vehicle_kinds[0].battery
    first_station = len(instance.depots) + len(instance.satellites)
    first_customer = first_station + len(instance.stations)
    bases = slice(first_station - len(instance.bases), first_station)
    stations = slice(first_station, first_customer)

    distance = _plain(instance.distance_matrix())
    duration = distance if instance.durations is None else _plain(instance.durations)
    sites = _sites(instance, bases, stations, distance, duration)
    timed = bool(np.isfinite(sites["due"][bases.start :]).any())
    vehicles = _fleet(instance, instance.vehicle_kinds[0])
    if not timed:  # labels then differ in distance and energy alone
        vehicles["pace"] = sites["charge_time"] = 0.0

    measured = instance.distances is None
    straight = measured and instance.metric in ("exact", "geographic")
    usable = stations if battery else slice(0, 0)
    least_distance = distance if straight else _least(distance, usable)
    least_duration = least_distance if duration is distance else _least(duration, usable)
    least_distance_to = least_distance if measured else _transposed(least_distance)
    reach = inf
    if battery and battery.consumption:
        reach = (battery.capacity - battery.reserve + SLACK) / battery.consumption
    curve = _curve(battery)
    pace = vehicles["pace"]
    chained = stations if battery and battery.consecutive_stations else slice(0, 0)
    fields = {
        "sites": sites,
        "depot_count": len(instance.depots),
        "first_base": bases.start,
        "first_station": first_station,
        "first_customer": first_customer,
        "distance": distance,
        "duration": duration,
        "least_distance": least_distance,
        "least_duration": least_duration,
        "least_distance_to": least_distance_to,
        "least_duration_to": (
            least_distance_to if duration is distance else _transposed(least_duration)
        ),
        "neighbours": _neighbours(least_distance, least_distance_to, first_customer),
        "access": _access(sites, bases, least_distance, least_duration, pace),
        "reach": reach,
        "curve": curve,
        "chains": _chains(sites, chained, distance, duration, pace, reach, curve),
        "timed": timed,
        "symmetric": least_distance_to is least_distance,
        "shortcuts": least_distance is not distance or least_duration is not duration,
    }
    return ProblemArrays(fields, vehicles, _fleet(instance, instance.kinds[0]))


def _plain(matrix: Matrix) -> Matrix:
    return np.ascontiguousarray(matrix, np.float64)


def _fleet(instance: Instance, fleet: Fleet) -> dict[str, Any]:
    return {
        "capacity": fleet.capacity,
        "count": UNLIMITED if fleet.count is None else min(fleet.count, UNLIMITED),
        "cost_per_distance": fleet.cost_per_distance,
        "fixed_cost": fleet.fixed_cost,
        "pace": 1 / fleet.speed if instance.durations is None else 1.0,
    }


def _sites(
    instance: Instance, bases: slice, stations: slice, distance: Matrix, duration: Matrix
) -> NDArray[Any]:
    sites = Site.zeros(len(instance.sites))
    for name in "ready", "due", "service", "demand", "handling_cost", "fixed_cost":
        sites[name] = [getattr(site, name, 0.0) for site in instance.sites]
    sites["due"] += SLACK
    sites["capacity"] = [getattr(site, "capacity", inf) + SLACK for site in instance.sites]
    limits = [getattr(site, "max_vehicles", None) for site in instance.sites]
    sites["max_vehicles"] = [
        UNLIMITED if limit is None else min(limit, UNLIMITED) for limit in limits
    ]
    if battery := instance.vehicle_kinds[0].battery:
        sites["charge_time"][stations] = [
            battery.consumption * (battery.charge_time if rate is None else rate)
            for rate in (station.charge_time for station in instance.stations)
        ]
    sites["always_open"] = (sites["ready"] <= sites["ready"][bases].min()) & (
        sites["due"] >= sites["due"][bases].max()
    )
    sites["place"] = np.arange(len(sites))
    corner = np.array([bases.start, stations.start])
    for base, station in corner + np.argwhere(distance[bases, stations] == 0):
        if all(
            (table[base] == table[station]).all() and (table[:, base] == table[:, station]).all()
            for table in (distance, duration)
        ):
            sites["place"][station] = base
    return sites


def _least(table: Matrix, stations: slice) -> Matrix:
    """The table itself, unless some arc is less by way of stations."""
    if stations.start == stations.stop:
        return table
    least = table.copy()
    shorten_through(least, stations.start, stations.stop)
    return table if np.array_equal(least, table) else least


def _transposed(table: Matrix) -> Matrix:
    return table if np.array_equal(table, table.T) else np.ascontiguousarray(table.T)


def _neighbours(outward: Matrix, inward: Matrix, first_customer: int) -> NDArray[np.int32]:
    count = max(0, min(NEIGHBOURS, len(outward) - first_customer - 1))
    neighbours = np.zeros((len(outward), count), np.int32)
    for site in range(first_customer, len(outward) if count else 0):
        apart = outward[site, first_customer:] + inward[site, first_customer:]
        apart[site - first_customer] = inf
        # Ties go by number, since the order of a partition varies with the processor.
        near = np.flatnonzero(apart <= np.partition(apart, count - 1)[count - 1])
        neighbours[site] = first_customer + near[apart[near].argsort(kind="stable")[:count]]
    return neighbours


def _access(
    sites: NDArray[Any], bases: slice, distance: Matrix, duration: Matrix, pace: float
) -> NDArray[Any]:
    ready, due, service = (sites[name][:, None] for name in ("ready", "due", "service"))
    latest = np.minimum(due, sites["due"][bases] - pace * duration[:, bases] - service)
    access = Access.zeros(len(sites), bases.stop - bases.start)
    access["base"] = np.arange(bases.start, bases.stop)
    access["round_trip"] = distance[:, bases] + distance[bases].T
    access["last_departure"] = np.where(latest >= ready, latest - pace * duration[bases].T, -inf)
    return np.take_along_axis(access, access["round_trip"].argsort(kind="stable"), axis=1)


def _curve(battery: Battery | None) -> NDArray[Any]:
    if not battery or not battery.consumption:
        return CurvePiece.zeros(0)
    levels, powers = np.array(battery.curve, dtype=float).T
    curve = CurvePiece.zeros(len(levels))
    curve["span"] = np.diff(levels, prepend=0)[::-1] * battery.capacity / battery.consumption
    curve["span"][-1] = inf
    curve["slowness"] = 1 / powers[::-1]
    return curve


def _chains(
    sites: NDArray[Any],
    stations: slice,
    distance: Matrix,
    duration: Matrix,
    pace: float,
    reach: float,
    curve: NDArray[Any],
) -> NDArray[Any]:
    """Floyd and Warshall's shortest paths, over the hops that one battery covers."""
    hops, arrivals = distance[stations, stations], sites[stations]
    effort, left = np.zeros_like(hops), hops
    for span, slowness in curve:
        effort, left = effort + slowness * np.minimum(left, span), np.maximum(left - span, 0)
    length = np.where(hops <= reach, hops, inf)
    time = pace * duration[stations, stations] + arrivals["service"]
    time += arrivals["charge_time"] * effort
    following = np.tile(np.arange(stations.start, stations.stop), (len(hops), 1))
    always_open = np.tile(arrivals["always_open"], (len(hops), 1))
    for via in range(len(hops)):
        start, end = np.nonzero(length[:, via, None] + length[via] < length * (1 - 1e-12))
        length[start, end] = length[start, via] + length[via, end]
        time[start, end] = time[start, via] + time[via, end]
        always_open[start, end] = always_open[start, via] & always_open[via, end]
        following[start, end] = following[start, via]
    chains = Chain.zeros(*hops.shape)
    chains["distance"], chains["time"] = length, time
    chains["following"], chains["always_open"] = following, always_open
    return chains
