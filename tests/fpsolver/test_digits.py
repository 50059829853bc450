import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fpsolver.digits import rounded, with_error


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1.23456, 0.002, "1.2346"),
        (-4.3e-9, 8e-6, "0"),
        (0.99996, 0.001, "1.0000"),
        (12345.6, 300, "12350"),
        (2.98765e-5, 1e-7, "2.988e-05"),
        (math.pi, 1e-15, "3.141593"),
        (0.5, 0, "0.5"),
        (0.5, math.nan, "0.5"),
        (-math.inf, 0.1, "-inf"),
    ],
)
def test_digits_end_at_the_error(value, error, text):
    assert rounded(value, error) == text


def test_an_error_has_two_digits():
    assert with_error(14.667312, 0.000543) == "14.66731 +- 0.00054"


@settings(derandomize=True, database=None)
@given(st.floats(-1e100, 1e100), st.floats(1e-100, 1e100))
def test_rounding_costs_little_of_the_error(value, error):
    assert abs(float(rounded(value, error)) - value) <= 0.1 * error + 1e-6 * abs(value)
