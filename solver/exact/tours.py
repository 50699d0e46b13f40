"""Every truck tour worth driving.

A truck may pass a satellite and leave nothing, even twice, since a detour can be the shorter way.
"""

from collections import defaultdict, deque
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from math import inf

from e2e_solve.solver.exact.network import TOLERANCE, Network
from e2e_solve.solver.model import Fleet


@dataclass(frozen=True)
class Tour:
    stops: tuple[tuple[int, bool], ...]  # each site, and whether goods may be left there
    cost: float
    time: float  # on leaving the last stop
    releases: dict[int, float]  # when unloading ends at each satellite supplied
    opens: frozenset[int]  # the stops that have a fixed cost

    @property
    def state(self) -> tuple[int, frozenset[int]]:
        return self.stops[-1][0], frozenset(self.releases)

    def beats(self, other: "Tour") -> bool:
        """For tours that supply the same satellites: no dearer, and nowhere later."""
        return (
            self.cost <= other.cost
            and self.time <= other.time
            and self.opens <= other.opens
            and all(time <= other.releases[site] for site, time in self.releases.items())
        )


def truck_tours(network: Network) -> Generator[None, None, list[Tour]]:
    trucks = next(iter(network.instance.truck_kinds), None)
    if trucks is None or not network.instance.satellites:
        return []
    driver = _Driver(network, trucks)
    finished: dict[frozenset[int], list[Tour]] = defaultdict(list)
    for depot in network.depots.tolist():
        fronts: dict[tuple[int, frozenset[int]], list[Tour]] = defaultdict(list)
        start = Tour(((depot, False),), trucks.fixed_cost, network.ready[depot], {}, frozenset())
        waiting = deque([start])
        while waiting:
            tour = waiting.popleft()
            if tour.releases and (home := driver.drive(tour, depot)):
                _admit(replace(home, time=0.0), finished[frozenset(home.releases)])
            waiting += [each for each in driver.longer(tour) if _admit(each, fronts[each.state])]
            yield
    return [tour for front in finished.values() for tour in front]


def _admit(tour: Tour, front: list[Tour]) -> bool:
    if any(rival.beats(tour) for rival in front):
        return False
    front[:] = [*(rival for rival in front if not tour.beats(rival)), tour]
    return True


class _Driver:
    def __init__(self, network: Network, trucks: Fleet) -> None:
        self.network = network
        self.cost = network.distance * trucks.cost_per_distance
        self.duration = network.durations_of(trucks)
        # Where nothing that vehicles visit ever closes, any release is as good as the earliest.
        self.timed = bool((network.due[len(network.depots) :] < inf).any())

    def longer(self, tour: Tour) -> Iterator[Tour]:
        for satellite in self.network.satellites.tolist():
            passing = self.drive(tour, satellite)
            if passing is None or satellite == tour.stops[-1][0]:
                continue
            yield passing
            if satellite not in tour.releases:
                release = passing.time if self.timed else self.network.ready[satellite]
                releases = tour.releases | {satellite: float(release)}
                yield replace(passing, stops=(*tour.stops, (satellite, True)), releases=releases)

    def drive(self, tour: Tour, site: int) -> Tour | None:
        network, leg = self.network, (tour.stops[-1][0], site)
        start = max(tour.time + self.duration[leg], network.ready[site])
        if start > network.due[site] + TOLERANCE:
            return None
        return Tour(
            (*tour.stops, (site, False)),
            float(tour.cost + self.cost[leg]),
            float(start + network.service[site]),
            tour.releases,
            tour.opens | {site} if network.fixed_cost[site] else tour.opens,
        )
