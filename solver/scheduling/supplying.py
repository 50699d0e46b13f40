"""Puts orders on the trucks of a plan whose stops are given, and times it.

The stated departures give way in rounds: none of them, then the trucks', then all. Each round first
moves orders at a few likely times, and calls on an integer program if that leaves a rule broken.
"""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from math import inf
from statistics import mode
from typing import NamedTuple

from e2e_solve.solver.checker import check
from e2e_solve.solver.checker.routes import Route, Schedule
from e2e_solve.solver.checker.rules import delivery_rules
from e2e_solve.solver.checker.schedule import Itinerary, drive
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import Choices, Plan
from e2e_solve.solver.scheduling.allocation import Allocation
from e2e_solve.solver.scheduling.alternatives import add_in_any_shape
from e2e_solve.solver.scheduling.departures import (
    as_stated,
    cheapest,
    is_retimed,
    stated_tours,
    stating,
    timetable_of,
)
from e2e_solve.solver.scheduling.duty import Duty, awaiting, is_plain, pinned, untimed
from e2e_solve.solver.scheduling.lateness import excused_itineraries
from e2e_solve.solver.scheduling.one_route import prompt, scheduled
from e2e_solve.solver.scheduling.reallocation import Reallocation
from e2e_solve.solver.scheduling.supply_program import solved_supply
from e2e_solve.solver.scheduling.timetable import Timetable
from e2e_solve.solver.scheduling.transfers import Placement, Times, Transfers

# Lower wages alone are worth an integer program up to this many pairs of an order and a stop.
MAX_PAIRS_FOR_WAGES = 150
# Taking an order from its stated stop must save this share of what an order costs on average.
MOVE_SHARE = 0.2


class _Rank(NamedTuple):
    broken_rules: float
    retimed_vehicles: float
    retimed_trucks: float
    cost: float  # with a price on each moved order
    moved_orders: float


def supplied(
    instance: Instance,
    plan: Plan,
    *,
    leeway: float = 0.0,
    fixed: Container[str] = (),
    is_start: bool = False,
) -> Plan:
    """The plan with its orders on trucks and all its departures: valid and cheap, or least broken.

    Stated orders, departures and breaks stay where they still work, the times to within `leeway`.
    The orders whose ids are `fixed` stay on their trucks in any case. It states no cost.

    A search loads the trucks of its start afresh. So if the plan `is_start`, no integer program is
    run and no vehicle, which may be locked, gives way.
    """
    plan = replace(plan, cost=None)
    if not instance.supplies_by_trip or not _can_be_driven(instance, plan):
        return plan
    free = _freed(plan, vehicles_too=True)
    alone = replace(free, truck_routes=(), truck_choices=())
    _, vehicles = excused_itineraries(instance, alone)
    unhindered = tuple(as_stated(vehicle, {}) for vehicle in vehicles)
    unavoidable = len(list(delivery_rules(instance, alone, Schedule((), unhindered))))
    best, best_rank = plan, _Rank(inf, inf, inf, inf, inf)
    rounds = _quick_rounds if is_start else _rounds
    for tolerated, candidates in rounds(instance, plan, leeway, fixed):
        for candidate in candidates:
            if (rank := _rank(instance, plan, candidate, leeway)) < best_rank:
                best, best_rank = candidate, rank
        if best_rank[:3] <= (unavoidable, *tolerated):
            break
    return best


def _rounds(
    instance: Instance, plan: Plan, leeway: float, fixed: Container[str]
) -> Iterator[tuple[tuple[float, float], Iterator[Plan]]]:
    """The plans of each, after how many vehicles and trucks it allows to change their times."""
    last = None
    for tolerated, kept in (
        ((0, 0), plan),
        ((0, inf), _freed(plan, vehicles_too=False)),
        ((inf, inf), _freed(plan, vehicles_too=True)),
    ):
        yield tolerated, iter(())  # an earlier round may have found a plan that now will do
        if kept == last:
            continue
        supply = _Supply(instance, plan, last := kept, leeway, fixed)
        if supply.may_save_wages:
            yield tolerated, chain(supply.by_moving_orders(), supply.by_program())
        else:
            yield tolerated, supply.by_moving_orders()
            yield tolerated, supply.by_program(in_bundles=True)
            yield tolerated, supply.by_program()
        yield tolerated, supply.by_program_of_shapes()


