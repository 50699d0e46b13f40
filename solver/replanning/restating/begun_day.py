"""A day that has begun, for a search.

Each vehicle on duty gets an anchor at a base of its own, which gives it a route. What must be late
gets the time that it needs, and what no plan can serve is left out.
"""

from dataclasses import replace
from math import inf
from typing import Any

from e2e_solve.solver.checker.delays import last_end, may_be_late
from e2e_solve.solver.checker.schedule import drive
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.checker.unservable import Unservable
from e2e_solve.solver.checker.usage import bulk_of
from e2e_solve.solver.model import (
    ANYWHERE,
    Customer,
    Fleet,
    Garage,
    Instance,
    Roadside,
    Satellite,
    Site,
)
from e2e_solve.solver.model.plan import Break, Choices, Plan, TruckStop
from e2e_solve.solver.model.resiting import resited
from e2e_solve.solver.model.rest_of_day import kind_named, nearest, unused
from e2e_solve.solver.model.sites import Anchor
from e2e_solve.solver.replanning.matching import keeping_stops, numbered_routes, renamed
from e2e_solve.solver.replanning.restating.lateness import least_lateness

# What must be late gets this much more time than it needs, so that rounding cannot undo that.
LEEWAY = 1e-5

Stops = tuple[str, ...]


