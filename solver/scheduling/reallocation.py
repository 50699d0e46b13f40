"""Moves orders between truck stops while every departure stays as it is.

A row of room that is overfull is relieved by moving orders to where they fit, or where others can
make way in turn. Work is counted and never timed, so the same plan always gives the same loads.
"""

from collections.abc import Iterable, Iterator, Sequence
from math import inf
from operator import add, lt

from e2e_solve.solver.scheduling.allocation import NOWHERE, SLACK, Allocation, Piece

# A step is a look at one piece or one stop.
BASE_STEPS = 40_000
STEPS_PER_ORDER = 15
STEPS_PER_ATTEMPT = 3000
LONGEST_CHAIN = 2  # of pieces that each push others out
OTHER_STOPS = 4  # tried for a whole trip, beside those that bring some of its goods


class Reallocation:
    def __init__(self, allocation: Allocation) -> None:
        self._state = allocation
        self._held = set(allocation.fixed)  # orders that may not move now
        self._journal: list[tuple[Piece, int, int]] = []
        self._steps, self._last_step = 0, 0
        self._most_steps = BASE_STEPS + STEPS_PER_ORDER * len(allocation.ids)
        self._keeps_trips_whole = False

    def complete(self) -> None:
        """Give each order a stop: if none suits it or has room, one that does least harm."""
        state = self._state
        self._keeps_trips_whole = False
        for trip in sorted(range(len(state.orders_of)), key=state.times.leaves.__getitem__):
            if left := [n for n in state.orders_of[trip] if state.stop_of[n] == NOWHERE]:
                self._place(trip, left)
        for depth in range(LONGEST_CHAIN + 1):
            for row in range(len(state.room)):
                self._last_step = min(self._most_steps, self._steps + 10 * STEPS_PER_ATTEMPT)
                self._relieve(row, depth)

    def gather(self) -> None:
        """Bring as many trips as it can onto one stop each. No row gets more overfull."""
        state = self._state
        self._keeps_trips_whole = True
        state.room = [[max(0.0, amount) for amount in room] for room in state.room]
        trips = sorted(range(len(state.orders_of)), key=lambda trip: -state.whole[trip].size[0])
        for depth in range(LONGEST_CHAIN + 1):
            for trip in trips:
                if len(state.lots_of[trip]) > 1:
                    any(self._gathered(trip, stop, depth) for stop in self._meeting_stops(trip))
        for trip in trips:
            self._use_fewer_stops(trip)

    def _move(self, piece: Piece, source: int, target: int) -> list[int]:
        self._journal.append((piece, source, target))
        return self._state.shift(piece, source, target)

    def _undo(self, moves_kept: int) -> None:
        while len(self._journal) > moves_kept:
            piece, source, target = self._journal.pop()
            self._state.shift(piece, target, source)

    def _place(self, trip: int, orders: Sequence[int]) -> None:
        """Together if they fit, beside the trip's other orders, and otherwise early."""
        state = self._state
        unloaded, lots = state.times.unloaded, state.lots_of[trip]
        stops = sorted(state.stops_for(trip), key=lambda stop: (stop not in lots, unloaded[stop]))
        piece = state.piece(trip, orders)
        stops = [stop for stop in stops if stop not in piece.barred]
        if (stop := next((s for s in stops if state.fits(piece, NOWHERE, s)), None)) is not None:
            state.shift(piece, NOWHERE, stop)
        elif len(orders) > 1:
            for order in sorted(orders, key=lambda order: -state.singly[order].size[0]):
                self._place(trip, [order])
        elif suited := [stop for stop in stops if state.suits(piece, stop)]:
            state.shift(piece, NOWHERE, max(suited, key=state.truck_room))
        else:
            stated = state.transfers.placement.get(state.ids[orders[0]])
            loaded = state.times.loaded
            stop = min(stops, key=lambda s: (piece.available > loaded[s], unloaded[s], s != stated))
            state.shift(piece, NOWHERE, stop)

    def _meeting_stops(self, trip: int) -> Iterator[int]:
        """Where the whole trip might come from: first where most of it does."""
        state = self._state
        whole, lots = state.whole[trip], state.lots_of[trip]
        own = sorted(lots, key=lambda stop: -len(lots[stop]))
        yield from (stop for stop in own if state.suits(whole, stop))
        others = [s for s in state.stops_for(trip) if s not in own and state.suits(whole, s)]
        yield from sorted(others, key=state.truck_room, reverse=True)[:OTHER_STOPS]

    def _gathered(self, trip: int, target: int, depth: int) -> bool:
        state = self._state
        self._journal.clear()
        self._last_step = min(self._most_steps, self._steps + STEPS_PER_ATTEMPT)
        whole, kind = state.whole[trip], state.transfers.stops[target].kind
        capacities = (each.capacity(kind) + SLACK for each in state.dimensions)
        if any(map(lt, capacities, whole.size)):
            return False
        if depth and self._is_spent():
            return False
        rows: list[int] = []
        for stop, lot in list(state.lots_of[trip].items()):
            if stop != target:
                rows += self._move(state.piece(trip, lot), stop, target)
        return self._makes_way(whole, rows, depth, moves_kept=0)

    def _makes_way(self, piece: Piece, rows: Iterable[int], depth: int, moves_kept: int) -> bool:
        """Relieves the rows that a piece has just entered, or else takes the last moves back."""
        self._held.update(piece.orders)
        is_done = all(self._relieve(row, depth) for row in rows)
        self._held.difference_update(piece.orders)
        if not is_done:
            self._undo(moves_kept)
        return is_done

    def _is_spent(self) -> bool:
        return self._steps >= self._last_step

    def _relieve(self, row: int, depth: int) -> bool:
        return (
            min(self._state.room[row]) >= -SLACK
            or self._relieve_into_room(row)
            or (depth > 0 and self._relieve_by_pushing(row, depth))
        )

    def _relieve_into_room(self, row: int) -> bool:
        targets: dict[int, list[tuple[float, int]]] = {}
        for piece, source in self._pieces_in(row):
            if source not in targets:
                targets[source] = self._roomiest(piece.trip, source)
            for room, target in targets[source]:
                if room + SLACK < piece.size[0]:
                    break
                self._steps += 1
                if self._state.fits(piece, source, target) and self._frees(
                    row, piece, source, target
                ):
                    self._move(piece, source, target)
                    if min(self._state.room[row]) >= -SLACK:
                        return True
                    break
        return False

    def _relieve_by_pushing(self, row: int, depth: int) -> bool:
        for piece, source in self._pieces_in(row):
            if min(map(add, self._state.room[row], piece.size)) < -SLACK:
                continue
            for _, target in self._roomiest(piece.trip, source):
                if self._is_spent():
                    return False
                if self._state.suits(piece, target) and self._frees(row, piece, source, target):
                    self._steps += 1
                    moves = len(self._journal)
                    if self._makes_way(piece, self._move(piece, source, target), depth - 1, moves):
                        return True
        return False

    def _roomiest(self, trip: int, source: int) -> list[tuple[float, int]]:
        """The other stops at the hub, each after the most that its truck could take over."""
        state = self._state
        stops, own = state.stops_for(trip), state.truck_row[source]
        self._steps += len(stops) // 8  # sorting is that much quicker than a step
        rooms = (inf if state.truck_row[s] == own else state.truck_room(s) for s in stops)
        return sorted((p for p in zip(rooms, stops, strict=True) if p[1] != source), reverse=True)

    def _frees(self, row: int, piece: Piece, source: int, target: int) -> bool:
        return row in self._state.rows_taken(piece.trip, target, source) and any(
            amount > 0 and room < -SLACK
            for amount, room in zip(piece.size, self._state.room[row], strict=True)
        )

    def _pieces_in(self, row: int) -> Iterator[tuple[Piece, int]]:
        """With their stops. The orders of scattered trips come first, one by one."""
        state = self._state
        for takes_whole in False, True:
            for stop in state.users[row]:
                for trip in list(state.lots_at[stop]):
                    lots = state.lots_of[trip]
                    if (len(lots) == 1) != takes_whole or stop not in lots:
                        continue
                    pieces = [state.singly[order] for order in lots[stop]]
                    if takes_whole and self._keeps_trips_whole:
                        pieces = [state.whole[trip]]
                    for piece in pieces:
                        if self._is_spent():
                            return
                        self._steps += 1
                        is_here = state.stop_of[piece.orders[0]] == stop
                        if is_here and self._held.isdisjoint(piece.orders):
                            yield piece, stop

    def _use_fewer_stops(self, trip: int) -> None:
        """Empty the small lots of a scattered trip into its other ones, where they have room."""
        state = self._state
        lots = state.lots_of[trip]
        for source in sorted(lots, key=lambda stop: len(lots[stop])) if len(lots) > 2 else ():
            self._journal.clear()
            for piece in [state.singly[order] for order in lots[source]]:
                others = (s for s in lots if s != source and state.fits(piece, source, s))
                if (target := next(others, None)) is None:
                    self._undo(0)
                    break
                self._move(piece, source, target)
