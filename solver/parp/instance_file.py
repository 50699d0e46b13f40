"""The instance file: JSON with the model's own fields."""

from pathlib import Path
from typing import Any

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.files import write_atomically
from e2e_solve.solver.formats.text import parse_json, read_text
from e2e_solve.solver.model.validation import MAX_PROBLEMS_SHOWN
from e2e_solve.solver.parp import documents
from e2e_solve.solver.parp.model import Arc, ParpInstance
from e2e_solve.solver.parp.validation import MAX_ARCS, arc_place

FORMAT = "e2e-parp"
VERSION = 1
REQUIRED = ("depot", "start", "end", "cost_per_time", "nodes", "arcs")
FIELDS = ("format", "version", "name", "profiles", *REQUIRED)
ARC_FIELDS = ("id", "from", "to", "length", "profile", "time", "prize")


def read(path: str | Path) -> ParpInstance:
    return instance_from_document(parse_json(read_text(path), str(path)), str(path))


def write_instance(instance: ParpInstance, path: str | Path) -> None:
    write_atomically(path, instance_text(instance))


def instance_text(instance: ParpInstance) -> str:
    document = {
        "format": FORMAT,
        "version": VERSION,
        "name": instance.name,
        "depot": instance.depot,
        "start": instance.start,
        "end": instance.end,
        "cost_per_time": instance.cost_per_time,
        "profiles": dict(instance.profiles),
        "nodes": instance.nodes,
        "arcs": [_arc_entry(arc) for arc in instance.arcs],
    }
    return documents.with_one_arc_a_line(document)


def instance_from_document(document: Any, source: str) -> ParpInstance:
    """Values go to the model as they are: it knows what is wrong with them."""
    documents.require_format(document, source, FORMAT, VERSION)
    problems = list(documents.unknown_fields(document, FIELDS))
    values: dict[str, Any] = {key: _frozen(document.get(key)) for key in REQUIRED}
    entries = document.get("arcs")
    if isinstance(entries, list) and len(entries) <= MAX_ARCS:
        values["arcs"] = tuple(_arc(n, entry, problems) for n, entry in enumerate(entries, start=1))
    profiles = document.get("profiles", {})
    if isinstance(profiles, dict):
        profiles = {name: _frozen(points) for name, points in profiles.items()}
    name = document.get("name", Path(source).stem)
    try:
        instance = ParpInstance(name=name, profiles=profiles, **values)
    except InputError as error:
        problems += error.problems
    if problems:
        raise documents.refusal(source, problems)
    return instance


def _arc_entry(arc: Arc) -> dict[str, Any]:
    values = arc.id, arc.tail, arc.head, arc.length, arc.profile, arc.time, arc.prize or None
    return {key: value for key, value in zip(ARC_FIELDS, values, strict=True) if value is not None}


def _arc(number: int, entry: Any, problems: list[str]) -> Any:
    if not isinstance(entry, dict):
        return entry
    if len(problems) <= MAX_PROBLEMS_SHOWN:  # guessing at misspellings is slow
        place = arc_place(number, entry.get("id"))
        problems += documents.unknown_fields(entry, ARC_FIELDS, f"{place}: ")
    id_, tail, head, length, profile, time, prize = (_frozen(entry.get(key)) for key in ARC_FIELDS)
    prize = 0.0 if prize is None else prize
    return Arc(id_, tail, head, length=length, profile=profile, time=time, prize=prize)


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
