"""Random instances that are feasible by construction.

Sites are scattered, a plan is driven through them, and the battery, windows and fleet sizes are
then drawn around that plan, with enough slack for much better ones.
"""

from dataclasses import replace
from math import ceil, sqrt
from numbers import Integral
from random import Random

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.generator.geometry import spread
from e2e_solve.solver.generator.hub_day import day_of_hubs
from e2e_solve.solver.generator.planted_plan import PlantedPlan, plant_plan
from e2e_solve.solver.generator.working_day import city_day
from e2e_solve.solver.model import (
    MAX_STATIONS,
    Customer,
    Depot,
    Fleet,
    Instance,
    Satellite,
    Station,
    require_size,
)
from e2e_solve.solver.model.plan import Plan

__all__ = ["generate"]

# A larger city would need more hubs than an instance may have, and trucks with longer shifts.
MOST_DAY_CUSTOMERS = 20_000

_VEHICLE_CAPACITY = 150
_TRUCK_CAPACITY = 1200
_DEMANDS = (5, 25)
_SERVICE = 10
_FLEET_SLACK = 1.2
_CLUSTERED_SHARE = 0.4
_WINDOWED_SHARE = 0.75
_WINDOW_WIDTHS = (60, 240)


def generate(
    customers: int,
    *,
    satellites: int | None = None,
    stations: int | None = None,
    seed: int = 0,
    windows: bool = True,
    working_day: bool = False,
    hub_day: bool = False,
    driver_day: bool = False,
) -> Instance:
    """The same instance for the same arguments. Counts left out grow with `customers`.

    With `satellites=0` there is one echelon, and with `stations=0` no battery. A `working_day`
    is a city's parcels in real units, with bikes and vans, paid hours, reloads and pickups. A
    `hub_day` is one whose hubs have little storage, with shuttles, garages and vans from the depot.
    A `driver_day` is either of them with breaks, overtime, limits on orders and lunch hours.
    """
    arguments = customers, satellites, stations, seed, windows, working_day, hub_day, driver_day
    return generate_with_plan(*arguments)[0]


def generate_with_plan(
    customers: int,
    satellites: int | None,
    stations: int | None,
    seed: int,
    windows: bool,
    working_day: bool = False,
    hub_day: bool = False,
    driver_day: bool = False,
) -> tuple[Instance, Plan]:
    """An instance, and the plan that proves it feasible."""
    _require_counts(customers=customers, satellites=satellites, stations=stations, seed=seed)
    require_size(customers=customers, bases=1 + (satellites or 0), stations=stations or 0)
    if (working_day or hub_day or driver_day) and customers > MOST_DAY_CUSTOMERS:
        limit = f"the limit of {MOST_DAY_CUSTOMERS:,} for a generated day"
        raise InputError(f"{customers:,} customers are more than {limit}")
    if hub_day:
        return day_of_hubs(customers, satellites, stations, int(seed), windows, driver_day)
    if working_day or driver_day:
        return city_day(customers, satellites, stations, int(seed), windows, driver_day)
    satellites = ceil(0.6 * sqrt(customers)) if satellites is None else satellites
    stations = min(MAX_STATIONS, ceil(2 * sqrt(customers))) if stations is None else stations
    random = Random(int(seed))
    instance = scatter(random, customers, satellites, stations)
    planted = plant_plan(instance, random)
    vehicles = ceil(_FLEET_SLACK * len(planted.routes))
    trucks = ceil(_FLEET_SLACK * len(planted.tours))
    instance = replace(
        instance,
        name=f"generated-{customers}-{seed}",
        vehicles=Fleet(_VEHICLE_CAPACITY, vehicles, battery=planted.battery),
        trucks=Fleet(_TRUCK_CAPACITY, trucks) if trucks else None,
    )
    if windows:
        instance = _with_windows(instance, planted, random)
    return instance, Plan(instance.name, planted.tours, planted.delivery_routes)


def _require_counts(**counts: int | None) -> None:
    least = dict.fromkeys(counts, 0) | {"customers": 1}
    problems = [
        f"{name} must be a whole number, {least[name]} or more, not {count!r}"
        for name, count in counts.items()
        if not (isinstance(count, Integral) and count >= least[name])
        and not (count is None and name in ("satellites", "stations"))
    ]
    if problems:
        raise InputError(*problems)


def scatter(random: Random, customers: int, satellites: int, stations: int) -> Instance:
    side = 10 * sqrt(max(customers, 25))  # the same density at every size
    clusters = spread(random, ceil(customers / 25), side)

    def somewhere() -> tuple[float, float]:
        if random.random() > _CLUSTERED_SHARE:
            return round(random.uniform(0, side), 1), round(random.uniform(0, side), 1)
        x, y = random.choice(clusters)
        return round(random.gauss(x, 6), 1), round(random.gauss(y, 6), 1)

    return Instance(
        depots=(Depot("D0", round(side / 2, 1), round(side * (1.2 if satellites else 0.5), 1)),),
        satellites=tuple(
            Satellite(f"S{n}", *point) for n, point in enumerate(spread(random, satellites, side))
        ),
        stations=tuple(
            Station(f"F{n}", *point) for n, point in enumerate(spread(random, stations, side))
        ),
        customers=tuple(
            Customer(f"C{n}", *somewhere(), demand=random.randint(*_DEMANDS), service=_SERVICE)
            for n in range(customers)
        ),
        vehicles=Fleet(_VEHICLE_CAPACITY),
        trucks=Fleet(_TRUCK_CAPACITY) if satellites else None,
    )


def _with_windows(instance: Instance, planted: PlantedPlan, random: Random) -> Instance:
    times = {visit.site.id: visit.time for route in planted.routes for visit in route}
    last_return = max(route[-1].time for route in planted.routes)
    closing = 10 * ceil((last_return + _WINDOW_WIDTHS[1]) / 10)

    def windowed(customer: Customer) -> Customer:
        if random.random() > _WINDOWED_SHARE:
            return replace(customer, due=closing)
        width = random.randint(*_WINDOW_WIDTHS)
        ready = max(0, int(times[customer.id] - random.uniform(0.1, 0.9) * width))
        return replace(customer, ready=ready, due=ready + width)

    depot_closing = 2 * closing if instance.satellites else closing  # trucks drive back too
    return replace(
        instance,
        depots=tuple(replace(depot, due=depot_closing) for depot in instance.depots),
        satellites=tuple(replace(satellite, due=closing) for satellite in instance.satellites),
        customers=tuple(map(windowed, instance.customers)),
    )
