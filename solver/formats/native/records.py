"""From records, as the native file and the tables hold them, to the parts of an instance."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from pydantic import ValidationError

from e2e_solve.solver.formats.builder import UNREAD, InstanceBuilder, suggestion
from e2e_solve.solver.formats.native.instance_writer import (
    CLOCK_FIELDS,
    HOURLY_COSTS,
    MAX_KW,
    MIN_KW,
)
from e2e_solve.solver.formats.native.schema import (
    SITE_RECORDS,
    BatteryRecord,
    FleetRecord,
    Record,
    RunningDayRecord,
    UnderWayRecord,
)
from e2e_solve.solver.model import (
    SITE_GROUPS,
    Battery,
    Fleet,
    Instance,
    Roadside,
    Satellite,
    Station,
)
from e2e_solve.solver.model.running import RunningDay, UnderWay
from e2e_solve.solver.model.validation import Fault, not_negative, shown

FieldPlace = Callable[[str], str]  # where a record's field is; "" asks for the record itself
Values = dict[str, Any]

_EXPECTED = {
    "float_type": "a number",
    "int_type": "a whole number",
    "string_type": "text",
    "string_unicode": "text",
    "bool_type": "true or false",
    "dict_type": "an object",
    "list_type": "a list",
    "too_short": "pairs",
    "too_long": "pairs",
}
_DEGREES = {"x": "lon", "y": "lat"}


class RecordBuilder(InstanceBuilder):
    """With real units, records give km/h and kW, and the model gets them per minute."""

    def __init__(self, source: str) -> None:
        super().__init__(source)
        self._without_speed: list[tuple[Fleet, str]] = []  # kinds that need travel times
        self.real_units = True
        self.geographic: bool | None = None  # as the first site has it

    def values(self, schema: type[Record], record: Any, place: FieldPlace) -> Values:
        """The fields that are given, with UNREAD for those at fault."""
        if not isinstance(record, dict):
            self.complain(place(""), f"must be an object, not {shown(record)}")
            return {name: UNREAD for name, f in schema.model_fields.items() if f.is_required()}
        faulty = set()
        try:
            checked = schema.model_validate(record)
            return {
                field: UNREAD if record[field] is UNREAD else value
                for field, value in checked
                if value is not None
            }
        except ValidationError as error:
            for detail in error.errors():
                field = str(detail["loc"][0]) if detail["loc"] else ""
                if record.get(field) is not UNREAD:
                    self.complain(place(field), _cause(schema, field, detail))
                faulty.add(field)
        # A name that is not Unicode ends the validation before it misses any field.
        faulty |= {n for n, f in schema.model_fields.items() if f.is_required() and n not in record}
        return {
            field: UNREAD
            if field in faulty or record[field] is UNREAD
            else _converted(schema, field, record[field])
            for field in schema.model_fields
            if field in faulty or record.get(field) is not None
        }

    def add_record(self, group: str, record: Any, place: FieldPlace) -> None:
        values = self.values(SITE_RECORDS[group], record, place)
        if not isinstance(record, dict):
            return
        self._check_clocks(record, place)
        degrees = self._locate(values, place)
        self._convert_power(values, place)
        if values.get("windows") is UNREAD:
            del values["windows"]
        site = (Roadside if values.pop("roadside", False) else SITE_GROUPS[group])(**values)
        self.add(site, lambda field: place(_DEGREES.get(field, field) if degrees else field))

    def fleet(self, record: Any, place: FieldPlace) -> Fleet | None:
        """`place` is asked for the battery's fields as "battery.capacity" and so on.

        Trucks come before vehicles, as in `Instance.kinds`.
        """
        self.kind_places.append(place)
        values = self.values(FleetRecord, record, place)
        if isinstance(record, dict):
            self._check_clocks(record, place)
        if self.real_units and values.get("speed", 0) > 0:
            values["speed"] /= 60
        for per_time, per_hour in HOURLY_COSTS.items():
            self._convert_hourly_cost(values, place, per_time, per_hour)
        place = self.kind_places[-1] = partial(_place_as_given, place, record)
        if (battery := values.pop("battery", UNREAD)) is not UNREAD:
            values["battery"] = self._battery(battery, lambda field: place(f"battery.{field}"))
        if (state := values.pop("under_way", UNREAD)) is not UNREAD:
            values["under_way"] = self._under_way(state, lambda f: place(f"under_way.{f}"))
        kind = self.make(Fleet, place, **values)
        if kind and self.real_units and "speed" not in values:
            self._without_speed.append((kind, place("speed")))
        return kind

    def running_day(self, record: Values, place: FieldPlace) -> RunningDay:
        """One at fault gets a stand-in, so that a lack of customers is no further fault."""
        self._check_clocks(record, place)
        values = self.values(RunningDayRecord, record, place)
        return self.make(RunningDay, place, **values) or RunningDay(now=0)

    def finish(self, **fields: Any) -> Instance:
        if self.geographic:
            fields.setdefault("metric", "geographic")
        has_battery = any(kind and kind.battery for kind in fields["vehicles"])
        has_stations = any(isinstance(site, Station) for site in self.sites)
        if has_stations and fields["vehicles"] and not has_battery and not self.problems:
            self.warn(self.source, "the vehicles have no battery, so the stations are not used")
        return super().finish(real_units=self.real_units, **fields)

    def confirm(self, instance: Instance) -> None:
        for kind, place in self._without_speed:
            if instance.matrices(kind).durations is None:
                self.complain(place, "give a speed in km/h, or a matrix of travel times")
        limited = {name for kind in instance.kinds for name, _ in kind.other_capacities}
        for site, site_place in self._sites:
            for name, _ in site.other_storage if isinstance(site, Satellite) else ():
                if name not in limited:  # a misspelt name would otherwise limit nothing
                    cause = f"has a storage in {shown(name)}, but no kind has a capacity in it"
                    self._record(Fault("other_storage", cause), site_place)
        self.stop_if_faulty()

    def _check_clocks(self, record: Values, place: FieldPlace) -> None:
        for field in CLOCK_FIELDS:
            if not self.real_units and _holds_text(record.get(field)):
                self.complain(place(field), 'clock times need "units": "real"')

    def _convert_hourly_cost(
        self, values: Values, place: FieldPlace, per_time: str, per_hour: str
    ) -> None:
        if (rate := values.pop(per_hour, None)) is None:
            return
        if rate is UNREAD:
            values[per_time] = UNREAD
        elif not self.real_units:
            self.complain(
                place(per_hour), f'{per_hour} needs "units": "real"; give {per_time} instead'
            )
        elif per_time in values:
            self.complain(place(per_hour), f"give {per_hour} or {per_time}, not both")
        elif expected := not_negative(rate):
            self.complain(place(per_hour), f"{per_hour} must be {expected}, not {shown(rate)}")
        else:
            values[per_time] = rate / 60
        values.setdefault(per_time, UNREAD)

    def _battery(self, record: Any, place: FieldPlace) -> Battery | None:
        values = self.values(BatteryRecord, record, place)
        self._convert_power(values, place)
        if self.real_units:  # the plain defaults, 1 kWh a km and instant charging, fit no van
            if "consumption" not in values:
                self.complain(place("consumption"), "a battery needs its consumption in kWh per km")
            stations = (site for site in self.sites if isinstance(site, Station))
            if "charge_time" not in values and any(s.charge_time is None for s in stations):
                cause = "a battery needs a charging power in kW, for the stations that give none"
                self.complain(place("power"), cause)
        return self.make(Battery, place, **values)

    def _under_way(self, record: Values, place: FieldPlace) -> UnderWay | None:
        return self.make(UnderWay, place, **self.values(UnderWayRecord, record, place))

    def _convert_power(self, values: Values, place: FieldPlace) -> None:
        if (power := values.pop("power", None)) is None:
            return
        if not self.real_units:
            self.complain(place("power"), 'power needs "units": "real"; give charge_time instead')
        elif "charge_time" in values:
            self.complain(place("power"), "give power or charge_time, not both")
        elif power is not UNREAD and not MIN_KW <= power <= MAX_KW:
            self.complain(place("power"), f"power must be in kW and above 0, not {shown(power)}")
        else:
            values["charge_time"] = UNREAD if power is UNREAD else 60 / power
        values.setdefault("charge_time", UNREAD)

    def _locate(self, values: Values, place: FieldPlace) -> bool:
        """Put the coordinates under x and y, and tell whether they are degrees."""
        planar, degrees = (any(name in values for name in pair) for pair in ("xy", ("lat", "lon")))
        if self.geographic is None and planar != degrees:
            self.geographic = degrees
        if not planar and not degrees:
            self.complain(place(""), "coordinates are missing: give lat and lon, or x and y")
        elif planar == degrees or degrees != self.geographic:
            self.complain(place(""), "give lat and lon for every site, or x and y for every site")
        for axis, angle in _DEGREES.items():
            name = angle if degrees else axis
            if planar != degrees and name not in values:
                self.complain(place(name), f"{name} is missing")
            values[axis] = values.pop(name, UNREAD)
        return degrees


def _place_as_given(place: FieldPlace, record: Any, field: str) -> str:
    """A cost per time may have been given per hour."""
    per_hour = HOURLY_COSTS.get(field)
    return place(per_hour if per_hour and per_hour in record else field)


def _holds_text(value: Any) -> bool:
    return any(map(_holds_text, value)) if isinstance(value, list) else isinstance(value, str)


def _converted(schema: type[Record], field: str, value: Any) -> Any:
    """One sound field of a record that has faults elsewhere."""
    record = schema.model_construct()
    schema.__pydantic_validator__.validate_assignment(record, field, value)
    return getattr(record, field)


def _cause(schema: type[Record], field: str, detail: Mapping[str, Any]) -> str:
    kind = detail["type"]
    if kind == "extra_forbidden" or not field:
        return f"unknown field {shown(field)}; {suggestion(field, list(schema.model_fields))}"
    if kind == "missing" or (detail["input"] is None and len(detail["loc"]) == 1):
        return f"{field} is missing"
    if kind == "value_error":
        return f"{field} {detail['ctx']['error']}"
    expected = _EXPECTED.get(kind) or detail["msg"].removeprefix("Input should be ")
    return f"{field} must be {expected}, not {shown(detail['input'])}"
