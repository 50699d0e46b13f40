"""An instance as kernels read it. Sites are numbered depots, satellites, stations, customers."""

from math import inf
from typing import Annotated, Any

import numpy as np
from numba import types
from numpy.typing import NDArray

from e2e_solve.solver.compiled import FloatGrid, IntGrid, Record, Struct, entry, kernel, switch

# On for an instance with any of `features_of`. The plain variant is compiled without their code.
RICH = switch("rich")

NONE = -1
# Rounding error that a time, a load or a battery may show: well within the checker's tolerance.
SLACK = 1e-7
KIND_BITS = 62
KIND_STRIDE = 256  # above the number of any depot or satellite

BoolGrid = Annotated[NDArray[np.bool_], types.boolean[:, ::1]]


class Site(Record):
    ready: float
    due: float
    service: float
    demand: float
    charge_time: float  # at a station: per distance driven since the battery was last full
    capacity: float
    handling_cost: float
    fixed_cost: float
    max_vehicles: int
    reserved: float  # at a base: the goods of locked routes,
    supply_by: float  # and when the first of those routes leaves
    place: int  # equal for a base and a station that stand on the same spot
    always_open: bool  # a station whose hours bind no route


class Order(Record):
    """What a working day adds to a customer."""

    pickup: float
    available_from: float
    setup: float
    prize: float  # the penalty that serving an optional order saves
    optional: bool
    able_kinds: int  # a bit for each kind that is allowed to serve it


class Kind(Record):
    """Of truck or delivery vehicle. Energy is counted as the distance that it drives."""

    capacity: float
    count: int
    cost_per_distance: float
    cost_per_time: float
    fixed_cost: float
    pace: float  # time per unit of a duration table
    time_per_distance: float  # 0 where durations have a table of their own
    first_row: int  # of its profile, in the tables
    shift_from: float
    shift_to: float
    max_duration: float
    overtime_cost: float  # per time beyond that: a penalty, or infinite while the limit is strict
    margin: float
    max_trips: int
    reload_time: float
    reach: float  # of a full battery
    first_reach: float  # on setting out
    least_slowness: float  # the least time that any station takes to add a unit of reach
    charges_partly: bool
    chains_stations: bool
    # A truck whose waiting is paid is listed twice: leaving at once, and leaving late.
    leaves_late: bool
    counted_as: int


class Access(Record):
    """How a base would serve a customer alone, charging aside, with the kind that does it best."""

    base: int
    round_trip: float
    last_departure: float


class Chain(Record):
    """The shortest way between two stations, charging at each station after the first."""

    following: int
    distance: float
    time: float
    always_open: bool


class CurvePiece(Record):
    """A piece of the charging curve, counted from the full battery down."""

    span: float  # the distance that this much energy drives
    slowness: float


class Charger(Record):
    """How one kind charges at one station."""

    first_stage: int
    end_stage: int
    least_slowness: float
    most_slowness: float
    speeds_up: bool  # somewhere on its curve


class Stage(Record):
    """Charging at constant power, from the stage before up to a reach of `top`."""

    top: float
    slowness: float


class ProblemData(Struct):
    sites: Annotated[NDArray[Any], Site.array_type()]
    orders: Annotated[NDArray[Any], Order.array_type()]  # by site
    depot_count: int
    first_base: int
    first_station: int
    first_customer: int

    kinds: Annotated[NDArray[Any], Kind.array_type()]
    truck_kinds: Annotated[NDArray[Any], Kind.array_type()]
    # By kind and site: whether it may start at a base, or has what a customer needs.
    allowed: BoolGrid
    truck_allowed: BoolGrid
    # A column for each further dimension, scaled to be of a size with the main one.
    other_demands: FloatGrid
    other_reserved: FloatGrid
    other_capacities: FloatGrid
    other_truck_capacities: FloatGrid
    least_fixed_cost: float
    least_cost_per_distance: float
    most_per_vehicle: float  # over all its trips
    total_prizes: float

    # Each table holds a square of rows for every profile.
    distance: FloatGrid
    duration: FloatGrid
    # The same, but by way of stations where that is less: bounds that hold on any matrix.
    least_distance: FloatGrid
    least_duration: FloatGrid
    # Their transposes, so that all arcs into one site lie together in memory.
    least_distance_to: FloatGrid
    least_duration_to: FloatGrid
    longest_leg: float  # to a depot or satellite, of those that have a road
    slowest_leg: float
    neighbours: IntGrid  # of each site: the nearest other customers, nearest first
    access: Annotated[NDArray[Any], Access.array_type(2)]  # of each site: bases, nearest first

    # Charging in the plain variant, which has one kind.
    reach: float
    pace: float
    curve: Annotated[NDArray[Any], CurvePiece.array_type()]
    chains: Annotated[NDArray[Any], Chain.array_type(2)]  # empty where stations may not follow on
    # Charging in the rich variant.
    chargers: Annotated[NDArray[Any], Charger.array_type(2)]  # by kind and station
    stages: Annotated[NDArray[Any], Stage.array_type()]

    timed: bool  # time limits some route, or costs
    symmetric: bool
    shortcuts: bool  # some arc is shorter or quicker by way of a station
    truck_shortcuts: bool  # the same for some leg of a truck, by way of a satellite
    shares_places: bool  # many orders stand where another does
    has_windows: bool  # some customer or station opens late
    has_soft_limit: bool  # on the hours of a kind that never charges, which a search may break
    has_setups: bool
    has_pickups: bool
    has_optional: bool


@kernel
def customer_count(data: ProblemData) -> int:
    return len(data.sites) - data.first_customer


@kernel
def is_two_echelon(data: ProblemData) -> bool:
    return data.first_base > 0


@kernel
def other_dimensions(data: ProblemData) -> int:
    return data.other_demands.shape[1] if RICH else 0


@kernel
def row_of(kind: Kind, site: int) -> int:
    """Where the tables hold this kind's arcs from a site; their transposes, those into it."""
    return kind.first_row + site if RICH else site


@kernel
def may_work_overtime(data: ProblemData, kind: Kind) -> bool:
    """Only a route without stations has a duration that is known without labelling."""
    return kind.reach == inf and not data.shortcuts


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
    """Many kinds share bits, so a set bit is only a hint, and a clear one is certain."""
    return 1 << (kind % KIND_BITS)


@kernel
def is_reload(data: ProblemData, site: int) -> bool:
    """For a stop between a route's ends."""
    return site < data.first_station if RICH else False


@kernel
def start_of(home: int, kind: int) -> int:
    """What begins a route or tour in a flat list: its home, made negative by any later kind."""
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
