"""Every report of a day that has begun, against a noon that was worked out by hand."""

import json
from dataclasses import replace

import hub_day
import pytest
import rested_day
import tiny_map
from noon_day import DAY, PLAN, RIDER, WRECK
from openpyxl import load_workbook
from report_reading import csv_columns, sheet_columns, tasks_of
from tight_running_day import tight_running_day

from e2e_solve import check
from e2e_solve.cli.plan_input import load_plan
from e2e_solve.cli.reports.drawing import Drawing
from e2e_solve.cli.reports.faults import stop_faults
from e2e_solve.cli.reports.findings import Findings
from e2e_solve.cli.reports.instructions import tasks_at
from e2e_solve.solver.checker.summary import summary
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats import read
from e2e_solve.solver.formats.options import ReadOptions
from e2e_solve.solver.formats.schedule import schedule_document
from e2e_solve.solver.model.plan import Choices, Plan
from e2e_solve.solver.replanned import ReplannedProblem, Resumption
from e2e_solve.solver.replanning.running.opening import rest_from

SINCE = "The rest of the day, from 11:30"
NOTICES = [
    "The broken vehicle 1 at Y holds 1 order: vehicle 2 fetches 1 at 12:12",
    "Late by 17 min: vehicle 2 serves A (Bakery) at 11:57",
    "Late by 4 min: vehicle 3 ends at 11:40",
]


def rest_at(now, day=rested_day.DAY, plan=rested_day.PLAN):
    return rest_from(day, plan, now, None, "plan", None)


def test_a_rider_loads_and_unloads_only_what_changes_hands():
    assert check(DAY, PLAN).violations == ()
    assert tasks_of(DAY, PLAN, "vehicle 2") == [
        "Go on from X · On board: 9 kg in 2 orders · "
        "Rides back: 3 kg of pickups or cancelled goods",
        "Break 11:32 to 11:47, before going on · Leave 11:47",
        "Deliver 5 kg · Late by 17 min",
        "Fetch 6 kg · 1 order · Trip 2 · Leave 12:17",
        "Deliver 6 kg",
        "Unload 3 kg · Load 15 kg · Trip 3 · Goods off truck 1, trip 1, unloaded by 11:50 · "
        "Leave 12:47",
        *("Deliver 7 kg", "Deliver 8 kg", "Deliver 4 kg", "Finish here"),
    ]
    assert tasks_of(DAY, PLAN, "vehicle 3") == ["Go on from Z", "Finish here · Ends late by 4 min"]
    truck = tasks_of(DAY, PLAN, "truck 1")
    assert truck[0] == "Go on from DC · On board: 8 kg in 1 order"
    assert truck[2] == "Load 9 kg · 1 order · Trip 2 · Leave 12:10"


def test_goods_on_board_need_no_running_day():
    trike, *others = hub_day.DAY.vehicles
    held = {"A1": "trike", "A2": "NORTH"}
    day = replace(
        hub_day.DAY,
        vehicles=(replace(trike, count=1), *others),
        distances=None,
        customers=[replace(o, goods_at=held[o.id]) for o in hub_day.DAY.customers if o.id in held],
    )
    stops = ("SHED", "A1", "NORTH", "A2", "SHED")
    plan = Plan(day.name, (), (stops,), delivery_choices=(Choices("trike"),))
    assert check(day, plan).violations == ()
    assert tasks_of(day, plan, "vehicle 1")[0] == "On board: 20 kg in 1 order"
    findings = Findings(day, plan)
    assert (findings.dateline, findings.loading.account()) == ("For 2026-12-22", "")


def test_the_workbook_lists_what_is_still_to_be_moved(written):
    book = load_workbook(written(".xlsx"))
    assert all(sheet["A3"].value.startswith(SINCE) for sheet in book)
    assert sheet_columns(book["Loading list"], "Order", "Truck", "Truck leaves", "Hub") == [
        ("T", "truck 1, trip 1", "on board", "HUB"),
        ("N", "truck 1, trip 2", "12:10", "HUB"),
        ("W", "to fetch", None, "broken vehicle 1 at Y"),
        ("S", "in stock", None, "HUB"),
    ]
    assert sheet_columns(book["Hubs"], "Leave", "Goods", "Quantity", "Stock") == [
        ("11:30", "in stock", 7, 7),
        ("11:50", "in", 8, 15),
        ("12:30", "in", 9, 15),
        ("12:30", "out", 9, 15),
        ("12:47", "out", 15, 0),
    ]
    assert set(NOTICES) <= {cell.value for cell in book["Overview"]["A"]}
    assert book["Vehicle 2"]["A"][-1].value == "On board: A, K"


def test_files_for_programs_name_roadsides_and_lateness(written):
    columns = "Activity", "Goods at", "Late by (min)", "Rides back"
    assert csv_columns(written(".csv"), "vehicle 2", *columns)[:4] == [
        ("go on", "", "", "3"),
        ("break", "", "", ""),
        ("deliver", "bike 2", "17", ""),
        ("fetch", "", "", ""),
    ]
    collection = json.loads(written(".geojson").read_text())
    assert (collection["rest_of_day_from"], collection["notices"]) == ("11:30", NOTICES)
    features = [feature["properties"] for feature in collection["features"]]
    named = {each.get("id") or each["route"]: each for each in features}
    assert (named[RIDER]["kind"], named[WRECK]["kind"]) == ("roadside", "breakdown")
    assert (named["vehicle 2"]["on_board"], named["vehicle 2"]["bases"]) == (
        ["A", "K"],
        [WRECK, "HUB"],
    )
    assert (named["A"]["late_by"], named["vehicle 3"]["ends_late_by"]) == (17, 4)
    assert all(
        text in written(".gpx").read_text() for text in (SINCE, "V2-3 broken vehicle 1 at Y")
    )
    picture = written(".svg").read_text()
    assert all(text in picture for text in (SINCE, "Broken down", "Late: A by 17 min"))


