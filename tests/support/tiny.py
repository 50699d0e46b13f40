import random
from math import inf

import numpy as np

from e2e_solve.solver.model import Battery, Customer, Depot, Fleet, Instance, Satellite, Station


def tiny_instance(seed, customers=3):
    """A random instance in which every field of the model sometimes binds."""
    rng = random.Random(seed)

    def maybe(value, otherwise, chance=0.4):
        return value if rng.random() < chance else otherwise

    def sites(kind, prefix, count, fields):
        return tuple(
            kind(f"{prefix}{k}", rng.randint(0, 30), rng.randint(0, 30), **fields())
            for k in range(count)
        )

    def hours():
        return {"ready": maybe(rng.randint(0, 30), 0), "due": maybe(rng.randint(90, 250), inf)}

    def satellite():
        return hours() | {
            "service": maybe(rng.randint(1, 15), 0),
            "capacity": maybe(rng.randint(2, 2 * customers), inf, 0.3),
            "handling_cost": maybe(rng.randint(1, 8), 0),
            "fixed_cost": maybe(rng.randint(1, 20), 0),
            "max_vehicles": maybe(rng.randint(1, 2), None),
        }

    def station():
        return hours() | {"charge_time": maybe(rng.random(), None), "service": maybe(5, 0)}

    def customer():
        ready = maybe(rng.randint(0, 80), 0)
        due = maybe(ready + rng.randint(30, 90), inf, 0.6)
        demand = maybe(0, rng.randint(1, 2), 0.15)
        return {"ready": ready, "due": due, "demand": demand, "service": maybe(8, 0)}

    def fleet(capacity, count, battery=None):
        return Fleet(capacity, count, maybe(1.5, 1), maybe(12, 0), maybe(2, 1), battery)

    battery = Battery(
        capacity=rng.randint(28, 60),
        consumption=maybe(1.2, 1),
        charge_time=maybe(0.6, 0, 0.7),
        reserve=maybe(4, 0),
        curve=maybe(((0.5, 1.0), (0.8, 0.5), (1.0, 0.25)), ((1.0, 1.0),)),
        consecutive_stations=maybe(False, True),
    )
    electric = maybe(True, False, 0.8)
    places = {
        "depots": sites(Depot, "D", rng.randint(1, 2), hours),
        "satellites": sites(Satellite, "S", rng.choice([0, 1, 2, 2, 2]), satellite),
        "stations": sites(Station, "F", 2 if electric else 0, station),
        "customers": sites(Customer, "C", customers, customer),
    }
    size = sum(map(len, places.values()))

    def matrix():  # neither symmetric nor true to the triangle inequality
        legs = [[rng.randint(1, 35) * (a != b) for a in range(size)] for b in range(size)]
        return np.array(legs, dtype=float)

    vehicle_count = maybe(rng.randint(customers // 2, customers), None)
    return Instance(
        **places,
        vehicles=fleet(rng.randint(2, 5), vehicle_count, battery if electric else None),
        trucks=fleet(rng.randint(customers - 1, customers + 1), maybe(1, 2, 0.15))
        if places["satellites"]
        else None,
        metric=maybe("round", "exact"),
        distances=maybe(matrix(), None),
        durations=maybe(matrix(), None, 0.25),
    )
