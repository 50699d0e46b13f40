"""A noon with news, from the command line."""

import json
from pathlib import Path

import pytest

from e2e_solve.cli.main import main

SITES = """id,type,lat,lon,ready,due,service_min
DC,depot,52.45,13.30,06:00,19:00,
HUB,hub,52.52,13.40,06:30,18:00,20
"""
FLEET = """name,type,count,capacity,speed_kmh,fixed_cost,cost_per_hour,shift,max_trips,reload_min
truck,truck,1,900,30,90,30,06:00-18:00,2,15
bike,bike,4,60,15,25,22,07:30-17:30,5,10
"""
WINDOWS = "08:00-10:00", "10:00-12:00", "11:00-12:30", "12:00-16:00"
ORDERS = [
    f"{n:03},{52.5 + n * 7 % 11 / 300:.5f},{13.37 + n * 5 % 13 / 200:.5f},12,10,{WINDOWS[n % 4]}"
    for n in range(1, 25)
]
NOON = "--start-from", "am.json", "--now", "11:15", "--progress", "news.csv"


def write_orders(rows):
    Path("orders.csv").write_text("\n".join(["id,lat,lon,demand,service_min,window", *rows]))


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """A morning's plan, one of whose riders is stuck, and a table with one order more."""

    def run(*words, instance=("orders.csv", "--sites", "company.csv")):
        is_command = words and words[0] in ("check", "report", "convert")
        budget = ("--workers", "1", "--iterations", "400")
        status = main(
            [words[0], *instance, *words[1:]] if is_command else [*instance, *words, *budget]
        )
        return status, *capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    Path("company.csv").write_text(SITES)
    Path("company-fleet.csv").write_text(FLEET)
    write_orders(ORDERS)
    assert run("--output", "am.json")[0] == 0
    routes = json.loads(Path("am.json").read_text())["delivery_routes"]
    number, stop = next(
        (route["number"], stop["id"])
        for route in routes
        for stop, following in zip(route["stops"], route["stops"][1:], strict=False)
        if "demand" in stop
        and "demand" in following
        and int(following["id"]) % 4 == 1
        and stop["start"] < 670
    )
    # As a spreadsheet saves it: with semicolons, and without the id's leading zeros.
    Path("news.csv").write_text(f"Route;Last stop;Left at\n{number};{int(stop)};12:05\n")
    write_orders([*ORDERS, "NEW,52.53,13.41,5,10,13:00-17:00"])
    return run


def test_the_rest_of_the_day_is_planned_checked_handed_out_and_planned_again(run):
    status, out, _ = run(*NOON, "--output", "noon.json")
    noon = json.loads(Path("noon.json").read_text())
    assert (status, noon["version"]) == (0, 3)
    assert noon["late"] and all(each["stop"] in out for each in noon["late"])
    routes = noon["truck_routes"] + noon["delivery_routes"]
    assert min(stop["departure"] for route in routes for stop in route["stops"]) >= 675
    assert any("NEW" in stop.get("orders", ()) for stop in noon["truck_routes"][0]["stops"])

    for options in (), NOON, ("--now", "11:15"):
        status, out, _ = run("check", "noon.json", *options)
        assert (status, out.startswith("feasible"), "min late" in out) == (0, True, True)
    assert run("report", "noon.json", "--output", "drivers/")[0] == 0
    assert len(list(Path("drivers").glob("*.html"))) >= len(routes)

    assert run("convert", "rest.json", *NOON)[0] == 0
    assert run("check", "noon.json", instance=["rest.json"])[0] == 0
    later = "--start-from", "noon.json", "--now", "14:00", "--json"
    costs = [
        json.loads(run(*later, **each)[1])["cost"] for each in ({}, {"instance": ["rest.json"]})
    ]
    assert costs[0] == pytest.approx(costs[1]) and costs[0] < noon["cost"]


def test_a_plan_is_judged_by_the_news_that_is_given(run):
    run(*NOON, "--output", "noon.json")
    status, out, _ = run("check", "noon.json", *NOON[:4])
    assert (status, out.startswith("infeasible")) == (1, True)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--now", "11:15"), "--now needs --start-from"),
        (("--stay", "2"), "--stay needs --start-from"),
        (("--start-from", "am.json", "--progress", "news.csv"), "--progress needs --now"),
        (("--start-from", "am.json", "--now", "noonish"), "--now must be a time such as 11:30"),
        ((*NOON, "--output", "news.csv"), "news.csv: is an input"),
        (("convert", "rest.json", "--start-from", "am.json"), "--start-from needs --now"),
        (("convert", "rest.xlsx", *NOON), ".json"),
    ],
)
def test_options_that_cannot_be_meant_are_refused(run, words, cause):
    status, _, err = run(*words)
    assert (status, cause in " ".join(err.split())) == (2, True)


def test_a_row_that_contradicts_the_plan_is_named(run):
    Path("news.csv").write_text("route,last_stop\n\n1,NEW\n")
    status, _, err = run(*NOON)
    assert (status, "news.csv: row 3: 'NEW' is not on the route of vehicle 1" in err) == (2, True)


def test_a_time_in_the_small_hours_draws_a_warning(run):
    _, _, err = run("--start-from", "am.json", "--now", "0:30")
    assert "write 12:30" in err


def test_damaged_situations_are_refused_with_their_place(run):
    run(*NOON, "--output", "noon.json")
    noon = json.loads(Path("noon.json").read_text())
    noon["situations"][0]["standings"][0]["time"] = "soon"
    Path("noon.json").write_text(json.dumps(noon))
    status, _, err = run("check", "noon.json")
    assert (status, "noon.json: situations[0].standings[0].time: expected a number" in err) == (
        2,
        True,
    )
