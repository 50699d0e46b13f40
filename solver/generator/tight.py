"""Instances that have a plan, but no slack around it in one respect."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from math import ceil, floor, inf
from random import Random

import numpy as np

from e2e_solve.solver.generator.geometry import districts_of
from e2e_solve.solver.generator.planted_plan import PlantedPlan, plant_plan, truck_tours
from e2e_solve.solver.generator.scattered import scatter
from e2e_solve.solver.model import Customer, Fleet, Instance
from e2e_solve.solver.model.plan import Plan

_CUSTOMERS_PER_SATELLITE = 60
_FLEET_WINDOW = 60
_STREETS_PER_SITE = 16


def tight_instance(family: str, customers: int, seed: int) -> tuple[Instance, Plan]:
    """One of `FAMILIES`, with its planted plan. Odd seeds have satellites, but for "one-way"."""
    random = Random(seed)
    has_satellites = seed % 2 == 1 and family != "one-way"
    satellites = 1 + ceil(customers / _CUSTOMERS_PER_SATELLITE) if has_satellites else 0
    instance = replace(
        scatter(random, customers, satellites, 0), name=f"{family}-{customers}-{seed}"
    )
    planted = plant_plan(instance, random)
    instance = FAMILIES[family](instance, planted, random)
    tours = truck_tours(instance, districts_of(instance))[0]
    if family != "one-way":
        instance = replace(
            instance,
            vehicles=replace(instance.vehicle_kinds[0], count=len(planted.routes)),
            trucks=tuple(replace(kind, count=len(tours)) for kind in instance.truck_kinds),
        )
    return instance, Plan(instance.name, tours, planted.delivery_routes)


def _full_loads(instance: Instance, planted: PlantedPlan, random: Random) -> Instance:
    """Every vehicle and satellite is full to the last unit, and the trucks all but."""
    capacity = instance.vehicle_kinds[0].capacity
    demands = {order.id: order.demand for order in instance.customers}
    for _, *ids, _ in planted.delivery_routes:
        for id_ in random.choices(ids, k=int(capacity - sum(demands[id_] for id_ in ids))):
            demands[id_] += 1
    homes, total = [route[0] for route in planted.delivery_routes], sum(demands.values())
    return replace(
        instance,
        customers=tuple(replace(order, demand=demands[order.id]) for order in instance.customers),
        satellites=tuple(
            replace(site, capacity=capacity * homes.count(site.id)) for site in instance.satellites
        ),
        trucks=tuple(Fleet(ceil(total / ceil(total / k.capacity))) for k in instance.truck_kinds),
    )


def _busy_fleet(instance: Instance, planted: PlantedPlan, random: Random) -> Instance:
    """Everyone has a window, so that time and load together keep each vehicle busy."""

    def window(time: float) -> tuple[float, float]:
        ready = max(0, floor(time - random.uniform(0, _FLEET_WINDOW - 1)))
        return ready, ready + _FLEET_WINDOW

    return _with_windows(instance, planted, window)


def _appointments(instance: Instance, planted: PlantedPlan, random: Random) -> Instance:
    return _with_windows(instance, planted, lambda time: (floor(time), ceil(time)))


def _with_windows(
    instance: Instance, planted: PlantedPlan, window: Callable[[float], tuple[float, float]]
) -> Instance:
    times = {visit.site.id: visit.time for route in planted.routes for visit in route}

    def windowed(order: Customer) -> Customer:
        ready, due = window(times[order.id])
        return replace(order, ready=ready, due=due)

    return replace(instance, customers=tuple(map(windowed, instance.customers)))


def _one_way(instance: Instance, planted: PlantedPlan, random: Random) -> Instance:
    """Only near sites are linked, each pair in one direction. The planted legs are open."""
    straight = instance.distance_matrix()
    is_open = np.eye(len(straight), dtype=bool)
    for site, row in enumerate(straight):
        for other in row.argsort(kind="stable")[1 : 1 + _STREETS_PER_SITE].tolist():
            if other != site:
                is_open[site, other] = forward = random.random() < 0.5
                is_open[other, site] = not forward
    for route in planted.delivery_routes:
        for origin, target in pairwise(route):
            is_open[instance.index[origin], instance.index[target]] = True
    return replace(instance, distances=np.where(is_open, straight, inf))


FAMILIES = {
    "load": _full_loads,
    "fleet": _busy_fleet,
    "windows": _appointments,
    "one-way": _one_way,
}
