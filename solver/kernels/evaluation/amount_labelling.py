"""The cheapest way to drive a path in the rich variant: where to charge, and how much.

Labels go from stop to stop, directly and by way of stations. How much a station gives is settled
only at the next one, where just a few amounts can be best.
"""

from math import inf
from typing import Annotated, Any

from numpy.typing import NDArray

from e2e_solve.solver.compiled import Floats, Ints, Record, Struct, blank, inlined, kernel
from e2e_solve.solver.kernels.evaluation.labelling import Waypoints, is_direct
from e2e_solve.solver.kernels.evaluation.labels import (
    TIE,
    AmountLabel,
    drive_on,
    extra_within,
    free_extra,
    serve,
    spend,
    supersedes,
    take_more,
    timing_with,
)
from e2e_solve.solver.kernels.evaluation.least_detours import (
    NO_OPTION,
    Options,
    clear_options,
    least_detours,
    new_options,
    with_option,
)
from e2e_solve.solver.kernels.evaluation.segments import (
    DURATION,
    END,
    LATEST,
    Timing,
    closing_time,
    coming_home,
    cost_of_hours,
    join,
    least_time,
    reloading,
    setting_out,
    setup_time,
    timing_of,
)
from e2e_solve.solver.kernels.evaluation.station_lists import (
    StationLists,
    make_room_for_lists,
    new_station_lists,
    stations_between,
)
from e2e_solve.solver.kernels.problem.data import NONE, Charger, ProblemData, is_reload

MOST_LABELS = 1 << 16
MOST_CHARGES = 1 << 22
THOROUGH_UP_TO = 6  # stations
# Most drives cost little more than their bound, and a close limit keeps the labels few.
LIMITS = 1.005, 1.04, inf
SPARE = 1e-6  # reach beyond what the rest of a path needs, against rounding
# Labels under work, which have their places before those that are kept.
ARRIVING, AT_STATION, CHARGING, SCRATCH = range(4)

Labels = Annotated[NDArray[Any], AmountLabel.array_type()]


class Outlook(Record):
    """A stop of the path, and bounds on what follows once the vehicle has left it."""

    site: int
    ready: float
    service: float
    latest: float  # the last arrival that keeps all later windows
    remaining: float
    rest_duration: float
    rest_end: float
    rest_latest: float
    direct: bool  # no later arc gains by way of a station
    options: int  # to charge from here on
    delay: float  # the least time that a later station adds
    first_via: int


class Charge(Record):
    previous: int
    station: int
    position: int  # of the stop before
    reach: float  # on arrival
    odometer: float


class AmountLabeller(Struct):
    outlooks: Annotated[NDArray[Any], Outlook.array_type()]
    lists: StationLists
    options: Options
    # Otherwise a chain of stations must advance, and begin with one that could also stand alone.
    thorough: bool

    kind: int
    earliest: float
    closes: float
    departure_matters: bool  # hours count, and a later start may save waiting
    best: float
    was_cut: bool  # some label was dropped for its cost alone
    last_charge: int  # of the best drive,
    last_reach: float  # and the reach that it ends with, plus its whole distance

    labels: Labels  # those that have served the next stop are from `front` to `count`
    front: int
    count: int
    charging: Labels  # those that leave a station on the current arc
    charging_count: int
    charges: Annotated[NDArray[Any], Charge.array_type()]
    charge_count: int


@kernel
def drive_with_amounts(
    data: ProblemData,
    labeller: AmountLabeller,
    path: Waypoints,
    arcs: int,
    kind_index: int,
    release: float,
    cutoff: float,
) -> float:
    """The least cost of a path's distance and hours; infinite unless it is below `cutoff`."""
    kind, start = data.kinds[kind_index], labeller.outlooks[0]
    labeller.kind, labeller.last_charge = kind_index, NONE
    if not _look_back(data, labeller, path, arcs, release):
        return inf
    whole = join(setting_out(labeller.earliest), 0.0, _rest(start))
    floor = kind.cost_per_distance * start.remaining + cost_of_hours(kind, whole, labeller.earliest)
    if floor >= cutoff:
        return inf
    if start.direct and start.remaining <= kind.first_reach:
        return floor
    rate = kind.cost_per_distance  # a detour may fill time that is paid as waiting anyhow
    rate += 0.0 if data.has_windows else kind.cost_per_time * kind.time_per_distance
    _find_stations(data, labeller, arcs, (cutoff - floor) / rate)
    _set_out(data, labeller)
    bound = _bound_at(data, labeller, 0)
    for factor in LIMITS:
        limit = min(cutoff, factor * (bound + SPARE))
        if not bound < limit:
            break
        _label(data, labeller, arcs, limit)
        if labeller.best < limit:
            return labeller.best
        if limit == cutoff or not labeller.was_cut:
            break
    return inf


