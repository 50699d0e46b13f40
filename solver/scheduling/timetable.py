"""A linear program for the cheapest times of routes that wait for each other.

An event is a route's departure from its start, a hub or a depot, the end of its break, or else its
own end. The stops between two events count as one stretch, so the program stays small however many
customers there are.
"""

from collections.abc import Sequence
from math import inf
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.checker.tolerance import ABSOLUTE_TOLERANCE
from e2e_solve.solver.model.units import ROUNDING_ERROR
from e2e_solve.solver.scheduling.duty import ANY_TIME, Duty, Moment, Shape, Terms, Window, overlap

if TYPE_CHECKING:
    from highspy import Highs

# Where no timetable keeps every limit exactly, one may miss them by this much.
GRACE = 0.4 * ABSOLUTE_TOLERANCE


class Gap(NamedTuple):
    earlier: int
    later: int
    least: float
    is_limit: bool  # it may be missed within the checker's tolerance


class RouteEvents(NamedTuple):
    """By the position of their stops."""

    leaves: dict[int, int]
    done: dict[int, int]  # the end of the work, which differs where the break follows it


class Timetable:
    def __init__(self) -> None:
        # For each event, as far as its own route decides.
        self.earliest: list[float] = []
        self.latest: list[float] = []
        self.busy: list[float] = []  # the least time since the route's start
        # For each route of several shapes, and each shape, the events that then fall together.
        self.alternatives: list[list[list[tuple[int, int]]]] = []
        self._uncounted = 0.0  # breaks, and charges around them, that `busy` may leave out
        self._gaps: list[Gap] = []
        self._routes: list[tuple[int, int, float]] = []  # start, end and wage

    @property
    def highest_wage(self) -> float:
        return max((wage for _, _, wage in self._routes), default=0.0)

    @property
    def total_time(self) -> float:
        """That all routes take one after the other, if none waits."""
        return self._uncounted + sum(self.busy[end] for _, end, _ in self._routes)

    def add_route(self, route: Duty, shape: Shape | None = None) -> RouteEvents:
        """A route that is not plain needs a shape."""
        events = self._add_stops(route, shape)
        self._add_wages(route, events)
        return events

    def add_alternatives(self, route: Duty, shapes: Sequence[Shape]) -> RouteEvents:
        """Its events mean little until an integer program has tied them to those of one shape."""
        copies = [self._add_stops(route, shape) for shape in shapes]
        events, ties = RouteEvents({}, {}), [list[tuple[int, int]]() for _ in copies]
        last, before = None, [copy.leaves[0] for copy in copies]
        for position in copies[0].done:
            for own, same in (
                (events.done, [copy.done[position] for copy in copies]),
                (events.leaves, [copy.leaves[position] for copy in copies]),
            ):
                if last is None or same != before:
                    last, before = self._new_event_like(same, last, before), same
                    for pairs, event in zip(ties, same, strict=True):
                        pairs.append((last, event))
                own[position] = last
        self.alternatives.append(ties)
        self._add_wages(route, events)
        return events

    def _new_event_like(self, same: Sequence[int], last: int | None, before: Sequence[int]) -> int:
        """It may come whenever one of the `same` may, which follow those `before`."""
        least = min(
            self.busy[now] - self.busy[then] for now, then in zip(same, before, strict=True)
        )
        event = self.new_event(
            min(self.earliest[each] for each in same),
            max(self.latest[each] for each in same),
            0.0 if last is None else self.busy[last] + least,
        )
        if last is not None:
            self.keep_apart(last, event, least)
        return event

    def _add_stops(self, route: Duty, shape: Shape | None) -> RouteEvents:
        windows, place, terms = shape or Shape({}, None, Terms())
        kind, calls = route.kind, route.calls_within_limits(place)
        chain = _Chain(self, (max(calls[0].ready, terms.leaves_from), calls[0].due))
        start, rested = chain.event, None
        leaves, done = {0: start}, {0: start}
        for position, call in enumerate(calls[1:], start=1):
            moment = place.moment if place and place.stop == position else None
            window, is_last = windows.get(position, (call.ready, call.due)), call is calls[-1]
            chain.add(ANY_TIME, call.travel + call.setup)
            if is_last and not call.ends_route:
                # A route is over on arrival, even at a site that has not opened yet.
                chain.add((-inf, call.due), 0.0)
            elif moment is Moment.WHILE_CHARGING:
                arrives = chain.mark(call.due)
                rested = chain.add_event(terms.break_starts, kind.break_time)
                charged = chain.add_event((call.ready + call.work, inf), 0.0)
                self.keep_apart(arrives, charged, call.work)
                self._uncounted += call.work
            else:
                if moment is Moment.BEFORE_WORK:
                    rested = chain.add_event(terms.break_starts, kind.break_time)
                chain.add(window, call.work)
            if call.waits_before_work or is_last:
                done[position] = leaves[position] = chain.mark(window[1] + call.work)
            if moment is Moment.AFTER_WORK:
                earliest, latest = route.leaves.get(position, ANY_TIME)
                starts = earliest - kind.break_time, latest - kind.break_time
                rested = chain.add_event(overlap(starts, terms.break_starts), kind.break_time)
                leaves[position] = rested
        chain.close(terms.ends_by)
        self._add_hours(route, start, rested, chain.event)
        return RouteEvents(leaves, done)

    def _add_hours(self, route: Duty, start: int, rested: int | None, end: int) -> None:
        kind = route.kind
        if kind.max_duration < inf:
            self.limit(end, start, kind.max_duration)
        if kind.break_time and kind.break_after < inf:
            if rested is not None:
                self.limit(rested, start, kind.break_after + kind.break_time)
            self.limit(end, start if rested is None else rested, kind.break_after)

    def _add_wages(self, route: Duty, events: RouteEvents) -> None:
        kind, start, end = route.kind, events.leaves[0], events.leaves[len(route.calls) - 1]
        self._routes.append((start, end, kind.cost_per_time))
        self._uncounted += kind.break_time
        if kind.overtime_cost_per_time and (regular := kind.regular_duration) < inf:
            # Paying until the later of the end and the end of regular hours differs by a constant.
            paid_until = self.new_event(self.earliest[start] + regular, inf, regular)
            self.keep_apart(start, paid_until, regular)
            self.keep_apart(end, paid_until)
            self._routes.append((start, paid_until, kind.overtime_cost_per_time))

    def keep_apart(self, earlier: int, later: int, least: float = 0.0) -> None:
        self._gaps.append(Gap(earlier, later, least, is_limit=False))

    def limit(self, event: int, other: int, most: float = 0.0) -> None:
        """The event comes at most this long after the other."""
        self._gaps.append(Gap(event, other, -most, is_limit=True))

    def cheapest(self, hurried: Sequence[int]) -> list[float] | None:
        """The time of each event, or None if there is no timetable.

        Of equally cheap ones it takes short routes, and the `hurried` events as early as can be.
        """
        wishes = self._cost_of_durations([1.0] * len(self._routes))
        wishes[list(hurried)] += 1 / (1 + len(hurried))
        for grace in 0.0, GRACE:
            model = self.program(grace)
            if self.highest_wage:
                if not is_solved(model):
                    continue
                _keep_optimal(model)
            model.changeColsCost(len(wishes), np.arange(len(wishes), dtype=np.int32), wishes)
            if is_solved(model):
                return list(model.getSolution().col_value)
        return None

    def program(self, grace: float) -> "Highs":
        """With a column for each event, and the wages as its cost."""
        import highspy

        model, none = highspy.Highs(), np.zeros(0, np.int32)
        model.setOptionValue("output_flag", False)
        model.setOptionValue("primal_feasibility_tolerance", 10 * ROUNDING_ERROR)
        costs = self._cost_of_durations([wage for _, _, wage in self._routes])
        earliest, latest = np.array(self.earliest), np.array(self.latest) + grace
        latest = np.where(np.isclose(earliest, latest, 0, ROUNDING_ERROR), earliest, latest)
        model.addCols(len(costs), costs, earliest, latest, 0, none, none, np.zeros(0))
        gaps, count = np.reshape(np.array(self._gaps, dtype=float), (-1, 4)), len(self._gaps)
        starts, columns = 2 * np.arange(count, dtype=np.int32), gaps[:, :2].astype(np.int32).ravel()
        least, signs = gaps[:, 2] - grace * gaps[:, 3], np.tile([-1.0, 1.0], count)
        model.addRows(count, least, np.full(count, inf), 2 * count, starts, columns, signs)
        return model

    def _cost_of_durations(self, rates: Sequence[float]) -> NDArray[np.float64]:
        costs = np.zeros(len(self.earliest))
        for (start, end, _), rate in zip(self._routes, rates, strict=True):
            costs[start] -= rate
            costs[end] += rate
        return costs

    def new_event(self, earliest: float, latest: float, busy: float) -> int:
        self.earliest.append(earliest)
        self.latest.append(latest)
        self.busy.append(busy)
        return len(self.earliest) - 1


