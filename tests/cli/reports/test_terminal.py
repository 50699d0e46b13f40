"""The summary of a working day, as a terminal of 80 columns shows it."""

from dataclasses import replace

import pytest

from e2e_solve.cli.display.outcome import _print_table
from e2e_solve.solver.checker.summary import summary


@pytest.fixture
def shown(day_plan, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")

    def show(instance):
        for table in summary(instance, day_plan):
            _print_table(table)
        return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]

    return show


def test_a_working_day_fits_without_a_broken_word(shown, day):
    lines = shown(day)
    assert "Vehicle Kind From Trips Customers Distance Charged (kWh)" in lines
    assert "1 cargo bike HUB 2 3 25.00 km" in lines
    assert "2 van HUB 1 2 20.00 km 0.5" in lines
    assert "Route Leaves Back Hours Waiting Load used Load" in lines
    bike = lines.index("vehicle 1 08:48 10:18 1:30 0:15 75% 15 (volume 2.5),")
    assert lines[bike + 1] == "pickup 3"
    assert {"F 7.50", "Orders left out 7.50", "Vehicle hours 45.00"} <= set(lines)


def test_straight_lines_are_called_so(shown, day):
    assert "straight lines" not in " ".join(shown(day))
    assert "straight lines" in " ".join(shown(replace(day, distances=None)))
