"""Lower bounds that say which partial routes cannot be part of a better plan."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from e2e_solve.solver.exact.network import TOLERANCE, Floats, Network
from e2e_solve.solver.exact.tours import Tour


@dataclass(frozen=True)
class Completion:
    """The least that vehicles must still spend, were loads, batteries and fleets unlimited."""

    on_route: dict[int, Floats]  # by base, [customers served, the last of them]
    after_route: Floats  # by customers served


@dataclass(frozen=True)
class Departure:
    """A time at which vehicles may be released from a base."""

    base: int
    time: float
    overhead: float  # the least that trucks and satellites cost in a plan with this release


def completion_bounds(network: Network) -> Generator[None, None, Completion]:
    """Held and Karp's recursion, from the set of all customers down to the empty one."""
    customers, bits = network.customers, network.bit[network.customers]
    leg = _cheapest_legs(network)
    between = leg[np.ix_(customers, customers)]
    sets = np.arange(network.everyone + 1)
    sizes = np.bitwise_count(sets)
    after_route = np.where(sets == network.everyone, 0.0, inf)
    on_route = {base: np.full((len(sets), len(bits)), inf) for base in network.bases.tolist()}

    for size in range(len(bits), -1, -1):
        served = sets[sizes == size]
        # A customer already served leads back into this layer, which is still infinite.
        following = served[:, None] | bits, np.arange(len(bits))
        onward = {base: table[following] for base, table in on_route.items()}
        for base, rest in onward.items():
            new_route = network.instance.vehicle_kinds[0].fixed_cost + leg[base, customers] + rest
            after_route[served] = np.minimum(
                after_route[served], new_route.min(axis=1, initial=inf)
            )
        for base, rest in onward.items():
            least = after_route[served, None] + leg[customers, base]
            for target in range(len(bits)):
                np.minimum(least, rest[:, target, None] + between[:, target], out=least)
            on_route[base][served] = least
            yield
    return Completion(on_route, after_route)


def _cheapest_legs(network: Network) -> Floats:
    """Leg costs with any stations between, since a detour can be the shorter way."""
    cost, duration = network.cost.copy(), network.duration.copy()
    for station in network.stations:
        for matrix in (cost, duration):
            np.minimum(matrix, matrix[:, station, None] + matrix[station], out=matrix)
    leaves = network.ready + np.where(network.bit > 0, network.service, 0.0)
    return np.where(leaves[:, None] + duration > network.due + 2 * TOLERANCE, inf, cost)


def departures(network: Network, tours: Sequence[Tour]) -> list[Departure]:
    """Every distinct release of every base, the latest first."""
    trucks = next(iter(network.instance.truck_kinds), None)
    if trucks is None or not network.instance.satellites:
        return [Departure(base, network.ready[base], 0.0) for base in network.bases.tolist()]

    needed = network.trucks_needed(trucks)
    cheapest = min((tour.cost for tour in tours), default=inf)
    handling = network.demand * network.handling_cost[network.satellites].min()

    def truck_cost(count: int) -> float:
        return count * cheapest if count > 0 else 0.0

    options = [
        (satellite, time, tour.cost + truck_cost(needed - 1))
        for tour in tours
        for satellite, time in tour.releases.items()
    ]
    if network.serves_without_goods:
        # A satellite that hands out no goods waits for no truck.
        options += [(s, network.ready[s], truck_cost(needed)) for s in network.bases.tolist()]
    least: dict[tuple[int, float], float] = {}
    for base, time, cost in options:
        least[base, time] = min(cost, least.get((base, time), inf))
    return [
        Departure(base, time, float(cost + handling + network.fixed_cost[base]))
        for (base, time), cost in sorted(least.items(), reverse=True)
    ]
