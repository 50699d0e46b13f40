import re
from collections import defaultdict
from contextlib import suppress
from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from e2e_solve.cli.bench.fingerprint import digest
from e2e_solve.solver.checker import check
from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.formats import read, write_instance
from e2e_solve.solver.formats.native.plan_file import read_plan
from e2e_solve.solver.formats.options import ReadOptions
from e2e_solve.solver.formats.reading import parse
from e2e_solve.solver.model import Battery, Customer, Depot, Fleet, Satellite, Station

PICKUPS = """\
StringID Type x y demand DeliveryDemand PickupDemand ReadyTime DueDate ServiceTime
D0 d 0 0 0 0 0 0 999 0
F1 f 0 40 0 0 0 0 999 0
F2 f 40 0 0 0 0 0 999 0
C1 c 50 0 5 3 2 0 999 0
Q battery /45.0/
C load /10.0/
r consumption /1.0/
g charge time /1.0/
v speed /1.0/
"""


def test_numeric_columns_mean_what_the_layout_says(samples):
    instance = read(samples / "numeric.txt")
    assert instance.trucks == Fleet(800, count=2, cost_per_distance=2, fixed_cost=50)
    battery = Battery(78.25, charge_time=0.5, consumption=1.2)
    assert instance.vehicles == Fleet(100, 2, 1.5, 20, battery=battery)
    assert instance.sites[:4] == (
        Depot("D0", 0, 60, due=2000),
        Satellite("S0", 0, 20, ready=5, due=1500, service=4),
        Station("F0", 10, 10, due=1400),
        Customer("C0", 3, 24, demand=10, ready=100, due=200, service=9),
    )
    assert (instance.name, instance.metric) == ("numeric", "exact")


def test_labelled_sites_go_by_their_type_and_keep_their_ids(samples):
    instance = read(samples / "labelled.txt")
    assert instance.stations == (Station("S7", 10, 10, due=1400),)
    assert instance.customers[0] == Customer("C30", 3, 24, demand=10, ready=100, due=200, service=9)
    assert instance.trucks == Fleet(800, speed=2)
    battery = Battery(78.25, consumption=1.2, charge_time=0.5)
    assert instance.vehicles == Fleet(100, speed=2, battery=battery)


def test_pickups_come_from_their_own_columns(tmp_path, problems):
    (path := tmp_path / "a.txt").write_text(PICKUPS)
    assert [(c.demand, c.pickup) for c in read(path).customers] == [(5, 0)]
    assert [(c.demand, c.pickup) for c in read(path, pickups=True).customers] == [(3, 2)]
    path.write_text(PICKUPS.replace("PickupDemand", "DivisionRate"))
    assert problems(path, pickups=True) == ["a.txt: line 1: the column pickupdemand is missing"]


def test_stations_with_one_id_are_told_apart(tmp_path):
    (path := tmp_path / "a.txt").write_text(PICKUPS.replace("F2", "F1").replace("C1", "F1-2"))
    with pytest.warns(InputWarning, match="line 4: another station is called 'F1' too"):
        instance = read(path)
    assert [(s.id, s.x) for s in instance.stations] == [("F1", 0), ("F1-3", 40)]


def test_dellaerts_costs_are_fixed_and_his_cdcs_are_depots(samples):
    instance = read(samples / "two-levels.json")
    assert instance.kinds == (Fleet(20, 3, fixed_cost=50), Fleet(5, 9, fixed_cost=25))
    assert instance.sites == (
        Depot("D2", 0, 30, due=300),
        Satellite("S1", 0, 0, due=301, service=10),
        Customer("C0", 3, -4, demand=2, ready=60, due=80, service=7),
    )


def test_electric_dat_rounds_and_allows_one_station_at_a_time(samples):
    instance = read(samples / "electric.dat")
    battery = Battery(78, consumption=1.2, charge_time=0, consecutive_stations=False)
    assert instance.vehicles == Fleet(100, 4, 1.5, 20, battery=battery)
    assert instance.satellites[0] == Satellite(
        "S0", 0, 20, handling_cost=0.25, capacity=500, fixed_cost=7, max_vehicles=3
    )
    assert (instance.metric, len(instance.stations)) == ("round", 2)


