import pytest

from e2e_solve.solver.model.clock import format_clock, parse_clock


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("8:30", 510),
        ("8h30", 510),
        ("08:30:30", 510.5),
        ("25:00", 1500),
        ("12:05 a.m.", 5),
        ("12 PM", 720),
        ("2:15pm", 855),
        *((text, None) for text in ("8", "8.30", "8:60", "8:3", "13:00 PM", "-1:00", "")),
    ],
)
def test_parsing(text, minutes):
    assert parse_clock(text) == minutes


def test_formatting():
    assert [format_clock(m) for m in (5, 510.5, 1500)] == ["00:05", "08:30:30", "25:00"]
