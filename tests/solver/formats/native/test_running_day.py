"""The rest of a day in the native file, and the formats that cannot hold it."""

import json
from dataclasses import replace

import numpy as np
import pytest
from published import problems_of

from e2e_solve import InputError, read, write_instance
from e2e_solve.cli.reports import require_report_path
from e2e_solve.solver.formats.benchmarks.sol import require_sol_fits
from e2e_solve.solver.formats.native.instance_writer import instance_document, instance_text
from e2e_solve.solver.model import Customer, Depot, Fleet, Instance, Roadside, Satellite
from e2e_solve.solver.model.running import RunningDay, UnderWay

OUT = {"count": 1, "speed": 0.5, "shift_from": 690}
NOON = Instance(
    name="noon",
    real_units=True,
    running_day=RunningDay(now=690, last_truck=1, last_vehicle=3),
    depots=[
        Roadside("truck 1 at HUB", 4, 0, ready=690, due=690),
        Depot("DC", 0, 0),
        Roadside("vehicle 3 at K0", 5, 1, ready=692.123456, due=692.123456),
    ],
    satellites=[Satellite("HUB", 4, 0)],
    customers=[
        Customer("K1", 6, 1, demand=2, goods_at="bike 3"),
        Customer("7", 6, 2, demand=3, goods_at="truck 1"),
        Customer("K3", 6, 3, demand=4, goods_at="HUB"),
    ],
    trucks=Fleet(
        900,
        name="truck 1",
        bases=["DC"],
        start_at="truck 1 at HUB",
        end_at="DC",
        under_way=UnderWay(number=1, unloads=[("HUB", ["7"])], unloading_done=2.5),
        **OUT,
    ),
    vehicles=Fleet(
        100,
        name="bike 3",
        bases=["HUB"],
        start_at="vehicle 3 at K0",
        end_at="HUB",
        under_way=UnderWay(number=3, returns=4),
        **OUT,
    ),
    distances=np.arange(49.0).reshape(7, 7) * (1 - np.eye(7)),
)
PLAIN = Instance(
    name="plain", depots=[Depot("DC", 0, 0)], customers=[Customer("K1", 1, 1)], vehicles=Fleet(9)
)
OFF_DUTY = replace(NOON.vehicles, under_way=UnderWay(number=3, is_off_duty=True))
RUNNING = [
    NOON,
    replace(NOON, customers=[], distances=None, vehicles=OFF_DUTY),
    replace(PLAIN, customers=[], running_day=RunningDay(now=0.5)),
    replace(PLAIN, depots=[*PLAIN.depots, Roadside("R", 2, 2)]),
]


@pytest.mark.parametrize("day", RUNNING)
def test_a_round_trip_keeps_all(day, tmp_path):
    write_instance(day, path := tmp_path / "day.json")
    document, copy = json.loads(path.read_text()), read(path)
    assert (document["version"], problems_of("instance", document)) == (3, [])
    assert (copy.sites, copy.kinds, copy.running_day) == (day.sites, day.kinds, day.running_day)
    assert np.array_equal(copy.distances, day.distances)


def test_a_stored_file_stays_readable_and_is_written_back_as_it_was(samples):
    day = read(path := samples / "running-v3.json")
    assert (day.sites, day.kinds, day.running_day) == (NOON.sites, NOON.kinds, NOON.running_day)
    assert instance_text(day) == path.read_text()


def test_only_a_running_day_may_have_no_customers():
    document = instance_document(PLAIN) | {"customers": []}
    assert problems_of("instance", document)
    with pytest.raises(InputError, match="there are no customers"):
        read(document)


@pytest.mark.parametrize("day", RUNNING)
def test_tables_refuse_it(day, tmp_path):
    for name in "day.csv", "day.xlsx":
        with pytest.raises(InputError, match=r"running day.*write a \.json file"):
            write_instance(day, tmp_path / name)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    "day", [*RUNNING, replace(PLAIN, customers=[Customer("K1", 1, 1, goods_at="DC")])]
)
def test_other_solvers_plans_refuse_it(day, tmp_path):
    with pytest.raises(InputError, match=r"not begun; use a \.json plan"):
        require_sol_fits(day, "day.sol")
    with pytest.raises(InputError, match=r"not begun; use a \.json plan"):
        require_report_path(tmp_path / "day.vroom.json", day)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ('"now": "11:30"', '"now": "noon"', "running_day.now: now must be a clock time"),
        ('"now": "11:30", ', "", "running_day.now: now is missing"),
        ('"last_truck": 1', '"last_truck": -1', "running_day.last_truck: "),
        ('"number": 3', '"number": 0', "vehicles.under_way.number: "),
        ('"number": 3', '"number": "3"', "vehicles.under_way.number: number must be a whole"),
        ('"returns"', '"return"', "vehicles.under_way.return: unknown field 'return'; did you"),
        ('[["HUB", ["7"]]]', '["HUB"]', "trucks.under_way.unloads: unloads must give a hub and"),
        ('[["HUB", ["7"]]]', '[["DC", [7]]]', "trucks.under_way: kind 'truck 1': it unloads at"),
        ('K0", "roadside": true', 'K0"', "vehicles.under_way: kind 'bike 3': it is under way"),
        ('K0", "roadside": true', 'K0", "roadside": 1', "depots[2].roadside: roadside must be"),
        ('"goods_at": "HUB"', '"goods_at": "HUV"', "customers[2].goods_at: customer 'K3': its"),
        ('"units"', '"supply": "all", "units"', "supply: all does not go with"),
    ],
)
def test_a_fault_is_named_once_with_its_field(tmp_path, problems, old, new, expected):
    text = instance_text(NOON)
    assert old in text
    (path := tmp_path / "day.json").write_text(text.replace(old, new))
    (problem,) = problems(path)
    assert expected in problem
