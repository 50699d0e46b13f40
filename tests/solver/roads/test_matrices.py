import json
from dataclasses import replace

import numpy as np
import pytest

from e2e_solve.solver.errors import InputWarning
from e2e_solve.solver.formats import read, write_instance
from e2e_solve.solver.model import Matrices
from e2e_solve.solver.model.straight_lines import straight_line_notice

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
    answer["distances"][1][3] = -900
    assert "distances: row 2, column 4: -900 is no length" in first()
    del answer["distances"]
    assert "annotations=distance,duration" in first()


def test_null_is_a_leg_without_a_road(town, answer):
    answer["distances"][1][3] = None
    instance = read(town, distances=_json(town, answer))
    assert np.argwhere(np.isinf(_in_file_order(instance, instance.distances))).tolist() == [[1, 3]]


def test_a_cell_a_little_below_zero_is_mended(town, answer):
    answer["distances"][1][3] = -4.2
    with pytest.warns(InputWarning, match="distances: took 1 slightly below zero as 0"):
        instance = read(town, distances=_json(town, answer))
    assert _in_file_order(instance, instance.distances)[1, 3] == 0


def test_guessed_legs_are_warned_of_once(town, answer):
    path = _json(town, answer | {"fallback_speed_cells": [[0, 1], [1, 0]]})
    with pytest.warns(InputWarning, match="no road for 2 of the legs") as caught:
        read(town, distances=path, durations=path)
    assert len(caught) == 1


def test_a_site_snapped_far_away_is_refused_and_one_less_far_is_warned_of(town, answer, problems):
    def moved(degrees):
        lon, lat = answer["sources"][1]["location"]
        points = list(answer["sources"])
        points[1] = {"location": [lon, lat + degrees], "distance": 111_200 * (degrees + 0.001)}
        return _json(town, answer | {"sources": points, "destinations": points})

    (problem,) = problems(town, distances=moved(4))
    assert "'DC', at latitude" in problem
    assert "is 444.9 km from the nearest road" in problem
    with pytest.warns(InputWarning, match=r"the road ends short of 'DC' \(556 m\)"):
        read(town, distances=moved(0.004))


def test_each_profile_can_have_files_of_its_own(town, km, tmp_path):
    order = [IDS.index(site.id) for site in read(town).sites]
    km = km[np.ix_(order, order)]
    instance = read(town)
    instance = replace(instance, vehicles=replace(instance.vehicles, profile="trike"))
    for profile, factor in ("car", 1), ("trike", 0.9):
        _csv(town, factor * km).rename(tmp_path / f"km-{profile}.csv")
    write_instance(instance, native := tmp_path / "town.json")
    instance = read(native, distances=tmp_path / "km-{profile}.csv")
    assert instance.distance_matrix(instance.trucks) == pytest.approx(km)
    assert instance.distance_matrix(instance.vehicles) == pytest.approx(0.9 * km)


def test_a_profile_keeps_its_matrices_in_a_workbook(town, km, tmp_path):
    instance = read(town)
    km[1, 3] = np.inf
    trikes = replace(instance.vehicles, profile="trike")
    instance = replace(instance, vehicles=trikes, profiles={"trike": Matrices(km, 4 * km)})
    write_instance(instance, tmp_path / "town.xlsx")
    again = read(tmp_path / "town.xlsx")
    assert again.distances is None
    assert again.matrices(again.vehicles).durations == pytest.approx(4 * km)


@pytest.mark.parametrize("cell", ["", "inf"])
def test_a_blank_or_inf_is_a_leg_without_a_road(edited, town, cell):
    instance = read(town, distances=edited("town-distances.csv", ("10.4", cell)))
    assert instance.distances[instance.index["DC"], instance.index["HUB"]] == np.inf


def test_straight_lines_are_owned_up_to(samples, town):
    instance = read(town)
    assert straight_line_notice(instance).startswith("Distances are straight lines, not roads")
    assert "straight lines times 1.3," in straight_line_notice(replace(instance, detour_factor=1.3))
    assert straight_line_notice(replace(instance, metric="exact")) is None
    on_roads = read(town, distances=samples / "town-distances.csv")
    assert straight_line_notice(on_roads) is None
    vans = replace(instance.vehicles, profile="van")
    mixed = replace(instance, vehicles=vans, profiles={"van": Matrices(on_roads.distances)})
    assert straight_line_notice(mixed).startswith("Distances for truck")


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
