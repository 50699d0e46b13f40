"""A street where every figure can be worked out in the head.

    D0 --10-- S0 --5-- C0 --5-- F0 --5-- C1        and S1, F1, D1 further on

The truck is at S0 at 10 and has unloaded at 12. The vehicle serves C0 from 17 to 18, charges 10
at F0 from 23 to 28, serves C1 from 33 to 34, and is back at 49 with nothing left of its 20.
"""

from dataclasses import replace

from e2e_solve.solver.model import Battery, Customer, Depot, Fleet, Instance, Satellite, Station
from e2e_solve.solver.model.plan import Choices, Plan, TruckStop

ROUTE = "S0 C0 F0 C1 S0"


def street(*, battery=None, trucks=None, vehicles=None, instance=None, **changes):
    def sites(*group):
        return tuple(replace(site, **changes.get(site.id, {})) for site in group)

    cells = Battery(**{"capacity": 20, "charge_time": 0.5} | (battery or {}))
    return Instance(
        depots=sites(Depot("D0", 0, 0), Depot("D1", 40, 0)),
        satellites=sites(Satellite("S0", 10, 0, service=2), Satellite("S1", 30, 0, service=3)),
        stations=sites(Station("F0", 20, 0), Station("F1", 22, 0)),
        customers=sites(
            Customer("C0", 15, 0, demand=4, service=1), Customer("C1", 25, 0, demand=6, service=1)
        ),
        trucks=Fleet(**{"capacity": 10} | (trucks or {})),
        vehicles=Fleet(**{"capacity": 10, "battery": cells} | (vehicles or {})),
        **(instance or {}),
    )


def plan(trucks=("D0 S0:10 D0",), vehicles=(ROUTE,), **claims):
    def stop(word):
        id_, _, quantity = word.partition(":")
        return TruckStop(id_, float(quantity or 0))

    tours = tuple(tuple(map(stop, route.split())) for route in trucks)
    return Plan("street", tours, tuple(tuple(route.split()) for route in vehicles), **claims)


def choosing(**choices):
    return plan(delivery_choices=(Choices(**choices),))


def charging(amount):
    return choosing(charged=(None, None, amount, None, None))


def times(route):
    return [(visit.arrival, visit.start, visit.departure) for visit in route.visits]
