"""The read-only arrays of an instance, built once and shared by all searches of a machine."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from e2e_solve.solver.compiled import PLAIN, Variant
from e2e_solve.solver.kernels.problem import batteries
from e2e_solve.solver.kernels.problem.begun import may_load, place_goods, usual_vehicles
from e2e_solve.solver.kernels.problem.data import (
    FULL,
    NONE,
    RICH,
    SLACK,
    Access,
    Kind,
    Order,
    ProblemData,
    Site,
    Window,
    bit_of,
)
from e2e_solve.solver.kernels.problem.neighbours import nearest_customers, places_of
from e2e_solve.solver.kernels.problem.numbering import end_number, homes_of, sites_of
from e2e_solve.solver.kernels.problem.reservations import reserve
from e2e_solve.solver.kernels.problem.tables import (
    HORIZON,
    TravelTables,
    travel_tables,
)
from e2e_solve.solver.model import ANYWHERE, Fleet, Instance, Roadside
from e2e_solve.solver.model import Site as ModelSite
from e2e_solve.solver.model.features import driver_features_of, features_of, hub_features_of
from e2e_solve.solver.model.plan import LockedRoute

UNLIMITED = 10**9
_AS_GIVEN = (
    "capacity",
    "cost_per_distance",
    "cost_per_time",
    "fixed_cost",
    "shift_from",
    "margin",
    "reload_time",
    "regular_duration",
    "overtime_cost_per_time",
    "break_time",
)
_TABLES = (
    "distance",
    "duration",
    "least_distance",
    "least_duration",
    "least_distance_to",
    "least_duration_to",
)


@dataclass(frozen=True)
class ProblemArrays:
    """The fields of a `ProblemData`, in a form that pickles."""

    fields: dict[str, Any]
    variant: Variant
    locked: Sequence[LockedRoute]

    def problem_data(self) -> ProblemData:
        data = ProblemData(**self.fields)
        data.variant = self.variant
        return data

    def with_fields(self, **changes: Any) -> "ProblemArrays":
        return replace(self, fields=self.fields | changes)


def variant_for(instance: Instance, locked: Sequence[LockedRoute] = ()) -> Variant:
    if hub_features_of(instance) or driver_features_of(instance):
        return frozenset({RICH, FULL})
    return frozenset({RICH}) if locked or features_of(instance) else PLAIN


def truck_kinds_of(instance: Instance) -> list[Fleet]:
    """As kernels number them. A kind whose waiting is paid is listed again, as leaving late."""
    kinds = instance.truck_kinds
    opening = min(depot.ready for depot in instance.depots)
    may_wait = any(satellite.ready > opening for satellite in instance.satellites)
    paid = (kind for kind in kinds if kind.pays_for_time and not kind.under_way)
    return [*kinds, *(kind for kind in paid if may_wait or kind.break_window)]


def build_arrays(
    instance: Instance,
    locked: Sequence[LockedRoute] = (),
    tables: TravelTables | None = None,
    variant: Variant | None = None,
) -> ProblemArrays:
    """The tables and the variant are the instance's own, unless they are given."""
    depots, first_station = len(instance.depots), len(homes_of(instance))
    first_customer = first_station + len(instance.stations)
    loads_at_depots = len(instance.bases) > len(instance.satellites)
    bases = slice(0 if loads_at_depots else depots, depots + len(instance.satellites))
    stations = slice(first_station, first_customer)
    variant = variant_for(instance, locked) if variant is None else variant
    tables = tables or travel_tables(instance, stations)
    sites, orders = _sites(instance, bases, stations, tables), _orders(instance)
    # Bookings say where each order is loaded, so goods that have been moved need them too.
    timed, by_trip = _is_timed(instance), instance.supplies_by_trip or instance.has_begun
    timed |= bool(np.isfinite(sites["due"][bases.start :]).any())
    chargers, charger_pieces = batteries.chargers_of(instance, timed=timed)
    trucks = truck_kinds_of(instance)
    kinds = _kinds(instance, instance.vehicle_kinds, tables)
    if instance.stations:
        kinds["least_time_per_energy"] = chargers["least_time_per_energy"].min(axis=1)
    windows = _windows(instance, orders)
    kinds["is_labelled"] = _are_labelled(instance, kinds)
    shortcuts = (
        tables.least_distance is not tables.distance or tables.least_duration is not tables.duration
    )
    kinds["may_overrun"] = (kinds["range"] == inf) & (not shortcuts) & ~kinds["is_labelled"]
    if not timed:  # with no time passing, more labels dominate others
        kinds["pace"] = kinds["time_per_distance"] = sites["charge_time"] = 0.0
    allowed = _allowed(
        instance, instance.vehicle_kinds, map(instance.bases_of, instance.vehicle_kinds)
    )
    size = len(sites)
    first_waiting = 0 if FULL in variant else first_station  # a route may then wait at a base too
    outward, inward = tables.least_distance[:size], tables.least_distance_to[:size]
    places = places_of(outward, inward, first_customer)
    fields: dict[str, Any] = {"sites": sites, "orders": orders, "kinds": kinds, "allowed": allowed}
    fields |= {"truck_kinds": _kinds(instance, trucks, tables), **usual_vehicles(instance)}
    fields |= _other_dimensions(instance, trucks)
    place_goods(instance, trucks, fields)
    reserve(instance, locked, fields)
    homes = ([depot for depot in instance.depots if kind.may_start_at(depot.id)] for kind in trucks)
    for kind, serves in enumerate(allowed):
        orders["able_kinds"] |= serves * bit_of(kind)
    able_kinds = orders["able_kinds"][first_customer:].copy()
    most_per_vehicle = kinds["capacity"] * np.minimum(kinds["max_trips"], size)
    _set_most_goods(sites[bases], kinds, allowed[:, bases], most_per_vehicle, depots - bases.start)
    access = _access(sites, orders, bases, kinds, allowed, tables)
    if instance.has_begun:
        access = _without_useless_bases(access, may_load(fields, bases, depots), fields, bases)
    orders["needs_partner"][first_customer:] = (
        access["last_departure"][first_customer:] == -inf
    ).all(axis=1)
    fields |= {
        "depot_count": depots,
        "first_base": bases.start,
        "first_garage": bases.stop,
        "first_station": first_station,
        "first_customer": first_customer,
        "truck_allowed": _allowed(instance, trucks, homes),
        "least_capacity": kinds["capacity"].min(),
        "least_fixed_cost": kinds["fixed_cost"].min(),
        "least_cost_per_distance": kinds["cost_per_distance"].min(),
        "most_per_vehicle": most_per_vehicle.max(),
        "total_prizes": orders["prize"].sum(),
        **{name: getattr(tables, name) for name in _TABLES},
        **_longest_legs(tables, first_station),
        "neighbours": nearest_customers(outward, inward, first_customer, places, able_kinds),
        "shares_places": len(set(places.tolist())) < len(places),
        "access": access,
        **_full_charging(instance, sites, kinds[0], tables, slice(0, 0) if variant else stations),
        "chargers": chargers,
        "charger_pieces": charger_pieces,
        "windows": windows,
        "by_trip": by_trip,
        "states_times": by_trip or bool(driver_features_of(instance)),
        "has_several_windows": len(windows) > 0,
        "has_labelled_kinds": kinds["is_labelled"].any(),
        "has_docks": by_trip or kinds["reloads_anywhere"].any(),
        "timed": timed,
        "symmetric": tables.least_distance_to is tables.least_distance,
        "shortcuts": shortcuts,
        "truck_shortcuts": any(tables.gain_by_satellites(instance, kind) for kind in trucks),
        "has_windows": sites["ready"][first_waiting:].any()
        or orders["available_from"].any()
        or by_trip
        or kinds["is_labelled"].any(),
        "has_soft_limit": ((kinds["max_duration"] < inf) & (kinds["range"] == inf)).any(),
        "has_setups": orders["setup"].any(),
        "has_pickups": orders["pickup"].any(),
        "has_optional": orders["optional"].any(),
    }
    return ProblemArrays(fields, variant, locked)