class BegunDay:
    def __init__(self, given: Instance, saved: Plan | None) -> None:
        self._given, self._lateness = given, least_lateness(given, saved)
        self._hopeless = _hopeless(given)
        self._taken = {*given.index, *(kind.name for kind in given.kinds)}
        self._added: list[Site] = []
        self._like: dict[str, str] = {}  # by the id of each new site, the old one where it stands
        self._anchors: dict[str, str] = {}  # by kind
        trucks = list(map(self._truck, given.truck_kinds))
        vehicles = list(map(self._vehicle, given.vehicle_kinds))
        orders = [self._order(order) for order in given.customers if order.id not in self._hopeless]
        if not orders and not self._anchors:  # a search needs an order, if only a worthless one
            self._add(Customer, given.depots[0].id, "no order", penalty=0.0, due=0.0)
        self.instance = resited(
            given,
            self._like,
            depots=[*given.depots, *self._new(Roadside)],
            garages=[*given.garages, *self._new(Garage)],
            satellites=list(map(self._hub, given.satellites)),
            customers=[*orders, *self._new(Customer)],
            trucks=trucks or None,
            vehicles=vehicles,
            service_is_paid=given.service_is_paid or not orders,
        )

    def errands(self) -> dict[str, Stops]:
        """By kind, the way on which it is least late, where that is not its saved one."""
        return dict(self._lateness.errands)

    def with_errand(self, ids: Stops, choices: Choices, errand: Stops) -> tuple[Stops, Choices]:
        """In place of the route's present trip. It need not be whole, since a search mends it."""
        homes = {site.id for site in self._given.homes}
        later = next((n for n, id_ in enumerate(ids) if id_ in homes - {ids[0]}), len(ids))
        way = errand[:-1] if later < len(ids) and errand[-1] in homes else errand
        kept = [n for n in range(later, len(ids)) if ids[n] in homes or ids[n] not in way]
        times = choices.departures or (None,) * len(ids)
        departures = (*[None] * len(way), *(times[n] for n in kept))
        return (*way, *(ids[n] for n in kept)), Choices(choices.vehicle, departures=departures)

    def searched(self, ids: Stops, choices: Choices) -> tuple[Stops, Choices]:
        kind = kind_named(self.instance.vehicle_kinds, choices.vehicle)
        if kind and kind.start_at in self._like:
            ids = (kind.start_at, *ids[1:])
        if kind and kind.end_at in self._like:
            ids = (*ids[:-1], kind.end_at)
        if (anchor := self._anchors.get(choices.vehicle)) is None:
            return ids, choices
        if ids[1:2] == ids[:1]:  # it takes its break there
            return (ids[0], anchor, *ids[2:]), choices

        def widened(values: tuple[Any, ...]) -> tuple[Any, ...]:
            return values and (values[0], None, *values[1:])

        rest = choices.break_at and Break(choices.break_at.stop + 1, choices.break_at.start)
        return (ids[0], anchor, *ids[1:]), choices._replace(
            charged=widened(choices.charged), departures=widened(choices.departures), break_at=rest
        )

    def given(self, plan: Plan) -> Plan:
        routes = [self._unanchored(ids, choices) for _, ids, choices in numbered_routes(plan)]
        plan = replace(
            plan,
            delivery_routes=tuple(ids for ids, _ in routes),
            delivery_choices=tuple(choices for _, choices in routes),
            unserved=(*filter(self._given.index.__contains__, plan.unserved), *self._hopeless),
        )
        return renamed(plan, self._like)

    def _unanchored(self, ids: Stops, choices: Choices) -> tuple[Stops, Choices]:
        """The anchor stays as a stop for the break, or as the end of an open route."""
        anchor, rest = self._anchors.get(choices.vehicle), choices.break_at
        if len(ids) == 2 or (rest and ids[rest.stop] == anchor):
            return ids, choices
        return keeping_stops(ids, choices, lambda position: ids[position] != anchor)

    def _new(self, kind: type[Site]) -> list[Any]:
        return [site for site in self._added if isinstance(site, kind)]

    def _add(self, kind: type[Site], old: str, label: str, **fields: Any) -> str:
        site, id_ = self._given.sites[self._given.index[old]], unused(label, self._taken)
        self._taken.add(id_)
        self._like[id_] = old
        self._added.append(kind(id_, site.x, site.y, **fields))
        return id_

    def _order(self, order: Customer) -> Customer:
        if (start := self._lateness.starts.get(order.id)) is None:
            return order
        windows = (*order.all_windows[:-1], (order.all_windows[-1][0], start + LEEWAY))
        return replace(order, ready=0.0, due=inf, windows=windows)

    def _hub(self, hub: Satellite) -> Satellite:
        """Stock that no vehicle can take lies there all day."""
        stock = [order for order in self._hopeless.values() if order.goods_at == hub.id]
        bulk = bulk_of(stock)
        return replace(
            hub,
            storage=max(0.0, hub.storage - sum(order.demand for order in stock)),
            other_storage=tuple(
                (n, max(0.0, most - bulk.get(n, 0.0))) for n, most in hub.other_storage
            ),
        )

    def _vehicle(self, kind: Fleet) -> Fleet:
        if kind.under_way is None or not kind.is_on_duty:
            return self._delivering_from_start(kind)
        self._anchors[kind.name] = self._add(
            Anchor,
            kind.start_at,
            f"start of {kind.name}",
            ready=kind.shift_from,
            due=kind.shift_from,
            goods_at=kind.name,
            pickup=kind.under_way.returns,
        )
        kind = replace(
            kind,
            bases=(*kind.bases, kind.start_at),
            reloads="any",
            max_orders=None if kind.max_orders is None else kind.max_orders + 1,
            under_way=replace(kind.under_way, returns=0.0),
        )
        return self._ending_at(kind, self._lateness.ends.get(kind.name))

    def _delivering_from_start(self, kind: Fleet) -> Fleet:
        """One with goods on board need not go to a base first, so its start becomes one."""
        given = self._given
        bases = [site.id for site in given.bases_of(kind)]
        if kind.name not in given.goods_with or kind.start_at in ("", *bases) or kind.under_way:
            return kind
        start = given.sites[given.index[kind.start_at]]
        if not kind.reloads_anywhere and kind.max_trips > 1:  # all its loadings must be at one base
            bases = [nearest(given.bases_of(kind), start).id]
        own = self._add(
            Roadside, start.id, f"start of {kind.name}", ready=start.ready, due=start.due
        )
        end = kind.end_at or kind.start_at
        return replace(kind, start_at=own, end_at=end, bases=(*bases, own), reloads="any")

    def _truck(self, kind: Fleet) -> Fleet:
        depots = (depot.id for depot in self._given.depots if not isinstance(depot, Roadside))
        kind = replace(kind, bases=kind.bases or tuple(depots))
        if kind.under_way is None or not kind.is_on_duty:
            return kind
        ids = (kind.start_at, *(hub for hub, _ in kind.under_way.unloads), kind.end_at)
        alone = Plan("", (tuple(map(TruckStop, ids)),), (), truck_choices=(Choices(kind.name),))
        (route,) = drive(self._given, alone).trucks
        may_rest = kind.every_route_breaks or (kind.break_window or (0.0, inf))[1] <= route.end
        end = route.end + kind.break_time * may_rest
        return self._ending_at(kind, end if exceeds(end, last_end(route)) else None)

    def _ending_at(self, kind: Fleet, end: float | None) -> Fleet:
        """One that cannot end in time loads nothing more, and has an end that does not close."""
        if end is None:
            return kind
        place = kind.end_at
        if place != ANYWHERE:
            place = self._add(Garage, place, f"end of {kind.name}")
        stretch = inf if kind.break_window else kind.break_after
        return replace(kind, shift_to=end + LEEWAY, end_at=place, max_trips=1, break_after=stretch)


def _hopeless(instance: Instance) -> dict[str, Customer]:
    """Those that provably no plan serves. Each step of a search would try them in every route.

    Goods on the road stay in the search, since they take room there.
    """
    if instance.running_day is None:
        return {}
    orders = [order for order in instance.customers if not may_be_late(instance, order)]
    reasons = Unservable(instance, orders).reasons() if orders else {}
    return {order.id: order for order in orders if order.id in reasons}
