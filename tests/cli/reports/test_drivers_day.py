"""Every report of a driver's day, against times that were worked out by hand."""

import json
import random
import re
from dataclasses import replace
from xml.etree import ElementTree

import hub_day
import pytest
from brute_force_hub_day import optimum
from openpyxl import load_workbook
from report_reading import csv_columns, sheet_columns, tasks_of
from rested_day import DAY, PLAN, resting
from tiny_driver_day import tiny_driver_day

from e2e_solve import check
from e2e_solve.cli.reports.drawing import Drawing
from e2e_solve.cli.reports.faults import stop_faults
from e2e_solve.cli.reports.findings import Findings
from e2e_solve.cli.reports.picture import draw
from e2e_solve.solver.formats.options import ReadOptions
from e2e_solve.solver.model.plan import Choices


def bars(page, lane):
    """The kind, start and end of each bar of a lane, read from its place under the ruler."""
    drawn = page.locator(f".lane >> nth={lane} >> rect").evaluate_all(
        "bars => bars.map(b => [b.classList[0], b.x.baseVal.value, b.width.baseVal.value])"
    )
    opens, ends = page.evaluate("workingDay()")
    minutes = (ends - opens) / 1000
    return [(k, round(opens + x * minutes), round(opens + (x + w) * minutes)) for k, x, w in drawn]


def test_the_plan_is_feasible():
    assert check(DAY, PLAN).violations == ()


@pytest.mark.parametrize(
    ("route", "stop", "start", "said"),
    [
        (0, 1, 430, "to 100% · Break 07:10 to 07:25, while charging · Leave 07:25"),
        (0, 1, 435, "to 100% · Break 07:15 to 07:30, after charging · Leave 07:30"),
        (1, 2, 505, "Break 08:25 to 08:40, before delivering · Deliver 20 kg · Start 08:40"),
        (1, 2, 515, "Start 08:30 · Break 08:35 to 08:50, after delivering · Leave 08:50"),
        (1, 3, 525, "Return · Break 08:45 to 09:00, while waiting · Load 40 kg"),
        (1, 5, 585, "10:00, before delivering · Deliver 20 kg · Start 10:00 · Finish here"),
        (2, 1, 460, "Break 07:40 to 07:55, before delivering · Deliver 300 kg · Start 07:57"),
        (2, 2, 482, "Collect 8 kg · Break 08:02 to 08:17, after collecting · Leave 08:17"),
    ],
)
def test_a_rider_is_told_the_break_in_its_place_among_the_work(route, stop, start, said):
    plan = resting(PLAN, vehicles=[*[None] * route, (stop, start)])
    assert check(DAY, plan).feasible
    assert said in tasks_of(DAY, plan, f"vehicle {route + 1}")[stop]


def test_a_break_that_ends_as_the_window_opens_is_taken_while_waiting():
    orders = (replace(x, ready=495) if x.id == "R1" else x for x in DAY.customers)
    day, plan = (
        replace(DAY, customers=tuple(orders)),
        resting(PLAN, vehicles=[None, None, (2, 480)]),
    )
    said = "Break 08:00 to 08:15, while waiting · Collect 8 kg · Start 08:15"
    assert tasks_of(day, plan, "vehicle 3")[2] == said


def test_a_truck_stays_at_a_hub_for_its_hand_overs(written, visit):
    assert tasks_of(DAY, PLAN, "truck 1")[1:3] == [
        "Hand-over 1 of 2 · Unload 40 kg · 2 orders · Stay here",
        "Hand-over 2 of 2 · Break 07:20 to 07:35, while waiting · Wait until 07:50 · Unload 40 kg"
        " · 2 orders · Hand over to vehicle 2, trip 1 · Leave 08:00",
    ]
    page = visit(written("/") / "truck-1.html")
    assert page.locator("#trip-1 .number").all_inner_texts() == ["0", "1–2"]
    stay = page.locator("#trip-1 .stops > li >> nth=1")
    assert stay.locator("label .site").all_text_contents() == ["A1", "A2", "A3", "A4"]
    assert stay.locator(".break").inner_text() == "Break 07:20 to 07:35, while waiting"
    assert stay.locator("a").count() == 1
    points = ElementTree.parse(written(".gpx")).findall("{*}wpt")
    assert [x.findtext("{*}name") for x in points[:3]] == ["T1-0 DC", "T1-1 NORTH", "T1-3 DC"]
    assert re.search("1 of 2.*2 of 2 · Break 07:20", points[1].findtext("{*}desc"))


