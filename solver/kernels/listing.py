"""From a plan, which names sites and kinds, to the flat lists of the kernels."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from itertools import chain, repeat
from math import inf
from typing import NamedTuple

from e2e_solve.solver.kernels.evaluation.docks import NEVER, dock_number
from e2e_solve.solver.kernels.problem.data import NONE, SLACK, ProblemData, kind_of, start_of
from e2e_solve.solver.kernels.problem.numbering import numbers_of
from e2e_solve.solver.kernels.solution.compact import dock_mark
from e2e_solve.solver.kernels.solution.skeleton import (
    FOLLOWS_NOTE,
    ORDER_NOTE,
    PASSING,
    most_visits,
    time_notes,
)
from e2e_solve.solver.model import Fleet, Instance
from e2e_solve.solver.model.plan import Choices, Plan, TruckStop


class Unloading(NamedTuple):
    site: int  # plus `PASSING`, if the truck only passes
    time: float | None
    orders: Sequence[str]


class Tour(NamedTuple):
    start: int
    follows: bool
    unloadings: list[Unloading]


class Lister:
    """It leaves out whatever the instance does not have."""

    def __init__(self, instance: Instance, data: ProblemData, unlocked: Set[int]) -> None:
        self._instance, self._data, self._unlocked = instance, data, unlocked
        self._numbers = numbers_of(instance)

    def lists_of(self, plan: Plan) -> tuple[list[int], list[int]]:
        tours, room = list[Tour](), most_visits(self._data)
        for tour in self._tours(plan):
            is_under_way = self._data.truck_kinds["start"][kind_of(tour.start)] != NONE
            is_present_trip = is_under_way and not tour.follows
            if (tour.unloadings or is_present_trip) and len(tour.unloadings) < room:
                tours.append(tour._replace(follows=tour.follows and bool(tours)))
                room -= 1 + len(tour.unloadings)
        waves: dict[int, list[float]] = defaultdict(list)
        for stock in self._data.stock:
            waves[int(stock["base"])].append(float(stock["time"]))
        for site, time, _ in (each for tour in tours for each in tour.unloadings):
            waves[site].append(time or 0.0)
        times = {site: sorted(each) for site, each in waves.items()}
        return list(self._flat_tours(tours)), self._flat_routes(plan, times)

    def _tours(self, plan: Plan) -> Iterator[Tour]:
        data, kinds = self._data, self._instance.truck_kinds
        for stops, (kind, choices) in zip(
            plan.truck_routes if kinds else (), _drivers(kinds, plan.truck_choices), strict=False
        ):
            depot = self._numbers.get(stops[0].id, NONE) if stops else NONE
            if under_way := kinds[kind].under_way:
                depot = self._numbers[kinds[kind].bases[0]]
            start = start_of(depot if 0 <= depot < data.depot_count else 0, kind)
            tour, trips = Tour(start, False, []), 1
            for unloading in self._stops(stops, choices):
                if unloading.site >= data.depot_count:
                    self._append(tour.unloadings, unloading)
                elif (tour.unloadings or (under_way and trips == 1)) and trips < kinds[
                    kind
                ].max_trips:
                    yield tour
                    tour, trips = Tour(start, True, []), trips + 1
            yield tour

    def _stops(self, stops: Sequence[TruckStop], choices: Choices) -> Iterator[Unloading]:
        """Those at depots and satellites, after the first."""
        data = self._data
        has_quantities = any(stop.quantity for stop in stops) and not data.other_demands.size
        times, lists = chain(choices.departures, repeat(None)), chain(choices.orders, repeat(()))
        for (id_, quantity), time, orders in list(zip(stops, times, lists, strict=False))[1:]:
            if 0 <= (site := self._numbers.get(id_, NONE)) < data.first_garage:
                is_idle = has_quantities and not quantity
                if data.by_trip and any(choices.orders):
                    is_idle = not orders
                passes = is_idle and data.truck_shortcuts and site >= data.depot_count
                yield Unloading(site + PASSING * passes, None if passes else time, orders)

    def _append(self, unloadings: list[Unloading], new: Unloading) -> None:
        """Under the papers' rule of supply, a truck unloads at a satellite only once."""
        if self._data.by_trip or new.site >= PASSING or all(u.site != new.site for u in unloadings):
            unloadings.append(new)
        elif self._data.truck_shortcuts:
            unloadings.append(new._replace(site=new.site + PASSING))

    def _flat_tours(self, tours: Sequence[Tour]) -> Iterator[int]:
        unlisted = {order.id for order in self._instance.customers} if self._data.by_trip else set()
        for start, follows, unloadings in tours:
            yield from (start, FOLLOWS_NOTE) if follows else (start,)
            for site, time, orders in unloadings:
                yield site
                if self._data.by_trip and time and 0 < time < inf:
                    yield from time_notes(time)
                for id_ in orders:
                    if id_ in unlisted:
                        unlisted.remove(id_)
                        yield ORDER_NOTE + self._numbers[id_]

    def _flat_routes(self, plan: Plan, waves: dict[int, list[float]]) -> list[int]:
        data, kinds = self._data, self._instance.vehicle_kinds
        flat: list[int] = []
        unplaced = set(self._unlocked)
        for ids, (kind, choices) in zip(
            plan.delivery_routes, _drivers(kinds, plan.delivery_choices), strict=False
        ):
            trips = self._trips(ids, kinds[kind], choices, unplaced)
            for trip, (base, departure, customers) in enumerate(trips):
                if base == NONE:
                    base = int(data.access[customers[0], 0]["base"])
                if trip == 0:
                    flat.append(start_of(base, kind))
                if trip > 0 or data.by_trip:
                    dock = (
                        self._dock(base, departure, waves) if data.goods[customers].any() else base
                    )
                    flat.append(dock_mark(data, dock))
                flat += customers
        return flat

    def _trips(
        self, ids: Sequence[str], kind: Fleet, choices: Choices, unplaced: set[int]
    ) -> list[tuple[int, float | None, list[int]]]:
        """The base, departure and customers of each that has any. It takes them from `unplaced`."""
        data, trips = self._data, list[tuple[int, float | None, list[int]]]()
        departures = chain([choices.departure], choices.departures[1:], repeat(None))
        loading: tuple[int, float | None] | None = NONE, None
        for id_, departure in zip(ids, departures, strict=False):
            site = self._numbers.get(id_, NONE)
            if site in unplaced:
                unplaced.remove(site)
                if loading is not None:
                    trips.append((*loading, []))
                trips[-1][2].append(site)
                loading = None
            elif data.first_base <= site < data.first_garage:
                is_own = bool(trips) and (
                    kind.reloads_anywhere or id_ == ids[0] or site == trips[0][0]
                )
                if not trips or (is_own and kind.max_trips > 1):
                    loading = site, departure
        return trips

    def _dock(self, base: int, departure: float | None, waves: dict[int, list[float]]) -> int:
        """The narrowest that holds the departure. Without one, a trip waits for all trucks."""
        if not self._data.by_trip:
            return base
        times = waves.get(base, [])[: NEVER - 1]
        if departure is None:
            return dock_number(base, len(times), NEVER)
        first = max(1, bisect_right(times, departure + SLACK))
        meets = first <= len(times) and times[first - 1] + SLACK >= departure
        return dock_number(base, first, first + (not meets))


def _drivers(kinds: Sequence[Fleet], choices: Sequence[Choices]) -> Iterator[tuple[int, Choices]]:
    """The kind of each route. One that is unknown or not stated counts as the first."""
    numbers = {kind.name: number for number, kind in enumerate(kinds)}
    return ((numbers.get(each.vehicle, 0), each) for each in chain(choices, repeat(Choices())))
