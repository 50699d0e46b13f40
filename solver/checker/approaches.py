"""Lower bounds on a vehicle's way from its start to each base, or why it gets to none."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from e2e_solve.solver.checker.reach import Reach
from e2e_solve.solver.checker.tolerance import PROOF_MARGIN
from e2e_solve.solver.model import ANYWHERE, Battery, Fleet, Instance, Site
from e2e_solve.solver.model.units import Units


class Approach(NamedTuple):
    """Figures on leaving the base, loaded."""

    base: Site
    earliest: float
    latest: float  # as far as the base's own hours say
    hours_used: float = 0.0
    range_used: float = 0.0  # since the battery was full


def approaches(
    reach: Reach, kind: Fleet, bases: Sequence[Site], *, detours: bool
) -> tuple[list[Approach], str]:
    """To those of the bases where the kind can load. The text says why it cannot at some other."""
    tries = [_approach(reach, kind, base, detours) for base in bases]
    hindrances = (each for each in tries if isinstance(each, str))
    return [each for each in tries if isinstance(each, Approach)], next(hindrances, "")


def without_loading(instance: Instance, kind: Fleet) -> Approach:
    """Its start stands for the base."""
    start = instance.sites[instance.index[kind.start_at]]
    lacking = range_lacking(kind.battery) if kind.battery else 0.0
    return Approach(start, max(start.ready, kind.shift_from), inf, 0.0, lacking)


def ends_of(instance: Instance, kind: Fleet, loading_at: Sequence[Site]) -> Sequence[Site]:
    """Where a route may end if it loads at one of these bases. An open route has no end."""
    if kind.end_at == ANYWHERE:
        return ()
    if end := kind.end_at or kind.start_at:
        return (instance.sites[instance.index[end]],)
    return instance.bases_of(kind) if kind.reloads_anywhere else loading_at


def driving_range(battery: Battery) -> float:
    return (battery.capacity - battery.reserve) / battery.consumption


def range_lacking(battery: Battery) -> float:
    """On setting out."""
    return (battery.capacity - battery.start_level) / battery.consumption


def range_limit(battery: Battery) -> float:
    return driving_range(battery) + PROOF_MARGIN / battery.consumption


def _approach(reach: Reach, kind: Fleet, base: Site, detours: bool) -> Approach | str:
    instance, battery = reach.instance, kind.battery
    time = Units(instance.real_units).time
    start = instance.sites[instance.index[kind.start_at]] if kind.start_at else base
    sets_out, lacking = max(start.ready, kind.shift_from), range_lacking(battery) if battery else 0
    if not (kind.start_at or kind.end_at or kind.reloads_anywhere):
        return Approach(base, sets_out, inf, 0.0, lacking)  # being back by closing asks for more
    if sets_out > start.due + PROOF_MARGIN:
        return (
            f"{start.id} closes at {time(start.due)}, before the shift starts at {time(sets_out)}"
        )
    if start is base:
        latest = base.due + kind.reload_time * (kind.max_trips > 1 or bool(kind.start_at))
        return Approach(base, sets_out, latest, 0.0, lacking)
    here = instance.index[base.id]
    travel = reach.least(reach.times(kind), {start.id: 0.0}, detours=detours)[here]
    if travel == inf:
        return f"no road leads from {start.id} to {base.id}"
    if (arrival := sets_out + travel) > base.due + PROOF_MARGIN:
        closing = f"{base.id} closes at {time(base.due)}"
        return f"{closing}, but from {start.id} it is reached at {time(arrival)} at the earliest"
    if battery:
        legs, limit = reach.distances(kind), range_limit(battery)
        lacking = reach.least(legs, {start.id: lacking}, detours=detours, driving_range=limit)[here]
        if lacking > limit:
            return f"the battery does not last from {start.id} to {base.id}"
    loading = kind.reload_time
    earliest = max(arrival, base.ready) + loading
    return Approach(base, earliest, base.due + loading, travel + loading, lacking)