def test_plain_dat_is_exact_and_its_satellites_are_unlimited(edited):
    changes = (",78,1.2", ""), ("10,10  0,20", ""), (",0.25,500,7", "")
    instance = read(edited("electric.dat", *changes))
    assert (instance.metric, instance.vehicles.battery) == ("exact", None)
    assert instance.satellites[0].capacity == inf


def test_solomon_keeps_decimals_and_limits_the_fleet(samples):
    instance = read(samples / "solomon.txt")
    assert instance.vehicles == Fleet(200, count=4)
    assert instance.customers[1] == Customer(
        "C1", 12.5, -4, demand=20, ready=150, due=1250, service=9
    )


def test_options_set_the_rounding_and_the_fleet_limit(samples):
    instance = read(samples / "solomon.txt", rounding="trunc1", vehicles=2)
    assert instance.distance_matrix()[0, 2] == 13.1  # 13.124...
    assert instance.vehicles.count == 2


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("numeric.txt", "3\t24\t10", "3\tx\t10", "line 9: y: 'x' is not a number"),
        ("numeric.txt", "3\t24\t10", "3\t24\tnan", "line 9: demand: 'nan' is not a number"),
        ("numeric.txt", "3\t24\t10", "3\t\t10", "line 9: has 11 values, but most rows have 12"),
        ("numeric.txt", "0\t900\t9", "0\t1 900\t9", "line 11: has 13 values"),
        ("numeric.txt", "100\t200", "300\t200", "line 9: customer 'C0': the window ends at 200"),
        ("numeric.txt", "1\t1\t3\t0", "1\t1\t4\t0", "line 1: the counts promise 11 rows, but 10"),
        ("numeric.txt", "1\t1\t3\t0", "1\t1\t2\t0", "line 1: the counts promise 9 rows, but 10"),
        ("numeric.txt", "1\t1\t3\t0", "1\t1\t3000000\t0", "more than the limit of 100,000"),
        ("numeric.txt", "0\n100\t1.5", "0\n100\t1.5e", "line 4: cost_per_distance: '1.5e'"),
        ("numeric.txt", "\n0\t60\t0", "\n0\t60\t5", "line 6: a depot cannot have demand 5"),
        ("labelled.txt", "C12 ", "C30 ", "line 6: customer 'C30': this id is already used"),
        ("labelled.txt", "S7         f", "S7         q", "line 4: type must be d, s, f or c"),
        ("labelled.txt", "DueDate", "DueDat", "unknown column 'DueDat'; did you mean duedate?"),
        ("labelled.txt", "v Speed /2.0/", "", "the footer has no line v (speed)"),
        ("labelled.txt", "v Speed /2.0/", "v Speed /0/", "line 13: speed must be above 0"),
        ("labelled.txt", "v Speed", "w Weight /3/\nv Speed", "line 13: unknown setting 'w'"),
        ("electric.dat", "12,-4,20", "12,-4", "line 8: customer C1: expected 3 values"),
        ("electric.dat", "10,10  0,20", "", "the file ends before its line of stations"),
        ("electric.dat", ",78,1.2", "", "line 10: nothing may follow the customers"),
        ("electric.dat", "2,800,2,50", "2.5,800,2,50", "line 2: count must be a whole number"),
        ("solomon.txt", " 10 ", " 1O ", "line 11: demand: '1O' is not a number"),
        ("solomon.txt", "DEMAND ", "", "line 8: expected the columns"),
        ("two-levels.json", '"demand"', '"prize"', "customers[0]: the field 'prize' is not"),
        ("two-levels.json", "[60, 80]", "[60]", "customers[0]: needs a number as its id, and a"),
        (
            "two-levels.json",
            '"x": 3',
            '"x": "3"',
            "customers[0]: customer 'C0': x must be a number",
        ),
        ("two-levels.json", '"cost": 25', '"cost": -1', "second_level_vehicles: fixed_cost must"),
        ("two-levels.json", '"cdcs"', '"depots"', "the field 'depots' is not supported"),
    ],
)
def test_a_fault_is_named_with_its_line(edited, problems, name, old, new, expected):
    first = problems(edited(name, (old, new)))[0]
    assert first.startswith(f"{name}: ")
    assert expected in first


