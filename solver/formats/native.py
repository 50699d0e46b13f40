"""The native instance file: JSON that holds everything the model can."""

from functools import partial
from typing import Any

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.draft import UNREAD
from e2e_solve.solver.formats.native_writer import FORMAT, VERSION
from e2e_solve.solver.formats.records import RecordDraft
from e2e_solve.solver.formats.schema import InstanceRecord
from e2e_solve.solver.formats.text import parse_json
from e2e_solve.solver.model import SITE_GROUPS, Instance
from e2e_solve.solver.validation import shown


def parse(text: str, source: str) -> tuple[RecordDraft, Instance]:
    document = parse_json(text, source, allow_nan=True)
    _require_format(document, source)
    draft = RecordDraft(source)
    values = draft.values(InstanceRecord, document, lambda _: source)
    values = {field: value for field, value in values.items() if value is not UNREAD}
    if "units" not in values:  # what most fields mean depends on it
        draft.stop_if_faulty()
    draft.real_units = values["units"] == "real"
    _add_sites(draft, values)
    fields: dict[str, Any] = {key: values[key] for key in ("name", "metric") if key in values}
    _check_metric(draft, values.get("metric"))
    for role in ("trucks", "vehicles"):
        place = partial(_place, draft, role)
        fields[role] = draft.fleet(values[role], place) if role in values else None
    for name in ("distances", "durations"):
        if name in values and _holds_numbers(draft, name, values[name]):
            fields[name] = values[name]
    return draft, draft.finish(**fields)


def _require_format(document: Any, source: str) -> None:
    found = document.get("format") if isinstance(document, dict) else None
    if found == "e2e-plan":
        raise InputError(f"{source}: is a plan, not an instance")
    if found != FORMAT:
        raise InputError(f'{source}: is JSON, but not an instance with "format": "{FORMAT}"')
    if (version := document.get("version")) != VERSION:
        raise InputError(f"{source}: has version {shown(version)}; this release reads {VERSION}")


def _place(draft: RecordDraft, path: str, field: str) -> str:
    plain = field.replace(".", "").isidentifier() and len(field) < 60
    return draft.at(f"{path}.{field}".rstrip(".") if plain else path)


def _add_sites(draft: RecordDraft, values: dict[str, Any]) -> None:
    count = {group: len(values.get(group, ())) for group in SITE_GROUPS}
    bases = count["depots"] + count["satellites"]
    draft.require_size(
        draft.source, customers=count["customers"], bases=bases, stations=count["stations"]
    )
    for group in SITE_GROUPS:
        for position, record in enumerate(values.get(group, ())):
            draft.add_record(group, record, partial(_place, draft, f"{group}[{position}]"))


def _check_metric(draft: RecordDraft, metric: str | None) -> None:
    if metric and draft.geographic not in (None, metric == "geographic"):
        coordinates = "lat and lon" if draft.geographic else "x and y"
        draft.complain(draft.at("metric"), f"{metric} does not fit sites with {coordinates}")


def _holds_numbers(draft: RecordDraft, name: str, rows: list) -> bool:
    for number, row in enumerate(rows):
        if not isinstance(row, list):
            draft.complain(draft.at(f"{name}[{number}]"), f"must be a list, not {shown(row)}")
            return False
        if not set(map(type, row)) <= {int, float}:
            column = next(n for n, value in enumerate(row) if type(value) not in (int, float))
            place = draft.at(f"{name}[{number}][{column}]")
            draft.complain(place, f"must be a number, not {shown(row[column])}")
            return False
    return True
