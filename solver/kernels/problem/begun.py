"""A day that has begun, as kernels see it: where goods are, and what trucks on the road will do."""

from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.kernels.problem.data import NONE, Stock
from e2e_solve.solver.kernels.problem.numbering import numbers_of
from e2e_solve.solver.model import Customer, Fleet, Instance, Satellite
from e2e_solve.solver.model.sites import Anchor

# A hub's stock comes in at most this many waves. Beyond that, goods take storage a little early.
MOST_STOCK_WAVES = 200


def place_goods(instance: Instance, trucks: Sequence[Fleet], fields: dict[str, Any]) -> None:
    """Complete the fields that hold orders, kinds and loads, and add those of a running day."""
    numbers, orders = numbers_of(instance), fields["orders"]
    orders["goods_base"] = orders["source"] = NONE
    orders["loaded_from"] = orders["available_from"]
    for depot in instance.depots:
        held = [numbers[order.id] for order in instance.goods_with.get(depot.id, ())]
        orders["goods_base"][held] = numbers[depot.id]
    fields["present_stops"] = _put_on_trucks(instance, trucks, fields)
    fields["stock"] = _put_in_hubs(instance, orders, first_source=len(trucks))
    fields |= _put_on_board(instance, fields)
    fields["has_begun"] = instance.has_begun
    fields["now"] = instance.running_day.now if instance.running_day else 0.0


def may_load(fields: dict[str, Any], bases: slice, depots: int) -> NDArray[np.bool_]:
    """By site and base: whether the site's goods can be there."""
    orders, numbers = fields["orders"][:, None], np.arange(bases.start, bases.stop)
    has_goods = fields["goods"].any(axis=1)[:, None]
    is_free = ~(has_goods & fields["sites"]["is_roadside"][bases])
    is_free &= (orders["source"] == NONE) | (numbers >= depots)
    return np.where(orders["goods_base"] == NONE, is_free, orders["goods_base"] == numbers)


def _put_on_trucks(
    instance: Instance, trucks: Sequence[Fleet], fields: dict[str, Any]
) -> NDArray[np.int32]:
    """Returns the hubs of all present trips."""
    numbers, orders, stops = numbers_of(instance), fields["orders"], list[int]()
    for source, truck in enumerate(instance.truck_kinds):
        held = [numbers[order.id] for order in instance.goods_with.get(truck.name, ())]
        orders["source"][held] = source
        if truck.under_way is None:
            continue
        kind, unloads = fields["truck_kinds"][source], truck.under_way.unloads
        kind["first_stop"], kind["end_stop"] = len(stops), len(stops) + len(unloads)
        kind["depot"] = numbers[truck.bases[0]]
        kind["unloading_done"] = truck.under_way.unloading_done
        stops += [numbers[hub] for hub, _ in unloads]
        hub_of = {numbers.get(id_): numbers[hub] for hub, ids in unloads for id_ in ids}
        orders["loaded_from"][held] = -inf
        orders["goods_base"][held] = [hub_of.get(order, NONE) for order in held]
    return np.array(stops, np.int32)


def _put_in_hubs(instance: Instance, orders: NDArray[Any], first_source: int) -> NDArray[Any]:
    numbers, stock = numbers_of(instance), list[tuple[int, float, int]]()
    for hub in instance.satellites:
        if not (held := instance.goods_with.get(hub.id)):
            continue
        since = np.array([_stored_from(instance, hub, order) for order in held])
        times = np.unique(since)
        times = times[:: -(-len(times) // MOST_STOCK_WAVES)]
        sites, first = [numbers[order.id] for order in held], first_source + len(stock)
        orders["source"][sites] = first + times.searchsorted(since, "right") - 1
        orders["goods_base"][sites], orders["loaded_from"][sites] = numbers[hub.id], -inf
        orders["is_stock"][sites] = True
        stock += [(numbers[hub.id], time, first + n) for n, time in enumerate(times)]
    return np.array(stock, Stock.dtype)


def _stored_from(instance: Instance, hub: Satellite, order: Customer) -> float:
    """0 wherever the time makes no difference to the storage."""
    now = instance.running_day.now if instance.running_day else 0.0
    return order.available_from if hub.has_limited_storage and order.available_from > now else 0.0


def _put_on_board(instance: Instance, fields: dict[str, Any]) -> dict[str, Any]:
    numbers, goods, orders = numbers_of(instance), fields["goods"], fields["orders"]
    on_board = np.zeros_like(goods)
    on_board_of = np.zeros((len(instance.vehicle_kinds), goods.shape[1]))
    fields["kinds"]["anchor"] = NONE
    for kind, vehicle in enumerate(instance.vehicle_kinds):
        held = instance.goods_with.get(vehicle.name, ())
        sites = [numbers[order.id] for order in held]
        on_board[sites], on_board_of[kind] = goods[sites], goods[sites].sum(axis=0)
        orders["pickup"][sites] -= goods[sites, 0]
        goods[sites] = fields["other_demands"][sites] = fields["sites"]["demand"][sites] = 0.0
        is_able = fields["allowed"][kind, sites]
        fields["allowed"][:, sites] = False
        fields["allowed"][kind, sites] = is_able
        for anchor in (numbers[order.id] for order in held if isinstance(order, Anchor)):
            fields["kinds"]["anchor"][kind], orders["is_anchor"][anchor] = anchor, True
    return {"on_board": on_board, "on_board_of": on_board_of}


def usual_vehicles(instance: Instance) -> dict[str, Any]:
    if (usual := instance.usual_vehicles) is None:
        return {"move_cost": 0.0, "moves": np.zeros((0, 0), bool)}
    numbers, names = numbers_of(instance), [kind.name for kind in instance.vehicle_kinds]
    moves = np.zeros((len(names), 1 + max(numbers.values())), bool)
    for order in instance.customers:
        moves[:, numbers[order.id]] = [usual.moves(order.id, name) for name in names]
    return {"move_cost": usual.move_cost, "moves": moves}
