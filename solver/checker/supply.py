"""When trucks can have supplied each satellite at the earliest, or why they cannot."""

from math import inf
from typing import NamedTuple

import numpy as np

from e2e_solve.solver.checker.reach import Reach
from e2e_solve.solver.checker.tolerance import PROOF_MARGIN
from e2e_solve.solver.model import Depot, Fleet, Instance, Roadside, Satellite
from e2e_solve.solver.model.units import Units


class RoundTrip(NamedTuple):
    """The best that a kind of truck can do for a satellite. Each figure takes its best depot."""

    kind: Fleet
    depot: Depot  # from which it has unloaded first
    unloaded: float
    lead_time: float  # from leaving the depot until it has unloaded
    last_departure: float

    def unloads(self, available: float) -> float:
        """When it can have unloaded goods that are available from then; infinite for never."""
        if available > self.last_departure + PROOF_MARGIN:
            return inf
        return max(self.unloaded, available + self.lead_time)


class Supply(NamedTuple):
    unloaded: dict[str, float]
    round_trips: dict[str, list[RoundTrip]]  # of the same satellites
    cut_off: dict[str, str]  # the other satellites, each with its reason


def earliest_supply(instance: Instance, reach: Reach) -> Supply:
    supply = Supply({}, {}, {})
    for site in instance.satellites:
        tries = [_round_trip(instance, reach, kind, site) for kind in instance.truck_kinds]
        if possible := [each for each in tries if isinstance(each, RoundTrip)]:
            supply.unloaded[site.id] = min(each.unloaded for each in possible)
            supply.round_trips[site.id] = possible
        else:
            supply.cut_off[site.id] = str(tries[0])
    return supply


def depots_of(instance: Instance, truck: Fleet) -> list[Depot]:
    """Where it may load."""
    if truck.bases:
        return [depot for depot in instance.depots if depot.id in truck.bases]
    return [depot for depot in instance.depots if not isinstance(depot, Roadside)]


def why_no_sooner(instance: Instance, supply: Supply, site: Satellite) -> str:
    units, day = Units(instance.real_units), instance.running_day
    kind, depot, unloaded, _, _ = min(supply.round_trips[site.id], key=lambda each: each.unloaded)
    start, event = max(
        (depot.ready, f"depot {depot.id} opens"), (kind.shift_from, "the truck shift starts")
    )
    if unloaded <= site.ready + site.service:
        start, event = site.ready, "it opens"
    since = f", as {event} at {units.time(start)}" * (start > 0)
    if day and start <= day.now:
        since = f", as it is now {units.time(day.now)}"
    return f"no truck can have unloaded at {site.id} before {units.time(unloaded)}{since}"


def _round_trip(instance: Instance, reach: Reach, kind: Fleet, site: Satellite) -> RoundTrip | str:
    """Or why there is none."""
    units, times = Units(instance.real_units), reach.truck_times(kind)
    depots = depots_of(instance, kind)
    homes, here = [instance.index[depot.id] for depot in depots], instance.index[site.id]
    opens, closes = np.array([(depot.ready, depot.due) for depot in depots], dtype=float).T
    there, back = times[homes, here], site.service + times[here, homes]
    starts = np.maximum(np.maximum(opens, kind.shift_from) + there, site.ready)
    truck = f"a truck of the kind {kind.name}" if len(instance.truck_kinds) > 1 else "a truck"
    trip = f"{truck} can be back from {site.id}"
    if instance.is_used_up(kind):
        return f"every {kind.name} has set out, and none can make a further trip"
    possible = there + back < inf
    if not possible.any():
        return f"{truck} has no road to {site.id} and back"
    if not (possible := possible & (starts <= site.due + PROOF_MARGIN)).any():
        return f"satellite {site.id} closes at {units.time(site.due)}, before {truck} can be there"
    depot = depots[possible.argmax()]
    if not (possible := possible & (starts + back <= closes + PROOF_MARGIN)).any():
        return f"depot {depot.id} closes at {units.time(depot.due)}, before {trip}"
    if not (possible := possible & (starts + back <= kind.shift_to + PROOF_MARGIN)).any():
        return f"the truck shift ends at {units.time(kind.shift_to)}, before {trip}"
    if not (possible := possible & (there + back <= kind.max_duration + PROOF_MARGIN)).any():
        return f"the limit of {units.duration(kind.max_duration)} is up before {trip}"
    if kind.break_time and not kind.under_way:  # that one may rest on its way to the depot
        work, sets_out = there + back, np.maximum(opens, kind.shift_from)
        is_owed = kind.every_route_breaks | (work > kind.break_after + PROOF_MARGIN)
        hours = np.minimum(kind.max_duration, np.minimum(closes, kind.shift_to) - sets_out)
        has_time = work + is_owed * kind.break_time <= hours + PROOF_MARGIN
        if not (possible := possible & has_time).any():
            return f"{truck} has no time for its break on the way to {site.id} and back"
        if not (possible := possible & (work <= 2 * kind.break_after + PROOF_MARGIN)).any():
            return f"one break is not enough for {truck} on the way to {site.id} and back"
    first = int(np.where(possible, starts, inf).argmin())
    last_starts = np.minimum(site.due, np.minimum(closes, kind.shift_to)[possible] - back[possible])
    return RoundTrip(
        kind,
        depots[first],
        unloaded=starts[first] + site.service,
        lead_time=there[possible].min() + site.service,
        last_departure=(last_starts - there[possible]).max(),
    )
