from dataclasses import replace

import pytest

from e2e_solve.solver.model import Battery, Customer, Depot, Fleet, Instance, Satellite, Station
from e2e_solve.solver.model.plan import Plan, TruckStop

AWKWARD = (
    "</script><script>document.title='hacked'</script>",
    "=1+1",
    "[red] $x$ <img src=x onerror=alert(1)> Zoë 東京",
)


@pytest.fixture
def town():
    """Every leg is 5 km and takes 10 minutes. The van leaves at 08:25 and charges for 10."""
    legs = [[5.0 * (row != column) for column in range(6)] for row in range(6)]
    return Instance(
        name="<b>Town</b> $x$ $title",
        depots=(Depot("D0", 13.30, 52.50, ready=480),),
        satellites=(Satellite("<i>$y$", 13.35, 52.51, service=15),),
        stations=(Station("F0", 13.38, 52.53),),
        customers=tuple(
            Customer(f"C{n}", 13.36 + n / 50, 52.52, demand=n + 1, service=5, name=name, ready=520)
            for n, name in enumerate(AWKWARD)
        ),
        trucks=Fleet(100, speed=0.5, fixed_cost=50),
        vehicles=Fleet(10, speed=0.5, battery=Battery(4, 0.2, charge_time=5, reserve=0.5)),
        metric="geographic",
        distances=legs,
        real_units=True,
    )


@pytest.fixture
def plans(town):
    hub = town.satellites[0].id

    def serving(goods, *stops, **claims):
        tour = (TruckStop("D0"), TruckStop(hub, goods), TruckStop("D0"))
        return Plan(town.name, (tour,), ((hub, *stops, hub),), **claims)

    run = {"method": "<u>lns</u>", "seconds": 4.0, "history": [[0.5, 99.0], [2.0, 85.0]]}
    feasible = serving(6, "C0", "F0", "C1", "C2", run=run)
    return {
        "feasible": feasible,
        "partial": serving(4, "C0", "C2", unserved=("C1",)),
        "infeasible": serving(6, "C0", "C1", "C2"),
        "garbled": replace(
            feasible,
            truck_routes=((), (TruckStop("?", float("nan")),), (TruckStop("C0", 1e308),) * 3),
            delivery_routes=(("F0",), ("<script>\x00\ud800", "C1"), ()),
            run={"seconds": "x", "history": [[1], "ab", [1, None], [10**400, 1]]},
        ),
        "empty": Plan(town.name, (), (), unserved=("C0", "C1", "C2"), run={"history": 3}),
    }
