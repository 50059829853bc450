import math

import numpy as np
import pytest
from scipy import special, stats

import langevin
from langevin.ensembles.block import new_lanes
from langevin.ensembles.quantiles import quantile_table
from langevin.kernels.layout import CELL_BITS, OCTAVES
from tests.langevin.support import assert_mean, assert_within_error

ALPHAS = [0.1, 0.5, 1 - 1e-9, 1, 1.001, 1.5, 1.96, 1.999, 2]


def tabulated(alpha, probability, tail):
    """The x at which the table puts P(|X| > x) = probability, or P(|X| < x) if not `tail`."""
    u = 2 * probability
    mantissa, exponent = np.frexp(u)
    cell = (exponent - 1 + OCTAVES) * 2**CELL_BITS + ((2 * mantissa - 1) * 2**CELL_BITS).astype(int)
    return np.polynomial.polynomial.polyval(
        u, quantile_table(alpha)[4 * cell + tail].T, tensor=False
    )


@pytest.mark.parametrize("method", ["splitting", "euler"])
@pytest.mark.parametrize("alpha", ALPHAS)
def test_characteristic_function(alpha, method):
    numbers = langevin.stable_noise(alpha, 200_000, seed=1, method=method)
    exponents = np.array([0.02, 0.3, 1, 3])
    phases = exponents[:, None] ** (1 / alpha) * numbers
    assert_mean(np.cos(phases), np.exp(-exponents))
    assert_mean(np.sin(phases), 0)


def test_table_matches_the_closed_forms_out_to_the_rarest_numbers():
    p = np.geomspace(1e-16, 0.4999, 3000)
    np.testing.assert_allclose(tabulated(1.0, p, True), 1 / np.tan(math.pi / 2 * p), rtol=1e-6)
    np.testing.assert_allclose(tabulated(1.0, p, False), np.tan(math.pi / 2 * p), rtol=1e-6)
    np.testing.assert_allclose(tabulated(2.0, p, True), 2 * special.erfcinv(p), rtol=1e-6)
    np.testing.assert_allclose(tabulated(2.0, p, False), 2 * special.erfinv(p), rtol=1e-6)


@pytest.mark.parametrize("alpha", [0.1, 0.37, 0.999, 1.5, 1.94, 1.96, 1.9999])
def test_table_matches_the_series_for_the_tail(alpha):
    p = np.geomspace(1e-16, 0.45 if alpha < 1 else 1e-8, 500)
    k = np.arange(1, 120 if alpha < 1 else 6)[:, None]
    sizes = (
        special.gammaln(alpha * k)
        - special.gammaln(k + 1)
        - alpha * k * np.log(tabulated(alpha, p, True))
    )
    series = (
        -2 / math.pi * np.sum((-1.0) ** k * np.sin(math.pi * alpha * k / 2) * np.exp(sizes), axis=0)
    )
    np.testing.assert_allclose(series, p, rtol=2e-5)


@pytest.mark.parametrize("alpha", [0.5, 0.8, 1.2, 1.5, 1.9, 1.99])
def test_table_agrees_with_scipy(alpha):
    p = np.array([0.003, 0.03, 0.2, 0.45])
    law = stats.levy_stable(alpha, 0)
    np.testing.assert_allclose(2 * law.sf(tabulated(alpha, p, True)), p, rtol=1e-5)
    np.testing.assert_allclose(2 * law.cdf(tabulated(alpha, p[1:], False)) - 1, p[1:], rtol=1e-5)


@pytest.mark.parametrize("alpha", [0.1, 1.0, 1.999, 2.0])
def test_kernel_reaches_the_peak_and_the_tails_as_often_as_it_should(alpha):
    n, p = 4_000_000, np.array([1e-5, 1e-3, 0.3])
    sizes = np.abs(langevin.stable_noise(alpha, n, seed=2))
    above = [np.count_nonzero(sizes > x) for x in tabulated(alpha, p, True)]
    below = [np.count_nonzero(sizes < x) for x in tabulated(alpha, p, False)]
    assert_within_error([above, below], np.sqrt(n * p * (1 - p)), n * p)


def test_generator_is_numpys_sfc64():
    from langevin.kernels.filling import fill

    lanes, words = new_lanes(40, np.random.default_rng(1))
    twin = np.random.SFC64()
    twin.state = {**twin.state, "state": {"state": words[:4, 17].copy()}}
    fill(lanes, words, quantile_table(2.0), 2.0, False, np.empty((100, 40)))
    twin.random_raw(100)
    np.testing.assert_array_equal(words[:4, 17], twin.state["state"]["state"])


def test_seeds_and_chunks_share_no_stream():
    seeds = [0, 1, 2**32, 2**128]
    numbers = np.concatenate([langevin.stable_noise(1.5, 300_000, seed=seed) for seed in seeds])
    assert np.unique(numbers).size == numbers.size


@pytest.mark.parametrize(("size", "shape"), [(0, (0,)), (7, (7,)), ((3, 5), (3, 5))])
def test_shape(size, shape):
    assert langevin.stable_noise(1.5, size, seed=1).shape == shape
