"""A plan as tables of plain text, narrow enough for a terminal."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby
from math import inf

from e2e_solve.solver.checker import Report, Route, check
from e2e_solve.solver.checker.dimensions import delivered_dimensions
from e2e_solve.solver.checker.roadsides import loaded_for, loading_trips, place_name
from e2e_solve.solver.checker.routes import Schedule
from e2e_solve.solver.checker.stock import Stay, fullest, levels, stays_at_hubs
from e2e_solve.solver.checker.usage import Usage, bulk_of, bulk_on_trucks, echelons, usage_of
from e2e_solve.solver.model import ANYWHERE, Customer, Instance, Roadside, Satellite, Station
from e2e_solve.solver.model.features import hub_features_of
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.model.rest_of_day import after
from e2e_solve.solver.model.straight_lines import straight_line_notice
from e2e_solve.solver.model.units import Units, goods, number, percent
from e2e_solve.solver.search import Table

MAX_ROUTES = 30  # a longer list belongs in a report

Row = Mapping[str, str]  # by heading


def summary(instance: Instance, plan: Plan) -> list[Table]:
    instance = after(instance, plan.situations)
    report, units = check(instance, plan), Units(instance.real_units)
    tables = [
        _table("Truck routes", _shortened(_trucks(report, units))),
        _table("Delivery routes", _shortened(_vehicles(report, units))),
        _table("Hubs", _shortened(_hubs(instance, report, units))),
        _table("Hours and loads", _usage(report, units)),
        _table("Breaks and overtime", _breaks_and_overtime(report, units)),
        _table("Late", _late(report, units)),
        _table("Optional orders left out", _shortened(_declined(instance, plan, report))),
        _table("Cost", _costs(report)),
    ]
    return [
        *_notice(rest_of_day_notice(instance)),
        *(table for table in tables if table.rows),
        *_notice(straight_line_notice(instance)),
    ]


def rest_of_day_notice(instance: Instance) -> str:
    day, units = instance.running_day, Units(instance.real_units)
    return f"The rest of the day, from {units.time(day.now)}" if day else ""


def stays_ahead(instance: Instance, schedule: Schedule) -> dict[str, list[Stay]]:
    """On a running day, stock counts from now: much that lay beside it earlier has gone."""
    stays = stays_at_hubs(instance, schedule)
    if (day := instance.running_day) is None:
        return stays
    return {
        hub: [stay._replace(unloaded=max(day.now, stay.unloaded)) for stay in here]
        for hub, here in stays.items()
    }


def _notice(text: str | None) -> list[Table]:
    return [Table(text, (), ())] if text else []


def _trucks(report: Report, units: Units) -> list[Row]:
    reloads = any(len(route.trips) > 1 for route in report.trucks)
    return [
        {
            "Truck": str(route.number),
            "Kind": route.kind.name,
            "Trips": str(len(route.trips)) if reloads else "",
            "Stops (quantity)": truck_stops(route),
            "Distance": _distance(route, units),
        }
        for route in report.trucks
        if route.visits
    ]


def _vehicles(report: Report, units: Units) -> list[Row]:
    routes = [route for route in report.vehicles if route.visits]
    reloads = any(len(route.trips) > 1 for route in routes)
    roam = any(r.kind.start_at or r.kind.end_at or r.kind.reloads_anywhere for r in routes)
    return [
        {
            "Vehicle": str(route.number),
            "Kind": route.kind.name,
            "Way" if roam else "From": _way(route) if roam else route.visits[0].site.id,
            "Trips": str(len(route.trips)) if reloads else "",
            "Customers": str(route.count(Customer)),
            "Distance": _distance(route, units),
            "Charged (kWh)" if units.real else "Charged": _charges(route),
        }
        for route in routes
    ]


def _hubs(instance: Instance, report: Report, units: Units) -> list[Row]:
    """Each base in use, where there is more to say than the trucks' stops do."""
    if not (instance.satellites and hub_features_of(instance)):
        return []
    schedule = Schedule(report.trucks, report.vehicles)
    stays, loads = stays_ahead(instance, schedule), defaultdict(list)
    for route in report.vehicles:
        for trip in loading_trips(route):
            loads[trip[0].site.id].append(loaded_for(route, trip))
    stops = Counter(v.site.id for truck in report.trucks for v in truck.calls if v.supplies)
    rows: list[Row] = []
    for base in sorted(instance.bases, key=lambda base: not isinstance(base, Satellite)):
        if base.id not in loads and base.id not in stops and not stays.get(base.id):
            continue
        orders = [order for load in loads[base.id] for order in load]
        row = {
            "Hub": place_name(base) + " (direct)" * (not isinstance(base, Satellite | Roadside)),
            "Truck stops": str(stops[base.id]),
            "Trips": str(len(loads[base.id])),
            "Orders": str(len(orders)),
            "Goods": goods(sum(order.demand for order in orders), bulk_of(orders)),
        }
        if isinstance(base, Satellite) and instance.supplies_by_trip:
            row["Peak stock"] = _peak_stock(instance, base, stays.get(base.id, ()), units)
        rows.append(row)
    return rows


def _peak_stock(instance: Instance, hub: Satellite, stays: Sequence[Stay], units: Units) -> str:
    """Such as "80 of 90 at 07:20", and then each further dimension in which storage is limited."""
    peaks = []
    for dimension in delivered_dimensions(instance):
        if (limit := dimension.storage(hub)) < inf or not dimension.name:
            time, amount = fullest(levels(stays, dimension))
            storage = f" of {number(limit)}" * (limit < inf)
            when = f" at {units.time(time)}" * (amount > 0 and not dimension.name)
            peaks.append(f"{dimension.name} {number(amount)}{storage}{when}".lstrip())
    return ", ".join(peaks)