def test_a_mixed_fleet_is_refused_by_name(samples, tmp_path, problems):
    path = tmp_path / "mixed.txt"
    path.write_text((samples / "numeric.txt").read_text().replace("78.25", "60", 1))
    assert problems(path) == [
        "mixed.txt: line 5: a mixed fleet is not supported: "
        "this vehicle's battery is 78.25, but 60 in line 4"
    ]


def test_all_faults_come_at_once(edited, problems):
    changes = ("3.0    24.0", "3.0    ?"), ("C12 ", "C30 "), ("/78.25/", "/-1/")
    assert len(problems(edited("labelled.txt", *changes))) == 3


@pytest.mark.parametrize("name", ["numeric.txt", "labelled.txt", "solomon.txt", "coordinates.vrp"])
@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.lower().replace("c30", "C30").replace("c12", "C12"),
        lambda text: text.replace(".", ","),
        lambda text: "\n".join(";".join(line.split()) for line in text.split("\n")),
        lambda text: "Orders for Monday\n\n" + text.replace("\n", "\n\n"),
    ],
    ids=["lower case", "decimal commas", "semicolons", "title and empty rows"],
)
def test_resaved_files_read_alike(samples, tmp_path, name, resave):
    (tmp_path / "saved").write_text(resave((samples / name).read_text()))
    clean, saved = read(samples / name), read(tmp_path / "saved")
    assert (saved.customers, saved.vehicles) == (clean.customers, clean.vehicles)


def test_a_station_too_many_is_read_as_one(benchmarks):
    with pytest.warns(InputWarning, match="line 11.*station F3"):
        instance = read(benchmarks / "2e-evrp-tw/small/R103_C10x.txt")
    assert (len(instance.stations), len(instance.customers)) == (4, 10)
    assert all(customer.demand for customer in instance.customers)


def test_a_public_plan_has_its_stated_cost(benchmarks):
    plan = read_plan(benchmarks / "plans/prototype/C101_21x.json")
    report = check(read(benchmarks / "2e-evrp-tw/large/C101_21x.txt"), plan)
    assert report.feasible
    assert report.cost == pytest.approx(plan.cost, abs=0.01)


@pytest.mark.filterwarnings("ignore::e2e_solve.solver.errors.InputWarning")
@pytest.mark.parametrize("name", ["rich.vrp", "electric.evrp", "nonlinear.xml", "two-levels.json"])
@settings(max_examples=150)
@given(data=st.data())
def test_any_wrong_word_is_an_input_error(samples, name, data):
    words = re.split(r"([\w.]+)", (samples / name).read_text())
    oddities = ["", "0", "-1", "0.5", "1e999", "1e-320", "9" * 30, "x", "null", "[]", "1 1", "\n"]
    words[data.draw(st.sampled_from(range(1, len(words), 2)))] = data.draw(
        st.sampled_from(oddities)
    )
    with suppress(InputError):
        assert parse("".join(words).encode(), name, ReadOptions()).customers


@pytest.mark.filterwarnings("ignore:.*R103_C10x")
def test_every_public_instance_converts_without_loss(benchmarks, tmp_path):
    """Of each folder, the first, the last and some between: the others differ only in figures."""
    folders = defaultdict(list)
    for path in sorted(benchmarks.rglob("*")):
        is_json = path.suffix == ".json" and path.parent.name == "2e-vrptw"
        is_xml = path.suffix == ".xml" and path.parent.name != "solutions"
        if is_json or is_xml or path.suffix in (".txt", ".dat", ".vrp", ".evrp"):
            folders[path.parent].append(path)
    assert folders
    for paths in folders.values():
        for path in {*paths[::8], paths[-1]}:
            write_instance(instance := read(path), tmp_path / "copy.json")
            assert digest(read(tmp_path / "copy.json")) == digest(instance), path
