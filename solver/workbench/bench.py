"""A draft with its Python handles: sketches go in and come out, and turn into plans."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from e2e_solve.solver.compiled import Ints
from e2e_solve.solver.compiled.chance import seeded
from e2e_solve.solver.kernels.draft import Draft, Prices, Snapshot
from e2e_solve.solver.kernels.network import SLACK, Network, customer_count
from e2e_solve.solver.kernels.skeleton_search import family_of
from e2e_solve.solver.kernels.snapshots import load, spell_out
from e2e_solve.solver.model import Instance
from e2e_solve.solver.plan import Plan, TruckStop
from e2e_solve.solver.search import Elite
from e2e_solve.solver.workbench.memory import blank, most_visits, new_detours, new_draft
from e2e_solve.solver.workbench.tables import Tables

NOTHING: Ints = np.zeros(0, np.int32)


@dataclass(frozen=True, eq=False)
class Sketch:
    """A copy of a `Snapshot`: a plan without stations or quantities."""

    tours: Ints
    routes: Ints
    cost: float
    missing: int
    excess: float
    standing: float

    @property
    def feasible(self) -> bool:
        return not self.missing and not self.excess


def sketch_of(snapshot: Snapshot) -> Sketch:
    return Sketch(
        snapshot.tours[: snapshot.tours_size].copy(),
        snapshot.routes[: snapshot.routes_size].copy(),
        snapshot.cost,
        snapshot.missing,
        snapshot.excess,
        snapshot.standing,
    )


def split(sites: Ints, first_inner: int) -> list[list[int]]:
    """Cut a flat list before every site numbered below `first_inner`."""
    parts: list[list[int]] = []
    for site in sites.tolist():
        if site < first_inner:
            parts.append([])
        parts[-1].append(site)
    return parts


class Workbench:
    def __init__(self, instance: Instance, tables: Tables, seed: int = 0) -> None:
        self.instance = instance
        self.network = network = tables.network()
        demands = network.sites["demand"][network.first_customer :]
        self.mean_demand = float(demands.mean()) if demands.any() else 1.0
        self.prices = Prices(absence=_absence_price(network))
        self.forbid_excess()
        self.draft = new_draft(network, new_detours(network), seeded(seed), self.prices)

    def forbid_excess(self) -> None:
        """Make any overload or shortfall cost more than leaving a customer out."""
        prices = self.prices
        prices.overload = prices.shortfall = prices.highest = prices.absence / SLACK

    @contextmanager
    def tolerance(self) -> Iterator[None]:
        """Let routes break windows and battery at the labeller's prices, with no filter before."""
        network, labeller = self.network, self.draft.labeller
        strict = network.timed, network.shortcuts, labeller.tolerant
        network.timed, network.shortcuts, labeller.tolerant = False, True, True
        try:
            yield
        finally:
            network.timed, network.shortcuts, labeller.tolerant = strict

    def load(self, tours: Ints, routes: Ints, *, rehome: bool = False) -> bool:
        self.draft.focus_count = 0
        return load(self.draft, tours, routes, rehome)

    def focus_on_change(self, old_tours: Ints, tours: Ints) -> None:
        """Until the next load, work around the satellites whose trucks have changed."""
        network, draft = self.network, self.draft
        old, new = ({*map(tuple, split(each, network.depot_count))} for each in (old_tours, tours))
        changed = np.zeros(network.first_station, bool)
        changed[[site for tour in old ^ new for site in tour]] = True
        customers = slice(network.first_customer, None)
        serving = draft.routes["base"][draft.route_of[customers]]
        affected = np.flatnonzero(changed[serving] | changed[network.access["base"][customers, 0]])
        draft.focus[: len(affected)] = network.first_customer + affected
        draft.focus_count = len(affected)

    def sketch(self) -> Sketch:
        """The best that the draft has been since it was loaded."""
        return sketch_of(self.draft.best)

    def family(self, tours: Ints) -> int:
        return family_of(self.network, tours)

    def edge_cost(self) -> float:
        """What the draft's mean arc costs: the unit of temperatures and prices."""
        routes = self.draft.routes[: self.draft.route_slots]
        routes = routes[routes["in_use"]]
        vehicles, arcs = self.network.vehicles, max(1, (routes["size"] + 1).sum())
        driving = vehicles.cost_per_distance * routes["distance"].sum()
        return float((driving or routes["cost"].sum()) / arcs) or 1.0

    def elite(self, sketch: Sketch) -> Elite:
        """The plan of a sketch that has no excess. Leaves the search's draft as it is."""
        draft = self._spare_draft
        sites = self._spell_out(sketch.tours, sketch.routes)
        visits = draft.skeleton.visits[: draft.skeleton.size]
        if len(tours := self._without_idle_visits(visits)) < len(visits):
            valid = load(draft, tours, sketch.routes, False)
            gained = valid and draft.best.standing <= sketch.standing + SLACK
            sites = self._spell_out(tours if gained else sketch.tours, sketch.routes)
        ids = [site.id for site in self.instance.sites]
        ends = np.flatnonzero(sites < self.network.first_station).reshape(-1, 2).tolist()
        stops = [ids[site] for site in sites.tolist()]
        best = draft.best
        plan = Plan(
            self.instance.name,
            self._truck_routes(ids),
            tuple(tuple(stops[start : end + 1]) for start, end in ends),
            cost=best.cost,
            feasible=not best.missing,
            unserved=tuple(ids[site] for site in draft.absent[: draft.absent_count]),
        )
        family = self.family(best.tours[: best.tours_size])
        return Elite(plan, best.cost, best.missing, f"{family:08x}")

    def lists_of(self, plan: Plan) -> tuple[Ints, Ints]:
        """A plan's tours and routes, without whatever this instance does not have."""
        network, index = self.network, self.instance.index
        tours: list[int] = []
        for tour in plan.truck_routes:
            depot, *sites = [index.get(stop.id, -1) for stop in tour] or [-1]
            stops = [site for site in sites if network.depot_count <= site < network.first_station]
            if stops and len(tours) + 1 + len(stops) <= most_visits(network):
                tours += [depot if 0 <= depot < network.depot_count else 0, *dict.fromkeys(stops)]
        routes: list[int] = []
        unplaced = set(range(network.first_customer, len(network.sites)))
        for route in plan.delivery_routes:
            base, *sites = [index.get(stop, -1) for stop in route] or [-1]
            if customers := [site for site in dict.fromkeys(sites) if site in unplaced]:
                unplaced.difference_update(customers)
                known = network.first_base <= base < network.first_station
                routes += [base if known else network.access[customers[0], 0]["base"], *customers]
        return np.array(tours, np.int32), np.array(routes, np.int32)

    def appraise(self, tours: Ints, routes: Ints) -> Sketch | None:
        """What these lists amount to; None for invalid tours. Leaves the search's draft alone."""
        draft = self._spare_draft
        return sketch_of(draft.best) if load(draft, tours, routes, False) else None

    @cached_property
    def _spare_draft(self) -> Draft:
        return new_draft(self.network, self.draft.labeller.detours, seeded(0), self.prices)

    @cached_property
    def _stop_buffer(self) -> Ints:
        stations = self.network.first_customer - self.network.first_station
        return blank(customer_count(self.network) * (3 + 2 * stations))

    def _spell_out(self, tours: Ints, routes: Ints) -> Ints:
        load(self._spare_draft, tours, routes, False)
        return self._stop_buffer[: spell_out(self._spare_draft, self._stop_buffer)][::-1]

    def _without_idle_visits(self, visits: np.ndarray) -> Ints:
        depots, bases = self.network.depot_count, self._spare_draft.skeleton.bases
        sites = visits["site"].astype(np.int32)
        weightless = (bases["vehicles"] > 0) & (bases["load"] == 0)
        needed = (sites < depots) | (visits["quantity"] > 0) | weightless[sites]
        tours = [tour for tour in split(sites[needed], depots) if len(tour) > 1]
        return np.array([site for tour in tours for site in tour], np.int32)

    def _truck_routes(self, ids: list[str]) -> tuple[tuple[TruckStop, ...], ...]:
        skeleton = self._spare_draft.skeleton
        visits = skeleton.visits[: skeleton.size]
        stops = [TruckStop(ids[site], load) for site, load in visits[["site", "quantity"]].tolist()]
        starts = np.flatnonzero(visits["site"] < self.network.depot_count).tolist()
        return tuple(
            (TruckStop(stops[start].id), *stops[start + 1 : end], TruckStop(stops[start].id))
            for start, end in pairwise([*starts, len(stops)])
        )


def _absence_price(network: Network) -> float:
    """Several times what a vehicle and a truck of its own would cost any customer."""
    sites, farthest = network.sites, float(network.access["round_trip"].max())
    handling = sites["handling_cost"].max() * sites["demand"].max()
    alone = sites["fixed_cost"].max() + handling
    for fleet in network.vehicles, network.trucks:
        alone += fleet.fixed_cost + fleet.cost_per_distance * farthest
    return 1 + 10 * float(alone)
