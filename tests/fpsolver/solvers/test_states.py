"""Searchers with an inner state, and coefficients that are fields."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid, quad

import fpsolver
from fpsolver import Ring, SearchModel, SteeredModel, SwitchingModel
from validation import reference

Gaussian = partial(SearchModel, alpha=2)
DRIFTING = Gaussian(noise=0.3, gamma_spread=0.5, gamma_memory=2)
REST = Gaussian(noise=0, kappa=0, v0=0)
R = np.linspace(0, 30, 6001)


def switching(a, b, forth=0.4, back=0.9):
    return SwitchingModel(states={"a": a, "b": b}, rates={("a", "b"): forth, ("b", "a"): back})


def assert_radial(density, shape):
    exact = shape / np.trapezoid(shape, R)
    assert density.converged
    assert np.trapezoid(np.abs(density.radial(R) - exact), R) < density.error + 5e-6


@pytest.mark.parametrize(("model", "case"), reference.modelled_cases("states", "stationary"))
def test_reference_values(model, case):
    density = fpsolver.stationary(model)
    assert density.converged
    assert abs(density.mean_r - case["mean_r"]) < density.moment_errors["mean_r"] + case["error"]
    assert density.moments["mean_r2"] == pytest.approx(case["mean_r2"], rel=2e-4)


@pytest.mark.parametrize(
    "model",
    [
        Gaussian(noise=0.5, turning_memory=0.7),
        switching(Gaussian(noise=0.1), SearchModel(alpha=1, noise=2, tumble_rate=1)),
        SteeredModel(steering="0", noise="2 + cos(z)", alpha=1.3),
    ],
)
def test_no_kind_of_noise_changes_the_radial_density(model):
    assert_radial(fpsolver.stationary(model), R * np.exp(-R))


def test_a_speed_that_varies_with_distance():
    model = SteeredModel(steering="sin(z)", v0="1 / (1 + exp(-r))", alpha=1.5, noise=0.5)
    slowness = 1 + np.exp(-R)
    exact = R * slowness * np.exp(-cumulative_trapezoid(slowness, R, initial=0))
    assert_radial(fpsolver.stationary(model), exact)


def test_rests_change_no_density_and_hold_their_share(tmp_path):
    run = Gaussian(noise=0.3, gamma=0.6)
    fpsolver.save(fpsolver.stationary(switching(run, REST)), tmp_path / "a.nc")
    density, plain = fpsolver.load(tmp_path / "a.nc"), fpsolver.stationary(run)
    assert density.moments == pytest.approx(plain.moments, abs=1e-4)
    assert density.state("b").share == pytest.approx(0.4 / 1.3, rel=1e-6)
    assert density.state("b").moments == pytest.approx(plain.moments, abs=1e-4)
    with pytest.raises(ValueError, match="name must be"):
        density.state("c")


def test_a_short_memory_weakens_the_coupling_and_a_long_one_mixes_the_models():
    plain, spread = Gaussian(noise=1, gamma=0.2), 0.15

    def mean_r(**terms):
        return fpsolver.stationary(replace(plain, **terms)).mean_r

    weaker = mean_r(kappa=np.exp(-(spread**2) / 2))
    assert mean_r(gamma_spread=spread, gamma_memory=1e-4) == pytest.approx(weaker, rel=1e-4)
    nodes, weights = np.polynomial.hermite_e.hermegauss(7)
    mixed = np.average([mean_r(gamma=0.2 + spread * x) for x in nodes], weights=weights)
    assert mean_r(gamma_spread=spread, gamma_memory=1e5) == pytest.approx(mixed, rel=1e-4)
    assert mean_r(turning_memory=1e-4) == pytest.approx(mean_r(), rel=1e-4)


def memory_curve(t, noise=0.8, memory=0.3):
    return np.exp(-noise * (t + memory * np.expm1(-t / memory)))


def test_a_free_searcher_with_a_turning_memory():
    times = np.array([0, 1e-5, 0.3, 2, 50])
    free = fpsolver.correlation(Gaussian(noise=0.8, kappa=0, turning_memory=0.3, v0=2), times)
    msd = [8 * quad(lambda s, t=t: (t - s) * memory_curve(s), 0, t)[0] for t in times]
    assert free.converged
    assert (np.abs(free.heading - memory_curve(times)) <= free.heading_error).all()
    assert (np.abs(free.msd - msd) <= free.msd_error).all()
    assert np.isinf(free.position).all()


def test_a_trapped_searcher_with_a_turning_memory():
    model = Gaussian(noise=0.8, kappa=0, turning_memory=0.3, trap=1, diffusion=0.2)
    result = fpsolver.correlation(model, [0, 1], tol=0.01)
    mean_r2 = quad(lambda t: np.exp(-t) * memory_curve(t), 0, np.inf)[0] + 0.4
    assert abs(result.position[0] - mean_r2) < result.position_error[0]
    assert abs(result.heading[1] - memory_curve(1)) < result.heading_error[1]


@pytest.mark.parametrize(
    "model",
    [
        Gaussian(noise=0.8, kappa=0, turning_memory=0.3),
        switching(Gaussian(noise=0.3, kappa=0), Gaussian(noise=2, kappa=0, v0=0, diffusion=0.2)),
    ],
)
def test_an_evolution_spreads_as_the_free_correlation_says(model):
    history = fpsolver.evolve(model, Ring(distance=0, width=0.5), [0, 1], tol=3e-3)
    spread = np.diff(history.moments["mean_r2"])[0]
    exact = fpsolver.correlation(model, [1], tol=1e-6).msd[0]
    assert abs(spread - exact) < history.moment_errors["mean_r2"][1]


def test_rests_shift_an_exact_eigenvalue():
    """With rests, the eigenvalue x of the run becomes the root y of y (1 + a / (y + b)) = x."""
    result = fpsolver.spectrum(switching(Gaussian(noise=0.15), REST), k=2, tol=3e-3)
    root = np.roots([1, 0.4 + 0.9 + 0.15, 0.15 * 0.9]).max()
    assert result.eigenvalues[1] == pytest.approx(root, abs=result.errors[1])


def test_the_states_left_out_count_in_the_error():
    density = fpsolver.stationary(DRIFTING, tol=0.01, resolution=(70, 24))
    assert 1e-4 < abs(density.mean_r / 2.133693 - 1) < density.error


@pytest.mark.parametrize(("terms", "mean_r2"), [({"trap": 0.25}, 4), ({"arena": 3}, 4.5)])
def test_diffusion_without_swimming(terms, mean_r2):
    density = fpsolver.stationary(Gaussian(noise=0, v0=0, diffusion=0.5, **terms))
    assert density.moments["mean_r2"] == pytest.approx(mean_r2, rel=2 * density.error)


def test_turning_at_a_wall():
    model = Gaussian(noise=0.5, kappa=0, arena=3, wall_avoidance=2, wall_range=0.5)
    moments = [quad(lambda r, n=n: r**n * np.exp(-np.exp(2 * r - 6)), 0, 3)[0] for n in (1, 2)]
    assert fpsolver.stationary(model).mean_r == pytest.approx(moments[1] / moments[0], rel=1e-4)
    law = "exp(-abs(3 - r) / 0.5) * (2 * sin(z) + 1.5 * sin(2 * z))"
    written = fpsolver.stationary(SteeredModel(steering=law, alpha=2, noise=0.5, arena=3))
    following = fpsolver.stationary(replace(model, wall_following=1.5))
    assert following.moments == pytest.approx(written.moments, abs=2e-4)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (SearchModel(alpha=1.5, noise=1, turning_memory=1), "turning_memory.*langevin.stationary"),
        (Gaussian(noise=1, arena=(1, 0, 3)), "arena.*langevin.stationary"),
        (switching(DRIFTING, REST), "same gamma_spread.*langevin.stationary"),
        (SteeredModel(steering="sin(z)", v0="1 - r", alpha=2, noise=1), "v0 must not be negative"),
        (Gaussian(noise=1, v0=0, diffusion=1), "v0 must be > 0, or there must be a trap"),
    ],
)
def test_refusals(model, words):
    with pytest.raises(ValueError, match=words):
        fpsolver.stationary(model)