def _is_timed(instance: Instance) -> bool:
    """Whether time matters for other reasons than the windows from the bases on."""
    ends = {site for kind in instance.vehicle_kinds for site in (kind.start_at, kind.end_at)}
    return (
        instance.supplies_by_trip
        or instance.has_begun
        or any(order.windows for order in instance.customers)
        or any(kind.break_time or kind.overtime_cost_per_time for kind in instance.vehicle_kinds)
        or any(depot.due < inf and depot.id in ends for depot in instance.depots)
        or any(
            kind.cost_per_time or min(kind.shift_to, kind.max_duration) < inf
            for kind in instance.vehicle_kinds
        )
    )


def _kinds(instance: Instance, fleets: Sequence[Fleet], tables: TravelTables) -> NDArray[Any]:
    kinds = Kind.zeros(len(fleets))
    for position, (kind, fleet) in enumerate(zip(kinds, fleets, strict=True)):
        for name in _AS_GIVEN:
            kind[name] = getattr(fleet, name)
        matrices, battery = instance.matrices(fleet), fleet.battery
        kind["count"] = min(fleet.count or UNLIMITED, UNLIMITED)
        kind["max_trips"] = min(fleet.max_trips, UNLIMITED)
        kind["start"], end = instance.index.get(fleet.start_at, NONE), end_number(instance, fleet)
        kind["end"], kind["reloads_anywhere"] = NONE if end is None else end, fleet.reloads_anywhere
        kind["is_open"] = fleet.end_at == ANYWHERE
        kind["max_orders"] = min(fleet.max_orders or UNLIMITED, UNLIMITED)
        opens, closes = fleet.break_window or (0.0, inf)
        kind["break_from"], kind["break_until"] = opens, closes + SLACK
        kind["break_after"] = fleet.break_after + SLACK
        is_unconditional = fleet.break_after == inf and fleet.break_window is None
        kind["always_breaks"] = fleet.break_time > 0 and (fleet.always_breaks or is_unconditional)
        kind["shift_to"], kind["max_duration"] = fleet.shift_to + SLACK, fleet.max_duration + SLACK
        kind["pace"] = 1 / fleet.speed if matrices.durations is None else 1.0
        kind["time_per_distance"] = 1 / fleet.speed if matrices.durations is None else 0.0
        kind["first_row"] = tables.rows(matrices).start
        kind["counted_as"] = fleets.index(fleet)
        kind["leaves_late"] = kind["counted_as"] < position
        kind["range"] = kind["initial_range"] = inf
        if battery:
            kind["range"] = batteries.range_at(battery, battery.capacity)
            kind["initial_range"] = batteries.range_at(battery, battery.start_level)
            kind["charges_partly"] = battery.charging == "partial"
            kind["chains_stations"] = battery.consecutive_stations
    return kinds


