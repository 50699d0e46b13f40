"""A plan as tables of plain text, narrow enough for a terminal."""

from collections.abc import Sequence

from e2e_solve.solver.checker import Report, Route, check
from e2e_solve.solver.model import Customer, Instance, Station
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.model.units import Units, number
from e2e_solve.solver.search import Table

MAX_ROUTES = 30  # a longer list belongs in a report


def summary(instance: Instance, plan: Plan) -> list[Table]:
    report, units = check(instance, plan), Units(instance.real_units)
    tables = [_trucks(report, units), _vehicles(report, units), _costs(report)]
    return [table for table in tables if table.rows]


def _trucks(report: Report, units: Units) -> Table:
    rows = [
        (str(position), _truck_stops(route), *_totals(route, units))
        for position, route in enumerate(report.trucks, start=1)
        if route.visits
    ]
    header = ("Truck", "Stops (quantity)", "Load", "Distance", "Leaves", "Back")
    return Table("Truck routes", header, _shortened(rows))


def _vehicles(report: Report, units: Units) -> Table:
    rows = [
        (
            str(position),
            route.visits[0].site.id,
            str(route.count(Customer)),
            str(route.count(Station)),
            *_totals(route, units),
        )
        for position, route in enumerate(report.vehicles, start=1)
        if route.visits
    ]
    header = ("Vehicle", "From", "Customers", "Charges", "Load", "Distance", "Leaves", "Back")
    return Table("Delivery routes", header, _shortened(rows))


def _costs(report: Report) -> Table:
    parts = [*report.itemised(), ("Total", report.cost)]
    return Table("Cost", ("Part", "Cost"), tuple((label, f"{cost:.2f}") for label, cost in parts))


def _truck_stops(route: Route) -> str:
    calls = [f"{visit.site.id} ({number(visit.quantity)})" for visit in route.calls]
    return " > ".join([route.visits[0].site.id, *calls, route.visits[-1].site.id])


def _totals(route: Route, units: Units) -> tuple[str, ...]:
    return (
        number(route.load),
        f"{route.distance:.2f}" + (" km" if units.real else ""),
        units.time(route.visits[0].departure),
        units.time(route.visits[-1].arrival),
    )


def _shortened(rows: Sequence[tuple[str, ...]]) -> tuple[tuple[str, ...], ...]:
    if len(rows) <= MAX_ROUTES:
        return tuple(rows)
    rest = f"{len(rows) - MAX_ROUTES} more"
    return (*rows[:MAX_ROUTES], (rest, *[""] * (len(rows[0]) - 1)))
