"""Reading VROOM's input JSON. What our model cannot say is refused by name."""

from collections.abc import Sequence
from dataclasses import replace

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.builder import InstanceBuilder
from e2e_solve.solver.formats.options import ReadOptions
from e2e_solve.solver.formats.text import parse_json
from e2e_solve.solver.formats.vroom.fields import Fields, is_figure
from e2e_solve.solver.formats.vroom.query import (
    DEFAULT_PER_HOUR,
    Break,
    Job,
    Location,
    Rates,
    Vehicle,
    VroomInstance,
)
from e2e_solve.solver.formats.vroom.translation import instance_of
from e2e_solve.solver.formats.vroom.travel import DEFAULT_PROFILE, OnRoads, with_travel
from e2e_solve.solver.model.validation import shown

MAX_PRIORITY = 100
MIN_SPEED_FACTOR = 0.01
MAX_SPEED_FACTOR = 5

_OPTIONS = ("encoding", "map", "osrm")
_KEYS = {
    "input": "jobs vehicles shipments matrices matrix",
    "job": "id description location location_index setup service setup_per_type service_per_type "
    "amount delivery pickup skills priority time_windows",
    "vehicle": "id description profile type start start_index end end_index capacity costs skills "
    "time_window breaks speed_factor max_tasks max_travel_time max_distance steps",
    "costs": "fixed per_hour per_km per_task_hour",
    "break": "id description service time_windows max_load",
}
_UNSUPPORTED = {
    "shipments": "goods go only from a vehicle's start to a job, or from a job to its end",
    "max_travel_time": "only a time_window and max_tasks limit a route",
    "max_distance": "only a time_window and max_tasks limit a route",
    "steps": "to go on from a plan, give its file with --start-from",
    "max_load": "a break does not depend on the load",
}


def parse(text: str, source: str, options: ReadOptions, on_roads: OnRoads) -> VroomInstance:
    """`on_roads` gives an instance the matrices of `--map` or `--osrm`."""
    if unfit := [f"--{name}" for name in options.given() if name not in _OPTIONS]:
        raise InputError(f"{source}: {', '.join(unfit)} cannot be used with VROOM's input")
    builder = InstanceBuilder(source)
    root = Fields(parse_json(text, source), "", builder)
    jobs, vehicles = _Reader(builder).read(root)
    roads = on_roads if options.map or options.osrm else None
    return instance_of(with_travel(jobs, vehicles, root, roads), builder)


