"""Every report of a hub's day, against times and stocks that were worked out by hand."""

import json
import random
import re
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from brute_force_hub_day import optimum
from busy_day import SCREENS, TOO_WIDE
from hub_day import BROKEN, DAY, PLAN, SIMPLE_DAY, SIMPLE_PLAN, truck
from openpyxl import load_workbook
from report_reading import csv_columns, sheet_columns, tasks_of
from tiny_hub_day import tiny_hub_day

from e2e_solve import check
from e2e_solve.cli.reports.drawing import Drawing
from e2e_solve.cli.reports.faults import stop_faults
from e2e_solve.cli.reports.findings import Findings
from e2e_solve.cli.reports.picture import draw
from e2e_solve.cli.reports.schedules import Schedules
from e2e_solve.cli.reports.worksheet import LANDSCAPE_WIDTH
from e2e_solve.solver.formats.options import ReadOptions
from e2e_solve.solver.model import Fleet
from e2e_solve.solver.model.plan import Choices, Plan, TruckStop

# Without hubs, the trike takes its goods from the depot.
ONE_ECHELON = replace(
    DAY,
    satellites=(),
    trucks=None,
    distances=[row[:14] for row in DAY.distances[:14]],
    vehicles=tuple(replace(kind, bases=()) for kind in DAY.vehicles),
)


def tasks(name, instance=DAY, plan=PLAN):
    return tasks_of(instance, plan, name)


def test_the_plans_are_what_they_claim_to_be():
    assert check(DAY, PLAN).feasible
    assert check(SIMPLE_DAY, SIMPLE_PLAN).feasible
    assert not SIMPLE_DAY.supplies_by_trip


def test_a_truck_driver_is_told_each_loading_wait_and_unloading():
    assert tasks("truck 1") == [
        "Load 80 kg · 4 orders · Trip 1",
        "Unload 80 kg · 4 orders · Leave 07:20",
        "Return · Load 40 kg · 2 orders · Trip 2 · Start 07:40 · Leave 07:50",
        "Wait until 08:20 · Unload 40 kg · 2 orders · Hand over to vehicle 1, trip 2 · Leave 08:30",
        "Return · Load 40 kg · 2 orders · Trip 3 · Start 08:50 · Leave 09:00",
        "Unload 40 kg · 2 orders · Hand over to vehicle 2, trip 2 · Leave 09:20",
        "Return",
    ]


def test_a_truck_driver_is_told_of_a_stop_without_goods():
    plan = replace(PLAN, **truck(("DC", 420), ("SOUTH", None), ("NORTH", None, "A1"), ("DC", None)))
    assert tasks("truck 1", plan=plan)[1] == "Nothing to unload · Leave 07:20"


def test_a_rider_is_told_where_to_load_and_which_truck_to_wait_for():
    said = tasks("vehicle 1")
    assert [said[stop] for stop in (0, 2, 5, 8)] == [
        "Go to NORTH to load",
        "Load 40 kg · Trip 1 · Goods off truck 1, trip 1, unloaded by 07:20 · Leave 07:30",
        "Unload 3 kg · Load 40 kg · Trip 2 · Wait for truck 1, trip 2, unloaded by 08:30"
        " · Leave 08:30",
        "Return",
    ]


def test_a_route_that_ends_elsewhere_has_no_return():
    assert tasks("vehicle 2")[-1] == "Deliver 20 kg · Finish here"
    assert tasks("vehicle 3")[-1] == "Finish here · Unload 8 kg"


def test_the_schedule_holds_the_trucks_stops_with_their_orders(written):
    path = written(".csv")
    assert csv_columns(path, "truck 1", "Activity", "Site", "Trip", "Leave", "Orders") == [
        ("depart", "DC", "1", "07:00", ""),
        ("unload", "NORTH", "1", "07:20", "A1, A2, A3, A4"),
        ("reload", "DC", "2", "07:50", ""),
        ("unload", "SOUTH", "2", "08:30", "B1, B2"),
        ("reload", "DC", "3", "09:00", ""),
        ("unload", "NORTH", "3", "09:20", "A5, A6"),
        ("return", "DC", "3", "", ""),
    ]
    assert csv_columns(path, "vehicle 1", "Activity", "Trip", "Load")[:3] == [
        ("depart", "", "0"),
        ("charge", "", "0"),
        ("load", "1", "40"),
    ]
    columns = "Activity", "Leave", "Truck", "Truck trip", "Truck stop", "Route hours"
    last = csv_columns(path, "vehicle 2", *columns)[-1]
    assert last == ("deliver", "09:50", "truck 1", "3", "5", "01:50")


