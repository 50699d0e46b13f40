import json
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from e2e_solve.solver import parp
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.parp.plan_file import plan_from_document

ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.just(10**400) | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=6,
)


@pytest.fixture
def document(samples):
    return json.loads((samples / "instance-v1.json").read_text())


def problems_of(document):
    with pytest.raises(InputError) as caught:
        parp.load(document, "town.json")
    assert all(line.startswith("town.json: ") for line in caught.value.problems)
    return [line.removeprefix("town.json: ") for line in caught.value.problems]


def test_version_1_of_both_files_is_read_and_written(samples, quarry, tmp_path):
    plan = parp.read_plan(samples / "plan-v1.json")
    assert parp.check(quarry, plan).feasible
    parp.write_plan(quarry, plan, tmp_path / "plan-v1.json")
    parp.write_instance(quarry, tmp_path / "instance-v1.json")
    for name in ("plan-v1.json", "instance-v1.json"):
        assert json.loads((tmp_path / name).read_text()) == json.loads((samples / name).read_text())


def test_an_instance_survives_its_file(random_instance, tmp_path):
    for seed in range(10):
        parp.write_instance(random_instance(seed), tmp_path / "instance.json")
        assert parp.read(tmp_path / "instance.json") == random_instance(seed)


@pytest.mark.filterwarnings("ignore:.*is not UTF-8")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_people_save_it(samples, quarry, tmp_path, encoding):
    text = (samples / "instance-v1.json").read_text().replace('e": "quarry', 'e": "carrière')
    (tmp_path / "saved.json").write_text(text, encoding=encoding, newline="\r\n")
    assert parp.read(tmp_path / "saved.json") == replace(quarry, name="carrière")


def test_a_broken_plan_stays_broken_in_its_file(quarry, tmp_path):
    plan = parp.ParpPlan("quarry", (parp.Move("ferry"),))
    parp.write_plan(quarry, plan, tmp_path / "plan.json")
    assert not parp.check(quarry, parp.read_plan(tmp_path / "plan.json")).feasible


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "version must be 1, which this release reads, not 2"),
        ({"depot": "shed"}, "depot is 'shed', which is not among the nodes"),
        ({"name": "\x1b[2J"}, "name must be free of control characters, not '\\x1b[2J'"),
        ({"end": 360}, "end (360) must be later than start (360)"),
        ({"start": "6:00"}, "start must be a number, not '6:00'"),
        ({"start": None}, "start is missing"),
        ({"cost_per_time": float("nan")}, "cost_per_time must be a number, not nan"),
        ({"Profiles": {}}, "unknown field 'Profiles'; did you mean 'profiles'?"),
        ({"nodes": ["yard", "quarry", "site", 4]}, "node 4 must be text in quotes, not 4"),
        (
            {"nodes": ["yard", "quarry", "site", "yard"]},
            "node 4 ('yard') has the same id as node 1",
        ),
        ({"nodes": ["yard"] * 20_001}, "20,001 nodes are more than the limit of 20,000"),
        ({"arcs": [{}] * 100_001}, "100,001 arcs are more than the limit of 100,000"),
        ({"arcs": [{"prize": 1}] * 2_001}, "2,001 orders are more than the limit of 2,000"),
        ({"arcs": ["out"]}, "arc 1: it must be an object, not 'out'"),
        ({"profiles": {"main": [[0, 0]]}}, "profile 'main', point 1: speed must be from 1e-09"),
        ({"profiles": {"main": [[5, 1], [5, 2]]}}, "point 2: times must rise, but 5 follows 5"),
        ({"profiles": {"main": [[t, 1] for t in range(1501)]}}, "more than the limit of 1,500"),
    ],
)
def test_a_bad_field_is_named(document, change, message):
    (problem,) = problems_of(document | change)
    assert message in problem


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"to": "pit"}, "to is 'pit', which is not among the nodes"),
        ({"prize": -1}, "prize must be from 0 to 1e+12, not -1"),
        ({"prize": True}, "prize must be a number, not True"),
        ({"price": 5}, "unknown field 'price'; did you mean 'prize'?"),
        ({"length": 5}, "give either length and profile, or time"),
        ({"time": None}, "give either length and profile, or time"),
        ({"time": None, "length": 5}, "profile is missing"),
        (
            {"time": [[400, 30], [410, 15]]},
            "time is not first-in-first-out: leaving at 400 arrives at 430, "
            "but leaving later, at 410, arrives earlier, at 425",
        ),
    ],
)
def test_a_bad_arc_is_named(document, change, message):
    document["arcs"][0] |= change
    assert problems_of(document) == [f"arc 1 ('out'): {message}"]


def test_arriving_together_is_first_in_first_out(document):
    document["arcs"][0]["time"] = [[0.1, 0.2], [0.3, 0]]  # in floating point, 0.1 + 0.2 > 0.3
    assert parp.load(document, "town.json").name == "quarry"


def test_all_problems_come_at_once(document):
    document |= {"colour": "red", "end": "noon"}
    document["arcs"][1] |= {"id": "out", "profile": "side"}
    document["arcs"][4]["time"] = [[0, 30], [1, 5]]
    assert len(problems_of(document)) == 5


@given(value=ANY_JSON)
def test_any_value_anywhere_is_read_or_refused_by_file(samples, value):
    for name, reader in (("instance-v1.json", parp.load), ("plan-v1.json", plan_from_document)):
        document = json.loads((samples / name).read_text())
        for entry in (document, *document["arcs"][:2], document.get("profiles", {})):
            for key, original in entry.items():
                entry[key] = value
                try:
                    reader(document, name)
                except InputError as error:
                    assert str(error).startswith(f"{name}: ")
                entry[key] = original


def test_a_bad_plan_file_is_refused_by_place():
    document = {"format": "e2e-parp-plan", "version": 1, "arcs": ["out", {"departure": "6"}]}
    with pytest.raises(InputError) as caught:
        plan_from_document(document, "plan.json")
    assert caught.value.problems == (
        """plan.json: arc 1 must be an object such as {"id": "O1"}, not 'out'""",
        "plan.json: arc 2: id is missing",
        "plan.json: arc 2: departure must be a number, not '6'",
    )
