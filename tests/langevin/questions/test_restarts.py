"""Searchers who are put back to a fresh start at a constant rate."""

import math

import numpy as np
import pytest
from scipy.special import k0, k1

import langevin
from fpsolver import SearchModel, Spot
from tests.langevin.support import MODEL, assert_mean, assert_moment, assert_within_error
from validation import reference

STRAIGHT = SearchModel(alpha=2, noise=0, kappa=0)
BROWNIAN = SearchModel(alpha=2, noise=0, kappa=0, v0=0, diffusion=0.5)


@pytest.mark.parametrize(("model", "case"), reference.modelled_cases("restarts", "cases"))
def test_reference_passages(model, case):
    names = ("start", "radius", "distance", "restart_rate")
    given = {name: case[name] for name in names if name in case}
    sample = getattr(langevin, case["question"])(model, **given, n=10_000, seed=1)
    assert_within_error(sample.mean, math.hypot(sample.error, case["error"]), case["mean"])


def test_a_brownian_return():
    sample = langevin.return_time(BROWNIAN, 1, 0.3, restart_rate=2, n=10_000, seed=1)
    assert_within_error(sample.mean, sample.error, (k0(0.6) / k0(2) - 1) / 2)


def test_each_restart_draws_the_whole_start_again():
    """Half of the starts are at the goal, and the others never get there by themselves."""
    start = np.tile([0.0, 5.0], 5000), 0, 0
    times = langevin.return_time(STRAIGHT, initial=start, restart_rate=4, seed=1).times
    assert not times[::2].any()
    assert_mean(times[1::2], 0.5)


def test_an_escape_with_restarts():
    sample = langevin.escape_probability(BROWNIAN, 1, 0.5, 2, restart_rate=0.5, n=10_000, seed=1)
    out, back = k0(0.5) * np.i0(1) - k0(1) * np.i0(0.5), k0(1) * np.i0(2) - k0(2) * np.i0(1)
    assert_within_error(sample.probability, sample.error, out / (out + back))


def test_the_clock_runs_on_up_to_max_time():
    sample = langevin.exit_time(STRAIGHT, 0, 1, restart_rate=1, max_time=1.5, n=5000, seed=1)
    assert_mean(1.0 * np.isfinite(sample.times), 1.5 * math.exp(-1))


def test_the_spread_of_a_free_searcher():
    model = SearchModel(alpha=1.2, noise=0.6, kappa=0, v0=2, diffusion=0.1)
    spot = Spot(x=1, y=0, width=0.3)
    sample = langevin.stationary(model, restart_rate=0.4, initial=spot, n=1024, seed=1)
    assert_moment(sample, "mean_r2", 1.18 + 8 / 0.4 + 0.4 / 0.4)
    assert sample.probability.sum() == pytest.approx(1)


def test_rare_restarts_leave_the_stationary_state():
    model = SearchModel(alpha=2, noise=0.4)
    assert_moment(
        langevin.stationary(model, restart_rate=1e-9, n=256, duration=1e9, seed=1), "mean_r", 2
    )


def test_the_density_of_a_brownian_searcher():
    edges, how = np.array([1e-9, 0.05, 0.3, 1, 3]), {"initial": (0, 0, 0), "n": 1024, "seed": 1}
    sample = langevin.stationary(BROWNIAN, restart_rate=0.5, bins=edges, **how)
    assert_moment(sample, "probability", -np.diff(edges * k1(edges)))


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: langevin.exit_time(MODEL, restart_rate=-1), "restart_rate must"),
        (lambda: langevin.stationary(MODEL, restart_rate=math.nan), "restart_rate must"),
        (lambda: langevin.stationary(MODEL, initial=(1, 0, 0)), "without a restart_rate"),
        (lambda: langevin.stationary(BROWNIAN, restart_rate=1, dt=1e-12), "too long"),
    ],
)
def test_refusals(ask, message):
    with pytest.raises(ValueError, match=message):
        ask()