def test_the_schedule_has_breaks_windows_and_overtime(written):
    path = written(".csv")
    columns = "Activity", "Break from", "Break to", "Break taken", "Waiting (min)"
    assert csv_columns(path, "truck 1", *columns)[1:3] == [
        ("unload", "", "", "", ""),
        ("unload more", "07:20", "07:35", "while waiting", "15"),
    ]
    assert csv_columns(path, "vehicle 3", *columns, "Set-up (min)")[1] == (
        ("deliver", "07:42", "07:57", "before delivering", "", "2")
    )
    assert csv_columns(path, "vehicle 2", "Window from", "Window to", "Windows")[1:3] == [
        ("08:00", "09:00", "07:00 to 07:30 or 08:00 to 09:00 or 13:00 to 17:00"),
        ("08:30", "10:00", "07:00 to 08:00 or 08:30 to 10:00"),
    ]
    columns = "Route hours", "Route overtime", "Route waiting", "Cost of hours"
    assert csv_columns(path, "vehicle 2", *columns)[-1] == ("01:50", "00:20", "00:20", "37.5")
    assert csv_columns(path, "truck 1", *columns)[-1] == ("02:30", "00:30", "00:15", "30")


def test_a_day_without_these_features_gets_none_of_their_columns(written):
    text = written(".csv", hub_day.DAY, hub_day.PLAN).read_text("utf-8")
    text += written(".geojson", hub_day.DAY, hub_day.PLAN).read_text("utf-8")
    assert not re.search("break|overtime|windows", text, re.IGNORECASE)


def test_a_carried_column_keeps_a_heading_that_the_day_does_not_need(written):
    for day, plan, heading in (
        (hub_day.DAY, hub_day.PLAN, "Windows"),
        (DAY, PLAN, "Windows (carried)"),
    ):
        orders = tuple(replace(order, details={"Windows": "12"}) for order in day.customers)
        path = written(".csv", replace(day, customers=orders), plan)
        assert csv_columns(path, "vehicle 2", heading)[1] == ("12",)


def test_the_workbook_has_them_for_the_dispatcher_the_hub_and_the_driver(written):
    book = load_workbook(written(".xlsx"))
    assert sheet_columns(book["Overview"], "Overtime", "Break from", "Break to", "Break at")[
        :7
    ] == [
        ("00:30", "07:20", "07:35", "NORTH"),
        ("00:00", "07:10", "07:25", "PLUG"),
        ("00:20", "08:35", "08:50", "A4"),
        ("00:00", "07:42", "07:57", "P1"),
        *((total, None, None, None) for total in ("00:30", "00:20", "00:50")),
    ]
    costs = sheet_columns(book["Overview"], "Route", "From")
    for label, hours, extra in ("Truck hours", 30, 30), ("Vehicle hours", 37.5, 10):
        assert costs[costs.index((label, hours)) + 1] == ("Of that, extra for overtime", extra)
    assert sheet_columns(book["Truck 1"], "Time", "Address", "Map")[2] == (
        ("07:20", "Still at NORTH", None)
    )
    assert sheet_columns(book["Vehicle 2"], "Window")[2] == ("07:00\nto 08:00\nor 08:30\nto 10:00",)
    arrival, notes = sheet_columns(book["Hubs"], "Arrive", "Notes")[2]
    assert arrival is None
    assert re.fullmatch("Hand-over 2 of 2\n.*\nBreak 07:20 to 07:35, while waiting", notes)


def test_under_the_papers_supply_goods_are_there_before_the_trucks_break(show):
    day = replace(hub_day.SIMPLE_DAY, trucks=replace(hub_day.SIMPLE_DAY.trucks, break_time=15))
    plan = replace(hub_day.SIMPLE_PLAN, truck_choices=(Choices("lorry", 420, break_at=(1, 440)),))
    findings = Findings(day, plan)
    assert findings.report.feasible
    assert findings.stocks[0].peak.time == 440
    assert tasks_of(day, plan, "truck 1")[1].endswith(
        "07:20 to 07:35, after unloading · Leave 07:35"
    )
    assert "unloads 6 orders by 07:20" in show(day, plan).inner_text("#loading")


def test_maps_show_where_the_breaks_are(written):
    collection = json.loads(written(".geojson").read_text())
    found = {
        each.get("id") or each["route"]: each
        for each in (feature["properties"] for feature in collection["features"])
    }
    rest = {"site": "A4", "stop": 2, "start": "08:35", "end": "08:50", "taken": "after delivering"}
    assert found["vehicle 2"].items() >= {"break": rest, "overtime": 20, "waiting": 20}.items()
    assert found["A4"]["windows"] == [["07:00", "08:00"], ["08:30", "10:00"]]
    assert found["A4"]["window"] == ["08:30", "10:00"]
    assert collection["totals"]["trucks"]["overtime"] == 30
    axes = draw(Drawing(Findings(DAY, PLAN), ReadOptions())).axes[0]
    (rings,) = (each for each in axes.collections if each.get_label() == "Break")
    sites = (DAY.sites[DAY.index[id_]] for id_ in ("NORTH", "PLUG", "A4", "P1"))
    assert rings.get_offsets().tolist() == [[site.x, site.y] for site in sites]
    assert any("0:20 h overtime" in text.get_text() for text in axes.texts)


