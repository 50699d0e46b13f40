"""What a plan costs."""

from typing import NamedTuple

from e2e_solve.solver.checker.schedule import Schedule
from e2e_solve.solver.model import Instance


class Costs(NamedTuple):
    truck_distance: float
    truck_fixed: float
    vehicle_distance: float
    vehicle_fixed: float
    satellite_fixed: float
    handling: float

    def itemised(self) -> list[tuple[str, float]]:
        """The parts that cost something, under the names that people see."""
        labels = (
            "Truck distance",
            "Trucks, fixed",
            "Vehicle distance",
            "Vehicles, fixed",
            "Satellites, fixed",
            "Handling",
        )
        return [(label, cost) for label, cost in zip(labels, self, strict=True) if cost]


def costs_of(instance: Instance, schedule: Schedule) -> Costs:
    trucks, vehicles = instance.trucks or instance.vehicles, instance.vehicles
    goods, routes = schedule.goods_in(), schedule.routes_from()
    used = [site for site in instance.satellites if site.id in goods or site.id in routes]
    return Costs(
        truck_distance=trucks.cost_per_distance * sum(r.distance for r in schedule.trucks),
        truck_fixed=trucks.fixed_cost * len(schedule.trucks),
        vehicle_distance=vehicles.cost_per_distance * sum(r.distance for r in schedule.vehicles),
        vehicle_fixed=vehicles.fixed_cost * len(schedule.vehicles),
        satellite_fixed=sum(site.fixed_cost for site in used),
        handling=sum(site.handling_cost * goods.get(site.id, 0.0) for site in used),
    )
