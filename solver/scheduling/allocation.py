"""Which truck stop brings each order, and what room that leaves, at given times.

An order takes room on its truck's trip and, where storage is limited, in the hub after each
unloading that it sees. Each such room is a row here. Orders, trips and stops go by position.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from operator import add, sub
from typing import NamedTuple

from e2e_solve.solver.checker.dimensions import delivered_dimensions
from e2e_solve.solver.checker.tolerance import ABSOLUTE_TOLERANCE
from e2e_solve.solver.model import Instance, Satellite
from e2e_solve.solver.scheduling.transfers import Times, Transfers

SLACK = 0.1 * ABSOLUTE_TOLERANCE
NOWHERE = -1  # as the stop of an order that has none yet

Size = Sequence[float]  # in each dimension


class Piece(NamedTuple):
    """Orders of one trip that move together."""

    trip: int
    orders: Sequence[int]
    size: Size
    available: float
    barred: frozenset[int]  # the stops whose trucks cannot have one of them


class Allocation:
    def __init__(
        self,
        instance: Instance,
        transfers: Transfers,
        times: Times,
        *,
        least_drive: Sequence[float] | None = None,
        fixed: Container[str] = (),
    ) -> None:
        """Starts from the stated placement, as far as the times allow it. `fixed` orders stay.

        With `least_drive`, from each stop's depot to its unloading, the times are only bounds:
        the latest for the departures, and the earliest for the unloadings. Storage is ignored.
        """
        self.transfers, self.times = transfers, times
        self._least_drive = least_drive
        self.dimensions = delivered_dimensions(instance)
        self._add_trucks()
        self._add_storage([] if least_drive else instance.satellites)
        self._add_orders()
        self.fixed = {n for n, id_ in enumerate(self.ids) if id_ in fixed}
        for trip, orders in enumerate(self.orders_of):
            lots = defaultdict(list)
            for order in orders:
                stop = transfers.placement.get(self.ids[order])
                if stop is not None and (
                    order in self.fixed or self.suits(self.singly[order], stop)
                ):
                    lots[stop].append(order)
            for stop, lot in lots.items():
                self.shift(self.piece(trip, lot), NOWHERE, stop)

    def placement(self) -> dict[str, int]:
        return dict(zip(self.ids, self.stop_of, strict=True))

    def piece(self, trip: int, orders: Iterable[int]) -> Piece:
        members = list(orders)
        singles = [self.singly[order] for order in members]
        sizes = zip([0.0] * len(self.dimensions), *(each.size for each in singles), strict=True)
        available = max((each.available for each in singles), default=0.0)
        barred = frozenset[int]().union(*(each.barred for each in singles))
        return Piece(trip, members, list(map(sum, sizes)), available, barred)

    def stops_for(self, trip: int) -> list[int]:
        return self.transfers.at_hub[self.transfers.trips[trip].hub.id]

    def truck_room(self, stop: int) -> float:
        return self.room[self.truck_row[stop]][0]

    def suits(self, piece: Piece, stop: int) -> bool:
        """Whether the truck leaves after the orders are available, and unloads them in time."""
        if stop in piece.barred:
            return False
        if self.times.unloaded[stop] > self.times.leaves[piece.trip] + ABSOLUTE_TOLERANCE:
            return False
        first, last = self._loading_window(piece, stop)
        return first <= last + ABSOLUTE_TOLERANCE

    def fits(self, piece: Piece, source: int, target: int) -> bool:
        return self.suits(piece, target) and all(
            not amount or amount <= room + SLACK
            for row in self.rows_taken(piece.trip, source, target)
            for amount, room in zip(piece.size, self.room[row], strict=True)
        )

    def rows_taken(self, trip: int, source: int, target: int) -> list[int]:
        """Those in which an order needs room at the target, but did not at the source."""
        if target == NOWHERE:
            return []
        row, end = self.truck_row[target], self._last_row[trip]
        if source == NOWHERE:
            return [row, *range(self._first_row[target], end)]
        stored = range(self._first_row[target], min(self._first_row[source], end))
        return list(stored) if row == self.truck_row[source] else [row, *stored]

    def shift(self, piece: Piece, source: int, target: int) -> list[int]:
        """Returns the rows in which it takes room."""
        trip, room = piece.trip, self.room
        for row in self.rows_taken(trip, target, source):
            room[row] = list(map(add, room[row], piece.size))
        for row in (taken := self.rows_taken(trip, source, target)):
            room[row] = list(map(sub, room[row], piece.size))
        if self._least_drive and self.suits(piece, target):  # a window never widens again
            self._loading_windows[self.truck_row[target]] = self._loading_window(piece, target)
        lots = self.lots_of[trip]
        if target not in lots:
            lots[target] = self.lots_at[target][trip] = {}
        old, new = lots.get(source, {}), lots[target]
        for order in piece.orders:
            self.stop_of[order], new[order] = target, old.pop(order, None)
        if source != NOWHERE and not old:
            del lots[source], self.lots_at[source][trip]
        return taken

    def _loading_window(self, piece: Piece, stop: int) -> tuple[float, float]:
        """When the stop's truck could leave its depot, with this piece on board too."""
        first, last = self._loading_windows[self.truck_row[stop]]
        if self._least_drive:
            last = min(last, self.times.leaves[piece.trip] - self._least_drive[stop])
        return max(first, piece.available), last

    def _add_trucks(self) -> None:
        self.room: list[list[float]] = []
        self.users: list[list[int]] = []  # for each row, the stops whose orders may take room
        self.truck_row: list[int] = []
        self._loading_windows: list[tuple[float, float]] = []
        rows: dict[tuple[int, int], int] = {}
        for number, stop in enumerate(self.transfers.stops):
            if (row := rows.setdefault((stop.route, stop.loading), len(rows))) == len(self.room):
                self.room.append(list(map(stop.capacity, self.dimensions)))
                self.users.append([])
                self._loading_windows.append((0.0, self.times.loaded[number]))
            self.truck_row.append(row)
            self.users[row].append(number)

    def _add_storage(self, hubs: Iterable[Satellite]) -> None:
        """An order is in the rows from its stop's first up to, but without, its trip's last."""
        transfers, times = self.transfers, self.times
        self._first_row, self._last_row = [0] * len(transfers.stops), [0] * len(transfers.trips)
        for hub in (hub for hub in hubs if hub.has_limited_storage):
            stops = sorted(transfers.at_hub.get(hub.id, ()), key=times.unloaded.__getitem__)
            arrivals = [time for hub_id, time in transfers.arrivals if hub_id == hub.id]
            moments = sorted([*(times.unloaded[stop] for stop in stops), *arrivals])
            clock, first = [time + ABSOLUTE_TOLERANCE for time in moments], len(self.room)
            for stop in stops:
                self._first_row[stop] = first + bisect_left(clock, times.unloaded[stop])
            self.room += [self._room_beside_stock(hub, time) for time in clock]
            self.users += [stops] * len(clock)
            for number, trip in enumerate(transfers.trips):
                if trip.hub is hub:
                    self._last_row[number] = first + bisect_left(clock, times.leaves[number])

    def _room_beside_stock(self, hub: Satellite, time: float) -> list[float]:
        stock = [
            order
            for order, since, trip in self.transfers.stock.get(hub.id, ())
            if since <= time and (trip is None or time < self.times.leaves[trip])
        ]
        return [max(0.0, d.storage(hub) - sum(map(d.amount, stock))) for d in self.dimensions]

    def _add_orders(self) -> None:
        self.ids: list[str] = []
        self.singly: list[Piece] = []
        self.orders_of: list[range] = []
        for number, trip in enumerate(self.transfers.trips):
            self.orders_of.append(range(len(self.ids), len(self.ids) + len(trip.orders)))
            for order in trip.orders:
                size = [each.amount(order) for each in self.dimensions]
                limits = order.available_from, self.transfers.barred[order.id]
                self.singly.append(Piece(number, (len(self.ids),), size, *limits))
                self.ids.append(order.id)
        self.whole = [self.piece(trip, orders) for trip, orders in enumerate(self.orders_of)]
        self.stop_of = [NOWHERE] * len(self.ids)
        # The orders of one trip at one stop are a lot. Both tables hold the same ones.
        self.lots_of: list[dict[int, dict[int, None]]] = [{} for _ in self.orders_of]
        self.lots_at: list[dict[int, dict[int, None]]] = [{} for _ in self.transfers.stops]
