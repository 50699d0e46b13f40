"""What trucks can bring to each satellite if their routes stay as they are and only loads change.

This is for the papers' rule of supply. Each stop keeps a fixed share of its satellite's goods, so
the room at one satellite does not depend on what happens at another.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from e2e_solve.solver.model import Matrix
from e2e_solve.solver.model.plan import TruckStop
from e2e_solve.solver.model.validation import LARGEST
from e2e_solve.solver.subproblems.atlas import Atlas
from e2e_solve.solver.subproblems.routes import Delivery, Tour, orders_of


def goods_by_base(atlas: Atlas, deliveries: Sequence[Delivery]) -> Matrix:
    """With a row for each depot and satellite, and a column for each dimension."""
    bases = np.repeat([each.base for each in deliveries], [len(each.orders) for each in deliveries])
    goods = np.zeros((atlas.satellites.stop, len(atlas.dimensions)))
    np.add.at(goods, bases.astype(np.intp), atlas.goods[orders_of(deliveries)])
    return goods


class Supply:
    def __init__(self, atlas: Atlas, tours: Sequence[Tour], deliveries: Sequence[Delivery]) -> None:
        instance, goods = atlas.instance, goods_by_base(atlas, deliveries)
        self._atlas, self._tours = atlas, tours
        # By site: when its vehicles may leave.
        self.unloaded = [site.ready for site in instance.sites[: atlas.satellites.stop]]
        # The stops at which goods are left, each by its tour and its position in that.
        self._stops, sites, quantities = [], [], []
        for number, tour in enumerate(tours):
            for position, (stop, time) in enumerate(zip(tour.stops, tour.unloaded, strict=True)):
                if time is not None:
                    self._stops.append((number, position))
                    sites.append(site := instance.index[stop.id])
                    quantities.append(stop.quantity)
                    self.unloaded[site] = max(self.unloaded[site], time)
        self._sites = np.array(sites, np.intp)
        self._shares = self._as_shares(np.array(quantities, float))
        room = self._room_of_stops(goods)
        if len(atlas.dimensions) == 1:  # otherwise new shares could overfill a further dimension
            self._shares = self._as_shares(room[:, 0])
        most = np.zeros_like(goods)
        most[self._sites] = LARGEST
        np.minimum.at(most, self._sites, room / np.maximum(self._shares, 1 / LARGEST)[:, None])
        capacities = [satellite.capacity for satellite in instance.satellites]
        most[atlas.satellites, 0] = np.minimum(most[atlas.satellites, 0], capacities)
        # By site and dimension: how much more it can send out.
        self.spare = np.maximum(0.0, most - goods)

    def tours_for(self, deliveries: Sequence[Delivery]) -> list[Tour]:
        """With the quantities that these routes need."""
        quantities = self._shares * goods_by_base(self._atlas, deliveries)[self._sites, 0]
        stops = [list(tour.stops) for tour in self._tours]
        for (number, position), quantity in zip(self._stops, quantities.tolist(), strict=True):
            stops[number][position] = TruckStop(stops[number][position].id, quantity)
        return [replace(t, stops=tuple(own)) for t, own in zip(self._tours, stops, strict=True)]

    def _as_shares(self, amounts: Matrix) -> Matrix:
        """Of each stop's satellite. Where that gets nothing, its stops have equal shares."""
        totals = np.bincount(self._sites, amounts)[self._sites]
        equal = 1 / np.bincount(self._sites)[self._sites]
        return np.divide(amounts, totals, out=equal, where=totals > 0)

    def _room_of_stops(self, goods: Matrix) -> Matrix:
        """What each leaves now, and an equal share of the room that its truck has left."""
        atlas, trucks = self._atlas, np.array([number for number, _ in self._stops], np.intp)
        kinds = (atlas.instance.truck_kinds[tour.kind] for tour in self._tours)
        capacities = [
            [dimension.capacity(kind) for dimension in atlas.dimensions] for kind in kinds
        ]
        left = np.minimum(LARGEST, capacities).reshape(-1, len(atlas.dimensions))
        carried = self._shares[:, None] * goods[self._sites]
        np.subtract.at(left, trucks, carried)
        return carried + np.maximum(0.0, left[trucks]) / np.bincount(trucks)[trucks, None]
