"""When trucks can have supplied each satellite at the earliest, or why they cannot."""

from math import inf
from typing import NamedTuple

import numpy as np

from e2e_solve.solver.checker.reach import Reach
from e2e_solve.solver.checker.tolerance import PROOF_MARGIN
from e2e_solve.solver.model import Fleet, Instance, Satellite
from e2e_solve.solver.model.units import Units


class Supply(NamedTuple):
    unloaded: dict[str, float]
    cut_off: dict[str, str]  # the other satellites, each with its reason


def earliest_supply(instance: Instance, reach: Reach) -> Supply:
    supply = Supply({}, {})
    for site in instance.satellites:
        tries = [_round_trip(instance, reach, kind, site) for kind in instance.truck_kinds]
        unloaded, reason = min(tries, key=lambda outcome: outcome[0])
        if unloaded < inf:
            supply.unloaded[site.id] = unloaded
        else:
            supply.cut_off[site.id] = reason
    return supply


def _round_trip(
    instance: Instance, reach: Reach, kind: Fleet, site: Satellite
) -> tuple[float, str]:
    units, times = Units(instance.real_units), reach.truck_times(kind)
    depots = [depot for depot in instance.depots if kind.may_start_at(depot.id)]
    homes, here = [instance.index[depot.id] for depot in depots], instance.index[site.id]
    opens, closes = np.array([(depot.ready, depot.due) for depot in depots], dtype=float).T
    there, back = times[homes, here], site.service + times[here, homes]
    starts = np.maximum(np.maximum(opens, kind.shift_from) + there, site.ready)
    truck = f"a truck of the kind {kind.name}" if len(instance.truck_kinds) > 1 else "a truck"
    trip = f"{truck} can be back from {site.id}"
    possible = there + back < inf
    if not possible.any():
        return inf, f"{truck} has no road to {site.id} and back"
    if not (possible := possible & (starts <= site.due + PROOF_MARGIN)).any():
        closing = f"satellite {site.id} closes at {units.time(site.due)}"
        return inf, f"{closing}, before {truck} can be there"
    depot = depots[possible.argmax()]
    if not (possible := possible & (starts + back <= closes + PROOF_MARGIN)).any():
        return inf, f"depot {depot.id} closes at {units.time(depot.due)}, before {trip}"
    if not (possible := possible & (starts + back <= kind.shift_to + PROOF_MARGIN)).any():
        return inf, f"the truck shift ends at {units.time(kind.shift_to)}, before {trip}"
    if not (possible := possible & (there + back <= kind.max_duration + PROOF_MARGIN)).any():
        return inf, f"the limit of {units.duration(kind.max_duration)} is up before {trip}"
    return starts[possible].min() + site.service, ""
