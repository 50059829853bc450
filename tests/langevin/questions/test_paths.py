import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import langevin
from fpsolver import SearchModel
from tests.langevin.support import MODEL, assert_mean, assert_within_error, order_of, steered
from validation import reference


def orbit(model, start, times):
    def velocity(_, state):
        x, y, theta = state
        turn = model.steering(math.hypot(x, y), theta - math.atan2(y, x))
        return [model.v0 * math.cos(theta), model.v0 * math.sin(theta), turn]

    span = (0, times[-1])
    return solve_ivp(velocity, span, start, "DOP853", t_eval=times, rtol=1e-11, atol=1e-12).y


def invariant(run):
    return run.r * np.exp(-run.r) * np.sin(run.z)


@pytest.mark.parametrize(("method", "order", "cap"), [("splitting", 2, 1e-4), ("euler", 1, 0.1)])
@pytest.mark.parametrize(
    "model",
    [
        SearchModel(alpha=2, noise=0, gamma=-0.4, v0=1.5, kappa=1.2),
        steered(lambda r, z: np.tanh(r) * np.sin(z + 0.3) + 0.5 * np.sin(2 * z), noise=0),
    ],
)
def test_order_on_an_orbit(model, method, order, cap):
    start, steps = (1.5, 0.0, 1.0), [0.02, 0.01, 0.005]
    x, y, _ = orbit(model, start, [5])[:, 0]
    runs = [
        langevin.simulate(model, 1, times=5, dt=dt, initial=start, method=method) for dt in steps
    ]
    errors = [math.hypot(run.x[0, 0] - x, run.y[0, 0] - y) for run in runs]
    assert order_of(steps, errors) == pytest.approx(order, abs=0.1)
    assert errors[-1] < cap


def test_default_step_conserves_the_invariant_and_follows_the_rosette():
    model, start, times = (
        SearchModel(alpha=2, noise=0),
        (0.5, 0, math.pi / 2),
        np.linspace(0, 100, 201),
    )
    run = langevin.simulate(model, 1, times=times, initial=start)
    np.testing.assert_allclose(invariant(run), 0.5 * math.exp(-0.5), rtol=1e-5)
    np.testing.assert_allclose(
        [run.x[:, 0], run.y[:, 0]], orbit(model, start, times)[:2], atol=1e-4
    )


@pytest.mark.parametrize("gamma", [0.6, -1.2])
def test_limit_cycle_is_exact_at_any_step_and_turns_the_right_way(gamma):
    model = SearchModel(alpha=2, noise=0, gamma=gamma, v0=0.002, kappa=40)
    run = langevin.simulate(model, 20, times=6, dt=0.005, seed=1, initial=(1e-4, 0, np.arange(20)))
    np.testing.assert_allclose(run.r, 0.002 / 40 / math.cos(gamma), rtol=1e-10)
    np.testing.assert_allclose(run.z, math.copysign(math.pi / 2, gamma), rtol=1e-10)


@pytest.mark.parametrize("method", ["splitting", "euler"])
@pytest.mark.parametrize("alpha", [0.1, 1, 2])
def test_free_particle(alpha, method):
    model, t = SearchModel(alpha=alpha, noise=2, kappa=0, v0=3), np.array([0.1, 1.0])
    dt = 1e-3 if method == "euler" else None
    n = 2000 if method == "euler" else 50_000
    run = langevin.simulate(model, n, times=t, seed=1, initial=(0, 0, 0), method=method, dt=dt)
    assert_mean(run.r**2, 9 * 2 * (2 * t - 1 + np.exp(-2 * t)) / 4)
    for mode in (1, 3):
        assert_mean(np.cos(mode * run.theta), np.exp(-2 * t * mode**alpha))


@pytest.mark.parametrize("alpha", [0.1, 0.7, 2])
def test_invariant_decays_at_the_noise_rate(alpha):
    times = np.array([0.5, 2, 6])
    model = SearchModel(alpha=alpha, noise=0.3)
    run = langevin.simulate(model, 50_000, times=times, seed=1, initial=(1, 0, 1))
    assert_mean(invariant(run), math.exp(-1) * math.sin(1) * np.exp(-0.3 * times))


@pytest.mark.parametrize("case", reference.cases("evolution"))
def test_reference_evolution(case):
    run = langevin.simulate(
        reference.model_of(case),
        100_000,
        times=case["times"],
        seed=1,
        initial=lambda r, z: r * np.exp(-((r - 2) ** 2) / 0.18 + 2 * np.cos(z - 1)),
    )
    moments = run.moments()
    for name in ("mean_r", "mean_sin_z"):
        assert_within_error(moments[name], moments[f"{name}_error"], case[name])


@pytest.mark.parametrize("method", ["splitting", "euler"])
@pytest.mark.parametrize(
    "model", [SearchModel(alpha=2, noise=0), steered(lambda r, z: np.sin(z), noise=0)]
)
def test_start_at_the_home_flies_straight_out(model, method):
    run = langevin.simulate(model, times=[0, 1], initial=(0, 0, [0, 1, 3]), method=method)
    np.testing.assert_allclose(run.r, [[0] * 3, [1] * 3], atol=1e-6)
    np.testing.assert_allclose(run.z[1], 0, atol=1e-3)


def test_turning_exactly_at_the_home_is_finite():
    run = langevin.simulate(
        SearchModel(alpha=2, noise=0), 1, times=0.25, dt=0.25, initial=(-0.125, 0, 0)
    )
    assert (run.x[0, 0], run.y[0, 0]) == (0.125, 0)


def test_units_only_rescale_the_paths():
    scaled = SearchModel(alpha=1.5, noise=4, gamma=0.6, v0=0.002, kappa=40)
    plain = langevin.simulate(MODEL, 100, times=[1, 2], seed=1, initial=(1, 0, 1))
    run = langevin.simulate(scaled, 100, times=[1 / 40, 2 / 40], seed=1, initial=(5e-5, 0, 1))
    np.testing.assert_allclose(run.x / 5e-5, plain.x, atol=1e-9)


def test_reset_redraws_the_heading_where_the_circle_is_entered():
    free = SearchModel(alpha=2, noise=0, kappa=0)
    run = langevin.simulate(
        free, 20_000, times=2, dt=0.7, seed=1, initial=(-1.5, 0, 0), reset=True, home_radius=0.5
    )
    np.testing.assert_allclose(np.hypot(run.x + 0.5, run.y), 1, rtol=1e-12)
    assert_mean(np.concatenate([np.cos(run.theta), np.sin(run.theta), np.cos(2 * run.theta)]), 0)


def test_starting_on_the_home_circle_is_no_reset():
    run = langevin.simulate(
        SearchModel(alpha=2, noise=0, kappa=0), 500, times=[0, 1], seed=1, reset=True
    )
    np.testing.assert_allclose(run.r[0], 0.1)
    np.testing.assert_allclose(run.theta[1], run.theta[0])