def test_staying_on_at_a_customer_is_waiting_and_no_set_up(written, show):
    day = replace(DAY, customers=tuple(replace(order, setup=1) for order in DAY.customers))
    van = Choices("van", 450, departures=(None, 480, None, None))
    plan = replace(PLAN, delivery_choices=(*PLAN.delivery_choices[:2], van))
    rows = csv_columns(written(".csv", day, plan), "vehicle 3", "Set-up (min)", "Waiting (min)")
    assert rows[1] == ("1", "14")
    assert tasks("vehicle 3", day, plan)[1] == "Deliver 300 kg · Start 07:41 · Leave 08:00"
    bars = show(day, plan).locator(".lane >> nth=3 >> rect")
    kinds = bars.evaluate_all("bars => bars.map(bar => bar.classList[0])")
    assert kinds[:5] == ["driving", "serving", "serving", "waiting", "driving"]


def test_the_workbook_serves_the_depot_and_the_hubs(written):
    book = load_workbook(written(".xlsx"))
    assert sheet_columns(book["Overview"], "From", "Loads at", "To", "Done")[1:4] == [
        ("SHED", "NORTH, SOUTH", "SHED", "09:10"),
        ("NORTH", "NORTH", "A6", "09:50"),
        ("DC", "DC", "YARD", "08:10"),
    ]
    columns = "Order", "Truck", "Truck leaves", "Hub", "Unloaded", "Vehicle", "Trip", "Leaves"
    assert sheet_columns(book["Loading list"], *columns)[::2] == [
        ("A1", "truck 1, trip 1", "07:00", "NORTH", "07:20", "vehicle 1", 1, "07:30"),
        ("A3", "truck 1, trip 1", "07:00", "NORTH", "07:20", "vehicle 2", 1, "08:00"),
        ("B1", "truck 1, trip 2", "07:50", "SOUTH", "08:30", "vehicle 1", 2, "08:30"),
        ("A5", "truck 1, trip 3", "09:00", "NORTH", "09:20", "vehicle 2", 2, "09:20"),
        ("P1", None, None, "DC", None, "vehicle 3", 1, "07:30"),
    ]
    assert len(book["Loading list"].row_breaks) == 3
    columns = "Hub", "Arrive", "Leave", "Goods", "Route", "Quantity", "Stock"
    assert sheet_columns(book["Hubs"], *columns) == [
        ("NORTH", "07:10", "07:20", "in", "truck 1, trip 1", 80, 80),
        ("NORTH", "07:25", "07:30", "out", "vehicle 1, trip 1", 40, 40),
        ("NORTH", None, "08:00", "out", "vehicle 2, trip 1", 40, 0),
        ("NORTH", "09:10", "09:20", "in", "truck 1, trip 3", 40, 0),
        ("NORTH", "08:40", "09:20", "out", "vehicle 2, trip 2", 40, 0),
        ("SOUTH", "08:00", "08:30", "in", "truck 1, trip 2", 40, 0),
        ("SOUTH", "08:10", "08:30", "out", "vehicle 1, trip 2", 40, 0),
    ]


def test_long_names_keep_the_loading_list_on_one_page_across(written):
    orders = tuple(replace(order, name="Kahvila ja leipomo " * 3) for order in DAY.customers)
    book = load_workbook(written(".xlsx", replace(DAY, customers=orders)))
    for name in "Loading list", "Hubs":
        widths = book[name].column_dimensions.values()
        assert sum(each.width * (each.max - each.min + 1) for each in widths) <= LANDSCAPE_WIDTH


