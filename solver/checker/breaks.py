"""A route's one break: how it shares a stop with the work there, and when it is owed."""

from math import inf

from e2e_solve.solver.checker.delays import only_finishes
from e2e_solve.solver.checker.itinerary import Call, is_valid_time
from e2e_solve.solver.checker.routes import Route, Visit
from e2e_solve.solver.checker.tolerance import Breaches, exceeds
from e2e_solve.solver.model import Fleet, Instance, Station
from e2e_solve.solver.model.units import Units, number

# A route that avoids spanning its break window misses one end of it by this much.
ESCAPE = 1e-3


def stay_with_break(call: Call, arrival: float, begins: float, ends: float) -> tuple[float, ...]:
    """When the work starts, when the route leaves, and how long it neither works nor rests."""
    start, overlap = call.first_start(arrival + call.setup), 0.0
    if _may_overlap(call):
        overlap = max(0.0, min(start + call.work, ends) - max(start, begins))
    elif call.ends_route or exceeds(start + call.work, begins) or _works_last(call, ends):
        setup_left = min(call.setup, max(0.0, arrival + call.setup - begins))
        start = call.first_start(ends + setup_left)
        if call.departure is not None and call.waits_before_work:
            start = max(start, call.departure - call.work)
    departure = max(start + call.work, ends, call.departure or 0.0)
    busy = call.setup + call.work + (ends - begins) - overlap
    return start, departure, max(0.0, departure - arrival - busy)


def _may_overlap(call: Call) -> bool:
    return isinstance(call.site, Station) and not call.ends_route


def _works_last(call: Call, break_end: float) -> bool:
    """Goods change hands just before a stated departure, if the break leaves time for that."""
    if call.departure is None or not call.waits_before_work:
        return False
    start = call.departure - call.work
    fits = not exceeds(break_end, start) and not exceeds(start, call.due)
    return fits and exceeds(call.departure, break_end)


def last_arrival(call: Call, visit: Visit, last_start: float) -> float:
    """The latest that keeps the break of this visit at its time, and on its side of the work."""
    assert visit.break_start is not None and visit.break_end is not None
    if _may_overlap(call):
        return min(visit.break_start, last_start)
    if visit.start < visit.break_end:
        return min(visit.break_start - call.work, last_start) - call.setup
    return min(visit.break_start, last_start - call.setup - (visit.break_end - visit.break_start))


def first_departure(route: Route) -> float:
    """The earliest that keeps the rules on breaks, if the break and the end stay as they are."""
    kind = route.kind
    if not kind.break_time:
        return -inf
    rest = route.break_visit
    begins = rest.break_start if rest else None
    earliest = (route.end if begins is None else begins) - kind.break_after
    if kind.break_window and not kind.always_breaks:
        opens, closes = kind.break_window
        if not exceeds(closes, route.end) and not _is_within(kind.break_window, begins):
            earliest = max(earliest, opens + ESCAPE)
    return earliest


def broken_break(instance: Instance, route: Route, stops: int) -> Breaches:
    """`stops` counts those of the plan, which may include ids that name no site."""
    if not route.visits or not (route.kind.break_time or route.choices.break_at):
        return
    units, rest = Units(instance.real_units), route.break_visit
    if rest is not None:
        yield from _mistimed(units, route, rest)
    elif route.choices.break_at is None:
        yield from _missing(units, route)
    elif stops == len(route.visits):
        yield _misstated(route)


def _missing(units: Units, route: Route) -> Breaches:
    kind, claim = route.kind, f"{route.name} takes no break"
    if kind.every_route_breaks and route.calls:
        yield f"{claim}, but must take one of {units.duration(kind.break_time)}"
    elif exceeds(route.duration, kind.break_after):
        yield (
            f"{claim} in {units.duration(route.duration)}, "
            f"but may go {units.duration(kind.break_after)} without one"
        )
    elif _spans_window(route):
        yield f"{claim}, but is under way for all of its break window, {_window(units, kind)}"


def _misstated(route: Route) -> str:
    assert route.choices.break_at is not None
    stop, start = route.choices.break_at
    if not route.kind.break_time:
        return f"{route.name} takes a break, but its kind has none"
    if not is_valid_time(start):
        return f"{route.name} starts its break at {number(start)}, which is not a valid time"
    if stop not in range(len(route.visits)):
        return f"{route.name} takes its break at position {stop}, where it has no stop"
    where = f"{route.visits[int(stop)].site.id}, where it {'ends' if stop else 'starts'}"
    return f"{route.name} takes its break at {where}"


def _mistimed(units: Units, route: Route, rest: Visit) -> Breaches:
    kind, stated, begins, ends = (
        route.kind,
        route.choices.break_at,
        rest.break_start,
        rest.break_end,
    )
    assert stated is not None and begins is not None and ends is not None
    claim = f"{route.name} starts its break at {rest.site.id} at"
    if exceeds(rest.arrival, stated.start):
        yield f"{claim} {units.time(stated.start)}, before it arrives at {units.time(rest.arrival)}"
    is_bound = kind.always_breaks or _spans_window(route)
    if kind.break_window and is_bound and not _is_within(kind.break_window, begins):
        yield f"{claim} {units.time(begins)}, outside its break window, {_window(units, kind)}"
    stretches = {"before": begins - route.visits[0].departure, "after": route.end - ends}
    for side, stretch in stretches.items():
        if exceeds(stretch, kind.break_after) and not (side == "after" and only_finishes(route)):
            yield (
                f"{route.name} is out for {units.duration(stretch)} {side} its break, "
                f"but may go {units.duration(kind.break_after)} without one"
            )


def _spans_window(route: Route) -> bool:
    if route.kind.break_window is None:
        return False
    opens, closes = route.kind.break_window
    return not exceeds(route.visits[0].departure, opens) and not exceeds(closes, route.end)


def _is_within(window: tuple[float, float], time: float | None) -> bool:
    return time is not None and not exceeds(window[0], time) and not exceeds(time, window[1])


def _window(units: Units, kind: Fleet) -> str:
    opens, closes = kind.break_window or (0.0, inf)
    return f"from {units.time(opens)}" + (f" to {units.time(closes)}" if closes < inf else "")