def _quick_rounds(
    instance: Instance, plan: Plan, leeway: float, fixed: Container[str]
) -> Iterator[tuple[tuple[float, float], Iterator[Plan]]]:
    for tolerated, kept in ((0, 0), plan), ((0, inf), _freed(plan, vehicles_too=False)):
        yield tolerated, _Supply(instance, plan, kept, leeway, fixed).by_moving_orders()


def _rank(instance: Instance, stated: Plan, found: Plan, leeway: float) -> _Rank:
    def retimed(routes: Sequence[Route], choices: Sequence[Choices]) -> int:
        pairs = zip(routes, choices, strict=False)
        return sum(is_retimed(*pair, leeway) for pair in pairs)

    report, moved = check(instance, found), _moved(stated, found)
    return _Rank(
        len(report.violations),
        retimed(report.vehicles, stated.delivery_choices),
        retimed(report.trucks, stated.truck_choices),
        round(report.cost * (1 + MOVE_SHARE * moved / (len(instance.customers) or 1)), 6),
        moved,
    )


def _can_be_driven(instance: Instance, plan: Plan) -> bool:
    routes = [*([stop.id for stop in tour] for tour in plan.truck_routes), *plan.delivery_routes]
    return all(len(ids) > 1 and all(id_ in instance.index for id_ in ids) for ids in routes)


def _freed(plan: Plan, *, vehicles_too: bool) -> Plan:
    plan = replace(plan, truck_choices=tuple(map(untimed, plan.truck_choices)))
    if not vehicles_too:
        return plan
    return replace(plan, delivery_choices=tuple(map(untimed, plan.delivery_choices)))


def _moved(before: Plan, after: Plan) -> int:
    """How many orders have left their stated stops."""
    old, new = (
        {
            (truck, stop, id_)
            for truck, choices in enumerate(plan.truck_choices)
            for stop, ids in enumerate(choices.orders)
            for id_ in ids
        }
        for plan in (before, after)
    )
    return len(old - new)


def _soonest(vehicle: Duty) -> Route:
    if is_plain(vehicle):
        return replace(vehicle, calls=vehicle.calls_within_limits()).soonest({})
    return prompt(vehicle)


