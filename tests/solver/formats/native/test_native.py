import json
from dataclasses import fields, replace
from math import inf

import pytest
from hypothesis import given
from hypothesis import strategies as st

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats import read, write_instance
from e2e_solve.solver.formats.native.instance_writer import instance_text
from e2e_solve.solver.formats.options import ReadOptions
from e2e_solve.solver.formats.reading import parse
from e2e_solve.solver.model import Battery, Customer, Depot, Fleet, Instance, Station

LAYOUTS = ["numeric.txt", "labelled.txt", "electric.dat", "solomon.txt", "coordinates.vrp"]


def test_version_1_stays_readable(samples, contents):
    tables = read(samples / "town.csv", distances=samples / "town-distances.csv")
    assert contents(read(samples / "town-v1.json")) == contents(tables)


def test_version_2_stays_readable_and_is_written_back_as_it_was(samples):
    day = read(samples / "day-v2.json")
    bike, van = day.vehicles
    assert (bike.cost_per_time, bike.shift_from, bike.bases) == (0.35, 450, ("HUB",))
    assert (van.battery.charging, van.battery.initial) == ("partial", 20)
    assert day.matrices(bike).distances[0, 1] == inf
    assert day.customers[0].other_demands == (("volume", 0.2),)
    assert instance_text(day) == (samples / "day-v2.json").read_text(encoding="utf-8")


def test_the_samples_of_versions_2_and_3_use_every_new_field(samples):
    day, hubs = read(samples / "day-v2.json"), read(samples / "hubs-v3.json")
    drivers, noon = read(samples / "drivers-v3.json"), read(samples / "running-v3.json")
    batteries = [kind.battery for kind in day.kinds if kind.battery]
    kinds = (*day.kinds, *hubs.kinds, *drivers.kinds, *noon.kinds)
    orders = (*day.customers, *drivers.customers, *noon.customers)
    for parts in kinds, batteries, orders, day.stations[:1]:
        for field in fields(parts[0]):
            if field.name not in ("ready", "due", "details", "consecutive_stations"):
                assert any(getattr(p, field.name) != field.default for p in parts), field.name


@pytest.mark.parametrize(
    "change",
    [
        lambda town: {"objective": "vehicles"},
        lambda town: {"service_is_paid": False},
        lambda town: {"vehicles": replace(town.vehicles, name="van")},
        lambda town: {"vehicles": replace(town.vehicles, cost_per_time=0.1 + 0.2)},
        lambda town: {"stations": [replace(town.stations[0], curve=[(1, 0.5)])]},
        lambda town: {"depots": [replace(town.depots[0], details=[("a", "1"), ("a", "2")])]},
        lambda town: {"distances": [[inf * d if d else 0 for d in row] for row in town.distances]},
    ],
)
def test_anything_new_makes_version_2(samples, contents, change):
    town = read(samples / "town-v1.json")
    assert '"version": 1' in instance_text(town)
    text = instance_text(town := replace(town, **change(town)))
    assert '"version": 2' in text
    assert contents(parse(text.encode(), "copy", ReadOptions())) == contents(town)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ('["HUB"]', '["HBU"]', "vehicles[0].bases: kind 'bike': its base 'HBU' is not a satellite"),
        ('"needs": ["cold"]', '"needs": ["ice"]', "customers[1].needs: customer 'K2': needs 'ice'"),
        ('"cost_per_hour": 21', '"cost_per_hour": -21', "must be 0 or more, not -21"),
        ("[0, null", '[0, "far"', "profiles['bicycle'].distances[0][1]: must be a number"),
    ],
)
def test_a_fault_of_version_2_is_named_with_its_field(edited, problems, old, new, expected):
    assert expected in problems(edited("day-v2.json", (old, new)))[0]


@pytest.mark.parametrize("name", [*LAYOUTS, "town.csv"])
def test_every_format_converts_without_loss(samples, tmp_path, contents, name):
    write_instance(instance := read(samples / name), tmp_path / "copy.json")
    assert contents(read(tmp_path / "copy.json")) == contents(instance)