def _allowed(
    instance: Instance, kinds: Sequence[Fleet], bases: Iterable[Sequence[ModelSite]]
) -> NDArray[np.bool_]:
    allowed = np.ones((len(kinds), len(sites_of(instance))), bool)
    allowed[:, : len(homes_of(instance))] = False
    for row, kind, own in zip(allowed, kinds, bases, strict=True):
        skills = set(kind.skills)
        row[[instance.index[base.id] for base in own]] = True
        row[-len(instance.customers) :] = [skills.issuperset(c.needs) for c in instance.customers]
    return allowed


def _other_dimensions(instance: Instance, trucks: Sequence[Fleet]) -> dict[str, Any]:
    """They are scaled to the main dimension, so that one penalty on overload serves all.

    None is scaled down, since `SLACK` would then allow more than the checker does.
    """
    names = instance.other_dimensions

    def table(amounts: Sequence[Any], default: float) -> NDArray[np.float64]:
        rows = [[dict(each).get(name, default) for name in names] for each in amounts]
        return np.array(rows, float).reshape(len(amounts), len(names))

    sites = sites_of(instance)
    demands = table([getattr(site, "other_demands", ()) for site in sites], 0.0)
    total = sum(customer.demand for customer in instance.customers)
    scale = np.maximum(total / demands.sum(axis=0), 1.0)

    def limits(holders: Sequence[Any], field: str) -> NDArray[np.float64]:
        return table([getattr(each, field, ()) for each in holders], inf) * scale + SLACK / 10

    def with_main(holders: Sequence[Any], field: str) -> NDArray[np.float64]:
        main = np.array([getattr(each, field, inf) for each in holders]) + SLACK / 10
        others = "other_capacities" if field == "capacity" else "other_storage"
        return np.column_stack([main, limits(holders, others)])

    main_demands = [getattr(site, "demand", 0.0) for site in sites]
    return {
        "other_demands": demands * scale,
        "other_reserved": np.zeros_like(demands),
        "other_capacities": limits(instance.vehicle_kinds, "other_capacities"),
        "other_truck_capacities": limits(trucks, "other_capacities"),
        "goods": np.column_stack([main_demands, demands * scale]),
        "storage": with_main(homes_of(instance), "storage"),
        "truck_room": with_main(trucks, "capacity"),
    }