@kernel
def list_charges(
    labeller: AmountLabeller, path: Waypoints, arcs: int, sites: Ints, amounts: Floats
) -> int:
    """Write out the last drive, end first, with the reach that each stop adds."""
    count, index, later = 0, labeller.last_charge, labeller.last_reach
    for position in range(arcs, -1, -1):
        while index != NONE and labeller.charges[index].position == position:
            charge = labeller.charges[index]
            earlier = charge.reach + charge.odometer
            sites[count], amounts[count] = charge.station, later - earlier
            count, index, later = count + 1, charge.previous, earlier
        sites[count] = path[position].site
        count += 1
    return count


@kernel
def _rest(outlook: Outlook) -> Timing:
    return outlook.rest_duration, outlook.rest_end, outlook.rest_latest


@kernel
def _look_back(
    data: ProblemData, labeller: AmountLabeller, path: Waypoints, arcs: int, release: float
) -> bool:
    """Fill in the outlooks. False if the kind may not drive the path, or is late anyhow."""
    kind, base = data.kinds[labeller.kind], path[0].site
    labeller.closes = closing_time(data, kind, base)
    after = labeller.outlooks[arcs]
    after.site, after.ready, after.service, after.latest = base, 0.0, 0.0, labeller.closes
    after.remaining, after.direct, after.options, after.delay = 0.0, True, NO_OPTION, inf
    after.rest_duration, after.rest_end, after.rest_latest = 0.0, 0.0, inf
    tail, available, trips = coming_home(data, kind, base), 0.0, 0
    for position in range(arcs - 1, -1, -1):
        here, after = labeller.outlooks[position], labeller.outlooks[position + 1]
        site = here.site = path[position].site
        here.remaining = after.remaining + data.least_distance[kind.first_row + site, after.site]
        here.direct = after.direct and is_direct(data, kind.first_row + site, after.site)
        rest = join(setting_out(0.0), least_time(data, kind, site, after.site), tail)
        here.rest_duration, here.rest_end, here.rest_latest = rest
        visit = timing_of(data, site)
        if is_reload(data, site):
            visit, trips = reloading(kind, available), trips + 1
            labeller.earliest, available = max(release, kind.shift_from, available), 0.0
        available = max(available, data.orders[site].available_from)
        tail = join(visit if position else setting_out(labeller.earliest), 0.0, rest)
        if tail[END] == inf or not data.allowed[labeller.kind, site]:
            return False
        here.ready, here.service = visit[END] - visit[DURATION], visit[DURATION]
        here.latest = tail[LATEST]
    return trips <= kind.max_trips


@kernel
def _find_stations(
    data: ProblemData, labeller: AmountLabeller, arcs: int, longest_detour: float
) -> None:
    kind, may_wait = data.kinds[labeller.kind], False
    make_room_for_lists(labeller.lists)
    clear_options(labeller.options)
    for position in range(arcs - 1, -1, -1):
        here, after = labeller.outlooks[position], labeller.outlooks[position + 1]
        here.first_via, time = stations_between(
            data, labeller.lists, labeller.kind, here.site, after.site, labeller.thorough
        )
        direct_time = kind.pace * data.least_duration[kind.first_row + here.site, after.site]
        _add_options(data, labeller, position, longest_detour)
        here.delay = min(after.delay, time - direct_time)
        may_wait |= after.ready > labeller.earliest
    labeller.departure_matters = False
    if kind.cost_per_time or kind.max_duration < inf:
        for station in range(data.first_station, data.first_customer):
            may_wait |= data.sites[station].ready > labeller.earliest
        labeller.departure_matters = may_wait


@kernel
def _add_options(
    data: ProblemData, labeller: AmountLabeller, position: int, longest: float
) -> None:
    here, after = labeller.outlooks[position], labeller.outlooks[position + 1]
    index, here.options = here.first_via, after.options
    while labeller.lists.vias[index].station != NONE:
        via = labeller.lists.vias[index]
        added = via.distance - (here.remaining - after.remaining)
        if added >= longest:
            return
        lacking = via.least_exit + after.remaining - data.kinds[labeller.kind].reach
        added += least_detours(labeller.options, after.options, lacking)
        here.options = with_option(
            labeller.options, here.options, here.remaining - via.least_entry, added
        )
        index += 1


