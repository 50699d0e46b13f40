"""The two methods behind the search interface, and the way between tours and plans."""

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

from e2e_solve.solver.compiled import Entry
from e2e_solve.solver.compiled.rng import seeded
from e2e_solve.solver.parp.greedy import dispatch
from e2e_solve.solver.parp.ig import Ig, iterate
from e2e_solve.solver.parp.model import Move, ParpInstance, ParpPlan
from e2e_solve.solver.parp.network import NONE, arrive, new_network, quickest
from e2e_solve.solver.parp.parameters import IgParameters
from e2e_solve.solver.parp.tables import Tables, new_estimates, sample_from
from e2e_solve.solver.parp.tours import Tour, copy_tour, decode, new_paid_prizes, new_tour
from e2e_solve.solver.search import Budget, Elite, Search

ENTRIES: tuple[Entry[..., Any], ...] = (arrive, quickest, sample_from, decode, dispatch, iterate)
POSITIONS_PER_BATCH = 500  # a step's work grows with its tour; this many take a few milliseconds


class Greedy(Search):
    """Builds one tour. Its best plan is never worse than staying at the depot."""

    def __init__(self, instance: ParpInstance, tables: Tables, budget: Budget) -> None:
        super().__init__(budget)
        self.instance = instance
        self.network = new_network(instance, tables.roads)
        self.estimates = new_estimates(self.network, tables)
        self.paid_prizes = new_paid_prizes(len(instance.orders))
        self.best_tour = self._decoded([])
        self._elite: Elite | None = None
        self._elite_profit = 0.0

    def run(self) -> Iterator[None]:
        tour = self._decoded([])
        dispatch(self.network, self.estimates, tour)
        decode(self.network, self.estimates, self.paid_prizes, tour)
        self._keep_if_best(tour)
        self.steps += 1
        yield

    def best(self) -> Elite:
        if self._elite is None or self.best_tour.profit > self._elite_profit:
            self._elite_profit = self.best_tour.profit
            self._elite = Elite(self._plan(self.best_tour), -self.best_tour.profit)
        return self._elite

    def adopt(self, plan: ParpPlan) -> None:
        self._keep_if_best(self._tour(plan))

    def _keep_if_best(self, tour: Tour) -> None:
        if tour.profit > self.best_tour.profit:
            copy_tour(tour, self.best_tour)

    def _decoded(self, orders: Sequence[int]) -> Tour:
        tour = new_tour(len(self.instance.orders))
        tour.size = len(orders)
        tour.stops[1 : len(orders) + 1] = orders
        decode(self.network, self.estimates, self.paid_prizes, tour)
        return tour

    def _tour(self, plan: ParpPlan) -> Tour:
        """Only the plan's orders count, so one made for other roads or hours is repaired."""
        number = {order.id: position for position, order in enumerate(self.instance.orders)}
        return self._decoded([number[order.id] for order in plan.orders(self.instance)])

    def _plan(self, tour: Tour) -> ParpPlan:
        """Find again the paths that `decode` drove."""
        network, moves = self.network, list[Move]()
        node, clock = network.stops[network.depot]["drop"], float(self.instance.start)
        for stop in network.stops[tour.stops[1 : tour.size + 2]]:
            quickest(network, node, stop["pickup"], clock, network.deadline)
            links = self._path_to(stop["pickup"]) + ([stop["link"]] if stop["link"] != NONE else [])
            for link in links:
                arc = self.instance.arcs[network.links[link]["arc"]]
                departure, clock = clock, arrive(network, link, clock)
                moves.append(Move(arc.id, departure, clock))
            node = stop["drop"]
        return ParpPlan(self.instance.name, tuple(moves), tour.profit)

    def _path_to(self, node: int) -> list[int]:
        links = []
        while (link := self.network.labels[node]["link"]) != NONE:
            links.append(link)
            node = self.network.links[link]["tail"]
        return links[::-1]


class IteratedGreedy(Greedy):
    """Starts from the greedy tour, and cools as its budget is used."""

    def __init__(
        self,
        instance: ParpInstance,
        tables: Tables,
        budget: Budget,
        parameters: IgParameters,
        seed: int,
    ) -> None:
        super().__init__(instance, tables, budget)
        self.parameters = parameters
        self.mean_prize = fmean([order.prize for order in instance.orders] or [0.0])
        self.ig = Ig(
            network=self.network,
            estimates=self.estimates,
            paid_prizes=self.paid_prizes,
            rng=seeded(seed),
            best=self.best_tour,
            current=self._decoded([]),
            trial=self._decoded([]),
            least_time=instance.tolerance + 1e-9 * (instance.end - instance.start),
            least_gain=1e-9 * self.mean_prize + instance.cost_per_time * instance.tolerance,
            alpha=parameters.alpha,
            string_share=parameters.string_share,
            force_share=parameters.force_share,
            noise=parameters.noise,
            second_looks=parameters.second_looks,
            exchange=parameters.exchange,
        )

    def run(self) -> Iterator[None]:
        yield from super().run()
        copy_tour(self.best_tour, self.ig.current)
        while self.instance.orders:
            steps = 1 + POSITIONS_PER_BATCH // (self.ig.current.size + 5)
            if self.budget.steps is not None:
                steps = min(steps, self.budget.steps - self.steps)
            iterate(self.ig, steps, self._temperature())
            self.steps += steps
            yield

    def adopt(self, plan: ParpPlan) -> None:
        self.ig.current = self._tour(plan)
        self._keep_if_best(self.ig.current)

    def _temperature(self) -> float:
        first, last = self.parameters.start_temperature, self.parameters.end_temperature
        return self.mean_prize * first * (last / first) ** self.progress
