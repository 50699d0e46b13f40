"""What a plan costs."""

from typing import NamedTuple

from e2e_solve.solver.checker.routes import Route, Schedule
from e2e_solve.solver.model import Customer, Instance


class Costs(NamedTuple):
    truck_distance: float
    truck_fixed: float
    vehicle_distance: float
    vehicle_fixed: float
    satellite_fixed: float
    handling: float


class DayCosts(NamedTuple):
    """What a working day adds to the papers' costs."""

    truck_time: float
    vehicle_time: float
    penalties: float  # of optional orders that are left out


LABELS = {
    "truck_distance": "Truck distance",
    "truck_time": "Truck hours",
    "truck_fixed": "Trucks, fixed",
    "vehicle_distance": "Vehicle distance",
    "vehicle_time": "Vehicle hours",
    "vehicle_fixed": "Vehicles, fixed",
    "satellite_fixed": "Satellites, fixed",
    "handling": "Handling",
    "penalties": "Orders left out",
}


def costs_of(instance: Instance, schedule: Schedule) -> Costs:
    trucks, vehicles = schedule.trucks, schedule.vehicles
    goods = schedule.goods_in()
    starts = {route.visits[0].site.id for route in vehicles if route.visits}
    in_use = starts.union(goods, schedule.trips_from())
    used = [site for site in instance.satellites if site.id in in_use]
    return Costs(
        truck_distance=sum(route.kind.cost_per_distance * route.distance for route in trucks),
        truck_fixed=sum(route.kind.fixed_cost for route in trucks),
        vehicle_distance=sum(route.kind.cost_per_distance * route.distance for route in vehicles),
        vehicle_fixed=sum(route.kind.fixed_cost for route in vehicles),
        satellite_fixed=sum(site.fixed_cost for site in used),
        handling=sum(site.handling_cost * goods.get(site.id, 0.0) for site in used),
    )


def day_costs_of(instance: Instance, schedule: Schedule) -> DayCosts:
    return DayCosts(
        truck_time=sum(wages(instance, route) for route in schedule.trucks),
        vehicle_time=sum(wages(instance, route) for route in schedule.vehicles),
        penalties=sum(order.penalty or 0.0 for order in declined(instance, schedule)),
    )


def cost_of_moves(instance: Instance, schedule: Schedule) -> float:
    """It only ranks plans, so it is 0 for any instance that a user sees."""
    if (usual := instance.usual_vehicles) is None:
        return 0.0
    served = ((order.id, route.kind.name) for route in schedule.vehicles for order in route.orders)
    return usual.move_cost * sum(usual.moves(*pair) for pair in served)


def declined(instance: Instance, schedule: Schedule) -> list[Customer]:
    """The optional orders that no route serves."""
    served = {order.id for route in schedule.vehicles for order in route.orders}
    return [c for c in instance.customers if c.penalty is not None and c.id not in served]


def route_cost(instance: Instance, route: Route) -> float:
    kind = route.kind
    return kind.fixed_cost + kind.cost_per_distance * route.distance + wages(instance, route)


def wages(instance: Instance, route: Route) -> float:
    unpaid = 0.0 if instance.service_is_paid else sum(order.service for order in route.orders)
    regular = route.kind.cost_per_time * (route.duration - unpaid)
    return regular + route.kind.overtime_cost_per_time * route.overtime
