"""Distributions, escape probabilities, correlations and releases at a spot."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import langevin
from fpsolver import SearchModel, Spot
from tests.langevin.support import MODEL, assert_mean, assert_within_error
from validation import reference

STRAIGHT = SearchModel(alpha=2, noise=0, kappa=0)


@pytest.mark.parametrize(("model", "case"), reference.modelled_cases("answers", "distribution"))
def test_reference_distributions(model, case):
    ask = getattr(langevin, f"{case['question']}_time")
    sample = ask(model, case["start"], case["radius"], case["heading"], distribution=True, seed=1)
    assert_within_error(sample.mean, sample.error, case["mean"])
    assert_within_error(sample.std, sample.std_error, case["std"])
    assert_within_error(sample.survival(case["times"]), sample.survival_error, case["survival"])


def test_density_and_spread_of_known_times():
    x = 50 - np.random.default_rng(1).exponential(2, 100_000)
    sample = langevin.exit_time(STRAIGHT, radius=50, initial=(x, 0, 0), dt=5)
    t = np.array([0.1, 1, 4, 10])
    np.testing.assert_allclose(sample.density(t), stats.expon(0, 2).pdf(t), rtol=0.1)
    assert sample.density(-1) == sample.density(1e3) == 0
    grid = np.linspace(0, 30, 3000)
    assert integrate.trapezoid(sample.density(grid), grid) == pytest.approx(1, abs=0.02)
    assert sample.std_error == pytest.approx(2 * math.sqrt(2 / sample.n), rel=0.1)


def test_reference_escape():
    [(model, case)] = reference.modelled_cases("answers", "escape")
    sample = langevin.escape_probability(model, case["start"], case["inner"], case["outer"], seed=1)
    assert_within_error(sample.probability, sample.error, case["probability"])


def test_a_straight_flight_escapes_unless_it_aims_at_the_inner_circle():
    sample = langevin.escape_probability(STRAIGHT, 1, 0.5, 2, seed=1)
    assert_within_error(sample.probability, sample.error, 5 / 6)
    aimed = langevin.escape_probability(STRAIGHT, 1, 0.5, 2, heading=math.pi, n=10)
    assert (aimed.probability, aimed.error) == (0, 0.1)
    np.testing.assert_allclose(aimed.times, 0.5)


@pytest.mark.parametrize(("start", "probability"), [(0.1, 0), (3, 1)])
def test_a_start_on_a_circle_has_arrived(start, probability):
    sample = langevin.escape_probability(MODEL, start, n=10)
    assert (sample.probability, sample.error) == (probability, 0)


def test_reference_correlation():
    [(model, case)] = reference.modelled_cases("answers", "correlation")
    sample = langevin.correlation(model, case["times"], n=16384, seed=1)
    assert_within_error(sample.msd, sample.msd_error, case["msd"])
    assert_within_error(sample.heading, sample.heading_error, case["heading"])


def test_exact_correlation_in_a_trap():
    model = SearchModel(alpha=1, noise=0.3, kappa=0, trap=2, diffusion=0.1, tumble_rate=0.4)
    t = np.linspace(0, 2, 21)
    sample = langevin.correlation(model, t, seed=1)
    exact = 0.1 * np.exp(-2 * t) + (np.exp(-0.7 * t) - 0.35 * np.exp(-2 * t)) / (4 - 0.49)
    assert_within_error(sample.position, sample.position_error, exact)
    assert_within_error(sample.msd[1:], sample.msd_error[1:], 2 * (exact[0] - exact[1:]))
    assert_within_error(sample.heading[1:], sample.heading_error[1:], np.exp(-0.7 * t[1:]))
    assert (sample.msd[0], sample.heading[0]) == (0, 1)
    assert sample.heading_error.max() <= sample.error < 0.05


def test_reference_spot():
    [(model, case)] = reference.modelled_cases("answers", "spot")
    run = langevin.simulate(
        model, 20_000, times=case["times"], initial=Spot(**case["spot"]), seed=1
    )
    moments = run.moments()
    for name in ("mean_x", "mean_y"):
        assert_within_error(moments[name], moments[f"{name}_error"], case[name])
    assert_mean((run.x > 0) & (run.y > 0), case["first_quadrant"])


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: langevin.escape_probability(MODEL, inner=2, outer=1), "outer must be larger"),
        (
            lambda: langevin.escape_probability(MODEL, start=4),
            "start must be a number from 0.1 to 3",
        ),
        (lambda: langevin.exit_time(MODEL, heading=math.nan), "heading must"),
        (lambda: langevin.exit_time(MODEL, heading=1, initial=(0, 0, 0)), "heading must be None"),
        (lambda: langevin.correlation(MODEL, [-1]), "times must"),
        (lambda: langevin.correlation(MODEL, [1e12]), "too long"),
        (lambda: langevin.correlation(MODEL, [1], burn_in=0, seed=1), "still drift"),
        (lambda: langevin.correlation(SearchModel(alpha=2, noise=0), [1]), "noise must"),
        (lambda: langevin.correlation(MODEL, np.arange(1e6) * 1e-6, n=2**20), "memory|too long"),
    ],
)
def test_refusals(ask, message):
    with pytest.raises(ValueError, match=message):
        ask()
