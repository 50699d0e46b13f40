"""An instance as kernels read it. Nothing changes it once it is built.

Sites are numbered in the order depots, satellites, garages, stations, customers. A base is where
delivery vehicles load: a satellite or a depot. A kind is a type of vehicle. Energy is counted as
the distance that it drives, so a battery's level is a range.
"""

from typing import Annotated, Any

import numpy as np
from numba import types
from numpy.typing import NDArray

from e2e_solve.solver.compiled import (
    FloatGrid,
    IntGrid,
    Ints,
    Record,
    Struct,
    entry,
    kernel,
    switch,
)

# On for an instance with any of `features_of`. The plain variant is compiled without their code.
RICH = switch("rich")
# On as well for an instance with any of `hub_features_of` or `driver_features_of`.
FULL = switch("full")

NONE = -1
# The rounding error that a time, a load or a battery may show. The checker tolerates more.
SLACK = 1e-7
# A set of kinds is kept in this many bits of an integer.
KIND_BITS = 62
# No depot, satellite or garage has so high a number, so one integer can hold a site and a kind.
KIND_STRIDE = 256

BoolGrid = Annotated[NDArray[np.bool_], types.boolean[:, ::1]]


class Site(Record):
    ready: float
    due: float
    service: float
    demand: float
    charge_time: float  # of a station: the time per unit of energy, at full power
    capacity: float
    handling_cost: float
    fixed_cost: float
    max_vehicles: int
    most_goods: float  # of a base: what its capacity and the vehicles that may load there allow
    reserved: float  # of a base: the goods of the locked routes that start here
    supply_by: float  # of a base: when the first locked route leaves
    place: int  # is equal for a base and a station that stand on the same spot
    always_open: bool  # of a station: no route could find it closed
    limits_storage: bool
    is_roadside: bool


class Order(Record):
    """What a working day adds to a customer."""

    pickup: float
    available_from: float
    setup: float
    prize: float  # the penalty that serving an optional order saves
    optional: bool
    needs_partner: bool  # no vehicle could serve it in time on a route of its own
    able_kinds: int  # a bit for each kind that is allowed to serve it
    # Its `windows`, if it has several. The site's own then reach from the first to the last.
    first_window: int
    end_window: int
    locked_at: int  # the base where a locked route loads it, or NONE
    locked_departure: float  # when that trip leaves
    # `Origin` describes these three.
    loaded_from: float
    source: int
    goods_base: int
    is_stock: bool  # its goods lie in a hub
    is_anchor: bool  # it is never taken off its route


class Stock(Record):
    """Goods that lie in a hub from some time on. They are a wave that needs no truck."""

    base: int
    time: float
    source: int


class Window(Record):
    ready: float
    due: float


class Kind(Record):
    """A type of truck or of delivery vehicle."""

    capacity: float
    count: int
    cost_per_distance: float
    cost_per_time: float
    fixed_cost: float
    pace: float  # turns an entry of the duration table into a time
    time_per_distance: float  # 0 where durations have a table of their own
    first_row: int  # where its road profile begins in the tables
    shift_from: float
    shift_to: float
    max_duration: float
    # A search may break `max_duration` at a penalty only for a kind that never visits a station,
    # since no other route has a duration that is known without labelling.
    may_overrun: bool
    margin: float
    regular_duration: float
    overtime_cost_per_time: float
    break_time: float
    break_after: float
    break_from: float
    break_until: float  # infinite if the break has no window
    always_breaks: bool
    # Even without stations, only labelling finds the cost of its routes: they have a break to
    # place, or windows to choose from that make a difference to their hours.
    is_labelled: bool
    max_orders: int
    max_trips: int
    reload_time: float
    start: int  # NONE for the base where it first loads
    end: int  # the same
    is_open: bool  # its routes end with their last service
    reloads_anywhere: bool
    range: float  # of a full battery
    initial_range: float
    least_time_per_energy: float  # at the quickest station
    charges_partly: bool
    chains_stations: bool  # it may visit two stations in a row
    # A truck whose waiting is paid is listed twice: leaving at once, and leaving late.
    leaves_late: bool
    counted_as: int  # the kind whose `count` limits this one
    anchor: int  # of a vehicle on duty, or NONE
    # Of a truck that is under way, which is one that has a `start`.
    depot: int
    first_stop: int  # the hubs of its present trip are `present_stops[first_stop:end_stop]`
    end_stop: int
    unloading_done: float


class Access(Record):
    """How a base would serve a customer alone, charging aside, with the kind that does it best."""

    base: int
    round_trip: float
    last_departure: float


class Chain(Record):
    """The shortest way between two stations, charging at each station after the first."""

    following: int  # the second station on the way
    distance: float
    time: float
    always_open: bool


class CurvePiece(Record):
    """A piece of the plain variant's charging curve, counted from the full battery down."""

    energy: float
    time_factor: float  # how many times as long it takes as at full power


class Charger(Record):
    """How one kind charges at one station: by `charger_pieces[first_piece:end_piece]`."""

    first_piece: int
    end_piece: int
    least_time_per_energy: float
    most_time_per_energy: float
    speeds_up: bool  # some piece is quicker than the one before it


class ChargerPiece(Record):
    """Charging at constant power, from where the piece before ends up to a range of `top`."""

    top: float
    time_per_energy: float


