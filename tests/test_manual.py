"""The manual's commands and programs do what it says, and its links lead somewhere."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from e2e_solve import read

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "instances" / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
END_OF_BLOCK = "=== end of block ==="


def blocks_of(page):
    """The language and the text of each fenced block."""
    return FENCED.findall((ROOT / "docs" / page).read_text())


def prose_of(page):
    return FENCED.sub("", page.read_text())


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)$", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def run_in_a_clone(folder, *words):
    """What the command prints, on both streams."""
    (folder / "instances").symlink_to(ROOT / "instances")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        words,
        cwd=folder,
        env={**os.environ, "PATH": path},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=900,
    )
    assert done.returncode == 0, done.stdout
    return done.stdout


class Tutorial:
    """The tutorial's `sh` blocks, run in one shell. A `text` block quotes the one before it."""

    def __init__(self, clone):
        blocks = blocks_of("tutorial.md")
        script = "".join(
            f"{text}echo {END_OF_BLOCK}\n" for language, text in blocks if language == "sh"
        )
        self.outputs = run_in_a_clone(clone, "bash", "-ec", script).split(END_OF_BLOCK)
        self.folder = clone / "tutorial"
        self.quotes = []
        outputs = iter(self.outputs)
        for language, text in blocks:
            if language == "sh":
                output = next(outputs)
            else:
                self.quotes += [(line, output) for line in text.splitlines()]

    def plan(self, name):
        return json.loads((self.folder / name).read_text())

    def day(self):
        return read(self.folder / "export.csv", sites=self.folder / "company.csv")


@pytest.fixture(scope="module")
def tutorial(tmp_path_factory):
    return Tutorial(tmp_path_factory.mktemp("clone"))


def kinds_by_stop(plan):
    routes = plan["delivery_routes"]
    return {stop["id"]: route["vehicle"] for route in routes for stop in route["stops"]}


def test_the_tutorial_quotes_what_its_commands_print(tutorial):
    assert tutorial.quotes
    for quote, output in tutorial.quotes:
        pattern = ".*".join(map(re.escape, quote.split("…")))
        lines = [" ".join(line.split()) for line in output.splitlines()]
        assert any(re.fullmatch(pattern, line) for line in lines), f"{quote}\nis not in\n{output}"


def test_the_tutorial_describes_its_company(tutorial):
    day = tutorial.day()
    sites = day.customers, day.depots, day.satellites, day.stations
    assert [len(group) for group in sites] == [40, 1, 2, 2]
    fleet = [(kind.name, kind.count, kind.skills) for kind in day.kinds]
    assert fleet == [("shuttle", 1, ()), ("cargo bike", 4, ()), ("van", 1, ("cold",))]
    assert day.detour_factor == 1.3


def test_the_mapping_ends_the_warning_and_puts_chilled_orders_on_the_van(tutorial):
    assert "".join(tutorial.outputs).count("warning:") == 1
    kinds = kinds_by_stop(tutorial.plan("plan.json"))
    assert {kinds[order.id] for order in tutorial.day().customers if order.needs} == {"van"}


def test_at_noon_a_bike_fetches_the_stranded_parcels_and_the_truck_the_new_order(tutorial):
    morning, noon = tutorial.plan("plan.json"), tutorial.plan("noon.json")
    broken = next(route for route in morning["delivery_routes"] if route["number"] == 1)
    stranded = [s["id"] for s in broken["stops"] if "demand" in s and s["arrival"] > 12 * 60]
    assert stranded
    assert all("bike" in kinds_by_stop(noon)[order] for order in stranded)
    assert any("A141" in stop.get("orders", ()) for stop in noon["truck_routes"][0]["stops"])
    assert noon["cost"] < morning["cost"]


def test_the_tutorial_leaves_the_reports_that_it_names(tutorial):
    assert (tutorial.folder / "plan.html").is_file()
    assert (tutorial.folder / "schedules.xlsx").is_file()
    numbers = {route["number"] for route in tutorial.plan("noon.json")["delivery_routes"]}
    pages = {page.name: page.read_text() for page in tutorial.folder.glob("drivers/vehicle-*")}
    assert 1 not in numbers
    assert set(pages) == {f"vehicle-{number}.html" for number in numbers}
    assert all('href="tel:' in page for page in pages.values())


def test_the_programs_of_the_python_page_print_what_their_comments_say(tmp_path):
    programs = [text for language, text in blocks_of("python.md") if language == "python"]
    source = "\n".join(text for text in programs if "Session" not in text)  # that one starts Ray
    promised = re.findall(r"^print\(.*\)  # (.+)$", source, re.MULTILINE)
    printed = run_in_a_clone(tmp_path, sys.executable, "-c", source).splitlines()
    assert promised
    assert [line for line in printed if line in promised] == promised


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_a_file_and_a_heading(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose_of(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors_of(target), link


def test_the_examples_that_the_manual_names_exist():
    text = "".join(page.read_text() for page in PAGES)
    names = set(re.findall(r"instances/examples/[\w-]+\.\w+", text))
    assert names
    assert [name for name in names if not (ROOT / name).is_file()] == []
