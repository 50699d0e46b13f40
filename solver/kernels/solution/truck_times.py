"""Timing the trucks where the search states their times, and listing their unloadings as waves.

A truck drives a tour and every tour that `follows` it. It unloads as early as its visits allow, and
leaves its depot no earlier than that needs, so that it can take orders that come in late.
"""

from math import inf
from typing import NamedTuple

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.kernels.evaluation.breaks import (
    IN_WINDOW,
    NO_BREAK,
    WINDOW_MARGIN,
    Rest,
    break_states,
    break_window,
    ends_after_window,
    keeps_break,
)
from e2e_solve.solver.kernels.evaluation.loadings import work_until
from e2e_solve.solver.kernels.evaluation.segments import (
    Timing,
    coming_home,
    cost_of_hours,
    join,
    pay_for,
    setting_out,
    window,
)
from e2e_solve.solver.kernels.problem.data import (
    NONE,
    SLACK,
    Kind,
    ProblemData,
    home_of,
    kind_of,
    row_of,
)
from e2e_solve.solver.kernels.solution.flow import ROUNDING
from e2e_solve.solver.kernels.solution.present_trips import is_present_trip
from e2e_solve.solver.kernels.solution.skeleton import Skeleton, Visit, is_depot, truck_end, unloads


class BreakStop(NamedTuple):
    slot: int  # twice the position of its visit, plus 1 if it follows the work there
    state: int
    not_before: float


NO_STOP = BreakStop(NONE, NO_BREAK, 0.0)


@kernel
def time_trucks(data: ProblemData, skeleton: Skeleton) -> bool:
    """Add the trucks' wages to the cost, and list the waves. False if a truck breaks a rule."""
    start, valid = 0, True
    while start < skeleton.size:
        end = truck_end(data, skeleton, start)
        wages = time_truck(data, skeleton, start, end)
        skeleton.cost += wages if wages < inf else 0.0
        start, valid = end, valid and wages < inf
    if not data.by_trip:
        _release_bases(data, skeleton)
        return valid
    return _list_waves(data, skeleton) and valid


@kernel
def clear_room(data: ProblemData, skeleton: Skeleton) -> None:
    """Empty every truck and hub."""
    waves = skeleton.waves
    for position in range(skeleton.size):
        start = skeleton.visits[position].site
        if is_depot(data, start):
            is_loaded = is_present_trip(data, skeleton.visits[position])
            for dimension in range(data.goods.shape[1]):
                room = inf if is_loaded else data.truck_room[kind_of(start), dimension]
                waves.truck_room[position, dimension] = room
    for dimension in range(data.goods.shape[1]):
        waves.truck_room[len(skeleton.visits), dimension] = inf
    for base in range(data.first_base, data.first_garage):
        waves.capacity_room[base] = data.sites[base].capacity
        for number in range(1, waves.counts[base] + 1):
            # Of waves that come at the same moment, only the last tells what then lies in the hub.
            is_tied = number < waves.counts[base] and (
                waves.listed[base, number + 1].time <= waves.listed[base, number].time + SLACK
            )
            wave = waves.listed[base, number]
            is_fact = wave.visit == NONE and wave.time <= data.now
            for dimension in range(data.goods.shape[1]):
                room = inf if is_tied or is_fact else data.storage[base, dimension]
                waves.storage_room[base, number, dimension] = room


