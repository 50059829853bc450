import math

import numpy as np
import pytest
from scipy import special, stats

import langevin
from tests.langevin.support import MODEL, assert_mean


def start(initial, n=100_000):
    run = langevin.simulate(MODEL, n, times=0, seed=1, initial=initial)
    return run.r[0], run.z[0], np.arctan2(run.y[0], run.x[0])


def assert_follows(samples, law):
    assert stats.kstest(samples, law.cdf).pvalue > 1e-4


def test_a_million_samples_show_no_bias():
    r, z, beta = start(lambda r, z: r * np.exp(-r + 2 * np.cos(z - 1)), 1_000_000)
    assert_follows(r, stats.gamma(2))
    assert_mean(np.cos(z - 1), special.i1(2) / special.i0(2))
    assert_follows(beta, stats.uniform(-math.pi, math.tau))


@pytest.mark.parametrize(("centre", "width"), [(2, 0.3), (5e-5, 1e-8), (3e4, 0.5), (1e-20, 1e-22)])
def test_narrow_ring_at_any_scale(centre, width):
    r, z, _ = start(
        lambda r, z: np.exp(-(((r - centre) / width) ** 2 + ((z - 0.7) / 0.01) ** 2) / 2), 30_000
    )
    assert_follows(r, stats.norm(centre, width))
    assert_follows(z, stats.norm(0.7, 0.01))


def test_distant_parts_get_their_shares():
    r, _, _ = start(lambda r, z: stats.norm.pdf(r, 1, 0.002) + 0.3 * (np.abs(r - 50) < 5))
    assert_mean(r < 2, 0.25)
    assert_follows(r[r > 2], stats.uniform(45, 10))


@pytest.mark.parametrize("centre", [1, 6])
def test_a_narrow_beam_beside_a_broad_part_gets_its_share(centre):
    r, z, _ = start(
        lambda r, z: (
            stats.norm.pdf(r, 1, 0.15) / math.tau
            + stats.norm.pdf(r, centre, 0.15) * stats.norm.pdf(z, 0.7, 5e-4)
        )
    )
    in_beam = np.abs(z - 0.7) < 0.003
    assert_mean(in_beam, 0.5 + 0.003 / math.tau)
    assert_follows(r[in_beam], stats.norm(centre, 0.15))


def test_correlation_of_r_and_z():
    r, z, _ = start(lambda r, z: np.exp(-((r - 3) ** 2) * 8 - ((z - (r - 3)) / 0.05) ** 2 / 2))
    assert_follows(z - (r - 3), stats.norm(0, 0.05))


def test_support_gives_the_range():
    def flat(r, z):
        return 1

    flat.support = (1, 1 + 1e-8)
    assert_follows(start(flat)[0], stats.uniform(1, 1e-8))


def test_density_that_is_singular_at_the_home():
    assert_follows(start(lambda r, z: np.exp(-r) / np.sqrt(r))[0], stats.gamma(0.5))


def test_a_computed_density_may_undershoot_slightly():
    r, _, _ = start(lambda r, z: np.exp(-r) - 1e-7 * (r < 30))
    assert_follows(r, stats.expon())


def test_arrays_set_the_particles():
    run = langevin.simulate(MODEL, times=0, initial=([1, 2, 3], 0.5, [0, 1, -2]))
    np.testing.assert_allclose(
        [run.x[0], run.y[0], run.theta[0]], [[1, 2, 3], [0.5] * 3, [0, 1, -2]]
    )


@pytest.mark.parametrize(
    ("initial", "message"),
    [
        (lambda r, z: np.exp(-r) * np.cos(z), ">= 0"),
        (lambda r, z: np.exp(-r) - 1e-9, ">= 0"),
        (lambda r, z: 0, "no mass"),
        (lambda r, z: 1, "finite mass"),
        (lambda r, z: np.sqrt(1 - r), "NaN"),
        (lambda r, z: r * np.nan, "NaN"),
        (lambda r: r, "arrays"),
        (([1, 2], [1, 2, 3], 0), "one length"),
        (([1, 2], 0, 0), "n must be the length"),
        ((math.nan, 0, 0), "initial must be finite real"),
        ("ring", "initial must be None"),
    ],
)
def test_refusals(initial, message):
    with pytest.raises(ValueError, match=message):
        start(initial)
