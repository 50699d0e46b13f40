"""The reports other than the page, each read back as its users' tools would."""

import csv
import json
from dataclasses import replace
from datetime import timedelta
from xml.etree import ElementTree

import pytest
from matplotlib.image import imread
from openpyxl import load_workbook

from e2e_solve.cli.reports import require_report_path, write_report
from e2e_solve.solver.errors import InputError


@pytest.fixture
def written(town, plans, tmp_path):
    def write(suffix, status="feasible", instance=town):
        path = tmp_path / f"{status}{suffix}"
        write_report(instance, plans[status], path)
        return path

    return write


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def svg_texts(path):
    return [text.text for text in ElementTree.parse(path).iterfind(".//{*}text")]


def test_the_csv_is_the_drivers_day(written):
    rows = [row for row in csv_rows(written(".csv")) if row["Route"] == "vehicle 1"]
    columns = ("Activity", "Arrive", "Start", "Leave", "Load", "Driven (km)", "Battery (kWh)")
    assert [tuple(row[column] for column in columns) for row in rows] == [
        ("depart", "", "", "08:25", "6", "0", "4"),
        ("deliver", "08:35", "08:40", "08:45", "5", "5", "3"),
        ("charge", "08:55", "08:55", "09:05", "5", "10", "2"),
        ("deliver", "09:15", "09:15", "09:20", "3", "15", "3"),
        ("deliver", "09:30", "09:30", "09:35", "0", "20", "2"),
        ("return", "09:45", "", "", "0", "25", "1"),
    ]
    assert (rows[1]["Latitude"], rows[1]["Longitude"]) == ("52.52", "13.36")


def test_without_real_units_times_are_numbers(written, town):
    rows = csv_rows(written(".csv", instance=replace(town, real_units=False)))
    assert (rows[0]["Leave"], rows[1]["Driven"]) == ("480", "5")


def test_no_csv_cell_is_a_formula(written, town):
    names = {row["Site"]: row["Name"] for row in csv_rows(written(".csv"))}
    assert names["C1"] == "'=1+1"
    assert names["C2"] == town.customers[2].name


def test_the_csv_lists_who_is_left_out(written):
    rows = csv_rows(written(".csv", "partial"))
    assert {row["Plan"] for row in rows} == {"partial"}
    assert (rows[-1]["Site"], rows[-1]["Activity"]) == ("C1", "NOT SERVED")


def test_the_workbook_has_a_sheet_for_each_driver(written):
    book = load_workbook(written(".xlsx"))
    assert book.sheetnames == ["Overview", "All stops", "Truck 1", "Vehicle 1"]
    header, *rows = book["Vehicle 1"].iter_rows(min_row=4, values_only=True)
    stop = dict(zip(header, rows[3], strict=True))
    assert (stop["Name"], stop["Arrive"]) == ("=1+1", timedelta(hours=9, minutes=15))
    assert ("Total cost", 85) in [row[:2] for row in book["Overview"].values]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


@pytest.mark.parametrize("status", ["partial", "infeasible"])
def test_a_plan_that_is_not_feasible_is_marked_everywhere(written, status):
    mark = f"{status.upper()} PLAN"
    assert all(mark in sheet["A2"].value for sheet in load_workbook(written(".xlsx", status)))
    assert any(mark in text for text in svg_texts(written(".svg", status)))
    assert mark in written(".html", status).read_text(encoding="utf-8")
    collection = json.loads(written(".geojson", status).read_text())
    assert {feature["properties"]["plan"] for feature in collection["features"]} == {status}
    assert collection["remarks"]


def test_geojson_is_longitude_first(written, town):
    truck, van, *points = json.loads(written(".geojson").read_text())["features"]
    assert truck["geometry"] == {
        "type": "LineString",
        "coordinates": [[13.30, 52.50], [13.35, 52.51], [13.30, 52.50]],
    }
    assert (van["properties"]["distance"], van["properties"]["arrival"]) == (25, "09:45")
    assert [point["properties"]["name"] for point in points] == [site.name for site in town.sites]
    assert points[3]["properties"]["start"] == "08:40"


def test_names_in_a_picture_stay_text(written):
    texts = svg_texts(written(".svg"))
    assert "<b>Town</b> $x$ $title: cost 85.00, 1 truck, 1 vehicle" in texts
    assert "<i>$y$" in texts


def test_a_png_shows_the_route_in_colour(written):
    pixels = imread(written(".PNG"))
    assert (pixels[..., 2] - pixels[..., 0] > 0.3).sum() > 2000  # the first vehicle is blue


@pytest.mark.parametrize("suffix", [".svg", ".geojson", ".csv", ".xlsx"])
@pytest.mark.parametrize("status", ["garbled", "empty"])
def test_any_plan_can_be_written_up(written, suffix, status):
    read = {
        ".svg": svg_texts,
        ".geojson": lambda path: json.loads(path.read_text(), parse_constant=pytest.fail),
        ".csv": csv_rows,
        ".xlsx": lambda path: list(load_workbook(path)["Overview"].values),
    }[suffix]
    assert ("partial" if status == "empty" else "infeasible") in str(
        read(written(suffix, status))
    ).lower()


def test_a_path_that_cannot_take_a_report_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"must end in one of \.html, \.png"):
        require_report_path(tmp_path / "plan.pdf")
    with pytest.raises(InputError, match="its folder does not exist"):
        require_report_path(tmp_path / "missing" / "plan.html")
