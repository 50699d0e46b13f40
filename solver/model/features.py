"""What an instance uses beyond the papers' model."""

from math import inf

import numpy as np

from e2e_solve.solver.model.fleet import ANYWHERE
from e2e_solve.solver.model.instance import Instance


def features_of(instance: Instance) -> list[str]:
    """By the names that a method gives when it refuses one."""
    kinds, orders = instance.kinds, instance.customers
    batteries = [kind.battery for kind in kinds if kind.battery]
    matrices = [
        m for kind in kinds for m in vars(instance.matrices(kind)).values() if m is not None
    ]
    used = {
        "several kinds of vehicles": len(instance.vehicle_kinds) > 1,
        "several kinds of trucks": len(instance.truck_kinds) > 1,
        "a cost per hour": any(kind.cost_per_time for kind in kinds),
        "shifts": any(kind.shift_from or kind.shift_to < inf for kind in kinds),
        "a limit on hours": any(kind.max_duration < inf for kind in kinds),
        "several trips": any(kind.max_trips > 1 for kind in instance.vehicle_kinds),
        "home bases": any(kind.bases for kind in kinds),
        "road profiles": any(kind.profile in (instance.profiles or ()) for kind in kinds),
        "legs without a road": any(np.isinf(matrix).any() for matrix in matrices),
        "several dimensions of load": bool(instance.other_dimensions),
        "pickups": any(order.pickup for order in orders),
        "skills": any(order.needs for order in orders),
        "optional orders": any(order.penalty is not None for order in orders),
        "orders that become available later": any(order.available_from for order in orders),
        "set-up times": any(order.setup for order in orders),
        "partial charging": any(battery.charging == "partial" for battery in batteries),
        "a part-charged start": any(each.start_level < each.capacity for each in batteries),
        "charging curves of stations": any(station.curve for station in instance.stations),
    }
    names = (name for name, is_used in used.items() if is_used)
    return [*names, *hub_features_of(instance), *driver_features_of(instance)]


def hub_features_of(instance: Instance) -> list[str]:
    """Those that change where a route goes for its goods, or where it starts or ends."""
    ends = {kind.end_at for kind in instance.vehicle_kinds}
    used = {
        "supply by trip": bool(instance.satellites) and instance.supply == "trip",
        "direct delivery": len(instance.bases) > len(instance.satellites) > 0,
        "garages": bool(instance.garages),
        "another end": bool(ends - {"", ANYWHERE}),
        "open routes": ANYWHERE in ends,
        "keeping orders with their vehicles": instance.usual_vehicles is not None,
    }
    return [*(name for name, is_used in used.items() if is_used), *instance.needs_supply_by_trip]


def driver_features_of(instance: Instance) -> list[str]:
    """Those that shape a driver's day."""
    used = {
        "several windows": any(order.windows for order in instance.customers),
        "breaks": any(kind.break_time for kind in instance.kinds),
        "overtime": any(kind.overtime_cost_per_time for kind in instance.kinds),
        "a limit on orders": any(kind.max_orders is not None for kind in instance.kinds),
    }
    return [name for name, is_used in used.items() if is_used]
