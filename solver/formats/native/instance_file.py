"""The native instance file: JSON that holds everything the model can."""

from functools import partial
from math import inf
from typing import Any

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.builder import UNREAD
from e2e_solve.solver.formats.native.instance_writer import FORMAT, SETTINGS, VERSIONS
from e2e_solve.solver.formats.native.records import RecordBuilder
from e2e_solve.solver.formats.native.schema import InstanceRecord, MatricesRecord
from e2e_solve.solver.formats.text import parse_json
from e2e_solve.solver.model import SITE_GROUPS, Fleet, Instance, Matrices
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
    fields: dict[str, Any] = {k: values[k] for k in ("name", "metric", *SETTINGS) if k in values}
    if "supply" in values:
        builder.setting_places["supply"] = builder.at("supply")
    if "running_day" in values:
        place = partial(_place, builder, "running_day")
        fields["running_day"] = builder.running_day(values["running_day"], place)
    _check_metric(builder, values.get("metric"))
    for role in ("trucks", "vehicles"):
        fields[role] = _kinds(builder, role, values.get(role, []), document.get(role))
    fields |= _matrices(builder, "", values, document["version"])
    fields["profiles"] = {}
    for name, record in values.get("profiles", {}).items():
        path = f"profiles[{shown(name)}]"
        given = builder.values(MatricesRecord, record, partial(_place, builder, path))
        fields["profiles"][name] = Matrices(**_matrices(builder, f"{path}.", given, version=2))
    return builder, builder.finish(**fields)


def _require_format(document: Any, source: str) -> None:
    found = document.get("format") if isinstance(document, dict) else None
    if found == "e2e-plan":
        raise InputError(f"{source}: is a plan, not an instance")
    if found != FORMAT:
        raise InputError(f'{source}: is JSON, but not an instance with "format": "{FORMAT}"')
    if (version := document.get("version")) not in VERSIONS:
        known = f"{VERSIONS[0]} to {VERSIONS[-1]}"
        raise InputError(f"{source}: has version {shown(version)}; this release reads {known}")


def _place(builder: RecordBuilder, path: str, field: str) -> str:
    plain = field.replace(".", "").isidentifier() and len(field) < 60
    return builder.at(f"{path}.{field}".rstrip(".") if plain else path)


def _add_sites(builder: RecordBuilder, values: dict[str, Any]) -> None:
    count = {group: len(values.get(group, ())) for group in SITE_GROUPS}
    bases = count["depots"] + count["satellites"] + count["garages"]
    builder.require_size(
        builder.source, customers=count["customers"], bases=bases, stations=count["stations"]
    )
    for group in SITE_GROUPS:
        for position, record in enumerate(values.get(group, ())):
            builder.add_record(group, record, partial(_place, builder, f"{group}[{position}]"))


def _kinds(builder: RecordBuilder, role: str, records: list, given: Any) -> list[Fleet | None]:
    builder.require_size(builder.at(role), kinds=len(records))
    paths = (f"{role}[{n}]" if isinstance(given, list) else role for n in range(len(records)))
    if role == "vehicles" and given == []:
        builder.complain(builder.at(role), "needs at least one kind")
    return [
        builder.fleet(record, partial(_place, builder, path))
        for record, path in zip(records, paths, strict=True)
    ]


def _check_metric(builder: RecordBuilder, metric: str | None) -> None:
    if metric and builder.geographic not in (None, metric == "geographic"):
        coordinates = "lat and lon" if builder.geographic else "x and y"
        builder.complain(builder.at("metric"), f"{metric} does not fit sites with {coordinates}")


def _matrices(
    builder: RecordBuilder, path: str, values: dict[str, Any], version: int
) -> dict[str, Any]:
    """From version 2 on, null stands for no road."""
    allowed = {int, float} if version == 1 else {int, float, type(None)}
    return {
        name: [
            [inf if cell is None else cell for cell in row] if None in row else row for row in rows
        ]
        for name in MatricesRecord.model_fields
        if isinstance(rows := values.get(name), list)
        and _holds_only(builder, path + name, rows, allowed)
    }


def _holds_only(builder: RecordBuilder, path: str, rows: list, allowed: set[type]) -> bool:
    for number, row in enumerate(rows):
        if not isinstance(row, list):
            builder.complain(builder.at(f"{path}[{number}]"), f"must be a list, not {shown(row)}")
            return False
        if not set(map(type, row)) <= allowed:
            column = next(n for n, value in enumerate(row) if type(value) not in allowed)
            place = builder.at(f"{path}[{number}][{column}]")
            builder.complain(place, f"must be a number, not {shown(row[column])}")
            return False
    return True
