"""Diffusion, traps, tumbles and arenas, against exact results and the reference values."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

import fpsolver
import langevin
from fpsolver import SearchModel, SteeredModel
from langevin.inputs import tables
from tests.langevin.support import MODEL, assert_mean, assert_moment, assert_within_error
from validation import reference
from validation.exact_motion import trap_moments


def free(**terms):
    return SearchModel(**{"alpha": 2, "noise": 0, "kappa": 0, **terms})


def assert_cumulative(model, edges, cumulative):
    sample = langevin.stationary(model, seed=1, n=2048, bins=edges)
    assert_moment(sample, "probability", np.diff(cumulative(np.array(edges, dtype=float))))


@pytest.mark.parametrize(("model", "case"), reference.modelled_cases("motion", "stationary"))
def test_reference_moments(model, case):
    sample = langevin.stationary(model, seed=1, n=2048)
    for name in ("mean_r", "mean_r2", "mean_sin_z"):
        assert_moment(sample, name, case[name])


@pytest.mark.parametrize(("model", "case"), reference.modelled_cases("motion", "passage"))
def test_reference_passages(model, case):
    ask = getattr(langevin, f"{case['question']}_time")
    sample = ask(model, case["start"], case["radius"], seed=1)
    assert_within_error(sample.mean, sample.error, case["mean"])


@pytest.mark.parametrize("options", [{}, {"method": "euler", "dt": 0.005}])
def test_moments_in_a_trap(options):
    terms = {"trap": 1.5, "diffusion": 0.3, "tumble_rate": 0.8, "tumble_persistence": -0.5}
    model = free(alpha=1.3, noise=0.4, v0=2, **terms)
    [r] = langevin.simulate(model, 5000 if options else 50_000, times=6, seed=1, **options).r
    assert_mean(np.stack([r**2, r**4]), trap_moments(model))


def test_tumbles_alone_in_a_trap():
    model = free(trap=2, tumble_rate=1, v0=3)
    assert_cumulative(model, [0, 0.5, 1, 1.4, 1.49], lambda x: 1 - (1 - (x / 1.5) ** 2) ** 0.5)


def test_free_tumbles_and_diffusion_are_exact_at_any_step():
    model, t = free(tumble_rate=4, tumble_persistence=0.25, diffusion=0.1), np.array([1, 3])
    run = langevin.simulate(model, 200_000, times=t, dt=1, initial=(0, 0, 0), seed=1)
    assert_mean(run.r**2, 2 * (3 * t - 1 + np.exp(-3 * t)) / 9 + 0.4 * t)


def test_a_mirror_cuts_off_the_density_of_a_tumbling_searcher():
    model = SearchModel(alpha=2, noise=0, tumble_rate=1, tumble_persistence=0.3, arena=2)
    mass = 1 - 3 * math.exp(-2)
    assert_cumulative(model, [0, 0.5, 1, 1.9, 2], lambda r: (1 - (1 + r) * np.exp(-r)) / mass)


def test_a_tumble_rate_that_depends_on_the_heading_confines():
    model = SteeredModel(alpha=2, noise=0, steering="0", tumble_rate="2 + cos(z)")
    assert_moment(langevin.stationary(model, seed=1, n=512), "mean_r", 2)  # P(r) = r exp(-r)


@pytest.mark.parametrize("tolerance", [tables._TOLERANCE, -1], ids=["table", "no table"])
def test_a_constant_function_tumbles_like_the_number(tolerance, monkeypatch):
    monkeypatch.setattr(tables, "_TOLERANCE", tolerance)
    model = SteeredModel(
        alpha=2,
        noise=0,
        steering=lambda r, z: 0,
        tumble_rate=lambda r, z: 3,
        tumble_persistence=0.5,
    )
    run = langevin.simulate(model, 100_000, times=0.8, dt=0.4, initial=(0, 0, 0), seed=1)
    assert_mean(np.cos([[1], [2]] * run.theta), np.exp(-2.4 * np.array([0.5, 0.75])))


def test_a_negative_tumble_rate_is_refused():
    model = SteeredModel(alpha=2, noise=1, steering=lambda r, z: 0, tumble_rate=lambda r, z: 1 - r)
    with pytest.raises(ValueError, match="tumble_rate must be >= 0"):
        langevin.simulate(model, 100, times=5, seed=1)


def test_diffusion_balances_the_mean_radial_speed():
    model = SearchModel(alpha=1.5, noise=0.5, gamma=0.3, diffusion=0.3)
    run = langevin.simulate(model, 10_000, times=np.arange(60, 90, 3), seed=1)
    assert_mean((np.cos(run.z) + 0.3 / run.r).mean(axis=0), 0)


@pytest.mark.parametrize("terms", [{"noise": 1}, {"tumble_rate": 1, "tumble_persistence": -0.5}])
def test_mean_return_in_a_mirrored_arena(terms):
    angles = np.arcsin(np.random.default_rng(1).uniform(-1, 1, 50_000))
    sample = langevin.return_time(free(arena=2, **terms), radius=1, initial=(1, 0, angles), seed=1)
    assert_within_error(sample.mean, sample.error, math.pi * 3 / 2)


@pytest.mark.parametrize("wall", ["reflect", "slide"])
def test_a_wall_has_no_bias_of_order_root_dt(wall):
    model = SearchModel(alpha=2, noise=0.3, gamma=0.8, diffusion=0.5, arena=1.5, wall=wall)
    exact = fpsolver.stationary(model).summary()
    sample = langevin.stationary(model, seed=1, n=32768, dt=0.04, bins=[0, 1])
    for name in ("mean_r", "mean_sin_z"):
        assert_moment(sample, name, exact[name])


def test_reversals_at_a_mirror_keep_the_density_uniform():
    model = free(noise=2, diffusion=0.01, tumble_rate=20, tumble_persistence=-1, arena=0.3)
    assert_cumulative(model, [0, 0.1, 0.2, 0.29, 0.3], lambda r: (r / 0.3) ** 2)


def test_a_bounce_is_exact():
    run = langevin.simulate(free(arena=1), times=1.4, dt=1, initial=(0, 0.6, 0))
    expected = [0.8 - 0.6 * 0.28, 0.6 - 0.6 * 0.96, math.atan2(-0.96, -0.28)]
    np.testing.assert_allclose([run.x[0, 0], run.y[0, 0], run.theta[0, 0]], expected)


def test_sliding_along_the_wall_is_of_second_order():
    exact = 2 * math.atan(math.tan(0.5) * math.exp(-2))  # dz/dt = -sin z, from z = 1
    model = free(arena=1, wall="slide")
    runs = [langevin.simulate(model, 1, times=2, dt=dt, initial=(1, 0, 1)) for dt in (0.1, 0.05)]
    coarse, fine = (run.z[0, 0] - exact for run in runs)
    assert coarse / fine == pytest.approx(4, rel=0.15)
    assert abs(fine) < 1e-3
    assert runs[1].theta[0, 0] == pytest.approx(1)
    assert 1 - 1e-6 < runs[1].r[0, 0] <= 1


def test_persistent_searchers_all_end_on_a_sliding_wall():
    sample = langevin.stationary(free(noise=0.01, arena=1, wall="slide"), n=256, seed=1)
    assert (sample.mean_r, sample.probability[-1]) == pytest.approx((1, 1))


def test_a_flight_in_a_trap_is_timed_exactly():
    sample = langevin.exit_time(free(trap=0.5), 0, 1.9, n=2, dt=2)
    np.testing.assert_allclose(sample.times, -2 * math.log(1 - 0.95))


def test_brownian_passages_need_no_short_step():
    model, how = free(v0=1e-9, diffusion=1), {"dt": 1, "seed": 1}
    sample = langevin.exit_time(model, 0.5, 1, **how)
    assert_within_error(sample.mean, sample.error, 0.75 / 4)
    escape = langevin.escape_probability(model, 0.5, 0.01, 1, **how)
    assert_within_error(escape.probability, escape.error, math.log(50) / math.log(100))


def test_the_reset_with_diffusion_does_not_depend_on_the_step():
    model = SearchModel(alpha=2, noise=0.1, diffusion=0.03)
    how = {"times": 2, "initial": (1, 0, math.pi), "reset": True, "home_radius": 0.4}
    coarse, fine = (
        langevin.simulate(model, 20_000, dt=dt, seed=seed, **how).x[0]
        for seed, dt in enumerate([0.1, 0.004])
    )
    assert_mean(coarse - fine, 0)
    assert coarse.mean() > 0  # without the reset they would have flown on to x = -0.8


def test_a_model_object_without_the_terms_still_works():
    names = ("alpha", "noise", "v0", "kappa", "gamma", "steering", "to_attrs")
    old = SimpleNamespace(**{name: getattr(MODEL, name) for name in names})
    first, second = (langevin.simulate(model, 10, times=1, seed=1) for model in (old, MODEL))
    np.testing.assert_array_equal(first.x, second.x)


ARENA, TRAP = free(noise=1, arena=2), free(noise=1, trap=0.5)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: langevin.exit_time(ARENA, 1, 3), "radius must be at most 2"),
        (lambda: langevin.return_time(ARENA, 3, 1), "start must be at most 2"),
        (lambda: langevin.escape_probability(ARENA), "outer must be at most 2"),
        (lambda: langevin.search_time(ARENA, 3), "must reach into the arena"),
        (lambda: langevin.simulate(ARENA, times=1, initial=(3, 0, 0)), "inside the arena"),
        (lambda: langevin.simulate(free(arena=0.01), times=1), "initial must be given"),
        (lambda: langevin.exit_time(TRAP, 1, 2), "never gets farther"),
        (lambda: langevin.search_time(TRAP, 3), "never gets farther"),
        (lambda: langevin.stationary(free(trap=1)), "noise must be > 0"),
        (lambda: langevin.stationary(free(tumble_rate=1)), "kappa must be > 0"),
    ],
)
def test_refusals(ask, message):
    with pytest.raises(ValueError, match=message):
        ask()
