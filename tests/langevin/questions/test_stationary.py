import math

import numpy as np
import pytest
from scipy import stats

import langevin
from fpsolver import SearchModel
from langevin.planning import schedule
from tests.langevin.support import MODEL, assert_within_error, order_of
from validation import reference
from validation.benchmarks.simulator_peers import scalar_numba


@pytest.mark.parametrize("case", reference.cases("stationary"))
def test_reference_moments(case):
    sample = langevin.stationary(reference.model_of(case), seed=1, n=1024).summary()
    for name in ("mean_r", "mean_r2", "mean_sin_z", "mean_cos_z"):
        assert_within_error(sample[name], sample[f"{name}_error"], case.get(name, 0))


@pytest.mark.parametrize("case", reference.cases("sharp_stationary")[1:4])
def test_the_step_does_not_move_a_narrow_crater(case):
    width = 0.01 / case["radial_at_fixed_point"]
    bins = 1 / math.cos(case["gamma"]) + np.array([-width, width]) / 2
    sample = langevin.stationary(reference.model_of(case), seed=1, n=4096, bins=bins)
    assert_within_error(sample.probability, sample.probability_error, 0.01)
    assert_within_error(sample.mean_r, sample.mean_r_error, case["mean_r"])


@pytest.mark.parametrize(("alpha", "noise"), [(0.1, 0.3), (0.5, 0.02), (2, 4)])
def test_exact_density_in_other_units(alpha, noise):
    model, law = (
        SearchModel(alpha=alpha, noise=40 * noise, v0=0.002, kappa=40),
        stats.gamma(2, scale=5e-5),
    )
    sample = langevin.stationary(model, seed=1, n=2048)
    residuals = (sample.group_probability - np.diff(law.cdf(sample.bins)))[:, :-1]
    groups, bins = residuals.shape
    mean = residuals.mean(axis=0)
    hotelling = groups * mean @ np.linalg.solve(np.cov(residuals.T), mean)
    assert stats.f(bins, groups - bins).sf(hotelling * (groups - bins) / bins / (groups - 1)) > 1e-4
    assert sample.probability.sum() == pytest.approx(1)


def test_errors_match_the_scatter_between_seeds():
    samples = [
        langevin.stationary(MODEL, seed=seed, n=256, duration=40, bins=[0, 1])
        for seed in range(100)
    ]
    scores = [(sample.mean_r - 1.50417484) / sample.mean_r_error for sample in samples]
    assert stats.kstest(scores, "norm").pvalue > 1e-4
    assert_within_error(np.std(scores), math.sqrt(1 / 200), 1)


def test_default_run_exposes_a_noise_that_is_a_tenth_off():
    sample = langevin.stationary(SearchModel(alpha=1.5, noise=0.11, gamma=0.6), seed=1)
    assert abs(sample.mean_sin_z - 0.85223317) > 20 * sample.mean_sin_z_error


def test_the_bias_is_of_second_order():
    model, steps = SearchModel(alpha=2, noise=0.1, gamma=0.6), [0.8, 0.4]
    settings = {"seed": 1, "n": 16384, "duration": 1000, "bins": [0, 1]}
    biases = [langevin.stationary(model, dt=dt, **settings).mean_r - 1.45308372 for dt in steps]
    assert order_of(steps, biases) == pytest.approx(2, abs=0.2)
    assert abs(biases[-1]) < 0.004


def test_euler_has_the_bias_of_a_plain_euler_loop():
    plain = scalar_numba(MODEL, n=200, steps=25_000, dt=0.2)
    sample = langevin.stationary(MODEL, seed=1, n=1024, duration=1000, dt=0.2, method="euler")
    error = math.hypot(sample.mean_r_error, stats.sem(plain))
    assert_within_error(sample.mean_r, error, plain.mean())
    assert sample.mean_r - 1.50417484 > 20 * error


@pytest.mark.parametrize("rate", [1e-45, 1e45])
def test_errors_survive_extreme_units(rate):
    model = SearchModel(alpha=2, noise=rate, v0=1 / rate, kappa=rate)
    sample = langevin.stationary(model, seed=1, n=256)
    assert_within_error(sample.mean_r2, sample.mean_r2_error, 6 / rate**4)
    assert sample.mean_r2_error < 0.05 * sample.mean_r2


def test_a_short_burn_in_is_refused():
    with pytest.raises(ValueError, match="still drift"):
        langevin.stationary(MODEL, seed=1, burn_in=0, n=8192, duration=20)


def test_a_default_burn_in_that_falls_short_is_lengthened(monkeypatch):
    monkeypatch.setattr(schedule.Planner, "_settling_time", lambda *_: 2.0)
    sample = langevin.stationary(MODEL, seed=1, n=32768, duration=10, bins=[0, 1])
    assert sample.burn_in > 5


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"noise": 0}, "noise must be > 0"),
        ({"noise": 1, "kappa": 0}, "kappa must be > 0"),
        ({"noise": 1e-12}, "too long"),
        ({"noise": 1e-12, "gamma": 0.6}, "too long"),
        ({"noise": 1e12}, "too long"),
        ({"noise": 1, "gamma": 1.57079}, "too long"),
    ],
)
def test_refusals(parameters, message):
    with pytest.raises(ValueError, match=message):
        langevin.stationary(SearchModel(alpha=1.5, **parameters), seed=1)


def test_a_run_too_short_for_the_rare_kicks_is_refused():
    with pytest.raises(ValueError, match="rare large kicks"):
        langevin.stationary(SearchModel(alpha=1, noise=1e-6, gamma=0.6), n=256, duration=100)