@kernel
def _set_out(data: ProblemData, labeller: AmountLabeller) -> None:
    origin = labeller.labels[ARRIVING]
    origin.cost = origin.odometer = origin.extra = origin.slowness = origin.duration = 0.0
    origin.time = origin.time_unwaited = labeller.earliest
    origin.latest = origin.latest_since = inf
    origin.reach, origin.charge = data.kinds[labeller.kind].first_reach, NONE
    origin.site = labeller.outlooks[0].site


@kernel
def _label(data: ProblemData, labeller: AmountLabeller, arcs: int, limit: float) -> None:
    labeller.best, labeller.was_cut = limit, False
    labeller.front = labeller.count = SCRATCH
    labeller.charge_count = 0
    _set_out(data, labeller)
    _consider(data, labeller, 0)
    for position in range(arcs):
        parents = range(labeller.front, labeller.count)
        labeller.front, labeller.charging_count = labeller.count, 0
        for parent in parents:
            _arrive(data, labeller, labeller.labels[parent], position + 1)
        for parent in parents:
            first_via = labeller.outlooks[position].first_via
            _try_stations(data, labeller, labeller.labels[parent], position, first_via)
        turn = 0
        while turn < labeller.charging_count:
            _leave_station(data, labeller, labeller.charging[turn], position)
            turn += 1
        if labeller.count == labeller.front:
            return
        # The parents are done with, so the new front moves down into their places.
        for index in range(labeller.front, labeller.count):
            labeller.labels[SCRATCH + index - labeller.front] = labeller.labels[index]
        labeller.front, labeller.count = SCRATCH, SCRATCH + labeller.count - labeller.front


@kernel
def _leave_station(
    data: ProblemData, labeller: AmountLabeller, label: AmountLabel, position: int
) -> None:
    if label.site == NONE:  # superseded
        return
    _arrive(data, labeller, label, position + 1)
    if data.kinds[labeller.kind].chains_stations:
        end = labeller.outlooks[position + 1].site
        first_via, _ = stations_between(
            data, labeller.lists, labeller.kind, label.site, end, labeller.thorough
        )
        _try_stations(data, labeller, label, position, first_via)


@inlined
def _drive_to(
    data: ProblemData, labeller: AmountLabeller, parent: AmountLabel, slot: int, site: int
) -> bool:
    kind = data.kinds[labeller.kind]
    distance = data.distance[kind.first_row + parent.site, site]
    time = kind.pace * data.duration[kind.first_row + parent.site, site]
    time += setup_time(data, kind, parent.site, site)
    labeller.labels[slot] = parent
    labeller.labels[slot].site = site
    return drive_on(labeller.labels[slot], distance, time, kind.cost_per_distance)


@kernel
def _arrive(
    data: ProblemData, labeller: AmountLabeller, parent: AmountLabel, position: int
) -> None:
    here, label = labeller.outlooks[position], labeller.labels[ARRIVING]
    has_arrived = _drive_to(data, labeller, parent, ARRIVING, here.site)
    if has_arrived and serve(label, here.ready, here.latest, here.service):
        _consider(data, labeller, position)


@kernel
def _consider(data: ProblemData, labeller: AmountLabeller, position: int) -> None:
    """Let the arriving label drive straight home if it can, and keep it if it could do better."""
    kind, here = data.kinds[labeller.kind], labeller.outlooks[position]
    label = labeller.labels[ARRIVING]
    lacking = max(0.0, here.remaining - label.reach)
    if lacking <= label.extra and here.direct:
        label.extra = min(label.extra, lacking + SPARE)
        whole = join(timing_with(label, lacking), 0.0, _rest(here))
        cost = label.cost + kind.cost_per_distance * here.remaining
        cost += cost_of_hours(kind, whole, labeller.earliest)
        labeller.was_cut |= cost < inf
        if cost < labeller.best:
            labeller.best, labeller.last_charge = cost, label.charge
            labeller.last_reach = label.reach + lacking + label.odometer
    if not _may_win(labeller, _bound_at(data, labeller, position)):
        return
    index = labeller.front
    while index < labeller.count:
        if supersedes(labeller.labels[index], label, labeller.departure_matters):
            return
        index += 1
    for index in range(labeller.count - 1, labeller.front - 1, -1):
        if supersedes(label, labeller.labels[index], labeller.departure_matters):
            labeller.count -= 1
            labeller.labels[index] = labeller.labels[labeller.count]
    if labeller.count < len(labeller.labels):
        labeller.labels[labeller.count] = label
        labeller.count += 1