def test_the_summary_counts_no_roadside_as_a_depot():
    tables = {table.title: table for table in summary(DAY, PLAN)}
    assert next(iter(tables)) == SINCE
    assert "goes on from X > broken vehicle 1 at Y > HUB > HUB" in tables["Delivery routes"].rows[0]
    assert tables["Hubs"].rows == (
        ("HUB", "2", "2", "3", "24", "15 at 11:50"),
        ("broken vehicle 1 at Y", "0", "1", "1", "6", ""),
    )


def test_the_pages_show_lateness_as_a_notice(show, visit, written):
    page = show(DAY, PLAN)
    assert SINCE in page.inner_text("header")
    assert page.locator("#notices li").all_inner_texts() == NOTICES
    assert page.locator("#map .roadside").count() == 3
    assert page.locator("#map .breakdown").count() == page.locator("#map .late").count() == 1
    assert "without a truck" not in page.inner_text("#loading")
    page.click("#routes tbody tr >> nth=1")
    assert page.locator("#stops .late").all_inner_texts() == ["Late by 17 min"]
    assert page.locator("#stops-notes a").all_inner_texts() == ["A", "K"]
    assert page.locator(".broken, .alarm").count() == 0
    folder = written("/")
    page = visit(folder / "vehicle-2.html")
    lists = ["On board: 2 orders", "Pick list: 1 order", "Pick list: 2 orders"]
    assert page.locator("summary").all_inner_texts() == lists
    assert (page.inner_text(".late"), page.locator(".fault").count()) == ("Late by 17 min", 0)
    page = visit(folder / "truck-1.html")
    assert page.locator("summary").all_inner_texts() == ["On board: 1 order", "Pick list: 1 order"]


def test_a_day_that_is_over_still_has_reports(written, show):
    rest, plan = rest_at(1400)
    assert not (rest.customers or plan.delivery_routes or plan.truck_routes)
    for suffix in ".svg", ".geojson", ".gpx":
        assert "23:20" in written(suffix, rested_day.DAY, plan).read_text()
    for suffix in ".csv", ".xlsx":
        assert schedule_document(written(suffix, rest, plan), rest)["delivery_routes"] == []
    assert list(written("/", rest, plan).iterdir()) == []
    assert "from 23:20" in show(rest, plan).inner_text("header")
    assert "from 23:20" in summary(rested_day.DAY, plan)[0].title
    assert "11:30" in show(DAY, Plan(DAY.name, (), ())).inner_text("#stock")


@pytest.mark.parametrize("seed", range(25))
def test_what_a_driver_is_told_adds_up_to_the_load(seed):
    day, plan = tight_running_day(seed, is_late=True)
    findings = Findings(day, plan)
    assert findings.report.violations == ()
    signs = {"On board:": 1, "Rides back:": 1, "Load": 1, "Fetch": 1, "Collect": 1}
    signs |= {"Deliver": -1, "Unload": -1}
    for route in findings.routes:
        load = 0.0
        for stop, visit in enumerate(route.visits):
            assert list(stop_faults(findings, route, stop)) == []
            for task in tasks_at(findings, route, stop):
                for lead in filter(task.startswith, signs):
                    load += signs[lead] * float(task.removeprefix(lead).split()[0])
            is_end = visit is route.visits[-1] and not route.is_open
            assert load == pytest.approx(0 if is_end else visit.load, abs=0.05)


@pytest.mark.parametrize(
    ("now", "suffix"),
    [(None, ".xlsx"), (None, ".csv"), *((t, ".csv") for t in range(425, 600, 19))],
)
def test_a_schedule_reads_back(written, now, suffix):
    day, plan = rest_at(now + 0.3) if now else (DAY, PLAN)
    problem = ReplannedProblem(day, Resumption(situations=plan.situations))
    before, after = check(day, plan), check(day, load_plan(problem, written(suffix, day, plan)))
    assert (after.violations, after.delays) == ((), before.delays)
    assert after.cost == pytest.approx(before.cost, abs=0.5)
    for old, new in zip(*((*r.trucks, *r.vehicles) for r in (before, after)), strict=True):
        assert (new.name, new.kind) == (old.name, old.kind)
        assert [(v.site, v.unloads) for v in new.visits] == [
            (v.site, v.unloads) for v in old.visits
        ]


def test_a_schedule_asks_for_the_time_that_it_was_planned_at(written):
    path = written(".csv", *rest_at(480))
    for day in rested_day.DAY, rest_at(490)[0]:
        with pytest.raises(InputError, match="only with --now 08:00") as raised:
            schedule_document(path, day)
        assert len(raised.value.problems) == 1


def test_streets_are_drawn_from_a_roadside(tmp_path, monkeypatch):
    monkeypatch.setattr("e2e_solve.solver.roads.cache.cache_root", lambda: tmp_path)
    block = tiny_map.write_map(tmp_path / "block.osm.pbf")
    day = read(tiny_map.write_day(tmp_path / "day.json", B=tiny_map.B), map=block)
    plan = Plan("block", (), (("A", "B", "D", "C", "A"),), delivery_choices=(Choices("van"),))
    _, rest = rest_at(0.5, day, plan)
    legs = Drawing(Findings(day, rest), ReadOptions(map=block)).legs["vehicle 1"]
    assert legs[0][0] == tiny_map.B
    assert [tiny_map.B, tiny_map.C, tiny_map.D] in legs  # round the one-way block
