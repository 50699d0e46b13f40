"""A label that leaves open how much its last station gave (Desaulniers et al.; Froger et al.).

It stands for the least charge that got it this far, and for up to `extra` more reach, each unit of
which takes `slowness` at that station. Waiting since then absorbs some of that time. A charging
curve gives a label for each of its stages.
"""

from math import inf

from e2e_solve.solver.compiled import Record, inlined, kernel
from e2e_solve.solver.kernels.evaluation.segments import Timing

TIE = 1e-9


class AmountLabel(Record):
    cost: float  # of the distance
    odometer: float
    reach: float
    extra: float
    slowness: float
    duration: float  # without waiting
    time: float  # the earliest
    time_unwaited: float  # the same, had it not waited since the last station
    latest: float  # departure from the base
    latest_since: float  # the same, by the windows since the last station alone
    site: int
    charge: int  # the last one


@kernel
def timing_with(label: AmountLabel, more: float) -> Timing:
    """From setting out, had the last station given this much more reach."""
    delay = more * label.slowness
    return (
        label.duration + delay,
        max(label.time, label.time_unwaited + delay),
        min(label.latest, label.latest_since - delay),
    )


@kernel
def take_more(label: AmountLabel, more: float) -> None:
    label.duration, label.time, label.latest = timing_with(label, more)
    label.time_unwaited += more * label.slowness
    label.latest_since -= more * label.slowness
    label.reach, label.extra = label.reach + more, label.extra - more


@kernel
def extra_within(label: AmountLabel, time: float) -> float:
    """How much more the last station gives in this time."""
    if time >= label.extra * label.slowness:
        return label.extra
    return time / label.slowness if time > 0 else 0.0


@kernel
def free_extra(label: AmountLabel) -> float:
    """What the last station could have given instead of the waiting since."""
    return extra_within(label, label.time - label.time_unwaited)


@kernel
def spend(label: AmountLabel, time: float) -> None:
    label.duration += time
    label.time += time
    label.time_unwaited += time


@kernel
def drive_on(label: AmountLabel, distance: float, time: float, rate: float) -> bool:
    """False if the battery cannot last."""
    if distance > label.reach + label.extra:
        return False
    if distance > label.reach:
        take_more(label, min(label.extra, distance - label.reach))
    label.reach = max(0.0, label.reach - distance)
    label.odometer += distance
    label.cost += rate * distance
    spend(label, time)
    return True


@kernel
def serve(label: AmountLabel, ready: float, due: float, service: float) -> bool:
    """False if it has come too late."""
    if label.time > due or label.time == inf:
        return False
    label.extra = extra_within(label, due - label.time_unwaited)
    label.latest_since = min(label.latest_since, due - label.duration)
    label.latest = min(label.latest, label.latest_since)
    label.time = max(label.time, ready)
    spend(label, service)
    return True


@inlined
def supersedes(label: AmountLabel, other: AmountLabel, departure_matters: bool) -> bool:
    """Whether `label` is as good at every reach. If only at its own, `other` keeps the rest."""
    shared = min(other.extra, label.reach + label.extra - other.reach)
    if label.cost > other.cost + TIE or label.time > other.time + TIE or shared < -TIE:
        return False
    shared = max(0.0, shared)
    # Both are linear between the points at which `other` runs out of waiting or of slack.
    slack = extra_within(other, other.latest_since - other.latest) if departure_matters else 0.0
    for more in (shared, 0.0, min(shared, free_extra(other)), min(shared, slack)):
        duration, time, latest = timing_with(label, max(0.0, other.reach + more - label.reach))
        other_duration, other_time, other_latest = timing_with(other, more)
        if time > other_time + TIE:
            return False
        if departure_matters and (duration > other_duration + TIE or latest < other_latest - TIE):
            return False
    if shared >= other.extra - TIE:
        return True
    take_more(other, shared)
    return False
