"""Times a plan in which a vehicle waits for its hub's last truck, or has no trucks to wait for."""

from collections.abc import Mapping, Sequence
from math import inf

from e2e_solve.solver.checker.routes import Route, Schedule
from e2e_solve.solver.checker.schedule import first_by_base, supply_times
from e2e_solve.solver.model.units import ROUNDING_ERROR
from e2e_solve.solver.scheduling.duty import Duty
from e2e_solve.solver.scheduling.one_route import last_departure, prompt, scheduled, shape_of
from e2e_solve.solver.scheduling.timetable import Timetable


def after_last_truck(
    trucks: Sequence[Duty], vehicles: Sequence[Duty], given: Sequence[Route] | None = None
) -> Schedule:
    """No dearer, margins apart, than any schedule of the vehicles after the `given` tours."""
    if not trucks:
        return Schedule((), tuple(map(scheduled, vehicles)))
    if given is None:
        could_wait = first_by_base(vehicles, map(last_departure, vehicles))
        given = [prompt(truck.done_by(could_wait)) for truck in trucks]
    supplied = supply_times(given)
    routes = [scheduled(_after(vehicle, supplied)) for vehicle in vehicles]
    leaving = first_by_base(vehicles, (r.visits[0].departure if r.visits else inf for r in routes))
    tours = [scheduled(truck.done_by(leaving)) for truck in trucks]
    if any(map(_is_paid_to_wait, tours)) and (
        later := _cheapest_departures(trucks, vehicles, supplied, leaving)
    ):
        tours = [scheduled(truck.done_by(later)) for truck in trucks]
    if (anew := supply_times(tours)) != supplied:
        routes = [scheduled(_after(vehicle, anew)) for vehicle in vehicles]
    return Schedule(tuple(tours), tuple(routes))


def _after(vehicle: Duty, supplied: Mapping[str, float], slack: float = 0.0) -> Duty:
    if not vehicle.calls:
        return vehicle
    return vehicle.leaving({0: (supplied.get(vehicle.calls[0].site.id, 0.0) - slack, inf)})


def _is_paid_to_wait(tour: Route) -> bool:
    kind = tour.kind
    in_overtime = kind.overtime_cost_per_time > 0 and tour.duration > kind.regular_duration
    return tour.waiting > ROUNDING_ERROR and (kind.cost_per_time > 0 or in_overtime)


def _cheapest_departures(
    trucks: Sequence[Duty],
    vehicles: Sequence[Duty],
    supplied: Mapping[str, float],
    leaving: Mapping[str, float],
) -> dict[str, float] | None:
    """The first from each hub, where holding up vehicles may save a truck's paid waiting."""
    if any(len(route.calls) < 2 for route in (*trucks, *vehicles)):
        return None

    def add_truck(truck: Duty) -> list[tuple[str, int]]:
        shape = shape_of(truck, lambda by: truck.done_by({k: t + by for k, t in leaving.items()}))
        done = timetable.add_route(truck, shape).done
        return [
            (truck.calls[n].site.id, event) for n, event in done.items() if truck.calls[n].supplies
        ]

    def add_vehicle(vehicle: Duty) -> int:
        shape = shape_of(vehicle, lambda slack: _after(vehicle, supplied, slack))
        return timetable.add_route(vehicle, shape).leaves[0]

    timetable = Timetable()
    unloadings = [unloading for truck in trucks for unloading in add_truck(truck)]
    starts = list(map(add_vehicle, vehicles))
    for vehicle, start in zip(vehicles, starts, strict=True):
        for hub, event in unloadings:
            if hub == vehicle.calls[0].site.id:
                timetable.keep_apart(event, start)
    found = timetable.cheapest([event for _, event in unloadings])
    return None if found is None else first_by_base(vehicles, (found[each] for each in starts))
