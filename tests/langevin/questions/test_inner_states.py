"""A drifting gamma, a turning memory, gaits, and a speed or noise that varies."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import expm

import langevin
from fpsolver import SearchModel, SteeredModel, SwitchingModel
from tests.langevin.support import (
    assert_mean,
    assert_moment,
    assert_within_error,
    order_of,
    with_rests,
)
from validation import reference

PLAIN = SearchModel(alpha=2, noise=0.4)


@pytest.mark.parametrize(("model", "case"), reference.modelled_cases("states", "stationary"))
def test_reference_moments(model, case):
    sample = langevin.stationary(model, seed=1, n=1024)
    for name in ("mean_r", "mean_r2"):
        assert_moment(sample, name, case[name])


@pytest.mark.parametrize(("model", "case"), reference.modelled_cases("states", "passage"))
def test_reference_passages(model, case):
    lengths = {name: case[name] for name in ("start", "radius", "distance") if name in case}
    sample = getattr(langevin, case["question"])(model, **lengths, n=20_000, seed=1)
    assert_within_error(sample.mean, math.hypot(sample.error, case["error"]), case["mean"])


@pytest.mark.parametrize("method", ["splitting", "euler"])
def test_the_users_steering_sees_the_drift_as_the_sine_does(method):
    shared = {"alpha": 2, "noise": 0.1, "gamma_spread": 0.8, "gamma_memory": 0.7}
    models = SearchModel(gamma=0.3, **shared), SteeredModel(steering="sin(z + 0.3)", **shared)
    how = {"times": 1, "dt": 0.01, "initial": (2, 0, 1), "seed": 1, "method": method}
    sine, own = (langevin.simulate(model, 50, **how) for model in models)
    np.testing.assert_allclose(own.x, sine.x, atol=1e-4)


def test_a_long_memory_of_gamma_is_a_mixture_and_a_short_one_a_weaker_pull():
    how = {"times": 3, "initial": (1, 0, 1), "seed": 1}
    drifting = replace(PLAIN, gamma=0.2, gamma_spread=0.3, gamma_memory=1e9)
    nodes, weights = np.polynomial.hermite_e.hermegauss(5)
    counts = np.round(20_000 * weights / weights.sum()).astype(int)
    parts = [
        langevin.simulate(replace(PLAIN, gamma=0.2 + 0.3 * node), count, **how).r[0]
        for node, count in zip(nodes, counts, strict=True)
    ]
    how["seed"] = 2
    assert_mean(langevin.simulate(drifting, counts.sum(), **how).r[0] - np.concatenate(parts), 0)
    quick = langevin.simulate(replace(PLAIN, gamma_spread=0.8, gamma_memory=1e-9), **how)
    weaker = langevin.simulate(replace(PLAIN, kappa=math.exp(-0.32)), **how | {"seed": 3})
    assert_mean(quick.r - weaker.r, 0)


@pytest.mark.parametrize(("alpha", "dt"), [(2, 1), (1.3, None), (0.6, None)])
@pytest.mark.parametrize("memory", [1e-6, 0.4])
def test_the_headings_correlation_with_a_turning_memory(alpha, dt, memory):
    """The turn is a sum over the noise before t = 0 and after. At alpha = 2 any step is exact."""

    def exact(t):
        before = memory / alpha * (-math.expm1(-t / memory)) ** alpha
        after = quad(lambda s: (-math.expm1(-s / memory)) ** alpha, 0, t)[0]
        return math.exp(-0.7 * (before + after))

    model = SearchModel(alpha=alpha, noise=0.7, kappa=0, turning_memory=memory)
    sample = langevin.correlation(model, [0.2, 1, 2], dt=dt, n=32768, seed=1)
    assert_moment(sample, "heading", [exact(t) for t in sample.times])


def test_a_turning_rate_starts_from_its_law_given_the_state():
    """Over a short time the mean square turn is <w^2> t^2, and that obeys a linear system."""
    calm = SearchModel(alpha=2, noise=0.01, kappa=0, turning_memory=1)
    states, rates = {"a": calm, "b": replace(calm, noise=1)}, {("a", "b"): 1, ("b", "a"): 3}
    model = SwitchingModel(states=states, rates=rates)
    run = langevin.simulate(model, 20_000, times=0.01, dt=0.01, initial=(0, 0, 0), seed=1)
    generator, shares, noises = np.array([[-1, 3], [1, -3]]), [0.75, 0.25], np.array([0.01, 1])
    second = np.linalg.solve(2 * np.eye(2) - generator, 2 * noises * shares)
    fourth = np.linalg.solve(4 * np.eye(2) - generator, 12 * noises * second)
    assert_mean((run.theta / 0.01) ** [[2], [4]], [second.sum(), fourth.sum()])


def test_rests_leave_the_density_and_stretch_the_time():
    sample = langevin.stationary(with_rests(PLAIN, 0.4, 0.9), n=1024, seed=1)
    rest = sample.state("rest")
    assert_moment(rest, "share", 0.4 / 1.3)
    assert_moment(rest, "mean_r", 2)
    assert rest.probability.sum() == pytest.approx(1)
    assert rest.share + sample.state("run").share == pytest.approx(1)
    with pytest.raises(ValueError, match="name must be 'run' or 'rest'"):
        sample.state("walk")
    straight = with_rests(replace(PLAIN, noise=0, kappa=0), 0.4, 0.9)
    times = langevin.exit_time(straight, start=0, radius=2, seed=1).times
    assert_mean(times, 2 * (1 + 0.4 / 0.9) + 0.4 / (0.9 * 1.3))


def test_very_rare_switches_give_the_mixture():
    states = {"a": PLAIN, "b": replace(PLAIN, kappa=2)}
    model = SwitchingModel(states=states, rates={("a", "b"): 3e-9, ("b", "a"): 1e-9})
    sample = langevin.stationary(model, n=1024, seed=1)
    assert_moment(sample, "mean_r", 1.25)
    assert_moment(sample.state("a"), "mean_r", 2)


def test_three_gaits_in_a_cycle():
    gaits = {
        "a": SearchModel(alpha=2, noise=0.2, kappa=0, v0=2),
        "b": SteeredModel(alpha=0.8, noise=0.5, steering=0, v0="1 + 0 * r", tumble_rate=1),
        "c": SearchModel(alpha=1.5, noise=0.1, kappa=0, v0=0, diffusion=0.2),
    }
    model = SwitchingModel(states=gaits, rates={("a", "b"): 1, ("b", "c"): 2, ("c", "a"): 4})
    run = langevin.simulate(model, 40_000, times=2, initial=(0, 0, 0), seed=1)
    change = np.array([[-1.2, 0, 4, 0], [1, -3.5, 0, 0], [0, 2, -4.1, 0], [2, 1, 0, 0]])
    *headings, x = expm(2 * change) @ [4 / 7, 2 / 7, 1 / 7, 0]
    assert_mean(np.vstack([np.cos(run.theta), run.x]), [sum(headings), x])


def test_a_speed_that_depends_on_the_distance():
    model = SteeredModel(alpha=1.5, noise=1, steering="sin(z)", v0="1 / (1 + r)", arena=2)
    r = np.linspace(0.0005, 1.9995, 2000)
    density = r * (1 + r) * np.exp(-r - r**2 / 2)
    assert_moment(langevin.stationary(model, n=1024, seed=1), "mean_r", density @ r / density.sum())


def test_a_flight_at_the_users_speed_is_of_second_order():
    model, steps = SteeredModel(alpha=2, noise=0, steering=0, v0=lambda r: r), (0.1, 0.05, 0.025)
    runs = [langevin.simulate(model, 1, times=1, dt=dt, initial=(1, 0, 0)) for dt in steps]
    errors = [run.x[0, 0] - math.e for run in runs]
    assert order_of(steps, errors) == pytest.approx(2, abs=0.15)
    assert abs(errors[-1]) < 1e-3


@pytest.mark.parametrize("alpha", [2, 0.8])
def test_a_noise_that_depends_on_the_heading_is_taken_before_the_kick(alpha):
    """At rest the density of z is proportional to 1 / noise, even at a long step."""
    model = SteeredModel(alpha=alpha, noise="2 + cos(z)", steering=0, v0=1e-9)
    run = langevin.simulate(model, 20_000, times=6, dt=0.04, initial=(1, 0, 0), seed=1)
    assert_mean(np.cos(run.z), math.sqrt(3) - 2)


def test_a_constant_function_feeds_the_turning_rate_like_the_number():
    models = (
        SteeredModel(alpha=1.3, noise=noise, steering=0, turning_memory=0.5)
        for noise in (0.4, lambda r, z: 0.4)
    )
    number, function = (langevin.simulate(m, 50, times=1, dt=0.05, seed=1).x for m in models)
    assert np.median(np.abs(function - number)) < 1e-5


def test_diffusion_in_a_trap_needs_no_speed():
    model = SearchModel(alpha=2, noise=0, v0=0, diffusion=0.3, trap=2)
    assert_moment(langevin.stationary(model, n=512, seed=1), "mean_r2", 0.3)


MIXED = {"a": PLAIN, "b": replace(PLAIN, turning_memory=1)}


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (SearchModel(alpha=2, noise=1, v0=0), "v0 must be > 0, unless"),
        (SearchModel(alpha=2, noise=1, v0=0, diffusion=1), "v0 must be > 0 for a stationary"),
        (SearchModel(alpha=2, noise=1, v0=0, trap=1), "v0 or diffusion must be > 0"),
        (with_rests(replace(PLAIN, kappa=0), 1, 1), "kappa must be > 0"),
        (
            SteeredModel(alpha=2, noise=1, steering="sin(z)", v0="1 - r", diffusion=1, trap=1),
            "v0 must be >= 0",
        ),
        (SteeredModel(alpha=2, noise="cos(z)", steering="sin(z)"), "noise must be >= 0"),
        (SwitchingModel(states=MIXED, rates={("a", "b"): 1, ("b", "a"): 1}), "same gamma_spread"),
    ],
)
def test_refusals(model, message):
    with pytest.raises(ValueError, match=message):
        langevin.stationary(model, n=256, seed=1)
