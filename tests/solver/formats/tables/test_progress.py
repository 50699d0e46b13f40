"""The progress file, as people type and save it."""

import datetime as dt

import pytest
from openpyxl import Workbook

from e2e_solve import InputError
from e2e_solve.solver.errors import InputWarning
from e2e_solve.solver.formats.tables.progress import parse_time, read_progress
from e2e_solve.solver.model.progress import RouteProgress

pytestmark = pytest.mark.filterwarnings("error::e2e_solve.solver.errors.InputWarning")

HEADER = "route,last_stop,left_at,battery_kwh,status\n"
NEWS = [
    RouteProgress(2, last_stop="007", left_at=680, battery=0.4, is_broken=True),
    RouteProgress(2, is_truck=True, last_stop="Töölö", left_at=545),
    RouteProgress(3),
]


@pytest.fixture
def progress(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(text, saved_as="utf-8", real_units=True, **options):
        (tmp_path / "progress.csv").write_text(text, encoding=saved_as)
        return read_progress("progress.csv", real_units=real_units, **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "2,007,11:20,0.4,broken\ntruck 2,Töölö,09:05,,ok\n3\n",
        "News at noon\n\nSTATUS;Battery (kWh);Left at;Last stop;Vehicle;Notes\n"
        "Broken down;0,4;11:20 AM;007;2,0;flat\n;;;;;\nOK;-;9:05;Töölö;Truck 2;\n-;;;-;Route 3;\n",
        "Rider\tSite\tLeave\tBattery (Wh)\tState\n"
        "#2\t007\t2027-01-04 11:20\t400\tdefekt\nLKW 2\tTöölö\t9h05\t\t\ncargo bike 3\t\t\t\t\n",
        "Vehicle,Route,Rider,Last stop,Left at,Battery,Battery (%),Status,#Seen by\n"
        "AB-1,vehicle 2,Aino,007,11.20,0.4 kWh,40,broken,Bo\n"
        "AB-2,truck no. 2,Bo,Töölö,09.05,,,,\nAB-3,3.0,Cy,,,,,,\n",
        "Route,Stop,Activity,Site,Name,Arrive,Leave,Battery (kWh),Load used (%),Status\n"
        "vehicle 2,5,deliver,007,Shop,11:15,11:20,0.4,50,broken\n"
        "truck 2,1,unload,Töölö,,08:50,09:05,,,\nvehicle 3,,,,,,,,,\n",
    ],
)
def test_every_way_to_write_it_gives_the_same_news(progress, text):
    assert progress(text) == NEWS
    assert progress(text, "utf-16") == NEWS
    assert progress(text, "cp850", encoding="cp850") == NEWS


def test_a_workbook_gives_ids_as_its_cells_show_them(tmp_path):
    book = Workbook()
    book.active.append(["Rung round at noon"])
    sheet = book.create_sheet("Noon")
    sheet.append(["Route", "Last stop", "Left at", "Battery (kWh)", "Status"])
    sheet.append([2, 7, dt.time(11, 20), 0.4, "broken"])
    sheet.append(["truck 2", "Töölö", dt.datetime(2027, 1, 4, 9, 5)])
    sheet.append([3.0])
    sheet["B2"].number_format = "000"
    book.save(path := tmp_path / "progress.xlsx")
    assert read_progress(path, real_units=True) == NEWS
    sheet["D2"].number_format = "0%"
    book.save(path)
    with pytest.raises(InputError, match=r"'Noon': row 2, column D .*not in per cent"):
        read_progress(path, real_units=True)


def test_only_the_route_is_required(progress):
    assert progress(HEADER) == progress("route\n") == []
    (route,) = progress("Route\n\n4\n")
    assert (route, route.place) == (RouteProgress(4), "progress.csv: row 3")


def test_plain_units_have_plain_times(progress):
    assert progress("route;left_at\n1;830\n2;0,5\n", real_units=False) == [
        RouteProgress(1, left_at=830),
        RouteProgress(2, left_at=0.5),
    ]


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        (HEADER + "2,,,40%,", "row 2, column D", "not in per cent"),
        ("route,Battery %\n2,40", "row 1, column B", "not in per cent"),
        ("route,SoC\n2,40", "row 1, column B", "not in per cent"),
        (HEADER + "2,,,-1,", "row 2, column D", "must be 0 or more"),
        (HEADER + "2,,,,late", "row 2, column E", "unknown status 'late'; expected ok or broken"),
        (HEADER + "2,,noon,,", "row 2, column C", "'noon' is not a clock time"),
        (HEADER + "2\n3\nvehicle 2", "row 4, column A", "vehicle 2 is already in row 2"),
        (HEADER + "2\n,K1,11:20", "row 3, column A", "is empty"),
        (HEADER + "2.5", "row 2, column A", "'2.5' is no route"),
        (HEADER + "trukc 1", "row 2, column A", "'trukc 1' is no route"),
        (HEADER + "3\nvehicle 2 is broken", "row 3, column A", "is no route"),
        (HEADER + "0", "row 2, column A", "'0' is no route"),
        ("route,battery\n2,0,4", "row 2, column C", "without a heading"),
        ("route,last_stpo\n2,K1", "row 1, column B", "did you mean last_stop?"),
        ("route,staus\n2,broken", "row 1, column B", "did you mean status?"),
        ("rout,status\n2,broken", "row 1, column A", "did you mean route?"),
        ("route,status,Status\n2,ok,broken", "row 1, column C", "given twice"),
        ("last_stop,status\nK1,ok", "row 1", "the column route is missing"),
        ("2,K1,11:20", "", "has no header row"),
        (",,\n", "", "has no header row"),
    ],
)
def test_a_fault_is_named_once_with_its_place(progress, text, place, cause):
    with pytest.raises(InputError) as error:
        progress(text)
    (problem,) = error.value.problems
    assert problem.startswith(f"progress.csv: {place}")
    assert cause in problem


def test_a_column_that_is_not_read_is_pointed_out(progress):
    with pytest.warns(InputWarning, match="row 1, column B: 'Delay' is not read"):
        assert progress("route,Delay\n2,20\n") == [RouteProgress(2)]
    with pytest.warns(InputWarning, match="'Charged .kWh.' is not added"):
        progress("Route,Activity,Battery (kWh),Charged (kWh)\n2,charge,1,5\n")


def test_a_time_alone_is_read_like_a_cell():
    for text in "13:30", " 1:30 pm", "13h30", "13.30 Uhr", "2027-01-04T13:30:00":
        assert parse_time(text, real_units=True) == 810
    for text in "", "noon", "810", "13:70", "11:00-12:00":
        assert parse_time(text, real_units=True) is None
    plain = [parse_time(t, real_units=False) for t in ("810", "8,5", "13:30", "-1", "1e999")]
    assert plain == [810, 8.5, None, None, None]
