"""Ways to add one order to a plan, each with its cost and the limits that must give way."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import cache
from math import inf
from typing import NamedTuple

from e2e_solve.solver.checker.costs import route_cost
from e2e_solve.solver.checker.dimensions import PICKUP, delivered_dimensions
from e2e_solve.solver.checker.gaps import Gap, Gaps
from e2e_solve.solver.checker.goods_rules import (
    bound_for,
    is_one_of_a_kind,
    may_go_straight,
    may_take,
    needs_truck,
)
from e2e_solve.solver.checker.handovers import Handovers
from e2e_solve.solver.checker.remedies import Change, merged, one_more, rounded_up
from e2e_solve.solver.checker.resupply import Resupplies
from e2e_solve.solver.checker.routes import Route, Schedule, is_on_board
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.checker.trials import Request, Stop, Trials
from e2e_solve.solver.model import ANYWHERE, Customer, Fleet, Instance, Roadside, Satellite, Site

MOST_GAPS, FEWEST_GAPS = 60, 2  # tried for one order


class Placement(NamedTuple):
    changes: tuple[Change, ...]
    cost: float  # added to that of the routes, the trucks and the satellites
    route: Route  # with the order
    base: Site  # where the order is loaded
    others: tuple[Route, ...]  # under supply by trip: its truck, and the vehicles held up
    gap: Gap | None = None  # None for a further vehicle


class Placements:
    def __init__(self, instance: Instance, schedule: Schedule, locked: Collection[str]) -> None:
        """`locked` holds the names of the routes that keep their times."""
        self.instance, self.trials = instance, Trials(instance, schedule)
        self._supply = (
            Handovers(self.trials, schedule, locked)
            if instance.supplies_by_trip
            else Resupplies(self.trials, schedule)
        )
        self._routes_from, self._received = schedule.routes_from(), schedule.goods_in()
        if instance.has_begun:  # stock is handled too
            self._received |= schedule.goods_out()
        starts = (route.visits[0].site.id for route in schedule.vehicles if route.visits)
        self._sites_in_use = {*starts, *self._received, *schedule.trips_from()}
        rooms = {base.id: self._room(base) for base in instance.bases}
        straight = (kind for kind in instance.vehicle_kinds if may_go_straight(instance, kind))
        rooms = dict.fromkeys((kind.start_at for kind in straight), inf) | rooms
        routes = [
            route
            for route in schedule.vehicles
            if route.trips and all(trip[0].site.id in rooms for trip in route.trips)
        ]
        served = {order.id for route in schedule.vehicles for order in route.orders}
        stocked = {self._bound_to(o) for o in instance.customers if o.id not in served}
        self.gaps = Gaps(self.trials, routes, self._supply.unloaded, rooms, stocked)
        self.in_use = Counter(route.kind.name for route in schedule.vehicles)
        self._dimensions = (*delivered_dimensions(instance), PICKUP)
        self._skilled, self._bases_of = cache(self._kinds_with), cache(self._own_bases)

    def kinds_for(self, order: Customer) -> list[Fleet]:
        kinds = self._skilled(order.needs)
        if self.instance.holder_of(order) in self.instance.vehicle_kinds:
            return [kind for kind in kinds if is_on_board(kind, order)]
        return kinds

    def on_routes(self, order: Customer, work: float) -> Iterator[Placement]:
        """In the likeliest gaps of the plan's routes, for as long as the `work` lasts."""
        until = self.trials.work + work
        for rank, gap in enumerate(self.gaps.likeliest(order, self.kinds_for(order), MOST_GAPS)):
            if rank >= FEWEST_GAPS and self.trials.work > until:
                return
            paid = route_cost(self.instance, gap.route)
            request = Request(
                order, gap.base, gap.route.kind, gap.stops_with(order), gap.route, work
            )
            for placement in self._driven(request, []):
                yield placement._replace(cost=placement.cost - paid, gap=gap)

    def alone(self, order: Customer, most: int, work: float) -> Iterator[Placement]:
        """On a further vehicle, of the `most` likeliest kinds and from their nearest bases."""

        def doubts(kind: Fleet) -> tuple[bool, bool]:
            is_small = any(exceeds(d.amount(order), d.capacity(kind)) for d in self._dimensions)
            return is_small, bool(one_more("vehicle", kind, self.in_use[kind.name]))

        kinds = self.kinds_for(order)
        self.trials.work += len(kinds)
        if self.instance.has_begun:
            kinds = [k for k in kinds if self._may_go_out(k) and self._bases_for(order, k)]
        for kind in sorted(kinds, key=doubts)[:most]:
            hired = one_more("vehicle", kind, self.in_use[kind.name])
            for base in self._bases_near(order, kind, most):
                request = Request(order, base, kind, _only(order, kind, base), None, work)
                yield from self._driven(request, [*hired, *self._crowding(base)])

    def _may_go_out(self, kind: Fleet) -> bool:
        is_taken = is_one_of_a_kind(self.instance, kind) and self.in_use[kind.name] > 0
        return not (is_taken or self.instance.is_used_up(kind))

    def _bound_to(self, order: Customer) -> str:
        holder = self.instance.holder_of(order)
        return bound_for(holder, order) if isinstance(holder, Fleet) else order.goods_at

    def _driven(self, request: Request, changes: Sequence[Change]) -> Iterator[Placement]:
        order, base = request.order, request.base
        at_hubs, crowded = self._hub_costs(request), []
        handled = self._received.get(base.id, 0.0) + order.demand
        is_loaded = order.has_goods and not is_on_board(request.kind, order)
        if isinstance(base, Satellite) and is_loaded and exceeds(handled, base.capacity):
            crowded = [Change("site", base.id, "capacity", base.capacity, rounded_up(handled))]
        for trial in self._supply.supplied(request):
            needed = merged([*crowded, *trial.changes, *changes])
            yield Placement(needed, at_hubs + trial.cost, trial.route, base, trial.others)

    def _hub_costs(self, request: Request) -> float:
        base, start = request.base, self.instance.sites[self.instance.index[request.stops[0].id]]
        hubs = {site.id: site for site in (base, start) if isinstance(site, Satellite)}
        opened = sum(hub.fixed_cost for id_, hub in hubs.items() if id_ not in self._sites_in_use)
        is_handled = base.id in hubs and needs_truck(self.instance, request.order)
        return opened + (hubs[base.id].handling_cost * request.order.demand if is_handled else 0)

    def _room(self, base: Site) -> float:
        """What it can take in without a further stop of a truck."""
        if not isinstance(base, Satellite):
            return inf
        return min(self._supply.room(base), base.capacity - self._received.get(base.id, 0.0))

    def _crowding(self, base: Site) -> list[Change]:
        routes = len(self._routes_from.get(base.id, ()))
        if isinstance(base, Satellite) and (most := base.max_vehicles) is not None:
            return [Change("site", base.id, "max_vehicles", most, routes + 1)] * (routes >= most)
        return []

    def _bases_near(self, order: Customer, kind: Fleet, most: int) -> list[Site]:
        instance, reach = self.instance, self.trials.reach
        bases = self._bases_for(order, kind)
        if len(bases) > 1:
            first = len(instance.depots) + len(instance.satellites)
            times = reach.row(reach.times(kind), instance.index[order.id], first=first).tolist()
            bases = sorted(bases, key=times.__getitem__)
            self.trials.work += 1 + len(bases) // 20
        return [instance.sites[base] for base in bases[:most]]

    def _bases_for(self, order: Customer, kind: Fleet) -> list[int]:
        """Where a vehicle that serves only this order can get it, by their positions."""
        instance, bases = self.instance, self._bases_of(kind)
        if not instance.has_begun:
            return bases
        if kind.start_at and is_on_board(kind, order):
            return [instance.index[kind.start_at]]
        reached = (n for n in bases if kind.start_at or not isinstance(instance.sites[n], Roadside))
        return [n for n in reached if may_take(instance, order, kind, instance.sites[n])]

    def _own_bases(self, kind: Fleet) -> list[int]:
        return [self.instance.index[base.id] for base in self.instance.bases_of(kind)]

    def _kinds_with(self, needs: tuple[str, ...]) -> list[Fleet]:
        return [kind for kind in self.instance.vehicle_kinds if set(needs) <= set(kind.skills)]


def _only(order: Customer, kind: Fleet, base: Site) -> list[Stop]:
    """The stops of a route that serves no other."""
    start = kind.start_at or base.id
    end = [kind.end_at or start] * (kind.end_at != ANYWHERE)
    return [Stop(id_) for id_ in (*dict.fromkeys((start, base.id)), order.id, *end)]
