"""The cheapest schedule of one route and, of equally cheap ones, the one a dispatcher takes."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from math import inf

from e2e_solve.solver.checker.routes import Route
from e2e_solve.solver.checker.schedule import Itinerary
from e2e_solve.solver.model import Fleet
from e2e_solve.solver.model.plan import Break
from e2e_solve.solver.scheduling.duty import Duty, Moment, Shape, is_plain
from e2e_solve.solver.scheduling.options import Day, Option, options

# Times that differ by less are equal.
TIE = 1e-8
# A break at a base counts as nearer to the middle of the day, by this share of the day.
BASE_BONUS = 0.125
# A limit that cannot be kept gives way by these shares of the route's travel and work, in turn.
SLACK_SHARES = (0.0, 1 / 256, 1 / 64, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1.0, inf)


def scheduled(duty: Duty) -> Route:
    """The cheapest valid schedule, less its kind's margin. If there is none, one that is close."""
    if is_plain(duty):
        return replace(duty, calls=duty.calls_within_limits()).scheduled({}, {})
    option = _best_or_closest(Day.of(duty))
    return _driven(duty, option, max(option.first_departure, option.departure - duty.kind.margin))


def prompt(duty: Duty) -> Route:
    """It ends as the cheapest schedule does, but leaves as early as it may."""
    if len(duty.calls) < 2:
        return scheduled(duty)
    option = _best_or_closest(Day.of(duty))
    return _driven(duty, option, option.first_departure)


def has_schedule(duty: Duty) -> bool:
    return len(duty.calls) < 2 or any(options(Day.of(duty)))


def last_departure(duty: Duty) -> float:
    """Of any valid schedule. A route that has none is in no hurry."""
    found = options(Day.of(duty)) if len(duty.calls) > 1 else ()
    return max((option.last_departure for option in found), default=inf)


def cheapest_shape(duty: Duty) -> Shape | None:
    option = _best(Day.of(duty))
    return option and option.shape


def shapes_by_break(duty: Duty) -> list[Shape]:
    """The best for each way to obey the rules, with the break at each base or between each two."""
    day, groups = Day.of(duty), defaultdict(list)
    bases = list(accumulate(stop.waits_before_work for stop in day.stops))
    for option in options(day):
        place = option.place
        is_at_base = place and day.stops[place.stop - 1].waits_before_work
        groups[option.terms, place if is_at_base or not place else bases[place.stop - 1]].append(
            option
        )
    return [_preferred(day, group).shape for group in groups.values()]


def shape_of(duty: Duty, limited: Callable[[float], Duty]) -> Shape | None:
    """That of the cheapest schedule under further limits, which give way only as far as they must.

    `limited` gives the duty under those limits, eased by some time. A plain duty has no shape.
    """
    if is_plain(duty):
        return None
    for slack in slacks(duty):
        if shape := cheapest_shape(limited(slack)):
            return shape
    return _best_or_closest(Day.of(duty)).shape


def _driven(duty: Duty, option: Option, departure: float) -> Route:
    calls, break_at = duty.calls_within_limits(option.place), None
    if option.place:
        break_at = Break(option.place.stop, option.break_start(departure))
        calls[break_at.stop] = replace(calls[break_at.stop], break_start=break_at.start)
    choices = duty.choices._replace(break_at=break_at)
    return Itinerary(duty.name, duty.kind, choices, calls).leaving_at(departure)


def _best(day: Day) -> Option | None:
    found = list(options(day))
    return _preferred(day, found) if found else None


def _preferred(day: Day, found: Sequence[Option]) -> Option:
    """The cheapest; then the first to be back, the last to leave, and one without a break."""
    kind = day.kind
    ranks: list[Callable[[Option], float]] = [
        lambda option: max(option.end - option.departure, _free_time(kind)),
        lambda option: option.end,
        lambda option: -option.departure,
        lambda option: option.place is not None,
        lambda option: _delay(day, option),
        lambda option: _inconvenience(day, option),
    ]
    for rank in ranks[_free_time(kind) == inf :]:
        values = list(map(rank, found))
        least = min(values) + TIE
        found = [option for option, value in zip(found, values, strict=True) if value <= least]
    return found[0]