@given(kmh=st.floats(1, 200), kw=st.floats(0.1, 400), minutes=st.floats(0, 3000), name=st.text())
def test_real_units_survive_writing(contents, kmh, kw, minutes, name):
    instance = Instance(
        depots=[Depot("D", 13.4, 52.5, name=name)],
        stations=[Station("F", 13.4, 52.6, charge_time=minutes), Station("G", 13.4, 52.7)],
        customers=[Customer("C", 13.5, 52.5, ready=minutes)],
        vehicles=Fleet(1, speed=kmh / 60, battery=Battery(5, charge_time=60 / kw)),
        metric="geographic",
        real_units=True,
    )
    copy = parse(instance_text(instance).encode(), "copy", ReadOptions())
    assert contents(copy) == contents(instance)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ('"version": 1', '"version": 4', "has version 4; this release reads 1 to 3"),
        ("e2e-instance", "e2e-plan", "is a plan, not an instance"),
        ('"units": "real",', "", "units is missing"),
        ('"real"', '"plain"', 'depots[0].ready: clock times need "units": "real"'),
        ('"geographic"', '"round"', "metric: round does not fit sites with lat and lon"),
        ('"demand": 12.5', '"demnad": 12.5', "unknown field 'demnad'; did you mean demand?"),
        ('"demand": 12.5', '"demand": "12.5"', "customers[0].demand: demand must be a number"),
        ('"demand": 12.5', '"demand": true', "demand must be a number, not True"),
        ('"lat": 52.5312', '"lat": 152.5', "customers[0].lat: customer 'K1': y must be a latitude"),
        ('"lat": 52.5312, "lon": 13.3847', '"x": 1, "y": 2', "give lat and lon for every site"),
        ('"08:30"', '"8.30"', "ready must be a clock time such as 08:30, not '8.30'"),
        ('"power": 7.4', '"power": 0', "stations[0].power: power must be in kW and above 0"),
        ('"consumption": 0.14, ', "", "a battery needs its consumption"),
        ("[1, 0.4]", "[0.9, 0.4]", "vehicles.battery.curve: battery: curve must be in order"),
        (', "speed": 18', "", "vehicles.speed: give a speed in km/h"),
        ("10.4", "null", "distances[0][1]: must be a number, not None"),
        ("10.4, ", "", "distances must be 5 rows of 5 numbers"),
    ],
)
def test_a_fault_is_named_with_its_field(edited, problems, old, new, expected):
    assert expected in problems(edited("town-v1.json", (old, new)))[0]


def test_all_faults_come_at_once(edited, problems):
    changes = ("12.5", "NaN"), ('"102"', '"K1"'), ('"14:15"', '"07:00", "colour": 3')
    places = [p.split(": ")[1] for p in problems(edited("town-v1.json", *changes))]
    fields = ["[0].colour", "[0].demand", "[0].due", "[1].id"]
    assert sorted(places) == [f"customers{field}" for field in fields]


def _read_or_refuse(data):
    """Any other error would reach the user as a traceback."""
    try:
        assert parse(data, "damaged", ReadOptions()).customers
    except InputError as error:
        assert error.problems
        assert all(problem.startswith("damaged") for problem in error.problems)


@pytest.mark.parametrize("name", ["town-v1.json", "day-v2.json", "hubs-v3.json"])
@given(data=st.data())
def test_any_wrong_value_is_an_input_error(samples, name, data):
    document = parent = json.loads((samples / name).read_text(encoding="utf-8"))
    while True:
        keys = list(parent) if isinstance(parent, dict) else range(len(parent))
        key = data.draw(st.sampled_from(keys))
        if not isinstance(parent[key], dict | list) or data.draw(st.integers(0, 3)) == 3:
            break
        parent = parent[key]
    oddities = [None, True, -1, 0, 10**400, float("nan"), "", "\ud800", [], [[]], {}, {"\ud800": 1}]
    parent[key] = data.draw(st.sampled_from(oddities))
    _read_or_refuse(json.dumps(document).encode())


@pytest.mark.filterwarnings("ignore::e2e_solve.solver.errors.InputWarning")
@pytest.mark.parametrize("name", [*LAYOUTS, "town.csv"])
@given(data=st.data())
def test_any_damage_is_an_input_error(samples, name, data):
    text = (samples / name).read_text(encoding="utf-8")
    start = data.draw(st.integers(0, len(text)))
    end = start + data.draw(st.sampled_from([0, 1, 3, 30, 3000]))
    insert = data.draw(st.sampled_from([*'\n ,;:/-.!#"x0', "", "1e999", "9" * 30]))
    _read_or_refuse((text[:start] + insert + text[end:]).encode())
