"""A plan in VROOM's output form, timed and priced by VROOM's rules from its input."""

from collections.abc import Sequence
from dataclasses import replace
from math import floor, isfinite
from typing import Any

from e2e_solve.solver.checker import Route, check
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.vroom.query import Job, Vehicle, VroomInstance
from e2e_solve.solver.formats.vroom.tour import Tour, violations_in, where
from e2e_solve.solver.model import Customer
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.search import Table

_SUMMED = ("setup", "service", "duration", "waiting_time", "priority")


class NoOutputError(InputError):
    """The plan breaks a rule for which VROOM's form has no violation."""


def output_of(instance: VroomInstance, plan: Plan) -> dict[str, Any]:
    if instance.has_begun or instance.running_day:
        raise NoOutputError("it holds only days that have not begun; use a .json plan")
    query, report = instance.query, check(instance, replace(plan, cost=None))
    unassigned = {str(job.id): job for job in query.jobs}
    free = {name: iter(vehicles) for name, vehicles in instance.vehicles_by_kind.items()}
    if strangers := {id_ for ids in plan.delivery_routes for id_ in ids} - instance.index.keys():
        raise NoOutputError(f"the input has no {min(strangers)!r}")
    routes = []
    for route in report.vehicles:
        if not route.orders:
            continue
        if (vehicle := next(free.get(route.kind.name, iter(())), None)) is None:
            raise NoOutputError(f"no vehicle of the input is left for {route.name}")
        routes.append(_route(instance, vehicle, route, _taken(route, unassigned)))
    summary: dict[str, Any] = {
        "cost": sum(route["cost"] for route in routes),
        "routes": len(routes),
        "unassigned": len(unassigned),
    }
    if dimensions := range(len(query.vehicles[0].capacity)):
        for key in "delivery", "amount", "pickup":
            summary[key] = [sum(route[key][index] for route in routes) for index in dimensions]
    has_distances = all(legs.distances is not None for legs in query.legs.values())
    for key in (*_SUMMED, *["distance"] * has_distances):
        summary[key] = sum(route[key] for route in routes)
    summary["violations"] = violations_in(routes)
    left_out = [{"type": "job", **where(job)} for job in unassigned.values()]
    return {"code": 0, "summary": summary, "unassigned": left_out, "routes": routes}


def summary_of(instance: VroomInstance, plan: Plan) -> dict[str, Any] | None:
    try:
        return dict(output_of(instance, plan)["summary"])
    except NoOutputError:
        return None


def summary_tables(instance: VroomInstance, plan: Plan) -> list[Table]:
    if (summary := summary_of(instance, plan)) is None:
        return []
    keys = "cost", "routes", "unassigned", "priority"
    row = tuple(str(summary[key]) for key in keys)
    title = "As VROOM counts, with no cost for jobs left out"
    tables = [Table(title, tuple(map(str.capitalize, keys)), (row,))]
    if summary["unassigned"] and not instance.ranks_strictly:
        notice = "At this size, penalties only approximate VROOM's ranking of the jobs left out."
        tables.append(Table(notice, (), ()))
    return tables


def _taken(route: Route, unassigned: dict[str, Job]) -> list[Job]:
    if route.count(Customer) < len(route.calls):
        raise NoOutputError(f"{route.name} stops where it has no job")
    jobs = []
    for visit in route.calls:
        if visit.site.id not in unassigned:
            raise NoOutputError(f"job {visit.site.id} is served twice")
        jobs.append(unassigned.pop(visit.site.id))
    return jobs


def _route(
    instance: VroomInstance, vehicle: Vehicle, route: Route, jobs: Sequence[Job]
) -> dict[str, Any]:
    if not (all(visit.has_road for visit in route.visits) and isfinite(route.duration)):
        raise NoOutputError(f"{route.name} drives a leg that has no road")
    # An earlier departure only adds waiting, so a whole second is as valid as the plan's own time.
    tour = Tour(instance.query, vehicle, jobs, floor(route.visits[0].departure + 1e-6))
    for job, visit in zip(jobs, route.calls, strict=True):
        takes_break = visit.break_start is not None
        is_first = visit.break_start is not None and visit.break_start < visit.start
        tour.drive_to(job.location)
        if takes_break and is_first:
            tour.take_break()
        tour.serve(job)
        if takes_break and not is_first:
            tour.take_break()
    return tour.finished()
