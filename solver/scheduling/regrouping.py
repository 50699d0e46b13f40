"""Where it costs nothing, a delivery trip's orders come off one truck."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from e2e_solve.solver.checker import route_rules
from e2e_solve.solver.checker.breaks import broken_break
from e2e_solve.solver.checker.costs import cost_of_moves, costs_of, day_costs_of, route_cost
from e2e_solve.solver.checker.routes import Route, Schedule
from e2e_solve.solver.checker.schedule import Itinerary, drive, unloading_times
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import Choices, Plan, TruckStop
from e2e_solve.solver.model.units import ROUNDING_ERROR
from e2e_solve.solver.scheduling.allocation import Allocation
from e2e_solve.solver.scheduling.departures import as_stated, cheapest, stated_tours, stating
from e2e_solve.solver.scheduling.duty import freed, pinned
from e2e_solve.solver.scheduling.lateness import excused_itineraries
from e2e_solve.solver.scheduling.one_route import scheduled
from e2e_solve.solver.scheduling.reallocation import Reallocation
from e2e_solve.solver.scheduling.transfers import Placement, Transfers, loading_end


class _Trucks(NamedTuple):
    plan: Plan  # it states their departures
    itineraries: Sequence[Itinerary]
    routes: tuple[Route, ...]

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> "_Trucks":
        trucks, _ = excused_itineraries(instance, replace(plan, delivery_routes=()))
        return cls(plan, trucks, tuple(truck.scheduled({}, {}) for truck in trucks))


def regrouped(instance: Instance, plan: Plan, locked: Container[int] = ()) -> Plan:
    """A valid plan, with as many trips supplied by one truck stop as its times leave room for.

    Stops that unload nothing are dropped, and the plan is timed again, where that is no dearer.
    The delivery routes at the `locked` positions keep their departures.
    """
    if not instance.supplies_by_trip or not plan.truck_routes:
        return plan
    tours, vehicles = excused_itineraries(instance, plan)
    driven = stated_tours(instance, plan)
    unloaded = unloading_times(driven)
    routes = tuple(as_stated(vehicle, unloaded) for vehicle in vehicles)
    given = _Trucks(stating(instance, plan, Schedule(driven, routes)), tours, driven)

    trucks = _without_idle_stops(instance, given)  # first, or orders would move there
    transfers = Transfers(instance, trucks.itineraries, vehicles)
    if placement := _gathered(instance, transfers, Schedule(trucks.routes, routes)):
        trucks = _Trucks.of(instance, transfers.with_orders(trucks.plan, placement))
        trucks = _without_idle_stops(instance, trucks)
        transfers = Transfers(instance, trucks.itineraries, vehicles)
    if trucks is given:
        return plan

    untimed = Schedule(trucks.routes, routes)
    free = [pinned(v, routes[n]) if n in locked else freed(v) for n, v in enumerate(vehicles)]
    free_trucks = list(map(freed, trucks.itineraries))
    timed = cheapest(instance, free_trucks, free, transfers, transfers.times_in(untimed))
    found, cost = trucks.plan, _cost(instance, untimed)
    if (timed_cost := _cost(instance, timed)) <= cost + ROUNDING_ERROR:  # margins can cost more
        found, cost = stating(instance, found, timed), timed_cost
    return replace(found, cost=None if plan.cost is None else cost)


def _gathered(instance: Instance, transfers: Transfers, schedule: Schedule) -> Placement | None:
    """None if no order moves."""
    if all(len(transfers.stops_of(trip)) < 2 for trip in transfers.trips):
        return None
    # A trip that loads before its break needs its goods sooner than its departure tells.
    fixed = {
        order.id
        for trip in transfers.trips
        if loading_end(visit := schedule.vehicles[trip.route].visits[trip.position])
        < visit.departure
        for order in trip.orders
    }
    allocation = Allocation(instance, transfers, transfers.times_in(schedule), fixed=fixed)
    Reallocation(allocation).gather()
    return None if (placement := allocation.placement()) == transfers.placement else placement


def _cost(instance: Instance, schedule: Schedule) -> float:
    moves = cost_of_moves(instance, schedule)
    return sum((*costs_of(instance, schedule), *day_costs_of(instance, schedule), moves))


def _without_idle_stops(instance: Instance, trucks: _Trucks) -> _Trucks:
    """The other stops keep their times. A truck at home that unloads nothing stays there."""
    plan, tours, choices, numbers = trucks.plan, [], [], []
    for tour, chosen, truck in zip(
        plan.truck_routes, plan.truck_choices, trucks.routes, strict=True
    ):
        if not (truck.kind.is_on_duty or any(visit.unloads for visit in truck.visits)):
            continue
        while shorter := _shortened(instance, tour, truck):
            tour, truck = shorter
            chosen = truck.choices
        tours.append(tour)
        choices.append(chosen)
        numbers.append(truck.number)
    if tuple(tours) == plan.truck_routes:
        return trucks
    plan = replace(
        plan,
        truck_routes=tuple(tours),
        truck_choices=tuple(choices),
        numbers=(tuple(numbers) if plan.numbers[0] else (), plan.numbers[1]),
    )
    return _Trucks.of(instance, plan)


def _shortened(
    instance: Instance, tour: Sequence[TruckStop], truck: Route
) -> tuple[tuple[TruckStop, ...], Route] | None:
    """A road matrix may make a stop a short cut, so each omission is driven and judged.

    The break is placed afresh.
    """
    orders = truck.choices.orders  # empty on a truck under way that has nothing left to unload
    for idle in _idle_stretches(truck):
        kept = [position for position in range(len(tour)) if position not in idle]
        first, *on_the_way, _ = (truck.visits[position].departure for position in kept)
        choices = Choices(
            truck.choices.vehicle,
            first,
            departures=(None, *on_the_way, None),
            orders=tuple(orders[position] for position in kept if orders),
        )
        stops = tuple(tour[position] for position in kept)
        alone = Plan("", (stops,), (), truck_choices=(choices,), numbers=((truck.number,), ()))
        if truck.kind.break_time:
            ((shorter,), _) = excused_itineraries(instance, alone)
            rest = scheduled(pinned(shorter)).choices.break_at
            alone = replace(alone, truck_choices=(choices._replace(break_at=rest),))
        (route,) = drive(instance, alone).trucks
        if (
            all(visit.has_road for visit in route.visits)
            and not any(route_rules.hours(instance, route, {}, excuses=True))
            and not any(broken_break(instance, route, len(stops)))
            and route_cost(instance, route) <= route_cost(instance, truck) + ROUNDING_ERROR
        ):
            return stops, route
    return None


def _idle_stretches(truck: Route) -> Iterator[range]:
    """The positions of whole trips that unload nothing, and then of runs of such stops."""
    visits = truck.visits
    loadings = [position for position, visit in enumerate(visits) if visit.begins_trip]
    for start, end in pairwise([*loadings, len(visits) - 1]):
        if truck.kind.under_way and not start:
            continue  # its present trip is settled
        if not any(visit.unloads for visit in visits[start:end]):
            yield range(start, end)
            continue
        for first in range(start + 1, end):
            for last in range(first, end):
                if visits[last].unloads:
                    break
                yield range(first, last + 1)
