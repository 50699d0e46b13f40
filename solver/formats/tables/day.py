"""Bringing the times of all rows onto one working day, which may run past midnight."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from math import inf

from e2e_solve.solver.formats.builder import UNREAD, InstanceBuilder
from e2e_solve.solver.formats.tables.sheet import Entry
from e2e_solve.solver.formats.tables.times import DialTime, Moment
from e2e_solve.solver.formats.tables.windows import GAPS, as_fields, set_windows, windows_of
from e2e_solve.solver.model.clock import format_clock

DAY = 24 * 60
NOON = DAY // 2
NIGHTS_END = 4 * 60  # a window from before then is not meant for a working day's morning
DAWN = 6 * 60
LAST_DIAL_HOUR = 7 * 60  # 9-7 ends in the evening, but 9-8 is more often a slip

UTC = {"z", "utc", "+00", "+0000"}


def settle_times(builder: InstanceBuilder, sites: Sequence[Entry], kinds: Sequence[Entry]) -> None:
    """Leave every time as minutes since the midnight before the work starts.

    A later window of an order, and that of a break, are each settled like an order of their own.
    """
    lists = [_split(site) for site in sites if site.type == "customer" and site.record.get(GAPS)]
    breaks = [(kind, pause) for kind in kinds if (pause := _break_window(builder, kind))]
    further = [*(part for parts in lists for part in parts[1:]), *(pause for _, pause in breaks)]
    _settle(builder, [*sites, *further], kinds, lists)
    for parts in lists:
        hours = [(part.record.get("ready"), part.record.get("due")) for part in parts]
        set_windows(parts[0].record, [window for window in hours if window != (None, None)])
    for kind, pause in breaks:
        _set_break_window(kind, pause)


def _split(order: Entry) -> list[Entry]:
    """The order, left with its first window, and a stand-in for each later one."""
    first, *later = windows_of(order.record)
    set_windows(order.record, [first])
    place = order.place(GAPS)
    return [order, *(Entry("customer", as_fields([each]), lambda _: place) for each in later)]


def _break_window(builder: InstanceBuilder, kind: Entry) -> Entry | None:
    start, end = kind.record.pop("break_from", None), kind.record.pop("break_to", None)
    if start is None and end is None:
        return None
    place = kind.place("break_from")
    if start is None or end is None:
        builder.complain(place, "needs a start and an end, as in 11:30-13:30")
        start = end = UNREAD
    return Entry("customer", {"ready": start, "due": end}, lambda _: place)


def _set_break_window(kind: Entry, pause: Entry) -> None:
    (start, end), (shift_from, shift_to) = _hours(pause), _hours(kind)
    if start is UNREAD or end is UNREAD:
        kind.record["break_window"] = UNREAD
    elif end < inf:
        # Its own shift tells which day is meant, whatever the hours of the other kinds.
        start, end = (
            t + DAY * (t < shift_from and t + DAY <= shift_to < inf) for t in (start, end)
        )
        kind.record["break_window"] = [start, end]


def _settle(
    builder: InstanceBuilder,
    sites: Sequence[Entry],
    kinds: Sequence[Entry],
    lists: Sequence[Sequence[Entry]],
) -> None:
    entries = [*sites, *kinds]
    _drop_dates(builder, entries)
    for entry in entries:
        if _hours(entry)[1] == 0 < _hours(entry)[0]:  # open until midnight
            entry.record[_fields(entry)[1]] = DAY
    depots = [site for site in sites if site.type == "depot"]
    open_late = any(_hours(depot)[1] > DAY for depot in depots)
    overnight = [entry for entry in entries if _runs_overnight(entry, open_late)]
    opening = max(min((_hours(e)[0] for e in some), default=0) for some in (depots, kinds))
    orders = [site for site in sites if site.type == "customer"]
    if overnight:
        _move_to_next_day(builder, entries, overnight, opening)
    elif not any(DAY < _hours(entry)[1] < inf for entry in (*depots, *kinds)):
        _drop_midnight(builder, [order for order in orders if _hours(order) == (0, 0)])
        _move_later_windows(builder, lists)
        _move_to_afternoon(builder, orders, opening)
    for entry in entries:
        entry.record.update({f: float(t) for f, t in entry.record.items() if type(t) is DialTime})


def drop_empty_windows(builder: InstanceBuilder, orders: Sequence[Entry]) -> None:
    """From 00:00 to 00:00 is how some programs write that there is no window."""
    empty = [order for order in orders if windows_of(order.record) == [(0, 0)]]
    _drop_midnight(builder, empty)


def _drop_midnight(builder: InstanceBuilder, orders: Sequence[Entry]) -> None:
    for order in orders:
        set_windows(order.record, ())
    cause = "a deadline of 00:00 is read as none; write 24:00 for the end of the day"
    _warn_once(builder, orders, cause)


def _move_later_windows(builder: InstanceBuilder, lists: Sequence[Sequence[Entry]]) -> None:
    """In 9-12, 2-6 the second window follows the first."""
    moved = []
    for earlier, later in (pair for parts in lists for pair in pairwise(parts)):
        passed = max(earlier.record.get(field, 0) for field in ("ready", "due"))
        start = _hours(later)[0]
        if (
            isinstance(start, DialTime)
            and start <= LAST_DIAL_HOUR
            and start < passed <= start + NOON
        ):
            dialled = {f: t + NOON for f, t in later.record.items() if f != GAPS and t < NOON}
            later.record.update(dialled)
            moved.append(later)
    if moved:
        start = _hours(moved[0])[0]
        cause = f"a later window is read as from {format_clock(start)}, in the afternoon"
        _warn_once(builder, moved, f"{cause}; hours of two digits leave no doubt")


def _move_to_afternoon(builder: InstanceBuilder, orders: Sequence[Entry], opening: float) -> None:
    """People write 9-5 and 1-5 for hours of the day, and those would be lost before work starts."""
    moved, kept = [], []
    for order in orders:
        start, end = _hours(order)
        is_early = isinstance(start, DialTime) and start < (opening or DAWN)
        if not isinstance(end, DialTime):
            continue
        if end < start <= NOON + 59 and end <= LAST_DIAL_HOUR:
            fields = ["due"]
        elif start <= end <= opening or (is_early and opening and start < NIGHTS_END < end):
            fields = ["ready", "due"] if start else ["due"]
        else:
            kept += [order] * (end < DAWN or (is_early and start < DAWN))
            continue
        order.record.update({field: order.record[field] + NOON for field in fields})
        moved.append(order)
    for some, when in (moved, "the afternoon"), (kept, "the early morning"):
        if some:
            window = " to ".join(map(format_clock, _hours(some[0])))
            cause = f"is read as {window}, ending in {when}; hours of two digits leave no doubt"
            _warn_once(builder, some, cause)


def _warn_once(builder: InstanceBuilder, orders: Sequence[Entry], cause: str) -> None:
    if orders:
        others = f" ({len(orders):,} rows are like this)" if len(orders) > 1 else ""
        builder.warn(orders[0].place("due"), cause + others)


def _move_to_next_day(
    builder: InstanceBuilder, entries: Sequence[Entry], overnight: Sequence[Entry], opening: float
) -> None:
    morning = min(opening, max(_hours(entry)[1] for entry in overnight))
    start, end = map(format_clock, _hours(overnight[0]))
    cause = f"{start} to {end} runs past midnight, so times after midnight are read as the next day"
    builder.warn(overnight[0].place(_fields(overnight[0])[1]), cause)
    for entry in entries:
        for field in _on_next_day(entry, opening, morning):
            if field in entry.record and entry.record[field] is not UNREAD:
                entry.record[field] += DAY


def _fields(entry: Entry) -> tuple[str, str]:
    is_kind = "shift_from" in entry.record or "shift_to" in entry.record
    return ("shift_from", "shift_to") if is_kind else ("ready", "due")


def _hours(entry: Entry) -> tuple[float, float]:
    start, end = _fields(entry)
    return entry.record.get(start, 0), entry.record.get(end, inf)


def _runs_overnight(entry: Entry, open_late: bool) -> bool:
    """An order's window that ends before it starts is more often a slip, so it needs more."""
    start, end = _hours(entry)
    if entry.type in ("customer", "station"):
        return open_late and end + NOON < start < DAY
    return end < start < DAY and end <= NOON


