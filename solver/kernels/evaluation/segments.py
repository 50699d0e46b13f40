"""Stretches of a route, summed up so that two are joined in constant time (Vidal et al. 2013)."""

from math import inf

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.kernels.problem.data import RICH, Kind, ProblemData, row_of

# Duration without waiting, earliest end, latest start. An infinite end means a missed window.
Timing = tuple[float, float, float]
DURATION, END, LATEST = range(3)

# Delivered, picked up, and the most on board if the stretch were a trip of its own.
Load = tuple[float, float, float]
PEAK = 2
EMPTY = 0.0, 0.0, 0.0


@kernel
def window(ready: float, due: float, service: float) -> Timing:
    return service, ready + service, due


@kernel
def timing_of(data: ProblemData, site: int) -> Timing:
    return window(data.sites[site].ready, data.sites[site].due, data.sites[site].service)


@kernel
def setting_out(earliest: float) -> Timing:
    return window(earliest, inf, 0.0)


@kernel
def reloading(kind: Kind, available: float) -> Timing:
    """The vehicle leaves again once it is loaded and the trip's orders are available."""
    return window(available - kind.reload_time, inf, kind.reload_time)


@kernel
def closing_time(data: ProblemData, kind: Kind, home: int) -> float:
    return min(data.sites[home].due, kind.shift_to) if RICH else data.sites[home].due


@kernel
def coming_home(data: ProblemData, kind: Kind, home: int) -> Timing:
    return window(0.0, closing_time(data, kind, home), 0.0)


@kernel
def join(first: Timing, travel: float, second: Timing) -> Timing:
    arrival = first[END] + travel
    return (
        first[DURATION] + travel + second[DURATION],
        max(arrival + second[DURATION], second[END]) if arrival <= second[LATEST] else inf,
        min(first[LATEST], second[LATEST] - travel - first[DURATION]),
    )


@kernel
def fits_between(arrival: float, visit: Timing, leave_by: float) -> bool:
    """Without a branch, which would cost more than the test."""
    return (arrival <= visit[LATEST]) & (max(arrival + visit[DURATION], visit[END]) <= leave_by)


@kernel
def setup_time(data: ProblemData, kind: Kind, start: int, end: int) -> float:
    if not RICH or not data.has_setups:
        return 0.0
    is_parked = start >= data.first_customer and data.distance[row_of(kind, start), end] == 0
    return 0.0 if is_parked else data.orders[end].setup


@kernel
def least_time(data: ProblemData, kind: Kind, start: int, end: int) -> float:
    driving = kind.pace * data.least_duration[row_of(kind, start), end]
    return driving + setup_time(data, kind, start, end) if RICH else driving


@kernel
def cost_of_hours(kind: Kind, whole: Timing, earliest: float) -> float:
    """Of a route that may leave from `earliest` on; infinite if it is late."""
    if whole[END] == inf:
        return inf
    duration = duration_of(whole)
    if duration > kind.max_duration:
        return kind.cost_per_time * duration + kind.overtime_cost * (duration - kind.max_duration)
    paid = min(duration + kind.margin, whole[END] - earliest, kind.max_duration)
    return kind.cost_per_time * paid


@kernel
def duration_of(whole: Timing) -> float:
    """With the waiting that no departure avoids."""
    return max(whole[DURATION], whole[END] - whole[LATEST])


@kernel
def with_charging(whole: Timing, charging: float, earliest: float) -> Timing:
    """A bound on a route that has yet to fit in this much charging, maybe while it waits."""
    duration = whole[DURATION] + charging
    return duration, max(whole[END], earliest + duration), whole[LATEST]


@kernel
def load_of(data: ProblemData, customer: int) -> Load:
    demand, pickup = data.sites[customer].demand, data.orders[customer].pickup
    return demand, pickup, max(demand, pickup)


@kernel
def join_loads(first: Load, second: Load) -> Load:
    delivered, picked_up, peak = first
    later_delivered, later_picked_up, later_peak = second
    return (
        delivered + later_delivered,
        picked_up + later_picked_up,
        max(peak + later_delivered, picked_up + later_peak),
    )
