from dataclasses import replace
from itertools import combinations

import pytest
from working_day import DAY, PLAN

from e2e_solve.cli.reports import write_report
from e2e_solve.cli.reports.drawing import Drawing
from e2e_solve.cli.reports.findings import Findings
from e2e_solve.cli.reports.fonts import families_for
from e2e_solve.cli.reports.picture import draw
from e2e_solve.solver.errors import InputWarning
from e2e_solve.solver.formats.options import ReadOptions
from e2e_solve.solver.generator.scattered import generate_with_plan
from e2e_solve.solver.model import Customer, Depot, Fleet, Instance
from e2e_solve.solver.model.plan import Plan


def axes_of(instance, plan):
    return draw(Drawing(Findings(instance, plan), ReadOptions())).axes[0]


def test_routes_are_numbered_and_no_label_covers_a_site_or_another():
    instance, plan = generate_with_plan(60, 4, 8, 1, True)
    axes = axes_of(instance, plan)
    labels = [text for text in axes.texts if text.get_visible()]
    numbers = [str(n + 1) for n in range(len(plan.delivery_routes))]
    trucks = [f"T{n + 1}" for n in range(len(plan.truck_routes))]
    bases = [site.id for site in (*instance.depots, *instance.satellites)]
    assert [text.get_text() for text in labels if text.get_size() > 6] == bases + trucks + numbers
    boxes = [text.get_window_extent() for text in labels]
    pixels = axes.transData.transform([(site.x, site.y) for site in instance.sites])
    assert not any(box.padded(4).count_contains(pixels) for box in boxes)
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))


def test_the_caption_tells_the_day_and_owns_up_to_straight_lines():
    axes = axes_of(DAY, PLAN)
    assert axes.texts[0].get_text().splitlines()[:2] == [
        "van: 1; bike: 2",
        "Delivery: 3 trips, 1:45 h out, 0:20 h waiting, 43% of the capacity used.",
    ]
    assert "Optional, left out" in axes.get_legend_handles_labels()[1]
    assert "straight lines" in axes_of(replace(DAY, distances=None), PLAN).texts[0].get_text()


def test_a_map_across_180_degrees_stays_in_one_piece():
    sites = {"depots": (Depot("D", 179.9, -16),), "customers": (Customer("C", -179.9, -16.1),)}
    fiji = Instance(**sites, vehicles=Fleet(1), metric="geographic")
    west, east = axes_of(fiji, Plan("", (), (("D", "C", "D"),))).get_xlim()
    assert east - west < 1


@pytest.mark.filterwarnings("error")
def test_an_installed_font_shows_another_script(tmp_path):
    if families_for("東京")[1]:
        pytest.skip("no font for Japanese is installed")
    for name in "東京", "大阪":
        write_report(replace(DAY, name=name), PLAN, tmp_path / f"{name}.png")
    assert (tmp_path / "東京.png").read_bytes() != (tmp_path / "大阪.png").read_bytes()  # not boxes


def test_a_missing_font_is_warned_of(tmp_path, monkeypatch):
    monkeypatch.setattr("matplotlib.font_manager.findSystemFonts", list)
    with pytest.warns(InputWarning, match="no installed font has 京 東"):
        write_report(replace(DAY, name="東京"), PLAN, tmp_path / "plan.png")
