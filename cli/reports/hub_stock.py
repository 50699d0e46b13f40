"""What lies in each hub over the day, against its storage."""

from collections import defaultdict
from dataclasses import replace
from math import inf
from typing import NamedTuple

from e2e_solve.cli.reports.loading import Consignment, Loading
from e2e_solve.solver.checker.dimensions import Dimension, delivered_dimensions
from e2e_solve.solver.checker.routes import Schedule
from e2e_solve.solver.checker.stock import Level, Stay, fullest, judged_peak, levels
from e2e_solve.solver.checker.summary import stays_ahead
from e2e_solve.solver.checker.tolerance import exceeds
from e2e_solve.solver.model import Customer, Instance, Satellite


class Stock(NamedTuple):
    """Of one hub, in one dimension."""

    hub: Satellite
    dimension: Dimension
    levels: list[Level]
    overflows: bool  # by what the plan adds

    @property
    def storage(self) -> float:
        return self.dimension.storage(self.hub)

    @property
    def peak(self) -> Level:
        return fullest(self.levels)

    def at(self, time: float) -> float:
        """After all that comes and goes at that moment."""
        past = (level for level in reversed(self.levels) if not exceeds(level.time, time))
        return next(past, Level(time, 0.0)).amount


def stocks_at_hubs(instance: Instance, schedule: Schedule, loading: Loading) -> list[Stock]:
    """In each dimension that a hub limits, or else in the main one. Idle hubs have none."""
    stays = (
        stays_ahead(instance, schedule) if instance.supplies_by_trip else _stays_as_packed(loading)
    )
    dimensions = delivered_dimensions(instance)
    return [
        _stock(instance, hub, dimension, stays[hub.id])
        for hub in instance.satellites
        if hub.id in stays
        for dimension in [each for each in dimensions if each.storage(hub) < inf] or dimensions[:1]
    ]


def _stock(instance: Instance, hub: Satellite, dimension: Dimension, stays: list[Stay]) -> Stock:
    overflows = exceeds(judged_peak(instance, stays, dimension).amount, dimension.storage(hub))
    return Stock(hub, dimension, levels(stays, dimension), overflows)


def _stays_as_packed(loading: Loading) -> dict[str, list[Stay]]:
    stays = defaultdict(list)
    for each in loading.consignments:
        if each.unloading and exceeds(each.leaves, each.unloading.time):
            stays[each.hub.id].append(Stay(_part(each), each.unloading.time, each.leaves))
    return dict(stays)


def _part(consignment: Consignment) -> Customer:
    if consignment.share == 1:
        return consignment.order
    bulk = tuple(consignment.bulk.items())
    return replace(consignment.order, demand=consignment.quantity, other_demands=bulk)