def _free_time(kind: Fleet) -> float:
    """The duration from which a longer route is a dearer one."""
    if kind.cost_per_time:
        return 0.0
    return kind.regular_duration if kind.overtime_cost_per_time else inf


def _delay(day: Day, option: Option) -> float:
    """How long the break holds the route up at its stop, beyond any waiting and charging."""
    if option.place is None:
        return 0.0
    stop, moment = day.stops[option.place.stop - 1], option.place.moment
    moves_on = max(option.departure + option.before.busy, option.before.earliest_end)
    if moment is not Moment.AFTER_WORK:
        still_open = (ready for ready, due in stop.windows_to_leave_in_time if due >= moves_on)
        moves_on = max(moves_on, next(still_open, moves_on))
    if moment is Moment.WHILE_CHARGING:
        moves_on += stop.work
    return max(0.0, option.break_start(option.departure) + day.kind.break_time - moves_on)


def _inconvenience(day: Day, option: Option) -> float:
    """How far the break is from the middle of its window or of the day, less a base's bonus."""
    if option.place is None:
        return 0.0
    opens, closes = option.terms.break_starts
    if closes == inf:
        opens, closes = option.departure, option.end - day.kind.break_time
    is_base = day.stops[option.place.stop - 1].waits_before_work
    bonus = is_base * BASE_BONUS * (option.end - option.departure)
    return abs(option.break_start(option.departure) - (opens + closes) / 2) - bonus


def _best_or_closest(day: Day) -> Option:
    """Where no schedule is valid, the break is still taken, and the checker names what is late."""
    if option := _best(day) or _best(day := day._replace(kept_break=None)):
        return option
    busy = sum(stop.lead + stop.work for stop in day.stops) + day.kind.break_time
    for kind in _eased(day.kind):
        eased = day._replace(kind=kind)
        if not any(options(_forgiving(eased, inf))):
            continue
        for slack in _shares_of(busy):
            if option := _best(_forgiving(eased, slack)):
                # Leaving later than its limit on hours asks would only use up the slack.
                needed = max(option.first_departure, option.end - day.kind.max_duration)
                return option._replace(departure=min(option.departure, needed)) if slack else option
    raise AssertionError("a route without deadlines and without a break has a schedule")


def _eased(kind: Fleet) -> Iterator[Fleet]:
    yield replace(kind, max_duration=inf)
    yield replace(kind, max_duration=inf, break_after=inf)
    yield replace(kind, max_duration=inf, break_after=inf, break_window=None)


def _forgiving(day: Day, slack: float) -> Day:
    """Each deadline is extended to what the route could meet without a break, and by the slack."""
    time, stops = day.leaves[0], []
    leaves = time, max(day.leaves) + slack
    for stop in day.stops:
        time += stop.lead
        usable = stop.windows_to_leave_in_time
        starts = (max(time, ready) for ready, due in usable if max(time, ready) <= due)
        time = next(starts, max(time, usable[-1][0]))
        *earlier, (ready, due) = stop.windows
        stop = stop._replace(windows=[*earlier, (ready, max(due, time) + slack)])
        time += stop.work
        if stop.leaves:
            time = max(time, stop.leaves[0])
            stop = stop._replace(leaves=(stop.leaves[0], max(stop.leaves[1], time) + slack))
        stops.append(stop)
    return day._replace(leaves=leaves, stops=stops)


def slacks(duty: Duty) -> Sequence[float]:
    return _shares_of(sum(call.travel + call.work for call in duty.calls) + duty.kind.break_time)


def _shares_of(time: float) -> list[float]:
    return [share * time if share < inf else inf for share in SLACK_SHARES]