class _Chain:
    """Adds the events of one route, each a stretch after the last."""

    def __init__(self, timetable: Timetable, leaves: Window) -> None:
        self._timetable = timetable
        self._start = self.event = timetable.new_event(*leaves, 0.0)
        self._end, self._stretch = leaves[0], 0.0

    def add(self, starts: Window, time: float) -> None:
        latest = self._timetable.latest
        latest[self.event] = min(latest[self.event], starts[1] - self._stretch)
        self._end = max(self._end, starts[0]) + time
        self._stretch += time

    def mark(self, latest: float) -> int:
        """Makes an event of the end of what was last added."""
        timetable, last = self._timetable, self.event
        self.event = timetable.new_event(self._end, latest, timetable.busy[last] + self._stretch)
        timetable.keep_apart(last, self.event, self._stretch)
        self._stretch = 0.0
        return self.event

    def add_event(self, starts: Window, time: float) -> int:
        self.add(starts, time)
        return self.mark(starts[1] + time)

    def close(self, ends_by: float) -> None:
        latest, busy = self._timetable.latest, self._timetable.busy
        latest[self.event] = min(latest[self.event], ends_by)
        for later in range(self.event, self._start, -1):
            stretch = busy[later] - busy[later - 1]
            latest[later - 1] = min(latest[later - 1], latest[later] - stretch)


def is_solved(model: "Highs") -> bool:
    import highspy

    model.run()
    return bool(model.getModelStatus() == highspy.HighsModelStatus.kOptimal)


def _keep_optimal(model: "Highs") -> None:
    """Leave only the optimal solutions: in those, every limit that has a price stays binding."""
    solution = model.getSolution()
    for prices, values, change_bounds in (
        (solution.col_dual, solution.col_value, model.changeColBounds),
        (solution.row_dual, solution.row_value, model.changeRowBounds),
    ):
        for position, (price, value) in enumerate(zip(prices, values, strict=True)):
            if abs(price) > ROUNDING_ERROR:
                change_bounds(position, value, value)
