"""How far one truck or vehicle has come: by its plan, or by the news of it."""

import re
import warnings
from dataclasses import dataclass, replace

from e2e_solve.solver.checker.physics import distance
from e2e_solve.solver.checker.tolerance import ABSOLUTE_TOLERANCE, exceeds
from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.formats.table import spellings
from e2e_solve.solver.model import Customer, Instance, Site, Station
from e2e_solve.solver.model.progress import RouteProgress
from e2e_solve.solver.model.resiting import has_matrices
from e2e_solve.solver.model.units import Units, counted
from e2e_solve.solver.model.validation import shown
from e2e_solve.solver.replanning.running.timelines import Stop, Timeline

# A plan shows six decimals. With this much in its favour, what it has left still fits its windows.
PRINTED_ROUNDING = 5e-7
# Which call at a hub is meant goes by time. Being early is this many times as unlikely as late.
EARLY_WEIGHT = 3.0
_NUMBERED_CALL = re.compile(r"(?P<id>.+?) *\((?P<call>[0-9]{1,4})\)")


@dataclass(frozen=True)
class Whereabouts:
    line: Timeline
    done: int  # the count of its stops whose work is done; 0 if it has not set out
    at: int  # the position of the stop where it stands, or that it reaches next
    time: float  # from when it can go on from there
    left_at: float  # when it set out
    battery: float | None = None
    break_end: float | None = None
    delay: float = 0.0  # against its plan
    news: RouteProgress | None = None

    @property
    def stop(self) -> Stop:
        return self.line.stops[self.at]

    @property
    def next(self) -> int:
        """The position of the first stop that is still to be made."""
        return max(self.done, self.at)

    @property
    def is_over(self) -> bool:
        """It has made its last stop, or has nothing before it but to arrive at its end."""
        return self.next >= len(self.line.stops) or (
            not self.line.is_open and self.at == len(self.line.stops) - 1
        )

    @property
    def is_broken(self) -> bool:
        return self.news is not None and self.news.is_broken


def as_planned(instance: Instance, line: Timeline, now: float, held_at: int = -1) -> Whereabouts:
    """It does not begin the work at the position `held_at`."""
    stops = line.stops[: held_at if held_at >= 0 else None]
    done = sum(exceeds(now, stop.start) for stop in stops)
    if done == 0 and line.kind.under_way is None:
        return Whereabouts(line, 0, 0, now, now, delay=max(0.0, now - line.stops[0].departure))
    return after_stop(instance, line, now, max(0, done - 1))


def after_stop(instance: Instance, line: Timeline, now: float, last: int) -> Whereabouts:
    """As planned, if the work at this position is the last to have begun."""
    stop, rest = line.stops[last], line.choices.break_at
    found = Whereabouts(line, last + 1, last, stop.departure, line.stops[0].departure)
    found = replace(found, battery=_level_after(stop), break_end=_break_end(line, last))
    # At a station, the break overlaps the charging that has begun.
    may_follow = not isinstance(_site(instance, stop), Station)
    if rest and rest.stop == last and may_follow and not exceeds(max(now, stop.start), rest.start):
        return replace(found, time=max(now, rest.start - PRINTED_ROUNDING), break_end=None)
    if last == len(line.stops) - 1:
        return replace(found, time=stop.departure if line.is_open else stop.arrival)
    if not exceeds(now, stop.departure):
        return replace(found, time=max(now, stop.departure - PRINTED_ROUNDING))
    found = reaching(instance, found, last + 1, now)
    if rest and rest.stop == last + 1 and exceeds(now, rest.start):
        ends = rest.start + line.kind.break_time
        return replace(found, time=max(found.time, ends), break_end=ends)
    return found


def reaching(instance: Instance, found: Whereabouts, position: int, now: float) -> Whereabouts:
    """It goes on to this stop as planned, with its delay, and serves nobody on the way."""
    line, stop = found.line, found.line.stops[position]
    arrival, battery = stop.arrival + found.delay, stop.battery
    if battery is not None and found.battery is not None:
        planned = found.stop.battery if found.at >= found.done else _level_after(found.stop)
        battery += found.battery - (planned or 0.0) + PRINTED_ROUNDING
    break_end = found.break_end
    if break_end is None and (break_end := _break_end(line, position - 1)) is not None:
        break_end += found.delay
    found = replace(found, at=position, battery=battery, break_end=break_end)
    if found.is_over:
        return replace(found, time=arrival)
    parked = arrival + _setup(instance, line, position) - PRINTED_ROUNDING
    return replace(found, time=max(now, parked), delay=max(found.delay, now - stop.start))


def at_known_place(instance: Instance, found: Whereabouts, now: float) -> Whereabouts:
    """Matrices have no roads from an order that has left the table, so it drives on from there."""
    while has_matrices(instance) and not (found.is_broken or found.is_over):
        if found.stop.id in instance.index or found.at + 1 == len(found.line.stops):
            break
        found = reaching(instance, found, found.at + 1, now)
    return found