@kernel
def _may_win(labeller: AmountLabeller, bound: float) -> bool:
    labeller.was_cut |= labeller.best - TIE <= bound < inf
    return bound < labeller.best - TIE


@inlined
def _bound_at(data: ProblemData, labeller: AmountLabeller, position: int) -> float:
    label, here = labeller.labels[ARRIVING], labeller.outlooks[position]
    lacking = here.remaining - label.reach - label.extra
    detour = least_detours(labeller.options, here.options, lacking)
    delay = here.delay if lacking > 0 else 0.0
    return _bound(data, labeller, label, here.remaining, detour, delay, _rest(here))


@inlined
def _bound(
    data: ProblemData,
    labeller: AmountLabeller,
    label: AmountLabel,
    remaining: float,
    detour: float,
    delay: float,
    rest: Timing,
) -> float:
    """The least that a label costs in the end, if it charges what it lacks at full speed."""
    kind = data.kinds[labeller.kind]
    if detour == inf:
        return inf
    lacking = max(0.0, remaining + detour - label.reach)
    delay = max(delay, detour * kind.time_per_distance)
    duration, end, latest = join(timing_with(label, 0.0), 0.0, rest)
    charging = max(0.0, lacking - free_extra(label)) * kind.least_slowness
    end = max(end, label.time + rest[DURATION] + delay + charging)
    whole = duration + delay + lacking * kind.least_slowness, end, latest
    cost = label.cost + kind.cost_per_distance * (remaining + detour)
    return cost + cost_of_hours(kind, whole, labeller.earliest) if end <= labeller.closes else inf


@kernel
def _try_stations(
    data: ProblemData, labeller: AmountLabeller, parent: AmountLabel, position: int, via: int
) -> None:
    kind, after = data.kinds[labeller.kind], labeller.outlooks[position + 1]
    label, vias = labeller.labels[AT_STATION], labeller.lists.vias
    origin, in_chain = (
        labeller.outlooks[position].site,
        parent.site != labeller.outlooks[position].site,
    )
    visit = after.service, after.ready + after.service, after.latest
    tail = join(visit, 0.0, _rest(after))
    # Even with a full battery at the next stop.
    detour = least_detours(labeller.options, after.options, after.remaining - kind.reach)
    while vias[via].station != NONE and detour < inf and parent.site != NONE:
        station, distance = vias[via].station, vias[via].distance
        via += 1
        length = distance + detour + after.remaining
        duration = parent.duration + (distance + detour) * kind.time_per_distance + tail[DURATION]
        duration += max(0.0, length - parent.reach) * kind.least_slowness
        is_late = parent.time + distance * kind.time_per_distance > after.latest
        least = parent.cost + kind.cost_per_distance * length + kind.cost_per_time * duration
        if is_late or duration > kind.max_duration or not _may_win(labeller, least):
            return  # later stations are further out of the way
        if in_chain and not _may_follow(data, labeller, origin, parent.site, station, after.site):
            continue
        remaining = after.remaining + data.least_distance[kind.first_row + station, after.site]
        site, onward = data.sites[station], least_time(data, kind, station, after.site)
        due = min(site.due, after.latest - onward - site.service)
        if site.ready > due or not _drive_to(data, labeller, parent, AT_STATION, station):
            continue
        rest = join(setting_out(0.0), onward, tail)
        if serve(label, site.ready, due, site.service) and _may_win(
            labeller, _bound(data, labeller, label, remaining, detour, 0.0, rest)
        ):
            needed = remaining + SPARE if after.direct and not data.shortcuts else inf
            _settle_amounts(data, labeller, position, needed, rest[LATEST])


@kernel
def _may_follow(
    data: ProblemData, labeller: AmountLabeller, start: int, first: int, second: int, end: int
) -> bool:
    """Of two stations in a row, each must have something that the other lacks."""
    if labeller.thorough or data.shortcuts:
        return True
    row, distance = data.kinds[labeller.kind].first_row, data.distance
    one = data.chargers[labeller.kind, first - data.first_station].least_slowness
    other = data.chargers[labeller.kind, second - data.first_station].least_slowness
    begins_better = one < other or distance[row + start, first] < distance[row + start, second]
    return begins_better and (
        other < one or distance[row + second, end] < distance[row + first, end]
    )


