"""The `hub_street` at time 20, with a bike and a truck that are under way.

    D0 --4-- T --6-- S0 --2-- R --3-- C0 --10-- C1 --5-- S1        and W, a wreck, beside C0

The bike goes on from R and the truck from T. `spare` and `lorry` have not set out.
"""

from dataclasses import replace

from hub_street import hub_plan, hub_street

from e2e_solve.solver.model import Fleet, Roadside
from e2e_solve.solver.model.running import RunningDay, UnderWay

NOW = 20


def running_street(c0="", c1="", *, bike=None, truck=None, spare=None, **sites):
    """`c0` and `c1` say where the goods are. The truck is out only if its fields are given."""
    day, left = hub_street(**sites), {"shift_from": NOW, "max_trips": 2}
    out = {"count": 1, **left}
    bike = {"under_way": UnderWay(number=1), "bases": ["S0", "S1", "W"], "reloads": "any"} | (
        bike or {}
    )
    trucks = [Fleet(10, name="lorry", bases=["D0"], **left)]
    if truck is not None:
        unloads = {"S0": [id_ for id_, at in (("C0", c0), ("C1", c1)) if at == "truck 1"]}
        ends = {"start_at": "T", "end_at": "D0", "under_way": UnderWay(number=1, unloads=unloads)}
        trucks.append(
            Fleet(**{"capacity": 10, "name": "truck 1", "bases": ["D0"]} | out | ends | truck)
        )
    roadsides = [Roadside(id_, x, 0, ready=NOW, due=NOW) for id_, x in (("R", 12), ("T", 4))]
    return replace(
        day,
        depots=[*day.depots, *roadsides, Roadside("W", 15, 0)],
        customers=[replace(o, goods_at=at) for o, at in zip(day.customers, (c0, c1), strict=True)],
        trucks=trucks,
        vehicles=[
            Fleet(
                **{"capacity": 10, "name": "bike 1", "start_at": "R", "end_at": "S0"} | out | bike
            ),
            Fleet(**{"capacity": 10, "name": "spare"} | left | (spare or {})),
        ],
        running_day=RunningDay(now=NOW),
    )


def running_plan(vehicles, trucks="", unserved=()):
    """As for `hub_plan`. A route's start tells its kind."""
    plan = hub_plan(trucks, vehicles)
    tours = zip(plan.truck_routes, plan.truck_choices, strict=True)
    routes = zip(plan.delivery_routes, plan.delivery_choices, strict=True)
    return replace(
        plan,
        unserved=tuple(unserved),
        truck_choices=tuple(
            c._replace(vehicle="truck 1" if t[0].id == "T" else "lorry") for t, c in tours
        ),
        delivery_choices=tuple(
            c._replace(vehicle="bike 1" if r[0] == "R" else "spare") for r, c in routes
        ),
    )
