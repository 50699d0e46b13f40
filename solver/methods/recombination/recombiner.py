"""Set partitioning: the cheapest mix of pooled routes that a good skeleton can supply."""

import time
from collections.abc import Iterator, Sequence
from math import inf

import numpy as np

from e2e_solve.solver.kernels.handle import NOTHING, SolutionHandle
from e2e_solve.solver.kernels.operators.route_pool import PooledRoute, cost_routes, site_key
from e2e_solve.solver.kernels.problem.arrays import ProblemArrays
from e2e_solve.solver.kernels.problem.data import SLACK
from e2e_solve.solver.methods.incumbent import final_elite
from e2e_solve.solver.methods.recombination.partition import Partition
from e2e_solve.solver.methods.recombination.route_batch import RouteBatch, WithNamedRoutes, joined
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import Plan
from e2e_solve.solver.search import Elite

STORED_ROUTES = 20_000
# How many pooled routes are offered for each customer, beside the elites' own. A model's time grows
# so fast with its size that the small offers come first. Without a clock, only those are tried.
SMALL_OFFERS = 0.4, 1.2
LARGE_OFFERS = 2.5, 5.0, 10.0
# Models for fewer customers than this take no time worth saving, and get as many routes.
FEWEST_COUNTED_CUSTOMERS = 100
# The next model is expected to take this many times as long as the last.
TIME_GROWTH = 4
# One call tries this many skeletons at most, and only those within this share of the best cost.
MOST_SKELETONS = 2
SKELETON_WITHIN = 0.005


class RouteRecombiner:
    def __init__(self, instance: Instance, tables: ProblemArrays) -> None:
        self._handle = SolutionHandle(instance, tables)
        self._batches = [RouteBatch(PooledRoute.zeros(0), NOTHING)]
        self._count = 0
        self.effort = len(instance.customers) ** 2 // 10

    def add(self, harvest: RouteBatch | WithNamedRoutes) -> None:
        if isinstance(harvest, WithNamedRoutes):
            harvest = self._numbered(harvest)
        self._batches.append(harvest)
        self._count += len(harvest.records)
        if self._count > 3 * STORED_ROUTES:
            self._store()

    def combine(self, elites: Sequence[Elite], seconds: float | None) -> Elite | None:
        deadline = inf if seconds is None else time.monotonic() + seconds
        if not elites or elites[0].missing:
            return None
        routes = np.concatenate([self._handle.lists_of(elite.plan)[1] for elite in elites])
        if not len(routes):
            return None
        plans = self._as_batch(routes)
        stored, best = self._store(), elites[0]
        leaders = {
            elite.family: elite for elite in reversed(elites) if elite.rank[:2] == best.rank[:2]
        }
        for elite in sorted(leaders.values(), key=lambda elite: elite.cost)[:MOST_SKELETONS]:
            if elite.cost <= best.cost * (1 + SKELETON_WITHIN) and time.monotonic() < deadline:
                best = self._improve(elite, plans, stored, best.cost, deadline) or best
        return None if best is elites[0] else best

    def _store(self) -> RouteBatch:
        """Merge the batches: the cheapest order of each route, and the most promising routes."""
        batch = joined(self._batches)
        records = batch.records
        if not len(records):
            return batch
        order = np.lexsort((records["cost"], records["variant"]))
        firsts = np.flatnonzero(np.diff(records["variant"][order], prepend=-1))
        records["merit"][order[firsts]] = np.minimum.reduceat(records["merit"][order], firsts)
        kept = order[firsts]
        stored = batch.select(kept[records["merit"][kept].argsort(kind="stable")[:STORED_ROUTES]])
        self._batches, self._count = [stored], len(stored.records)
        return stored

    def _improve(
        self, elite: Elite, plans: RouteBatch, stored: RouteBatch, to_beat: float, deadline: float
    ) -> Elite | None:
        """The best plan under the elite's skeleton, if it costs less than `to_beat`."""
        handle = self._handle
        tours, routes = handle.lists_of(elite.plan)
        if not handle.load(tours, routes):
            return None
        to_beat += handle.solution.best.cost - elite.cost  # the kernels may count differently
        most_vehicles = handle.solution.vehicles if elite.tier else len(handle.solution.routes)
        partition = Partition(handle.data, handle.solution.skeleton, most_vehicles)
        constant = handle.solution.skeleton.cost + handle.data.total_prizes
        partition.beat(to_beat - constant)
        own = _distinct(self._costed(joined([self._as_batch(routes), plans])))
        if not len(own.records):
            return None
        columns = _distinct(joined([own, self._costed(stored)]))
        best = None
        for chosen in self._choices(partition, columns, len(own.records), deadline):
            compact = None if chosen is None else handle.appraise(tours, chosen.sites)
            if compact is not None and compact.feasible and compact.cost < to_beat - SLACK:
                best, to_beat = compact, compact.cost
                partition.beat(to_beat - constant)
        return None if best is None else final_elite(handle, best)

    def _choices(
        self, partition: Partition, columns: RouteBatch, own: int, deadline: float
    ) -> Iterator[RouteBatch | None]:
        """Choose among ever more routes, while there is time. The first `own` are the elites'."""
        customers = max(FEWEST_COUNTED_CUSTOMERS, len(self._handle.instance.customers))
        for offer in SMALL_OFFERS if deadline == inf else SMALL_OFFERS + LARGE_OFFERS:
            began, count = time.monotonic(), own + round(offer * customers)
            yield partition.solve(columns.first(count), deadline - began)
            now = time.monotonic()
            if count >= len(columns.records) or now + TIME_GROWTH * (now - began) > deadline:
                return

    def _as_batch(self, routes: np.ndarray) -> RouteBatch:
        starts = np.flatnonzero(routes < self._handle.data.first_customer)
        records = PooledRoute.zeros(len(starts))
        records["size"] = np.diff(starts, append=len(routes))
        records["key"] = np.bitwise_xor.reduceat(
            np.array([*map(site_key, routes.tolist())], int), starts
        )
        return RouteBatch(records, routes)

    def _numbered(self, harvest: WithNamedRoutes) -> RouteBatch:
        batches = [harvest.pooled or RouteBatch(PooledRoute.zeros(0), NOTHING)]
        for stops, cost, merit in harvest.named:
            batches.append(self._as_batch(self._handle.lists_of(Plan("", (), (stops,)))[1]))
            records = batches[-1].records
            records["variant"], records["cost"], records["merit"] = records["key"], cost, merit
        return joined(batches)

    def _costed(self, batch: RouteBatch) -> RouteBatch:
        """The routes that can be driven under the loaded skeleton, at their cost there."""
        starts, costs = batch.starts(), np.zeros(len(batch.records))
        ends = (starts + batch.records["size"]).astype(np.int32)
        cost_routes(self._handle.solution, batch.sites, starts, ends, costs)
        costed = batch.select(np.flatnonzero(costs < inf))
        costed.records["cost"] = costs[costs < inf]
        return costed


def _distinct(batch: RouteBatch) -> RouteBatch:
    """The cheapest order of each set of customers from each base, where the set first appears."""
    keys = batch.records["key"]
    order = np.lexsort((batch.records["cost"], keys))
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    appearances = np.minimum.reduceat(order, firsts) if len(order) else order
    return batch.select(order[firsts][appearances.argsort()])
