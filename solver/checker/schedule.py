"""When each route leaves, where the plan does not say, and the times that follow from that.

Of equally cheap schedules a route takes the one that is back earliest and, for that, leaves latest,
less its kind's margin. Trucks still supply in time for the vehicles. Under supply by trip they
unload as soon as they can, whatever that does to the stock. No choice here moves a break, or takes
a later window than the soonest schedule does.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, repeat
from math import inf

from e2e_solve.solver.checker import breaks
from e2e_solve.solver.checker.itinerary import Call, truck_calls, vehicle_calls, wait_for_goods
from e2e_solve.solver.checker.routes import Route, Schedule, Visit
from e2e_solve.solver.model import Fleet, Instance
from e2e_solve.solver.model.plan import Choices, Plan


@dataclass(frozen=True)
class Itinerary:
    name: str
    kind: Fleet
    choices: Choices
    calls: list[Call]

    def leaving_at(self, time: float) -> Route:
        visits: list[Visit] = []
        driven = 0.0
        for call in self.calls:
            arrival, driven = time + call.travel, driven + call.distance
            break_start = break_end = None
            if call.break_start is None:
                start = max(arrival + call.setup, call.ready) if visits else time
                start = call.first_start(start) if call.windows else start
                lingering = 0.0
                if call.departure is not None and call.waits_before_work:
                    start = max(start, call.departure - call.work)
                elif call.departure is not None:
                    lingering = max(0.0, call.departure - (start + call.work))
                time = start + call.work + lingering
                waiting = max(0.0, start - (arrival + call.setup)) + lingering
            else:
                break_start = max(call.break_start, arrival)
                break_end = break_start + self.kind.break_time
                start, time, waiting = breaks.stay_with_break(call, arrival, break_start, break_end)
            visits.append(
                Visit(
                    *(call.site, driven, arrival, start, time),
                    *(call.quantity, call.load, call.battery, call.charged, waiting),
                    *(call.trip, call.is_reload, call.has_road, call.supplies, call.begins_trip),
                    *(call.unloads, break_start, break_end, call.work, call.carried_over),
                )
            )
        return Route(self.name, tuple(visits), self.kind, self.choices)

    def soonest(self, supplied: Mapping[str, float]) -> Route:
        base = self.calls[0]
        return self.leaving_at(max(base.ready, supplied.get(base.site.id, 0.0)))

    def last_departure(
        self, done_by: Mapping[str, float], soonest: Route | None = None, end: float = inf
    ) -> float:
        """The latest that keeps every window, and ends the work at some sites by given times.

        It keeps to the windows of the `soonest` schedule, and to the break as that takes it.
        """
        latest = end
        for position in range(len(self.calls) - 1, 0, -1):
            call = self.calls[position]
            latest = latest if call.departure is None else min(latest, call.departure)
            latest = min(latest, done_by.get(call.site.id, inf)) if call.supplies else latest
            last_start = min(call.due, latest - call.work)
            if call.windows or call.break_start is not None:
                soonest = soonest or self.soonest({})
                latest = _last_arrival(call, soonest.visits[position], last_start) - call.travel
            else:
                latest = last_start - call.setup - call.travel
        return min(latest, self.calls[0].due) if self.calls else latest

    def scheduled(self, supplied: Mapping[str, float], done_by: Mapping[str, float]) -> Route:
        if self.choices.departure is not None or not self.calls:
            return self.leaving_at(self.choices.departure or 0.0)
        soonest = self.soonest(supplied)
        earliest = soonest.visits[0].departure
        without_waiting = earliest + soonest.waiting
        if self.kind.break_time and soonest.break_visit:
            # A later arrival may also move set-up or charging into the time around the break.
            without_waiting = self.last_departure({}, soonest, soonest.end)
        latest = min(without_waiting, self.last_departure(done_by, soonest))
        allowed = self._without_excused_deadlines().last_departure({}, soonest)
        within_limit = min(allowed, without_waiting, _first_within_limits(soonest))
        departure = max(earliest, latest - self.kind.margin, within_limit)
        return soonest if departure == earliest else self.leaving_at(departure)

    def _without_excused_deadlines(self) -> "Itinerary":
        """They give way to the limit on hours, which is a rule."""
        if not any(call.may_be_late for call in self.calls):
            return self
        calls = [replace(c, due=inf, windows=()) if c.may_be_late else c for c in self.calls]
        return replace(self, calls=calls)


def _last_arrival(call: Call, visit: Visit, last_start: float) -> float:
    last_start = min(last_start, call.window_at(visit.start)[1])
    if visit.break_start is None:
        return last_start - call.setup
    return breaks.last_arrival(call, visit, last_start)


def _first_within_limits(soonest: Route) -> float:
    """The first departure that its limit on hours and the rules on breaks allow, for that end."""
    return max(soonest.end - soonest.kind.max_duration, breaks.first_departure(soonest))


def drive(instance: Instance, plan: Plan) -> Schedule:
    trucks, vehicles = itineraries(instance, plan)
    if instance.supplies_by_trip:
        return _drive_by_trip(trucks, vehicles)
    return _drive_after_last_truck(trucks, vehicles)


def itineraries(instance: Instance, plan: Plan) -> tuple[list[Itinerary], list[Itinerary]]:
    """Of the trucks, and of the vehicles."""
    vehicles = [
        Itinerary(name, kind, choices, vehicle_calls(instance, kind, ids, choices))
        for ids, (name, kind, choices) in zip(
            plan.delivery_routes,
            _drivers(
                "vehicle", instance.vehicle_kinds, plan.delivery_choices, plan.vehicle_numbers()
            ),
            strict=False,
        )
    ]
    bulk_only = _bases_with_bulk_only(vehicles) & {site.id for site in instance.satellites}
    trucks = [
        Itinerary(name, kind, choices, truck_calls(instance, kind, stops, choices, bulk_only))
        for stops, (name, kind, choices) in zip(
            plan.truck_routes,
            _drivers(
                "truck",
                instance.truck_kinds or instance.vehicle_kinds,
                plan.truck_choices,
                plan.truck_numbers(),
            ),
            strict=False,
        )
    ]
    return trucks, vehicles


def _drive_by_trip(trucks: Sequence[Itinerary], vehicles: Sequence[Itinerary]) -> Schedule:
    tours = tuple(map(_first_stop_soonest, trucks))
    unloaded = unloading_times(tours)
    for vehicle in vehicles:
        wait_for_goods(vehicle.calls, unloaded)
    return Schedule(tours, tuple(vehicle.scheduled({}, {}) for vehicle in vehicles))


def _first_stop_soonest(truck: Itinerary) -> Route:
    """It leaves no earlier than that needs, and later only to keep its limit on hours."""
    if truck.choices.departure is not None or len(truck.calls) < 2 or truck.kind.is_on_duty:
        return truck.scheduled({}, {})
    first = truck.soonest({}).visits[1]
    needed = first.start if first.break_start is None else min(first.start, first.break_start)
    just_in_time = needed - truck.calls[1].travel
    return truck.leaving_at(max(just_in_time - truck.kind.margin, _earliest_within_limit(truck)))


def _drive_after_last_truck(trucks: Sequence[Itinerary], vehicles: Sequence[Itinerary]) -> Schedule:
    could_wait = first_by_base(vehicles, map(_latest_allowed, vehicles))
    early = [_earliest_worthwhile(truck, could_wait) for truck in trucks]
    supplied = supply_times(early)
    routes = tuple(vehicle.scheduled(supplied, {}) for vehicle in vehicles)
    leaving = first_by_base(vehicles, (r.visits[0].departure if r.visits else inf for r in routes))
    tours = (
        tour if truck.kind.pays_for_time else truck.scheduled({}, leaving)
        for truck, tour in zip(trucks, early, strict=True)
    )
    return Schedule(tuple(tours), routes)


def unloading_times(trucks: Iterable[Route]) -> dict[str, float]:
    """Under supply by trip: when each order that a truck brings is unloaded."""
    calls = (visit for route in trucks for visit in route.calls)
    return {order.id: visit.departure for visit in calls for order in visit.unloads}


def supply_times(trucks: Iterable[Route]) -> dict[str, float]:
    """Under the papers' rule: when the last truck that brings goods to each site has unloaded."""
    times: dict[str, float] = {}
    for route in trucks:
        for visit in route.calls:
            if visit.supplies and not visit.unloads:
                done = visit.start + visit.work  # a break may follow
                times[visit.site.id] = max(times.get(visit.site.id, 0.0), done)
    return times


