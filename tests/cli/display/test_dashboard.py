from dataclasses import replace

import pytest
from rich.cells import cell_len

from e2e_solve.cli.display.dashboard import Dashboard
from e2e_solve.cli.display.figures import compact
from e2e_solve.cli.display.progress import PlainDisplay
from e2e_solve.cluster.cooperation.run_state import WorkerFigures
from e2e_solve.cluster.monitor import Progress


def progress_of(workers, recipe="lns"):
    figures = [
        WorkerFigures(index, recipe, "searching", 10**6, 75_200.0, 0.5, 2000.0 - index, 0, 4, 2)
        for index in range(workers)
    ]
    return Progress(5.0, 65.0, 0.5, figures[-1].cost, 0, tuple(figures))


def drawn(progress, name="C101", width=80, height=24):
    dashboard = Dashboard(name, "cost", 1)
    dashboard.note(replace(progress, seconds=1.0, cost=2 * progress.cost))
    dashboard.note(progress)
    return dashboard.draw(progress, width, height).plain.split("\n")


@pytest.mark.parametrize("workers", [1, 16, 19, 200])
@pytest.mark.parametrize(("width", "height"), [(80, 24), (30, 5)])
def test_it_fits_the_terminal(workers, width, height):
    lines = drawn(progress_of(workers, "東京" * 30), "name\n" * 50, width, height)
    assert len(lines) < height
    assert max(map(cell_len, lines)) <= width


def test_sixteen_workers_each_have_a_line():
    lines = drawn(progress_of(16))
    assert "1:00 left" in lines[1]
    assert "best cost 1985.00" in lines[2]
    assert "-50.0%" in lines[2]
    assert lines[-1].split() == ["15", "lns", "75.2k", "1985.00", "4", "2"]
    assert lines[-16].split()[0] == "0"


def test_of_200_workers_the_best_are_shown_and_the_rest_summed():
    lines = drawn(progress_of(200))
    assert lines[5].split()[0] == "199"
    assert lines[-1].split() == ["+183", "more", "13.8M", "1818.00", "732", "366"]


def test_vehicles_that_count_first_are_shown_and_start_the_trend_anew():
    dashboard, progress = Dashboard("C101", "cost", 1), replace(progress_of(1), tier=9)
    dashboard.note(replace(progress, seconds=1.0, cost=1000.0, tier=10))
    dashboard.note(progress)
    best = dashboard.draw(progress, 80, 24).plain.split("\n")[2]
    assert "2000.00 with 9 vehicles" in best
    assert "+0.0%" in best


def test_a_name_stays_text():
    assert drawn(progress_of(1), "[red]\x1b[2J")[0].startswith(r"[red]\x1b[2J")


def test_a_log_gets_a_line_now_and_then(capsys):
    display = PlainDisplay("cost", save=print)
    for tick in range(1, 3001):
        display.progress(replace(progress_of(2), seconds=tick / 5, share=tick / 3000, cost=-tick))
    assert 15 <= len(capsys.readouterr().err.splitlines()) <= 21


@pytest.mark.parametrize(
    ("count", "text"), [(0, "0"), (999, "999"), (999.6, "1k"), (75_249, "75.2k"), (1.25e6, "1.25M")]
)
def test_counts_are_short(count, text):
    assert compact(count) == text