def _orders(instance: Instance) -> NDArray[Any]:
    orders = Order.zeros(len(sites_of(instance)))
    own = orders[-len(instance.customers) :]
    for name in "pickup", "available_from", "setup":
        own[name] = [getattr(order, name) for order in instance.customers]
    own["prize"] = [order.penalty or 0.0 for order in instance.customers]
    own["optional"] = [order.penalty is not None for order in instance.customers]
    orders["locked_at"] = NONE
    return orders


def _windows(instance: Instance, orders: NDArray[Any]) -> NDArray[Any]:
    """Those of the orders that have several. Each order is told where its own are."""
    counts = np.array([len(customer.windows) for customer in instance.customers])
    own = orders[-len(counts) :]
    own["first_window"], own["end_window"] = counts.cumsum() - counts, counts.cumsum()
    windows = [(ready, due + SLACK) for each in instance.customers for ready, due in each.windows]
    return np.array(windows, Window.dtype)


def _are_labelled(instance: Instance, kinds: NDArray[Any]) -> NDArray[np.bool_]:
    """Bounds treat several windows exactly only for a route that leaves at a fixed time."""
    hours_count = (kinds["cost_per_time"] + kinds["overtime_cost_per_time"] > 0) | (
        kinds["max_duration"] < inf
    )
    may_wait = any(order.available_from for order in instance.customers)
    has_choices = any(order.windows for order in instance.customers)
    return (kinds["break_time"] > 0) | (has_choices & (hours_count | may_wait))


def _sites(instance: Instance, bases: slice, stations: slice, tables: TravelTables) -> NDArray[Any]:
    given = sites_of(instance)
    sites = Site.zeros(len(given))
    for name in "ready", "due", "service", "demand", "handling_cost", "fixed_cost":
        sites[name] = [getattr(site, name, 0.0) for site in given]
    sites["limits_storage"] = [getattr(site, "has_limited_storage", False) for site in given]
    sites["is_roadside"] = [isinstance(site, Roadside) for site in given]
    sites["due"] += SLACK
    sites["supply_by"] = inf
    if tables.no_road < inf:
        sites["due"][: stations.start].clip(max=HORIZON, out=sites["due"][: stations.start])
    sites["capacity"] = [getattr(site, "capacity", inf) + SLACK for site in given]
    limits = [getattr(site, "max_vehicles", None) for site in given]
    sites["max_vehicles"] = [
        UNLIMITED if limit is None else min(limit, UNLIMITED) for limit in limits
    ]
    if battery := instance.vehicle_kinds[0].battery:
        sites["charge_time"][stations] = [
            batteries.time_per_energy(battery, s) for s in instance.stations
        ]
    homes = sites[: stations.start] if hub_features_of(instance) else sites[bases]
    sites["always_open"] = (sites["ready"] <= homes["ready"].min()) & (
        sites["due"] >= homes["due"].max()
    )
    sites["place"] = np.arange(len(sites))
    distance, duration = tables.distance, tables.duration
    corner = np.array([bases.start, stations.start])
    for base, station in corner + np.argwhere(distance[bases, stations] == 0):
        if all(
            (table[base] == table[station]).all() and (table[:, base] == table[:, station]).all()
            for table in (distance, duration)
        ):
            sites["place"][station] = base
    return sites


