import pytest

from e2e_solve.solver.model.units import number


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (100.0, "100"),
        (12.304, "12.3"),
        (0.0012, "0.0012"),
        (-2e-6, "-2e-06"),
        (-0.0, "0"),
        (0.1 + 0.2 - 0.3, "0"),
        (-5.7e-14, "0"),
    ],
)
def test_a_small_amount_is_shown_and_a_rounding_error_is_not(value, text):
    assert number(value) == text