def test_under_supply_by_trip_nothing_is_repacked():
    """One truck could bring each trip's load, but the plan parts them."""
    day = replace(SIMPLE_DAY, supply="trip")
    halves = [
        truck(("DC", 540), ("NORTH", 560, *ids), ("DC", None))
        for ids in (("A1", "A3", "A5"), ("A2", "A4", "A6"))
    ]
    plan = replace(SIMPLE_PLAN, **{key: halves[0][key] + halves[1][key] for key in halves[0]})
    findings = Findings(day, plan)
    assert findings.report.feasible
    loads = [[each.order.id for each in findings.loading.on_truck(t)] for t in findings.trucks]
    assert loads == [["A1", "A3", "A5"], ["A2", "A4", "A6"]]
    assert tasks("vehicle 1", day, plan)[0].count("unloaded by 09:20") == 2


def test_direct_delivery_leaves_the_other_orders_their_trucks():
    findings = Findings(SIMPLE_DAY, SIMPLE_PLAN)
    trucks = {each.order.id: each.truck for each in findings.loading.consignments}
    assert trucks == {f"A{n}": "truck 1" for n in range(1, 7)} | dict.fromkeys(("P1", "B1", "B2"))
    assert findings.loading.account() == "Every order is whole on one truck."
    (stock,) = findings.stocks
    assert [level.amount for level in stock.levels] == [120, 80, 40, 0]


def test_a_split_order_counts_once_in_the_stock():
    day = replace(SIMPLE_DAY, trucks=Fleet(70, speed=0.5))
    tour = [(TruckStop("DC"), TruckStop("NORTH", 70), TruckStop("DC"))]
    courier = ("NORTH", "A1", "A2", "NORTH", "A3", "A4", "NORTH", "A5", "B1", "B2")
    plan = Plan("", (*tour, *tour), (courier,), delivery_choices=(Choices("courier", 500),))
    findings = Findings(day, plan)
    assert len(findings.loading.splits()) == 1
    assert findings.stocks[0].peak.amount == pytest.approx(140)


def test_maps_draw_no_way_back_and_each_leg_of_a_shuttle_once(written):
    features = json.loads(written(".geojson").read_text())["features"]
    truck, trike, courier, _ = features[:4]
    sites = {each["properties"]["id"]: each for each in features[4:]}
    assert courier["geometry"]["coordinates"][-1] == sites["A6"]["geometry"]["coordinates"]
    assert courier["properties"].items() >= {"open": True, "arrival": "09:50"}.items()
    assert trike["properties"]["bases"] == ["NORTH", "SOUTH"]
    second = {"hub": "SOUTH", "trip": 2, "stop": 3, "departure": "08:30", "orders": ["B1", "B2"]}
    assert truck["properties"]["unloadings"][1] == second
    for id_, expected in {
        "A6": {"route": "vehicle 2", "base": "NORTH", "truck": "truck 1", "truck_trip": 3},
        "NORTH": {"storage": 90, "most_stock": 80, "storage_volume": 1, "most_stock_volume": 0.8},
        "SHED": {"kind": "garage", "visited": True},
    }.items():
        assert sites[id_]["properties"].items() >= expected.items()
    names = [name.text for name in ElementTree.parse(written(".gpx")).iterfind("{*}wpt/{*}name")]
    assert [name for name in names if name.startswith("V2")][-1] == "V2-5 A6"
    figure = draw(Drawing(Findings(DAY, PLAN), ReadOptions()))
    assert "Garage" in [text.get_text() for text in figure.legends[0].texts]
    assert [len(line) for line in figure.axes[0].collections[0].get_segments()] == [2, 2]


def test_drivers_pages_have_a_pick_list_for_each_trip(written, visit):
    folder = written("/")
    page = visit(folder / "truck-1.html")
    picks = [page.locator(f"#trip-{n} label .site").all_inner_texts() for n in (1, 2, 3)]
    assert picks == [["A1", "A2", "A3", "A4"], ["B1", "B2"], ["A5", "A6"]]
    heading = "Stop 3: To SOUTH, for vehicle 1, trip 2, which leaves at 08:30"
    assert page.inner_text("#trip-2 h4") == heading
    page = visit(folder / "vehicle-1.html")
    headings = ["Start: leave 07:00", "Trip 1: leave 07:30", "Trip 2: leave 08:30"]
    assert page.locator("h2").all_inner_texts() == headings
    assert page.locator("#trip-0 label").count() == 0
    assert "off truck 1, trip 2" in page.inner_text("#trip-2 label >> nth=0")


