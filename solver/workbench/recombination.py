"""Set partitioning: the cheapest mix of harvested routes that a good skeleton can supply."""

import time
from collections.abc import Sequence
from math import inf

import numpy as np

from e2e_solve.solver.kernels.harvest import Find, price_routes, site_key
from e2e_solve.solver.kernels.network import SLACK
from e2e_solve.solver.model import Instance
from e2e_solve.solver.search import Elite
from e2e_solve.solver.workbench.bench import NOTHING, Workbench
from e2e_solve.solver.workbench.finds import Finds, joined
from e2e_solve.solver.workbench.partition import Partition
from e2e_solve.solver.workbench.tables import Tables

STORED_ROUTES = 20_000
# Harvested routes for each customer, offered beside the elites' own. A model's time grows so fast
# with its size that small ones come first. Without a clock, only the first two are tried.
OFFERS = 0.4, 1.2, 2.5, 5.0, 10.0
GROWTH = 4  # how many times longer the next model is expected to take
SKELETONS = 2  # tried in one call
SKELETON_WITHIN = 0.005  # of the best cost


class RouteRecombiner:
    def __init__(self, instance: Instance, tables: Tables) -> None:
        self._bench = Workbench(instance, tables)
        self._batches = [Finds(Find.zeros(0), NOTHING)]
        self._count = 0
        self._site_keys = np.array([site_key(site) for site in range(len(instance.sites))])

    def add(self, parts: Finds) -> None:
        self._batches.append(parts)
        self._count += len(parts.records)
        if self._count > 3 * STORED_ROUTES:
            self._store()

    def combine(self, elites: Sequence[Elite], seconds: float | None) -> Elite | None:
        deadline = inf if seconds is None else time.monotonic() + seconds
        if not elites or elites[0].missing:
            return None
        plans = joined([self._as_finds(self._bench.lists_of(elite.plan)[1]) for elite in elites])
        stored, best = self._store(), elites[0]
        leaders = {elite.family: elite for elite in reversed(elites) if not elite.missing}
        for elite in sorted(leaders.values(), key=lambda elite: elite.cost)[:SKELETONS]:
            if elite.cost <= best.cost * (1 + SKELETON_WITHIN) and time.monotonic() < deadline:
                best = self._improve(elite, plans, stored, best.cost, deadline) or best
        return None if best is elites[0] else best

    def _store(self) -> Finds:
        """Merge the batches: the cheapest order of each route, and the most promising routes."""
        finds = joined(self._batches)
        records = finds.records
        if not len(records):
            return finds
        order = np.lexsort((records["cost"], records["variant"]))
        firsts = np.flatnonzero(np.diff(records["variant"][order], prepend=-1))
        records["merit"][order[firsts]] = np.minimum.reduceat(records["merit"][order], firsts)
        kept = order[firsts]
        stored = finds.select(kept[records["merit"][kept].argsort(kind="stable")[:STORED_ROUTES]])
        self._batches, self._count = [stored], len(stored.records)
        return stored

    def _improve(
        self, elite: Elite, plans: Finds, stored: Finds, to_beat: float, deadline: float
    ) -> Elite | None:
        """Under the elite's skeleton, choose among ever more routes while there is time."""
        bench, best = self._bench, None
        tours, routes = bench.lists_of(elite.plan)
        if not bench.load(tours, routes):
            return None
        own = self._priced(plans)
        columns = _distinct(joined([own, self._priced(stored)]))
        own_count = len(_distinct(own).records)
        partition = Partition(bench.network, bench.draft.skeleton)
        for offer in OFFERS[: 2 if deadline == inf else None]:
            began = time.monotonic()
            count = own_count + round(offer * max(100, len(bench.instance.customers)))
            offered = columns.select(np.arange(min(count, len(columns.records))))
            if not len(offered.records):
                break
            chosen = partition.solve(offered, to_beat - bench.draft.skeleton.cost, deadline - began)
            sketch = None if chosen is None else bench.appraise(tours, offered.select(chosen).sites)
            if sketch is not None and sketch.feasible and sketch.cost < to_beat - SLACK:
                best, to_beat = sketch, sketch.cost
            now = time.monotonic()
            if count >= len(columns.records) or now + GROWTH * (now - began) > deadline:
                break
        return None if best is None else bench.elite(best)

    def _as_finds(self, routes: np.ndarray) -> Finds:
        starts = np.flatnonzero(routes < self._bench.network.first_customer)
        records = Find.zeros(len(starts))
        records["size"] = np.diff(starts, append=len(routes))
        records["key"] = np.bitwise_xor.reduceat(self._site_keys[routes], starts)
        return Finds(records, routes)

    def _priced(self, finds: Finds) -> Finds:
        """The routes that can be driven under the loaded skeleton, at their cost there."""
        starts, costs = finds.starts(), np.zeros(len(finds.records))
        ends = (starts + finds.records["size"]).astype(np.int32)
        price_routes(self._bench.draft, finds.sites, starts, ends, costs)
        priced = finds.select(np.flatnonzero(costs < inf))
        priced.records["cost"] = costs[costs < inf]
        return priced


def _distinct(finds: Finds) -> Finds:
    """The cheapest order of each set of customers from each base, where the set first appears."""
    keys = finds.records["key"]
    order = np.lexsort((finds.records["cost"], keys))
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    appearances = np.minimum.reduceat(order, firsts) if len(order) else order
    return finds.select(order[firsts][appearances.argsort()])