@kernel
def time_truck(data: ProblemData, skeleton: Skeleton, start: int, end: int) -> float:
    """Set the times of its visits. Returns its wages, or infinity if it breaks a rule."""
    first, trips = skeleton.visits[start], 0
    kind, depot = data.truck_kinds[kind_of(first.site)], home_of(first.site)
    start_of_day = max(data.sites[depot].ready, kind.shift_from)
    earliest, is_under_way = max(start_of_day, first.not_before), kind.start != NONE
    if is_under_way:
        earliest = start_of_day = kind.shift_from
        first.not_before = 0.0
    stop = _best_break(data, skeleton, start, end, earliest) if kind.break_time else NO_STOP
    whole, rest = _drive(data, skeleton, start, end, earliest, stop)
    for position in range(start, end):
        trips += int(is_depot(data, skeleton.visits[position].site))
    may_drive = trips <= kind.max_trips and data.truck_allowed[kind_of(first.site), depot]
    if not may_drive or _wages(kind, whole, rest, earliest) == inf:
        return inf
    departure = earliest if is_under_way else max(earliest, _least_departure(kind, whole, rest))
    if departure > earliest or rest.state != NO_BREAK:
        back = max(whole.end, departure + whole.duration)
        stop = BreakStop(
            stop.slot, stop.state, back - kind.break_after - kind.break_time + ROUNDING
        )
        whole, _ = _drive(data, skeleton, start, end, departure, stop)
    for position in range(start + int(is_under_way), end):
        if is_depot(data, skeleton.visits[position].site):
            _leave_just_in_time(data, skeleton, kind, position)
    paid = min(whole.end - max(start_of_day, first.time - kind.margin), kind.max_duration)
    return pay_for(kind, paid)


@kernel
def _best_break(
    data: ProblemData, skeleton: Skeleton, start: int, end: int, earliest: float
) -> BreakStop:
    """The cheapest. Of equal ones it is none, or else the one that holds up the hubs least."""
    kind = data.truck_kinds[kind_of(skeleton.visits[start].site)]
    whole, rest = _drive(data, skeleton, start, end, earliest, NO_STOP)
    best, least, soonest = NO_STOP, _wages(kind, whole, rest, earliest), 0.0
    for slot in range(2 * end - 1, 2 * start + 1, -1):
        for state in range(IN_WINDOW, break_states(kind)):
            whole, rest = _drive(data, skeleton, start, end, earliest, BreakStop(slot, state, 0.0))
            wages, times = _wages(kind, whole, rest, earliest), 0.0
            for position in range(start + 1, end):
                visit = skeleton.visits[position]
                times += visit.time if data.by_trip else visit.done
            if wages < least - SLACK or (wages <= least + SLACK and times < soonest):
                best, least, soonest = BreakStop(slot, state, 0.0), wages, times
    return best


@kernel
def _wages(kind: Kind, whole: Timing, rest: Rest, earliest: float) -> float:
    if kind.break_time and not keeps_break(kind, whole, rest):
        return inf
    return cost_of_hours(kind, whole, earliest, inf)


@kernel
def _least_departure(kind: Kind, whole: Timing, rest: Rest) -> float:
    """That keeps the truck's limits on hours, and its rules on breaks."""
    # A truck that leaves late does so by as much as it would otherwise wait on the way.
    latest = min(whole.latest, whole.end - whole.duration) - ROUNDING
    least = max(whole.end - kind.max_duration, latest if kind.leaves_late else 0.0)
    if not kind.break_time:
        return least
    longest = kind.break_after if rest.state == NO_BREAK else 2 * kind.break_after + kind.break_time
    least = max(least, rest.least_departure, whole.end - longest) + ROUNDING
    if rest.state != IN_WINDOW and ends_after_window(kind, whole):
        return max(least, kind.break_from + WINDOW_MARGIN)
    return min(least, whole.latest)