def _drivers(
    noun: str, kinds: Sequence[Fleet], choices: Sequence[Choices], numbers: Sequence[int]
) -> Iterator[tuple[str, Fleet, Choices]]:
    named = {kind.name: kind for kind in kinds}
    for number, chosen in zip(numbers, chain(choices, repeat(Choices())), strict=False):
        yield f"{noun} {number}", named.get(chosen.vehicle, kinds[0]), chosen


def _bases_with_bulk_only(vehicles: Iterable[Itinerary]) -> set[str]:
    """Their goods have no quantity in the main dimension, so every truck that stops brings some."""
    bulk, weighed = set(), set()
    for vehicle in vehicles:
        for call in vehicle.calls:
            if call.quantity > 0:
                weighed.add(vehicle.calls[0].site.id)
            elif any(amount for _, amount in getattr(call.site, "other_demands", ())):
                bulk.add(vehicle.calls[0].site.id)
    return bulk - weighed


def _latest_allowed(vehicle: Itinerary) -> float:
    stated = vehicle.choices.departure
    return vehicle.last_departure({}) if stated is None else stated


def _earliest_worthwhile(truck: Itinerary, could_wait: Mapping[str, float]) -> Route:
    """A truck delays vehicles only to save paid waiting, or to keep its limit on hours."""
    if truck.kind.pays_for_time or truck.choices.departure is not None or not truck.calls:
        return truck.scheduled({}, could_wait)
    return truck.leaving_at(_earliest_within_limit(truck))


def _earliest_within_limit(truck: Itinerary) -> float:
    earliest = truck.calls[0].ready
    within_limit = _first_within_limits(truck.leaving_at(earliest))
    return max(earliest, min(within_limit, truck.last_departure({})))


def first_by_base(vehicles: Sequence[Itinerary], times: Iterable[float]) -> dict[str, float]:
    first: dict[str, float] = {}
    for vehicle, time in zip(vehicles, times, strict=True):
        if vehicle.calls:
            base = vehicle.calls[0].site.id
            first[base] = min(time, first.get(base, inf))
    return first
