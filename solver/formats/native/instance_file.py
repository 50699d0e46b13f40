"""The native instance file: JSON that holds everything the model can."""

from functools import partial
from typing import Any

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.builder import UNREAD
from e2e_solve.solver.formats.native.instance_writer import FORMAT, VERSION
from e2e_solve.solver.formats.native.records import RecordBuilder
from e2e_solve.solver.formats.native.schema import InstanceRecord
from e2e_solve.solver.formats.text import parse_json
from e2e_solve.solver.model import SITE_GROUPS, Instance
from e2e_solve.solver.model.validation import shown


def parse(text: str, source: str) -> tuple[RecordBuilder, Instance]:
    document = parse_json(text, source, allow_nan=True)
    _require_format(document, source)
    builder = RecordBuilder(source)
    values = builder.values(InstanceRecord, document, lambda _: source)
    values = {field: value for field, value in values.items() if value is not UNREAD}
    if "units" not in values:  # what most fields mean depends on it
        builder.stop_if_faulty()
    builder.real_units = values["units"] == "real"
    _add_sites(builder, values)
    fields: dict[str, Any] = {key: values[key] for key in ("name", "metric") if key in values}
    _check_metric(builder, values.get("metric"))
    for role in ("trucks", "vehicles"):
        place = partial(_place, builder, role)
        fields[role] = builder.fleet(values[role], place) if role in values else None
    for name in ("distances", "durations"):
        if name in values and _holds_numbers(builder, name, values[name]):
            fields[name] = values[name]
    return builder, builder.finish(**fields)


def _require_format(document: Any, source: str) -> None:
    found = document.get("format") if isinstance(document, dict) else None
    if found == "e2e-plan":
        raise InputError(f"{source}: is a plan, not an instance")
    if found != FORMAT:
        raise InputError(f'{source}: is JSON, but not an instance with "format": "{FORMAT}"')
    if (version := document.get("version")) != VERSION:
        raise InputError(f"{source}: has version {shown(version)}; this release reads {VERSION}")


def _place(builder: RecordBuilder, path: str, field: str) -> str:
    plain = field.replace(".", "").isidentifier() and len(field) < 60
    return builder.at(f"{path}.{field}".rstrip(".") if plain else path)


def _add_sites(builder: RecordBuilder, values: dict[str, Any]) -> None:
    count = {group: len(values.get(group, ())) for group in SITE_GROUPS}
    bases = count["depots"] + count["satellites"]
    builder.require_size(
        builder.source, customers=count["customers"], bases=bases, stations=count["stations"]
    )
    for group in SITE_GROUPS:
        for position, record in enumerate(values.get(group, ())):
            builder.add_record(group, record, partial(_place, builder, f"{group}[{position}]"))


def _check_metric(builder: RecordBuilder, metric: str | None) -> None:
    if metric and builder.geographic not in (None, metric == "geographic"):
        coordinates = "lat and lon" if builder.geographic else "x and y"
        builder.complain(builder.at("metric"), f"{metric} does not fit sites with {coordinates}")


def _holds_numbers(builder: RecordBuilder, name: str, rows: list) -> bool:
    for number, row in enumerate(rows):
        if not isinstance(row, list):
            builder.complain(builder.at(f"{name}[{number}]"), f"must be a list, not {shown(row)}")
            return False
        if not set(map(type, row)) <= {int, float}:
            column = next(n for n, value in enumerate(row) if type(value) not in (int, float))
            place = builder.at(f"{name}[{number}][{column}]")
            builder.complain(place, f"must be a number, not {shown(row[column])}")
            return False
    return True