def test_a_truck_trip_with_several_stops_lists_each_unloading(written):
    stops = ("DC", 420), ("NORTH", 440, "A1", "A2"), ("SOUTH", 510, "B1"), ("DC", None)
    page = (written("/", plan=replace(PLAN, **truck(*stops))) / "truck-1.html").read_text("utf-8")
    summaries = ["Pick list: 3 orders", "Unload here: 2 orders", "Unload here: 1 order"]
    assert re.findall("<summary>(.*?)<", page) == summaries


STOCK_AT = """([x, y]) => {
  const chart = document.querySelector('#stock .chart');
  const tick = (text) => [...chart.querySelectorAll('text')].find((t) => t.textContent === text);
  const point = new DOMPoint(+tick(x).getAttribute('x') + 2, +tick(y).getAttribute('y') - 2);
  return chart.querySelector('.stock').isPointInFill(point);
}"""


def test_the_page_draws_each_hubs_stock_against_its_storage(show):
    page = show(DAY, PLAN)
    assert page.locator("#stock figcaption p").all_inner_texts() == [
        "Fullest at 07:20, with 80 kg; its storage is 90 kg",
        "Fullest at 07:20, with volume 0.8 m3; its storage is 1 m3",
        "Stores no goods: all that is unloaded leaves at once",
    ]
    points = ("07:00", "20"), ("07:30", "40"), ("07:30", "60"), ("08:00", "20")
    assert [page.evaluate(STOCK_AT, point) for point in points] == [False, True, False, False]
    limits = page.locator("#stock .limit").all_text_contents()
    assert limits == ["storage 90", "storage 1", "storage 0"]
    assert (page.locator(".unloads").count(), page.locator(".overflow").count()) == (5, 0)


def test_the_page_follows_trips_garages_and_open_routes(show):
    page = show(DAY, PLAN)
    assert "Garage" in page.inner_text("#map-legend")
    assert page.locator("#map .mark.garage").count() == 2
    assert page.locator("#loading h3").all_inner_texts()[::2] == [
        "DC: 1 order without a truck",
        "NORTH: Truck 1 (lorry), trip 3, unloads 2 orders by 09:20, 40 kg. It leaves DC at 09:00",
    ]
    assert re.findall(r"truck from (\S+)", page.inner_text("#loading")) == ["08:40", "08:10"]
    page.fill("#search", "A6")
    page.keyboard.press("Enter")
    assert "Truck 1, trip 3 to NORTH, by 09:20" in page.inner_text("#card")
    activities = page.locator("#stops td[data-title=Activity]").all_inner_texts()
    assert activities == ["depart", "deliver", "deliver", "reload", "deliver", "deliver"]
    assert page.inner_text("#stops td[data-title=Leave] >> nth=-1") == "09:50"
    page.evaluate("selection.pick(selection.route)")  # the pin covers its stop's number
    assert "5" in page.locator("#map .order").all_text_contents()


def test_the_page_marks_where_supply_is_broken(show):
    page = show(DAY, BROKEN)
    assert page.locator("#stock .overflow").count() == 2
    assert "2 orders that no truck brings" in page.inner_text("#loading-panel h2")
    page.click("#routes tbody tr >> nth=0")
    assert page.locator("#stops div.broken").all_inner_texts() == [
        "Overfills the hub by 10 kg",
        "No vehicle takes on A6 from this stop",
        "Overfills the hub by 20 kg",
    ]
    page.click("#routes tbody tr >> nth=1")
    assert "No truck brings it" in page.inner_text("#stops tr:has-text('B2')")