def _usage(report: Report, units: Units) -> list[Row]:
    on_trucks = bulk_on_trucks(Schedule(report.trucks, report.vehicles))
    groups = echelons(*([r for r in each if r.visits] for each in (report.trucks, report.vehicles)))

    everyone = [route for routes in groups.values() for route in routes]
    end = "Done" if any(route.is_open for route in everyone) else "Back"

    def row(label: str, routes: Sequence[Route]) -> dict[str, str]:
        usage = usage_of(routes, on_trucks)
        return {
            "Route": label,
            "Leaves": units.time(min(route.visits[0].departure for route in routes)),
            end: units.time(max(route.end for route in routes)),
            "Hours": units.hours(usage.duration),
            "Waiting": units.hours(usage.waiting),
            "Load used": percent(usage.load_used),
            "Load": _load(usage),
        }

    rows: list[Row] = []
    for routes in groups.values():
        rows += _shortened([row(route.name, [route]) for route in routes])
    rows += [row(label, routes) for label, routes in groups.items()]
    if len(groups) > 1:  # goods pass through both echelons, so their loads have no sum
        rows.append(row("Total", everyone) | {"Load used": "", "Load": ""})
    return rows


def _breaks_and_overtime(report: Report, units: Units) -> list[Row]:
    """Of the routes whose kind has either."""

    def row(route: Route) -> Row:
        kind = route.kind
        return {
            "Route": route.name,
            "Break": break_of(route, units) or "none" * bool(kind.break_time),
            "Overtime": units.hours(route.overtime) * bool(kind.overtime_cost_per_time),
        }

    rows: list[Row] = []
    for routes in report.trucks, report.vehicles:
        ruled = (r for r in routes if r.kind.break_time or r.kind.overtime_cost_per_time)
        rows += _shortened([row(route) for route in ruled if route.visits])
    if overtime := sum(route.overtime for route in (*report.trucks, *report.vehicles)):
        rows.append({"Route": "Total", "Overtime": units.hours(overtime)})
    return rows


def _late(report: Report, units: Units) -> list[Row]:
    """All of them, since each needs a call to the customer."""
    return [
        {
            "Route": delay.route,
            "Order": "(its end)" if delay.is_end else delay.site.id,
            "Name": "" if delay.is_end else delay.site.name,
            "At": units.time(delay.time),
            "Minutes late" if units.real else "Late by": number(
                round(delay.late_by, 1 if units.real else 2) or delay.late_by
            ),
        }
        for delay in report.delays
    ]


def _declined(instance: Instance, plan: Plan, report: Report) -> list[Row]:
    declined = set(report.declined)
    return [
        {
            "Order": order.id,
            "Name": order.name,
            "Penalty": f"{order.penalty:.2f}",
            "Reason": plan.reasons.get(order.id, ""),
        }
        for order in instance.customers
        if order.id in declined
    ]


def _costs(report: Report) -> list[Row]:
    parts = [*report.itemised(), ("Total", report.cost)]
    return [{"Part": label, "Cost": f"{cost:.2f}"} for label, cost in parts]


def truck_stops(route: Route) -> str:
    calls = [v.site.id + f" ({number(v.quantity)})" * (not v.is_reload) for v in route.calls]
    return " > ".join([_start(route), *calls, route.visits[-1].site.id])


def bases_in_turn(route: Route) -> list[str]:
    """Where it loads. Trips in a row from one base name it once."""
    return [base for base, _ in groupby(trip[0].site.id for trip in route.trips)]


def break_of(route: Route, units: Units) -> str:
    """Such as "12:00 at C4", or empty."""
    rest = route.break_visit
    return f"{units.time(rest.break_start or 0.0)} at {place_name(rest.site)}" if rest else ""


def _way(route: Route) -> str:
    """Its start, its bases and its end."""
    start, bases = _start(route), [place_name(trip[0].site) for trip in loading_trips(route)]
    end = ANYWHERE if route.is_open else route.visits[-1].site.id
    return " > ".join([*(id_ for id_, _ in groupby([start, *bases])), end])


def _start(route: Route) -> str:
    return "goes on from " * bool(route.kind.under_way) + place_name(route.visits[0].site)


def _distance(route: Route, units: Units) -> str:
    return f"{route.distance:.2f}" + (" km" if units.real else "")


def _charges(route: Route) -> str:
    return " + ".join(number(v.charged) for v in route.calls if isinstance(v.site, Station))


def _load(usage: Usage) -> str:
    return goods(usage.load, usage.bulk) + f", pickup {number(usage.pickup)}" * bool(usage.pickup)


def _shortened(rows: Sequence[Row]) -> list[Row]:
    if len(rows) <= MAX_ROUTES:
        return list(rows)
    return [*rows[:MAX_ROUTES], {next(iter(rows[0])): f"{len(rows) - MAX_ROUTES} more"}]


def _table(title: str, rows: Sequence[Row]) -> Table:
    """Without the columns that are empty."""
    headings = dict.fromkeys(heading for row in rows for heading in row)
    header = tuple(heading for heading in headings if any(row.get(heading) for row in rows))
    return Table(title, header, tuple(tuple(row.get(h, "") for h in header) for row in rows))
