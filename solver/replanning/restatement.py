"""The instance that a search works on in place of the user's, and plans from one to the other.

A search keeps every window, begins each route at a base, may leave any vehicle unused, and does not
tell the vehicles of one kind apart. So here each vehicle on duty gets an anchor at a base of its
own, what must be late gets the time that it needs, and each usual vehicle is a kind of its own.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import Any

from e2e_solve.solver.checker.delays import last_end, may_be_late
from e2e_solve.solver.checker.schedule import drive
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.checker.unservable import Unservable
from e2e_solve.solver.checker.usage import bulk_of
from e2e_solve.solver.errors import InputError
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
from e2e_solve.solver.model.instance import MAX_KINDS
from e2e_solve.solver.model.plan import Break, Choices, LockedRoute, Plan, TruckStop
from e2e_solve.solver.model.resiting import resited
from e2e_solve.solver.model.rest_of_day import kind_named, unused
from e2e_solve.solver.model.running import UsualVehicles
from e2e_solve.solver.model.sites import Anchor
from e2e_solve.solver.replanning.matching import choices_by_route, keeping_stops, renamed
from e2e_solve.solver.replanning.running.lateness import Lateness, least_lateness

# What must be late gets this much more time than it needs, so that rounding cannot undo that.
LEEWAY = 1e-5

Stops = tuple[str, ...]


class Restatement:
    def __init__(
        self,
        given: Instance,
        saved: Plan | None,
        usual_routes: Mapping[str, Sequence[int]],
        stay: float,
    ) -> None:
        """`usual_routes` has, by order, the numbers of the saved routes that it should stay on."""
        self._given, self._saved = given, saved
        self._taken = {*given.index, *(kind.name for kind in given.kinds)}
        self._like: dict[str, str] = {}  # by the id of each new site, the old one where it stands
        self._added: list[Site] = []
        self._anchors: dict[str, str] = {}  # by kind
        self._given_kinds: dict[str, str] = {}  # by the name of each new kind
        self._own_kinds: dict[int, str] = {}  # by the number of a saved route
        self._lateness = least_lateness(given, saved) if given.has_begun else Lateness()
        vehicles = list(map(self._vehicle, given.vehicle_kinds))
        trucks = list(map(self._truck, given.truck_kinds))
        usual = None
        if stay and saved:
            vehicles = self._told_apart(vehicles, saved)
            names = {id_: self._names_of(numbers) for id_, numbers in usual_routes.items()}
            usual = UsualVehicles(stay, {id_: each for id_, each in names.items() if each})
        self._hopeless = _hopeless(given)
        orders = (order for order in given.customers if order.id not in self._hopeless)
        customers = [*map(self._order, orders), *self._new(Anchor)]
        self.instance = resited(
            given,
            self._like,
            depots=[*given.depots, *self._new(Roadside)],
            garages=[*given.garages, *self._new(Garage)],
            satellites=list(map(self._hub, given.satellites)),
            customers=customers or [self._stand_in()],
            trucks=trucks or None,
            vehicles=vehicles,
            usual_vehicles=usual,
            service_is_paid=given.service_is_paid or len(vehicles) > 1 or not customers,
        )

    def start(self, plan: Plan, locked: Sequence[LockedRoute]) -> Plan:
        """With the routes that make late orders least late."""
        routes = zip(
            plan.vehicle_numbers(), plan.delivery_routes, choices_by_route(plan), strict=False
        )
        numbered = [(number, ids, self._named(number, each)) for number, ids, each in routes]
        kept = {route.choices.vehicle for route in locked}
        errands = {name: ids for name, ids in self._lateness.errands.items() if name not in kept}
        numbered = [
            (n, *self._with_errand(ids, c, errands.pop(c.vehicle, ()))) for n, ids, c in numbered
        ]
        numbered += [(0, ids, Choices(name)) for name, ids in errands.items()]
        vehicles = [self._anchored(ids, choices) for _, ids, choices in numbered]
        return replace(
            plan,
            cost=None,
            delivery_routes=tuple(ids for ids, _ in vehicles),
            delivery_choices=tuple(choices for _, choices in vehicles),
            numbers=(plan.numbers[0], tuple(number for number, _, _ in numbered)),
            situations=(),
        )

    def locked(self, route: LockedRoute) -> LockedRoute:
        choices = self._named(route.number, route.choices)
        return LockedRoute(route.number, *self._anchored(route.stops, choices))

    def given(self, plan: Plan) -> tuple[Plan, dict[int, int]]:
        """Also the saved numbers of those delivery routes that are known by their kind."""
        number_of = {name: number for number, name in self._own_kinds.items()}
        anchors, routes, numbers = set(self._anchors.values()), [], {}
        for position, (ids, choices) in enumerate(
            zip(plan.delivery_routes, choices_by_route(plan), strict=False)
        ):
            if choices.vehicle in number_of:
                numbers[position] = number_of[choices.vehicle]
            rests_at = choices.break_at.stop if choices.break_at else None
            kept = {n for n, id_ in enumerate(ids) if id_ not in anchors or n == rests_at}
            ids, choices = keeping_stops(
                ids, choices, (kept if len(kept) > 1 else {0, 1}).__contains__
            )
            name = self._given_kinds.get(choices.vehicle, choices.vehicle)
            routes.append((ids, choices._replace(vehicle=name)))
        plan = replace(
            plan,
            delivery_routes=tuple(ids for ids, _ in routes),
            delivery_choices=tuple(choices for _, choices in routes),
            unserved=(*filter(self._given.index.__contains__, plan.unserved), *self._hopeless),
            reasons={},
        )
        return renamed(plan, self._like), numbers

    def _new(self, kind: type[Site]) -> list[Any]:
        return [site for site in self._added if isinstance(site, kind)]

    def _add(self, kind: type[Site], old: str, label: str, **fields: Any) -> str:
        site, id_ = self._given.sites[self._given.index[old]], unused(label, self._taken)
        self._taken.add(id_)
        self._like[id_] = old
        self._added.append(kind(id_, site.x, site.y, **fields))
        return id_

    def _stand_in(self) -> Customer:
        """A search needs an order, so a day that has none left gets one that is worth nothing."""
        self._add(Customer, self._given.depots[0].id, "no order", penalty=0.0, due=0.0)
        return self._new(Customer)[-1]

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
            other_storage=[(n, max(0.0, most - bulk.get(n, 0.0))) for n, most in hub.other_storage],
        )

    def _vehicle(self, kind: Fleet) -> Fleet:
        if not kind.is_on_duty:
            return self._delivering_from_start(kind)
        assert kind.under_way is not None
        hours = {"ready": kind.shift_from, "due": kind.shift_from}
        self._anchors[kind.name] = self._add(
            Anchor,
            kind.start_at,
            f"start of {kind.name}",
            goods_at=kind.name,
            pickup=kind.under_way.returns,
            **hours,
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
            sites = (given.sites[given.index[id_]] for id_ in bases)
            bases = [
                min(sites, key=lambda site: (site.x - start.x) ** 2 + (site.y - start.y) ** 2).id
            ]
        hours = {"ready": start.ready, "due": start.due}
        own = self._add(Roadside, start.id, f"start of {kind.name}", **hours)
        ends = kind.end_at or kind.start_at
        return replace(kind, start_at=own, end_at=ends, bases=(*bases, own), reloads="any")

    def _truck(self, kind: Fleet) -> Fleet:
        kind = replace(kind, bases=kind.bases or tuple(depot.id for depot in self._given.depots))
        if not kind.is_on_duty:
            return kind
        assert kind.under_way is not None
        ids = (kind.start_at, *(hub for hub, _ in kind.under_way.unloads), kind.end_at)
        alone = Plan("", (tuple(map(TruckStop, ids)),), (), truck_choices=(Choices(kind.name),))
        (route,) = drive(self._given, alone).trucks
        may_rest = kind.every_route_breaks or (kind.break_window or (0.0, inf))[1] <= route.end
        end = route.end + kind.break_time * may_rest
        return self._ending_at(kind, end if exceeds(end, last_end(route)) else None)

    def _ending_at(self, kind: Fleet, end: float | None) -> Fleet:
        """One that cannot end in time does no more than it must."""
        if end is None:
            return kind
        place = kind.end_at
        if place != ANYWHERE:
            place = self._add(Garage, place, f"end of {kind.name}")
        trips = 1 + sum(
            id_ in kind.bases and id_ != kind.start_at
            for id_ in self._lateness.errands.get(kind.name, ())[:-1]
        )
        return replace(
            kind,
            shift_to=end + LEEWAY,
            end_at=place,
            max_trips=trips,
            break_after=inf if kind.break_window else kind.break_after,
        )

    def _told_apart(self, kinds: Sequence[Fleet], saved: Plan) -> list[Fleet]:
        """As far as today's counts allow, each saved route gets a vehicle of its own."""
        left = {kind.name: kind.count or inf for kind in kinds}
        own = []
        routes = zip(
            saved.vehicle_numbers(), saved.delivery_routes, choices_by_route(saved), strict=False
        )
        for number, _, choices in sorted(routes, key=lambda route: -len(route[1])):
            kind = kind_named(kinds, choices.vehicle)
            if kind is None or not left[kind.name]:
                continue
            left[kind.name] -= 1
            name = kind.name
            if kind.count != 1 or not name:
                name = unused(f"{kind.name or 'vehicle'} {number}", self._taken)
            self._taken.add(name)
            self._own_kinds[number], self._given_kinds[name] = name, kind.name
            own.append(replace(kind, name=name, count=1))
        for kind in (kind for kind in kinds if left[kind.name]):
            name = kind.name or unused("vehicle", self._taken)
            self._given_kinds[name] = kind.name
            own.append(replace(kind, name=name, count=kind.count and int(left[kind.name])))
        if len(own) + len(self._given.truck_kinds) > MAX_KINDS:
            raise InputError(f"--stay tells at most {MAX_KINDS} trucks and vehicles apart")
        return own

    def _names_of(self, numbers: Sequence[int]) -> tuple[str, ...]:
        return tuple(self._own_kinds[number] for number in numbers if number in self._own_kinds)

    def _named(self, number: int, choices: Choices) -> Choices:
        if number in self._own_kinds:
            return choices._replace(vehicle=self._own_kinds[number])
        kind = kind_named(self._given.vehicle_kinds, choices.vehicle)
        names = (
            new for new, old in reversed(self._given_kinds.items()) if kind and old == kind.name
        )
        return choices._replace(vehicle=next(names, choices.vehicle))

    def _with_errand(self, ids: Stops, choices: Choices, errand: Stops) -> tuple[Stops, Choices]:
        """In place of the route's present trip."""
        if not errand:
            return ids, choices
        homes = {site.id for site in self._given.homes}
        first = 0 if choices.vehicle not in self._anchors else 1
        later = next(
            (n for n in range(first, len(ids)) if ids[n] in homes - {ids[0]} or n < first), len(ids)
        )
        way = errand[:-1] if errand[-1] in homes and len(errand) > 2 else errand
        kept = [n for n in range(later, len(ids)) if ids[n] in homes or ids[n] not in way]
        times = choices.departures or (None,) * len(ids)
        departures = (*[None] * len(way), *(times[n] for n in kept))
        return (*way, *(ids[n] for n in kept)), Choices(choices.vehicle, departures=departures)

    def _anchored(self, ids: Stops, choices: Choices) -> tuple[Stops, Choices]:
        kind = kind_named(self.instance.vehicle_kinds, choices.vehicle)
        if kind and kind.start_at in self._like:
            ids = (kind.start_at, *ids[1:])
        if kind and kind.end_at in self._like:
            ids = (*ids[:-1], kind.end_at)
        if (anchor := self._anchors.get(choices.vehicle)) is None:
            return ids, choices
        if ids[1:2] == ids[:1]:
            return (ids[0], anchor, *ids[2:]), choices

        def widened(values: tuple[Any, ...]) -> tuple[Any, ...]:
            return values and (values[0], None, *values[1:])

        rest = choices.break_at and Break(choices.break_at.stop + 1, choices.break_at.start)
        return (ids[0], anchor, *ids[1:]), choices._replace(
            charged=widened(choices.charged), departures=widened(choices.departures), break_at=rest
        )


def _hopeless(instance: Instance) -> dict[str, Customer]:
    """Those that provably no plan serves. Each step of a search would try them in every route.

    Goods on the road stay in the search, since they take room there.
    """
    if instance.running_day is None:
        return {}
    orders = [order for order in instance.customers if not may_be_late(instance, order)]
    reasons = Unservable(instance, orders).reasons() if orders else {}
    return {order.id: order for order in orders if order.id in reasons}