class ProblemData(Struct):
    sites: Annotated[NDArray[Any], Site.array_type()]
    orders: Annotated[NDArray[Any], Order.array_type()]  # by site
    windows: Annotated[NDArray[Any], Window.array_type()]
    depot_count: int
    first_base: int  # the depots count as bases if any vehicle may load at one
    first_garage: int
    first_station: int
    first_customer: int

    kinds: Annotated[NDArray[Any], Kind.array_type()]
    truck_kinds: Annotated[NDArray[Any], Kind.array_type()]
    # By kind and site: whether it may start at a base, or has the skills that a customer needs.
    allowed: BoolGrid
    truck_allowed: BoolGrid
    # A column for each further dimension of load, scaled to be about as large as the main one.
    other_demands: FloatGrid
    other_reserved: FloatGrid
    other_capacities: FloatGrid
    other_truck_capacities: FloatGrid
    # The same with the main dimension as the first column, for supply by trip.
    goods: FloatGrid
    storage: FloatGrid
    truck_room: FloatGrid
    least_capacity: float
    least_fixed_cost: float
    least_cost_per_distance: float
    most_per_vehicle: float  # the most that any vehicle delivers over all its trips
    total_prizes: float

    # Each table has a row for every road profile and site: see `row_of`.
    distance: FloatGrid
    duration: FloatGrid
    # The same, but by way of stations where that is less. Bounds from these hold on any matrix.
    least_distance: FloatGrid
    least_duration: FloatGrid
    # Their transposes, in which all arcs into one site lie together in memory.
    least_distance_to: FloatGrid
    least_duration_to: FloatGrid
    longest_leg: float  # of all the legs with a road that end at a depot or satellite
    slowest_leg: float  # the same for durations
    neighbours: IntGrid  # of each site: the nearest other customers, nearest first
    access: Annotated[NDArray[Any], Access.array_type(2)]  # of each site: bases, nearest first

    # Charging in the plain variant, which has one kind.
    range: float
    pace: float
    curve: Annotated[NDArray[Any], CurvePiece.array_type()]
    chains: Annotated[NDArray[Any], Chain.array_type(2)]  # empty where chains are forbidden
    # Charging in the rich variant.
    chargers: Annotated[NDArray[Any], Charger.array_type(2)]  # by kind and station
    charger_pieces: Annotated[NDArray[Any], ChargerPiece.array_type()]

    # A day that has begun.
    has_begun: bool
    now: float
    stock: Annotated[NDArray[Any], Stock.array_type()]  # by base, and then by time
    present_stops: Ints
    on_board: FloatGrid  # by site, the goods that a vehicle has for it; as `goods` has them
    on_board_of: FloatGrid  # their sums, by kind
    moves: BoolGrid  # by kind and site: whether the order would leave its usual vehicle
    move_cost: float

    by_trip: bool  # each order rides whole on one truck trip
    states_times: bool  # the search states when trucks leave, and `scheduling` times the rest
    has_docks: bool  # some trip has a choice of them
    timed: bool  # time limits some route, or is paid
    symmetric: bool
    shortcuts: bool  # some arc is shorter or quicker by way of a station
    truck_shortcuts: bool  # some leg of a truck is shorter or quicker by way of a satellite
    shares_places: bool  # some order stands where another does
    has_windows: bool  # some customer or station opens late
    has_several_windows: bool
    has_labelled_kinds: bool
    has_soft_limit: bool  # some kind that never charges has a limit on its hours
    has_setups: bool
    has_pickups: bool
    has_optional: bool


@kernel
def customer_count(data: ProblemData) -> int:
    return len(data.sites) - data.first_customer


@kernel
def base_count(data: ProblemData) -> int:
    return data.first_garage - data.first_base


@kernel
def kind_count(data: ProblemData) -> int:
    return len(data.kinds) if RICH else 1


@kernel
def is_two_echelon(data: ProblemData) -> bool:
    return data.first_garage > data.depot_count


@kernel
def satellite_count(data: ProblemData) -> int:
    return data.first_garage - data.depot_count


@kernel
def other_dimensions(data: ProblemData) -> int:
    return data.other_demands.shape[1] if RICH else 0


@kernel
def row_of(kind: Kind, site: int) -> int:
    """The row of the tables with this kind's arcs from a site; in the transposes, those into it."""
    return kind.first_row + site if RICH else site


@kernel
def is_optional(data: ProblemData, customer: int) -> bool:
    return data.orders[customer].optional if RICH else False


@kernel
def prize_of(data: ProblemData, customer: int) -> float:
    return data.orders[customer].prize if RICH else 0.0


@kernel
def is_allowed(data: ProblemData, kind: int, site: int) -> bool:
    return data.allowed[kind, site] if RICH else True


@kernel
def bit_of(kind: int) -> int:
    """Kinds beyond `KIND_BITS` share bits, so a set bit is only a hint. A clear one is certain."""
    return 1 << (kind % KIND_BITS)


@kernel
def is_reload(data: ProblemData, site: int) -> bool:
    """A stop in the middle of a route is a reload if it is not a customer. So is any dock."""
    return site < data.first_station if RICH else False


@kernel
def end_of(kind: Kind, base: int) -> int:
    """Where a route ends that first loads at this base."""
    return kind.end if FULL and kind.end != NONE else base


@kernel
def start_of(home: int, kind: int) -> int:
    """The entry that begins a route or tour in a flat list. It holds both its home and its kind.

    It is never above `home`, so it cannot be taken for one of the stops that follow.
    """
    return home - KIND_STRIDE * kind


@kernel
def home_of(start: int) -> int:
    return start % KIND_STRIDE


@kernel
def kind_of(start: int) -> int:
    return -(start // KIND_STRIDE)


@entry
def shorten_through(table: FloatGrid, first: int, end: int) -> None:
    """Let every arc pass through sites `first` to `end` where that makes it clearly less."""
    for via in range(first, end):
        onward = table[via]
        for start in range(len(table)):
            row, reached = table[start], table[start, via]
            for site in range(len(row)):
                through = reached + onward[site]
                row[site] = through if through < row[site] * (1 - 1e-12) else row[site]
