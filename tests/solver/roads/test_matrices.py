import json

import numpy as np
import pytest

from e2e_solve.solver.errors import InputWarning
from e2e_solve.solver.formats import read

IDS = ["K1", "DC", "HUB", "CH", "102"]  # the order of town.csv, which is not the model's


@pytest.fixture
def km(samples):
    return np.loadtxt(
        samples / "town-distances.csv", delimiter=",", skiprows=1, usecols=range(1, 6)
    )


@pytest.fixture
def town(edited):
    return edited("town.csv")


@pytest.fixture
def answer(town, km):
    """What OSRM's table service says for the town at 30 km/h."""
    sites = {site.id: site for site in read(town).sites}
    points = [{"location": [sites[id].x, sites[id].y + 0.001], "distance": 111} for id in IDS]
    matrices = {"distances": (km * 1000).tolist(), "durations": (km * 120).tolist()}
    return {"code": "Ok", "sources": points, "destinations": points, **matrices}


def _json(town, answer):
    (path := town.with_name("table.json")).write_text(json.dumps(answer))
    return path


def _csv(town, matrix, corner=None, ids=IDS):
    rows = matrix.tolist()
    if corner is not None:
        rows = [[corner, *ids], *([id, *row] for id, row in zip(ids, rows, strict=True))]
    text = "\n".join(";".join(map(str, row)) for row in rows).replace(".", ",")
    (path := town.with_name("matrix.csv")).write_text(text)
    return path


def _in_file_order(instance, matrix):
    order = [instance.index[id] for id in IDS]
    return matrix[np.ix_(order, order)]


def test_a_row_is_where_a_leg_starts(samples, town):
    instance = read(town, distances=samples / "town-distances.csv")
    shop, depot = instance.index["K1"], instance.index["DC"]
    assert (instance.distances[shop, depot], instance.distances[depot, shop]) == (11.5, 11.9)


def test_osrm_metres_and_seconds_become_km_and_minutes(town, answer, km):
    instance = read(town, distances=_json(town, answer), durations=_json(town, answer))
    assert _in_file_order(instance, instance.distances) == pytest.approx(km)
    assert _in_file_order(instance, instance.durations) == pytest.approx(2 * km)


def test_travel_times_stand_in_for_speeds(edited, town, answer):
    edited("town-fleet.csv", ("1500,18", "1500,"))
    assert read(town, durations=_json(town, answer)).distances is None


def test_osrm_faults_are_named(town, answer, problems):
    def first(**changes):
        return problems(town, distances=_json(town, answer | changes))[0]

    assert "sources[0]: is 3.9 km from 'K1'" in first(sources=answer["sources"][::-1])
    assert "must be 5 rows of 5 numbers" in first(distances=answer["distances"][:4])
    assert "OSRM answered with an error: 'Too big'" in first(code="TooBig", message="Too big")
    answer["distances"][1][3] = None
    assert "from 'DC' to 'CH': OSRM found no road" in first()
    del answer["distances"]
    assert "annotations=distance,duration" in first()


@pytest.mark.parametrize(("corner", "factor"), [(None, 1), ("", 1), ("m", 1000), ("Metres", 1000)])
def test_csv_layouts_and_units(town, km, corner, factor):
    instance = read(town, distances=_csv(town, km * factor, corner))
    assert _in_file_order(instance, instance.distances) == pytest.approx(km)


def test_ids_allow_any_order_and_further_sites(town, km):
    larger = np.pad(km, (0, 1))[::-1, ::-1]
    instance = read(town, distances=_csv(town, larger, "km", ["other", *IDS[::-1]]))
    assert _in_file_order(instance, instance.distances) == pytest.approx(km)


def test_unstated_other_units_are_caught(town, km, problems):
    assert "write its unit (km, m, mi)" in problems(town, distances=_csv(town, km * 1000))[0]
    assert "write its unit (min, s, h)" in problems(town, durations=_csv(town, km * 120))[0]
    assert "no unit of durations" in problems(town, durations=_csv(town, km, "km"))[0]
    with pytest.warns(InputWarning, match="per km of straight line"):
        read(town, distances=_csv(town, km / 1.609))


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("10.4", "", "row 3, column D: is empty"),
        ("10.4", "NaN", "row 3, column D: 'NaN' is not a number"),
        ("10.4", "-1", "row 3, column D: must be from 0"),
        ("10.4", "10,4", "row 3: has 7 cells, not 6"),
        ("11.9,0", "11.9,3", "row 3, column C: from a site to itself must be 0"),
        ("\nCH,", "\nHUB,", "has 2 rows for 'HUB'"),
        (",102", ",103", "has no column for '102'"),
    ],
)
def test_csv_faults_are_named(edited, town, problems, old, new, expected):
    assert expected in problems(town, distances=edited("town-distances.csv", (old, new)))[0]
