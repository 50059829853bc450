"""Each kind of check passes and fails where it should."""

import numpy as np
import pytest

from validation.claims import agree, between, equal
from validation.estimates import sampled, solved
from validation.minimum import fitted_minimum


@pytest.mark.parametrize(("value", "holds"), [(1.29, True), (1.31, False), (np.nan, False)])
def test_equality_allows_three_estimates_of_the_pde_in_every_case(value, holds):
    check = equal("", 1, pde=solved([1, value], 0.1), simulation=sampled([1, 1], 0.1))
    assert check.holds is holds
    assert check.pde.startswith(f"{value:.2f}")


@pytest.mark.parametrize(("value", "holds"), [(0.46, True), (0.44, False), (1.56, False)])
def test_an_inequality_must_hold_beyond_the_margin(value, holds):
    assert between("", 0, 2, simulation=sampled(value, 0.1)).holds is holds


@pytest.mark.parametrize(("value", "holds"), [(0.53, True), (0.55, False), (np.nan, False)])
def test_agreement_combines_both_margins(value, holds):
    assert agree("", pde=solved(0, 0.1), simulation=sampled(value, 0.1)).holds is holds


@pytest.mark.parametrize("estimate", [None, solved([], []), solved(5, np.inf)])
def test_a_check_that_cannot_fail_is_refused(estimate):
    with pytest.raises(ValueError, match="at least one estimate"):
        equal("", 1, pde=estimate)


def test_errors_propagate():
    assert str(sampled(10, 0.3) - sampled(4, 0.4)) == "6.00 ± 0.50"
    assert str(sampled(10, 0.3) / sampled(5, 0.2)) == "2.00 ± 0.10"


def test_the_fit_locates_a_known_minimum():
    noises = np.geomspace(0.025, 1.6, 7)
    best, least, _ = fitted_minimum(noises, sampled(80 + 10 * noises - 3 * np.log(noises), 0.1))
    assert best.value == pytest.approx(0.3, rel=5e-3)
    assert 0 < best.error < 0.03
    assert least.value == pytest.approx(83 - 3 * np.log(0.3))
