"""The published JSON Schemas, against the reader's own fields and against real files."""

import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator
from published import problems_of, schema_of
from tiny_day import tiny_day

from e2e_solve import InputError, read
from e2e_solve.cli.main import main
from e2e_solve.solver.formats.native import schema as records
from e2e_solve.solver.formats.native.instance_writer import instance_document

ROOT = Path(__file__).parents[1]
STORED = [
    (document["format"].removeprefix("e2e-"), document)
    for folder in ("instances/examples", "tests/release", "tests/solver/samples")
    for path in sorted((ROOT / folder).rglob("*.json"))
    if isinstance(document := json.loads(path.read_text()), dict)
    and document.get("format") in ("e2e-instance", "e2e-plan")
]


@pytest.mark.parametrize("name", ["instance", "plan", "result"])
def test_the_command_prints_a_valid_schema(name, capsys):
    assert main(["schema", name]) == 0
    Draft202012Validator.check_schema(json.loads(capsys.readouterr().out))


def test_the_instance_schema_has_the_fields_that_the_reader_has():
    schema = schema_of("instance")
    parts = {group.removesuffix("s"): record for group, record in records.SITE_RECORDS.items()}
    parts |= {
        "battery": records.BatteryRecord,
        "kind": records.FleetRecord,
        "under_way": records.UnderWayRecord,
        "running_day": records.RunningDayRecord,
        "matrices": records.MatricesRecord,
    }
    pairs = [(schema["$defs"][name], record) for name, record in parts.items()]
    for part, record in [*pairs, (schema, records.InstanceRecord)]:
        fields = record.model_fields
        assert set(part["properties"]) == set(fields)
        assert set(part.get("required", ())) == {n for n in fields if fields[n].is_required()}


def test_the_result_schema_holds_a_true_copy_of_the_plan_schema():
    plan = schema_of("plan")
    parts = plan.pop("$defs")
    del plan["$schema"], plan["title"]
    assert schema_of("result")["$defs"] == {"plan": plan, **parts}


def test_stored_and_written_files_are_valid():
    written = [("instance", instance_document(tiny_day(seed))) for seed in range(25)]
    assert {name for name, _ in STORED} == {"instance", "plan"}
    assert [fault for each in (*STORED, *written) for fault in problems_of(*each)] == []


@pytest.mark.parametrize(
    "change",
    [
        {"customers": [{"id": "C", "x": 1}]},
        {"customers": [{"id": "C", "x": 1, "y": 1, "demand": -1}]},
        {"customers": [{"id": "C", "x": 1, "y": 1, "weight": 1}]},
        {"vehicles": {"count": 2}},
        {"vehicles": []},
        {"units": "miles"},
    ],
)
def test_the_schema_refuses_what_the_reader_refuses(change):
    document = {
        "format": "e2e-instance",
        "version": 1,
        "units": "plain",
        "vehicles": {"capacity": 1},
        "depots": [{"id": 0, "x": 0, "y": 0, "due": None}],
        "customers": [{"id": "C", "x": 1, "y": 1}],
    }
    assert problems_of("instance", document) == []
    assert read(document).depots[0].id == "0"
    assert problems_of("instance", document | change)
    with pytest.raises(InputError, match=r"^instance"):
        read(document | change)
