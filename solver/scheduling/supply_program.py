"""An integer program that puts orders on trucks and times the routes, both at once."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from math import inf

import numpy as np

from e2e_solve.solver.checker.dimensions import Dimension, delivered_dimensions
from e2e_solve.solver.checker.tolerance import ABSOLUTE_TOLERANCE
from e2e_solve.solver.model import Customer, Instance, Satellite
from e2e_solve.solver.scheduling.timetable import Timetable, is_solved
from e2e_solve.solver.scheduling.transfers import Events, Times, Transfers

MAX_CHOICES = 10_000  # pairs of an order and a stop, of orders that have several
MAX_NODES = 3000
MAX_SECONDS = 10.0
# Of two unloadings, one counts as the later only if it is this much later.
LEAST_APART = 1000 * ABSOLUTE_TOLERANCE
# Taking an order from its stated stop counts as the highest wage for this share of the day.
MOVE_SHARE = 0.02

Terms = Iterable[tuple[int, float]]  # columns with their coefficients


def solved_supply(
    instance: Instance,
    transfers: Transfers,
    timetable: Timetable,
    events: Events,
    fixed: Container[str] = (),
) -> tuple[dict[str, int], Times] | None:
    """A placement with its times, or None if the search for one fails or would be too large.

    The timetable holds the routes, with no orders on the trucks. `fixed` orders keep their stops.
    """
    options = {}
    for number, trip in enumerate(transfers.trips):
        for order in trip.orders:
            stated = transfers.placement.get(order.id) if order.id in fixed else None
            options[order.id] = [
                stop
                for stop in transfers.stops_for(trip, order)
                if stated in (None, stop) and _is_in_time(timetable, events, order, number, stop)
            ]
    counts = list(map(len, options.values()))
    if not counts or not all(counts) or sum(n for n in counts if n > 1) > MAX_CHOICES:
        return None
    return _Program(instance, transfers, timetable, events, options).solution()


def _is_in_time(
    timetable: Timetable, events: Events, order: Customer, trip: int, stop: int
) -> bool:
    loaded, unloaded = events.loaded[stop], events.unloaded[stop]
    drive = timetable.busy[unloaded] - timetable.busy[loaded]
    earliest = max(timetable.earliest[unloaded], order.available_from + drive)
    latest = min(timetable.latest[unloaded], timetable.latest[events.needs_goods[trip]])
    return (
        earliest <= latest + ABSOLUTE_TOLERANCE
        and order.available_from <= timetable.latest[loaded] + ABSOLUTE_TOLERANCE
    )


class _Program:
    def __init__(
        self,
        instance: Instance,
        transfers: Transfers,
        timetable: Timetable,
        events: Events,
        options: Mapping[str, Sequence[int]],
    ) -> None:
        self.transfers, self.events = transfers, events
        self.model, self.binaries = timetable.program(grace=0.0), list[int]()
        orders = [order for trip in transfers.trips for order in trip.orders]
        # No route gains by waiting once everything is open and every other route could be done.
        horizon = max(*timetable.earliest, *(order.available_from for order in orders))
        horizon += timetable.total_time + LEAST_APART * len(transfers.stops)
        self.earliest = timetable.earliest
        self.latest = np.clip(timetable.latest, self.earliest, horizon).tolist()
        for event, latest in enumerate(timetable.latest):
            if latest > horizon:
                self.model.changeColBounds(event, self.earliest[event], horizon)
        reward = MOVE_SHARE * horizon * timetable.highest_wage or 1.0
        self.orderings: dict[tuple[int, int], int] = {}  # by two events, the column
        self.rides: dict[str, dict[int, int]] = {}  # by order and stop, the column
        self.cargo: dict[int, list[tuple[int, Customer]]] = defaultdict(list)  # by stop
        for order in orders:
            stated = transfers.placement.get(order.id)
            self._add_order(order, {s: -reward * (s == stated) for s in options[order.id]})
        for shapes in timetable.alternatives:
            self._add_alternatives(shapes)
        for number in range(len(transfers.trips)):
            self._add_waiting(number)
        for dimension in delivered_dimensions(instance):
            self._add_capacities(dimension)
            for hub in instance.satellites:
                self._add_storage(hub, dimension)

    def solution(self) -> tuple[dict[str, int], Times] | None:
        import highspy

        model, binaries = self.model, np.array(self.binaries, dtype=np.int32)
        model.setOptionValue("mip_max_nodes", MAX_NODES)
        model.setOptionValue("time_limit", MAX_SECONDS)
        model.setOptionValue("mip_feasibility_tolerance", ABSOLUTE_TOLERANCE / 100)
        model.changeColsIntegrality(len(binaries), binaries, np.ones(len(binaries), np.uint8))
        model.run()
        if model.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        # A choice that is nearly whole would leave times that are nearly equal.
        chosen = np.round(model.getSolution().col_value)[binaries]
        model.changeColsBounds(len(binaries), binaries, chosen, chosen)
        model.changeColsIntegrality(len(binaries), binaries, np.zeros(len(binaries), np.uint8))
        model.setOptionValue("time_limit", inf)
        if not is_solved(model):
            return None
        values = model.getSolution().col_value
        placement = {
            id_: stop
            for id_, columns in self.rides.items()
            for stop, column in columns.items()
            if values[column] > 0.5
        }
        return placement, Times(*([values[event] for event in each] for each in self.events[:3]))

    def _add_order(self, order: Customer, costs: Mapping[int, float]) -> None:
        columns = self.rides[order.id] = {stop: self._binary(cost) for stop, cost in costs.items()}
        self._require(((column, 1.0) for column in columns.values()), 1.0, 1.0)
        for stop, column in columns.items():
            self.cargo[stop].append((column, order))
            loaded = self.events.loaded[stop]
            if (delay := order.available_from - self.earliest[loaded]) > ABSOLUTE_TOLERANCE:
                self._require([(loaded, 1.0), (column, -delay)], least=self.earliest[loaded])

    def _add_alternatives(self, shapes: Sequence[Sequence[tuple[int, int]]]) -> None:
        """A route takes one of its shapes, and then has the times of that one."""
        choices = [self._binary() for _ in shapes]
        self._require(((choice, 1.0) for choice in choices), 1.0, 1.0)
        for choice, ties in zip(choices, shapes, strict=True):
            for one, other in ties:
                self._keep_apart_if(choice, one, other, 0.0)
                self._keep_apart_if(choice, other, one, 0.0)

    def _add_waiting(self, trip: int) -> None:
        """A trip leaves after each stop that brings some of its goods."""
        leaves, columns_at = self.events.needs_goods[trip], defaultdict(list)
        for order in self.transfers.trips[trip].orders:
            for stop, column in self.rides[order.id].items():
                columns_at[stop].append(column)
        for stop, columns in columns_at.items():
            if self.latest[unloaded := self.events.unloaded[stop]] > self.earliest[leaves]:
                waits = self._implies_gap(unloaded, leaves, 0.0)
                for column in columns:
                    self._require([(waits, 1.0), (column, -1.0)], least=0.0)

    def _add_capacities(self, dimension: Dimension) -> None:
        by_trip: dict[tuple[int, int, float], list[tuple[int, float]]] = defaultdict(list)
        for number, stop in enumerate(self.transfers.stops):
            by_trip[stop.route, stop.loading, stop.capacity(dimension)] += self._brought(
                number, dimension
            )
        for (*_, capacity), terms in by_trip.items():
            if capacity < inf:
                self._require(terms, most=capacity)

    def _add_storage(self, hub: Satellite, dimension: Dimension) -> None:
        """After each unloading, what has come less what is gone fits.

        Stock that comes later counts from the start, which is stricter than the rule.
        """
        loads = {
            self.events.leaves[number]: sum(map(dimension.amount, trip.orders))
            for number, trip in enumerate(self.transfers.trips)
            if trip.hub is hub
        }
        stored = self.transfers.stock.get(hub.id, ())
        room = dimension.storage(hub) - sum(dimension.amount(each.order) for each in stored)
        if sum(loads.values()) <= room:
            return
        for order, _, taker in stored:
            if taker is not None:
                loads[self.events.leaves[taker]] += dimension.amount(order)
        if not self._add_meetings(hub, dimension):
            return
        brought = {}  # by the event of each unloading, a column and its largest value
        for stop in self.transfers.at_hub[hub.id]:
            terms = self._brought(stop, dimension)
            most = min(
                self.transfers.stops[stop].capacity(dimension), sum(amount for _, amount in terms)
            )
            brought[self.events.unloaded[stop]] = (column := self._column(most)), most
            self._require([*terms, (column, -1.0)], 0.0, 0.0)
        for now in brought:
            stock = []
            for event, (column, most) in brought.items():
                if event == now or self.latest[event] < self.earliest[now] + LEAST_APART:
                    stock.append((column, 1.0))
                elif self.earliest[event] < self.latest[now] + LEAST_APART:
                    is_later, counted = (
                        self._implies_gap(now, event, LEAST_APART),
                        self._column(most),
                    )
                    self._require([(counted, 1.0), (column, -1.0), (is_later, most)], least=0.0)
                    stock.append((counted, 1.0))
            for leaves, load in loads.items():
                if self.earliest[leaves] <= self.latest[now] + ABSOLUTE_TOLERANCE:
                    stock.append((self._implies_gap(leaves, now, 0.0), -load))
            self._require(stock, most=room)

    def _add_meetings(self, hub: Satellite, dimension: Dimension) -> bool:
        """What is too large to store leaves as it is unloaded. Returns whether any order is not."""
        storage, can_store = dimension.storage(hub) + ABSOLUTE_TOLERANCE, False
        for trip, leaves in zip(self.transfers.trips, self.events.leaves, strict=True):
            for order in trip.orders if trip.hub is hub else ():
                if (amount := dimension.amount(order)) <= storage:
                    can_store |= amount > 0
                    continue
                for stop, column in self.rides[order.id].items():
                    meets = self._implies_gap(leaves, self.events.unloaded[stop], 0.0)
                    self._require([(meets, 1.0), (column, -1.0)], least=0.0)
        return can_store

    def _brought(self, stop: int, dimension: Dimension) -> list[tuple[int, float]]:
        return [(column, dimension.amount(order)) for column, order in self.cargo[stop]]

    def _implies_gap(self, earlier: int, later: int, least: float) -> int:
        """The choice that, if made, keeps two events apart."""
        if (earlier, later) in self.orderings:
            return self.orderings[earlier, later]
        choice = self.orderings[earlier, later] = self._binary()
        self._keep_apart_if(choice, earlier, later, least)
        return choice

    def _keep_apart_if(self, choice: int, earlier: int, later: int, least: float) -> None:
        reach = least + self.latest[earlier] - self.earliest[later]
        if reach > ABSOLUTE_TOLERANCE / 100:
            self._require([(later, 1.0), (earlier, -1.0), (choice, -reach)], least=least - reach)

    def _binary(self, cost: float = 0.0) -> int:
        self.binaries.append(self._column(1.0, cost))
        return self.binaries[-1]

    def _column(self, most: float, cost: float = 0.0) -> int:
        self.model.addCol(cost, 0.0, most, 0, [], [])
        return int(self.model.getNumCol()) - 1

    def _require(self, terms: Terms, least: float = -inf, most: float = inf) -> None:
        entries = {column: value for column, value in terms if value}
        self.model.addRow(least, most, len(entries), list(entries), list(entries.values()))
