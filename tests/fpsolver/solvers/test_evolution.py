import numpy as np
import pytest

import fpsolver
from fpsolver import Ring, SearchModel, theory
from tests.fpsolver.support import MODEL, RING, label
from validation.reference import cases, model_of

WIDE = Ring(distance=2, width=0.6, heading=1, spread=1)


def beams(angles, width):
    return lambda r, z: r**4 * np.exp(-r) * sum(np.exp(-(((z - a) / width) ** 2)) for a in angles)


@pytest.mark.parametrize("case", cases("evolution"), ids=label)
def test_reference_values(case):
    history = fpsolver.evolve(model_of(case), RING, case["times"], tol=1e-6)
    assert history.converged
    assert history.moments["mean_r"] == pytest.approx(case["mean_r"], abs=1e-6)
    assert history.expect(lambda r, z: np.sin(z)) == pytest.approx(case["mean_sin_z"], abs=1e-6)


def test_the_integral_of_motion_decays_at_the_rate_of_the_noise():
    model = SearchModel(alpha=1.2, noise=12, v0=0.002, kappa=40)
    ring, times = Ring(distance=1e-4, width=3e-5, heading=1, spread=1), np.linspace(0, 0.2, 9)
    history = fpsolver.evolve(model, ring, times)
    mean = history.expect(lambda r, z: theory.integral_of_motion(model, r, z))
    assert mean / mean[0] == pytest.approx(np.exp(-times / model.tau), abs=1e-5)


def test_late_times_give_the_stationary_density():
    history = fpsolver.evolve(MODEL, WIDE, [1e4, 1e11])
    r = np.linspace(0, 8, 30)
    for density in history:
        assert density.radial(r) == pytest.approx(fpsolver.stationary(MODEL).radial(r), abs=1e-4)


def test_a_free_particle_spreads_by_the_exact_law():
    model, times = SearchModel(alpha=1, noise=0.5, kappa=0), np.array([0, 1, 5])
    squares = fpsolver.evolve(model, Ring(distance=0, width=0.5), times).moments["mean_r2"]
    assert squares - 0.5 == pytest.approx(
        theory.free_mean_squared_displacement(model, times), abs=1e-3
    )


def test_every_snapshot_holds_all_the_mass():
    history = fpsolver.evolve(MODEL, RING, [0, 1, 100], tol=1e-2)
    masses = (history.values * history.grid.weights).sum(axis=(1, 2))
    assert masses == pytest.approx(1, abs=1e-12)


def test_the_mean_of_an_indicator_at_each_time():
    history = fpsolver.evolve(MODEL, WIDE, [0, 1, 5], tol=1e-3)
    within = [density.cumulative(1.7) for density in history]
    assert history.expect(lambda r, z: r < 1.7) == pytest.approx(within, abs=1e-3)


def test_a_start_with_sharp_edges():
    model = SearchModel(alpha=2, noise=0.5)
    history = fpsolver.evolve(model, lambda r, z: r * (r < 1) * (z > 0.4), [4], tol=1e-2)
    start = (2 - 5 / np.e) * 2 * (1 + np.cos(0.4)) / (np.pi - 0.4)
    mean = history[0].expect(lambda r, z: theory.integral_of_motion(model, r, z))
    assert mean == pytest.approx(start * np.exp(-4 / model.tau), rel=2e-3)


def test_narrow_beams_keep_their_weights():
    model, angles = SearchModel(alpha=2, noise=1), np.array([0.7, 2])
    history = fpsolver.evolve(model, beams(angles, width=0.001), [1], tol=1e-3)
    start = 5 / 2**6 * np.sin(angles).mean()
    mean = history[0].expect(lambda r, z: theory.integral_of_motion(model, r, z))
    assert mean == pytest.approx(start / np.e, rel=1e-3)


@pytest.mark.parametrize(
    ("initial", "times", "words"),
    [
        (lambda r, z: np.exp(-r) * np.sin(z), [1], "initial must not be negative"),
        (lambda r, z: 0 * r, [1], "initial has no mass"),
        (lambda r, z: 1, [1], "initial must fall off"),
        (Ring(distance=1, width=3e-4), [1], "too narrow"),
        (Ring(distance=1, width=0.3, spread=0.003), [1], "too narrow"),
        (beams([0.7, 2], width=1e-4), [1], "too narrow"),
        (3, [1], "initial must be a function"),
        (RING, [], "times must be"),
        (RING, [2, 1], "times must be"),
        (RING, [-1], "times must be"),
        (RING, [1e20], "times must end by"),
        (RING, np.arange(1e6), "raise memory"),
    ],
)
def test_refusals(initial, times, words):
    with pytest.raises(ValueError, match=words):
        fpsolver.evolve(MODEL, initial, times)
