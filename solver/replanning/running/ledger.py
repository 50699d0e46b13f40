"""Where each order's goods are, once trucks and vehicles have made some of their stops."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from e2e_solve.solver.checker.dimensions import delivered_dimensions
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.model import Customer, Depot, Instance, Roadside, Satellite, Site
from e2e_solve.solver.model.situation import Goods, HubUse
from e2e_solve.solver.replanning.running.timelines import Stop, Timeline, brings_goods
from e2e_solve.solver.replanning.running.whereabouts import Whereabouts


class Ledger:
    """It follows cancelled orders too. Goods that it does not list are still at the depot."""

    def __init__(
        self, instance: Instance, lines: Sequence[Timeline], before: Mapping[str, Goods]
    ) -> None:
        """`before` is how the goods stood when the plan was made."""
        self._instance = instance
        self.goods = {id_: goods for id_, goods in before.items() if id_ not in instance.index}
        for order in (order for held in instance.goods_with.values() for order in held):
            self.goods[order.id] = Goods(order.goods_at, order.available_from, order.demand)
        self.done: list[str] = []
        self.hubs: dict[str, HubUse] = defaultdict(HubUse)
        stops = (stop for line in lines for stop in line.stops if stop.is_order)
        self._loads = {stop.id: stop.demand for stop in stops}
        self._loads |= {order.id: order.demand for order in instance.customers}
        self._by_truck = {id_ for line in lines for stop in line.stops for id_ in stop.unloads}
        self._withheld = set(self._not_yet_available(lines))

    def drive_truck(self, found: Whereabouts, name: str) -> None:
        """`name` is that of the kind that it is from now on."""
        line = found.line
        self._hand_over(line.kind.name, name)
        for position, stop in enumerate(line.stops[: found.done]):
            if position and stop.begins_trip:
                self.return_to_depot(name, 0.0)
            if stop.begins_trip:
                for id_ in (i for n in line.trip_from(position) for i in line.stops[n].unloads):
                    if id_ not in self._withheld and not self._place_of(id_):
                        self.goods[id_] = Goods(name, 0.0, self._loads.get(id_, 0.0))
            elif isinstance(self.site(stop.id), Satellite):
                time = found.time if position == found.at else min(stop.departure, found.time)
                self.unload(name, stop, time)

    def unload(
        self, truck: str, stop: Stop, time: float, only: Sequence[str] | None = None
    ) -> None:
        self.hubs.setdefault(stop.id, HubUse())
        for id_ in stop.unloads if only is None else only:
            if self._place_of(id_) == truck:
                self.goods[id_] = Goods(stop.id, time, self.goods[id_].load)

    def return_to_depot(self, truck: str, time: float) -> None:
        for id_ in self.held_by(truck):
            self.goods[id_] = Goods("", time, self.goods[id_].load)

    def lacking(self, line: Timeline, position: int) -> list[str]:
        """The orders of the trip that loads there which no truck has yet brought."""
        base = line.stops[position].id
        orders = (stop.id for stop in self._loaded_at(line, position))
        return [id_ for id_ in orders if id_ in self._by_truck and self._place_of(id_) != base]

    def drive_vehicle(self, found: Whereabouts, name: str) -> float:
        """Returns the load that it has collected since it was last at a base."""
        line = found.line
        self._hand_over(line.kind.name, name)
        collected = line.kind.under_way.returns if line.kind.under_way else 0.0
        is_first = line.kind.under_way is None
        for position, stop in enumerate(line.stops[: found.done]):
            site = self.site(stop.id)
            use = self.hubs[stop.id] if isinstance(site, Satellite) else HubUse()
            if stop.begins_trip:
                collected = collected if isinstance(site, Roadside) else 0.0
                use.vehicles, is_first = use.vehicles + is_first, False
                if position == found.at:
                    use.loading_until = max(use.loading_until, found.time)
                for order in self._loaded_at(line, position):
                    if self._place_of(order.id) != name:
                        self.goods[order.id] = Goods(name, 0.0, self._loads[order.id])
                        use.handled += self._loads[order.id]
            elif stop.is_order and stop.id not in self._withheld:
                self.goods.pop(stop.id, None)
                self.done.append(stop.id)
                collected += stop.pickup
        return collected

    def held_by(self, place: str) -> list[str]:
        return [id_ for id_, goods in self.goods.items() if goods.at == place]

    def take_cancelled(self, place: str) -> float:
        """The load of the cancelled orders there, which it no longer follows."""
        gone = [id_ for id_ in self.held_by(place) if id_ not in self._instance.index]
        return sum(self.goods.pop(id_).load for id_ in gone)

    def overfills(self, hub: Satellite, more: Sequence[str]) -> bool:
        """Whether these orders would be too many beside all that lie there."""
        ids = [*self.held_by(hub.id), *more]
        orders = [order for id_ in ids if isinstance(order := self.site(id_), Customer)]
        main, *others = delivered_dimensions(self._instance)
        return exceeds(sum(self.goods[id_].load for id_ in ids), main.storage(hub)) or any(
            exceeds(sum(map(each.amount, orders)), each.storage(hub)) for each in others
        )

    def move(self, old: str, new: str, since: float) -> None:
        for id_ in self.held_by(old):
            self.goods[id_] = Goods(new, since, self.goods[id_].load)

    def site(self, id_: str) -> Site | None:
        index = self._instance.index
        return self._instance.sites[index[id_]] if id_ in index else None

    def _hand_over(self, old: str, new: str) -> None:
        if old and old != new and old in self._instance.goods_with:
            self.move(old, new, 0.0)

    def _place_of(self, id_: str) -> str:
        return self.goods[id_].at if id_ in self.goods else ""

    def _loaded_at(self, line: Timeline, position: int) -> Iterator[Stop]:
        for stop in (line.stops[n] for n in line.trip_from(position)):
            if brings_goods(self._instance, stop) and stop.id not in self._withheld:
                yield stop

    def _not_yet_available(self, lines: Sequence[Timeline]) -> Iterator[str]:
        """Whatever the plan says, a trip has left without goods that did not exist by then."""
        for line in lines:
            for position, loading in enumerate(line.stops):
                stops = (line.stops[n] for n in line.trip_from(position) if loading.begins_trip)
                for id_ in (i for stop in stops for i in (stop.unloads or (stop.id,))):
                    order = self.site(id_)
                    if not isinstance(order, Customer) or id_ in self.goods:
                        continue
                    from_depot = isinstance(self.site(loading.id), Depot)
                    if from_depot and exceeds(order.available_from, loading.departure):
                        yield id_
