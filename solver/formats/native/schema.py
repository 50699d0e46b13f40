"""The fields of a native file, and their types. Their ranges are the model's to check."""

from math import inf
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from e2e_solve.solver.model.clock import parse_clock
from e2e_solve.solver.model.validation import shown


def _minutes(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if (minutes := parse_clock(value)) is None:
        raise ValueError(f"must be a clock time such as 08:30, not {shown(value)}")
    return minutes


def _window(value: Any) -> Any:
    """An end of null is none."""
    if not (isinstance(value, list) and len(value) == 2):
        raise ValueError(f"must give a start and an end in a list, not {shown(value)}")
    return [value[0], inf if value[1] is None else value[1]]


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _identifier(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _by_name(value: Any) -> Any:
    """An object, as pairs. Only pairs can hold a name twice."""
    return list(map(list, value.items())) if isinstance(value, dict) else value


def _unloading(value: Any) -> Any:
    if not (isinstance(value, list) and len(value) == 2):
        raise ValueError(f"must give a hub and its orders in a list, not {shown(value)}")
    return tuple(value)


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, dict) else value


Id = Annotated[str, BeforeValidator(_identifier)]
Time = Annotated[float, BeforeValidator(_minutes)]
Window = Annotated[list[Time], BeforeValidator(_window)]
Count = Annotated[int, BeforeValidator(_whole)]
Pair = Annotated[list[float], Field(min_length=2, max_length=2)]
TextPair = Annotated[list[str], Field(min_length=2, max_length=2)]
Unloading = Annotated[tuple[Id, list[Id]], BeforeValidator(_unloading)]
Kinds = Annotated[list, BeforeValidator(_listed)]


class Record(BaseModel):
    """A field that is null or left out takes the model's default."""

    model_config = ConfigDict(extra="forbid", strict=True, defer_build=True)


class SiteRecord(Record):
    id: Id
    name: str | None = None
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None
    ready: Time | None = None
    due: Time | None = None
    details: Annotated[list[TextPair], BeforeValidator(_by_name)] | None = None


class DepotRecord(SiteRecord):
    roadside: bool | None = None


class SatelliteRecord(SiteRecord):
    service: float | None = None
    capacity: float | None = None
    handling_cost: float | None = None
    fixed_cost: float | None = None
    max_vehicles: Count | None = None
    storage: float | None = None
    other_storage: dict[str, float] | None = None


class StationRecord(SiteRecord):
    service: float | None = None
    power: float | None = None
    charge_time: float | None = None
    curve: list[Pair] | None = None


class CustomerRecord(SiteRecord):
    demand: float | None = None
    service: float | None = None
    other_demands: dict[str, float] | None = None
    pickup: float | None = None
    needs: list[str] | None = None
    penalty: float | None = None
    available_from: Time | None = None
    setup: float | None = None
    windows: list[Window] | None = None
    goods_at: Id | None = None


class BatteryRecord(Record):
    capacity: float
    consumption: float | None = None
    power: float | None = None
    charge_time: float | None = None
    reserve: float | None = None
    curve: list[Pair] | None = None
    consecutive_stations: bool | None = None
    charging: Literal["full", "partial"] | None = None
    initial: float | None = None


class UnderWayRecord(Record):
    number: Count
    is_off_duty: bool | None = None
    returns: float | None = None
    unloads: list[Unloading] | None = None
    unloading_done: float | None = None


class FleetRecord(Record):
    capacity: float
    count: Count | None = None
    cost_per_distance: float | None = None
    fixed_cost: float | None = None
    speed: float | None = None
    battery: dict | None = None
    name: Id | None = None
    other_capacities: dict[str, float] | None = None
    cost_per_time: float | None = None
    cost_per_hour: float | None = None
    shift_from: Time | None = None
    shift_to: Time | None = None
    max_duration: float | None = None
    margin: float | None = None
    bases: list[Id] | None = None
    profile: str | None = None
    max_trips: Count | None = None
    reload_time: float | None = None
    break_time: float | None = None
    break_after: float | None = None
    break_window: Window | None = None
    always_breaks: bool | None = None
    regular_duration: float | None = None
    overtime_cost_per_time: float | None = None
    overtime_per_hour: float | None = None
    max_orders: Count | None = None
    skills: list[str] | None = None
    start_at: Id | None = None
    end_at: Id | None = None
    reloads: Literal["same", "any"] | None = None
    under_way: dict | None = None


class RunningDayRecord(Record):
    now: Time
    last_truck: Count | None = None
    last_vehicle: Count | None = None


class MatricesRecord(Record):
    distances: list | None = None
    durations: list | None = None


class InstanceRecord(Record):
    """Its parts are checked one by one, so that a fault in one hides none in another."""

    format: str
    version: Count
    name: str | None = None
    units: Literal["plain", "real"]
    metric: Literal["exact", "round", "trunc1", "geographic"] | None = None
    detour_factor: float | None = None
    objective: Literal["cost", "vehicles"] | None = None
    service_is_paid: bool | None = None
    supply: Literal["all", "trip"] | None = None
    running_day: dict | None = None
    trucks: Kinds | None = None
    vehicles: Kinds
    depots: list
    satellites: list | None = None
    garages: list | None = None
    stations: list | None = None
    customers: list
    distances: list | None = None
    durations: list | None = None
    profiles: dict | None = None


SITE_RECORDS: dict[str, type[SiteRecord]] = {
    "depots": DepotRecord,
    "satellites": SatelliteRecord,
    "garages": SiteRecord,
    "stations": StationRecord,
    "customers": CustomerRecord,
}