class _Reader:
    def __init__(self, builder: InstanceBuilder) -> None:
        self._builder = builder
        self._dimensions: int | None = None  # as many as the first vehicle's capacity has
        self._ignored: set[tuple[str, str]] = set()

    def read(self, root: Fields) -> tuple[list[Job], list[Vehicle]]:
        self._check_keys(root, "input")
        vehicles = [self._vehicle(fields) for fields in root.objects("vehicles")]
        jobs = [self._job(fields) for fields in root.objects("jobs")]
        self._builder.stop_if_faulty()
        for key, members in ("vehicles", vehicles), ("jobs", jobs):
            if not members:
                root.complain(key, "there are none")
            self._require_distinct_ids(members)
        self._builder.stop_if_faulty()
        self._builder.require_size(self._builder.at("jobs"), matrix_customers=len(jobs))
        # A type that no job names does not tell vehicles apart.
        types = {name for job in jobs for name in (*job.setup_per_type, *job.service_per_type)}
        return jobs, [each if each.type in types else replace(each, type="") for each in vehicles]

    def _check_keys(self, fields: Fields, noun: str) -> None:
        known = _KEYS[noun].split()
        for key, value in fields.members.items():
            if key not in known:
                self._ignore(fields, noun, key, f"{shown(key)} is no key of VROOM's")
            elif key in _UNSUPPORTED and value != []:
                fields.complain(key, f"is not supported: {_UNSUPPORTED[key]}")

    def _ignore(self, fields: Fields, noun: str, key: str, cause: str) -> None:
        if (noun, key) not in self._ignored:
            self._ignored.add((noun, key))
            place = self._builder.at(fields.path) if fields.path else self._builder.source
            self._builder.warn(place, f"{cause}, and is ignored")

    def _vehicle(self, fields: Fields) -> Vehicle:
        self._check_keys(fields, "vehicle")
        start, end = fields.location("start"), fields.location("end")
        if not (start or end):
            fields.complain("", "has neither a start nor an end")
        if self._dimensions is None:
            self._dimensions = len(fields.wholes("capacity"))
        elif self._dimensions and "capacity" not in fields:
            fields.complain("", "has no capacity, but the first vehicle has one")
        return Vehicle(
            id=fields.id(),
            description=fields.text("description"),
            profile=fields.text("profile") or DEFAULT_PROFILE,
            type=fields.text("type"),
            start=start,
            end=end,
            capacity=self._amounts(fields, "capacity"),
            skills=frozenset(fields.wholes("skills")),
            window=fields.window("time_window"),
            break_=self._break(fields),
            rates=self._rates(fields.object("costs")),
            speed_factor=_speed_factor(fields),
            max_tasks=fields.optional_whole("max_tasks"),
            path=fields.path,
        )

    def _break(self, vehicle: Fields) -> Break | None:
        if not (breaks := list(vehicle.objects("breaks"))):
            return None
        if len(breaks) > 1:
            vehicle.complain("breaks", "several breaks are not supported: a route takes one")
        fields = breaks[0]
        self._check_keys(fields, "break")
        window, *others = fields.windows()
        if others:
            fields.complain("time_windows", "several windows for a break are not supported")
        return Break(fields.id(), fields.text("description"), fields.whole("service"), window)

    def _rates(self, fields: Fields) -> Rates:
        self._check_keys(fields, "costs")
        return Rates(
            fixed=fields.whole("fixed"),
            per_hour=fields.whole("per_hour", DEFAULT_PER_HOUR),
            per_km=fields.whole("per_km"),
            per_task_hour=fields.whole("per_task_hour"),
        )

    def _job(self, fields: Fields) -> Job:
        self._check_keys(fields, "job")
        if (location := fields.location("location")) is None:
            fields.complain("", "has neither a location nor a location_index")
        has_new_keys = "delivery" in fields or "pickup" in fields
        if has_new_keys and "amount" in fields:
            self._ignore(fields, "job", "amount", "amount stands beside delivery or pickup")
        return Job(
            id=fields.id(),
            description=fields.text("description"),
            location=location or Location(None, None),
            delivery=self._amounts(fields, "delivery" if has_new_keys else "amount"),
            pickup=self._amounts(fields, "pickup"),
            skills=frozenset(fields.wholes("skills")),
            priority=fields.whole("priority", most=MAX_PRIORITY),
            windows=fields.windows(),
            setup=fields.whole("setup"),
            service=fields.whole("service"),
            setup_per_type=fields.wholes_by_name("setup_per_type"),
            service_per_type=fields.wholes_by_name("service_per_type"),
            path=fields.path,
        )

    def _amounts(self, fields: Fields, key: str) -> tuple[int, ...]:
        if key not in fields:
            return (0,) * (self._dimensions or 0)
        amounts = fields.wholes(key)
        if isinstance(fields.members[key], list) and self._dimensions not in (None, len(amounts)):
            expected = f"the first vehicle's capacity has {self._dimensions}"
            fields.complain(key, f"has a length of {len(amounts)}, but {expected}")
        return amounts

    def _require_distinct_ids(self, members: Sequence[Job | Vehicle]) -> None:
        first_paths: dict[int, str] = {}
        for member in members:
            if (first := first_paths.setdefault(member.id, member.path)) != member.path:
                cause = f"{member.id} is already the id of {first}"
                self._builder.complain(self._builder.at(f"{member.path}.id"), cause)


def _speed_factor(fields: Fields) -> float:
    factor = fields.members.get("speed_factor", 1)
    if is_figure(factor) and MIN_SPEED_FACTOR <= factor <= MAX_SPEED_FACTOR:
        return float(factor)
    fields.expect("speed_factor", f"from {MIN_SPEED_FACTOR} to {MAX_SPEED_FACTOR}", factor)
    return 1.0
