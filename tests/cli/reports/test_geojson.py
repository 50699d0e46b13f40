import json
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from working_day import DAY, DETAILS, PLAN

from e2e_solve.cli.reports import write_report
from e2e_solve.cli.reports.geojson import cut_at_antimeridian
from e2e_solve.solver.model import Customer, Depot, Fleet, Instance
from e2e_solve.solver.model.plan import Plan


@pytest.fixture
def collection(tmp_path):
    def written(instance, plan):
        write_report(instance, plan, path := tmp_path / "plan.geojson")
        return json.loads(path.read_text(), parse_constant=pytest.fail)

    return written


def test_a_working_day_is_told_in_full(collection):
    day = collection(DAY, PLAN)
    assert day["plan"] == "feasible"
    _, bike, _, _, a, b, _, e = (feature["properties"] for feature in day["features"])
    expected = {"vehicle": "bike", "trips": 2, "load": 6, "load_in_volume": 1, "pickup": 3}
    expected |= {"duration": 85, "waiting": 20, "load_used": 0.875, "charged": 0.25}
    assert bike.items() >= expected.items()
    assert bike["charges"] == [{"station": "F", "stop": 4, "charged": 0.25}]
    assert day["totals"]["vehicles"]["duration"] == 85 + 20
    assert a["details"] == DETAILS
    assert (b["trip"], b["stop"], b["pickup"], b["demand_volume"]) == (2, 3, 3, 1)
    assert (e["visited"], e["declined"], e["penalty"]) == (False, True, 7)


def test_straight_lines_are_owned_up_to(collection):
    day = collection(replace(DAY, distances=None), PLAN)
    assert day["notice"] == day["features"][0]["properties"]["notice"]
    assert day["notice"].startswith("Distances are straight lines")


@pytest.mark.parametrize("metric", ["geographic", "exact"])
def test_a_line_across_180_degrees_is_cut(collection, metric):
    sites = {"depots": (Depot("D", 179.5, -16),), "customers": (Customer("C", -178.5, -18),)}
    fiji = Instance(**sites, vehicles=Fleet(1), metric=metric)
    line = collection(fiji, Plan("", (), (("D", "C", "D"),)))["features"][0]["geometry"]
    if metric == "exact":
        assert line["type"] == "LineString"
        return
    assert line["type"] == "MultiLineString"
    assert line["coordinates"] == [
        [[179.5, -16], [180, -16.5]],
        [[-180, -16.5], [-178.5, -18], [-180, -16.5]],
        [[180, -16.5], [179.5, -16]],
    ]


@given(
    st.lists(
        st.tuples(st.integers(-18, 18).map(lambda n: 10 * n), st.integers(-90, 90)), min_size=1
    )
)
def test_cutting_keeps_every_position_and_leaves_no_step_the_long_way_round(line):
    parts = cut_at_antimeridian(line)
    assert all(abs(a[0] - b[0]) <= 180 for part in parts for a, b in pairwise(part))
    assert all(a[-1] == (-b[0][0], b[0][1]) for a, b in pairwise(parts))
    remaining = (position for part in parts for position in part)
    assert all(position in remaining for position in line)