def _on_next_day(entry: Entry, opening: float, morning: float) -> list[str]:
    """`opening` is when the work can start, and `morning` when it ends on the next day."""
    (first, last), (start, end) = _fields(entry), _hours(entry)
    fields = ["available_from"] if 0 < entry.record.get("available_from", 0) < morning else []
    if end < start:
        return [*fields, last] if start >= NOON or _runs_overnight(entry, False) else fields
    if end < opening or (end == inf and 0 < start < morning):
        return [*fields, first, last]
    return fields


def _drop_dates(builder: InstanceBuilder, entries: Sequence[Entry]) -> None:
    dated = [(e, f, t) for e in entries for f, t in e.record.items() if isinstance(t, Moment)]
    if not dated:
        return
    moments = [moment for _, _, moment in dated]
    dates = _dates(moments)
    first = min(dates)
    minutes = [(d - first).days * DAY + m.minutes for d, m in zip(dates, moments, strict=True)]
    for (entry, field, _), value in zip(dated, minutes, strict=True):
        entry.record[field] = value
    hours = [(_hours(entry), entry.type == "customer") for entry in entries]
    has_night = any(
        start < DAY <= end < inf or (end < start and not is_order)
        for (start, end), is_order in hours
    )
    usual = Counter(dates).most_common(1)[0][0]
    is_one_day = len(set(dates)) == 1 or (has_night and max(minutes) - min(minutes) <= DAY)
    for (entry, field, moment), date in zip(dated, dates, strict=True):
        if not is_one_day and date != usual:
            cause = f"is on {date}, but others are on {usual}; a plan is for one day"
        elif moment.zone and moment.zone != next(m.zone for m in moments if m.zone):
            cause = "is in another time zone than the times above it; give local times"
        else:
            continue
        builder.complain(entry.place(field), cause)
    if not is_one_day:
        for entry, field, _ in dated:
            entry.record[field] = UNREAD
    if in_utc := [entry.place(field) for entry, field, moment in dated if moment.zone in UTC]:
        builder.warn(in_utc[0], "times in UTC are taken as they stand; the others must be too")


def _dates(moments: Sequence[Moment]) -> list[dt.date]:
    """With day or month first, whichever brings them closer together."""
    readings = (
        [date for m in moments if (date := m.day_first or m.month_first)],
        [date for m in moments if (date := m.month_first or m.day_first)],
    )
    return min(readings, key=lambda dates: max(dates) - min(dates))
