import dataclasses

import numpy as np
import pytest
from scipy.special import jnp_zeros

import fpsolver
from fpsolver import SearchModel, SteeredModel, plots
from validation.exact_motion import forgetting_rate
from validation.reference import modelled_cases

[(MODEL, REFERENCE)] = modelled_cases("answers", "correlation")


@pytest.fixture(scope="module")
def memory():
    return fpsolver.correlation(MODEL, [0, *REFERENCE["times"]])


def test_reference_values(memory):
    assert memory.converged
    assert memory.msd == pytest.approx([0, *REFERENCE["msd"]], rel=3e-3)
    assert memory.heading == pytest.approx([1, *REFERENCE["heading"]], abs=1e-3)
    mean_r2 = fpsolver.stationary(memory.model).moments["mean_r2"]
    assert memory.position + memory.msd / 2 == pytest.approx(mean_r2, abs=memory.position_error[0])


@pytest.mark.parametrize(
    "terms",
    [{"diffusion": 0.3}, {}, {"diffusion": 1e-4, "tumble_rate": 1, "tumble_persistence": 0.3}],
    ids=str,
)
def test_the_exact_law_in_a_trap_holds_however_short_the_lag(terms):
    model = SearchModel(alpha=1.5, noise=0.7, kappa=0, v0=2, trap=1, **terms)
    times, rate = np.array([1e-11, 1e-7, 1e-4, 0.1, 1, 3, 1e300]), forgetting_rate(model, 1)
    memory, t = fpsolver.correlation(model, times), times.clip(max=1e3)
    flight = (rate * np.expm1(-t) - np.expm1(-rate * t)) / (1 - rate**2)
    flight = np.where(t < 1e-6, rate * t**2 / (2 + 2 * rate), flight)  # free of cancellation
    msd = 2 * model.v0**2 * flight - 4 * model.diffusion * np.expm1(-t)
    assert memory.converged
    assert (np.abs(memory.msd - msd) < memory.msd_error).all()
    assert (np.abs(memory.position - (msd[-1] - msd) / 2) < memory.position_error).all()
    assert (np.abs(memory.heading - np.exp(-rate * t)) < memory.heading_error).all()


def test_a_mirror_turns_the_headings_at_the_rate_of_the_collisions():
    """They come at 2 v0 / (pi R), and by the cosine law each costs 4 / 3 on average."""
    model, lag = SearchModel(alpha=2, noise=0.3, kappa=0, arena=1), 0.01
    memory, rate = fpsolver.correlation(model, [lag, 100]), 0.3 + 8 / (3 * np.pi)
    assert memory.heading[0] == pytest.approx(1 - rate * lag, abs=3e-4)
    assert memory.msd == pytest.approx([lag**2 * (1 - rate * lag / 3), 1], rel=1e-3)


@pytest.mark.parametrize("lags", [[1e-6, 1e-4], [1e-3], [0.02, 0.3]], ids=str)
def test_diffusion_in_a_dish_follows_its_bessel_series(lags):
    model = SearchModel(alpha=2, noise=1, v0=1e-4, kappa=0, diffusion=0.5, arena=1)
    memory, squares = fpsolver.correlation(model, lags), jnp_zeros(1, 20_000) ** 2
    exact = -np.expm1(-0.5 * np.outer(lags, squares)) @ (8 / (squares * (squares - 1)))
    assert (np.abs(memory.msd - exact) < 1.5 * memory.msd_error).all()


def test_a_first_grid_with_a_negative_tail_is_left_behind():
    steering = "tanh(r) * sin(z - 0.695) - 0.289 * sin(2 * z)"
    model = SteeredModel(steering=steering, alpha=1.5124, noise=3.069, diffusion=0.009)
    memory = fpsolver.correlation(model, [0.4])
    mean_r2 = fpsolver.stationary(model).moments["mean_r2"]
    assert memory.position + memory.msd / 2 == pytest.approx(mean_r2, abs=memory.position_error[0])


def test_own_steering_in_other_units_and_repeated_lags(memory):
    model = SteeredModel(steering="50 * sin(z + 0.6)", alpha=1.5, noise=15, v0=0.05)
    scaled = fpsolver.correlation(model, np.array([1, 3, 3, 10]) / 50)
    assert scaled.msd == pytest.approx(1e-6 * memory.msd[[1, 2, 2, 3]], rel=1e-3)


def test_the_check_agrees_and_is_saved_and_drawn(memory, tmp_path):
    check = fpsolver.check(memory, seed=1)
    assert check.agrees
    assert check.summary()["pde"] == memory.msd[-1]
    fpsolver.save(check, tmp_path / "check.nc")
    loaded = fpsolver.load(tmp_path / "check.nc")
    np.testing.assert_equal(loaded.solution.table(), memory.table())
    assert repr(loaded.solution) == repr(memory)
    assert len(plots.figure(loaded).axes) == 3


def test_the_check_catches_a_wrong_noise(memory):
    wrong = dataclasses.replace(memory.model, noise=0.33)
    assert not fpsolver.check(memory, simulated=wrong, seed=1).agrees


def test_the_sign_of_gamma_only_mirrors_the_paths(memory):
    mirrored = fpsolver.correlation(dataclasses.replace(MODEL, gamma=-0.6), memory.times)
    assert mirrored.msd == pytest.approx(memory.msd, rel=1e-5)
    assert mirrored.heading == pytest.approx(memory.heading, abs=1e-5)


@pytest.mark.parametrize(
    ("terms", "times", "words"),
    [
        ({"v0": 0, "trap": 1}, [1], "draws every searcher to the home"),
        ({}, np.arange(1e6), "times must hold at most 100000 lags"),
        ({"arena": 2, "wall": "slide"}, [1], "langevin.correlation"),
        ({}, [-1], "times must be"),
        ({}, [2, 1], "times must be"),
    ],
)
def test_refusals(terms, times, words):
    with pytest.raises(ValueError, match=words):
        fpsolver.correlation(SearchModel(alpha=2, noise=1, **terms), times)


def test_a_free_searcher():
    model, t = (
        SearchModel(alpha=1.2, noise=0.3, kappa=0, tumble_rate=0.2, diffusion=0.1),
        10.0 ** np.arange(-4, 9),
    )
    free = fpsolver.correlation(model, t)
    assert free.msd == pytest.approx(4 * (t + 2 * np.expm1(-t / 2)) + 0.4 * t, rel=1e-9)
    assert free.heading == pytest.approx(np.exp(-t / 2), abs=1e-11)