@kernel
def _drive(
    data: ProblemData, skeleton: Skeleton, start: int, end: int, departure: float, stop: BreakStop
) -> tuple[Timing, Rest]:
    """Set the times of the truck's visits, each as early as it can be."""
    first = skeleton.visits[start]
    kind, depot = data.truck_kinds[kind_of(first.site)], home_of(first.site)
    first.time, first.break_start, previous = departure, -1.0, depot
    opens, closes = break_window(kind, stop.state)
    pause = window(min(max(opens, stop.not_before), closes), closes, kind.break_time)
    timing, since_break, least_departure = setting_out(departure), setting_out(0.0), -inf
    if kind.start != NONE:
        timing, previous = window(departure, departure, 0.0), kind.start
    for position in range(start + 1, end):
        visit = skeleton.visits[position]
        site, visit.break_start = home_of(visit.site), -1.0
        travel = kind.pace * data.duration[row_of(kind, previous), site]
        rests_after = kind.break_time * int(stop.slot == 2 * position + 1)
        duration = kind.reload_time if is_depot(data, visit.site) else data.sites[site].service
        if position == start + 1:
            duration = max(0.0, duration - kind.unloading_done)
        work = _work_at(data, kind, visit, duration, timing.end + travel, rests_after)
        for slot in range(2 * position, 2 * position + 2):
            if slot == stop.slot:
                timing, since_break = join(timing, travel, pause), setting_out(0.0)
                visit.break_start, travel = timing.end - kind.break_time, 0.0
                is_in_time = timing.duration - kind.break_time <= kind.break_after
                least_departure = visit.break_start - kind.break_after if is_in_time else inf
            if slot == 2 * position:
                timing, since_break = join(timing, travel, work), join(since_break, travel, work)
                visit.done, travel = timing.end, 0.0
        visit.time, previous = timing.end, site
    way_home, home = (
        kind.pace * data.duration[row_of(kind, previous), depot],
        coming_home(data, kind, depot),
    )
    after = join(since_break, way_home, home)
    rest = Rest(
        stop.state, least_departure, after.duration, min(after.latest, closes + kind.break_time)
    )
    return join(timing, way_home, home), rest


@kernel
def _work_at(
    data: ProblemData, kind: Kind, visit: Visit, work: float, arrival: float, rests_after: float
) -> Timing:
    site = home_of(visit.site)
    # A time that makes no difference now would only get in the way of later changes.
    is_idle = visit.not_before <= max(arrival, data.sites[site].ready) + work + ROUNDING
    if is_idle and not data.sites[site].limits_storage and not kind.break_time:
        visit.not_before = 0.0
    return work_until(
        data,
        site,
        work,
        min(visit.not_before - rests_after, data.sites[site].due - SLACK + work),
        inf,
    )


@kernel
def _leave_just_in_time(data: ProblemData, skeleton: Skeleton, kind: Kind, position: int) -> None:
    start, visit = skeleton.visits[position], skeleton.visits[position + 1]
    travel = kind.pace * data.duration[row_of(kind, home_of(start.site)), visit.site]
    arrival = visit.done - data.sites[visit.site].service
    if visit.break_start >= 0:
        arrival = min(arrival, visit.break_start)
    start.time = max(start.time, arrival - travel)


@kernel
def _release_bases(data: ProblemData, skeleton: Skeleton) -> None:
    for position in range(skeleton.size):
        visit = skeleton.visits[position]
        if unloads(data, visit):
            skeleton.bases[visit.site].release = max(skeleton.bases[visit.site].release, visit.done)


@kernel
def _list_waves(data: ProblemData, skeleton: Skeleton) -> bool:
    """False if some hub has more than there is room for."""
    waves, fit = skeleton.waves, True
    for stock in data.stock:
        waves.counts[stock.base] += 1
        wave, base = waves.listed[stock.base, waves.counts[stock.base]], skeleton.bases[stock.base]
        wave.time, wave.loaded_at, wave.source = stock.time, -inf, stock.source
        wave.tour, wave.visit = len(skeleton.visits), NONE
        base.open, base.release = True, waves.listed[stock.base, 1].time
    for position in range(skeleton.size):
        visit = skeleton.visits[position]
        if not unloads(data, visit):
            continue
        listed, number = waves.listed[visit.site], waves.counts[visit.site] + 1
        if number == len(listed):
            fit = False
            continue
        waves.counts[visit.site] = number
        while number > 1 and listed[number - 1].time > visit.time:
            listed[number] = listed[number - 1]
            number -= 1
        wave = listed[number]
        start = skeleton.visits[visit.tour]
        wave.time, wave.loaded_at = visit.time, -inf if is_present_trip(data, start) else start.time
        wave.source = NONE if start.follows else data.truck_kinds[kind_of(start.site)].counted_as
        wave.tour, wave.visit = visit.tour, position
        skeleton.bases[visit.site].release = listed[1].time
    return fit
