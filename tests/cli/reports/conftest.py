import shutil
from dataclasses import replace

import pytest

from e2e_solve.cli.reports import write_report
from e2e_solve.solver.model import Battery, Customer, Depot, Fleet, Instance, Satellite, Station
from e2e_solve.solver.model.plan import Choices, Plan, TruckStop

AWKWARD = (
    "</script><script>document.title='hacked'</script>",
    "=1+1",
    "[red] $x$ <img src=x onerror=alert(1)> Zoë 東京",
)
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
def screen():
    return {"viewport": {"width": 1280, "height": 1000}}


@pytest.fixture
def visit(browser, screen):
    """Opens a file. Any error in it, or request for another file, fails the test."""
    page, opened, troubles = browser.new_page(**screen, offline=True), set(), []
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("console", lambda message: troubles.append(message.text))
    page.on("request", lambda sent: sent.url.split("#")[0] in opened or troubles.append(sent.url))

    def open_file(path):
        opened.add(path.as_uri())
        page.goto(path.as_uri())
        return page

    yield open_file
    page.close()
    assert troubles == []


@pytest.fixture
def show(visit, tmp_path):
    def open_report(instance, plan, options=None):
        write_report(instance, plan, tmp_path / "report.html", options)
        return visit(tmp_path / "report.html")

    return open_report


@pytest.fixture
def written(request, tmp_path):
    """Writes a report, by default of the `DAY` and the `PLAN` of the test's module."""

    def write(suffix, instance=request.module.DAY, plan=request.module.PLAN):
        write_report(instance, plan, f"{tmp_path}/day{suffix}")
        return tmp_path / f"day{suffix.rstrip('/')}"

    return write


@pytest.fixture
def town():
    """Every leg is 5 km and takes 10 minutes. The van leaves at 08:30 and charges for 10."""
    legs = [[5.0 * (row != column) for column in range(6)] for row in range(6)]
    return Instance(
        name="<b>Town</b> $x$ $title",
        depots=(Depot("D0", 13.30, 52.50, ready=480),),
        satellites=(Satellite("<i>$y$", 13.35, 52.51, service=15),),
        stations=(Station("F0", 13.38, 52.53),),
        customers=tuple(
            Customer(f"C{n}", 13.36 + n / 50, 52.52, demand=n + 1, service=5, name=name, ready=520)
            for n, name in enumerate(AWKWARD)
        ),
        trucks=Fleet(100, speed=0.5, fixed_cost=50),
        vehicles=Fleet(10, speed=0.5, battery=Battery(4, 0.2, charge_time=5, reserve=0.5)),
        metric="geographic",
        distances=legs,
        real_units=True,
    )


@pytest.fixture
def plans(town):
    hub = town.satellites[0].id

    def serving(goods, *stops, **claims):
        tour = (TruckStop("D0"), TruckStop(hub, goods), TruckStop("D0"))
        return Plan(town.name, (tour,), ((hub, *stops, hub),), **claims)

    run = {"method": "<u>lns</u>", "seconds": 4.0, "history": [[0.5, 99.0], [2.0, 85.0]]}
    feasible = serving(6, "C0", "F0", "C1", "C2", run=run)
    return {
        "feasible": feasible,
        "partial": serving(4, "C0", "C2", unserved=("C1",)),
        "infeasible": serving(6, "C0", "C1", "C2"),
        "garbled": replace(
            feasible,
            truck_routes=((), (TruckStop("?", float("nan")),), (TruckStop("C0", 1e308),) * 3),
            delivery_routes=(("F0",), ("<script>\x00\ud800", "C1"), ()),
            run={"seconds": "x", "history": [[1], "ab", [1, None], [10**400, 1]]},
        ),
        "empty": Plan(town.name, (), (), unserved=("C0", "C1", "C2"), run={"history": 3}),
    }


@pytest.fixture
def day():
    """A working day with every feature. Every leg is 5 km and takes 10 minutes."""
    details = {
        "Street": "Beispielstraße 123, Hinterhaus 2. OG",
        "Postcode": "01067",
        "Phone": "+49 30 12345678",
        "Notes": "Ring twice",
        "Route": "=1+1",
    }

    def order(id_, demand, volume, **more):
        bulk = {"volume": volume}
        return Customer(id_, 13.4, 52.5, demand=demand, other_demands=bulk, service=5, **more)

    battery = Battery(4, 0.2, charge_time=5, charging="partial")
    return Instance(
        name="Monday",
        depots=(Depot("DC", 13.30, 52.50, ready=480),),
        satellites=(Satellite("HUB", 13.35, 52.51, service=10),),
        stations=(Station("F0", 13.38, 52.53),),
        customers=(
            order("00101", 6, 1, name="Café Müller", details=details, due=540, setup=2),
            order("B", 4, 1, ready=570, pickup=3),
            order("C", 5, 0.5),
            order("D", 0, 0, pickup=2),
            order("E", 15, 1),
            order("F", 1, 0, penalty=7.5),
        ),
        trucks=Fleet(16, speed=0.5, name="lorry", other_capacities={"volume": 5}, cost_per_time=1),
        vehicles=(
            Fleet(10, speed=0.5, name="cargo bike", max_trips=2, reload_time=8, cost_per_time=0.5),
            Fleet(40, speed=0.5, name="van", other_capacities={"volume": 2}, battery=battery),
        ),
        metric="geographic",
        distances=[[5.0 * (row != column) for column in range(9)] for row in range(9)],
        real_units=True,
    )


@pytest.fixture
def day_plan():
    """Its trucks' quantities, 16 and 14, cannot be made of whole orders; 15 and 15 can."""
    return Plan(
        "Monday",
        tuple((TruckStop("DC"), TruckStop("HUB", load), TruckStop("DC")) for load in (16, 14)),
        (("HUB", "00101", "B", "HUB", "C", "HUB"), ("HUB", "E", "F0", "D", "HUB")),
        unserved=("F",),
        delivery_choices=(
            Choices("cargo bike"),
            Choices("van", charged=(None, None, 0.5, None, None)),
        ),
    )