def as_reported(
    instance: Instance, planned: Whereabouts, now: float, news: RouteProgress
) -> Whereabouts:
    line, found = planned.line, replace(planned, news=news)
    if news.battery is not None:
        _require_battery(instance, line, news)
    if not news.last_stop and news.left_at is None:
        return found if news.battery is None else replace(found, battery=news.battery)
    last = _position(instance, planned, now, news)
    stop, time = line.stops[last], Units(instance.real_units).time
    leaves = news.left_at
    if leaves is None:  # it is there now, and stays as long as planned if it is on time
        leaves = max(now, stop.departure if last == 0 or stop.start <= now else now)
    if last == 0 and line.kind.under_way is None and not exceeds(now, leaves):
        wait = now if news.left_at is None else leaves
        delay = max(0.0, wait - stop.departure)
        return Whereabouts(line, 0, 0, wait, now, news.battery, delay=delay, news=news)
    if cause := _too_early(instance, line, last, leaves):
        verb = "be done at" if news.left_at is None else "have left"
        raise InputError(
            f"{news.place}: {line.name} cannot {verb} {stop.id} by {time(leaves)}: {cause}"
        )
    left_at = leaves if last == 0 and line.kind.under_way is None else line.stops[0].departure
    break_end, rest = _break_end(line, last), line.choices.break_at
    if rest and rest.stop == last and rest.start >= stop.start and news.left_at is None:
        break_end = None
    battery = _level_after(stop) if news.battery is None else news.battery
    found = Whereabouts(
        *(line, last + 1, last, max(now, leaves), left_at, battery),
        break_end=None if break_end is None else min(break_end, leaves),
        delay=leaves - stop.departure,
        news=news,
    )
    if news.is_broken or found.is_over:
        return replace(found, time=now if news.is_broken else min(leaves, now))
    return reaching(instance, found, last + 1, now) if exceeds(now, leaves) else found


def _position(instance: Instance, planned: Whereabouts, now: float, news: RouteProgress) -> int:
    """Of the stop that the news is of."""
    line, units = planned.line, Units(instance.real_units)
    if not news.last_stop:
        last = max(0, sum(exceeds(now, stop.departure) for stop in line.stops[:-1]) - 1)
        message = f"{news.place}: has no last_stop, so left_at is taken to be for"
        warnings.warn(f"{message} {line.stops[last].id}", InputWarning, stacklevel=2)
        return last
    calls, numbered = _calls_at(line, news.last_stop), _NUMBERED_CALL.fullmatch(news.last_stop)
    if not calls and numbered and (calls := _calls_at(line, numbered["id"])):
        if not 0 < int(numbered["call"]) <= len(calls):
            cause = f"makes {counted(len(calls), 'call')} at {numbered['id']}"
            raise InputError(f"{news.place}: {line.name} {cause}")
        return calls[int(numbered["call"]) - 1]
    if not calls:
        cause = f"{shown(news.last_stop)} is not on the route of {line.name}"
        raise InputError(f"{news.place}: {cause}, which the plan has at {planned.stop.id}")
    when = now if news.left_at is None else news.left_at

    def unlikeliness(position: int) -> float:
        late = when - line.stops[position].departure
        return late if late >= 0 else -EARLY_WEIGHT * late

    last = min(calls, key=unlikeliness)
    if len(calls) > 1 and line.stops[last].id != line.kind.start_at:
        id_, call, time = line.stops[last].id, calls.index(last) + 1, line.stops[last].departure
        warnings.warn(
            f"{news.place}: {line.name} is at {id_} {len(calls)} times. This is taken to be the "
            f"call planned for {units.time(time)}, which is `{id_} ({call})`",
            InputWarning,
            stacklevel=2,
        )
    return last


def _calls_at(line: Timeline, id_: str) -> list[int]:
    """A route that goes on from a roadside starts where the stop in that one's name is."""
    spelt = spellings([stop.id for stop in line.stops])
    id_ = spelt.get(id_) or spelt.get(id_.removesuffix(".0"), id_)
    for fold in (str, str.casefold):
        if calls := [n for n, stop in enumerate(line.stops) if fold(stop.id) == fold(id_)]:
            return calls
    return [0] * (line.stops[0].id == f"{line.name} at {id_}")


def _too_early(instance: Instance, line: Timeline, last: int, leaves: float) -> str:
    time, first = Units(instance.real_units).time, line.stops[0]
    if (last > 0 or line.kind.under_way) and exceeds(first.departure, leaves):
        return f"its plan starts at {time(first.departure)}"
    for stop in line.stops[1 : last + 1]:
        if isinstance(order := _site(instance, stop), Customer) and exceeds(order.ready, leaves):
            return f"the window of {order.id} opens at {time(order.ready)}"
    return ""


def _require_battery(instance: Instance, line: Timeline, news: RouteProgress) -> None:
    energy, battery = Units(instance.real_units).energy, line.kind.battery
    if battery is None:
        raise InputError(f"{news.place}: {line.name} has no battery")
    if exceeds(news.battery or 0.0, battery.capacity):
        cause = f"holds {energy(battery.capacity)}, not {energy(news.battery or 0.0)}"
        raise InputError(f"{news.place}: the battery of {line.name} {cause}")


def _site(instance: Instance, stop: Stop) -> Site | None:
    return instance.sites[instance.index[stop.id]] if stop.id in instance.index else None


def _level_after(stop: Stop) -> float | None:
    return None if stop.battery is None else stop.battery + stop.charged + ABSOLUTE_TOLERANCE / 2


def _break_end(line: Timeline, last: int) -> float | None:
    """If it is planned at this stop or before."""
    rest = line.choices.break_at
    return rest.start + line.kind.break_time if rest and rest.stop <= last else None


def _setup(instance: Instance, line: Timeline, position: int) -> float:
    """A vehicle goes on from a roadside as one that is parked, so this comes before."""
    stop, before = line.stops[position], line.stops[position - 1]
    order, last = _site(instance, stop), _site(instance, before)
    if not isinstance(order, Customer):
        return 0.0
    is_there = (before.x, before.y) == (stop.x, stop.y)
    if last is not None:
        is_there = distance(instance, last, order, line.kind) == 0
    is_parked = is_there and (before.is_order or before.id == line.kind.start_at)
    return 0.0 if is_parked else min(order.setup, stop.start - stop.arrival)
