"""A day with a van and a bike, a reload, a pickup, a top-up and an order left out."""

from e2e_solve.solver.model import Battery, Customer, Depot, Fleet, Instance, Station
from e2e_solve.solver.model.plan import Choices, Plan

DETAILS = {"Phone": "+49 30 0123", "<b>Note</b>": "=1+1 <img src=x> " + "ring twice " * 12}
ADDRESS = "Hinterhaus, 4. Stock, Friedrich-Wilhelm-von-Steuben-Straße 128a, 10115 Berlin"

# Every leg is 5 km and takes 10 minutes.
DAY = Instance(
    name="day",
    depots=(Depot("D", 13.40, 52.50, ready=480),),
    stations=(Station("F", 13.44, 52.52),),
    customers=(
        Customer("A", 13.38, 52.52, demand=4, name=ADDRESS, details=DETAILS, due=500),
        Customer("B", 13.42, 52.53, demand=2, pickup=3, ready=540, other_demands={"volume": 1}),
        Customer("C", 13.42, 52.48, demand=5),
        Customer("E", 13.37, 52.48, demand=1, penalty=7),
    ),
    vehicles=(
        Fleet(20, speed=0.5, name="van", battery=Battery(40, 0.2, reserve=4)),
        Fleet(
            4,
            speed=0.5,
            name="bike",
            battery=Battery(1, 0.05, charge_time=20, charging="partial"),
            other_capacities={"volume": 2},
            max_trips=2,
            reload_time=10,
        ),
    ),
    metric="geographic",
    distances=[[5.0 * (row != column) for column in range(6)] for row in range(6)],
    real_units=True,
)
PLAN = Plan(
    "day",
    (),
    (("D", "C", "D"), ("D", "A", "D", "B", "F", "D")),
    unserved=("E",),
    delivery_choices=(
        Choices("van"),
        Choices("bike", departure=480, charged=(None, None, None, None, 0.25, None)),
    ),
)