def _set_most_goods(
    bases: NDArray[Any],
    kinds: NDArray[Any],
    allowed: NDArray[np.bool_],
    most_per_vehicle: NDArray[np.float64],
    depots: int,
) -> None:
    vehicles = np.where(kinds["reloads_anywhere"].any(), UNLIMITED, bases["max_vehicles"])
    bases["most_goods"] = np.minimum(bases["capacity"], vehicles * most_per_vehicle.max())
    bases["most_goods"][:depots] = (kinds["count"] * most_per_vehicle) @ allowed[:, :depots]


def _access(
    sites: NDArray[Any],
    orders: NDArray[Any],
    bases: slice,
    kinds: NDArray[Any],
    allowed: NDArray[np.bool_],
    tables: TravelTables,
) -> NDArray[Any]:
    ready, due, service = (sites[name][:, None] for name in ("ready", "due", "service"))
    access = Access.zeros(len(sites), bases.stop - bases.start)
    access["base"] = np.arange(bases.start, bases.stop)
    access["round_trip"], access["last_departure"] = inf, -inf
    for kind, serves in zip(kinds, allowed, strict=True):
        rows = slice(kind["first_row"], kind["first_row"] + len(sites))
        distance, duration = tables.least_distance[rows], tables.least_duration[rows]
        ends = bases if kind["end"] == NONE else slice(kind["end"], kind["end"] + 1)
        closes = np.minimum(sites["due"][ends], kind["shift_to"])
        latest = np.minimum(due, closes - kind["pace"] * duration[:, ends] - service)
        departure = latest - kind["pace"] * duration[bases].T
        earliest = np.maximum(orders["available_from"], kind["shift_from"])[:, None]
        possible = (latest >= ready) & (departure >= earliest) & serves[:, None] & serves[bases]
        driving = kind["pace"] * (duration[:, ends] + duration[bases].T)
        possible &= driving + service <= kind["max_duration"]
        possible &= sites["demand"][:, None] <= kind["capacity"] + SLACK
        access["last_departure"] = np.maximum(
            access["last_departure"], np.where(possible, departure, -inf)
        )
        access["round_trip"] = np.minimum(
            access["round_trip"], distance[:, ends] + distance[bases].T
        )
    return np.take_along_axis(access, access["round_trip"].argsort(kind="stable"), axis=1)


def _without_useless_bases(
    access: NDArray[Any], has_goods: NDArray[np.bool_], fields: dict[str, Any], bases: slice
) -> NDArray[Any]:
    """They go last, as if they were far away, since operators try only the nearest few."""
    allowed, sites, kinds = fields["allowed"], fields["sites"], fields["kinds"]
    reloads_at = allowed[:, bases] & (kinds["start"][:, None] != np.arange(bases.start, bases.stop))
    reloads_at |= allowed[:, bases] & ~sites["is_roadside"][bases]
    is_useful = has_goods & (allowed.T @ reloads_at)
    is_useful[: bases.stop] = ~sites["is_roadside"][bases]
    columns = access["base"] - bases.start
    is_useless = ~np.take_along_axis(is_useful, columns, axis=1)
    access["last_departure"][~np.take_along_axis(has_goods, columns, axis=1)] = -inf
    farthest = access["round_trip"][:, -1:]
    access["round_trip"] = np.where(is_useless, farthest, access["round_trip"])
    return np.take_along_axis(access, is_useless.argsort(kind="stable"), axis=1)


def _longest_legs(tables: TravelTables, homes: int) -> dict[str, float]:
    distance, duration = tables.distance[:, :homes], tables.duration[:, :homes]
    has_road = distance < tables.no_road
    return {"longest_leg": distance[has_road].max(), "slowest_leg": duration[has_road].max()}


def _full_charging(
    instance: Instance, sites: NDArray[Any], kind: Any, tables: TravelTables, stations: slice
) -> dict[str, Any]:
    full_range, pace = kind["range"], kind["pace"]
    curve = batteries.curve_pieces(instance.vehicle_kinds[0].battery)
    chained = stations if kind["chains_stations"] else slice(0, 0)
    chains = batteries.shortest_chains(
        sites, chained, tables.distance, tables.duration, pace, full_range, curve
    )
    return {"range": full_range, "pace": pace, "curve": curve, "chains": chains}
