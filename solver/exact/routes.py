"""The cheapest delivery route for each set of customers, base and departure time."""

from collections.abc import Callable, Iterator
from math import inf

import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.exact.bounds import Completion, Departure
from e2e_solve.solver.exact.labels import LABEL, Labels, Trail, batches, undominated
from e2e_solve.solver.exact.network import TOLERANCE, Integers, Network

Routes = NDArray[np.void]

ROUTE = np.dtype(
    [
        ("base", np.int64),
        ("departure", np.float64),  # the route is on time if it leaves no later
        ("served", np.int64),
        ("cost", np.float64),  # driving, and the vehicle's fixed cost
        ("mark", np.int64),  # its last stop before the base, in the trail
    ]
)
BATCH_SIZE = 2000  # labels, which take some milliseconds to extend


class RouteFinder:
    """Labelling, one more customer at a time. It drops what no plan within `ceiling()` can use."""

    def __init__(
        self, network: Network, completion: Completion, ceiling: Callable[[], float]
    ) -> None:
        self.network = network
        self.completion = completion
        self.ceiling = ceiling
        self.trail = Trail()
        self.count = 0
        self._found = [np.empty(0, ROUTE)]
        self._cheapest = {base: np.full(network.everyone + 1, inf) for base in completion.on_route}

    def routes(self) -> Routes:
        return np.concatenate(self._found)

    def explore(self, departure: Departure) -> Iterator[None]:
        """Find the routes of one departure. Those of a base must come latest first."""
        fixed_cost = self.network.instance.vehicle_kinds[0].fixed_cost
        start = (0, departure.base, fixed_cost, departure.time, 0.0, Trail.START)
        layer = self.trail.record(np.array([start], LABEL))
        while len(layer):
            longer = []
            for batch in batches(layer, BATCH_SIZE):
                labels = self._with_charging(batch)
                self._close(labels, departure)
                longer.append(self._serve_one_more(labels, departure))
                yield
            layer = np.concatenate(longer)

    def _with_charging(self, labels: Labels) -> Labels:
        """These labels, and all that go on from them through stations alone."""
        charged, newest = labels[:0], labels
        while len(newest):
            arrivals = self._drive(newest, self.network.stations)
            arrivals["time"] += self.network.charging_time(arrivals["site"], arrivals["used"])
            arrivals["used"] = 0.0
            kept = undominated(np.concatenate([charged, arrivals]))
            newest = self.trail.record(arrivals[kept[kept >= len(charged)] - len(charged)])
            charged = np.concatenate([charged[kept[kept < len(charged)]], newest])
            if not self.network.battery.consecutive_stations:
                break
        return np.concatenate([labels, charged])

    def _serve_one_more(self, labels: Labels, departure: Departure) -> Labels:
        network = self.network
        arrivals = self._drive(labels, network.customers)
        served, last = arrivals["served"], arrivals["site"] - network.customers[0]
        at_least = arrivals["cost"] + self.completion.on_route[departure.base][served, last]
        arrivals = arrivals[
            (network.load[served] <= network.instance.vehicle_kinds[0].capacity + TOLERANCE)
            & (departure.overhead + at_least < self.ceiling())
        ]
        return self.trail.record(arrivals[undominated(arrivals)])

    def _close(self, labels: Labels, departure: Departure) -> None:
        """Drive home, and keep each route that no later departure matches in cost."""
        home = self._drive(labels[labels["served"] > 0], np.array([departure.base]))
        home["time"] = home["used"] = 0.0  # only cost matters now
        home = home[undominated(home)]
        cheapest = self._cheapest[departure.base]
        at_least = home["cost"] + self.completion.after_route[home["served"]]
        home = home[
            (home["cost"] < cheapest[home["served"]])
            & (departure.overhead + at_least < self.ceiling())
        ]
        cheapest[home["served"]] = home["cost"]
        routes = np.empty(len(home), ROUTE)
        routes["base"], routes["departure"] = departure.base, departure.time
        for name in ("served", "cost", "mark"):
            routes[name] = home[name]
        self._found.append(routes)
        self.count += len(routes)

    def _drive(self, labels: Labels, targets: Integers) -> Labels:
        """Each label at each target that it reaches in time and in range, with service done."""
        network, battery = self.network, self.network.battery
        legs = labels["site"][:, None], targets
        start = np.maximum(labels["time"][:, None] + network.duration[legs], network.ready[targets])
        used = labels["used"][:, None] + network.energy[legs]
        rows, columns = np.nonzero(
            (start <= network.due[targets] + TOLERANCE)
            & (used <= battery.capacity - battery.reserve + TOLERANCE)
            & (labels["served"][:, None] & network.bit[targets] == 0)
        )
        arrivals, site = labels[rows], targets[columns]
        arrivals["cost"] += network.cost[arrivals["site"], site]
        arrivals["served"] |= network.bit[site]
        arrivals["site"] = site
        arrivals["time"] = start[rows, columns] + network.service[site]
        arrivals["used"] = used[rows, columns]
        return arrivals
