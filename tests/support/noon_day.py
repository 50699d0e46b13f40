"""The rest of a day from 11:30, and a plan for it whose times can be worked out by hand.

Every leg takes 10 minutes. Vehicle 2 rests where it stands, delivers A late, fetches W from the
broken vehicle 1, and keeps K on board until it has loaded S and T. The truck has T on board, and
then fetches N. Vehicle 3 only rides home, after its shift.
"""

from dataclasses import replace

from e2e_solve.solver.model import Customer, Depot, Fleet, Instance, Roadside, Satellite
from e2e_solve.solver.model.plan import Break, Choices, Plan, TruckStop
from e2e_solve.solver.model.running import RunningDay, UnderWay

TRUCK, RIDER, TIRED, WRECK = "truck 1 at DC", "vehicle 2 at X", "vehicle 3 at Z", "vehicle 1 at Y"

_BIKE = Fleet(40, speed=0.5, name="bike", bases=("HUB",), max_trips=3, reload_time=5)
_LORRY = Fleet(100, speed=0.5, name="lorry", bases=("DC",), max_trips=2, reload_time=10)


def _order(id_, east, demand, goods_at, **more):
    place = 24.9 + east / 100, 60.17 + east % 2 / 200
    return Customer(id_, *place, demand=demand, service=5, goods_at=goods_at, **more)


def _under_way(kind, start, end, state, **more):
    name = f"{kind.name} {state.number}"
    return replace(kind, name=name, count=1, start_at=start, end_at=end, under_way=state, **more)


DAY = Instance(
    name="Noon",
    load_units=(("", "kg"),),
    running_day=RunningDay(now=690, last_truck=1, last_vehicle=3),
    depots=(
        Depot("DC", 24.86, 60.18),
        Roadside(TRUCK, 24.86, 60.18, ready=690, due=690),
        Roadside(RIDER, 24.90, 60.16, ready=692, due=692),
        Roadside(TIRED, 24.95, 60.19, ready=690, due=690),
        Roadside(WRECK, 24.92, 60.16, ready=690),
    ),
    satellites=(Satellite("HUB", 24.93, 60.185, service=10),),
    customers=(
        _order("A", 1, 5, "bike 2", due=700, name="Bakery"),
        _order("K", 6, 4, "bike 2"),
        _order("W", 3, 6, WRECK),
        _order("S", 4, 7, "HUB", available_from=400),
        _order("T", 5, 8, "lorry 1"),
        _order("N", -1, 9, ""),
    ),
    trucks=_under_way(_LORRY, TRUCK, "DC", UnderWay(number=1, unloads=[("HUB", ["T"])])),
    vehicles=(
        _BIKE,
        _under_way(
            replace(_BIKE, bases=("HUB", WRECK), reloads="any", break_time=15),
            *(RIDER, "HUB", UnderWay(number=2, returns=3)),
        ),
        _under_way(_BIKE, TIRED, "HUB", UnderWay(number=3), shift_to=696),
    ),
    metric="geographic",
    distances=[[5.0 * (row != column) for column in range(12)] for row in range(12)],
    real_units=True,
)

PLAN = Plan(
    "Noon",
    (tuple(map(TruckStop, (TRUCK, "HUB", "DC", "HUB", "DC"))),),
    (
        (RIDER, RIDER, "A", WRECK, "W", "HUB", "S", "T", "K", "HUB"),
        (TIRED, "HUB"),
        ("HUB", "N", "HUB"),
    ),
    truck_choices=(Choices("lorry 1", 690, orders=((), ("T",), (), ("N",), ())),),
    delivery_choices=(
        Choices("bike 2", 692, break_at=Break(1, 692)),
        Choices("bike 3", 690),
        Choices("bike", 750),
    ),
    numbers=((1,), (2, 3, 4)),
)
