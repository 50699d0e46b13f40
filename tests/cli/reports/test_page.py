"""The page, in a real browser with no network."""

import shutil

import pytest

from e2e_solve.cli.reports import write_report
from e2e_solve.solver.generator.scattered import generate_with_plan

STAY_OFF_THE_NETWORK = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--disable-gpu",
    "--no-first-run",
]


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("Chromium is not on the PATH")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=STAY_OFF_THE_NETWORK)
        yield browser
        browser.close()


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report. Any error in it, or request for another file, fails the test."""
    page = browser.new_page(viewport={"width": 1280, "height": 1000}, offline=True)
    path, troubles = tmp_path / "report.html", []
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("console", lambda message: troubles.append(message.text))
    page.on("request", lambda sent: sent.url == path.as_uri() or troubles.append(sent.url))

    def open_report(instance, plan):
        write_report(instance, plan, path)
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert troubles == []


def centre(page, selector, position=0):
    page.evaluate("new Promise(requestAnimationFrame)")
    box = page.locator(selector).nth(position).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_every_panel_is_drawn(show, town, plans):
    page = show(town, plans["feasible"])
    assert page.inner_text("#verdict") == "Feasible plan"
    figures = ["85.00", "3 of 3", "10 km", "25 km", "2 kWh", "09:45"]
    assert page.locator("#figures dd").all_inner_texts() == figures
    assert (page.locator("#map .route").count(), page.locator("#map .site").count()) == (2, 6)
    bars = (
        page.locator(".lane").nth(1).locator("rect").evaluate_all("b => b.map(r => r.classList[0])")
    )
    assert bars[:6] == ["waiting", "driving", "waiting", "serving", "driving", "charging"]
    assert "09:00" in page.inner_text(".ruler")
    assert page.locator("#battery .curve").count() == 1
    assert page.locator("#convergence circle").count() == 2
    assert page.locator("#costs td:last-child").all_inner_texts() == [
        "10.00",
        "50.00",
        "25.00",
        "85.00",
    ]


def test_a_route_is_picked_from_the_list_the_timeline_or_the_map(show, town, plans):
    page = show(town, plans["feasible"])
    for target in ("#routes tbody tr >> nth=1", ".lane >> nth=1", "#map .customer >> nth=0"):
        page.click(target)
        assert page.inner_text("#stops-title") == "Stops of vehicle 1"
        assert page.locator("#map .route.picked, .lane.picked, tr.picked").count() == 3
        assert page.locator("#battery circle").count() == 6
        page.keyboard.press("Escape")
        assert page.is_hidden("#stops-panel")


def test_the_map_zooms_about_the_pointer_and_pans(show, town, plans):
    page = show(town, plans["feasible"])
    hub, depot = centre(page, "#map .mark.station"), centre(page, "#map .mark.depot")
    page.mouse.move(*hub)
    page.mouse.wheel(0, -300)
    page.wait_for_function(
        "x => document.querySelector('#map .mark.depot').getBoundingClientRect().right < x",
        arg=depot[0] - 20,
    )
    assert centre(page, "#map .mark.station") == pytest.approx(hub, abs=2)
    page.mouse.down()
    page.mouse.move(hub[0] - 40, hub[1] + 30, steps=3)
    page.mouse.up()
    assert centre(page, "#map .mark.station") == pytest.approx((hub[0] - 40, hub[1] + 30), abs=2)
    page.click("#show-all")
    assert centre(page, "#map .mark.depot") == pytest.approx(depot, abs=1)


def test_names_stay_text(show, town, plans):
    page = show(town, plans["feasible"])
    page.hover("#map .customer >> nth=0")
    assert town.customers[2].name in page.inner_text("#tooltip")
    page.click("#routes tbody tr >> nth=1")
    assert all(customer.name in page.text_content("#stops") for customer in town.customers)
    assert page.inner_text("h1") == town.name
    assert page.title().startswith(town.name)
    assert (page.locator("script").count(), page.locator("img, b, u").count()) == (2, 0)


@pytest.mark.parametrize(
    ("status", "verdict", "remark", "unserved"),
    [
        ("partial", "PARTIAL PLAN: 1 of 3 customers", "customer C1 (=1+1) was left out", 1),
        ("empty", "PARTIAL PLAN: 3 of 3 customers", "customer C0 (</script>", 3),
        ("infeasible", "INFEASIBLE PLAN: 1 broken rule", "0.5 kWh below its reserve", 0),
        ("garbled", "INFEASIBLE PLAN", "which is not in the instance", 1),
    ],
)
def test_a_plan_that_is_not_feasible_says_so(show, town, plans, status, verdict, remark, unserved):
    page = show(town, plans[status])
    assert verdict in page.inner_text("#verdict")
    assert remark in page.inner_text("#remarks")
    assert page.locator("#map .customer.idle").count() == unserved
    for row in page.locator("#routes tbody tr").all():
        row.click()
        assert page.is_visible("#stops table")


def test_a_plain_instance_has_no_battery_panel(show):
    page = show(*generate_with_plan(10, 0, 0, 1, False))
    assert page.is_hidden("#battery-panel")
    assert page.locator("#map .customer").count() == 10


def test_a_customer_is_found_among_a_thousand(show):
    instance, plan = generate_with_plan(1000, 20, 100, 1, True)
    page = show(instance, plan)
    assert page.locator("#map .customer").count() == 1000
    page.fill("#search", "c777")
    page.click("#routes tbody tr:visible")
    number = next(n for n, route in enumerate(plan.delivery_routes, 1) if "C777" in route)
    assert page.inner_text("#stops-title") == f"Stops of vehicle {number}"