def test_a_rider_is_warned_of_leaving_before_the_goods_are_there(written):
    courier = Choices("courier", 430, departures=(None, None, None, 530, None, None))
    trike, _, van = PLAN.delivery_choices
    folder = written("/", plan=replace(PLAN, delivery_choices=(trike, courier, van)))
    assert re.findall("Due to leave at (.*?)<", (folder / "vehicle-2.html").read_text("utf-8")) == [
        "07:10, before truck 1, trip 1 has unloaded",
        "08:50, before truck 1, trip 3 has unloaded",
    ]


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler (pdftotext)")
@pytest.mark.parametrize("screen", [SCREENS["phone"]])
def test_the_stock_fits_a_phone_and_is_printed(show):
    page = show(DAY, PLAN)
    assert page.locator("html, #stock, #loading, #day").evaluate_all(TOO_WIDE) == []
    text = subprocess.check_output(["pdftotext", "-raw", "-", "-"], input=page.pdf()).decode()
    assert all(words in text for words in ("storage 90", "storage 0", "Fullest at 07:20"))


def test_the_schedule_of_a_drawn_day_tells_how_each_order_travels():
    followed = 0
    for day in map(tiny_hub_day, range(12)):
        if not (day.supplies_by_trip and (best := optimum(day))):
            continue
        findings = Findings(day, best.plan)
        rows = {(row.get("Route"), row.get("Stop")): row for row in Schedules(findings).all_rows()}
        for number, (stops, choices) in enumerate(
            zip(best.plan.truck_routes, best.plan.truck_choices, strict=True), start=1
        ):
            for stop, orders in enumerate(choices.orders):
                unloading = rows[f"truck {number}", stop]
                assert unloading["Orders"] == ", ".join(orders)
                for order in (row for row in rows.values() if row["Site"] in orders):
                    assert (order["Truck"], order["Truck stop"]) == (f"truck {number}", stop)
                    loading = next(
                        row
                        for (route, _), row in rows.items()
                        if route == order["Route"] and row["Trip"] == order["Trip"]
                    )
                    assert loading["Site"] == stops[stop].id
                    assert loading["Leave"] >= unloading["Leave"]
                    followed += 1
        for route in findings.routes:
            assert not any(any(stop_faults(findings, route, n)) for n in range(len(route.visits)))
    assert followed >= 10


def garbled(instance, seed):
    """The plan with stops dropped, added and cut off, and with any orders and times on trucks."""
    rng = random.Random(seed)
    ids = [*instance.index, *(home.id for home in instance.homes), "?"]

    def changed(stops):
        stops = [stop for stop in stops if rng.random() < 0.85]
        for _ in range(rng.randrange(3)):
            stops.insert(rng.randint(0, len(stops)), rng.choice(ids))
        return tuple(stops[: rng.choice((None, None, None, 0, 1, 2))])

    def choices(kind, stops, most_orders):
        times = [rng.choice((None, None, None, 0, 500, 900, -5, float("nan"))) for _ in stops]
        orders = tuple(tuple(rng.sample(ids, rng.randint(0, most_orders))) for _ in stops)
        return Choices(kind.name, rng.choice((None, 430)), departures=(*times,), orders=orders)

    tours = [changed(stop.id for stop in PLAN.truck_routes[0]) for _ in range(rng.randrange(3))]
    routes = [changed(stops) for stops in PLAN.delivery_routes]
    return Plan(
        "Tuesday",
        tuple(tuple(TruckStop(id_, rng.choice((0, 40))) for id_ in tour) for tour in tours),
        tuple(routes),
        truck_choices=tuple(choices(DAY.trucks, tour, rng.choice((0, 5))) for tour in tours),
        delivery_choices=tuple(choices(rng.choice(DAY.vehicles), stops, 0) for stops in routes),
    )


@pytest.mark.parametrize("instance", [DAY, SIMPLE_DAY, ONE_ECHELON], ids=["trip", "all", "no hubs"])
def test_any_plan_can_be_written_up(written, visit, instance):
    for seed in range(4):
        plan = garbled(instance, seed)
        for suffix in ".xlsx", ".geojson", ".gpx", "/":
            written(suffix, instance, plan)
        page = visit(written(".html", instance, plan))
        page.evaluate("plan.routes.forEach(route => selection.pick(route)); selection.pick(null)")
        assert "INFEASIBLE" in page.inner_text("#verdict")
        assert not re.search("undefined|NaN|null", page.inner_text("main"))