class _Supply:
    """The ways to supply a plan that keep the departures which `kept` states."""

    def __init__(
        self, instance: Instance, plan: Plan, kept: Plan, leeway: float, fixed: Container[str]
    ) -> None:
        self.instance, self.kept, self.leeway, self.fixed = instance, kept, leeway, fixed
        self.stated = excused_itineraries(instance, plan, leeway)
        self.transfers = Transfers(instance, *self.stated)
        apt = self.transfers.with_orders(plan, self.transfers.placement)
        self.stated_trucks = stated_tours(instance, apt)
        self.trucks, self.vehicles = self._routes(self.transfers.with_orders(kept, {}))
        _, unloaded = self.transfers.truck_times(self.stated_trucks)
        self.timetable, self.events = timetable_of(
            self.trucks, self.vehicles, self.transfers, unloaded, {}
        )

    @property
    def may_save_wages(self) -> bool:
        """Whether the program is worth running even if a valid plan is known."""
        transfers = self.transfers
        pairs = sum(len(t.orders) * len(transfers.at_hub[t.hub.id]) for t in transfers.trips)
        is_paid = self.timetable.highest_wage > 0
        return is_paid and not transfers.placement and pairs <= MAX_PAIRS_FOR_WAGES

    def by_moving_orders(self) -> Iterator[Plan]:
        if self.leeway and self.transfers.placement:
            yield self._timed(self.transfers.placement, self._printed_times(), self.leeway)
        tried = []
        for times in self._likely_times():
            if times not in tried:
                tried.append(times)
                yield self._timed(self._placed(self.transfers, times), times)
        yield self._at_any_time()

    def by_program(self, *, in_bundles: bool = False) -> Iterator[Plan]:
        """It is far quicker `in_bundles`, which keep together a trip's orders without a stop."""
        transfers, first_of = self.transfers.bundled() if in_bundles else (self.transfers, {})
        if in_bundles and not first_of:
            return
        if found := solved_supply(
            self.instance, transfers, self.timetable, self.events, self.fixed
        ):
            placement, times = found
            placement |= {id_: placement[first] for id_, first in first_of.items()}
            yield self._timed(self._placed(self.transfers.placing(placement), times), times)

    def by_program_of_shapes(self) -> Iterator[Plan]:
        """It also chooses windows and the places of breaks, which the others take as given."""
        timetable = Timetable()
        events = self.transfers.events(
            [add_in_any_shape(timetable, truck) for truck in self.trucks],
            [add_in_any_shape(timetable, vehicle) for vehicle in self.vehicles],
        )
        if timetable.alternatives and (
            found := solved_supply(self.instance, self.transfers, timetable, events, self.fixed)
        ):
            placement, times = found
            yield self._timed(self._placed(self.transfers.placing(placement), times), times)

    def _printed_times(self) -> Times:
        """Rounded times keep the order of events, which routes driven from them may not."""

        def printed(route: Itinerary, position: int, otherwise: float) -> float:
            time = route.calls[position].departure if position else route.choices.departure
            return otherwise if time is None else time

        trucks, vehicles = self.stated
        stops, trips = self.transfers.stops, self.transfers.trips
        loaded, unloaded, leaves = next(self._likely_times())
        return Times(
            loaded,
            [printed(trucks[s.route], s.position, t) for s, t in zip(stops, unloaded, strict=True)],
            [printed(vehicles[s.route], s.position, t) for s, t in zip(trips, leaves, strict=True)],
        )

    def _likely_times(self) -> Iterator[Times]:
        """The trucks' stated ones. A trip waits for all its stated stops, its main one, or any."""
        transfers = self.transfers
        loaded, unloaded = transfers.truck_times(self.stated_trucks)
        first = {
            order.id: min(
                (
                    unloaded[s]
                    for s in transfers.stops_for(trip, order)
                    if order.available_from <= loaded[s]
                ),
                default=0.0,
            )
            for trip in transfers.trips
            for order in trip.orders
        }
        stated = {id_: unloaded[stop] for id_, stop in transfers.placement.items()}
        usual: dict[str, float] = {}
        for trip in transfers.trips:
            if times := [stated[order.id] for order in trip.orders if order.id in stated]:
                time = mode(times)
                usual |= {order.id: max(time, first[order.id]) for order in trip.orders}
        for goods in first | stated, first | usual, first:
            cheap = tuple(scheduled(awaiting(vehicle, goods)) for vehicle in self.vehicles)
            yield transfers.times_in(Schedule(self.stated_trucks, cheap))
            if any(hub.has_limited_storage for hub in self.instance.satellites):
                soonest = tuple(_soonest(awaiting(vehicle, goods)) for vehicle in self.vehicles)
                yield transfers.times_in(Schedule(self.stated_trucks, soonest))

    def _at_any_time(self) -> Plan:
        """Any truck will do that can unload before the trip must leave."""
        timetable, (loaded, unloaded, _, leaves) = self.timetable, self.events
        bounds = Times(
            [timetable.latest[event] for event in loaded],
            [timetable.earliest[event] for event in unloaded],
            [timetable.latest[event] for event in leaves],
        )
        busy = timetable.busy
        drives = [busy[end] - busy[start] for start, end in zip(loaded, unloaded, strict=True)]
        placement = self._placed(self.transfers, bounds, drives)
        driven = drive(self.instance, self.transfers.with_orders(self.kept, placement))
        return self._timed(placement, self.transfers.times_in(driven))

    def _placed(
        self, start: Transfers, times: Times, least_drive: Sequence[float] | None = None
    ) -> Placement:
        allocation = Allocation(
            self.instance, start, times, least_drive=least_drive, fixed=self.fixed
        )
        Reallocation(allocation).complete()
        if not self.transfers.placement:
            Reallocation(allocation).gather()
        return allocation.placement()

    def _timed(self, placement: Placement, times: Times, leeway: float = 0.0) -> Plan:
        plan = self.transfers.with_orders(self.kept, placement)
        transfers = self.transfers.placing(placement)
        schedule = cheapest(self.instance, *self._routes(plan), transfers, times, leeway)
        return stating(self.instance, plan, schedule)

    def _routes(self, plan: Plan) -> tuple[list[Duty], list[Duty]]:
        trucks, vehicles = excused_itineraries(self.instance, plan, self.leeway)
        return (
            [pinned(truck, leeway=self.leeway) for truck in trucks],
            [pinned(vehicle, leeway=self.leeway) for vehicle in vehicles],
        )