def test_the_timeline_parts_the_break_from_waiting_and_from_work_but_not_from_charging(show):
    page = show(DAY, resting(PLAN, vehicles=[None, None, (1, 461)]))
    truck, trike, van = (sorted(bars(page, n), key=lambda bar: bar[1:]) for n in (0, 1, 3))
    assert truck[1:5] == [
        *(("serving", 430, 440), ("break", 440, 455)),
        *(("waiting", 455, 470), ("serving", 470, 480)),
    ]
    assert trike[1:4] == [("charging", 430, 435), ("break", 430, 445), ("driving", 445, 455)]
    assert van[1:5] == [  # it rests amid its set-up
        *(("serving", 460, 461), ("break", 461, 476)),
        *(("serving", 476, 477), ("serving", 477, 482)),
    ]


def test_the_page_shows_all_windows_and_the_one_in_use(show):
    page = show(DAY, PLAN)
    page.hover(".lane >> nth=2 >> rect.serving >> nth=0")
    assert "Window in use 08:00 – 09:00" in page.inner_text("#tooltip")
    assert bars(page, 2)[-1] == ("window", 480, 540)
    page.fill("#search", "A4")
    page.keyboard.press("Enter")
    for place in "#card", "#stops .found":
        assert "07:00 – 08:00\n08:30 – 10:00" in page.inner_text(place)
        assert "08:30 – 10:00" in page.locator(f"{place} .strong").all_inner_texts()
        assert re.search(r"08:35 – 08:50\W+after delivering", page.inner_text(place))


def test_the_page_has_overtime_and_counts_its_cost_once(show):
    page = show(DAY, PLAN)
    overtime = page.locator("#day td[data-title=Overtime]").all_inner_texts()
    assert overtime == ["0:30", "0:00", "0:20", "0:00", "0:20"]
    assert page.locator("#costs tr:has-text('overtime') td:last-child").all_inner_texts() == [
        *("30.00", "10.00")
    ]
    assert page.inner_text("#costs td >> nth=-1") == f"{check(DAY, PLAN).cost:.2f}"
    page.click("#routes tbody tr >> nth=0")
    assert page.locator("#map .rest:visible").count() == 1
    assert page.locator("#stops td[data-title=Arrive]").all_inner_texts()[1:3] == ["07:10", ""]
    assert page.locator("#stops td[data-title=Leave]").all_inner_texts()[1:3] == ["", "08:00"]


def test_orders_over_the_limit_and_after_the_last_window_are_marked():
    trike, courier, van = DAY.vehicles
    day = replace(DAY, vehicles=(trike, replace(courier, max_orders=3), van))
    findings = Findings(day, resting(PLAN, vehicles=[None, (1, 580)]))
    route = findings.vehicles[1]
    faults = [[x.text for x in stop_faults(findings, route, stop)] for stop in range(6)]
    assert faults == [[], [], ["Late by 5 min"], [], [], ["Over the limit of 3 orders"]]


def test_any_break_can_be_written_up(written, visit):
    rng = random.Random(1)

    def drawn():
        return rng.randint(-1, 9), rng.choice((0, 445, 500, 530, 1e9, -5, float("nan")))

    for attempt in range(12):
        plan = resting(PLAN, truck=drawn(), vehicles=[drawn(), drawn(), drawn()])
        if attempt % 2:
            routes = tuple((route[0], "?", *route[:0:-1]) for route in plan.delivery_routes)
            plan = replace(plan, delivery_routes=routes)
        for suffix in ".csv", ".geojson", ".gpx", "/", *[".xlsx"] * (attempt < 2):
            written(suffix, DAY, plan)
        if attempt < 4:
            page = visit(written(".html", DAY, plan))
            page.evaluate("plan.routes.forEach(route => selection.pick(route))")
            assert "INFEASIBLE" in page.inner_text("#verdict")
            assert not re.search("undefined|NaN|null", page.inner_text("main"))


def test_the_timeline_of_a_drawn_day_has_no_gap_and_the_checkers_waiting(show):
    rested = 0
    for day in map(tiny_driver_day, range(14)):
        if not (any(kind.break_time for kind in day.kinds) and (best := optimum(day))):
            continue
        lanes = show(day, best.plan).evaluate(
            "plan.routes.map(route => activitiesOf(route).filter(each => !each.isInBreak)"
            ".map(({ kind, from, to }) => [from, to, kind]))"
        )
        for route, lane in zip(Findings(day, best.plan).routes, lanes, strict=True):
            starts, ends, kinds = zip(*sorted(lane), strict=True)
            times = [route.visits[0].departure, *ends]
            assert [*starts, route.visits[-1].departure] == pytest.approx(times, abs=1e-3)
            waiting = sum(end - start for start, end, kind in lane if kind == "waiting")
            assert waiting == pytest.approx(sum(x.waiting for x in route.visits), abs=1e-3)
            rested += "break" in kinds
    assert rested >= 3