@kernel
def _settle_amounts(
    data: ProblemData, labeller: AmountLabeller, position: int, needed: float, leave_by: float
) -> None:
    """Charge the label at a station, once for each amount that may be best at the one before."""
    label = labeller.labels[AT_STATION]
    charger = data.chargers[labeller.kind, label.site - data.first_station]
    free, most = free_extra(label), label.extra
    amounts = free, most, most, most, most
    if labeller.departure_matters:
        slack = extra_within(label, label.latest_since - label.latest)
        forced_waiting = extra_within(label, label.time - label.latest - label.duration)
        amounts = 0.0, free, slack, forced_waiting, most
    elif label.slowness >= charger.most_slowness:
        amounts = free, free, free, free, free
    elif label.slowness <= charger.least_slowness and not data.shortcuts:
        amounts = most, most, most, most, most
    for turn in range(len(amounts)):
        is_new = True
        for earlier in range(turn):
            is_new &= amounts[earlier] != amounts[turn]
        if is_new:
            _charge(data, labeller, charger, position, amounts[turn], needed, leave_by)
    for stage in range(charger.first_stage, charger.end_stage if charger.speeds_up else 0):
        more = data.stages[stage].top - label.reach
        if 0 < more < most:
            _charge(data, labeller, charger, position, more, needed, leave_by)


@kernel
def _charge(
    data: ProblemData,
    labeller: AmountLabeller,
    charger: Charger,
    position: int,
    more: float,
    needed: float,
    leave_by: float,
) -> None:
    """Add a label for each stage of the station's curve, or the one that charges to full."""
    labeller.labels[CHARGING] = labeller.labels[AT_STATION]
    label, kind = labeller.labels[CHARGING], data.kinds[labeller.kind]
    take_more(label, more)
    if labeller.charge_count == len(labeller.charges):
        return
    charge = labeller.charges[labeller.charge_count]
    charge.previous, charge.station, charge.position = label.charge, label.site, position
    charge.reach, charge.odometer = label.reach, label.odometer
    label.charge, label.extra = labeller.charge_count, 0.0
    label.time_unwaited, label.latest_since = label.time, inf
    is_used = False
    for index in range(charger.first_stage, charger.end_stage):
        stage = data.stages[index]
        gain = (min(stage.top, needed) if kind.charges_partly else stage.top) - label.reach
        if gain > 0 and label.time <= leave_by:
            if kind.charges_partly:
                label.extra, label.slowness = gain, stage.slowness
                is_used |= _keep_charging(labeller, label)
            spend(label, gain * stage.slowness)
            label.reach, label.extra = label.reach + gain, 0.0
    only_passes = data.shortcuts and label.reach == charge.reach
    if (only_passes or not kind.charges_partly) and label.time <= leave_by:
        is_used |= _keep_charging(labeller, label)
    labeller.charge_count += int(is_used)


@kernel
def _keep_charging(labeller: AmountLabeller, label: AmountLabel) -> bool:
    """Add a label that leaves a station, unless one from the same station supersedes it."""
    if labeller.charging_count == len(labeller.charging):
        return False
    labeller.charging[labeller.charging_count] = label
    new = labeller.charging[labeller.charging_count]
    for index in range(labeller.charging_count):
        other = labeller.charging[index]
        if other.site == new.site and supersedes(other, new, labeller.departure_matters):
            return False
    for index in range(labeller.charging_count):
        other = labeller.charging[index]
        if other.site == new.site and supersedes(new, other, labeller.departure_matters):
            other.site = NONE
    labeller.charging_count += 1
    return True


def new_amount_labeller(data: ProblemData, width: int) -> AmountLabeller:
    return AmountLabeller(
        outlooks=blank(width + 2, dtype=Outlook.dtype),
        options=new_options(width),
        lists=new_station_lists(data),
        thorough=data.first_customer - data.first_station <= THOROUGH_UP_TO,
        labels=blank(MOST_LABELS, dtype=AmountLabel.dtype),
        charging=blank(MOST_LABELS, dtype=AmountLabel.dtype),
        charges=blank(MOST_CHARGES, dtype=Charge.dtype),
    )
