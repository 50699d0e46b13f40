"""The timing of a route's stops at bases: its way from its start to the first, and each reload."""

from math import inf

from e2e_solve.solver.compiled import kernel
from e2e_solve.solver.kernels.evaluation.docks import Waves, base_of, closing_of, opening_of
from e2e_solve.solver.kernels.evaluation.segments import (
    Timing,
    join,
    least_time,
    setting_out,
    window,
)
from e2e_solve.solver.kernels.problem.data import FULL, NONE, Kind, ProblemData, row_of


@kernel
def has_approach(kind: Kind, base: int) -> bool:
    """Whether a route must first drive from its start to this base."""
    return kind.start != NONE and kind.start != base if FULL else False


@kernel
def skips_present_trip(kind: Kind, base: int) -> bool:
    """The route of a vehicle on duty must begin where that stands."""
    return kind.anchor != NONE and kind.start != base


@kernel
def approach_length(data: ProblemData, kind: Kind, base: int) -> float:
    if not FULL or not has_approach(kind, base):
        return 0.0
    return data.least_distance[row_of(kind, kind.start), base]


@kernel
def work_until(data: ProblemData, site: int, work: float, earliest: float, latest: float) -> Timing:
    """Work at a depot or hub that must end between these times, and begin while it is open."""
    ready, due = (
        max(data.sites[site].ready, earliest - work),
        min(data.sites[site].due, latest - work),
    )
    return Timing(work, ready + work if ready <= due else inf, due)


@kernel
def reloading(data: ProblemData, waves: Waves, kind: Kind, dock: int, available: float) -> Timing:
    """The vehicle leaves again once it is loaded and the trip's orders are available."""
    if not FULL:
        return window(available - kind.reload_time, inf, kind.reload_time)
    base, earliest = base_of(dock), max(available, opening_of(waves, dock))
    if base == kind.start and data.sites[base].is_roadside:
        return Timing(kind.reload_time, inf, inf)  # there is nothing to load
    return work_until(data, base, kind.reload_time, earliest, closing_of(waves, dock))


@kernel
def leaving(
    data: ProblemData, waves: Waves, kind: Kind, dock: int, available: float
) -> tuple[Timing, float]:
    """From a route's start until it leaves its first base, and the earliest that it can start.

    `available` also covers the driver's shift, and the trucks under the papers' rule.
    """
    if not FULL:
        return setting_out(available), available
    base = base_of(dock)
    if not has_approach(kind, base):
        earliest = max(available, opening_of(waves, dock))
        timing = work_until(data, base, 0.0, earliest, closing_of(waves, dock))
        return timing, timing.end
    if skips_present_trip(kind, base):
        return Timing(0.0, inf, -inf), inf
    start = work_until(data, kind.start, 0.0, kind.shift_from, inf)
    loading = reloading(data, waves, kind, dock, available)
    return join(start, least_time(data, kind, kind.start, base), loading), start.end
