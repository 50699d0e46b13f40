"""An instance as kernels read it. Sites are numbered depots, satellites, stations, customers."""

from typing import Annotated, Any

from numpy.typing import NDArray

from e2e_solve.solver.compiled import FloatGrid, IntGrid, Record, Struct, entry, kernel

NONE = -1
# Rounding error that a time, a load or a battery may show: well within the checker's tolerance.
SLACK = 1e-7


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
    place: int  # equal for a base and a station that stand on the same spot
    always_open: bool  # a station whose hours bind no route


class Access(Record):
    """How a base would serve a customer alone, charging aside."""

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


class Vehicles(Struct):
    capacity: float
    count: int
    cost_per_distance: float
    fixed_cost: float
    pace: float  # time per unit of a duration table


class ProblemData(Struct):
    sites: Annotated[NDArray[Any], Site.array_type()]
    depot_count: int
    first_base: int
    first_station: int
    first_customer: int
    vehicles: Vehicles
    trucks: Vehicles

    distance: FloatGrid
    duration: FloatGrid
    # The same, but by way of stations where that is less: bounds that hold on any matrix.
    least_distance: FloatGrid
    least_duration: FloatGrid
    # Their transposes, so that all arcs into one site lie together in memory.
    least_distance_to: FloatGrid
    least_duration_to: FloatGrid
    neighbours: IntGrid  # of each site: the nearest other customers, nearest first
    access: Annotated[NDArray[Any], Access.array_type(2)]  # of each site: bases, nearest first

    reach: float  # the distance that a full battery drives
    curve: Annotated[NDArray[Any], CurvePiece.array_type()]
    chains: Annotated[NDArray[Any], Chain.array_type(2)]  # empty where stations may not follow on

    timed: bool  # some window closes
    symmetric: bool
    shortcuts: bool  # some arc is shorter or quicker by way of a station


@kernel
def customer_count(data: ProblemData) -> int:
    return len(data.sites) - data.first_customer


@kernel
def is_two_echelon(data: ProblemData) -> bool:
    return data.first_base > 0


@kernel
def needs_no_station(data: ProblemData, length: float) -> bool:
    return length <= data.reach and not data.shortcuts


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
